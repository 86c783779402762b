"""Steady flow in a network of links whose losses go with the square of the flow."""

from collections import deque
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from headrace.errors import refuse
from headrace.results import Floats


class Link(NamedTuple):
    """A conduit between two nodes. Flow from start to end is positive."""

    start: Hashable
    end: Hashable
    resistance: float


class Network:
    """A spanning forest grown from the nodes of fixed head, and one loop for each link left over.

    Solving for loop flows keeps continuity exact and allows links with no friction.
    """

    def __init__(self, links: Sequence[Link], roots: Sequence[Hashable]) -> None:
        self.links = links
        self.resistances = np.array([link.resistance for link in links])
        # For each node reached: its root, and the signed links that lead from the root to it.
        self.root_of = {root: root for root in roots}
        self.paths = {root: np.zeros(len(links)) for root in roots}
        self.chords = self._grow(roots)
        self.loops = np.zeros((len(self.chords), len(links)))
        for loop, index in zip(self.loops, self.chords, strict=True):
            loop += self.paths[links[index].start] - self.paths[links[index].end]
            loop[index] += 1

    def _grow(self, roots: Sequence[Hashable]) -> list[int]:
        touching: dict[Hashable, list[tuple[int, Hashable, int]]] = {}
        for index, link in enumerate(self.links):
            touching.setdefault(link.start, []).append((index, link.end, 1))
            touching.setdefault(link.end, []).append((index, link.start, -1))
        waiting, used, chords = deque(roots), set(), []
        while waiting:
            node = waiting.popleft()
            for index, other, sign in touching.get(node, ()):
                if index in used:
                    continue
                used.add(index)
                if other in self.paths:
                    chords.append(index)
                    continue
                self.root_of[other], self.paths[other] = self.root_of[node], self.paths[node].copy()
                self.paths[other][index] = sign
                waiting.append(other)
        return chords

    def flows(self, root_heads: Mapping[Hashable, float], draws: Mapping[Hashable, float]) -> Floats:
        """The flow in each link, given the roots' heads and the flows drawn out at nodes."""
        flows = np.zeros(len(self.links))
        for node, draw in draws.items():
            flows += draw * self.paths[node]
        if not self.chords:
            return flows
        ends = [(self.root_of[self.links[i].start], self.root_of[self.links[i].end]) for i in self.chords]
        return self._balance(flows, np.array([root_heads[start] - root_heads[end] for start, end in ends]))

    def heads(self, root_heads: Mapping[Hashable, float], flows: Floats) -> dict[Hashable, float]:
        """The head at each node that a root reaches."""
        losses = self.resistances * flows * np.abs(flows)
        return {
            node: root_heads[self.root_of[node]] - float(path @ losses) for node, path in self.paths.items()
        }

    def _balance(self, flows: Floats, drives: Floats) -> Floats:
        """Newton's method on the loop flows."""
        loops, resistances = self.loops, self.resistances
        along = np.abs(loops) @ resistances
        scale = max(np.abs(flows).max(), np.sqrt(np.abs(drives) / np.where(along > 0, along, np.inf)).max())
        tolerance = 1e-13 * (np.abs(drives).max() + resistances @ flows**2)
        for attempt in range(200):
            misfit = drives - loops @ (resistances * flows * np.abs(flows))
            if np.abs(misfit).max() <= tolerance:
                return flows
            # The first pass takes every link at a typical flow, since a still link has no slope.
            slopes = 2 * resistances * np.maximum(np.abs(flows), scale * (1e-9 if attempt else 1))
            stiffness = (loops * slopes) @ loops.T
            sizes = np.sqrt(
                np.maximum(stiffness.diagonal(), 1e-200)
            )  # so that a nearly shut valve hides no loop
            flows = (
                flows + np.linalg.lstsq(stiffness / sizes / sizes[:, None], misfit / sizes)[0] / sizes @ loops
            )
        if np.abs(misfit).max() > 1e5 * tolerance:
            raise refuse("pipes", "have no steady state: a path with no loss joins two different levels")
        return flows
