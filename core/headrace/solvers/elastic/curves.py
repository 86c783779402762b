"""A machine's measured curves, in either form, as the vertices that the kernel walks along."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from headrace.errors import refuse
from headrace.memory import remembered
from headrace.plant.machines import by_opening, with_speed_rising
from headrace.plant.pipes import WATER_DENSITY
from headrace.plant.rated_unit import KG_M2_PER_GD2
from headrace.project.transients import Machine
from headrace.results import Floats
from headrace.solvers.elastic.kernels.layout import FLOW, HEAD, SPEED
from headrace.solvers.elastic.pairing import Paired, by_angle, by_first_column

RPM = math.pi / 30
_SUTER_SPACING_DEG = 1.0  # at most, between vertices, since the kernel joins them by chords


@dataclass(frozen=True)
class Curves:
    """Speeds are in rad/s. Below the least opening measured, the gate acts as a valve in series."""

    openings: tuple[float, ...]
    ranges: tuple[tuple[int, int], ...]  # for each, the first and last of its vertices that were measured
    vertices: Floats  # by opening, vertex and quantity
    gate_resistance: float


def inertia(machine: Machine) -> float:
    """J [kg·m²], which is 250 times GD² in t·m²."""
    return machine.inertia_kg_m2 or KG_M2_PER_GD2 * (machine.gd2_t_m2 or 0.0)


def _vertices(machine: Machine, curve: Floats, gravity: float) -> Floats:
    """Rows of speed, flow, head and torque: unit values under 1 m of head, or Suter's on the rated circle."""
    if machine.suter is None:
        diameter = machine.runner_diameter_m or 0.0
        speed, flow, torque = curve.T
        return np.column_stack(
            [speed * RPM / diameter, flow * diameter**2, np.ones(len(curve)), torque * diameter**3]
        )
    speed = machine.speed_rpm * RPM
    flow = machine.rated_flow_m3s or 0.0
    head = machine.rated_head_m or 0.0
    torque = WATER_DENSITY * gravity * flow * head / (machine.rated_efficiency * speed)
    angle = np.radians(curve[:, 0])  # 180° from atan2 in a pump's signs, and so just atan2 in a turbine's
    return np.column_stack(
        [speed * np.cos(angle), flow * np.sin(angle), head * curve[:, 1], torque * curve[:, 2]]
    )


def _paired(machine: Machine, key: str) -> dict[float, Paired]:
    curves = {opening: with_speed_rising(curve) for opening, curve in by_opening(machine).items()}
    for opening, curve in curves.items():
        if len(curve) < 2:
            raise refuse(key, f"has only one row for the opening {opening:g}")
        rising = (np.diff(curve[:, 0]) > 0).all()
        if machine.suter and not (rising and np.ptp(curve[:, 0]) <= 360 and opening > 0):
            raise refuse(key, "needs openings above zero, each with angles that rise through at most 360°")
    if all((np.diff(curve[:, 0]) > 0).all() for curve in curves.values()):
        paired = by_first_column(list(curves.values()), _SUTER_SPACING_DEG if machine.suter else None)
    else:
        paired = by_angle(list(curves.values()))
    return dict(zip(curves, paired, strict=True))


@remembered
def machine_curves(machine: Machine, gravity: float, key: str) -> Curves:
    """Every opening's curve, with vertices that answer to each other."""
    key = f"{key}.{'characteristic' if machine.suter is None else 'suter'}"
    curves = _paired(machine, key)
    for (low, narrow), (high, wide) in pairwise(curves.items()):
        if max(narrow.first, wide.first) >= min(narrow.last, wide.last):
            raise refuse(key, f"has no range in common between the openings {low:g} and {high:g}")
    vertices = np.stack([_vertices(machine, curve.points, gravity) for curve in curves.values()])
    if machine.suter and machine.rated_flow_m3s:
        gate_resistance = (machine.rated_head_m or 0) / machine.rated_flow_m3s**2
    else:
        least = vertices[0]
        generating_flows = np.where(least[:, SPEED] >= 0, np.abs(least[:, FLOW]), 0.0)
        largest_flow = least[generating_flows.argmax()]
        gate_resistance = float(largest_flow[HEAD] / max(largest_flow[FLOW] ** 2, 1e-12))
    ranges = tuple((curve.first, curve.last) for curve in curves.values())
    return Curves(tuple(curves), ranges, vertices, gate_resistance)


def table_coordinates(
    machine: Machine, gravity: float, speed: Floats, flow: Floats, head: Floats, torque: Floats
) -> Floats:
    """Operating points as the three columns of the machine's table would give them."""
    if machine.suter is None:
        diameter = machine.runner_diameter_m or 0.0
        root_head = np.sqrt(np.maximum(head, 1e-9))
        n11 = speed / RPM * diameter / root_head
        q11 = flow / (diameter**2 * root_head)
        t11 = torque / (diameter**3 * root_head**2)
        return np.array([n11, q11, t11])
    rated = _vertices(machine, np.array([[0.0, 1, 1], [90, 1, 1]]), gravity).max(axis=0)
    speed, flow, head, torque = np.array([speed, flow, head, torque]) / rated[:, None]
    radius_squared = np.maximum(speed**2 + flow**2, 1e-12)
    return np.array(
        [np.degrees(np.arctan2(flow, speed)) % 360, head / radius_squared, torque / radius_squared]
    )
