"""The three rules for K1 and K2."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from headrace.errors import refuse
from headrace.memory import remembered
from headrace.plant.criteria import SIDES
from headrace.project.open_water import LoadClass
from headrace.project.studies import TaperRule
from headrace.studies.taper.geometry import useful_range
from headrace.studies.taper.study import TaperStudy
from headrace.verdict.stand_in import StandIn
from headrace.verdict.tank_size import Allowed, TankSize, allowed_in

LEVEL_TOLERANCE_M = 2e-3
_SPAN_TOLERANCE = 2e-4  # of the distance between the two levels, allowed as well
_INSIDE_A_LIMIT_M = 1e-3  # at first; more than the search misses by
_FIGURES = 5  # of a flare
_MOST_CONFIRMATIONS = 6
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
    """K1 and K2, and the reaches that they are for."""

    k1: float
    k2: float
    reaches: tuple[float, float]  # m, above the waist and below it
    notes: tuple[str, ...] = ()
    meet_the_rule: bool = True


Targets = Callable[[LoadClass], Allowed]


@remembered
def apply_rule(study: TaperStudy, rule: TaperRule) -> Flares:
    """The flares that a rule asks for, confirmed on the whole list of load cases."""
    if rule == "given-limits":
        return _reach_the_limits(study)
    uniform = study.uniform
    if uniform.envelope.collapse:
        note = "No K meets the rule: the uniform tank itself collapses."
        return Flares(0.0, 0.0, study.design_reaches, (note,), meet_the_rule=False)
    if rule == "same-volume":
        return _same_volume(study)
    levels = Allowed(uniform.highest_level, uniform.lowest_level, lowest_foot_head=-math.inf, freeboard=0.0)
    return _match_levels(study, lambda load_class: levels, study.design_reaches, must_keep=False)


def _reach_the_limits(study: TaperStudy) -> Flares:
    plant, node = study.plant, study.node
    for side in SIDES:
        if not plant.criteria.levels(node, side):
            key = ".".join([*plant.brief(node).limits_path, f"{side}_level_m"])
            raise refuse(key, 'is missing; the rule "given-limits" needs a highest and a lowest level')
    widest = allowed_in(plant, node, "exceptional")
    reaches = (widest.highest - study.waist_level, study.waist_level - widest.lowest)
    return _match_levels(
        study, lambda load_class: allowed_in(plant, node, load_class), reaches, must_keep=True
    )


def _same_volume(study: TaperStudy) -> Flares:
    upper, lower = study.useful_ranges(study.design_reaches)
    if upper is None and lower is None:
        note = "No K meets the rule: the waist is no narrower than the uniform tank."
        return Flares(0.0, 0.0, study.design_reaches, (note,), meet_the_rule=False)
    k1 = upper.most if upper else 0.0
    k2 = lower.most if lower else 0.0
    return Flares(k1, k2, study.design_reaches)


class _FlareSearch:
    """The search, on the stand-in, for the flares that bring every load case within its targets and one just to them."""

    def __init__(self, study: TaperStudy, targets: Targets, reaches: tuple[float, float]) -> None:
        self.study = study
        self.targets = targets
        self.stand_in = StandIn(study.plant, study.node, alone=True)
        self.span = sum(reaches)
        self.aim = 0.0  # m, how far inside the targets
        # For each end, the K that doubles the radius there.
        self.scales = [study.waist_radius / max(reach, 0.05 * self.span, 1e-3) ** 2 for reach in reaches]
        self.flares = [self._first_guess(end, reaches[end]) for end in _ENDS]
        self._known: dict[tuple[float, float], tuple[float, float]] = {}

    def _first_guess(self, end: int, reach: float) -> float:
        useful = useful_range(self.study.waist_radius, self.study.uniform_radius, reach)
        if useful is None:
            return _FIRST_GUESS * self.scales[end]
        return (useful.least + useful.most) / 2

    def _overshoots(self, k1: float, k2: float) -> tuple[float, float]:
        """Above and below. The worst moments are sought on the first call after `_known` is cleared."""
        if (k1, k2) not in self._known:
            packed = self.stand_in.packed(self.study.tapered(k1, k2))
            swings = self.stand_in.of_tanks([packed], retime=not self._known)
            shaft, place = packed.shaft(self.study.node), packed.nodes.index(self.study.node)
            highest, lowest, lowest_foot_head, _ = np.array(
                [self.targets(each) for each in self.stand_in.classes]
            ).T
            above = swings.highest[0, :, shaft] - highest
            below = np.maximum(
                lowest - swings.lowest[0, :, shaft], lowest_foot_head - swings.lowest_foot_head[0, :, place]
            )
            self._known[k1, k2] = (
                float(above.max()),
                math.inf if swings.collapse.any() else float(below.max()),
            )
        return self._known[k1, k2]

    def overshoot(self, flare: float, end: int) -> float:
        """How far the level passes its aim [m], with this flare at one end and the other held."""
        flares = (flare, self.flares[_LOWER]) if end == _UPPER else (self.flares[_UPPER], flare)
        overshoot = self._overshoots(*flares)[end] + self.aim
        return min(overshoot, 10 * abs(self.span) + 1)  # finite even for a collapse, as the root finder needs

    def solve_both(self) -> None:
        """Solve for each flare in turn with the other held, until neither moves."""
        for _ in range(_MOST_ROUNDS):
            self._known.clear()
            before = list(self.flares)
            for end in _ENDS:
                self.flares[end] = self.solve(end)
            if self.flares == before:
                break
        self.flares = [float(f"{flare:.{_FIGURES}g}") for flare in self.flares]

    def confirm(self) -> tuple[float, float]:
        """How far the whole list passes the targets [m], above and below."""
        envelope = self.stand_in.confirm(self.study.tapered(*self.flares))
        above, below = TankSize(envelope, self.study.plant.criteria, self.study.node).overshoots(self.targets)
        return above, math.inf if envelope.collapse else below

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


def _match_levels(
    study: TaperStudy, targets: Targets, reaches: tuple[float, float], must_keep: bool
) -> Flares:
    """Search and confirm in turn. If the targets are limits that it `must_keep`, the search aims just inside them."""
    search = _FlareSearch(study, targets, reaches)
    tolerance = LEVEL_TOLERANCE_M + _SPAN_TOLERANCE * abs(search.span)
    most = 0.0 if must_keep else tolerance
    for attempt in range(_MOST_CONFIRMATIONS):
        search.aim = _INSIDE_A_LIMIT_M * 3**attempt if must_keep else 0.0
        before = list(search.flares)
        search.solve_both()
        misses = search.confirm()
        on_target = [
            miss >= -search.aim - tolerance or not flare
            for miss, flare in zip(misses, search.flares, strict=True)
        ]
        if (max(misses) <= most and all(on_target)) or search.flares == before:
            break
    notes = []
    for name, side, miss, flare in zip(("K1", "K2"), SIDES, misses, search.flares, strict=True):
        if miss > most:
            notes.append(f"No {name} meets the rule: no flare brings the {side} level to its target.")
        elif not flare:
            notes.append(
                f"{name} is 0: with no flare at that end, the {side} level already keeps its target."
            )
    k1, k2 = search.flares
    return Flares(k1, k2, reaches, tuple(notes), meet_the_rule=max(misses) <= most)
