"""All the runs of a plant together, and which of them governs where."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from headrace.errors import InputError
from headrace.messages import Message, Quantity
from headrace.plant.parts import Node, Outlet, Pipe, node_name
from headrace.plant.tanks import pack_tanks
from headrace.plant.waterway import Waterway
from headrace.results import Columns, Floats
from headrace.solvers.runs import Points, Run, Spans, joined

Side: TypeAlias = Literal["highest", "lowest"]
Mask: TypeAlias = np.ndarray | bool
_DRAWN_POINTS = 41


class Extreme(NamedTuple):
    """A value, with the run and the time [s] that govern it."""

    value: float
    run: Run
    at: float
    point: int = -1  # among the envelope's points, if it is on a pipe


class Refusal(NamedTuple):
    """Runs that could not be made. `given` if they are as the project gives them, and so bad input."""

    subject: str
    error: InputError
    given: bool


@dataclass(frozen=True, eq=False)
class Envelope:
    """Each run keeps its own points, so that no peak is lost between those of another."""

    waterway: Waterway
    runs: Sequence[Run]
    refusals: Sequence[Refusal] = ()

    @cached_property
    def points(self) -> Points:
        return Points(*joined([run.points for run in self.runs]))

    @cached_property
    def heads(self) -> Spans:
        return Spans(*joined([run.heads for run in self.runs]))

    @cached_property
    def sustained(self) -> Floats:
        return np.concatenate([run.sustained for run in self.runs])

    @cached_property
    def owners(self) -> np.ndarray:
        """The run of each point."""
        return np.repeat(np.arange(len(self.runs)), [len(run.points.distance) for run in self.runs])

    @cached_property
    def nodes(self) -> list[Node]:
        return list(dict.fromkeys(node for pipe in self.waterway.pipes for node in (pipe.start, pipe.end)))

    @cached_property
    def _point_nodes(self) -> np.ndarray:
        """Each point's place among the nodes, or -1."""
        points = self.points
        ends = np.array(
            [[self.nodes.index(pipe.start), self.nodes.index(pipe.end)] for pipe in self.waterway.pipes]
        )
        return np.select([points.at_start, points.at_end], list(ends[points.pipe].T), -1)

    def at_node(self, node: Node) -> np.ndarray:
        """Which points stand at a node."""
        return np.asarray(self._point_nodes == self.nodes.index(node))

    def basins(self, node: str) -> range:
        """A tank's shaft, then its chambers, among the levels of a run."""
        sizes = [1 + len(tank.design.chambers) for tank in self.waterway.tanks]
        place = self.waterway.tank_nodes.index(node)
        return range(sum(sizes[:place]), sum(sizes[: place + 1]))

    def of_kind(self, *kinds: str) -> np.ndarray:
        """Which runs are of these kinds."""
        return np.array([run.kind in kinds for run in self.runs])

    def level(self, side: Side, basin: int, runs: Mask = True) -> Extreme | None:
        """The extreme level in a shaft or chamber, over some of the runs."""
        levels = np.array([getattr(run.levels, side)[basin] for run in self.runs])
        place = _governing(side, levels, runs)
        if place is None:
            return None
        run = self.runs[place]
        return Extreme(float(levels[place]), run, float(getattr(run.levels, f"{side}_at")[basin]))

    def tank_level(self, side: Side, node: str) -> Extreme:
        """The same in a tank's shaft, over all runs."""
        found = self.level(side, self.basins(node)[0])
        assert found is not None  # a steady state is always among them
        return found

    def tank_volume(self, node: str) -> float:
        """The water [m³] between the lowest and highest levels of a tank's shaft and chambers."""
        packed = pack_tanks(self.waterway)
        basins = self.basins(node)
        lowest = np.min([run.levels.lowest[basins] for run in self.runs], axis=0).tolist()
        highest = np.max([run.levels.highest[basins] for run in self.runs], axis=0).tolist()
        return sum(packed.volume(node, part, lowest[part], highest[part]) for part in range(len(basins)))

    def head(
        self, side: Side, over: Floats | float = 0.0, points: Mask = True, runs: Mask = True
    ) -> Extreme | None:
        """The extreme of the head over a datum, at some of the points and in some of the runs."""
        return self.extreme(side, getattr(self.heads, side) - over, points, runs)

    def extreme(self, side: Side, values: Floats, points: Mask = True, runs: Mask = True) -> Extreme | None:
        """The same for any values that go with the heads on that side. NaN counts for nothing."""
        among = points & (runs if isinstance(runs, bool) else runs[self.owners])
        point = _governing(side, values, among)
        if point is None:
            return None
        at = float(getattr(self.heads, f"{side}_at")[point])
        return Extreme(float(values[point]), self.runs[self.owners[point]], at, point)

    def pressure_rise(self, runs: Mask = True) -> Extreme | None:
        """The highest head over its run's reservoir, as a share of that run's gross head."""
        reservoirs, gross_heads = np.array([(run.reservoir_level, run.gross_head) for run in self.runs]).T
        rises = (self.heads.highest - reservoirs[self.owners]) / np.maximum(gross_heads, 1e-3)[self.owners]
        return self.extreme("highest", rises, runs=runs)

    def pipe_of(self, found: Extreme) -> Pipe:
        return self.waterway.pipes[int(self.points.pipe[found.point])]

    def node_of(self, found: Extreme) -> Node | None:
        """The node at which an extreme stands, if at any."""
        place = self._point_nodes[found.point]
        return None if place < 0 else self.nodes[place]

    def place_of(self, found: Extreme) -> str:
        """Where an extreme stands, in words."""
        node = self.node_of(found)
        if node is None:
            return Message(
                Quantity(self.points.distance[found.point], "m", ".0f"),
                f" along “{self.pipe_of(found).name}”",
            )
        return f"the outlet of “{node.name}”" if isinstance(node, Outlet) else f"“{node_name(node)}”"

    def along(self, place: int) -> Columns:
        """One pipe's highest and lowest heads, for a drawing."""
        pipe = self.waterway.pipes[place]
        own = [(run, run.points.pipe == place) for run in self.runs]
        own = [(run, on_it) for run, on_it in own if on_it.any()]
        if not own:
            return {}
        distances = np.union1d(np.linspace(0, pipe.length, _DRAWN_POINTS), [row[0] for row in pipe.profile])

        def drawn(side: Side) -> list[Floats]:
            return [
                np.interp(distances, run.points.distance[on_it], getattr(run.heads, side)[on_it])
                for run, on_it in own
            ]

        lowest = np.min(drawn("lowest"), axis=0)
        crowns = pipe.elevation(distances) + pipe.bore(distances) / 2 if pipe.profile else -np.inf
        return {
            "distance_m": distances,
            "highest_head_m": np.max(drawn("highest"), axis=0),
            "lowest_head_m": lowest,
            "under_the_crown_m": np.where(lowest < crowns, lowest, np.nan),
        }


def _governing(side: Side, values: Floats, among: Mask) -> int | None:
    """The place of the extreme value; of those within rounding of it, the first."""
    counted = among & ~np.isnan(values)
    if not counted.any():
        return None
    severities = np.where(counted, values if side == "highest" else -values, -np.inf)
    return int(np.argmax(severities >= severities.max() - 1e-9))
