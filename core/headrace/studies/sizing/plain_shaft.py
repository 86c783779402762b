"""The plain shaft that would do a tank's work, to show what its throttle, chambers or shape save."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from headrace.plant.runs import Case
from headrace.plant.waterway import Waterway
from headrace.project.tank import Tank, UniformShape
from headrace.solvers.linear.thoma import thoma_area
from headrace.solvers.rigid.result import TankSurge
from headrace.solvers.rigid.simulate import simulate_tank

_MOST_TRIALS = 12
_CLOSE_ENOUGH = 1e-3  # of the swing
_USUAL_SLOPE = -0.5  # with no friction, a swing goes as this power of the area
_HARD_THROTTLE = 1.5  # the swing at the foot over that of the level
_WIDEST = 1e4  # times the first area tried


class PlainShaft(NamedTuple):
    waterway: Waterway
    surge: TankSurge
    area: float  # m²


def swing_of(surge: TankSurge) -> float:
    """The range [m] of the level, or of the head at the tank's foot where a throttle or air makes that wider."""
    highest_at_the_foot = max(case.highest_foot_head_m for case in surge.cases.values())
    lowest_at_the_foot = min(case.lowest_foot_head_m for case in surge.cases.values())
    at_the_foot = highest_at_the_foot - lowest_at_the_foot
    return max(surge.highest_level_m - surge.lowest_level_m, at_the_foot)


def is_throttled_hard(surge: TankSurge) -> bool:
    """Such a tank saves rock by passing the surge on to the tunnel, so no plain shaft is its like."""
    return swing_of(surge) > _HARD_THROTTLE * (surge.highest_level_m - surge.lowest_level_m)


def plain_shaft(
    waterway: Waterway, cases: Sequence[Case], surge: TankSurge, peak_flow: float, needed_margin: float
) -> PlainShaft | None:
    """The smallest upright, uniform shaft that swings no more than this tank, and keeps its margin over Thoma's area."""
    node, swing = surge.tank, swing_of(surge)
    stable_area = needed_margin * thoma_area(waterway, node, "low", peak_flow)
    least = stable_area if math.isfinite(stable_area) else 1e-6
    if surge.volume_m3 <= 0 or is_throttled_hard(surge):
        return None
    if len(waterway.one_side(waterway.tank(node).upstream).tanks) > 1:
        return None  # the others may set its swing, which a vast shaft would then be needed to match
    area = first = max(surge.volume_m3 / swing, least)
    slope, before = _USUAL_SLOPE, None
    for _ in range(_MOST_TRIALS):  # secants, on the logarithms of both
        shape = UniformShape.model_construct(kind="uniform", area_m2=area)
        trial = waterway.with_tank(node, Tank.model_construct(shape=shape))
        found = simulate_tank(trial, cases, node)
        excess = math.log(max(swing_of(found), 1e-12) / swing)
        if abs(excess) < _CLOSE_ENOUGH or (excess < 0 and area == least):
            completed = all(case.completed for case in found.cases.values())
            return PlainShaft(trial, found, area) if completed else None
        if before:
            area_before, excess_before = before
            slope = min((excess - excess_before) / math.log(area / area_before), -0.02)
        before = (area, excess)
        area = max(area * math.exp(min(-excess / slope, 3.0)), least)
        if area > _WIDEST * first:
            break
    return None
