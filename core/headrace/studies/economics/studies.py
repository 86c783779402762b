"""One conduit's best size against the energy's price, and its two regimes against the load factor."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from headrace.results import Columns
from headrace.studies.economics.costs import PlantCosts, with_area
from headrace.studies.economics.search import best_of_one


def kelvin_against_price(costs: PlantCosts, best: Sequence[float], place: int) -> Columns:
    """Kelvin's size at each price. It meets Enomoto's where the price is the least cost per kWh."""
    least_cost = float(costs.cost_per_kwh(best))
    price = costs.economics.energy_price_per_kwh or 0
    prices = np.linspace(0.2 * least_cost, max(4 * least_cost, 1.3 * price), 50)
    sizes = best_of_one(
        costs, lambda areas: costs.yearly_deficit(areas, prices[:, None]), best, place, rounds=3
    )
    return {"price_per_kwh": prices, "area_m2": sizes}


def regimes_against_load_factor(costs: PlantCosts, best: Sequence[float], place: int) -> Columns:
    """The least cost per kWh with one tunnel in each regime, while the other conduits keep their sizes.

    The cube factor keeps its place between its bounds, 1 and 1 / f².
    """
    own = costs.load
    unevenness = (own.cube_factor - 1) / (own.load_factor**-2 - 1) if own.load_factor < 1 else 0.0
    factors = np.union1d(np.linspace(0.1, 1, 37), [own.load_factor])[:, None]
    cube_factors = 1 + unevenness * (factors**-2 - 1)
    costs = replace(costs, generation=costs.generation.with_factors(factors, cube_factors))
    columns = {"load_factor": factors[:, 0]}
    tunnel = costs.conduits[place]
    for built in (tunnel.in_regime("free-flow"), tunnel.in_regime("pressure")):
        each = costs.with_conduit(place, built)
        areas = best_of_one(each, each.cost_per_kwh, best, place, rounds=3)
        least = each.cost_per_kwh(with_area(best, place, areas[:, None]))[:, 0]
        columns[built.regime] = np.where(np.isfinite(least), least, np.nan)
    return columns


def crossover(regimes: Columns) -> float | None:
    """The load factor at which the two regimes cost the same, if there is one."""
    factors = regimes["load_factor"]
    gap = regimes["free-flow"] / regimes["pressure"] - 1
    changes = np.flatnonzero(gap[:-1] * gap[1:] < 0)
    if not len(changes):
        return None
    at = changes[-1]
    return float(factors[at] + (factors[at + 1] - factors[at]) * gap[at] / (gap[at] - gap[at + 1]))
