"""Waves along the pipes."""

import math

from numba import uint64

from headrace.compiled import Record, Records, inlined, kernel
from headrace.hammer.kernels.layout import BOILED_STEP, BOILING_M, CAVITY, GAS, HIGH, LOW, VAPOUR
from headrace.results import Floats


@inlined
def _light_loss(drag: float, difference: float) -> float:
    """The series of `_loss`, which spares it a root and a division where friction is slight."""
    load = drag * abs(difference)
    return difference * load * (1 - load * (2 - 5 * load))


@inlined
def _loss(drag: float, difference: float) -> float:
    """Head lost in a throttle between two waves. It is solved exactly, so it is stable at any friction."""
    return difference * (1 - 2 / (1 + math.sqrt(1 + 4 * drag * abs(difference))))


@inlined
def _slot(pipe: Record, offset: int, reach: int) -> int:
    place = offset + reach
    return uint64(pipe.first_slot + (place - pipe.reaches if place >= pipe.reaches else place))  # type: ignore[no-any-return]


@inlined
def arrive(pipes: Records, nodes: Records, down: Floats, up: Floats) -> None:
    """Move time on a step, and gather the waves that reach each node."""
    for pipe in pipes:
        pipe.down_offset = (pipe.down_offset or pipe.reaches) - 1
        pipe.down_arrival = down[uint64(pipe.first_slot + pipe.down_offset)]
        pipe.up_arrival = up[uint64(pipe.first_slot + pipe.up_offset)]
        nodes[uint64(pipe.start)].gathered += pipe.admittance * pipe.up_arrival
        nodes[uint64(pipe.end)].gathered += pipe.admittance * pipe.down_arrival


@inlined
def depart(pipe: Record, nodes: Records, down: Floats, up: Floats) -> None:
    """Send a wave from each end, into the slot that the arriving one has left."""
    down[uint64(pipe.first_slot + pipe.down_offset)] = 2 * nodes[uint64(pipe.start)].head - pipe.up_arrival
    up[uint64(pipe.first_slot + pipe.up_offset)] = 2 * nodes[uint64(pipe.end)].head - pipe.down_arrival
    pipe.up_offset = pipe.up_offset + 1 if pipe.up_offset + 1 < pipe.reaches else 0


@inlined
def cross_some(pipe: Record, reaches: Records, down: Floats, up: Floats, points: Floats) -> None:
    """Friction and the envelope, at the points of a coarse pipe."""
    drag, light, down_offset, up_offset = pipe.drag, pipe.light, pipe.down_offset, pipe.up_offset
    for point in range(uint64(pipe.first_point), uint64(pipe.first_point + pipe.points)):
        going, coming = _slot(pipe, down_offset, reaches[point]), _slot(pipe, up_offset, reaches[point])
        difference, head = down[going] - up[coming], (down[going] + up[coming]) / 2
        loss = _light_loss(drag, difference) if light else _loss(drag, difference)
        down[going] -= loss
        up[coming] += loss
        if head > points[HIGH, point]:
            points[HIGH, point] = head
        if head < points[LOW, point]:
            points[LOW, point] = head


@inlined
def _cross_run(drag: float, down: Floats, up: Floats, high: Floats, low: Floats) -> None:
    """Written without branches, so that the compiler does several reaches at once."""
    for i in range(len(high)):
        loss, head = _light_loss(drag, down[i] - up[i]), (down[i] + up[i]) / 2
        down[i] -= loss
        up[i] += loss
        high[i] = head if head > high[i] else high[i]
        low[i] = head if head < low[i] else low[i]


@kernel
def cross_all(pipe: Record, down: Floats, up: Floats, points: Floats) -> None:
    """The same for every reach of a pipe with slight friction, in the runs where neither ring wraps."""
    reach = 0
    while reach < pipe.reaches:
        going, coming = _slot(pipe, pipe.down_offset, reach), _slot(pipe, pipe.up_offset, reach)
        count = min(pipe.reaches - reach, pipe.first_slot + pipe.reaches - int(max(going, coming)))
        point = pipe.first_point + reach
        _cross_run(
            pipe.drag, down[going:], up[coming:], points[HIGH, point : point + count], points[LOW, point:]
        )
        reach += count


@kernel
def cross_with_gas(
    pipe: Record, reaches: Records, down: Floats, up: Floats, points: Floats, step: int, time_step: float
) -> None:
    """The same with a trace of free gas at each point, which swells into a cavity near vapour pressure."""
    filling = 2 * pipe.admittance * time_step  # volume that a metre of head moves in a step
    for point in range(pipe.first_point, pipe.first_point + pipe.points):
        going, coming = (
            _slot(pipe, pipe.down_offset, reaches[point]),
            _slot(pipe, pipe.up_offset, reaches[point]),
        )
        loss, head, relief = _loss(pipe.drag, down[going] - up[coming]), (down[going] + up[coming]) / 2, 0.0
        if points[GAS, point] > 0:
            free = head - points[VAPOUR, point] - points[CAVITY, point] / filling
            spring = points[GAS, point] / filling
            root = math.sqrt(free * free + 4 * spring)
            pressure = (free + root) / 2 if free > 0 else 2 * spring / (root - free)
            points[CAVITY, point], relief = (
                points[GAS, point] / pressure,
                points[VAPOUR, point] + pressure - head,
            )
            if pressure < BOILING_M and points[BOILED_STEP, point] == 0:
                points[BOILED_STEP, point] = step
        down[going] += 2 * relief - loss
        up[coming] += 2 * relief + loss
        points[HIGH, point] = max(points[HIGH, point], head + relief)
        points[LOW, point] = min(points[LOW, point], head + relief)
