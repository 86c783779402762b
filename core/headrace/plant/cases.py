"""The user's own load cases and events, with their blanks filled in."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from headrace.errors import Fault, InputError, refuse
from headrace.plant.circuit import Surroundings
from headrace.plant.parts import Node, Stage, node_name
from headrace.plant.rated_unit import reaction_units_without_curves, rotor_of, units_with_speed
from headrace.plant.runs import Case, FlowChange, Transient
from headrace.plant.schedules import as_straight_pieces
from headrace.plant.turbines import peak_flow
from headrace.plant.waterway import Waterway
from headrace.project.fields import Pairs
from headrace.project.open_water import Run
from headrace.project.station import LoadCase, Station
from headrace.project.transients import EVERY_NODE, Event


def _at_the_start(law: Pairs) -> float:
    times, values = np.array(law).T
    return float(np.interp(0, times, values))


def _surroundings(
    waterway: Waterway, run: Run, tailwater: Stage, scheduled: Mapping[Node, Pairs] = {}
) -> Surroundings:
    levels: dict[Node, float] = dict(run.levels_m.items())
    if run.reservoir_level_m is not None:
        levels[waterway.reservoir.node] = run.reservoir_level_m
    if run.tailwater_level_m is not None:
        levels[waterway.tailwater.node] = run.tailwater_level_m
    if run.tailwater_schedule:
        levels[waterway.tailwater.node] = _at_the_start(run.tailwater_schedule)
    levels |= {node: _at_the_start(law) for node, law in scheduled.items()}
    # An outfall that the run does not name is full, as any other reservoir is.
    levels = {water.node: water.level for water in waterway.waters[2:]} | levels
    found = waterway.surroundings("usual", tailwater, levels, run.inflows_m3s)
    return replace(found, schedule=run.tailwater_schedule) if run.tailwater_schedule else found


def listed_case(waterway: Waterway, station: Station | None, case: LoadCase, key: str) -> Case:
    """One of the user's load cases, with the station's flows and times where it asks for them."""

    def flow_of(value: float | str) -> float:
        if not isinstance(value, str):
            return value
        assert station is not None
        return peak_flow(station) if value == "peak" else station.rated_flow_m3s

    flow = initial_flow = flow_of(case.initial_flow_m3s)
    changes = []
    for step in case.steps:
        before, flow = flow, flow_of(step.to_flow_m3s)
        if isinstance(step.over_s, str):
            assert station is not None
            over = station.acceptance_time_s if abs(flow) > abs(before) else station.rejection_time_s
        else:
            over = step.over_s
        changes.append(FlowChange(None if step.at_s == "worst" else step.at_s, over, flow))
    if faults := list(case.timing_faults([change.over for change in changes])):
        raise InputError(Fault(f"{key}.{fault.key}", fault.reason) for fault in faults)
    surroundings = dict.fromkeys(_surroundings(waterway, case, stage) for stage in waterway.tailwater_stages)
    if case.control == "limited-power" and station is None:
        raise refuse(f"{key}.control", '"limited-power" needs a [station], which gives the flow at full gate')
    return Case(
        name=case.name,
        surroundings=tuple(surroundings),
        initial_flow=initial_flow,
        changes=tuple(changes),
        control=case.control,
        duration=case.duration_s,
        key=key,
        full_gate=peak_flow(station) if station else None,
        load_class=case.load_class,
    )


def _stroke_law(station: Station, stroke: str) -> Pairs:
    """The opening against time, for a full stroke in the station's own time."""
    if stroke == "open":
        return ((0.0, 0.0), (station.acceptance_time_s, 1.0))
    return ((station.dead_time_s, 1.0), (station.dead_time_s + station.rejection_time_s, 0.0))


def listed_event(waterway: Waterway, station: Station | None, event: Event, key: str) -> Transient:
    """One of the user's events. Under a stroke that closes, units with a speed and no law of their own trip at once."""
    openings = dict(event.openings)
    trips = dict(event.trips)
    if event.stroke and station and EVERY_NODE not in openings:
        tripping = units_with_speed(waterway, station) if event.stroke == "close" else []
        for unit in waterway.units:
            if unit.kind == "draw" or unit.name in openings or unit.name in event.flows_m3s:
                continue
            openings[unit.name] = _stroke_law(station, event.stroke)
            if unit.name in tripping:
                trips.setdefault(unit.name, 0.0)
    units = {unit.name: unit for unit in waterway.units}
    for name in trips:
        if name not in units:
            raise refuse(f"{key}.trips.{name}", f'"{name}" is a valve in the line, not a unit')
    curved = as_straight_pieces if event.interpolation == "cubic" else tuple
    waters = {node_name(water.node): water.node for water in waterway.waters}
    level_laws = {waters[name]: curved(law) for name, law in event.level_schedules_m.items()}
    by_rated_data = any(not units[name].machine for name in trips)
    return Transient(
        name=event.name,
        key=key,
        surroundings=_surroundings(waterway, event, "usual", level_laws),
        duration=event.duration_s,
        openings=tuple(openings.items()),
        flows=tuple((node, curved(law)) for node, law in event.flows_m3s.items()),
        levels=tuple(level_laws.items()),
        cavities=event.cavities,
        viscosity=event.viscosity_m2_s if event.unsteady_friction else None,
        trips=tuple(trips.items()),
        mode=event.mode,
        motor_start=event.motor_start_s if event.from_rest else None,
        time_step=event.time_step_s,
        full_grid=event.full_grid,
        rigid_tunnel=event.rigid_tunnel,
        load_class=event.load_class,
        follows_station=bool(event.stroke) and not event.openings,
        rotor=rotor_of(waterway, station) if station and by_rated_data else None,
        relief=station.relief_valve if station else None,
        understated=reaction_units_without_curves(waterway, station),
    )
