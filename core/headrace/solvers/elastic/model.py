"""One event, packed for the kernel and run."""

import math
from typing import NamedTuple

import numpy as np

from headrace.errors import refuse
from headrace.hydraulics.kernels.laws import settle
from headrace.hydraulics.kernels.layout import LEAST_AIR_PRESSURE_M
from headrace.messages import Message, Quantity
from headrace.plant.parts import USUAL_WAVE_SPEED_M_S
from headrace.progress import checkpoint
from headrace.results import Floats
from headrace.solvers.elastic.damping import pack_damping
from headrace.solvers.elastic.grid import GridNode, Piece
from headrace.solvers.elastic.kernels import layout as kernel
from headrace.solvers.elastic.kernels.loop import run
from headrace.solvers.elastic.layout import EventLayout, joined_nodes, run_up_time
from headrace.solvers.elastic.rotors import pack_units
from headrace.solvers.elastic.waves import count_points, pack_waves
from headrace.solvers.jit.records import RecordsOf, pack

MOST_WORK = 5e9  # steps times points
MOST_REACHES = 2_000_000
MOST_SAMPLES = 2_000
MOST_SAMPLED_VALUES = 400_000
# The work in one step, with a plain point as 1.
_WORK_OF_A_POINT_WITH_GAS = 5
_WORK_OF_UNSTEADY_FRICTION = 20  # more, at each point
_WORK_OF_A_LINE = 20
_WORK_OF_AN_ITERATED_PART = 100  # a basin, a machine or a joined node
_LEAST_STEPS_IN_A_RUN_UP = 5
_RIGID_STORAGE_SHARE = 1e-6


class Sampled(NamedTuple):
    """A row of `series` holds the heads, then the lines' flows, the columns', the devices' states and the levels."""

    times: Floats
    series: Floats


class HammerModel:
    """With `cavities`, the water may boil wherever the pipes' elevations are known."""

    def __init__(self, layout: EventLayout, cavities: bool = False) -> None:
        self.layout = layout
        self.cavities = cavities
        self.lines = [piece for piece in layout.pieces if piece.reaches]
        self.columns = [piece for piece in layout.pieces if not piece.reaches]
        self.band_ends = joined_nodes(layout)
        ends = [node for piece in layout.pieces for node in (piece.start, piece.end)]
        every_node = dict.fromkeys([*self.band_ends, *ends, *layout.open_nodes])
        still = layout.still_waters
        self.moving_nodes = [node for node in every_node if node not in still]
        self.index = {node: index for index, node in enumerate([*self.moving_nodes, *still])}
        self.segments = count_points(layout, self.lines, cavities)
        self._check_size()
        self.waves, self.point_distances = pack_waves(layout, self.lines, self.segments, self.index, cavities)
        self.damping = pack_damping(layout, self.lines, self.waves)
        self.joints = self._pack_joints()
        self.tanks = self._pack_tanks()
        self.nodes = self._pack_nodes()
        self._place_devices()
        self.units = pack_units(layout)

    def _work(self) -> int:
        """Of the whole run, in point-steps."""
        layout = self.layout
        per_point = _WORK_OF_A_POINT_WITH_GAS if self.cavities else 1
        if layout.event.viscosity is not None:
            per_point += _WORK_OF_UNSTEADY_FRICTION
        machines = [device for device in layout.devices if device.machine]
        iterated = len(layout.tanks.basins) + len(machines) + len(self.band_ends)
        return layout.steps * (
            per_point * sum(self.segments)
            + _WORK_OF_A_LINE * len(self.lines)
            + _WORK_OF_AN_ITERATED_PART * iterated
        )

    def _check_size(self) -> None:
        layout, event = self.layout, self.layout.event
        if self._work() > MOST_WORK or sum(line.reaches for line in self.lines) > MOST_REACHES:
            reason = f'"{event.name}" would take {layout.steps:,} steps of {layout.time_step:.3g} s, past the limit of '
            reason += f"{MOST_WORK:.0e} point-steps or {MOST_REACHES:,} reaches; shorten it or lengthen its time step"
            raise refuse(event.key_of("duration_s"), reason)
        if event.trips:
            run_up = run_up_time(layout.packed_devices)
            if layout.time_step > run_up / _LEAST_STEPS_IN_A_RUN_UP:
                reason = f"is too long for a machine that runs up in {run_up:.3g} s; check its inertia"
                raise refuse(event.key_of("time_step_s"), reason)

    def _pack_joints(self) -> kernel.Joints:
        layout = self.layout
        columns = []
        for piece in self.columns:
            flow = layout.flows[piece.pipe.name]
            impedance = USUAL_WAVE_SPEED_M_S / (layout.waterway.gravity * piece.pipe.area)
            column = kernel.Column(
                start=self.index[piece.start],
                end=self.index[piece.end],
                inertia=piece.inertia / layout.time_step,
                resistance=piece.resistance,
                reverse_resistance=piece.reverse_resistance,
                least_slope=1e-7 * impedance,
                flow=flow,
                last_flow=flow,
                flow_before=flow,
            )
            columns.append(column)
        size = len(self.band_ends)
        return kernel.Joints(
            columns=pack(kernel.Column, columns),
            matrix=np.zeros((size, size)),
            changes=np.zeros(size),
            response=np.zeros(size),
        )

    def _pack_tanks(self) -> kernel.Tanks:
        """Each tank's connection, and its levels in steady flow."""
        layout = self.layout
        packed = layout.tanks
        connections = []
        levels = np.zeros((kernel.LEVEL_ROWS, len(packed.basins)))
        for place, tank in enumerate(layout.waterway.tanks):
            parts = packed.tanks[place]
            node = layout.foot_nodes[tank.node]
            brook = layout.inflows.get(tank.node, 0.0)
            rigid_neck = node == tank.node
            foot = kernel.Foot(
                node=self.index[node],
                joined=node in self.band_ends,
                neck_inertia=parts.neck_inertia / layout.time_step if rigid_neck else 0.0,
                neck_resistance=parts.neck_resistance if rigid_neck else 0.0,
                brook=brook,
                inflow=-brook,
            )
            connections.append(foot)
            throttle = parts.throttle_out if brook > 0 else parts.throttle_in
            resistance = throttle + foot.neck_resistance
            head = layout.heads[node] + float(resistance) * brook * abs(brook)
            settle(parts, packed.basins, packed.rows, head, levels[kernel.LEVEL])
            holds_a_vacuum = parts.air_index and parts.air_pressure < LEAST_AIR_PRESSURE_M
            if head > parts.spill_crest or holds_a_vacuum:
                raise refuse(
                    tank.key,
                    Message(
                        "has no steady state at a head of ",
                        Quantity(head, "m", ".2f"),
                        ": it would spill, or hold a vacuum",
                    ),
                )
        levels[kernel.HIGHEST_LEVEL] = levels[kernel.LOWEST_LEVEL] = levels[kernel.LEVEL]
        return kernel.Tanks(pack(kernel.Foot, connections), packed.tanks, packed.basins, packed.rows, levels)

    def _storage(self, piece: Piece) -> float:
        """The volume that a metre of head presses into a column, g A L / a², over the time step."""
        layout, pipe = self.layout, piece.pipe
        wave_speed = pipe.wave_speed or USUAL_WAVE_SPEED_M_S
        storage = layout.waterway.gravity * pipe.area * piece.length / wave_speed**2 / layout.time_step
        return storage * _RIGID_STORAGE_SHARE if pipe.name in layout.rigid_pipes else storage

    def _pack_nodes(self) -> RecordsOf[kernel.Node]:
        layout = self.layout
        nodes: dict[GridNode, kernel.Node] = {}
        for name in self.index:
            head = layout.heads[name]
            nodes[name] = kernel.Node(head, highest=head, lowest=head, head_before=head)
        for piece, admittance in zip(self.lines, self.waves.lines["admittance"].tolist(), strict=True):
            nodes[piece.start].admittance += admittance
            nodes[piece.end].admittance += admittance
        for piece in self.columns:
            half = self._storage(piece) / 2
            nodes[piece.start].storage += half
            nodes[piece.end].storage += half
        for name, inflow in layout.inflows.items():
            if name not in layout.foot_nodes:
                nodes[name].inflow = nodes[name].gathered = inflow
        for name, node in nodes.items():
            node.admittance += kernel.NEW * node.storage
            if name in self.band_ends:
                node.joined = True
                node.band_end = self.band_ends[name]
            elif name in layout.open_nodes:
                node.level = node.source = node.head
            else:
                node.impedance = 1 / node.admittance
        if self.cavities:
            self._set_vapour_heads(nodes)
        return pack(kernel.Node, nodes.values())

    def _set_vapour_heads(self, nodes: dict[GridNode, kernel.Node]) -> None:
        """No cavity opens at open water or under a tank."""
        layout = self.layout
        held = {*layout.open_nodes, *layout.foot_nodes, *layout.foot_nodes.values()}
        for piece in layout.pieces:
            for name, distance in ((piece.start, piece.from_m), (piece.end, piece.to_m)):
                if piece.pipe.profile and name not in held:
                    vapour = float(layout.waterway.vapour_head(piece.pipe.elevation(distance)))
                    nodes[name].vapour = max(nodes[name].vapour, vapour)

    def _place_devices(self) -> None:
        for place, device in enumerate(self.layout.devices):
            record = self.layout.packed_devices.records[place]
            record.inlet = self.index[device.inlet]
            record.outlet = self.index[device.outlet]
            if device.inlet in self.band_ends or device.outlet in self.band_ends:
                record.joined = record.kind != kernel.IMPOSED

    @property
    def first_device_column(self) -> int:
        return len(self.nodes) + 2 * len(self.lines) + len(self.columns)

    @property
    def first_level_column(self) -> int:
        return self.first_device_column + kernel.PER_DEVICE * len(self.layout.devices)

    def _tailwater(self) -> tuple[int, Floats, float]:
        """Its node, its table, and the share of its way to that table that it may go in a step and stay stable."""
        surroundings = self.layout.event.surroundings
        node = self.index[self.layout.waterway.tailwater.node]
        table = np.array(surroundings.schedule or surroundings.rating, dtype=float).reshape(-1, 2)
        if surroundings.schedule or not surroundings.rating:
            return node, table, 1.0
        steepest = float(np.max(np.diff(table[:, 1]) / np.diff(table[:, 0])))
        return node, table, 1 / (1 + 2 * steepest * float(self.nodes["admittance"][node]))

    def _waters(self, tailwater: Floats) -> kernel.Waters:
        moving = []
        rows: list[tuple[float, float]] = []
        for node, law in self.layout.event.levels:
            moving.append(kernel.MovingWater(self.index[node], len(rows), len(rows) + len(law)))
            rows += law
        return kernel.Waters(
            pack(kernel.MovingWater, moving), np.array(rows, dtype=float).reshape(-1, 2), tailwater
        )

    def run(self, most_samples: int = MOST_SAMPLES, keep_peaks: bool = True) -> Sampled:
        """Run the event once. The extremes stay in the records."""
        checkpoint()
        layout, event = self.layout, self.layout.event
        width = self.first_level_column + len(layout.tanks.basins)
        most_values = MOST_SAMPLED_VALUES if keep_peaks else 10 * MOST_SAMPLED_VALUES
        stride = math.ceil(layout.steps / min(most_samples, most_values // width))
        series = np.empty((math.ceil(layout.steps / stride) + 1, width))
        tailwater, table, easing = self._tailwater()
        settings = kernel.Settings(
            steps=layout.steps,
            time_step=layout.time_step,
            stride=stride,
            keep_peaks=keep_peaks,
            cavities=self.cavities,
            moving_nodes=len(self.moving_nodes),
            tailwater=tailwater,
            tailwater_by_time=bool(event.surroundings.schedule),
            tailwater_easing=easing,
        )
        devices = layout.packed_devices
        lost_at = run(
            pack(kernel.Settings, [settings]),
            self.nodes,
            self.waves,
            self.damping,
            self.joints,
            devices,
            self.units,
            self.tanks,
            self._waters(table),
            series,
        )
        if lost_at:
            device = layout.devices[int(devices.records["lost"].argmax())]
            when = f'at {lost_at * layout.time_step:.2f} s in "{event.name}"'
            raise refuse(device.key, f'"{device.name}" leaves its curves {when}; extend them')
        if not all(map(math.isfinite, series[-1].tolist())):
            raise refuse(
                event.key_of("time_step_s"), "is too long for this tank or tunnel; give a shorter one"
            )
        sampled_steps = np.arange(0.0, layout.steps + stride, stride)
        sampled_steps[-1] = layout.steps
        return Sampled(sampled_steps * layout.time_step, series)
