"""The chances count every limit on a level that the checks do.

Only the reservoir is uncertain, and every level moves with it. So a limit one standard deviation
past the surge is broken by the normal tail.
"""

import numpy as np
import pytest
from scipy.stats import norm

import headrace
from headrace.plant.resolve import resolve
from headrace.plant.variation import Variation, varied
from headrace.studies.risk.sampling import random_moves
from headrace.studies.risk.sensitivity import spreads_of
from headrace.verdict.judgement import judge
from support import case, load_case

DEVIATION = 0.1
TAIL = pytest.approx((norm.sf(1) - norm.sf(3)) / (1 - 2 * norm.sf(3)), abs=0.01)
SPREADS = {"friction": 0, "flow": 0, "tank_area": 0, "load_factor": 0, "reservoir_level_m": 1.96 * DEVIATION}


def uncertain(project, *cases):
    values = {"uncertainty": SPREADS | {"runs": 400}, "load_cases": list(cases)}
    return project.with_values(values | {"station": None, "taper": None, "events": None, "limits": None})


def chances(project, values):
    return headrace.run_monte_carlo(project.with_values(values))


RARE_REJECTION = load_case(50, 0, load_class="emergency")
CLASSED = uncertain(case("enomoto-uniform"), RARE_REJECTION, load_case(25, 0, name="half"))


def test_each_class_keeps_its_own_limits():
    cases = headrace.simulate_surge(CLASSED).cases
    rare, usual = (cases[name].highest_level_m + DEVIATION for name in ("case", "half"))
    assert rare > usual + 1
    alone = chances(CLASSED, {"limits.emergency.highest_level_m": rare})
    assert alone.chance == TAIL
    assert not any("none to break" in note for note in alone.notes)
    limits = {"highest_level_m": usual, "emergency": {"highest_level_m": rare + 1}}
    assert chances(CLASSED, {"limits": limits}).chance == TAIL
    assert chances(CLASSED, {"limits.highest_level_m": rare}).chance == TAIL  # rarer runs take it over


def test_a_rarer_class_keeps_its_own_freeboard():
    top = headrace.simulate_surge(CLASSED).highest_level_m + DEVIATION + 0.5
    limits = {"freeboard_m": 2, "emergency": {"freeboard_m": 0.5}}
    assert chances(CLASSED, {"tank.top_level_m": top, "limits": limits}).chance == TAIL


def test_a_chamber_keeps_its_freeboard():
    upright_walls = {"tank.chambers.0.shape": {"kind": "uniform", "area_m2": 1300}}
    project = uncertain(headrace.example("utsumi").with_values(upright_walls), load_case(70, 0))
    highest = headrace.simulate_surge(project).cases["case"].chambers["tank"].highest_level_m
    found = chances(
        project, {"tank.chambers.0.top_level_m": highest + DEVIATION + 1, "limits.freeboard_m": 1}
    )
    assert found.chances["Into the freeboard"].found == TAIL
    assert not any("none to break" in note for note in found.notes)


@pytest.mark.parametrize(("field", "outward"), [("highest_level_m", 1), ("lowest_level_m", -1)])
def test_every_tank_keeps_its_limits_whichever_is_shown(field, outward):
    project = uncertain(case("brook-intake"), load_case(50, 0))
    main, other, _ = headrace.simulate_surge(project).each_tank
    limit = getattr(other, field) + outward * DEVIATION
    found = chances(project, {f"tanks.{other.tank}.limits.{field}": limit})
    assert (found.tank, found.chance) == (main.tank, TAIL)
    assert any("count every tank" in note for note in found.notes)


@pytest.mark.parametrize(
    ("key", "low", "high"),
    [("limits.stability_margin", 1, 4), ("limits.pressure_rise", 0.1, 0.4), ("tank.top_level_m", 360, 372)],
)
def test_the_chance_is_the_share_of_its_own_plants_that_fail_the_verdict(key, low, high):
    project = case("plants/one-tank").with_values(
        {"uncertainty.runs": 100, "limits.emergency.lowest_level_m": 305, "tank.floor_level_m": 305}
    )
    project = project.with_values({key: headrace.solve(project, key, low, high)})
    plant = resolve(project)
    variations = random_moves(plant, 0) * spreads_of(plant)
    failing = np.mean(
        [judge(varied(plant, Variation(*row))).verdict == "fail" for row in variations.tolist()]
    )
    assert 0.25 < failing < 0.75  # the design just passes
    assert headrace.run_monte_carlo(project).chance == pytest.approx(failing, abs=0.05)


def test_a_plant_that_collapses_fails_and_is_not_the_safer_for_it():
    rise = load_case(10, 50, control="power", reservoir_level_m=112.2)
    project = uncertain(case("enomoto-uniform"), rise).with_values({"tank.shape.area_m2": 8})
    assert not headrace.simulate_surge(project).cases["case"].completed
    assert headrace.run_monte_carlo(project).chance == 1
