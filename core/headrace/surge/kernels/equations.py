"""The rigid-column equations."""

import math

from headrace.compiled import Record, inlined, kernel
from headrace.hydraulics.kernels.laws import chamber_inflow, spill_flow, surface_head, throttle_resistance
from headrace.hydraulics.kernels.shapes import surface_area
from headrace.results import Floats
from headrace.surge.kernels.layout import (
    FLOW,
    FOOT_HEAD,
    GATE,
    PER_TANK,
    SPILLED,
    THROTTLE_HEAD,
    TUNNEL_FLOW,
    Plant,
)


@inlined
def open_level(tank: Record, run: Record) -> float:
    """The level at the far end of a tank's tunnel."""
    return float(run.reservoir if tank.sign > 0 else run.tailwater)


@inlined
def _tunnel_share(tank: Record) -> float:
    """The part of a sudden change of draw that the tank, not the tunnel, must supply."""
    return float(tank.inertia / (tank.inertia + tank.neck_inertia)) if tank.neck_inertia > 0 else 1.0


@inlined
def head_across(plant: Plant, state: Floats) -> float:
    """Head between the free surfaces on the two sides of the turbines."""
    head = plant.run.reservoir - plant.run.tailwater
    for side in range(len(plant.tanks)):
        tank = plant.tanks[side]
        surface = surface_head(tank, plant.basins[tank.shaft], plant.rows, state[tank.shaft])
        head += tank.sign * (surface - open_level(tank, plant.run))
    return float(head)


@inlined
def _throttled(plant: Plant, state: Floats, flow: float) -> tuple[float, float]:
    """What the throttles add to the head across the turbines at this flow, and its slope."""
    head = slope = 0.0
    for side in range(len(plant.tanks)):
        tank = plant.tanks[side]
        share = _tunnel_share(tank)
        inflow = state[len(plant.basins) + side] - share * tank.sign * flow
        loss = throttle_resistance(tank, inflow) * abs(inflow)
        head += tank.sign * loss * inflow
        slope -= 2 * loss * share
    return head, slope


@kernel
def _governed_flow(plant: Plant, state: Floats, scheduled: float) -> float:
    """The flow under gate or power control, by Newton's method from the root at the surfaces' head."""
    run = plant.run
    surface, penstock = head_across(plant, state), run.penstock_resistance * run.friction
    power = scheduled * (run.start_head - penstock * scheduled**2)
    gate = scheduled**2 / run.start_head
    if run.control == GATE:
        flow = math.sqrt(gate * max(surface, 0.0))
    elif surface > 0 and power > 0:
        flow = power / surface
    else:
        run.failed = True
        return scheduled
    low, high = 0.0, math.inf
    for _ in range(100):
        extra, extra_slope = _throttled(plant, state, flow)
        if run.control == GATE:
            misfit, slope = flow * flow - gate * max(surface + extra, 0.0), 2 * flow - gate * extra_slope
        else:
            net = surface + extra - penstock * flow * flow
            misfit, slope = flow * net - power, net + flow * (extra_slope - 2 * penstock * flow)
        if misfit == 0 or abs(misfit) <= 1e-7 * scheduled * slope:
            return flow - misfit / slope if misfit else flow
        low, high = (low, flow) if misfit > 0 else (flow, high)
        if slope <= 0 and high == math.inf:
            break  # more flow would give less power
        flow -= misfit / slope
        if not low < flow < high:
            flow = (low + high) / 2
    run.failed = True
    return scheduled


@inlined
def turbine_flow(plant: Plant, time: float, state: Floats) -> float:
    """What the turbines draw. Where no flow gives the power, the run is marked as failed."""
    run = plant.run
    scheduled = float(run.piece_flow + run.piece_slope * (time - run.piece_time))
    if run.control == FLOW or scheduled <= 1e-9 * run.flow_scale:
        return scheduled
    return _governed_flow(plant, state, scheduled)


@inlined
def _flows(tank: Record, momentum: float, draw: float) -> tuple[float, float]:
    """Flow into the tank, and along the tunnel toward it."""
    inflow = momentum - _tunnel_share(tank) * tank.sign * draw
    return inflow, inflow + tank.sign * draw


@kernel
def rates(plant: Plant, time: float, state: Floats, rate: Floats) -> None:
    """The state's rate of change."""
    tanks, basins, rows, run = plant
    draw = turbine_flow(plant, time, state)
    for side in range(len(tanks)):
        tank = tanks[side]
        shaft, level, slot = basins[tank.shaft], state[tank.shaft], len(basins) + side
        inflow, tunnel = _flows(tank, state[slot], draw)
        foot = surface_head(tank, shaft, rows, level) + throttle_resistance(tank, inflow) * inflow * abs(
            inflow
        )
        loss = run.friction * tank.resistance * tunnel * abs(tunnel)
        rate[slot] = (open_level(tank, run) - foot - loss) / (tank.inertia + tank.neck_inertia)
        rate[slot + len(tanks)] = spill = spill_flow(tank, level)
        inflow -= spill
        for index in range(tank.shaft + 1, tank.end):
            passed = chamber_inflow(basins[index], level, state[index])
            rate[index] = passed / surface_area(basins[index], shaft, rows, state[index])
            inflow -= passed
        rate[tank.shaft] = inflow / surface_area(shaft, shaft, rows, level)


@kernel
def _neck_head(plant: Plant, side: int, time: float, state: Floats, scratch: Floats) -> float:
    """The head that accelerates the water in a neck."""
    tank, slot, moment = plant.tanks[side], len(plant.basins) + side, 1e-7 * plant.run.period
    rates(plant, time, state, scratch)
    for index in range(plant.run.states):
        scratch[index] = state[index] + moment * scratch[index]
    before = _flows(tank, state[slot], turbine_flow(plant, time, state))[0]
    after = _flows(tank, scratch[slot], turbine_flow(plant, time + moment, scratch))[0]
    return float(tank.neck_inertia * (after - before) / moment)


@kernel
def read(plant: Plant, time: float, state: Floats, scratch: Floats, reading: Floats) -> None:
    """All that a run reports, at one moment."""
    tanks, basins, rows, _ = plant
    count = len(basins)
    reading[2 * count + PER_TANK * len(tanks)] = draw = turbine_flow(plant, time, state)
    for side in range(len(tanks)):
        tank = tanks[side]
        level, first = state[tank.shaft], 2 * count + PER_TANK * side
        reading[tank.shaft], reading[count + tank.shaft] = level, 0.0
        for index in range(tank.shaft + 1, tank.end):
            reading[index] = state[index]
            reading[count + index] = max(level, basins[index].floor) - state[index]
        inflow, tunnel = _flows(tank, state[count + side], draw)
        throttle = throttle_resistance(tank, inflow) * inflow * abs(inflow)
        reading[first + FOOT_HEAD] = surface_head(tank, basins[tank.shaft], rows, level) + throttle
        if tank.neck_inertia > 0:
            reading[first + FOOT_HEAD] += _neck_head(plant, side, time, state, scratch)
        reading[first + TUNNEL_FLOW] = tank.sign * tunnel
        reading[first + THROTTLE_HEAD] = throttle
        reading[first + SPILLED] = state[count + len(tanks) + side]
