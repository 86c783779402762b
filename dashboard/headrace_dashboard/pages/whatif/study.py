"""A sweep of one input or two: what passes, and where a check just does."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise

from headrace.errors import refuse
from headrace_dashboard.components.view import Headline, Scene
from headrace_dashboard.pages.whatif.ranges import ACROSS, UP, Range, chosen_range, rounded
from headrace_dashboard.pages.whatif.trials import SOURCES, WHOLE_DESIGN, Trial, edge, trials

POINTS = 13
MAP_POINTS = 7  # along each side
_DRAWN_WITHIN = 1 / 200  # of the range
_SOLVED_WITHIN = 1 / 5000
_USUAL_RESULTS = ("Highest level", "Pressure rise", "Cost of a kWh")


def chosen_source(scene: Scene) -> str:
    return scene.chosen("sweep source", SOURCES)


def results_now(scene: Scene) -> dict[str, Headline]:
    """Those of the design as it is, among which the reader picks."""
    return dict(trials(scene, [{}], chosen_source(scene))[0].results)


def chosen_result(scene: Scene) -> Headline | None:
    results = results_now(scene)
    usual = next((label for label in _USUAL_RESULTS if label in results), None)
    return results[scene.chosen("sweep result", results, usual)] if results else None


@dataclass
class Sweep:
    """With a second input, the trials go row by row."""

    scene: Scene
    across: Range
    up: Range | None

    @classmethod
    def of(cls, scene: Scene) -> "Sweep":
        across = chosen_range(scene, ACROSS)
        assert across is not None
        return cls(scene, across, chosen_range(scene, UP))

    @property
    def ranges(self) -> list[Range]:
        return [self.across, self.up] if self.up else [self.across]

    @cached_property
    def xs(self) -> list[float]:
        return self.across.values(MAP_POINTS if self.up else POINTS)

    @cached_property
    def ys(self) -> list[float]:
        return self.up.values(MAP_POINTS) if self.up else []

    @cached_property
    def trials(self) -> list[Trial]:
        changes = [{self.across.key: x} for x in self.xs]
        if self.up:
            changes = [change | {self.up.key: y} for y in self.ys for change in changes]
        return trials(self.scene, changes, chosen_source(self.scene))

    def in_words(self, value: float) -> str:
        return self.across.in_words(value, self.scene.units)

    def _passes(self, value: float, check: str) -> bool:
        return trials(self.scene, [{self.across.key: value}])[0].passes(check)

    def _edge(self, good: float, bad: float, check: str, share: float) -> float:
        """A round number in the reader's unit, on the side that passes."""
        across = self.across
        units = self.scene.units
        unit = across.spec.unit
        within = share * (across.high - across.low)
        found = edge(lambda value: self._passes(value, check), good, bad, within, across.spec.whole)
        towards_good = math.ceil if good > bad else math.floor
        shown = rounded(units.from_si(found, unit), 3 * units.from_si(within, unit), towards_good)
        tidy = units.to_si(shown, unit)
        return tidy if not across.spec.whole and self._passes(tidy, check) else found

    @cached_property
    def passing_ranges(self) -> list[tuple[float, float]]:
        """Of one input. Their inner ends are sought between the points."""
        xs = self.xs
        ranges = []
        for passes, run in groupby(range(len(xs)), key=lambda place: self.trials[place].passes()):
            if not passes:
                continue
            places = list(run)
            first, last = places[0], places[-1]
            low, high = xs[first], xs[last]
            if first > 0:
                low = self._edge(low, xs[first - 1], WHOLE_DESIGN, _DRAWN_WITHIN)
            if last < len(xs) - 1:
                high = self._edge(high, xs[last + 1], WHOLE_DESIGN, _DRAWN_WITHIN)
            ranges.append((low, high))
        return ranges

    def crossings(self, check: str) -> list[tuple[float, float]]:
        """Each pair of neighbours of which one passes a check, that one first. The nearest to the design lead."""
        pairs = []
        for (x, trial), (next_x, next_trial) in pairwise(zip(self.xs, self.trials, strict=True)):
            if not (trial.judges(check) and next_trial.judges(check)):
                continue
            if trial.passes(check) and not next_trial.passes(check):
                pairs.append((x, next_x))
            elif next_trial.passes(check) and not trial.passes(check):
                pairs.append((next_x, x))
        return sorted(pairs, key=lambda pair: abs(sum(pair) / 2 - (self.across.now or 0.0)))

    def solve(self, check: str, good: float) -> float:
        """The value at which a check just passes, beside a point that does."""
        pair = min(self.crossings(check), key=lambda pair: abs(pair[0] - good), default=None)
        if pair is None:
            raise refuse("", "That check does not change within this range.")
        return self._edge(*pair, check, _SOLVED_WITHIN)
