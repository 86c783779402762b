"""The search for the least dug volume in one family of tanks, on the stand-in."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import differential_evolution, minimize
from scipy.stats import qmc

from headrace.results import Floats
from headrace.studies.sizing.families import FAMILIES, Family, Table
from headrace.studies.sizing.problem import Problem, Trial

_SAMPLES = 32  # from which the other starts are picked
_NUDGE = 1e-3  # for slopes; well above the solver's own error
_SAFETY = 2e-4  # room kept in the search, so that rounding does not break a limit
_SIMPLEX_STRIDES = (0.05, 0.02)
_WORTH_A_WIDE_BOX = (
    1e-4  # the gain, as a share of the volume; the valley of a differential tank is nearly flat
)
_BISECTIONS = 17
_WALLS = (0.02, 3.0)  # beyond the steady levels, as shares of the room that the limits leave there
# A mild penalty lets the search cut across a limit; a strict one then brings it back inside.
_MILD = 5.0
_STRICT = 300.0


@contextmanager
def strays_ignored() -> Iterator[None]:
    """SLSQP may step a trace past its bounds, and says so."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        yield


def rounded(value: Any, key: str = "") -> Any:
    if isinstance(value, dict):
        return {name: rounded(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [rounded(item) for item in value]
    if isinstance(value, float):
        return round(value, 3) if key.endswith("level_m") else float(f"{value:.5g}")
    return value


class _Found(NamedTuple):
    merit: float
    point: Floats


class Search:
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
        volume = trial.packed.total_volume(self.problem.node, trial.floors.min(), trial.tops.max())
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
            if gain <= _WORTH_A_WIDE_BOX:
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
        for stride in _SIMPLEX_STRIDES:
            point = self.descend(self._by_simplex(point, stride), rounds=6, radius=0.06).point
        self.penalty = _STRICT
        inside = self.descend(point, rounds=8, radius=0.04)
        again = self.descend(self._by_simplex(inside.point, _SIMPLEX_STRIDES[-1]), rounds=8, radius=0.1)
        return min(inside, again, key=lambda found: found.merit).point

    def _by_simplex(self, point: Floats, stride: float) -> Floats:
        size = len(point)
        simplex = np.vstack([point, point + np.diag(np.where(point > 0.5, -stride, stride))])
        options: Any = {"initial_simplex": simplex, "maxfev": 30 * size, "xatol": 2e-3, "fatol": 2e-4}
        moved = minimize(
            self.quick_merit, point, method="Nelder-Mead", bounds=[(0, 1)] * size, options=options
        )
        return np.asarray(moved.x)

    def _best_in_box(self, point: Floats, radius: float) -> Floats:
        """A few steps of SLSQP, which strays without a box.

        The top and the floor are unknowns too; that keeps it smooth.
        """
        site = self.site
        size = len(point)
        trials = {point.tobytes(): self.problem.trial(self.table(point))}

        def measures(x: Floats) -> Floats:
            """The objective and then the constraints, at a point followed by the height and the depth that are dug."""
            key = x[:size].tobytes()
            if key not in trials:
                trials[key] = self.problem.trial(self.table(x[:size]), retime=False)
            trial = trials[key]
            height, depth = x[size:]
            floor, top = site.bottom_steady - depth * site.fall, site.top_steady + height * site.rise
            volume = trial.packed.total_volume(self.problem.node, floor, top)
            within_the_walls = [(top - trial.tops) / site.rise, (trial.floors - floor) / site.fall]
            return np.concatenate(
                [[np.log(volume + 1e-9)], np.concatenate([*trial.room, *within_the_walls]) - _SAFETY]
            )

        def objective(x: Floats) -> float:
            return float(measures(x)[0])

        def slopes(x: Floats) -> Floats:
            nudges = np.diag(np.where(x + _NUDGE > 1, -_NUDGE, _NUDGE))
            here = measures(x)
            return np.column_stack([(measures(x + nudge) - here) / nudge.sum() for nudge in nudges])

        first = trials[point.tobytes()]
        walls = [
            (first.tops.max() - site.top_steady) / site.rise,
            (site.bottom_steady - first.floors.min()) / site.fall,
        ]
        start = np.append(point, np.clip(walls, *_WALLS))
        settings: dict[str, Any] = {
            "jac": lambda x: slopes(x)[0],
            "bounds": [(max(x - radius, 0), min(x + radius, 1)) for x in point] + [_WALLS] * 2,
            "constraints": {"type": "ineq", "fun": lambda x: measures(x)[1:], "jac": lambda x: slopes(x)[1:]},
            "options": {"maxiter": 5, "ftol": 1e-5},
        }
        with strays_ignored():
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
            table = rounded(self.table(point + share * direction))
            trial = self.problem.trial(table)
            if trial.keeps_every_limit:
                return table, trial
            if first is None:
                first = (table, trial)
        assert first is not None
        return first


def simple_share(problem: Problem) -> float:
    """By bisection: a wider simple tank swings less, and holds more."""
    search = Search(problem, FAMILIES["simple"])
    low, high = 0.0, 1.0
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        room = problem.trial(search.table(np.array([middle]))).least_room
        if room[:-1].min() >= 0:  # all but the largest area, which no widening mends
            high = middle
        else:
            low = middle
    return high


def best_point(search: Search, likely: Floats, starts: int) -> Floats:
    """A short descent from each start, and a full one from the best of them."""
    points = [likely]
    if starts > 1:
        sample = qmc.Sobol(len(likely), rng=1).random(_SAMPLES)
        search.problem.trial(search.table(likely))  # which times the worst moments for the sample
        points += sorted(sample, key=search.quick_merit)[: starts - 1]
    descents = [search.descend(point, rounds=4) for point in points]
    return search.polished(min(descents, key=lambda found: found.merit).point)


def within_limits(search: Search, best: Floats, likely: Floats) -> tuple[Table, Trial, Floats]:
    """The rounded design nearest to a point that keeps the limits, its trial, and the point to go on from."""
    if len(best) == 1:
        best = np.array(search.family.first(simple_share(search.problem)))
    wider = np.isin(np.arange(len(best)), search.family.widths).astype(float)
    repairs = [search.repaired(best, direction) for direction in (wider, likely - best)]
    kept = [(table, trial) for table, trial in repairs if trial.keeps_every_limit]
    table, trial = min(kept or repairs, key=lambda repair: search.merit(repair[1]))
    if not kept and len(best) > 1:
        best = search.descend(search.explore(best), rounds=12).point
        table, trial = search.repaired(best, wider)
    return table, trial, best
