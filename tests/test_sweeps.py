"""With no friction, a sudden rejection rises by Q √(L / (g a A)): that gives each row."""

import math

import numpy as np
import pytest

import headrace
from support import case, faults_of

PLANT = headrace.loads("""
format = 1
reservoir = { full_level_m = 200 }
tailwater = { level_m = 0 }
pipes = [{ name = "tunnel", from = "reservoir", to = "tank", length_m = 2000, area_m2 = 10 }]
tank = { shape = { kind = "uniform", area_m2 = 50 } }
load_cases = [{ name = "stop", initial_flow_m3s = 20, steps = [{ at_s = 0, to_flow_m3s = 0 }] }]
""")
AREA = "tank.shape.area_m2"


def test_each_row_has_its_value_and_the_results_plain_fields():
    areas = np.linspace(120, 30, 7)
    found = headrace.sweep(PLANT, AREA, iter(areas), headrace.simulate_surge)
    assert found[AREA].tolist() == areas.tolist()
    assert found["highest_level_m"].tolist() == pytest.approx(
        200 + 20 * np.sqrt(2000 / (9.81 * 10 * areas)), abs=1e-3
    )
    assert {"outcome", "volume_m3"} <= set(found.columns)
    assert not {"cases", "refused"} & set(found.columns)


def test_an_analysis_may_give_a_number_or_a_dict():
    def period(project):
        return headrace.simulate_surge(project).period_s

    exact = 2 * math.pi * math.sqrt(2000 * 80 / (9.81 * 10))
    assert headrace.sweep(PLANT, AREA, [80], period)["result"][0] == pytest.approx(exact)
    assert headrace.sweep(PLANT, AREA, [80], lambda project: {"T": period(project)})["T"][0] == pytest.approx(
        exact
    )


def test_a_value_that_the_analysis_refuses_keeps_its_row_and_says_why():
    found = headrace.sweep(headrace.example(), "pipes.0.friction.head_m", [3, 500], headrace.simulate_surge)
    assert found["highest_level_m"].isna().tolist() == [False, True]
    assert [bool(reason) for reason in found["refused"]] == [False, True]


@pytest.mark.parametrize(
    ("key", "values", "analysis", "words"),
    [
        ("tank.shape.aera_m2", [], headrace.simulate_surge, "area_m2"),
        (AREA, [50, -1], headrace.simulate_surge, AREA),
        (AREA, [50, 60], headrace.size_conduit, "economics"),
        (AREA, [50], "simulate_surge", "analysis: must be a function"),
        (AREA, np.array(50.0), headrace.simulate_surge, "values: must be a list"),
    ],
)
def test_bad_input_is_refused_by_name(key, values, analysis, words):
    with pytest.raises(headrace.InputError, match=words):
        headrace.sweep(PLANT, key, values, analysis)


def test_numpys_scalars_and_nested_results_give_columns_too():
    assert headrace.sweep(PLANT, AREA, [80], lambda project: np.bool_(True))["result"].tolist() == [True]
    found = headrace.sweep(headrace.example(), "reservoir.full_level_m", [123, 125], headrace.simulate_hammer)
    assert found["closure in 6 s.pressure_rise"].notna().all()


def test_solve_finds_the_area_that_has_the_margin_over_thomas():
    project = case("enomoto-uniform").with_values({"limits": {"stability_margin": 1.5}})
    thoma = headrace.design_conditions(project).thoma_area_low_m2
    assert headrace.solve(project, "tank.shape.area_m2", 60, 120) == pytest.approx(1.5 * thoma, rel=3e-4)


@pytest.mark.parametrize(
    ("arguments", "key", "words"),
    [
        (("tank.top_level_m", 150, 160), "tank.top_level_m", "passes at each"),
        (("tank.top_level_m", 125, 130), "tank.top_level_m", "does not meet Freeboard"),
        (("name", 0, 1), "name", "not a number"),
        (("tank.top_level_m", "low", 1), "low", "must be a number"),
    ],
)
def test_solve_says_why_it_has_no_answer(arguments, key, words):
    assert words in faults_of(lambda: headrace.solve(headrace.example(), *arguments))[key]
