import math
from itertools import product

import pytest
from scipy.stats import norm

import headrace
from headrace.plant.resolve import resolve
from headrace.plant.tanks import lined_area, pack_tanks
from headrace.project.paths import place_of
from headrace.studies.economics.costs import PlantCosts
from headrace.studies.risk import sampling, sensitivity
from headrace.studies.sizing.families import FAMILIES
from headrace.studies.sizing.smallest import smallest
from headrace.studies.sizing.task import SizingTask
from headrace.studies.sizing.tradeoffs import TUNNEL_SHARES, joint_optimum, joint_point, volume_at_height
from headrace.studies.taper.map import taper_map
from headrace.studies.taper.study import TaperStudy
from headrace.verdict.tank_size import Clearances, TankSize
from support import case, faults_of, variant

PLANT = case("sizing")


@pytest.fixture(scope="module")
def designs():
    return headrace.size_tank(PLANT).designs


def test_it_meets_or_beats_an_independent_search(designs):
    assert (designs["simple"].tank.shape.area_m2, designs["simple"].volume_m3) == pytest.approx(
        (114.1, 4850), rel=0.005
    )
    assert designs["tapered"].volume_m3 <= 4050
    assert designs["throttled"].volume_m3 <= 2600


@pytest.mark.parametrize("kind", FAMILIES)
def test_each_answer_keeps_its_limits(designs, kind):
    project = headrace.loads(headrace.dumps(PLANT.changed(tank=designs[kind].tank)))
    assert headrace.check_design(project).passed
    surge = headrace.simulate_surge(project)
    assert all(
        97 <= found.lowest_foot_head_m <= found.highest_foot_head_m <= 140.001
        for found in surge.cases.values()
    )
    assert designs[kind].volume_m3 >= surge.volume_m3 * (1 - 1e-6)  # what is dug holds the water
    assert designs[kind].binding


# For each type, the sizes that a designer could change, with the least that the search may give each.
SIZES = {
    "simple": {"shape.area_m2": 10},
    "tapered": {"shape.waist_radius_m": 1, "shape.k1_per_m": 0, "shape.k2_per_m": 0},
    "throttled": {"shape.area_m2": 10, "throttle.area_m2": 1},
    "chamber": {"shape.area_m2": 10, "chambers.1.shape.area_m2": 10, "chambers.1.port.area_m2": 1},
    "differential": {"shape.area_m2": 10, "chambers.0.shape.area_m2": 10, "chambers.0.port.area_m2": 1},
}


@pytest.mark.parametrize("kind", FAMILIES)
def test_no_point_of_a_brute_force_grid_is_better(designs, kind):
    """The grid lies about the answer, and is judged by the verdict, so it shares nothing with the search."""
    found = PLANT.changed(tank=designs[kind].tank)
    walls = {"tank.top_level_m": 140.01, "tank.floor_level_m": 96.99}
    volumes = []
    for factors in product((0.8, 0.97, 1, 1.15), repeat=len(SIZES[kind])):
        sizes = {
            f"tank.{key}": max(factor * place_of(found, f"tank.{key}").value, least)
            for (key, least), factor in zip(SIZES[kind].items(), factors, strict=True)
        }
        trial = found.with_values(sizes | walls)
        cases = headrace.simulate_surge(trial).cases.values()
        keeps_its_heads = all(
            97 <= each.lowest_foot_head_m <= each.highest_foot_head_m <= 140 for each in cases
        )
        if keeps_its_heads and headrace.check_design(trial).passed:
            size = TankSize.of(resolve(trial), "tank")
            volumes.append(size.of_design(size.walled(Clearances())).dug_volume())
    assert len(volumes) > 1
    assert designs[kind].volume_m3 <= 1.005 * min(volumes)


def test_the_same_input_gives_the_same_answer_on_one_machine(designs):
    assert smallest(SizingTask.of(resolve(PLANT)), "throttled") == designs["throttled"]


def test_worst_timed_cases_are_kept_too():
    project = variant("sizing", {"station.combined_cases": True, "sizing": None})
    assert headrace.check_design(
        project.changed(tank=smallest(SizingTask.of(resolve(project)), "throttled").tank)
    ).passed


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"limits.highest_level_m": 123}, "highest allowed level"),
        ({"limits.lowest_level_m": 110}, "lowest allowed level"),
        ({"pipes.0.friction": None}, "stability margin"),
        ({"sizing.largest_area_m2": 100}, "lowest level"),
    ],
)
def test_an_impossible_design_names_the_limit(changes, words):
    found = smallest(SizingTask.of(resolve(variant("sizing", changes))), "simple")
    assert (found.tank, found.volume_m3) == (None, None)
    assert words in found.reason


def test_sizing_asks_for_limits():
    assert "limits" in faults_of(lambda: headrace.size_tank(variant("sizing", {"limits": None})))


def test_the_lining_of_a_plain_shaft():
    assert lined_area(pack_tanks(resolve(PLANT).waterway), "tank", 100, 140) == pytest.approx(
        40 * math.sqrt(4 * math.pi * 89.9)
    )


def test_a_lower_limit_needs_more_volume():
    volumes = [
        volume_at_height(SizingTask.of(resolve(PLANT)), "tapered", share)[1] for share in (0.5, 0.75, 1)
    ]
    assert volumes == sorted(volumes, reverse=True)


def test_a_free_tank_leaves_the_tunnels_optimum_and_a_dear_one_moves_it():
    def optimum(rate):
        project = headrace.example().changed(sizing={"dug_per_m3": rate})
        return joint_optimum([joint_point(project, None, "simple", share) for share in TUNNEL_SHARES])

    alone = headrace.size_conduit(headrace.example())
    assert optimum(0) == pytest.approx((alone.area_m2, alone.cost_per_kwh), rel=5e-3)
    assert optimum(300)[0] > 1.03 * alone.area_m2


def test_the_map_passes_through_the_independent_solvers_levels():
    plane = taper_map(
        TaperStudy.of(resolve(case("enomoto-uniform"))), Clearances(), (0.0, 0.0), (0.012, 0.012)
    )
    assert plane.values["highest_level_m"][16, [12, 16, 24, 40]] == pytest.approx(
        [142.4584, 141.6871, 140.4726, 138.7837], abs=0.02
    )
    assert plane.values["room"][24, 12] < 0 < plane.values["room"][24, 24]


def test_the_tornado_is_what_changing_each_input_gives():
    project = headrace.example().changed(
        tank=case("enomoto-uniform").tank, reservoir={"full_level_m": 123.2, "low_level_m": 112.2}
    )
    base, changes = (
        headrace.simulate_surge(project).highest_level_m,
        sensitivity.level_tornado(resolve(project), "tank")["highest"],
    )
    smooth = project.changed(friction_range={"smooth_factor": 0.8, "rough_factor": 1})
    wide = project.changed(tank={"shape": {"kind": "uniform", "area_m2": 1.03 * 89.9}})
    moved = [headrace.simulate_surge(each).highest_level_m - base for each in (smooth, wide)]
    assert [changes[0, 0], changes[2, 1], changes[4, 1]] == pytest.approx([*moved, 0.2], abs=2e-3)
    larger = project.changed(economics=project.economics.changed(peak_flow_m3s=1.04 * 50 / 0.85))
    costs = [headrace.size_conduit(each).today.cost_per_kwh for each in (project, larger)]
    assert sensitivity.cost_tornado(PlantCosts.of(resolve(project)), resolve(project).uncertainty)["Flow"][
        1
    ] == pytest.approx(costs[1] / costs[0] - 1)


def test_monte_carlo_gives_the_normal_chance_when_only_the_reservoir_is_uncertain():
    spreads = dict.fromkeys(("friction", "flow", "tank_area", "load_factor"), 0) | {
        "reservoir_level_m": 1.96,
        "runs": 2000,
    }
    project = variant(
        "enomoto-uniform", {"uncertainty": spreads, "limits": {"highest_level_m": 141.8025 + 1}}
    )
    batches = [
        sampling.monte_carlo_batch(resolve(project), "tank", index)
        for index in range(sampling.batch_count(resolve(project)))
    ]
    expected = (norm.sf(1) - norm.sf(3)) / (1 - 2 * norm.sf(3))
    assert sum(batch.broken["Over the highest allowed level"] for batch in batches) / 2000 == pytest.approx(
        expected, abs=2e-3
    )
    assert sampling.pooled_level(batches, "highest", 0.5) == pytest.approx(141.8025, abs=0.01)
    assert sampling.monte_carlo_batch(resolve(project), "tank", 1) == batches[1]


@pytest.mark.parametrize(
    ("kind", "control", "limits", "known"),
    [
        ("throttled", "power", (130, 96), 6110),
        ("differential", "power", (130, 96), 7953),
        ("differential", "gate", (135, 100), 3406),
    ],
)
def test_tight_limits_are_met_as_well_as_by_designs_found_independently(kind, control, limits, known):
    changes = {
        "station.control": control,
        "limits.highest_level_m": limits[0],
        "limits.lowest_level_m": limits[1],
    }
    # The known volumes are between the lowest and the highest level.
    assert smallest(SizingTask.of(resolve(variant("sizing", changes))), kind).swept_m3 <= known


def test_each_class_is_held_to_its_own_limits_and_the_tank_passes_as_it_is_given():
    project = case("plants/one-tank")
    found = smallest(SizingTask.of(resolve(project)), "simple")
    assert found.tank.shape.area_m2 < project.tank.shape.area_m2  # which passes
    assert headrace.check_design(project.changed(tank=found.tank)).passed
    narrower = found.tank.changed(shape={"kind": "uniform", "area_m2": 0.98 * found.tank.shape.area_m2})
    failures = headrace.check_design(project.changed(tank=narrower)).failures
    assert {check.rule.kind for check in failures} & {"highest_level", "lowest_level"}


def test_a_tank_is_widened_for_a_check_that_is_not_on_its_level():
    loose = {"limits.highest_level_m": 400, "limits.lowest_level_m": 306, "limits.emergency": None}
    project = case("plants/one-tank").with_values(loose | {"limits.pressure_rise": None})
    free = smallest(SizingTask.of(resolve(project)), "simple").tank
    checks = headrace.check_design(project.changed(tank=free)).checks
    rise = next(check.value for check in checks if check.id == "pressure_rise")
    strict = project.with_values({"limits.pressure_rise": 0.9 * rise})
    found = smallest(SizingTask.of(resolve(strict)), "simple")
    assert found.tank.shape.area_m2 > free.shape.area_m2
    assert ("pressure rise" in found.binding, found.unmet) == (True, ())
    assert headrace.check_design(strict.changed(tank=found.tank)).passed


def test_a_check_that_no_tank_can_help_is_named():
    project = case("plants/one-tank").with_values({"limits.overspeed": 0.05})
    assert smallest(SizingTask.of(resolve(project)), "simple").unmet == ("Overspeed",)
