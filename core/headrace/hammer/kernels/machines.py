"""A turbine or pump on its curves. Speed, flow and torque are positive when generating."""

import math

from headrace.compiled import entry, inlined, kernel
from headrace.compiled_records import Records
from headrace.hammer.kernels.layout import FLOW, HEAD, SPEED, TORQUE, Device
from headrace.results import Floats

_SLOWEST = 1e-4  # of the grid's speed; at rest, a point on the curve would be a double root
_NO_HEAD_M = 1e-3


@inlined
def _vertex(
    vertices: Floats, low: int, high: int, blend: float, gate: float
) -> tuple[float, float, float, float]:
    """A vertex of the curve between two openings, with the loss of a gate that is nearly shut."""
    narrow, wide = vertices[low], vertices[high]
    flow = narrow[FLOW] + blend * (wide[FLOW] - narrow[FLOW])
    return (
        narrow[SPEED] + blend * (wide[SPEED] - narrow[SPEED]),
        flow,
        narrow[HEAD] + blend * (wide[HEAD] - narrow[HEAD]) + gate * flow * abs(flow),
        narrow[TORQUE] + blend * (wide[TORQUE] - narrow[TORQUE]),
    )


@inlined
def _meet(
    machine: Device,
    start: tuple[float, float, float, float],
    end: tuple[float, float, float, float],
    speed: float,
    drive: float,
    impedance: float,
) -> bool:
    """Set flow and torque if the pipes' line, head = drive - impedance × flow, meets this segment of a curve.

    With u = speed / n, that line is h speed² + impedance speed q n - drive n² = 0: a quadratic along the segment.
    """
    n, q, h, t = start
    dn, dq, dh, dt = end[SPEED] - n, end[FLOW] - q, end[HEAD] - h, end[TORQUE] - t
    push = impedance * speed
    a = push * dq * dn - drive * dn * dn
    b = dh * speed * speed + push * (q * dn + n * dq) - 2 * drive * n * dn
    c = h * speed * speed + push * q * n - drive * n * n
    discriminant = b * b - 4 * a * c
    if discriminant < 0:
        return False
    half = -(b + math.copysign(math.sqrt(discriminant), b)) / 2
    for share in (c / half, half / a):
        scale = speed / (n + share * dn)
        if -1e-9 <= share <= 1 + 1e-9 and 0 < scale < math.inf:
            machine.flow = (q + share * dq) * scale
            machine.torque = (t + share * dt) * scale * scale
            return True
    return False


@inlined
def _bracket(machine: Device, curves: Records) -> tuple[int, int, float]:
    """The curves on either side of the opening, and its place between them. A measured opening has its own."""
    low = machine.first_curve
    while low < machine.end_curve - 1 and machine.opening >= curves[low + 1].opening:
        low += 1
    if low == machine.end_curve - 1 or machine.opening <= curves[low].opening:
        return low, low, 0.0
    return (
        low,
        low + 1,
        (machine.opening - curves[low].opening) / (curves[low + 1].opening - curves[low].opening),
    )


@entry
def operate(
    machine: Device, curves: Records, vertices: Floats, speed: float, drive: float, impedance: float
) -> None:
    """Find the machine's point, searching outward along the curve from where it was.

    So it stays on its own branch of an S-shaped curve. With no point at all it is marked as lost.
    """
    low, high, blend = _bracket(machine, curves)
    narrow, wide = curves[low], curves[high]
    gate = 0.0
    if machine.opening < narrow.opening:
        gate = machine.gate_resistance * (
            (narrow.opening / max(machine.opening, 1e-6 * narrow.opening)) ** 2 - 1
        )
    at_rest = abs(speed) < _SLOWEST * abs(machine.grid_speed)
    if at_rest:
        speed = math.copysign(
            _SLOWEST * machine.grid_speed, machine.grid_speed if machine.starting else speed
        )
    first, last = max(narrow.first, wide.first), min(narrow.last, wide.last)
    previous = min(max(machine.segment, first), last - 1)
    for attempt in range(2 * (last - first) + 2):
        segment = previous + (attempt + 1) // 2 * (1 if attempt % 2 else -1)
        if first <= segment < last:
            start = _vertex(vertices, narrow.offset + segment, wide.offset + segment, blend, gate)
            end = _vertex(vertices, narrow.offset + segment + 1, wide.offset + segment + 1, blend, gate)
            if _meet(machine, start, end, speed, drive, impedance):
                machine.segment, machine.lost = segment, False
                return
    # No curve reaches to no head. But a runner that is still, or behind a shut gate, then passes nothing.
    machine.lost = not (abs(drive) < _NO_HEAD_M and (at_rest or machine.opening == 0))
    if not machine.lost:
        machine.flow = machine.torque = 0.0


@inlined
def begin_turn(machine: Device, time: float, time_step: float) -> None:
    """Note where a step begins, and how much of it the machine spends off the grid."""
    machine.free_time = min(max(time - machine.trip_time, 0.0), time_step)
    if machine.starting and machine.free_time > 0:
        machine.starting = False
    elif machine.starting and machine.grid_speed < 0:
        machine.speed = machine.grid_speed * min(time / machine.motor_start, 1.0)
    elif machine.starting and machine.speed < machine.grid_speed:
        machine.speed = max(machine.speed, 0.0)
        machine.free_time = time_step
    elif machine.starting:
        machine.speed, machine.starting = machine.grid_speed, False
    machine.speed_before, machine.torque_before = machine.speed, machine.torque


@kernel
def turn(machine: Device, curves: Records, vertices: Floats, drive: float, impedance: float) -> None:
    """One step of J dω/dt = T by Heun's method, with the pipes and the curve solved at each stage."""
    gain = machine.free_time / machine.inertia
    machine.speed = machine.speed_before + gain * machine.torque_before
    operate(machine, curves, vertices, machine.speed, drive, impedance)
    if machine.free_time > 0:
        machine.speed = machine.speed_before + gain * (machine.torque_before + machine.torque) / 2
        operate(machine, curves, vertices, machine.speed, drive, impedance)
