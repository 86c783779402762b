"""What a script or a notebook sees of each result."""

import contextlib
import inspect
import pickle
import runpy

import pytest
from scipy.stats import norm

import headrace
from headrace_dashboard.components.view import scene_of
from headrace_dashboard.editing.session import Session
from headrace_dashboard.pages.whatif.results import results_with
from support import CASES, ROOT, case, faults_of, load_case

TODAY = headrace.example("enomoto-today").with_values({"uncertainty.runs": 200})
PROJECTS = {"size_siphon": "utsumi", "fit_measurements": "commissioning"}
ANALYSES = [
    name
    for name in headrace.__all__
    if inspect.isfunction(function := getattr(headrace, name))
    and name not in ("dumps", "save", "solve", "sweep")
    and "project" in inspect.signature(function).parameters
]


@pytest.mark.parametrize("name", [*ANALYSES, "read_record"])
def test_every_result_has_a_short_text_a_table_a_summary_and_figures(name):
    given = headrace.example(PROJECTS[name]) if name in PROJECTS else TODAY
    given = {"size_tank": case("sizing"), "read_record": b"date,flow (m3/s)\n2020-01-01,3\n2020-01-02,5"}.get(
        name, given
    )
    result = getattr(headrace, name)(given)
    lines = repr(result).splitlines()
    assert lines[0] == type(result).__name__
    assert 1 < len(lines) < 30
    assert max(map(len, lines)) < 110
    assert "<table" in result._repr_html_()
    assert result.summary().size > 3
    figures = result.figures(units="us")
    assert figures
    assert all(len(figure.data[0].x) for figure in figures.values())


def test_a_figure_holds_the_picked_case_in_the_readers_units():
    surge = headrace.simulate_surge(case("enomoto-uniform"))
    levels = pickle.loads(pickle.dumps(surge)).figures(units="us", case="rejection")[
        "Levels: N3, load rejection"
    ]
    assert max(levels.data[0].y) == pytest.approx(141.8025 / 0.3048, abs=0.1)  # the independent solver's
    assert surge.summary().loc[("tank", "rejection"), "highest_level_m"] == pytest.approx(141.8025, abs=0.01)
    assert "rejection" in faults_of(lambda: surge.figures(case="rejektion"))["case"]


def test_names_stay_text_in_a_notebook():
    project = headrace.example("akimoto").with_values({"load_cases.0.name": "<img src=x>"})
    assert "<img" not in headrace.simulate_surge(project)._repr_html_()


def test_the_envelope_has_joukowskys_head():
    project = case("joukowsky")
    pipe, found = project.pipes[0], headrace.find_envelope(project)
    rise = (
        pipe.wave_speed_m_s
        * project.nozzles[0].flow_m3s
        / (project.gravity_m_s2 * 3.141592653589793 / 4 * pipe.bore_m**2)
    )
    assert found.envelope(pipe.name)["highest_head_m"].max() == pytest.approx(
        project.reservoir.full_level_m + rise, rel=1e-3
    )


def test_the_chance_of_passing_a_limit_is_the_normal_tail():
    """With no friction the rise goes as the flow, which alone is uncertain here."""
    project = headrace.load(CASES / "akimoto-frictionless.toml")
    level = project.reservoir.full_level_m
    rise = headrace.simulate_surge(project).highest_level_m - level
    spreads = {"flow": 0.098, "tank_area": 0, "reservoir_level_m": 0, "load_factor": 0, "runs": 2000}
    found = headrace.run_monte_carlo(
        project.with_values({"uncertainty": spreads, "limits.highest_level_m": level + 1.05 * rise})
    )
    assert found.chance == 1  # with no friction, every one of the plants is unstable
    assert found.chances["Over the highest allowed level"].found == pytest.approx(
        (norm.sf(1) - norm.sf(3)) / (1 - 2 * norm.sf(3)), abs=0.003
    )


@pytest.mark.parametrize("name", headrace.__all__)
def test_every_public_function_is_documented_with_an_example(name):
    thing = getattr(headrace, name)
    if inspect.isfunction(thing):
        assert all(
            word in thing.__doc__ for word in ("Parameters", ">>>", *inspect.signature(thing).parameters)
        )
    else:
        assert thing.__doc__


def test_the_worked_script_ends_with_a_tapered_tank_that_passes(tmp_path):
    with contextlib.chdir(tmp_path):
        runpy.run_path(str(ROOT / "examples" / "choose_a_tank.py"))
    project = headrace.load(tmp_path / "tapered.toml")
    assert (project.tank.shape.kind, project.tank.top_level_m) == ("tapered", 143)
    assert headrace.check_design(project).passed
    assert (tmp_path / "levels.html").exists()


@pytest.mark.parametrize("name", [*ANALYSES, "dumps"])
@pytest.mark.parametrize("given", ["plant.toml", {"format": 1}])
def test_a_path_in_place_of_a_project_is_told_to_be_loaded(name, given):
    assert "headrace.load" in faults_of(lambda: getattr(headrace, name)(given))["project"]


def test_a_refused_value_of_a_sweep_has_not_passed():
    found = headrace.sweep(TODAY, "pipes.0.friction.head_m", [3.125, 200], headrace.check_design)
    assert found["passed"].tolist() == [True, False]
    assert len(found.loc[found["passed"]]) == 1


def test_in_a_sweep_a_measured_loss_follows_its_pipe_as_it_does_on_the_page():
    found = headrace.sweep(TODAY, "pipes.0.area_m2", [20, 40], headrace.design_conditions)
    gain = found["rated_net_head_m"].diff().iloc[-1]
    assert gain == pytest.approx(3.125 * (1 - 2 ** (-8 / 3)), rel=1e-4)  # by Manning
    scene = scene_of(TODAY, Session(options={"sweep source": "Surge conditions"}))
    (on_the_page,) = results_with(scene, [{"pipes.0.area_m2": 40}])
    assert on_the_page["Thoma's area"].value == found["thoma_area_low_m2"].iloc[-1]


@pytest.mark.parametrize(
    ("name", "column"),
    [
        ("find_envelope", "level.tank.highest_m"),
        ("choose_taper", "whole.saving"),
        ("run_monte_carlo", "highest_level_m.median"),
    ],
)
def test_a_sweep_gives_the_figures_that_lie_one_level_down(name, column):
    assert headrace.sweep(TODAY, "gravity_m_s2", [9.81], getattr(headrace, name))[column].notna().all()


def test_a_short_duration_changes_no_taper_and_no_chance():
    """The rise to 141.8 m takes about 70 s."""
    values = {"station.load_factor_wet": None, "station.load_factor_dry": None, "taper.cases": None}
    whole = TODAY.with_values(values | {"load_cases": [load_case(50, 0)], "limits.highest_level_m": 138})
    short = whole.with_values({"load_cases.0.duration_s": 20})
    assert headrace.choose_taper(short).k1_per_m == headrace.choose_taper(whole).k1_per_m
    assert headrace.run_monte_carlo(short).chance > 0.99


def test_the_chances_count_the_freeboard_and_name_what_fails_already():
    found = headrace.run_monte_carlo(
        TODAY.with_values({"limits.freeboard_m": 4, "limits.stability_margin": 3})
    )
    assert found.chances["Into the freeboard"].found > 0.99  # the top is 1.2 m over the surge
    assert "Stability" in found.notes[0]
    assert "Note: The design fails as it stands" in repr(found)
