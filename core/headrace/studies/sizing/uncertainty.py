"""How the results move with the uncertain inputs: one at a time, and all together at random."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, ndtri
from scipy.stats import qmc

from headrace.plant.model import Plant
from headrace.plant.runs import open_ended
from headrace.project.studies import Uncertainty
from headrace.results import Floats, Numbers
from headrace.solvers.rigid import solver
from headrace.solvers.rigid.kernels.layout import AT, HIGHEST, LOWEST, OK, OVER, TO_FLOW
from headrace.solvers.rigid.runner import Runner, Solved
from headrace.studies.economics.costs import PlantCosts
from headrace.studies.economics.energy import Losses
from headrace.studies.sizing.allowed import AllowedLevels

INPUTS = {
    "friction": "Friction",
    "flow": "Flow",
    "tank_area": "Tank's area",
    "load_factor": "Load factors",
    "reservoir_level_m": "Reservoir's level",
}
ANY_FAILURE = "Any of these"
BATCH_RUNS = 1000
QUANTILES = np.linspace(0, 1, 51)
_BAND_RUNS = 200
_BAND_TIMES = 100
_SPREAD_SIGMAS = 1.96  # a spread holds 95 % of the values
_CUT_SIGMAS = 3.0


class _Variants:
    """The plant with its inputs moved, and one of its tanks. The uncertain friction stands in for any range of it."""

    def __init__(self, plant: Plant, node: str) -> None:
        self.spreads = plant.uncertainty
        waterway = replace(plant.waterway, friction_ends=(1.0,))
        self.runner = Runner(waterway, open_ended(plant.cases()), tolerance=1e-5)
        self.shaft = self.runner.packed.shaft(node)
        self.nominal = self.runner.run()
        cases = [variant.case for variant in self.runner.variants]
        # The generated load rises, which start from the mean flow and so move with the load factor.
        self.from_mean = np.array([case.key is None and case.flows[1] > case.flows[0] for case in cases])
        self.timed = np.isnan(self.runner.schedules[:, :, AT])
        self.upstream_waters = np.array([water.upstream for water in plant.waterway.waters])

    def run(self, moves: Floats, samples: int = 0) -> Solved:
        """`moves` has a row for each variant: for each of INPUTS, how many of its spreads it is out."""
        runner = self.runner
        count = len(moves)
        changes = moves * [getattr(self.spreads, key) for key in INPUTS]
        # Each has a row for each variant.
        friction, flow, area, load, level = np.hsplit(changes, len(INPUTS))
        designs = solver.Designs.of(runner.packed, count)
        designs.basins["stretch"] *= 1 + area
        runs = runner.batch(count).runs.reshape(count, -1)
        schedules = np.tile(self.nominal.schedules, (count, 1, 1, 1))
        runs["friction"] *= 1 + friction
        means = np.minimum(runs["initial_flow"] * (1 + load), schedules[:, :, 0, TO_FLOW])
        runs["initial_flow"] = np.where(self.from_mean, means, runs["initial_flow"]) * (1 + flow)
        schedules[..., TO_FLOW] *= 1 + flow[..., None]
        # A worst moment keeps its place in the swing, whose period goes with the root of the area.
        change_ends = schedules[..., AT] + schedules[..., OVER]
        last_ends = np.roll(change_ends, 1, axis=-1)  # for each change, the end of the one before
        scaled = last_ends + (schedules[..., AT] - last_ends) * np.sqrt(1 + area[..., None])
        schedules[..., AT] = np.where(self.timed, scaled, schedules[..., AT])
        levels = runner.solver.levels + level[..., None] * self.upstream_waters
        inflows = runner.solver.inflows * (1 + flow[..., None])
        runs["boundary"] = np.arange(runs.size).reshape(runs.shape)
        boundaries = runner.solver.boundaries(np.concatenate(levels), np.concatenate(inflows))
        batch = solver.Batch(runs.reshape(-1), np.concatenate(schedules), boundaries)
        return runner.run(designs, batch, detailed=samples > 0, samples=samples, strict=False)

    def levels(self, solved: Solved) -> tuple[Floats, Floats]:
        """Each variant's highest and lowest level in the one tank."""
        shaft = self._by_variant(solved.extremes[:, self.shaft])
        return shaft[..., HIGHEST].max(axis=1), shaft[..., LOWEST].min(axis=1)

    def failures(self, solved: Solved, allowed: AllowedLevels) -> dict[str, np.ndarray]:
        """For each way in which any of the plant's tanks can fail, the variants in which one does."""
        basins = self._by_variant(solved.extremes[:, : len(self.runner.packed.basins)])
        highs, lows = basins[..., HIGHEST], basins[..., LOWEST]
        broken = {"A tank overtops, drains or collapses": self._by_variant(solved.runs["outcome"]) != OK}
        if np.isfinite(allowed.highest).any():
            broken["Over the highest allowed level"] = highs > allowed.highest
        if np.isfinite(allowed.lowest).any():
            broken["Under the lowest allowed level"] = lows < allowed.lowest
        if np.isfinite(allowed.under_freeboard).any():
            broken["Into the freeboard"] = highs > allowed.under_freeboard
        return {name: flags.reshape(len(flags), -1).any(axis=1) for name, flags in broken.items()}

    def _by_variant(self, by_run: np.ndarray) -> np.ndarray:
        """Splits the first axis into one for the variants, and one for the runs of each."""
        return by_run.reshape(-1, len(self.runner.variants), *by_run.shape[1:])


def level_tornado(plant: Plant, node: str) -> dict[str, Floats]:
    """For a tank's highest and lowest level: a row for each of INPUTS, of the change at its low and high end."""
    variants = _Variants(plant, node)
    # The plant as it is, and then each input in turn at its low end and at its high end.
    one_at_a_time = [end * alone for alone in np.eye(len(INPUTS)) for end in (-1, 1)]
    moves = np.array([np.zeros(len(INPUTS)), *one_at_a_time])
    highs, lows = variants.levels(variants.run(moves))
    return {"highest": (highs[1:] - highs[0]).reshape(-1, 2), "lowest": (lows[1:] - lows[0]).reshape(-1, 2)}


def cost_tornado(costs: PlantCosts, spreads: Uncertainty) -> dict[str, Floats]:
    """The share by which a kWh from the designed conduits changes, at each end of each input."""
    generation = costs.generation
    areas = costs.designed_areas
    ends = np.array([-1.0, 1.0])
    losses = costs.losses(areas)

    def scaled(factor: float) -> Losses:
        return Losses(factor * losses.constant, factor * losses.quadratic)

    def energies_at(end: float) -> dict[str, Numbers]:
        flow = 1 + end * spreads.flow
        factor = min(costs.load.load_factor * (1 + end * spreads.load_factor), 1.0)
        more_flow = replace(generation, power_per_metre=flow * generation.power_per_metre)
        more_load = generation.with_factors(factor, min(costs.load.cube_factor, factor**-2))
        more_head = replace(generation, head=generation.head + end * spreads.reservoir_level_m)
        return {
            "Friction": generation.energy(scaled(1 + end * spreads.friction)),
            "Flow": more_flow.energy(scaled(flow**2)),
            "Load factors": more_load.energy(losses),
            "Reservoir's level": more_head.energy(losses),
        }

    energy = generation.energy(losses)
    low, high = energies_at(-1), energies_at(1)
    moved = {name: np.array([low[name], high[name]]) for name in low}
    changes = {name: energy / np.where(both > 0, both, np.nan) - 1 for name, both in moved.items()}
    rest = costs.other_yearly_cost / float(costs.yearly_cost(areas))
    return changes | {
        "Conduits' cost": (1 - rest) * spreads.prices * ends,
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


def batch_count(plant: Plant) -> int:
    return math.ceil(plant.uncertainty.runs / BATCH_RUNS)


def monte_carlo_batch(plant: Plant, node: str, index: int) -> Batch:
    """A Latin hypercube of independent normal inputs, cut off at three standard deviations."""
    variants = _Variants(plant, node)
    count = min(BATCH_RUNS, variants.spreads.runs - index * BATCH_RUNS)
    generator = np.random.default_rng([variants.spreads.seed, index])
    shares = qmc.LatinHypercube(len(INPUTS), rng=generator).random(count)
    within_the_cut = 2 * ndtr(_CUT_SIGMAS) - 1
    moves = ndtri(0.5 + (shares - 0.5) * within_the_cut) / _SPREAD_SIGMAS
    solved = variants.run(moves)
    highs, lows = variants.levels(solved)
    broken = variants.failures(solved, AllowedLevels.of(plant, variants.runner))
    broken[ANY_FAILURE] = np.any(list(broken.values()), axis=0)
    highest, lowest = (np.quantile(levels, QUANTILES).round(3).tolist() for levels in (highs, lows))
    counts = {name: int(flags.sum()) for name, flags in broken.items()}
    bands = _bands(variants, moves[:_BAND_RUNS]) if index == 0 else {}
    return Batch(count, counts, highest, lowest, bands)


def _bands(variants: _Variants, moves: Floats) -> dict[str, list[list[float]]]:
    """For the cases that go highest and lowest in the plant as it is."""
    nominal = variants.nominal.extremes[:, variants.shaft]
    governing = dict.fromkeys([int(nominal[:, HIGHEST].argmax()), int(nominal[:, LOWEST].argmin())])
    curves: dict[int, list[Floats]] = {run: [] for run in governing}
    times = {run: np.linspace(0, 0.8 * variants.nominal.runs["time"][run], _BAND_TIMES) for run in governing}
    for move in moves:
        solved = variants.run(move[None], samples=4096)
        for run in governing:
            own_times, *readings = solved.series[run, :, : max(solved.runs["samples"][run], 1)]
            curves[run].append(np.interp(times[run], own_times, readings[variants.shaft]))
    bands = {}
    for run in governing:
        levels = np.quantile(curves[run], [0.05, 0.5, 0.95], axis=0)
        name = variants.runner.variants[run].case.name
        bands[name] = np.vstack([times[run], levels]).round(3).tolist()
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
    z_squared = _SPREAD_SIGMAS**2
    share = broken / runs
    half_width = math.sqrt(z_squared * (broken * (1 - share) + z_squared / 4))
    return share, (broken + z_squared / 2 + half_width) / (runs + z_squared)
