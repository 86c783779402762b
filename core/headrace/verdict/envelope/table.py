"""The table that a surge study ends with: node by run, highest and lowest."""

from collections.abc import Mapping
from dataclasses import dataclass

from headrace.plant.parts import Node, Outlet
from headrace.project.open_water import LoadClass
from headrace.solvers.runs import RunKind
from headrace.verdict.envelope.model import Envelope, Extreme


@dataclass(frozen=True)
class Reach:
    """The highest and lowest head at a node, or level in a tank, with the runs and times that govern."""

    highest_m: float
    highest_run: str
    highest_at_s: float
    lowest_m: float
    lowest_run: str
    lowest_at_s: float


@dataclass(frozen=True)
class Reaches:
    """The levels in the tanks, and the heads at the nodes. A unit's other side is "NAME, outlet"."""

    tanks: Mapping[str, Reach]
    nodes: Mapping[str, Reach]


@dataclass(frozen=True)
class RunReaches(Reaches):
    """The same in one run."""

    kind: RunKind
    load_class: LoadClass


def _reach(highest: Extreme, lowest: Extreme) -> Reach:
    return Reach(highest.value, highest.run.name, highest.at, lowest.value, lowest.run.name, lowest.at)


def _label(node: Node) -> str:
    return f"{node.name}, outlet" if isinstance(node, Outlet) else node


def reaches(envelope: Envelope) -> Reaches:
    """Over all the runs of an envelope."""
    tanks = {
        node: _reach(envelope.tank_level("highest", node), envelope.tank_level("lowest", node))
        for node in envelope.waterway.tank_nodes
    }
    nodes = {}
    for node in envelope.nodes:
        here = envelope.at_node(node)
        highest = envelope.head("highest", points=here)
        lowest = envelope.head("lowest", points=here)
        if highest and lowest:
            nodes[_label(node)] = _reach(highest, lowest)
    return Reaches(tanks, nodes)


def reaches_by_run(envelope: Envelope) -> dict[str, RunReaches]:
    """For each name of a run. An event that shares a load case's name is "NAME (event)"."""
    table: dict[str, RunReaches] = {}
    for name, kind in dict.fromkeys((run.name, run.kind) for run in envelope.runs):
        runs = [run for run in envelope.runs if (run.name, run.kind) == (name, kind)]
        own = reaches(Envelope(envelope.waterway, runs))
        label = f"{name} ({kind})" if name in table else name
        table[label] = RunReaches(own.tanks, own.nodes, kind, runs[0].load_class)
    return table
