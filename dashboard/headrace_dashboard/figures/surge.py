"""Charts of levels against time, and of what governs them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from headrace.plant.criteria import SIDES, Criteria
from headrace.plant.drawdown import Drawdown
from headrace.results import Columns
from headrace.solvers.linear.stability import Stability
from headrace.solvers.rigid.akimoto import AkimotoClosure
from headrace.solvers.rigid.result import CaseResult
from headrace.solvers.runs import Run, chamber_column
from headrace.studies.conditions.load_factor import LoadFactorStudy
from headrace.studies.conditions.plants import LOAD_FACTORS
from headrace.verdict.envelope.model import Envelope
from headrace.verdict.tank_size import TankSize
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
    colour,
)
from headrace_dashboard.figures.tank import envelope_marks, extent_marks

TIME, LEVEL = Axis("Time", "s"), Axis("Level", "m")
_PAST_THE_LAST_EXTREME = 1.3  # how long the load cases are drawn, over the time of that extreme


def level_line(
    name: str, run: Columns, shade: str = DESIGN, style: Style = "solid", ghost: bool = False
) -> Line:
    """The shaft's level against time."""
    return Line(name, run["time_s"], run["level_m"], shade, style, ghost=ghost)


def run_line(
    name: str, run: Run, envelope: Envelope, node: str, shade: str = DESIGN, style: Style = "solid"
) -> Line:
    """A tank's level in a run. It passes through its extremes, which may lie between two samples."""
    trace, levels, shaft = run.traces[node], run.levels, envelope.basins(node)[0]
    times = np.append(trace["time_s"], [levels.highest_at[shaft], levels.lowest_at[shaft]])
    values = np.append(trace["level_m"], [levels.highest[shaft], levels.lowest[shaft]])
    in_order = np.argsort(times, kind="stable")
    return Line(name, times[in_order], values[in_order], shade, style, ghost=style == "solid")


def limit_marks(criteria: Criteria, node: str) -> list[Mark]:
    """A tank's allowed levels."""
    names = {"normal": "Limit", "emergency": "Emergency limit", "exceptional": "Exceptional limit"}
    limits = [limit for side in SIDES for limit in criteria.levels(node, side)]
    return [Mark("y", limit.value, names[limit.load_class], BAD, quoted=True) for limit in limits]


def all_cases_chart(size: TankSize) -> Chart:
    """Every load case's level. Those that govern are drawn heavier, and Enomoto's in a colour of their own."""
    envelope, node = size.envelope, size.node
    highest, lowest = (envelope.tank_level(side, node) for side in SIDES)
    shades = {envelope.run_to_draw(node, "lowest"): OTHER, envelope.run_to_draw(node, "highest"): DESIGN}
    lines = []
    for name, is_his, shade in (("Other load cases", False, MUTED), ("Enomoto's load cases", True, GOOD)):
        runs = [run for run in envelope.runs if run.traces and (run.case.origin == "enomoto") == is_his]
        own = [
            run_line(run.case.label, run, envelope, node, shade, "thin") for run in runs if run not in shades
        ]
        lines += [replace(line, legend=False) for line in own]
        if own:  # one entry in the legend stands for them all
            lines.append(Line(name, [0.0], [np.nan], shade, "thin"))
    lines += [run_line(run.case.label, run, envelope, node, shade) for run, shade in reversed(shades.items())]
    governing = (highest, lowest)
    times, levels = [found.at for found in governing], [found.value for found in governing]
    lines.append(
        Line("Governs", times, levels, INK, "points", labels=[found.case.label for found in governing])
    )
    last_sample = max(float(run.traces[node]["time_s"][-1]) for run in shades)
    until = min(max(_PAST_THE_LAST_EXTREME * max(times), 0.5 * last_sample), last_sample)
    marks = envelope_marks(size, INK) + limit_marks(size.criteria, node)
    return Chart(replace(TIME, span=(0, max(until, *times, 1e-3))), LEVEL, lines, marks)


def surfaces_chart(size: TankSize, run: Run, uniform: Line | None, now: float) -> Chart:
    """Each free surface and the head at the foot, in one run."""
    tank, trace = size.design, run.traces[size.node]
    lines = [run_line("Shaft" if tank.chambers else "This tank", run, size.envelope, size.node)]
    for index, chamber in enumerate(tank.chambers):
        lines.append(
            Line(chamber.name, trace["time_s"], trace[chamber_column(chamber.name)], colour(2 + index % 3))
        )
    if tank.throttle or tank.neck or tank.air_cushion:
        lines.append(Line("Head at the foot", trace["time_s"], trace["foot_head_m"], INK, "thin"))
    if uniform:
        lines.append(uniform)
    marks = [*extent_marks(tank), Mark("x", now, "Drawn", MUTED)]
    return Chart(replace(TIME, span=(0, float(trace["time_s"][-1]))), LEVEL, lines, marks)


def drawdown_chart(drawdown: Drawdown) -> Chart:
    """Enomoto's plot: the efficiency needed and available cross at the usable depth."""
    curves = drawdown.curves
    lines = [
        Line("Needed for rated power", curves["drawdown_m"], curves["needed"], OTHER, ghost=True),
        Line("Available at full gate", curves["drawdown_m"], curves["available"], DESIGN, ghost=True),
    ]
    marks = [] if drawdown.depth is None else [Mark("x", drawdown.depth, "Usable", INK, quoted=True)]
    return Chart(Axis("Drawdown from full", "m"), Axis("Turbine efficiency", "%"), lines, marks)


def load_factor_chart(study: LoadFactorStudy, own_factor: float | None, title: str) -> Chart:
    """The level that a load rise reaches, with the two habits and Enomoto's seventeen plants."""
    factors, levels = study.curve["load_factor"], study.curve["level_m"]
    plants = [min(pair) for pair in LOAD_FACTORS.values()]
    lines = [
        Line("Acceptance from this load factor to full load", factors, levels, ghost=True),
        Line(
            "Enomoto's 17 plants",
            plants,
            np.interp(plants, factors, levels),
            MUTED,
            "points",
            labels=list(LOAD_FACTORS),
        ),
    ]
    if own_factor is not None:
        lines.append(Line("This plant", [own_factor], [study.own_level_m], BAD, "points"))
    marks = [Mark("x", habit.load_factor, name.capitalize(), OTHER) for name, habit in study.habits.items()]
    return Chart(Axis("Water load factor"), Axis(title, "m"), lines, marks)


def worst_moment_chart(cases: Mapping[str, CaseResult]) -> Chart:
    """The extreme that follows a second load change, against its moment. The cases go by their labels."""
    lines = []
    for index, (name, case) in enumerate(cases.items()):
        if case.worst_at_s is not None:
            moments, levels = case.moments["moment_s"], case.moments["level_m"]
            lines.append(Line(name, moments, levels, colour(index), ghost=True))
            worst = [float(np.interp(case.worst_at_s, moments, levels))]
            lines.append(
                Line(
                    f"{name}: worst",
                    [case.worst_at_s],
                    worst,
                    colour(index),
                    "points",
                    legend=False,
                )
            )
    return Chart(Axis("Moment of the second load change", "s"), Axis("Extreme level after it", "m"), lines)


def margin_chart(stabilities: Mapping[str, Stability], node: str, needed: float) -> Chart:
    """The plant's margin against the steady level in one tank."""
    lines = [
        Line(name, found.margins, found.levels[node], shade, ghost=shade == DESIGN)
        for (name, found), shade in zip(stabilities.items(), (DESIGN, OTHER), strict=False)
    ]
    first = next(iter(stabilities.values()))
    lines.append(
        Line(
            "Least", [first.margin], [first.levels[node][first.margins.argmin()]], INK, "points", legend=False
        )
    )
    marks = [
        Mark("x", needed, "Needed", BAD, quoted=True),
        Mark("x", first.jaeger_margin, "Jaeger", GOOD, quoted=True),
    ]
    return Chart(Axis("Stability margin"), Axis("Steady level", "m"), lines, marks)


def speed_chart(speeds: Mapping[str, Columns]) -> Chart:
    """The surface's speed against its level (Enomoto 1936, figures 7 and 8)."""
    lines = [
        Line(name, found["speed_m_s"], found["level_m"], shade, ghost=shade == DESIGN)
        for (name, found), shade in zip(speeds.items(), (DESIGN, OTHER), strict=False)
    ]
    return Chart(Axis("Speed of the surface", "m/s"), LEVEL, lines)


def hand_check_chart(run: Columns, closures: Mapping[str, AkimotoClosure], start: float) -> Chart:
    """Akimoto's closed forms over the simulation."""
    times = np.linspace(0, run["time_s"][-1], 300)
    lines = [level_line("Simulated", run, ghost=True)]
    for (name, closure), shade in zip(closures.items(), (OTHER, GOOD), strict=True):
        lines.append(Line(name, times, start + closure.rise(times), shade, "dash"))
    bound = start + next(iter(closures.values())).energy_bound
    return Chart(TIME, LEVEL, lines, [Mark("y", bound, "Energy bound", MUTED)])
