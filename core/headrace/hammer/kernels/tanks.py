"""A surge tank at a node, by the same laws as in mass oscillation."""

import math

from headrace.compiled import inlined, kernel
from headrace.compiled_records import Records
from headrace.hammer.kernels.layout import (
    HIGHEST_LEVEL,
    HIGHEST_STEP,
    LEVEL,
    LOWEST_LEVEL,
    LOWEST_STEP,
    Foot,
    Node,
    Tanks,
)
from headrace.hydraulics.kernels.laws import chamber_inflow, spill_flow, surface_head, throttle_resistance
from headrace.hydraulics.kernels.layout import Basin, TankParts
from headrace.hydraulics.kernels.shapes import gross_area, surface_area
from headrace.results import Floats


@inlined
def _watch(levels: Floats, basin: int, step: int) -> None:
    level = levels[LEVEL, basin]
    if level > levels[HIGHEST_LEVEL, basin]:
        levels[HIGHEST_LEVEL, basin], levels[HIGHEST_STEP, basin] = level, step
    if level < levels[LOWEST_LEVEL, basin]:
        levels[LOWEST_LEVEL, basin], levels[LOWEST_STEP, basin] = level, step


@kernel
def _exchange(chamber: Basin, inner: float, outer: float, inner_gain: float, outer_gain: float) -> float:
    """The flow into a chamber that agrees with the levels it leaves, by the Illinois method.

    Being implicit, it cannot chatter however wide the port.
    """
    low, high = 0.0, chamber_inflow(chamber, inner, outer)
    tolerance, low_misfit = 1e-9 / (inner_gain + outer_gain), -high
    high_misfit = high - chamber_inflow(chamber, inner - inner_gain * high, outer + outer_gain * high)
    for _ in range(100):
        if abs(high_misfit) <= tolerance or abs(high - low) <= tolerance or high_misfit * low_misfit > 0:
            break
        flow = high - high_misfit * (high - low) / (high_misfit - low_misfit)
        misfit = flow - chamber_inflow(chamber, inner - inner_gain * flow, outer + outer_gain * flow)
        low, low_misfit = (high, high_misfit) if misfit * high_misfit < 0 else (low, low_misfit / 2)
        high, high_misfit = flow, misfit
    return high


@kernel
def _pass_on(
    tank: TankParts, basins: Records, rows: Floats, levels: Floats, gain: float, step: int, time_step: float
) -> float:
    """Move water from the shaft to its chambers and over its spillway; give that flow."""
    shaft, level = basins[tank.shaft], levels[LEVEL, tank.shaft]
    passed = min(spill_flow(tank, level), max(level - tank.spill_crest, 0.0) / gain)
    for index in range(tank.shaft + 1, tank.end):
        own_gain = time_step / surface_area(basins[index], shaft, rows, levels[LEVEL, index])
        flow = _exchange(basins[index], level - gain * passed, levels[LEVEL, index], gain, own_gain)
        levels[LEVEL, index] += own_gain * flow
        _watch(levels, index, step)
        passed += flow
    levels[LEVEL, tank.shaft] = level - gain * passed
    return float(passed)


@inlined
def prepare_foot(foot: Foot, tank: TankParts, tanks: Tanks, time_step: float) -> None:
    """Set the head that the tank will put on its foot at the end of this step, as a law of its inflow."""
    shaft, level = tanks.basins[tank.shaft], tanks.levels[LEVEL, tank.shaft]
    head, stiffness = level, 1.0
    if tank.air_index > 0:
        head = surface_head(tank, shaft, tanks.rows, level)
        stiffness = (surface_head(tank, shaft, tanks.rows, level + 1e-6) - head) / 1e-6
    foot.last_inflow = foot.inflow
    foot.rise_per_flow = time_step / gross_area(shaft, tanks.rows, level)
    known_flow = foot.inflow / 2 + foot.brook - foot.passed
    foot.rest_head = head + stiffness * foot.rise_per_flow * known_flow - foot.neck_inertia * foot.inflow
    foot.impedance = stiffness * foot.rise_per_flow / 2 + foot.neck_inertia


@inlined
def foot_resistance(foot: Foot, tank: TankParts, inflow: float) -> float:
    """Of the throttle and a rigid neck, in the direction of this flow."""
    return throttle_resistance(tank, inflow) + foot.neck_resistance


@inlined
def feed(foot: Foot, tank: TankParts, node: Node) -> None:
    """Solve the flow into a tank with the lines at its node."""
    drive = node.source - foot.rest_head
    impedance = node.impedance + foot.impedance
    resistance = foot_resistance(foot, tank, drive)
    if resistance > 0:
        impedance = (impedance + math.sqrt(impedance * impedance + 4 * resistance * abs(drive))) / 2
    foot.inflow = drive / impedance
    node.head = node.source - node.impedance * foot.inflow


@inlined
def move_levels(foot: Foot, tank: TankParts, tanks: Tanks, step: int, time_step: float) -> None:
    """Move the shaft's level by the trapezoid rule, then pass water on to chambers and spillway."""
    tanks.levels[LEVEL, tank.shaft] += foot.rise_per_flow * (
        (foot.inflow + foot.last_inflow) / 2 + foot.brook
    )
    if tank.end > tank.shaft + 1 or tank.spill_factor > 0:
        foot.passed = _pass_on(
            tank, tanks.basins, tanks.rows, tanks.levels, foot.rise_per_flow, step, time_step
        )
    _watch(tanks.levels, tank.shaft, step)
