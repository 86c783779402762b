"""A chart's data as rows, and as CSV."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from headrace_dashboard.figures.chart import Chart
from headrace_dashboard.units import Units


def chart_rows(chart: Chart, units: Units) -> Iterator[list[str | float]]:
    """Headings, then every point of every line, unthinned."""
    x_unit, y_unit = chart.x.unit, chart.y.unit
    axes = [units.title(chart.x.title, x_unit), units.title(chart.y.title, y_unit)]
    if field := chart.map:
        yield [*axes, units.title(field.quantity.title, field.quantity.unit)]
        for (row, column), value in np.ndenumerate(units.from_si(field.values, field.quantity.unit)):
            point = [
                units.from_si(float(field.x[column]), x_unit),
                units.from_si(float(field.y[row]), y_unit),
            ]
            yield [*point, float(value) if math.isfinite(value) else ""]
        return
    yield ["Series", *axes]
    for line in chart.lines:
        xs = units.from_si(np.array(line.x, dtype=float, ndmin=1), x_unit)
        ys = units.from_si(np.array(line.y, dtype=float, ndmin=1), y_unit)
        for index, (x, y) in enumerate(zip(xs.tolist(), ys.tolist(), strict=True)):
            if math.isfinite(x + y):
                yield [f"{line.name}: {line.labels[index]}" if line.labels else line.name, x, y]


def _cell(value: str | float) -> str:
    if not isinstance(value, str):
        return f"{value:.10g}"
    return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value  # or Excel would run it


def csv_file(rows: Iterable[Sequence[str | float]]) -> bytes:
    """UTF-8 with a byte-order mark, which Excel needs in order to see that it is UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")
