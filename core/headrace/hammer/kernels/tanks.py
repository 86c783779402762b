"""A surge tank at a node, by the same laws as in mass oscillation."""

import math

from headrace.compiled import Record, Records, inlined, kernel
from headrace.hammer.kernels.layout import HIGHEST_LEVEL, LEVEL, LOWEST_LEVEL
from headrace.hydraulics.kernels.laws import chamber_inflow, spill_flow, surface_head, throttle_resistance
from headrace.hydraulics.kernels.shapes import gross_area, surface_area
from headrace.results import Floats


@inlined
def drive_column(foot: Record, node: Record) -> None:
    """A rigid tunnel's flow, before the head at its end holds it back."""
    flow = foot.column_flow
    foot.column_flow += foot.column_gain * (foot.column_level - foot.column_resistance * flow * abs(flow))
    node.gathered += foot.column_flow


@kernel
def _exchange(chamber: Record, inner: float, outer: float, inner_gain: float, outer_gain: float) -> float:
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
    tank: Record, basins: Records, rows: Floats, levels: Floats, gain: float, time_step: float
) -> float:
    """Move water from the shaft to its chambers and over its spillway; give that flow."""
    shaft, level = basins[tank.shaft], levels[LEVEL, tank.shaft]
    passed = min(spill_flow(tank, level), max(level - tank.spill_crest, 0.0) / gain)
    for index in range(tank.shaft + 1, tank.end):
        own_gain = time_step / surface_area(basins[index], shaft, rows, levels[LEVEL, index])
        flow = _exchange(basins[index], level - gain * passed, levels[LEVEL, index], gain, own_gain)
        levels[LEVEL, index] += own_gain * flow
        levels[HIGHEST_LEVEL, index] = max(levels[HIGHEST_LEVEL, index], levels[LEVEL, index])
        levels[LOWEST_LEVEL, index] = min(levels[LOWEST_LEVEL, index], levels[LEVEL, index])
        passed += flow
    levels[LEVEL, tank.shaft] = level - gain * passed
    return float(passed)


@inlined
def fill(
    foot: Record, node: Record, tank: Record, basins: Records, rows: Floats, levels: Floats, time_step: float
) -> None:
    """Solve the flow into the tank with the pipes, and move its levels by the trapezoid rule."""
    shaft, level = basins[tank.shaft], levels[LEVEL, tank.shaft]
    gain, head, stiffness = time_step / gross_area(shaft, rows, level), level, 1.0
    if tank.air_index > 0:
        head = surface_head(tank, shaft, rows, level)
        stiffness = (surface_head(tank, shaft, rows, level + 1e-6) - head) / 1e-6
    drive = (
        node.source
        - head
        - stiffness * gain * (foot.inflow / 2 - foot.passed)
        + foot.neck_inertia * foot.inflow
    )
    impedance, throttle = (
        node.impedance + stiffness * gain / 2 + foot.neck_inertia,
        throttle_resistance(tank, drive),
    )
    if throttle > 0:
        impedance = (impedance + math.sqrt(impedance * impedance + 4 * throttle * abs(drive))) / 2
    inflow = drive / impedance
    node.head = node.source - node.impedance * inflow
    levels[LEVEL, tank.shaft] = level + gain * (inflow + foot.inflow) / 2
    foot.inflow = inflow
    if tank.end > tank.shaft + 1 or tank.spill_factor > 0:
        foot.passed = _pass_on(tank, basins, rows, levels, gain, time_step)
    levels[HIGHEST_LEVEL, tank.shaft] = max(levels[HIGHEST_LEVEL, tank.shaft], levels[LEVEL, tank.shaft])
    levels[LOWEST_LEVEL, tank.shaft] = min(levels[LOWEST_LEVEL, tank.shaft], levels[LEVEL, tank.shaft])
