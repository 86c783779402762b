"""What the load cases reach with rigid columns: the tanks' levels, and the heads that go with them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from headrace.memory import remembered
from headrace.plant.circuit import TAILWATER_PLACE, Surroundings
from headrace.plant.load_case import LoadCase
from headrace.plant.parts import USUAL_WAVE_SPEED_M_S, Outlet
from headrace.plant.runs import Case
from headrace.plant.waterway import Waterway
from headrace.results import Columns, Floats
from headrace.solvers.rigid.kernels import layout
from headrace.solvers.rigid.line import PipeLine, pipe_line
from headrace.solvers.rigid.reader import TankReader
from headrace.solvers.rigid.runner import Runner, Solved, Variant
from headrace.solvers.rigid.simulate import solve_cases
from headrace.solvers.runs import Run, Spans, flow_shed

_FINE_TOLERANCE = 1e-8
_PAST_THE_EXTREME = 0.15  # periods, since waves shift the swing a little


class _History(NamedTuple):
    """One run, sample by sample."""

    times: Floats  # s
    draw: Floats  # m³/s, the turbines' flow
    flows: Floats  # m³/s, link by time
    heads: Floats  # m, point by time, without what it takes to accelerate the draw


class _CaseReader:
    """The heads that go with the levels and flows of a solution.

    Each link drops by its loss plus L / (g A) dQ/dt, and the drops must lead to every tank's foot head.
    That gives the accelerations.
    """

    def __init__(self, runner: Runner, solved: Solved, line: PipeLine) -> None:
        waterway = runner.waterway
        self.runner = runner
        self.solved = solved
        self.waterway = waterway
        self.line = line
        self.tank_readers = [TankReader(runner, solved, tank, growing={}) for tank in waterway.tanks]
        self.columns = runner.solver.columns
        self.inertias = waterway.circuit.inertias
        self.routes = self.columns.routes.T @ self.columns.link_branches  # loop by link
        # Link by loop: the acceleration for each metre of head that a loop has out of balance.
        self.responses = -self.routes.T @ np.linalg.pinv(self.routes * self.inertias @ self.routes.T)
        shares = self._acceleration_shares()
        # At each point, in m for each m³/s² of the turbines' flow.
        self.head_per_acceleration = line.inertial_heads(self.inertias, shares[:, None])
        self.travel_time = self._travel_time(shares)
        first = 2 * len(runner.packed.basins) + layout.FOOT_HEAD
        self.foot_head_rows = first + layout.PER_TANK * np.arange(len(waterway.tanks))

    def _acceleration_shares(self) -> Floats:
        """Each link's share of a sudden change of the turbines' flow, which inertia alone divides."""
        columns = self.columns
        steady = columns.steady_shares @ columns.link_branches + columns.penstock_shares
        return np.asarray(steady + self.responses @ (self.routes @ (self.inertias * steady)))

    def _travel_time(self, shares: Floats) -> float:
        """Of a wave from the turbines to the free surfaces [s], with each pipe counted by that share."""
        time = 0.0
        for pipe, share in zip(self.waterway.pipes, np.abs(shares).tolist(), strict=False):
            time += share * pipe.length / (pipe.wave_speed or USUAL_WAVE_SPEED_M_S)
        return max(time, 1e-6)

    def _flows(self, surroundings: Surroundings, draw: Floats, momenta: Floats) -> Floats:
        """Link by time [m³/s]. The draw is the turbines' flow."""
        columns = self.columns
        inflows = np.array(surroundings.inflows) @ columns.inflow_routes
        branches = inflows[:, None] + np.outer(columns.draw_shares, draw) + columns.routes @ momenta
        return np.asarray(columns.link_branches.T @ branches + np.outer(columns.penstock_shares, draw))

    def _drops(self, variant: Variant, times: Floats, flows: Floats) -> Floats:
        """Link by time [m]: the loss in a pipe or valve, and the level of an open water."""
        circuit, surroundings = self.waterway.circuit, variant.surroundings
        resistances = np.where(flows >= 0, circuit.resistances[:, None], circuit.reverse_resistances[:, None])
        drops = variant.friction * resistances * flows * np.abs(flows)
        drops[circuit.first_water :] = np.array(surroundings.levels)[:, None]
        tailwater = circuit.first_water + TAILWATER_PLACE
        if surroundings.schedule:
            drops[tailwater] = np.interp(times, *np.array(surroundings.schedule).T)
        elif surroundings.rating:
            drops[tailwater] = np.interp(flows[tailwater], *np.array(surroundings.rating).T)
        return np.asarray(drops)

    def _accelerations(self, times: Floats, draw: Floats) -> tuple[Floats, Floats]:
        """The turbines' dQ/dt just before each sample, and just after.

        A step is left to water hammer, and no ramp gives more than Joukowsky's head.
        """
        intervals = np.diff(times)
        rates = np.divide(np.diff(draw), intervals, out=np.zeros_like(intervals), where=intervals > 1e-9)
        most = np.ptp(draw) / self.travel_time
        rates = np.clip(rates, -most, most)
        return np.append(0.0, rates), np.append(rates, 0.0)

    def in_time(self, run: int, times: Floats | None = None) -> _History:
        """At the solver's own samples, or at these times."""
        variant = self.runner.variants[run]
        watched = self.solved.extremes.shape[1]  # the turbines' flow is the last of these readings
        series = self.solved.series[run, :, : self.solved.runs["samples"][run]]
        if times is not None:
            series = np.array([np.interp(times, series[0], row) for row in series])
        times, readings = series[0], series[1:]
        draw = readings[watched - 1]
        flows = self._flows(variant.surroundings, draw, readings[watched:])
        drops = self._drops(variant, times, flows)
        imbalances = self.routes @ drops
        imbalances[: len(self.foot_head_rows)] += readings[self.foot_head_rows]
        heads = self.line.heads(flows, drops, variant.friction)
        heads += self.line.inertial_heads(self.inertias, self.responses @ imbalances)
        return _History(times, draw, flows, heads)

    def at_the_nodes(self, run: int) -> Columns:
        """With the columns of an event's series."""
        waterway, points = self.waterway, self.line.points
        times, draw, flows, heads = self.in_time(run)
        heads = heads + self.head_per_acceleration * np.mean(self._accelerations(times, draw), axis=0)
        columns = {"time_s": times}
        rows = self.line.places.round().astype(int)
        for point in np.flatnonzero(points.at_start | points.at_end).tolist():
            pipe = waterway.pipes[points.pipe[point]]
            node = pipe.start if points.at_start[point] else pipe.end
            if isinstance(node, Outlet):
                columns[f"{node.name}.outlet_head_m"] = heads[rows[point]]
                continue
            columns[f"{node}.head_m"] = heads[rows[point]]
            arriving = [link for link, each in enumerate(waterway.pipes) if each.end == node]
            leaving = [link for link, each in enumerate(waterway.pipes) if each.start == node]
            columns[f"{node}.flow_m3s"] = flows[arriving or leaving].sum(axis=0)
        for node in waterway.tank_nodes:
            row = 1 + self.runner.packed.shaft(node)  # after the times
            columns[f"{node}.level_m"] = self.solved.series[run, row, : len(times)]
        return columns

    def heads(self, run: int, with_acceleration: bool = True) -> Spans:
        """Unless `with_acceleration`, the head that changing the turbines' flow takes is left out."""
        times, draw, _, heads = self.in_time(run)
        if not with_acceleration:
            return self.line.spans(times, heads, heads)
        before, after = (self.head_per_acceleration * rate for rate in self._accelerations(times, draw))
        return self.line.spans(times, heads + np.maximum(before, after), heads + np.minimum(before, after))

    def _levels(self, run: int) -> Spans:
        packed = self.runner.packed
        highest, highest_at, lowest, lowest_at = self.solved.extremes[run, : len(packed.basins)].T.copy()
        for node in packed.nodes:
            # The solver may pass a chamber's bounds by its tolerance, and no water stands there above the shaft's.
            shaft, *chambers = packed.parts(node)
            for chamber in chambers:
                floor, roof = packed.basins["floor"][chamber], packed.basins["roof"][chamber]
                highest[chamber] = max(min(highest[chamber], roof, highest[shaft]), floor)
                lowest[chamber] = max(lowest[chamber], floor)
        return Spans(highest, highest_at, lowest, lowest_at)

    def run(self, run: int, case: LoadCase, heads: Spans) -> Run:
        setup, surroundings, _, timed_for = self.runner.variants[run]
        record = self.solved.runs[run]
        last_change_at = float(self.solved.schedules[run, len(setup.changes) - 1, layout.AT])
        return Run(
            case=case,
            surroundings=surroundings,
            points=self.line.points,
            heads=heads,
            sustained=heads.lowest,
            levels=self._levels(run),
            traces={reader.tank.node: reader.columns(run) for reader in self.tank_readers},
            shed=flow_shed(np.array(setup.flows)),
            stroke_key=f"{setup.key}.steps" if setup.key else "station.rejection_time_s",
            second_change_at=last_change_at if timed_for else None,
            collapsed_at=float(record["time"]) if record["stopped"] else None,
            growing=self.tank_readers[0].is_growing(run),
        )


@remembered
def rigid_runs(waterway: Waterway, cases: tuple[LoadCase, ...], setups: tuple[Case, ...]) -> list[Run]:
    """Every run of these load cases, each of which is solved as its setup says."""
    reader = _CaseReader(*solve_cases(waterway, setups), pipe_line(waterway))
    owners = dict(zip(setups, cases, strict=True))
    return [
        reader.run(run, owners[variant.case], reader.heads(run))
        for run, variant in enumerate(reader.runner.variants)
    ]


@dataclass(frozen=True)
class Swing:
    """One rigid run, without the head that changing the turbines' flow takes.

    Its times serve even if it could not be solved. Asking for its heads then raises the reason.
    """

    runner: Runner
    solved: Solved
    place: int  # among the runs that were solved

    @property
    def nbytes(self) -> int:
        return int(self.solved.series[self.place].nbytes)

    @property
    def period(self) -> float:
        """Of the slowest swing [s]."""
        return float(np.nan_to_num(self.solved.runs["period"][self.place]))

    @property
    def last_change_at(self) -> float:
        last = len(self.runner.variants[self.place].case.changes) - 1
        return float(self.solved.schedules[self.place, last, layout.AT])

    @property
    def extremes_by(self) -> float:
        """A time [s] by which every tank has been at its highest and its lowest, with waves too."""
        extremes = self.solved.extremes[self.place, : len(self.runner.packed.basins)]
        latest = extremes[:, [layout.HIGHEST_AT, layout.LOWEST_AT]].max()
        return float(np.nan_to_num(latest)) + _PAST_THE_EXTREME * self.period

    @cached_property
    def _reader(self) -> _CaseReader:
        self.runner.refuse_faults(self.solved.runs)
        return _CaseReader(self.runner, self.solved, pipe_line(self.runner.waterway))

    @cached_property
    def heads(self) -> Spans:
        """At the points of `pipe_line`."""
        return self._reader.heads(self.place, with_acceleration=False)

    def as_run(self, case: LoadCase) -> Run:
        return self._reader.run(self.place, case, self.heads)

    def foot_heads_with(self, node: str, more_inflow: float) -> tuple[Floats, Floats]:
        """The times, and the head at a tank's foot if so much more [m³/s] were to pass its throttle just then."""
        waterway = self.runner.waterway
        tank = waterway.tank_nodes.index(node)
        times, _, flows, _ = self._reader.in_time(self.place)
        towards = [(pipe.end == node) - (pipe.start == node) for pipe in waterway.pipes]
        surroundings = self.runner.variants[self.place].surroundings
        brooks = dict(zip(dict(waterway.inflows), surroundings.inflows, strict=True))
        inflows = np.array(towards) @ flows[: len(towards)] + brooks.get(node, 0.0)
        tanks = self.runner.packed.tanks

        def loss(inflows: Floats) -> Floats:
            resistances = np.where(inflows > 0, tanks["throttle_in"][tank], tanks["throttle_out"][tank])
            return np.asarray(resistances * inflows * np.abs(inflows))

        heads = self._reader.tank_readers[tank].columns(self.place)["foot_head_m"]
        return times, heads - loss(inflows) + loss(inflows + more_inflow)

    def heads_at(self, times: Floats) -> Floats:
        """At the points of `pipe_line`, point by time."""
        at_the_times = self._reader.in_time(self.place, times).heads
        places = self._reader.line.places
        before = np.minimum(places.astype(int), len(at_the_times) - 2)
        share = (places - before)[:, None]
        return np.asarray((1 - share) * at_the_times[before] + share * at_the_times[before + 1])


def swing_of(waterway: Waterway, case: Case, timed_for: str | None = None) -> Swing:
    """A case with one friction and one state. If it seeks a worst moment, that of the tank it is `timed_for`."""
    return _swings(waterway, replace(case, load_class="normal"))[timed_for]  # the classes share their runs


@remembered
def _swings(waterway: Waterway, case: Case) -> dict[str | None, Swing]:
    runner, solved = solve_cases(waterway, [case], strict=False)
    return {variant.timed_for: Swing(runner, solved, place) for place, variant in enumerate(runner.variants)}


def lowest_swing(waterway: Waterway, case: Case) -> Floats:
    """The lowest head at each point of `pipe_line`, from the tanks' swings and the losses alone."""
    if waterway.tanks:
        return swing_of(waterway, case).heads.lowest
    line = pipe_line(waterway)
    friction = case.friction or 1.0
    steady = waterway.circuit.steady_in(case.surroundings[0], np.array(case.flows), friction)
    heads = line.heads(steady.flows.T, steady.drops.T, friction)
    return line.spans(np.zeros(len(case.flows)), heads, heads).lowest


def node_series(waterway: Waterway, case: Case) -> Columns:
    """One run of a load case, finely stepped, with the friction as given."""
    runner, solved = solve_cases(waterway, [replace(case, friction=1.0)], tolerance=_FINE_TOLERANCE)
    return _CaseReader(runner, solved, pipe_line(waterway)).at_the_nodes(0)
