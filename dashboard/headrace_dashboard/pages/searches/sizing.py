"""The smallest tank, its trade-off against height, and the tunnel that goes with it."""

from collections.abc import Sequence
from itertools import product
from typing import Any, TypedDict

import htpy as h
import numpy as np

from headrace.edits.proposals import with_proposal
from headrace.plant.resolve import resolve
from headrace.project.faults import validated
from headrace.project.model import Project
from headrace.project.tank import Tank
from headrace.results import plain
from headrace.studies.economics.costs import with_area
from headrace.studies.sizing.families import FAMILIES, SizedType
from headrace.studies.sizing.problem import Problem
from headrace.studies.sizing.smallest import smallest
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
from headrace.verdict.tank_size import TankSize, allowed_in
from headrace_dashboard.components.jobs import progress
from headrace_dashboard.components.view import Job, Panel, Scene
from headrace_dashboard.components.widgets import button, picker, remark, table
from headrace_dashboard.editing.draft import Draft
from headrace_dashboard.editing.session import Action, Arguments, Session
from headrace_dashboard.figures.chart import BAD, DESIGN, OTHER, Axis, Chart, Line, Mark, colour
from headrace_dashboard.figures.economics import AREA, COST
from headrace_dashboard.figures.surge import limit_marks
from headrace_dashboard.figures.tank import side_by_side
from headrace_dashboard.pages.verdicts import picked_node, shown_node

TYPES = list(FAMILIES)
_CURVE = list(product(TYPES, HEIGHT_SHARES))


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
    unmet: list[str]


def _size(project: Project, parts: Sequence[Any], node: str) -> Any:
    return plain(smallest(SizingTask.of(resolve(project), node), TYPES[len(parts)]))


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


def shown_task(scene: Scene) -> SizingTask:
    """The tank's own design is no part of its task, so adopting one keeps the results."""
    return SizingTask.of(scene.plant, shown_node(scene))


def _with_tank(project: Project, node: str, found: Draft) -> Project:
    return with_proposal(project, node, validated(Tank, found))


def adopt_tank(session: Session, args: Arguments) -> None:
    node = picked_node(session.project(), session)
    session.design = plain(_with_tank(session.project(), node, args["tank"]))
    session.message = "That tank is now the design, with the top and the floor that it needs."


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


def drawings(task: SizingTask, parts: dict[SizedType, SizedPart]) -> Chart | None:
    """The tanks that were found, side by side between the limits."""
    sizes: dict[str, TankSize] = {
        kind: TankSize.of(task.sized_for.with_tank(task.node, validated(Tank, part["tank"])), task.node)
        for kind, part in parts.items()
        if part["tank"]
    }
    colours = [colour(index + 1) for index, kind in enumerate(parts) if kind in sizes]
    return side_by_side(sizes, colours, limit_marks(task.plant.criteria, task.node)) if sizes else None


def sized_so_far(scene: Scene) -> dict[SizedType, SizedPart]:
    """What the search has found for this design, by type."""
    task = shown_task(scene)
    return dict(zip(TYPES, progress(scene, "sizing", "", task, task.node).parts, strict=False))


def _remarks(part: SizedPart) -> h.Node:
    unmet = part["unmet"] and h.span(".aside")[f"The design would still fail: {'; '.join(part['unmet'])}."]
    return [part["reason"] or ", ".join(part["binding"]), unmet]


def smallest_tab(scene: Scene) -> list[Panel]:
    task = shown_task(scene)
    show = scene.show
    work = progress(scene, "sizing", "Find the smallest tanks", task, task.node)
    parts: dict[SizedType, SizedPart] = dict(zip(TYPES, work.parts, strict=False))
    none_found = parts and not any(part["tank"] for part in parts.values())
    obstacle = Problem(task).obstacle() if none_found else None  # a job keeps its reason as plain text, in SI
    rows: list[list[h.Node]] = [
        [
            [h.span(class_=f"swatch c{colour(index + 1)}"), kind],
            show(part["volume_m3"], "m³"),
            show(part["highest_level_m"], "m"),
            show(part["lowest_level_m"], "m"),
            show(part["cost"], "¤"),
            show(part["stability_margin"], ""),
            scene.reword(obstacle) if obstacle else _remarks(part),
            bool(part["tank"])
            and button("Adopt", "adopt_tank", "quiet", f"Adopt the {kind} tank", tank=part["tank"]),
        ]
        for index, (kind, part) in enumerate(parts.items())
    ]
    aim = remark(
        f"The search finds the least dug volume that keeps each class's limits in {len(task.sized_for.load_cases)} load cases, ",
        f"with a stability margin of {task.margin:g}. The bounds and the rates are under “Sizing”.",
    )
    can_compare = work.done and any(part["tank"] for part in work.parts)
    headings = ["Type", "Dug volume", "Highest", "Lowest", "Cost", "Stability", "Limits that bind", ""]
    panels = [
        Panel(
            f"{scene.plant.brief(task.node).title}: proposals for the smallest of each type",
            body=table(headings, rows, numeric=range(1, 6)) if rows else aim,
            controls=[work.controls, can_compare and button("Compare all", "compare_sized")],
        )
    ]
    if chart := drawings(task, parts):
        title = "To one scale" if chart.to_scale else "To one scale, heights exaggerated"
        panels.append(Panel(title, chart, aim, short=True))
    return panels


def _heights_panel(scene: Scene, task: SizingTask) -> Panel:
    work = progress(scene, "heights", "Trace the curves", task, task.node)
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
    marks = [Mark("x", allowed_in(task.plant, task.node, "exceptional").highest, "Limit now", BAD)]
    chart = (
        Chart(Axis("Highest allowed level", "m"), Axis("Least dug volume", "m³"), lines, marks)
        if lines
        else None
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


def _joint_panel(scene: Scene, task: SizingTask) -> Panel:
    kind = scene.chosen("joint type", TYPES)
    basis = (task, scene.project.economics)
    work = progress(scene, "joint", "Size both together", basis, f"{kind} {task.node}")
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
    task = shown_task(scene)
    return [_heights_panel(scene, task), _joint_panel(scene, task)]
