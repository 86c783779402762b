"""Whether the swings die out under an ideal governor, by a run."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from headrace.plant.runs import Case, FlowChange
from headrace.plant.waterway import Waterway
from headrace.results import Columns
from headrace.solvers.linear.stability import Stability
from headrace.solvers.rigid.reader import swing_ratio
from headrace.solvers.rigid.runner import Runner
from headrace.solvers.rigid.simulate import read_tanks, solve_cases

_SHARE_BEFORE_THE_RISE = 0.98  # of the flow
_RUNAWAY_DRIFT = 0.2  # of the gross head; a level that moves this far without swinging will not settle


@dataclass(frozen=True)
class Decay:
    """A governed run from the least stable steady state. `ratio` is each swing over the one before."""

    ratio: float  # infinite if the plant collapses; zero if it settles without swinging
    runs: Mapping[str, Columns]  # by tank


def governed_decay(waterway: Waterway, worst: Stability) -> Decay:
    """Raise the load by a fiftieth under an ideal governor, and see whether the swings shrink."""
    # The solver reports the period of the swing, however short the run.
    instant = Case("", (worst.surroundings,), worst.flow_m3s, (), duration=1e-3)
    period = float(Runner(waterway, [instant]).run(strict=False).runs["period"].max())
    case = Case(
        name="governed",
        surroundings=(worst.surroundings,),
        initial_flow=_SHARE_BEFORE_THE_RISE * worst.flow_m3s,
        changes=(FlowChange(0.0, 0.0, worst.flow_m3s),),
        control="power",
        duration=(6 if len(waterway.tanks) == 1 else 12) * period,
        friction=worst.friction_factor,
    )
    runner, solved = solve_cases(waterway, [case])
    runs = {
        node: found.cases[case.name].highest_run for node, found in read_tanks(runner, solved).tanks.items()
    }
    ratio = swing_ratio(runner, solved, run=0)
    drift = max(abs(run["level_m"][-1] - run["level_m"][0]) for run in runs.values())
    running_away = ratio == 0 and drift > _RUNAWAY_DRIFT * waterway.gross_head_in(worst.surroundings)
    if solved.runs["stopped"][0] or running_away:
        ratio = math.inf
    return Decay(ratio, runs)
