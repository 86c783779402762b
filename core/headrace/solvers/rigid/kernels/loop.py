"""The error-controlled time loop."""

import math

from headrace.hydraulics.kernels.layout import Basin, TankParts
from headrace.results import Floats
from headrace.solvers.jit.decorators import entry, inlined, kernel
from headrace.solvers.jit.records import RecordsOf
from headrace.solvers.rigid.kernels.equations import rates
from headrace.solvers.rigid.kernels.layout import (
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
    Branch,
    Couplings,
    Masses,
    Run,
    System,
)
from headrace.solvers.rigid.kernels.start import start
from headrace.solvers.rigid.kernels.steppers import explicit_step, stiff_step
from headrace.solvers.rigid.kernels.watch import begin_piece, watch_details, watch_levels

STEPS_PER_PERIOD = 24  # at least, so that a cubic finds the peak between steps
EXPLICIT_ATTEMPTS_PER_PERIOD = 400  # more than this is a sign of stiffness
MOST_ATTEMPTS = 300_000
MOST_PERIODS_OF_BEATS = 20
_MOST_OVERRUN = 20  # times its planned length, that a run may last while a level still moves outward
_TRACE_M = 1e-3  # a level has stopped if, at its present rate, it would have moved less over the whole run
_SAFETY = 0.85  # on the step that would just keep the tolerance
_LEAST_GROWTH, _MOST_GROWTH = 0.2, 4.0  # of one step over the last
_SHORTEST_FAILED_STEP = 1e-6  # of the period; if no flow gives the power even over this, the run ends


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
def _stop(system: System) -> None:
    """End a run that cannot go on: under a governor, the plant has collapsed."""
    run = system.run
    run.stopped = True
    if run.control != POWER or run.attempts > MOST_ATTEMPTS:
        run.outcome = UNSOLVED
        run.outcome_time = run.time
    elif run.outcome == OK:
        run.outcome = COLLAPSED
        run.outcome_time = run.time


@kernel
def _advance(system: System, until: float, work: Floats, extremes: Floats, series: Floats) -> bool:
    """Make one step that keeps the tolerance. False if none can be made.

    The error goes about as the fourth power of the step, which gives the next step to try.
    """
    run = system.run
    while True:
        longest_step = run.period / STEPS_PER_PERIOD + run.time / 1e4  # grows, so that a very long run ends
        step = min(run.step, longest_step, until - run.time)
        run.attempts += 1
        run.failed = False
        if run.attempts > EXPLICIT_ATTEMPTS_PER_PERIOD * (1 + run.time / run.shortest_period):
            run.stiff = True
        if run.stiff:
            stiff_step(system, run.time, step, work)
        else:
            explicit_step(system, run.time, step, work)
        error = _error(system, work)
        growth = _SAFETY / math.sqrt(math.sqrt(error))
        run.step = step * min(max(growth, _LEAST_GROWTH), _MOST_GROWTH)
        if error <= 1:
            break
        lost_in_rounding = run.step < 1e-15 * (run.period + 10 * run.time)
        out_of_power = run.failed and step < _SHORTEST_FAILED_STEP * run.period
        if lost_in_rounding or out_of_power or run.attempts > MOST_ATTEMPTS:
            _stop(system)
            return False
    if run.time >= run.watch_from:
        watch_levels(system, step, work, extremes)
    if run.detailed:
        watch_details(system, step, work, extremes, series)
    for i in range(run.states):
        work[STATE, i] = work[NEXT, i]
        work[RATE, i] = work[NEXT_RATE, i]
    run.time += step
    if run.attempts > MOST_ATTEMPTS:
        _stop(system)
        return False
    return True


@inlined
def _next_corner(system: System) -> float:
    """The next time in the tailwater's schedule, so that no step passes over a wave in it."""
    run = system.run
    if not run.by_time:
        return math.inf
    for row in range(run.first_row, run.end_row):
        if system.tailwater[row, 0] > run.time * (1 + 1e-12):
            return float(system.tailwater[row, 0])
    return math.inf


@kernel
def _follow(
    system: System, flow: float, slope: float, until: float, work: Floats, extremes: Floats, series: Floats
) -> bool:
    """Follow one straight piece of the schedule. False if the run has stopped."""
    run = system.run
    if run.duration > 0:
        until = min(until, run.duration)
    if run.time >= until:
        return True
    run.piece_time = run.time
    run.piece_flow = flow
    run.piece_slope = slope
    run.failed = False
    run.step = max(run.step, 1e-4 * run.period)
    rates(system, run.time, work[STATE], work[RATE])
    if run.failed:
        _stop(system)
        return False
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
        if latest >= time * (1 - 1e-12) and abs(work[RATE, i]) * time > _TRACE_M:
            return True
    return False


@inlined
def _may_beat_higher(system: System, changes_end: float, extremes: Floats) -> bool:
    """Whether a shaft has set an extreme so lately that several swings together may yet pass it."""
    run = system.run
    latest = changes_end
    for tank in system.tanks:
        latest = max(latest, extremes[tank.shaft, HIGHEST_AT], extremes[tank.shaft, LOWEST_AT])
    patience_ends = latest + run.patience * run.period
    return run.time < min(patience_ends, changes_end + MOST_PERIODS_OF_BEATS * run.period)


@kernel
def _include_final_level(system: System, extremes: Floats) -> None:
    """A level that creeps too slowly to follow must still arrive at its new steady level, if there is one."""
    run = system.run
    if math.isnan(run.final_flow):
        _stop(system)
        return
    for tank in system.tanks:
        if tank.air_index != 0:
            continue
        found = extremes[tank.shaft]
        highest = min(tank.final_level, tank.spill_crest)
        if highest > found[HIGHEST]:
            found[HIGHEST] = highest
            found[HIGHEST_AT] = run.time
        if tank.final_level < found[LOWEST]:
            found[LOWEST] = tank.final_level
            found[LOWEST_AT] = run.time


@kernel
def _run_out(system: System, flow: float, work: Floats, extremes: Floats, series: Floats) -> None:
    """Go on after the last change, to the duration or until the extremes have come."""
    run = system.run
    changes_end = run.time
    if run.by_time:
        changes_end = max(changes_end, system.tailwater[run.end_row - 1, 0])
    end = run.duration if run.duration > 0 else changes_end + run.periods * run.period
    going = _follow(system, flow, 0.0, end, work, extremes, series)
    if run.duration > 0:
        return
    while going and run.time < _MOST_OVERRUN * end:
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
    designs: tuple[RecordsOf[RecordsOf[TankParts]], RecordsOf[RecordsOf[Basin]], Floats],
    columns: tuple[RecordsOf[Branch], Couplings, Floats, Floats],
    cases: tuple[RecordsOf[Run], Floats, Floats, Floats],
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
            run.stopped = True
            run.outcome = UNSOLVED
            if run.detailed:
                run.piece_flow = run.piece_slope = 0.0
                begin_piece(system, work, series[index])
