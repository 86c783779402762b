"""Nozzles, valves and machines, packed for the kernels."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from headrace.compiled import Records
from headrace.errors import refuse
from headrace.hammer.curves import RPM, inertia, machine_curves
from headrace.hammer.kernels.layout import DEVICE, MACHINE, NOZZLE, PAIR, VALVE
from headrace.hydraulics.waterway import Outlet, jet_level, pipe_ends, rated_flow
from headrace.project.connections import reachable
from headrace.project.fields import Pairs
from headrace.project.model import Project
from headrace.project.transients import EVERY_NODE, Event
from headrace.results import Floats


class Device(NamedTuple):
    """What passes flow from one node to another. A jet's outlet is open air at its `elevation`."""

    name: str
    key: str
    kind: int
    inlet: Hashable
    outlet: Hashable
    flow: float = 0.0  # with everything open and the reservoir full
    head_loss: float | None = None
    elevation: float | None = None


@dataclass(frozen=True)
class PackedDevices:
    records: Records
    laws: Floats  # rows of time, opening, and the slope that leads up to it
    pairs: Records
    vertices: Floats


def list_devices(project: Project) -> list[Device]:
    """Every device. A machine's inlet is its high side, whichever way its pipes are drawn."""
    tail, ends, devices = project.tailwater.level_m, pipe_ends(project), []
    for index, nozzle in enumerate(project.nozzles):
        level = jet_level(project, nozzle)
        devices.append(
            Device(
                nozzle.name,
                f"nozzles.{index}",
                NOZZLE,
                nozzle.name,
                Outlet(nozzle.name),
                nozzle.flow_m3s,
                None,
                level,
            )
        )
    if "station" in project.nodes:
        if not rated_flow(project):
            raise refuse("station", 'is missing; the node "station" needs [station] with rated_flow_m3s')
        in_line = any(start == Outlet("station") for start, _ in ends)
        devices.append(
            Device(
                "station",
                "station",
                NOZZLE,
                "station",
                Outlet("station"),
                rated_flow(project),
                None,
                None if in_line else tail,
            )
        )
    for index, valve in enumerate(project.valves):
        devices.append(
            Device(
                valve.name,
                f"valves.{index}",
                VALVE,
                valve.name,
                Outlet(valve.name),
                valve.flow_m3s,
                valve.head_loss_m,
            )
        )
    upper = reachable("reservoir", [*ends, *((valve.name, Outlet(valve.name)) for valve in project.valves)])
    for index, machine in enumerate(project.machines):
        sides: list[Hashable] = [machine.name, Outlet(machine.name)]
        if sides[1] in upper and sides[0] not in upper:
            sides.reverse()
        devices.append(Device(machine.name, f"machines.{index}", MACHINE, sides[0], sides[1]))
    return devices


def law_of(event: Event, name: str) -> Pairs:
    """A node's opening against time."""
    return event.openings.get(name) or event.openings.get(EVERY_NODE) or ((0.0, 1.0),)


def pack_devices(project: Project, event: Event, devices: list[Device]) -> PackedDevices:
    """The devices at the start of an event, but for their nodes' numbers and their flows."""
    records, laws = np.zeros(len(devices), DEVICE), list[tuple[float, float, float]]()
    pairs, vertices = [np.zeros(0, PAIR)], [np.zeros((0, 2, 4))]
    machines = {machine.name: machine for machine in project.machines}
    for record, device in zip(records, devices, strict=True):
        law = law_of(event, device.name)
        record["kind"], record["opening"], record["law_row"] = device.kind, law[0][1], len(laws)
        for (then, was), (time, opening) in zip((law[0], *law), law, strict=False):
            laws.append((time, opening, (opening - was) / (time - then) if time > then + 1e-12 else 0.0))
        record["law_end"] = len(laws)
        if (machine := machines.get(device.name)) is None:
            continue
        curves = machine_curves(machine, project.gravity_m_s2, device.key)
        if (widest := max(opening for _, opening in law)) > curves.largest_opening:
            reason = f'"{machine.name}" leaves its curves in "{event.name}": '
            reason += f"it opens to {widest:g}, and they end at {curves.largest_opening:g}"
            raise refuse(device.key, reason)
        pumping = event.mode == "pumping" or (event.mode is None and machine.suter is not None)
        record["rated_speed"] = speed = machine.speed_rpm * RPM
        record["speed"] = record["highest_speed"] = record["lowest_speed"] = -speed if pumping else speed
        record["inertia"], record["trip_time"] = inertia(machine), event.trips.get(machine.name, math.inf)
        record["first_pair"], record["gate_resistance"] = sum(map(len, pairs)), curves.gate_resistance
        pairs.append(curves.pairs.copy())
        pairs[-1]["first"] += sum(map(len, vertices))
        vertices.append(curves.vertices)
        record["end_pair"] = sum(map(len, pairs))
    all_pairs = np.concatenate(pairs) if machines else pairs[0]
    return PackedDevices(records, np.array(laws).reshape(-1, 3), all_pairs, np.concatenate(vertices))
