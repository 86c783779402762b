"""One event's network, cut into pieces and in its steady state."""

import math
from dataclasses import dataclass
from itertools import chain

from headrace.errors import refuse
from headrace.plant.columns import tunnel_links
from headrace.plant.parts import Device, Outlet, Pipe, SurgeTank
from headrace.plant.runs import Transient
from headrace.plant.tanks import PackedTanks, pack_tanks
from headrace.plant.waterway import Waterway
from headrace.project import waterway as written
from headrace.solvers.elastic import grid
from headrace.solvers.elastic.devices import event_devices, pack_devices
from headrace.solvers.elastic.grid import GridNode, Piece
from headrace.solvers.elastic.kernels.layout import IMPOSED, MACHINE, Devices
from headrace.solvers.elastic.steady import steady_state


@dataclass(frozen=True)
class EventLayout:
    """The kernel moves the records of `packed_devices` and `tanks`, so a layout serves one run."""

    waterway: Waterway
    event: Transient
    time_step: float
    steps: int
    open_nodes: list[GridNode]
    devices: list[Device]
    packed_devices: Devices
    tanks: PackedTanks
    pieces: list[Piece]
    rigid_pipes: frozenset[str]  # those that the event asks to have rigid
    foot_nodes: dict[str, GridNode]  # by tank: its own node, or the top of a neck that carries waves
    heads: dict[GridNode, float]
    flows: dict[str, float]  # by pipe
    inflows: dict[str, float]  # by node

    @property
    def still_waters(self) -> list[GridNode]:
        """The open waters whose levels stay as they are."""
        moving = [node for node, _ in self.event.levels]
        if self.event.surroundings.schedule or self.event.surroundings.rating:
            moving.append(self.waterway.tailwater.node)
        return [node for node in self.open_nodes if node not in moving]


def run_up_time(devices: Devices) -> float:
    """The least time, J ω / T, in which a machine's starting torque would change its speed by the rated one."""
    if not len(devices.curves):
        return math.inf
    machines = devices.records[devices.records["kind"] == MACHINE]
    times = (each["inertia"] * abs(each["grid_speed"]) / max(abs(each["torque"]), 1e-9) for each in machines)
    return float(min(times, default=math.inf))


def _elastic_neck(tank: SurgeTank, tanks: PackedTanks) -> Pipe | None:
    neck = tank.design.neck
    if neck is None or neck.wave_speed_m_s is None:
        return None
    parts = tanks.tanks[tanks.nodes.index(tank.node)]
    name = f"{tank.node}.neck"
    return Pipe(
        name=name,
        key=f"{tank.key}.neck",
        start=tank.node,
        end=Outlet(name),
        length=neck.length_m,
        area=neck.section_m2,
        widening=1.0,
        inertia=float(parts.neck_inertia),
        spread_resistance=float(parts.neck_resistance),
        spread_reverse_resistance=float(parts.neck_resistance),
        point_losses=(),
        wave_speed=neck.wave_speed_m_s,
        profile=(),
        design=written.Pipe.model_construct(area_m2=neck.section_m2),
    )


def _rigid_pipes(waterway: Waterway, event: Transient) -> frozenset[str]:
    if not event.rigid_tunnel:
        return frozenset()
    tunnels = tunnel_links(waterway, waterway.tank_nodes)
    return frozenset(pipe.name for link, pipe in enumerate(waterway.pipes) if link in tunnels)


def _time_step(event: Transient, elastic_pipes: list[Pipe], devices: Devices) -> float:
    """The event's own, or one that follows its waves, its strokes and its machines."""
    travel_times = [time for pipe in elastic_pipes for time in grid.travel_times(pipe)]
    if not travel_times:
        raise refuse(f"{event.key}.rigid_tunnel", "leaves no pipe to carry a wave")
    if event.time_step:
        return event.time_step
    quickest = run_up_time(devices)
    if event.grid:
        quickest = min(quickest, event.grid.quickest_change)
    if event.rotor and event.rotor.deflector_time:
        # A deflector needs a fifth of the steps that a run-up does.
        quickest = min(quickest, 5 * event.rotor.deflector_time)
    return grid.automatic_step(event, travel_times, quickest)


def lay_out(waterway: Waterway, event: Transient) -> EventLayout:
    """Find an event's steady state and time step, and cut the pipes to fit."""
    devices = event_devices(waterway, event)
    packed = pack_devices(waterway, event, devices)
    tanks = pack_tanks(waterway)
    steady = steady_state(waterway, devices, packed, event)
    heads: dict[GridNode, float] = dict(steady.heads.items())
    for pipe in waterway.pipes:
        if pipe.start not in heads:
            raise refuse(pipe.key, f'"{pipe.name}" has no steady state: no open water fixes its head')
    flows = {pipe.name: flow for pipe, flow in zip(waterway.pipes, steady.flows, strict=True)}
    inflows = {
        node: flow for (node, _), flow in zip(waterway.inflows, event.surroundings.inflows, strict=True)
    }
    pipes = list(waterway.pipes)
    foot_nodes: dict[str, GridNode] = {}
    for tank in waterway.tanks:
        neck = _elastic_neck(tank, tanks)
        foot_nodes[tank.node] = neck.end if neck else tank.node
        if neck:
            pipes.append(neck)
            flows[neck.name] = -inflows.get(tank.node, 0.0)
    rigid = _rigid_pipes(waterway, event)
    time_step = _time_step(event, [pipe for pipe in pipes if pipe.name not in rigid], packed)
    adjustment = grid.GIVEN_ADJUSTMENT if event.time_step else grid.AUTOMATIC_ADJUSTMENT
    pieces = []
    for index, pipe in enumerate(pipes):
        flow = flows[pipe.name]
        own_step = None if pipe.name in rigid else time_step
        is_neck = index >= len(waterway.pipes)
        friction = 1.0 if is_neck else event.friction
        # A rigid remainder goes at the upstream end, away from what sends the sharpest waves.
        for piece in grid.cut_pipe(pipe, own_step, adjustment, friction, rigid_first=flow >= 0):
            heads.setdefault(piece.end, heads[piece.start] - piece.loss(flow))
            pieces.append(piece)
    return EventLayout(
        waterway=waterway,
        event=event,
        time_step=time_step,
        steps=max(math.ceil(event.duration / time_step - 1e-9), 2),
        open_nodes=[water.node for water in waterway.waters],
        devices=devices,
        packed_devices=packed,
        tanks=tanks,
        pieces=pieces,
        rigid_pipes=rigid,
        foot_nodes=foot_nodes,
        heads=heads,
        flows=flows,
        inflows=inflows,
    )


def joined_nodes(layout: EventLayout) -> dict[GridNode, int]:
    """The nodes that must be solved together, neighbour after neighbour, each with the end of its band.

    They are the ends of rigid columns, the nodes that several tanks or devices share, and all that
    devices join to those.
    """
    kinds = layout.packed_devices.records["kind"].tolist()
    across_devices: list[tuple[GridNode, GridNode]] = [
        (device.inlet, device.outlet)
        for device, kind in zip(layout.devices, kinds, strict=True)
        if kind != IMPOSED
    ]
    across_columns = [(piece.start, piece.end) for piece in layout.pieces if not piece.reaches]
    attached = list(chain(layout.foot_nodes.values(), *across_devices))
    shared = [node for node in attached if attached.count(node) > 1]
    open_nodes = layout.open_nodes
    neighbours: dict[GridNode, list[GridNode]] = {}
    for one, other in across_columns + across_devices:
        if one not in open_nodes and other not in open_nodes:
            neighbours.setdefault(one, []).append(other)
            neighbours.setdefault(other, []).append(one)
    # Breadth first, which keeps the band narrow.
    order: list[GridNode] = []
    band_ends: dict[GridNode, int] = {}
    for seed in chain(*across_columns, shared):
        if seed not in open_nodes and seed not in band_ends:
            order.append(seed)
        while len(band_ends) < len(order):
            node = order[len(band_ends)]
            order += [other for other in dict.fromkeys(neighbours.get(node, ())) if other not in order]
            band_ends[node] = len(order)
    return band_ends
