import math
from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import headrace
from headrace.edits.tanks import TankType, starting_tank, tank_type
from headrace.plant.resolve import resolve
from headrace.plant.tanks import pack_tanks
from headrace.solvers.rigid.swings import swing_heights
from headrace.solvers.runs import chamber_column
from support import case, case_data, edited, faults_of, load_case, variant

PLANT = case("enomoto-uniform")
TANKS = {kind: starting_tank(resolve(PLANT), "tank", kind) for kind in get_args(TankType)}
TANKS["neck"] = case("neck").tank
flows = st.floats(0, 58)


def run(tank, own_case):
    project = PLANT.changed(tank=tank, station=None, taper=None, load_cases=[own_case])
    return project, headrace.simulate_surge(project).cases["case"]


@pytest.mark.parametrize("kind", get_args(TankType))
def test_a_starting_tank_is_of_its_type_and_passes_the_checks(kind):
    assert tank_type(TANKS[kind]) == kind
    assert headrace.check_design(PLANT.changed(tank=TANKS[kind])).passed


@pytest.mark.parametrize("kind", TANKS)
@given(flows, st.sampled_from(["flow", "gate", "power"]))
def test_a_steady_state_stays_still(kind, flow, control):
    found = run(TANKS[kind], {"name": "case", "initial_flow_m3s": flow, "control": control})[1]
    assert found.highest_level_m - found.lowest_level_m < 1e-7


@pytest.mark.parametrize("kind", TANKS)
@given(flows, flows, st.floats(0, 30), st.floats(112.2, 123.2), st.sampled_from(["flow", "gate"]))
def test_water_is_conserved(kind, start, end, over, reservoir, control):
    project, found = run(
        TANKS[kind], load_case(start, end, over, reservoir_level_m=reservoir, control=control, duration_s=150)
    )
    series, packed = found.series, pack_tanks(resolve(project).waterway)
    parts = [series[key] for key in ("level_m", *map(chamber_column, found.chambers))]
    stored = sum(packed.volume("tank", part, z.iloc[0], z.iloc[-1]) for part, z in enumerate(parts))
    inflow, times = (series.tunnel_flow_m3s - series.turbine_flow_m3s).to_numpy(), series.time_s.to_numpy()
    # The bound is that of the trapezoid rule on the solver's samples.
    passed = np.trapezoid(np.abs(inflow), times)
    assert stored + found.spilled_m3 == pytest.approx(np.trapezoid(inflow, times), abs=1e-3 * passed + 0.01)


def uniform(area):
    return {"kind": "uniform", "area_m2": area}


def beside(area, **joint):
    return {
        "shape": uniform(89.9 - area),
        "chambers": [{"name": "c", "shape": uniform(area), "floor_level_m": 0, **joint}],
    }


LIMITS = {
    "no flare": {
        "shape": {
            "kind": "tapered",
            "waist_radius_m": math.sqrt(89.9 / math.pi),
            "k1_per_m": 0,
            "k2_per_m": 0,
        }
    },
    "flat table": {"shape": {"kind": "table", "level_m_area_m2": [[110, 89.9], [125, 89.9]]}},
    "wide throttle": {"throttle": {"area_m2": 1e4}},
    "short neck": {"neck": {"length_m": 0.01, "area_m2": 50}},
    "high spillway": {"spillway": {"crest_level_m": 200}},
    "wide port": beside(70, port={"area_m2": 1e5}),
    "shut port": beside(70, port={"area_m2": 1e-6}) | {"shape": uniform(89.9)},
    "wide link": beside(70, link={"length_m": 1, "area_m2": 1e4, "minor_loss": 1.5}),
    "drowned weir": beside(70, weir={"crest_level_m": 0, "length_m": 1000}),
    "open ring": beside(70, port={"area_m2": 1e4}, surrounds_shaft=True, shape=uniform(89.9)),
}


@pytest.mark.parametrize("limit", LIMITS)
def test_each_type_tends_to_the_simple_tank(limit):
    found = run({"shape": uniform(89.9)} | LIMITS[limit], load_case(50, 0))[1]
    # The independent solver's figures for the simple tank.
    assert (found.highest_level_m, found.lowest_level_m) == pytest.approx((141.8025, 107.47), abs=5e-3)
    assert len(found.series) < 5000


def test_a_deep_air_cushion_tends_to_the_simple_tank():
    air = {"water_level_m": 120.075, "roof_level_m": 10000, "polytropic_index": 1}
    found = run({"shape": uniform(89.9 * (1 + 10.33 / 9880)), "air_cushion": air}, load_case(50, 0))[1]
    assert found.highest_foot_head_m == pytest.approx(141.8025, abs=5e-3)


@pytest.mark.parametrize("area", [1e-6, 1e-3, 1e3, 1e6])
@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("throttled", "tank.throttle"),
        ("differential", "tank.chambers.0.port"),
        ("lower-chamber", "tank.chambers.0.port"),
    ],
)
def test_extreme_openings_neither_hang_nor_chatter(name, key, area):
    found = headrace.simulate_surge(
        variant(name, {f"{key}.area_m2": area, "load_cases": [load_case(58, 0, 5, reservoir_level_m=112.2)]})
    )
    changes = np.diff(found.cases["case"].series.level_m)
    assert len(changes) < 6000
    assert np.count_nonzero(np.diff(np.sign(changes[np.abs(changes) > 1e-4]))) < 30


def test_a_riser_wider_than_its_chamber_is_refused():
    project = variant("differential", {"tank.chambers.0.shape.area_m2": 30})
    assert "riser" in faults_of(lambda: headrace.simulate_surge(project))["tank.chambers.0.shape"]


def tailrace_plant(tank):
    data = case_data("neck")
    tunnel = data["pipes"][0] | {"name": "tailrace", "from": "tailrace_tank", "to": "tailwater"}
    short = {"length_m": 10, "area_m2": 20}
    pipes = [
        {"name": "a", "from": "reservoir", "to": "station", **short},
        {"name": "b", "from": "station", "to": "tailrace_tank", **short},
        tunnel,
    ]
    return edited(data, {"pipes": pipes, "tank": None, "tailrace_tank": tank})


@pytest.mark.parametrize("control", ["flow", "gate", "power"])
def test_a_tailrace_tank_mirrors_the_upstream_one(control):
    def tank(up, down, into, out):
        shape = {"kind": "tapered", "waist_radius_m": 5, "k1_per_m": up, "k2_per_m": down}
        throttle = {"area_m2": 8, "inflow_coefficient": into, "outflow_coefficient": out}
        return {"shape": shape, "throttle": throttle, "neck": {"length_m": 90, "area_m2": 9}}

    cases = [load_case(20, 50, 5, control=control, duration_s=400)]
    above = headrace.simulate_surge(
        variant("neck", {"tank": tank(0.004, 0.002, 0.6, 0.9), "load_cases": cases})
    )
    below = headrace.simulate_surge(tailrace_plant(tank(0.002, 0.004, 0.9, 0.6)).changed(load_cases=cases))
    assert below.tank == "tailrace_tank"
    assert (123.2 - below.lowest_level_m, 123.2 - below.highest_level_m) == pytest.approx(
        (above.highest_level_m, above.lowest_level_m), abs=1e-3
    )


def test_two_tanks_are_coupled_by_the_head_across_the_turbines():
    project = tailrace_plant({"shape": uniform(200)})
    pipes = [case("neck").pipes[0], project.pipes[0].changed(start="tank"), *project.pipes[1:]]
    found = headrace.simulate_surge(
        project.changed(
            pipes=pipes, tank={"shape": uniform(150)}, load_cases=[load_case(30, 50, control="power")]
        )
    )
    upper, lower = (tank.cases["case"].series[1:] for tank in found.each_tank)
    np.testing.assert_allclose(
        upper.turbine_flow_m3s * (upper.level_m - lower.level_m), 50 * (123.2 - 2 * 1.125), rtol=1e-6
    )


def test_ripples_in_a_chamber_are_not_swings_that_grew():
    turns = [0, -60, -59.7, -60.05, -45, -55, -49, -50]
    levels = np.interp(np.linspace(0, 7, 701), range(8), turns)
    assert swing_heights(levels) == pytest.approx([15.05, 10, 6])


def test_each_sides_own_search_finds_the_worst_moment_of_the_whole_plant():
    project = case("heavy").changed(friction_range=None)
    found = headrace.simulate_surge(project).tailrace.cases["accept-then-reject"]
    steps = [[{"at_s": 0, "to_flow_m3s": 50}, {"at_s": at, "to_flow_m3s": 0}] for at in range(5, 400, 5)]
    listed = [{"name": f"at {n}", "initial_flow_m3s": 25, "steps": own} for n, own in enumerate(steps)]
    tried = headrace.simulate_surge(project.changed(load_cases=listed)).tailrace.cases
    lowest = min(tried[each["name"]].lowest_level_m for each in listed)
    assert lowest - 0.02 < found.lowest_level_m < lowest + 0.002
