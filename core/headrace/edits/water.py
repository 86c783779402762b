"""A made-up river and load curve, scaled to a plant."""

from statistics import NormalDist

import numpy as np

from headrace.edits.tanks import Table, tidy
from headrace.plant.model import Plant

# Percent of the peak, every two hours from midnight.
_WET_DAY = (70, 66, 68, 80, 94, 96, 90, 92, 96, 100, 92, 78)
_DRY_DAY = (25, 22, 22, 42, 70, 62, 48, 50, 72, 100, 76, 38)


def made_up_river(peak_flow: float) -> Table:
    """Log-normal flows whose median is 0.6 of the plant's peak flow."""
    shares = np.linspace(0, 1, 41)[1:].round(3).tolist()
    flows = []
    for share in shares:
        middle = share - 1 / 80  # of its fortieth of the time
        flows.append([share, tidy(0.6 * peak_flow * np.exp(-0.8 * NormalDist().inv_cdf(middle)))])
    return {"source": "a made-up river", "arrangement": "dry-season-pond", "waste_share": 0.1, "flows": flows}


def made_up_day(plant: Plant, peak_flow: float) -> Table:
    """Two load curves, and a pond that holds six hours of the peak flow."""
    table: Table = {"source": "made-up load curves"}
    for key, day in (("wet_load", _WET_DAY), ("dry_load", _DRY_DAY)):
        table[key] = [[2.0 * index, float(load)] for index, load in enumerate(day)]
    low, full = plant.waterway.reservoir.low_level, plant.waterway.reservoir.level
    if low < full - 0.1:
        table["pond"] = [[round(low - 0.1, 1), 0.0], [full, tidy(6 * 3600 * peak_flow)]]
        table["start_level_m"] = round(low + 0.55 * (full - low), 2)
    return table
