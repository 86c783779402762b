"""Running load cases on one design, or on many at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from headrace.compiled import Records
from headrace.conditions.thoma import friction_ends
from headrace.errors import missing, refuse
from headrace.hydraulics.tanks import PackedTanks, pack_tanks
from headrace.hydraulics.waterway import gross_head, reduce_waterway, steady_level, tunnel_of
from headrace.project.model import Project
from headrace.project.station import LoadCase
from headrace.results import Floats
from headrace.surge.kernels import layout
from headrace.surge.kernels.layout import AT, HIGHEST, LOWEST, OVER, RUN, TO_FLOW
from headrace.surge.kernels.loop import MOST_ATTEMPTS, run_all

TOLERANCE = 1e-6  # of each step, as a share of the swing
SEARCH_PERIODS = 1.5
SEARCH_MOMENTS = 37
_CONTROLS = {"flow": layout.FLOW, "gate": layout.GATE, "power": layout.POWER}


@dataclass(frozen=True)
class Designs:
    """Variants of a plant's tanks, a row each. A study edits the records' fields in place."""

    tanks: Records
    basins: Records
    rows: Floats

    @classmethod
    def of(cls, packed: PackedTanks, count: int = 1) -> "Designs":
        """So many copies of one design."""
        return cls(_stack(packed.tanks, count), _stack(packed.basins, count), packed.rows)


@dataclass(frozen=True)
class Solved:
    """What the kernel found, with a row for each run of each design."""

    runs: Records
    steps: Floats
    extremes: Floats
    series: Floats
    searches: dict[int, tuple[Floats, Floats]]  # a run's moments tried, and the level that each gave


def _stack(records: Records, count: int) -> Records:
    """Copies of an array of records, as rows. numpy copies plain bytes far faster than fields."""
    return records.view(np.uint8)[None].repeat(count, axis=0).view(records.dtype)


def _take(records: Records, index: np.ndarray) -> Records:
    return records.view(np.uint8).reshape(len(records), -1)[index].reshape(-1).view(records.dtype)


def solve(designs: Designs, runs: Records, steps: Floats, samples: int = 0) -> tuple[Floats, Floats]:
    """Make the runs, and give their extremes and series. Each run's record gets its outcome."""
    tanks, basins = designs.tanks.shape[1], designs.basins.shape[1]
    size = layout.reading_size(tanks, basins)
    work = np.zeros((layout.MATRIX + basins + 2 * tanks, size))
    extremes, series = np.empty((len(runs), size, 4)), np.empty((len(runs), size + 1, samples))
    run_all(designs.tanks, designs.basins, designs.rows, runs, steps, work, extremes, series)
    return extremes, series


class Runner:
    """A set of load cases, ready to run.

    A case makes one run for each end of the range of friction; a case with a worst-timed
    step makes those for each tank, since each tank has its own worst moment.
    """

    def __init__(self, project: Project, cases: Sequence[LoadCase], tolerance: float = TOLERANCE) -> None:
        if not project.tanks:
            raise missing("tank", 'add [tank] with a shape, such as { kind = "uniform", area_m2 = 90 }')
        for node in project.tanks:
            tunnel_of(project, node)
        self.packed = pack_tanks(project)
        self.cases: list[LoadCase] = []  # of each run
        self._sought: list[int] = []  # the tank whose worst moment a run seeks, or -1
        frictions: list[float] = []
        for case in cases:
            timed = bool(case.steps) and case.steps[-1].at_s == "worst"
            for friction in friction_ends(project):
                _check_start(project, case, friction)
                for side in range(len(project.tanks)) if timed else (-1,):
                    self.cases.append(case)
                    self._sought.append(side)
                    frictions.append(friction)
        self.runs, self.steps = _pack_cases(project, self.cases)
        self.runs["friction"], self.runs["tolerance"] = frictions, tolerance

    def spread(self, count: int) -> tuple[Records, Floats]:
        """The runs and their steps, repeated for so many designs."""
        runs = _stack(self.runs, count)
        runs["design"] = np.arange(count)[:, None]
        return runs.reshape(-1), np.tile(self.steps, (count, 1, 1))

    def run(
        self,
        designs: Designs | None = None,
        *,
        detailed: bool = False,
        samples: int = 0,
        spread: tuple[Records, Floats] | None = None,
        retime: bool = True,
    ) -> Solved:
        """Run every case on every design. Only a detailed run follows more than the levels.

        Unless `retime`, the schedules in `spread` already have their worst moments.
        """
        designs = designs or Designs.of(self.packed)
        runs, steps = spread or self.spread(len(designs.tanks))
        searches = {}
        if retime and max(self._sought) >= 0:
            sought = np.tile(self._sought, len(designs.tanks))
            searches = _time_for_worst(designs, runs, steps, sought)
        runs["detailed"] = detailed
        extremes, series = solve(designs, runs, steps, samples)
        if samples and (needed := int(runs["samples"].max())) > samples:
            extremes, series = solve(designs, runs, steps, min(needed, 3 * MOST_ATTEMPTS))
        return Solved(runs, steps, extremes, series, searches)


def case_key(project: Project, case: LoadCase, field: str) -> str:
    """The key to blame for a case: its own, or the station's if it was generated."""
    names = [listed.name for listed in project.load_cases]
    return f"load_cases.{names.index(case.name)}.{field}" if case.name in names else "station.rated_flow_m3s"


def _reservoir(project: Project, case: LoadCase) -> float:
    return project.reservoir.full_level_m if case.reservoir_level_m is None else case.reservoir_level_m


def _check_start(project: Project, case: LoadCase, friction: float) -> None:
    """Refuse a case that has no steady state to start from."""
    waterway, reservoir, flow = reduce_waterway(project), _reservoir(project, case), case.initial_flow_m3s
    gross, loss = gross_head(project, reservoir), friction * waterway.resistance * flow * abs(flow)
    if loss >= gross:
        reason = f'in "{case.name}" the pipes lose {loss:.4g} m, more than the gross head of {gross:.4g} m'
        raise refuse(case_key(project, case, "initial_flow_m3s"), reason)
    largest = max([flow, *(step.to_flow_m3s for step in case.steps)])
    start_head = gross - loss + friction * waterway.penstock_resistance * flow**2
    if case.control == "power" and 3 * friction * waterway.penstock_resistance * largest**2 >= start_head:
        reason = (
            f'in "{case.name}" the penstock loses over a third of the head, so more flow gives less power'
        )
        raise refuse(case_key(project, case, "control"), reason)
    for node, tank in project.tanks.items():
        head = steady_level(project, node, reservoir, flow, friction)
        if tank.spillway and head > tank.spillway.crest_level_m:
            reason = (
                f'is under the steady level of {head:.2f} m in "{case.name}": the tank would always spill'
            )
            raise refuse(f"{node}.spillway.crest_level_m", reason)
        if (air := tank.air_cushion) and head - air.water_level_m + air.atmosphere_m < 0.5:
            reason = (
                f'is so far above the head of {head:.2f} m in "{case.name}" that the air would be a vacuum'
            )
            raise refuse(f"{node}.air_cushion.water_level_m", reason)


def _pack_cases(project: Project, cases: Sequence[LoadCase]) -> tuple[Records, Floats]:
    runs = np.zeros(len(cases), RUN)
    runs["tailwater"] = reduce_waterway(project).discharge_level
    runs["penstock_resistance"] = reduce_waterway(project).penstock_resistance
    runs["reservoir"] = [_reservoir(project, case) for case in cases]
    runs["initial_flow"] = [case.initial_flow_m3s for case in cases]
    runs["duration"] = [case.duration_s or 0.0 for case in cases]
    runs["control"] = [_CONTROLS[case.control] for case in cases]
    runs["steps"] = [len(case.steps) for case in cases]
    steps = np.zeros((len(cases), max(1, *(len(case.steps) for case in cases)), 3))
    for rows, case in zip(steps, cases, strict=True):
        for row, step in zip(rows, case.steps, strict=False):
            row[:] = np.nan if step.at_s == "worst" else step.at_s, step.over_s, step.to_flow_m3s
    steps[:, :, :TO_FLOW] = steps[:, :, :TO_FLOW].round(6)  # less than a microsecond is an instant
    return runs, steps


def _time_for_worst(
    designs: Designs, runs: Records, steps: Floats, sought: np.ndarray
) -> dict[int, tuple[Floats, Floats]]:
    """Set each worst-timed step to its worst moment: scan, then close in on the two best peaks."""
    which = np.flatnonzero(sought >= 0)
    each, last = np.arange(len(which)), runs["steps"][which] - 1
    tanks = designs.tanks[runs["design"][which], sought[which]]
    before = steps[which, last - 1]
    upward = (steps[which, last, TO_FLOW] < before[:, TO_FLOW]) == (tanks["sign"] > 0)
    earliest = before[:, AT] + before[:, OVER]

    def severity(moments: Floats) -> tuple[Floats, Floats]:
        """How bad each moment is (more is worse), and the runs' periods."""
        owner = np.repeat(each, moments.shape[1])
        trials, schedules = _take(runs, which[owner]), steps[which[owner]]
        schedules[np.arange(len(owner)), last[owner], AT] = trials["watch_from"] = moments.ravel()
        trials["tolerance"] = np.maximum(trials["tolerance"], 1e-5)
        found = solve(designs, trials, schedules)[0][np.arange(len(owner)), tanks["shaft"][owner]]
        worst = np.where(upward[owner], found[:, HIGHEST], -found[:, LOWEST])
        return worst.reshape(moments.shape), trials["period"][:: moments.shape[1]]

    durations = np.where(runs["duration"][which] > 0, runs["duration"][which] * (1 - 1e-9), np.inf)
    latest = np.minimum(earliest + SEARCH_PERIODS * severity(earliest[:, None])[1], durations)
    scan = np.linspace(earliest, latest, SEARCH_MOMENTS, axis=1)
    scanned = severity(scan)[0]
    padded = np.pad(scanned, ((0, 0), (1, 1)), constant_values=-np.inf)
    peaks = np.where((scanned >= padded[:, :-2]) & (scanned >= padded[:, 2:]), scanned, -np.inf)
    centres = np.take_along_axis(scan, np.argsort(-peaks, axis=1, kind="stable")[:, :2], axis=1)
    spacing = (latest - earliest) / (SEARCH_MOMENTS - 1)
    for _ in range(2):
        spacing = spacing / 4
        near = (centres[:, :, None] + spacing[:, None, None] * np.arange(-3, 4)).reshape(len(which), -1)
        near = np.clip(near, earliest[:, None], latest[:, None])
        centres = near[each, severity(near)[0].argmax(axis=1)][:, None]
    steps[which, last, AT] = centres[:, 0]
    levels = np.where(upward[:, None], scanned, -scanned)
    return {int(run): (scan[i], levels[i]) for i, run in enumerate(which)}
