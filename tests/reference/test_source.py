"""The reference is a source for the converged values in expected.toml, and owes nothing to the library."""

import ast
import tomllib
from pathlib import Path

import pytest

from reference import economics, hammer, surge

HERE = Path(__file__).parent
CASES = HERE.parent / "cases"

# The rest need what the reference lacks: branches, a neck, a machine's curves or generated load cases.
FILES = {
    "surge": [
        "air-cushion",
        "akimoto-friction",
        "akimoto-frictionless",
        "differential",
        "enomoto-chamber-tapered",
        "enomoto-chamber-uniform",
        "enomoto-tapered-003",
        "enomoto-tapered-004",
        "enomoto-tapered-006",
        "enomoto-tapered-01",
        "gallery-and-spillway",
        "jsce-orifice",
        "lower-chamber",
        "throttled",
        "utsumi-split",
    ],
    "hammer": ["enomoto-hammer", "inline-valve", "joukowsky", "speed-pipe", "wylie-streeter"],
    "economics": ["enomoto-free-flow", "enomoto-pressure"],
}
# Nor does it search for the worst moment.
WORST_TIMED = ("cases.accept then reject.", "cases.reject then accept.")


def read(name):
    return tomllib.loads((CASES / f"{name}.toml").read_text(encoding="utf-8"))


def converged_values(command, name):
    return [
        value
        for run in read("expected")["runs"]
        if (run["command"], run["file"]) == (command, f"{name}.toml")
        for value in run["expect"]
        if value["source"] == "converged" and not value["key"].startswith(WORST_TIMED)
    ]


def has_fixed_times(case):
    return all(step["at_s"] != "worst" for step in case["steps"])


def solve(command, plant):
    if command == "surge":
        cases = filter(has_fixed_times, plant["load_cases"])
        return {"cases": {case["name"]: surge.simulate(plant, case) for case in cases}}
    if command == "hammer":
        return {"events": {event["name"]: hammer.simulate(plant, event) for event in plant["events"]}}
    return economics.cheapest(plant)


@pytest.mark.parametrize(
    ("command", "name"), [(command, name) for command in FILES for name in FILES[command]]
)
def test_the_reference_gives_the_converged_values(command, name):
    result = solve(command, read(name))
    values = converged_values(command, name)
    assert values
    for expected in values:
        found = result
        for key in expected["key"].split("."):
            found = found[key]
        assert found == pytest.approx(expected["value"], abs=expected["within"]), expected["key"]


def imported_packages(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        if isinstance(node, ast.ImportFrom):
            yield node.module.split(".")[0]


def test_the_reference_shares_no_code_with_the_library():
    modules = set(HERE.glob("*.py")) - set(HERE.glob("test_*.py"))
    packages = {package for module in modules for package in imported_packages(module)}
    assert packages <= {"itertools", "math", "random", "numpy", "scipy", "reference"}
