"""Flood levels, a tailwater that moves, and a plant that is only a tailrace."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import headrace
from support import edited, faults_of, load_case, variant

INERTIA, RESISTANCE, AREA = 1000 / (9.81 * 20), 1 / 40**2, 100
TAILRACE = {
    "format": 1,
    "reservoir": {"full_level_m": 200},
    "tailwater": {"level_m": 50},
    "station": {"rated_flow_m3s": 40},
    "tailrace_tank": {"shape": {"kind": "uniform", "area_m2": AREA}},
    "pipes": [
        {
            "name": "draft tube",
            "from": "station",
            "to": "tailrace_tank",
            "length_m": 40,
            "area_m2": 20,
            "wave_speed_m_s": 2000,
        },
        {
            "name": "tailrace",
            "from": "tailrace_tank",
            "to": "tailwater",
            "length_m": 1000,
            "area_m2": 20,
            "friction": {"head_m": 1, "at_flow_m3s": 40},
            "wave_speed_m_s": 2000,
        },
    ],
    "load_cases": [load_case(40, 0, 10, duration_s=200)],
    "events": [{"name": "case", "duration_s": 200, "flows_m3s": {"station": [[0, 40], [10, 0]]}}],
}
RATING = [[0, 49], [10, 49.8], [60, 51]]
SCHEDULE = [[0, 50], [30, 50], [40, 52], [45, 49]]


def independent(tailwater):
    def rates(time, state):
        level, flow = state
        push = level - tailwater(time, flow) - RESISTANCE * flow * abs(flow)
        return [(np.interp(time, [0, 10], [40, 0]) - flow) / AREA, push / INERTIA]

    levels = solve_ivp(rates, (0, 200), [tailwater(0, 40) + 1, 40], max_step=0.1, rtol=1e-8).y[0]
    return levels.max(), levels.min()


@pytest.mark.parametrize(
    ("changes", "tailwater"),
    [
        ({}, lambda time, flow: 50),
        ({"tailwater": {"rating": RATING}}, lambda time, flow: np.interp(flow, *zip(*RATING, strict=True))),
        (
            {"load_cases.0.tailwater_schedule": SCHEDULE, "events.0.tailwater_schedule": SCHEDULE},
            lambda time, flow: np.interp(time, *zip(*SCHEDULE, strict=True)),
        ),
        (
            {
                "tailwater": {"rating": RATING},
                "load_cases.0.tailwater_level_m": 55,
                "events.0.tailwater_level_m": 55,
            },
            lambda time, flow: 55,
        ),
    ],
)
def test_a_tailrace_alone_under_each_kind_of_tailwater(changes, tailwater):
    project, expected = edited(TAILRACE, changes), independent(tailwater)
    rigid, elastic = (
        headrace.simulate_surge(project),
        headrace.simulate_hammer(project).events["case"].tailrace_tank,
    )
    assert (rigid.highest_level_m, rigid.lowest_level_m) == pytest.approx(expected, abs=1e-3)
    assert (elastic.highest_level_m, elastic.lowest_level_m) == pytest.approx(expected, abs=0.02)


def test_a_case_runs_at_both_ends_of_the_tailwaters_range():
    found = headrace.simulate_surge(
        edited(TAILRACE, {"tailwater.low_level_m": 48, "tailwater.high_level_m": 53})
    )
    high, low = independent(lambda time, flow: 50)
    assert (found.highest_level_m, found.lowest_level_m) == pytest.approx((high + 3, low - 2), abs=1e-3)


def test_a_flood_level_adds_a_rejection_that_goes_as_much_higher():
    cases = headrace.simulate_surge(variant("enomoto-uniform", {"reservoir.flood_level_m": 125.2})).cases
    assert cases["rejection-flood"].highest_level_m == pytest.approx(cases["rejection"].highest_level_m + 2)


def test_an_inclined_shaft_swings_as_an_upright_one_of_its_free_surface():
    inclined = variant("enomoto-uniform", {"tank.slope_deg": 30, "tank.shape.area_m2": 89.9 / 2})
    assert headrace.simulate_surge(inclined).highest_level_m == pytest.approx(141.8025, abs=0.01)


def test_a_brook_stands_higher_in_its_shaft_by_the_throttles_loss():
    throttle = {"area_m2": 1, "outflow_coefficient": 0.8}
    project = variant("enomoto-uniform", {"inflows_m3s": {"tank": 5}, "tank.throttle": throttle})
    start = headrace.simulate_surge(project).cases["rejection"].series.iloc[0]
    assert start.foot_head_m == pytest.approx(123.2 - 3.125 * (45 / 50) ** 2)
    assert start.level_m - start.foot_head_m == pytest.approx((5 / 0.8) ** 2 / 19.6)


def test_thomas_area_for_twin_tunnels_is_that_of_one_with_both_sections():
    single = variant("enomoto-uniform", {})
    half = single.pipes[0].changed(area_m2=10, friction={"head_m": 3.125, "at_flow_m3s": 25})
    twin = single.changed(pipes=[half, half.changed(name="twin"), single.pipes[1]])
    areas = [headrace.design_conditions(project).thoma_area_low_m2 for project in (single, twin)]
    assert areas[1] == pytest.approx(areas[0], rel=1e-5)
    assert math.isclose(areas[0], 56.8, rel_tol=0.01)


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"tanks.brok": {"shape": {"kind": "uniform", "area_m2": 9}}}, "tanks.brok", '"brook"'),
        ({"tanks.tank": {"shape": {"kind": "uniform", "area_m2": 9}}}, "tanks.tank", "only one"),
        ({"tanks.reservoir": {"shape": {"kind": "uniform", "area_m2": 9}}}, "tanks.reservoir", "open water"),
        ({"tanks.brook.slope_deg": 0}, "tanks.brook.slope_deg", "greater than zero"),
        ({"inflows_m3s.brok": 1}, "inflows_m3s.brok", '"brook"'),
        ({"inflows_m3s.reservoir": 1}, "inflows_m3s.reservoir", "open water"),
        ({"load_cases.0.levels_m": {"lake": 1}}, "load_cases.0.levels_m.lake", "not among"),
        ({"events.0.tailwater_level_m": 700}, "events.0.tailwater_level_m", "under the reservoir"),
        ({"events.0.flows_m3s": {"station": [[0, 1]]}}, "events.0.flows_m3s.station", "imposed"),
        ({"pipes.0.profile": [[0, 500], [5000, 480]]}, "pipes.0.profile", "distance in row 2"),
        ({"pipes.0.profile": [[0, 500], [3000, 480]]}, "pipes.0.profile", '1000 m short of "brook"'),
        ({"tailwater": {"rating": [[0, 101], [9, 100]]}}, "tailwater.rating", "must not fall"),
        ({"reservoir.flood_level_m": 590}, "reservoir.flood_level_m", "under the full"),
        ({"load_cases.0.initial_flow_m3s": "full"}, "load_cases.0.initial_flow_m3s", '"rated" or "peak"'),
    ],
)
def test_bad_input_is_named(changes, key, words):
    assert words in faults_of(lambda: variant("brook-intake", changes))[key]
