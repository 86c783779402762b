"""Following a run between its steps: extremes, the first overflow, and the series."""

import math
from typing import NamedTuple

from headrace.results import Floats
from headrace.solvers.jit.decorators import inlined, kernel
from headrace.solvers.rigid.kernels.equations import read
from headrace.solvers.rigid.kernels.layout import (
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

_BISECTIONS = 30
_TIE_IN_TOLERANCES = 20  # two swings that differ by fewer of a step's allowed errors are equal


class Cubic(NamedTuple):
    """A quantity at the share s of a step: first + s (last - first + (1 - s) (quadratic + s cubic))."""

    first: float
    last: float
    quadratic: float
    cubic: float


@inlined
def _value(curve: Cubic, share: float) -> float:
    first, last, quadratic, cubic = curve
    return first + share * (last - first + (1 - share) * (quadratic + share * cubic))


@inlined
def _state_curve(work: Floats, index: int) -> Cubic:
    """One state over the step just made."""
    return Cubic(work[STATE, index], work[NEXT, index], work[QUADRATIC, index], work[CUBIC, index])


@inlined
def _peak(curve: Cubic) -> tuple[float, float]:
    """The cubic's highest value within the step, and the share s of the step at which it comes.

    That is at an end, or where slope + 2 curvature s - 3 cubic s² = 0.
    """
    first, last, quadratic, cubic = curve
    best, best_share = (first, 0.0) if first >= last else (last, 1.0)
    slope = last - first + quadratic
    curvature = cubic - quadratic
    discriminant = curvature * curvature + 3 * cubic * slope
    if discriminant > 0:
        share = slope / (math.sqrt(discriminant) - curvature)
        if 0 < share < 1 and _value(curve, share) > best:
            return _value(curve, share), share
    return best, best_share


@inlined
def _note_extremes(extremes: Floats, curve: Cubic, time: float, step: float, tie: float) -> None:
    """Keep new extremes. A later swing that only ties with an earlier one leaves the time alone."""
    bulge = (abs(curve.quadratic) + abs(curve.cubic)) / 4  # the cubic is never further from its chord
    stays_under = max(curve.first, curve.last) + bulge <= extremes[HIGHEST]
    stays_over = min(curve.first, curve.last) - bulge >= extremes[LOWEST]
    if stays_under and stays_over:
        return
    highest, share = _peak(curve)
    still_rising = extremes[HIGHEST_AT] == time
    if highest > extremes[HIGHEST] + (0.0 if still_rising else tie):
        extremes[HIGHEST] = highest
        extremes[HIGHEST_AT] = time + share * step
    depth, share = _peak(Cubic(-curve.first, -curve.last, -curve.quadratic, -curve.cubic))
    lowest = -depth
    still_falling = extremes[LOWEST_AT] == time
    if lowest < extremes[LOWEST] - (0.0 if still_falling else tie):
        extremes[LOWEST] = lowest
        extremes[LOWEST_AT] = time + share * step


@kernel
def _note_outcome(
    system: System, work: Floats, index: int, bound: float, beyond_at: float, step: float, outcome: int
) -> None:
    """Find when, within this step, a level passed a top or a floor."""
    run = system.run
    sign = 1.0 if outcome == OVERTOPPED else -1.0
    curve = _state_curve(work, index)
    inside = 0.0
    beyond = max(beyond_at - run.time, 0.0) / step
    for _ in range(_BISECTIONS):
        middle = (inside + beyond) / 2
        if sign * (_value(curve, middle) - bound) > 0:
            beyond = middle
        else:
            inside = middle
    run.outcome = outcome
    run.outcome_basin = index
    run.outcome_time = run.time + inside * step


@kernel
def watch_levels(system: System, step: float, work: Floats, extremes: Floats) -> None:
    """Take the levels' extremes over the step just made."""
    run = system.run
    tie = _TIE_IN_TOLERANCES * run.tolerance * run.level_scale
    for tank in system.tanks:
        for i in range(tank.shaft, tank.end):
            basin, found = system.basins[i], extremes[i]
            _note_extremes(found, _state_curve(work, i), run.time, step, tie)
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
            work[TRIAL, i] = _value(_state_curve(work, i), third / 3)
        read(system, run.time + step * third / 3, work[TRIAL], work[ERROR], work[READING + third])
        _record(system, run.time + step * third / 3, work[READING + third], series)
    for i in range(work.shape[1]):
        first, last = work[READING, i], work[READING + 3, i]
        if len(system.basins) <= i < len(extremes) and run.time >= run.watch_from:
            # What each inner reading stands off the chord, over s (1 - s) = 2/9, is quadratic + s cubic.
            early = 4.5 * (work[READING + 1, i] - (2 * first + last) / 3)
            late = 4.5 * (work[READING + 2, i] - (first + 2 * last) / 3)
            curve = Cubic(first, last, 2 * early - late, 3 * (late - early))
            _note_extremes(extremes[i], curve, run.time, step, 0.0)
        work[READING, i] = last
