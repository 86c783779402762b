"""How the results move with each uncertain input, one at a time."""

from dataclasses import replace

import numpy as np

from headrace.plant.model import Plant
from headrace.plant.tanks import pack_tanks
from headrace.plant.variation import Variation
from headrace.project.studies import Uncertainty
from headrace.results import Floats, Numbers
from headrace.studies.economics.costs import PlantCosts
from headrace.studies.economics.energy import Losses
from headrace.verdict.stand_in import StandIn

INPUTS = {  # by the fields of a Variation
    "friction": "Friction",
    "flow": "Flow",
    "tank_area": "Tank's area",
    "load_factor": "Load factors",
    "reservoir_level_m": "Reservoir's level",
}


def spreads_of(plant: Plant) -> Floats:
    """How far each input may be out, in the order of a Variation."""
    return np.array([getattr(plant.uncertainty, key) for key in Variation._fields])


def one_at_a_time(plant: Plant) -> Floats:
    """Variations with each input in turn at its low end, and at its high end."""
    return np.array([end * alone for alone in np.diag(spreads_of(plant)) for end in (-1, 1)])


def level_tornado(plant: Plant, node: str) -> dict[str, Floats]:
    """For a tank's highest and lowest level: a row for each input, of the change at its low and its high end.

    It is NaN where the plant collapses.
    """
    swings = StandIn(plant, node).varied(np.vstack([np.zeros(len(INPUTS)), one_at_a_time(plant)]))
    shaft = pack_tanks(plant.waterway).shaft(node)
    levels = {
        "highest": swings.highest[..., shaft].max(axis=1),
        "lowest": swings.lowest[..., shaft].min(axis=1),
    }
    collapses = swings.collapse[1:].any(axis=1)
    return {
        side: np.where(collapses, np.nan, own[1:] - own[0]).reshape(-1, 2) for side, own in levels.items()
    }


def cost_tornado(costs: PlantCosts, spreads: Uncertainty) -> dict[str, Floats]:
    """The share by which a kWh from the designed conduits changes, at each end of each input."""
    generation = costs.generation
    areas = costs.designed_areas
    ends = np.array([-1.0, 1.0])
    losses = costs.losses(areas)

    def scaled(factor: float) -> Losses:
        return Losses(factor * losses.constant, factor * losses.quadratic)

    def energies_at(end: float) -> dict[str, Numbers]:
        flow = 1 + end * spreads.flow
        factor = min(costs.load.load_factor * (1 + end * spreads.load_factor), 1.0)
        more_flow = replace(generation, power_per_metre=flow * generation.power_per_metre)
        more_load = generation.with_factors(factor, min(costs.load.cube_factor, factor**-2))
        more_head = replace(generation, head=generation.head + end * spreads.reservoir_level_m)
        return {
            "Friction": generation.energy(scaled(1 + end * spreads.friction)),
            "Flow": more_flow.energy(scaled(flow**2)),
            "Load factors": more_load.energy(losses),
            "Reservoir's level": more_head.energy(losses),
        }

    energy = generation.energy(losses)
    low, high = energies_at(-1), energies_at(1)
    moved = {name: np.array([low[name], high[name]]) for name in low}
    changes = {name: energy / np.where(both > 0, both, np.nan) - 1 for name, both in moved.items()}
    rest = costs.other_yearly_cost / float(costs.yearly_cost(areas))
    return changes | {
        "Conduits' cost": (1 - rest) * spreads.prices * ends,
        "Cost of the rest": rest * spreads.prices * ends,
    }
