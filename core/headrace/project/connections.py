"""Checking that the pipes make one waterway."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from headrace.errors import Fault
from headrace.project.faults import nearest
from headrace.project.fields import repeat_faults

BUILT_IN_NODES = ("reservoir", "tank", "station", "tailrace_tank", "tailwater")


def reachable(start: Hashable, links: Iterable[tuple[Hashable, Hashable]]) -> set[Hashable]:
    """The nodes that links join to this one, whichever way they point."""
    neighbours: dict[Hashable, list[Hashable]] = {}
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


class Connections(BaseModel):
    """A project's names alone, so that they can be checked even while its numbers are wrong."""

    model_config = ConfigDict(from_attributes=True, defer_build=True)

    pipes: tuple[_Link, ...]
    nozzles: tuple[_Named, ...] = ()
    valves: tuple[_Named, ...] = ()
    machines: tuple[_Named, ...] = ()
    dead_ends: tuple[str, ...] = ()
    elevations_m: Mapping[str, Any] = {}
    tank: Any = None
    tailrace_tank: Any = None

    def faults(self) -> Iterator[Fault]:
        yield from repeat_faults("pipes", [pipe.name for pipe in self.pipes])
        ends = Counter(node for pipe in self.pipes for node in (pipe.start, pipe.end))
        devices = {device.name for device in (*self.nozzles, *self.valves, *self.machines)}
        loose = list(self._loose_ends(ends, {*BUILT_IN_NODES, *devices}))
        yield from loose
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
        taken = set(BUILT_IN_NODES)
        inlets, outlets = {pipe.end for pipe in self.pipes}, {pipe.start for pipe in self.pipes}
        for group in ("nozzles", "valves", "machines"):
            for index, device in enumerate(getattr(self, group)):
                key, name = f"{group}.{index}.name", device.name
                if name in taken:
                    yield Fault(key, f'"{name}" already names another node')
                elif name not in ends:
                    yield Fault(key, f'"{name}" is unconnected: no pipe reaches it' + nearest(name, ends))
                elif group != "nozzles" and not (name in inlets and name in outlets):
                    yield Fault(key, f'"{name}" needs a pipe that ends at it and a pipe that starts from it')
                taken.add(name)

    def _island_faults(self, ends: Counter[str]) -> Iterator[Fault]:
        if "reservoir" not in ends:
            yield Fault("pipes", 'no pipe starts from "reservoir"')
            return
        joined = reachable("reservoir", ((pipe.start, pipe.end) for pipe in self.pipes))
        for index, pipe in enumerate(self.pipes):
            if pipe.start not in joined:
                yield Fault(
                    f"pipes.{index}.from", f'"{pipe.start}" is unconnected: no path leads to the reservoir'
                )
        for node in ("tank", "tailrace_tank"):
            if getattr(self, node) is not None and node not in ends:
                yield Fault(node, f'is unconnected: no pipe goes to or from "{node}"')
