import math

import numpy as np
import pytest

import headrace
from headrace.plant.resolve import resolve
from headrace.verdict.siphon import design_siphon
from support import load_case, variant


def checks(changes, name="enomoto-uniform"):
    return {check.name: check for check in headrace.check_design(variant(name, changes)).checks}


def test_margins_and_governing_cases():
    found = checks(
        {"tank.top_level_m": 143, "elevations_m": {"tank": 91}, "limits": {"freeboard_m": 1, "cover_m": 2}}
    )
    freeboard, cover = found["Freeboard"], found["Cover over the tunnel's crown"]
    assert (freeboard.verdict, freeboard.case, freeboard.margin) == (
        "pass",
        "rejection",
        pytest.approx(0.1975, abs=0.01),
    )
    crown = 91 + math.sqrt(20 / math.pi)
    assert (cover.verdict, cover.case, cover.margin) == (
        "fail",
        "rejection-low",
        pytest.approx(94.464 - crown - 2, abs=0.01),
    )
    assert found["Stability margin (Thoma)"].value == pytest.approx(1.58, abs=0.01)


def test_says_that_the_combined_cases_were_not_run():
    assert checks({})["Combined load cases"].verdict == "not run"
    assert "Combined load cases" not in checks({"station.combined_cases": True})


def test_no_friction_is_never_stable():
    found = checks({}, "akimoto-frictionless")
    assert (
        found["Stability margin (Thoma)"].verdict
        == found["Swings die out under a governor"].verdict
        == "fail"
    )


def test_a_chamber_too_low_fails_its_capacity():
    found = checks({"tank.chambers.0.top_level_m": 135}, "enomoto-chamber-uniform")[
        "Capacity of chamber “upper”"
    ]
    assert (found.verdict, found.margin) == ("fail", pytest.approx(-0.5545, abs=0.01))


def test_utsumis_siphon():
    found = design_siphon(resolve(headrace.example("utsumi")))
    backflow = 30.354  # by the independent solver
    assert found.needed_capacity_m3s == pytest.approx(70 + backflow, abs=0.05)
    assert found.barrel_flow_m3s == pytest.approx(0.7 * 2.5 * 1.25 * math.sqrt(2 * 9.81 * 5))
    assert found.crest_levels_m == pytest.approx([100, 100.05, 100.1, 100.15, 100.2])  # his five barrels
    series = found.series
    stored = np.sum((series.surplus_m3s - series.spill_m3s)[:-1]) * series.time_s[1]
    assert stored == pytest.approx(625 * (series.level_m.iloc[-1] - 100))
    assert 100.35 < found.highest_basin_level_m < 101


def test_a_load_rise_behind_a_siphon_is_warned_of():
    project = headrace.example("utsumi")
    rise = {"name": "rise", "initial_flow_m3s": 30, "steps": [{"at_s": 0, "to_flow_m3s": 70}]}
    assert not design_siphon(resolve(project)).notes
    assert "no pond" in design_siphon(resolve(project.changed(load_cases=[rise]))).notes[0]


TRIP = {"name": "trip", "duration_s": 5, "flows_m3s": {"tank": [[0, 70], [0.01, 0]]}}
PART_LOAD = {"load_cases.0.initial_flow_m3s": 20, "pipes.0.wave_speed_m_s": 1000, "events": [TRIP]}


@pytest.mark.parametrize(
    "changes", [{}, {"load_cases.0.duration_s": 60}, {"load_cases.0.duration_s": 250}, PART_LOAD]
)
def test_too_few_barrels_fail_however_the_rejection_is_given(changes):
    project = headrace.example("utsumi").with_values({"siphon.barrels": 4, **changes})
    capacity = next(
        check for check in headrace.check_design(project).checks if check.name == "Siphon capacity"
    )
    assert capacity.verdict == "fail"
    assert capacity.limit == pytest.approx(70 + 30.354, abs=0.05)


def test_a_basin_that_rises_far_is_warned_of():
    found = headrace.check_design(headrace.example("utsumi").with_values({"siphon.crest_stagger_m": 2}))
    assert ("Rise of the siphon's basin", "caution") in [
        (check.name, check.verdict) for check in found.checks
    ]


@pytest.mark.parametrize(
    "part", [{"tank.throttle.area_m2": 2}, {"tank.spillway": {"crest_level_m": 101, "length_m": 20}}]
)
def test_a_milder_case_does_not_lower_the_siphons_basin(part):
    """With these tanks, half the load drives as much water back as the whole, or more."""
    project = headrace.example("utsumi").with_values(
        {"tank.chambers": None, "siphon.crest_stagger_m": 0.3} | part
    )
    full, half = load_case(70, 0, name="full"), load_case(35, 0, name="half")
    alone, first, last = (
        headrace.size_siphon(project.changed(load_cases=cases))
        for cases in ([full], [full, half], [half, full])
    )
    assert alone.highest_basin_level_m == first.highest_basin_level_m == last.highest_basin_level_m
    assert first.basin_case == last.basin_case == "full"


def test_a_duration_does_not_cut_the_basins_rise_short():
    whole, short = (
        headrace.size_siphon(headrace.example("utsumi").changed(load_cases=[load_case(70, 30, **keys)]))
        for keys in ({}, {"duration_s": 5})
    )
    assert short.highest_basin_level_m == whole.highest_basin_level_m > 100.15  # the first barrel primes


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [("barrels", 4, "pass less"), ("basin_area_m2", 500, "too small"), ("fall_m", 20, "boil")],
)
def test_a_siphon_that_fails_says_so_itself(key, value, words):
    assert (
        words
        in headrace.size_siphon(headrace.example("utsumi").with_values({f"siphon.{key}": value})).notes[0]
    )
