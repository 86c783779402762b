"""The highest and lowest heads along each pipe, and where the water boils."""

import numpy as np

from headrace.errors import Fault, InputError
from headrace.hammer.grid import GridNode, Piece
from headrace.hammer.kernels import layout as kernel
from headrace.hammer.kernels.layout import BOILING_M
from headrace.hammer.layout import EventLayout
from headrace.hammer.model import HammerModel
from headrace.hammer.result import Vapour
from headrace.messages import Message, Quantity
from headrace.plant.parts import Pipe, node_name
from headrace.results import Columns, Floats

_EXTREMES = [kernel.HIGH, kernel.LOW, kernel.HIGH_STEP, kernel.LOW_STEP, kernel.BOILED_STEP]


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
    """The table with a column more for each corner of the pipe's profile, where the least pressure may be."""
    corners = np.array([distance for distance, _ in pipe.profile[1:-1]])
    added = np.array([np.interp(corners, table[0], row) for row in table[:4]])
    nearest = np.interp(corners, table[0], np.arange(table.shape[1])).round().astype(int)
    table = np.concatenate([table, np.concatenate([added, table[4:, nearest]])], axis=1)
    return table[:, np.argsort(table[0], kind="stable")]


def pipe_envelopes(model: HammerModel) -> dict[str, Columns]:
    """For each pipe, from its start to its end. A loss at a point has two rows at one distance."""
    layout, nodes = model.layout, model.nodes
    fields = ("highest", "lowest", "highest_step", "lowest_step", "boiled_step")
    at_nodes = np.array([nodes[field] for field in fields], dtype=float).T.tolist()
    at_points = model.waves.points[_EXTREMES]

    def at_node(node: GridNode, distance: float) -> Floats:
        return np.array([distance, layout.heads[node], *at_nodes[model.index[node]]])[:, None]

    def inside(line: Piece, distances: Floats, first: int) -> Floats:
        start, end = layout.heads[line.start], layout.heads[line.end]
        steady = start + (end - start) / line.length * (distances - line.from_m)
        return np.concatenate([[distances, steady], at_points[:, first : first + len(distances)]])

    parts: dict[str, list[Floats]] = {}
    pipes, line_distances, first_point = {}, iter(model.point_distances), 0
    for piece in layout.pieces:
        pipes[piece.pipe.name] = piece.pipe
        own = parts.setdefault(piece.pipe.name, [at_node(piece.start, 0.0)])
        if piece.reaches:
            own.append(inside(piece, next(line_distances), first_point))
            first_point += own[-1].shape[1]
        own.append(at_node(piece.end, piece.to_m))
    envelopes: dict[str, Columns] = {}
    for name, pipe in pipes.items():
        table = np.concatenate(parts[name], axis=1)
        table = _with_corners(pipe, table) if len(pipe.profile) > 2 else table
        distances, steady, highest, lowest = table[:4]
        highest_at, lowest_at, boiled_at = table[4:] * layout.time_step
        along = {
            "distance_m": distances,
            "initial_head_m": steady,
            "highest_head_m": highest,
            "lowest_head_m": lowest,
        }
        along |= {"highest_at_s": highest_at, "lowest_at_s": lowest_at}
        if pipe.profile:
            along["elevation_m"] = np.asarray(pipe.elevation(distances))
            along["vapour_head_m"] = np.asarray(layout.waterway.vapour_head(along["elevation_m"]))
            if model.cavities:
                along["lowest_head_m"] = np.maximum(lowest, along["vapour_head_m"])
                along["lowest_at_s"] = np.where(boiled_at > 0, boiled_at, lowest_at)
        envelopes[name] = along
    return envelopes


def falls_under_vapour(envelopes: dict[str, Columns]) -> bool:
    return any(
        (along["lowest_head_m"] < along["vapour_head_m"]).any()
        for along in envelopes.values()
        if "elevation_m" in along
    )


def vapour_of(model: HammerModel, envelopes: dict[str, Columns]) -> Vapour:
    """The least pressure, and the first place to boil, in the pipes and at any node that has an elevation."""
    waterway = model.layout.waterway
    elevations = dict(waterway.elevations)
    pressures: list[float] = []
    boiled: list[tuple[float, bool, str]] = []  # when, whether it is inside a pipe, and where
    for pipe in waterway.pipes:
        along = envelopes[pipe.name]
        if not pipe.profile:
            for node, end in ((pipe.start, 0), (pipe.end, -1)):
                if (elevation := elevations.get(node_name(node))) is not None:
                    pressures.append(float(along["lowest_head_m"][end]) - elevation)
                    if along["lowest_head_m"][end] <= waterway.vapour_head(elevation) + BOILING_M:
                        boiled.append((float(along["lowest_at_s"][end]), False, node_name(node)))
            continue
        pressures.append(float((along["lowest_head_m"] - along["elevation_m"]).min()))
        boiling = along["lowest_head_m"] <= along["vapour_head_m"] + BOILING_M
        if boiling.any():
            first = int(np.where(boiling, along["lowest_at_s"], np.inf).argmin())
            share = float(along["distance_m"][first]) / pipe.length
            place = {0.0: node_name(pipe.start), 1.0: node_name(pipe.end)}.get(
                share, f"{share:.0%} along {pipe.name}"
            )
            boiled.append((float(along["lowest_at_s"][first]), 0 < share < 1, place))
    time, _, where = min(boiled) if boiled else (None, None, None)
    checked = all(pipe.profile for pipe in waterway.pipes)
    return Vapour(checked, bool(boiled), where, time, min(pressures, default=None))
