"""Resolving the units and valves: where each stands, and the flow that it passes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from headrace.errors import refuse
from headrace.messages import Message, Quantity
from headrace.plant.circuit import SteadyFlow
from headrace.plant.machines import rated_flow_of, sized_for
from headrace.plant.parts import Device, Node, Outlet
from headrace.project.connections import HEADRACE_TANK, RESERVOIR, STATION, TAILWATER, reachable
from headrace.project.model import Project

Ends = Sequence[tuple[Node, Node]]
_FOLLOWS = 0.0  # the flow of a device that is yet to take its share of the station's


def jet_levels(project: Project) -> dict[str, float]:
    """Of the nozzles that have their own. The others discharge at the tailwater's level."""
    levels = {}
    for nozzle in project.nozzles:
        level = project.elevations_m.get(nozzle.name) if nozzle.elevation_m is None else nozzle.elevation_m
        if level is not None:
            levels[nozzle.name] = level
    return levels


def place_devices(project: Project, ends: Ends, gross_head: float) -> list[Device]:
    """Every device between its two nodes, with the flow that it is given or that its curves pass."""
    piped = {node for pair in ends for node in pair}
    jets = jet_levels(project)
    devices = []
    inlet: Node
    outlet: Node
    for index, nozzle in enumerate(project.nozzles):
        outlet = Outlet(nozzle.name) if nozzle.name in jets else TAILWATER
        flow = nozzle.flow_m3s or _FOLLOWS
        devices.append(
            Device(nozzle.name, f"nozzles.{index}", "nozzle", nozzle.name, outlet, flow, is_unit=True)
        )

    def sides(name: str) -> tuple[Node, Node]:
        """A side that no pipe reaches is in the open water."""
        inlet = name if name in piped or RESERVOIR in piped else RESERVOIR
        return inlet, Outlet(name) if Outlet(name) in piped else TAILWATER

    if STATION in piped or Outlet(STATION) in piped:
        devices.append(Device(STATION, "station", "nozzle", *sides(STATION), _FOLLOWS, is_unit=True))
    valves_are_units = not devices and not project.machines
    for index, valve in enumerate(project.valves):
        is_unit = valve.head_loss_m is None and (valves_are_units or valve.flow_m3s is None)
        flow = valve.flow_m3s or _FOLLOWS
        devices.append(
            Device(
                valve.name, f"valves.{index}", "valve", *sides(valve.name), flow, is_unit, valve.head_loss_m
            )
        )
    through_valves = [(valve.name, Outlet(valve.name)) for valve in project.valves]
    upper = reachable(RESERVOIR, [*ends, *through_valves]) if project.machines else set()
    for index, machine in enumerate(project.machines):
        inlet, outlet = sides(machine.name)
        if outlet in upper and inlet not in upper:
            inlet, outlet = outlet, inlet
        flow = rated_flow_of(machine, gross_head) or _FOLLOWS
        devices.append(
            Device(machine.name, f"machines.{index}", "machine", inlet, outlet, flow, True, machine=machine)
        )
    if not any(device.is_unit for device in devices):
        devices += _draws(project, ends)
    return devices


def _draws(project: Project, ends: Ends) -> list[Device]:
    """Where a plant with no units takes its flow: where events impose one, else at the end of its pipes."""
    largest: dict[str, float] = {}
    for event in project.events:
        for node, law in event.flows_m3s.items():
            largest[node] = max(largest.get(node, 0.0), *(abs(row[1]) for row in law))
    draws = []
    for node, flow in largest.items():
        if flow and node not in project.devices:
            inlet, outlet = (RESERVOIR, node) if is_supplied(node, ends) else (node, TAILWATER)
            draws.append(Device(node, "events", "draw", inlet, outlet, flow, is_unit=True))
    if draws:
        return draws
    nodes = project.nodes
    node = next(
        node for node in (TAILWATER, HEADRACE_TANK, *reversed(project.tanks), RESERVOIR) if node in nodes
    )
    beyond = Outlet(TAILWATER) if node == TAILWATER else TAILWATER
    return [Device(node, "pipes", "draw", node, beyond, _FOLLOWS, is_unit=True)]


def is_supplied(node: Node, ends: Ends) -> bool:
    """Whether a flow imposed at a plain node enters there, as it does where a single pipe starts."""
    return [start == node for start, end in ends if node in (start, end)] == [True]


def named_flow(project: Project, devices: Sequence[Device]) -> float:
    """The station's rated flow, or else the largest that the project names; 0 if it names none."""
    if project.station:
        return project.station.rated_flow_m3s
    in_cases = [abs(flow) for case in project.load_cases for flow in case.typed_flows]
    at_nozzles = sum(device.flow for device in devices if device.kind == "nozzle")
    imposed = [
        sum(max(abs(row[1]) for row in law) for law in event.flows_m3s.values()) for event in project.events
    ]
    return (
        max(at_nozzles, 0.0, *in_cases)
        or (project.economics and project.economics.peak_flow_m3s)
        or sum(device.flow for device in devices if device.is_unit)
        or max([0.0, *imposed, *(device.flow for device in devices)])
    )


def following_the_station(devices: Sequence[Device], rated_flow: float) -> list[Device]:
    """The devices with their blank flows filled in: the units share what the others leave of the rated flow."""
    following = [device for device in devices if device.is_unit and device.flow == _FOLLOWS]
    taken = sum(device.flow for device in devices if device.is_unit)
    if len(following) == 1 and following[0].key in ("station", "pipes"):
        taken = 0.0  # the node "station" passes the whole rated flow, whatever stands beside it
    if following and taken >= rated_flow:
        reason = Message(
            f'leaves nothing for "{following[-1].name}": the other units pass ',
            Quantity(taken, "m³/s", ".4g"),
        )
        raise refuse("station.rated_flow_m3s", reason)
    share = (rated_flow - taken) / max(len(following), 1)
    return [
        device if device.flow else replace(device, flow=share if device.is_unit else rated_flow)
        for device in devices
    ]


def open_valves(devices: Sequence[Device], ends: Ends, waters: Sequence[Node]) -> list[Device]:
    """The valves that the plant's flow passes. One with no loss given, beside the units, is a bypass."""
    valves = [device for device in devices if not device.is_unit]
    if all(valve.head_loss for valve in valves):
        return valves
    links = [*ends, *((valve.inlet, valve.outlet) for valve in valves if valve.head_loss)]
    watered = set[Node]().union(*(reachable(water, links) for water in waters))
    return [valve for valve in valves if valve.head_loss or not {valve.inlet, valve.outlet} <= watered]


def at_steady_state(
    placed: Sequence[Device], steady: SteadyFlow, valve_flows: Mapping[str, float]
) -> list[Device]:
    """The devices as placed, with each machine's flow at its own net head and each blank valve's as found."""
    devices = []
    for device in placed:
        if device.machine and device.flow:
            device = replace(
                device, flow=rated_flow_of(device.machine, _head_across(device, steady)) or device.flow
            )
        elif not device.flow and device.name in valve_flows:
            device = replace(device, flow=valve_flows[device.name])
        devices.append(device)
    return devices


def with_runners(devices: Sequence[Device], steady: SteadyFlow) -> list[Device]:
    """The devices, with each machine that follows the station sized for its share."""
    sized = []
    for device in devices:
        machine = device.machine
        if (
            machine
            and (machine.runner_diameter_m if machine.suter is None else machine.rated_flow_m3s) is None
        ):
            device = replace(
                device, machine=sized_for(machine, device.flow, _head_across(device, steady), device.key)
            )
        sized.append(device)
    return sized


def _head_across(device: Device, steady: SteadyFlow) -> float:
    if device.outlet not in steady.circuit.network.paths:
        return float(steady.net_head)
    return float(steady.head(device.inlet) - steady.head(device.outlet))
