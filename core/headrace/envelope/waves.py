"""What an event reaches, run on until its extremes have come."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from headrace.envelope.line import pipe_line
from headrace.envelope.rigid import lowest_swing
from headrace.envelope.runs import Points, Run, Spans, points_on
from headrace.errors import InputError, refuse
from headrace.hammer.result import EventResult
from headrace.hammer.settling import as_load_case, settling_time
from headrace.hammer.simulate import remembered_event, simulate_event
from headrace.plant.runs import Transient
from headrace.plant.waterway import Waterway
from headrace.results import Floats

_MOST_DOUBLINGS = 6
_SETTLED_M, _SETTLED_SPEED = 0.005, 2e-4  # a doubling that gains less has found the extremes
_COARSE_PAST = 20  # times the needed duration; a longer event is given a longer time step
_HEAD_COLUMNS = ("highest_head_m", "highest_at_s", "lowest_head_m", "lowest_at_s")


def _stroke_key(event: Transient) -> str:
    if event.generated or event.follows_station:
        laws = [law for _, law in (*event.openings, *event.flows)]
        closes = any(law[-1][1] < max(value for _, value in law) - 1e-9 for law in laws)
        return "station.rejection_time_s" if closes else "station.acceptance_time_s"
    return event.key_of("flows_m3s" if event.flows else "openings")


def _sustained(
    waterway: Waterway, event: Transient, points: Points, initial: Floats, lowest: Floats
) -> Floats:
    """The lowest heads that the event's flows give as a load case, as far as the event itself goes so low."""
    if not waterway.elevations:
        return initial
    try:
        swing = lowest_swing(waterway, as_load_case(waterway, event), event.friction)
    except InputError:
        return lowest
    # The pipes are laid end to end, each twice as far on as the longest is long.
    line, spacing = pipe_line(waterway).points, 2 * max(pipe.length for pipe in waterway.pipes)
    swing = np.interp(spacing * points.pipe + points.distance, spacing * line.pipe + line.distance, swing)
    return np.asarray(np.minimum(initial, np.maximum(swing, lowest)))


def _as_run(waterway: Waterway, event: Transient, found: EventResult) -> Run:
    along = [found.envelopes[pipe.name] for pipe in waterway.pipes]
    basins = np.concatenate([np.empty((0, 4)), *(found.tanks[node].basins for node in waterway.tank_nodes)])
    off_the_grid = found.machines if event.motor_start else dict(event.trips)
    points = points_on(waterway, {place: own["distance_m"] for place, own in enumerate(along)})
    heads = Spans(*(np.concatenate([own[column] for own in along]) for column in _HEAD_COLUMNS))
    initial = np.concatenate([own["initial_head_m"] for own in along])
    return Run(
        name=event.name,
        kind="event",
        load_class=event.load_class,
        key=event.key,
        reservoir_level=event.surroundings.reservoir_level,
        gross_head=waterway.gross_head_in(event.surroundings),
        points=points,
        heads=heads,
        sustained=_sustained(waterway, event, points, initial, heads.lowest),
        levels=Spans(*basins.T),
        overspeeds={name: found.machines[name].overspeed for name in off_the_grid if name in found.machines},
        stroke_key=_stroke_key(event),
    )


@lru_cache(maxsize=32)
def plotted_run(waterway: Waterway, event: Transient) -> Run:
    """The event as it is given."""
    return _as_run(waterway, event, remembered_event(waterway, event))


def _gains_little(before: Run, after: Run) -> bool:
    def reach(run: Run) -> list[float]:
        return [run.heads.highest.max(), run.heads.lowest.min(), *run.levels.highest, *run.levels.lowest]

    speeds = [list(run.overspeeds.values()) for run in (before, after)]
    same_heads = np.allclose(reach(before), reach(after), rtol=0, atol=_SETTLED_M)
    return same_heads and np.allclose(speeds[0], speeds[1], rtol=0, atol=_SETTLED_SPEED)


def _run_on(waterway: Waterway, event: Transient) -> Run:
    """Double the duration for as long as something is still moving outward at the end."""
    before = None
    for _ in range(_MOST_DOUBLINGS):
        found = simulate_event(waterway, event, most_samples=2)
        run = _as_run(waterway, event, found)
        if not found.cut_short or (before and _gains_little(before, run)):
            return run
        # The same grid, so that the two runs can be compared.
        before, event = run, replace(event, duration=2 * event.duration, time_step=found.time_step_s)
    reason = (
        f'in "{event.name}" a head, level or speed is still moving outward after {event.duration / 2:.0f} s'
    )
    raise refuse(event.key_of("duration_s"), reason)


@lru_cache(maxsize=256)
def full_run(waterway: Waterway, event: Transient) -> Run | None:
    """The event with no short cut: long enough, on the automatic grid, with waves in the tunnel.

    None if it is given so already.
    """
    if event.generated:
        return _run_on(waterway, event)
    needed = settling_time(waterway, event)
    rigid = event.rigid_tunnel and not all(pipe.wave_speed for pipe in waterway.pipes)
    as_given = event.time_step is None and event.rigid_tunnel == rigid
    if as_given and needed <= event.duration <= _COARSE_PAST * needed:
        if not remembered_event(waterway, event).cut_short:
            return None
        needed = 2 * event.duration
    whole = replace(
        event, duration=needed, time_step=None, rigid_tunnel=rigid, full_grid=False, cavities=False
    )
    return _run_on(waterway, whole)
