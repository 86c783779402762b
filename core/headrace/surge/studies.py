"""The surge against one quantity: the load factor, or the time of closure."""

import math
from dataclasses import dataclass

import numpy as np

from headrace.conditions.cases import load_rise
from headrace.conditions.design import station_of
from headrace.conditions.stability import Stability
from headrace.project.model import Project
from headrace.project.station import LoadCase, Step
from headrace.results import Columns, Floats
from headrace.surge.kernels.layout import HIGHEST, LOWEST
from headrace.surge.result import swing_heights
from headrace.surge.runner import Runner
from headrace.surge.simulate import simulate_cases

HABITS = {"half to full": 0.5, "three quarters to full": 0.75}


@dataclass(frozen=True)
class Habit:
    """What a habitual load rise builds, less what the plant's own load factors need."""

    load_factor: float
    level_m: float
    extra_depth_m: float
    extra_volume_m3: float


@dataclass(frozen=True)
class LoadFactorStudy:
    """The level that a load rise reaches (NaN where the plant collapses), against the load factor."""

    curve: Columns
    own_level_m: float
    habits: dict[str, Habit]


def _reached(project: Project, cases: list[LoadCase], downward: bool) -> tuple[Runner, Floats]:
    """The first tank's extreme in each case, over the ends of the range of friction."""
    runner = Runner(project, cases)
    solved = runner.run()
    levels = np.where(solved.runs["stopped"], np.nan, solved.extremes[:, 0, LOWEST if downward else HIGHEST])
    by_case = levels.reshape(len(cases), -1)
    return runner, by_case.min(1) if downward else by_case.max(1)


def load_factor_study(project: Project) -> LoadFactorStudy:
    """Enomoto's (1936) argument: the load rise should come from the load factor, not from habit."""
    station, node = station_of(project), next(iter(project.tanks), "tank")
    factors = np.linspace(0, 1, 21)
    seasons = [(station.load_factor_dry, station.dry_peak_share), (station.load_factor_wet, 1.0)]
    rises = [(factor, 1.0) for factor in factors.tolist()] + [
        (f, share) for f, share in seasons if f is not None
    ]
    runner, levels = _reached(
        project, [load_rise(project, station, "", *rise) for rise in rises], node == "tank"
    )
    sign = 1 if node == "tank" else -1
    own = sign * float(np.min(sign * levels[len(factors) :])) if len(rises) > len(factors) else math.nan
    habits = {}
    for name, factor in HABITS.items():
        level = float(levels[round(factor * 20)])
        volume = runner.packed.total_volume(node, level, own) if math.isfinite(level + own) else math.nan
        habits[name] = Habit(factor, level, sign * (own - level), math.copysign(volume, sign * (own - level)))
    return LoadFactorStudy({"load_factor": factors, "level_m": levels[: len(factors)]}, own, habits)


def peak_against_closure(project: Project, case: LoadCase, closure_times: Floats) -> Floats:
    """The first tank's first extreme when a case's flow is shut off over each of these times."""
    steps = [Step.model_construct(at_s=0.0, to_flow_m3s=0.0, over_s=time) for time in closure_times.tolist()]
    cases = [case.model_copy(update={"steps": (step,), "duration_s": None}) for step in steps]
    return _reached(project, cases, downward="tank" not in project.tanks)[1]


@dataclass(frozen=True)
class Decay:
    """A governed run from the least stable steady state. `ratio` is each swing over the one before."""

    ratio: float  # infinite if the plant collapses; zero if it settles without swinging
    run: Columns


def governed_decay(project: Project, node: str, worst: Stability, period: float) -> Decay:
    """Raise the load by a fiftieth under an ideal governor, and see whether the swings shrink."""
    step = Step.model_construct(at_s=0.0, to_flow_m3s=worst.flow_m3s, over_s=0.0)
    case = LoadCase.model_construct(
        name="governed",
        reservoir_level_m=worst.reservoir_level_m,
        initial_flow_m3s=0.98 * worst.flow_m3s,
        control="power",
        duration_s=6 * period,
        steps=(step,),
    )
    ends = project.friction_range
    factors = dict.fromkeys(("smooth_factor", "rough_factor"), worst.friction_factor)
    project = project.model_copy(update={"friction_range": ends and ends.model_copy(update=factors)})
    found = next(t for t in simulate_cases(project, [case]).each_tank if t.tank == node).cases[case.name]
    levels = found.highest_run["level_m"]
    swings = swing_heights(levels)
    if not found.completed:
        return Decay(math.inf, found.highest_run)
    if len(swings) < 2:
        running_away = np.abs(levels[-1] - levels[0]) > 0.2 * (
            worst.reservoir_level_m - project.tailwater.level_m
        )
        return Decay(math.inf if running_away else 0.0, found.highest_run)
    return Decay(float((swings[-1] / swings[0]) ** (2 / (len(swings) - 1))), found.highest_run)


def surface_speed(run: Columns) -> Columns:
    """The shaft's surface speed against its level, between the samples of a run."""
    intervals, levels = np.diff(run["time_s"]), run["level_m"]
    apart = intervals > 1e-9 * run["time_s"][-1]
    return {
        "level_m": (levels[1:] + levels[:-1])[apart] / 2,
        "speed_m_s": np.diff(levels)[apart] / intervals[apart],
    }
