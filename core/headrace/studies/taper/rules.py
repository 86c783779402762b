"""The three rules for K1 and K2."""

from dataclasses import dataclass

from scipy.optimize import brentq

from headrace.errors import refuse
from headrace.project.studies import TaperRule
from headrace.studies.taper.geometry import useful_range
from headrace.studies.taper.study import Levels, TaperStudy, Timing

LEVEL_TOLERANCE_M = 2e-3
_SPAN_TOLERANCE = 1e-4  # of the distance between the two levels, allowed as well
_INSIDE_A_LIMIT_M = 1e-3  # more than the search misses by, so that the taper passes its checks
_MOST_ROUNDS = 20
_FIRST_STRIDE, _LONGEST_STRIDE = 1.1, 3  # factors on a flare

# Flares, as the end's extra radius over the waist's.
_FIRST_GUESS = 0.3  # where there is no useful range
_FIRST_FLARE = 0.02  # the step up from none
_NEXT_TO_NO_FLARE = 0.01  # the step down from this is to none
_LARGEST_FLARE = 20.0  # beyond which the search gives up
_FLARE_TOLERANCE = 1e-5

# The two ends of the tank.
_UPPER, _LOWER = _ENDS = range(2)


@dataclass(frozen=True)
class Flares:
    """K1 and K2, and the reaches that they are for. If `notes` says why not, they do not meet the rule."""

    k1: float
    k2: float
    reaches: tuple[float, float]  # m, above the waist and below it
    notes: tuple[str, ...] = ()


def apply_rule(study: TaperStudy, rule: TaperRule) -> Flares:
    """The flares that a rule asks for."""
    if rule != "given-limits" and not all(case.completed for case in study.uniform.cases.values()):
        note = "No K meets the rule: the uniform tank itself collapses."
        return Flares(0.0, 0.0, study.design_reaches, (note,))
    if rule == "same-volume":
        return _same_volume(study)
    if rule == "same-levels":
        return _match_levels(
            study, study.uniform.highest_level_m, study.uniform.lowest_level_m, study.design_reaches
        )
    highest, lowest = study.task.highest_level, study.task.lowest_level
    if highest is None or lowest is None:
        key = f"{study.task.limits_key}.{'highest' if highest is None else 'lowest'}_level_m"
        raise refuse(key, 'is missing; the rule "given-limits" needs a highest and a lowest level')
    reaches = (highest - study.waist_level, study.waist_level - lowest)
    return _match_levels(study, highest - _INSIDE_A_LIMIT_M, lowest + _INSIDE_A_LIMIT_M, reaches)


def _same_volume(study: TaperStudy) -> Flares:
    upper, lower = (
        useful_range(study.waist_radius, study.uniform_radius, reach) for reach in study.design_reaches
    )
    if upper is None and lower is None:
        note = "No K meets the rule: the waist is no narrower than the uniform tank."
        return Flares(0.0, 0.0, study.design_reaches, (note,))
    k1 = upper.most if upper else 0.0
    k2 = lower.most if lower else 0.0
    return Flares(k1, k2, study.design_reaches)


class _FlareSearch:
    """The search for the flares that bring the surge to a highest and a lowest level."""

    def __init__(
        self, study: TaperStudy, highest: float, lowest: float, reaches: tuple[float, float]
    ) -> None:
        self.study = study
        self.highest = highest
        self.lowest = lowest
        self.span = highest - lowest
        # For each end, the K that doubles the radius there.
        self.scales = [study.waist_radius / max(reach, 0.05 * self.span, 1e-3) ** 2 for reach in reaches]
        self.flares = [self._first_guess(end, reaches[end]) for end in _ENDS]
        self._timing: Timing | None = None
        self._known_levels: dict[tuple[float, float], Levels] = {}

    def _first_guess(self, end: int, reach: float) -> float:
        useful = useful_range(self.study.waist_radius, self.study.uniform_radius, reach)
        if useful is None:
            return _FIRST_GUESS * self.scales[end]
        return (useful.least + useful.most) / 2

    def find_worst_moments(self) -> None:
        """Time the cases for the present flares. That timing serves until this is called again."""
        if self.study.worst_timed:
            self._timing = self.study.levels(self.flares[_UPPER], self.flares[_LOWER]).timing
            self._known_levels.clear()

    def _levels(self, k1: float, k2: float) -> Levels:
        if (k1, k2) not in self._known_levels:
            self._known_levels[k1, k2] = self.study.levels(k1, k2, self._timing)
        return self._known_levels[k1, k2]

    def overshoot(self, flare: float, end: int) -> float:
        """How far the level passes its target [m], with this flare at one end and the other held."""
        if end == _UPPER:
            overshoot = self._levels(flare, self.flares[_LOWER]).highest - self.highest
        else:
            overshoot = self.lowest - self._levels(self.flares[_UPPER], flare).lowest
        return min(overshoot, 10 * self.span + 1)  # finite even for a collapse, as the root finder needs

    def solve(self, end: int) -> float:
        """Walk from the present flare, in growing strides, until the target is passed; then close in on it."""
        flare = self.flares[end]
        miss = self.overshoot(flare, end)
        if abs(miss) < LEVEL_TOLERANCE_M / 4:
            return flare
        scale = self.scales[end]
        too_narrow = miss > 0
        last_flare = _LARGEST_FLARE * scale if too_narrow else 0.0
        stride = _FIRST_STRIDE
        while flare != last_flare:
            if too_narrow:
                trial = min(max(flare * stride, _FIRST_FLARE * scale), last_flare)
            elif flare > _NEXT_TO_NO_FLARE * scale:
                trial = flare / stride
            else:
                trial = 0.0
            if self.overshoot(trial, end) * miss <= 0:
                return float(brentq(self.overshoot, flare, trial, args=(end,), xtol=_FLARE_TOLERANCE * scale))
            flare = trial
            stride = min(stride**2, _LONGEST_STRIDE)
        return flare


def _match_levels(study: TaperStudy, highest: float, lowest: float, reaches: tuple[float, float]) -> Flares:
    """Solve for each flare in turn with the other held, until neither moves."""
    search = _FlareSearch(study, highest, lowest, reaches)
    search.find_worst_moments()
    for _ in range(_MOST_ROUNDS):
        before = list(search.flares)
        for end in _ENDS:
            search.flares[end] = search.solve(end)
        if search.flares == before:
            break
        search.find_worst_moments()
    notes = []
    for end, flare in enumerate(search.flares):
        miss = search.overshoot(flare, end)
        if abs(miss) > LEVEL_TOLERANCE_M + _SPAN_TOLERANCE * search.span:
            notes.append(_why_not(end, miss, flare))
    return Flares(search.flares[_UPPER], search.flares[_LOWER], reaches, tuple(notes))


def _why_not(end: int, miss: float, flare: float) -> str:
    name, level = ("K1", "highest") if end == _UPPER else ("K2", "lowest")
    if flare == 0 and miss < 0:
        return (
            f"No {name} meets the rule: with no flare at all, the {level} level is already inside its target."
        )
    return f"No {name} meets the rule: no flare brings the {level} level to its target."
