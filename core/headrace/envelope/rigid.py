"""What the load cases reach."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from headrace.envelope.line import PipeLine, pipe_line
from headrace.envelope.runs import STILL_M, Run, Spans
from headrace.envelope.trends import flow_shed
from headrace.plant.circuit import TAILWATER_PLACE, Surroundings
from headrace.plant.parts import Outlet
from headrace.plant.runs import Case
from headrace.plant.waterway import Waterway
from headrace.results import Columns, Floats
from headrace.surge.kernels import layout
from headrace.surge.runner import Runner, Solved, Variant
from headrace.surge.simulate import remembered_runs, solve_cases

_USUAL_WAVE_SPEED_M_S = 1000.0
_FINE_TOLERANCE = 1e-8


class _CaseReader:
    """The heads that go with the levels and flows of a solution.

    Each link drops by its loss plus L / (g A) dQ/dt, and the drops must lead to every tank's foot head.
    That gives the accelerations.
    """

    def __init__(self, runner: Runner, solved: Solved, line: PipeLine) -> None:
        self.runner, self.solved = runner, solved
        self.waterway = waterway = runner.waterway
        self.columns = columns = runner.solver.columns
        self.line = line
        self.inertias = inertias = waterway.circuit.inertias
        self.routes = routes = columns.routes.T @ columns.link_branches  # loop by link
        self.responses = -routes.T @ np.linalg.pinv(routes * inertias @ routes.T)  # link by loop
        shares = columns.steady_shares @ columns.link_branches + columns.penstock_shares
        shares = shares + self.responses @ (routes @ (inertias * shares))
        self.head_per_pace = self.line.inertial_heads(inertias, shares[:, None])  # m for each m³/s²
        moved = zip(waterway.pipes, np.abs(shares).tolist(), strict=False)
        self.travel_time = max(
            sum(share * pipe.length / (pipe.wave_speed or _USUAL_WAVE_SPEED_M_S) for pipe, share in moved),
            1e-6,
        )
        first = 2 * len(runner.packed.basins) + layout.FOOT_HEAD
        self.feet = first + layout.PER_TANK * np.arange(len(waterway.tanks))

    def _flows(self, surroundings: Surroundings, draw: Floats, momenta: Floats) -> Floats:
        columns = self.columns
        inflows = np.array(surroundings.inflows) @ columns.inflow_routes
        branches = inflows[:, None] + np.outer(columns.draw_shares, draw) + columns.routes @ momenta
        return np.asarray(columns.link_branches.T @ branches + np.outer(columns.penstock_shares, draw))

    def _drops(self, variant: Variant, times: Floats, flows: Floats) -> Floats:
        circuit, surroundings = self.waterway.circuit, variant.surroundings
        resistances = np.where(flows >= 0, circuit.resistances[:, None], circuit.reverse_resistances[:, None])
        drops = variant.friction * resistances * flows * np.abs(flows)
        drops[circuit.first_water :] = np.array(surroundings.levels)[:, None]
        if table := surroundings.schedule or surroundings.rating:
            link = circuit.first_water + TAILWATER_PLACE
            drops[link] = np.interp(times if surroundings.schedule else flows[link], *np.array(table).T)
        return np.asarray(drops)

    def _paces(self, times: Floats, draw: Floats) -> tuple[Floats, Floats]:
        """The turbines' dQ/dt just before each sample, and just after.

        A step is left to water hammer, and no ramp gives more than Joukowsky's head.
        """
        intervals = np.diff(times)
        paces = np.divide(np.diff(draw), intervals, out=np.zeros_like(intervals), where=intervals > 1e-9)
        most = np.ptp(draw) / self.travel_time
        paces = np.clip(paces, -most, most)
        return np.append(0.0, paces), np.append(paces, 0.0)

    def _in_time(self, run: int) -> tuple[Floats, Floats, Floats, Floats]:
        """The times, the turbines' flow, each link's flow, and each point's head but for their pace."""
        variant, watched = self.runner.variants[run], self.solved.extremes.shape[1]
        series = self.solved.series[run, :, : self.solved.runs["samples"][run]]
        times, readings = series[0], series[1:]
        draw = readings[watched - 1]
        flows = self._flows(variant.surroundings, draw, readings[watched:])
        drops = self._drops(variant, times, flows)
        misfits = self.routes @ drops
        misfits[: len(self.feet)] += readings[self.feet]
        heads = self.line.heads(flows, drops, variant.friction)
        heads += self.line.inertial_heads(self.inertias, self.responses @ misfits)
        return times, draw, flows, heads

    def at_the_nodes(self, run: int) -> Columns:
        """With the columns of an event's series."""
        waterway, points = self.waterway, self.line.points
        times, draw, flows, heads = self._in_time(run)
        heads = heads + self.head_per_pace * np.mean(self._paces(times, draw), axis=0)
        columns, rows = {"time_s": times}, self.line.places.round().astype(int)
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
            columns[f"{node}.level_m"] = self.solved.series[
                run, 1 + self.runner.packed.shaft(node), : len(times)
            ]
        return columns

    def heads(self, run: int, with_pace: bool = True) -> Spans:
        """Unless `with_pace`, the head that changing the turbines' flow takes is left out."""
        times, draw, _, heads = self._in_time(run)
        if not with_pace:
            return self.line.spans(times, heads, heads)
        before, after = (self.head_per_pace * pace for pace in self._paces(times, draw))
        return self.line.spans(times, heads + np.maximum(before, after), heads + np.minimum(before, after))

    def _levels(self, run: int) -> Spans:
        packed, count = self.runner.packed, len(self.runner.packed.basins)
        highest, highest_at, lowest, lowest_at = self.solved.extremes[run, :count].T.copy()
        for node in packed.nodes:
            # The solver may pass a chamber's bounds by its tolerance, and no water stands there above the shaft's.
            shaft, *chambers = packed.parts(node)
            for chamber in chambers:
                floor, roof = packed.basins["floor"][chamber], packed.basins["roof"][chamber]
                highest[chamber] = max(min(highest[chamber], roof, highest[shaft]), floor)
                lowest[chamber] = max(lowest[chamber], floor)
        return Spans(highest, highest_at, lowest, lowest_at)

    def run(self, run: int) -> Run:
        case, surroundings, _, _ = self.runner.variants[run]
        heads = self.heads(run)
        return Run(
            name=case.name,
            kind="load case",
            load_class=case.load_class,
            key=case.key or "station",
            reservoir_level=surroundings.reservoir_level,
            gross_head=self.waterway.gross_head_in(surroundings),
            points=self.line.points,
            heads=heads,
            sustained=heads.lowest,
            moves=bool((heads.highest - heads.lowest).max() > STILL_M),
            shed=flow_shed(np.array(case.flows)),
            levels=self._levels(run),
            stroke_key=f"{case.key}.steps" if case.key else "station.rejection_time_s",
        )


@lru_cache(maxsize=16)
def case_runs(waterway: Waterway, cases: tuple[Case, ...]) -> tuple[Run, ...]:
    """Every run of these load cases."""
    reader = _CaseReader(*remembered_runs(waterway, cases), pipe_line(waterway))
    return tuple(reader.run(run) for run in range(len(reader.runner.variants)))


def lowest_swing(waterway: Waterway, case: Case, friction: float) -> Floats:
    """The lowest head at each point of `pipe_line`, from the tanks' swings and the losses alone."""
    line = pipe_line(waterway)
    if waterway.tanks:
        reader = _CaseReader(*solve_cases(replace(waterway, friction_ends=(friction,)), [case]), line)
        return reader.heads(0, with_pace=False).lowest
    steady = waterway.circuit.steady_in(case.surroundings[0], np.array(case.flows), friction)
    heads = line.heads(steady.flows.T, steady.drops.T, friction)
    return line.spans(np.zeros(len(case.flows)), heads, heads).lowest


def node_series(waterway: Waterway, case: Case) -> Columns:
    """One run of a load case, finely stepped, with the friction as given."""
    runner, solved = solve_cases(replace(waterway, friction_ends=(1.0,)), [case], tolerance=_FINE_TOLERANCE)
    return _CaseReader(runner, solved, pipe_line(waterway)).at_the_nodes(0)
