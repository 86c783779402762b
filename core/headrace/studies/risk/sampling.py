"""Plants drawn at random, and the ways in which they fail.

Each plant's levels come from the stand-in. The margin of any other check is taken as a sum over the inputs:
each input's share is found from the whole verdict, at both ends of its spread.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri
from scipy.stats import qmc

from headrace.plant.criteria import SIDES
from headrace.plant.model import Plant
from headrace.plant.tanks import pack_tanks
from headrace.plant.variation import Variation, varied
from headrace.results import Floats
from headrace.solvers.runs import Swings
from headrace.studies.risk.sensitivity import INPUTS, one_at_a_time, spreads_of
from headrace.threads import analysed
from headrace.verdict.checks.tanks import LEVEL_KINDS
from headrace.verdict.envelope.model import plant_envelope
from headrace.verdict.judgement import Judgement, judge
from headrace.verdict.stand_in import StandIn
from headrace.verdict.tank_size import allowed_in

ANY_FAILURE = "Any of these"
BATCH_RUNS = 1000
QUANTILES = np.linspace(0, 1, 51)
_BAND_RUNS = 200
_BAND_TIMES = 100
_SPREAD_SIGMAS = 1.96  # a spread holds 95 % of the values
_CUT_SIGMAS = 3.0
_WALLS = "A tank overtops, drains or collapses"


def _level_failures(plant: Plant, stand_in: StandIn, swings: Swings) -> dict[str, np.ndarray]:
    """For each way in which a tank's levels can fail, the plants in which some tank's do."""
    packed = pack_tanks(plant.waterway)
    broken: dict[str, np.ndarray] = {_WALLS: swings.collapse.max(axis=1) > 0}

    def add(name: str, past: Floats, asked: bool = True) -> None:
        """`past` is by plant and run, and positive where a level is past its bound."""
        if asked:
            broken[name] = broken.get(name, False) | (past.max(axis=1) > 0)

    for place, tank in enumerate(plant.waterway.tanks):
        allowed = np.array([allowed_in(plant, tank.node, each) for each in stand_in.classes])
        highest, lowest, submerged, freeboard = allowed.T
        shaft = packed.shaft(tank.node)
        lows = swings.lowest[..., shaft]
        has_highest, has_lowest = (bool(plant.criteria.levels(tank.node, side)) for side in SIDES)
        add("Over the highest allowed level", swings.highest[..., shaft] - highest, has_highest)
        add("Under the lowest allowed level", lowest - lows, has_lowest)
        exposed = submerged - np.minimum(lows, swings.lowest_foot_head[..., place])
        add("The tunnel is not submerged enough", exposed, bool(np.isfinite(submerged).any()))
        if tank.design.floor_level_m is not None:
            add(_WALLS, tank.design.floor_level_m - lows)
        tops = [tank.design.top_level_m, *(chamber.top_level_m for chamber in tank.design.chambers)]
        for basin, top in zip(packed.parts(tank.node), tops, strict=True):
            if top is not None:
                add(_WALLS, swings.highest[..., basin] - top)
                add("Into the freeboard", swings.highest[..., basin] + freeboard - top, bool(freeboard.any()))
    return broken


def _other_failures(plant: Plant, moves: Floats) -> dict[str, np.ndarray]:
    """For each other check, the plants that fail it. `moves` says how many spreads each input of each plant is out."""
    variations = [Variation(), *(Variation(*row) for row in one_at_a_time(plant).tolist())]
    plant = plant.hydraulic
    verdicts = analysed(
        variations, lambda by: judge(varied(plant, by) if any(by) else plant), "Varying each input"
    )
    by_id = [
        {check.id: check for check in found.checks} if isinstance(found, Judgement) else {}
        for found in verdicts
    ]
    broken: dict[str, np.ndarray] = {}
    for check_id, check in {key: each for checks in reversed(by_id) for key, each in checks.items()}.items():
        own = [checks.get(check_id) for checks in by_id]
        fails = np.array([each is not None and each.verdict == "fail" for each in own])
        margins = np.array([math.nan if each is None or each.margin is None else each.margin for each in own])
        if (
            check.rule.kind in LEVEL_KINDS
            or check.rule.is_advice
            or not (fails.any() or check.verdict == "pass")
        ):
            continue
        towards_each_end = np.maximum(np.stack([-moves, moves], axis=-1), 0).reshape(len(moves), -1)
        if np.isfinite(margins).all():
            failing = margins[0] + towards_each_end @ (margins[1:] - margins[0]) < 0
        else:  # it has no margin, so it is taken to fail from halfway to an end at which it does
            failing = fails[0] | (towards_each_end[:, fails[1:]] > 0.5).any(axis=1)
        if failing.any() or check.margin is not None:
            broken[check.name] = broken.get(check.name, False) | failing
    return broken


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


def random_moves(plant: Plant, index: int) -> Floats:
    """For a batch: a Latin hypercube of independent normal inputs, cut off at three standard deviations."""
    count = min(BATCH_RUNS, plant.uncertainty.runs - index * BATCH_RUNS)
    generator = np.random.default_rng([plant.uncertainty.seed, index])
    shares = qmc.LatinHypercube(len(INPUTS), rng=generator).random(count)
    within_the_cut = 2 * ndtr(_CUT_SIGMAS) - 1
    return np.asarray(ndtri(0.5 + (shares - 0.5) * within_the_cut) / _SPREAD_SIGMAS)


def monte_carlo_batch(plant: Plant, node: str, index: int) -> Batch:
    """A plant that collapses, or whose run cannot be finished, fails; and its level counts as the lowest of all."""
    stand_in = StandIn(plant, node)
    moves = random_moves(plant, index)
    variations = moves * spreads_of(plant)
    swings = stand_in.varied(variations)
    shaft = pack_tanks(plant.waterway).shaft(node)
    highs, lows = swings.highest[..., shaft].max(axis=1), swings.lowest[..., shaft].min(axis=1)
    lows = np.where(swings.collapse.any(axis=1), lows.min(), lows)
    broken = _level_failures(plant, stand_in, swings) | _other_failures(plant, moves)
    broken[ANY_FAILURE] = np.any(list(broken.values()), axis=0)
    highest, lowest = (np.quantile(levels, QUANTILES).round(3).tolist() for levels in (highs, lows))
    counts = {name: int(flags.sum()) for name, flags in broken.items()}
    bands = _bands(plant, stand_in, variations[:_BAND_RUNS]) if index == 0 else {}
    return Batch(len(moves), counts, highest, lowest, bands)


def _bands(plant: Plant, stand_in: StandIn, variations: Floats) -> dict[str, list[list[float]]]:
    """For the load cases that go highest and lowest in the plant as it is."""
    as_it_is = np.zeros(len(INPUTS))
    swings = stand_in.varied(as_it_is[None])
    shaft = plant_envelope(plant).basins(stand_in.node)[0]
    governing = dict.fromkeys(
        [int(swings.highest[0, :, shaft].argmax()), int(swings.lowest[0, :, shaft].argmin())]
    )
    nominal, *others = (stand_in.varied_in_time(each) for each in (as_it_is, *variations))
    bands = {}
    for run in governing:
        times = np.linspace(0, 0.8 * nominal[run][0][-1], _BAND_TIMES)
        levels = np.quantile([np.interp(times, *each[run]) for each in others], [0.05, 0.5, 0.95], axis=0)
        bands[stand_in.cases[run].label] = np.vstack([times, levels]).round(3).tolist()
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
