"""The water levels at the corners of a plant's operating range, in which its standard load cases are generated."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from headrace.plant.circuit import Surroundings
from headrace.plant.runs import SecondChange, Transient
from headrace.plant.turbines import peak_flow
from headrace.plant.waterway import Waterway
from headrace.project.open_water import LoadClass
from headrace.project.station import Station

SWITCH = "station.design_events"
RARER: dict[LoadClass, LoadClass] = {
    "normal": "emergency",
    "emergency": "exceptional",
    "exceptional": "exceptional",
}


class Water(NamedTuple):
    """The levels and inflows of a load case, and the most that the units then draw."""

    name: str
    surroundings: Surroundings
    top_share: float  # of the rated flow
    in_flood: bool = False
    is_crossed: bool = False  # one water high and the other low, as for the highest or the lowest head

    def class_of(self, usual: LoadClass) -> LoadClass:
        return RARER[usual] if self.in_flood else usual


def waters(waterway: Waterway, station: Station) -> list[Water]:
    """The reservoirs and the tailwater vary independently. At low level the brooks are dry, and the units may be at full gate."""
    overload = station.overload
    at_low_level = max(overload, peak_flow(station) / station.rated_flow_m3s)
    dry = {node: min(flow, 0.0) for node, flow in waterway.inflows}
    corners = [
        Water("high water", waterway.surroundings("usual", "high"), overload),
        Water("low water", waterway.surroundings("low", "low", inflows=dry), at_low_level),
        Water("flood", waterway.surroundings("high", "high"), overload, in_flood=True),
        Water("highest head", waterway.surroundings("usual", "low"), overload, is_crossed=True),
        Water(
            "lowest head", waterway.surroundings("low", "high", inflows=dry), at_low_level, is_crossed=True
        ),
    ]
    distinct: dict[tuple[Surroundings, float], Water] = {}
    for water in corners:
        distinct.setdefault((water.surroundings, water.top_share), water)
    return list(distinct.values())


def at_rest(waterway: Waterway, name: str, water: Water, friction: float, load_class: LoadClass) -> Transient:
    """A generated run with waves, in which nothing moves yet."""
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
        load_class=water.class_of(load_class),
        cavities=False,  # the design has failed by then, and they cost much
        generated=True,
        follows_station=True,
    )


def at_the_worst_moments(waterway: Waterway, first: Transient, second: SecondChange) -> Iterator[Transient]:
    """Each tank has its own worst moment for a second change, and the pipes under it have another.

    Theirs is sought with the smooth lining alone, which leaves the larger swing.
    """
    if not waterway.tanks:
        yield replace(first, second_change=second)
    for node in waterway.tank_nodes:
        for_the_tank = second._replace(timed_for=node)
        is_alone = len(waterway.tanks) == 1
        name = first.name if is_alone else f"{first.name}, timed for {node}"
        yield replace(first, name=name, second_change=for_the_tank)
        if first.friction == waterway.friction_ends[0]:
            name = f"{first.name}, timed for the pipes" + ("" if is_alone else f" at {node}")
            yield replace(first, name=name, second_change=for_the_tank._replace(for_the_pipes=True))
