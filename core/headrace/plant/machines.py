"""A machine at its rated point: the flow that it passes, or the runner that passes a flow."""

import math

import numpy as np

from headrace.errors import refuse
from headrace.messages import Message, Quantity
from headrace.project.transients import Machine
from headrace.results import Floats, Numbers


def by_opening(machine: Machine) -> dict[float, Floats]:
    """The table's other three columns, for each opening."""
    rows = np.array(machine.characteristic or machine.suter)
    return {float(opening): rows[rows[:, 0] == opening, 1:] for opening in np.unique(rows[:, 0])}


def _unit_flow(machine: Machine, unit_speed: Numbers) -> Floats:
    """q11 when generating at an opening of 1, or at the widest measured if that is less."""
    curves = by_opening(machine)
    flows = []
    for curve in curves.values():
        curve = curve[::-1] if curve[0, 0] > curve[-1, 0] else curve
        before_the_s = curve[curve[:, 0] >= np.maximum.accumulate(curve[:, 0])]
        flows.append(np.interp(unit_speed, before_the_s[:, 0], before_the_s[:, 1]))
    weights = [np.interp(1.0, list(curves), own) for own in np.eye(len(curves))]
    return np.asarray(np.array(weights) @ np.array(flows))


def rated_flow_of(machine: Machine, head: float) -> float | None:
    """The flow [m³/s] at full opening under a net head [m]; None if the machine is yet to be sized."""
    diameter = machine.runner_diameter_m
    if machine.suter is not None or diameter is None:
        return machine.rated_flow_m3s if machine.suter is not None else None
    root = math.sqrt(max(head, 1e-3))
    flow = float(_unit_flow(machine, machine.speed_rpm * diameter / root)) * diameter**2 * root
    return max(abs(flow), 1e-7)


def sized_for(machine: Machine, flow: float, head: float, key: str) -> Machine:
    """The machine with the least runner that passes this flow at full opening, or rated for it."""
    if machine.suter is not None:
        return machine.model_copy(update={"rated_flow_m3s": flow})
    root = math.sqrt(max(head, 1e-3))
    fastest = max(abs(row[1]) for row in machine.characteristic or ())
    unit_speeds = np.linspace(0, fastest, 2000)
    diameters = unit_speeds * root / machine.speed_rpm
    flows = np.maximum.accumulate(_unit_flow(machine, unit_speeds) * diameters**2 * root)
    if flows[-1] < flow:
        reason = Message(
            "is missing, and at this speed no runner on these curves passes ",
            Quantity(flow, "m³/s", ".4g"),
            "; lower the speed",
        )
        raise refuse(f"{key}.runner_diameter_m", reason)
    return machine.model_copy(update={"runner_diameter_m": float(np.interp(flow, flows, diameters))})
