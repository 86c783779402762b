"""Running a fit, and adopting what it finds."""

from collections.abc import Iterator, Sequence
from typing import Any, TypedDict

import htpy as h

from headrace.edits.tanks import tidy
from headrace.project.model import Project
from headrace.project.paths import place_of
from headrace.results import plain
from headrace.studies.measurements.fit import ROUNDS, Fitting
from headrace_dashboard.components.described import key_label
from headrace_dashboard.components.jobs import Progress, progress
from headrace_dashboard.components.view import Job, Panel, Scene
from headrace_dashboard.components.widgets import button, remark, table
from headrace_dashboard.units import figures


class _Fitted(TypedDict):
    """What this page reads of a FitResult, which a job holds as JSON."""

    keys: list[str]
    starting_values: list[float]
    values: list[float]
    uncertainties: list[float | None]
    notes: list[str]


def _step(project: Project, parts: Sequence[Any], subject: str) -> Any:
    fitting = Fitting(project)
    state = fitting.next_round(parts[-1] if parts else None)
    if state["round"] == ROUNDS:
        return state | {"result": plain(fitting.result(state))}
    return state


JOBS = {"fit": Job(lambda project: ROUNDS, _step)}


def _work(scene: Scene) -> Progress:
    return progress(scene, "fit", "Fit", scene.project)


def _values(result: _Fitted) -> dict[str, float]:
    return {
        key: tidy(value, 7 if abs(value) > 100 else 5)
        for key, value in zip(result["keys"], result["values"], strict=True)
    }


def finished_fit(scene: Scene) -> Project | None:
    """The project with the fitted values, once there are any."""
    work = _work(scene)
    return scene.project.with_values(_values(work.parts[-1]["result"])) if work.done else None


def _rows(scene: Scene, result: _Fitted) -> Iterator[list[str]]:
    project, units = scene.project, scene.units
    inputs = zip(
        result["keys"], result["starting_values"], result["values"], result["uncertainties"], strict=True
    )
    for key, designed, fitted, error in inputs:
        unit = place_of(project, key).spec.unit
        yield [
            units.title(key_label(project, key), unit),
            figures(units.from_si(designed, unit), 5),
            figures(units.from_si(fitted, unit), 5),
            "unbounded" if error is None else f"± {figures(units.from_si(error, unit), 2)}",
        ]


def fit_panel(scene: Scene) -> Panel:
    project = scene.project
    work = _work(scene)
    if not (project.fit and project.fit.keys):
        return Panel("Fit", body=remark("Tick the inputs to fit, on the left."))
    if not work.done:
        inputs = ", ".join(key_label(project, key) for key in project.fit.keys)
        return Panel("Fit", body=remark(f"Least squares will adjust: {inputs}."), controls=work.controls)
    result: _Fitted = work.parts[-1]["result"]
    paths = [[place_of(project, key).path, value] for key, value in _values(result).items()]
    adopt = button(
        "Use these values", "set_values", "primary", values=paths, message="The design has the fitted values."
    )
    body: list[h.Node] = [
        table(["Input", "As designed", "Fitted", "Standard error"], _rows(scene, result), numeric=(1, 2, 3)),
        [h.p(".notes")[note] for note in result["notes"]],
        remark("The errors are those of the record's scatter. They know nothing of what the model lacks."),
    ]
    return Panel("Fit", body=body, controls=adopt)
