"""The surge against one quantity: the load factor, or the time of closure."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from headrace.plant.cases import load_rise
from headrace.plant.model import Plant
from headrace.plant.runs import Case, FlowChange
from headrace.plant.waterway import Waterway
from headrace.results import Columns, Floats
from headrace.solvers.linear.stability import Stability
from headrace.solvers.rigid.kernels.layout import HIGHEST, LOWEST
from headrace.solvers.rigid.reader import swing_ratio
from headrace.solvers.rigid.runner import Runner
from headrace.solvers.rigid.simulate import read_tanks, solve_cases

_LOAD_FACTOR_STEPS = 20
_SHARE_BEFORE_THE_RISE = 0.98  # of the flow, in a governed run
_RUNAWAY_DRIFT = 0.2  # of the gross head; a level that moves this far without swinging will not settle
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


def _reached(waterway: Waterway, node: str, cases: list[Case], downward: bool) -> tuple[Runner, Floats]:
    """A tank's extreme in each case, over the ends of the ranges."""
    runner = Runner(waterway, cases)
    solved = runner.run()
    extremes = solved.extremes[:, runner.packed.shaft(node), LOWEST if downward else HIGHEST]
    by_case = np.where(solved.runs["stopped"], np.nan, extremes).reshape(len(cases), -1)
    return runner, by_case.min(1) if downward else by_case.max(1)


def load_factor_study(plant: Plant, node: str) -> LoadFactorStudy:
    """Enomoto's (1936) argument: the load rise should come from the load factor, not from habit."""
    station, waterway = plant.required_station(), plant.waterway
    factors = np.linspace(0, 1, _LOAD_FACTOR_STEPS + 1)
    cases = [load_rise(waterway, station, "", factor) for factor in factors.tolist()]
    if station.load_factor_dry is not None:
        cases.append(load_rise(waterway, station, "", station.load_factor_dry, station.dry_peak_share))
    if station.load_factor_wet is not None:
        cases.append(load_rise(waterway, station, "", station.load_factor_wet))
    downward = waterway.tank(node).upstream
    runner, levels = _reached(waterway, node, cases, downward)
    curve, seasons = levels[: len(factors)], levels[len(factors) :]
    own = math.nan
    if len(seasons):
        own = float(seasons.min() if downward else seasons.max())
    habits = {}
    for name, factor in HABITS.items():
        level = float(curve[round(factor * _LOAD_FACTOR_STEPS)])
        extra_depth = own - level if downward else level - own
        volume = runner.packed.total_volume(node, level, own) if math.isfinite(extra_depth) else math.nan
        habits[name] = Habit(factor, level, extra_depth, math.copysign(volume, extra_depth))
    return LoadFactorStudy({"load_factor": factors, "level_m": curve}, own, habits)


def peak_against_closure(waterway: Waterway, node: str, case: Case, closure_times: Floats) -> Floats:
    """A tank's highest level when a case's flow is shut off over each of these times."""
    cases = [
        replace(case, changes=(FlowChange(0.0, time, 0.0),), duration=None) for time in closure_times.tolist()
    ]
    _, levels = _reached(waterway, node, cases, downward=False)
    return levels


@dataclass(frozen=True)
class Decay:
    """A governed run from the least stable steady state. `ratio` is each swing over the one before."""

    ratio: float  # infinite if the plant collapses; zero if it settles without swinging
    runs: Mapping[str, Columns]  # by tank


def governed_decay(waterway: Waterway, worst: Stability, period: float) -> Decay:
    """Raise the load by a fiftieth under an ideal governor, and see whether the swings shrink."""
    case = Case(
        name="governed",
        surroundings=(worst.surroundings,),
        initial_flow=_SHARE_BEFORE_THE_RISE * worst.flow_m3s,
        changes=(FlowChange(0.0, 0.0, worst.flow_m3s),),
        control="power",
        duration=(6 if len(waterway.tanks) == 1 else 12) * period,
    )
    runner, solved = solve_cases(replace(waterway, friction_ends=(worst.friction_factor,)), [case])
    runs = {
        node: found.cases[case.name].highest_run for node, found in read_tanks(runner, solved).tanks.items()
    }
    ratio = swing_ratio(runner, solved, run=0)
    drift = max(abs(run["level_m"][-1] - run["level_m"][0]) for run in runs.values())
    running_away = ratio == 0 and drift > _RUNAWAY_DRIFT * waterway.gross_head_in(worst.surroundings)
    if solved.runs["stopped"][0] or running_away:
        ratio = math.inf
    return Decay(ratio, runs)


def surface_speed(run: Columns) -> Columns:
    """The shaft's surface speed against its level, between the samples of a run."""
    intervals, levels = np.diff(run["time_s"]), run["level_m"]
    apart = intervals > 1e-9 * run["time_s"][-1]
    return {
        "level_m": (levels[1:] + levels[:-1])[apart] / 2,
        "speed_m_s": np.diff(levels)[apart] / intervals[apart],
    }
