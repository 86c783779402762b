"""A machine's measured curves, in either form, as the vertices that the kernel walks along."""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from headrace.compiled import Records
from headrace.errors import refuse
from headrace.hammer.kernels.layout import FLOW, HEAD, PAIR, SPEED
from headrace.project.transients import Machine
from headrace.results import Floats

RPM = math.pi / 30
WATER_DENSITY = 1000.0


@dataclass(frozen=True)
class Curves:
    """Speeds are in rad/s. Below the least opening measured, the gate acts as a valve in series."""

    pairs: Records
    vertices: Floats
    largest_opening: float
    gate_resistance: float


def inertia(machine: Machine) -> float:
    """J [kg·m²], which is 250 times GD² in t·m²."""
    return machine.inertia_kg_m2 or 250 * (machine.gd2_t_m2 or 0.0)


def by_opening(machine: Machine) -> dict[float, Floats]:
    """The table's other three columns, for each opening."""
    rows = np.array(machine.characteristic or machine.suter)
    return {float(opening): rows[rows[:, 0] == opening, 1:] for opening in np.unique(rows[:, 0])}


def _resampled(curve: Floats, own: Floats, wanted: Floats) -> Floats:
    return np.column_stack([np.interp(wanted, own, column) for column in curve.T])


def _parameter(curve: Floats, scales: Floats) -> Floats:
    """The share of a curve's length at each of its points."""
    lengths = np.append(0, np.cumsum(np.hypot(*(np.diff(curve[:, :2], axis=0) / scales).T) + 1e-12))
    return np.asarray(lengths / lengths[-1])


def _matched(low: Floats, high: Floats, finest: float = math.inf) -> tuple[Floats, Floats]:
    """Two curves with points that answer to each other.

    By their first column if it rises in both; by row if they are equally long; else by length along them.
    """
    if all((np.diff(curve[:, 0]) > 0).all() for curve in (low, high)):
        first, last = max(low[0, 0], high[0, 0]), min(low[-1, 0], high[-1, 0])
        filler = np.arange(first, last, finest) if math.isfinite(finest) else np.empty(0)
        grid = np.unique(np.concatenate([low[:, 0], high[:, 0], filler]))
        grid = grid[(grid >= first) & (grid <= last)]
        return _resampled(low, low[:, 0], grid), _resampled(high, high[:, 0], grid)
    if len(low) == len(high):
        return low, high
    scales = np.abs(np.vstack([low, high])[:, :2]).max(axis=0) + 1e-12
    own = [_parameter(curve, scales) for curve in (low, high)]
    grid = np.union1d(*own)
    return _resampled(low, own[0], grid), _resampled(high, own[1], grid)


def _vertices(machine: Machine, curve: Floats, gravity: float) -> Floats:
    if machine.suter is None:
        diameter = machine.runner_diameter_m or 0.0
        speed, flow, torque = curve.T
        return np.column_stack(
            [speed * RPM / diameter, flow * diameter**2, np.ones(len(curve)), torque * diameter**3]
        )
    speed, flow, head = machine.speed_rpm * RPM, machine.rated_flow_m3s or 0.0, machine.rated_head_m or 0.0
    torque = WATER_DENSITY * gravity * flow * head / (machine.rated_efficiency * speed)
    angle = np.radians(curve[:, 0])  # 180° from atan2 in a pump's signs, and so just atan2 in a turbine's
    return np.column_stack(
        [speed * np.cos(angle), flow * np.sin(angle), head * curve[:, 1], torque * curve[:, 2]]
    )


@lru_cache(maxsize=32)
def machine_curves(machine: Machine, gravity: float, key: str) -> Curves:
    """Pair each opening's curve with the next one's."""
    key, curves = f"{key}.{'characteristic' if machine.suter is None else 'suter'}", by_opening(machine)
    for opening, curve in curves.items():
        if len(curve) < 2:
            raise refuse(key, f"has only one row for the opening {opening:g}")
        curves[opening] = curve = curve[::-1] if curve[0, 0] > curve[-1, 0] else curve
        if machine.suter and not (
            (np.diff(curve[:, 0]) > 0).all() and np.ptp(curve[:, 0]) <= 360 and opening > 0
        ):
            raise refuse(key, "needs openings above zero, each with angles that rise through at most 360°")
    largest = max(curves)
    if len(curves) == 1:
        curves[largest + 1] = curves[largest]
    pairs, blocks = np.zeros(len(curves) - 1, PAIR), list[Floats]()
    for index, (low, high) in enumerate(pairwise(curves)):
        sides = _matched(curves[low], curves[high], 1.0 if machine.suter else math.inf)
        if len(sides[0]) < 2:
            raise refuse(key, f"has no range in common between the openings {low:g} and {high:g}")
        pairs[index] = low, high, sum(map(len, blocks)), len(sides[0])
        blocks.append(np.stack([_vertices(machine, side, gravity) for side in sides], axis=1))
    least = blocks[0][:, 0]
    widest = least[np.abs(least[:, FLOW] * (least[:, SPEED] >= 0)).argmax()]
    resistance = (
        (machine.rated_head_m or 0) / machine.rated_flow_m3s**2
        if machine.suter and machine.rated_flow_m3s
        else widest[HEAD] / max(widest[FLOW] ** 2, 1e-12)
    )
    return Curves(pairs, np.concatenate(blocks), largest, float(resistance))


def table_coordinates(
    machine: Machine, gravity: float, speed: Floats, flow: Floats, head: Floats, torque: Floats
) -> Floats:
    """Operating points as the three columns of the machine's table would give them."""
    if machine.suter is None:
        diameter, root = machine.runner_diameter_m or 0.0, np.sqrt(np.maximum(head, 1e-9))
        return np.array(
            [speed / RPM * diameter / root, flow / (diameter**2 * root), torque / (diameter**3 * root**2)]
        )
    rated = _vertices(machine, np.array([[0.0, 1, 1], [90, 1, 1]]), gravity).max(axis=0)
    speed, flow, head, torque = np.array([speed, flow, head, torque]) / rated[:, None]
    radius = np.maximum(speed**2 + flow**2, 1e-12)
    return np.array([np.degrees(np.arctan2(flow, speed)) % 360, head / radius, torque / radius])
