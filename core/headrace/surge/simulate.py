"""Simulating every load case, and gathering the envelope."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from headrace.conditions.cases import all_cases
from headrace.errors import refuse
from headrace.project.model import Project
from headrace.project.station import LoadCase
from headrace.results import Columns
from headrace.surge.kernels import layout
from headrace.surge.kernels.layout import AT, HIGHEST, HIGHEST_AT, LOWEST, LOWEST_AT, PER_TANK
from headrace.surge.result import (
    CaseResult,
    ChamberResult,
    Outcome,
    SurgeResult,
    chamber_column,
    swing_heights,
)
from headrace.surge.runner import Runner, Solved, case_key

_OUTCOMES: tuple[Outcome, ...] = ("ok", "overtopped", "drained", "collapsed")


def simulate_surge(project: Project) -> SurgeResult:
    """Mass oscillation in every load case, listed and generated, with the tunnel as a rigid column."""
    return simulate_cases(project, all_cases(project))


def simulate_cases(project: Project, cases: Sequence[LoadCase]) -> SurgeResult:
    """The same for these cases alone."""
    runner = Runner(project, cases)
    solved = runner.run(detailed=True, samples=1024)
    for case, outcome in zip(runner.cases, solved.runs["outcome"].tolist(), strict=True):
        if outcome == layout.UNSOLVED:
            reason = f'"{case.name}" takes too many time steps; shorten it, or check the sizes of the tank\'s parts'
            raise refuse(case_key(project, case, "duration_s"), reason)
    result = None
    for side in reversed(range(len(project.tanks))):
        result = _TankReader(project, runner, solved, side).result(result)
    assert result is not None
    return result


class _TankReader:
    """Reads one tank's results out of the kernel's arrays."""

    def __init__(self, project: Project, runner: Runner, solved: Solved, side: int) -> None:
        self.project, self.runner, self.solved = project, runner, solved
        self.node = runner.packed.nodes[side]
        self.tank = project.tanks[self.node]
        self.shaft, self.basins = runner.packed.shaft(self.node), len(runner.packed.basins)
        self.first = 2 * self.basins + PER_TANK * side
        self.extremes: list[list[list[float]]] = solved.extremes.tolist()

    def result(self, tailrace: SurgeResult | None) -> SurgeResult:
        runs: dict[str, list[int]] = {}
        for run, case in enumerate(self.runner.cases):
            runs.setdefault(case.name, []).append(run)
        cases = {name: self._case(own) for name, own in runs.items()}
        high = max(cases, key=lambda name: cases[name].highest_level_m)
        low = min(cases, key=lambda name: cases[name].lowest_level_m)
        every, packed = range(len(self.extremes)), self.runner.packed
        volumes = [
            packed.volume(self.node, part, *self._span(every, self.shaft + part))
            for part in range(1 + len(self.tank.chambers))
        ]
        return SurgeResult(
            tank=self.node,
            highest_level_m=cases[high].highest_level_m,
            highest_case=high,
            lowest_level_m=cases[low].lowest_level_m,
            lowest_case=low,
            outcome=max((case.outcome for case in cases.values()), key=_OUTCOMES.index),
            period_s=float(self.solved.runs["period"].max()),
            volume_m3=sum(volumes),
            shaft_volume_m3=volumes[0],
            chamber_volumes_m3={
                c.name: volume for c, volume in zip(self.tank.chambers, volumes[1:], strict=True)
            },
            cases=cases,
            tailrace=tailrace,
            notes=tuple(note for name, case in cases.items() for note in self._notes(name, case)),
        )

    def _span(self, runs: Sequence[int], quantity: int) -> tuple[float, float]:
        found = [self.extremes[run][quantity] for run in runs]
        low, high = min(row[LOWEST] for row in found), max(row[HIGHEST] for row in found)
        if self.shaft < quantity < self.basins:  # the solver may pass a chamber's bounds by its tolerance
            basin = self.runner.packed.basins[quantity]
            floor, roof = float(basin["floor"]), float(basin["roof"])
            # Water reaches a chamber only from the shaft, so it never stands higher than it has there.
            highest_in_shaft = self._span(runs, self.shaft)[1]
            return max(low, floor), max(min(high, roof, highest_in_shaft), floor)
        if low > high:  # the plant collapsed before its first step
            low = high = float(self.solved.series[runs[0], quantity + 1, 0])
        return low, high

    def _largest(self, runs: Sequence[int], quantity: int) -> float:
        return max(map(abs, self._span(runs, quantity)))

    def _case(self, runs: list[int]) -> CaseResult:
        high = max(runs, key=lambda run: self.extremes[run][self.shaft][HIGHEST])
        low = min(runs, key=lambda run: self.extremes[run][self.shaft][LOWEST])
        outcome, when = max((self._outcome(run) for run in runs), key=lambda found: found[0])
        foot = self._span(runs, self.first + layout.FOOT_HEAD)
        chambers = {
            chamber.name: ChamberResult(
                *self._span(runs, basin)[::-1], self._largest(runs, self.basins + basin)
            )
            for basin, chamber in enumerate(self.tank.chambers, start=self.shaft + 1)
        }
        highest_run = self._columns(high)
        moment, search = self._search(high, low)
        return CaseResult(
            highest_level_m=self.extremes[high][self.shaft][HIGHEST],
            highest_at_s=self.extremes[high][self.shaft][HIGHEST_AT],
            lowest_level_m=self.extremes[low][self.shaft][LOWEST],
            lowest_at_s=self.extremes[low][self.shaft][LOWEST_AT],
            highest_foot_head_m=foot[1],
            lowest_foot_head_m=foot[0],
            largest_throttle_head_m=self._largest(runs, self.first + layout.THROTTLE_HEAD),
            largest_backflow_m3s=max(0.0, -self._span(runs, self.first + layout.TUNNEL_FLOW)[0]),
            spilled_m3=max(float(self._columns(run)["spilled_m3"][-1]) for run in runs)
            if self.tank.spillway
            else 0.0,
            worst_at_s=moment,
            outcome=_OUTCOMES[outcome],
            outcome_at_s=when,
            completed=not any(self.solved.runs["stopped"][run] for run in runs),
            growing=any(map(self._growing, runs)),
            chambers=chambers,
            highest_run=highest_run,
            lowest_run=highest_run if low == high else self._columns(low),
            moments=search,
        )

    def _outcome(self, run: int) -> tuple[int, float | None]:
        """The run's first failure, unless that was the other tank's and this one has its own."""
        record = self.solved.runs[run]
        outcome = int(record["outcome"])
        if outcome == layout.OK:
            return outcome, None
        own = range(self.shaft, self.shaft + 1 + len(self.tank.chambers))
        if outcome == layout.COLLAPSED or record["outcome_basin"] in own:
            return outcome, float(record["outcome_time"])
        basins, series = self.runner.packed.basins, self.solved.series[run, :, : record["samples"]]
        for basin in own:
            for kind, sign, bound, column in (
                (layout.OVERTOPPED, 1, basins[basin]["top"], HIGHEST),
                (layout.DRAINED, -1, basins[basin]["floor"] if basin == self.shaft else -math.inf, LOWEST),
            ):
                if sign * (self.extremes[run][basin][column] - bound) > 0:
                    beyond = series[0, sign * (series[basin + 1] - bound) > 0]
                    return kind, float(np.min(beyond, initial=self.extremes[run][basin][column + 1]))
        return (layout.COLLAPSED, float(record["time"])) if record["stopped"] else (layout.OK, None)

    def _growing(self, run: int) -> bool:
        """Whether a swing after the last step is larger than the one a whole cycle before."""
        steps = int(self.solved.runs["steps"][run])
        if self.runner.cases[run].control != "power" or not steps:
            return False
        columns = self._columns(run)
        swings = swing_heights(
            columns["level_m"][
                columns["time_s"] >= min(self.solved.steps[run, steps - 1, :2].sum(), columns["time_s"][-1])
            ]
        )
        return len(swings) > 2 and bool(swings[-1] > 1.005 * swings[-3])

    def _search(self, high: int, low: int) -> tuple[float | None, Columns]:
        if high not in self.solved.searches:
            return None, {}
        steps = self.runner.cases[high].steps
        upward = (steps[-1].to_flow_m3s < steps[-2].to_flow_m3s) == (self.node == "tank")
        run = high if upward else low
        moments, levels = self.solved.searches[run]
        return float(self.solved.steps[run, len(steps) - 1, AT]), {"moment_s": moments, "level_m": levels}

    def _columns(self, run: int) -> Columns:
        series = self.solved.series[run, :, : self.solved.runs["samples"][run]]
        readings = series[1:]
        columns = {
            "time_s": series[0],
            "level_m": readings[self.shaft],
            "foot_head_m": readings[self.first + layout.FOOT_HEAD],
            "tunnel_flow_m3s": readings[self.first + layout.TUNNEL_FLOW],
            "turbine_flow_m3s": readings[-1],
            "spilled_m3": readings[self.first + layout.SPILLED],
        }
        for basin, chamber in enumerate(self.tank.chambers, start=self.shaft + 1):
            columns[chamber_column(chamber.name)] = readings[basin]
        return columns

    def _notes(self, name: str, case: CaseResult) -> Iterator[str]:
        times, levels = case.highest_run["time_s"], case.highest_run["level_m"]
        end, moving = times[-1], len(levels) > 1 and abs(levels[-1] - levels[-2]) > 1e-4
        if not case.completed:
            yield f'In "{name}" the plant cannot hold its load; the run ends at {end:.0f} s and its levels stop there.'
        elif case.growing:
            yield f'In "{name}" the swings grow: the tank is unstable, and a longer run would go further.'
        elif moving and max(case.highest_at_s, case.lowest_at_s) >= end * (1 - 1e-9):
            yield f'In "{name}" the level is still moving outward when the run ends; lengthen its duration.'
        if case.outcome in ("overtopped", "drained"):
            yield f'In "{name}" the tank is {case.outcome}; the run goes on as if it were tall enough, to show by how much.'
        if (
            self.node == "tank"
            and case.completed
            and case.lowest_foot_head_m < self.project.tailwater.level_m
        ):
            yield f'In "{name}" the head at the tank falls under the tailwater: the turbines could not draw this flow.'
