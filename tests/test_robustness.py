"""Whatever goes in, a finite result or a refusal comes out."""

import contextlib
import copy
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import headrace
from headrace.examples import example_text
from headrace.plant.resolve import resolve
from headrace.project.file import LARGEST_FILE_BYTES, from_data, read_toml
from headrace.project.model import Project
from headrace.project.paths import place_of
from headrace.project.schema import Spec, child
from plants import MISSING, SLOW_ANALYSES, any_plant, assert_finite, sound_plant, try_plant
from support import ROOT, faults_of, load_case, variant

EVERYTHING = read_toml((ROOT / "tests" / "compatibility" / "format-1.toml").read_bytes())
ODD_VALUES = [
    0,
    -1,
    1e308,
    10**400,
    math.nan,
    math.inf,
    "",
    "x",
    "worst",
    True,
    [],
    [[]],
    [[1]],
    [1, 2],
    {},
    {"kind": []},
    [{}],
]


# A wild plant may be refused only for a cause in the plant itself.
FAIR_CAUSES = (
    "more than the gross head",
    "loses over a third of the head",
    "has no steady state",
    "no runner on these curves",
    "leaves its curves",
    "under an air cushion",
    "is as wide as the chamber around it",
)


@pytest.mark.parametrize("seed", range(3))
def test_a_sound_plant_gets_an_answer_from_every_analysis(seed):
    assert try_plant(sound_plant(seed), seed)[1] == {}


@pytest.mark.parametrize("seed", range(20, 40))
def test_a_wild_plant_is_answered_unless_it_cannot_work(seed):
    project = any_plant(seed)
    refusals = try_plant(project, seed, leaving_out=() if seed in (21, 27, 30, 33, 36) else SLOW_ANALYSES)[1]
    for name, reason in refusals.items():
        if reason.startswith(MISSING):
            assert not place_of(project, reason.removeprefix(MISSING)).value, name
        else:
            assert any(cause in reason for cause in FAIR_CAUSES), (name, reason)
    if not project.machines and loss_over_head(project) < 0.2:
        assert not {"design_conditions", "simulate_surge", "check_design"} & refusals.keys()


def loss_over_head(project):
    """At the peak flow, with every pipe in series and rough; more than the plant can lose."""
    with contextlib.suppress(headrace.InputError):
        plant = resolve(project)
        resistance = max(plant.waterway.friction_ends) * sum(pipe.resistance for pipe in plant.waterway.pipes)
        return resistance * plant.peak_flow**2 / plant.waterway.gross_head
    return math.inf


def places(data, spec, path=()):
    for key, value in (
        data.items() if isinstance(data, dict) else enumerate(data[:3]) if isinstance(data, list) else ()
    ):
        inner = child(spec, data, key) if spec else None
        yield (*path, key), inner
        yield from places(value, inner, (*path, key))


PLACES = list(places(EVERYTHING, Spec("section", sections=(Project,))))


def with_value(path, value):
    data = place = copy.deepcopy(EVERYTHING)
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = value
    return data


@settings(max_examples=1500)
@given(st.sampled_from(PLACES), st.sampled_from(ODD_VALUES))
def test_any_value_at_any_key_is_taken_or_refused(place, value):
    with contextlib.suppress(headrace.InputError):
        project = from_data(with_value(place[0], value))
        assert headrace.loads(headrace.dumps(project)) == project


@settings(max_examples=300)
@given(
    st.lists(
        st.tuples(st.integers(0, 2000), st.integers(0, 20), st.binary(max_size=5)), min_size=1, max_size=4
    )
)
def test_a_damaged_project_file_is_read_or_refused(damage):
    content = bytearray(example_text("enomoto").encode())
    for at, length, insert in damage:
        content[at : at + length] = insert
    with contextlib.suppress(headrace.InputError):
        assert headrace.loads(bytes(content)).pipes


BOUNDED = [(path, spec) for path, spec in PLACES if spec and spec.kind == "number" and spec.least is not None]


@pytest.mark.parametrize(("path", "spec"), BOUNDED, ids=[".".join(map(str, path)) for path, _ in BOUNDED])
def test_every_bound_from_both_sides(path, spec):
    for bound, outward in ((spec.least, -1), (spec.most, 1)):
        beyond = bound + outward if spec.whole else math.nextafter(bound, outward * math.inf)
        assert ".".join(map(str, path)) in faults_of(
            lambda beyond=beyond: from_data(with_value(path, beyond))
        )
        # The checks price the design too, so the slow sizing is only for the keys that it alone reads.
        priced = path[0] in ("economics", "river", "sizing", "station")
        for analysis in ("design_conditions", "size_conduit" if priced else "simulate_surge", "check_design"):
            with contextlib.suppress(headrace.InputError):
                assert_finite(getattr(headrace, analysis)(from_data(with_value(path, bound))))


def test_the_longest_run_and_the_largest_file():
    found = headrace.simulate_surge(variant("neck", {"load_cases": [load_case(50, 0, duration_s=86_400)]}))
    assert found.cases["case"].series.time_s.iloc[-1] == pytest.approx(86_400)
    text = example_text("akimoto").ljust(LARGEST_FILE_BYTES)
    assert headrace.loads(text) == headrace.example("akimoto")
    assert "5 MB" in faults_of(lambda: headrace.loads(text + " "))[""]
