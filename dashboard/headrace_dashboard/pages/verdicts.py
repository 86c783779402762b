"""Sentences and headline numbers that several pages say."""

from collections.abc import Iterable

import htpy as h

from headrace.checks.check import Check
from headrace.surge.result import SurgeResult
from headrace_dashboard.components.view import Headline, Scene, Tone
from headrace_dashboard.components.widgets import picker
from headrace_dashboard.pages import analyses

TANK_NAMES = {"tank": "Surge tank", "tailrace_tank": "Tailrace tank"}


def shown_surge(scene: Scene) -> SurgeResult:
    """The envelope of the tank that the reader has picked."""
    tanks = {found.tank: found for found in analyses.surge(scene.project).each_tank}
    return tanks[scene.chosen("tank", tanks)]


def tank_picker(scene: Scene) -> h.Node:
    tanks = {node: TANK_NAMES[node] for node in scene.project.tanks}
    return len(tanks) > 1 and picker("Tank", "tank", tanks, scene.chosen("tank", tanks))


def _bounds(scene: Scene, surge: SurgeResult) -> tuple[list[tuple[float, str]], list[tuple[float, str]]]:
    """The room left above and below the surge, to each bound that there is."""
    tank = scene.project.tanks[surge.tank]
    limits = scene.project.limits if surge.tank == next(iter(scene.project.tanks)) else None
    upper = {"the top": tank.top_level_m, "the limit": limits and limits.highest_level_m}
    lower = {"the floor": tank.floor_level_m, "the limit": limits and limits.lowest_level_m}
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
    scene: Scene, surge: SurgeResult, checks: Iterable[Check] | None = None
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

    (above, below), whose = _bounds(scene, surge), "tailrace tank" if surge.tank != "tank" else "tank"
    failures = [(name, case) for name, case in surge.cases.items() if case.outcome != "ok"]
    sentence: list[h.Node] = [
        [f"The {whose} is {case.outcome} after {case.outcome_at_s:.0f} s in ", h.code[name], ". "]
        for name, case in failures[:1]
    ]
    subject = "The level" if whose == "tank" else "The tailrace tank"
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


def level_headlines(scene: Scene, surge: SurgeResult, link: str = "") -> list[Headline]:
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
