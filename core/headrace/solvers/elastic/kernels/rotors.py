"""The speed of units that have no curves, and the governor of an isolated grid. All is per unit."""

import math

from headrace.hydraulics.kernels.tables import look_up
from headrace.results import Floats
from headrace.solvers.elastic.kernels.layout import MACHINE, Device, Governor, Node, Rotor, Units
from headrace.solvers.jit.decorators import inlined, kernel
from headrace.solvers.jit.records import RecordsOf

_STALLED = 0.1  # a grid that has collapsed is held at this speed


@inlined
def _efficiency(rotor: Rotor, table: Floats, flow: float, head: float) -> float:
    """The efficiency over that at the rated point (Enomoto 1936, eqs. 1 to 5).

    η = best(q) / (1 + σ1 (1 - h)²) - ξ max(q, 1 / q)²
    """
    best = look_up(table, 0, len(table), flow)[0]
    off_flow = max(flow, 1 / max(flow, 1e-9)) ** 2
    efficiency = best / (1 + rotor.head_sensitivity * (1 - head) ** 2) - rotor.flow_sensitivity * off_flow
    return max(efficiency, 0.0) / rotor.rated_efficiency


@inlined
def _flow_and_head(rotor: Rotor, device: Device, nodes: RecordsOf[Node]) -> tuple[float, float]:
    """A unit's flow and net head, over their rated values."""
    head = nodes[device.inlet].head - nodes[device.outlet].head
    return max(device.flow, 0.0) / rotor.rated_flow, max(head, 1e-9) / rotor.rated_head


@inlined
def _set_speed(device: Device, speed: float) -> None:
    device.speed = speed * device.grid_speed
    device.highest_speed = max(device.highest_speed, device.speed)
    device.lowest_speed = min(device.lowest_speed, device.speed)


@kernel
def turn_freely(
    units: Units, devices: RecordsOf[Device], nodes: RecordsOf[Node], time: float, time_step: float
) -> None:
    """One step of Tm dw/dt = torque for each unit that has tripped, by the trapezoid rule.

    torque = q η (runaway √h - w) / (runaway - 1), for the share of the jet that is not deflected.
    """
    for rotor in units.rotors:
        device = devices[rotor.device_index]
        flow, head = _flow_and_head(rotor, device, nodes)
        on_the_runner = min(max((rotor.deflected_at - time) / rotor.deflection_time, 0.0), 1.0)
        efficiency = _efficiency(rotor, units.efficiencies, flow / math.sqrt(head), 1.0)
        slope = on_the_runner * flow * efficiency / (rotor.runaway_speed - 1)
        torque_at_rest = slope * rotor.runaway_speed * math.sqrt(head)
        free_time = min(max(time - device.trip_time, 0.0), time_step)
        speed_per_torque = free_time / (2 * rotor.starting_time)
        speed = device.speed / device.grid_speed + speed_per_torque * (rotor.torque + torque_at_rest)
        speed /= 1 + speed_per_torque * slope  # the new torque depends on the new speed
        rotor.torque = torque_at_rest - slope * speed
        _set_speed(device, speed)


@inlined
def _power(units: Units, devices: RecordsOf[Device], nodes: RecordsOf[Node]) -> float:
    """Of all the units together."""
    total = 0.0
    for rotor in units.rotors:
        device = devices[rotor.device_index]
        if device.kind == MACHINE:
            power = device.torque * device.speed / rotor.rated_power
        else:
            flow, head = _flow_and_head(rotor, device, nodes)
            power = flow * head * _efficiency(rotor, units.efficiencies, flow, head)
        total += rotor.share * power
    return total


@inlined
def _command(governor: Governor, time_step: float) -> float:
    """c = (kp + ki / s + kd s / (1 + Tn s)) e, with e = 1 - w - droop (c - c0). Moves the governor's own states."""
    lag = governor.filter_time + time_step
    # The command is gain × the new error, plus the two terms as they would be with no new error.
    gain = governor.kp + governor.ki * time_step / 2 + governor.kd / lag
    integral = governor.integral + governor.ki * time_step / 2 * governor.error
    derivative = (governor.filter_time * governor.derivative - governor.kd * governor.error) / lag
    error = (1 - governor.speed - governor.droop * (integral + derivative)) / (1 + governor.droop * gain)
    # The integral waits while a limit holds the gate back, so that it does not wind up.
    if governor.held_back * error <= 0:
        governor.integral = integral + governor.ki * time_step / 2 * error
    governor.derivative = derivative + governor.kd * error / lag
    governor.error = error
    return governor.first_gate + governor.kp * error + governor.integral + governor.derivative


@inlined
def _move_gate(governor: Governor, command: float, time_step: float) -> None:
    """Tg dy/dt = c - y, exact for a command that changes evenly; then the rate limits and the stops."""
    ramp_lag = (command - governor.command) * governor.servo_time / time_step
    unlimited = command - ramp_lag + (governor.gate - governor.command + ramp_lag) * governor.servo_decay
    least = max(governor.gate - governor.closing_rate * time_step, 0.0)
    most = min(governor.gate + governor.opening_rate * time_step, governor.full_gate)
    governor.gate = min(max(unlimited, least), most)
    governor.held_back = unlimited - governor.gate
    governor.command = command


@kernel
def govern(units: Units, devices: RecordsOf[Device], nodes: RecordsOf[Node], time_step: float) -> None:
    """Set the speed and the gates for the end of a step: Tm w dw/dt = p - load, with p carried on to mid-step."""
    governor = units.governors[0]
    power = _power(units, devices, nodes)
    surplus = 1.5 * power - 0.5 * governor.power - governor.load
    speed_squared = governor.speed**2 + 2 * time_step * surplus / governor.starting_time
    governor.speed = math.sqrt(max(speed_squared, _STALLED**2))
    governor.power = power
    _move_gate(governor, _command(governor, time_step), time_step)
    for rotor in units.rotors:
        device = devices[rotor.device_index]
        device.opening = governor.gate * rotor.rated_opening
        _set_speed(device, governor.speed)
