"""The chance that a tank breaks its limits, given how uncertain the inputs are."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from headrace.plant.model import Plant
from headrace.plant.resolve import resolve
from headrace.progress import report
from headrace.project.model import Project
from headrace.readable import Analysis, Rows, of_project
from headrace.results import bulk, plain_fields
from headrace.studies.sizing.allowed import has_levels_to_keep
from headrace.studies.sizing.uncertainty import (
    ANY_FAILURE,
    Batch,
    batch_count,
    chance,
    monte_carlo_batch,
    pooled_level,
)
from headrace.verdict.checks.design import judge
from headrace.verdict.envelope.gather import plant_envelope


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
    """`chances` gives each way in which the levels can fail, and `chance` any of them. The notes say what is left out."""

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
            name: Chance(*chance(sum(batch.broken[name] for batch in batches), runs))
            for name in batches[0].broken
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


def left_out(plant: Plant) -> Iterator[str]:
    """What the chances do not count."""
    if len(plant.waterway.tanks) > 1:
        yield "The chances count every tank, and the spread of levels is that of the chosen one."
    for tank in plant.waterway.tanks:
        if not has_levels_to_keep(plant, tank):
            yield f'The tank at "{tank.node}" has no allowed levels, top or floor, so it has none to break.'
    yield "Only levels in the load cases count: no events, pressures, cover or stability."
    if len(plant.waterway.friction_ends) > 1 or plant.waterway.friction_ends[0] != 1:
        yield "The spread of friction takes the place of the friction range."


def _failures_as_designed(project: Project) -> Iterator[str]:
    """A design that fails by what the chances leave out would otherwise look safe."""
    checks = judge(project, plant_envelope(resolve(project))).checks
    if failed := [check.name for check in checks if check.verdict == "fail"]:
        yield f"The design fails as it stands: {', '.join(failed)}."


def run_monte_carlo(project: Project, *, tank: str | None = None) -> MonteCarloResult:
    """Run the load cases on many plants drawn at random, by a seeded Latin hypercube.

    Only the tanks' levels count, so a chance of zero is no pass. The notes say if the design fails its checks.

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
    notes = [*_failures_as_designed(project), *left_out(plant)]
    return of_project(MonteCarloResult.of(node, batches, notes), project, node)
