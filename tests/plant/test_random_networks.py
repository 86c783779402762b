"""What must hold for any network."""

import copy

import numpy as np
import pytest

import headrace
from headrace.edits.layouts import split_pipe
from headrace.edits.nodes import rename_node
from headrace.plant.resolve import resolve
from headrace.project.file import from_data
from headrace.results import plain
from headrace.solvers.linear.stability import stability
from networks import FLOW, Reference, free_surface, random_network
from support import edited

seeds = pytest.mark.parametrize("seed", range(12))


def spans(tanks):
    return {node: (found.highest_level_m, found.lowest_level_m) for node, found in tanks.items()}


def rigid(project):
    return spans(headrace.simulate_surge(project).tanks)


def elastic(project):
    return spans(headrace.simulate_hammer(project).events["run"].tanks)


def assert_same(found, expected, within):
    assert found.keys() == expected.keys()
    for node, levels in expected.items():
        assert found[node] == pytest.approx(levels, abs=within), node


@seeds
def test_the_surge_is_that_of_an_independent_solver(seed):
    data = random_network(seed)
    levels = Reference(data).run()[1]
    assert_same(rigid(from_data(data)), {node: (z.max(), z.min()) for node, z in levels.items()}, within=2e-3)


@seeds
@pytest.mark.parametrize("control", ["flow", "gate", "power"])
def test_a_steady_state_stays_still_in_the_surge(seed, control):
    project = edited(random_network(seed), {"load_cases.0.steps": [], "load_cases.0.control": control})
    assert max(high - low for high, low in rigid(project).values()) < 1e-7


@seeds
@pytest.mark.parametrize(
    "event", [{}, {"time_step_s": 0.07}, {"rigid_tunnel": True, "openings": {"unit 1": [[0, 0.3]]}}]
)
def test_a_steady_state_stays_still_in_water_hammer(seed, event):
    project = edited(random_network(seed), {"events": [{"name": "run", "duration_s": 20, **event}]})
    found = headrace.simulate_hammer(project).events["run"]
    assert max(node.highest_head_m - node.lowest_head_m for node in found.nodes.values()) < 1e-6


@seeds
@pytest.mark.parametrize("rigid_tunnel", [False, True])
def test_the_rigid_and_elastic_solvers_agree(seed, rigid_tunnel):
    project = edited(random_network(seed), {"events.0.rigid_tunnel": rigid_tunnel})
    expected = rigid(project)
    swing = max(high - low for high, low in expected.values())
    assert_same(elastic(project), expected, within=(0.001 if rigid_tunnel else 0.01) * swing)


@seeds
def test_water_is_conserved(seed):
    """What the headrace's shafts gain is what the lakes and brooks gave, less what the units took."""
    data = random_network(seed)
    series = headrace.simulate_hammer(edited(data, {"events.0.rigid_tunnel": True})).events["run"].series
    upper = {node: tank for node, tank in data["tanks"].items() if node != "lower shaft"}
    stored = sum(
        free_surface(tank) * np.diff(series[f"{node}.level_m"].iloc[[0, -1]])[0]
        for node, tank in upper.items()
    )
    given = sum(series[f"{lake}.flow_m3s"] for lake in ("reservoir", *data.get("reservoirs", ())))
    gained = given + sum(data["inflows_m3s"].values()) - series["unit 1.flow_m3s"] - series["unit 2.flow_m3s"]
    assert stored == pytest.approx(np.trapezoid(gained, series.time_s), abs=1e-4 * FLOW * 300)


def with_pipes_split(data, rng):
    project = from_data(data)
    for index in rng.choice(len(data["pipes"]), 3):
        project = split_pipe(project, int(index))
    return plain(project)


def with_pipes_reversed(data, rng):
    for pipe in data["pipes"]:
        if rng.random() < 0.6 and not {pipe["from"], pipe["to"]} & {"unit 1", "unit 2"}:
            pipe["from"], pipe["to"] = pipe["to"], pipe["from"]
            pipe["minor_loss"], pipe["reverse_minor_loss"] = (
                pipe.get("reverse_minor_loss", 0),
                pipe.get("minor_loss", 0),
            )
            for row in pipe.get("point_losses", ()):
                row[:] = pipe["length_m"] - row[0], row[2], row[1]
    return data


def with_names_changed(data, rng):
    """The shafts take the names that the file reserves, which must mean nothing to a solver."""
    for pipe in data["pipes"]:
        pipe["name"] = pipe["name"][::-1]
    for old, new in RENAMED.items():
        rename_node(data, old, new)
    return data


def with_pipes_reordered(data, rng):
    rng.shuffle(data["pipes"])
    return data | {"tanks": dict(reversed(data["tanks"].items()))}


RENAMED = {"shaft": "tailrace_tank", "lower shaft": "tank", "node 0": "z", "lake": "a"}


@seeds
@pytest.mark.parametrize(
    "change", [with_pipes_split, with_pipes_reversed, with_names_changed, with_pipes_reordered]
)
def test_the_answer_does_not_depend_on_how_the_network_is_written(seed, change):
    data = random_network(seed)
    data["load_cases"][0]["control"] = ("flow", "gate", "power")[seed % 3]
    before, after = from_data(data), from_data(change(copy.deepcopy(data), np.random.default_rng(seed)))
    names = RENAMED if change is with_names_changed else {}
    for solver, within in ((rigid, 1e-4), (elastic, 0.01)):
        assert_same(
            solver(after), {names.get(node, node): span for node, span in solver(before).items()}, within
        )
    margins = [stability(resolve(project).waterway, FLOW).margin for project in (before, after)]
    assert margins[1] == pytest.approx(margins[0], rel=1e-5)


@seeds
def test_at_the_stability_margin_swings_neither_grow_nor_die(seed):
    """The full equations, with every free surface divided by a little less than the margin, and a little more."""
    data = random_network(seed)
    for tank in data["tanks"].values():
        tank.pop("throttle", None)
    worst = stability(resolve(from_data(data)).waterway, FLOW)
    growth = []
    for factor in (0.9 * worst.margin, 1.1 * worst.margin):
        changes = {
            f"tanks.{node}.shape.area_m2": tank["shape"]["area_m2"] / factor
            for node, tank in data["tanks"].items()
        }
        period = stability(resolve(edited(data, changes)).waterway, FLOW).modes[0].period_s
        case = {
            "name": "run",
            "control": "power",
            "initial_flow_m3s": worst.flow_m3s,
            "duration_s": 150 * period,
        }
        case["steps"] = [{"at_s": 0, "to_flow_m3s": 1.001 * worst.flow_m3s}]
        case["inflows_m3s"] = dict(zip(data["inflows_m3s"], worst.surroundings.inflows, strict=True))
        found = headrace.simulate_surge(edited(data, changes | {"load_cases": [case]}))
        swings = []
        for window in ((0, 25), (125, 150)):
            runs = (tank.cases["run"].series for tank in found.tanks.values())
            swings.append(max(run.level_m[(run.time_s / period).between(*window)].std() for run in runs))
        growth.append(swings[1] / swings[0] if found.cases["run"].completed else np.inf)
    assert growth[0] < 1 < growth[1]


@seeds
def test_a_run_with_no_duration_goes_on_until_the_beats_have_peaked(seed):
    data = random_network(seed)
    found = rigid(edited(data, {"load_cases.0.duration_s": None}))
    assert_same(found, rigid(edited(data, {"load_cases.0.duration_s": 20_000})), within=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_no_moment_is_worse_than_the_one_found_for_each_tank(seed):
    data = random_network(seed)

    def surge(moment):
        steps = [
            {"at_s": 0, "to_flow_m3s": FLOW, "over_s": 10},
            {"at_s": moment, "to_flow_m3s": 0, "over_s": 5},
        ]
        return headrace.simulate_surge(
            edited(data, {"load_cases": [{"name": "run", "initial_flow_m3s": 0, "steps": steps}]})
        )

    worst, tried = surge("worst"), [surge(float(moment)) for moment in np.linspace(10, 700, 60)]
    for node, found in worst.tanks.items():
        if node == "lower shaft":
            assert found.lowest_level_m <= min(each.tanks[node].lowest_level_m for each in tried) + 0.01
        else:
            assert found.highest_level_m >= max(each.tanks[node].highest_level_m for each in tried) - 0.01


@seeds
def test_a_network_survives_a_round_trip(seed):
    project = from_data(random_network(seed))
    assert headrace.loads(headrace.dumps(project)) == project
