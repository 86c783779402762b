"""The standard trips and loadings of a surge study, with the flow imposed at each unit."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from headrace.plant.load_case import LoadCase
from headrace.plant.operating_range import Water, at_rest, at_the_worst_moments
from headrace.plant.runs import Laws, SecondChange
from headrace.plant.waterway import Waterway
from headrace.project.governor import ReliefValve
from headrace.project.open_water import LoadClass
from headrace.project.station import Station


class Stroke(NamedTuple):
    """The units go to a share of their rated flows."""

    to_share: float
    time: float  # s, that each unit takes
    in_turn: bool = False
    one_unit: bool = False  # the largest alone
    relief: ReliefValve | None = None  # which takes a share of what is shut off, and then closes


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


def _units(waterway: Waterway, station: Station) -> list[_Unit]:
    """In the order in which they take their turns. A station that is a single node counts as its equal units."""
    count = station.units if len(waterway.units) == 1 else 1
    units = [_Unit(unit.name, unit.flow / count) for unit in waterway.units for _ in range(count)]
    return sorted(units, key=lambda unit: -unit.flow)


def _manoeuvres(station: Station, water: Water, unit_count: int) -> list[Manoeuvre]:
    """Those that need a time which the station does not give are left out."""
    top = water.top_share
    idle = station.no_load_flow
    trip = Stroke(0.0, station.rejection_time_s, relief=station.relief_valve)
    loading = Stroke(top, station.acceptance_time_s, in_turn=True)
    found = [Manoeuvre("all units trip", "trip of all units", "normal", top, trip)]
    if station.relief_valve:
        stuck = trip._replace(relief=None)
        found.append(
            Manoeuvre(
                "all units trip, relief valve stuck",
                "trip with the relief valve stuck",
                "emergency",
                top,
                stuck,
            )
        )
    if not water.in_flood:
        if unit_count > 1:
            found.append(
                Manoeuvre("one unit trips", "trip of one unit", "normal", top, trip._replace(one_unit=True))
            )
        factors = [f for f in (station.load_factor_dry, station.load_factor_wet) if f is not None]
        if factors and min(factors) < 1:
            rise = loading._replace(in_turn=False)
            found.append(
                Manoeuvre(
                    "load rise",
                    "load acceptance",
                    "normal",
                    min(factors) * top,
                    rise,
                    follows_load_factor=True,
                )
            )
        found.append(Manoeuvre("loading in turn", "start-up of the units in turn", "normal", idle, loading))
    found.append(Manoeuvre("loading, then a trip", "start-up then trip", "emergency", idle, loading, trip))
    if not water.in_flood:
        found.append(
            Manoeuvre(
                "a trip, then loading",
                "trip then restart",
                "exceptional",
                top,
                trip._replace(to_share=idle),
                loading,
            )
        )
    return [each for each in found if each.first.time and (each.second is None or each.second.time)]


def _imposed_flows(units: list[_Unit], share: float, stroke: Stroke) -> Laws:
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
            end = (last_turn + 1) * stroke.time
            if stroke.relief:
                rows.append((end, flow + (1 - stroke.relief.flow_share) * change))
                end += stroke.relief.closing_time_s * min(share - stroke.to_share, 1.0)
            rows.append((end, max(flow + change, 0.0)))
        laws.append((node, tuple(dict.fromkeys(rows))))
    return tuple(laws)


def imposed_flow_cases(waterway: Waterway, station: Station, water: Water) -> Iterator[LoadCase]:
    """An imposed flow keeps the two sides of the units apart.

    So crossed water levels add nothing, unless the larger flow at low level then meets a high tailwater in a tailrace.
    """
    has_tailrace = any(not waterway.is_upstream(pipe.start) for pipe in waterway.pipes)
    if water.is_crossed and not (has_tailrace and water.top_share > station.overload):
        return
    units = _units(waterway, station)
    for manoeuvre in _manoeuvres(station, water, len(units)):
        flows = _imposed_flows(units, manoeuvre.from_share, manoeuvre.first)
        for friction in waterway.friction_ends:
            setup = replace(
                at_rest(waterway, manoeuvre.name, water, friction, manoeuvre.load_class), flows=flows
            )
            if manoeuvre.second is None:
                yield LoadCase(setup, "generated", manoeuvre.title, manoeuvre.follows_load_factor)
                continue
            later_flows = _imposed_flows(units, manoeuvre.first.to_share, manoeuvre.second)
            for timed in at_the_worst_moments(waterway, setup, SecondChange(None, flows=later_flows)):
                yield LoadCase(timed, "generated", manoeuvre.title)
