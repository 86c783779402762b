"""How water passes between the parts of a tank, and the head that they put on its foot."""

import math

from headrace.hydraulics.kernels.layout import Basin, TankParts
from headrace.hydraulics.kernels.shapes import gross_volume
from headrace.results import Floats
from headrace.solvers.jit.decorators import entry, inlined, kernel
from headrace.solvers.jit.records import RecordsOf

# Within this head the square-root laws are rounded off, so that two levels can meet without chatter.
BLEND_M = 1e-3
_DROWNED_WEIGHT = 0.38  # of the lower side's depth, in the flow over a drowned weir
_LEAST_AIR_SHARE = 1e-9  # of a cushion's volume, so that a trial level above the roof has a finite pressure


@inlined
def signed_root(head: float) -> float:
    """sign(h) √|h|, with a cubic of finite slope inside the blend."""
    if abs(head) >= BLEND_M:
        return math.copysign(math.sqrt(abs(head)), head)
    share = head / BLEND_M
    return math.sqrt(BLEND_M) * share * (5 - share * share) / 4


@inlined
def chamber_inflow(chamber: Basin, shaft_level: float, level: float) -> float:
    """Flow from the shaft into a chamber. With Δz between their levels, and h1 > h2 the depths over the crest:

    port and link:  Q = factor √Δz
    weir:           Q = ⅔ c b √(2 g (h1 - h2)) (h1 + 0.38 h2)
    """
    head = max(shaft_level, chamber.floor) - level
    factor = chamber.inflow_factor if head > 0 else chamber.outflow_factor
    flow = factor * signed_root(head)
    if chamber.weir_factor > 0:
        inner_depth = max(shaft_level - chamber.crest, 0.0)
        outer_depth = max(level - chamber.crest, 0.0)
        flowing_depth = max(inner_depth, outer_depth) + _DROWNED_WEIGHT * min(inner_depth, outer_depth)
        flow += chamber.weir_factor * signed_root(inner_depth - outer_depth) * flowing_depth
    if flow > 0:
        flow *= max(min((chamber.roof - level) / BLEND_M, 1.0), -1.0)  # a roof shuts off the inflow
    return float(flow)


@inlined
def spill_flow(tank: TankParts, level: float) -> float:
    """Flow over the spillway, a free weir: Q = ⅔ c b √(2 g) h^1.5."""
    depth = level - tank.spill_crest
    return float(tank.spill_factor * depth * math.sqrt(depth)) if depth > 0 else 0.0


@inlined
def throttle_resistance(tank: TankParts, inflow: float) -> float:
    """The throttle's loss over the flow squared, in the direction of this flow."""
    return float(tank.throttle_in if inflow > 0 else tank.throttle_out)


@inlined
def foot_loss(tank: TankParts, inflow: float) -> float:
    """The head lost in the throttle and the neck by a flow into the tank."""
    return (throttle_resistance(tank, inflow) + tank.neck_resistance) * inflow * abs(inflow)


@kernel
def air_volume(tank: TankParts, shaft: Basin, rows: Floats, level: float) -> float:
    """Room between the water and the roof of an air cushion."""
    return gross_volume(shaft, rows, tank.air_roof) - gross_volume(shaft, rows, level)


@inlined
def surface_head(tank: TankParts, shaft: Basin, rows: Floats, level: float) -> float:
    """The shaft's level, plus the gauge pressure of any air cushion, in which p Vⁿ is constant."""
    if tank.air_index == 0:
        return level
    volume = max(air_volume(tank, shaft, rows, level), _LEAST_AIR_SHARE * tank.air_volume)
    compression = tank.air_volume / volume
    return float(level + tank.air_pressure * compression**tank.air_index - tank.atmosphere)


@entry
def settle(tank: TankParts, basins: RecordsOf[Basin], rows: Floats, head: float, levels: Floats) -> None:
    """Set the tank's levels, and its air's pressure, for a steady head on its surface."""
    levels[tank.shaft] = head
    if tank.air_index > 0:
        levels[tank.shaft] = tank.air_level
        tank.air_pressure = head - tank.air_level + tank.atmosphere
        tank.air_volume = air_volume(tank, basins[tank.shaft], rows, tank.air_level)
    for index in range(tank.shaft + 1, tank.end):
        chamber = basins[index]
        joined = chamber.inflow_factor > 0 or head > chamber.crest
        levels[index] = min(max(head, chamber.floor), chamber.roof) if joined else chamber.floor
