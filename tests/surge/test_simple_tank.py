import math

import numpy as np
import pytest
from scipy.optimize import brentq

import headrace
from support import INERTIA, RESISTANCE, case_data, edited, load_case, variant

AREA = 89.9
OMEGA = (INERTIA * AREA) ** -0.5
SIMPLE = case_data("neck") | {
    "tank": {"shape": {"kind": "uniform", "area_m2": AREA}},
    "load_cases": [load_case(50, 0)],
}


def run(changes):
    return headrace.simulate_surge(edited(SIMPLE, changes)).cases["case"]


def test_without_friction_the_swing_is_a_sine_and_its_first_peak_is_reported():
    found = run({"pipes.0.friction": None})
    assert found.highest_level_m == pytest.approx(123.2 + 50 / (AREA * OMEGA), abs=1e-3)
    assert (found.highest_at_s, found.lowest_at_s) == pytest.approx(
        (math.pi / 2 / OMEGA, 1.5 * math.pi / OMEGA), abs=0.05
    )


def test_with_friction_the_peak_solves_the_exact_integral():
    m = 2 * RESISTANCE * AREA / INERTIA
    rise = brentq(lambda z: m * z + math.log(1 - m * z) + m * 3.125, 1, 0.999 / m)
    assert run({}).highest_level_m == pytest.approx(123.2 + rise, abs=1e-3)


@pytest.mark.parametrize(
    ("key", "level", "outcome", "phase"), [("top", 10, "overtopped", 0), ("floor", -10, "drained", math.pi)]
)
def test_passing_a_top_or_floor_is_an_outcome_with_its_time(key, level, outcome, phase):
    found = run({"pipes.0.friction": None, f"tank.{key}_level_m": 123.2 + level})
    assert found.outcome == outcome
    assert found.outcome_at_s == pytest.approx((phase + math.asin(10 * AREA * OMEGA / 50)) / OMEGA, abs=0.01)


def test_a_tank_too_small_for_its_governor_collapses():
    found = run({"tank.shape.area_m2": 5, "load_cases": [load_case(10, 60, control="power")]})
    assert (found.outcome, found.completed) == ("collapsed", False)
    assert 0 < found.outcome_at_s < 30
    assert np.isfinite(found.series.to_numpy()).all()


@pytest.mark.parametrize("throttled", [False, True])
def test_each_control_keeps_its_law(throttled):
    tank = {"tank.throttle": {"area_m2": 4}} if throttled else {}
    gate, power = (
        run(tank | {"load_cases": [load_case(30, 50, control=c)]}).series[1:] for c in ("gate", "power")
    )
    start = 123.2 - RESISTANCE * 30**2
    np.testing.assert_allclose(gate.turbine_flow_m3s, 50 * np.sqrt(gate.foot_head_m / start), rtol=1e-6)
    np.testing.assert_allclose(power.turbine_flow_m3s * power.foot_head_m, 50 * start, rtol=1e-6)


def test_a_creeping_level_is_followed_to_its_end():
    found = run(
        {"pipes.0.friction.head_m": 40, "tank.shape.area_m2": 2000, "load_cases": [load_case(40, 50)]}
    )
    assert found.lowest_level_m == pytest.approx(123.2 - 40, abs=5e-3)


def test_a_run_cut_short_says_so():
    notes = headrace.simulate_surge(edited(SIMPLE, {"load_cases.0.duration_s": 20})).notes
    assert "still moving" in notes[0]


def test_a_range_of_friction_takes_the_worse_end_for_each_extreme():
    rise = {"load_cases": [load_case(45, 50)]}
    both = {"friction_range": {"smooth_factor": 0.5, "rough_factor": 2}}
    assert run(both).highest_level_m == pytest.approx(
        run({"pipes.0.friction.head_m": 3.125 / 2}).highest_level_m
    )
    assert run(both).lowest_level_m == pytest.approx(
        run({"pipes.0.friction.head_m": 3.125 / 2}).lowest_level_m
    )
    assert run(rise | both).lowest_level_m == pytest.approx(
        run(rise | {"pipes.0.friction.head_m": 6.25}).lowest_level_m
    )


def test_the_worst_moment_without_friction_is_when_the_tunnel_flows_fastest():
    steps = [{"at_s": 0, "to_flow_m3s": 50}, {"at_s": "worst", "to_flow_m3s": 0}]
    found = run({"pipes.0.friction": None, "load_cases.0.initial_flow_m3s": 25, "load_cases.0.steps": steps})
    assert found.highest_level_m == pytest.approx(123.2 + 75 / (AREA * OMEGA), abs=5e-3)
    assert found.worst_at_s % (2 * math.pi / OMEGA) == pytest.approx(math.pi / OMEGA, abs=1)


def test_no_fixed_moment_beats_the_worst_in_a_differential_tank():
    def lowest(moment):
        steps = [
            {"at_s": 0, "to_flow_m3s": 0, "over_s": 6},
            {"at_s": moment, "to_flow_m3s": 30, "over_s": 10},
        ]
        cases = [load_case(58, 0, reservoir_level_m=112.2) | {"steps": steps}]
        return headrace.simulate_surge(variant("differential", {"load_cases": cases})).lowest_level_m

    assert lowest("worst") <= min(map(lowest, range(6, 450, 3))) + 2e-3


@pytest.mark.parametrize(("area", "growing"), [(45, True), (89.9, False)])
def test_swings_that_grow_under_thomas_area_are_said_to(area, growing):
    project = edited(SIMPLE, {"tank.shape.area_m2": area, "load_cases": [load_case(50, 52, control="power")]})
    found = headrace.simulate_surge(project)
    assert (found.cases["case"].growing, any("unstable" in note for note in found.notes)) == (
        growing,
        growing,
    )


@pytest.mark.parametrize("control", ["gate", "power"])
def test_a_level_too_slow_to_follow_still_ends_where_its_control_settles(control):
    found = run(
        {
            "pipes.0.friction.head_m": 12,
            "tank.shape.area_m2": 1e7,
            "load_cases": [load_case(20, 50, control=control)],
        }
    )
    start, flow = 123.2 - 12 * 0.16, 50 * math.sqrt((123.2 - found.lowest_level_m) / 12)
    assert flow == pytest.approx(
        50 * math.sqrt(found.lowest_level_m / start)
        if control == "gate"
        else 50 * start / found.lowest_level_m
    )


def test_a_power_that_no_steady_flow_gives_is_a_collapse_however_wide_the_tank():
    changes = {
        "pipes.0.friction.head_m": 40,
        "tank.shape.area_m2": 1e7,
        "load_cases": [load_case(20, 50, control="power")],
    }
    assert run(changes).outcome == "collapsed"
