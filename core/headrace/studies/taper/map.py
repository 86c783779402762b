"""Levels and saving against K1 and K2. They are the stand-in's, and exact at the flares where it was confirmed."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from headrace.memory import remembered
from headrace.plant.criteria import SIDES
from headrace.results import Floats
from headrace.solvers.linear.stability import Band, design_states
from headrace.studies.taper.study import TaperStudy
from headrace.verdict.stand_in import StandIn
from headrace.verdict.tank_size import Clearances, allowed_in

# Points along each side: those that are simulated, fewer where runs are slow; and those that are drawn.
_COARSE, _COARSE_IF_SLOW = 13, 7
_FINE = 49


def against_flares(
    study: TaperStudy, clearances: Clearances, present: tuple[float, float], k1: Floats, k2: Floats
) -> dict[str, Floats]:
    """For each pair of flares; NaN where the plant collapses.

    The saving is of the dug volume, with these clearances in both tanks. The "room" [m] is positive where the
    stability margin and the allowed levels are kept; with no allowed level, the uniform tank's counts.
    """
    plant, node, uniform = study.plant, study.node, study.uniform
    stand_in = StandIn(plant, node, alone=True)
    stand_in.confirm(study.tapered(*present))
    trials = [
        stand_in.packed(study.tapered(*flares)) for flares in zip(k1.tolist(), k2.tolist(), strict=True)
    ]
    swings = stand_in.of_tanks(trials)
    shaft = trials[0].shaft(node)
    highs, lows = swings.highest[..., shaft], swings.lowest[..., shaft]
    highest, lowest, _, freeboard = np.array([allowed_in(plant, node, each) for each in stand_in.classes]).T
    has_highest, has_lowest = (bool(plant.criteria.levels(node, side)) for side in SIDES)
    above = (highest if has_highest else uniform.highest_level) - highs
    below = lows - (lowest if has_lowest else np.maximum(lowest, uniform.lowest_level))

    floors, tops = lows.min(axis=1) - clearances.below, (highs + freeboard).max(axis=1) + clearances.above
    dug = np.array(
        [packed.total_volume(node, *ends) for packed, *ends in zip(trials, floors, tops, strict=True)]
    )
    uniform_ends = (uniform.lowest_level - clearances.below, uniform.needed_top + clearances.above)
    uniform_dug = uniform.packed.total_volume(node, *uniform_ends)
    band = Band(plant.waterway, design_states(plant.waterway, plant.peak_flow))
    spare_margins = np.array([band.margins(packed).min() for packed in trials]) - plant.criteria.needed_margin
    span = uniform.highest_level - uniform.lowest_level  # by which a margin is compared with metres
    found = {
        "highest_level_m": highs.max(axis=1),
        "lowest_level_m": lows.min(axis=1),
        "saved_m3": uniform_dug - dug,
        "saving": 1 - dug / max(uniform_dug, 1e-12),
        "room": np.min([above.min(axis=1), below.min(axis=1), span * spare_margins], axis=0),
    }
    return {name: np.where(swings.collapse.any(axis=1), np.nan, values) for name, values in found.items()}


@dataclass(frozen=True)
class TaperMap:
    """Each array has a row for each K2."""

    k1: Floats
    k2: Floats
    values: dict[str, Floats]  # as `against_flares` names them


@remembered
def taper_map(
    study: TaperStudy, clearances: Clearances, present: tuple[float, float], widest: tuple[float, float]
) -> TaperMap:
    """From no flare up to the widest."""
    plant = study.plant
    has_waves = any(case.solver == "elastic" for case in plant.load_cases)
    worst_timed = any(case.worst_timed for case in plant.rigid_cases)
    slow = has_waves or worst_timed or bool(study.uniform_tank.chambers) or len(plant.waterway.tanks) > 1
    coarse = np.linspace(0, 1, _COARSE_IF_SLOW if slow else _COARSE)
    fine = np.linspace(0, 1, _FINE)
    shares1, shares2 = np.meshgrid(coarse, coarse)
    swept = against_flares(
        study, clearances, present, widest[0] * shares1.ravel(), widest[1] * shares2.ravel()
    )
    points = np.stack(np.meshgrid(fine, fine, indexing="ij"), axis=-1)
    values = {
        name: RegularGridInterpolator((coarse, coarse), found.reshape(shares1.shape))(points)
        for name, found in swept.items()
    }
    far_outside = study.uniform.lowest_level - study.uniform.highest_level
    values["room"] = np.nan_to_num(values["room"], nan=far_outside)  # a collapse
    return TaperMap(widest[0] * fine, widest[1] * fine, values)
