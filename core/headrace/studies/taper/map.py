"""Levels and saving over the plane of K1 and K2."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from headrace.results import Floats
from headrace.studies.taper.study import TaperStudy

# Points along each side: those that are simulated, fewer where runs are slow; and those that are drawn.
_COARSE, _COARSE_IF_SLOW = 13, 7
_FINE = 49


@dataclass(frozen=True)
class TaperMap:
    """Each array has a row for each K2. `room` is positive where the levels and the stability margin are kept."""

    k1: Floats
    k2: Floats
    values: dict[str, Floats]
    room: Floats


def taper_map(study: TaperStudy, widest_k1: float, widest_k2: float) -> TaperMap:
    """The levels to keep are the limits, or where there are none, the uniform tank's."""
    slow = study.worst_timed or bool(study.design.chambers) or len(study.task.waterway.tanks) > 1
    coarse = np.linspace(0, 1, _COARSE_IF_SLOW if slow else _COARSE)
    fine = np.linspace(0, 1, _FINE)
    shares1, shares2 = np.meshgrid(coarse, coarse)
    swept = study.sweep(widest_k1 * shares1.ravel(), widest_k2 * shares2.ravel(), with_stability=True)
    points = np.stack(np.meshgrid(fine, fine, indexing="ij"), axis=-1)
    values = {
        name: RegularGridInterpolator((coarse, coarse), found.reshape(shares1.shape))(points)
        for name, found in swept.items()
    }
    task, uniform = study.task, study.uniform
    high = uniform.highest_level_m if task.highest_level is None else task.highest_level
    low = uniform.lowest_level_m if task.lowest_level is None else task.lowest_level
    rooms = [
        high - values["highest_level_m"],
        values["lowest_level_m"] - low,
        (values["stability_margin"] - task.needed_margin) * (high - low),  # scaled, to compare with metres
    ]
    room = np.nan_to_num(np.min(rooms, axis=0), nan=low - high)  # a collapse is far outside
    return TaperMap(k1=widest_k1 * fine, k2=widest_k2 * fine, values=values, room=room)
