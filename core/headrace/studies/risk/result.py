"""The chance that the design fails its verdict, given how uncertain the inputs are."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from headrace.plant.criteria import SIDES
from headrace.plant.model import Plant
from headrace.plant.resolve import resolve
from headrace.progress import report
from headrace.project.model import Project
from headrace.readable import Analysis, Rows, of_project
from headrace.results import bulk, plain_fields
from headrace.studies.risk.sampling import (
    ANY_FAILURE,
    Batch,
    batch_count,
    chance,
    monte_carlo_batch,
    pooled_level,
)
from headrace.verdict.judgement import judge


@dataclass(frozen=True)
class Chance:
    """A share of the plants, and the upper end of its 95 % interval."""

    found: float
    at_most: float


@dataclass(frozen=True)
class Spread:
    """The levels [m] under which 5, 50 and 95 % of the plants lie."""

    low: float
    median: float
    high: float


@dataclass(frozen=True)
class MonteCarloResult(Analysis):
    """`chances` gives each way in which the design can fail, and `chance` any of them. The notes say what is left out."""

    tank: str
    runs: int
    chance: float
    chances: Mapping[str, Chance]
    highest_level_m: Spread
    lowest_level_m: Spread
    notes: tuple[str, ...]
    batches: Sequence[Batch] = bulk()

    _ROWS_ARE = ("failure",)

    def _rows(self) -> Rows:
        return {name: plain_fields(found) for name, found in self.chances.items()}

    @classmethod
    def of(cls, tank: str, batches: Sequence[Batch], notes: Iterable[str]) -> "MonteCarloResult":
        runs = sum(batch.runs for batch in batches)
        chances = {
            name: Chance(*chance(sum(batch.broken.get(name, 0) for batch in batches), runs))
            for name in sorted(
                {name: 0 for batch in batches for name in batch.broken}, key=ANY_FAILURE.__eq__
            )
        }
        highest, lowest = (
            Spread(*(pooled_level(batches, end, share) for share in (0.05, 0.5, 0.95)))
            for end in ("highest", "lowest")
        )
        return cls(
            tank=tank,
            runs=runs,
            chance=chances[ANY_FAILURE].found,
            chances=chances,
            highest_level_m=highest,
            lowest_level_m=lowest,
            notes=tuple(notes),
            batches=batches,
        )


def notes_on(plant: Plant) -> Iterator[str]:
    """What a reader of the chances must know."""
    found = judge(plant)
    if found.failures:
        yield f"The design fails as it stands: {', '.join(check.name for check in found.failures)}."
    if unjudged := [check.name for check in found.obstacles if check.verdict == "not run"]:
        yield f"These checks could not be made, and do not count: {', '.join(unjudged)}."
    if len(plant.waterway.tanks) > 1:
        yield "The chances count every tank, and the spread of levels is that of the chosen one."
    for tank in plant.waterway.tanks:
        has_limits = any(plant.criteria.levels(tank.node, side) for side in SIDES)
        design = tank.design
        walls = [design.floor_level_m, design.top_level_m, *(each.top_level_m for each in design.chambers)]
        if not has_limits and all(level is None for level in walls):
            yield f'The tank at "{tank.node}" has no allowed levels, top or floor, so it has none to break.'
    yield "The levels are simulated for each plant. The other checks are estimated from the verdict at both ends of each spread."


def run_monte_carlo(project: Project, *, tank: str | None = None) -> MonteCarloResult:
    """Find the chance that the design fails its verdict, from many plants drawn by a seeded Latin hypercube.

    A plant that collapses, or whose run cannot be finished, counts as a failure.

    Parameters
    ----------
    project : Project
        Needs a tank and load cases. `[uncertainty]` gives the spreads and the number of plants;
        its defaults are made up.
    tank : str, optional
        The node of the tank whose spread of levels is wanted. By default, the main one.
        The chances are those of all the tanks together.

    Returns
    -------
    MonteCarloResult
        The chance of each failure, as a share, and the spread of the extreme levels [m].

    Examples
    --------
    >>> from headrace import example
    >>> found = run_monte_carlo(example("enomoto").with_values({"uncertainty.runs": 500}))
    >>> found.highest_level_m.low < 141.8 < found.highest_level_m.high
    True
    """
    plant = resolve(project)
    node = plant.brief(tank).node
    count = batch_count(plant)
    batches = []
    for index in range(count):  # each shares its runs among the cores
        report("Running plants at random", index, count)
        batches.append(monte_carlo_batch(plant, node, index))
    return of_project(MonteCarloResult.of(node, batches, notes_on(plant)), project, node)
