"""The steady states before a run's load changes, and after them."""

import math

from numba import int64

from headrace.results import Floats
from headrace.solvers.jit.decorators import inlined, kernel
from headrace.solvers.rigid.kernels.equations import branch_flow, branch_loss
from headrace.solvers.rigid.kernels.layout import ERROR, FLOW, GATE, MATRIX, Masses, System
from headrace.solvers.rigid.kernels.linear import factorise, solve

_MOST_PASSES = 200
_HALVE_AFTER = 60  # passes
_RELAX_AFTER = 100  # passes, after which the looser tolerance will do
_TOLERANCE, _LOOSE_TOLERANCE = 2e-15, 1e-10  # of the size of the drops
_MOST_SECANT_STEPS = 100
_FLOW_TOLERANCE = 1e-9  # of the scheduled flow


@inlined
def _linearise_loops(
    system: System, time: float, draw: float, least_flow: float, state: Floats, work: Floats
) -> float:
    """Fill in each network loop's sum of drops, and their slopes. Gives the size of the drops."""
    first = len(system.tanks)  # the tanks' own branches and loops come before
    size = system.couplings.shape[1] - first
    for i in range(size):
        work[ERROR, i] = 0.0
        for j in range(size):
            work[MATRIX + i, j] = 0.0
    total = 0.0
    for index in range(first, len(system.branches)):
        branch = system.branches[index]
        flow = branch_flow(system, index, state, draw)
        loss, slope = branch_loss(system, index, flow, time)
        resistance = system.run.friction * max(branch.resistance, branch.reverse_resistance)
        # A trace of inertia stands in for the slope of a loop with no friction.
        slope = max(slope, 2 * resistance * least_flow) + 1e-12 * branch.inertia
        total += abs(branch.level) + abs(loss)
        for i in range(size):
            route = system.couplings[index, first + i].route
            work[ERROR, i] -= route * (branch.level + loss)
            for j in range(size):
                work[MATRIX + i, j] += route * system.couplings[index, first + j].route * slope
    return total


@kernel
def _balance_loops(system: System, time: float, draw: float, state: Floats, work: Floats) -> bool:
    """Solve Σ route × drop = 0 round each of the network's own loops, by Newton's method. False if it fails."""
    size = system.couplings.shape[1] - len(system.tanks)
    first_slot = len(system.basins) + len(system.tanks)
    if size == 0:
        return True
    for attempt in range(_MOST_PASSES):
        # The first pass takes every branch at a typical flow, since a still one has no slope.
        least_flow = system.run.flow_scale * (1e-9 if attempt else 1.0)
        total = _linearise_loops(system, time, draw, least_flow, state, work)
        misfit = 0.0
        for i in range(size):
            misfit = max(misfit, abs(work[ERROR, i]))
        if misfit <= _TOLERANCE * total or (attempt > _RELAX_AFTER and misfit <= _LOOSE_TOLERANCE * total):
            return True
        factorise(work, size)
        solve(work, size, ERROR)
        for i in range(size):
            # Late steps are halved, so that they cannot hop to and fro over a corner of a rating curve.
            state[first_slot + i] += work[ERROR, i] * (0.5 if attempt > _HALVE_AFTER else 1.0)
    return False


@kernel
def steady_state(
    system: System, masses: Masses, time: float, draw: float, state: Floats, work: Floats
) -> float:
    """Set the momentum flows, and put the steady head on each tank's surface in its shaft's place.

    Gives the head across the turbines and their penstock; NaN if there is no steady state.
    """
    tanks, branches = system.tanks, system.branches
    for loop in range(len(masses.draw_momenta)):
        state[len(system.basins) + loop] = masses.draw_momenta[loop] * draw
    balanced = _balance_loops(system, time, draw, state, work)
    for tank in tanks:
        state[tank.shaft] = 0.0
    head = 0.0
    for index in range(len(branches)):
        branch = branches[index]
        branch.flow = branch_flow(system, index, state, draw)
        drop = branch.level + branch_loss(system, index, branch.flow, time)[0]
        head -= branch.head_weight * drop
        for loop in range(len(tanks)):
            state[tanks[loop].shaft] -= system.couplings[index, loop].route * drop
    for index in range(len(tanks)):
        head -= branches[index].head_weight * state[tanks[index].shaft]
    return head if balanced else math.nan


@inlined
def _shortfall(system: System, control: int, scheduled: float, flow: float, head: float) -> float:
    """What the control still asks for at this steady flow Q and head N. It falls to zero at the settled flow.

    With q the scheduled flow, N0 the starting head and c the penstock's resistance:

        gate:   q √(N / N0) - Q
        power:  q (N0 - c q²) - Q (N - c Q²)
    """
    run = system.run
    if control == GATE:
        return scheduled * math.sqrt(max(head, 0.0) / run.start_head) - flow
    penstock = run.friction * run.penstock_resistance
    return scheduled * (run.start_head - penstock * scheduled**2) - flow * (head - penstock * flow**2)


@kernel
def _balanced_flow(
    system: System, masses: Masses, control: int, scheduled: float, state: Floats, work: Floats
) -> float:
    """The secant method, from no flow, meets the smaller of the two flows that give a power. NaN if none does."""
    flow_before, flow = 0.0, 1e-3 * scheduled
    head = steady_state(system, masses, math.inf, flow_before, state, work)
    shortfall_before = _shortfall(system, control, scheduled, flow_before, head)
    for _ in range(_MOST_SECANT_STEPS):
        head = steady_state(system, masses, math.inf, flow, state, work)
        shortfall = _shortfall(system, control, scheduled, flow, head)
        slope = (shortfall - shortfall_before) / (flow - flow_before)
        if not slope < 0:
            return math.nan
        flow_before = flow
        shortfall_before = shortfall
        flow -= shortfall / slope
        if abs(flow - flow_before) < _FLOW_TOLERANCE * scheduled:
            break
    return flow


@kernel
def settled_flow(system: System, masses: Masses, scheduled: float, state: Floats, work: Floats) -> float:
    """What the turbines draw once the swings have died out; NaN if no steady flow gives the power."""
    run = system.run
    if run.control == FLOW or scheduled == 0:
        return scheduled
    flow = _balanced_flow(system, masses, run.control, scheduled, state, work)
    if run.full_gate == 0:
        return flow
    at_full_gate = _balanced_flow(system, masses, int64(GATE), run.full_gate, state, work)
    return flow if flow < at_full_gate else at_full_gate  # not min(): a NaN must give way to the full gate
