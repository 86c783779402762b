"""The chance that a tank passes its limits, given how uncertain the inputs are."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from headrace.plant.resolve import resolve
from headrace.progress import report
from headrace.project.model import Project
from headrace.readable import Analysis, Rows, of_project
from headrace.results import bulk, plain_fields
from headrace.sizing.uncertainty import Batch, batch_count, chance, monte_carlo_batch, pooled_level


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
    """`chance` is that of any failure; `chances` gives each way to fail."""

    tank: str
    runs: int
    chance: float
    chances: Mapping[str, Chance]
    highest_level_m: Spread
    lowest_level_m: Spread
    batches: Sequence[Batch] = bulk()

    _ROWS_ARE = ("failure",)

    def _rows(self) -> Rows:
        return {name: plain_fields(found) for name, found in self.chances.items()}

    @classmethod
    def of(cls, tank: str, batches: Sequence[Batch]) -> "MonteCarloResult":
        runs = sum(batch.runs for batch in batches)
        chances = {
            name: Chance(*chance(sum(batch.broken[name] for batch in batches), runs))
            for name in batches[0].broken
        }
        highest, lowest = (
            Spread(*(pooled_level(batches, end, share) for share in (0.05, 0.5, 0.95)))
            for end in ("highest", "lowest")
        )
        return cls(
            tank, runs, max(each.found for each in chances.values()), chances, highest, lowest, batches
        )


def run_monte_carlo(project: Project, *, tank: str | None = None) -> MonteCarloResult:
    """Run the load cases on many plants drawn at random, by a seeded Latin hypercube. Events are not run.

    Parameters
    ----------
    project : Project
        Needs a tank and load cases. `[uncertainty]` gives the spreads and the number of plants;
        its defaults are made up.
    tank : str, optional
        The node of the tank whose levels are wanted. By default, the main one.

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
    node, count, batches = plant.brief(tank).node, batch_count(plant), []
    for index in range(count):  # each shares its runs among the cores
        report("Running plants at random", index, count)
        batches.append(monte_carlo_batch(plant, node, index))
    return of_project(MonteCarloResult.of(node, batches), project, node)
