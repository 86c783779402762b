"""A measurement over its run."""

import numpy as np

from headrace.io.records.table import Column
from headrace.studies.measurements.overlay import Overlay
from headrace_dashboard.figures.chart import DESIGN, GOOD, INK, MUTED, OTHER, Axis, Chart, Line, Mark
from headrace_dashboard.figures.surge import TIME


def _window(overlay: Overlay) -> list[Mark]:
    times = overlay.samples["time_s"][overlay.samples["compared"] > 0]
    is_part = len(times) < len(overlay.samples["time_s"])
    return [Mark("x", float(times[0]), "Compared", MUTED, float(times[-1]))] if is_part else []


def overlay_chart(overlay: Overlay, column: Column, fitted: Overlay | None) -> Chart:
    times = overlay.samples["time_s"]
    lines = [
        Line("Measured", times, overlay.samples["measured"], OTHER, "thin"),
        Line("As designed", times, overlay.samples["computed"], DESIGN, "thin", ghost=True),
    ]
    if fitted:
        lines.append(Line("Fitted", times, fitted.samples["computed"], GOOD, "dash"))
    return Chart(TIME, Axis(column.label, column.unit or "%"), lines, _window(overlay))


def misfit_chart(overlay: Overlay, column: Column, fitted: Overlay | None) -> Chart:
    def misfits(own: Overlay) -> np.ndarray:
        return np.asarray(own.samples["computed"] - own.samples["measured"])

    lines = [Line("As designed", overlay.samples["time_s"], misfits(overlay), DESIGN, "thin", ghost=True)]
    if fitted:
        lines.append(Line("Fitted", overlay.samples["time_s"], misfits(fitted), GOOD, "thin"))
    return Chart(
        TIME,
        Axis("Computed less measured", column.unit or "%"),
        lines,
        [Mark("y", 0.0, "", INK), *_window(overlay)],
    )
