import math

import numpy as np
import pytest

import headrace
from headrace.edits.adopting import with_best_sizes
from headrace.hydraulics.sections import unit_section
from headrace.plant.resolve import resolve
from headrace.studies.economics.optimum import closed_form_area
from headrace.studies.economics.studies import crossover, regimes_against_load_factor
from support import faults_of, variant


def size(changes, name="enomoto-pressure"):
    return headrace.size_conduit(variant(name, changes))


@pytest.mark.parametrize(
    ("name", "section"),
    [
        ("enomoto-pressure", "circle"),
        ("enomoto-pressure", "d-shape"),
        ("enomoto-free-flow", "horseshoe"),
        ("enomoto-free-flow", "canal"),
    ],
)
def test_kelvin_agrees_when_the_price_is_the_least_cost(name, section):
    best = size({"economics.section": section}, name)
    priced = size({"economics.section": section, "economics.energy_price_per_kwh": best.cost_per_kwh}, name)
    assert priced.kelvin_area_m2 == pytest.approx(best.area_m2, rel=1e-4)


def test_sections_have_their_exact_measures():
    assert list(vars(unit_section("circle", 0.5)).values()) == pytest.approx(
        [math.pi / 4, math.pi, math.pi / 8, math.pi / 2], rel=1e-5
    )
    assert list(vars(unit_section("d-shape", 0.5)).values()) == pytest.approx(
        [0.5 + math.pi / 8, 2 + math.pi / 2, 0.5, 2], rel=1e-5
    )
    canal = unit_section("canal", 1, 3**-0.5)  # half a hexagon
    assert (canal.wetted_area, canal.wetted_perimeter) == pytest.approx((3**0.5, 2 * 3**0.5))


@pytest.mark.parametrize("cost_term", [0.5, 2.0, 300.0])
def test_the_closed_form_solves_the_cubic_on_both_branches(cost_term):
    assert closed_form_area(4, cost_term) == pytest.approx(max(np.roots([1, 0, -12, -8 * cost_term]).real))


def test_the_closed_form_is_exact_where_its_assumptions_hold():
    changes = {"economics.section": "canal", "pipes.0.friction": None, "pipes.0.minor_loss": 20}
    found = size(changes, "enomoto-free-flow")
    assert found.closed_form_area_m2 == pytest.approx(found.area_m2, rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "bound", "key", "value"),
    [
        ({"economics.max_velocity_m_s": 2}, "velocity", "velocity_m_s", 2),
        ({"economics.min_height_m": 7}, "size", "height_m", 7),
    ],
)
def test_says_when_a_bound_governs(changes, bound, key, value):
    found = size(changes)
    assert (found.bound, getattr(found, key)) == (bound, pytest.approx(value))


def test_the_band_ends_one_percent_over_the_best():
    found = size({})
    assert found.study.costs.cost_per_kwh([np.array(found.near_best_m2)]) == pytest.approx(
        1.01 * found.cost_per_kwh, rel=1e-5
    )


def test_a_measured_loss_is_kept_at_todays_size_and_after_adopting_another():
    project = headrace.example()
    found = headrace.size_conduit(project)
    assert found.today.loss_m == pytest.approx(3.125 / 0.85**2)
    adopted = with_best_sizes(project)
    assert resolve(adopted).waterway.pipes[0].resistance * (50 / 0.85) ** 2 == pytest.approx(
        found.loss_m, rel=1e-3
    )


def test_the_regimes_cost_the_same_at_their_crossover():
    dear = {"economics.pressure_extra_cost": 0.6, "economics.cube_factor": 1}
    study = size(dear).study
    factor = crossover(regimes_against_load_factor(study.costs, study.best, 0))
    there = size(dear | {"economics.load_factor": factor})
    assert there.other_regime.cost_per_kwh == pytest.approx(there.cost_per_kwh, rel=1e-4)


def test_an_impossible_cube_factor_is_refused():
    assert "economics.cube_factor" in faults_of(lambda: size({"economics.cube_factor": 4}))
