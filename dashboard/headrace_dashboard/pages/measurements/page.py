"""The page's answer, and each record over its run."""

import htpy as h

from headrace.project.measurements import VALUE_COLUMNS
from headrace.studies.measurements.overlay import Overlay
from headrace.studies.measurements.swing import Swing
from headrace_dashboard.components.view import Answer, Headline, Page, Panel, Scene
from headrace_dashboard.components.widgets import button, buttons, picker, remark
from headrace_dashboard.figures.measurements import misfit_chart, overlay_chart
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.measurements import fitting, inputs


def _shown(scene: Scene) -> tuple[str, Overlay] | None:
    found = analyses.overlays(scene.project)
    if not found:
        return None
    name = scene.chosen("measurement", found)
    return name, found[name]


def _swing_headlines(measured: Swing | None, computed: Swing | None) -> list[Headline]:
    if measured is None:
        return [Headline("Measured period", None, "s", "no clear swing after the last stroke")]
    period = f"computed {computed.period_s:.4g} s" if computed else "the run has no clear swing"
    decay = f"a swing over the last; computed {computed.decay:.2f}" if computed else "a swing over the last"
    return [
        Headline("Measured period", measured.period_s, "s", period),
        Headline("Measured decay", measured.decay, "", decay),
    ]


def answer(scene: Scene) -> Answer:
    shown = _shown(scene)
    if shown is None:
        if any(each.drives for each in scene.project.measurements):
            return Answer("A record drives a run. Add another, to compare with what that run gives.")
        return Answer(
            "Lay a logger's record, or another program's output, over a run to see how well they agree."
        )
    name, overlay = shown
    measurement = next(each for each in scene.project.measurements if each.name == name)
    unit = VALUE_COLUMNS[measurement.quantity].unit or "%"
    share = ""
    if overlay.measured_range:
        share = f", or {100 * (overlay.rms / overlay.measured_range):.1f} % of its range"
    sentence = [
        "The run ",
        h.code[measurement.run],
        " misses ",
        h.code[name],
        f" by {scene.show(overlay.rms, unit)} rms{share}.",
    ]
    lines = [
        Headline("Rms misfit", overlay.rms, unit, f"{measurement.quantity} at {measurement.node}"),
        Headline("Mean misfit", overlay.mean_misfit, unit, "computed less measured"),
    ]
    return Answer(sentence, [*lines, *_swing_headlines(overlay.measured_swing, overlay.computed_swing)])


def _record_panels(scene: Scene, name: str, fitted: Overlay | None = None) -> list[Panel]:
    found = analyses.overlays(scene.project)
    quantity = next(each.quantity for each in scene.project.measurements if each.name == name)
    overlay = overlay_chart(found[name], VALUE_COLUMNS[quantity], fitted)
    misfit = misfit_chart(found[name], VALUE_COLUMNS[quantity], fitted)
    records = len(found) > 1 and picker("Measurement", "measurement", found, name)
    return [
        Panel("Measured and computed", overlay, width=8, controls=records, short=True, subject=name),
        Panel("Misfit", misfit, width=4, short=True, subject=name),
    ]


def record_tab(scene: Scene) -> list[Panel]:
    shown = _shown(scene)
    if shown is None:
        words = remark(
            "A file of level, head, pressure, flow, opening or speed will do, with seconds or clock times. "
            "Upload one on the left, or look at a made-up test first."
        )
        return [
            Panel(
                "No record to compare yet",
                body=[words, buttons(button("Open the example", "open_example", name="commissioning"))],
            )
        ]
    if scene.session.printing:
        return [panel for name in analyses.overlays(scene.project) for panel in _record_panels(scene, name)]
    name, _ = shown
    fit = fitting.finished_fit(scene)
    fitted = analyses.overlays(fit).get(name) if fit else None
    return [*_record_panels(scene, name, fitted), fitting.fit_panel(scene)]


PAGE = Page(
    "/measurements",
    "Measurements",
    answer,
    {"Record": record_tab},
    inputs.sidebar,
    sections=("measurements", "fit"),
    actions=inputs.ACTIONS,
    jobs=fitting.JOBS,
)
