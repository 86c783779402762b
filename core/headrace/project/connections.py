"""Checking that the pipes make one waterway."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any, TypeVar

from pydantic import AliasChoices, BaseModel, ConfigDict, Field

from headrace.errors import Fault
from headrace.project.faults import nearest
from headrace.project.fields import repeat_faults

RESERVOIR, STATION, TAILWATER = "reservoir", "station", "tailwater"
HEADRACE_TANK, TAILRACE_TANK = "tank", "tailrace_tank"
SHORT_FORM_TANKS = (HEADRACE_TANK, TAILRACE_TANK)
BUILT_IN_NODES = (RESERVOIR, STATION, TAILWATER, *SHORT_FORM_TANKS)

AnyNode = TypeVar("AnyNode", bound=Hashable)


def reachable(start: AnyNode, links: Iterable[tuple[AnyNode, AnyNode]]) -> set[AnyNode]:
    """The nodes that links join to this one, whichever way they point."""
    neighbours: dict[AnyNode, list[AnyNode]] = {}
    for one, other in links:
        neighbours.setdefault(one, []).append(other)
        neighbours.setdefault(other, []).append(one)
    found, waiting = {start}, [start]
    while waiting:
        fresh = set(neighbours.get(waiting.pop(), ())) - found
        found |= fresh
        waiting += fresh
    return found


class _Named(BaseModel):
    model_config = ConfigDict(from_attributes=True, validate_by_name=True, defer_build=True)
    name: str


class _Link(_Named):
    start: str = Field(alias="from")
    end: str = Field(alias="to")


class _Event(BaseModel):
    model_config = ConfigDict(from_attributes=True, defer_build=True)
    flows_m3s: Mapping[str, Any] = {}


class Connections(BaseModel):
    """A project's names alone, so that they can be checked even while its numbers are wrong."""

    model_config = ConfigDict(from_attributes=True, defer_build=True)

    pipes: tuple[_Link, ...]
    nozzles: tuple[_Named, ...] = ()
    valves: tuple[_Named, ...] = ()
    machines: tuple[_Named, ...] = ()
    dead_ends: tuple[str, ...] = ()
    elevations_m: Mapping[str, Any] = {}
    inflows_m3s: Mapping[str, Any] = {}
    reservoirs: Mapping[str, Any] = {}
    events: tuple[_Event, ...] = ()
    named_tanks: Mapping[str, Any] = Field(default={}, validation_alias=AliasChoices("named_tanks", "tanks"))
    tank: Any = None
    tailrace_tank: Any = None

    def faults(self) -> Iterator[Fault]:
        yield from repeat_faults("pipes", [pipe.name for pipe in self.pipes])
        ends = Counter(node for pipe in self.pipes for node in (pipe.start, pipe.end))
        devices = {device.name for device in (*self.nozzles, *self.valves, *self.machines)}
        imposed = {node for event in self.events for node in event.flows_m3s}
        known = {*BUILT_IN_NODES, *devices, *self.named_tanks, *self.reservoirs, *self.inflows_m3s, *imposed}
        loose = list(self._loose_ends(ends, known))
        yield from loose
        yield from self._surface_faults(ends)
        yield from self._device_faults(ends)
        for key, names in (("dead_ends", self.dead_ends), ("elevations_m", self.elevations_m)):
            for name in names:
                if name not in ends and not loose and name not in BUILT_IN_NODES:
                    where = key if key == "dead_ends" else f"{key}.{name}"
                    yield Fault(where, f'no pipe reaches "{name}"' + nearest(name, ends))
        if not loose:
            yield from self._island_faults(ends)

    def _loose_ends(self, ends: Counter[str], known: set[str]) -> Iterator[Fault]:
        for index, pipe in enumerate(self.pipes):
            for key, node in (("from", pipe.start), ("to", pipe.end)):
                if ends[node] == 1 and node not in known and node not in self.dead_ends:
                    hint = nearest(node, sorted((known | set(ends)) - {node}))
                    reason = (
                        f'"{node}" leads nowhere: no other pipe reaches it, and dead_ends does not list it'
                    )
                    yield Fault(f"pipes.{index}.{key}", reason + hint)

    def _device_faults(self, ends: Counter[str]) -> Iterator[Fault]:
        taken = {*BUILT_IN_NODES, *self.reservoirs}
        inlets = {pipe.end for pipe in self.pipes}
        outlets = {pipe.start for pipe in self.pipes}
        is_tailrace_alone = RESERVOIR not in ends  # then its units have no pipe above them
        for group in ("nozzles", "valves", "machines"):
            for index, device in enumerate(getattr(self, group)):
                key = f"{group}.{index}.name"
                name = device.name
                has_both_sides = name in outlets and (name in inlets or is_tailrace_alone)
                if name in taken:
                    yield Fault(key, f'"{name}" already names another node')
                elif name not in ends:
                    yield Fault(key, f'"{name}" is unconnected: no pipe reaches it' + nearest(name, ends))
                elif group != "nozzles" and not has_both_sides:
                    yield Fault(key, f'"{name}" needs a pipe that ends at it and a pipe that starts from it')
                taken.add(name)

    def _surface_faults(self, ends: Counter[str]) -> Iterator[Fault]:
        tanks = {node: node for node in SHORT_FORM_TANKS if getattr(self, node) is not None}
        for node in self.named_tanks:
            if node in tanks:
                yield Fault(f"tanks.{node}", f"is the same tank as [{node}]; give only one of them")
            elif node in (RESERVOIR, TAILWATER, *self.reservoirs):
                yield Fault(f"tanks.{node}", f'"{node}" is open water; a tank needs a node of its own')
        for node in self.reservoirs:
            if node in (RESERVOIR, TAILWATER, STATION, *tanks):
                yield Fault(f"reservoirs.{node}", f'"{node}" already names another node')
        keys = tanks | {f"tanks.{node}": node for node in self.named_tanks}
        keys |= {f"reservoirs.{node}": node for node in self.reservoirs}
        for key, node in keys.items():
            if node not in ends:
                yield Fault(key, f'is unconnected: no pipe goes to or from "{node}"' + nearest(node, ends))

    def _island_faults(self, ends: Counter[str]) -> Iterator[Fault]:
        water = RESERVOIR if RESERVOIR in ends else TAILWATER
        units = {STATION, *(device.name for device in (*self.valves, *self.machines))}
        starts_at_unit = any(pipe.start in units for pipe in self.pipes) or STATION in ends
        if water == TAILWATER and not (TAILWATER in ends and starts_at_unit):
            reason = 'no pipe starts from "reservoir"; a tailrace alone must lead from a unit to "tailwater"'
            yield Fault("pipes", reason)
            return
        links = [(pipe.start, pipe.end) for pipe in self.pipes]
        joined = set[str]().union(*(reachable(each, links) for each in (water, *self.reservoirs)))
        for index, pipe in enumerate(self.pipes):
            if pipe.start not in joined:
                yield Fault(
                    f"pipes.{index}.from", f'"{pipe.start}" is unconnected: no path leads to the {water}'
                )
