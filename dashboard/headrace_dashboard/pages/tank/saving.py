"""The tank page's answer: what the tank's shape saves against a uniform one."""

import math
from dataclasses import dataclass

import htpy as h

from headrace.plant.tanks import lined_area, pack_tanks
from headrace.plant.waterway import Waterway
from headrace.project.tank import Tank, TaperedShape, UniformShape
from headrace.solvers.linear.stability import stability
from headrace.solvers.rigid.result import TankSurge
from headrace.studies.sizing.plain_shaft import is_throttled_hard, swing_of
from headrace.studies.taper.study import TaperStudy
from headrace_dashboard.components.view import Answer, Headline, Scene, Tone
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.analyses import attempt
from headrace_dashboard.pages.verdicts import (
    collapse_sentence,
    failure_sentence,
    level_headlines,
    shown_surge,
    tank_in_words,
    volume_headline,
)

_SAME_VOLUME = 1.01  # as a ratio
_SAME_LEVEL_M = 0.1


@dataclass(frozen=True)
class Comparison:
    """A tank and a uniform one, in the same load cases."""

    own: TankSurge
    uniform: TankSurge
    uniform_waterway: Waterway
    uniform_area: float  # m²
    study: TaperStudy | None = None  # if the uniform tank is that of a taper study

    @property
    def saved_volume(self) -> float:
        return self.uniform.volume_m3 - self.own.volume_m3

    @property
    def saved_share(self) -> float:
        return self.saved_volume / self.uniform.volume_m3 if self.uniform.volume_m3 > 0 else 0.0


def compared_study(scene: Scene, surge: TankSurge) -> TaperStudy | None:
    """The study whose uniform tank this one is set against, if this one is tapered."""
    if not isinstance(scene.project.tanks[surge.tank].shape, TaperedShape):
        return None
    study = attempt(analyses.taper_study, scene.project, surge.tank)
    return study if study and attempt(lambda: study.uniform) else None


def _is_plain(tank: Tank) -> bool:
    return isinstance(tank.shape, UniformShape) and not (tank.throttle or tank.chambers or tank.spillway)


def comparison(scene: Scene, surge: TankSurge) -> Comparison | None:
    """With the taper study's uniform tank, or else with the plain shaft that swings as much."""
    tank = scene.project.tanks[surge.tank]
    if study := compared_study(scene, surge):
        own = study.surge_in(scene.plant.waterway) if study.settings.cases else surge
        found = Comparison(own, study.uniform, study.uniform_waterway, study.uniform_area, study)
    elif _is_plain(tank) or tank.air_cushion:
        return None
    elif shaft := attempt(analyses.plain_shaft, scene.project, surge.tank):
        found = Comparison(surge, shaft.surge, shaft.waterway, shaft.area)
    else:
        return None
    held = all(case.completed for each in (found.own, found.uniform) for case in each.cases.values())
    return found if held else None


def _cost(scene: Scene, waterway: Waterway, surge: TankSurge) -> float | None:
    rates = scene.plant.sizing
    if rates.dug_per_m3 is None and rates.lined_per_m2 is None:
        return None
    lining = lined_area(pack_tanks(waterway), surge.tank, surge.lowest_level_m, surge.highest_level_m)
    return surge.volume_m3 * (rates.dug_per_m3 or 0) + lining * (rates.lined_per_m2 or 0)


def _saved_money(scene: Scene, found: Comparison) -> float | None:
    own = _cost(scene, scene.plant.waterway, found.own)
    uniform = _cost(scene, found.uniform_waterway, found.uniform)
    return None if own is None or uniform is None else uniform - own


def _money(scene: Scene, amount: float) -> str:
    return scene.show(float(f"{abs(amount):.3g}"), "¤")


def _price_in_levels(scene: Scene, found: Comparison) -> str:
    """A saving that lets the level go further is no like-for-like one."""
    higher = found.own.highest_level_m - found.uniform.highest_level_m
    lower = found.uniform.lowest_level_m - found.own.lowest_level_m
    further = [
        f"{scene.show(amount, 'm')} {word}"
        for amount, word in ((higher, "higher"), (lower, "lower"))
        if amount > _SAME_LEVEL_M
    ]
    return f" Its level goes {' and '.join(further)}." if further else ""


def _saves_or_adds(saving: float) -> str:
    return "saves" if saving >= 0 else "adds"


def _saving_sentence(scene: Scene, found: Comparison, money: float | None) -> str:
    show = scene.show
    saved = found.saved_volume
    subject = "taper" if found.study else tank_in_words(scene, found.own.tank)
    amount = f"{show(abs(saved), 'm³')} of rock ({show(abs(found.saved_share), '%')})"
    words = f"The {subject} {_saves_or_adds(saved)} {amount}"
    if money is not None:
        if _saves_or_adds(money) == _saves_or_adds(saved):
            words += f" and {_money(scene, money)}"
        else:
            words += f" but {_saves_or_adds(money)} {_money(scene, money)}"
    area = show(found.uniform_area, "m²")
    if found.study is None:
        return f"{words} against the smallest stable plain shaft that swings no more, of {area}."
    return f"{words} against a uniform tank of {area}.{_price_in_levels(scene, found)}"


def _plain_sentence(scene: Scene, surge: TankSurge) -> str:
    cost = _cost(scene, scene.plant.waterway, surge)
    words = (
        f"The {tank_in_words(scene, surge.tank)} takes {scene.show(surge.volume_m3, 'm³')} in its load cases"
    )
    words += "." if cost is None else f", at {_money(scene, cost)}."
    tank = scene.project.tanks[surge.tank]
    if tank.throttle and is_throttled_hard(surge):
        swing = scene.show(swing_of(surge), "m")
        return f"{words} Its throttle is so tight that the head at its foot swings {swing}, far more than its level."
    if tank.air_cushion or not _is_plain(tank):
        return f"{words} It is not set against a plain shaft, since that would be no fair comparison."
    rule = attempt(analyses.taper, scene.project, surge.tank)
    if rule and rule.whole and rule.whole.saving > 0:
        saved = scene.show(rule.whole.uniform_m3 - rule.whole.tapered_m3, "m³")
        return f"{words} Its taper study would save {saved} ({scene.show(rule.whole.saving, '%')})."
    return f"{words} It is a plain shaft: choose another type to see what that saves."


def _saving_headlines(scene: Scene, found: Comparison, money: float | None) -> list[Headline]:
    detail = f"{scene.show(found.saved_share, '%')} of {scene.show(found.uniform.volume_m3, 'm³')}"
    rule = attempt(analyses.taper, scene.project, found.own.tank) if found.study else None
    lines = [Headline("Rock saved", found.saved_volume, "m³", detail)]
    if money is not None and math.isfinite(money):
        lines.append(Headline("Money saved", float(f"{money:.4g}"), "¤", "dug and lined"))
    if rule and rule.equal_margin:
        lines.append(Headline("At equal margin", rule.equal_margin.saving, "%", "saved by a matched taper"))
    return lines


def _margin_headline(scene: Scene) -> Headline:
    margin = stability(scene.plant.waterway, scene.plant.peak_flow).margin
    needed = scene.plant.needed_margin
    whose = ", of all tanks" if len(scene.project.tanks) > 1 else ""
    tone: Tone = "fail" if margin < needed else ""
    return Headline("Stability margin", margin, "", f"{needed:g} needed{whose}", tone, limits=[needed])


def answer(scene: Scene) -> Answer:
    surge = shown_surge(scene)
    found = comparison(scene, surge)
    lines = [*level_headlines(scene, surge.tank), volume_headline(scene, surge.tank, "Volume")]
    if found:
        money = _saved_money(scene, found)
        lines += _saving_headlines(scene, found, money)
        words = _saving_sentence(scene, found, money)
        if analyses.envelope_so_far(scene).tank_volume(surge.tank) > _SAME_VOLUME * found.own.volume_m3:
            words += f" That is over the load cases compared, in which it takes {scene.show(found.own.volume_m3, 'm³')}."
    else:
        words = _plain_sentence(scene, surge)
    sentence: h.Node = collapse_sentence(scene, surge.tank) or [failure_sentence(scene, surge.tank), words]
    return Answer(sentence, [*lines, _margin_headline(scene)], surge.notes)
