"""When a run's second change comes, and how long it must last. Rigid columns foresee the tanks' swings."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from headrace.memory import remembered
from headrace.plant.places import return_time
from headrace.plant.rigid_form import as_rigid
from headrace.plant.runs import Laws, Transient, TripOrder
from headrace.plant.waterway import Waterway
from headrace.solvers.elastic.layout import lay_out
from headrace.solvers.elastic.model import HammerModel
from headrace.solvers.rigid.runs import Swing, swing_of

_RINGING_PERIODS = 3
_RINGING_PERIODS_WITH_NO_TANK = 24  # its tones may then come into step late
_AFTER_A_TRIP_S = 60.0
_DELAYS_SCANNED = 16
_HALVINGS_OF_A_DELAY = 3


def ringing_period(waterway: Waterway) -> float:
    """Of the slowest ringing that the pipes could have [s]."""
    return 4 * sum(pipe.length / pipe.wave_speed for pipe in waterway.pipes if pipe.wave_speed)


def ringing_time(waterway: Waterway) -> float:
    """How long [s] the waves need after the last stroke."""
    return ringing_period(waterway) * (_RINGING_PERIODS if waterway.tanks else _RINGING_PERIODS_WITH_NO_TANK)


def swing_under(waterway: Waterway, event: Transient) -> Swing:
    """The event with rigid columns. There must be a tank."""
    timed_for = event.second_change.timed_for if event.second_change else None
    return swing_of(waterway, as_rigid(waterway, event), timed_for)


def settling_time(waterway: Waterway, event: Transient) -> float:
    """The duration [s] that any event needs, whatever moves in it."""
    after_the_strokes = ringing_time(waterway)
    if event.trips or event.motor_start:
        after_the_strokes = max(after_the_strokes, _AFTER_A_TRIP_S)
    if not waterway.tanks:
        return event.strokes_end + after_the_strokes
    foreseen = swing_under(waterway, event)
    swinging = (2 if len(waterway.tanks) == 1 else 3) * foreseen.period
    return max(event.strokes_end + max(after_the_strokes, swinging), foreseen.extremes_by)


def _with_second_change_at(event: Transient, moment: float) -> Transient:
    second = event.second_change
    assert second is not None

    def joined(first: Laws, later: Laws) -> Laws:
        moved = {name: [(moment + time, value) for time, value in law] for name, law in later}
        return tuple((name, tuple(dict.fromkeys([*law, *moved[name]]))) for name, law in first)

    return replace(
        event,
        flows=joined(event.flows, second.flows),
        openings=joined(event.openings, second.openings),
        trips=tuple((name, moment + time) for name, time in second.trips),
        second_change=None,
    )


class Delay(NamedTuple):
    """Which units trip later, and by how long [s] each after the one before."""

    order: TripOrder
    delay: float


def _with_delay(event: Transient, later: Delay) -> Transient:
    turns = dict(later.order)

    def moved(name: str, time: float) -> float:
        return time + turns.get(name, 0) * later.delay

    return replace(
        event,
        openings=tuple(
            (name, tuple((moved(name, time), gate) for time, gate in law)) for name, law in event.openings
        ),
        trips=tuple((name, moved(name, time)) for name, time in event.trips),
        delayed_trip=None,
    )


@remembered
def _severities(waterway: Waterway, event: Transient) -> dict[str, float]:
    """How bad a staggered trip is for each thing that it is timed for. More is worse."""
    layout = lay_out(waterway, replace(event, duration=event.strokes_end + return_time(waterway)))
    model = HammerModel(layout)
    model.run(most_samples=2)
    devices = layout.packed_devices.records
    turning = devices[devices["grid_speed"] > 0]
    outlets = [model.index[unit.outlet] for unit in waterway.units if unit.outlet in model.index]
    return {
        "draft tube": -float(model.nodes["lowest"][outlets].min(initial=np.inf)),
        "pressure": float(model.nodes["highest"].max()),
        "speed": float((turning["highest_speed"] / turning["grid_speed"]).max()),
    }


def worst_delay(waterway: Waterway, event: Transient) -> Delay:
    """Scan the first units' closure, and then close in on the worst delay."""
    assert event.delayed_trip is not None
    orders, worst_for = event.delayed_trip
    shared = replace(event, name="a staggered trip")

    def severity(later: Delay) -> float:
        return _severities(waterway, _with_delay(shared, later))[worst_for]

    step = event.strokes_end / _DELAYS_SCANNED
    scanned = [Delay(order, place * step) for order in orders for place in range(_DELAYS_SCANNED + 1)]
    worst = max(scanned, key=severity)
    for _ in range(_HALVINGS_OF_A_DELAY):
        step /= 2
        nearby = [worst._replace(delay=max(worst.delay + side * step, 0.0)) for side in (0, -1, 1)]
        worst = max(nearby, key=severity)
    return worst


def at_the_worst_moments(waterway: Waterway, event: Transient) -> list[Transient]:
    """The event as it is timed for its tank's level, and also as it is timed for the pressure in the pipes.

    The waves of a second stroke do most harm when the tank stands furthest the way in which they drive the head.
    That is sought with the smooth lining alone, which leaves the larger swing.
    """
    second = event.second_change
    if not second or not second.timed_for or event.friction != waterway.friction_ends[0]:
        return [event]
    both = as_rigid(waterway, event)
    times, heads = swing_of(waterway, replace(both, changes=both.changes[:-1])).foot_heads(second.timed_for)
    flow_falls = both.flows[-1] < both.flows[-2]
    head_rises = flow_falls == waterway.is_upstream(second.timed_for)
    harm = np.where(times >= event.strokes_end, heads if head_rises else -heads, -np.inf)
    moment = max(float(times[harm.argmax()]) - both.changes[-1].over / 2, event.strokes_end)
    return [event, replace(event, second_change=second._replace(timed_for=None, at=moment))]


def second_change_at(waterway: Waterway, event: Transient) -> float | None:
    """When [s] a generated run's later trip or second stroke begins. None if it has neither."""
    if event.delayed_trip:
        return worst_delay(waterway, event).delay
    if not event.second_change:
        return None
    if event.second_change.at is not None:
        return event.second_change.at
    if not waterway.tanks:
        return event.strokes_end + return_time(waterway)
    return swing_under(waterway, event).last_change_at


def timed(waterway: Waterway, event: Transient) -> Transient:
    """A generated run with its second change or its delay in place, and long enough for its waves and its tanks."""
    if event.duration:
        return event
    if event.delayed_trip:
        event = _with_delay(event, worst_delay(waterway, event))
    for_its_stroke_alone = event.second_change is not None and event.second_change.at is not None
    foreseen = swing_under(waterway, event) if waterway.tanks and not for_its_stroke_alone else None
    if (moment := second_change_at(waterway, event)) is not None:
        event = _with_second_change_at(event, moment)
    for_the_waves = event.strokes_end + ringing_time(waterway)
    return replace(event, duration=max(for_the_waves, foreseen.extremes_by if foreseen else 0.0))
