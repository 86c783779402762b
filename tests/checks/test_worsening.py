"""A design that passes, made worse in one way past its margin, never passes."""

import copy
import functools
import random

import pytest

import headrace
from support import edited

PAST_M = 0.3  # more than rigid and elastic runs differ by


@functools.cache
def sound(seed):
    """A random plant's data, with its tank, tunnel and limits set clear of what its runs reach."""
    draw = random.Random(seed).uniform
    flow, length = draw(10, 60), draw(1500, 6000)
    area = flow / draw(2, 3.2)
    pipe = {"area_m2": area, "friction": {"darcy_f": draw(0.015, 0.03)}, "wave_speed_m_s": draw(900, 1200)}
    tank = {"shape": {"kind": "uniform", "area_m2": area * draw(5, 10)}}
    if seed % 2:
        tank["throttle"] = {"area_m2": area * draw(0.4, 0.8)}
    closing = draw(8, 16)
    data = {
        "format": 1,
        "reservoir": {"full_level_m": 500},
        "tailwater": {"level_m": 100},
        "station": {"rated_flow_m3s": flow},
        "tank": tank,
        "pipes": [
            {"name": "tunnel", "from": "reservoir", "to": "tank", "length_m": length, **pipe},
            {"name": "penstock", "from": "tank", "to": "station", "length_m": draw(500, 900), **pipe},
        ],
        "load_cases": [
            {
                "name": "trip",
                "initial_flow_m3s": flow,
                "steps": [{"at_s": 0, "to_flow_m3s": 0, "over_s": closing}],
            }
        ],
        "events": [{"name": "slow", "duration_s": 300, "flows_m3s": {"station": [[0, flow], [200, 0]]}}],
    }
    surge = headrace.simulate_surge(edited(data, {}))
    high, low = surge.highest_level_m, min(surge.lowest_level_m, surge.cases["trip"].lowest_foot_head_m)
    tank |= {"top_level_m": high + draw(1, 4), "floor_level_m": low - draw(1, 4)}
    data["elevations_m"] = {"reservoir": 470, "tank": low - 25, "station": 98}
    data["limits"] = {"highest_level_m": high + 0.5, "lowest_level_m": low - 0.5, "pressure_rise": 0.3}
    assert verdict(data, {}) == "pass"
    return data, surge


def verdict(data, changes):
    return headrace.check_design(edited(data, changes)).verdict


def as_event(data, **keys):
    case = data["load_cases"][0]
    law = [[0, case["initial_flow_m3s"]], [case["steps"][0]["over_s"], 0]]
    return {
        "load_cases": None,
        "events": [{"name": "trip", "duration_s": 600, "flows_m3s": {"station": law}, **keys}],
    }


def worsenings(data, surge):
    length, foot = data["pipes"][0]["length_m"], surge.cases["trip"].lowest_foot_head_m
    # The head along a rigid tunnel is linear, so a pipe laid at that head has its crown above it.
    ridge = [[0, 470], [0.7 * length, 500 + 0.7 * (foot - 500)], [length, data["elevations_m"]["tank"]]]
    yield {"tank.top_level_m": surge.highest_level_m - PAST_M}
    yield {"tank.floor_level_m": surge.lowest_level_m + PAST_M}
    yield {"limits.highest_level_m": surge.highest_level_m - PAST_M}
    yield {"limits.lowest_level_m": surge.lowest_level_m + PAST_M}
    yield {"limits.freeboard_m": data["tank"]["top_level_m"] - surge.highest_level_m + PAST_M}
    yield {"limits.pressure_rise": (surge.highest_level_m - PAST_M - 500) / 400}
    yield {"pipes.1.pressure_rating_m": surge.highest_level_m - PAST_M - 98}
    yield {"elevations_m.reservoir": 500}
    yield {"pipes.0.profile": ridge}


@pytest.mark.parametrize("seed", range(6))
def test_no_way_of_running_it_hides_a_fault(seed):
    data, surge = sound(seed)
    ways = [
        {},
        {"load_cases.0.duration_s": 5},
        as_event(data),
        as_event(data, duration_s=5),
        as_event(data, duration_s=5, rigid_tunnel=True),
        as_event(data, duration_s=20, time_step_s=0.4),
    ]
    for way in ways:
        assert verdict(data, copy.deepcopy(way)) == "pass", way
        for worse in worsenings(data, surge):
            assert verdict(data, copy.deepcopy(way) | worse) == "fail", (way, worse)


@pytest.mark.parametrize("seed", range(6))
def test_a_rigid_tunnel_hides_no_wave_in_it(seed):
    data, _ = sound(seed)
    choked = {"tank.throttle": {"area_m2": 0.05 * data["pipes"][0]["area_m2"]}, "limits": None}
    waves = headrace.simulate_hammer(edited(data, as_event(data) | choked)).events["trip"].envelope("tunnel")
    rating = {
        "pipes.0.pressure_rating_m": waves.highest_head_m.iloc[-1] - data["elevations_m"]["tank"] - PAST_M
    }
    result = headrace.check_design(edited(data, as_event(data, rigid_tunnel=True) | choked | rating))
    assert "Pressure rating of “tunnel”" in [row.name for row in result.obstacles]
