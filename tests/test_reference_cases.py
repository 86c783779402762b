import tomllib

import pytest

import headrace
from headrace.results import plain
from support import CASES

RUNS = tomllib.loads((CASES / "expected.toml").read_text(encoding="utf-8"))["runs"]
FUNCTIONS = {
    "conditions": "design_conditions",
    "surge": "simulate_surge",
    "taper": "choose_taper",
    "economics": "size_conduit",
    "hammer": "simulate_hammer",
}


@pytest.mark.parametrize("run", RUNS, ids=lambda run: f"{run['command']}-{run['file']}")
def test_matches_published_exact_and_independent_values(run):
    result = plain(getattr(headrace, FUNCTIONS[run["command"]])(headrace.load(CASES / run["file"])))
    for expected in run["expect"]:
        found = result
        for key in expected["key"].split("."):
            found = found[key]
        wanted = (
            pytest.approx(expected["value"], abs=expected["within"])
            if "within" in expected
            else expected["value"]
        )
        assert found == wanted, expected["key"]
