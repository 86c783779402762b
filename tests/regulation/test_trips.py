"""The speed after a trip, from rated data."""

import math

import numpy as np
import pytest

import headrace
from headrace.project.governor import ReliefValve
from headrace.results import plain
from headrace.solvers.elastic.relief import relief_law
from headrace.validation import speed_rises
from support import edited, variant

# So short and wide a pipe has next to no water hammer.
NO_HAMMER = {"pipes.0.length_m": 10, "pipes.0.area_m2": 100, "governor": None}
TODAY = plain(headrace.example("enomoto-today"))


def tripped(changes, duration=30):
    event = {"name": "trip", "duration_s": duration, "stroke": "close"}
    return headrace.simulate_hammer(variant("governor", changes | {"events": [event]})).events["trip"]


@pytest.mark.parametrize("runaway", [1.6, 2.5])
def test_with_no_water_hammer_the_speed_has_its_closed_form(runaway):
    timing = {"station.dead_time_s": 0.5, "station.rejection_time_s": 8, "station.runaway_speed": runaway}
    left = math.exp(-(0.5 + 8 / 2) / (10 * (runaway - 1)))  # Tm dw/dt = y (runaway - w) / (runaway - 1)
    assert tripped(NO_HAMMER | timing).machines["station"].overspeed == pytest.approx(
        (runaway - 1) * (1 - left), rel=1e-3
    )


def test_a_heavy_unit_follows_the_hand_formula():
    timing = {
        "station.dead_time_s": 0.5,
        "station.rejection_time_s": 8,
        "station.mechanical_starting_time_s": 1000,
    }
    found = tripped(NO_HAMMER | timing | {"station.runaway_speed": 2})
    assert found.machines["station"].overspeed == pytest.approx(
        math.sqrt(1 + (2 * 0.5 + 8) / 1000) - 1, rel=1e-3
    )


def test_a_gate_that_stays_open_ends_at_the_runaway_speed_however_short_the_event():
    event = {"name": "stuck", "duration_s": 1, "trips": {"station": 0}}
    project = variant(
        "governor", NO_HAMMER | {"events": [event], "station.runaway_speed": 1.9, "limits.overspeed": 0.6}
    )
    check = next(check for check in headrace.check_design(project).checks if check.name == "Overspeed")
    assert (check.verdict, check.value) == ("fail", pytest.approx(0.9, abs=0.005))


def test_a_deflector_takes_the_power_off_and_leaves_the_pressure():
    slow = {"station.rejection_time_s": 1000, "station.runaway_speed": 1.8, "station.turbine": "pelton"}
    deflected = tripped(slow | {"station.deflector_time_s": 2})
    assert deflected.machines["station"].overspeed == pytest.approx(0.8 * (1 - math.exp(-1 / 8)), rel=0.005)
    assert deflected.highest_head_m == pytest.approx(tripped(slow).highest_head_m, abs=0.01)


def test_a_full_relief_valve_makes_the_pipe_feel_its_own_slow_closure():
    relief = {"station.rejection_time_s": 4, "station.relief_valve": {"flow_share": 1, "closing_time_s": 30}}
    found = tripped(relief, 60)
    law = {"name": "slow", "duration_s": 60, "openings": {"station": [[4, 1], [34, 0]]}}
    slow = headrace.simulate_hammer(variant("governor", {"events": [law]})).events["slow"]
    assert found.highest_head_m == pytest.approx(slow.highest_head_m, abs=0.01)
    no_hammer = tripped(NO_HAMMER | {"station.rejection_time_s": 4}).machines["station"].overspeed
    assert found.machines["station"].overspeed == pytest.approx(no_hammer, rel=0.002)


def test_a_relief_valve_closes_in_a_pause_and_opens_again():
    law = relief_law(((0, 1), (2, 0.5), (30, 0.5), (32, 0)), ReliefValve(flow_share=0.8, closing_time_s=20))
    assert np.array(law) == pytest.approx(np.array([[0, 0], [2, 0.4], [12, 0], [30, 0], [32, 0.4], [42, 0]]))


def test_rated_data_come_near_the_curves_of_the_shipped_francis_unit():
    for rises in speed_rises():
        # Like data lack the curves' drag and their fall of flow with speed, so they err on the high side.
        assert rises.by_curves < rises.by_like_data < 1.1 * rises.by_curves


def test_the_window_ends_where_the_checks_turn():
    window = headrace.study_regulation(edited(TODAY, {"limits.pressure_rise": 0.3})).closing

    def failures(time, changes=()):
        closure = {"events.0.openings.station": [[0, 1], [time, 0]], "limits.pressure_rise": 0.3}
        return [
            check.name for check in headrace.check_design(edited(TODAY, closure | dict(changes))).obstacles
        ]

    assert window.is_open
    assert failures(0.9 * window.quickest_s) == ["Pressure rise"]
    assert failures(1.1 * window.quickest_s) == failures(0.98 * window.slowest_s) == []
    assert failures(1.02 * window.slowest_s) == ["Overspeed"]
    for share in (0.98, 1.02):
        inertia = {"station.mechanical_starting_time_s": share * window.least_starting_time_s}
        assert ("Overspeed" in failures(window.quickest_s, inertia)) == (share < 1)


def test_an_overspeed_on_an_estimated_inertia_is_marked_and_not_passed():
    project = edited(TODAY, {"station.mechanical_starting_time_s": None, "limits.overspeed": 1.0})
    assert [check.name for check in headrace.check_design(project).obstacles] == ["Overspeed"]
    assert any("estimated inertia" in note for note in headrace.simulate_hammer(project).notes)


def test_the_design_events_trip_a_unit_whose_inertia_is_typed():
    generated = {"events": None, "station.design_events": True, "station.rejection_time_s": 30}
    overspeed = next(
        c for c in headrace.check_design(edited(TODAY, generated)).checks if c.name == "Overspeed"
    )
    assert (overspeed.verdict, overspeed.case.startswith("trip on the gates")) == ("fail", True)
