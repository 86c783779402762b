"""When a run's second change comes, and how long it must last. Rigid columns foresee the tanks' swings."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from headrace.memory import remembered
from headrace.plant.parts import Outlet
from headrace.plant.places import return_time
from headrace.plant.rigid_form import as_rigid
from headrace.plant.runs import Case, Laws, Transient, TripOrder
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


def _worst_for_the_pipes(waterway: Waterway, both: Case, node: str, earliest: float) -> float:
    """When [s] the last change drives the head under a tank furthest, by the swing and the throttle together."""
    last = both.changes[-1]
    before = swing_of(waterway, replace(both, changes=both.changes[:-1]))
    into_the_tank = (both.flows[-2] - last.to_flow) * (1 if waterway.is_upstream(node) else -1)
    times, heads = before.foot_heads_with(node, into_the_tank)
    harm = np.where(times >= earliest, np.sign(into_the_tank) * heads, -np.inf)
    return max(float(times[harm.argmax()]) - last.over / 2, earliest)


def swing_under(waterway: Waterway, event: Transient) -> Swing:
    """The event with rigid columns. There must be a tank."""
    rigid = as_rigid(waterway, event)
    second = event.second_change
    if second and second.timed_for and second.for_the_pipes:
        moment = _worst_for_the_pipes(waterway, rigid, second.timed_for, event.strokes_end)
        changes = (*rigid.changes[:-1], rigid.changes[-1]._replace(at=moment))
        return swing_of(waterway, replace(rigid, changes=changes))
    return swing_of(waterway, rigid, second.timed_for if second else None)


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
def _severities(waterway: Waterway, event: Transient) -> dict[str | Outlet, float]:
    """How bad a staggered trip is for each thing that it is timed for. More is worse."""
    layout = lay_out(waterway, replace(event, duration=event.strokes_end + return_time(waterway)))
    model = HammerModel(layout)
    model.run(most_samples=2)
    devices = layout.packed_devices.records
    turning = devices[devices["grid_speed"] > 0]
    return {
        **{
            node: -float(model.nodes["lowest"][place])
            for node, place in model.index.items()
            if isinstance(node, Outlet)
        },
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


def second_change_at(waterway: Waterway, event: Transient) -> float | None:
    """When [s] a generated run's later trip or second stroke begins. None if it has neither."""
    if event.delayed_trip:
        return worst_delay(waterway, event).delay
    if not event.second_change:
        return None
    if not waterway.tanks:
        return event.strokes_end + return_time(waterway)
    return swing_under(waterway, event).last_change_at


def timed(waterway: Waterway, event: Transient) -> Transient:
    """A generated run with its second change or its delay in place, and long enough for its waves and its tanks."""
    if event.duration:
        return event
    if event.delayed_trip:
        event = _with_delay(event, worst_delay(waterway, event))
    foreseen = swing_under(waterway, event) if waterway.tanks else None
    if (moment := second_change_at(waterway, event)) is not None:
        event = _with_second_change_at(event, moment)
    for_the_waves = event.strokes_end + ringing_time(waterway)
    return replace(event, duration=max(for_the_waves, foreseen.extremes_by if foreseen else 0.0))
