import math

import pytest

import headrace
from headrace.plant.resolve import resolve
from headrace.solvers.linear.stability import stability
from headrace.solvers.rigid.decay import governed_decay
from headrace.studies.conditions.load_factor import load_factor_study
from support import INERTIA, RESISTANCE, case, load_case, variant

CONSTANTS = {
    "pelton": (0.51, 0.75, 0.0169),
    "francis-slow": (1.23, 0.8, 0.0351),
    "francis-fast": (2.16, 0.9, 0.0566),
    "propeller": (0.58, 0.95, 0.04965),
}


@pytest.mark.parametrize("turbine", CONSTANTS)
def test_full_gate_gives_the_rated_power_at_the_usable_drawdown(turbine):
    found = headrace.design_conditions(variant("enomoto-drawdown", {"station.turbine": turbine}))
    (sigma, opening, xi), loss = CONSTANTS[turbine], 3.185 / 50**2
    flow = 50 / opening
    head = 123.2 - found.usable_drawdown_m - loss * flow**2
    efficiency = 0.925 / (1 + sigma * (1 - head / 120.015) ** 2) - xi / opening**2
    assert 9.8 * 0.97 * efficiency * flow * head == pytest.approx(51000, rel=1e-6)


def test_a_power_out_of_reach_is_said_and_the_low_level_is_full():
    found = headrace.design_conditions(variant("enomoto-drawdown", {"station.rated_power_kw": 70000}))
    assert (found.usable_drawdown_m, found.low_level_m) == (None, 123.2)
    assert "out of reach" in found.notes[0]


def test_the_season_with_the_larger_step_governs():
    found = headrace.design_conditions(variant("enomoto-drawdown", {"station.dry_peak_share": 0.2}))
    assert found.downsurge.season == "wet"


def test_combined_cases_join_the_generated_and_the_listed():
    project = variant("enomoto-uniform", {"station.combined_cases": True, "load_cases": [load_case(1, 2)]})
    flows = {c.name: c.flows for c in resolve(project).rigid_cases}
    assert flows["accept-then-reject"] == [25, 50, 0]
    assert flows["reject-then-accept"] == pytest.approx([50 / 0.85, 0, 12.5 / 0.85])
    assert len(flows) == 7


def margin_and_decay(project):
    found = stability(resolve(project).waterway, resolve(project).peak_flow)
    return found.margin, governed_decay(resolve(project).waterway, found).ratio


@pytest.mark.parametrize("margin", [0.8, 1.0, 1.5])
def test_governed_swings_decay_as_the_linear_theory_says(margin):
    head, flow = 112.2 - RESISTANCE * 50**2, 50
    area = margin * INERTIA / (2 * RESISTANCE * head)
    project = variant("neck", {"tank": {"shape": {"kind": "uniform", "area_m2": area}}})
    rate = RESISTANCE * flow / INERTIA - flow / (2 * area * head)
    period = 2 * math.pi / math.sqrt((1 - 2 * RESISTANCE * flow**2 / head) / (INERTIA * area) - rate**2)
    assert margin_and_decay(project) == pytest.approx((margin, math.exp(-rate * period)), rel=3e-3)


def test_an_air_cushion_at_svees_area_neither_grows_nor_decays():
    area = 800 / margin_and_decay(case("air-cushion"))[0]
    assert margin_and_decay(variant("air-cushion", {"tank.shape.area_m2": area})) == pytest.approx(
        (1, 1), abs=3e-3
    )


def test_a_tapered_tank_is_least_stable_below_its_waist():
    project = headrace.example()
    assert 108.2 < least_stable_level(project) < 120


def test_three_quarters_to_full_under_builds_a_plant_at_half():
    study = load_factor_study(resolve(case("enomoto-uniform")), "tank")
    habit = study.habits["three quarters to full"]
    assert study.own_level_m == pytest.approx(95.029, abs=0.02)  # the independent solver's
    assert habit.extra_depth_m < 0
    assert habit.extra_volume_m3 == pytest.approx(89.9 * habit.extra_depth_m)


@pytest.mark.parametrize("placed", [{"nozzles.0.elevation_m": 40}, {"elevations_m": {"jet": 40}}])
def test_the_head_ends_at_a_nozzles_jet(placed):
    power = {"station.rated_power_kw": 33_000}
    jet = variant(
        "enomoto-drawdown",
        power | {"pipes.1.to": "jet", "nozzles": [{"name": "jet", "flow_m3s": 50}]} | placed,
    )
    assert headrace.design_conditions(jet) == headrace.design_conditions(
        variant("enomoto-drawdown", power | {"tailwater.level_m": 40})
    )


def least_stable_level(project):
    found = stability(resolve(project).waterway, resolve(project).peak_flow)
    return found.levels["tank"][found.margins.argmin()]
