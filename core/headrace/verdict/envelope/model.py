"""All the runs of a plant together, and which of them governs where."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from headrace.memory import remembered
from headrace.messages import Message, Quantity
from headrace.plant.criteria import Side
from headrace.plant.load_case import LoadCase
from headrace.plant.model import Plant
from headrace.plant.parts import Node, Outlet, Pipe, node_name
from headrace.plant.waterway import Waterway
from headrace.results import Columns, Floats
from headrace.solvers.runs import Points, Refusal, Run, Spans, joined
from headrace.solvers.solve import solve_load_cases

Mask: TypeAlias = np.ndarray | bool
_DRAWN_POINTS = 41


class Extreme(NamedTuple):
    """A value, with the run and the time [s] that govern it."""

    value: float
    run: Run
    at: float
    point: int = -1  # among the envelope's points, if it is on a pipe

    @property
    def case(self) -> LoadCase:
        return self.run.case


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
        start, end = ends[points.pipe].T
        return np.where(points.at_start, start, np.where(points.at_end, end, -1))

    def at_node(self, node: Node) -> np.ndarray:
        """Which points stand at a node."""
        return np.asarray(self._point_nodes == self.nodes.index(node))

    def basins(self, node: str) -> range:
        """A tank's shaft, then its chambers, among the levels of a run."""
        sizes = [1 + len(tank.design.chambers) for tank in self.waterway.tanks]
        place = self.waterway.tank_nodes.index(node)
        return range(sum(sizes[:place]), sum(sizes[: place + 1]))

    def where(self, holds: Callable[[LoadCase], bool]) -> np.ndarray:
        """Which runs are of load cases for which this holds."""
        return np.array([holds(run.case) for run in self.runs])

    def only(self, holds: Callable[[LoadCase], bool]) -> "Envelope":
        """The envelope of just those load cases."""
        return Envelope(self.waterway, [run for run in self.runs if holds(run.case)])

    @cached_property
    def by_case(self) -> dict[LoadCase, "Envelope"]:
        """The envelope of each load case that was run."""
        runs: dict[LoadCase, list[Run]] = {}
        for run in self.runs:
            runs.setdefault(run.case, []).append(run)
        return {case: Envelope(self.waterway, own) for case, own in runs.items()}

    @cached_property
    def with_linear_flows(self) -> "Envelope":
        """With each stroke that a turbine's model understates also run as a linear flow."""
        twins = [run.as_a_linear_flow for run in self.runs if run.as_a_linear_flow]
        return Envelope(self.waterway, [*self.runs, *twins], self.refusals) if twins else self

    @cached_property
    def with_waves(self) -> np.ndarray:
        """Which runs were solved with waves."""
        return self.where(lambda case: case.solver == "elastic")

    @property
    def has_surge(self) -> bool:
        """Whether there is a tank, and some load change to make it swing."""
        return any(run.traces for run in self.runs)

    @property
    def collapse(self) -> Run | None:
        """The first run in which the plant cannot hold its load. No lowest level then means anything."""
        return next((run for run in self.runs if run.collapsed_at is not None), None)

    def raise_bad_input(self) -> None:
        """Raise the reason why a load case that the project gives could not be run, if there is one."""
        for refusal in self.refusals:
            if refusal.given:
                raise refusal.error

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
        assert found is not None  # there is always a run
        return found

    def run_to_draw(self, node: str, side: Side) -> Run:
        """The run in time that takes a tank furthest. There must be a surge."""
        found = self.level(side, self.basins(node)[0], self.where(lambda case: case.solver != "steady"))
        assert found is not None
        return found.run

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
        """The highest head over the highest static level, as a share of the gross head there."""
        levels = np.array([run.surroundings.reservoir_level for run in self.runs])
        rises = self.waterway.pressure_rise(self.heads.highest, levels[self.owners])
        return self.extreme("highest", np.asarray(rises), runs=runs)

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


def plant_envelope(plant: Plant) -> Envelope:
    """The envelope over all the plant's load cases."""
    plant.refuse_names_used_twice()
    return envelope_of(plant.waterway, plant.load_cases)


@remembered
def envelope_of(waterway: Waterway, cases: tuple[LoadCase, ...]) -> Envelope:
    found = solve_load_cases(waterway, cases)
    places = {case: place for place, case in enumerate(cases)}
    runs = sorted((each for each in found if isinstance(each, Run)), key=lambda run: places[run.case])
    refusals = {(each.subject, each.error.faults[0].key): each for each in found if isinstance(each, Refusal)}
    return Envelope(waterway, runs, list(refusals.values()))
