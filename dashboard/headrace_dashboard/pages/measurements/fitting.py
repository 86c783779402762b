"""Running a fit, and adopting what it finds."""

from collections.abc import Sequence
from typing import Any

import htpy as h

from headrace.measurements.fit import ROUNDS, Fitting
from headrace.project.model import Project
from headrace.project.paths import place_of
from headrace.results import plain
from headrace.starters.tanks import tidy
from headrace_dashboard.components.described import key_label
from headrace_dashboard.components.jobs import Progress, progress
from headrace_dashboard.components.view import Job, Panel, Scene
from headrace_dashboard.components.widgets import button, remark, table
from headrace_dashboard.units import figures


def _step(project: Project, parts: Sequence[Any], subject: str) -> Any:
    fitting = Fitting(project)
    state = fitting.next_round(parts[-1] if parts else None)
    return state | ({"result": plain(fitting.result(state))} if state["round"] == ROUNDS else {})


JOBS = {"fit": Job(lambda project: ROUNDS, _step)}


def _work(scene: Scene) -> Progress:
    return progress(scene, "fit", "Fit", scene.project)


def _values(result: dict[str, Any]) -> dict[str, float]:
    return {
        key: tidy(value, 7 if abs(value) > 100 else 5)
        for key, value in zip(result["keys"], result["values"], strict=True)
    }


def finished_fit(scene: Scene) -> Project | None:
    """The project with the fitted values, once there are any."""
    work = _work(scene)
    return scene.project.with_values(_values(work.parts[-1]["result"])) if work.done else None


def fit_panel(scene: Scene) -> Panel:
    project, work = scene.project, _work(scene)
    if not (project.fit and project.fit.keys):
        return Panel("Fit", body=remark("Tick the inputs to fit, on the left."))
    if not work.done:
        inputs = ", ".join(key_label(project, key) for key in project.fit.keys)
        return Panel("Fit", body=remark(f"Least squares will adjust: {inputs}."), controls=work.controls)
    result, rows = work.parts[-1]["result"], []
    for key, *values in zip(
        *(result[each] for each in ("keys", "starting_values", "values", "uncertainties")), strict=True
    ):
        unit = place_of(project, key).spec.unit
        was, fitted, error = (value and scene.units.from_si(value, unit) for value in values)
        shown = [
            figures(was, 5),
            figures(fitted, 5),
            "unbounded" if error is None else f"± {figures(error, 2)}",
        ]
        rows.append([scene.units.title(key_label(project, key), unit), *shown])
    paths = [[place_of(project, key).path, value] for key, value in _values(result).items()]
    adopt = button(
        "Use these values", "set_values", "primary", values=paths, message="The design has the fitted values."
    )
    body: list[h.Node] = [
        table(["Input", "As designed", "Fitted", "Standard error"], rows, numeric=(1, 2, 3)),
        [h.p(".notes")[note] for note in result["notes"]],
        remark("The errors are those of the record's scatter. They know nothing of what the model lacks."),
    ]
    return Panel("Fit", body=body, controls=adopt)
