"""The standard trips in which the gates close. They give the overspeed, and the ringing that follows a closure."""

import math
from collections.abc import Iterator
from dataclasses import replace

from headrace.plant.load_case import LoadCase
from headrace.plant.machines import can_pump, widest_opening
from headrace.plant.operating_range import RARER, Water, at_rest, at_the_worst_moments
from headrace.plant.parts import Device, Outlet
from headrace.plant.places import return_time
from headrace.plant.rated_unit import reaction_units_without_curves, rotor_of, units_with_speed
from headrace.plant.runs import DelayedTrip, SecondChange, Transient, TripOrder
from headrace.plant.waterway import Waterway
from headrace.project.station import Station

_WORTH_A_CASE = 0.98  # a trip from a larger share of the top opening is no other load case
_SHARES_WITH_A_NECK = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
_LEAST_OPENING = 0.02  # of a start, since no steady state is found behind a shut gate


def is_a_pump(unit: Device) -> bool:
    return unit.machine is not None and unit.machine.suter is not None


class _Trips:
    """Those of one plant, in one water."""

    def __init__(self, waterway: Waterway, station: Station, water: Water) -> None:
        self.waterway = waterway
        self.station = station
        self.water = water
        self.units = [unit for unit in waterway.units if unit.kind != "draw"]
        turning = units_with_speed(waterway, station)
        self.turbines = [unit for unit in self.units if unit.name in turning and not is_a_pump(unit)]
        self.by_rated_data = any(not unit.machine for unit in self.turbines)

    def top_opening(self, unit: Device) -> float:
        """At the overload; on a maker's curves, as far as they reach. A maker's opening of 1 may be full gate."""
        if unit.machine is None:
            return self.water.top_share
        rated_opening = self.station.rated_flow_m3s / sum(each.flow for each in self.waterway.units)
        return min(max(self.water.top_share * rated_opening, 1.0), widest_opening(unit.machine))

    def trip(self, name: str, friction: float, share: float = 1.0) -> Transient:
        """From a share of the top opening. The gates move at the rate that shuts the top one in the closing time."""
        station = self.station
        shut_at = station.dead_time_s + share * station.rejection_time_s
        return replace(
            at_rest(self.waterway, name, self.water, friction, "normal"),
            openings=tuple(
                (unit.name, ((station.dead_time_s, share * self.top_opening(unit)), (shut_at, 0.0)))
                for unit in self.units
            ),
            trips=tuple((unit.name, 0.0) for unit in self.turbines),
            mode="generating",
            rotor=rotor_of(self.waterway, station) if self.by_rated_data else None,
            relief=station.relief_valve,
            understated=reaction_units_without_curves(self.waterway, station),
        )

    def from_full_load(self) -> Iterator[LoadCase]:
        on_curves = self.turbines and not self.by_rated_data
        name = f"trip on the {'curves' if on_curves else 'gates'}"
        ends = self.waterway.friction_ends
        for friction in ends[:1] if self.water.is_crossed else ends:
            yield LoadCase(self.trip(name, friction), "generated", "trip with gate closure")
        if self.station.relief_valve:
            trip = self.trip(f"{name}, relief valve stuck", ends[0])
            stuck = replace(trip, relief=None, load_class=RARER[trip.load_class])
            yield LoadCase(
                stuck, "generated", "gate closure with the relief valve stuck", relief_is_stuck=True
            )

    def from_part_load(self) -> Iterator[LoadCase]:
        """A closure that lasts an odd number of return times 2 L / a leaves the most ringing.

        The shortest is Michaud's case. The longest sets that ringing on the largest surge.
        """
        share_in_a_return = return_time(self.waterway, inlets_only=True) / self.station.rejection_time_s
        if not 1e-6 < share_in_a_return < _WORTH_A_CASE:
            return
        smooth = self.waterway.friction_ends[0]
        yield LoadCase(
            self.trip("trip from part load", smooth, share_in_a_return), "generated", "trip from part load"
        )
        returns = 2 * math.floor((1 / share_in_a_return - 1) / 2) + 1
        if returns > 1 and (self.waterway.tanks or self.turbines) and returns * share_in_a_return < 1:
            trip = self.trip("trip from near full load", smooth, returns * share_in_a_return)
            yield LoadCase(trip, "generated", "trip from near full load")

    def past_a_neck(self) -> Iterator[LoadCase]:
        """A neck lets the waves into the tunnel. No one return time then says which closure rings most."""
        if self.water.in_flood or self.water.is_crossed:
            return
        if any(tank.design.neck for tank in self.waterway.tanks):
            for share in _SHARES_WITH_A_NECK:
                name = f"trip from {100 * share:.0f} % of the top opening"
                yield LoadCase(self.trip(name, self.waterway.friction_ends[0], share), "generated", name)

    def start_before(self, trip: Transient, least_opening: float) -> Transient:
        """The gates open in turn, as far as they stand when that trip begins."""
        stroke_time = self.station.acceptance_time_s
        if len(self.waterway.units) == 1:
            stroke_time *= self.station.units
        starts = []
        for turn, (name, closure) in enumerate(trip.openings):
            top = closure[0][1]
            idle = min(max(least_opening, _LEAST_OPENING), top)
            starts.append((name, ((turn * stroke_time, idle), ((turn + 1) * stroke_time, top))))
        return replace(trip, openings=tuple(starts), trips=())

    def after_a_start(self, trip: Transient, least_opening: float, title: str) -> Iterator[LoadCase]:
        """The trip comes at the worst moment, so that its ringing rides on both surges."""
        if not self.station.acceptance_time_s or not self.waterway.tanks or self.water.is_crossed:
            return
        start = replace(self.start_before(trip, least_opening), load_class=RARER[trip.load_class])
        second = SecondChange(None, openings=trip.openings, trips=trip.trips)
        for setup in at_the_worst_moments(self.waterway, start, second):
            yield LoadCase(setup, "generated", title)

    def soon_after_loading(self) -> Iterator[LoadCase]:
        trip = self.trip("loading, then a trip on the gates", self.waterway.friction_ends[0])
        yield from self.after_a_start(trip, self.station.no_load_flow, "start-up then gate closure")

    def one_after_another(self) -> Iterator[LoadCase]:
        """Turbines with curves bear on each other through a shared conduit. Their draft tubes need a low tailwater."""
        names = [unit.name for unit in self.turbines if unit.machine]
        at_low_tailwater = self.water.surroundings.tailwater_level <= self.waterway.tailwater.low_level
        if len(names) < 2 or self.water.in_flood or not at_low_tailwater:
            return
        orders: list[TripOrder] = [((name, 1),) for name in names]
        if len(names) > 2:
            orders += [tuple((name, turn) for turn, name in enumerate(row)) for row in (names, names[::-1])]
        aims = {
            "the pressure": DelayedTrip(tuple(orders), "pressure"),
            "the speed": DelayedTrip(tuple(orders), "speed"),
        }
        for unit in self.turbines:
            if unit.name in names and isinstance(unit.outlet, Outlet):
                aims[f"the draft tube of {unit.name}"] = DelayedTrip(tuple(orders), unit.outlet)
        for aim, delayed_trip in aims.items():
            trip = self.trip(f"staggered trip, timed for {aim}", self.waterway.friction_ends[0])
            yield LoadCase(
                replace(trip, delayed_trip=delayed_trip), "generated", f"staggered trip, worst for {aim}"
            )

    def power_failure(self, name: str, pumps: list[str]) -> Transient:
        """Any other unit stands shut."""
        station = self.station
        closure = ((station.dead_time_s, 1.0), (station.dead_time_s + station.rejection_time_s, 0.0))
        return replace(
            at_rest(self.waterway, name, self.water, self.waterway.friction_ends[0], "normal"),
            openings=tuple(
                (unit.name, closure if unit.name in pumps else ((0.0, 0.0),)) for unit in self.units
            ),
            trips=tuple((pump, 0.0) for pump in pumps),
            mode="pumping",
        )

    def of_the_pumps(self) -> Iterator[LoadCase]:
        """All that can pump do so, and lose their power."""
        pumps = [unit.name for unit in self.units if unit.machine and can_pump(unit.machine)]
        if not pumps or self.water.in_flood:
            return
        failure = self.power_failure("pumps lose power", pumps)
        yield LoadCase(failure, "generated", "power failure while pumping")
        if self.station.acceptance_time_s:
            start = self.start_before(self.power_failure("pumps start in turn", pumps), 0.0)
            yield LoadCase(start, "generated", "start of the pumps in turn")
        failure = self.power_failure("pumps start, then lose power", pumps)
        yield from self.after_a_start(failure, 0.0, "pump start then power failure")


def trip_cases(waterway: Waterway, station: Station, water: Water) -> Iterator[LoadCase]:
    """None without a closing time."""
    trips = _Trips(waterway, station, water)
    if not station.rejection_time_s:
        return
    if not all(map(is_a_pump, trips.units)):
        yield from trips.from_full_load()
        yield from trips.from_part_load()
        yield from trips.past_a_neck()
        yield from trips.soon_after_loading()
        yield from trips.one_after_another()
    yield from trips.of_the_pumps()
