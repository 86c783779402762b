"""Levels and saving over the plane of K1 and K2."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from headrace.results import Floats
from headrace.taper.study import TaperStudy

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
    coarse, fine = np.linspace(0, 1, 7 if slow else 13), np.linspace(0, 1, _FINE)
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
        (values["stability_margin"] - task.needed_margin) * (high - low),
    ]
    return TaperMap(
        widest_k1 * fine, widest_k2 * fine, values, np.nan_to_num(np.min(rooms, axis=0), nan=low - high)
    )
