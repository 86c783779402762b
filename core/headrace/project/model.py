"""The whole project file."""

from collections.abc import Iterator
from typing import Literal

from pydantic import StrictFloat

from headrace.errors import Fault
from headrace.project.connections import Connections
from headrace.project.economics import Economics
from headrace.project.faults import nearest
from headrace.project.fields import LEVEL_RANGE_M, Meta, Name, Section, about, number, repeat_faults
from headrace.project.station import LoadCase, Station
from headrace.project.studies import Limits, Sizing, Taper, Uncertainty
from headrace.project.tank import Siphon, Tank
from headrace.project.transients import EVERY_NODE, Event, Machine, Nozzle, Valve
from headrace.project.water import River, WaterLoad
from headrace.project.waterway import FrictionRange, Pipe, Reservoir, Tailwater

FORMAT = 1


class Project(Section):
    """One plant. A section is needed only by the analyses that use it."""

    __slots__ = ("_hash",)  # a project keys many caches; a slot, since copies must not inherit it

    format: Literal[1] = about("Format", "Version of the file format.")
    name: Name = about("Plant name", "Heads every page and report.", "Unnamed plant")
    notes: str = about("Notes", "Sources and assumptions, in your words.", "", max_length=10_000, strict=True)
    gravity_m_s2: float = number("Gravity", "m/s²", "Acceleration of free fall.", 9, 11, 9.81)
    dead_ends: tuple[Name, ...] = about("Dead ends", "Nodes where a pipe is closed off.", ())
    elevations_m: dict[Name, StrictFloat] = about(
        "Elevations", "Of the pipes' centre line at a node.", {}, meta=Meta("m")
    )
    reservoir: Reservoir = about("Reservoir", "The upper water level.")
    tailwater: Tailwater = about("Tailwater", "The lower water level.")
    pipes: tuple[Pipe, ...] = about("Pipes", "Tunnels and penstocks.", min_length=1, max_length=200)
    friction_range: FrictionRange | None = about("Friction range", "Run every case smooth and rough.", None)
    station: Station | None = about("Station", "The turbines and their loads.", None)
    tank: Tank | None = about("Surge tank", 'The tank at the node "tank".', None)
    tailrace_tank: Tank | None = about("Tailrace tank", 'The tank at the node "tailrace_tank".', None)
    siphon: Siphon | None = about(
        "Siphon spillway", "Takes the reservoir's place in a run-of-river plant.", None
    )
    load_cases: tuple[LoadCase, ...] = about(
        "Load cases", "Your own, beside those generated.", (), max_length=100
    )
    taper: Taper | None = about("Taper study", "The uniform tank to compare with, and the rule.", None)
    limits: Limits | None = about("Limits", "What the design must keep.", None)
    sizing: Sizing | None = about("Sizing", "Bounds and rates for the smallest tank.", None)
    uncertainty: Uncertainty | None = about("Uncertainty", "Spreads of the inputs.", None)
    economics: Economics | None = about("Economics", "Prices and loads for sizing a conduit.", None)
    river: River | None = about(
        "River record", "Flows that give the yearly load factor and the cube factor.", None
    )
    water_load: WaterLoad | None = about(
        "Load curves", "A day's electric load, which gives the water load factors.", None
    )
    nozzles: tuple[Nozzle, ...] = about("Nozzles", "Outlets to the air.", (), max_length=50)
    valves: tuple[Valve, ...] = about("Valves", "Valves in the line.", (), max_length=50)
    machines: tuple[Machine, ...] = about("Machines", "Turbines and pumps with curves.", (), max_length=20)
    events: tuple[Event, ...] = about("Events", "Water hammer runs.", (), max_length=50)

    def __hash__(self) -> int:
        if (known := getattr(self, "_hash", None)) is None:
            known = hash(tuple(value for value in self.__dict__.values() if not isinstance(value, dict)))
            object.__setattr__(self, "_hash", known)
        return known

    @property
    def nodes(self) -> list[str]:
        """Every node, in the order in which the pipes name them."""
        return list(dict.fromkeys(node for pipe in self.pipes for node in (pipe.start, pipe.end)))

    @property
    def in_line(self) -> list[str]:
        """The names of the valves and machines, which have an inlet and an outlet side."""
        return [valve.name for valve in self.valves] + [machine.name for machine in self.machines]

    @property
    def devices(self) -> list[str]:
        """The names of the nozzles, valves and machines."""
        return [device.name for device in self.nozzles] + self.in_line

    @property
    def tanks(self) -> dict[str, Tank]:
        """The tanks that the plant has, by node."""
        return {node: tank for node in ("tank", "tailrace_tank") if (tank := getattr(self, node))}

    def faults(self) -> Iterator[Fault]:
        yield from Connections.model_validate(self).faults()
        yield from self._level_faults()
        yield from repeat_faults("load_cases", [case.name for case in self.load_cases])
        yield from repeat_faults("events", [event.name for event in self.events])
        yield from self._event_faults()
        pipes = [pipe.name for pipe in self.pipes]
        if self.economics and (conduit := self.economics.conduit) not in pipes:
            yield Fault("economics.conduit", f'no pipe is named "{conduit}"' + nearest(conduit, pipes))

    def _level_faults(self) -> Iterator[Fault]:
        levels = {f"reservoir.{key}": value for key, value in self.reservoir}
        for index, case in enumerate(self.load_cases):
            levels[f"load_cases.{index}.reservoir_level_m"] = case.reservoir_level_m
        for index, event in enumerate(self.events):
            levels[f"events.{index}.reservoir_level_m"] = event.reservoir_level_m
        for key, value in levels.items():
            if value is not None and value <= self.tailwater.level_m:
                yield Fault(key, f"must be above the tailwater, {self.tailwater.level_m:g} m")
        for node, value in self.elevations_m.items():
            if not LEVEL_RANGE_M[0] <= value <= LEVEL_RANGE_M[1]:
                yield Fault(f"elevations_m.{node}", "must be from {:g} to {:g} m".format(*LEVEL_RANGE_M))

    def _event_faults(self) -> Iterator[Fault]:
        machines = [machine.name for machine in self.machines]
        movable = self.devices + ["station"] * ("station" in self.nodes)
        for index, event in enumerate(self.events):
            for node in event.openings:
                if node not in (*movable, EVERY_NODE):
                    reason = f'"{node}" is no nozzle, valve, machine or station' + nearest(node, movable)
                    yield Fault(f"events.{index}.openings.{node}", reason)
            for node in event.trips:
                if node not in machines:
                    yield Fault(
                        f"events.{index}.trips.{node}", f'"{node}" is no machine' + nearest(node, machines)
                    )
