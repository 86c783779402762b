"""Waves along the lines (Yamaguchi): H + B Q and H - B Q travel unchanged, but for friction."""

import math

from numba import uint64

from headrace.compiled import inlined, kernel
from headrace.compiled_records import Records
from headrace.hammer.kernels.layout import (
    BOILED_STEP,
    BOILING_M,
    CAVITY,
    DATED_HIGH,
    DATED_LOW,
    GAS,
    HIGH,
    HIGH_STEP,
    LOW,
    LOW_STEP,
    VAPOUR,
    Line,
    Waves,
)
from headrace.results import Floats


@inlined
def _slight_loss(friction: float, difference: float) -> float:
    """The series of `_loss`, which spares it a root and a division."""
    load = friction * abs(difference)
    return difference * load * (1 - load * (2 - 5 * load))


@inlined
def _loss(friction: float, difference: float) -> float:
    """Head lost where two waves cross, from r Q|Q| = difference - 2 B Q. Being exact, it is stable at any friction."""
    return difference * (1 - 2 / (1 + math.sqrt(1 + 4 * friction * abs(difference))))


@inlined
def slot_of(line: Line, offset: int, reach: int) -> int:
    place = offset + reach
    return uint64(line.first_slot + (place - line.reaches if place >= line.reaches else place))  # type: ignore[no-any-return]


@inlined
def arrive(waves: Waves, nodes: Records) -> None:
    """Move time on a step, and gather the waves that reach each node."""
    for line in waves.lines:
        line.down_offset = (line.down_offset or line.reaches) - 1
        line.down_arrival = waves.down[uint64(line.first_slot + line.down_offset)]
        line.up_arrival = waves.up[uint64(line.first_slot + line.up_offset)]
        nodes[uint64(line.start)].gathered += line.admittance * line.up_arrival
        nodes[uint64(line.end)].gathered += line.admittance * line.down_arrival


@inlined
def end_flows(line: Line, nodes: Records) -> tuple[float, float]:
    """The flow at a line's start and at its end."""
    at_start = line.admittance * (nodes[line.start].head - line.up_arrival)
    return at_start, line.admittance * (line.down_arrival - nodes[line.end].head)


@inlined
def depart(line: Line, nodes: Records, waves: Waves) -> None:
    """Send a wave from each end, into the slot that the arriving one has left."""
    waves.down[uint64(line.first_slot + line.down_offset)] = (
        2 * nodes[uint64(line.start)].head - line.up_arrival
    )
    waves.up[uint64(line.first_slot + line.up_offset)] = 2 * nodes[uint64(line.end)].head - line.down_arrival
    line.up_offset = line.up_offset + 1 if line.up_offset + 1 < line.reaches else 0


@inlined
def _watch(points: Floats, point: int, head: float, step: int) -> None:
    if head > points[HIGH, point]:
        points[HIGH, point] = head
        points[HIGH_STEP, point] = step
    if head < points[LOW, point]:
        points[LOW, point] = head
        points[LOW_STEP, point] = step


@inlined
def _cross_points(line: Line, waves: Waves, step: int, forward: float, reverse: float, slight: bool) -> None:
    _, reaches, down, up, points = waves
    first_slot, count = uint64(line.first_slot), uint64(line.reaches)
    down_offset, up_offset = uint64(line.down_offset), uint64(line.up_offset)
    for point in range(uint64(line.first_point), uint64(line.first_point + line.points)):
        going, coming = down_offset + uint64(reaches[point]), up_offset + uint64(reaches[point])
        going = first_slot + (going - count if going >= count else going)
        coming = first_slot + (coming - count if coming >= count else coming)
        difference = down[going] - up[coming]
        head = (down[going] + up[coming]) / 2
        friction = forward if difference > 0 else reverse
        loss = _slight_loss(friction, difference) if slight else _loss(friction, difference)
        down[going] -= loss
        up[coming] += loss
        _watch(points, point, head, step)


@inlined
def cross_some(line: Line, waves: Waves, step: int) -> None:
    """Friction and the envelope, at the points of a coarse line. The usual kind gets a loop with fewer choices."""
    friction = line.friction
    if line.slight_friction and friction == line.reverse_friction:
        _cross_points(line, waves, step, friction, friction, True)
    else:
        _cross_points(line, waves, step, friction, line.reverse_friction, False)


@inlined
def _cross_stretch(friction: float, down: Floats, up: Floats, high: Floats, low: Floats) -> None:
    """Written without branches, so that the compiler does several reaches at once."""
    for i in range(len(high)):
        loss = _slight_loss(friction, down[i] - up[i])
        head = (down[i] + up[i]) / 2
        down[i] -= loss
        up[i] += loss
        high[i] = head if head > high[i] else high[i]
        low[i] = head if head < low[i] else low[i]


@kernel
def cross_all(line: Line, down: Floats, up: Floats, points: Floats) -> None:
    """The same for every reach of a line with slight friction, in the stretches where neither ring wraps."""
    reach = 0
    while reach < line.reaches:
        going = slot_of(line, line.down_offset, reach)
        coming = slot_of(line, line.up_offset, reach)
        count = min(line.reaches - reach, line.first_slot + line.reaches - int(max(going, coming)))
        point = line.first_point + reach
        _cross_stretch(
            line.friction, down[going:], up[coming:], points[HIGH, point : point + count], points[LOW, point:]
        )
        reach += count


@kernel
def date_extremes(line: Line, points: Floats, step: int) -> None:
    """`cross_all` keeps no times, for speed. So give this step to each extreme that has moved since the last call."""
    for point in range(line.first_point, line.first_point + line.points):
        if points[HIGH, point] > points[DATED_HIGH, point]:
            points[DATED_HIGH, point], points[HIGH_STEP, point] = points[HIGH, point], step
        if points[LOW, point] < points[DATED_LOW, point]:
            points[DATED_LOW, point], points[LOW_STEP, point] = points[LOW, point], step


@kernel
def cross_with_gas(line: Line, waves: Waves, step: int, time_step: float) -> None:
    """The same with a trace of free gas at each point, which swells into a cavity near vapour pressure.

    The gas is isothermal: its volume times its head over vapour is constant (the discrete gas cavity model).
    """
    _, reaches, down, up, points = waves
    filling = 2 * line.admittance * time_step  # volume that a metre of head moves in a step
    for point in range(line.first_point, line.first_point + line.points):
        going = slot_of(line, line.down_offset, reaches[point])
        coming = slot_of(line, line.up_offset, reaches[point])
        difference = down[going] - up[coming]
        loss = _loss(line.friction if difference > 0 else line.reverse_friction, difference)
        head = (down[going] + up[coming]) / 2
        relief = 0.0
        if points[GAS, point] > 0:
            free = head - points[VAPOUR, point] - points[CAVITY, point] / filling
            spring = points[GAS, point] / filling
            root = math.sqrt(free * free + 4 * spring)
            pressure = (free + root) / 2 if free > 0 else 2 * spring / (root - free)
            points[CAVITY, point] = points[GAS, point] / pressure
            relief = points[VAPOUR, point] + pressure - head
            if pressure < BOILING_M and points[BOILED_STEP, point] == 0:
                points[BOILED_STEP, point] = step
        down[going] += 2 * relief - loss
        up[coming] += 2 * relief + loss
        _watch(points, point, head + relief, step)
