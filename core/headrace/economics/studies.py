"""The best size against the energy's price, and the two regimes against the load factor."""

from dataclasses import replace

import numpy as np

from headrace.economics.conduit import ConduitModel
from headrace.results import Columns


def kelvin_against_price(model: ConduitModel, least_cost: float) -> Columns:
    """Kelvin's size at each price. It meets Enomoto's where the price is the least cost per kWh."""
    prices = np.linspace(
        0.2 * least_cost, max(4 * least_cost, 1.3 * (model.economics.energy_price_per_kwh or 0)), 50
    )
    return {
        "price_per_kwh": prices,
        "area_m2": model.cheapest(lambda area: model.kelvin_cost(area, prices[:, None])),
    }


def regimes_against_load_factor(model: ConduitModel) -> Columns:
    """The least cost per kWh of each regime, at its own best size.

    The cube factor keeps its place between its bounds, 1 and 1 / f².
    """
    own = model.load
    unevenness = (own.cube_factor - 1) / (own.load_factor**-2 - 1) if own.load_factor < 1 else 0.0
    factors = np.union1d(np.linspace(0.1, 1, 37), [own.load_factor])[:, None]
    model = replace(model, load_factor=factors, cube_factor=1 + unevenness * (factors**-2 - 1))
    columns = {"load_factor": factors[:, 0]}
    for built in (model.in_regime("free-flow"), model.in_regime("pressure")):
        costs = built.cost_per_kwh(built.cheapest(built.cost_per_kwh)[:, None])[:, 0]
        columns[built.regime] = np.where(np.isfinite(costs), costs, np.nan)
    return columns


def crossover(regimes: Columns) -> float | None:
    """The load factor at which the two regimes cost the same, if there is one."""
    gap, factors = regimes["free-flow"] / regimes["pressure"] - 1, regimes["load_factor"]
    changes = np.flatnonzero(gap[:-1] * gap[1:] < 0)
    if not len(changes):
        return None
    at = changes[-1]
    return float(factors[at] + (factors[at + 1] - factors[at]) * gap[at] / (gap[at] - gap[at + 1]))
