"""The smallest tank, its trade-off against height, and the tunnel that goes with it."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import Any, TypedDict

import htpy as h
import numpy as np

from headrace.edits.layouts import with_tank_design
from headrace.edits.tanks import walled
from headrace.memory import remembered
from headrace.plant.resolve import resolve
from headrace.project.faults import validated
from headrace.project.model import Project
from headrace.project.tank import Tank
from headrace.results import plain
from headrace.solvers.rigid.simulate import remembered_surge
from headrace.studies.economics.costs import with_area
from headrace.studies.sizing.families import FAMILIES, SizedType
from headrace.studies.sizing.problem import Problem
from headrace.studies.sizing.search import smallest
from headrace.studies.sizing.task import SizingTask
from headrace.studies.sizing.tradeoffs import (
    HEIGHT_SHARES,
    TUNNEL_SHARES,
    JointPoint,
    joint_optimum,
    joint_point,
    volume_at_height,
    without_tanks,
)
from headrace_dashboard.components.jobs import progress
from headrace_dashboard.components.view import Job, Panel, Scene
from headrace_dashboard.components.widgets import button, picker, remark, table
from headrace_dashboard.editing.draft import Draft, put
from headrace_dashboard.editing.session import Action, Arguments, Session
from headrace_dashboard.figures.chart import BAD, DESIGN, INK, OTHER, Axis, Chart, Line, Mark, colour
from headrace_dashboard.figures.economics import AREA, COST
from headrace_dashboard.figures.tank import TankDrawing
from headrace_dashboard.figures.waterway import ELEVATION
from headrace_dashboard.pages.verdicts import picked_node, shown_node

TYPES = list(FAMILIES)
_CURVE = list(product(TYPES, HEIGHT_SHARES))
_problem = remembered(Problem)  # for reading only: a search changes its own


class SizedPart(TypedDict):
    """What these pages read of a SizedTank, which a job holds as JSON."""

    tank: Draft | None  # if None, so are the numbers, and `reason` says why
    volume_m3: float
    highest_level_m: float
    lowest_level_m: float
    stability_margin: float | None
    cost: float | None
    binding: list[str]
    reason: str | None


def _size(project: Project, parts: Sequence[Any], node: str) -> Any:
    return plain(smallest(Problem(SizingTask.of(resolve(project), node)), TYPES[len(parts)]))


def _height(project: Project, parts: Sequence[Any], node: str) -> Any:
    kind, share = _CURVE[len(parts)]
    return volume_at_height(SizingTask.of(resolve(project), node), kind, share)


def _joint(project: Project, parts: Sequence[Any], subject: str) -> Any:
    kind: Any
    kind, _, node = subject.partition(" ")
    return plain(joint_point(project, node, kind, TUNNEL_SHARES[len(parts)]))


JOBS = {
    "sizing": Job(lambda project: len(TYPES), _size),
    "heights": Job(lambda project: len(_CURVE), _height),
    "joint": Job(lambda project: len(TUNNEL_SHARES), _joint),
}


def shown_problem(scene: Scene) -> Problem:
    """The tank's own design is no part of its task, so adopting one keeps the results."""
    return _problem(SizingTask.of(scene.plant, shown_node(scene)))


def _with_tank(project: Project, node: str, found: Draft) -> Project:
    return with_tank_design(project, node, walled(resolve(project), node, validated(Tank, found)))


def adopt_tank(session: Session, args: Arguments) -> None:
    node = picked_node(session.project(), session)
    project = _with_tank(session.project(), node, args["tank"])
    session.design = plain(project)
    brief = resolve(project).brief(node)
    has_uniform_tank = brief.taper and (brief.taper.uniform_area_m2 or brief.taper.uniform_margin)
    if has_uniform_tank and args["tank"]["shape"]["kind"] == "tapered":
        for key in ("waist_radius_m", "waist_margin"):
            put(session.design, [*brief.taper_path, key], None)
    else:
        put(session.design, brief.taper_path, None)
    session.message = "That tank is now the design, with a top and a floor clear of its surge."


def compare_sized(session: Session, args: Arguments) -> None:
    project = session.project()
    parts = session.jobs["sizing"].parts
    found = [(kind, part["tank"]) for kind, part in zip(TYPES, parts, strict=True) if part["tank"]]
    if session.compared:
        session.message = "These tanks have taken the place of the designs that were being compared."
    session.compared = [
        plain(_with_tank(project, picked_node(project, session), tank).changed(name=f"Smallest {kind}"))
        for kind, tank in found
    ]
    session.path = "/compare"


ACTIONS: dict[str, Action] = {"adopt_tank": adopt_tank, "compare_sized": compare_sized}


def drawings(problem: Problem, parts: dict[SizedType, SizedPart]) -> Chart | None:
    """The tanks that were found, side by side between the limits."""
    site = problem.site
    height = site.highest - site.lowest
    lines: list[Line] = []
    left = 0.0
    for index, (kind, part) in enumerate(parts.items()):
        if not part["tank"]:
            continue
        waterway = problem.waterway_with(validated(Tank, part["tank"]))
        surge = replace(
            remembered_surge(waterway, problem.cases).tanks[problem.node],
            highest_level_m=part["highest_level_m"],
            lowest_level_m=part["lowest_level_m"],
        )
        room = max(0.25 * height, TankDrawing(waterway, surge).width)
        centre = left + room
        drawing = TankDrawing(waterway, surge, centre)
        lines.append(replace(drawing.walls(kind, colour(index + 1)), legend=False, ghost=False))
        label_level = site.highest + 0.05 * height
        lines.append(Line(kind, [centre], [label_level], INK, "labels", legend=False, labels=[kind]))
        left = centre + max(drawing.right, room) + 0.3 * room
    marks = [Mark("y", level, "Limit", BAD, quoted=True) for level in (site.highest, site.lowest)]
    fits = left < 10 * height
    return Chart(Axis("Distance", "m"), ELEVATION, lines, marks, to_scale=fits) if lines else None


def sized_so_far(scene: Scene) -> dict[SizedType, SizedPart]:
    """What the search has found for this design, by type."""
    problem = shown_problem(scene)
    return dict(zip(TYPES, progress(scene, "sizing", "", problem.task, problem.node).parts, strict=False))


def smallest_tab(scene: Scene) -> list[Panel]:
    problem = shown_problem(scene)
    show = scene.show
    work = progress(scene, "sizing", "Find the smallest tanks", problem.task, problem.node)
    parts: dict[SizedType, SizedPart] = dict(zip(TYPES, work.parts, strict=False))
    obstacle = problem.obstacle() if parts else None  # a job keeps its reason as plain text, in SI
    rows: list[list[h.Node]] = [
        [
            [h.span(class_=f"swatch c{colour(index + 1)}"), kind],
            show(part["volume_m3"], "m³"),
            show(part["cost"], "¤"),
            show(part["stability_margin"], ""),
            scene.units.reword(obstacle or part["reason"] or "") or ", ".join(part["binding"]),
            bool(part["tank"])
            and button("Adopt", "adopt_tank", "quiet", f"Adopt the {kind} tank", tank=part["tank"]),
        ]
        for index, (kind, part) in enumerate(parts.items())
    ]
    site = problem.site
    aim = remark(
        f"The least volume dug between {show(site.lowest, 'm')} and {show(site.highest, 'm')}, ",
        f"over {len(problem.task.cases)} load cases",
        " and the events, " if problem.task.events or problem.task.generating else ", ",
        f"with a stability margin of {problem.task.margin:g}. The bounds and the rates are under “Sizing”.",
    )
    can_compare = work.done and any(part["tank"] for part in work.parts)
    headings = ["Type", "Volume", "Cost", "Stability", "Limits that bind", ""]
    panels = [
        Panel(
            f"{scene.plant.brief(problem.node).title}: the smallest of each type",
            body=table(headings, rows, numeric=(1, 2, 3)) if rows else aim,
            controls=[work.controls, can_compare and button("Compare all", "compare_sized")],
        )
    ]
    if chart := drawings(problem, parts):
        title = "To one scale" if chart.to_scale else "To one scale, heights exaggerated"
        panels.append(Panel(title, chart, aim, short=True))
    return panels


def _heights_panel(scene: Scene, problem: Problem) -> Panel:
    work = progress(scene, "heights", "Trace the curves", problem.task, problem.node)
    points_by_type: dict[SizedType, list[tuple[float, float]]] = {kind: [] for kind in TYPES}
    for (kind, _), (level, volume) in zip(_CURVE, work.parts, strict=False):
        if volume:
            points_by_type[kind].append((level, volume))
    lines = []
    for index, (kind, points) in enumerate(points_by_type.items()):
        if points:
            levels, volumes = np.array(points).T
            lines.append(
                Line(kind, levels, volumes, colour(index + 1), "solid" if len(points) > 1 else "points")
            )
    marks = [Mark("x", problem.site.highest, "Limit now", BAD)]
    chart = (
        Chart(Axis("Highest allowed level", "m"), Axis("Least volume", "m³"), lines, marks) if lines else None
    )
    words = not lines and remark("Each type is sized again under lower and higher limits.")
    return Panel("Volume against allowed height", chart, [words, work.controls], width=6, short=True)


def _joint_results(scene: Scene, points: list[JointPoint], is_done: bool) -> tuple[Chart, h.Node]:
    """The cost of a kWh against the tunnel's area; and once the search is done, its best in words."""
    show = scene.show
    study = without_tanks(scene.project)
    area_alone = study.best[study.first_place]
    cost_alone = study.costs.cost_per_kwh(
        with_area(study.costs.designed_areas, study.first_place, area_alone)
    )
    areas = [point.area_m2 for point in points]
    with_tank = np.array([point.with_tank_per_kwh for point in points], dtype=float)
    tunnel_only = np.array([point.tunnel_only_per_kwh for point in points], dtype=float)
    lines = [
        Line("With the tank", areas, with_tank, DESIGN),
        Line("Tunnel only", areas, tunnel_only, OTHER),
        Line("Best tunnel", [area_alone], [float(cost_alone)], OTHER, "points", legend=False),
    ]
    best = joint_optimum(points) if is_done else None
    if best is None:
        return Chart(AREA, COST, lines), None
    area, cost = best
    lines.append(Line("Best of both", [area], [cost], DESIGN, "points", legend=False))
    words = (
        f"Together: {show(area, 'm²')} at {show(cost, '¤/kWh')}. The tunnel alone: {show(area_alone, 'm²')}."
    )
    if not 1.001 * areas[0] < area < 0.999 * areas[-1]:
        words += " That is the end of the range searched."
    return Chart(AREA, COST, lines), h.p[words, " ", button("Use this tunnel", "adopt_size", area=area)]


def _joint_panel(scene: Scene, problem: Problem) -> Panel:
    kind = scene.chosen("joint type", TYPES)
    basis = (problem.task, scene.project.economics)
    work = progress(scene, "joint", "Size both together", basis, f"{kind} {problem.node}")
    points = [JointPoint(**part) for part in work.parts]
    aim = remark(
        "For each size of tunnel the tank is sized again, and its cost joins that of a kWh. "
        "It needs the tank's rates, under “Sizing”."
    )
    chart, outcome = None, None
    if any(point.with_tank_per_kwh for point in points):
        chart, outcome = _joint_results(scene, points, work.done)
    elif work.done:
        outcome = remark("No tank of this type keeps the limits with any of these tunnels.")
    return Panel(
        "Tunnel and tank together",
        chart,
        [outcome or aim, work.controls],
        width=6,
        controls=picker("Tank", "joint type", TYPES, kind),
        short=True,
    )


def trade_offs(scene: Scene) -> list[Panel]:
    problem = shown_problem(scene)
    return [_heights_panel(scene, problem), _joint_panel(scene, problem)]
