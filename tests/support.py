"""Plants and helpers that many tests share."""

import copy
import tomllib
from pathlib import Path

import pytest

import headrace
from headrace.project.file import from_data

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
# Enomoto's tunnel.
INERTIA, RESISTANCE = 3000 / (9.8 * 20), 3.125 / 50**2


def case_data(name):
    return tomllib.loads((CASES / f"{name}.toml").read_text(encoding="utf-8"))


def case(name):
    return headrace.load(CASES / f"{name}.toml")


def edited(data, changes):
    """A project from this data, with values set at dotted keys; None removes one."""
    data = copy.deepcopy(data)
    for key, value in changes.items():
        place, (*path, last) = data, [int(step) if step.isdigit() else step for step in key.split(".")]
        for step in path:
            place = place.setdefault(step, {}) if isinstance(place, dict) else place[step]
        if value is None:
            del place[last]
        else:
            place[last] = value
    return from_data(data)


def variant(name, changes):
    return edited(case_data(name), changes)


def load_case(start, end, over=0.0, **keys):
    return {
        "name": "case",
        "initial_flow_m3s": start,
        "steps": [{"at_s": 0, "to_flow_m3s": end, "over_s": over}],
        **keys,
    }


def faults_of(work):
    """The reasons that some work is refused for, by key."""
    with pytest.raises(headrace.InputError) as caught:
        work()
    return {fault.key: fault.reason for fault in caught.value.faults}
