"""A result against one input, or as a map over two."""

from collections.abc import Sequence

import numpy as np

from headrace.results import Floats
from headrace_dashboard.figures.chart import BAD, DESIGN, GOOD, INK, MUTED, Axis, Chart, Field, Line, Mark

_VERDICTS = {
    "pass": ("Passes", GOOD),
    "fail": ("Fails", BAD),
    "incomplete": ("Incomplete", MUTED),
    "refused": ("Cannot be run", MUTED),
}
_ADOPT = {"do": "adopt_swept"}


def _verdict_points(xs: Floats, ys: Floats, verdicts: Sequence[str]) -> list[Line]:
    lines = []
    for verdict, (name, colour) in _VERDICTS.items():
        own = (np.array(verdicts) == verdict) & np.isfinite(ys)
        if own.any():
            lines.append(Line(name, xs[own], ys[own], colour, "points" if verdict == "pass" else "crosses"))
    return lines


def sweep_chart(
    axes: tuple[Axis, Axis],
    xs: Floats,
    ys: Floats,
    limits: Floats,
    verdicts: Sequence[str],
    passing: Sequence[tuple[float, float]],
    now: float | None,
) -> Chart:
    lines = [Line(axes[1].title, xs, ys, DESIGN)]
    if np.isfinite(limits).any():
        lines.append(Line("Limit", xs, limits, BAD, "dash"))
    marks = [
        Mark("x", low, "The design passes" if len(passing) == 1 else "Passes", GOOD, until=high)
        for low, high in passing
    ]
    if now is not None and xs[0] <= now <= xs[-1]:
        marks.append(Mark("x", now, "As designed", INK))
    return Chart(*axes, [*lines, *_verdict_points(xs, ys, verdicts)], marks, click=_ADOPT)


def sweep_map(
    axes: tuple[Axis, Axis], field: Field, verdicts: Sequence[str], now: tuple[float | None, float | None]
) -> Chart:
    xs, ys = (grid.ravel() for grid in np.meshgrid(field.x, field.y))
    marks = []
    if now[0] is not None and field.x[0] <= now[0] <= field.x[-1]:
        marks.append(Mark("x", now[0], "As designed", INK))
    if now[1] is not None and field.y[0] <= now[1] <= field.y[-1]:
        marks.append(Mark("y", now[1], "", INK))
    return Chart(*axes, _verdict_points(xs, ys, verdicts), marks, map=field, click=_ADOPT)
