"""Adding parts on a pipe, and removing them."""

import numpy as np
import pytest

import headrace
from headrace.edits.layouts import split_pipe
from headrace.edits.parts import ADDITIONS, without_node, without_pipe
from headrace.plant.resolve import resolve
from headrace_dashboard.components.schematic import schematic
from support import faults_of, variant


def levels(project):
    surge = headrace.simulate_surge(project)
    return surge.highest_level_m, surge.lowest_level_m


@pytest.mark.parametrize("name", ["enomoto", "francis", "brook-intakes"])
@pytest.mark.parametrize("kind", ADDITIONS)
def test_an_added_part_runs_and_its_removal_gives_the_plant_back(name, kind):
    before = headrace.example(name)
    index = next(i for i, pipe in enumerate(before.pipes) if pipe.start == "tank") if kind == "unit" else 0
    after, added = ADDITIONS[kind](before, index, 0.4)
    event = next(iter(headrace.simulate_hammer(after).events.values()))
    assert added in (event.pipes if kind == "parallel" else event.nodes)
    back = without_pipe(after, index + 1) if kind == "parallel" else without_node(after, added)
    assert levels(back) == pytest.approx(levels(before), abs=1e-4)


@pytest.mark.parametrize("seed", range(10))
def test_any_series_of_additions_and_removals_leaves_a_plant_that_can_be_drawn(seed):
    rng, project, done = np.random.default_rng(seed), headrace.example(), 0
    for _ in range(14):
        index = int(rng.integers(len(project.pipes)))
        try:
            if rng.random() < 0.7:
                project = ADDITIONS[rng.choice(list(ADDITIONS))](project, index, 0.5)[0]
            else:
                project = (
                    without_node(project, project.pipes[index].end)
                    if rng.random() < 0.7
                    else without_pipe(project, index)
                )
        except headrace.InputError as error:
            assert error.faults[0].key == "", error  # noqa: PT017
            continue
        done += 1
        assert str(schematic(resolve(project).waterway, "")).count("data-part") == len(project.pipes) + len(
            project.nodes
        )
    assert done > 5


def test_splitting_keeps_a_transition_its_profile_and_its_losses():
    changes = {
        "pipes.0.end_diameter_m": 4,
        "pipes.0.point_losses": [[0, 1, 2], [3000, 1, 1]],
        "pipes.0.minor_loss": 1,
    }
    project = variant("safe-profile", changes | {"pipes.0.diameter_m": 5})
    whole, halves = (
        resolve(project).waterway.pipes[0],
        resolve(split_pipe(project, 0, share=0.3)).waterway.pipes[:2],
    )
    for quantity in ("inertia", "resistance", "reverse_resistance"):
        assert sum(getattr(half, quantity) for half in halves) == pytest.approx(
            getattr(whole, quantity), rel=1e-5
        )
    assert halves[1].elevation(2300) == 254


def test_the_only_way_for_the_water_cannot_be_removed():
    assert "cannot be removed" in faults_of(lambda: without_pipe(headrace.example(), 0))[""]


def test_limits_stay_with_their_tank_when_another_becomes_the_main_one():
    project = variant("brook-intake", {"tank": None, "limits": {"highest_level_m": 640}})
    after, added = ADDITIONS["tank"](project, 2, 0.1)
    assert resolve(after).brief().node == added
    assert [(limit.part, limit.value) for limit in resolve(after).criteria.highest_level] == [("brook", 640)]
