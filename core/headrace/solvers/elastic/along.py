"""The highest and lowest heads along each pipe, and where the water boils."""

from typing import NamedTuple

import numpy as np

from headrace.errors import Fault, InputError
from headrace.messages import Message, Quantity
from headrace.plant.parts import Pipe, node_name
from headrace.results import Columns, Floats
from headrace.solvers.elastic.grid import GridNode, Piece
from headrace.solvers.elastic.kernels import layout as kernel
from headrace.solvers.elastic.kernels.layout import BOILING_M
from headrace.solvers.elastic.layout import EventLayout
from headrace.solvers.elastic.model import HammerModel
from headrace.solvers.elastic.result import Vapour

# A pipe's table has a column for each place. Its rows are the distance, the steady head, and these.
_EXTREMES = np.array([kernel.HIGH, kernel.LOW, kernel.HIGH_STEP, kernel.LOW_STEP, kernel.BOILED_STEP])
_EXTREMES_OF_A_NODE = ("highest", "lowest", "highest_step", "lowest_step", "boiled_step")
_FIRST_STEP_ROW = 4


class BoilsAtRestError(InputError):
    """A pipe stands so high that an event has no steady state to start from."""


def refuse_boiling_at_rest(layout: EventLayout) -> None:
    waterway = layout.waterway
    for pipe in waterway.pipes:
        start, end = layout.heads[pipe.start], layout.heads[pipe.end]
        for distance, elevation in pipe.profile:
            head = start + (end - start) * pipe.loss_share(distance)
            if head < elevation and head <= waterway.vapour_head(elevation) + BOILING_M:
                node = node_name(pipe.end if distance else pipe.start)
                key = f"{pipe.key}.profile" if pipe.design.profile else f"elevations_m.{node}"
                reason = Message(
                    "is so far above the steady head, ",
                    Quantity(float(head), "m", ".2f"),
                    ", that the water would boil at rest",
                )
                raise BoilsAtRestError([Fault(key, reason)])


def _with_corners(pipe: Pipe, table: Floats) -> Floats:
    """The table with a column more for each corner of the pipe's profile, where the least pressure may be.

    A corner's heads are interpolated, and its steps are those of the nearest place.
    """
    distances = table[0]
    corners = np.array([distance for distance, _ in pipe.profile[1:-1]])
    interpolated = np.array([np.interp(corners, distances, row) for row in table[:_FIRST_STEP_ROW]])
    nearest = np.interp(corners, distances, np.arange(len(distances))).round().astype(int)
    added = np.concatenate([interpolated, table[_FIRST_STEP_ROW:, nearest]])
    table = np.concatenate([table, added], axis=1)
    return table[:, np.argsort(table[0], kind="stable")]


def node_extremes(model: HammerModel) -> list[tuple[float, ...]]:
    """For each node: its highest and lowest heads, their steps, and the step at which it first boiled."""
    return list(zip(*[model.nodes[field].tolist() for field in _EXTREMES_OF_A_NODE], strict=True))


def pipe_envelopes(model: HammerModel) -> dict[str, Columns]:
    """For each pipe, from its start to its end. A loss at a point has two rows at one distance."""
    layout = model.layout
    at_nodes = node_extremes(model)
    at_points = model.waves.points.take(_EXTREMES, axis=0)

    def at_node(node: GridNode, distance: float) -> Floats:
        return np.array([distance, layout.heads[node], *at_nodes[model.index[node]]])[:, None]

    def inside(line: Piece, distances: Floats, first: int) -> Floats:
        start, end = layout.heads[line.start], layout.heads[line.end]
        steady = start + (end - start) / line.length * (distances - line.from_m)
        return np.concatenate([[distances, steady], at_points[:, first : first + len(distances)]])

    parts: dict[str, list[Floats]] = {}
    pipes = {}
    line_distances = iter(model.point_distances)
    first_point = 0
    for piece in layout.pieces:
        name = piece.pipe.name
        if name not in pipes:
            pipes[name] = piece.pipe
            parts[name] = [at_node(piece.start, 0.0)]
        if piece.reaches:
            distances = next(line_distances)
            parts[name].append(inside(piece, distances, first_point))
            first_point += len(distances)
        parts[name].append(at_node(piece.end, piece.to_m))
    return {name: _envelope(model, pipe, np.concatenate(parts[name], axis=1)) for name, pipe in pipes.items()}


def _envelope(model: HammerModel, pipe: Pipe, table: Floats) -> Columns:
    """One pipe's table, as named columns."""
    if len(pipe.profile) > 2:
        table = _with_corners(pipe, table)
    distances, steady, highest, lowest = table[:_FIRST_STEP_ROW]
    highest_at, lowest_at, boiled_at = table[_FIRST_STEP_ROW:] * model.layout.time_step
    along = {
        "distance_m": distances,
        "initial_head_m": steady,
        "highest_head_m": highest,
        "lowest_head_m": lowest,
        "highest_at_s": highest_at,
        "lowest_at_s": lowest_at,
    }
    if pipe.profile:
        along["elevation_m"] = np.asarray(pipe.elevation(distances))
        along["vapour_head_m"] = np.asarray(model.layout.waterway.vapour_head(along["elevation_m"]))
        if model.cavities:
            along["lowest_head_m"] = np.maximum(lowest, along["vapour_head_m"])
            along["lowest_at_s"] = np.where(boiled_at > 0, boiled_at, lowest_at)
    return along


def falls_under_vapour(envelopes: dict[str, Columns]) -> bool:
    return any(
        (along["lowest_head_m"] < along["vapour_head_m"]).any()
        for along in envelopes.values()
        if "elevation_m" in along
    )


class _Boiling(NamedTuple):
    """The least of these is the first to boil, and a node comes before a pipe's inside."""

    at: float  # s
    inside_a_pipe: bool
    place: str


def _first_boiling(pipe: Pipe, along: Columns) -> _Boiling | None:
    """Along a pipe whose profile is known."""
    boiling = along["lowest_head_m"] <= along["vapour_head_m"] + BOILING_M
    if not boiling.any():
        return None
    first = int(np.where(boiling, along["lowest_at_s"], np.inf).argmin())
    share = float(along["distance_m"][first]) / pipe.length
    if share == 0:
        place = node_name(pipe.start)
    elif share == 1:
        place = node_name(pipe.end)
    else:
        place = f"{share:.0%} along {pipe.name}"
    return _Boiling(float(along["lowest_at_s"][first]), inside_a_pipe=0 < share < 1, place=place)


def vapour_of(model: HammerModel, envelopes: dict[str, Columns]) -> Vapour:
    """The least pressure, and the first place to boil, in the pipes and at any node that has an elevation."""
    waterway = model.layout.waterway
    elevations = dict(waterway.elevations)
    pressures: list[float] = []
    boiled: list[_Boiling] = []
    for pipe in waterway.pipes:
        along = envelopes[pipe.name]
        if pipe.profile:
            pressures.append(float((along["lowest_head_m"] - along["elevation_m"]).min()))
            if boiling := _first_boiling(pipe, along):
                boiled.append(boiling)
            continue
        for node, end in ((node_name(pipe.start), 0), (node_name(pipe.end), -1)):
            if node in elevations:
                lowest_head = float(along["lowest_head_m"][end])
                pressures.append(lowest_head - elevations[node])
                if lowest_head <= waterway.vapour_head(elevations[node]) + BOILING_M:
                    boiled.append(_Boiling(float(along["lowest_at_s"][end]), inside_a_pipe=False, place=node))
    first = min(boiled, default=None)
    return Vapour(
        checked=all(pipe.profile for pipe in waterway.pipes),
        reached=first is not None,
        place=first.place if first else None,
        at_s=first.at if first else None,
        least_pressure_head_m=min(pressures, default=None),
    )
