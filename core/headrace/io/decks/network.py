"""A deck's elements as they are laid, with the links of no length taken out."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from headrace.errors import Fault, InputError, refuse
from headrace.io.decks.model import Boundary, Conduit, Deck, Element, Placing, SurgeTank
from headrace.io.decks.words import MOST_FAULTS, at_line, shown
from headrace.io.records.units import FOOT

_LONGEST_STUB_M = 5.0


@dataclass
class Link:
    placing: Placing
    conduit: Conduit
    start: str
    end: str

    @property
    def losses(self) -> tuple[float, float]:
        """In velocity heads, from its start to its end and back."""
        each = self.conduit.losses
        return sum(loss.forward for loss in each), sum(loss.reverse for loss in each)


class Standing(NamedTuple):
    """A tank, a reservoir or an imposed flow at a node."""

    placing: Placing
    element: SurgeTank | Boundary


class Throttle(NamedTuple):
    """The dummy or stub between a tank and the waterway."""

    link: Link
    leads_in: bool  # whether it is laid toward the tank


@dataclass
class Network:
    """Nodes go by the deck's numbers. `merged` leads from one that has been taken out to the one that stays."""

    scale: float  # metres in the deck's unit of length
    links: list[Link] = field(default_factory=list)
    standing: dict[str, Standing] = field(default_factory=dict)
    throttles: dict[str, Throttle] = field(default_factory=dict)  # by junction
    merged: dict[str, str] = field(default_factory=dict)

    def links_at(self, node: str) -> list[Link]:
        return [link for link in self.links if node in (link.start, link.end)]

    def merge(self, gone: str, kept: str) -> None:
        for link in self.links:
            if link.start == gone:
                link.start = kept
            if link.end == gone:
                link.end = kept
        if gone in self.standing:
            self.standing[kept] = self.standing.pop(gone)
        for node, into in self.merged.items():
            if into == gone:
                self.merged[node] = kept
        self.merged[gone] = kept


def _refuse_misplaced(placing: Placing, element: Element | None, network: Network) -> None:
    name = shown(placing.id)
    if element is None:
        raise at_line(placing.line, f"{name} is laid, but no command defines it")
    if isinstance(element, Conduit) != (len(placing.nodes) == 2):
        raise at_line(placing.line, f"{name} needs {'LINK' if isinstance(element, Conduit) else 'AT'}")
    if len(set(placing.nodes)) < len(placing.nodes):
        raise at_line(placing.line, f"{name} starts and ends at one node")
    if len(placing.nodes) == 1 and (other := network.standing.get(placing.nodes[0])):
        raise at_line(placing.line, f"{name} stands at the same node as {shown(other.placing.id)}")


def _laid(deck: Deck) -> Network:
    network = Network(scale=1.0 if deck.is_metric else FOOT)
    faults: list[Fault] = []
    for placing in deck.placings:
        element = deck.elements.get(placing.id)
        try:
            _refuse_misplaced(placing, element, network)
        except InputError as error:
            faults += error.faults
            continue
        if isinstance(element, Conduit):
            network.links.append(Link(placing, element, *placing.nodes))
        elif element:
            network.standing[placing.nodes[0]] = Standing(placing, element)
    if not faults:
        for node, (placing, _) in network.standing.items():
            if not network.links_at(node):
                faults += at_line(
                    placing.line, f"no conduit reaches {shown(placing.id)} at node {node}"
                ).faults
    if faults:
        raise InputError(faults[:MOST_FAULTS])
    if not network.links:
        raise refuse("SYSTEM", "lays no conduit; a deck needs ELEM id LINK a b")
    return network


def _merge_plain_dummies(network: Network) -> None:
    """A link with no length and no loss makes one node of two, unless something stands at both."""
    for link in list(network.links):
        both_taken = link.start in network.standing and link.end in network.standing
        if link.conduit.is_dummy and not any(link.losses) and not both_taken:
            network.links.remove(link)
            if link.start == link.end:
                continue
            if link.start in network.standing:
                network.merge(gone=link.start, kept=link.end)
            else:
                network.merge(gone=link.end, kept=link.start)


def _find_throttles(network: Network) -> None:
    """A tank at the end of a dummy or a stub moves to the junction, with that link as its throttle."""
    for node, (_, element) in list(network.standing.items()):
        links = network.links_at(node)
        if not isinstance(element, SurgeTank) or len(links) != 1:
            continue
        link = links[0]
        conduit = link.conduit
        junction = link.start if link.end == node else link.end
        is_short = conduit.is_dummy or network.scale * (conduit.length or math.inf) <= _LONGEST_STUB_M
        is_transition = len(conduit.areas) > 1
        is_free_junction = junction not in network.standing and len(network.links_at(junction)) > 1
        if is_short and not is_transition and is_free_junction:
            network.links.remove(link)
            network.throttles[junction] = Throttle(link, leads_in=link.end == node)
            network.standing[junction] = network.standing.pop(node)


def network_of(deck: Deck) -> Network:
    network = _laid(deck)
    _merge_plain_dummies(network)
    _find_throttles(network)
    for link in network.links:
        if link.start == link.end:
            raise at_line(link.placing.line, f"{shown(link.placing.id)} is bypassed by a dummy with no loss")
    return network
