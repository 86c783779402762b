"""Sentences and headline numbers that several pages say."""

from collections.abc import Mapping
from dataclasses import replace

import htpy as h

from headrace.plant.resolve import resolve
from headrace.project.model import Project
from headrace.solvers.rigid.result import CaseResult, TankSurge
from headrace.verdict.checks.bounds import limit_in
from headrace.verdict.envelope.model import Extreme, Side
from headrace_dashboard.components.view import Headline, Scene, Tone
from headrace_dashboard.components.widgets import picker
from headrace_dashboard.editing.session import Session
from headrace_dashboard.pages import analyses
from headrace_dashboard.run_titles import run_title


def picked_node(project: Project, session: Session) -> str:
    """The node of the tank that the reader has picked; by default the main one."""
    plant = resolve(project)
    picked = session.options.get("tank")
    return plant.brief(picked if picked in plant.briefs else None).node


def shown_node(scene: Scene) -> str:
    return picked_node(scene.project, scene.session)


def shown_surge(scene: Scene) -> TankSurge:
    """The envelope of that tank."""
    return analyses.surge(scene.project).tanks[shown_node(scene)]


def tank_picker(scene: Scene) -> h.Node:
    plant = analyses.attempt(resolve, scene.project)
    tanks = {node: brief.title for node, brief in plant.briefs.items()} if plant else {}
    return len(tanks) > 1 and picker("Tank", "tank", tanks, shown_node(scene))


def _rooms(scene: Scene, node: str, side: Side, found: Extreme) -> list[tuple[float, str]]:
    """The room left to each bound on one side, in the class of the run that governs."""
    tank = scene.project.tanks[node]
    field = f"{side}_level_m"
    limits = [getattr(tank.limits, field, None)]
    if node == scene.plant.brief().node:
        limits.append(limit_in(found.run.load_class, field, scene.plant.limits))
    extent = (tank.top_level_m, "the top") if side == "highest" else (tank.floor_level_m, "the floor")
    sign = 1 if side == "highest" else -1
    bounds = [extent, *((limit, "the limit") for limit in limits)]
    return [(sign * (level - found.value), name) for level, name in bounds if level is not None]


def _load_cases(scene: Scene, node: str) -> Mapping[str, CaseResult]:
    return analyses.surge(scene.project).tanks[node].cases if scene.plant.has_cases else {}


def tank_in_words(scene: Scene, node: str) -> str:
    title = scene.plant.brief(node).title
    is_the_one = title == "Surge tank" and len(scene.project.tanks) == 1
    return "tank" if is_the_one else title[0].lower() + title[1:]


def run_in_words(name: str) -> h.Element:
    return h.code[run_title(name)]


def collapse_sentence(scene: Scene, node: str) -> h.Node:
    """Nothing, unless the plant cannot hold its load; then no level means anything."""
    for name, case in _load_cases(scene, node).items():
        if not case.completed:
            when = scene.show(round(float(case.lowest_run["time_s"][-1])), "s")
            return ["The plant cannot hold its load in ", run_in_words(name), f": it collapses after {when}."]
    return None


def failure_sentence(scene: Scene, node: str) -> h.Node:
    """Nothing, unless the tank is overtopped or drained."""
    for name, case in _load_cases(scene, node).items():
        if case.outcome != "ok":
            failure = (
                f"The {tank_in_words(scene, node)} is {case.outcome} after {case.outcome_at_s:.0f} s in "
            )
            return [failure, run_in_words(name), ". "]
    return None


def room_in_words(scene: Scene, node: str, side: Side, found: Extreme) -> str:
    """How an extreme level stands to its nearest bound, as a clause."""
    rooms = _rooms(scene, node, side, found)
    if not rooms:
        return ""
    margin, bound = min(rooms)
    within, past = ("under", "too high for") if side == "highest" else ("clear of", "too low for")
    return f", {scene.show(abs(margin), 'm')} {past if margin < 0 else within} {bound}"


def run_detail(scene: Scene, found: Extreme) -> str:
    title = run_title(found.run.name)
    return f"{title}, so far" if analyses.events_can_wait(scene) else title


def level_headlines(scene: Scene, node: str, link: str = "") -> list[Headline]:
    envelope = analyses.envelope_so_far(scene)

    def headline(side: Side) -> Headline:
        found = envelope.tank_level(side, node)
        rooms = [room for room, _ in _rooms(scene, node, side, found)]
        tone: Tone = "fail" if any(room < 0 for room in rooms) else ""
        bounds = []
        if rooms:
            bounds.append(found.value + min(rooms) if side == "highest" else found.value - min(rooms))
        label = f"{side.capitalize()} level"
        return Headline(label, found.value, "m", run_detail(scene, found), tone, link, bounds)

    highest, lowest = headline("highest"), headline("lowest")
    held = all(case.completed for case in _load_cases(scene, node).values())
    return [highest, lowest if held else replace(lowest, value=None, detail="collapses")]


def volume_headline(scene: Scene, node: str, label: str, link: str = "") -> Headline:
    volume = analyses.envelope_so_far(scene).tank_volume(node)
    return Headline(label, volume, "m³", "lowest to highest level", link=link)
