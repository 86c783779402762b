"""The sizes at which a criterion is least."""

import math
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from headrace.results import Floats
from headrace.studies.economics.costs import Areas, PlantCosts, with_area

Criterion: TypeAlias = Callable[[Areas], Floats]
NEAR_BEST = 1.01

_POINTS = 41
_EVENLY = np.linspace(0, 1, _POINTS)
_WHOLE_RANGE = np.geomspace(1, 1e4, _POINTS)  # over the least area allowed
_NEARBY = np.linspace(0.97, 1.03, _POINTS)  # over the area so far
_EXACTLY = 5  # rounds of closing in from the whole range, to a few millionths of the area
_SETTLED = 0.1  # the sizes hardly move each other, so after a smaller change only the last digits are left
_MOST_SWEEPS = 12


def _closed_in(criterion: Criterion, areas: Areas, place: int, trials: Floats, rounds: int) -> Floats:
    """A grid that closes in suits a cost with kinks and plate steps, and does a whole study in one pass."""
    for _ in range(rounds):
        values = criterion(with_area(areas, place, trials))
        if len(values) > len(trials):
            trials = np.broadcast_to(trials, values.shape)
        rows = np.arange(len(values))
        best = values.argmin(axis=1)
        found = trials[rows, best]
        low = trials[rows, np.maximum(best - 1, 0), None]
        high = trials[rows, np.minimum(best + 1, _POINTS - 1), None]
        trials = low + (high - low) * _EVENLY
    return np.asarray(found)


def best_of_one(costs: PlantCosts, criterion: Criterion, areas: Areas, place: int, rounds: int) -> Floats:
    """One conduit's best area while the others stay, for each row that the criterion gives."""
    return _closed_in(criterion, areas, place, costs.conduits[place].least_area * _WHOLE_RANGE[None], rounds)


def _rough_sweep(costs: PlantCosts, criterion: Criterion, areas: list[float], places: Sequence[int]) -> float:
    """Size each conduit in turn, to 1 %. Gives the largest change, as a share."""
    largest = 0.0
    for place in places:
        found = float(best_of_one(costs, criterion, areas, place, rounds=2)[0])
        largest = max(largest, abs(math.log(found / areas[place])))
        areas[place] = found
    return largest


def _fine_sweep(costs: PlantCosts, criterion: Criterion, areas: list[float]) -> None:
    """The same to a few millionths, looking further only if the best is not nearby."""
    for place in costs.sized_places:
        least = costs.conduits[place].least_area
        nearby = np.maximum(areas[place] * _NEARBY, least)
        found = float(_closed_in(criterion, areas, place, nearby[None], rounds=3)[0])
        if found >= nearby[-1] or least < found <= nearby[0]:
            found = float(best_of_one(costs, criterion, areas, place, _EXACTLY)[0])
        areas[place] = found


def _are_coupled(costs: PlantCosts) -> bool:
    """Through the envelope and the cap on the power, one size does move another."""
    return bool(costs.base_inertias or costs.generation.rated_power)


def _settled(
    costs: PlantCosts, criterion: Criterion, start: Sequence[float], unknown: Sequence[int], sweeps: int
) -> tuple[float, ...]:
    """The conduits at the `unknown` places may start far from their best."""
    areas = list(start)
    if len(costs.sized_places) == 1:
        place = costs.sized_places[0]
        areas[place] = float(best_of_one(costs, criterion, areas, place, _EXACTLY)[0])
        return tuple(areas)
    for _ in range(sweeps):
        if _rough_sweep(costs, criterion, areas, unknown) < _SETTLED:
            break
    _fine_sweep(costs, criterion, areas)
    if _are_coupled(costs):
        _fine_sweep(costs, criterion, areas)
    return tuple(areas)


def cheapest_sizes(
    costs: PlantCosts, start: Sequence[float] | None = None, changed: Sequence[int] | None = None
) -> tuple[float, ...]:
    """By Enomoto's rule: the allowed sizes with the least cost of a kWh.

    If `start` was best before some conduits were `changed`, the others are sought near it first.
    """
    areas = list(start or costs.designed_areas)
    if np.isinf(costs.cost_per_kwh(areas)):
        for place in costs.sized_places:
            areas[place] = costs.conduits[place].least_area * _WHOLE_RANGE[-1]
        changed = None
    return _settled(costs, costs.cost_per_kwh, areas, changed or costs.sized_places, _MOST_SWEEPS)


def kelvin_sizes(costs: PlantCosts, price: float, start: Sequence[float]) -> tuple[float, ...]:
    """By Kelvin's rule: the allowed sizes with the most profit at a price."""
    sweeps = _MOST_SWEEPS if _are_coupled(costs) else 1
    return _settled(
        costs, lambda areas: costs.yearly_deficit(areas, price), start, costs.sized_places, sweeps
    )


def near_best(costs: PlantCosts, best: Sequence[float], place: int) -> tuple[float, float]:
    """One conduit's least and largest area that keep the cost of a kWh within 1 % of the best."""
    allowed = NEAR_BEST * float(costs.cost_per_kwh(best))
    # Two rows close in at once: one toward smaller areas, and one toward larger.
    inner = np.full((2, 1), best[place])
    outer = np.array([[costs.conduits[place].least_area], [1e4 * best[place]]])
    ends = np.arange(2)
    for _ in range(2):
        trials = inner * (outer / inner) ** _EVENLY
        values = np.minimum(costs.cost_per_kwh(with_area(best, place, trials)), 1e9 * allowed)
        too_dear = values > allowed
        too_dear[:, -1] = True
        first = np.maximum(too_dear.argmax(axis=1), 1)
        inner = trials[ends, first - 1, None]
        outer = trials[ends, first, None]
    rising = np.maximum.accumulate(values, axis=1)
    low, high = (float(np.interp(allowed, rising[end], trials[end])) for end in ends)
    return low, high
