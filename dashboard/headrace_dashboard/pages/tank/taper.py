"""Choosing K1 and K2."""

from typing import NamedTuple, get_args

import htpy as h
import numpy as np

from headrace.errors import InputError
from headrace.plant.criteria import SIDES
from headrace.project.studies import TaperRule
from headrace.project.tank import TaperedShape
from headrace.results import Floats
from headrace.studies.taper.choose import TaperResult, at_equal_margin
from headrace.studies.taper.map import against_flares, taper_map
from headrace.studies.taper.study import TaperStudy
from headrace.verdict.tank_size import Clearances, TankSize
from headrace_dashboard.components.view import Panel, Scene
from headrace_dashboard.components.widgets import button, remark, table
from headrace_dashboard.figures.chart import BAD, DESIGN, GOOD, INK, OTHER, Axis, Chart, Field, Line, Mark
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.tank.sidebar import RULE_NAMES
from headrace_dashboard.pages.verdicts import shown_node

FLARE = Axis("K", "1/m")
_POINTS = 17


class _Shown(NamedTuple):
    """The study, and where along K1 and K2 to look."""

    study: TaperStudy
    found: TaperResult
    clearances: Clearances
    present: tuple[float, float]  # the tank's own flares if it is tapered, and else the proposal's
    widest: tuple[float, float]
    whose: str  # those flares are


def _shown(scene: Scene) -> _Shown:
    node = shown_node(scene)
    study, found = analyses.taper_study(scene.plant, node), analyses.taper(scene.plant, node)
    tank = scene.project.tanks.get(node)
    present, whose = (found.k1_per_m or 0.0, found.k2_per_m or 0.0), "Proposal"
    if tank and isinstance(tank.shape, TaperedShape):
        present, whose = (tank.shape.k1_per_m, tank.shape.k2_per_m), "This tank"
    useful = (found.k1_max_per_m, found.k2_max_per_m)
    # With no useful range: the K that widens the waist by 30 % at the level that the surge reaches.
    usual = [0.3 * study.waist_radius / max(reach, 0.1) ** 2 for reach in study.design_reaches]
    k1, k2 = (
        max(1.6 * (most or fallback), 1.1 * own)
        for most, fallback, own in zip(useful, usual, present, strict=True)
    )
    clearances = TankSize.of(scene.plant, node).clearances if tank else Clearances()
    return _Shown(study, found, clearances, present, (k1, k2), whose)


def _flare_lines(name: str, shade: str, flares: Floats, values: Floats) -> list[Line]:
    """A curve against K, and its last point, which is the present tank's."""
    return [
        Line(name, flares[:-1], values[:-1], shade, ghost=True),
        Line(f"{name}: now", flares[-1:], values[-1:], shade, "points", legend=False),
    ]


def choosing(scene: Scene) -> list[Panel]:
    study, found, clearances, present, (most_k1, most_k2), _ = _shown(scene)
    k1_values = np.append(np.linspace(0, most_k1, _POINTS), present[0])
    k2_values = np.append(np.linspace(0, most_k2, _POINTS), present[1])
    upper = against_flares(study, clearances, present, k1_values, np.full_like(k1_values, present[1]))
    lower = against_flares(study, clearances, present, np.full_like(k2_values, present[0]), k2_values)

    def lines(above: Floats, below: Floats) -> list[Line]:
        return _flare_lines("K1, above", DESIGN, k1_values, above) + _flare_lines(
            "K2, below", GOOD, k2_values, below
        )

    waist = study.waist_level
    targets = [
        Mark("y", study.uniform.highest_level - waist, "Uniform, up", OTHER),
        Mark("y", waist - study.uniform.lowest_level, "Uniform, down", OTHER),
    ]
    reaches = lines(upper["highest_level_m"] - waist, waist - lower["lowest_level_m"])
    savings = lines(upper["saved_m3"], lower["saved_m3"])
    reach_chart = Chart(FLARE, Axis("Reach", "m"), reaches, targets)
    saving_chart = Chart(FLARE, Axis("Excavation saved", "m³"), savings, [Mark("y", 0.0, "", INK)])
    return [
        Panel("Proposals by the three rules; none counts until it is adopted", body=_rules(scene, found)),
        Panel("Reach from the waist against K", reach_chart, width=6, short=True),
        Panel("Excavation saved against K, the other K held", saving_chart, width=6, short=True),
    ]


def _rule_row(scene: Scene, rule: TaperRule) -> list[h.Node]:
    node, units = shown_node(scene), scene.units
    if rule == "given-limits" and not all(scene.plant.criteria.levels(node, side) for side in SIDES):
        advice = "Set the highest and the lowest allowed level to use this rule."
        return [[RULE_NAMES[rule], h.span(".aside")[advice]], *["–"] * 8, ""]
    try:
        found = analyses.taper(scene.plant, node, rule)
        notes = list(found.notes)
    except InputError as error:
        return [[RULE_NAMES[rule], h.span(".aside")[scene.reword(str(error))]], *["–"] * 8, ""]
    if found.unmet:
        notes.append(f"With it the design fails: {'; '.join(found.unmet)}.")
    name: h.Node = [RULE_NAMES[rule], bool(notes) and h.span(".aside")[" ".join(map(scene.reword, notes))]]
    if not (found.tank and found.dug and found.whole):
        return [name, *["–"] * 8, ""]
    size = TankSize.of(scene.plant.with_tank(node, found.tank), node)
    equal_margin = at_equal_margin(analyses.taper_study(scene.plant, node), rule)
    saved = found.dug.uniform_m3 - found.dug.tapered_m3
    return [
        name,
        *(units.number(k, "1/m") for k in (found.k1_per_m, found.k2_per_m)),
        *(units.number(level, "m") for level in (size.highest_level, size.lowest_level)),
        *(units.number(volume, "m³") for volume in (found.dug.tapered_m3, saved)),
        *(scene.show(part.saving if part else None, "%") for part in (found.whole, equal_margin)),
        not scene.session.printing
        and button("Adopt", "apply_rule", "", f"Adopt: {RULE_NAMES[rule]}", rule=rule, node=node),
    ]


def _rules(scene: Scene, found: TaperResult) -> h.Node:
    title = scene.units.title
    headings: list[h.Node] = [
        "Rule",
        title("K1", "1/m"),
        title("K2", "1/m"),
        title("Highest", "m"),
        title("Lowest", "m"),
    ]
    headings += [
        title("Dug", "m³"),
        title("Saved", "m³"),
        "Less swept",
        "At equal margin",
        h.span(".unseen")["Adopt"],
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
        table(headings, [_rule_row(scene, rule) for rule in get_args(TaperRule)], numeric=range(1, 9)),
        remark(
            f"Each is compared with a uniform tank of {scene.show(found.uniform_area_m2, 'm²')}. ",
            f"That is {found.uniform_margin:.2f} times Thoma's area at low level, ",
            f"and the waist is {found.waist_margin:.2f} times Thoma's area at full level. ",
            "“Less swept” is Enomoto's measure, of the volume between the lowest and highest levels. ",
            "“At equal margin” is the same, if the uniform tank had the waist's ratio.",
            f" The useful ranges are {' and '.join(ranges)}." if ranges else None,
        ),
    ]


_MAPPED = {
    "highest_level_m": Axis("Highest level", "m"),
    "lowest_level_m": Axis("Lowest level", "m"),
    "saving": Axis("Excavation saved", "%"),
}


def flare_map(scene: Scene) -> list[Panel]:
    study, _, clearances, (k1, k2), widest, whose = _shown(scene)
    plane = taper_map(study, clearances, (k1, k2), widest)
    k1_axis = Axis("K1", "1/m", span=(0, plane.k1[-1]))
    k2_axis = Axis("K2", "1/m", span=(0, plane.k2[-1]))
    here = [Line(whose, [k1], [k2], BAD, "points")]
    charts = {
        axis.title: Chart(
            k1_axis,
            k2_axis,
            here,
            map=Field(axis, plane.k1, plane.k2, plane.values[key], plane.values["room"]),
            click={"do": "pick_flares"},
        )
        for key, axis in _MAPPED.items()
    }
    kept = plane.values["room"] >= 0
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
