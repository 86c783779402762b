"""What one run reaches, in the same form whichever solver made it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Literal, TypeAlias

import numpy as np

from headrace.plant.parts import Pipe, node_name
from headrace.plant.waterway import Waterway
from headrace.project.open_water import LoadClass
from headrace.results import Floats

RunKind: TypeAlias = Literal["steady", "load case", "event"]
STILL_M = 0.01  # a head that moves less stands still


@dataclass(frozen=True)
class Spans:
    """The highest and lowest values [m] at some places, and their times [s]."""

    highest: Floats
    highest_at: Floats
    lowest: Floats
    lowest_at: Floats


@dataclass(frozen=True)
class Points:
    """Points on the pipes, pipe after pipe and each from its start to its end."""

    pipe: np.ndarray  # its place among the waterway's pipes
    distance: Floats  # m
    at_start: np.ndarray  # whether it is the pipe's first point, at its node
    at_end: np.ndarray
    elevation: Floats  # m, of the centre line; NaN where that is not known
    crown: Floats


@dataclass(frozen=True, eq=False)
class Run:
    """One steady state, load case or event. A load case makes several, which share its name."""

    name: str
    kind: RunKind
    load_class: LoadClass
    key: str  # where the project gives it
    reservoir_level: float  # m
    gross_head: float  # m
    points: Points
    heads: Spans  # at those points
    sustained: Floats  # m, the lowest head at those points that is no passing wave
    levels: Spans  # in each shaft and chamber
    moves: bool = False  # whether any head does
    shed: float = 0.0  # m³/s, the largest fall of the units' flow
    overspeeds: Mapping[str, float] = field(default_factory=dict)  # of the machines that leave the grid
    stroke_key: str = ""  # where the pace of its strokes is set


def _elevations(pipe: Pipe, distances: Floats, node_elevations: Mapping[str, float]) -> Floats:
    if pipe.profile:
        return np.asarray(pipe.elevation(distances))
    found = np.full(len(distances), np.nan)
    found[[0, -1]] = [node_elevations.get(node_name(node), np.nan) for node in (pipe.start, pipe.end)]
    return found


def points_on(waterway: Waterway, distances: Mapping[int, Floats]) -> Points:
    """The points at these distances along the pipes with these places."""
    known = dict(waterway.elevations)
    pipes = [(waterway.pipes[place], along) for place, along in distances.items()]
    counts = [len(along) for along in distances.values()]
    elevation = np.concatenate([_elevations(pipe, along, known) for pipe, along in pipes])
    at_end = np.zeros(sum(counts), dtype=bool)
    at_end[np.cumsum(counts) - 1] = True
    return Points(
        pipe=np.repeat(list(distances), counts),
        distance=np.concatenate(list(distances.values())),
        at_start=np.roll(at_end, 1),
        at_end=at_end,
        elevation=elevation,
        crown=elevation + np.concatenate([pipe.bore(along) for pipe, along in pipes]) / 2,
    )


def joined(parts: Sequence[Spans] | Sequence[Points]) -> list[Floats]:
    """Each field of these, end to end."""
    return [np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(parts[0])]
