"""A deck's conduits and tanks as tables of a project file, in SI."""

import math
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from headrace.decks.model import Conduit, SurgeTank
from headrace.decks.network import Link
from headrace.decks.words import at_line

Table: TypeAlias = dict[str, Any]
DUMMY_LENGTH_M = 0.01
_DUMMY_WAVE_SPEED_M_S = 1000.0
_PLAIN_DUMMY_BORE_M = 100.0  # where it has no loss, so that its size means nothing
_LARGEST_COEFFICIENT = 2.0  # that a throttle may have


def rounded(value: float) -> float:
    """Without the noise of a conversion in its last digits."""
    return float(f"{value:.9g}")


def _bores(link: Link) -> list[tuple[float, float]]:
    """Distances from its start to its end, and its diameter at each, in the deck's units."""
    conduit, name = link.conduit, link.placing.id[:30]
    distances = [distance for distance, _ in conduit.areas]
    length = conduit.length if conduit.length is not None else max(distances, default=0.0)
    if not (conduit.is_dummy or length > 0):
        raise at_line(conduit.line, f"{name} needs a LENGTH over zero, or DUMMY")
    if not conduit.areas:
        if conduit.diameter is None or conduit.diameter <= 0:
            raise at_line(conduit.line, f"{name} needs a DIAMETER over zero")
        return [(0.0, conduit.diameter), (length, conduit.diameter)]
    if distances != sorted(set(distances)) or min(area for _, area in conduit.areas) <= 0:
        raise at_line(conduit.line, f"{name} needs distances that rise, and areas over zero")
    places = [0.0, *(distance for distance in distances if 1e-3 * length < distance < 0.999 * length), length]
    areas = np.interp(places, distances, [area for _, area in conduit.areas])
    return list(zip(places, np.sqrt(4 * areas / math.pi).tolist(), strict=True))


def _minor_losses(forward: float, reverse: float) -> Table:
    table: Table = {"minor_loss": rounded(forward)} if forward else {}
    return table | ({"reverse_minor_loss": rounded(reverse)} if reverse != forward else {})


def pipe_tables(link: Link, scale: float) -> list[Table]:
    """One pipe, or one for each straight length of a transition; as yet with no names."""
    conduit = link.conduit
    if conduit.is_dummy:
        bore = scale * _bores(link)[0][1] if any(link.losses) else _PLAIN_DUMMY_BORE_M
        table = {
            "length_m": DUMMY_LENGTH_M,
            "diameter_m": rounded(bore),
            "wave_speed_m_s": _DUMMY_WAVE_SPEED_M_S,
        }
        return [table | _minor_losses(*link.losses)]
    if conduit.celerity is None:
        raise at_line(conduit.line, f"{link.placing.id[:30]} needs a CELERITY")
    bores, tables = _bores(link), []
    narrowest = min(pairwise(bores), key=lambda ends: min(ends[0][1], ends[1][1]))
    for (start, first_bore), (end, last_bore) in pairwise(bores):
        pipe: Table = {"length_m": rounded(scale * (end - start)), "diameter_m": rounded(scale * first_bore)}
        pipe["wave_speed_m_s"] = rounded(scale * conduit.celerity)
        if not math.isclose(first_bore, last_bore):
            pipe["end_diameter_m"] = rounded(scale * last_bore)
        if conduit.friction:
            pipe["friction"] = {"darcy_f": conduit.friction}
        if start == narrowest[0][0]:
            spread = [loss for loss in conduit.losses if loss.at is None]
            pipe |= _minor_losses(sum(loss.forward for loss in spread), sum(loss.reverse for loss in spread))
        if points := _point_losses(conduit, start, end, bores[-1][0]):
            pipe["point_losses"] = [
                [min(rounded(scale * at), pipe["length_m"]), *both] for at, *both in points
            ]
        tables.append(pipe)
    return tables


def _point_losses(conduit: Conduit, start: float, end: float, length: float) -> list[list[float]]:
    """Those between two distances, measured from the first. One past an end of the conduit is at that end."""
    summed: dict[float, list[float]] = {}
    for loss in conduit.losses:
        if loss.at is not None and (loss.forward or loss.reverse):
            at = min(max(loss.at, 0.0), length)
            if start < at <= end or at == start == 0:
                forward, reverse = summed.get(at - start, (0.0, 0.0))
                summed[at - start] = [forward + loss.forward, reverse + loss.reverse]
    return [[at, *both] for at, both in sorted(summed.items())]


def _shape(tank: SurgeTank, name: str, scale: float) -> Table:
    if not tank.areas:
        if tank.diameter is None:
            raise at_line(tank.line, f"{name[:30]} needs a DIAMETER or a SHAPE")
        return {"kind": "uniform", "diameter_m": rounded(scale * tank.diameter)}
    rows = [[rounded(scale * level), rounded(scale**2 * area) or 1e-3] for level, area in tank.areas]
    if len({area for _, area in rows}) == 1:
        return {"kind": "uniform", "area_m2": rows[0][1]}
    for below, above in pairwise(rows):
        if below[0] == above[0]:  # a step in the wall
            below[0] = rounded(below[0] - 1e-3)
    return {"kind": "table", "level_m_area_m2": rows}


def _throttle(link: Link, leads_in: bool, scale: float) -> Table:
    """C_d = 1 / √k. A k so small that C_d would pass its limit gets a larger area for the same loss."""
    parts: Table = {}
    inflow, outflow = link.losses if leads_in else link.losses[::-1]
    if min(inflow, outflow) < 0:
        raise at_line(link.conduit.line, f"{link.placing.id[:30]} has a negative loss")
    if not link.conduit.is_dummy:
        stub = pipe_tables(link, scale)[0]
        parts["neck"] = {key: stub[key] for key in ("length_m", "diameter_m", "friction") if key in stub}
    if inflow or outflow:
        coefficients = [max(loss, 1e-6 * max(inflow, outflow)) ** -0.5 for loss in (inflow, outflow)]
        larger = max(max(coefficients) / _LARGEST_COEFFICIENT, 1.0)
        parts["throttle"] = {
            "diameter_m": rounded(scale * _bores(link)[0][1] * larger**0.5),
            "inflow_coefficient": rounded(coefficients[0] / larger),
            "outflow_coefficient": rounded(coefficients[1] / larger),
        }
    return parts


def _taper_study(shape: Table) -> Table:
    """The tank to compare with is its own, and the waist has four fifths of that area."""
    if shape["kind"] == "table":
        area = float(np.median([row[1] for row in shape["level_m_area_m2"]]))
    else:
        area = shape.get("area_m2") or math.pi / 4 * shape["diameter_m"] ** 2
    waist = {"waist_radius_m": max(float(f"{math.sqrt(0.8 * abs(area) / math.pi):.3g}"), 1e-3)}
    return waist | ({"uniform_area_m2": rounded(area)} if shape["kind"] == "table" else {})


def tank_table(tank: SurgeTank, name: str, throttle: tuple[Link, bool] | None, scale: float) -> Table:
    """Its top and bottom are also its limits, so that it can be sized."""
    table: Table = {"shape": _shape(tank, name, scale)}
    for level, key, limit in ((tank.top, "top", "highest"), (tank.bottom, "floor", "lowest")):
        if level is not None:
            table[f"{key}_level_m"] = table.setdefault("limits", {})[f"{limit}_level_m"] = rounded(
                scale * level
            )
    table["taper"] = _taper_study(table["shape"])
    return table | (_throttle(*throttle, scale) if throttle else {})
