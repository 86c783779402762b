import math

import pytest

import headrace
from support import INERTIA, RESISTANCE, case, faults_of, variant


def taper(changes):
    return headrace.choose_taper(variant("enomoto-uniform", changes))


def test_the_saving_on_his_terms_and_at_equal_margin():
    three, four = taper({}), taper({"taper.cases": None})
    assert (three.whole.saving, three.equal_margin.saving) == pytest.approx((0.136, 0.041), abs=1e-3)
    assert (four.whole.saving, four.equal_margin.saving) == pytest.approx((0.112, 0.035), abs=1e-3)
    assert (three.lowest_case, four.lowest_case) == ("acceptance-dry", "rejection-low")


def test_margins_give_the_sizes():
    found = taper({"taper": {"uniform_margin": 1.53, "waist_margin": 1.2}})
    net_heads = (112.2 - 3.305 / 0.85**2, 123.2 - 3.305)  # the penstock's 0.06 m counts three times
    low, full = (INERTIA / (2 * RESISTANCE * head) for head in net_heads)
    assert (found.uniform_area_m2, math.pi * found.waist_radius_m**2) == pytest.approx(
        (1.53 * low, 1.2 * full)
    )


@pytest.mark.parametrize("limits", [(142.5, 93), (140, 97), (138.3, 95.1)])
@pytest.mark.parametrize("combined", [False, True])
def test_a_taper_for_given_limits_passes_them(limits, combined):
    values = {"taper.rule": "given-limits", "taper.cases": None, "station.combined_cases": combined}
    levels = {"limits.highest_level_m": limits[0], "limits.lowest_level_m": limits[1]}
    project = headrace.example("enomoto").with_values(values | levels | {"events": None})
    found = headrace.choose_taper(project)
    tapered = project.with_values(
        {"tank.shape.k1_per_m": found.k1_per_m, "tank.shape.k2_per_m": found.k2_per_m}
    )
    margins = {check.name: check.margin for check in headrace.check_design(tapered).checks}
    assert 0 < margins["Highest level"] < 5e-3
    assert 0 < margins["Lowest level"] < 5e-3


def test_given_limits_are_just_reached():
    found = taper({"taper.rule": "given-limits", "limits": {"highest_level_m": 140, "lowest_level_m": 97}})
    assert (found.highest_level_m, found.lowest_level_m) == pytest.approx((140, 97), abs=5e-3)
    assert "limits.highest_level_m" in faults_of(lambda: taper({"taper.rule": "given-limits"}))


def test_his_riser_has_the_same_volume_up_to_its_crest():
    assert headrace.choose_taper(headrace.example("enomoto-chamber")).k1_per_m == pytest.approx(
        0.00404, abs=2e-5
    )


@pytest.mark.parametrize(
    "changes",
    [
        {"taper.waist_radius_m": 6, "taper.rule": "same-volume"},
        {"taper.rule": "given-limits", "limits": {"highest_level_m": 122, "lowest_level_m": 97}},
    ],
)
def test_says_when_no_k_meets_the_rule(changes):
    found = taper(changes)
    assert (found.k1_per_m, found.whole) == (None, None)
    assert "meets the rule" in found.notes[0]


def test_a_waist_as_wide_as_the_uniform_tank_needs_no_flare_and_saves_nothing():
    found = taper({"taper.waist_radius_m": 6})
    assert (found.k1_per_m, found.k2_per_m) == (0, 0)
    assert found.dug.saving < 0
    assert any("does not help" in note for note in found.notes)


def test_an_unknown_case_is_named():
    assert '"rejection"' in faults_of(lambda: taper({"taper.cases": ["rejecton"]}))["taper.cases"]


def test_the_tanks_own_top_does_not_disturb_the_study():
    assert (
        taper({"tank.top_level_m": 130}).k1_per_m == headrace.choose_taper(case("enomoto-uniform")).k1_per_m
    )
