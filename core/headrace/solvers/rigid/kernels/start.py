"""Putting a run at its start: the steady state, and the scales of the swing to come."""

import math

from headrace.hydraulics.kernels.laws import settle
from headrace.hydraulics.kernels.layout import LEAST_AIR_PRESSURE_M, TankParts
from headrace.hydraulics.kernels.shapes import held_volume, surface_area
from headrace.results import Floats
from headrace.solvers.jit.decorators import inlined, kernel
from headrace.solvers.rigid.kernels import layout
from headrace.solvers.rigid.kernels.layout import (
    ERROR,
    INFLOW,
    LEVEL,
    SCALE,
    STATE,
    TO_FLOW,
    TRIAL,
    Masses,
    Run,
    System,
)
from headrace.solvers.rigid.kernels.steady import settled_flow, steady_state

_LEAST_AMPLITUDE_M = 1e-3
_FIRST_STEPS_PER_PERIOD = 200
_POWER_ITERATIONS = 30
_AREA_PASSES, _AREA_TOLERANCE = 8, 0.01  # a swing's area only sets scales, so it may be rough


@kernel
def _mean_area(system: System, tank: TankParts, low: float, high: float) -> float:
    """The tank's volume between two levels, chambers included, over their distance."""
    shaft = system.basins[tank.shaft]
    volume = held_volume(shaft, shaft, system.rows, low, high)
    for index in range(tank.shaft + 1, tank.end):
        chamber = system.basins[index]
        bottom, top = max(low, chamber.floor), min(high, chamber.roof)
        if top > bottom:
            volume += held_volume(chamber, shaft, system.rows, bottom, top)
    return volume / (high - low)


@kernel
def _swing_area(system: System, tank: TankParts, inertia: float, level: float) -> float:
    """The area of a uniform tank that swings as slowly as this one does on its slower side.

    That is its mean area A over the frictionless amplitude Q √(I / A).
    Under an air cushion it is A / (1 + n p A / V), after Svee.
    """
    shaft = system.basins[tank.shaft]
    area = surface_area(shaft, shaft, system.rows, level)
    if tank.air_index > 0:
        pressure = max(tank.air_pressure, LEAST_AIR_PRESSURE_M)
        return area / (1 + tank.air_index * pressure * area / tank.air_volume)
    for _ in range(_AREA_PASSES):
        amplitude = max(system.run.flow_scale * math.sqrt(inertia / area), _LEAST_AMPLITUDE_M)
        below = _mean_area(system, tank, level - amplitude, level)
        above = _mean_area(system, tank, level, level + amplitude)
        mean = max(below, above)
        if abs(mean - area) < _AREA_TOLERANCE * area:
            return mean
        area = math.sqrt(area * mean)
    return area


@kernel
def _slowest_period(system: System, inertias: Floats, work: Floats) -> float:
    """Of all the tanks swinging together, by power iteration on z = ω² I A z."""
    tanks = system.tanks
    levels, next_levels = work[TRIAL], work[ERROR]
    for i in range(len(tanks)):
        levels[i] = 1.0
    largest = 1.0
    for _ in range(_POWER_ITERATIONS):
        largest = 0.0
        for i in range(len(tanks)):
            next_levels[i] = 0.0
            for j in range(len(tanks)):
                next_levels[i] += inertias[i, j] * tanks[j].swing_area * levels[j]
            largest = max(largest, abs(next_levels[i]))
        for i in range(len(tanks)):
            levels[i] = next_levels[i] / largest
    return 2 * math.pi * math.sqrt(largest)


@kernel
def _set_scales(system: System, masses: Masses, work: Floats) -> None:
    """Set the periods, 2 π √(I A) for each tank alone, and the error that a step may make in each state."""
    tanks, basins, run = system.tanks, system.basins, system.run
    first_spill = len(basins) + len(masses.draw_momenta)
    run.period = 0.0
    run.shortest_period = run.level_scale = math.inf
    run.states = first_spill
    for index in range(len(tanks)):
        tank = tanks[index]
        inertia = masses.tank_inertias[index, index]
        shaft = basins[tank.shaft]
        level = work[STATE, tank.shaft]
        tank.swing_area = _swing_area(system, tank, inertia - tank.neck_inertia, level)
        period = 2 * math.pi * math.sqrt(inertia * tank.swing_area)
        storage = max(tank.swing_area, surface_area(shaft, shaft, system.rows, level))
        amplitude = max(run.flow_scale * period / (2 * math.pi * storage), _LEAST_AMPLITUDE_M)
        run.period = max(run.period, period)
        run.shortest_period = min(run.shortest_period, period)
        run.level_scale = min(run.level_scale, amplitude)
        for basin in range(tank.shaft, tank.end):
            work[SCALE, basin] = run.tolerance * amplitude
        for row in range(STATE, SCALE):
            work[row, first_spill + index] = 0.0
        work[SCALE, first_spill + index] = run.tolerance * run.flow_scale * period
        if tank.spill_factor > 0:
            run.states = first_spill + len(tanks)
    for slot in range(len(basins), first_spill):
        work[SCALE, slot] = run.tolerance * run.flow_scale
    if len(tanks) > 1:
        run.period = max(run.period, _slowest_period(system, masses.tank_inertias, work))


@inlined
def _note_fault(run: Run, fault: int, tank: int, head: float) -> None:
    """Only the first fault is kept."""
    if run.fault == layout.NO_FAULT:
        run.fault = fault
        run.fault_tank = tank
        run.fault_head = head


@kernel
def _settle_tanks(system: System, largest_flow: float, state: Floats) -> bool:
    """Turn the steady heads into levels, and note what is wrong with that state. False if no run can start."""
    run = system.run
    penstock = run.friction * run.penstock_resistance
    net_head = run.start_head - penstock * run.initial_flow * abs(run.initial_flow)
    can_start = not math.isnan(net_head) and (net_head > 0 or run.control == layout.FLOW)
    if not net_head > 0:
        fault = layout.NO_BALANCE if math.isnan(net_head) else layout.HEAD_ALL_LOST
        _note_fault(run, fault, 0, net_head)
    if run.control == layout.POWER and 3 * penstock * largest_flow**2 >= run.start_head:
        _note_fault(run, layout.PENSTOCK_LOSES_A_THIRD, 0, net_head)
    for index in range(len(system.tanks)):
        tank = system.tanks[index]
        head = state[tank.shaft]
        settle(tank, system.basins, system.rows, head, state)
        if head > tank.spill_crest:
            _note_fault(run, layout.ALWAYS_SPILLS, index, head)
        if tank.air_index > 0 and tank.air_pressure < LEAST_AIR_PRESSURE_M:
            _note_fault(run, layout.AIR_IN_VACUUM, index, head)
            can_start = False
    return can_start


@kernel
def start(system: System, masses: Masses, boundary: Floats, schedule: Floats, work: Floats) -> bool:
    """Put the plant in its exact steady state. False if it has none."""
    run = system.run
    run.time = 0.0
    run.attempts = 0
    run.samples = 0
    run.fault = layout.NO_FAULT
    run.outcome = layout.OK
    run.outcome_time = math.nan
    run.stopped = False
    for index in range(len(system.branches)):
        system.branches[index].level = boundary[index, LEVEL]
        system.branches[index].inflow = boundary[index, INFLOW]
    largest_flow = last_flow = run.initial_flow
    run.flow_scale = max(abs(run.initial_flow), run.least_flow)
    for change in range(run.changes):
        last_flow = schedule[change, TO_FLOW]
        largest_flow = max(largest_flow, last_flow)
        run.flow_scale = max(run.flow_scale, abs(last_flow))
    run.start_head = steady_state(system, masses, 0.0, run.initial_flow, work[STATE], work)
    can_start = _settle_tanks(system, largest_flow, work[STATE])
    _set_scales(system, masses, work)
    run.final_flow = settled_flow(system, masses, last_flow, work[TRIAL], work) if can_start else math.nan
    if not math.isnan(run.final_flow):
        steady_state(system, masses, math.inf, run.final_flow, work[TRIAL], work)
        for tank in system.tanks:
            tank.final_level = work[TRIAL, tank.shaft]
    run.step = run.shortest_period / _FIRST_STEPS_PER_PERIOD
    run.stiff = len(system.basins) > len(system.tanks)  # some tank has a chamber
    return can_start
