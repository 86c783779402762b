"""The steady state from which an event starts."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from headrace.errors import InputError, refuse
from headrace.hydraulics.network import DATUM, LinkLaws, Network, Rating, balanced_flows, network_of
from headrace.messages import Message, Quantity
from headrace.plant.circuit import TAILWATER_PLACE
from headrace.plant.parts import Device, Node
from headrace.plant.runs import Transient
from headrace.plant.waterway import Waterway
from headrace.results import Floats
from headrace.solvers.elastic.devices import pack_devices
from headrace.solvers.elastic.kernels.layout import IMPOSED, MACHINE, NOZZLE, Devices
from headrace.solvers.elastic.kernels.machines import operate

_SHUT = 1e-12  # a conductance under this passes nothing
_MOST_PASSES = 500  # between the machines and the pipes


@dataclass(frozen=True)
class Steady:
    heads: dict[Node, float]
    flows: list[float]  # of the pipes


class _Link(NamedTuple):
    start: Node
    end: Node | None
    resistance: float = 0.0
    reverse_resistance: float = 0.0
    drop: float = 0.0  # of head, whatever the flow


class _Balance:
    """Devices with a conductance are links. Machines find their own flow, and the rest pass a given one."""

    def __init__(self, waterway: Waterway, devices: list[Device], packed: Devices, event: Transient) -> None:
        self.waterway = waterway
        self.devices = devices
        self.packed = packed
        self.surroundings = event.surroundings
        self.fixed_links = [
            _Link(
                pipe.start,
                pipe.end,
                event.friction * pipe.resistance,
                event.friction * pipe.reverse_resistance,
            )
            for pipe in waterway.pipes
        ]
        levels = list(event.surroundings.levels)
        if event.surroundings.rating:
            levels[TAILWATER_PLACE] = 0.0
        self.fixed_links += [
            _Link(water.node, DATUM, drop=level) for water, level in zip(waterway.waters, levels, strict=True)
        ]

    def solve(self, conductances: Mapping[int, float], given_flows: Mapping[int, float]) -> Steady:
        """Both are by the index of a device. Each device's record gets its flow."""
        records, devices = self.packed.records, self.devices
        passing = [index for index, conductance in conductances.items() if conductance > _SHUT]
        links = list(self.fixed_links)
        for index in passing:
            resistance = conductances[index] ** -2
            links.append(_Link(devices[index].inlet, devices[index].outlet, resistance, resistance))
        machines = [
            index for index in range(len(devices)) if index not in conductances and index not in given_flows
        ]
        shut = [index for index in conductances if index not in passing]
        shut += [index for index, flow in given_flows.items() if flow == 0]
        network, closing = self._close_off(links, machines + shut)
        running = [index for index in machines if index not in closing]
        for index in (*given_flows, *running):
            if not {devices[index].inlet, devices[index].outlet} <= network.paths.keys():
                raise _nothing_fixes_the_head(devices[index])
        records["flow"] = [given_flows.get(index, 0.0) for index in range(len(devices))]
        flows, drops = self._settle(network, self._laws(links), list(given_flows), running)
        link_flows = flows.tolist()
        for index, flow in zip(passing + closing, link_flows[len(self.fixed_links) :], strict=True):
            if index in closing and abs(flow) > 1e-9 * devices[index].flow:
                raise _nothing_fixes_the_head(devices[index])
            records["flow"][index] = flow
        heads = (np.array(list(network.paths.values())) @ -drops).tolist()
        nodes = {
            node: head
            for node, head in zip(network.paths, heads, strict=True)
            if isinstance(node, str | tuple)
        }
        return Steady(nodes, link_flows[: len(self.waterway.pipes)])  # type: ignore[arg-type]

    def _settle(
        self, network: Network, laws: LinkLaws, given: list[int], machines: list[int]
    ) -> tuple[Floats, Floats]:
        """The links' flows and drops in head, once the running machines and the pipes agree."""
        for _ in range(_MOST_PASSES):
            flows = balanced_flows(network.loops, laws, self._routed(network, given + machines))
            drops = laws.levels + laws.losses(flows)
            if not machines:
                return flows, drops
            slopes = laws.slopes(flows)
            # Each must move, so the list is made whole before it is judged.
            settled = [
                self._settle_machine(index, network, drops, slopes, len(machines)) for index in machines
            ]
            if all(settled):
                return flows, drops
        reason = "has no steady state: its curves and the pipes agree on no flow"
        raise refuse(self.devices[machines[0]].key, reason)

    def _close_off(self, links: list[_Link], candidates: list[int]) -> tuple[Network, list[int]]:
        """Give water that is shut in the head that a device leaves it at no flow: a pump's, or that outside."""
        closing: list[int] = []
        while True:
            network = network_of(tuple((link.start, link.end) for link in links))
            for index in candidates:
                device = self.devices[index]
                if (device.inlet in network.paths) != (device.outlet in network.paths):
                    links.append(_Link(device.inlet, device.outlet, drop=self._head_at_no_flow(index)))
                    closing.append(index)
                    break
            else:
                return network, closing

    def _head_at_no_flow(self, index: int) -> float:
        record, device = self.packed.records[index], self.devices[index]
        if record.kind != MACHINE or record.speed == 0:
            return 0.0
        impedance = 1e7 * self.waterway.gross_head / device.flow  # so great that next to nothing flows
        operate(record, self.packed.curves, self.packed.vertices, float(record.speed), 0.0, impedance)
        if record.lost:
            reason = "its curves have no point without flow at this speed. Start it with from_rest, or open the valve"
            raise refuse(device.key, f'"{device.name}" has no steady state against a shut valve: {reason}')
        return float(-impedance * record.flow)

    def _laws(self, links: list[_Link]) -> LinkLaws:
        resistances, reverse_resistances, drops = np.array([link[2:] for link in links], dtype=float).T
        rating = None
        if self.surroundings.rating:
            rating = Rating(len(self.waterway.pipes) + TAILWATER_PLACE, *np.array(self.surroundings.rating).T)
        return LinkLaws(drops, resistances, reverse_resistances, rating)

    def _routed(self, network: Network, drawing: list[int]) -> Floats:
        """The flows that the inflows and these devices send along the tree."""
        flows = np.zeros(len(network.ends))
        for (node, _), inflow in zip(self.waterway.inflows, self.surroundings.inflows, strict=True):
            flows -= inflow * network.paths[node]
        for index in drawing:
            device = self.devices[index]
            route = network.paths[device.inlet] - network.paths[device.outlet]
            flows += self.packed.records["flow"][index] * route
        return flows

    def _settle_machine(
        self, index: int, network: Network, drops: Floats, slopes: Floats, count: int
    ) -> bool:
        """Move a machine to where its curve meets the pipes' tangent. True once it no longer moves."""
        device, record = self.devices[index], self.packed.records[index]
        route = network.paths[device.inlet] - network.paths[device.outlet]
        slope = count * float(np.abs(route) @ slopes)  # as if all the machines moved together
        before = float(record.flow)
        drive = float(-drops @ route) + slope * before
        operate(record, self.packed.curves, self.packed.vertices, float(record.speed), drive, slope)
        if record.lost:
            reason = "has no steady state on its curves at this head, speed and direction of turning"
            raise refuse(device.key, f'"{device.name}" {reason}')
        return bool(abs(record.flow - before) <= 1e-12 * abs(before) + 1e-15)


def _nothing_fixes_the_head(device: Device) -> InputError:
    reason = "nothing fixes the head on one side. A valve in series with it needs head_loss_m, and must be open to a flow"
    return refuse(device.key, f'"{device.name}" has no steady state: {reason}')


def _starts_as_rated(waterway: Waterway, event: Transient, packed: Devices) -> bool:
    """Whether everything is open and running at first, in the usual surroundings and with the usual losses."""
    if event.flows or event.motor_start is not None or event.friction != 1:
        return False
    all_open = all(opening == 1 for opening in packed.records["opening"].tolist())
    return all_open and event.surroundings == waterway.surroundings()


def _calibrate(waterway: Waterway, devices: list[Device], packed: Devices, event: Transient) -> Steady | None:
    """Give each nozzle and valve the conductance that passes its flow with everything open and the reservoir full.

    Gives that steady state, if the event starts from it.
    """
    records = packed.records
    known = {
        index: device.flow / math.sqrt(device.head_loss)
        for index, device in enumerate(devices)
        if device.head_loss
    }
    for index, conductance in known.items():
        records[index].conductance = conductance
    kinds = records["kind"].tolist()
    unknown = [
        index for index, kind in enumerate(kinds) if kind not in (MACHINE, IMPOSED) and index not in known
    ]
    if not unknown:
        return None
    is_rated = _starts_as_rated(waterway, event, packed)
    rated = event
    if not is_rated:
        usual = waterway.surroundings()
        rated = replace(event, surroundings=usual, openings=(), flows=(), motor_start=None, friction=1.0)
    own = [device for device in devices if device.kind not in ("draw", "relief")]
    given = {
        index: device.flow for index, device in enumerate(own) if not device.machine and index not in known
    }
    in_the_line = {index: conductance for index, conductance in known.items() if index < len(own)}
    fully_open = packed if is_rated else _fully_open(waterway, rated, own)
    steady = _Balance(waterway, own, fully_open, rated).solve(in_the_line, given)
    for index in unknown:
        device = devices[index]
        drop = steady.heads[device.inlet] - steady.heads[device.outlet]
        if drop <= 1e-9:
            key = "station.rated_flow_m3s" if device.key == "station" else f"{device.key}.flow_m3s"
            reason = Message(
                "at ",
                Quantity(device.flow, "m³/s"),
                f' the head across "{device.name}" would be ',
                Quantity(drop, "m", ".4g"),
            )
            raise refuse(key, Message("has no steady state: ", reason))
        records["conductance"][index] = device.flow / math.sqrt(drop)
    return steady if is_rated else None


def _fully_open(waterway: Waterway, rated: Transient, devices: list[Device]) -> Devices:
    """Each machine at an opening of 1, or at its widest if that is less."""
    openings = []
    for device in devices:
        if device.machine:
            rows = device.machine.characteristic or device.machine.suter or ()
            opening = min(1.0, max(row[0] for row in rows))
            openings.append((device.name, ((0.0, opening),)))
    return pack_devices(waterway, replace(rated, openings=tuple(openings)), devices)


def steady_state(waterway: Waterway, devices: list[Device], packed: Devices, event: Transient) -> Steady:
    """Heads and flows at the starting openings. The devices' records get their conductances and flows."""
    if steady := _calibrate(waterway, devices, packed, event):
        return steady
    records = packed.records
    balance = _Balance(waterway, devices, packed, event)
    kinds, openings = records["kind"].tolist(), records["opening"].tolist()
    imposed = {index: openings[index] for index, kind in enumerate(kinds) if kind == IMPOSED}
    conductances = {
        index: float(records["conductance"][index]) * openings[index]
        for index, kind in enumerate(kinds)
        if kind not in (MACHINE, IMPOSED)
    }
    while True:
        steady = balance.solve(conductances, imposed)
        # A nozzle cannot draw water in, so one that would is taken as shut.
        dry = [
            index for index, kind in enumerate(kinds) if kind == NOZZLE and records["flow"][index] < -1e-12
        ]
        if not dry:
            return steady
        conductances |= dict.fromkeys(dry, 0.0)
