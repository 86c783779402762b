"""Sentences and headline numbers that several pages say."""

from collections.abc import Iterable

import htpy as h

from headrace.checks.check import Check
from headrace.plant.resolve import resolve
from headrace.project.model import Project
from headrace.surge.result import TankSurge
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


def _bounds(scene: Scene, surge: TankSurge) -> tuple[list[tuple[float, str]], list[tuple[float, str]]]:
    """The room left above and below the surge, to each bound that there is."""
    tank, brief = scene.project.tanks[surge.tank], scene.plant.brief(surge.tank)
    upper = {"the top": tank.top_level_m, "the limit": brief.highest_level}
    lower = {"the floor": tank.floor_level_m, "the limit": brief.lowest_level}
    return (
        [(level - surge.highest_level_m, name) for name, level in upper.items() if isinstance(level, float)],
        [(surge.lowest_level_m - level, name) for name, level in lower.items() if isinstance(level, float)],
    )


def unmet(checks: Iterable[Check]) -> str:
    """The checks that fail, to follow a sentence."""
    failed = [
        check.name + (f" in “{check.case}”" if check.case else "")
        for check in checks
        if check.verdict == "fail"
    ]
    return f" Not met: {'; '.join(failed)}." if failed else ""


def surge_sentence(
    scene: Scene, surge: TankSurge, checks: Iterable[Check] | None = None
) -> tuple[h.Node, Tone]:
    """How high and low the level goes, and whether that and the checks (by default the tanks') allow it."""
    for name, case in surge.cases.items():
        if not case.completed:
            when = scene.show(round(float(case.lowest_run["time_s"][-1])), "s")
            return [
                "The plant cannot hold its load in ",
                h.code[name],
                f": it collapses after {when}.",
            ], "fail"

    def room(bounds: list[tuple[float, str]], words: tuple[str, str]) -> str:
        margin, name = min(bounds, default=(0.0, ""))
        return name and f", {scene.show(abs(margin), 'm')} {words[margin < 0]} {name}"

    above, below = _bounds(scene, surge)
    title = scene.plant.brief(surge.tank).title
    whose = (
        "tank" if title == "Surge tank" and len(scene.project.tanks) == 1 else title[0].lower() + title[1:]
    )
    failures = [(name, case) for name, case in surge.cases.items() if case.outcome != "ok"]
    sentence: list[h.Node] = [
        [f"The {whose} is {case.outcome} after {case.outcome_at_s:.0f} s in ", h.code[name], ". "]
        for name, case in failures[:1]
    ]
    subject = "The level" if whose == "tank" else f"The {whose}"
    sentence += [
        f"{subject} peaks at {scene.show(surge.highest_level_m, 'm')} in ",
        h.code[surge.highest_case],
    ]
    sentence += [
        room(above, ("under", "too high for")),
        f", and falls to {scene.show(surge.lowest_level_m, 'm')} in ",
    ]
    sentence += [h.code[surge.lowest_case], room(below, ("clear of", "too low for")), "."]
    if failures or any(margin < 0 for margin, _ in above + below):
        return sentence, "fail"
    if failed := unmet(analyses.tank_checks(scene.project) if checks is None else checks):
        return [*sentence, failed], "fail"
    return sentence, "pass" if above or below else ""


def level_headlines(scene: Scene, surge: TankSurge, link: str = "") -> list[Headline]:
    above, below = _bounds(scene, surge)
    held = all(case.completed for case in surge.cases.values())
    tones: list[Tone] = [
        "fail" if any(margin < 0 for margin, _ in bounds) else "" for bounds in (above, below)
    ]
    return [
        Headline("Highest level", surge.highest_level_m, "m", surge.highest_case, tones[0], link),
        Headline(
            "Lowest level",
            surge.lowest_level_m if held else None,
            "m",
            surge.lowest_case if held else "collapses",
            tones[1],
            link,
        ),
    ]
