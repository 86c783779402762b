"""The error-controlled time loop."""

import math

from headrace.compiled import entry, inlined, kernel
from headrace.compiled_records import Records
from headrace.results import Floats
from headrace.surge.kernels.equations import rates
from headrace.surge.kernels.layout import (
    AT,
    COLLAPSED,
    ERROR,
    HIGHEST,
    HIGHEST_AT,
    LOWEST,
    LOWEST_AT,
    NEXT,
    NEXT_RATE,
    OK,
    OVER,
    POWER,
    RATE,
    SCALE,
    STATE,
    TO_FLOW,
    UNSOLVED,
    Masses,
    System,
)
from headrace.surge.kernels.start import start
from headrace.surge.kernels.steppers import explicit_step, stiff_step
from headrace.surge.kernels.watch import begin_piece, watch_details, watch_levels

STEPS_PER_PERIOD = 24  # at least, so that a cubic finds the peak between steps
EXPLICIT_ATTEMPTS_PER_PERIOD = 400  # more than this is a sign of stiffness
MOST_ATTEMPTS = 300_000
MOST_PERIODS_OF_BEATS = 20


@inlined
def _error(system: System, work: Floats) -> float:
    """The step's error over what is allowed; infinite if the step failed."""
    worst = 0.0
    for i in range(system.run.states):
        share = abs(work[ERROR, i]) / work[SCALE, i]
        if system.run.failed or not math.isfinite(share):
            return math.inf
        worst = max(worst, share)
    return worst


@kernel
def _stop(system: System) -> bool:
    """End a run that cannot go on: under a governor, the plant has collapsed."""
    run = system.run
    run.stopped = True
    if run.control != POWER or run.attempts > MOST_ATTEMPTS:
        run.outcome, run.outcome_time = UNSOLVED, run.time
    elif run.outcome == OK:
        run.outcome, run.outcome_time = COLLAPSED, run.time
    return False


@kernel
def _advance(system: System, until: float, work: Floats, extremes: Floats, series: Floats) -> bool:
    """Make one step that keeps the tolerance. False if none can be made."""
    run = system.run
    while True:
        step = min(run.step, run.period / STEPS_PER_PERIOD + run.time / 1e4, until - run.time)
        run.attempts += 1
        run.failed = False
        if run.attempts > EXPLICIT_ATTEMPTS_PER_PERIOD * (1 + run.time / run.shortest_period):
            run.stiff = True
        if run.stiff:
            stiff_step(system, run.time, step, work)
        else:
            explicit_step(system, run.time, step, work)
        error = _error(system, work)
        run.step = step * min(max(0.85 / math.sqrt(math.sqrt(error)), 0.2), 4.0)
        if error <= 1:
            break
        if run.step < 1e-15 * (run.period + 10 * run.time) or run.attempts > MOST_ATTEMPTS:
            return _stop(system)
        if run.failed and step < 1e-6 * run.period:
            return _stop(system)
    if run.time >= run.watch_from:
        watch_levels(system, step, work, extremes)
    if run.detailed:
        watch_details(system, step, work, extremes, series)
    for i in range(run.states):
        work[STATE, i], work[RATE, i] = work[NEXT, i], work[NEXT_RATE, i]
    run.time += step
    return run.attempts <= MOST_ATTEMPTS or _stop(system)


@inlined
def _next_corner(system: System) -> float:
    """The next time in the tailwater's schedule, so that no step passes over a wave in it."""
    run = system.run
    for row in range(run.first_row, run.end_row if run.by_time else 0):
        if system.tailwater[row, 0] > run.time * (1 + 1e-12):
            return float(system.tailwater[row, 0])
    return math.inf


@kernel
def _follow(
    system: System, flow: float, slope: float, until: float, work: Floats, extremes: Floats, series: Floats
) -> bool:
    """Follow one straight piece of the schedule."""
    run = system.run
    if run.duration > 0:
        until = min(until, run.duration)
    if run.time >= until:
        return True
    run.piece_time, run.piece_flow, run.piece_slope, run.failed = run.time, flow, slope, False
    run.step = max(run.step, 1e-4 * run.period)
    rates(system, run.time, work[STATE], work[RATE])
    if run.failed:
        return _stop(system)
    if run.detailed:
        begin_piece(system, work, series)
    while run.time < until * (1 - 1e-14):
        if not _advance(system, min(until, _next_corner(system)), work, extremes, series):
            return False
    run.time = until
    return True


@inlined
def _at_an_extreme(system: System, work: Floats, extremes: Floats) -> bool:
    """Whether some level is still pushing its extreme outward by more than a trace."""
    time = system.run.time
    for i in range(len(system.basins)):
        latest = max(extremes[i, HIGHEST_AT], extremes[i, LOWEST_AT])
        if latest >= time * (1 - 1e-12) and abs(work[RATE, i]) * time > 1e-3:
            return True
    return False


@inlined
def _may_beat_higher(system: System, changes_end: float, extremes: Floats) -> bool:
    """Whether a shaft has set an extreme so lately that several swings together may yet pass it."""
    run, latest = system.run, changes_end
    for tank in system.tanks:
        latest = max(latest, extremes[tank.shaft, HIGHEST_AT], extremes[tank.shaft, LOWEST_AT])
    return run.time < min(
        latest + run.patience * run.period, changes_end + MOST_PERIODS_OF_BEATS * run.period
    )


@kernel
def _include_final_level(system: System, extremes: Floats) -> None:
    """A level that creeps too slowly to follow must still arrive at its new steady level, if there is one."""
    run = system.run
    if math.isnan(run.final_flow):
        _stop(system)
        return
    for tank in system.tanks:
        found, level = extremes[tank.shaft], tank.final_level
        if tank.air_index == 0 and min(level, tank.spill_crest) > found[HIGHEST]:
            found[HIGHEST], found[HIGHEST_AT] = min(level, tank.spill_crest), run.time
        if tank.air_index == 0 and level < found[LOWEST]:
            found[LOWEST], found[LOWEST_AT] = level, run.time


@kernel
def _run_out(system: System, flow: float, work: Floats, extremes: Floats, series: Floats) -> None:
    """Go on after the last change, to the duration or until the extremes have come."""
    run = system.run
    changes_end = max(run.time, system.tailwater[run.end_row - 1, 0]) if run.by_time else run.time
    end = run.duration if run.duration > 0 else changes_end + run.periods * run.period
    going = _follow(system, flow, 0.0, end, work, extremes, series)
    if run.duration > 0:
        return
    while going and run.time < 20 * end:
        if not (_at_an_extreme(system, work, extremes) or _may_beat_higher(system, changes_end, extremes)):
            break
        going = _advance(system, math.inf, work, extremes, series)
    if going:
        _include_final_level(system, extremes)


@kernel
def _run(system: System, schedule: Floats, work: Floats, extremes: Floats, series: Floats) -> None:
    """Follow the schedule from the steady state."""
    run = system.run
    flow = run.piece_flow = run.initial_flow
    run.piece_slope = 0.0
    if run.detailed:
        begin_piece(system, work, series)
    for change in range(run.changes):
        at, over, target = schedule[change, AT], schedule[change, OVER], schedule[change, TO_FLOW]
        if not _follow(system, flow, 0.0, at, work, extremes, series):
            return
        if over > 0 and not _follow(system, flow, (target - flow) / over, at + over, work, extremes, series):
            return
        flow = target
    _run_out(system, flow, work, extremes, series)


@inlined
def _clear_extremes(system: System, work: Floats, extremes: Floats) -> None:
    for i in range(len(extremes)):
        extremes[i, HIGHEST], extremes[i, LOWEST] = -math.inf, math.inf
        extremes[i, HIGHEST_AT] = extremes[i, LOWEST_AT] = 0.0
        if i < len(system.basins) and system.run.watch_from == 0:
            extremes[i, HIGHEST] = extremes[i, LOWEST] = work[STATE, i]


@entry
def run_all(
    designs: tuple[Records, Records, Floats],
    columns: tuple[Records, Records, Floats, Floats],
    cases: tuple[Records, Floats, Floats, Floats],
    work: Floats,
    extremes: Floats,
    series: Floats,
) -> None:
    """Make each run, on the design and in the surroundings that it names."""
    tanks, basins, rows = designs
    branches, couplings, draw_momenta, tank_inertias = columns
    runs, schedules, boundaries, tailwater = cases
    masses = Masses(draw_momenta, tank_inertias)
    for index in range(len(runs)):
        run = runs[index]
        system = System(tanks[run.design], basins[run.design], rows, branches, couplings, tailwater, run)
        can_start = start(system, masses, boundaries[run.boundary], schedules[index], work)
        _clear_extremes(system, work, extremes[index])
        if can_start:
            _run(system, schedules[index], work, extremes[index], series[index])
        else:
            run.stopped, run.outcome = True, UNSOLVED
            if run.detailed:
                run.piece_flow = run.piece_slope = 0.0
                begin_piece(system, work, series[index])
