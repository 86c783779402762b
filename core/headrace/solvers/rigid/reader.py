"""Reading one tank's results out of the kernel's arrays."""

import math
from collections.abc import Iterator, Sequence
from operator import itemgetter

import numpy as np

from headrace.messages import Message, Quantity
from headrace.plant.parts import SurgeTank
from headrace.results import Columns
from headrace.solvers.rigid.kernels import layout
from headrace.solvers.rigid.kernels.layout import AT, HIGHEST, HIGHEST_AT, LOWEST, LOWEST_AT, OVER, PER_TANK
from headrace.solvers.rigid.result import CaseResult, ChamberResult, Outcome, TankSurge
from headrace.solvers.rigid.runner import Runner, Solved
from headrace.solvers.rigid.swings import joint_swing_ratio, swing_heights
from headrace.solvers.runs import chamber_column

_OUTCOMES: tuple[Outcome, ...] = ("ok", "overtopped", "drained", "collapsed")
_PAST_FULL_GATE = 1.005  # a flow over that at full gate, past which it is noted
_STILL_MOVING_M = 1e-4  # between the last two samples
_GROWTH = 1.005  # a swing over the one a cycle before, past which they count as growing


class TankReader:
    """`growing` is shared by the readers of one solution, since it is the same for all tanks."""

    def __init__(self, runner: Runner, solved: Solved, tank: SurgeTank, growing: dict[int, bool]) -> None:
        self.runner = runner
        self.solved = solved
        self.tank = tank
        self.growing = growing
        self.parts = runner.packed.parts(tank.node)
        self.shaft = self.parts[0]
        self.chambers = {
            chamber.name: basin for basin, chamber in enumerate(tank.design.chambers, self.shaft + 1)
        }
        self.basin_count = len(runner.packed.basins)
        self.first_reading = 2 * self.basin_count + PER_TANK * runner.packed.nodes.index(tank.node)
        self.extremes: list[list[list[float]]] = solved.extremes.tolist()
        self.highest_levels = [found[self.shaft][HIGHEST] for found in self.extremes]  # in the shaft, by run
        self.lowest_levels = [found[self.shaft][LOWEST] for found in self.extremes]
        self.samples: list[int] = solved.runs["samples"].tolist()
        self.outcomes: list[int] = solved.runs["outcome"].tolist()
        self.stopped: list[int] = solved.runs["stopped"].tolist()

    def result(self) -> TankSurge:
        runs_of: dict[str, list[int]] = {}
        for run, variant in enumerate(self.runner.variants):
            runs_of.setdefault(variant.case.name, []).append(run)
        cases = {name: self._case(runs) for name, runs in runs_of.items()}
        highest = self.highest_levels.index(max(self.highest_levels))
        lowest = self.lowest_levels.index(min(self.lowest_levels))
        every_run = range(len(self.extremes))
        volumes = [
            self.runner.packed.volume(self.tank.node, part, *self._span(every_run, basin))
            for part, basin in enumerate(self.parts)
        ]
        notes: list[str] = []
        for name, case in cases.items():
            notes += self._notes(name, case, runs_of[name])
        return TankSurge(
            tank=self.tank.node,
            highest_level_m=self.highest_levels[highest],
            highest_case=self.runner.variants[highest].case.name,
            lowest_level_m=self.lowest_levels[lowest],
            lowest_case=self.runner.variants[lowest].case.name,
            outcome=max((case.outcome for case in cases.values()), key=_OUTCOMES.index),
            period_s=max(self.solved.runs["period"].tolist()),
            volume_m3=sum(volumes),
            shaft_volume_m3=volumes[0],
            chamber_volumes_m3=dict(zip(self.chambers, volumes[1:], strict=True)),
            cases=cases,
            notes=tuple(notes),
        )

    def _span(self, runs: Sequence[int], quantity: int) -> tuple[float, float]:
        """The least and the most of one quantity of the readings."""
        low, high = math.inf, -math.inf
        for run in runs:
            found = self.extremes[run][quantity]
            if found[LOWEST] < low:
                low = found[LOWEST]
            if found[HIGHEST] > high:
                high = found[HIGHEST]
        if self.shaft < quantity < self.basin_count:
            # The solver may pass a chamber's bounds by its tolerance. Water reaches a chamber
            # only from the shaft, so it never stands higher than it has there.
            basin = self.runner.packed.basins[quantity]
            floor, roof = float(basin.floor), float(basin.roof)
            highest_in_shaft = self._span(runs, self.shaft)[1]
            return max(low, floor), max(min(high, roof, highest_in_shaft), floor)
        if low > high:  # the plant collapsed before its first step
            low = high = float(self.solved.series[runs[0], quantity + 1, 0])
        return low, high

    def _largest(self, runs: Sequence[int], quantity: int) -> float:
        low, high = self._span(runs, quantity)
        return max(-low, high) + 0.0  # never -0.0

    def _chambers(self, runs: Sequence[int]) -> dict[str, ChamberResult]:
        chambers = {}
        for name, basin in self.chambers.items():
            low, high = self._span(runs, basin)
            chambers[name] = ChamberResult(high, low, self._largest(runs, self.basin_count + basin))
        return chambers

    def _case(self, runs: list[int]) -> CaseResult:
        high = max(runs, key=self.highest_levels.__getitem__)
        low = min(runs, key=self.lowest_levels.__getitem__)
        outcome, outcome_at = max(map(self._outcome, runs), key=itemgetter(0))
        lowest_foot_head, highest_foot_head = self._span(runs, self.first_reading + layout.FOOT_HEAD)
        least_tunnel_flow = self._span(runs, self.first_reading + layout.TUNNEL_FLOW)[0]
        spilled = 0.0
        if self.tank.design.spillway:
            spilled = max(float(self.columns(run)["spilled_m3"][-1]) for run in runs)
        highest_run = self.columns(high)
        worst_at, moments = self._search(runs)
        return CaseResult(
            highest_level_m=self.highest_levels[high],
            highest_at_s=self.extremes[high][self.shaft][HIGHEST_AT],
            lowest_level_m=self.lowest_levels[low],
            lowest_at_s=self.extremes[low][self.shaft][LOWEST_AT],
            highest_foot_head_m=highest_foot_head,
            lowest_foot_head_m=lowest_foot_head,
            largest_throttle_head_m=self._largest(runs, self.first_reading + layout.THROTTLE_HEAD),
            largest_backflow_m3s=max(0.0, -least_tunnel_flow),
            spilled_m3=spilled,
            worst_at_s=worst_at,
            outcome=_OUTCOMES[outcome],
            outcome_at_s=outcome_at,
            completed=not any(self.stopped[run] for run in runs),
            growing=any(map(self.is_growing, runs)),
            chambers=self._chambers(runs),
            outcomes=self._outcomes(runs),
            highest_run=highest_run,
            lowest_run=highest_run if low == high else self.columns(low),
            moments=moments,
        )

    def _outcome(self, run: int) -> tuple[int, float | None]:
        """The run's first failure; but where that was another tank's, this one's own."""
        outcome = self.outcomes[run]
        if outcome == layout.OK:
            return outcome, None
        record = self.solved.runs[run]
        if outcome == layout.COLLAPSED or record["outcome_basin"] in self.parts:
            return outcome, float(record["outcome_time"])
        if mishaps := self._mishaps(run):
            return mishaps[0]
        if self.stopped[run]:
            return layout.COLLAPSED, float(record["time"])
        return layout.OK, None

    def _mishaps(self, run: int) -> list[tuple[int, float]]:
        """This tank's first overflow and its first emptying, with their times, in order."""
        basins = self.runner.packed.basins
        times, *readings = self.solved.series[run, :, : self.samples[run]]
        first: dict[int, float] = {}
        for basin in self.parts:
            found = self.extremes[run][basin]
            top, floor = basins[basin].top, basins[basin].floor
            if found[HIGHEST] > top:
                at = float(np.min(times[readings[basin] > top], initial=found[HIGHEST_AT]))
                first[layout.OVERTOPPED] = min(at, first.get(layout.OVERTOPPED, at))
            if basin == self.shaft and found[LOWEST] < floor:  # a chamber may run empty
                first[layout.DRAINED] = float(
                    np.min(times[readings[basin] < floor], initial=found[LOWEST_AT])
                )
        return sorted(first.items(), key=itemgetter(1))

    def _outcomes(self, runs: Sequence[int]) -> tuple[Outcome, ...]:
        """All that goes wrong in the run of these in which the most does, in order."""
        found: list[list[int]] = [[]]
        for run in runs:
            if self.outcomes[run] != layout.OK:
                collapse = [layout.COLLAPSED] if self.stopped[run] else []
                found.append([outcome for outcome, _ in self._mishaps(run)] + collapse)
        return tuple(_OUTCOMES[outcome] for outcome in max(found, key=len))

    def is_growing(self, run: int) -> bool:
        """Whether the swings after the last change grow under the governor."""
        case = self.runner.variants[run].case
        if not case.governed or not case.changes:
            return False
        one_sudden_change = len(case.changes) == 1 and not case.changes[0].over
        if one_sudden_change and len(self.runner.packed.tanks) == 1:
            found = self.extremes[run][self.shaft]
            end = self.solved.series[run, 0, self.samples[run] - 1]
            last_extreme_at = max(found[HIGHEST_AT], found[LOWEST_AT])
            if last_extreme_at < end - 1.1 * self.solved.runs["period"][run]:
                return False  # swings that grew would have set an extreme lately
        if run not in self.growing:
            last_change = self.solved.schedules[run, len(case.changes) - 1]
            series = self.solved.series[run, :, : self.samples[run]]
            changes_end = last_change[AT] + last_change[OVER]
            after = min(int(series[0].searchsorted(changes_end)), self.samples[run] - 1)
            self.growing[run] = swing_ratio(self.runner, self.solved, run, after, last_only=True) > _GROWTH
        return self.growing[run]

    def _search(self, runs: Sequence[int]) -> tuple[float | None, Columns]:
        """This tank's worst moment, and the scan that found it."""
        own = [run for run in runs if self.runner.variants[run].timed_for == self.tank.node]
        if not own:
            return None, {}
        changes = self.runner.variants[own[0]].case.changes
        flow_falls = changes[-1].to_flow < changes[-2].to_flow
        if flow_falls == self.tank.upstream:
            run = max(own, key=self.highest_levels.__getitem__)
        else:
            run = min(own, key=self.lowest_levels.__getitem__)
        moments, levels = self.solved.searches[run]
        worst_at = float(self.solved.schedules[run, len(changes) - 1, AT])
        return worst_at, {"moment_s": moments, "level_m": levels}

    def columns(self, run: int) -> Columns:
        series = self.solved.series[run, :, : self.samples[run]]
        readings = series[1:]
        columns = {
            "time_s": series[0],
            "level_m": readings[self.shaft],
            "foot_head_m": readings[self.first_reading + layout.FOOT_HEAD],
            "tunnel_flow_m3s": readings[self.first_reading + layout.TUNNEL_FLOW],
            "turbine_flow_m3s": readings[len(self.extremes[run]) - 1],
            "spilled_m3": readings[self.first_reading + layout.SPILLED],
        }
        for name, basin in self.chambers.items():
            columns[chamber_column(name)] = readings[basin]
        return columns

    def _past_full_gate(self, runs: Sequence[int]) -> Iterator[str]:
        case = self.runner.variants[runs[0]].case
        drawn = max(self.extremes[run][-1][HIGHEST] for run in runs)
        if case.control == "power" and case.full_gate and drawn > _PAST_FULL_GATE * case.full_gate:
            yield (
                Message(
                    f'In "{case.name}" the ideal governor draws ',
                    Quantity(drawn, "m³/s", ".3g"),
                    ", and the full gate passes ",
                    Quantity(case.full_gate, "m³/s", ".3g"),
                    '. The control "limited-power" stops at full gate.',
                )
            )

    def _notes(self, name: str, case: CaseResult, runs: Sequence[int]) -> Iterator[str]:
        tank = "the tank" if len(self.runner.waterway.tanks) == 1 else f'the tank "{self.tank.node}"'
        levels = case.highest_run["level_m"]
        end = case.highest_run["time_s"].item(-1)
        ends_at_extreme = max(case.highest_at_s, case.lowest_at_s) >= end * (1 - 1e-9)
        if not case.completed:
            yield f'In "{name}" the plant cannot hold its load; the run ends at {end:.0f} s and its levels stop there.'
        elif case.growing:
            yield f'In "{name}" the swings grow: the plant is unstable, and a longer run would go further.'
        elif ends_at_extreme and len(levels) > 1 and abs(levels[-1] - levels[-2]) > _STILL_MOVING_M:
            yield f'In "{name}" the level in {tank} is still moving outward when the run ends; lengthen its duration.'
        if mishaps := ", and then ".join(each for each in case.outcomes if each != "collapsed"):
            yield f'In "{name}" {tank} is {mishaps}; the run goes on as if it were tall enough, to show by how much.'
        if case.completed:
            yield from self._past_full_gate(runs)
        tailwater = min(self.runner.variants[run].surroundings.tailwater_level for run in runs)
        if self.tank.upstream and case.completed and case.lowest_foot_head_m < tailwater:
            yield f'In "{name}" the head at {tank} falls under the tailwater: the turbines could not draw this flow.'


def swing_ratio(
    runner: Runner, solved: Solved, run: int, first_sample: int = 0, last_only: bool = False
) -> float:
    """Each swing of a run over the one a cycle before: their mean, or the last. Zero if it does not swing."""
    series = solved.series[run, :, first_sample : solved.runs["samples"][run]]
    if len(runner.packed.tanks) > 1:
        levels = [series[1 + shaft] for shaft in runner.packed.tanks["shaft"]]
        # Under an air cushion it is the head that swings, so each tank's energy goes by its foot head.
        first_reading = 1 + 2 * len(runner.packed.basins)
        for index in np.flatnonzero(runner.packed.tanks["air_index"]):
            levels[index] = series[first_reading + PER_TANK * index + layout.FOOT_HEAD]
        return joint_swing_ratio(series[0], levels, solved.swing_areas, float(solved.runs["period"][run]))
    swings = swing_heights(series[1])
    # A cycle is two of these heights: a rise and a fall.
    if last_only:
        return float(swings[-1] / swings[-3]) if len(swings) > 2 else 0.0
    return float((swings[-1] / swings[0]) ** (2 / (len(swings) - 1))) if len(swings) > 1 else 0.0
