"""Steady flow in a network of links whose losses go with the square of the flow."""

from collections import deque
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from headrace.errors import refuse
from headrace.memory import remembered
from headrace.results import Floats

# The node at a head of zero. Open water is a link down to it that drops the head by its level.
DATUM = None

_MOST_PASSES = 200
_HALVE_AFTER = 60  # passes
_TOLERANCE = 1e-13  # of the size of the drops
_LOOSENING = 1e5  # of that tolerance, once the passes have run out


class Network:
    """A spanning tree grown from a root, and one loop for each link left over.

    A path or a loop is a row with +1 for each link that it follows, and -1 for each that it goes against.
    """

    def __init__(self, ends: Sequence[tuple[Hashable, Hashable]], root: Hashable = DATUM) -> None:
        self.ends = ends
        self.paths = {root: np.zeros(len(ends))}  # from the root, to each node that it reaches
        chords = self._grow(root)
        self.loops = np.zeros((len(chords), len(ends)))
        for loop, chord in zip(self.loops, chords, strict=True):
            start, end = ends[chord]
            loop += self.paths[start] - self.paths[end]
            loop[chord] += 1

    def _grow(self, root: Hashable) -> list[int]:
        """Fill in the paths, and give the links that close loops."""
        touching: dict[Hashable, list[tuple[int, Hashable, int]]] = {}  # link, its other end, its direction
        for link, (start, end) in enumerate(self.ends):
            touching.setdefault(start, []).append((link, end, 1))
            touching.setdefault(end, []).append((link, start, -1))
        waiting = deque([root])
        used = set()
        chords = []
        while waiting:
            node = waiting.popleft()
            for link, other, direction in touching.get(node, ()):
                if link in used:
                    continue
                used.add(link)
                if other in self.paths:
                    chords.append(link)
                    continue
                self.paths[other] = self.paths[node].copy()
                self.paths[other][link] = direction
                waiting.append(other)
        return chords


@remembered
def network_of(ends: tuple[tuple[Hashable, Hashable], ...], root: Hashable = DATUM) -> Network:
    """The same, remembered: few edits change how the pipes join."""
    return Network(ends, root)


@dataclass(frozen=True)
class Rating:
    """A link whose drop in head is read from a table of its flow."""

    link: int
    flows: Floats
    levels: Floats

    def level(self, flows: Floats) -> Floats:
        return np.asarray(np.interp(flows[..., self.link], self.flows, self.levels))

    def slope(self, flows: Floats) -> Floats:
        slopes = np.concatenate([[0.0], np.diff(self.levels) / np.diff(self.flows), [0.0]])
        return np.asarray(slopes[np.searchsorted(self.flows, flows[..., self.link])])


@dataclass(frozen=True)
class LinkLaws:
    """Each link's drop in head: its level, plus resistance × Q|Q|.

    The last axis of each array runs over the links. Any axis before it runs over states solved at once.
    """

    levels: Floats
    resistances: Floats
    reverse_resistances: Floats
    rating: Rating | None = None

    def losses(self, flows: Floats) -> Floats:
        """The part of each drop that depends on the flow."""
        losses = np.where(flows >= 0, self.resistances, self.reverse_resistances) * flows * np.abs(flows)
        if self.rating:
            losses[..., self.rating.link] += self.rating.level(flows)
        return np.asarray(losses)

    def slopes(self, flows: Floats, least_flow: Floats | float = 0.0) -> Floats:
        """How fast each drop grows with the flow, with every flow taken as at least this."""
        resistances = np.where(flows >= 0, self.resistances, self.reverse_resistances)
        slopes = 2 * resistances * np.maximum(np.abs(flows), least_flow)
        if self.rating:
            slopes[..., self.rating.link] += self.rating.slope(flows)
        return np.asarray(slopes)


def balanced_flows(loops: Floats, laws: LinkLaws, flows: Floats) -> Floats:
    """Add flow round each loop until its drops sum to zero, by Newton's method.

    Solving for loop flows keeps continuity exact, and allows links with no friction.
    """
    if not len(loops):
        return flows
    drives = -laws.levels @ loops.T
    loop_resistances = np.maximum(laws.resistances, laws.reverse_resistances) @ np.abs(loops).T
    driven_flows = np.sqrt(np.abs(drives) / np.where(loop_resistances > 0, loop_resistances, np.inf))
    typical_flow = np.maximum(np.abs(flows).max(-1, keepdims=True), driven_flows.max(-1, keepdims=True))
    tolerance = _TOLERANCE * (np.abs(drives).max() + np.abs(laws.losses(flows)).sum(-1).max())
    for attempt in range(_MOST_PASSES):
        misfits = drives - laws.losses(flows) @ loops.T
        if np.abs(misfits).max() <= tolerance:
            return flows
        # The first pass takes every link at a typical flow, since a still link has no slope.
        slopes = laws.slopes(flows, typical_flow * (1 if attempt == 0 else 1e-9))
        # Late steps are halved, so that they cannot hop to and fro over a corner of a rating curve.
        damping = 0.5 if attempt > _HALVE_AFTER else 1.0
        flows = flows + damping * _loop_corrections(loops, slopes, misfits) @ loops
    if np.abs(misfits).max() > _LOOSENING * tolerance:
        raise refuse("pipes", "have no steady state: a path with no loss joins two different levels")
    return flows


def _loop_corrections(loops: Floats, slopes: Floats, misfits: Floats) -> Floats:
    """Newton's step in the loop flows: solve (loops × slopes × loopsᵀ) corrections = misfits."""
    stiffness = (loops * slopes[..., None, :]) @ loops.T
    # Scaled to a diagonal of ones, so that a nearly shut valve hides no other loop.
    sizes = np.sqrt(np.maximum(stiffness.diagonal(axis1=-2, axis2=-1), 1e-200))
    scaled = stiffness / sizes[..., None, :] / sizes[..., :, None]
    scaled += 1e-14 * np.eye(len(loops))  # a loop with no loss is left as it is
    corrections = np.linalg.solve(scaled, (misfits / sizes)[..., None])[..., 0] / sizes
    return np.where(sizes > 1e-90, corrections, 0.0)
