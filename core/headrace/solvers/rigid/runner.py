"""Running load cases on one design, or on many at once."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from headrace.errors import InputError, refuse
from headrace.messages import Message, Quantity
from headrace.plant.circuit import Surroundings
from headrace.plant.model import no_tank
from headrace.plant.runs import Case
from headrace.plant.tanks import pack_tanks
from headrace.plant.waterway import Waterway
from headrace.results import Floats
from headrace.solvers.jit.records import Records, pack, repeated
from headrace.solvers.rigid.kernels import layout
from headrace.solvers.rigid.kernels.loop import MOST_ATTEMPTS
from headrace.solvers.rigid.solver import Batch, Designs, Solver
from headrace.solvers.rigid.worst_moment import Search, Side

TOLERANCE = 1e-6  # of each step, as a share of the swing
PATIENCE_PERIODS = 3.0
_TIME_DIGITS = 6  # less than a microsecond is an instant
_WORTH_TRIMMING_BYTES = 1_000_000
_CONTROLS = {"flow": layout.FLOW, "gate": layout.GATE, "power": layout.POWER, "limited-power": layout.POWER}


class Variant(NamedTuple):
    """One run of a load case."""

    case: Case
    surroundings: Surroundings
    friction: float
    timed_for: str | None  # the tank whose worst moment it seeks


@dataclass(frozen=True)
class Solved:
    """What the kernel found, with a row for each run of each design."""

    runs: Records
    schedules: Floats
    extremes: Floats
    series: Floats
    searches: dict[int, Search]
    swing_areas: Floats  # m², of each tank of the first design, in its last run


class Runner:
    """A set of load cases, ready to run.

    A case makes one run for each end of the ranges of friction and tailwater. A case with a
    worst-timed change makes those for each tank, since each tank has its own worst moment; or
    for the one tank that they are `timed_for`.
    """

    def __init__(
        self,
        waterway: Waterway,
        cases: Sequence[Case],
        tolerance: float = TOLERANCE,
        timed_for: str | None = None,
    ) -> None:
        if not waterway.tanks:
            raise no_tank()
        self.waterway = waterway
        self.packed = pack_tanks(waterway)
        self.timed_nodes = [timed_for] if timed_for else waterway.tank_nodes
        self.variants = [
            Variant(case, surroundings, friction, node)
            for case in cases
            for surroundings in case.surroundings
            for friction in (waterway.friction_ends if case.friction is None else [case.friction])
            for node in (self.timed_nodes if case.worst_timed else [None])
        ]
        self.solver = Solver(waterway, [variant.surroundings for variant in self.variants])
        self._runs = pack(layout.Run, self._each_run(tolerance))
        self.schedules = _schedules([variant.case for variant in self.variants])
        self._boundaries = self.solver.boundaries(self.solver.levels, self.solver.inflows)

    def _each_run(self, tolerance: float) -> Iterator[layout.Run]:
        tanks = self.waterway.tanks
        shares_a_side = len({tank.upstream for tank in tanks}) < len(tanks)
        has_loops = len(self.waterway.circuit.network.loops) > 0
        for index, (case, surroundings, friction, _) in enumerate(self.variants):
            run = layout.Run(
                boundary=index,
                control=_CONTROLS[case.control],
                changes=len(case.changes),
                initial_flow=case.initial_flow,
                friction=friction,
                penstock_resistance=self.solver.columns.penstock_resistance,
                duration=case.duration or 0.0,
                tolerance=tolerance,
                least_flow=1e-6,
                by_time=bool(surroundings.schedule),
            )
            run.first_row, run.end_row = self.solver.table_rows[index]
            if case.control == "limited-power":
                run.full_gate = max(case.full_gate or 0.0, case.initial_flow)
            if shares_a_side or (len(tanks) > 1 and case.control != "flow" and case.patient):
                run.patience = PATIENCE_PERIODS
            if surroundings.schedule or any(surroundings.inflows) or has_loops:
                # Water may move though the turbines stand still.
                run.least_flow = 0.1 * self.waterway.reference_flow
            yield run

    def batch(self, count: int = 1, schedules: Floats | None = None) -> Batch:
        """The runs, repeated for so many designs. `schedules` may give their worst moments."""
        runs = repeated(self._runs, count)
        if count > 1:
            runs["design"] = np.arange(count)[:, None]
        schedules = self.schedules if schedules is None else schedules
        return Batch(runs.reshape(-1), np.concatenate([schedules] * count), self._boundaries)

    def run(
        self,
        designs: Designs | None = None,
        batch: Batch | None = None,
        *,
        detailed: bool = False,
        samples: int = 0,
        strict: bool = True,
    ) -> Solved:
        """Run every case on every design, seeking any worst moment that the batch does not give.

        Only a detailed run follows more than the levels. If `strict`, a case with no sound start is refused;
        and so is one whose samples are wanted, if it cannot be followed to its end.
        """
        designs = designs or Designs.of(self.packed)
        batch = batch or self.batch(len(designs.tanks))
        searches = {}
        if any(variant.timed_for for variant in self.variants):
            searches = self._seek_worst_moments(designs, batch)
        batch.runs["detailed"] = detailed
        extremes, series = self.solver.solve(designs, batch, samples)
        if strict:
            self.refuse_faults(batch.runs, to_the_end=samples > 0)
        if samples:
            needed = max(batch.runs["samples"].tolist())
            if needed > samples:
                extremes, series = self.solver.solve(designs, batch, min(needed, 3 * MOST_ATTEMPTS))
            elif series.nbytes > _WORTH_TRIMMING_BYTES:
                # Results are remembered, and so would the spare room be.
                series = series[:, :, : max(needed, 1)].copy()
        return Solved(
            runs=batch.runs,
            schedules=batch.schedules,
            extremes=extremes,
            series=series,
            searches=searches,
            swing_areas=designs.tanks["swing_area"][0],
        )

    def _seek_worst_moments(self, designs: Designs, batch: Batch) -> dict[int, Search]:
        """Where the flow is imposed, each side of the turbines is run alone."""
        untimed = np.flatnonzero(np.isnan(batch.schedules[:, :, layout.AT]).any(1))
        timed_for = np.array([self.variants[run % len(self.variants)].timed_for for run in untimed.tolist()])
        imposed = batch.runs["control"][untimed] == layout.FLOW
        searches: dict[int, Search] = {}
        groups = [(self._whole, ~imposed)] + [(side, imposed) for side in self._sides]
        for side, in_group in groups:
            nodes = [node for node in self.timed_nodes if node in side.waterway.tank_nodes]
            timed = untimed[in_group & np.isin(timed_for, nodes)]
            if len(timed):
                searches |= side.set_worst_moments(designs, batch, timed, nodes)
        return searches

    @cached_property
    def _whole(self) -> Side:
        return Side(self.waterway, self.waterway, self.solver)

    @cached_property
    def _sides(self) -> list[Side]:
        if len({tank.upstream for tank in self.waterway.tanks}) == 1:
            return [self._whole]
        surroundings = [variant.surroundings for variant in self.variants]
        alone = [self.waterway.one_side(upstream) for upstream in (True, False)]
        return [Side(self.waterway, each, Solver(each, surroundings)) for each in alone]

    def refuse_faults(self, runs: Records, to_the_end: bool = True) -> None:
        """Raise the reason why a run has no sound start, or why it could not be followed `to_the_end`."""
        for run, fault in enumerate(runs["fault"].tolist()):
            if fault:
                raise self._refusal(runs, run)
        if to_the_end:
            self._refuse_the_unsolved(runs)

    def _refuse_the_unsolved(self, runs: Records) -> None:
        for variant, outcome in zip(self.variants, runs["outcome"].tolist(), strict=False):
            if outcome == layout.UNSOLVED:
                case = variant.case
                advice = "check the sizes of the pipes and of the tanks' parts"
                if case.duration:
                    advice = f"shorten it, or {advice}"
                raise refuse(case.key_of("duration_s"), f'"{case.name}" takes too many time steps; {advice}')

    def _refusal(self, runs: Records, run: int) -> InputError:
        case, surroundings, _, _ = self.variants[run % len(self.variants)]
        fault = runs["fault"][run]
        head = float(runs["fault_head"][run])
        tank = self.waterway.tanks[runs["fault_tank"][run]]
        if fault == layout.HEAD_ALL_LOST:
            gross = self.waterway.gross_head_in(surroundings)
            reason: str = Message(
                f'in "{case.name}" the pipes lose ',
                Quantity(gross - head, "m", ".4g"),
                ", more than the gross head of ",
                Quantity(gross, "m", ".4g"),
            )
            return refuse(case.key_of("initial_flow_m3s"), reason)
        if fault == layout.PENSTOCK_LOSES_A_THIRD:
            reason = (
                f'in "{case.name}" the penstock loses over a third of the head, so more flow gives less power'
            )
            return refuse(case.key_of("control"), reason)
        if fault == layout.ALWAYS_SPILLS:
            reason = Message(
                "is under the steady level of ",
                Quantity(head, "m", ".2f"),
                f' in "{case.name}": the tank would always spill',
            )
            return refuse(f"{tank.key}.spillway.crest_level_m", reason)
        if fault == layout.AIR_IN_VACUUM:
            reason = Message(
                "is so far above the head of ",
                Quantity(head, "m", ".2f"),
                f' in "{case.name}" that the air would be a vacuum',
            )
            return refuse(f"{tank.key}.air_cushion.water_level_m", reason)
        return refuse(
            "pipes", f'have no steady state in "{case.name}": a path with no loss joins two different levels'
        )


def _schedules(cases: Sequence[Case]) -> Floats:
    """A row for each change of each case. A worst moment that is yet to be sought is NaN."""
    longest = max(1, *(len(case.changes) for case in cases))
    schedules = []
    for case in cases:
        rows = [
            (math.nan if at is None else round(at, _TIME_DIGITS), round(over, _TIME_DIGITS), flow)
            for at, over, flow in case.changes
        ]
        schedules.append(rows + [(0.0, 0.0, 0.0)] * (longest - len(rows)))
    return np.array(schedules, dtype=float)
