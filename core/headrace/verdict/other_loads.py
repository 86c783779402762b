"""A tank's level in one load case, as its load or its time is varied. These curves explain, and judge nothing."""

from dataclasses import replace

import numpy as np

from headrace.plant.criteria import Side
from headrace.plant.load_factors import load_rise
from headrace.plant.model import Plant
from headrace.plant.runs import Case, FlowChange
from headrace.plant.tanks import pack_tanks
from headrace.results import Floats
from headrace.solvers.rigid.trials import Trials


def _reached(plant: Plant, node: str, side: Side, cases: list[Case]) -> Floats:
    """In each case, over the ends of the ranges. NaN where the plant collapses."""
    packed = pack_tanks(plant.waterway)
    swings = Trials(plant.waterway, cases).of_tanks([packed])
    levels = (swings.highest if side == "highest" else swings.lowest)[..., packed.shaft(node)]
    by_case = np.where(swings.collapse, np.nan, levels).reshape(len(cases), -1)
    return np.asarray(by_case.max(1) if side == "highest" else by_case.min(1))


def levels_against_load_factor(plant: Plant, node: str, side: Side, factors: Floats) -> Floats:
    """After a load acceptance from each of these shares of the peak flow."""
    station = plant.required_station()
    return _reached(
        plant, node, side, [load_rise(plant.waterway, station, "", each) for each in factors.tolist()]
    )


def peak_against_closing_time(plant: Plant, node: str, case: Case, times: Floats) -> Floats:
    """When a case's flow is shut off over each of these times."""
    cases = [replace(case, changes=(FlowChange(0.0, time, 0.0),), duration=None) for time in times.tolist()]
    return _reached(plant, node, "highest", cases)
