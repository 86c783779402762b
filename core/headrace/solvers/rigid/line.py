"""The head at points along the pipes, where each pipe is a rigid column."""

import math

import numpy as np

from headrace.memory import remembered
from headrace.plant.parts import Pipe
from headrace.plant.waterway import Waterway
from headrace.results import Floats
from headrace.solvers.runs import Spans, points_on

_EVEN_POINTS = 5
_MOST_CORNERS = 60  # of a profile, at which heads are worked out; between them they are interpolated


def _solved_points(pipe: Pipe) -> tuple[Floats, np.ndarray]:
    """Distances along a pipe; and for each, which of its losses at a point lie before it."""
    corners = [distance for distance, _ in pipe.profile]
    at_losses = [loss.distance for loss in pipe.point_losses]
    even = [pipe.length * point / (_EVEN_POINTS - 1) for point in range(_EVEN_POINTS)]
    every_nth = max(math.ceil(len(corners) / _MOST_CORNERS), 1)
    distinct = {*even, *corners[::every_nth], *at_losses}
    # A loss has two points, one on each side of it.
    distances = np.array(sorted([*distinct, *at_losses]))
    first_after = np.searchsorted(distances, at_losses) + 1
    return distances, np.arange(len(distances))[:, None] >= first_after


def _reported_points(pipe: Pipe, solved: Floats) -> tuple[Floats, Floats]:
    """The solved distances and every corner of the profile; and the place of each among the solved ones.

    A corner that lies between two solved points has a fractional place.
    """
    places = np.arange(len(solved), dtype=float)
    if len(pipe.profile) <= _MOST_CORNERS:
        return solved, places
    corners = [distance for distance, _ in pipe.profile]
    with_corners = np.union1d(places, np.interp(corners, solved, places))
    return np.interp(with_corners, places, solved), with_corners


class PipeLine:
    """How the head at each point follows from the links' flows and drops.

    H = H₀ - r Q |Q| - L / (g A) dQ/dt, with H₀ the head at the start of the point's pipe, and the
    resistance r and the inertia L / (g A) counted from there.
    """

    def __init__(self, waterway: Waterway) -> None:
        paths = waterway.circuit.network.paths
        links: list[int] = []
        forward, reverse, inertias, places = [], [], [], []
        reported: dict[int, Floats] = {}
        for link, pipe in enumerate(waterway.pipes):
            if pipe.start not in paths:
                continue
            distances, passed = _solved_points(pipe)
            _, forward_losses, reverse_losses = (passed @ np.array(pipe.point_losses).reshape(-1, 3)).T
            forward.append(pipe.spread_resistance * pipe.loss_share(distances) + forward_losses)
            reverse.append(pipe.spread_reverse_resistance * pipe.loss_share(distances) + reverse_losses)
            inertias.append(pipe.inertia * pipe.inertia_share(distances))
            reported[link], own_places = _reported_points(pipe, distances)
            places.append(len(links) + own_places)
            links += [link] * len(distances)
        self.links = np.array(links)
        self.to_start = np.array([paths[waterway.pipes[link].start] for link in links])
        # From its pipe's start to each point.
        self.resistances = np.concatenate(forward)[:, None]
        self.reverse_resistances = np.concatenate(reverse)[:, None]
        self.inertias = np.concatenate(inertias)[:, None]
        self.places = np.concatenate(places)
        self.points = points_on(waterway, reported)

    def heads(self, flows: Floats, drops: Floats, friction: float) -> Floats:
        """Point by time, without inertia. The flows and drops are link by time."""
        own = flows[self.links]
        losses = friction * np.where(own >= 0, self.resistances, self.reverse_resistances) * own * np.abs(own)
        return np.asarray(-self.to_start @ drops - losses)

    def inertial_heads(self, link_inertias: Floats, accelerations: Floats) -> Floats:
        """What the links' accelerations add to those heads."""
        to_start = self.to_start @ (link_inertias[:, None] * accelerations)
        return np.asarray(-to_start - self.inertias * accelerations[self.links])

    def spans(self, times: Floats, highs: Floats, lows: Floats) -> Spans:
        """The extremes at the reported points, from heads at the solved ones, point by time."""
        solved = np.arange(len(highs))
        nearest = self.places.round().astype(int)
        return Spans(
            highest=np.interp(self.places, solved, highs.max(axis=1)),
            highest_at=times[highs.argmax(axis=1)][nearest],
            lowest=np.interp(self.places, solved, lows.min(axis=1)),
            lowest_at=times[lows.argmin(axis=1)][nearest],
        )


pipe_line = remembered(PipeLine)
