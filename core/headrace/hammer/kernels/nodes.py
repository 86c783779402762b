"""What stands at the nodes: nozzles, valves, machines, and vapour cavities."""

import math

from numba import uint64

from headrace.compiled import inlined, kernel
from headrace.hammer.kernels.layout import (
    LAW_SLOPE,
    LAW_TIME,
    LAW_VALUE,
    MACHINE,
    NOZZLE,
    Device,
    Devices,
    Node,
)
from headrace.hammer.kernels.machines import turn
from headrace.results import Floats


@inlined
def move(device: Device, laws: Floats, time: float) -> None:
    """Set the opening by its law: linear between rows, constant before and after."""
    while device.law_row < device.law_end and laws[uint64(device.law_row), LAW_TIME] <= time:
        device.law_row += 1
        device.opening = laws[uint64(device.law_row - 1), LAW_VALUE]
    if device.law_row < device.law_end:
        row = uint64(device.law_row)
        device.opening = laws[row, LAW_VALUE] + laws[row, LAW_SLOPE] * (time - laws[row, LAW_TIME])


@inlined
def orifice_flow(device: Device, drive: float, impedance: float) -> float:
    """Flow through a nozzle or valve between two sources: Q = k × opening × √(drive - impedance × Q)."""
    conductance = device.conductance * device.opening
    if conductance == 0 or drive == 0 or (drive < 0 and device.kind == NOZZLE):
        return 0.0
    stiffness = conductance * impedance
    return float(2 * conductance * drive / (stiffness + math.sqrt(stiffness * stiffness + 4 * abs(drive))))


@inlined
def open_cavity(node: Node, step: int, time_step: float) -> None:
    """Hold a node at vapour pressure if it would fall below, and keep its cavity's volume."""
    head = node.source
    node.head, node.cavity = max(head, node.vapour), 0.0
    if head < node.vapour:
        node.cavity = (node.vapour - head) / node.impedance * time_step
        node.boiled_step = node.boiled_step or step


@inlined
def _side(node: Node, boiling: bool) -> tuple[float, float]:
    return (node.vapour, 0.0) if boiling else (node.source, node.impedance)


@kernel
def pass_flow(device: Device, inlet: Node, outlet: Node, devices: Devices) -> None:
    """Find any device's flow, again with a side held at vapour pressure if that side would boil."""
    boiling = (False, False)
    for _ in range(3):
        upstream, behind = _side(inlet, boiling[0])
        downstream, ahead = _side(outlet, boiling[1])
        if device.kind == MACHINE:
            turn(device, devices.curves, devices.vertices, upstream - downstream, behind + ahead)
        else:
            device.flow = orifice_flow(device, upstream - downstream, behind + ahead)
        assumed = boiling
        boiling = (
            inlet.source - inlet.impedance * device.flow < inlet.vapour,
            outlet.source + outlet.impedance * device.flow < outlet.vapour,
        )
        if boiling == assumed:
            break
