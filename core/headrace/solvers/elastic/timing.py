"""When a run's second change comes, and how long it must last. Rigid columns foresee the tanks' swings."""

from dataclasses import replace

import numpy as np

from headrace.memory import remembered
from headrace.plant.rigid_form import as_rigid
from headrace.plant.runs import Transient
from headrace.plant.waterway import Waterway
from headrace.solvers.elastic.layout import lay_out
from headrace.solvers.elastic.model import HammerModel
from headrace.solvers.rigid.trials import Foresight, foresee

_RINGING_PERIODS = 3
_RINGING_PERIODS_WITH_NO_TANK = 24  # its tones may then come into step late
_AFTER_A_TRIP_S = 60.0
_MOMENTS_IN_A_RINGING = 12


def ringing_period(waterway: Waterway) -> float:
    """Of the slowest ringing that the pipes could have [s]."""
    return 4 * sum(pipe.length / pipe.wave_speed for pipe in waterway.pipes if pipe.wave_speed)


def ringing_time(waterway: Waterway) -> float:
    """How long [s] the waves need after the last stroke."""
    return ringing_period(waterway) * (_RINGING_PERIODS if waterway.tanks else _RINGING_PERIODS_WITH_NO_TANK)


def _foreseen(waterway: Waterway, event: Transient) -> Foresight:
    timed_for = event.second_change.timed_for if event.second_change else None
    return foresee(waterway, as_rigid(waterway, event))[timed_for]


def settling_time(waterway: Waterway, event: Transient) -> float:
    """The duration [s] that any event needs, whatever moves in it."""
    after_the_strokes = ringing_time(waterway)
    if event.trips or event.motor_start:
        after_the_strokes = max(after_the_strokes, _AFTER_A_TRIP_S)
    if not waterway.tanks:
        return event.strokes_end + after_the_strokes
    foreseen = _foreseen(waterway, event)
    swinging = (2 if len(waterway.tanks) == 1 else 3) * foreseen.period
    return max(event.strokes_end + max(after_the_strokes, swinging), foreseen.extremes_by)


def _with_second_change_at(event: Transient, moment: float) -> Transient:
    assert event.second_change is not None
    later = dict(event.second_change.flows)
    flows = tuple(
        (node, tuple(dict.fromkeys([*law, *((moment + time, flow) for time, flow in later[node])])))
        for node, law in event.flows
    )
    return replace(event, flows=flows, second_change=None)


def _worst_phase_of_the_ringing(waterway: Waterway, event: Transient) -> float:
    """With no tank, trial runs find the moment [s] that gives the widest range of head, summed over the nodes."""
    period = ringing_period(waterway)

    def severity(moment: float) -> float:
        trial = _with_second_change_at(event, moment)
        model = HammerModel(lay_out(waterway, replace(trial, duration=trial.strokes_end + 2 * period)))
        model.run(most_samples=2)
        return float((model.nodes["highest"] - model.nodes["lowest"]).sum())

    pauses = np.linspace(0, period, _MOMENTS_IN_A_RINGING, endpoint=False)
    return float(max(event.strokes_end + pauses, key=severity))


@remembered
def worst_moment(waterway: Waterway, event: Transient) -> float | None:
    """When a run's second change begins [s], if it has one."""
    if event.second_change is None:
        return None
    if waterway.tanks:
        return _foreseen(waterway, event).last_change_at
    return _worst_phase_of_the_ringing(waterway, event)


def timed(waterway: Waterway, event: Transient) -> Transient:
    """A generated run with its second change in place, and long enough for its waves and its tanks."""
    if event.duration:
        return event
    if not event.flows:
        return replace(event, duration=settling_time(waterway, event))
    for_the_tanks = _foreseen(waterway, event).extremes_by if waterway.tanks else 0.0
    if (moment := worst_moment(waterway, event)) is not None:
        event = _with_second_change_at(event, moment)
    return replace(event, duration=max(event.strokes_end + ringing_time(waterway), for_the_tanks))
