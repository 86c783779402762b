import math
from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import headrace
from headrace.edits.layouts import with_tank
from headrace.edits.tanks import TankType, starting_tank
from headrace.plant.resolve import resolve
from headrace.solvers.elastic.hand_check import hand_check
from headrace.solvers.elastic.model import MOST_SAMPLES
from support import case, case_data, edited, faults_of, load_case, variant


def only(project):
    return next(iter(headrace.simulate_hammer(project).events.values()))


def pipe(name, start, end, length, area=1.0, **keys):
    return {
        "name": name,
        "from": start,
        "to": end,
        "length_m": length,
        "area_m2": area,
        "wave_speed_m_s": 1200,
        **keys,
    }


def test_the_hand_check_is_joukowskys():
    check = hand_check(resolve(case("joukowsky")).waterway, "outlet", 1.0)
    assert (check.joukowsky_rise_m, check.return_time_s) == pytest.approx((1200 / 9.81, 2))


def test_a_wave_doubles_at_a_dead_end_and_divides_at_a_junction():
    pipes = [
        pipe("a", "reservoir", "tee", 2400),
        pipe("b", "tee", "outlet", 1200),
        pipe("c", "tee", "plug", 600),
    ]
    event = {"name": "e", "duration_s": 2.4, "time_step_s": 0.01, "openings": {"outlet": [[0, 1], [0, 0]]}}
    found = only(variant("joukowsky", {"pipes": pipes, "dead_ends": ["plug"], "events": [event]}))
    assert found.nodes["plug"].highest_head_m == pytest.approx(150 + 2 * 2 / 3 * 1200 / 9.81)


def test_a_nozzle_opened_from_shut_first_drops_the_head_as_allievi_says():
    found = only(
        variant(
            "joukowsky", {"events.0.openings": {"outlet": [[0, 0], [0.5, 1]]}, "events.0.duration_s": 1.9}
        )
    )
    rho = 1200 / (2 * 9.81 * 150)
    assert found.nodes["outlet"].lowest_head_m == pytest.approx(150 * (math.hypot(rho, 1) - rho) ** 2)


@given(
    st.lists(st.tuples(st.floats(5, 900), st.floats(0.3, 3), st.floats(0, 0.05)), min_size=7, max_size=7),
    st.floats(0, 1),
    st.floats(0, 1),
    st.booleans(),
)
def test_a_network_with_a_loop_holds_its_steady_state(sizes, nozzle, valve, full_grid):
    ends = [
        ("reservoir", "a"),
        ("a", "b"),
        ("tank", "a"),
        ("b", "tank"),
        ("b", "outlet"),
        ("tank", "valve"),
        ("valve", "tailwater"),
    ]
    pipes = [
        pipe(str(i), *ends[i], length, area, friction={"darcy_f": f})
        for i, (length, area, f) in enumerate(sizes)
    ]
    event = {
        "name": "e",
        "duration_s": 2,
        "full_grid": full_grid,
        "reservoir_level_m": 140,
        "openings": {"outlet": [[0, nozzle]], "valve": [[0, valve]]},
    }
    changes = {
        "pipes": pipes,
        "valves": [{"name": "valve", "flow_m3s": 0.5}],
        "events": [event],
        "tank": {"shape": {"kind": "uniform", "area_m2": 9}},
    }
    found = only(variant("joukowsky", changes))
    assert max(node.highest_head_m - node.lowest_head_m for node in found.nodes.values()) < 1e-5


@pytest.mark.parametrize("name", ["speed-pipe", "speed-waterway", "inline-valve", "wylie-streeter"])
def test_coarse_stays_within_half_a_percent_of_the_full_grid(name):
    coarse, full = only(case(name)), only(variant(name, {"events.0.full_grid": True}))
    assert all(fit.segments == fit.reaches for fit in full.pipes.values())
    for node, fine in full.nodes.items():
        allowed = 0.005 * (fine.highest_head_m - fine.initial_head_m) + 1e-9
        assert coarse.nodes[node].highest_head_m == pytest.approx(fine.highest_head_m, abs=allowed)
        assert coarse.nodes[node].lowest_head_m == pytest.approx(fine.lowest_head_m, abs=allowed)


def test_heavy_friction_stays_stable_and_settles_at_the_new_steady_flow():
    changes = {
        "pipes.0.friction": {"head_m": 149, "at_flow_m3s": 1},
        "pipes.0.area_m2": 400,
        "events.0.time_step_s": 0.5,
    }
    found = only(
        variant(
            "joukowsky",
            changes | {"events.0.duration_s": 3000, "events.0.openings": {"outlet": [[0, 1], [1, 0.1]]}},
        )
    )
    assert found.series["outlet.flow_m3s"].iloc[-1] == pytest.approx(math.sqrt(150 / (149 + 100)), rel=1e-4)


def elastic_and_rigid(project, rigid_tunnel):
    """A closure over 20 s by both solvers. The penstock is short, so that the gate sees the tank's head."""
    event = {
        "name": "e",
        "duration_s": 400,
        "rigid_tunnel": rigid_tunnel,
        "openings": {"station": [[0, 1], [20, 0]]},
    }
    pipes = [
        p.changed(
            wave_speed_m_s=2000,
            length_m=p.length_m if p.length_m > 500 else 20,
            friction=p.friction if p.length_m > 500 else None,
        )
        for p in project.pipes
    ]
    project = project.changed(
        pipes=pipes,
        events=[event],
        station={"rated_flow_m3s": 50},
        load_cases=[load_case(50, 0, 20, control="gate", duration_s=400)],
    )
    return only(project), headrace.simulate_surge(project)


@pytest.mark.parametrize("rigid_tunnel", [False, True])
@pytest.mark.parametrize("kind", [*get_args(TankType), "neck", "tailrace"])
def test_a_long_run_agrees_with_the_rigid_column_for_each_tank(kind, rigid_tunnel):
    project = case("enomoto-hammer")
    if kind == "tailrace":
        project = with_tank(project, "tailrace_tank")
    else:
        project = project.changed(
            tank=case("neck").tank if kind == "neck" else starting_tank(resolve(project), "tank", kind)
        )
    waves, surge = elastic_and_rigid(project, rigid_tunnel)
    for rigid in surge.each_tank:
        elastic, swing = getattr(waves, rigid.tank), rigid.highest_level_m - rigid.lowest_level_m
        assert (elastic.highest_level_m, elastic.lowest_level_m) == pytest.approx(
            (rigid.highest_level_m, rigid.lowest_level_m), abs=0.005 * swing
        )


def adelaide(**event):
    """Bergant and Simpson's rig."""
    rig = pipe(
        "rig",
        "reservoir",
        "outlet",
        37.23,
        math.pi / 4 * 0.0221**2,
        wave_speed_m_s=1319,
        friction={"darcy_f": 0.024},
    )
    changes = {"pipes": [rig], "reservoir.full_level_m": 22, "elevations_m": {"reservoir": 0}}
    changes["atmosphere_kpa"] = 10.33 * 9.81  # as the measurements are converted below
    changes["nozzles"] = [{"name": "outlet", "flow_m3s": 1.4 * rig["area_m2"], "elevation_m": 2.03}]
    return variant(
        "joukowsky",
        changes
        | {
            "events": [
                {"name": "e", "duration_s": 0.6, "openings": {"outlet": [[0, 1], [0.009, 0]]}, **event}
            ]
        },
    )


@pytest.mark.parametrize("reaches", [None, 16, 32, 80, 256])
def test_column_separation_meets_the_adelaide_measurements_on_any_grid(reaches):
    found = only(adelaide(time_step_s=37.23 / 1319 / reaches, full_grid=True) if reaches else adelaide())
    times, kilopascals = found.series.time_s, 9.81 * (found.series["outlet.head_m"] - 2.03 + 10.33)
    assert kilopascals[times < 0.1].max() == pytest.approx(2102, rel=0.02)
    assert times[(times > 0.15) & (kilopascals > 500)].iloc[0] == pytest.approx(0.386, rel=0.1)
    assert kilopascals[times > 0.3].max() == pytest.approx(2050, rel=0.1)
    assert (found.vapour.reached, found.vapour.at_s) == (
        True,
        pytest.approx(2 * 37.23 / 1319 + 0.009, abs=0.004),
    )


def test_without_elevations_vapour_is_still_flagged_where_it_can_be():
    found = only(adelaide().changed(elevations_m={}))
    assert (found.vapour.checked, found.vapour.reached) == (False, True)
    assert "not checked" in " ".join(found.notes)


def test_the_automatic_step_bends_no_wave_speed_far_and_is_not_slowed_by_a_very_short_pipe():
    pipes = [pipe("a", "reservoir", "j", 1033), pipe("b", "j", "k", 171.3), pipe("stub", "k", "outlet", 0.02)]
    found = only(variant("joukowsky", {"pipes": pipes, "events.0.time_step_s": None}))
    assert found.time_step_s > 2e-4
    assert all(abs(fit.used_wave_speed_m_s / 1200 - 1) <= 0.02 for fit in found.pipes.values())
    assert found.nodes["outlet"].highest_head_m == pytest.approx(150 + 1200 / 9.81, abs=0.01 * 122)
    assert '"stub"' in " ".join(found.notes)


def test_a_wall_gives_the_wave_speed():
    found = only(
        variant(
            "speed-pipe",
            {"pipes.0.wave_speed_m_s": None, "pipes.0.wall": {"thickness_mm": 10, "modulus_gpa": 219}},
        )
    )
    assert found.pipes["pipe"].wave_speed_m_s == pytest.approx(math.sqrt(2.19e6 / 2))


def test_a_long_run_keeps_few_samples_and_every_peak():
    found = only(variant("speed-pipe", {"events.0.duration_s": 3000}))
    heads = found.series["outlet.head_m"]
    assert len(heads) <= MOST_SAMPLES + 1
    assert (heads.max(), heads.min()) == pytest.approx(
        (found.nodes["outlet"].highest_head_m, found.nodes["outlet"].lowest_head_m)
    )
    assert np.isfinite(found.series.to_numpy()).all()


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"events.0.openings": {"outlte": [[0, 1]]}}, "events.0.openings.outlte", '"outlet"'),
        (
            {"nozzles": [*case_data("joukowsky")["nozzles"], {"name": "lone", "flow_m3s": 1}]},
            "nozzles.1.name",
            "unconnected",
        ),
        ({"pipes.0.friction": {"head_m": 200, "at_flow_m3s": 1}}, "nozzles.0.flow_m3s", "no steady state"),
        (
            {"pipes": [pipe("a", "reservoir", "outlet", 9), pipe("b", "reservoir", "tailwater", 9)]},
            "pipes",
            "no steady state",
        ),
        ({"events.0.duration_s": 86400, "events.0.time_step_s": 1e-5}, "events.0.duration_s", "limit"),
        ({"pipes.0.wave_speed_m_s": None}, "pipes.0.wave_speed_m_s", "missing"),
        ({"elevations_m": {"reservoir": 170}}, "elevations_m.reservoir", "boil"),
        ({"events": None}, "events", "add [[events]]"),
    ],
)
def test_bad_input_is_named(changes, key, words):
    assert words in faults_of(lambda: only(edited(case_data("joukowsky"), changes)))[key]


@pytest.mark.parametrize("seed", range(6))
def test_crossings_made_together_give_what_they_give_at_once(seed):
    """A line whose loss differs by a trace in the two directions makes its crossings at every step."""
    random = np.random.default_rng(seed)
    changes = {
        "pipes.0.length_m": float(random.uniform(200, 1200)),
        "events.0.duration_s": float(random.uniform(2, 5)),
        "events.0.openings.outlet": [[0, 1], [float(random.uniform(1.5, 4)), 0.3]],
    }
    waiting = only(variant("speed-pipe", changes)).envelopes["pipe"]
    at_once = only(variant("speed-pipe", changes | {"pipes.0.reverse_minor_loss": 1e-11})).envelopes["pipe"]
    assert np.ptp(at_once["highest_head_m"]) > 1
    for column in ("highest_head_m", "lowest_head_m", "highest_at_s"):
        assert waiting[column] == pytest.approx(at_once[column], abs=1e-8)
