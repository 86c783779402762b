"""The tank page's answer: what the tank's shape saves against a uniform one."""

import htpy as h

from headrace.project.tank import Tank, TaperedShape, UniformShape
from headrace.solvers.linear.stability import stability
from headrace.studies.saving import Comparison, against_simple, against_uniform, is_throttled_hard, swing_of
from headrace.verdict.tank_size import TankSize
from headrace_dashboard.components.view import Answer, Headline, Scene, Tone
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.analyses import attempt
from headrace_dashboard.pages.verdicts import (
    collapse_sentence,
    failure_sentence,
    level_headlines,
    shown_size,
    surge_notes,
    tank_in_words,
    volume_headline,
)

_SAME_LEVEL_M = 0.1


def taper_comparison(scene: Scene, size: TankSize) -> Comparison | None:
    """With its study's uniform tank, if this one is tapered."""
    if not isinstance(size.design.shape, TaperedShape):
        return None
    study = attempt(analyses.taper_study, scene.plant, size.node)
    return attempt(against_uniform, analyses.plant_so_far(scene), study) if study else None


def _is_simple(tank: Tank) -> bool:
    return isinstance(tank.shape, UniformShape) and not (tank.throttle or tank.chambers or tank.spillway)


def _money(scene: Scene, amount: float) -> str:
    return scene.show(float(f"{abs(amount):.3g}"), "¤")


def _price_in_levels(scene: Scene, found: Comparison) -> str:
    """A saving that lets the level go further is no like-for-like one."""
    higher = found.own.highest_level - found.other.highest_level
    lower = found.other.lowest_level - found.own.lowest_level
    further = [
        f"{scene.show(amount, 'm')} {word}"
        for amount, word in ((higher, "higher"), (lower, "lower"))
        if amount > _SAME_LEVEL_M
    ]
    return f" Its level goes {' and '.join(further)}." if further else ""


def _saves_or_adds(saving: float) -> str:
    return "saves" if saving >= 0 else "adds"


def _saving_in_words(scene: Scene, found: Comparison) -> str:
    saved, money = found.saved_volume, found.saved_money(scene.plant.sizing)
    amount = f"{scene.show(abs(saved), 'm³')} of excavation ({scene.show(abs(found.saved_share), '%')})"
    words = f"{_saves_or_adds(saved)} {amount}"
    if money is None:
        return words
    if _saves_or_adds(money) == _saves_or_adds(saved):
        return f"{words} and {_money(scene, money)}"
    return f"{words} but {_saves_or_adds(money)} {_money(scene, money)}"


def _proposal_in_words(scene: Scene, node: str) -> str:
    if analyses.events_can_wait(scene) or not scene.plant.brief(node).taper:
        return "It is a simple tank. The tab “Choosing K” shows what a taper would save."
    found = attempt(analyses.taper, scene.plant, node)
    if not found or not found.dug:
        return "No taper meets the rule of its taper study."
    if found.dug.saving <= 0:
        return "The taper that its study proposes would save no excavation."
    saved = scene.show(found.dug.uniform_m3 - found.dug.tapered_m3, "m³")
    against = scene.show(found.uniform_area_m2, "m²")
    return (
        f"The proposed taper, which is not adopted, would save {saved} against a uniform tank of {against}."
    )


def _uncompared_sentence(scene: Scene, size: TankSize) -> str:
    cost = size.cost(scene.plant.sizing)
    words = f"The {tank_in_words(scene, size.node)} needs {scene.show(size.dug_volume(), 'm³')} of excavation"
    words += "." if cost is None else f", at {_money(scene, cost)}."
    if size.design.throttle and is_throttled_hard(size):
        swing = scene.show(swing_of(size), "m")
        return f"{words} Its throttle is so tight that the head at its foot swings {swing}, far more than its level."
    if size.design.air_cushion or not _is_simple(size.design):
        return f"{words} No simple tank is equivalent to it, so no saving is given."
    return f"{words} {_proposal_in_words(scene, size.node)}"


def _saving_headlines(scene: Scene, found: Comparison) -> list[Headline]:
    detail = f"{scene.show(found.saved_share, '%')} of {scene.show(found.other.dug_volume(), 'm³')} dug"
    lines = [Headline("Rock saved", found.saved_volume, "m³", detail)]
    if (money := found.saved_money(scene.plant.sizing)) is not None:
        lines.append(Headline("Money saved", float(f"{money:.4g}"), "¤", "dug and lined"))
    return lines


def _margin_headline(scene: Scene) -> Headline:
    margin = stability(scene.plant.waterway, scene.plant.peak_flow).margin
    needed = scene.plant.criteria.needed_margin
    whose = ", of all tanks" if len(scene.project.tanks) > 1 else ""
    tone: Tone = "fail" if margin < needed else ""
    return Headline("Stability margin", margin, "", f"{needed:g} needed{whose}", tone, limits=[needed])


def answer(scene: Scene) -> Answer:
    size = shown_size(scene)
    node = size.node
    swept = Headline("Swept volume", size.swept_volume(), "m³", "lowest to highest level")
    lines = [*level_headlines(scene, node), swept, volume_headline(scene, node)]
    has_an_equivalent = not (_is_simple(size.design) or size.design.air_cushion)
    if found := taper_comparison(scene, size):
        uniform = f"a uniform tank of {scene.show(found.other_area, 'm²')}"
        words = (
            f"The taper {_saving_in_words(scene, found)} against {uniform}.{_price_in_levels(scene, found)}"
        )
    elif has_an_equivalent and (
        found := attempt(against_simple, analyses.plant_so_far(scene).hydraulic, node)
    ):
        simple = f"the equivalent simple tank, of {scene.show(found.other_area, 'm²')}"
        words = f"The {tank_in_words(scene, node)} {_saving_in_words(scene, found)} against {simple}."
    else:
        words = _uncompared_sentence(scene, size)
    if found:
        lines += _saving_headlines(scene, found)
    sentence: h.Node = collapse_sentence(scene) or [failure_sentence(scene, node), words]
    return Answer(sentence, [*lines, _margin_headline(scene)], surge_notes(scene))
