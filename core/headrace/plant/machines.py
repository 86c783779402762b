"""A machine at its rated point: the flow that it passes, or the runner that passes a flow."""

import math

import numpy as np

from headrace.errors import refuse
from headrace.messages import Message, Quantity
from headrace.project.transients import Machine
from headrace.results import Floats, Numbers

_LEAST_HEAD_M = 1e-3
_LEAST_FLOW_M3S = 1e-7


def is_pumping(machine: Machine, mode: str | None) -> bool:
    """In an event's mode. Where the event names none, a machine on Suter's curves is a pump."""
    if mode is None:
        return machine.suter is not None
    return mode == "pumping"


def with_speed_rising(curve: Floats) -> Floats:
    """One opening's rows, turned round if they were given from the highest speed down."""
    return curve[::-1] if curve[0, 0] > curve[-1, 0] else curve


def before_the_s(curve: Floats) -> Floats:
    """The rows of a curve but those in which it bends back to lower speeds."""
    speeds = curve[:, 0]
    return np.asarray(curve[speeds >= np.maximum.accumulate(speeds)])


def by_opening(machine: Machine) -> dict[float, Floats]:
    """The table's other three columns, for each opening."""
    rows = np.array(machine.characteristic or machine.suter)
    return {float(opening): rows[rows[:, 0] == opening, 1:] for opening in np.unique(rows[:, 0])}


def _unit_flow(machine: Machine, unit_speed: Numbers) -> Floats:
    """q11 when generating at an opening of 1, or at the widest measured if that is less."""
    curves = by_opening(machine)
    flows = []
    for curve in curves.values():
        rows = before_the_s(with_speed_rising(curve))
        flows.append(np.interp(unit_speed, rows[:, 0], rows[:, 1]))
    # Each curve's part in a linear interpolation to an opening of 1.
    weights = [np.interp(1.0, list(curves), own) for own in np.eye(len(curves))]
    return np.asarray(np.array(weights) @ np.array(flows))


def rated_flow_of(machine: Machine, head: float) -> float | None:
    """The flow [m³/s] at full opening under a net head [m]; None if the machine is yet to be sized.

    Q = q11 D² √H, at the unit speed n11 = n D / √H.
    """
    if machine.suter is not None:
        return machine.rated_flow_m3s
    diameter = machine.runner_diameter_m
    if diameter is None:
        return None
    root_head = math.sqrt(max(head, _LEAST_HEAD_M))
    unit_speed = machine.speed_rpm * diameter / root_head
    flow = float(_unit_flow(machine, unit_speed)) * diameter**2 * root_head
    return max(abs(flow), _LEAST_FLOW_M3S)


def sized_for(machine: Machine, flow: float, head: float, key: str) -> Machine:
    """The machine with the least runner that passes this flow at full opening, or rated for it."""
    if machine.suter is not None:
        return machine.model_copy(update={"rated_flow_m3s": flow})
    root_head = math.sqrt(max(head, _LEAST_HEAD_M))
    fastest = max(abs(row[1]) for row in machine.characteristic or ())
    unit_speeds = np.linspace(0, fastest, 2000)
    diameters = unit_speeds * root_head / machine.speed_rpm
    flows = np.maximum.accumulate(_unit_flow(machine, unit_speeds) * diameters**2 * root_head)
    if flows[-1] < flow:
        reason = Message(
            "is missing, and at this speed no runner on these curves passes ",
            Quantity(flow, "m³/s", ".4g"),
            "; lower the speed",
        )
        raise refuse(f"{key}.runner_diameter_m", reason)
    return machine.model_copy(update={"runner_diameter_m": float(np.interp(flow, flows, diameters))})


def can_pump(machine: Machine) -> bool:
    """Whether its curves have the quadrant in which it turns backward and lifts water."""
    return machine.suter is not None or any(
        speed < 0 and flow < 0 for _, speed, flow, _ in machine.characteristic or ()
    )


def widest_opening(machine: Machine) -> float:
    """That its curves reach."""
    return max((row[0] for row in machine.characteristic or ()), default=1.0)
