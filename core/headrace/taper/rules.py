"""The three rules for K1 and K2."""

from dataclasses import dataclass
from functools import cache

from scipy.optimize import brentq

from headrace.errors import refuse
from headrace.project.studies import TaperRule
from headrace.taper.geometry import useful_range
from headrace.taper.study import TaperStudy

LEVEL_TOLERANCE_M = 2e-3
_LARGEST_FLARE = 20.0  # the end's extra radius over the waist's, beyond which the search gives up
_NAMES = ("K1", "K2")


@dataclass(frozen=True)
class Flares:
    """K1 and K2, and the reaches that they are for. If `notes` says why not, they do not meet the rule."""

    flares: tuple[float, float]
    reaches: tuple[float, float]
    notes: tuple[str, ...] = ()


def apply_rule(study: TaperStudy, rule: TaperRule) -> Flares:
    """The flares that a rule asks for."""
    if rule != "given-limits" and not all(case.completed for case in study.uniform.cases.values()):
        return Flares(
            (0.0, 0.0), study.design_reaches, ("No K meets the rule: the uniform tank itself collapses.",)
        )
    if rule == "same-volume":
        return _same_volume(study)
    if rule == "same-levels":
        return _reach_levels(
            study, study.uniform.highest_level_m, study.uniform.lowest_level_m, study.design_reaches
        )
    highest, lowest = study.task.highest_level, study.task.lowest_level
    if highest is None or lowest is None:
        key = f"{study.task.limits_key}.{'highest' if highest is None else 'lowest'}_level_m"
        raise refuse(key, 'is missing; the rule "given-limits" needs a highest and a lowest level')
    return _reach_levels(study, highest, lowest, (highest - study.waist_level, study.waist_level - lowest))


def _same_volume(study: TaperStudy) -> Flares:
    upper, lower = (
        useful_range(study.waist_radius, study.uniform_radius, reach) for reach in study.design_reaches
    )
    if upper is None and lower is None:
        note = "No K meets the rule: the waist is no narrower than the uniform tank."
        return Flares((0.0, 0.0), study.design_reaches, (note,))
    return Flares((upper[1] if upper else 0.0, lower[1] if lower else 0.0), study.design_reaches)


def _reach_levels(study: TaperStudy, highest: float, lowest: float, reaches: tuple[float, float]) -> Flares:
    """Solve for each flare in turn with the other held, until neither moves."""
    span = highest - lowest
    scales = [study.waist_radius / max(reach, 0.05 * span, 1e-3) ** 2 for reach in reaches]
    ranges = [useful_range(study.waist_radius, study.uniform_radius, reach) for reach in reaches]
    flares = [
        sum(useful) / 2 if useful else 0.3 * scale for useful, scale in zip(ranges, scales, strict=True)
    ]
    timing = study.reach(flares[0], flares[1])[2] if study.worst_timed else None

    @cache
    def levels(k1: float, k2: float) -> tuple[float, float]:
        return study.reach(k1, k2, timing)[:2]

    def overshoot(flare: float, end: int) -> float:
        high, low = levels(flares[0], flare) if end else levels(flare, flares[1])
        return min(lowest - low if end else high - highest, 10 * span + 1)

    def solve(end: int) -> float:
        """Walk from the present flare, in growing strides, until the target is passed."""
        here, stride, widest = flares[end], 1.1, _LARGEST_FLARE * scales[end]
        if abs(miss := overshoot(here, end)) < LEVEL_TOLERANCE_M / 4:
            return here
        while here != (widest if miss > 0 else 0):
            there = (
                min(max(here * stride, 0.02 * scales[end]), widest)
                if miss > 0
                else here / stride * (here > 0.01 * scales[end])
            )
            if overshoot(there, end) * miss <= 0:
                return float(brentq(overshoot, here, there, args=(end,), xtol=1e-5 * scales[end]))
            here, stride = there, min(stride**2, 3)
        return here

    for _ in range(20):
        before = list(flares)
        for end in (0, 1):
            flares[end] = solve(end)
        if flares == before:
            break
        if timing is not None:
            timing = study.reach(flares[0], flares[1])[2]
            levels.cache_clear()
    misses = [overshoot(flares[end], end) for end in (0, 1)]
    notes = [
        _why_not(end, miss, flares[end])
        for end, miss in enumerate(misses)
        if abs(miss) > LEVEL_TOLERANCE_M + 1e-4 * span
    ]
    return Flares((flares[0], flares[1]), reaches, tuple(notes))


def _why_not(end: int, miss: float, flare: float) -> str:
    level = ("highest", "lowest")[end]
    if flare == 0 and miss < 0:
        return f"No {_NAMES[end]} meets the rule: with no flare at all, the {level} level is already inside its target."
    return f"No {_NAMES[end]} meets the rule: no flare brings the {level} level to its target."
