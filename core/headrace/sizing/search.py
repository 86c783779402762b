"""The smallest tank of each type."""

import warnings
from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import differential_evolution, minimize
from scipy.stats import qmc

from headrace.conditions.stability import stability
from headrace.envelope.model import Envelope
from headrace.messages import Message
from headrace.plant.resolve import resolve
from headrace.plant.tanks import lined_area
from headrace.project.model import Project
from headrace.project.tank import Tank
from headrace.readable import Analysis, Rows, of_project
from headrace.results import Floats, plain_fields
from headrace.sizing.families import FAMILIES, Family, SizedType
from headrace.sizing.problem import LIMITS, Excess, Problem, Trial, section_areas
from headrace.sizing.task import SizingTask
from headrace.starters.tanks import Table
from headrace.threads import side_by_side

_SAMPLES = 32  # from which the other starts are picked
_NUDGE = 1e-3  # for slopes; well above the solver's own error
_SAFETY = 2e-4  # room kept in the search, so that rounding does not break a limit
_SIMPLEX_STRIDES = (0.05, 0.02)
_MOST_CORRECTIONS = 5
_BINDING = 0.01
# A mild penalty lets the search cut across a limit; a strict one then brings it back inside.
_MILD, _STRICT = 5.0, 300.0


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
    task = SizingTask.of(resolve(project), tank)
    found = side_by_side(list(FAMILIES), lambda kind: smallest(Problem(task), kind), "Sizing")
    return of_project(SizingResult(dict(zip(FAMILIES, found, strict=True))), project, tank)


def _rounded(value: Any, key: str = "") -> Any:
    if isinstance(value, dict):
        return {name: _rounded(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [_rounded(item) for item in value]
    if isinstance(value, float):
        return round(value, 3) if key.endswith("level_m") else float(f"{value:.5g}")
    return value


class _Search:
    def __init__(self, problem: Problem, family: Family) -> None:
        self.problem, self.family, self.site = problem, family, problem.site
        self.penalty = _MILD

    def table(self, point: Floats) -> Table:
        return self.family.table(self.site, np.clip(point, 0, 1).tolist())

    def merit(self, trial: Trial) -> float:
        """The logarithm of the volume, with a penalty for each limit broken."""
        volume = trial.packed.total_volume(self.problem.node, trial.lows.min(), trial.highs.max())
        return float(
            np.log(volume + 1e-9) - self.penalty * np.minimum(trial.least_room - _SAFETY / 2, 0).sum()
        )

    def descend(self, point: Floats, rounds: int, radius: float = 0.15) -> tuple[float, Floats]:
        """Step from box to box, shrinking the box when it gives no gain. Gives the merit and the point."""
        merit = self.merit(self.problem.trial(self.table(point)))
        for _ in range(rounds):
            found = self._best_in_box(point, radius)
            gain = merit - self.merit(self.problem.trial(self.table(found)))
            if gain > 0:
                merit, point = merit - gain, found
            radius /= 1 if gain > 1e-3 else 4
            if radius < 0.005:
                break
        return merit, point

    def polished(self, point: Floats) -> Floats:
        """Descend under the mild penalty, and come back inside the limits under the strict one.

        A descent may stall on a kink, and rounding decides where. Nelder and Mead's simplex needs no
        slopes, and moves it on.
        """
        point = self.descend(point, 12)[1]

        def merit(x: Floats) -> float:
            return self.merit(self.problem.trial(self.table(x), retime=False))

        size = len(point)
        for stride in _SIMPLEX_STRIDES:
            simplex = np.vstack([point, point + np.diag(np.where(point > 0.5, -stride, stride))])
            options: Any = {"initial_simplex": simplex, "maxfev": 30 * size, "xatol": 2e-3, "fatol": 2e-4}
            moved = minimize(merit, point, method="Nelder-Mead", bounds=[(0, 1)] * size, options=options).x
            point = self.descend(moved, 6, radius=0.06)[1]
        self.penalty = _STRICT
        return self.descend(point, 8, radius=0.04)[1]

    def _best_in_box(self, point: Floats, radius: float) -> Floats:
        """A few steps of SLSQP, which strays without a box.

        The two levels that the volume is measured between are unknowns too; that keeps it smooth.
        """
        site, size, trials = self.site, len(point), dict[bytes, Trial]()

        def measures(x: Floats) -> Floats:
            if (key := x[:size].tobytes()) not in trials:
                trials[key] = self.problem.trial(self.table(x[:size]), retime=not trials)
            trial, (spare_above, spare_below) = trials[key], x[size:]
            volume = trial.packed.total_volume(
                self.problem.node,
                site.lowest + spare_below * site.fall,
                site.highest - spare_above * site.rise,
            )
            room = [trial.room[0] - spare_above, trial.room[1] - spare_below, *trial.room[2:]]
            return np.concatenate([[np.log(volume + 1e-9)], np.concatenate(room) - _SAFETY])

        def objective(x: Floats) -> float:
            return float(measures(x)[0])

        def slopes(x: Floats) -> Floats:
            nudges = np.diag(np.where(x + _NUDGE > 1, -_NUDGE, _NUDGE))
            here = measures(x)
            return np.column_stack([(measures(x + nudge) - here) / nudge.sum() for nudge in nudges])

        measures(np.append(point, [0.0, 0.0]))
        start = np.append(point, np.clip(next(iter(trials.values())).least_room[:2], 0, 0.9))
        settings: dict[str, Any] = {
            "jac": lambda x: slopes(x)[0],
            "bounds": [(max(x - radius, 0), min(x + radius, 1)) for x in point] + [(0, 0.95)] * 2,
            "constraints": {"type": "ineq", "fun": lambda x: measures(x)[1:], "jac": lambda x: slopes(x)[1:]},
            "options": {"maxiter": 5, "ftol": 1e-5},
        }
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            minimize(objective, start, method="SLSQP", **settings)
        return np.frombuffer(min(trials, key=lambda key: self.merit(trials[key])))

    def explore(self, point: Floats) -> Floats:
        """A short search of the whole cube, before giving up."""

        def merit(x: Floats) -> float:
            return self.merit(self.problem.trial(self.table(x), retime=False))

        cube: Any = [(0, 1)] * len(point)
        return np.asarray(
            differential_evolution(merit, cube, x0=point, popsize=6, maxiter=20, polish=False, rng=1).x
        )

    def repaired(self, point: Floats, direction: Floats) -> tuple[Table, Trial]:
        """The rounded design, moved as little this way as keeps every limit; or as it is, if nothing does."""
        first = None
        for share in (0.0, *np.geomspace(2e-5, 1, 20)):
            table = _rounded(self.table(point + share * direction))
            trial = self.problem.trial(table)
            if trial.least_room.min() >= 0:
                return table, trial
            first = first or (table, trial)
        assert first is not None
        return first


def _simple_share(problem: Problem) -> float:
    """By bisection: a wider simple tank swings less, and holds more."""
    search, (low, high) = _Search(problem, FAMILIES["simple"]), (0.0, 1.0)
    for _ in range(17):
        middle = (low + high) / 2
        fits = problem.trial(search.table(np.array([middle]))).least_room[:-1].min() >= 0
        low, high = (low, middle) if fits else (middle, high)
    return high


def smallest(problem: Problem, kind: SizedType, starts: int = 3) -> SizedTank:
    """Descend from a likely design and from the best of a Sobol sample, then check the best on the envelope.

    The search runs rigid columns. Where the events' waves go further, it goes on with that much less room.
    """
    problem = copy(problem)  # whose excess is this search's own
    if reason := problem.obstacle():
        return SizedTank(reason=reason)
    search = _Search(problem, FAMILIES[kind])
    best = likely = np.array(search.family.first(_simple_share(problem)))
    if kind != "simple":
        points = [likely]
        if starts > 1:
            sample = qmc.Sobol(len(likely), rng=1).random(_SAMPLES)
            problem.trial(search.table(likely))
            points += sorted(
                sample, key=lambda x: search.merit(problem.trial(search.table(x), retime=False))
            )[: starts - 1]
        best = min((search.descend(point, 4) for point in points), key=lambda found: found[0])[1]
        best = search.polished(best)
    for _ in range(_MOST_CORRECTIONS):
        table, trial, best = _within_limits(search, best, likely)
        if trial.least_room.min() < 0:
            broken = LIMITS[int(trial.least_room.argmin())]
            return SizedTank(reason=f"None was found within the bounds: the nearest breaks the {broken}.")
        tank = problem.tank(table)
        envelope = problem.task.envelope(problem.waterway_with(tank))
        for refusal in envelope.refusals:
            return SizedTank(
                reason=Message(
                    f"{refusal.subject} could not be simulated with it: ", str(refusal.error.faults[0])
                )
            )
        overshoot = problem.overshoot(envelope)
        if max(overshoot) <= 1e-6:
            return _described(problem, tank, trial, envelope)
        # A little more than was lacking, since the next design's waves differ again.
        problem.excess = problem.excess.plus(Excess(*(1.1 * each + 0.002 * (each > 0) for each in overshoot)))
        best = best if kind == "simple" else search.descend(best, 6, radius=0.06)[1]
    return SizedTank(reason="The design that was found did not keep its limits in a fresh simulation.")


def _within_limits(search: _Search, best: Floats, likely: Floats) -> tuple[Table, Trial, Floats]:
    """The rounded design nearest to a point that keeps the limits, its trial, and the point to go on from."""
    if len(best) == 1:
        best = np.array(search.family.first(_simple_share(search.problem)))
    wider = np.isin(np.arange(len(best)), search.family.widths).astype(float)
    repairs = (search.repaired(best, direction) for direction in (wider, likely - best))
    table, trial = min(repairs, key=lambda found: (found[1].least_room.min() < 0, search.merit(found[1])))
    if trial.least_room.min() < 0 and len(best) > 1:
        best = search.descend(search.explore(best), 12)[1]
        table, trial = search.repaired(best, wider)
    return table, trial, best


def _described(problem: Problem, tank: Tank, trial: Trial, envelope: Envelope) -> SizedTank:
    waterway, node, site, packed = envelope.waterway, problem.node, problem.site, trial.packed
    moving, shaft = envelope.of_kind("load case", "event"), envelope.basins(node)[0]
    lowest, highest = envelope.level("lowest", shaft, moving), envelope.level("highest", shaft, moving)
    assert lowest is not None
    assert highest is not None
    low, high = lowest.value, highest.value
    volume = packed.total_volume(node, low, high)
    lined = lined_area(packed, node, low, high)
    rates = site.settings
    priced = rates.dug_per_m3 is not None or rates.lined_per_m2 is not None
    binding = [name for name, room in zip(LIMITS, trial.least_room, strict=True) if room < _BINDING]
    waist = float(packed.basins["waist"][packed.shaft(node)])
    if section_areas(packed, node, [waist])[0] < 1.005 * site.least_area:
        binding.append("least shaft")
    return SizedTank(
        volume_m3=volume,
        tank=tank,
        highest_level_m=high,
        lowest_level_m=low,
        stability_margin=stability(waterway, problem.task.peak_flow).margin,
        lined_m2=lined,
        cost=volume * (rates.dug_per_m3 or 0) + lined * (rates.lined_per_m2 or 0) if priced else None,
        binding=tuple(binding),
    )
