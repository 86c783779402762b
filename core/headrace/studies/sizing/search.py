"""The smallest tank of each type."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import differential_evolution, minimize
from scipy.stats import qmc

from headrace.edits.tanks import Table
from headrace.messages import Message
from headrace.plant.resolve import resolve
from headrace.plant.tanks import lined_area
from headrace.project.model import Project
from headrace.project.tank import Tank
from headrace.readable import Analysis, Rows, of_project
from headrace.results import Floats, plain_fields
from headrace.solvers.linear.stability import stability
from headrace.studies.sizing.families import FAMILIES, Family, SizedType
from headrace.studies.sizing.problem import LIMITS, Excess, Problem, Trial, section_areas
from headrace.studies.sizing.task import SizingTask
from headrace.threads import side_by_side
from headrace.verdict.envelope.model import Envelope

_SAMPLES = 32  # from which the other starts are picked
_NUDGE = 1e-3  # for slopes; well above the solver's own error
_SAFETY = 2e-4  # room kept in the search, so that rounding does not break a limit
_SIMPLEX_STRIDES = (0.05, 0.02)
_MOST_CORRECTIONS = 5
_BISECTIONS = 17
_BINDING = 0.01  # a limit with less room binds the design
# A mild penalty lets the search cut across a limit; a strict one then brings it back inside.
_MILD = 5.0
_STRICT = 300.0


@dataclass(frozen=True)
class SizedTank:
    """The smallest tank of a type, as a fresh simulation finds it; or why there is none."""

    volume_m3: float | None = None
    tank: Tank | None = None
    highest_level_m: float | None = None
    lowest_level_m: float | None = None
    stability_margin: float | None = None
    lined_m2: float | None = None
    cost: float | None = None
    binding: tuple[str, ...] = ()
    reason: str | None = None


@dataclass(frozen=True)
class SizingResult(Analysis):
    designs: Mapping[str, SizedTank]

    _ROWS_ARE = ("type",)

    def _rows(self) -> Rows:
        return {kind: plain_fields(found) for kind, found in self.designs.items()}


def size_tank(project: Project, *, tank: str | None = None) -> SizingResult:
    """Find the least volume of each type of tank that keeps its limits in every load case and event, or in the chosen cases.

    Parameters
    ----------
    project : Project
        Needs load cases or events, and a highest and a lowest allowed level for the tank.
    tank : str, optional
        The tank's node. By default, the main tank. The others stay as they are, and keep their own limits.

    Returns
    -------
    SizingResult
        For each type, the volume [m³] and the tank; or why there is none.

    Examples
    --------
    >>> from headrace import example
    >>> found = size_tank(example("enomoto").with_values({"sizing.cases": ["rejection"]})).designs
    >>> found["throttled"].volume_m3 < found["simple"].volume_m3
    True
    """
    problem = Problem(SizingTask.of(resolve(project), tank))
    slowest_first = sorted(FAMILIES, key=lambda kind: kind not in ("chamber", "differential"))
    with _strays_ignored():  # the warnings' filters are shared, so each thread must leave this one in place
        found = side_by_side(slowest_first, partial(smallest, problem))
    designs: dict[str, SizedTank] = {kind: found[slowest_first.index(kind)] for kind in FAMILIES}
    return of_project(SizingResult(designs), project, tank)


@contextmanager
def _strays_ignored() -> Iterator[None]:
    """SLSQP may step a trace past its bounds, and says so."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        yield


def _rounded(value: Any, key: str = "") -> Any:
    if isinstance(value, dict):
        return {name: _rounded(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [_rounded(item) for item in value]
    if isinstance(value, float):
        return round(value, 3) if key.endswith("level_m") else float(f"{value:.5g}")
    return value


class _Found(NamedTuple):
    merit: float
    point: Floats


class _Search:
    """Over one family's cube of points. A lower merit is better."""

    def __init__(self, problem: Problem, family: Family) -> None:
        self.problem = problem
        self.family = family
        self.site = problem.site
        self.penalty = _MILD

    def table(self, point: Floats) -> Table:
        return self.family.table(self.site, np.clip(point, 0, 1).tolist())

    def merit(self, trial: Trial) -> float:
        """The logarithm of the volume, with a penalty for each limit broken."""
        volume = trial.packed.total_volume(self.problem.node, trial.lows.min(), trial.highs.max())
        shortfall = -np.minimum(trial.least_room - _SAFETY / 2, 0).sum()
        return float(np.log(volume + 1e-9) + self.penalty * shortfall)

    def quick_merit(self, point: Floats) -> float:
        """With the worst-timed steps left at their last moments."""
        return self.merit(self.problem.trial(self.table(point), retime=False))

    def descend(self, point: Floats, rounds: int, radius: float = 0.15) -> _Found:
        """Step from box to box, shrinking the box when it gives no gain."""
        merit = self.merit(self.problem.trial(self.table(point)))
        for _ in range(rounds):
            found = self._best_in_box(point, radius)
            gain = merit - self.merit(self.problem.trial(self.table(found)))
            if gain > 0:
                merit -= gain
                point = found
            if gain <= 1e-3:
                radius /= 4
            if radius < 0.005:
                break
        return _Found(merit, point)

    def polished(self, point: Floats) -> Floats:
        """Descend under the mild penalty, and come back inside the limits under the strict one.

        A descent may stall on a kink, and rounding decides where. Nelder and Mead's simplex needs no
        slopes, and moves it on.
        """
        point = self.descend(point, rounds=12).point
        size = len(point)
        for stride in _SIMPLEX_STRIDES:
            simplex = np.vstack([point, point + np.diag(np.where(point > 0.5, -stride, stride))])
            options: Any = {"initial_simplex": simplex, "maxfev": 30 * size, "xatol": 2e-3, "fatol": 2e-4}
            moved = minimize(
                self.quick_merit, point, method="Nelder-Mead", bounds=[(0, 1)] * size, options=options
            )
            point = self.descend(moved.x, rounds=6, radius=0.06).point
        self.penalty = _STRICT
        return self.descend(point, rounds=8, radius=0.04).point

    def _best_in_box(self, point: Floats, radius: float) -> Floats:
        """A few steps of SLSQP, which strays without a box.

        The two levels that the volume is measured between are unknowns too; that keeps it smooth.
        """
        site = self.site
        size = len(point)
        trials = {point.tobytes(): self.problem.trial(self.table(point))}

        def measures(x: Floats) -> Floats:
            """The objective and then the constraints, at a point followed by the room spared above and below."""
            key = x[:size].tobytes()
            if key not in trials:
                trials[key] = self.problem.trial(self.table(x[:size]), retime=False)
            trial = trials[key]
            spare_above, spare_below = x[size:]
            volume = trial.packed.total_volume(
                self.problem.node,
                site.lowest + spare_below * site.fall,
                site.highest - spare_above * site.rise,
            )
            room = trial.room._replace(
                highest_level=trial.room.highest_level - spare_above,
                lowest_level=trial.room.lowest_level - spare_below,
            )
            return np.concatenate([[np.log(volume + 1e-9)], np.concatenate(room) - _SAFETY])

        def objective(x: Floats) -> float:
            return float(measures(x)[0])

        def slopes(x: Floats) -> Floats:
            nudges = np.diag(np.where(x + _NUDGE > 1, -_NUDGE, _NUDGE))
            here = measures(x)
            return np.column_stack([(measures(x + nudge) - here) / nudge.sum() for nudge in nudges])

        room_above_and_below = trials[point.tobytes()].least_room[:2]
        start = np.append(point, np.clip(room_above_and_below, 0, 0.9))
        settings: dict[str, Any] = {
            "jac": lambda x: slopes(x)[0],
            "bounds": [(max(x - radius, 0), min(x + radius, 1)) for x in point] + [(0, 0.95)] * 2,
            "constraints": {"type": "ineq", "fun": lambda x: measures(x)[1:], "jac": lambda x: slopes(x)[1:]},
            "options": {"maxiter": 5, "ftol": 1e-5},
        }
        with _strays_ignored():
            minimize(objective, start, method="SLSQP", **settings)
        return np.frombuffer(min(trials, key=lambda key: self.merit(trials[key])))

    def explore(self, point: Floats) -> Floats:
        """A short search of the whole cube, before giving up."""
        cube: Any = [(0, 1)] * len(point)
        found = differential_evolution(
            self.quick_merit, cube, x0=point, popsize=6, maxiter=20, polish=False, rng=1
        )
        return np.asarray(found.x)

    def repaired(self, point: Floats, direction: Floats) -> tuple[Table, Trial]:
        """The rounded design, moved as little this way as keeps every limit; or as it is, if nothing does."""
        first = None
        for share in (0.0, *np.geomspace(2e-5, 1, 20)):
            table = _rounded(self.table(point + share * direction))
            trial = self.problem.trial(table)
            if trial.keeps_every_limit:
                return table, trial
            if first is None:
                first = (table, trial)
        assert first is not None
        return first


def _simple_share(problem: Problem) -> float:
    """By bisection: a wider simple tank swings less, and holds more."""
    search = _Search(problem, FAMILIES["simple"])
    low, high = 0.0, 1.0
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        room = problem.trial(search.table(np.array([middle]))).least_room
        if room[:-1].min() >= 0:  # all but the largest area, which no widening mends
            high = middle
        else:
            low = middle
    return high


def _best_point(search: _Search, likely: Floats, starts: int) -> Floats:
    """A short descent from each start, and a full one from the best of them."""
    points = [likely]
    if starts > 1:
        sample = qmc.Sobol(len(likely), rng=1).random(_SAMPLES)
        search.problem.trial(search.table(likely))  # which times the worst moments for the sample
        points += sorted(sample, key=search.quick_merit)[: starts - 1]
    descents = [search.descend(point, rounds=4) for point in points]
    return search.polished(min(descents, key=lambda found: found.merit).point)


def _with_allowance(overshoot: Excess) -> Excess:
    """A little more than was lacking, since the next design's waves differ again."""
    return Excess(*(1.1 * each + 0.002 if each > 0 else 0.0 for each in overshoot))


def smallest(problem: Problem, kind: SizedType, starts: int = 3) -> SizedTank:
    """Descend from a likely design and from the best of a Sobol sample, then check the best on the envelope.

    The search runs rigid columns. Where the events' waves go further, it goes on with that much less room.
    """
    problem = copy(problem)  # whose excess is this search's own
    if reason := problem.obstacle():
        return SizedTank(reason=reason)
    search = _Search(problem, FAMILIES[kind])
    likely = np.array(search.family.first(_simple_share(problem)))
    best = likely if kind == "simple" else _best_point(search, likely, starts)
    for _ in range(_MOST_CORRECTIONS):
        table, trial, best = _within_limits(search, best, likely)
        if trial.least_room.min() < 0:
            broken = LIMITS[int(trial.least_room.argmin())]
            return SizedTank(reason=f"None was found within the bounds: the nearest breaks the {broken}.")
        tank = problem.tank(table)
        envelope = problem.task.envelope(problem.waterway_with(tank))
        if envelope.refusals:
            subject, error, _ = envelope.refusals[0]
            reason = Message(f"{subject} could not be simulated with it: ", str(error.faults[0]))
            return SizedTank(reason=reason)
        overshoot = problem.overshoot(envelope)
        if max(overshoot) <= 1e-6:
            return _described(problem, tank, trial, envelope)
        problem.excess = problem.excess.plus(_with_allowance(overshoot))
        if kind != "simple":
            best = search.descend(best, rounds=6, radius=0.06).point
    return SizedTank(reason="The design that was found did not keep its limits in a fresh simulation.")


def _within_limits(search: _Search, best: Floats, likely: Floats) -> tuple[Table, Trial, Floats]:
    """The rounded design nearest to a point that keeps the limits, its trial, and the point to go on from."""
    if len(best) == 1:
        best = np.array(search.family.first(_simple_share(search.problem)))
    wider = np.isin(np.arange(len(best)), search.family.widths).astype(float)
    repairs = [search.repaired(best, direction) for direction in (wider, likely - best)]
    kept = [(table, trial) for table, trial in repairs if trial.keeps_every_limit]
    table, trial = min(kept or repairs, key=lambda repair: search.merit(repair[1]))
    if not kept and len(best) > 1:
        best = search.descend(search.explore(best), rounds=12).point
        table, trial = search.repaired(best, wider)
    return table, trial, best


def _described(problem: Problem, tank: Tank, trial: Trial, envelope: Envelope) -> SizedTank:
    node, site = problem.node, problem.site
    packed = trial.packed
    moving = envelope.of_kind("load case", "event")
    shaft = envelope.basins(node)[0]
    lowest = envelope.level("lowest", shaft, moving)
    highest = envelope.level("highest", shaft, moving)
    assert lowest is not None
    assert highest is not None
    low, high = lowest.value, highest.value
    volume = packed.total_volume(node, low, high)
    lined = lined_area(packed, node, low, high)
    rates = site.settings
    cost = None
    if rates.dug_per_m3 is not None or rates.lined_per_m2 is not None:
        cost = volume * (rates.dug_per_m3 or 0) + lined * (rates.lined_per_m2 or 0)
    binding = [name for name, room in zip(LIMITS, trial.least_room, strict=True) if room < _BINDING]
    waist = float(packed.basins["waist"][packed.shaft(node)])
    if section_areas(packed, node, [waist])[0] < 1.005 * site.least_area:
        binding.append("least shaft")
    return SizedTank(
        volume_m3=volume,
        tank=tank,
        highest_level_m=high,
        lowest_level_m=low,
        stability_margin=stability(envelope.waterway, problem.task.peak_flow).margin,
        lined_m2=lined,
        cost=cost,
        binding=tuple(binding),
    )
