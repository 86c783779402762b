"""The load cases that a station's load factors give, and the user's own cases and events."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from headrace.errors import Fault, InputError, refuse
from headrace.plant.circuit import Surroundings
from headrace.plant.parts import Node, Stage, given_or, node_name
from headrace.plant.rated_unit import rotor_of, units_with_speed
from headrace.plant.runs import Case, FlowChange, Transient
from headrace.plant.schedules import as_straight_pieces
from headrace.plant.turbines import peak_flow
from headrace.plant.waterway import Waterway
from headrace.project.fields import Pairs
from headrace.project.open_water import LoadClass, Run
from headrace.project.station import Control, LoadCase, Station
from headrace.project.transients import EVERY_NODE, Event

_RARER_CASES: dict[str, LoadClass] = {
    "rejection-flood": "emergency",
    "accept-then-reject": "emergency",
    "reject-then-accept": "exceptional",
}


def _generated(
    waterway: Waterway,
    station: Station,
    name: str,
    stage: Stage,
    flows: list[float],
    control: Control = "flow",
) -> Case:
    """A case that goes through these flows: to the second at once, and to a third at the worst moment."""
    changes: list[FlowChange] = []
    for flow in flows[1:]:
        at = None if changes else 0.0
        over = station.acceptance_time_s if flow else station.rejection_time_s
        changes.append(FlowChange(at, over, flow))
    surroundings = tuple(waterway.surroundings(stage, tailwater) for tailwater in waterway.tailwater_stages)
    return Case(
        name=name,
        surroundings=surroundings,
        initial_flow=flows[0],
        changes=tuple(changes),
        control=control,
        full_gate=peak_flow(station),
        load_class=_RARER_CASES.get(name, "normal"),
    )


def load_rise(
    waterway: Waterway, station: Station, name: str, load_factor: float, peak_share: float = 1
) -> Case:
    """The flow goes from its mean to its peak, with the reservoirs at their low levels."""
    peak = peak_share * peak_flow(station)
    return _generated(waterway, station, name, "low", [load_factor * peak, peak], station.control)


def _with_dry_brooks(case: Case) -> Case:
    dry = (
        replace(each, inflows=tuple(min(flow, 0.0) for flow in each.inflows)) for each in case.surroundings
    )
    return replace(case, name=f"{case.name}-no-inflow", surroundings=tuple(dry))


def generated_cases(waterway: Waterway, station: Station | None) -> tuple[Case, ...]:
    """Enomoto's (1936) cases, a rejection at low level, and those that a flood, a brook or the station asks for."""
    if station is None or (station.load_factor_wet is None and station.load_factor_dry is None):
        return ()
    wet, dry = station.load_factor_wet, station.load_factor_dry
    rated, peak = station.rated_flow_m3s, peak_flow(station)
    rises = []
    if dry is not None:
        rises.append(load_rise(waterway, station, "acceptance-dry", dry, station.dry_peak_share))
    if wet is not None:
        rises.append(load_rise(waterway, station, "acceptance-wet", wet))
    rejection_low = _generated(waterway, station, "rejection-low", "low", [peak, 0.0])
    cases = [_generated(waterway, station, "rejection", "usual", [rated, 0.0]), *rises, rejection_low]
    if any(water.high_level > water.level for water in waterway.waters if water.upstream):
        cases.append(_generated(waterway, station, "rejection-flood", "high", [rated, 0.0]))
    if any(flow > 0 for _, flow in waterway.inflows):
        cases += [_with_dry_brooks(rises[0]), _with_dry_brooks(rejection_low)]
    if station.combined_cases:
        mean = rated * given_or(dry, wet or 0.0)
        cases.append(_generated(waterway, station, "accept-then-reject", "usual", [mean, rated, 0.0]))
        cases.append(
            _generated(waterway, station, "reject-then-accept", "low", [peak, 0.0, peak / station.units])
        )
    return tuple(cases)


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
    )
