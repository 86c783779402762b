"""Charts of water hammer."""

from collections.abc import Mapping

import numpy as np

from headrace.plant.machines import by_opening
from headrace.plant.parts import node_name
from headrace.plant.places import places
from headrace.plant.waterway import Waterway
from headrace.project.schema import specs
from headrace.project.transients import Machine
from headrace.results import Columns
from headrace.solvers.elastic.hand_check import HandCheck
from headrace.solvers.elastic.result import EventResult
from headrace_dashboard.figures.chart import (
    BAD,
    DESIGN,
    GOOD,
    INK,
    MUTED,
    OTHER,
    Axis,
    Chart,
    Line,
    Mark,
    Style,
    broken,
)
from headrace_dashboard.figures.surge import TIME
from headrace_dashboard.figures.waterway import CHAINAGE, node_marks

HEAD = Axis("Head", "m")


def time_chart(
    found: EventResult, node: str, axis: Axis, quantities: dict[str, str], marks: list[Mark] | None = None
) -> Chart:
    """Those of a node's quantities that it has, against time."""
    present = {
        name: found.samples[f"{node}.{key}"]
        for key, name in quantities.items()
        if f"{node}.{key}" in found.samples
    }
    lines = [
        Line(name, found.samples["time_s"], values, shade, "thin", ghost=shade == DESIGN)
        for (name, values), shade in zip(present.items(), (DESIGN, GOOD, OTHER), strict=False)
    ]
    return Chart(TIME, axis, lines, marks or [])


def head_chart(found: EventResult, node: str, check: HandCheck | None) -> Chart:
    """The head at a node, with Joukowsky's rise where the wave comes near it."""
    own = found.nodes[node]
    marks = [
        Mark("y", own.highest_head_m, "Highest", INK, quoted=True),
        Mark("y", own.lowest_head_m, "Lowest", INK, quoted=True),
    ]
    if check:
        marks.append(Mark("x", check.return_time_s, "2L/a", MUTED))
        if check.joukowsky_rise_m < 2 * (own.highest_head_m - own.initial_head_m):
            marks.append(Mark("y", own.initial_head_m + check.joukowsky_rise_m, "Joukowsky", OTHER))
    return time_chart(
        found,
        node,
        HEAD,
        {"head_m": "Head", "outlet_head_m": "At the outlet", "level_m": "Water level"},
        marks,
    )


def along_pipes(
    waterway: Waterway, envelopes: Mapping[str, Columns], key: str
) -> tuple[list[float], list[float]]:
    """One column of the pipes' envelopes against the distance along the waterway, as a line with breaks."""
    along = places(waterway)
    xs, ys = [], []
    for pipe in waterway.pipes:
        envelope = envelopes.get(pipe.name, {})
        if key in envelope:
            ends = [along[node_name(pipe.start)], along[node_name(pipe.end)]]
            xs.append(np.interp(envelope["distance_m"], [0, pipe.length], ends).tolist())
            ys.append(envelope[key].tolist())
    return broken(xs), broken(ys)


def envelope_chart(waterway: Waterway, envelopes: Mapping[str, Columns]) -> Chart:
    """The highest and lowest head along the waterway, over the pipes and their vapour line."""
    styles: dict[str, tuple[str, str, Style]] = {
        "highest_head_m": ("Highest", DESIGN, "solid"),
        "initial_head_m": ("Steady", MUTED, "dash"),
        "lowest_head_m": ("Lowest", GOOD, "solid"),
        "elevation_m": ("Pipe", INK, "wall"),
        "vapour_head_m": ("Vapour", BAD, "dot"),
    }
    lines = []
    for key, (name, shade, style) in styles.items():
        xs, ys = along_pipes(waterway, envelopes, key)
        if xs:
            lines.append(Line(name, xs, ys, shade, style, ghost=style == "solid"))
    return Chart(CHAINAGE, Axis("Head and elevation", "m"), lines, node_marks(waterway, places(waterway)))


def machine_charts(machine: Machine, found: EventResult) -> list[Chart]:
    """The path of an event over the machine's two families of curves."""
    table = specs(Machine)["suter" if machine.suter else "characteristic"]
    _opening, *columns = table.columns
    titles = [column.label for column in columns]
    path = [found.samples[f"{machine.name}.{column.name}"] for column in columns]
    curves = by_opening(machine)
    charts = []
    for column in (1, 2):
        family = Line(
            "Openings",
            broken(c[:, 0].tolist() for c in curves.values()),
            broken(c[:, column].tolist() for c in curves.values()),
            MUTED,
            "thin",
        )
        lines = [
            family,
            Line("Path", path[0], path[column], ghost=True),
            Line("Start", path[0][:1], path[column][:1], OTHER, "points"),
        ]
        sizes = np.ptp(np.vstack(list(curves.values())), axis=0)
        spans = [(path[i].min() - 0.12 * sizes[i], path[i].max() + 0.12 * sizes[i]) for i in (0, column)]
        charts.append(Chart(Axis(titles[0], span=spans[0]), Axis(titles[column], span=spans[1]), lines))
    return charts


def sweep_chart(sweep: Columns, present: float, limits: dict[str, float | None]) -> Chart:
    """Pressure rise and overspeed against the time of a straight closure."""
    lines = []
    marks = [Mark("x", present, "Now", MUTED)]
    for key, name, shade in (("pressure_rise", "Pressure rise", DESIGN), ("overspeed", "Overspeed", GOOD)):
        if np.isfinite(sweep[key]).any():
            lines.append(Line(name, sweep["closing_time_s"], sweep[key], shade, ghost=True))
            if limit := limits[key]:
                marks.append(Mark("y", limit, "Limit", shade, quoted=True))
    return Chart(Axis("Closing time", "s"), Axis("Rise", "%"), lines, marks)
