"""Charts of levels against time, and of what governs them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from headrace.plant.drawdown import Drawdown
from headrace.plant.model import TankBrief
from headrace.project.tank import Tank
from headrace.results import Columns
from headrace.solvers.linear.stability import Stability
from headrace.solvers.rigid.akimoto import AkimotoClosure
from headrace.solvers.rigid.result import CaseResult, TankSurge, chamber_column
from headrace.solvers.rigid.studies import LoadFactorStudy
from headrace.studies.conditions.plants import LOAD_FACTORS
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
from headrace_dashboard.run_titles import run_title

TIME, LEVEL = Axis("Time", "s"), Axis("Level", "m")


def level_line(
    name: str, run: Columns, shade: str = DESIGN, style: Style = "solid", ghost: bool = False
) -> Line:
    """The shaft's level against time."""
    return Line(name, run["time_s"], run["level_m"], shade, style, ghost=ghost)


def limit_marks(brief: TankBrief) -> list[Mark]:
    """A tank's allowed levels."""
    levels = (brief.highest_level, brief.lowest_level)
    return [Mark("y", level, "Limit", BAD, quoted=True) for level in levels if level is not None]


def all_cases_chart(brief: TankBrief, surge: TankSurge, until: float) -> Chart:
    """Every case's level, with the two that govern drawn heavier."""
    lines = []
    for index, (name, case) in enumerate(surge.cases.items()):
        governs = name in (surge.highest_case, surge.lowest_case)
        title = run_title(name)
        style: Style = "solid" if governs else "thin"
        lines.append(level_line(title, case.highest_run, colour(index), style, ghost=governs))
        if case.lowest_run is not case.highest_run:
            title = f"{title}, other end of the range"
            lines.append(level_line(title, case.lowest_run, colour(index), "dot"))
    times = [surge.cases[surge.highest_case].highest_at_s, surge.cases[surge.lowest_case].lowest_at_s]
    levels = [surge.highest_level_m, surge.lowest_level_m]
    names = [run_title(surge.highest_case), run_title(surge.lowest_case)]
    lines.append(Line("Governs", times, levels, INK, "points", labels=names))
    return Chart(
        replace(TIME, span=(0, until)), LEVEL, lines, envelope_marks(surge, INK) + limit_marks(brief)
    )


def surfaces_chart(tank: Tank, case: CaseResult, run: Columns, uniform: Columns | None, now: float) -> Chart:
    """Each free surface and the head at the foot, in one case."""
    lines = [level_line("Shaft" if case.chambers else "This tank", run, ghost=True)]
    for index, name in enumerate(case.chambers):
        lines.append(Line(name, run["time_s"], run[chamber_column(name)], colour(2 + index % 3)))
    if tank.throttle or tank.neck or tank.air_cushion:
        lines.append(Line("Head at the foot", run["time_s"], run["foot_head_m"], INK, "thin"))
    if uniform:
        lines.append(level_line("Uniform", uniform, OTHER, "dash"))
    return Chart(
        replace(TIME, span=(0, float(run["time_s"][-1]))),
        LEVEL,
        lines,
        [*extent_marks(tank), Mark("x", now, "Drawn", MUTED)],
    )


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
        Line("Rise from this load factor to full", factors, levels, ghost=True),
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


def worst_moment_chart(surge: TankSurge) -> Chart:
    """The extreme that follows a second load change, against its moment."""
    lines = []
    for index, (name, case) in enumerate(surge.cases.items()):
        if case.worst_at_s is not None:
            moments, levels = case.moments["moment_s"], case.moments["level_m"]
            lines.append(Line(run_title(name), moments, levels, colour(index), ghost=True))
            worst = [float(np.interp(case.worst_at_s, moments, levels))]
            lines.append(
                Line(
                    f"{run_title(name)}: worst",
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
