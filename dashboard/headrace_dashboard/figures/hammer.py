"""Charts of water hammer."""

from collections import Counter

import numpy as np

from headrace.hammer.closing import HandCheck
from headrace.hammer.curves import by_opening
from headrace.hammer.model import VAPOUR_HEAD_M
from headrace.hammer.result import EventResult
from headrace.hydraulics.profile import chainages
from headrace.project.model import Project
from headrace.project.transients import Machine
from headrace.results import Columns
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
from headrace_dashboard.figures.waterway import CHAINAGE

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


def envelope_chart(project: Project, found: EventResult) -> Chart:
    """The highest and lowest head along the waterway, over the pipes and their vapour line."""
    places, pipes = chainages(project), [pipe for pipe in project.pipes if pipe.name in found.envelopes]

    def line(name: str, key: str, shade: str, style: Style, lift: float = 0.0) -> list[Line]:
        own = [(pipe, found.envelopes[pipe.name]) for pipe in pipes if key in found.envelopes[pipe.name]]
        xs = [
            np.interp(along["distance_m"], [0, pipe.length_m], [places[pipe.start], places[pipe.end]])
            for pipe, along in own
        ]
        ys = [(along[key] + lift).tolist() for _, along in own]
        ghost = key in ("highest_head_m", "lowest_head_m")
        return (
            [Line(name, broken(x.tolist() for x in xs), broken(ys), shade, style, ghost=ghost)] if own else []
        )

    lines = line("Highest", "highest_head_m", DESIGN, "solid") + line(
        "Steady", "initial_head_m", MUTED, "dash"
    )
    lines += line("Lowest", "lowest_head_m", GOOD, "solid") + line("Pipe", "elevation_m", INK, "wall")
    lines += line("Vapour", "elevation_m", BAD, "dot", VAPOUR_HEAD_M)
    named = {round(places[node], 3): node for node in reversed(project.nodes)}
    return Chart(
        CHAINAGE,
        Axis("Head and elevation", "m"),
        lines,
        [Mark("x", at, node, MUTED, until=at) for at, node in list(named.items())[-8:]],
    )


def machine_charts(machine: Machine, found: EventResult) -> list[Chart]:
    """The path of an event over the machine's two families of curves."""
    keys = ("x_deg", "wh", "wb") if machine.suter else ("n11_rpm", "q11_m3s", "t11_nm")
    path = [found.samples[f"{machine.name}.{key}"] for key in keys]
    titles = ("x (°)", "WH", "WB") if machine.suter else ("n11 (rpm)", "q11 (m³/s)", "t11 (N·m)")
    curves, charts = by_opening(machine), []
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
    lines, marks = [], [Mark("x", present, "Now", MUTED)]
    for key, name, shade in (("pressure_rise", "Pressure rise", DESIGN), ("overspeed", "Overspeed", GOOD)):
        if np.isfinite(sweep[key]).any():
            lines.append(Line(name, sweep["closing_time_s"], sweep[key], shade, ghost=True))
            marks += [Mark("y", limit, "Limit", shade, quoted=True)] if (limit := limits[key]) else []
    return Chart(Axis("Closing time", "s"), Axis("Rise", "%"), lines, marks)


def network_chart(project: Project) -> Chart:
    """A diagram of the nodes: a column for each step from the reservoir."""
    steps = chainages(
        project.model_copy(
            update={"pipes": tuple(p.model_copy(update={"length_m": 1.0}) for p in project.pipes)}
        )
    )
    totals, seen, rows = Counter(steps.values()), Counter[float](), {}
    for node, step in steps.items():
        rows[node] = (totals[step] - 1) / 2 - seen[step]
        seen[step] += 1
    xs, ys = (broken((place[p.start], place[p.end]) for p in project.pipes) for place in (steps, rows))
    half = max(totals.values()) / 2
    lines = [
        Line("Pipes", xs, ys, MUTED, "thin", legend=False),
        Line(
            "Node",
            list(steps.values()),
            list(rows.values()),
            DESIGN,
            "points",
            legend=False,
            labels=list(steps),
        ),
        Line(
            "Names",
            list(steps.values()),
            [row + 0.03 * half for row in rows.values()],
            INK,
            "labels",
            legend=False,
            labels=list(steps),
        ),
    ]
    return Chart(
        Axis("Steps from the reservoir", span=(-0.4, max(steps.values()) + 0.4), hidden=True),
        Axis("Row", span=(-half, half + 0.2), hidden=True),
        lines,
    )
