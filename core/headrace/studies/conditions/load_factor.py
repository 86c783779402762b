"""Enomoto's (1936) argument: the load acceptance should come from the load factor, not from habit."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from headrace.plant.criteria import Side
from headrace.plant.model import Plant
from headrace.plant.tanks import pack_tanks
from headrace.results import Columns
from headrace.verdict.envelope.model import Extreme, plant_envelope
from headrace.verdict.other_loads import levels_against_load_factor
from headrace.verdict.tank_size import Clearances, TankSize

_LOAD_FACTOR_STEPS = 20
HABITS = {"half to full": 0.5, "three quarters to full": 0.75}


@dataclass(frozen=True)
class Habit:
    """What a habitual load rise builds, less what the plant's own load factors need."""

    load_factor: float
    level_m: float
    extra_depth_m: float
    extra_volume_m3: float


@dataclass(frozen=True)
class LoadFactorStudy:
    """The level that a load rise reaches (NaN where the plant collapses), against the load factor."""

    curve: Columns
    own_level_m: float
    habits: dict[str, Habit]


def load_factor_study(plant: Plant, node: str) -> LoadFactorStudy:
    """The level against the load factor, beside that of Enomoto's load acceptances in the plant's own list."""
    side: Side = "lowest" if plant.waterway.tank(node).upstream else "highest"
    factors = np.linspace(0, 1, _LOAD_FACTOR_STEPS + 1)
    curve = levels_against_load_factor(plant, node, side, factors)
    rises = plant_envelope(plant.without_waves()).only(
        lambda case: case.origin == "enomoto" and case.follows_load_factor
    )
    own = rises.tank_level(side, node).value if rises.runs and not rises.collapse else math.nan
    packed = pack_tanks(plant.waterway)
    habits = {}
    for name, factor in HABITS.items():
        level = float(curve[round(factor * _LOAD_FACTOR_STEPS)])
        extra_depth = own - level if side == "lowest" else level - own
        volume = packed.total_volume(node, level, own) if math.isfinite(extra_depth) else math.nan
        habits[name] = Habit(factor, level, extra_depth, math.copysign(volume, extra_depth))
    return LoadFactorStudy({"load_factor": factors, "level_m": curve}, own, habits)


class NeededTank(NamedTuple):
    """The tank's own section, dug just as far as some load cases need, with those that govern."""

    size: TankSize
    highest: Extreme
    lowest: Extreme


def needed_tanks(plant: Plant, node: str) -> tuple[NeededTank, NeededTank] | None:
    """For Enomoto's load cases alone, and for the whole list. None if it has none of his, or the plant collapses."""
    whole = plant_envelope(plant)
    his = whole.only(lambda case: case.origin == "enomoto")
    if not his.runs or whole.collapse:
        return None
    found = []
    for envelope in (his, whole):
        size = TankSize(envelope, plant.criteria, node)
        size = size.of_design(size.walled(Clearances()))
        found.append(
            NeededTank(size, envelope.tank_level("highest", node), envelope.tank_level("lowest", node))
        )
    return found[0], found[1]
