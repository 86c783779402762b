"""Limits and studies for a tank that is not the main one."""

import pytest

import headrace
from headrace.plant.resolve import resolve
from headrace.results import plain
from headrace.studies.risk.sensitivity import level_tornado
from headrace.studies.sizing.smallest import smallest
from headrace.studies.sizing.task import SizingTask
from support import edited, faults_of, variant

BROOK = {
    "tanks.brook.limits": {"highest_level_m": 611, "lowest_level_m": 560},
    "limits": {"stability_margin": 1},
}


def test_each_tank_keeps_its_own_limits():
    checks = {check.name: check for check in headrace.check_design(variant("brook-intake", BROOK)).checks}
    assert checks["Tank “brook”: Highest level"].margin == pytest.approx(611 - 611.6062, abs=0.02)
    assert "Highest level" not in checks


def test_a_taper_for_the_tailrace_tank_reaches_the_uniform_ones_levels():
    project = variant("brook-intake", {"tailrace_tank.taper": {"waist_radius_m": 5.5}})
    found = headrace.choose_taper(project, tank="tailrace_tank")
    assert (found.highest_level_m, found.lowest_level_m) == pytest.approx((108.7741, 92.16459), abs=0.02)
    assert found.whole.saving > 0
    assert "tanks.brook.taper" in faults_of(lambda: headrace.choose_taper(project, tank="brook"))
    assert '"brook"' in faults_of(lambda: headrace.choose_taper(project, tank="brok"))[""]


def test_the_smallest_brook_shaft_keeps_its_slope_its_limits_and_the_other_tanks():
    project = variant("brook-intake", BROOK | {"limits.highest_level_m": 612})
    found = smallest(SizingTask.of(resolve(project), "brook"), "simple")
    surge = headrace.simulate_surge(edited(plain(project), {"tanks.brook": plain(found.tank)}))
    assert (found.tank.slope_deg, found.binding) == (45, ("levels of the other tanks",))
    assert surge.tanks["brook"].highest_level_m < 611
    assert surge.highest_level_m == pytest.approx(612, abs=0.05)


def test_the_reservoirs_uncertainty_moves_the_brook_but_not_the_tailrace():
    plant = resolve(variant("brook-intake", {}))
    assert level_tornado(plant, "brook")["highest"][4] == pytest.approx([-0.2, 0.2], abs=2e-3)
    assert level_tornado(plant, "tailrace_tank")["highest"][4] == pytest.approx([0, 0], abs=2e-3)
