"""Pass, fail or incomplete."""

import math

import pytest

import headrace
from support import CASES, case, case_data, edited, load_case, variant

CLOSURE = {"name": "closure", "duration_s": 20, "stroke": "close"}


def rows(project):
    return {check.name: check for check in headrace.check_design(project).checks}


def safe(changes):
    return variant("safe-profile", changes)


@pytest.mark.parametrize(
    ("name", "check", "value"),
    [
        ("curves-of-unequal-range", "Overspeed", pytest.approx(0.34, abs=0.005)),
        ("event-too-short", "Freeboard", pytest.approx(-7.8, abs=0.05)),
        ("high-altitude", "Clear of vapour pressure", pytest.approx(-7.3 - 0.25, abs=0.1)),
        ("intake-above-water", "Intake under water", pytest.approx(290 - 295 - 1.8, abs=1e-4)),
        ("limits-broken-in-an-event", "Highest level", pytest.approx(319.8, abs=0.05)),
        ("ridge", "Pressure at the crown", pytest.approx(269 - 284 - 1.8, abs=0.5)),
        ("two-rated-flows", "Highest level", pytest.approx(142.71, abs=0.02)),
    ],
)
def test_an_unsafe_design_fails_for_its_own_reason_and_says_what_to_change(name, check, value):
    result = headrace.check_design(case(f"unsafe/{name}"))
    row = next(row for row in result.checks if row.name == check)
    assert (result.verdict, result.passed, row.verdict, row.value) == ("fail", False, "fail", value)
    assert all(row.mend and row.key for row in result.obstacles)


def test_none_of_the_unsafe_designs_passes():
    verdicts = {
        path.stem: headrace.check_design(headrace.load(path)).verdict for path in (CASES / "unsafe").iterdir()
    }
    assert verdicts.pop("nothing-checked") == "incomplete"
    assert set(verdicts.values()) == {"fail"}


def test_a_sound_design_passes_and_counts_what_was_not_asked():
    result = headrace.check_design(case("safe-profile"))
    assert (result.verdict, result.passed) == ("pass", True)
    assert result.not_asked == sum(check.verdict == "not run" for check in result.checks) > 0


def test_a_ridge_inside_a_profile_is_named_and_its_mend_works():
    profile = [[0, 280], [1000, 262], [3500, 284], [4000, 250]]
    row = rows(safe({"pipes.0.profile": profile}))["Pressure at the crown"]
    assert (row.verdict, row.place, row.key) == ("fail", "3500 m along “tunnel”", "pipes.0.profile")
    profile[2][1] -= float(row.mend.split()[-2])
    mended = rows(safe({"pipes.0.profile": profile}))["Pressure at the crown"]
    assert (mended.verdict, mended.margin) == ("pass", pytest.approx(0.005, abs=0.006))


def test_one_high_point_in_a_long_survey_is_found():
    profile = [[distance, 250.0] for distance in range(4001)]
    profile[0][1], profile[3333][1] = 280.0, 290.0
    row = rows(safe({"pipes.0.profile": profile}))["Pressure at the crown"]
    assert (row.verdict, row.place) == ("fail", "3333 m along “tunnel”")


@pytest.mark.parametrize(
    ("changes", "check"),
    [
        ({"limits.pressure_rise": 0.5}, "Pressure rise"),
        ({"limits.overspeed": 0.5, "events": [CLOSURE]}, "Overspeed"),
        ({"limits.freeboard_m": 1, "tank.top_level_m": None}, "Freeboard"),
        ({"limits.crown_pressure_m": 1, "elevations_m.station": None}, "Pressure at the crown"),
        ({"limits.draft_tube_pressure_m": -5}, "Draft tube pressure"),
        ({"limits.exceptional.highest_level_m": 335}, "Highest level (exceptional)"),
        ({"limits.highest_level_m": 330, "tank": None, "events": [CLOSURE]}, "Highest level"),
        ({"limits.highest_level_m": 330, "station.load_factor_dry": None}, "Highest level"),
        ({"pipes.1.pressure_rating_m": 400}, "Pressure rating of “p”"),
        (
            {"station.design_events": True, "pipes.1.wave_speed_m_s": None},
            "The design events can be simulated",
        ),
    ],
)
def test_a_limit_that_cannot_be_checked_is_a_row_and_no_pass(changes, check):
    result = headrace.check_design(safe(changes))
    assert check in [row.name for row in result.obstacles if row.verdict == "not run"]
    assert result.verdict == ("fail" if "tank" in changes else "incomplete")


def test_an_overspeed_limit_needs_a_trip():
    project = case("francis-trip")
    found = headrace.check_design(
        project.changed(limits={"overspeed": 0.9}, events=[project.events[0].changed(trips={})])
    )
    assert found.verdict == "incomplete"
    assert "Overspeed" in [check.name for check in found.obstacles]


def test_a_class_has_its_own_limits_and_milder_runs_keep_theirs():
    changes = {"station.combined_cases": True, "tank.floor_level_m": 240, "tank.top_level_m": 350}
    surge = headrace.simulate_surge(safe(changes))
    normal, emergency = (surge.cases[name].highest_level_m for name in ("rejection", "accept-then-reject"))
    changes["limits.highest_level_m"] = (normal + emergency) / 2
    assert rows(safe(changes))["Highest level"].verdict == "fail"
    found = rows(safe(changes | {"limits.emergency.highest_level_m": emergency + 1}))
    assert (found["Highest level"].verdict, found["Highest level"].case) == ("pass", "rejection")
    assert found["Highest level (emergency)"].margin == pytest.approx(1)


def test_a_pressure_rating_is_held_against_joukowsky():
    data = case_data("joukowsky")
    outlet = data["pipes"][0]["to"]
    changes = {"elevations_m": {"reservoir": 0, outlet: 0}, "pipes.0.pressure_rating_m": 250}
    row = next(row for name, row in rows(edited(data, changes)).items() if "rating" in name)
    assert (row.verdict, row.value) == ("fail", pytest.approx(150 + 1200 / 9.81, abs=0.1))


@pytest.mark.parametrize(("approach", "factor"), [("head-on", 0.54), ("side", 0.72)])
def test_gordons_depth_is_a_caution(approach, factor):
    project = safe(
        {"limits.intake_approach": approach, "pipes.0.profile.0": [0, 286], "elevations_m.reservoir": 286}
    )
    row = rows(project)["Intake free of vortices"]
    assert row.limit == pytest.approx(factor * 37.5 / (math.pi * 1.8**2) * math.sqrt(3.6))
    assert (row.verdict, headrace.check_design(project).verdict) == ("caution", "pass")


def test_a_draft_tube_may_have_suction_only_if_that_is_stated():
    tube = {
        "name": "tube",
        "from": "station",
        "to": "tailwater",
        "length_m": 30,
        "diameter_m": 4,
        "wave_speed_m_s": 1000,
    }
    changes = {
        "pipes": [*case_data("safe-profile")["pipes"], tube],
        "elevations_m.station": 100,
        "elevations_m.tailwater": 95,
    }
    assert rows(safe(changes))["Pressure at the crown"].place == "the outlet of “station”"
    found = rows(safe(changes | {"limits.draft_tube_pressure_m": -3, "events": [CLOSURE]}))
    assert (found["Pressure at the crown"].verdict, found["Draft tube pressure"].verdict) == ("pass", "fail")
    # The crown is 2 m over the tailwater, and stopping the column takes L / (g A) dQ/dt more at the least.
    assert found["Draft tube pressure"].value < -2 - 30 / (9.81 * math.pi * 4) * 30 / 6


def test_a_pipe_that_boils_at_rest_fails_and_is_no_bad_input():
    found = rows(safe({"pipes.0.profile.1": [1000, 320], "events": [CLOSURE]}))
    assert found["Steady flow stays liquid"].verdict == found["Clear of vapour pressure"].verdict == "fail"


def test_a_short_load_case_is_run_on():
    short = {
        "station.load_factor_dry": None,
        "tank.top_level_m": 312,
        "load_cases": [load_case(30, 0, 8, duration_s=15)],
    }
    assert headrace.simulate_surge(safe(short)).outcome == "ok"
    assert rows(safe(short))["Freeboard"].value == pytest.approx(-7.8, abs=0.05)


def test_every_warning_reaches_the_checks():
    project = safe({"events": [CLOSURE], "reservoir.low_level_m": None})
    analyses = (headrace.design_conditions, headrace.simulate_surge, headrace.simulate_hammer)
    each = [analysis(project).notes for analysis in analyses]
    assert all(each)
    cautions = {row.note for row in headrace.check_design(project).checks if row.verdict == "caution"}
    assert {note for notes in each for note in notes} <= cautions


@pytest.mark.parametrize(
    ("name", "check"),
    [
        ("gentle-event-only", "Pressure rise"),
        ("idle-emergency", "Overspeed (emergency)"),
        ("brook-behind-a-shut-gate", "Freeboard"),
        ("leak-behind-a-shut-gate", "Water over the floor"),
        ("pump-runs-away-late", "Overspeed"),
        ("pump-trip-under-a-ridge", "Pressure at the crown"),
        ("throttled-intake", "Pressure at the crown"),
        ("load-case-with-no-tank", "Load cases"),
        ("long-link", "Link to"),
        ("late-beat", "Pressure rating"),
        ("late-stroke", "Pressure rise"),
    ],
)
def test_a_fault_that_its_own_runs_disguise_gets_no_pass(name, check):
    assert any(
        row.name.startswith(check) for row in headrace.check_design(case(f"disguised/{name}")).obstacles
    )
