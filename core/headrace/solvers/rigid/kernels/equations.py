"""The rigid-column equations. With Q a branch's flow, h its drop in head, and y the momentum flows:

Q = inflow + draw_share × (the turbines' flow) + Σ route × y
dy/dt = -Σ response × h
A(z) dz/dt = flow into the tank + brook - flow to chambers - spill
"""

import math

from numba import int64, uint64

from headrace.hydraulics.kernels.laws import (
    chamber_inflow,
    foot_loss,
    spill_flow,
    surface_head,
    throttle_resistance,
)
from headrace.hydraulics.kernels.shapes import surface_area
from headrace.hydraulics.kernels.tables import look_up
from headrace.results import Floats
from headrace.solvers.jit.decorators import inlined, kernel
from headrace.solvers.rigid.kernels.layout import (
    FLOW,
    FOOT_HEAD,
    GATE,
    PER_TANK,
    SPILLED,
    THROTTLE_HEAD,
    TUNNEL_FLOW,
    System,
)

_MOST_NEWTON_STEPS = 100
_FLOW_TOLERANCE = 1e-7  # of the scheduled flow
_SHUT_SHARE = 1e-9  # of the run's largest flow; under it the turbines are shut, whatever the control
_NECK_INTERVAL = 1e-7  # of the period; a neck's acceleration is taken over it


@inlined
def branch_flow(system: System, index: int, state: Floats, draw: float) -> float:
    """The flow in a branch, while the turbines draw this flow."""
    branch = system.branches[index]
    flow = branch.inflow + branch.draw_share * draw
    for loop in range(system.couplings.shape[1]):
        flow += system.couplings[index, loop].route * state[uint64(len(system.basins) + loop)]
    return float(flow)


@inlined
def branch_loss(system: System, index: int, flow: float, time: float) -> tuple[float, float]:
    """The part of a branch's drop in head that changes with its flow or with time, and its slope with the flow."""
    run, branch = system.run, system.branches[index]
    if index < len(system.tanks):
        tank = system.tanks[index]
        resistance = throttle_resistance(tank, flow) + tank.neck_resistance
    elif index == len(system.tanks) and run.end_row > run.first_row:
        level, slope = look_up(system.tailwater, run.first_row, run.end_row, time if run.by_time else flow)
        return level, 0.0 if run.by_time else slope
    else:
        resistance = run.friction * (branch.resistance if flow >= 0 else branch.reverse_resistance)
    return resistance * flow * abs(flow), 2 * resistance * abs(flow)


@inlined
def _tank_surface(system: System, index: int, state: Floats) -> float:
    tank = system.tanks[index]
    return surface_head(tank, system.basins[uint64(tank.shaft)], system.rows, state[uint64(tank.shaft)])


@inlined
def _head_between_surfaces(system: System, state: Floats) -> float:
    """The head across the turbines, but for what depends on their flow. Leaves each branch's flow without theirs."""
    head = 0.0
    for index in range(len(system.branches)):
        branch = system.branches[index]
        if branch.head_weight != 0:
            level = _tank_surface(system, index, state) if index < len(system.tanks) else branch.level
            head -= branch.head_weight * level
            branch.flow = branch_flow(system, index, state, 0.0)
    return head


@inlined
def _head_from_losses(system: System, time: float, draw: float) -> tuple[float, float]:
    """The rest of that head at this flow of the turbines, and its slope."""
    head = 0.0
    slope = 0.0
    for index in range(len(system.branches)):
        branch = system.branches[index]
        if branch.head_weight != 0:
            loss, loss_slope = branch_loss(system, index, branch.flow + branch.draw_share * draw, time)
            head -= branch.head_weight * loss
            slope -= branch.head_weight * branch.draw_share * loss_slope
    return head, slope


@kernel
def _governed_flow(system: System, time: float, state: Floats, control: int, scheduled: float) -> float:
    """The flow Q for a scheduled flow q, by Newton's method from the root at the surfaces' head.

    With N the head across the turbines and their penstock, N0 its starting value and c the penstock's resistance:

        gate:   Q² N0 = q² N
        power:  Q (N - c Q²) = q (N0 - c q²)        Enomoto (1936), eq. 17, where c = 0
    """
    run = system.run
    surfaces_head = _head_between_surfaces(system, state)
    guess_head = surfaces_head
    if run.end_row > run.first_row:
        tailwater = system.branches[len(system.tanks)]
        outflow = tailwater.flow + tailwater.draw_share * scheduled
        guess_head -= tailwater.head_weight * branch_loss(system, len(system.tanks), outflow, time)[0]
    penstock = run.penstock_resistance * run.friction
    power = scheduled * (run.start_head - penstock * scheduled**2)
    gate = scheduled**2 / run.start_head
    if control == GATE:
        flow = math.sqrt(gate * max(guess_head, 0.0))
    elif guess_head > 0 and power > 0:
        flow = power / guess_head
    else:
        run.failed = True
        return scheduled
    low, high = 0.0, math.inf  # the root lies between; a step that leaves them is replaced by bisection
    for _ in range(_MOST_NEWTON_STEPS):
        loss_head, loss_slope = _head_from_losses(system, time, flow)
        if control == GATE:
            misfit = flow * flow - gate * max(surfaces_head + loss_head, 0.0)
            slope = 2 * flow - gate * loss_slope
        else:
            net_head = surfaces_head + loss_head - penstock * flow * flow
            misfit = flow * net_head - power
            slope = net_head + flow * (loss_slope - 2 * penstock * flow)
        if misfit == 0 or abs(misfit) <= _FLOW_TOLERANCE * scheduled * slope:
            return flow - misfit / slope if misfit else flow
        if misfit > 0:
            high = flow
        else:
            low = flow
        if slope <= 0 and high == math.inf:
            break  # more flow would give less power
        flow -= misfit / slope
        if not low < flow < high:
            flow = (low + high) / 2
    run.failed = True
    return scheduled


@kernel
def _flow_within_full_gate(system: System, time: float, state: Floats, scheduled: float) -> float:
    """The flow that gives the power, or what the full gate passes if that is less."""
    run = system.run
    failed_before = run.failed
    run.failed = False
    for_the_power = _governed_flow(system, time, state, run.control, scheduled)
    if run.failed:
        for_the_power = math.inf
    run.failed = failed_before
    return min(for_the_power, _governed_flow(system, time, state, int64(GATE), run.full_gate))


@inlined
def turbine_flow(system: System, time: float, state: Floats) -> float:
    """What the turbines draw. Where no flow gives the power, the run is marked as failed."""
    run = system.run
    scheduled = float(run.piece_flow + run.piece_slope * (time - run.piece_time))
    if run.control == FLOW or scheduled <= _SHUT_SHARE * run.flow_scale:
        return scheduled
    if run.full_gate > 0:
        return _flow_within_full_gate(system, time, state, scheduled)
    return _governed_flow(system, time, state, run.control, scheduled)


@inlined
def _level_rates(system: System, index: int, stored: float, state: Floats, rate: Floats) -> None:
    """Divide the water that a tank gains among its spillway, its chambers and its shaft."""
    tank, basins = system.tanks[index], system.basins
    shaft = basins[tank.shaft]
    level = state[tank.shaft]
    spill = spill_flow(tank, level)
    first_spill = len(basins) + system.couplings.shape[1]
    rate[first_spill + index] = spill
    stored -= spill
    for chamber in range(tank.shaft + 1, tank.end):
        passed = chamber_inflow(basins[chamber], level, state[chamber])
        rate[chamber] = passed / surface_area(basins[chamber], shaft, system.rows, state[chamber])
        stored -= passed
    rate[tank.shaft] = stored / surface_area(shaft, shaft, system.rows, level)


@inlined
def rates_in_line(system: System, time: float, state: Floats, rate: Floats) -> None:
    """The state's rate of change. The innermost loops take it in line, since a call costs as much as the work."""
    first_loop = len(system.basins)
    loops = system.couplings.shape[1]
    draw = turbine_flow(system, time, state)
    for loop in range(loops):
        rate[uint64(first_loop + loop)] = 0.0
    for index in range(len(system.branches)):
        branch = system.branches[index]
        if not branch.swings:
            continue
        flow = branch_flow(system, index, state, draw)
        drop = branch.level + branch_loss(system, index, flow, time)[0]
        if index < len(system.tanks):
            drop += _tank_surface(system, index, state)
            # A brook falls into the tank, and so counts against the flow through its foot.
            _level_rates(system, index, flow - branch.inflow, state, rate)
        for loop in range(loops):
            rate[uint64(first_loop + loop)] -= system.couplings[index, loop].response * drop


@kernel
def rates(system: System, time: float, state: Floats, rate: Floats) -> None:
    """The state's rate of change, as a call: for all but the innermost loops."""
    rates_in_line(system, time, state, rate)


@kernel
def _neck_head(system: System, index: int, time: float, state: Floats, scratch: Floats) -> float:
    """The head that accelerates the water in a neck, L / (g a) × dQ/dt, by a forward difference."""
    interval = _NECK_INTERVAL * system.run.period
    rates(system, time, state, scratch)
    for slot in range(system.run.states):
        scratch[slot] = state[slot] + interval * scratch[slot]
    before = branch_flow(system, index, state, turbine_flow(system, time, state))
    after = branch_flow(system, index, scratch, turbine_flow(system, time + interval, scratch))
    return float(system.tanks[index].neck_inertia * (after - before) / interval)


@kernel
def read(system: System, time: float, state: Floats, scratch: Floats, reading: Floats) -> None:
    """All that a run reports, at one moment. The order of a reading is given in layout.py."""
    tanks, basins, branches = system.tanks, system.basins, system.branches
    loops = system.couplings.shape[1]
    # Places in the state.
    first_loop = len(basins)
    first_spill = first_loop + loops
    # Places in the reading.
    first_wall = len(basins)
    first_tank = first_wall + len(basins)
    draw_slot = first_tank + PER_TANK * len(tanks)

    for index in range(len(tanks)):
        foot_head = _tank_surface(system, index, state)
        if tanks[index].neck_inertia > 0:
            foot_head += _neck_head(system, index, time, state, scratch)
        reading[first_tank + PER_TANK * index + FOOT_HEAD] = foot_head
    draw = turbine_flow(system, time, state)
    reading[draw_slot] = draw
    for loop in range(loops):
        reading[draw_slot + 1 + loop] = state[first_loop + loop]
    for index in range(len(branches)):
        branches[index].flow = branch_flow(system, index, state, draw)
    for index in range(len(tanks)):
        tank = tanks[index]
        level = state[tank.shaft]
        reading[tank.shaft] = level
        reading[first_wall + tank.shaft] = 0.0
        for chamber in range(tank.shaft + 1, tank.end):
            reading[chamber] = state[chamber]
            reading[first_wall + chamber] = max(level, basins[chamber].floor) - state[chamber]
        tunnel_flow = 0.0
        for other in range(len(tanks), len(branches)):
            tunnel_flow += system.couplings[other, index].tunnel_share * branches[other].flow
        inflow = branches[index].flow
        first = first_tank + PER_TANK * index
        reading[first + FOOT_HEAD] += foot_loss(tank, inflow)
        reading[first + TUNNEL_FLOW] = tunnel_flow
        reading[first + THROTTLE_HEAD] = throttle_resistance(tank, inflow) * inflow * abs(inflow)
        reading[first + SPILLED] = state[first_spill + index]
