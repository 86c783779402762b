"""Sentences and headline numbers that several pages say."""

from collections.abc import Mapping
from dataclasses import replace

import htpy as h

from headrace.checks.bounds import limit_in
from headrace.envelope.model import Extreme, Side
from headrace.plant.resolve import resolve
from headrace.project.model import Project
from headrace.surge.result import CaseResult, TankSurge
from headrace_dashboard.components.view import Headline, Scene, Tone
from headrace_dashboard.components.widgets import picker
from headrace_dashboard.editing.session import Session
from headrace_dashboard.pages import analyses


def picked_node(project: Project, session: Session) -> str:
    """The node of the tank that the reader has picked; by default the main one."""
    plant, picked = resolve(project), session.options.get("tank")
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
    tank, field = scene.project.tanks[node], f"{side}_level_m"
    limits = [getattr(tank.limits, field, None)]
    if node == scene.plant.brief().node:
        limits.append(limit_in(found.run.load_class, field, scene.plant.limits))
    extent = (tank.top_level_m, "the top") if side == "highest" else (tank.floor_level_m, "the floor")
    sign = 1 if side == "highest" else -1
    bounds = [extent, *((limit, "the limit") for limit in limits)]
    return [(sign * (level - found.value), name) for level, name in bounds if level is not None]


def _load_cases(scene: Scene, node: str) -> Mapping[str, CaseResult]:
    return analyses.surge(scene.project).tanks[node].cases if scene.plant.has_cases else {}


def surge_sentence(scene: Scene, node: str) -> h.Node:
    """How high and low a tank's level goes, over all runs."""
    cases, envelope = _load_cases(scene, node), analyses.envelope_so_far(scene)
    for name, case in cases.items():
        if not case.completed:
            when = scene.show(round(float(case.lowest_run["time_s"][-1])), "s")
            return ["The plant cannot hold its load in ", h.code[name], f": it collapses after {when}."]

    def extreme(side: Side, within: str, past: str) -> h.Node:
        found = envelope.tank_level(side, node)
        margin, bound = min(_rooms(scene, node, side, found), default=(0.0, ""))
        room = bound and f", {scene.show(abs(margin), 'm')} {past if margin < 0 else within} {bound}"
        return [f"{scene.show(found.value, 'm')} in ", h.code[found.run.name], room]

    title = scene.plant.brief(node).title
    whose = (
        "tank" if title == "Surge tank" and len(scene.project.tanks) == 1 else title[0].lower() + title[1:]
    )
    failures = [
        [f"The {whose} is {case.outcome} after {case.outcome_at_s:.0f} s in ", h.code[name], ". "]
        for name, case in cases.items()
        if case.outcome != "ok"
    ]
    return [
        failures[:1],
        "The level peaks at " if whose == "tank" else f"The {whose} peaks at ",
        extreme("highest", "under", "too high for"),
        ", and falls to ",
        extreme("lowest", "clear of", "too low for"),
        ".",
    ]


def run_detail(scene: Scene, found: Extreme) -> str:
    return f"{found.run.name}, so far" if analyses.events_can_wait(scene) else found.run.name


def level_headlines(scene: Scene, node: str, link: str = "") -> list[Headline]:
    envelope = analyses.envelope_so_far(scene)

    def headline(side: Side) -> Headline:
        found = envelope.tank_level(side, node)
        tone: Tone = "fail" if any(margin < 0 for margin, _ in _rooms(scene, node, side, found)) else ""
        return Headline(f"{side.capitalize()} level", found.value, "m", run_detail(scene, found), tone, link)

    highest, lowest = headline("highest"), headline("lowest")
    held = all(case.completed for case in _load_cases(scene, node).values())
    return [highest, lowest if held else replace(lowest, value=None, detail="collapses")]


def volume_headline(scene: Scene, node: str, label: str, link: str = "") -> Headline:
    volume = analyses.envelope_so_far(scene).tank_volume(node)
    return Headline(label, volume, "m³", "lowest to highest level", link=link)
