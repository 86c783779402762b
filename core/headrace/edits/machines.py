"""Made-up but plausible machines, scaled to a plant. They stand in until a maker's curves arrive."""

import math
from typing import Literal, TypeAlias

import numpy as np

from headrace.edits.tanks import Table, tidy
from headrace.plant.rated_unit import KG_M2_PER_GD2
from headrace.results import Floats

MachineType: TypeAlias = Literal["francis", "pump-turbine"]

_UNIT_SPEED_RPM = 68.0  # n₁₁ = n D / √H, at the best point
_EFFICIENCY = 0.92
_STARTING_TIME_S = 9.0
_OPENINGS = (0.0, 0.25, 0.5, 0.75, 1.0)
# Speed, flow and torque at full opening, as shares of the best point.
_PUMP_TURBINE = np.array(
    [
        # Pumping.
        (-2.4, -2.9, 2.2),
        (-1.5, -1.65, 1.45),
        (-1.15, -1.12, 1.15),
        (-1.0, -0.8, 0.98),
        (-0.91, -0.42, 0.7),
        # The pump's brake.
        (-0.86, 0.0, 0.48),
        (-0.78, 0.35, 0.7),
        (-0.5, 0.74, 1.2),
        # Generating.
        (0.0, 1.0, 1.7),
        (0.5, 1.06, 1.45),
        (1.0, 1.0, 1.0),
        (1.25, 0.8, 0.5),
        (1.37, 0.56, 0.16),
        # The S at runaway.
        (1.4, 0.38, 0.0),
        (1.385, 0.17, -0.14),
        (1.36, 0.0, -0.25),
        # Pumping backward.
        (1.36, -0.16, -0.4),
        (1.45, -0.42, -0.8),
        (1.75, -0.82, -1.7),
        (3.5, -2.3, -8.0),
    ]
)


def _francis(opening: float) -> Floats:
    """Made up: speed, flow and torque are 1 at the best point, and at full opening it runs away at a speed of 2."""
    speed = np.linspace(0, 3.6, 13)
    flow = opening * (1.25 - 0.25 * speed)
    windage = 0.04 * speed**2
    torque = opening * (1.92 - 0.88 * speed) - windage
    return np.column_stack([speed, flow, torque])


def _pump_turbine(opening: float) -> Floats:
    """Made up: the table is for full opening. As the gate closes, the runner runs away sooner, and churns."""
    speed, flow, torque = _PUMP_TURBINE.T
    speed = np.where(speed > 0, speed * (0.88 + 0.12 * opening), speed)
    churning = (1 - opening) * 0.08 * speed * np.abs(speed)
    return np.column_stack([speed, opening * flow, opening * torque - churning])


def made_up_machine(kind: MachineType, name: str, flow: float, head: float, gravity: float) -> Table:
    """A machine at its best point with this flow and net head, at full opening.

    It is scaled by the laws of similarity: Q = Q₁₁ D² √H, n = n₁₁ √H / D, and M = M₁₁ D³ H.
    """
    unit_flow = min(max(90 / head, 0.15), 1.2)  # Q₁₁ [m³/s], made up to fall with the head
    unit_torque = 1000 * gravity * unit_flow * _EFFICIENCY / (_UNIT_SPEED_RPM * math.pi / 30)
    diameter = math.sqrt(flow / (unit_flow * math.sqrt(head)))
    speed = _UNIT_SPEED_RPM * math.sqrt(head) / diameter
    inertia = _STARTING_TIME_S * unit_torque * diameter**3 * head / (speed * math.pi / 30)
    curve = _francis if kind == "francis" else _pump_turbine
    characteristic = []
    for opening in _OPENINGS:
        rows = curve(opening) * [_UNIT_SPEED_RPM, unit_flow, unit_torque] + 0.0  # which turns -0.0 into 0.0
        for row in rows.tolist():
            characteristic.append([opening, *(tidy(value, 4) for value in row)])
    return {
        "name": name,
        "note": f"Made-up {kind} curves.",
        "speed_rpm": tidy(speed, 4),
        "runner_diameter_m": tidy(diameter, 4),
        "gd2_t_m2": tidy(inertia / KG_M2_PER_GD2),
        "characteristic": characteristic,
    }
