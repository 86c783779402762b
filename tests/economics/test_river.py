import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import headrace
from headrace.plant.resolve import resolve
from headrace.studies.conditions.water_load import water_load
from headrace.studies.economics.river import arrangements, river_use
from support import variant


def project(river, load=None):
    changes = {
        "river": {"wet_load_factor": 1} | river,
        "economics.load_factor": None,
        "economics.cube_factor": None,
    }
    return variant("enomoto-pressure", changes | ({"water_load": {"wet_load": load}} if load else {}))


def plant(*sections):
    return resolve(project(*sections))


def test_k_is_exact_for_a_river_of_two_flows():
    use = river_use(plant({"flows": [[0.25, 100], [1, 20]]}), 50)
    assert (use.load_factor, use.cube_factor) == pytest.approx(
        (27.5 / 50, (0.25 * 50**3 + 0.75 * 20**3) / 27.5**3)
    )


def test_k_is_two_for_a_straight_duration_curve():
    use = river_use(plant({"dry_a_m3s": 0, "dry_b_m3s": 50 / 365}), 50)
    assert (use.load_factor, use.cube_factor) == pytest.approx((0.5, 2), rel=1e-6)


def test_k_reaches_its_bound_when_a_pond_runs_the_plant_full_or_not_at_all():
    river = {"flows": [[1, 100]], "arrangement": "all-year-pond", "wet_load_factor": 0.25}
    assert river_use(plant(river, [[0, 0], [18, 9]]), 50).cube_factor == pytest.approx(16, rel=1e-4)


def test_each_arrangement_follows_its_threshold_and_waste():
    found = arrangements(
        plant({"flows": [[0.2, 60], [0.5, 45], [1, 20]], "wet_load_factor": 0.8, "waste_share": 0.1}), 50
    )
    means = {name: use.load_factor * use.peak_flow for name, use in found.items()}
    assert means == pytest.approx(
        {"no-pond": 8 + 0.9 * 23.5, "dry-season-pond": 20 + 10, "all-year-pond": 10 + 23.5}
    )
    assert found["all-year-pond"].peak_flow == 62.5


def test_the_river_feeds_the_costs_and_says_so():
    found = headrace.size_conduit(project({"flows": [[0.25, 100], [1, 20]], "source": "my gauge"}))
    assert found.load.load_factor == pytest.approx((0.25 * 55.5 + 15) / 55.5)
    assert found.load.sources["load_factor"] == "from my gauge"


def day(loads, inflow, volume, **more):
    curve = [[24 * index / len(loads), load] for index, load in enumerate(loads)]
    section = {"wet_load": curve, "wet_inflow_m3s": inflow, "pond": [[110, 0], [123.2, volume]], **more}
    return water_load(resolve(variant("enomoto-uniform", {"water_load": section})))["wet"]


@given(st.lists(st.floats(1, 100), min_size=1, max_size=24), st.floats(0, 80), st.floats(1e4, 1e7))
def test_the_ponds_balance_closes(loads, inflow, volume):
    found = day(loads, inflow, volume, start_level_m=118)
    used = found.steps["flow_m3s"] @ np.diff(found.steps["hour"], append=24) * 3600
    stored = (found.end_level_m - 118) * volume / 13.2
    assert inflow * 86_400 - used - found.spilled_m3 == pytest.approx(stored, abs=1e-3)
    assert 112.2 - 1e-9 <= found.steps["level_m"].min() <= found.steps["level_m"].max() <= 123.2


def test_the_flow_solves_the_efficiency_equation_with_the_best_number_of_units():
    found = day([25_000], 80, 1e6, scale_to_rated=False)
    flow, head = found.peak_flow_m3s, 123.2 - 3.185 * (found.peak_flow_m3s / 50) ** 2
    efficiency = 0.925 / (1 + 1.83 * (1 - head / 120.015) ** 2) - 0.047 * max(flow / 25, 25 / flow) ** 2
    assert set(found.steps["units"]) == {2}
    assert 9.8 * flow * head * efficiency * 0.97 == pytest.approx(25_000, rel=2e-4)


def test_a_peak_at_low_head_lowers_the_water_load_factor_and_an_empty_pond_falls_short():
    drawn = day([50, 50, 50, 100], 20, 2e6)
    assert (drawn.water_load_factor < drawn.electric_load_factor, drawn.shortfall_kwh) == (True, 0)
    assert day([100], 5, 1e5).shortfall_kwh > 0.8 * 24 * 51_000
