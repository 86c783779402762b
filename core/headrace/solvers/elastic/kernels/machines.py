"""A turbine or pump on its curves. Speed, flow and torque are positive when generating."""

import math
from typing import NamedTuple

from headrace.results import Floats
from headrace.solvers.elastic.kernels.layout import FLOW, HEAD, SPEED, TORQUE, Curve, Device
from headrace.solvers.jit.decorators import entry, inlined, kernel
from headrace.solvers.jit.records import RecordsOf

_SLOWEST = 1e-4  # of the grid's speed; at rest, a point on the curve would be a double root
_NO_HEAD_M = 1e-3
_OVERLAP = 1e-9  # of a segment, at each end, so that rounding leaves no gap at a vertex
_LEAST_OPENING_SHARE = 1e-6  # of the least opening measured, so that a shut gate has a finite resistance


class Vertex(NamedTuple):
    """A point of a curve. By similarity, it holds also with speed and flow times u, and head and torque times u²."""

    speed: float  # rad/s
    flow: float  # m³/s
    head: float  # m
    torque: float  # N·m


@inlined
def _vertex(vertices: Floats, low: int, high: int, blend: float, gate_resistance: float) -> Vertex:
    """A vertex of the curve between two openings, with the loss of a gate that is nearly shut."""
    narrow, wide = vertices[low], vertices[high]
    speed = narrow[SPEED] + blend * (wide[SPEED] - narrow[SPEED])
    flow = narrow[FLOW] + blend * (wide[FLOW] - narrow[FLOW])
    head = narrow[HEAD] + blend * (wide[HEAD] - narrow[HEAD]) + gate_resistance * flow * abs(flow)
    torque = narrow[TORQUE] + blend * (wide[TORQUE] - narrow[TORQUE])
    return Vertex(speed, flow, head, torque)


@inlined
def _meet(machine: Device, start: Vertex, end: Vertex, speed: float, drive: float, impedance: float) -> bool:
    """Set flow and torque if the pipes' line, head = drive - impedance × flow, meets this segment of a curve.

    With n, q, h and t a point of the segment, and u = speed / n, that line is

        h speed² + impedance speed q n - drive n² = 0

    which is a s² + b s + c = 0 in the share s of the way along the segment.
    """
    n, q, h, t = start
    dn, dq, dh, dt = end.speed - n, end.flow - q, end.head - h, end.torque - t
    impedance_speed = impedance * speed
    a = impedance_speed * dq * dn - drive * dn * dn
    b = dh * speed * speed + impedance_speed * (q * dn + n * dq) - 2 * drive * n * dn
    c = h * speed * speed + impedance_speed * q * n - drive * n * n
    discriminant = b * b - 4 * a * c
    if discriminant < 0:
        return False
    # Both roots, in the form that is free of cancellation.
    half = -(b + math.copysign(math.sqrt(discriminant), b)) / 2
    for share in (c / half, half / a):
        scale = speed / (n + share * dn)
        if -_OVERLAP <= share <= 1 + _OVERLAP and 0 < scale < math.inf:
            machine.flow = (q + share * dq) * scale
            machine.torque = (t + share * dt) * scale * scale
            return True
    return False


@inlined
def _bracket(machine: Device, curves: RecordsOf[Curve]) -> tuple[int, int, float]:
    """The curves on either side of the opening, and its place between them. A measured opening has its own."""
    low = machine.first_curve
    while low < machine.end_curve - 1 and machine.opening >= curves[low + 1].opening:
        low += 1
    if low == machine.end_curve - 1 or machine.opening <= curves[low].opening:
        return low, low, 0.0
    blend = (machine.opening - curves[low].opening) / (curves[low + 1].opening - curves[low].opening)
    return low, low + 1, blend


@inlined
def _gate_resistance(machine: Device, least_measured: float) -> float:
    """Below the least opening measured, the gate is a valve in series, whose loss goes as 1 / opening²."""
    if machine.opening < least_measured:
        opening = max(machine.opening, _LEAST_OPENING_SHARE * least_measured)
        return machine.gate_resistance * ((least_measured / opening) ** 2 - 1)
    return 0.0


@entry
def operate(
    machine: Device, curves: RecordsOf[Curve], vertices: Floats, speed: float, drive: float, impedance: float
) -> None:
    """Find the machine's point, searching outward along the curve from where it was.

    So it stays on its own branch of an S-shaped curve. With no point at all it is marked as lost.
    """
    low, high, blend = _bracket(machine, curves)
    narrow, wide = curves[low], curves[high]
    gate = _gate_resistance(machine, narrow.opening)
    at_rest = abs(speed) < _SLOWEST * abs(machine.grid_speed)
    if at_rest:
        direction = machine.grid_speed if machine.starting else speed
        speed = math.copysign(_SLOWEST * machine.grid_speed, direction)
    first, last = max(narrow.first, wide.first), min(narrow.last, wide.last)
    previous = min(max(machine.segment, first), last - 1)
    for attempt in range(2 * (last - first) + 2):
        distance = (attempt + 1) // 2  # 0, 1, 1, 2, 2, ...: forward and back in turn
        segment = previous + distance if attempt % 2 else previous - distance
        if first <= segment < last:
            start = _vertex(vertices, narrow.offset + segment, wide.offset + segment, blend, gate)
            end = _vertex(vertices, narrow.offset + segment + 1, wide.offset + segment + 1, blend, gate)
            if _meet(machine, start, end, speed, drive, impedance):
                machine.segment = segment
                machine.lost = False
                return
    # No curve reaches to no head. But a runner that is still, or behind a shut gate, then passes nothing.
    machine.lost = not (abs(drive) < _NO_HEAD_M and (at_rest or machine.opening == 0))
    if not machine.lost:
        machine.flow = machine.torque = 0.0


@inlined
def begin_turn(machine: Device, time: float, time_step: float) -> None:
    """Note where a step begins, and how much of it the machine spends off the grid."""
    machine.free_time = min(max(time - machine.trip_time, 0.0), time_step)
    if machine.starting:
        if machine.free_time > 0:  # it has tripped on the way up
            machine.starting = False
        elif machine.grid_speed < 0:  # a pump is brought up by its motor
            machine.speed = machine.grid_speed * min(time / machine.motor_start, 1.0)
        elif machine.speed < machine.grid_speed:  # a turbine is brought up by the water
            machine.speed = max(machine.speed, 0.0)
            machine.free_time = time_step
        else:  # and then joins the grid
            machine.speed = machine.grid_speed
            machine.starting = False
    machine.speed_before = machine.speed
    machine.torque_before = machine.torque


@kernel
def turn(machine: Device, curves: RecordsOf[Curve], vertices: Floats, drive: float, impedance: float) -> None:
    """One step of J dω/dt = T by Heun's method, with the pipes and the curve solved at each stage."""
    speed_per_torque = machine.free_time / machine.inertia
    machine.speed = machine.speed_before + speed_per_torque * machine.torque_before
    operate(machine, curves, vertices, machine.speed, drive, impedance)
    if machine.free_time > 0:
        machine.speed = machine.speed_before + speed_per_torque * (machine.torque_before + machine.torque) / 2
        operate(machine, curves, vertices, machine.speed, drive, impedance)
