"""An event's nozzles, valves, machines and imposed flows, packed for the kernels."""

import numpy as np

from headrace.errors import refuse
from headrace.plant.devices import is_supplied, largest_flow
from headrace.plant.machines import can_pump, is_pumping
from headrace.plant.parts import Device, Outlet
from headrace.plant.runs import Transient
from headrace.plant.waterway import Waterway
from headrace.project.fields import Pairs
from headrace.project.transients import Machine
from headrace.solvers.elastic.curves import RPM, Curves, inertia, machine_curves
from headrace.solvers.elastic.kernels import layout
from headrace.solvers.elastic.relief import law_of_relief, relief_devices
from headrace.solvers.jit.records import pack

_KINDS = {
    "nozzle": layout.NOZZLE,
    "valve": layout.VALVE,
    "machine": layout.MACHINE,
    "draw": layout.IMPOSED,
    "relief": layout.VALVE,
}


def event_devices(waterway: Waterway, event: Transient) -> list[Device]:
    """The plant's devices, then a draw for each plain node at which the event imposes a flow, then any relief valves."""
    devices = [device for device in waterway.devices if device.kind != "draw"]
    if not waterway.rated_flow and any(device.key == "station" for device in devices):
        raise refuse("station", 'is missing; the node "station" needs [station] with rated_flow_m3s')
    names = {device.name for device in devices}
    ends = [(pipe.start, pipe.end) for pipe in waterway.pipes]
    imposed = {node: law for node, law in event.flows if node not in names}
    supplied = [node for node in imposed if is_supplied(node, ends)]
    # Where the flow comes back in at another node, it must not reach the tailwater twice.
    sink = (waterway.reservoir if supplied else waterway.tailwater).node
    for node, law in imposed.items():
        inlet, outlet = (sink, node) if node in supplied else (node, sink)
        key = event.key_of(f"flows_m3s.{node}")
        devices.append(Device(node, key, "draw", inlet, outlet, largest_flow(law), is_unit=False))
    return devices + relief_devices(waterway, event)


def drawn_sign(device: Device) -> int:
    """-1 for a machine whose pipes are drawn from its low side to its high one."""
    return -1 if isinstance(device.inlet, Outlet) else 1


def _law_rows(law: Pairs) -> list[tuple[float, float, float]]:
    """Each row's time and value, and the slope that leads up to it. A jump has none."""
    rows = []
    time_before, value_before = law[0]
    for time, value in law:
        slope = (value - value_before) / (time - time_before) if time > time_before + 1e-12 else 0.0
        rows.append((time, value, slope))
        time_before, value_before = time, value
    return rows


def _set_machine(record: layout.Device, machine: Machine, curves: Curves, event: Transient) -> None:
    stands_shut = not any(opening for _, opening in event.opening_of(machine.name))
    pumps = is_pumping(machine, event.mode) and (can_pump(machine) or not stands_shut)
    direction = -1 if pumps else 1
    record.grid_speed = direction * machine.speed_rpm * RPM
    record.starting = event.motor_start is not None
    record.motor_start = event.motor_start or 0.0
    record.speed = record.highest_speed = record.lowest_speed = 0.0 if record.starting else record.grid_speed
    record.inertia = inertia(machine)
    record.trip_time = dict(event.trips).get(machine.name, record.trip_time)
    record.gate_resistance = curves.gate_resistance


def pack_devices(waterway: Waterway, event: Transient, devices: list[Device]) -> layout.Devices:
    """The devices at the start of an event, but for their nodes' numbers and their steady flows."""
    imposed = dict(event.flows)
    records: list[layout.Device] = []
    laws: list[tuple[float, float, float]] = []
    all_curves: list[layout.Curve] = []
    vertices = [np.zeros((0, 4))]
    for device in devices:
        law = imposed.get(device.name) or event.opening_of(device.name)
        if device.kind == "relief":
            law = law_of_relief(device, event)
        kind = layout.IMPOSED if device.name in imposed else _KINDS[device.kind]
        record = layout.Device(kind, law_row=len(laws), law_end=len(laws) + len(law), opening=law[0][1])
        records.append(record)
        laws += _law_rows(law)
        if device.machine is None or kind != layout.MACHINE:
            continue
        curves = machine_curves(device.machine, waterway.gravity, device.key)
        widest = max(opening for _, opening in law)
        if widest > curves.openings[-1]:
            reason = f"it opens to {widest:g}, and they end at {curves.openings[-1]:g}"
            raise refuse(device.key, f'"{device.name}" leaves its curves in "{event.name}": {reason}')
        _set_machine(record, device.machine, curves, event)
        record.first_curve = len(all_curves)
        for opening, (first, last), own in zip(curves.openings, curves.ranges, curves.vertices, strict=True):
            all_curves.append(layout.Curve(opening, sum(map(len, vertices)), first, last))
            vertices.append(own)
        record.end_curve = len(all_curves)
    return layout.Devices(
        records=pack(layout.Device, records),
        laws=np.array(laws, dtype=float).reshape(-1, 3),
        curves=pack(layout.Curve, all_curves),
        vertices=np.concatenate(vertices),
    )
