"""The steady state from which a run starts, and the scales of the swing to come."""

import math

from headrace.compiled import Record, kernel
from headrace.hydraulics.kernels.laws import settle
from headrace.hydraulics.kernels.shapes import held_volume, surface_area
from headrace.results import Floats
from headrace.surge.kernels.equations import head_across, open_level
from headrace.surge.kernels.layout import FLOW, GATE, OK, SCALE, STATE, TO_FLOW, Plant


@kernel
def _mean_area(plant: Plant, tank: Record, low: float, high: float) -> float:
    """The tank's volume between two levels, chambers included, over their distance."""
    shaft = plant.basins[tank.shaft]
    volume = held_volume(shaft, shaft, plant.rows, low, high)
    for index in range(tank.shaft + 1, tank.end):
        chamber = plant.basins[index]
        bottom, top = max(low, chamber.floor), min(high, chamber.roof)
        if top > bottom:
            volume += held_volume(chamber, shaft, plant.rows, bottom, top)
    return volume / (high - low)


@kernel
def _swing_area(plant: Plant, tank: Record, level: float) -> float:
    """The area of a uniform tank that swings as slowly as this one does on its slower side."""
    shaft = plant.basins[tank.shaft]
    area = surface_area(shaft, shaft, plant.rows, level)
    if tank.air_index > 0:
        return float(area / (1 + tank.air_index * tank.air_pressure * area / tank.air_volume))
    for _ in range(8):
        reach = max(plant.run.flow_scale * math.sqrt(tank.inertia / area), 1e-3)
        mean = max(
            _mean_area(plant, tank, level - reach, level), _mean_area(plant, tank, level, level + reach)
        )
        if abs(mean - area) < 0.01 * area:
            return mean
        area = math.sqrt(area * mean)
    return area


@kernel
def _settled_flow(plant: Plant, scheduled: float) -> float:
    """What the turbines draw once the swings have died out; NaN if no steady flow gives the power."""
    run, tunnels = plant.run, 0.0
    if run.control == FLOW or scheduled == 0:
        return scheduled
    for tank in plant.tanks:
        tunnels += run.friction * tank.resistance
    gross, penstock = run.reservoir - run.tailwater, run.friction * run.penstock_resistance
    if run.control == GATE:
        return scheduled * math.sqrt(gross / (run.start_head + tunnels * scheduled**2))
    power, flow = scheduled * (run.start_head - penstock * scheduled**2), 0.0
    for _ in range(60):
        loss = (tunnels + penstock) * flow * flow
        if 3 * loss >= gross:
            return math.nan
        step = (power - flow * (gross - loss)) / (gross - 3 * loss)
        flow += step
        if abs(step) < 1e-12 * scheduled:
            break
    return flow


@kernel
def start(plant: Plant, steps: Floats, work: Floats) -> None:
    """Put the plant in its exact steady state."""
    tanks, basins, rows, run = plant
    run.flow_scale = max(abs(run.initial_flow), 1e-6)
    for step in range(run.steps):
        run.flow_scale = max(run.flow_scale, abs(steps[step, TO_FLOW]))
    run.period, run.level_scale, run.states = 0.0, math.inf, len(basins) + len(tanks)
    for side in range(len(tanks)):
        tank, slot = tanks[side], len(basins) + side
        flow = tank.sign * run.initial_flow
        head = open_level(tank, run) - run.friction * tank.resistance * flow * abs(flow)
        settle(tank, basins, rows, head, work[STATE])
        inertia, level = tank.inertia + tank.neck_inertia, work[STATE, tank.shaft]
        area = _swing_area(plant, tank, level)
        period = 2 * math.pi * math.sqrt(inertia * area)
        storage = max(area, surface_area(basins[tank.shaft], basins[tank.shaft], rows, level))
        reach = max(run.flow_scale * period / (2 * math.pi * storage), 1e-3)
        run.period, run.level_scale = max(run.period, period), min(run.level_scale, reach)
        work[STATE, slot], work[SCALE, slot] = flow * tank.inertia / inertia, run.tolerance * run.flow_scale
        for row in range(STATE, SCALE):
            work[row, slot + len(tanks)] = 0.0
        work[SCALE, slot + len(tanks)] = run.tolerance * run.flow_scale * period
        for index in range(tank.shaft, tank.end):
            work[SCALE, index] = run.tolerance * reach
        if tank.spill_factor > 0:
            run.states = len(basins) + 2 * len(tanks)
    run.start_head = head_across(plant, work[STATE])
    run.final_flow = _settled_flow(plant, steps[run.steps - 1, TO_FLOW] if run.steps else run.initial_flow)
    run.time, run.step, run.stiff = 0.0, run.period / 200, len(basins) > len(tanks)
    run.outcome, run.outcome_time, run.stopped, run.attempts, run.samples = OK, math.nan, False, 0, 0
