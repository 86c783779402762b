"""Resolving the units and valves: where each stands, and the flow that it passes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from headrace.errors import refuse
from headrace.messages import Message, Quantity
from headrace.plant.circuit import SteadyFlow
from headrace.plant.machines import rated_flow_of, sized_for
from headrace.plant.parts import Device, Node, Outlet
from headrace.project.connections import HEADRACE_TANK, RESERVOIR, STATION, TAILWATER, reachable
from headrace.project.fields import Pairs
from headrace.project.model import Project
from headrace.project.transients import Machine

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
    for index, nozzle in enumerate(project.nozzles):
        device = Device(
            name=nozzle.name,
            key=f"nozzles.{index}",
            kind="nozzle",
            inlet=nozzle.name,
            outlet=Outlet(nozzle.name) if nozzle.name in jets else TAILWATER,
            flow=nozzle.flow_m3s or _FOLLOWS,
            is_unit=True,
        )
        devices.append(device)

    def sides(name: str) -> tuple[Node, Node]:
        """A side that no pipe reaches is in the open water."""
        inlet = name if name in piped or RESERVOIR in piped else RESERVOIR
        return inlet, Outlet(name) if Outlet(name) in piped else TAILWATER

    if STATION in piped or Outlet(STATION) in piped:
        devices.append(Device(STATION, "station", "nozzle", *sides(STATION), _FOLLOWS, is_unit=True))
    valves_are_units = not devices and not project.machines
    for index, valve in enumerate(project.valves):
        inlet, outlet = sides(valve.name)
        device = Device(
            name=valve.name,
            key=f"valves.{index}",
            kind="valve",
            inlet=inlet,
            outlet=outlet,
            flow=valve.flow_m3s or _FOLLOWS,
            is_unit=valve.head_loss_m is None and (valves_are_units or valve.flow_m3s is None),
            head_loss=valve.head_loss_m,
        )
        devices.append(device)
    through_valves = [(valve.name, Outlet(valve.name)) for valve in project.valves]
    upstream = reachable(RESERVOIR, [*ends, *through_valves]) if project.machines else set()
    for index, machine in enumerate(project.machines):
        inlet, outlet = sides(machine.name)
        if outlet in upstream and inlet not in upstream:
            inlet, outlet = outlet, inlet
        device = Device(
            name=machine.name,
            key=f"machines.{index}",
            kind="machine",
            inlet=inlet,
            outlet=outlet,
            flow=rated_flow_of(machine, gross_head) or _FOLLOWS,
            is_unit=True,
            machine=machine,
        )
        devices.append(device)
    if not any(device.is_unit for device in devices):
        devices += _draws(project, ends)
    return devices


def _draws(project: Project, ends: Ends) -> list[Device]:
    """Where a plant with no units takes its flow: where events impose one, else at the end of its pipes."""
    largest: dict[str, float] = {}
    for event in project.events:
        for node, law in event.flows_m3s.items():
            largest[node] = max(largest.get(node, 0.0), largest_flow(law))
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
    pipes_here = [(start, end) for start, end in ends if node in (start, end)]
    return len(pipes_here) == 1 and pipes_here[0][0] == node


def named_flow(project: Project, devices: Sequence[Device]) -> float:
    """The station's rated flow, or else the largest that the project names; 0 if it names none."""
    if project.station:
        return project.station.rated_flow_m3s
    in_cases = [abs(flow) for case in project.load_cases for flow in case.typed_flows]
    at_nozzles = sum(device.flow for device in devices if device.kind == "nozzle")
    largest = max(at_nozzles, 0.0, *in_cases)
    if largest:
        return largest
    if project.economics and project.economics.peak_flow_m3s:
        return project.economics.peak_flow_m3s
    at_units = sum(device.flow for device in devices if device.is_unit)
    if at_units:
        return at_units
    imposed = [sum(map(largest_flow, event.flows_m3s.values())) for event in project.events]
    return max([0.0, *imposed, *(device.flow for device in devices)])


def largest_flow(law: Pairs) -> float:
    """Of a flow against time, in either direction."""
    return max(abs(flow) for _, flow in law)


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
    filled = []
    for device in devices:
        if device.flow == _FOLLOWS:
            device = replace(device, flow=share if device.is_unit else rated_flow)
        filled.append(device)
    return filled


def open_valves(devices: Sequence[Device], ends: Ends, waters: Sequence[Node]) -> list[Device]:
    """The valves that the plant's flow passes. One with no loss given, beside the units, is a bypass."""
    valves = [device for device in devices if not device.is_unit]
    if all(valve.head_loss for valve in valves):
        return valves
    links = [*ends, *((valve.inlet, valve.outlet) for valve in valves if valve.head_loss)]
    reached: set[Node] = set()
    for water in waters:
        reached.update(reachable(water, links))
    return [valve for valve in valves if valve.head_loss or not {valve.inlet, valve.outlet} <= reached]


def at_steady_state(
    placed: Sequence[Device], steady: SteadyFlow, valve_flows: Mapping[str, float]
) -> list[Device]:
    """The devices as placed, with each machine's flow at its own net head and each blank valve's as found."""
    devices = []
    for device in placed:
        if device.machine and device.flow:
            flow = rated_flow_of(device.machine, head_across(device, steady))
            device = replace(device, flow=flow or device.flow)
        elif not device.flow and device.name in valve_flows:
            device = replace(device, flow=valve_flows[device.name])
        devices.append(device)
    return devices


def with_runners(devices: Sequence[Device], steady: SteadyFlow) -> list[Device]:
    """The devices, with each machine that follows the station sized for its share."""
    sized = []
    for device in devices:
        if device.machine and _is_unsized(device.machine):
            machine = sized_for(device.machine, device.flow, head_across(device, steady), device.key)
            device = replace(device, machine=machine)
        sized.append(device)
    return sized


def _is_unsized(machine: Machine) -> bool:
    size = machine.runner_diameter_m if machine.suter is None else machine.rated_flow_m3s
    return size is None


def head_across(device: Device, steady: SteadyFlow) -> float:
    """A unit's own net head [m]; the plant's, if no pipe joins its outlet to open water."""
    if device.outlet not in steady.circuit.network.paths:
        return float(steady.net_head)
    return float(steady.head(device.inlet) - steady.head(device.outlet))
