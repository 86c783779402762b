"""What one run reaches, in the same form whichever solver made it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from headrace.errors import InputError
from headrace.messages import Message
from headrace.plant.circuit import Surroundings
from headrace.plant.load_case import LoadCase
from headrace.plant.parts import Pipe, node_name
from headrace.plant.waterway import Waterway
from headrace.results import Columns, Floats

Mishap: TypeAlias = Literal["overtopped", "drained"]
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
    """What a load case reaches. It makes several where it has a range, or is solved in parts."""

    case: LoadCase
    surroundings: Surroundings
    points: Points
    heads: Spans  # at those points
    sustained: Floats  # m, the lowest head at those points that is no passing wave
    levels: Spans  # in each shaft and chamber
    # For each tank, against "time_s": its "level_m", its "foot_head_m" and each chamber's level.
    traces: Mapping[str, Columns] = field(default_factory=dict)
    shed: float = 0.0  # m³/s, the largest fall of the units' flow
    overspeeds: Mapping[str, float] = field(default_factory=dict)  # of the machines that leave the grid
    stroke_key: str = ""  # where the pace of its strokes is set
    second_change_at: float | None = None  # s, if that was sought as the worst moment
    collapsed_at: float | None = None  # s, if the plant cannot hold its load; the levels stop there
    growing: bool = False  # whether the swings grow under the governor
    as_a_linear_flow: "Run | None" = None  # the same stroke, if the model of some turbine understates it

    @cached_property
    def moves(self) -> bool:
        """Whether any head does, in time."""
        swing = (self.heads.highest - self.heads.lowest).max()
        return self.case.solver != "steady" and bool(swing > STILL_M)


class Swings(NamedTuple):
    """Extremes [m] by trial and run. Levels have a last axis for the basins, and heads one for the tanks."""

    highest: Floats
    lowest: Floats
    highest_foot_head: Floats
    lowest_foot_head: Floats
    collapse: Floats  # 0 if the run is completed; else from 1 to 2, and the more the sooner it ends


class Refusal(NamedTuple):
    """Runs that could not be made. `given` if they are as the project gives them, and so bad input."""

    subject: str
    error: InputError
    given: bool

    @property
    def note(self) -> str:
        return Message(f"Left out: {self.subject}. ", str(self.error))


def chamber_column(name: str) -> str:
    """The column of a series that holds a chamber's level."""
    return f"chambers.{name}.level_m"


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
    return [np.concatenate(field) for field in zip(*(vars(part).values() for part in parts), strict=True)]


def flow_shed(flows: Floats) -> float:
    """The largest fall of a flow's size from any earlier value [m³/s]."""
    sizes = np.abs(flows)
    return float((np.maximum.accumulate(sizes) - sizes).max())


def surface_speed(run: Columns) -> Columns:
    """The shaft's surface speed against its level, between the samples of a run."""
    intervals, levels = np.diff(run["time_s"]), run["level_m"]
    apart = intervals > 1e-9 * run["time_s"][-1]
    return {
        "level_m": (levels[1:] + levels[:-1])[apart] / 2,
        "speed_m_s": np.diff(levels)[apart] / intervals[apart],
    }
