"""A turbine or pump on its curves. Speed, flow and torque are positive when generating."""

import math

from headrace.compiled import Record, Records, inlined, kernel
from headrace.hammer.kernels.layout import FLOW, HEAD, SPEED, TORQUE
from headrace.results import Floats

_SLOWEST = 1e-4  # of the rated speed; at rest, a point on the curve would be a double root


@inlined
def _vertex(vertices: Floats, index: int, blend: float, gate: float) -> tuple[float, float, float, float]:
    """A vertex of the curve between two openings, with the loss of a gate that is nearly shut."""
    low, high = vertices[index, 0], vertices[index, 1]
    flow = low[FLOW] + blend * (high[FLOW] - low[FLOW])
    return (
        low[SPEED] + blend * (high[SPEED] - low[SPEED]),
        flow,
        low[HEAD] + blend * (high[HEAD] - low[HEAD]) + gate * flow * abs(flow),
        low[TORQUE] + blend * (high[TORQUE] - low[TORQUE]),
    )


@kernel
def _meet(
    machine: Record,
    vertices: Floats,
    index: int,
    blend: float,
    gate: float,
    speed: float,
    drive: float,
    impedance: float,
) -> bool:
    """Set flow and torque if the pipes' line, head = drive - impedance * flow, meets this segment."""
    n, q, h, t = _vertex(vertices, index, blend, gate)
    n1, q1, h1, t1 = _vertex(vertices, index + 1, blend, gate)
    dn, dq, push = n1 - n, q1 - q, impedance * speed
    # With u = speed / n, that line is h speed² + push q n - drive n² = 0: a quadratic along the segment.
    a = push * dq * dn - drive * dn * dn
    b = (h1 - h) * speed * speed + push * (q * dn + n * dq) - 2 * drive * n * dn
    c = h * speed * speed + push * q * n - drive * n * n
    discriminant = b * b - 4 * a * c
    if discriminant < 0:
        return False
    half = -(b + math.copysign(math.sqrt(discriminant), b)) / 2
    for share in (c / half, half / a):
        scale = speed / (n + share * dn)
        if -1e-9 <= share <= 1 + 1e-9 and 0 < scale < math.inf:
            machine.flow, machine.torque = (q + share * dq) * scale, (t + share * (t1 - t)) * scale * scale
            return True
    return False


@kernel
def operate(
    machine: Record, pairs: Records, vertices: Floats, speed: float, drive: float, impedance: float
) -> None:
    """Find the machine's point, searching outward along the curve from where it was.

    So it stays on its own branch of an S-shaped curve. With no point at all it is marked as lost.
    """
    index = machine.first_pair
    while index < machine.end_pair - 1 and machine.opening > pairs[index].high:
        index += 1
    pair, gate = pairs[index], 0.0
    blend = min(max((machine.opening - pair.low) / (pair.high - pair.low), 0.0), 1.0)
    if machine.opening < pair.low:
        gate = machine.gate_resistance * ((pair.low / max(machine.opening, 1e-6 * pair.low)) ** 2 - 1)
    speed = math.copysign(max(abs(speed), _SLOWEST * machine.rated_speed), speed)
    last = min(machine.segment, pair.count - 2)
    for attempt in range(2 * pair.count):
        segment = last + (attempt + 1) // 2 * (1 if attempt % 2 else -1)
        if 0 <= segment < pair.count - 1 and _meet(
            machine, vertices, pair.first + segment, blend, gate, speed, drive, impedance
        ):
            machine.segment, machine.lost = segment, False
            return
    machine.lost = True


@kernel
def turn(
    machine: Record,
    pairs: Records,
    vertices: Floats,
    before: tuple[float, float],
    free_time: float,
    drive: float,
    impedance: float,
) -> None:
    """One step of Heun's method from the speed and torque before, for the part of it spent off the grid."""
    speed, torque = before
    gain = free_time / machine.inertia
    machine.speed = speed + gain * torque
    operate(machine, pairs, vertices, machine.speed, drive, impedance)
    if free_time > 0:
        machine.speed = speed + gain * (torque + machine.torque) / 2
        operate(machine, pairs, vertices, machine.speed, drive, impedance)
