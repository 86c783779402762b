"""The steady state from which an event starts."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np

from headrace.errors import refuse
from headrace.hammer.devices import Device, PackedDevices
from headrace.hammer.kernels.layout import MACHINE, NOZZLE
from headrace.hammer.kernels.machines import operate
from headrace.hydraulics.network import Link, Network
from headrace.hydraulics.waterway import pipe_ends, reduce_waterway
from headrace.project.model import Project
from headrace.results import Floats


@dataclass(frozen=True)
class Steady:
    heads: dict[Hashable, float]
    flows: Floats  # of the pipes


def open_waters(project: Project, devices: list[Device], reservoir: float) -> dict[Hashable, float]:
    """The nodes of fixed head."""
    levels: dict[Hashable, float] = {"reservoir": reservoir, "tailwater": project.tailwater.level_m}
    return levels | {device.outlet: device.elevation for device in devices if device.elevation is not None}


def _solve(
    project: Project,
    devices: list[Device],
    packed: PackedDevices,
    reservoir: float,
    conductances: Mapping[int, float],
) -> Steady:
    """Devices with a conductance are links; machines find their own flow; the rest pass their given flow."""
    levels, records = open_waters(project, devices, reservoir), packed.records
    links = [
        Link(*ends, r)
        for ends, r in zip(pipe_ends(project), reduce_waterway(project).pipe_resistances, strict=True)
    ]
    passing = [index for index, conductance in conductances.items() if conductance > 1e-12]
    links += [Link(devices[i].inlet, devices[i].outlet, conductances[i] ** -2) for i in passing]
    network = Network(links, list(levels))
    drawing = [index for index in range(len(devices)) if index not in conductances]
    for index in drawing:
        if not {devices[index].inlet, devices[index].outlet} <= network.paths.keys():
            reason = f'"{devices[index].name}" has no steady state: nothing fixes the head on one side. '
            raise refuse(
                devices[index].key,
                reason + "A valve in series with it needs head_loss_m, and must start open",
            )
    for index in conductances:  # water shut in between two devices stands at the head outside
        if (devices[index].inlet in network.paths) != (devices[index].outlet in network.paths):
            links.append(Link(devices[index].inlet, devices[index].outlet, 0.0))
            network = Network(links, list(levels))
    records["flow"] = [device.flow if index in drawing else 0.0 for index, device in enumerate(devices)]
    machines = [index for index in drawing if devices[index].kind == MACHINE]
    for _ in range(500):
        draws: dict[Hashable, float] = {}
        for index in drawing:
            draws |= {
                devices[index].inlet: records["flow"][index],
                devices[index].outlet: -records["flow"][index],
            }
        flows = network.flows(levels, draws)
        heads = network.heads(levels, flows)
        settled = [
            _settle_machine(network, flows, heads, devices[i], packed, i, len(machines)) for i in machines
        ]
        if all(settled):
            break
    else:
        raise refuse(
            devices[machines[0]].key, "has no steady state: its curves and the pipes agree on no flow"
        )
    records["flow"][passing] = flows[len(project.pipes) :][: len(passing)]
    return Steady(heads, flows[: len(project.pipes)])


def _settle_machine(
    network: Network,
    flows: Floats,
    heads: Mapping[Hashable, float],
    device: Device,
    packed: PackedDevices,
    index: int,
    count: int,
) -> bool:
    """Move a machine to where its curve meets the pipes' tangent. True once it no longer moves."""
    record, route = packed.records[index], np.abs(network.paths[device.inlet] - network.paths[device.outlet])
    slope, before = 2 * count * float(route @ (network.resistances * np.abs(flows))), float(record["flow"])
    drive = heads[device.inlet] - heads[device.outlet] + slope * before
    operate(record, packed.pairs, packed.vertices, float(record["speed"]), drive, slope)
    if record["lost"]:
        reason = (
            f'"{device.name}" has no steady state on its curves at this head, speed and direction of turning'
        )
        raise refuse(device.key, reason)
    return bool(abs(record["flow"] - before) <= 1e-12 * abs(before) + 1e-15)


def _calibrate(project: Project, devices: list[Device], packed: PackedDevices) -> Steady | None:
    """Give each nozzle and valve the conductance that passes its flow with everything open and the reservoir full."""
    records = packed.records
    known = {
        i: device.flow / math.sqrt(device.head_loss) for i, device in enumerate(devices) if device.head_loss
    }
    records["conductance"][list(known)] = list(known.values())
    unknown = [i for i, device in enumerate(devices) if device.kind != MACHINE and i not in known]
    if not unknown:
        return None
    openings, records["opening"] = records["opening"].copy(), 1.0
    steady = _solve(project, devices, packed, project.reservoir.full_level_m, known)
    records["opening"] = openings
    for index in unknown:
        device = devices[index]
        drop = steady.heads[device.inlet] - steady.heads[device.outlet]
        if drop <= 1e-9:
            key = "station.rated_flow_m3s" if device.key == "station" else f"{device.key}.flow_m3s"
            raise refuse(
                key,
                f'has no steady state: at {device.flow:g} m³/s the head across "{device.name}" would be {drop:.4g} m',
            )
        records["conductance"][index] = device.flow / math.sqrt(drop)
    return steady


def steady_state(project: Project, devices: list[Device], packed: PackedDevices, reservoir: float) -> Steady:
    """Heads and flows at the starting openings. The devices' records get their conductances and flows."""
    records, steady = packed.records, _calibrate(project, devices, packed)
    if steady and reservoir == project.reservoir.full_level_m and (records["opening"] == 1).all():
        return steady
    conductances = {
        i: float(records["conductance"][i] * records["opening"][i])
        for i, d in enumerate(devices)
        if d.kind != MACHINE
    }
    while True:
        steady = _solve(project, devices, packed, reservoir, conductances)
        dry = [i for i, device in enumerate(devices) if device.kind == NOZZLE and records["flow"][i] < 0]
        if not dry:
            return steady
        conductances |= dict.fromkeys(dry, 0.0)
