"""Where two waves cross along a line: the friction that they suffer, and the envelope of their head."""

import math
from typing import NamedTuple

import numpy as np
from numba import int64, uint64

from headrace.results import Floats
from headrace.solvers.elastic.kernels.layout import (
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
from headrace.solvers.elastic.kernels.pipes import slot_of
from headrace.solvers.jit.decorators import inlined, kernel, vectorised

_LEAST_WINDOW = 3  # steps; fewer do not repay making them together


@vectorised
def _slight_loss(friction: float, difference: float) -> float:
    """The series of `_loss`, which spares it a root and a division: d (x - 2 x² + 5 x³), with x = friction |d|."""
    size = abs(difference)
    return difference * size * (friction - size * (2 * friction**2 - 5 * friction**3 * size))


@inlined
def _loss(friction: float, difference: float) -> float:
    """Head lost where two waves cross, from r Q|Q| = difference - 2 B Q. Being exact, it is stable at any friction."""
    return difference * (1 - 2 / (1 + math.sqrt(1 + 4 * friction * abs(difference))))


@inlined
def _watch(points: Floats, point: int, head: float, step: int) -> None:
    if head > points[HIGH, point]:
        points[HIGH, point] = head
        points[HIGH_STEP, point] = step
    if head < points[LOW, point]:
        points[LOW, point] = head
        points[LOW_STEP, point] = step


@kernel
def widest_window(line: Line, point_reaches: np.ndarray) -> int:
    """The steps whose crossings can be made together, at the middle one of them.

    Within those, no wave gets from one point to the next. At the middle step, the waves of the last have
    already entered the line, and those of the first have not yet left it.
    Only the usual line has a window: one whose friction is slight, and the same either way.
    """
    if not line.slight_friction or line.friction != line.reverse_friction:
        return 1
    first, last = line.first_point, line.first_point + line.points - 1
    to_an_end = min(point_reaches[first], line.reaches - 1 - point_reaches[last])
    steps = 2 * to_an_end + 1
    for point in range(first, last):
        steps = min(steps, point_reaches[point + 1] - point_reaches[point])
    return int(steps)


class Meeting(NamedTuple):
    """The waves that cross at one point in successive steps. The slots going down count back, the others on."""

    down_slot: int
    up_slot: int
    first_step: int
    steps: int


@vectorised
def _cross_waves(waves: Waves, meeting: Meeting, friction: float, point: int) -> bool:
    """Take the segment's loss from each two waves. True if the head, which is their mean, leaves the envelope."""
    highest_sum = 2 * waves.points[HIGH, point]
    lowest_sum = 2 * waves.points[LOW, point]
    leaves = False
    for later in range(meeting.steps):
        going_down = waves.down[meeting.down_slot - later]
        coming_up = waves.up[meeting.up_slot + later]
        loss = _slight_loss(friction, going_down - coming_up)
        waves.down[meeting.down_slot - later] = going_down - loss
        waves.up[meeting.up_slot + later] = coming_up + loss
        leaves |= (going_down + coming_up > highest_sum) | (going_down + coming_up < lowest_sum)
    return leaves


@inlined
def _watch_meeting(waves: Waves, meeting: Meeting, point: int) -> None:
    """Friction has left the waves' mean as it was."""
    for later in range(meeting.steps):
        head = (waves.down[meeting.down_slot - later] + waves.up[meeting.up_slot + later]) / 2
        _watch(waves.points, point, head, meeting.first_step + int64(later))


@inlined
def _cross_window(line: Line, waves: Waves, step: int, until: int) -> None:
    """Make the crossings up to a step, at one point after another, by stretches in which neither ring wraps."""
    friction = line.friction
    first_slot = uint64(line.first_slot)
    last_slot = uint64(line.first_slot + line.reaches - 1)
    earlier = step - line.crossed - 1  # steps back to the first of the window
    down_offset = line.down_offset + earlier
    up_offset = line.up_offset - earlier
    down_offset = down_offset - line.reaches if down_offset >= line.reaches else down_offset
    up_offset = up_offset + line.reaches if up_offset < 0 else up_offset
    for point in range(uint64(line.first_point), uint64(line.first_point + line.points)):
        down_slot = slot_of(line, down_offset, waves.point_reaches[point])
        up_slot = slot_of(line, up_offset, waves.point_reaches[point])
        first_step = step - earlier
        while first_step <= until:
            down_room = down_slot - first_slot + uint64(1)
            up_room = last_slot - up_slot + uint64(1)
            steps = min(uint64(until + 1 - first_step), down_room, up_room)
            meeting = Meeting(down_slot, up_slot, first_step, steps)
            if _cross_waves(waves, meeting, friction, point):
                _watch_meeting(waves, meeting, point)
            first_step += int64(steps)
            down_slot = last_slot if steps == down_room else down_slot - steps
            up_slot = first_slot if steps == up_room else up_slot + steps


@inlined
def _cross_at_once(line: Line, waves: Waves, step: int) -> None:
    """At each point, take the segment's loss from the two waves, and watch the head, which is their mean."""
    forward, reverse, slight = line.friction, line.reverse_friction, line.slight_friction
    for point in range(uint64(line.first_point), uint64(line.first_point + line.points)):
        down_slot = slot_of(line, line.down_offset, waves.point_reaches[point])
        up_slot = slot_of(line, line.up_offset, waves.point_reaches[point])
        going_down, coming_up = waves.down[down_slot], waves.up[up_slot]
        difference = going_down - coming_up
        friction = forward if difference > 0 else reverse
        loss = _slight_loss(friction, difference) if slight else _loss(friction, difference)
        waves.down[down_slot] = going_down - loss
        waves.up[up_slot] = coming_up + loss
        _watch(waves.points, point, (going_down + coming_up) / 2, step)


@inlined
def cross_some(line: Line, waves: Waves, step: int, last_step: int) -> None:
    """Friction and the envelope, at the points of a coarse line."""
    if line.window < _LEAST_WINDOW:
        _cross_at_once(line, waves, step)
    elif step > line.crossed + line.window // 2 or line.crossed < step == last_step:
        until = min(line.crossed + line.window, last_step)
        _cross_window(line, waves, step, until)
        line.crossed = until


@vectorised
def _cross_stretch(friction: float, down: Floats, up: Floats, high: Floats, low: Floats) -> None:
    """Written without branches, so that the compiler does several reaches at once.

    All is read before anything is written. Otherwise it stores the extremes under a mask, which is slow with AVX2.
    """
    for i in range(len(high)):
        highest, lowest = high[i], low[i]
        going_down, coming_up = down[i], up[i]
        loss = _slight_loss(friction, going_down - coming_up)
        head = (going_down + coming_up) / 2
        down[i] = going_down - loss
        up[i] = coming_up + loss
        high[i] = max(highest, head)
        low[i] = min(lowest, head)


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
