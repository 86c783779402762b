"""The values of one input at which a design passes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby, pairwise

import numpy as np

from headrace.errors import InputError, refuse
from headrace.memory import remembered
from headrace.plant.model import Plant
from headrace.plant.resolve import resolve
from headrace.project.model import Project, required_project
from headrace.project.paths import place_of
from headrace.studies.edge import edge
from headrace.studies.sweeps.table import at_each
from headrace.verdict.checks.check import Check
from headrace.verdict.envelope.model import plant_envelope
from headrace.verdict.judgement import judge
from headrace.verdict.tightness import length_scale, relative_margin, tightest

POINTS = 13
WHOLE_DESIGN = ""  # in the place of a check's id
SOLVED_WITHIN = 1 / 5000  # of the range


@dataclass(frozen=True)
class Trial:
    """`verdict` is a design's, or "refused" if it could not be run."""

    verdict: str
    checks: Mapping[str, Check] = field(default_factory=dict)  # by id
    margin: float = math.nan  # the tightest check's, as a share
    refusal: str = ""

    def judges(self, check: str) -> bool:
        """Whether it could be run, and has this check."""
        return not self.refusal and (check == WHOLE_DESIGN or check in self.checks)

    def passes(self, check: str = WHOLE_DESIGN) -> bool:
        if check == WHOLE_DESIGN:
            return self.verdict == "pass"
        return check in self.checks and self.checks[check].verdict == "pass"


@remembered
def _trial(plant: Plant) -> Trial:
    found = judge(plant)
    length = length_scale(plant_envelope(plant))
    least = tightest(found.checks, length)
    margin = relative_margin(least, length) if least else math.nan
    return Trial(found.verdict, {check.id: check for check in found.checks}, margin)


def trials(project: Project, changes: Sequence[Mapping[str, float]]) -> list[Trial]:
    """The verdict with each set of values."""
    found = at_each(project, changes, lambda variant: _trial(resolve(variant).hydraulic))
    return [
        Trial("refused", refusal=str(each.faults[0])) if isinstance(each, InputError) else each
        for each in found
    ]


def spaced_values(low: float, high: float, count: int, whole: bool) -> list[float]:
    """Evenly from one end to the other; only whole numbers, if the input takes no others."""
    values = np.linspace(low, high, count)
    return [float(value) for value in (np.unique(values.round()) if whole else values)]


@dataclass(frozen=True)
class VerdictAlong:
    """The verdict at evenly spaced values of one input. Between two that differ, the change is sought by halving."""

    project: Project
    key: str
    low: float
    high: float

    @cached_property
    def whole(self) -> bool:
        return place_of(self.project, self.key).spec.whole

    @cached_property
    def values(self) -> list[float]:
        return spaced_values(self.low, self.high, POINTS, self.whole)

    @cached_property
    def trials(self) -> list[Trial]:
        return trials(self.project, [{self.key: value} for value in self.values])

    def passes_at(self, value: float, check: str = WHOLE_DESIGN) -> bool:
        return trials(self.project, [{self.key: value}])[0].passes(check)

    def edge(self, good: float, bad: float, check: str, share: float) -> float:
        """A value that passes, within a share of the range from one that does not."""
        within = share * (self.high - self.low)
        return edge(lambda value: self.passes_at(value, check), good, bad, within, self.whole)

    def passing_ranges(self, share: float) -> list[tuple[float, float]]:
        """Each stretch over which the whole design passes. Its inner ends are found to a share of the range."""
        values = self.values
        ranges = []
        for passes, run in groupby(range(len(values)), key=lambda place: self.trials[place].passes()):
            if not passes:
                continue
            places = list(run)
            first, last = places[0], places[-1]
            low, high = values[first], values[last]
            if first > 0:
                low = self.edge(low, values[first - 1], WHOLE_DESIGN, share)
            if last < len(values) - 1:
                high = self.edge(high, values[last + 1], WHOLE_DESIGN, share)
            ranges.append((low, high))
        return ranges

    def crossings(self, check: str) -> list[tuple[float, float]]:
        """Each pair of neighbours of which one passes a check, that one first. The nearest to the design lead."""
        pairs = []
        for (value, trial), (next_value, next_trial) in pairwise(zip(self.values, self.trials, strict=True)):
            if (
                trial.judges(check)
                and next_trial.judges(check)
                and trial.passes(check) != next_trial.passes(check)
            ):
                pairs.append((value, next_value) if trial.passes(check) else (next_value, value))
        now = place_of(self.project, self.key).value
        middle = now if isinstance(now, int | float) else (self.low + self.high) / 2
        return sorted(pairs, key=lambda pair: abs(sum(pair) / 2 - middle))


def solve(project: Project, key: str, low: float, high: float) -> float:
    """Find the value of one input at which the design just passes its verdict.

    Thirteen values are tried across the range, and the change is then sought between two of them. If the verdict
    changes more than once, the change that is nearest to the design's own value is given.

    Parameters
    ----------
    project : Project
    key : str
        The input's dotted path, as for `Project.with_values`.
    low, high : float
        The range to look in, in the key's own unit, which is SI.

    Returns
    -------
    float
        A value that passes, within a five-thousandth of the range from one that does not.

    Raises
    ------
    InputError
        If the key is no number's, or the design passes at all of the values or at none.

    Examples
    --------
    >>> from headrace import example
    >>> round(solve(example("enomoto"), "tank.top_level_m", 140, 146), 1)  # the surge and 1 m of freeboard
    142.8
    """
    if place_of(required_project(project), key).spec.kind != "number":
        raise refuse(key, "is not a number, so it cannot be solved for")
    for name, end in (("low", low), ("high", high)):
        if isinstance(end, bool) or not isinstance(end, int | float | np.number) or not math.isfinite(end):
            raise refuse(name, f"must be a number, not {end!r:.40}")
    if low == high:
        raise refuse("high", "must differ from low")
    along = VerdictAlong(project, key, float(min(low, high)), float(max(low, high)))
    if crossings := along.crossings(WHOLE_DESIGN):
        return along.edge(*crossings[0], WHOLE_DESIGN, SOLVED_WITHIN)
    tried = f"of the {len(along.values)} values tried from {along.low:g} to {along.high:g}"
    if any(trial.passes() for trial in along.trials):
        raise refuse(key, f"has no limit in this range: the design passes at each {tried} that can be run")
    nearest = max(along.trials, key=lambda trial: -math.inf if math.isnan(trial.margin) else trial.margin)
    unmet = [check.name for check in nearest.checks.values() if check.is_an_obstacle]
    why = nearest.refusal or f"the nearest does not meet {', '.join(unmet)}"
    raise refuse(key, f"gives no pass at any {tried}; {why}")
