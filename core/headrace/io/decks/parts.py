"""A deck's conduits and tanks as tables of a project file, in SI."""

import math
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from headrace.io.decks.model import Conduit, SurgeTank
from headrace.io.decks.network import Link, Throttle
from headrace.io.decks.words import at_line, shown

Table: TypeAlias = dict[str, Any]
DUMMY_LENGTH_M = 0.01
_DUMMY_WAVE_SPEED_M_S = 1000.0
_PLAIN_DUMMY_BORE_M = 100.0  # where it has no loss, so that its size means nothing
_LARGEST_COEFFICIENT = 2.0  # that a throttle may have
_LEAST_LOSS_RATIO = 1e-6  # between a throttle's two directions, since no loss would need an endless opening
_SHORTEST_PIECE = 1e-3  # of a transition's length, at either end
_LEAST_AREA_M2 = 1e-3  # for a tank that closes to a point
_STEP_HEIGHT_M = 1e-3  # over which a step in a tank's wall is spread
_WAIST_SHARE = 0.8  # of the tank's area
_LEAST_WAIST_RADIUS_M = 1e-3


class _Bore(NamedTuple):
    """A conduit's diameter at a distance from its start, in the deck's units."""

    distance: float
    diameter: float


class _PointLoss(NamedTuple):
    """In velocity heads, at a distance in the deck's units."""

    distance: float
    forward: float
    reverse: float


def rounded(value: float) -> float:
    """Without the noise of a conversion in its last digits."""
    return float(f"{value:.9g}")


def _bores(link: Link) -> list[_Bore]:
    """At its start, at its end, and wherever a transition bends between them."""
    conduit = link.conduit
    name = shown(link.placing.id)
    distances = [distance for distance, _ in conduit.areas]
    length = conduit.length if conduit.length is not None else max(distances, default=0.0)
    if not (conduit.is_dummy or length > 0):
        raise at_line(conduit.line, f"{name} needs a LENGTH over zero, or DUMMY")
    if not conduit.areas:
        if conduit.diameter is None or conduit.diameter <= 0:
            raise at_line(conduit.line, f"{name} needs a DIAMETER over zero")
        return [_Bore(0.0, conduit.diameter), _Bore(length, conduit.diameter)]
    if distances != sorted(set(distances)) or min(area for _, area in conduit.areas) <= 0:
        raise at_line(conduit.line, f"{name} needs distances that rise, and areas over zero")
    first, last = _SHORTEST_PIECE * length, (1 - _SHORTEST_PIECE) * length
    places = [0.0, *(distance for distance in distances if first < distance < last), length]
    areas = np.interp(places, distances, [area for _, area in conduit.areas])
    diameters = np.sqrt(4 * areas / math.pi).tolist()
    return [_Bore(place, diameter) for place, diameter in zip(places, diameters, strict=True)]


def _minor_losses(forward: float, reverse: float) -> Table:
    table: Table = {}
    if forward:
        table["minor_loss"] = rounded(forward)
    if reverse != forward:
        table["reverse_minor_loss"] = rounded(reverse)
    return table


def pipe_tables(link: Link, scale: float) -> list[Table]:
    """One pipe, or one for each straight length of a transition; as yet with no names."""
    conduit = link.conduit
    if conduit.is_dummy:
        bore = scale * _bores(link)[0].diameter if any(link.losses) else _PLAIN_DUMMY_BORE_M
        table = {
            "length_m": DUMMY_LENGTH_M,
            "diameter_m": rounded(bore),
            "wave_speed_m_s": _DUMMY_WAVE_SPEED_M_S,
        }
        return [table | _minor_losses(*link.losses)]
    if conduit.celerity is None:
        raise at_line(conduit.line, f"{shown(link.placing.id)} needs a CELERITY")
    bores = _bores(link)
    pieces = list(pairwise(bores))
    narrowest_start, _ = min(pieces, key=lambda ends: min(bore.diameter for bore in ends))
    tables = []
    for start, end in pieces:
        pipe: Table = {
            "length_m": rounded(scale * (end.distance - start.distance)),
            "diameter_m": rounded(scale * start.diameter),
            "wave_speed_m_s": rounded(scale * conduit.celerity),
        }
        if not math.isclose(start.diameter, end.diameter):
            pipe["end_diameter_m"] = rounded(scale * end.diameter)
        if conduit.friction:
            pipe["friction"] = {"darcy_f": conduit.friction}
        if start == narrowest_start:
            spread = [loss for loss in conduit.losses if loss.at is None]
            pipe |= _minor_losses(sum(loss.forward for loss in spread), sum(loss.reverse for loss in spread))
        if points := _point_losses(conduit, start.distance, end.distance, length=bores[-1].distance):
            pipe["point_losses"] = [
                [min(rounded(scale * point.distance), pipe["length_m"]), point.forward, point.reverse]
                for point in points
            ]
        tables.append(pipe)
    return tables


def _point_losses(conduit: Conduit, start: float, end: float, length: float) -> list[_PointLoss]:
    """Those between two distances, measured from the first. One past an end of the conduit is at that end."""
    summed: dict[float, list[float]] = {}
    for loss in conduit.losses:
        if loss.at is not None and (loss.forward or loss.reverse):
            at = min(max(loss.at, 0.0), length)
            if start < at <= end or at == start == 0:
                forward, reverse = summed.get(at - start, (0.0, 0.0))
                summed[at - start] = [forward + loss.forward, reverse + loss.reverse]
    return [_PointLoss(at, forward, reverse) for at, (forward, reverse) in sorted(summed.items())]


def _shape(tank: SurgeTank, name: str, scale: float) -> Table:
    if not tank.areas:
        if tank.diameter is None:
            raise at_line(tank.line, f"{shown(name)} needs a DIAMETER or a SHAPE")
        return {"kind": "uniform", "diameter_m": rounded(scale * tank.diameter)}
    rows = [
        [rounded(scale * level), rounded(scale**2 * area) or _LEAST_AREA_M2] for level, area in tank.areas
    ]
    if len({area for _, area in rows}) == 1:
        return {"kind": "uniform", "area_m2": rows[0][1]}
    for below, above in pairwise(rows):
        if below[0] == above[0]:  # a step in the wall
            below[0] = rounded(below[0] - _STEP_HEIGHT_M)
    return {"kind": "table", "level_m_area_m2": rows}


def _throttle(throttle: Throttle, scale: float) -> Table:
    """A tank's throttle, and its neck if the link has a length.

    A loss of k v² / 2g is that of an orifice of the same area with C_d = 1 / √k.
    A k so small that C_d would pass its limit gets a larger area for the same loss.
    """
    link = throttle.link
    inflow_loss, outflow_loss = link.losses if throttle.leads_in else link.losses[::-1]
    if min(inflow_loss, outflow_loss) < 0:
        raise at_line(link.conduit.line, f"{shown(link.placing.id)} has a negative loss")
    parts: Table = {}
    if not link.conduit.is_dummy:
        stub = pipe_tables(link, scale)[0]
        parts["neck"] = {key: stub[key] for key in ("length_m", "diameter_m", "friction") if key in stub}
    if inflow_loss or outflow_loss:
        least_loss = _LEAST_LOSS_RATIO * max(inflow_loss, outflow_loss)
        inflow_coefficient = max(inflow_loss, least_loss) ** -0.5
        outflow_coefficient = max(outflow_loss, least_loss) ** -0.5
        area_factor = max(max(inflow_coefficient, outflow_coefficient) / _LARGEST_COEFFICIENT, 1.0)
        parts["throttle"] = {
            "diameter_m": rounded(scale * _bores(link)[0].diameter * area_factor**0.5),
            "inflow_coefficient": rounded(inflow_coefficient / area_factor),
            "outflow_coefficient": rounded(outflow_coefficient / area_factor),
        }
    return parts


def _taper_study(shape: Table) -> Table:
    """The tank to compare with is its own, and the waist has four fifths of that area."""
    if shape["kind"] == "table":
        area = float(np.median([row[1] for row in shape["level_m_area_m2"]]))
    else:
        area = shape.get("area_m2") or math.pi / 4 * shape["diameter_m"] ** 2
    radius = math.sqrt(_WAIST_SHARE * abs(area) / math.pi)
    study = {"waist_radius_m": max(float(f"{radius:.3g}"), _LEAST_WAIST_RADIUS_M)}
    if shape["kind"] == "table":
        study["uniform_area_m2"] = rounded(area)
    return study


def tank_table(tank: SurgeTank, name: str, throttle: Throttle | None, scale: float) -> Table:
    """Its top and bottom are also its limits, so that it can be sized."""
    table: Table = {"shape": _shape(tank, name, scale)}
    limits = {}
    if tank.top is not None:
        table["top_level_m"] = limits["highest_level_m"] = rounded(scale * tank.top)
    if tank.bottom is not None:
        table["floor_level_m"] = limits["lowest_level_m"] = rounded(scale * tank.bottom)
    if limits:
        table["limits"] = limits
    table["taper"] = _taper_study(table["shape"])
    if throttle:
        table |= _throttle(throttle, scale)
    return table
