"""The one list of load cases, and the one set of criteria."""

import ast
import re

import pytest

import headrace
from headrace.results import plain
from support import ROOT, case

PLANT = case("plants/one-tank")


@pytest.mark.parametrize(
    "project", [PLANT, case("plants/tailrace-tank"), case("heavy"), case("enomoto-hammer")]
)
def test_each_load_case_has_its_own_number_and_each_check_its_own_id(project):
    found = plain(headrace.check_design(project))
    letters = {"normal": "N", "emergency": "E", "exceptional": "X"}
    numbers = [run["number"] for run in found["runs"].values()]
    assert len(set(numbers)) == len(numbers)
    assert all(
        re.fullmatch(letters[run["load_class"]] + r"\d+", run["number"]) for run in found["runs"].values()
    )
    ids = [check["id"] for check in found["checks"]]
    assert len(set(ids)) == len(ids)
    assert all(ids)


def test_a_case_that_is_switched_off_is_not_run_and_the_verdict_says_so():
    before = headrace.check_design(PLANT)
    governing = before.envelope.tanks["tank"].lowest_run
    after = headrace.check_design(PLANT.with_values({"station.switched_off": [governing]}))
    assert after.envelope.tanks["tank"].lowest_m > before.envelope.tanks["tank"].lowest_m
    assert {name: run.number for name, run in after.runs.items()} == {
        name: run.number for name, run in before.runs.items() if name != governing
    }
    assert after.switched_off == (before.runs[governing].number,)
    assert next(check.verdict for check in after.checks if check.id == "switched_off") == "caution"


def test_a_steady_state_cannot_be_switched_off():
    found = headrace.check_design(PLANT.with_values({"station.switched_off": ["steady at full level"]}))
    assert ("steady at full level" in found.runs, found.switched_off) == (True, ())


def test_only_the_criteria_read_a_projects_limits():
    """The import contract cannot see an attribute."""
    library = ROOT / "core" / "headrace"
    readers = [
        path.relative_to(library).as_posix()
        for folder in ("solvers", "verdict", "studies")
        for path in (library / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Attribute) and node.attr in ("limits", "model_fields_set")
    ]
    assert readers == []
