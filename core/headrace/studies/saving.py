"""What a tank's shape, throttle or chambers save in excavation, against a uniform tank with the same clearances."""

import math
from dataclasses import dataclass

from headrace.memory import remembered
from headrace.plant.model import Plant
from headrace.project.studies import Sizing
from headrace.project.tank import Tank, UniformShape
from headrace.solvers.linear.thoma import thoma_area
from headrace.studies.taper.study import TaperStudy
from headrace.verdict.tank_size import TankSize, refitted

_MOST_TRIALS = 12
_CLOSE_ENOUGH = 1e-3  # of the swing
_USUAL_SLOPE = -0.5  # with no friction, a swing goes as this power of the area
_HARD_THROTTLE = 1.5  # the swing at the foot over that of the level
_WIDEST = 1e4  # times the first area tried


@dataclass(frozen=True)
class Comparison:
    """A tank and a uniform one, over the whole list of load cases."""

    own: TankSize
    other: TankSize
    other_area: float  # m²

    @property
    def saved_volume(self) -> float:
        return self.other.dug_volume() - self.own.dug_volume()

    @property
    def saved_share(self) -> float:
        return self.saved_volume / self.other.dug_volume() if self.other.dug_volume() > 0 else 0.0

    def saved_money(self, rates: Sizing) -> float | None:
        own, other = self.own.cost(rates), self.other.cost(rates)
        return None if own is None or other is None else other - own


def _compared(plant: Plant, own: TankSize, uniform: Tank, area: float) -> Comparison | None:
    """None if the plant collapses with either."""
    with_uniform = plant.with_tank(own.node, uniform)
    other = TankSize.of(with_uniform, own.node).of_design(refitted(with_uniform, own.node, own))
    return None if own.envelope.collapse or other.envelope.collapse else Comparison(own, other, area)


def against_uniform(plant: Plant, study: TaperStudy) -> Comparison | None:
    """The plant's tapered tank against its study's uniform one."""
    return _compared(plant, TankSize.of(plant, study.node), study.uniform_tank, study.uniform_area)


def swing_of(size: TankSize) -> float:
    """The range [m] of the level, or of the head at the tank's foot where a throttle or air makes that wider."""
    heads, foot = size.envelope.heads, size.envelope.at_node(size.node)
    at_the_foot = float(heads.highest[foot].max() - heads.lowest[foot].min())
    return max(size.highest_level - size.lowest_level, at_the_foot)


def is_throttled_hard(size: TankSize) -> bool:
    """Such a tank saves rock by passing the surge on to the tunnel, so no simple tank is its equivalent."""
    return swing_of(size) > _HARD_THROTTLE * (size.highest_level - size.lowest_level)


@remembered
def against_simple(plant: Plant, node: str) -> Comparison | None:
    """Against the equivalent simple tank: the smallest upright one that swings no more, and keeps its stability margin."""
    waterway = plant.waterway
    own = TankSize.of(plant, node)
    swing = swing_of(own)
    stable_area = plant.criteria.needed_margin * thoma_area(waterway, node, "low", plant.peak_flow)
    least = stable_area if math.isfinite(stable_area) else 1e-6
    if own.swept_volume() <= 0 or is_throttled_hard(own):
        return None
    if len(waterway.one_side(waterway.tank(node).upstream).tanks) > 1:
        return None  # the others may set its swing, which a vast shaft would then be needed to match
    area = first = max(own.swept_volume() / swing, least)
    slope, before = _USUAL_SLOPE, None
    for _ in range(_MOST_TRIALS):  # secants, on the logarithms of both
        simple = Tank.model_construct(shape=UniformShape.model_construct(kind="uniform", area_m2=area))
        found = TankSize.of(plant.with_tank(node, simple), node)
        excess = math.log(max(swing_of(found), 1e-12) / swing)
        if abs(excess) < _CLOSE_ENOUGH or (excess < 0 and area == least):
            return _compared(plant, own, simple, area)
        if before:
            area_before, excess_before = before
            slope = min((excess - excess_before) / math.log(area / area_before), -0.02)
        before = (area, excess)
        area = max(area * math.exp(min(-excess / slope, 3.0)), least)
        if area > _WIDEST * first:
            break
    return None
