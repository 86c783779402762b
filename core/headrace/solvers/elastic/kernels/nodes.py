"""What stands at the nodes: nozzles, valves, machines, and vapour cavities."""

import math

from numba import uint64

from headrace.results import Floats
from headrace.solvers.elastic.kernels.layout import (
    LAW_SLOPE,
    LAW_TIME,
    LAW_VALUE,
    MACHINE,
    NOZZLE,
    Device,
    Devices,
    Node,
)
from headrace.solvers.elastic.kernels.machines import turn
from headrace.solvers.jit.decorators import inlined


@inlined
def follow_law(device: Device, laws: Floats, time: float) -> None:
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
    impedance_term = conductance * impedance
    root = math.sqrt(impedance_term * impedance_term + 4 * abs(drive))
    return float(2 * conductance * drive / (impedance_term + root))


@inlined
def open_cavity(node: Node, step: int, time_step: float) -> None:
    """Hold a node at vapour pressure if it would fall below, and keep its cavity's volume."""
    head = node.source
    node.head = max(head, node.vapour)
    node.cavity = 0.0
    if head < node.vapour:
        node.cavity = (node.vapour - head) / node.impedance * time_step
        if node.boiled_step == 0:
            node.boiled_step = step


@inlined
def _source_and_impedance(node: Node, boiling: bool) -> tuple[float, float]:
    """A boiling node stays at vapour pressure, whatever is drawn from it."""
    if boiling:
        return node.vapour, 0.0
    return node.source, node.impedance


@inlined
def pass_flow(device: Device, inlet: Node, outlet: Node, devices: Devices) -> None:
    """Find any device's flow, again with a side held at vapour pressure if that side would boil."""
    inlet_held = outlet_held = False
    for _ in range(3):  # once with neither side held, and once more for each side
        inlet_source, inlet_impedance = _source_and_impedance(inlet, inlet_held)
        outlet_source, outlet_impedance = _source_and_impedance(outlet, outlet_held)
        drive = inlet_source - outlet_source
        impedance = inlet_impedance + outlet_impedance
        if device.kind == MACHINE:
            turn(device, devices.curves, devices.vertices, drive, impedance)
        else:
            device.flow = orifice_flow(device, drive, impedance)
        inlet_boils = inlet.source - inlet.impedance * device.flow < inlet.vapour
        outlet_boils = outlet.source + outlet.impedance * device.flow < outlet.vapour
        if inlet_boils == inlet_held and outlet_boils == outlet_held:
            break
        inlet_held, outlet_held = inlet_boils, outlet_boils
