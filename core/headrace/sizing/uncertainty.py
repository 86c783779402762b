"""How the results move with the uncertain inputs: one at a time, and all together at random."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, ndtri
from scipy.stats import qmc

from headrace.conditions.cases import all_cases, generated_cases
from headrace.economics.conduit import ConduitModel
from headrace.project.model import Project
from headrace.project.studies import Uncertainty
from headrace.results import Floats
from headrace.surge.kernels.layout import AT, HIGHEST, LOWEST, OVER, TO_FLOW
from headrace.surge.runner import Designs, Runner, Solved

INPUTS = {
    "friction": "Friction",
    "flow": "Flow",
    "tank_area": "Tank's area",
    "load_factor": "Load factors",
    "reservoir_level_m": "Reservoir's level",
}
BATCH_RUNS = 1000
QUANTILES = np.linspace(0, 1, 51)
_BAND_RUNS, _BAND_TIMES = 200, 100
_SPREAD_SIGMAS, _CUT_SIGMAS = 1.96, 3.0


def spreads_of(project: Project) -> Uncertainty:
    return project.uncertainty or Uncertainty.model_validate({})


class _Variants:
    """The plant with its inputs moved. The uncertain friction stands in for any range of friction."""

    def __init__(self, project: Project) -> None:
        self.project, self.spreads = project.model_copy(update={"friction_range": None}), spreads_of(project)
        self.runner = Runner(self.project, all_cases(self.project), tolerance=1e-5)
        self.nominal = self.runner.run()
        rising = {case.name for case in generated_cases(project) if case.name.startswith("accept")}
        self.from_mean = np.array([case.name in rising for case in self.runner.cases])
        self.timed = np.isnan(self.runner.steps[:, :, AT])

    def run(self, moves: Floats, samples: int = 0) -> Solved:
        """`moves` has a row for each variant: for each of INPUTS, how many of its spreads it is out."""
        friction, flow, area, load, level = (moves * [getattr(self.spreads, key) for key in INPUTS]).T[
            :, :, None
        ]
        designs, (runs, _) = Designs.of(self.runner.packed, len(moves)), self.runner.spread(len(moves))
        by_variant, steps = runs.reshape(len(moves), -1), np.tile(self.nominal.steps, (len(moves), 1, 1, 1))
        designs.basins["stretch"] = 1 + area
        by_variant["friction"] *= 1 + friction
        by_variant["reservoir"] += level
        means = np.minimum(by_variant["initial_flow"] * (1 + load), steps[:, :, 0, TO_FLOW])
        by_variant["initial_flow"] = np.where(self.from_mean, means, by_variant["initial_flow"]) * (1 + flow)
        steps[..., TO_FLOW] *= 1 + flow[..., None]
        # A worst moment keeps its place in the swing, whose period goes with the root of the area.
        before = np.roll(steps[..., AT] + steps[..., OVER], 1, axis=-1)
        steps[..., AT] = np.where(
            self.timed, before + (steps[..., AT] - before) * np.sqrt(1 + area[..., None]), steps[..., AT]
        )
        return self.runner.run(
            designs,
            detailed=samples > 0,
            samples=samples,
            spread=(runs, steps.reshape(len(runs), -1, 3)),
            retime=False,
        )

    def levels(self, solved: Solved) -> tuple[Floats, Floats, np.ndarray]:
        """Each variant's highest and lowest level, and whether any of its cases fails."""
        shape = (-1, len(self.runner.cases))
        highs, lows = (solved.extremes[:, 0, column].reshape(shape) for column in (HIGHEST, LOWEST))
        return highs.max(1), lows.min(1), (solved.runs["outcome"] != 0).reshape(shape).any(1)


def level_tornado(project: Project) -> dict[str, Floats]:
    """For the highest and lowest level: a row for each of INPUTS, of the change at its low and high end."""
    variants = _Variants(project)
    moves = np.vstack([np.zeros(len(INPUTS)), np.kron(np.eye(len(INPUTS)), [[-1], [1]])])
    highs, lows, _ = variants.levels(variants.run(moves))
    return {"highest": (highs[1:] - highs[0]).reshape(-1, 2), "lowest": (lows[1:] - lows[0]).reshape(-1, 2)}


def cost_tornado(project: Project) -> dict[str, Floats]:
    """The share by which a kWh from today's conduit changes, at each end of each input."""
    model, spreads, ends = ConduitModel.of(project), spreads_of(project), np.array([-1.0, 1.0])
    area = model.pipe.section_m2
    energy, yearly = float(model.energy(area)), float(model.yearly_cost(area))
    lost = float(model.energy_per_metre) * (model.gross_head - model.economics.other_loss_m) - energy
    factors = np.minimum(model.load.load_factor * (1 + spreads.load_factor * ends), 1.0)
    flows = 1 + spreads.flow * ends
    energies = {
        "Friction": energy - lost * spreads.friction * ends,
        "Flow": (energy + lost) * flows - lost * flows**3,
        "Load factors": replace(
            model, load_factor=factors, cube_factor=np.minimum(model.cube_factor, factors**-2)
        ).energy(area),
        "Reservoir's level": energy + model.energy_per_metre * spreads.reservoir_level_m * ends,
    }
    changes = {name: energy / np.where(moved > 0, moved, np.nan) - 1 for name, moved in energies.items()}
    rest = model.other_yearly_cost / yearly
    return changes | {
        "Conduit's cost": (1 - rest) * spreads.prices * ends,
        "Cost of the rest": rest * spreads.prices * ends,
    }


@dataclass(frozen=True)
class Batch:
    """What one batch of random plants gave, small enough to pass around. Only the first has bands."""

    runs: int
    broken: dict[str, int]
    highest: list[float]  # at QUANTILES
    lowest: list[float]
    bands: dict[str, list[list[float]]]  # by case: times, then the 5, 50 and 95 % levels


def batch_count(project: Project) -> int:
    return math.ceil(spreads_of(project).runs / BATCH_RUNS)


def monte_carlo_batch(project: Project, index: int) -> Batch:
    """A Latin hypercube of independent normal inputs, cut off at three standard deviations."""
    variants, limits = _Variants(project), project.limits
    count = min(BATCH_RUNS, variants.spreads.runs - index * BATCH_RUNS)
    shares = qmc.LatinHypercube(
        len(INPUTS), rng=np.random.default_rng([variants.spreads.seed, index])
    ).random(count)
    moves = ndtri(0.5 + (shares - 0.5) * (2 * ndtr(_CUT_SIGMAS) - 1)) / _SPREAD_SIGMAS
    highs, lows, failed = variants.levels(variants.run(moves))
    broken = {"The tank overtops, drains or collapses": failed}
    if limits and limits.highest_level_m is not None:
        broken["Over the highest allowed level"] = highs > limits.highest_level_m
    if limits and limits.lowest_level_m is not None:
        broken["Under the lowest allowed level"] = lows < limits.lowest_level_m
    broken["Any of these"] = np.any(list(broken.values()), axis=0)
    highest, lowest = (np.quantile(levels, QUANTILES).round(3).tolist() for levels in (highs, lows))
    counts = {name: int(flags.sum()) for name, flags in broken.items()}
    return Batch(count, counts, highest, lowest, {} if index else _bands(variants, moves[:_BAND_RUNS]))


def _bands(variants: _Variants, moves: Floats) -> dict[str, list[list[float]]]:
    nominal, cases, bands = variants.nominal.extremes[:, 0], variants.runner.cases, {}
    governing = dict.fromkeys([int(nominal[:, HIGHEST].argmax()), int(nominal[:, LOWEST].argmin())])
    curves: dict[int, list[Floats]] = {run: [] for run in governing}
    times = {run: np.linspace(0, 0.8 * variants.nominal.runs["time"][run], _BAND_TIMES) for run in governing}
    for move in moves:
        solved = variants.run(move[None], samples=1024)
        for run in governing:
            curves[run].append(np.interp(times[run], *solved.series[run, :2, : solved.runs["samples"][run]]))
    for run in governing:
        bands[cases[run].name] = (
            np.vstack([times[run], np.quantile(curves[run], [0.05, 0.5, 0.95], axis=0)]).round(3).tolist()
        )
    return bands


def pooled_level(batches: Sequence[Batch], end: str, share: float) -> float:
    """The "highest" or "lowest" level under which this share of all runs lies."""
    levels = np.unique([level for batch in batches for level in getattr(batch, end)])
    below = sum(batch.runs * np.interp(levels, getattr(batch, end), QUANTILES) for batch in batches)
    return float(np.interp(share * sum(batch.runs for batch in batches), below, levels))


def chance(broken: int, runs: int) -> tuple[float, float]:
    """A chance, and the upper end of its 95 % interval by Wilson's formula.

    >>> [round(value, 4) for value in chance(broken=0, runs=100)]
    [0.0, 0.037]
    """
    z2 = _SPREAD_SIGMAS**2
    return broken / runs, (broken + z2 / 2 + math.sqrt(z2 * (broken * (1 - broken / runs) + z2 / 4))) / (
        runs + z2
    )
