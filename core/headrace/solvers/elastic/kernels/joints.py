"""The heads of the joined nodes, by Newton's method.

Each column, valve and tank is replaced by its tangent at its present flow, and continuity at the
nodes then gives the change in each head. A machine, whose curve may bend back, is instead met
with the line that all the rest presents to it.
"""

import math

from headrace.results import Floats
from headrace.solvers.elastic.kernels.banded import factorise, solve
from headrace.solvers.elastic.kernels.layout import (
    BEFORE,
    LAST,
    MACHINE,
    NEW,
    NOZZLE,
    Column,
    Device,
    Devices,
    Joints,
    Node,
    Tanks,
)
from headrace.solvers.elastic.kernels.machines import turn
from headrace.solvers.elastic.kernels.tanks import foot_resistance
from headrace.solvers.jit.decorators import inlined, kernel
from headrace.solvers.jit.records import RecordsOf

_TOLERANCE_M = 1e-7
_MOST_PASSES = 200
_MACHINES_TOLERANCE_M = 100 * _TOLERANCE_M  # on how far several machines still move each other's heads
_SHUT_OPENING = 1e-9
_LEAST_ROOT_HEAD = 1e-6  # √m, so that an open valve in still water has some slope
_CAVITY_STIFFNESS = 1e7  # a boiling node is tied to vapour pressure this much more firmly than to all else
_OUTSIDE = 1 << 40  # stands for a node that is not joined


@inlined
def _at(values: Floats, node: int) -> float:
    """A joined node's value; zero for open water."""
    return float(values[node]) if node < len(values) else 0.0


@inlined
def _connect(joints: Joints, start: int, end: int, flow: float, conductance: float) -> None:
    """Enter a flow from one node to another, which grows with the head across at this rate."""
    size = len(joints.changes)
    if start < size:
        joints.changes[start] -= flow
        joints.matrix[start, start] += conductance
    if end < size:
        joints.changes[end] += flow
        joints.matrix[end, end] += conductance
    if start < size and end < size:
        joints.matrix[min(start, end), max(start, end)] -= conductance


@inlined
def _column_misfit(column: Column, nodes: RecordsOf[Node]) -> tuple[float, float]:
    """The head across a column that its present flow does not account for, and the slope of its law.

    The law is head = L / (g A) × dQ/dt + resistance × Q|Q|.
    """
    flow = column.flow
    resistance = column.resistance if flow >= 0 else column.reverse_resistance
    flow_change = NEW * flow + LAST * column.last_flow + BEFORE * column.flow_before
    needed = column.inertia * flow_change + resistance * flow * abs(flow)
    slope = NEW * column.inertia + 2 * resistance * abs(flow)
    return nodes[column.start].head - nodes[column.end].head - needed, max(slope, column.least_slope)


@inlined
def _foot_misfit(index: int, tanks: Tanks, nodes: RecordsOf[Node]) -> tuple[float, float]:
    """The same for a tank's foot, whose law is head = rest_head + impedance × Q + resistance × Q|Q|."""
    foot = tanks.connections[index]
    loss_per_flow = foot_resistance(foot, tanks.parts[index], foot.inflow) * abs(foot.inflow)
    needed = foot.rest_head + (foot.impedance + loss_per_flow) * foot.inflow
    return nodes[foot.node].head - needed, foot.impedance + 2 * loss_per_flow


@inlined
def _orifice_misfit(device: Device, nodes: RecordsOf[Node]) -> tuple[float, float]:
    """The same for a nozzle or valve, whose law is Q = k × opening × √head.

    One that is shut, or a nozzle with no head, has an infinite slope.
    """
    head = nodes[device.inlet].head - nodes[device.outlet].head
    conductance = device.conductance * device.opening
    shut = conductance < _SHUT_OPENING * device.conductance
    if shut or (device.kind == NOZZLE and device.flow == 0 and head <= 0):
        return 0.0, math.inf
    root_head = device.flow / conductance
    return head - root_head * abs(root_head), 2 * max(abs(root_head), _LEAST_ROOT_HEAD) / conductance


@kernel
def _enter_device(device: Device, joints: Joints, nodes: RecordsOf[Node]) -> None:
    """Enter a nozzle or valve by its tangent, and a machine as a fixed flow."""
    device.tangent = 0.0
    if device.kind != MACHINE:
        if device.flow == 0:  # from rest, Newton's first step would be a short circuit
            head = nodes[device.inlet].head - nodes[device.outlet].head
            if device.kind == NOZZLE:
                head = max(head, 0.0)
            device.flow = device.conductance * device.opening * math.copysign(math.sqrt(abs(head)), head)
        misfit, slope = _orifice_misfit(device, nodes)
        device.tangent = 1 / slope
        device.flow = device.flow + misfit / slope if slope < math.inf else 0.0
    _connect(joints, device.inlet, device.outlet, device.flow, device.tangent)


@kernel
def _assemble(joints: Joints, nodes: RecordsOf[Node], devices: Devices, tanks: Tanks) -> None:
    """Move each flow along its tangent to the present heads, and enter what each node then lacks."""
    for index in range(len(joints.changes)):
        node = nodes[index]
        for other in range(index + 1, node.band_end):
            joints.matrix[index, other] = 0.0
        joints.matrix[index, index] = node.admittance
        joints.changes[index] = node.supply - node.admittance * node.head
    for column in joints.columns:
        misfit, slope = _column_misfit(column, nodes)
        column.conductance = 1 / slope
        column.flow += misfit * column.conductance
        _connect(joints, column.start, column.end, column.flow, column.conductance)
    for index in range(len(tanks.connections)):
        foot = tanks.connections[index]
        if foot.joined:
            misfit, slope = _foot_misfit(index, tanks, nodes)
            foot.conductance = 1 / slope
            foot.inflow += misfit * foot.conductance
            _connect(joints, foot.node, _OUTSIDE, foot.inflow, foot.conductance)
    for device in devices.records:
        if device.joined:
            _enter_device(device, joints, nodes)
    for index in range(len(joints.changes)):
        node = nodes[index]
        if node.boiling:
            node.tie = _CAVITY_STIFFNESS * joints.matrix[index, index]
            _connect(joints, index, _OUTSIDE, node.tie * (node.head - node.vapour), node.tie)


@kernel
def _meet_machine(machine: Device, joints: Joints, nodes: RecordsOf[Node], devices: Devices) -> float:
    """Put a machine on its curve, and move the heads with its flow. Gives how far its own head moved."""
    changes, response = joints.changes, joints.response
    for index in range(len(response)):
        response[index] = 0.0
        if index == machine.inlet:
            response[index] += 1.0
        if index == machine.outlet:
            response[index] -= 1.0
    solve(joints.matrix, nodes, response)
    impedance = _at(response, machine.inlet) - _at(response, machine.outlet)
    head = nodes[machine.inlet].head - nodes[machine.outlet].head
    head += _at(changes, machine.inlet) - _at(changes, machine.outlet)
    assumed = machine.flow
    turn(machine, devices.curves, devices.vertices, head + impedance * assumed, impedance)
    for index in range(len(changes)):
        changes[index] -= response[index] * (machine.flow - assumed)
    return impedance * abs(machine.flow - assumed)


@inlined
def _move_heads(joints: Joints, nodes: RecordsOf[Node], time_step: float) -> bool:
    """Apply the changes of head. False if a node has begun to boil, or ceased to."""
    unchanged = True
    for index in range(len(joints.changes)):
        node = nodes[index]
        was_boiling = node.boiling
        # What the tie to vapour pressure supplies in this step is the room that the water leaves.
        below_vapour = node.vapour - node.head - joints.changes[index]
        node.boiling = below_vapour > 0
        node.cavity = node.tie * below_vapour * time_step if was_boiling and node.boiling else 0.0
        node.head += joints.changes[index]
        if node.boiling != was_boiling:
            unchanged = False
    return unchanged


@kernel
def _move_flows(joints: Joints, nodes: RecordsOf[Node], devices: Devices, tanks: Tanks) -> float:
    """Move each flow along its tangent with the heads. Gives the largest misfit of head that is left."""
    changes = joints.changes
    largest = 0.0
    for column in joints.columns:
        column.flow += column.conductance * (_at(changes, column.start) - _at(changes, column.end))
        largest = max(largest, abs(_column_misfit(column, nodes)[0]))
    for index in range(len(tanks.connections)):
        foot = tanks.connections[index]
        if foot.joined:
            foot.inflow += foot.conductance * changes[foot.node]
            largest = max(largest, abs(_foot_misfit(index, tanks, nodes)[0]))
    for device in devices.records:
        if device.joined and device.kind != MACHINE:
            device.flow += device.tangent * (_at(changes, device.inlet) - _at(changes, device.outlet))
            if device.kind == NOZZLE and device.flow < 0:
                device.flow = 0.0
                largest = math.inf  # a nozzle cannot run backward, so another pass is needed
            largest = max(largest, abs(_orifice_misfit(device, nodes)[0]))
    return largest


@kernel
def solve_joints(
    joints: Joints, nodes: RecordsOf[Node], devices: Devices, tanks: Tanks, step: int, time_step: float
) -> None:
    """One time step of all the joined nodes, and of what stands between them."""
    for column in joints.columns:
        column.flow_before = column.last_flow
        column.last_flow = column.flow
    for _ in range(_MOST_PASSES):
        _assemble(joints, nodes, devices, tanks)
        factorise(joints.matrix, nodes)
        solve(joints.matrix, nodes, joints.changes)
        machines = 0
        moved = 0.0
        for device in devices.records:
            if device.joined and device.kind == MACHINE:
                machines += 1
                moved = max(moved, _meet_machine(device, joints, nodes, devices))
        same_cavities = _move_heads(joints, nodes, time_step)
        misfit = _move_flows(joints, nodes, devices, tanks)
        # One machine alone is met exactly. Several each move the others' heads.
        if same_cavities and misfit < _TOLERANCE_M and (machines < 2 or moved < _MACHINES_TOLERANCE_M):
            break
    for index in range(len(joints.changes)):
        if nodes[index].boiling and nodes[index].boiled_step == 0:
            nodes[index].boiled_step = step
