"""Choosing K1 and K2."""

import htpy as h
import numpy as np

from headrace.errors import InputError
from headrace.memory import remembered
from headrace.project.studies import TaperRule
from headrace.project.tank import TaperedShape
from headrace.results import Floats
from headrace.studies.taper.choose import TaperResult
from headrace.studies.taper.map import taper_map
from headrace.studies.taper.study import TaperStudy
from headrace_dashboard.components.view import Panel, Scene
from headrace_dashboard.components.widgets import remark, table
from headrace_dashboard.figures.chart import BAD, DESIGN, GOOD, INK, OTHER, Axis, Chart, Field, Line, Mark
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.tank.sidebar import RULE_NAMES, rule_buttons
from headrace_dashboard.pages.verdicts import shown_node
from headrace_dashboard.run_titles import run_title

FLARE = Axis("K", "1/m")
_POINTS = 17


def present_flares(scene: Scene, found: TaperResult) -> tuple[float, float]:
    """The tank's own flares if it is tapered, else the rule's."""
    tank = scene.project.tanks.get(shown_node(scene))
    shape = tank.shape if tank else None
    if isinstance(shape, TaperedShape):
        return shape.k1_per_m, shape.k2_per_m
    return found.k1_per_m or 0.0, found.k2_per_m or 0.0


def widest_flares(study: TaperStudy, found: TaperResult, present: tuple[float, float]) -> list[float]:
    """How far to look along K1 and K2."""
    useful = (found.k1_max_per_m, found.k2_max_per_m)
    # With no useful range: the K that widens the waist by 30 % at the level that the surge reaches.
    usual = [0.3 * study.waist_radius / max(reach, 0.1) ** 2 for reach in study.design_reaches]
    return [
        max(1.6 * (most or fallback), 1.1 * own)
        for most, fallback, own in zip(useful, usual, present, strict=True)
    ]


def _flare_lines(name: str, shade: str, flares: Floats, values: Floats) -> list[Line]:
    """A curve against K, and its last point, which is the present tank's."""
    return [
        Line(name, flares[:-1], values[:-1], shade, ghost=True),
        Line(f"{name}: now", flares[-1:], values[-1:], shade, "points", legend=False),
    ]


def choosing(scene: Scene) -> list[Panel]:
    node = shown_node(scene)
    study = analyses.taper_study(scene.project, node)
    found = analyses.taper(scene.project, node)
    k1, k2 = present_flares(scene, found)
    most_k1, most_k2 = widest_flares(study, found, (k1, k2))
    k1_values = np.append(np.linspace(0, most_k1, _POINTS), k1)
    k2_values = np.append(np.linspace(0, most_k2, _POINTS), k2)
    upper = study.sweep(k1_values, k2)
    lower = study.sweep(k1, k2_values)

    def lines(above: Floats, below: Floats) -> list[Line]:
        return _flare_lines("K1, above", DESIGN, k1_values, above) + _flare_lines(
            "K2, below", GOOD, k2_values, below
        )

    waist = study.waist_level
    targets = [
        Mark("y", study.uniform.highest_level_m - waist, "Uniform, up", OTHER),
        Mark("y", waist - study.uniform.lowest_level_m, "Uniform, down", OTHER),
    ]
    reaches = lines(upper["highest_level_m"] - waist, waist - lower["lowest_level_m"])
    savings = lines(upper["saved_m3"], lower["saved_m3"])
    reach_chart = Chart(FLARE, Axis("Reach", "m"), reaches, targets)
    saving_chart = Chart(FLARE, Axis("Volume saved", "m³"), savings, [Mark("y", 0.0, "", INK)])
    return [
        Panel("Reach from the waist against K", reach_chart, width=6, short=True),
        Panel("Volume saved against K, the other K held", saving_chart, width=6, short=True),
        Panel("The three rules", body=_rules(scene, found)),
    ]


def _rule_row(scene: Scene, rule: TaperRule) -> list[h.Node]:
    try:
        found = analyses.taper(scene.project, shown_node(scene), rule)
    except InputError as error:
        return [RULE_NAMES[rule], *["–"] * 6, scene.units.reword(str(error))]
    savings = [
        scene.show(part.saving if part else None, "%")
        for part in (found.upper, found.lower, found.whole, found.equal_margin)
    ]
    if found.whole:
        governs = (
            f"{run_title(found.highest_case or '')} (top), {run_title(found.lowest_case or '')} (bottom)"
        )
    else:
        governs = " ".join(map(scene.units.reword, found.notes))
    return [
        RULE_NAMES[rule],
        *(scene.units.number(k, "1/m") for k in (found.k1_per_m, found.k2_per_m)),
        *savings,
        governs,
    ]


def _rules(scene: Scene, found: TaperResult) -> h.Node:
    rules: tuple[TaperRule, ...] = ("same-levels", "given-limits", "same-volume")
    headings = [
        "Rule",
        *(scene.units.title(k, "1/m") for k in ("K1", "K2")),
        "Saved above",
        "Below",
        "In all",
        "At equal margin",
        "Governs",
    ]
    ranges = [
        f"{name} {scene.units.number(least, '1/m')} to {scene.show(most, '1/m')}"
        for name, least, most in (
            ("K1", found.k1_min_per_m, found.k1_max_per_m),
            ("K2", found.k2_min_per_m, found.k2_max_per_m),
        )
        if least
    ]
    return [
        table(headings, [_rule_row(scene, rule) for rule in rules], numeric=range(1, 7)),
        remark(
            f"Useful ranges: {'; '.join(ranges)}. " if ranges else None,
            f"The uniform tank has a stability margin of {found.uniform_margin:.2f} and the waist {found.waist_margin:.2f}. ",
            "Any difference is part of the saving; “at equal margin” gives the uniform tank the waist's margin too.",
        ),
        rule_buttons(shown_node(scene)),
    ]


_map = remembered(taper_map)
_MAPPED = {
    "highest_level_m": Axis("Highest level", "m"),
    "lowest_level_m": Axis("Lowest level", "m"),
    "saving": Axis("Saving", "%"),
}


def flare_map(scene: Scene) -> list[Panel]:
    node = shown_node(scene)
    study = analyses.taper_study(scene.project, node)
    found = analyses.taper(scene.project, node)
    k1, k2 = present_flares(scene, found)
    plane = _map(study, *widest_flares(study, found, (k1, k2)))
    k1_axis = Axis("K1", "1/m", span=(0, plane.k1[-1]))
    k2_axis = Axis("K2", "1/m", span=(0, plane.k2[-1]))
    here = [Line("This tank", [k1], [k2], BAD, "points")]
    charts = {
        axis.title: Chart(
            k1_axis,
            k2_axis,
            here,
            map=Field(axis, plane.k1, plane.k2, plane.values[key], plane.room),
            click={"do": "pick_flares"},
        )
        for key, axis in _MAPPED.items()
    }
    kept = plane.room >= 0
    if kept.all():
        region = "Every tank here keeps"
    elif kept.any():
        region = "Tanks above and right of the line keep"
    else:
        region = "No tank here keeps"
    words = f"{region} the allowed levels (with none set, the uniform tank's) and the stability margin."
    words += " Click a map to set K1 and K2."
    return [
        *(Panel(title, chart, width=4, short=True) for title, chart in charts.items()),
        Panel("The feasible region", body=remark(words)),
    ]
