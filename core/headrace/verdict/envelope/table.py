"""The table that a surge study ends with: node by run, highest and lowest."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

from headrace.plant.load_case import SolverKind
from headrace.plant.parts import Node, Outlet
from headrace.project.open_water import LoadClass
from headrace.verdict.envelope.model import Envelope, Extreme

RunKind: TypeAlias = Literal["steady", "load case", "event"]
_KINDS: dict[SolverKind, RunKind] = {"steady": "steady", "rigid": "load case", "elastic": "event"}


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
    """The levels and heads in one load case. Its `kind` tells the solver: an "event" has waves."""

    kind: RunKind
    load_class: LoadClass
    number: str  # by class, as N1, E2 or X1


def _reach(highest: Extreme, lowest: Extreme) -> Reach:
    return Reach(highest.value, highest.case.name, highest.at, lowest.value, lowest.case.name, lowest.at)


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
    """For each load case, by its name. An event that shares another's name is "NAME (event)"."""
    table: dict[str, RunReaches] = {}
    for case, own in envelope.by_case.items():
        kind = _KINDS[case.solver]
        found = reaches(own)
        name = f"{case.name} ({kind})" if case.name in table else case.name
        table[name] = RunReaches(found.tanks, found.nodes, kind, case.load_class, case.number)
    return table
