"""How long an event must run for its extremes to come. The tanks' swings are foreseen with rigid columns."""

from itertools import pairwise

import numpy as np

from headrace.plant.machines import is_pumping
from headrace.plant.parts import Device
from headrace.plant.runs import Case, FlowChange, Transient
from headrace.plant.waterway import Waterway
from headrace.project.fields import Pairs
from headrace.solvers.rigid.kernels.layout import HIGHEST_AT, LOWEST_AT
from headrace.solvers.rigid.runner import Runner, Solved

_RINGING_PERIODS = 3
_RINGING_PERIODS_WITH_NO_TANK = 24  # its tones may then come into step late
_AFTER_A_TRIP_S = 60.0
_PAST_THE_EXTREME = 0.15  # periods, since waves shift the swing a little
_INSTANT_S = 1e-5


def _flow_law(unit: Device, event: Transient) -> Pairs:
    """A unit's flow against time, were it to go with the opening alone."""
    if imposed := dict(event.flows).get(unit.name):
        return imposed
    if unit.kind == "draw":
        flow = 0.0
    elif unit.machine and is_pumping(unit.machine, event.mode):
        flow = -unit.flow
    else:
        flow = unit.flow
    return tuple((time, flow * opening) for time, opening in event.opening_of(unit.name))


def as_load_case(waterway: Waterway, event: Transient) -> Case:
    """The load case that is nearest to an event. It knows no valve in the line, and no machine's curves."""
    laws = [np.array(_flow_law(unit, event)).T for unit in waterway.units]
    corners = sorted({0.0, *(time for times, _ in laws for time in times.tolist())})

    def total(time: float) -> float:
        return sum(float(np.interp(time, *law)) for law in laws)

    # A law may jump at a corner, so its flow is taken on both sides.
    rows = [(time, total(time + side * _INSTANT_S)) for time in corners for side in (-1, 1)]
    least_change = 1e-4 * waterway.reference_flow
    changes = [
        FlowChange(start, end - start, after)
        for (start, before), (end, after) in pairwise(rows)
        if abs(after - before) > least_change
    ]
    return Case(event.name, (event.surroundings,), rows[0][1], tuple(changes), load_class=event.load_class)


def last_extreme_time(runner: Runner, solved: Solved, run: int) -> float:
    """A time [s] by which every tank of a rigid run has been at its highest and its lowest."""
    levels = solved.extremes[run, : len(runner.packed.basins)]
    latest = levels[:, [HIGHEST_AT, LOWEST_AT]].max()
    return float(np.nan_to_num(latest + _PAST_THE_EXTREME * solved.runs["period"][run]))


def ringing_period(waterway: Waterway) -> float:
    """Of the slowest ringing that the pipes could have [s]."""
    return 4 * sum(pipe.length / pipe.wave_speed for pipe in waterway.pipes if pipe.wave_speed)


def ringing_time(waterway: Waterway) -> float:
    """How long [s] the waves need after the last stroke."""
    return ringing_period(waterway) * (_RINGING_PERIODS if waterway.tanks else _RINGING_PERIODS_WITH_NO_TANK)


def settling_time(waterway: Waterway, event: Transient) -> float:
    """The duration [s] that any event needs, whatever moves in it."""
    after_the_strokes = ringing_time(waterway)
    if event.trips or event.motor_start:
        after_the_strokes = max(after_the_strokes, _AFTER_A_TRIP_S)
    if not waterway.tanks:
        return event.strokes_end + after_the_strokes
    runner = Runner(waterway, [as_load_case(waterway, event)])
    solved = runner.run(strict=False)
    periods = 2 if len(waterway.tanks) == 1 else 3
    swinging = periods * float(np.nan_to_num(solved.runs["period"]).max())
    foreseen = max(last_extreme_time(runner, solved, run) for run in range(len(solved.runs)))
    return max(event.strokes_end + max(after_the_strokes, swinging), foreseen)


def upsurge_time(waterway: Waterway, event: Transient) -> float:
    """A time [s] by which every tank has been at its highest; zero if there is none."""
    if not waterway.tanks:
        return 0.0
    runner = Runner(waterway, [as_load_case(waterway, event)])
    solved = runner.run(strict=False)
    latest = solved.extremes[:, : len(runner.packed.basins), HIGHEST_AT].max()
    return float(np.nan_to_num(latest + _PAST_THE_EXTREME * solved.runs["period"].max()))
