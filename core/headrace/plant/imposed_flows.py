"""The standard trips and loadings of a surge study, generated from the station and solved with waves."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from headrace.plant.circuit import Surroundings
from headrace.plant.load_case import LoadCase
from headrace.plant.rated_unit import rotor_of, units_with_speed
from headrace.plant.runs import SecondChange, Transient
from headrace.plant.turbines import peak_flow
from headrace.plant.waterway import Waterway
from headrace.project.fields import Pairs
from headrace.project.open_water import LoadClass
from headrace.project.station import Station

SWITCH = "station.design_events"
_RARER: dict[LoadClass, LoadClass] = {"normal": "emergency", "emergency": "exceptional"}


class Stroke(NamedTuple):
    """The units go to a share of their rated flows."""

    to_share: float
    time: float  # s, that each unit takes
    in_turn: bool = False
    one_unit: bool = False  # the largest alone


@dataclass(frozen=True)
class Manoeuvre:
    """What the units do. A second stroke comes at its worst moment."""

    name: str
    title: str
    load_class: LoadClass
    from_share: float
    first: Stroke
    second: Stroke | None = None
    follows_load_factor: bool = False


class _Unit(NamedTuple):
    node: str
    flow: float  # m³/s, rated


class Water(NamedTuple):
    """The levels and inflows in which a manoeuvre is made, and the most that the units then draw."""

    name: str
    surroundings: Surroundings
    top_share: float  # of the rated flow
    in_flood: bool = False


def _waters(waterway: Waterway, station: Station) -> Iterator[Water]:
    """With low water the brooks are dry, and the units may be at full gate."""
    overload = station.overload
    full_gate = peak_flow(station) / station.rated_flow_m3s
    dry = {node: min(flow, 0.0) for node, flow in waterway.inflows}
    full = waterway.surroundings("usual", "high")
    low = waterway.surroundings("low", "low", inflows=dry)
    flood = waterway.surroundings("high", "high")
    yield Water("high water", full, overload)
    if low != full or full_gate > overload:
        yield Water("low water", low, max(overload, full_gate))
    if flood != full:
        yield Water("flood", flood, overload, in_flood=True)


def _units(waterway: Waterway, station: Station) -> list[_Unit]:
    """In the order in which they take their turns. A station that is a single node counts as its equal units."""
    count = station.units if len(waterway.units) == 1 else 1
    units = [_Unit(unit.name, unit.flow / count) for unit in waterway.units for _ in range(count)]
    return sorted(units, key=lambda unit: -unit.flow)


def _manoeuvres(station: Station, water: Water, unit_count: int) -> list[Manoeuvre]:
    top = water.top_share
    idle = station.no_load_flow
    closing, opening = station.rejection_time_s, station.acceptance_time_s
    trip = Stroke(0.0, closing)
    loading = Stroke(top, opening, in_turn=True)
    all_trip = Manoeuvre("all units trip", "trip of all units", "normal", top, trip)
    load_then_trip = Manoeuvre("loading, then a trip", "start-up then trip", "emergency", idle, loading, trip)
    if water.in_flood:
        return [replace(each, load_class=_RARER[each.load_class]) for each in (all_trip, load_then_trip)]
    found = [all_trip]
    if unit_count > 1:
        found.append(
            Manoeuvre("one unit trips", "trip of one unit", "normal", top, trip._replace(one_unit=True))
        )
    factors = [f for f in (station.load_factor_dry, station.load_factor_wet) if f is not None]
    if factors and min(factors) < 1:
        found.append(
            Manoeuvre(
                "load rise",
                "load acceptance",
                "normal",
                min(factors) * top,
                Stroke(top, opening),
                follows_load_factor=True,
            )
        )
    return [
        *found,
        Manoeuvre("loading in turn", "start-up of the units in turn", "normal", idle, loading),
        load_then_trip,
        Manoeuvre(
            "a trip, then loading", "trip then restart", "exceptional", top, Stroke(idle, closing), loading
        ),
    ]


def _imposed_flows(units: list[_Unit], share: float, stroke: Stroke) -> tuple[tuple[str, Pairs], ...]:
    """Each node's flow against time, through one stroke from a share of the rated flow."""
    laws = []
    for node in dict.fromkeys(unit.node for unit in units):
        flows_by_turn = {turn: unit.flow for turn, unit in enumerate(units) if unit.node == node}
        flow = share * sum(flows_by_turn.values())
        rows = [(0.0, flow)]
        if moving := [turn for turn in flows_by_turn if turn == 0 or not stroke.one_unit]:
            first_turn, last_turn = (moving[0], moving[-1]) if stroke.in_turn else (0, 0)
            change = (stroke.to_share - share) * sum(flows_by_turn[turn] for turn in moving)
            rows.append((first_turn * stroke.time, flow))
            rows.append(((last_turn + 1) * stroke.time, max(flow + change, 0.0)))
        laws.append((node, tuple(dict.fromkeys(rows))))
    return tuple(laws)


def _bare(waterway: Waterway, name: str, water: Water, friction: float, load_class: LoadClass) -> Transient:
    """A generated run in which nothing moves yet."""
    ends = waterway.friction_ends
    lining = ""
    if len(ends) > 1:
        lining = ", smooth" if friction == ends[0] else ", rough"
    return Transient(
        name=f"{name} · {water.name}{lining}",
        key=SWITCH,
        surroundings=water.surroundings,
        duration=0.0,
        friction=friction,
        load_class=load_class,
        cavities=False,  # the design has failed by then, and they cost much
        generated=True,
        follows_station=True,
    )


def _with_imposed_flows(waterway: Waterway, station: Station, water: Water) -> Iterator[LoadCase]:
    """Each tank has its own worst moment for a second stroke."""
    units = _units(waterway, station)
    for manoeuvre in _manoeuvres(station, water, len(units)):
        flows = _imposed_flows(units, manoeuvre.from_share, manoeuvre.first)
        for friction in waterway.friction_ends:
            setup = replace(
                _bare(waterway, manoeuvre.name, water, friction, manoeuvre.load_class), flows=flows
            )
            if manoeuvre.second is None:
                yield LoadCase(setup, "generated", manoeuvre.title, manoeuvre.follows_load_factor)
                continue
            later_flows = _imposed_flows(units, manoeuvre.first.to_share, manoeuvre.second)
            nodes: list[str | None] = [*waterway.tank_nodes] or [None]
            for node in nodes:
                name = f"{setup.name}, timed for {node}" if len(waterway.tanks) > 1 else setup.name
                timed = replace(setup, name=name, second_change=SecondChange(later_flows, node))
                yield LoadCase(timed, "generated", manoeuvre.title)


def _on_the_gates(waterway: Waterway, station: Station, water: Water) -> Iterator[LoadCase]:
    """Turbines that have curves, or a typed inertia, also trip and close, which alone gives their overspeed."""
    units = waterway.units
    turning = units_with_speed(waterway, station)
    turbines = [unit for unit in units if unit.name in turning and not (unit.machine and unit.machine.suter)]
    if not turbines:
        return
    by_rated_data = [unit.name for unit in turbines if not unit.machine]

    def closure(name: str) -> Pairs:
        first = water.top_share if name in by_rated_data else 1.0
        return ((station.dead_time_s, first), (station.dead_time_s + station.rejection_time_s, 0.0))

    name = f"trip on the {'gates' if by_rated_data else 'curves'}"
    for friction in waterway.friction_ends:
        setup = replace(
            _bare(waterway, name, water, friction, "emergency" if water.in_flood else "normal"),
            openings=tuple((unit.name, closure(unit.name)) for unit in units),
            trips=tuple((unit.name, 0.0) for unit in turbines),
            mode="generating",
            rotor=rotor_of(waterway, station) if by_rated_data else None,
            relief=station.relief_valve,
        )
        yield LoadCase(setup, "generated", "trip with gate closure")


def design_events(waterway: Waterway, station: Station) -> Iterator[LoadCase]:
    """The manoeuvres with imposed flows, and then the trips in which the gates close."""
    waters = list(_waters(waterway, station))
    for water in waters:
        yield from _with_imposed_flows(waterway, station, water)
    for water in waters:
        yield from _on_the_gates(waterway, station, water)
