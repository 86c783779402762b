"""The centre line of a steel pipe, as surveyed or as assumed."""

import math

import numpy as np

from headrace.plant.parts import Node, Pipe, node_name
from headrace.plant.waterway import Waterway
from headrace.results import Floats

_EVEN_POINTS = 13
_MOST_CORNERS = 100


def _likely_elevations(waterway: Waterway) -> dict[Node, float]:
    """Each node's own if it has one. Else a unit is at the tailwater, and a junction between its neighbours."""
    likely: dict[Node, float] = {water.node: water.low_level for water in waterway.waters}
    for unit in waterway.units:
        likely.setdefault(unit.outlet, waterway.tailwater.low_level)
        likely[unit.inlet] = likely[unit.outlet]
    for tank in waterway.tanks:
        water = waterway.reservoir if tank.upstream else waterway.tailwater
        floor = tank.design.floor_level_m
        likely[tank.node] = water.low_level if floor is None else floor
    nodes = list(dict.fromkeys(node for pipe in waterway.pipes for node in (pipe.start, pipe.end)))
    given = dict(waterway.elevations)
    likely |= {node: given[node_name(node)] for node in nodes if node_name(node) in given}
    # The slopes that meet at a junction sum to nothing, so that pipes in series lie on one line.
    slopes = np.zeros((len(nodes), len(nodes)))
    known = np.zeros(len(nodes))
    for pipe in waterway.pipes:
        ends = [nodes.index(pipe.start), nodes.index(pipe.end)]
        slopes[np.ix_(ends, ends)] += np.array([[1, -1], [-1, 1]]) / pipe.length
    for place, node in enumerate(nodes):
        if node in likely:
            slopes[place] = 0.0
            slopes[place, place] = 1.0
            known[place] = likely[node]
    return dict(zip(nodes, np.linalg.lstsq(slopes, known)[0].tolist(), strict=True))


def centre_line(waterway: Waterway, pipe: Pipe) -> tuple[Floats, Floats]:
    """Distances along a pipe, and its elevations there [m]."""
    distances = np.linspace(0, pipe.length, _EVEN_POINTS)
    if not pipe.profile:
        likely = _likely_elevations(waterway)
        return distances, np.linspace(likely[pipe.start], likely[pipe.end], _EVEN_POINTS)
    corners = [distance for distance, _ in pipe.profile]
    distances = np.union1d(distances, corners[:: math.ceil(len(corners) / _MOST_CORNERS)])
    return distances, np.asarray(pipe.elevation(distances))
