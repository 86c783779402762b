"""A trip of all the units, for a plant whose own list of load cases has none."""

from dataclasses import replace

from headrace.plant.model import Plant
from headrace.plant.rated_unit import reaction_units_without_curves
from headrace.plant.runs import Transient
from headrace.solvers.elastic.on_curves import rated_points
from headrace.solvers.governor.step import with_wave_speeds
from headrace.solvers.governor.units import Regulated

ADDED_TRIP = "trip of all units at rated load"


def _trips_all_units(plant: Plant, event: Transient, closing_time: float) -> bool:
    def closes(unit: str) -> bool:
        (_, first_opening), (_, last_opening) = event.opening_of(unit)[0], event.opening_of(unit)[-1]
        return unit in dict(event.trips) and first_opening > 0 and last_opening == 0

    takes_that_time = event.follows_station or abs(event.strokes_end - closing_time) <= 0.01 * closing_time
    return (
        takes_that_time
        and event.mode != "pumping"
        and all(closes(unit.name) for unit in plant.waterway.units)
    )


def with_a_trip(plant: Plant, closing_time: float) -> Plant:
    """The plant as it is, if some load case trips all its units and closes them in this time; or else with one that does."""
    events = [case.setup for case in plant.load_cases if isinstance(case.setup, Transient)]
    if any(_trips_all_units(plant, event, closing_time) for event in events):
        return plant
    regulated = Regulated.of(plant)
    waterway, station = with_wave_speeds(regulated.waterway), regulated.station
    shut_at = station.dead_time_s + closing_time
    laws = {
        name: ((station.dead_time_s, point.opening), (shut_at, 0.0))
        for name, point in rated_points(waterway).items()
    }
    trip = Transient(
        name=ADDED_TRIP,
        key="station.rejection_time_s",
        surroundings=waterway.surroundings(),
        duration=0.0,
        openings=tuple(laws.items()),
        trips=tuple((name, 0.0) for name in laws),
        mode="generating",
        cavities=False,
        generated=True,
        follows_station=True,
        rotor=regulated.rotor,
        relief=station.relief_valve,
        understated=reaction_units_without_curves(waterway, station),
    )
    return replace(plant, waterway=waterway, own_cases=(*plant.own_cases, trip))
