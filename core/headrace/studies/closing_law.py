"""The closing law of one of the user's events: the sweep of its time, and the search for two slopes."""

import contextlib
from dataclasses import replace
from typing import Any, TypedDict

import numpy as np

from headrace.errors import InputError, refuse
from headrace.plant.criteria import limit_in
from headrace.plant.model import Plant
from headrace.plant.runs import Transient
from headrace.plant.waterway import Waterway
from headrace.project.fields import Pairs
from headrace.results import Columns, Floats
from headrace.solvers.elastic.result import EventResult
from headrace.solvers.elastic.simulate import simulate_event

SEARCH_ROUNDS = 6
# Where the search may put the knee: at shares of the closing time, and of the stroke that is left.
_KNEE_TIMES = (0.05, 0.95)
_KNEE_OPENINGS = (0.02, 0.98)
# In a law's score, where 1 is a limit.
_WEIGHT_OF_THE_LESSER = 0.01
_VAPOUR_PENALTY = 10
_OFF_THE_CURVES = 1e9


class SearchRound(TypedDict):
    """The best law so far, and the population from which the next round goes on. It is kept as JSON."""

    rounds: int
    population: list[list[float]]
    openings: dict[str, list[list[float]]]
    duration_s: float
    pressure_rise: float
    overspeed: float | None
    vapour: bool
    better: bool  # than the event's own law


def closing_time(event: Transient) -> float:
    """When the last node that closes has done so."""
    times = [law[-1][0] for _, law in event.openings if law[-1][1] < law[0][1]]
    if not times:
        raise refuse("events", f'nothing closes in "{event.name}", so it has no closing law to study')
    return max(max(times), 1e-3)


def with_law(event: Transient, time: float, knee: tuple[float, float] | None = None) -> Transient:
    """The event with every closing node on one law. A knee is at shares of the time and of the stroke left."""

    def law(old: Pairs) -> Pairs:
        first, last = old[0][1], old[-1][1]
        if last >= first:
            return old
        rows = [(0.0, first)]
        if knee:
            time_share, stroke_share = knee
            rows.append((round(time_share * time, 3), round(last + stroke_share * (first - last), 3)))
        return (*rows, (round(time, 3), last))

    duration = event.duration + max(time - closing_time(event), 0)
    return replace(event, openings=tuple((node, law(old)) for node, old in event.openings), duration=duration)


def overspeed(result: EventResult) -> float | None:
    return max((machine.overspeed for machine in result.machines.values()), default=None)


def _trial(waterway: Waterway, event: Transient, cavities: bool = True) -> EventResult | None:
    """A coarse run; None if a machine leaves its curves."""
    with contextlib.suppress(InputError):
        return simulate_event(waterway, replace(event, full_grid=False, cavities=cavities), most_samples=2)
    return None


def against_closing_time(waterway: Waterway, event: Transient) -> Columns:
    """Pressure rise and overspeed under one slope, from a third of the event's closing time to three times it."""
    times = closing_time(event) * np.geomspace(1 / 3, 3, 9)
    results = [_trial(waterway, with_law(event, time)) for time in times.tolist()]
    return {
        "closing_time_s": times,
        "pressure_rise": np.array(
            [result.pressure_rise if result else None for result in results], dtype=float
        ),
        "overspeed": np.array([overspeed(result) if result else None for result in results], dtype=float),
    }


def search_round(plant: Plant, event: Transient, before: SearchRound | None) -> SearchRound:
    """A few generations of differential evolution, going on from the round before.

    It makes least the larger of pressure rise and overspeed, each over its limit, or over its present
    value where it has none. Vapour is penalised. With no overspeed to fear, slower is always
    better, so the law may then take no longer than the present one.
    """
    from scipy.optimize import differential_evolution

    waterway, criteria = plant.waterway, plant.criteria
    now = simulate_event(waterway, event, most_samples=2)
    present = closing_time(event)
    rise_limit = limit_in(criteria.pressure_rise, event.load_class) or max(now.pressure_rise, 1e-3)
    speed_limit = limit_in(criteria.overspeed, event.load_class) or max(overspeed(now) or 0.0, 1e-3)
    has_overspeed = (overspeed(now) or 0.0) > 1e-3
    slowest = 4 * present if has_overspeed else present
    bounds: Any = [(0.3 * present, slowest), _KNEE_TIMES, _KNEE_OPENINGS]

    def score(result: EventResult | None) -> float:
        if result is None:
            return _OFF_THE_CURVES
        shares = (result.pressure_rise / rise_limit, (overspeed(result) or 0.0) / speed_limit)
        penalty = _VAPOUR_PENALTY if result.vapour.reached else 0
        return max(shares) + _WEIGHT_OF_THE_LESSER * min(shares) + penalty

    def event_at(point: Floats) -> Transient:
        time, time_share, stroke_share = point.tolist()
        return with_law(event, time, knee=(time_share, stroke_share))

    def objective(point: Floats) -> float:
        return score(_trial(waterway, event_at(point), cavities=False))

    rounds = before["rounds"] + 1 if before else 1
    start: Any = {"init": before["population"]} if before else {"x0": [present, 0.5, 0.5]}
    found: Any = differential_evolution(
        objective,
        bounds,
        maxiter=4,
        popsize=5,
        tol=0,
        polish=False,
        rng=rounds,
        **start,
    )
    best = event_at(found.x)
    result = simulate_event(waterway, best, most_samples=2)
    return {
        "rounds": rounds,
        "population": found.population.tolist(),
        "openings": {node: [list(row) for row in law] for node, law in best.openings},
        "duration_s": round(best.duration, 1),
        "pressure_rise": result.pressure_rise,
        "overspeed": overspeed(result),
        "vapour": result.vapour.reached,
        "better": score(result) < score(now),
    }
