"""The heads along the pipes, the design events, and what a peak is made of."""

import math

import numpy as np
import pytest

import headrace
from headrace.edits.hammer import with_units
from headrace.edits.plant import Outline, new_plant
from headrace.plant.resolve import resolve
from headrace.studies.sizing.smallest import smallest
from headrace.studies.sizing.task import SizingTask
from headrace.verdict.envelope.model import plant_envelope
from support import case, load_case, variant

FRICTIONLESS = {"pipes.0.friction": None, "pipes.1.friction": None, "station.load_factor_dry": None}
TUNNEL_INERTIA, PENSTOCK_INERTIA = 4000 / (9.81 * math.pi * 1.8**2), 500 / (9.81 * math.pi * 1.5**2)


def test_the_head_along_a_rigid_tunnel_is_linear():
    project = variant("safe-profile", FRICTIONLESS | {"load_cases": [load_case(30, 0)]})
    along = plant_envelope(resolve(project)).along(0)
    amplitude = 30 * math.sqrt(TUNNEL_INERTIA / 60)
    assert along["highest_head_m"] == pytest.approx(300 + amplitude * along["distance_m"] / 4000, abs=0.02)


def test_a_ramp_adds_the_penstocks_inertia():
    changes = {"tank.shape.area_m2": 1e8, "load_cases": [load_case(30, 0, over=10)]}
    found = headrace.check_design(variant("safe-profile", FRICTIONLESS | changes)).envelope.nodes["station"]
    assert (found.highest_m, found.highest_run) == (
        pytest.approx(300 + PENSTOCK_INERTIA * 3, abs=0.01),
        "case",
    )


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"pipes.0.point_losses": [[1500, 8, 20]], "pipes.0.end_diameter_m": 4.4},
        {"tank.throttle": {"area_m2": 3}, "tank.neck": {"length_m": 60, "diameter_m": 3}},
        {"inflows_m3s": {"tank": 4}, "friction_range": {"smooth_factor": 1, "rough_factor": 1}},
    ],
)
def test_rigid_heads_along_a_tunnel_are_those_of_a_stiff_elastic_one(changes):
    changes = changes | {"station.load_factor_dry": None, "reservoir.low_level_m": 300}
    changes |= {"pipes.0.wave_speed_m_s": 2000, "pipes.1.wave_speed_m_s": 2000}
    event = {"name": "e", "duration_s": 400, "flows_m3s": {"station": [[0, 30], [96, 0]]}}
    rigid, elastic = (
        plant_envelope(resolve(variant("safe-profile", changes | run))).along(0)
        for run in ({"load_cases": [load_case(30, 0, over=96)]}, {"events": [event]})
    )
    away_from_the_loss = abs(rigid["distance_m"] - 1500) > 1
    for side in ("highest_head_m", "lowest_head_m"):
        assert rigid[side][away_from_the_loss] == pytest.approx(elastic[side][away_from_the_loss], abs=0.3)


def test_the_first_examples_peak_is_ringing_on_the_surge():
    peak = headrace.simulate_hammer(headrace.example("enomoto")).events["closure in 6 s"].peak
    assert (peak.node, peak.surface, peak.governs) == ("station", "tank", "ringing")
    assert (peak.head_m, peak.stroke_head_m) == pytest.approx((158.1, 139), abs=0.25)
    assert peak.surface_head_m == pytest.approx(141.75, abs=0.1)


def test_joukowskys_peak_is_the_strokes():
    peak = next(iter(headrace.simulate_hammer(variant("joukowsky", {})).events.values())).peak
    assert (peak.governs, peak.wave_m) == ("stroke", pytest.approx(1200 / 9.81, abs=0.01))


def test_a_limited_governor_is_a_full_gate_when_the_power_cannot_be_had():
    def surge(control):
        rise = load_case(20, 37.5, control=control, reservoir_level_m=290, duration_s=60)
        changes = {"station.load_factor_dry": None, "pipes.1.friction": None, "load_cases": [rise]}
        return headrace.simulate_surge(variant("safe-profile", changes))

    limited, gate, ideal = surge("limited-power"), surge("gate"), surge("power")
    assert limited.lowest_level_m == pytest.approx(gate.lowest_level_m, abs=1e-3)
    assert limited.cases["case"].series.turbine_flow_m3s.max() <= 37.5 + 1e-9
    assert any("full gate passes 37.5" in note for note in ideal.notes)
    assert not any("full gate" in note for note in limited.notes)


def test_a_limited_governor_is_the_ideal_one_short_of_full_gate():
    levels = [
        headrace.simulate_surge(variant("safe-profile", {"load_cases": [load_case(10, 20, control=control)]}))
        .cases["case"]
        .lowest_level_m
        for control in ("power", "limited-power")
    ]
    assert levels[0] == pytest.approx(levels[1], abs=1e-6)


def design_events(plant):
    return tuple(case.setup for case in plant.load_cases if case.solver == "elastic" and case.origin != "own")


def test_design_events_are_on_for_a_new_plant_and_off_for_an_old_file():
    assert design_events(resolve(variant("safe-profile", {}))) == ()
    project = with_units(new_plant(Outline(low_level_m=290)), 4, "nozzles")
    assert project.station.control == "limited-power"
    result = headrace.check_design(project)
    assert result.verdict == "pass"
    assert {run.load_class for run in result.runs.values()} == {"normal", "emergency", "exceptional"}
    events = {event.name: event for event in design_events(resolve(project))}
    for water in ("high water", "low water"):
        for lining in ("smooth", "rough"):
            assert f"all units trip · {water}, {lining}" in result.runs
    one = dict(events["one unit trips · high water, smooth"].flows)
    assert [law[-1][1] for law in one.values()] == pytest.approx([0, 8.25, 8.25, 8.25])
    in_turn = dict(events["loading in turn · high water, smooth"].flows)
    time = project.station.acceptance_time_s
    assert [law[-1][0] for law in in_turn.values()] == pytest.approx([time, 2 * time, 3 * time, 4 * time])


def test_the_worst_trip_after_a_loading_adds_the_two_swings():
    changes = {"station.design_events": True, "station.units": 1, "reservoir.low_level_m": 300}
    runs = headrace.check_design(variant("safe-profile", FRICTIONLESS | changes)).runs
    frequency = 1 / math.sqrt(TUNNEL_INERTIA * 60)

    def swing(flow, time):
        return flow * math.sqrt(TUNNEL_INERTIA / 60) * np.sinc(frequency * time / 2 / math.pi)

    found = runs["loading, then a trip · high water"].tanks["tank"].highest_m
    assert found - 300 == pytest.approx(swing(30, 10) + swing(33, 6), rel=0.01)


def test_without_a_tank_an_imposed_trip_counts_michauds_rise_and_none_of_its_ringing():
    project = case("storage-low-water").with_values({"pipes.0.friction": None})
    runs = headrace.check_design(project).runs
    michaud = 2 * 260 * (44 / (math.pi * 1.8**2)) / (9.81 * 8.5)
    for name in ("all units trip · high water", "loading, then a trip · high water"):
        assert runs[name].nodes["station"].highest_m - 320 == pytest.approx(michaud, rel=0.01)


def test_machines_also_trip_on_their_curves():
    limits = {"overspeed": 0.05, "emergency": {"overspeed": 0.6}}
    project = with_units(new_plant(Outline()), 2, "francis").changed(events=[], limits=limits)
    row = next(row for row in headrace.check_design(project).checks if row.name == "Overspeed")
    assert (row.verdict, row.case.split(" · ")[0]) == ("fail", "staggered trip, timed for the speed")


def test_the_smallest_tank_keeps_its_limits_in_the_events_too():
    event = {"name": "e", "duration_s": 10, "flows_m3s": {"station": [[0, 40], [6, 0]]}}
    project = variant(
        "safe-profile", {"limits": {"highest_level_m": 315, "lowest_level_m": 255}, "events": [event]}
    )
    found = smallest(SizingTask.of(resolve(project)), "simple")
    row = headrace.check_design(project.changed(tank=found.tank)).checks[0]
    assert (row.name, row.verdict, row.case) == ("Highest level", "pass", "e")
    assert row.margin < 0.05
