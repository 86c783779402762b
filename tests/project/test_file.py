import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import headrace
from headrace.examples import example_names, example_text
from support import case_data, faults_of, variant

TEXT = example_text("enomoto")


@pytest.mark.parametrize("name", example_names())
def test_examples_survive_a_round_trip(name, tmp_path):
    project = headrace.example(name)
    headrace.save(project, tmp_path / "plant.toml")
    assert headrace.load(tmp_path / "plant.toml") == project


@given(
    st.text(min_size=1, max_size=60),
    st.floats(1, 1e5),
    st.lists(st.floats(1e-3, 1e6), min_size=1, max_size=5),
)
def test_any_name_and_number_survive_a_round_trip(name, length, areas):
    shape = {"kind": "table", "level_m_area_m2": [[100 + row, area] for row, area in enumerate(areas)]}
    project = variant("enomoto-uniform", {"name": name, "pipes.0.length_m": length, "tank.shape": shape})
    assert headrace.loads(headrace.dumps(project).encode()) == project


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_reads_what_windows_saves(encoding, newline):
    assert headrace.loads(TEXT.replace("\n", newline).encode(encoding)) == headrace.example()


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"pipes.0.length_m": -3}, "pipes.0.length_m", "greater than zero"),
        ({"pipes.0.length_m": math.nan}, "pipes.0.length_m", "finite"),
        ({"pipes.0.length_m": "3000"}, "pipes.0.length_m", "a number"),
        ({"pipes.0.length_m": True}, "pipes.0.length_m", "a number"),
        ({"pipes.0.lenght_m": 3}, "pipes.0.lenght_m", '"length_m"'),
        ({"tank.shape.aera_m2": 3}, "tank.shape.aera_m2", '"area_m2"'),
        ({"tank.shape.kind": "round"}, "tank.shape.kind", '"tapered"'),
        ({"pipes.0.diameter_m": 3}, "pipes.0.diameter_m", "only one"),
        ({"pipes.1.to": "staton"}, "pipes.1.to", '"station"'),
        ({"pipes.0.friction": {"head_m": 1}}, "pipes.0.friction.at_flow_m3s", "missing"),
        ({"reservoir.low_level_m": 130}, "reservoir.low_level_m", "above the full"),
        ({"tailwater.level_m": 115}, "reservoir.low_level_m", "above the tailwater"),
        ({"station.load_factor_dry": 50}, "station.load_factor_dry", "percentage"),
        ({"format": 2}, "format", "newer"),
        (
            {"load_cases": [{"name": "x", "initial_flow_m3s": 1, "duration_s": 1e9}]},
            "load_cases.0.duration_s",
            "86400",
        ),
        (
            {"tank.shape": {"kind": "table", "level_m_area_m2": [[2, 1], [1, 1]]}},
            "tank.shape.level_m_area_m2",
            "order",
        ),
        (
            {"tank.air_cushion": {"water_level_m": 9, "roof_level_m": 9}},
            "tank.air_cushion.roof_level_m",
            "no air",
        ),
    ],
)
def test_a_fault_names_its_key_and_cause(changes, key, words):
    assert words in faults_of(lambda: variant("enomoto-uniform", changes))[key]


def test_every_fault_is_reported_at_once():
    changes = {"pipes.0.length_m": -3, "reservoir.low_level_m": 130, "pipes.1.to": "nowhere"}
    assert set(faults_of(lambda: variant("enomoto-uniform", changes))) == set(changes)


def test_a_crest_under_its_floor_is_refused():
    key = "tank.chambers.0.weir.crest_level_m"
    assert "under the chamber's floor" in faults_of(lambda: variant("differential", {key: 80}))[key]


def test_broken_toml_names_its_line():
    assert "line 2" in faults_of(lambda: headrace.loads("format = 1\nname = \n"))[""]


def test_a_dead_end_is_allowed_once_listed():
    pipes = [
        *case_data("neck")["pipes"],
        {"name": "adit", "from": "tank", "to": "plug", "length_m": 9, "area_m2": 4},
    ]
    assert "nowhere" in faults_of(lambda: variant("neck", {"pipes": pipes}))["pipes.1.to"]
    assert "plug" in variant("neck", {"pipes": pipes, "dead_ends": ["plug"]}).nodes


@pytest.mark.parametrize(
    ("analysis", "section"),
    [("design_conditions", "station"), ("size_conduit", "economics"), ("choose_taper", "taper")],
)
def test_a_missing_section_says_what_to_add(analysis, section):
    assert f"add [{section}]" in faults_of(lambda: getattr(headrace, analysis)(variant("neck", {})))[section]
