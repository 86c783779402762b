"""What an event reaches, run on until its extremes have come."""

import contextlib
from dataclasses import replace

import numpy as np

from headrace.errors import InputError, refuse
from headrace.memory import remembered
from headrace.plant.load_case import LoadCase
from headrace.plant.parts import SurgeTank
from headrace.plant.places import return_time
from headrace.plant.rigid_form import as_rigid
from headrace.plant.runs import Transient
from headrace.plant.waterway import Waterway
from headrace.results import Columns, Floats
from headrace.solvers.elastic.layout import lay_out
from headrace.solvers.elastic.relief import relief_law
from headrace.solvers.elastic.result import EventResult
from headrace.solvers.elastic.simulate import remembered_event, simulate_event
from headrace.solvers.elastic.timing import second_change_at, settling_time, timed
from headrace.solvers.elastic.trends import is_drifting, lowest_mean_head, unit_flows
from headrace.solvers.rigid.line import pipe_line
from headrace.solvers.rigid.runs import lowest_swing
from headrace.solvers.runs import Points, Run, Spans, chamber_column, flow_shed, points_on

_MOST_DOUBLINGS = 6
# A doubling that gains less than these has found the extremes.
_SETTLED_M = 0.005
_SETTLED_SPEED = 2e-4  # of the rated speed
_COARSE_PAST_S = 2000.0  # a longer event may be given a longer time step
_SAMPLES = 1000
_HEAD_COLUMNS = ("highest_head_m", "highest_at_s", "lowest_head_m", "lowest_at_s")


def stroke_key(event: Transient) -> str:
    if event.follows_station:
        laws = [law for _, law in (*event.openings, *event.flows)]
        closes = any(law[-1][1] < max(value for _, value in law) - 1e-9 for law in laws)
        return "station.rejection_time_s" if closes else "station.acceptance_time_s"
    return event.key_of("flows_m3s" if event.flows else "openings")


def _units_set_the_flow(waterway: Waterway, event: Transient) -> bool:
    """False where a machine's curves, a valve or a draw elsewhere has a say."""
    imposed = dict(event.flows).keys()
    on_curves = any(unit.machine and unit.name not in imposed for unit in waterway.units)
    valves = [device.name for device in waterway.devices if not device.is_unit]
    a_valve_is_not_open = any(opening != 1 for name in valves for _, opening in event.opening_of(name))
    relief_may_open = event.relief and event.openings
    draws_elsewhere = imposed - {unit.name for unit in waterway.units}
    return not (on_curves or a_valve_is_not_open or event.levels or relief_may_open or draws_elsewhere)


def at_points(waterway: Waterway, heads: Floats, points: Points) -> Floats:
    """Heads at the points of `pipe_line`, taken to other points."""
    # One interpolation serves all the pipes, if they are laid along one axis with gaps between them.
    known = pipe_line(waterway).points
    spacing = 2 * max(pipe.length for pipe in waterway.pipes)
    wanted_places = spacing * points.pipe + points.distance
    known_places = spacing * known.pipe + known.distance
    return np.asarray(np.interp(wanted_places, known_places, heads))


def _smoothed(waterway: Waterway, found: EventResult, points: Points) -> Floats:
    """The lowest heads with the ringing smoothed away, straight along each pipe."""
    ends = [
        [lowest_mean_head(waterway, found, node) for node in (pipe.start, pipe.end)]
        for pipe in waterway.pipes
    ]
    at_start, at_end = np.array(ends)[points.pipe].T
    lengths = np.array([pipe.length for pipe in waterway.pipes])[points.pipe]
    return np.asarray(at_start + (at_end - at_start) * points.distance / lengths)


def _without_waves(waterway: Waterway, event: Transient, found: EventResult, points: Points) -> Floats:
    """The lowest heads by rigid columns where those can run the event, and else by smoothing."""
    if _units_set_the_flow(waterway, event):
        with contextlib.suppress(InputError):
            return at_points(waterway, lowest_swing(waterway, as_rigid(waterway, event)), points)
    return _smoothed(waterway, found, points)


def _sustained(
    waterway: Waterway, event: Transient, found: EventResult, points: Points, lowest: Floats
) -> Floats:
    """The lowest heads that are no passing wave, as far as the event itself goes so low."""
    initial = np.concatenate([found.envelopes[pipe.name]["initial_head_m"] for pipe in waterway.pipes])
    if not waterway.elevations:
        return initial
    return np.asarray(np.minimum(initial, np.maximum(_without_waves(waterway, event, found, points), lowest)))


def _trace(tank: SurgeTank, samples: Columns) -> Columns:
    chambers = [chamber_column(chamber.name) for chamber in tank.design.chambers]
    levels = {column: samples[f"{tank.node}.{column}"] for column in ("level_m", *chambers)}
    columns = {"time_s": samples["time_s"], "foot_head_m": samples[f"{tank.node}.head_m"], **levels}
    return {name: values.copy() for name, values in columns.items()}  # so as not to keep all the others alive


def _heads(waterway: Waterway, found: EventResult) -> tuple[Points, Spans]:
    along = [found.envelopes[pipe.name] for pipe in waterway.pipes]
    points = points_on(waterway, {place: own["distance_m"] for place, own in enumerate(along)})
    return points, Spans(*(np.concatenate([own[column] for own in along]) for column in _HEAD_COLUMNS))


@remembered
def stroke_heads(waterway: Waterway, event: Transient) -> tuple[Points, Spans]:
    """Under imposed flows, during their strokes and until their waves are back."""
    short = replace(event, duration=event.strokes_end + return_time(waterway), cavities=False)
    return _heads(waterway, simulate_event(waterway, short, most_samples=2))


def _as_a_linear_flow(event: Transient, found: EventResult) -> Transient | None:
    """The event with each reaction turbine on rated data passing a flow that goes as its opening, if one closes."""
    flows = {}
    for name in set(event.understated) - dict(event.flows).keys():
        law = event.opening_of(name)
        first_opening = law[0][1]
        if min(opening for _, opening in law) < first_opening:
            laws = [
                np.array(each).T for each in (law, *([relief_law(law, event.relief)] if event.relief else []))
            ]
            times = np.unique(np.concatenate([each[0] for each in laws]))
            openings = np.sum([np.interp(times, *each) for each in laws], axis=0)
            first_flow = found.samples[f"{name}.flow_m3s"][0]
            flows[name] = tuple(
                zip(times.tolist(), (first_flow * openings / first_opening).tolist(), strict=True)
            )
    if not flows:
        return None
    return replace(
        event,
        flows=(*event.flows, *sorted(flows.items())),
        openings=tuple((name, law) for name, law in event.openings if name not in flows),
        trips=tuple((name, time) for name, time in event.trips if name not in flows),
        time_step=None,
    )


def _as_run(waterway: Waterway, case: LoadCase, event: Transient, found: EventResult) -> Run:
    basins = np.concatenate([np.empty((0, 4)), *(found.tanks[node].basins for node in waterway.tank_nodes)])
    off_the_grid = found.machines if event.motor_start else dict(event.trips)
    points, heads = _heads(waterway, found)
    return Run(
        case=case,
        surroundings=event.surroundings,
        points=points,
        heads=heads,
        sustained=_sustained(waterway, event, found, points, heads.lowest),
        traces={tank.node: _trace(tank, found.samples) for tank in waterway.tanks},
        shed=flow_shed(unit_flows(waterway, found)),
        levels=Spans(*basins.T),
        overspeeds={name: found.machines[name].overspeed for name in off_the_grid if name in found.machines},
        stroke_key=stroke_key(event),
    )


@remembered
def plotted_run(waterway: Waterway, case: LoadCase, event: Transient) -> Run:
    """The event as it is given."""
    found = remembered_event(waterway, event)
    run = _as_run(waterway, case, event, found)
    if linear := _as_a_linear_flow(event, found):
        points, heads = stroke_heads(waterway, linear)
        return replace(run, as_a_linear_flow=replace(run, points=points, heads=heads, sustained=heads.lowest))
    return run


def _gains_little(before: Run, after: Run) -> bool:
    def extremes(run: Run) -> list[float]:
        return [run.heads.highest.max(), run.heads.lowest.min(), *run.levels.highest, *run.levels.lowest]

    def speeds(run: Run) -> list[float]:
        return list(run.overspeeds.values())

    same_heads = np.allclose(extremes(before), extremes(after), rtol=0, atol=_SETTLED_M)
    return same_heads and np.allclose(speeds(before), speeds(after), rtol=0, atol=_SETTLED_SPEED)


def _run_on(waterway: Waterway, case: LoadCase, event: Transient) -> Run:
    """Double the duration for as long as something is drifting, or still moving outward at the end."""
    before = None
    for _ in range(_MOST_DOUBLINGS):
        found = simulate_event(waterway, event, _SAMPLES)
        run = _as_run(waterway, case, event, found)
        # A generated run shuts every gate, so that nothing is left to drift.
        drifting = not event.generated and is_drifting(waterway, event, found)
        extremes_have_come = not found.cut_short or (before is not None and _gains_little(before, run))
        if extremes_have_come and not drifting:
            return run
        if before is not None and any(tank.outcome != "ok" for tank in found.tanks.values()):
            return run
        before = run
        # The same grid, so that the two runs can be compared.
        event = replace(event, duration=2 * event.duration, time_step=found.time_step_s)
    reason = f'in "{event.name}" a head, level or speed is still on its way after {event.duration / 2:.0f} s'
    raise refuse(event.key_of("duration_s"), reason)


@remembered
def full_run(waterway: Waterway, case: LoadCase, event: Transient) -> Run:
    """The event with no short cut: long enough, on a fine grid, and with waves in the tunnel."""
    if event.generated:
        run = _run_on(waterway, case, timed(waterway, event))
        return replace(run, second_change_at=second_change_at(waterway, event))
    whole = replace(
        event,
        duration=settling_time(waterway, event),
        time_step=None,
        rigid_tunnel=event.rigid_tunnel and not all(pipe.wave_speed for pipe in waterway.pipes),
        full_grid=False,
        cavities=False,
    )
    if whole.duration > _COARSE_PAST_S:
        whole = replace(whole, time_step=lay_out(waterway, replace(whole, duration=_COARSE_PAST_S)).time_step)
    return _run_on(waterway, case, whole)
