"""The error-controlled time loop."""

import math

from headrace.compiled import Records, inlined, kernel
from headrace.results import Floats
from headrace.surge.kernels.equations import open_level, rates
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
    Plant,
)
from headrace.surge.kernels.start import start
from headrace.surge.kernels.steppers import explicit_step, stiff_step
from headrace.surge.kernels.watch import begin_piece, watch_details, watch_levels

PERIODS = 2.0  # run after the last load change, by default
STEPS_PER_PERIOD = 24  # at least, so that a cubic finds the peak between steps
EXPLICIT_ATTEMPTS_PER_PERIOD = 400  # more than this is a sign of stiffness
MOST_ATTEMPTS = 300_000


@inlined
def _error(plant: Plant, work: Floats) -> float:
    """The step's error over what is allowed; infinite if the step failed."""
    worst = 0.0
    for i in range(plant.run.states):
        share = abs(work[ERROR, i]) / work[SCALE, i]
        if plant.run.failed or not math.isfinite(share):
            return math.inf
        worst = max(worst, share)
    return worst


@kernel
def _stop(plant: Plant) -> bool:
    """End a run that cannot go on: under a governor, the plant has collapsed."""
    run = plant.run
    run.stopped = True
    if run.control != POWER or run.attempts > MOST_ATTEMPTS:
        run.outcome, run.outcome_time = UNSOLVED, run.time
    elif run.outcome == OK:
        run.outcome, run.outcome_time = COLLAPSED, run.time
    return False


@kernel
def _advance(plant: Plant, until: float, work: Floats, extremes: Floats, series: Floats) -> bool:
    """Make one step that keeps the tolerance. False if none can be made."""
    run = plant.run
    while True:
        step = min(run.step, run.period / STEPS_PER_PERIOD + run.time / 1e4, until - run.time)
        run.attempts += 1
        run.failed = False
        if run.attempts > EXPLICIT_ATTEMPTS_PER_PERIOD * (1 + run.time / run.period):
            run.stiff = True
        if run.stiff:
            stiff_step(plant, run.time, step, work)
        else:
            explicit_step(plant, run.time, step, work)
        error = _error(plant, work)
        run.step = step * min(max(0.85 / math.sqrt(math.sqrt(error)), 0.2), 4.0)
        if error <= 1:
            break
        if run.step < 1e-15 * (run.period + 10 * run.time) or run.attempts > MOST_ATTEMPTS:
            return _stop(plant)
        if run.failed and step < 1e-6 * run.period:
            return _stop(plant)
    if run.time >= run.watch_from:
        watch_levels(plant, step, work, extremes)
    if run.detailed:
        watch_details(plant, step, work, extremes, series)
    for i in range(run.states):
        work[STATE, i], work[RATE, i] = work[NEXT, i], work[NEXT_RATE, i]
    run.time += step
    return run.attempts <= MOST_ATTEMPTS or _stop(plant)


@kernel
def _follow(
    plant: Plant, flow: float, slope: float, until: float, work: Floats, extremes: Floats, series: Floats
) -> bool:
    """Follow one straight piece of the schedule."""
    run = plant.run
    if run.duration > 0:
        until = min(until, run.duration)
    if run.time >= until:
        return True
    run.piece_time, run.piece_flow, run.piece_slope, run.failed = run.time, flow, slope, False
    run.step = max(run.step, 1e-4 * run.period)
    rates(plant, run.time, work[STATE], work[RATE])
    if run.failed:
        return _stop(plant)
    if run.detailed:
        begin_piece(plant, work, series)
    while run.time < until * (1 - 1e-14):
        if not _advance(plant, until, work, extremes, series):
            return False
    run.time = until
    return True


@inlined
def _at_an_extreme(plant: Plant, work: Floats, extremes: Floats) -> bool:
    """Whether some level is still pushing its extreme outward by more than a trace."""
    time = plant.run.time
    for i in range(len(plant.basins)):
        latest = max(extremes[i, HIGHEST_AT], extremes[i, LOWEST_AT])
        if latest >= time * (1 - 1e-12) and abs(work[RATE, i]) * time > 1e-3:
            return True
    return False


@kernel
def _include_final_level(plant: Plant, extremes: Floats) -> None:
    """A level that creeps too slowly to follow must still arrive at its new steady level, if there is one."""
    run, flow = plant.run, plant.run.final_flow
    if math.isnan(flow):
        _stop(plant)
        return
    for side in range(len(plant.tanks)):
        tank = plant.tanks[side]
        level = open_level(tank, run) - tank.sign * run.friction * tank.resistance * flow * abs(flow)
        found = extremes[tank.shaft]
        if tank.air_index == 0 and min(level, tank.spill_crest) > found[HIGHEST]:
            found[HIGHEST], found[HIGHEST_AT] = min(level, tank.spill_crest), run.time
        if tank.air_index == 0 and level < found[LOWEST]:
            found[LOWEST], found[LOWEST_AT] = level, run.time


@kernel
def _run(plant: Plant, steps: Floats, work: Floats, extremes: Floats, series: Floats) -> None:
    run = plant.run
    start(plant, steps, work)
    for i in range(len(extremes)):
        extremes[i, HIGHEST], extremes[i, LOWEST] = -math.inf, math.inf
        extremes[i, HIGHEST_AT] = extremes[i, LOWEST_AT] = 0.0
        if i < len(plant.basins) and run.watch_from == 0:
            extremes[i, HIGHEST] = extremes[i, LOWEST] = work[STATE, i]
    flow = run.piece_flow = run.initial_flow
    run.piece_slope = 0.0
    if run.detailed:
        begin_piece(plant, work, series)
    for index in range(run.steps):
        at, over, target = steps[index, AT], steps[index, OVER], steps[index, TO_FLOW]
        if not _follow(plant, flow, 0.0, at, work, extremes, series):
            return
        if over > 0 and not _follow(plant, flow, (target - flow) / over, at + over, work, extremes, series):
            return
        flow = target
    end = run.duration if run.duration > 0 else run.time + PERIODS * run.period
    going = _follow(plant, flow, 0.0, end, work, extremes, series)
    while going and run.duration == 0 and run.time < 20 * end and _at_an_extreme(plant, work, extremes):
        going = _advance(plant, math.inf, work, extremes, series)
    if going and run.duration == 0:
        _include_final_level(plant, extremes)


@kernel
def run_all(
    tanks: Records,
    basins: Records,
    rows: Floats,
    runs: Records,
    steps: Floats,
    work: Floats,
    extremes: Floats,
    series: Floats,
) -> None:
    """Make each run on the design (a row of tanks and basins) that it names."""
    for index in range(len(runs)):
        run = runs[index]
        plant = Plant(tanks[run.design], basins[run.design], rows, run)
        _run(plant, steps[index], work, extremes[index], series[index])
