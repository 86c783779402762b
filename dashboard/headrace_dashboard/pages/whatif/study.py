"""A sweep of one input or two: what passes, and where a check just does."""

import math
from dataclasses import dataclass
from functools import cached_property

from headrace.errors import refuse
from headrace.studies.sweeps.passing import (
    SOLVED_WITHIN,
    WHOLE_DESIGN,
    Trial,
    VerdictAlong,
    spaced_values,
    trials,
)
from headrace_dashboard.components.view import Headline, Scene
from headrace_dashboard.pages.whatif.ranges import ACROSS, UP, Range, chosen_range, rounded
from headrace_dashboard.pages.whatif.results import results_with

MAP_POINTS = 7  # along each side
_DRAWN_WITHIN = 1 / 200  # of the range
_USUAL_RESULTS = ("Highest level", "Pressure rise", "Cost of a kWh")


def results_now(scene: Scene) -> dict[str, Headline]:
    """Those of the design as it is, among which the reader picks."""
    return results_with(scene, [{}])[0]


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
    def along(self) -> VerdictAlong:
        return VerdictAlong(self.scene.project, self.across.key, self.across.low, self.across.high)

    @cached_property
    def xs(self) -> list[float]:
        return _map_values(self.across) if self.up else self.along.values

    @cached_property
    def ys(self) -> list[float]:
        return _map_values(self.up) if self.up else []

    @cached_property
    def changes(self) -> list[dict[str, float]]:
        changes = [{self.across.key: x} for x in self.xs]
        return [change | {self.up.key: y} for y in self.ys for change in changes] if self.up else changes

    @cached_property
    def trials(self) -> list[Trial]:
        return trials(self.scene.project, self.changes)

    def in_words(self, value: float) -> str:
        return self.across.in_words(value, self.scene.units)

    def _tidied(self, value: float, upward: bool, check: str, share: float) -> float:
        """A round number in the reader's unit, a little further on the side that passes."""
        across, units = self.across, self.scene.units
        if across.spec.whole or value in (across.low, across.high):
            return value
        unit = across.spec.unit
        step = 3 * units.from_si(share * (across.high - across.low), unit)
        tidy = units.to_si(
            rounded(units.from_si(value, unit), step, math.ceil if upward else math.floor), unit
        )
        return tidy if self.along.passes_at(tidy, check) else value

    @cached_property
    def passing_ranges(self) -> list[tuple[float, float]]:
        """Of one input."""
        return [
            (
                self._tidied(low, True, WHOLE_DESIGN, _DRAWN_WITHIN),
                self._tidied(high, False, WHOLE_DESIGN, _DRAWN_WITHIN),
            )
            for low, high in self.along.passing_ranges(_DRAWN_WITHIN)
        ]

    def solve(self, check: str, near: float) -> float:
        """The value at which a check just passes, beside a point that does."""
        pair = min(self.along.crossings(check), key=lambda pair: abs(pair[0] - near), default=None)
        if pair is None:
            raise refuse("", "That check does not change within this range.")
        good, bad = pair
        return self._tidied(
            self.along.edge(good, bad, check, SOLVED_WITHIN), good > bad, check, SOLVED_WITHIN
        )

    def title_of(self, check: str) -> str:
        """Of the check with this id."""
        names = (trial.checks[check].name for trial in self.trials if check in trial.checks)
        return next(names, "The whole design")


def _map_values(swept: Range) -> list[float]:
    return spaced_values(swept.low, swept.high, MAP_POINTS, swept.spec.whole)
