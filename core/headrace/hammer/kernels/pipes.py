"""Waves along the lines (Yamaguchi): H + B Q and H - B Q travel unchanged, but for friction."""

import math

import numpy as np
from numba import uint64

from headrace.compiled import inlined, kernel
from headrace.compiled_records import RecordsOf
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
    Node,
    Waves,
)
from headrace.results import Floats


@inlined
def _slight_loss(friction: float, difference: float) -> float:
    """The series of `_loss`, which spares it a root and a division: difference × (x - 2 x² + 5 x³)."""
    x = friction * abs(difference)
    return difference * x * (1 - x * (2 - 5 * x))


@inlined
def _loss(friction: float, difference: float) -> float:
    """Head lost where two waves cross, from r Q|Q| = difference - 2 B Q. Being exact, it is stable at any friction."""
    return difference * (1 - 2 / (1 + math.sqrt(1 + 4 * friction * abs(difference))))


@inlined
def slot_of(line: Line, offset: int, reach: int) -> int:
    """Where the wave in a reach is kept, in a ring that has turned by this offset."""
    place = offset + reach
    if place >= line.reaches:
        place -= line.reaches
    slot: int = uint64(line.first_slot + place)  # unsigned, to spare the test for a negative index
    return slot


@inlined
def arrive(waves: Waves, nodes: RecordsOf[Node]) -> None:
    """Move time on a step, and gather the waves that reach each node."""
    for line in waves.lines:
        line.down_offset = line.down_offset - 1 if line.down_offset != 0 else line.reaches - 1
        line.down_arrival = waves.down[uint64(line.first_slot + line.down_offset)]
        line.up_arrival = waves.up[uint64(line.first_slot + line.up_offset)]
        nodes[uint64(line.start)].gathered += line.admittance * line.up_arrival
        nodes[uint64(line.end)].gathered += line.admittance * line.down_arrival


@inlined
def end_flows(line: Line, nodes: RecordsOf[Node]) -> tuple[float, float]:
    """The flow at a line's start and at its end."""
    at_start = line.admittance * (nodes[line.start].head - line.up_arrival)
    at_end = line.admittance * (line.down_arrival - nodes[line.end].head)
    return at_start, at_end


@inlined
def depart(line: Line, nodes: RecordsOf[Node], waves: Waves) -> None:
    """Send a wave from each end, into the slot that the arriving one has left. The two add up to 2 H."""
    start, end = nodes[uint64(line.start)], nodes[uint64(line.end)]
    waves.down[uint64(line.first_slot + line.down_offset)] = 2 * start.head - line.up_arrival
    waves.up[uint64(line.first_slot + line.up_offset)] = 2 * end.head - line.down_arrival
    line.up_offset = line.up_offset + 1 if line.up_offset + 1 < line.reaches else 0


@inlined
def _watch(points: Floats, point: int, head: float, step: int) -> None:
    if head > points[HIGH, point]:
        points[HIGH, point] = head
        points[HIGH_STEP, point] = step
    if head < points[LOW, point]:
        points[LOW, point] = head
        points[LOW_STEP, point] = step


@kernel
def longest_wait(line: Line, point_reaches: np.ndarray) -> int:
    """The steps for which a line's crossings can wait: no wave gets from a point to the next, or to an end, in fewer."""
    first, last = line.first_point, line.first_point + line.points - 1
    steps = min(point_reaches[first] + 1, line.reaches - point_reaches[last])
    for point in range(first, last):
        steps = min(steps, point_reaches[point + 1] - point_reaches[point])
    return max(int(steps), 1)


@inlined
def _cross_points(line: Line, waves: Waves, step: int, forward: float, reverse: float, slight: bool) -> None:
    """At each point, take the segment's loss from the two waves, and watch the head, which is their mean.

    All the steps that have waited are made at one point before the next, so its slots are found once.
    """
    down, up, points = waves.down, waves.up, waves.points
    first_slot = uint64(line.first_slot)
    last_slot = uint64(line.first_slot + line.reaches - 1)
    earlier = line.waiting - 1  # steps back to the first that waited
    down_offset = line.down_offset + earlier
    up_offset = line.up_offset - earlier
    down_offset = down_offset - line.reaches if down_offset >= line.reaches else down_offset
    up_offset = up_offset + line.reaches if up_offset < 0 else up_offset
    for point in range(uint64(line.first_point), uint64(line.first_point + line.points)):
        down_slot = slot_of(line, down_offset, waves.point_reaches[point])
        up_slot = slot_of(line, up_offset, waves.point_reaches[point])
        highest, lowest = points[HIGH, point], points[LOW, point]
        highest_step = lowest_step = 0
        for crossed_at in range(step - earlier, step + 1):
            difference = down[down_slot] - up[up_slot]
            head = (down[down_slot] + up[up_slot]) / 2
            friction = forward if difference > 0 else reverse
            loss = _slight_loss(friction, difference) if slight else _loss(friction, difference)
            down[down_slot] -= loss
            up[up_slot] += loss
            if head > highest:
                highest, highest_step = head, crossed_at
            if head < lowest:
                lowest, lowest_step = head, crossed_at
            down_slot = last_slot if down_slot == first_slot else down_slot - uint64(1)
            up_slot = first_slot if up_slot == last_slot else up_slot + uint64(1)
        if highest_step:
            points[HIGH, point], points[HIGH_STEP, point] = highest, highest_step
        if lowest_step:
            points[LOW, point], points[LOW_STEP, point] = lowest, lowest_step


@inlined
def cross_some(line: Line, waves: Waves, step: int, last: bool) -> None:
    """Friction and the envelope, at the points of a coarse line. The usual kind gets a loop with fewer choices."""
    line.waiting += 1
    if line.waiting < line.longest_wait and not last:
        return
    friction = line.friction
    if line.slight_friction and friction == line.reverse_friction:
        _cross_points(line, waves, step, friction, friction, True)
    else:
        _cross_points(line, waves, step, friction, line.reverse_friction, False)
    line.waiting = 0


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
    """Friction and the envelope in every reach of a dense line, by stretches in which neither ring wraps."""
    reach = 0
    while reach < line.reaches:
        down_slot = slot_of(line, line.down_offset, reach)
        up_slot = slot_of(line, line.up_offset, reach)
        count = min(line.reaches - reach, line.first_slot + line.reaches - int(max(down_slot, up_slot)))
        point = line.first_point + reach
        high = points[HIGH, point : point + count]
        low = points[LOW, point:]
        _cross_stretch(line.friction, down[down_slot:], up[up_slot:], high, low)
        reach += count


@kernel
def date_extremes(line: Line, points: Floats, step: int) -> None:
    """`cross_all` keeps no times, for speed. So give this step to each extreme that has moved since the last call."""
    for point in range(line.first_point, line.first_point + line.points):
        if points[HIGH, point] > points[DATED_HIGH, point]:
            points[DATED_HIGH, point] = points[HIGH, point]
            points[HIGH_STEP, point] = step
        if points[LOW, point] < points[DATED_LOW, point]:
            points[DATED_LOW, point] = points[LOW, point]
            points[LOW_STEP, point] = step


@kernel
def cross_with_gas(line: Line, waves: Waves, step: int, time_step: float) -> None:
    """Friction and the envelope, with a trace of free gas at each point that swells into a cavity near vapour.

    This is the discrete gas cavity model (Wylie 1984). With p the head over vapour, p0 what it would be
    with no gas and the last step's cavity filled, and V the gas's volume:

        p V = constant                      the gas is isothermal
        V = 2 Δt (p - p0) / B               continuity
    """
    reaches = waves.point_reaches
    points = waves.points
    down, up = waves.down, waves.up
    volume_per_head = 2 * line.admittance * time_step  # volume that a metre of head moves in a step
    for point in range(line.first_point, line.first_point + line.points):
        down_slot = slot_of(line, line.down_offset, reaches[point])
        up_slot = slot_of(line, line.up_offset, reaches[point])
        difference = down[down_slot] - up[up_slot]
        loss = _loss(line.friction if difference > 0 else line.reverse_friction, difference)
        head = (down[down_slot] + up[up_slot]) / 2
        head_rise = 0.0
        if points[GAS, point] > 0:
            without_gas = head - points[VAPOUR, point] - points[CAVITY, point] / volume_per_head
            gas_term = points[GAS, point] / volume_per_head
            root = math.sqrt(without_gas * without_gas + 4 * gas_term)
            # Two forms of the one positive root, each free of cancellation on its own side.
            pressure = (without_gas + root) / 2 if without_gas > 0 else 2 * gas_term / (root - without_gas)
            points[CAVITY, point] = points[GAS, point] / pressure
            head_rise = points[VAPOUR, point] + pressure - head
            if pressure < BOILING_M and points[BOILED_STEP, point] == 0:
                points[BOILED_STEP, point] = step
        down[down_slot] += 2 * head_rise - loss
        up[up_slot] += 2 * head_rise + loss
        _watch(points, point, head + head_rise, step)
