"""A surge tank at a node, by the same laws as in mass oscillation."""

import math

from numba import uint64

from headrace.hydraulics.kernels.laws import chamber_inflow, spill_flow, surface_head, throttle_resistance
from headrace.hydraulics.kernels.layout import Basin, TankParts
from headrace.hydraulics.kernels.shapes import gross_area, surface_area
from headrace.results import Floats
from headrace.solvers.elastic.kernels.layout import (
    HIGHEST_LEVEL,
    HIGHEST_STEP,
    LEVEL,
    LOWEST_LEVEL,
    LOWEST_STEP,
    Foot,
    Node,
    Tanks,
)
from headrace.solvers.jit.decorators import inlined, kernel
from headrace.solvers.jit.records import RecordsOf

_MOST_PASSES = 100
_LEVEL_TOLERANCE_M = 1e-9
_NUDGE_M = 1e-6  # the rise over which an air cushion's stiffness is taken


@inlined
def _watch(levels: Floats, basin: int, step: int) -> None:
    level = levels[LEVEL, basin]
    if level > levels[HIGHEST_LEVEL, basin]:
        levels[HIGHEST_LEVEL, basin] = level
        levels[HIGHEST_STEP, basin] = step
    if level < levels[LOWEST_LEVEL, basin]:
        levels[LOWEST_LEVEL, basin] = level
        levels[LOWEST_STEP, basin] = step


@kernel
def _exchange(chamber: Basin, shaft_level: float, level: float, shaft_rise: float, rise: float) -> float:
    """The flow Q into a chamber that agrees with the levels it leaves, by the Illinois method:

        Q = chamber_inflow(shaft_level - shaft_rise × Q, level + rise × Q)

    Each rise is for one m³/s over the step. Being implicit, it cannot chatter however wide the port.
    """
    tolerance = _LEVEL_TOLERANCE_M / (shaft_rise + rise)
    # The root lies between no flow and the flow at the present levels.
    flow = chamber_inflow(chamber, shaft_level, level)
    misfit = flow - chamber_inflow(chamber, shaft_level - shaft_rise * flow, level + rise * flow)
    other, other_misfit = 0.0, -flow
    for _ in range(_MOST_PASSES):
        if abs(misfit) <= tolerance or abs(flow - other) <= tolerance or misfit * other_misfit > 0:
            break
        trial = flow - misfit * (flow - other) / (misfit - other_misfit)
        trial_misfit = trial - chamber_inflow(chamber, shaft_level - shaft_rise * trial, level + rise * trial)
        if trial_misfit * misfit < 0:
            other, other_misfit = flow, misfit
        else:
            other_misfit /= 2
        flow, misfit = trial, trial_misfit
    return flow


@kernel
def _pass_on(
    tank: TankParts,
    basins: RecordsOf[Basin],
    rows: Floats,
    levels: Floats,
    shaft_rise: float,
    step: int,
    time_step: float,
) -> float:
    """Move water from the shaft to its chambers and over its spillway; give that flow."""
    shaft = basins[tank.shaft]
    level = levels[LEVEL, tank.shaft]
    down_to_the_crest = max(level - tank.spill_crest, 0.0) / shaft_rise
    passed = min(spill_flow(tank, level), down_to_the_crest)
    for index in range(tank.shaft + 1, tank.end):
        rise = time_step / surface_area(basins[index], shaft, rows, levels[LEVEL, index])
        flow = _exchange(basins[index], level - shaft_rise * passed, levels[LEVEL, index], shaft_rise, rise)
        levels[LEVEL, index] += rise * flow
        _watch(levels, index, step)
        passed += flow
    levels[LEVEL, tank.shaft] = level - shaft_rise * passed
    return float(passed)


@inlined
def prepare_foot(foot: Foot, tank: TankParts, tanks: Tanks, time_step: float) -> None:
    """Set the head that the tank will put on its foot at the end of this step, as a law of its inflow Q.

        level's rise = Δt / A × ((Q + last Q) / 2 + brook - passed)
        head = surface head + stiffness × level's rise + L / (g a) × (Q - last Q) / Δt

    The stiffness is the head for each metre of rise: 1, or more under an air cushion.
    """
    shaft = tanks.basins[uint64(tank.shaft)]
    level = tanks.levels[LEVEL, uint64(tank.shaft)]
    head = level
    stiffness = 1.0
    if tank.air_index > 0:
        head = surface_head(tank, shaft, tanks.rows, level)
        stiffness = (surface_head(tank, shaft, tanks.rows, level + _NUDGE_M) - head) / _NUDGE_M
    foot.last_inflow = foot.inflow
    is_uniform = shaft.rows == 0 and shaft.flare_up == 0 and shaft.flare_down == 0
    if not is_uniform or foot.rise_per_flow == 0:  # else this step need not wait for the last one's level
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
    """Solve the flow into a tank with the lines at its node: drive = impedance × Q + resistance × Q|Q|."""
    drive = node.source - foot.rest_head
    impedance = node.impedance + foot.impedance
    resistance = foot_resistance(foot, tank, drive)
    if resistance > 0:
        impedance = (impedance + math.sqrt(impedance * impedance + 4 * resistance * abs(drive))) / 2
    foot.inflow = drive * (
        1 / impedance
    )  # so that, with no throttle, the division need not wait for the drive
    node.head = node.source - node.impedance * foot.inflow


@inlined
def move_levels(foot: Foot, tank: TankParts, tanks: Tanks, step: int, time_step: float) -> None:
    """Move the shaft's level by the trapezoid rule, then pass water on to chambers and spillway."""
    mean_inflow = (foot.inflow + foot.last_inflow) / 2 + foot.brook
    tanks.levels[LEVEL, uint64(tank.shaft)] += foot.rise_per_flow * mean_inflow
    if tank.end > tank.shaft + 1 or tank.spill_factor > 0:
        foot.passed = _pass_on(
            tank, tanks.basins, tanks.rows, tanks.levels, foot.rise_per_flow, step, time_step
        )
    _watch(tanks.levels, uint64(tank.shaft), step)
