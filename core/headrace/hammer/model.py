"""One event's network, in its steady state and packed for the kernel."""

import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from headrace.errors import refuse
from headrace.hammer import grid
from headrace.hammer.devices import list_devices, pack_devices
from headrace.hammer.kernels import layout
from headrace.hammer.kernels.loop import run
from headrace.hammer.steady import open_waters, steady_state
from headrace.hydraulics.kernels.laws import settle
from headrace.hydraulics.tanks import pack_tanks
from headrace.hydraulics.waterway import Outlet, pipe_ends, reduce_waterway, tunnel_of
from headrace.project.model import Project
from headrace.project.transients import Event

VAPOUR_HEAD_M = -10.09  # gauge: 0.24 m of vapour pressure at 20 °C, under an atmosphere of 10.33 m
GAS_SHARE = 1e-7  # of a pipe's volume, at atmospheric pressure
MOST_WORK = 5e9  # steps times points
MOST_REACHES = 2_000_000
MOST_SAMPLES, MOST_SAMPLED_VALUES = 2_000, 400_000
_SEGMENTS = 12  # on the longest pipe, for the envelope
_LOSS_PER_SEGMENT = 0.002  # at most, of Joukowsky's rise


class Surface(NamedTuple):
    """The top of a tank's elastic neck."""

    tank: str


class Line(NamedTuple):
    """A pipe, or a neck that carries waves."""

    name: str
    start: Hashable
    end: Hashable
    length: float
    area: float
    wave_speed: float
    resistance: float
    flow: float


def node_name(node: Hashable) -> str:
    return str(node[0] if isinstance(node, Outlet | Surface) else node)


class HammerModel:
    """With `cavities`, the water may boil wherever the pipes' elevations are known."""

    def __init__(self, project: Project, event: Event, cavities: bool = False) -> None:
        self.project, self.event, self.cavities = project, event, cavities
        self.key = f"events.{next((i for i, e in enumerate(project.events) if e.name == event.name), 0)}"
        self.reservoir = (
            project.reservoir.full_level_m if event.reservoir_level_m is None else event.reservoir_level_m
        )
        self.devices = list_devices(project)
        self.packed = pack_devices(project, event, self.devices)
        steady = steady_state(project, self.devices, self.packed, self.reservoir)
        self.heads, self.flows = steady.heads, steady.flows
        jets = {
            nozzle.name: nozzle.elevation_m for nozzle in project.nozzles if nozzle.elevation_m is not None
        }
        self.elevations = jets | project.elevations_m
        self.lines = self._lines()
        self.time_step = event.time_step_s or self._automatic_step()
        self.steps = max(math.ceil(event.duration_s / self.time_step - 1e-9), 2)
        self.fits = self._fits()
        self._check_size()
        ends = [node for line in self.lines for node in (line.start, line.end)]
        ends += [node for device in self.devices for node in (device.inlet, device.outlet)] + list(
            project.tanks
        )
        self.index = {node: index for index, node in enumerate(dict.fromkeys(ends))}
        self.nodes = np.zeros(len(self.index), layout.NODE)
        self._pack_pipes()
        self._pack_tanks()
        self._pack_nodes()

    def _lines(self) -> list[Line]:
        project, lines = self.project, []
        rigid = (
            {i for node in project.tanks for i in tunnel_of(project, node).pipes}
            if self.event.rigid_tunnel
            else set()
        )
        resistances = reduce_waterway(project).pipe_resistances
        for index, (pipe, ends) in enumerate(zip(project.pipes, pipe_ends(project), strict=True)):
            if not set(ends) <= self.heads.keys():
                raise refuse(
                    f"pipes.{index}", f'"{pipe.name}" has no steady state: no open water fixes its head'
                )
            if index not in rigid:
                size = (pipe.length_m, pipe.section_m2 * pipe.count, grid.wave_speed(project, index))
                lines.append(Line(pipe.name, *ends, *size, resistances[index], float(self.flows[index])))
        for node, tank in project.tanks.items():
            if tank.neck and tank.neck.wave_speed_m_s:
                self.heads[Surface(node)] = self.heads[node]
                size = (tank.neck.length_m, tank.neck.section_m2, tank.neck.wave_speed_m_s)
                lines.append(Line(f"{node}.neck", node, Surface(node), *size, 0.0, 0.0))
        if not lines:
            raise refuse(f"{self.key}.rigid_tunnel", "leaves no pipe to carry a wave")
        return lines

    @property
    def run_up_time(self) -> float:
        """The least time in which a machine's starting torque would change its speed by the rated one."""
        machines = (
            self.packed.records[self.packed.records["kind"] == layout.MACHINE]
            if self.project.machines
            else ()
        )
        return min(
            (m["inertia"] * m["rated_speed"] / max(abs(m["torque"]), 1e-9) for m in machines),
            default=math.inf,
        )

    def _automatic_step(self) -> float:
        return grid.automatic_step(
            self.event, np.array([line.length / line.wave_speed for line in self.lines]), self.run_up_time
        )

    def _fits(self) -> list[grid.PipeFit]:
        longest, fits = max(line.length for line in self.lines), []
        bend = grid.GIVEN_BEND if self.event.time_step_s else grid.AUTOMATIC_BEND
        for line in self.lines:
            for_friction = (
                line.resistance
                * self._typical_flow(line)
                / self._impedance(line, line.wave_speed)
                / _LOSS_PER_SEGMENT
            )
            for_envelope = _SEGMENTS * math.sqrt(line.length / longest)
            # Gas at points far apart rings, and gives false spikes.
            full = self.event.full_grid or (self.cavities and self.end_elevations(line))
            segments = MOST_REACHES if full else math.ceil(min(max(for_friction, for_envelope), 400))
            fits.append(grid.fit(line.length, line.wave_speed, self.time_step, bend, segments))
        return fits

    def _impedance(self, line: Line, wave_speed: float) -> float:
        return wave_speed / (self.project.gravity_m_s2 * line.area)

    def _typical_flow(self, line: Line) -> float:
        """Its steady flow, or what it may carry once everything is open."""
        return max(abs(line.flow), min(sum(device.flow for device in self.devices), 10 * line.area))

    def _check_size(self) -> None:
        basins = sum(1 + len(tank.chambers) for tank in self.project.tanks.values())
        points = sum(fit.segments for fit in self.fits) * (5 if self.cavities else 1)
        work = self.steps * (points + 20 * len(self.lines) + 100 * (basins + len(self.project.machines)))
        if work > MOST_WORK or sum(fit.reaches for fit in self.fits) > MOST_REACHES:
            reason = f'"{self.event.name}" would take {self.steps:,} steps of {self.time_step:.3g} s, past the limit of '
            reason += f"{MOST_WORK:.0e} point-steps or {MOST_REACHES:,} reaches; shorten it or lengthen its time step"
            raise refuse(f"{self.key}.duration_s", reason)
        if self.event.trips and self.time_step > self.run_up_time / 5:
            reason = f"is too long for a machine that runs up in {self.run_up_time:.3g} s; check its inertia"
            raise refuse(f"{self.key}.time_step_s", reason)

    def _pack_pipes(self) -> None:
        self.pipes = np.zeros(len(self.lines), layout.PIPE)
        self.shares, reaches, downs, ups, points = (list[np.ndarray]() for _ in range(5))
        for index, (line, fit) in enumerate(zip(self.lines, self.fits, strict=True)):
            impedance, count = self._impedance(line, fit.used_wave_speed_m_s), fit.segments
            where = ((np.arange(count) + 0.5) * fit.reaches / count).astype(np.int64)
            drag, top = line.resistance / count / (4 * impedance**2), self.heads[line.start]
            loss, swing = line.resistance * line.flow * abs(line.flow) / count, impedance * line.flow
            light = 2 * drag * impedance * self._typical_flow(line) < 1e-3
            arrivals = (top - loss * count + swing, top - swing)
            places = (
                self.index[line.start],
                self.index[line.end],
                fit.reaches,
                sum(map(len, downs)),
                sum(map(len, reaches)),
            )
            self.pipes[index] = (1 / impedance, drag, *arrivals, *places, count, light, 0, 0)
            # Half a step on, each wave has just crossed its reach, and any throttle in it.
            passed = np.searchsorted(where, np.arange(-1, fit.reaches), "right")
            downs.append(top - loss * passed[1:] + swing)
            ups.append(top - loss * passed[:-1] - swing)
            reaches.append(where)
            self.shares.append((where + 0.5) / fit.reaches)
            points.append(self._points(line, self.shares[-1], top - loss * (np.arange(count) + 0.5)))
        self.reaches, self.down, self.up = np.concatenate(reaches), np.concatenate(downs), np.concatenate(ups)
        self.points = np.concatenate(points, axis=1)

    def end_elevations(self, line: Line) -> tuple[float, float] | None:
        start, end = (self.elevations.get(node_name(node)) for node in (line.start, line.end))
        return None if start is None or end is None or isinstance(line.end, Surface) else (start, end)

    def _points(self, line: Line, shares: np.ndarray, heads: np.ndarray) -> np.ndarray:
        points, ends = np.zeros((6, len(shares))), self.end_elevations(line)
        points[layout.HIGH] = points[layout.LOW] = heads
        points[layout.VAPOUR] = ends[0] + shares * (ends[1] - ends[0]) + VAPOUR_HEAD_M if ends else -np.inf
        if ends:
            for node, level in zip((line.start, line.end), ends, strict=True):
                if self.heads[node] <= level + VAPOUR_HEAD_M + layout.BOILING_M:
                    reason = f"is so far above the steady head, {self.heads[node]:.2f} m, that the water would boil at rest"
                    raise refuse(f"elevations_m.{node_name(node)}", reason)
            points[layout.GAS] = -VAPOUR_HEAD_M * GAS_SHARE * line.area * line.length / len(shares)
            points[layout.CAVITY] = points[layout.GAS] / np.maximum(heads - points[layout.VAPOUR], 1e-3)
        return points

    def _pack_tanks(self) -> None:
        self.tanks = packed = pack_tanks(self.project)
        self.feet, self.levels = np.zeros(len(packed.tanks), layout.FOOT), np.zeros((3, len(packed.basins)))
        for foot, tank, node in zip(self.feet, packed.tanks, packed.nodes, strict=True):
            settle(tank, packed.basins, packed.rows, self.heads[node], self.levels[layout.LEVEL])
            if self.heads[node] > tank["spill_crest"] or (tank["air_index"] and tank["air_pressure"] < 0.5):
                raise refuse(
                    node,
                    f"has no steady state at a head of {self.heads[node]:.2f} m: it would spill, or hold a vacuum",
                )
            foot["tunnel_node"], foot["node"] = (
                self.index[node],
                self.index.get(Surface(node), self.index[node]),
            )
            foot["neck_inertia"] = (Surface(node) not in self.index) * tank["neck_inertia"] / self.time_step
            if self.event.rigid_tunnel:
                level = self.reservoir if node == "tank" else self.project.tailwater.level_m
                joining = [(i, self.project.pipes[i]) for i in tunnel_of(self.project, node).pipes]
                foot["column_flow"] = sum(
                    self.flows[i] * ((pipe.end == node) - (pipe.start == node)) for i, pipe in joining
                )
                foot["column_gain"], foot["column_level"] = self.time_step / tank["inertia"], level
                foot["column_resistance"] = tank["resistance"]
        self.levels[:] = self.levels[layout.LEVEL]

    def _pack_nodes(self) -> None:
        nodes, fixed, admittances = (
            self.nodes,
            open_waters(self.project, self.devices, self.reservoir),
            np.zeros(len(self.nodes)),
        )
        for end in ("start", "end"):
            np.add.at(admittances, self.pipes[end], self.pipes["admittance"])
        np.add.at(admittances, self.feet["tunnel_node"], self.feet["column_gain"])
        nodes["fixed"] = [fixed.get(node, 0.0) for node in self.index]
        nodes["impedance"] = [
            0.0 if node in fixed else 1 / admittances[index] for node, index in self.index.items()
        ]
        nodes["head"] = nodes["highest"] = nodes["lowest"] = [self.heads[node] for node in self.index]
        nodes["span_high"], nodes["span_low"], nodes["vapour"] = -np.inf, np.inf, -np.inf
        if self.cavities:
            boiling = {
                node for line in self.lines if self.end_elevations(line) for node in (line.start, line.end)
            }
            for node in boiling - fixed.keys() - self.project.tanks.keys():
                nodes["vapour"][self.index[node]] = self.elevations[node_name(node)] + VAPOUR_HEAD_M
        self.packed.records["inlet"] = [self.index[device.inlet] for device in self.devices]
        self.packed.records["outlet"] = [self.index[device.outlet] for device in self.devices]

    def run(self, most_samples: int = MOST_SAMPLES) -> tuple[np.ndarray, np.ndarray]:
        """Run the event once. Gives the samples' times, and the samples; the extremes stay in the records."""
        packed, tanks = self.packed, self.tanks
        columns = len(self.nodes) + 2 * len(self.pipes) + 4 * len(self.devices) + len(tanks.basins)
        stride = math.ceil(self.steps / min(most_samples, MOST_SAMPLED_VALUES // columns))
        series = np.empty((math.ceil(self.steps / stride) + 1, columns))
        lines = (self.pipes, self.reaches, self.down, self.up, self.points, self.nodes)
        devices = (packed.records, packed.laws, packed.pairs, packed.vertices)
        storage = (self.feet, tanks.tanks, tanks.basins, tanks.rows, self.levels)
        lost_at = run(
            *lines, *devices, *storage, series, stride, self.steps, float(self.time_step), self.cavities
        )
        if lost_at:
            device = self.devices[int(packed.records["lost"].argmax())]
            reason = f'"{device.name}" leaves its curves at {lost_at * self.time_step:.2f} s in "{self.event.name}"; extend them'
            raise refuse(device.key, reason)
        if not np.isfinite(series[-1]).all():
            raise refuse(f"{self.key}.time_step_s", "is too long for this tank or tunnel; give a shorter one")
        return np.minimum(stride * np.arange(len(series)), self.steps) * self.time_step, series
