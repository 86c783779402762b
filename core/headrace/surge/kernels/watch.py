"""Following a run between its steps: extremes, the first overflow, and the series."""

import math

from headrace.compiled import inlined, kernel
from headrace.results import Floats
from headrace.surge.kernels.equations import read
from headrace.surge.kernels.layout import (
    CUBIC,
    DRAINED,
    ERROR,
    HIGHEST,
    HIGHEST_AT,
    LOWEST,
    LOWEST_AT,
    NEXT,
    OK,
    OVERTOPPED,
    QUADRATIC,
    READING,
    STATE,
    TRIAL,
    System,
)


@inlined
def _cubic(first: float, last: float, quadratic: float, cubic: float, share: float) -> float:
    return first + share * (last - first + (1 - share) * (quadratic + share * cubic))


@inlined
def _level(work: Floats, index: int, share: float) -> float:
    return _cubic(work[STATE, index], work[NEXT, index], work[QUADRATIC, index], work[CUBIC, index], share)


@inlined
def _peak(first: float, last: float, quadratic: float, cubic: float) -> tuple[float, float]:
    """The cubic's highest value within the step, and the share of the step at which it comes."""
    best, where = (first, 0.0) if first >= last else (last, 1.0)
    slope, curve = last - first + quadratic, cubic - quadratic
    discriminant = curve * curve + 3 * cubic * slope
    if discriminant > 0:
        share = slope / (math.sqrt(discriminant) - curve)
        if 0 < share < 1 and _cubic(first, last, quadratic, cubic, share) > best:
            return _cubic(first, last, quadratic, cubic, share), share
    return best, where


@inlined
def _note(
    extremes: Floats,
    first: float,
    last: float,
    quadratic: float,
    cubic: float,
    time: float,
    step: float,
    tie: float,
) -> None:
    """Keep new extremes. A later swing that only ties with an earlier one leaves the time alone."""
    value, share = _peak(first, last, quadratic, cubic)
    if value > extremes[HIGHEST] + (0.0 if extremes[HIGHEST_AT] == time else tie):
        extremes[HIGHEST], extremes[HIGHEST_AT] = value, time + share * step
    value, share = _peak(-first, -last, -quadratic, -cubic)
    if -value < extremes[LOWEST] - (0.0 if extremes[LOWEST_AT] == time else tie):
        extremes[LOWEST], extremes[LOWEST_AT] = -value, time + share * step


@kernel
def _note_outcome(
    system: System, work: Floats, index: int, bound: float, beyond_at: float, step: float, outcome: int
) -> None:
    """Find when, within this step, a level passed a top or a floor."""
    run = system.run
    sign = 1.0 if outcome == OVERTOPPED else -1.0
    inside, beyond = 0.0, max(beyond_at - run.time, 0.0) / step
    for _ in range(30):
        middle = (inside + beyond) / 2
        if sign * (_level(work, index, middle) - bound) > 0:
            beyond = middle
        else:
            inside = middle
    run.outcome, run.outcome_basin, run.outcome_time = outcome, index, run.time + inside * step


@kernel
def watch_levels(system: System, step: float, work: Floats, extremes: Floats) -> None:
    """Take the levels' extremes over the step just made."""
    run = system.run
    tie = 20 * run.tolerance * run.level_scale
    for tank in system.tanks:
        for i in range(tank.shaft, tank.end):
            basin, found = system.basins[i], extremes[i]
            _note(
                found, work[STATE, i], work[NEXT, i], work[QUADRATIC, i], work[CUBIC, i], run.time, step, tie
            )
            if run.outcome == OK and found[HIGHEST] > basin.top:
                _note_outcome(system, work, i, basin.top, found[HIGHEST_AT], step, OVERTOPPED)
            if run.outcome == OK and i == tank.shaft and found[LOWEST] < basin.floor:
                _note_outcome(system, work, i, basin.floor, found[LOWEST_AT], step, DRAINED)


@inlined
def _record(system: System, time: float, reading: Floats, series: Floats) -> None:
    """Add a sample if there is room. The count goes on, so that the caller can make room."""
    sample = system.run.samples
    if sample < series.shape[1]:
        series[0, sample] = time
        for i in range(series.shape[0] - 1):
            series[i + 1, sample] = reading[i]
    system.run.samples += 1


@kernel
def begin_piece(system: System, work: Floats, series: Floats) -> None:
    """Read the plant afresh where the schedule has a corner or a jump."""
    read(system, system.run.time, work[STATE], work[ERROR], work[READING])
    _record(system, system.run.time, work[READING], series)


@kernel
def watch_details(system: System, step: float, work: Floats, extremes: Floats, series: Floats) -> None:
    """Read the plant at each third of the step, and take all other extremes from the cubic through them."""
    run = system.run
    for third in range(1, 4):
        for i in range(run.states):
            work[TRIAL, i] = _level(work, i, third / 3)
        read(system, run.time + step * third / 3, work[TRIAL], work[ERROR], work[READING + third])
        _record(system, run.time + step * third / 3, work[READING + third], series)
    for i in range(work.shape[1]):
        first, last = work[READING, i], work[READING + 3, i]
        if len(system.basins) <= i < len(extremes) and run.time >= run.watch_from:
            early = 4.5 * (work[READING + 1, i] - (2 * first + last) / 3)
            late = 4.5 * (work[READING + 2, i] - (first + 2 * last) / 3)
            _note(extremes[i], first, last, 2 * early - late, 3 * (late - early), run.time, step, 0.0)
        work[READING, i] = last
