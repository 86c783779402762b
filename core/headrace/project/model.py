"""The whole project file."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal

from pydantic import StrictFloat, StringConstraints, ValidationError

from headrace.errors import Fault, refuse
from headrace.messages import Message, Quantity
from headrace.project.connections import (
    HEADRACE_TANK,
    RESERVOIR,
    SHORT_FORM_TANKS,
    STATION,
    TAILRACE_TANK,
    TAILWATER,
    Connections,
)
from headrace.project.economics import Economics
from headrace.project.faults import as_input_error, nearest, validated
from headrace.project.fields import (
    FLOW,
    LEVEL,
    Flow,
    Level,
    Name,
    Section,
    about,
    level_fault,
    number,
    repeat_faults,
)
from headrace.project.governor import Governor
from headrace.project.limits import Limits
from headrace.project.measurements import Fit, Measurement
from headrace.project.open_water import Reservoir, Run, Tailwater
from headrace.project.paths import with_values_in
from headrace.project.station import LoadCase, Station
from headrace.project.studies import Sizing, Taper, Uncertainty
from headrace.project.tank import Siphon, Tank
from headrace.project.transients import EVERY_NODE, Event, Machine, Nozzle, Valve
from headrace.project.water import River, WaterLoad
from headrace.project.waterway import SURVEY_TOLERANCE, FrictionRange, Pipe

FORMAT = 1
LONGEST_TABLE_NOTE = 2000


class Project(Section):
    """One plant. A section is needed only by the analyses that use it."""

    __slots__ = ("_hash",)  # a project keys many caches; a slot, since copies must not inherit it

    format: Literal[1] = about("Format", "Version of the file format.")
    name: Name = about("Plant name", "Heads every page and report.", "Unnamed plant")
    notes: str = about("Notes", "Sources and assumptions, in your words.", "", max_length=10_000, strict=True)
    gravity_m_s2: float = number("Gravity", "m/s²", "Acceleration of free fall.", 9, 11, 9.81)
    atmosphere_kpa: float | None = number(
        "Air pressure",
        "kPa",
        "At the site. Blank: the standard atmosphere's at each elevation.",
        30,
        130,
        None,
    )
    dead_ends: tuple[Name, ...] = about("Dead ends", "Nodes where a pipe is closed off.", ())
    elevations_m: dict[Name, Level] = about(
        "Elevations", "Of the pipes' centre line at a node.", {}, meta=LEVEL
    )
    inflows_m3s: dict[Name, Flow] = about(
        "Inflows", "A brook at a node. It falls into the tank there, if there is one.", {}, meta=FLOW
    )
    reservoir: Reservoir = about("Reservoir", "The upper water level.")
    reservoirs: dict[Name, Reservoir] = about(
        "Other reservoirs", "Further intakes or outfalls, each at the node of its name.", {}, max_length=20
    )
    tailwater: Tailwater = about("Tailwater", "The lower water level.")
    pipes: tuple[Pipe, ...] = about("Pipes", "Tunnels and penstocks.", min_length=1, max_length=200)
    friction_range: FrictionRange | None = about("Friction range", "Run every case smooth and rough.", None)
    station: Station | None = about("Station", "The turbines and their loads.", None)
    governor: Governor | None = about("Governor", "Holds the units' speed on an isolated grid.", None)
    tank: Tank | None = about("Surge tank", 'The tank at the node "tank".', None)
    tailrace_tank: Tank | None = about("Tailrace tank", 'The tank at the node "tailrace_tank".', None)
    named_tanks: dict[Name, Tank] = about(
        "Tanks", "Any tanks, each at the node of its name.", {}, alias="tanks", max_length=20
    )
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
    economics: Economics | None = about("Economics", "Prices and loads for sizing the conduits.", None)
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
    measurements: tuple[Measurement, ...] = about(
        "Measurements", "Records to lay over runs.", (), max_length=20
    )
    fit: Fit | None = about("Fit", "The inputs to adjust to the measurements.", None)
    node_aliases: dict[Name, Name] = about(
        "Other names of nodes",
        "Such as a deck's number for one. An event's result gives both.",
        {},
        max_length=1000,
    )
    placeholders: dict[Annotated[str, StringConstraints(max_length=500)], StrictFloat] = about(
        "Placeholders",
        "By key, the made-up values that Headrace filled in. An input is a placeholder until its value is changed.",
        {},
        max_length=5000,
    )
    table_notes: dict[Name, Annotated[str, StringConstraints(max_length=LONGEST_TABLE_NOTE)]] = about(
        "Table notes", "By a table's key: what was assumed in reading its file.", {}, max_length=1000
    )

    def __init__(self, /, **keys: Any) -> None:
        """From the keys of a project file. Raises InputError with all that is wrong."""
        try:
            super().__init__(**keys)
        except ValidationError as error:
            raise as_input_error(error, type(self), keys) from None

    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]  # so that files do not pass through it

    def __hash__(self) -> int:
        if (known := getattr(self, "_hash", None)) is None:
            known = super().__hash__()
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
    def movable(self) -> list[str]:
        """The nodes that an event can open and close."""
        return [*self.devices, STATION] if STATION in self.nodes else self.devices

    @property
    def tanks(self) -> dict[str, Tank]:
        """The tanks that the plant has, by node, however they are given."""
        upper = {HEADRACE_TANK: self.tank} if self.tank else {}
        lower = {TAILRACE_TANK: self.tailrace_tank} if self.tailrace_tank else {}
        return upper | self.named_tanks | lower

    @property
    def runs(self) -> dict[str, Run]:
        """The listed load cases and the events, by their keys."""
        cases: dict[str, Run] = {f"load_cases.{index}": case for index, case in enumerate(self.load_cases)}
        return cases | {f"events.{index}": event for index, event in enumerate(self.events)}

    def with_values(self, values: Mapping[str, Any]) -> "Project":
        """A validated copy with the values at some dotted keys changed, and nothing else.

        Parameters
        ----------
        values : mapping
            From a key, such as "tank.shape.k1_per_m" or "pipes.0.length_m", to its value in SI. An item
            of a list may go by its name. None removes a key. Giving an area removes a diameter, and so on.
            Every key is read on the project as it is, so none may lie within another.

        Returns
        -------
        Project

        Examples
        --------
        >>> from headrace import example
        >>> wider = example("enomoto").with_values({"tank.shape.waist_radius_m": 5, "pipes.tunnel.area_m2": 24})
        >>> wider.tank.shape.waist_radius_m, wider.tank.top_level_m, wider.pipes[0].area_m2
        (5.0, 143.0, 24.0)
        """
        return validated(Project, with_values_in(self, values))

    def tank_path(self, node: str) -> tuple[str, ...]:
        """The keys that lead to the tank at a node, or to where a new one would go."""
        if node in SHORT_FORM_TANKS and node not in self.named_tanks:
            return (node,)
        return ("tanks", node)

    def faults(self) -> Iterator[Fault]:
        yield from Connections.model_validate(self).faults()
        yield from self._level_faults()
        yield from self._profile_faults()
        yield from repeat_faults("load_cases", [case.name for case in self.load_cases])
        yield from repeat_faults("events", [event.name for event in self.events])
        yield from repeat_faults("measurements", [measurement.name for measurement in self.measurements])
        for key, run in self.runs.items():
            yield from self._run_faults(key, run)
        for node in self.inflows_m3s:
            yield from self._inner_node_faults(f"inflows_m3s.{node}", node)
        yield from self._event_faults()
        if self.station is None:
            yield from self._station_faults()
        yield from self._price_faults()

    def _price_faults(self) -> Iterator[Fault]:
        if self.economics is None:
            return
        pipes = [pipe.name for pipe in self.pipes]
        named = {"economics.conduit": self.economics.conduit}
        for index, entry in enumerate(self.economics.conduits):
            named[f"economics.conduits.{index}.pipe"] = entry.pipe
        for key, name in named.items():
            if name is not None and name not in pipes:
                yield Fault(key, f'no pipe is named "{name}"' + nearest(name, pipes))

    def _level_faults(self) -> Iterator[Fault]:
        tailwater = max(self.tailwater.levels)
        for key, level in self.reservoir:
            if level is not None and level <= tailwater:
                yield level_fault(f"reservoir.{key}", "must be above the tailwater", tailwater)
        for key, run in self.runs.items():
            reservoir = run.reservoir_level_m
            if reservoir is None:
                reservoir = self.reservoir.full_level_m
            if run.tailwater_level_m is not None:
                if run.tailwater_level_m >= reservoir:
                    yield level_fault(f"{key}.tailwater_level_m", "must be under the reservoir", reservoir)
            elif run.tailwater_schedule:
                if max(level for _, level in run.tailwater_schedule) >= reservoir:
                    yield level_fault(f"{key}.tailwater_schedule", "must stay under the reservoir", reservoir)
            elif run.reservoir_level_m is not None and reservoir <= tailwater:
                yield level_fault(f"{key}.reservoir_level_m", "must be above the tailwater", tailwater)

    def _profile_faults(self) -> Iterator[Fault]:
        for index, pipe in enumerate(self.pipes):
            if not pipe.profile:
                continue
            gaps = {pipe.start: pipe.profile[0][0], pipe.end: pipe.length_m - pipe.profile[-1][0]}
            for node, gap in gaps.items():
                if gap > SURVEY_TOLERANCE * pipe.length_m and node not in self.elevations_m:
                    reason = Message(
                        "stops ",
                        Quantity(gap, "m"),
                        f' short of "{node}"; extend it, or give that node an elevation',
                    )
                    yield Fault(f"pipes.{index}.profile", reason)

    def _run_faults(self, key: str, run: Run) -> Iterator[Fault]:
        for name in run.levels_m:
            if name in self.reservoirs:
                continue
            advice = nearest(name, self.reservoirs)
            if name == RESERVOIR:
                advice = "; give its level as reservoir_level_m"
            yield Fault(f"{key}.levels_m.{name}", f'"{name}" is not among the other reservoirs{advice}')
        for name in run.inflows_m3s:
            yield from self._inner_node_faults(f"{key}.inflows_m3s.{name}", name)

    def _inner_node_faults(self, key: str, name: str) -> Iterator[Fault]:
        if name not in self.nodes:
            yield Fault(key, f'no pipe reaches "{name}"' + nearest(name, self.nodes))
        elif name in (RESERVOIR, TAILWATER, *self.reservoirs):
            yield Fault(key, f'"{name}" is open water, whose level no flow moves')

    def _event_faults(self) -> Iterator[Fault]:
        movable = self.movable
        machines = movable if self.station else [machine.name for machine in self.machines]
        waters = (RESERVOIR, TAILWATER, *self.reservoirs)
        for index, event in enumerate(self.events):
            for node in event.openings:
                if node not in (*movable, EVERY_NODE):
                    reason = f'"{node}" is no nozzle, valve, machine or station' + nearest(node, movable)
                    yield Fault(f"events.{index}.openings.{node}", reason)
            for node in event.flows_m3s:
                yield from self._inner_node_faults(f"events.{index}.flows_m3s.{node}", node)
            for node in event.level_schedules_m:
                if node not in waters:
                    yield Fault(
                        f"events.{index}.level_schedules_m.{node}",
                        f'"{node}" is no open water' + nearest(node, waters),
                    )
            for node in event.trips:
                if node not in machines:
                    reason = f'"{node}" is no machine, and no unit of a [station]' + nearest(node, machines)
                    yield Fault(f"events.{index}.trips.{node}", reason)

    def _station_faults(self) -> Iterator[Fault]:
        """Blanks and words that would follow a station, in a plant that has none."""
        blank = "is missing; give it, or a [station] to take it from"
        flows = {f"nozzles.{index}": nozzle.flow_m3s for index, nozzle in enumerate(self.nozzles)}
        flows |= {f"valves.{index}": valve.flow_m3s for index, valve in enumerate(self.valves)}
        yield from (Fault(f"{key}.flow_m3s", blank) for key, flow in flows.items() if flow is None)
        for index, machine in enumerate(self.machines):
            key = "runner_diameter_m" if machine.suter is None else "rated_flow_m3s"
            if getattr(machine, key) is None:
                yield Fault(f"machines.{index}.{key}", blank)
        following = "follows the station, so it needs a [station]"
        for index, event in enumerate(self.events):
            if event.stroke:
                yield Fault(f"events.{index}.stroke", following)
        for index, case in enumerate(self.load_cases):
            values = {"initial_flow_m3s": case.initial_flow_m3s}
            for place, step in enumerate(case.steps):
                values[f"steps.{place}.to_flow_m3s"] = step.to_flow_m3s
                if step.over_s == "station":
                    yield Fault(f"load_cases.{index}.steps.{place}.over_s", following)
            for key, value in values.items():
                if isinstance(value, str):
                    yield Fault(f"load_cases.{index}.{key}", following)


def required_project(given: object) -> Project:
    """Refuses a path or a dict, which a script may well pass in its place."""
    if not isinstance(given, Project):
        raise refuse(
            "project", f"must be a Project, not a {type(given).__name__}; headrace.load reads one from a file"
        )
    return given
