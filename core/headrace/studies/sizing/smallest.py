"""The smallest tank of each type that passes the verdict."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from headrace.errors import InputError
from headrace.messages import Message
from headrace.plant.resolve import resolve
from headrace.project.model import Project
from headrace.project.tank import Tank
from headrace.readable import Analysis, Rows, of_project
from headrace.results import Floats, plain_fields
from headrace.solvers.linear.stability import stability
from headrace.studies.edge import edge
from headrace.studies.sizing.families import FAMILIES, SizedType, Table
from headrace.studies.sizing.problem import LIMITS, Problem, section_areas
from headrace.studies.sizing.search import (
    Search,
    best_point,
    rounded,
    simple_share,
    strays_ignored,
    within_limits,
)
from headrace.studies.sizing.task import SizingTask
from headrace.threads import side_by_side
from headrace.verdict.checks.check import Check
from headrace.verdict.judgement import judge
from headrace.verdict.tank_size import Clearances, TankSize

_MOST_CONFIRMATIONS = 5
_AGREEMENT = 2e-3  # of the allowed range of levels, within which the stand-in is taken to be right
_BINDING = 0.01  # a limit with less room binds the design
_GENEROUS = 8  # times the simple tank's area: what such a tank fails, no tank is held to
_LEAST_EASING = 0.002  # in the cube of a family


@dataclass(frozen=True)
class SizedTank:
    """The smallest tank of a type, complete with its top and floor; or why there is none.

    `volume_m3` is dug, and `swept_m3` is swept by the water. `unmet` names the checks that the design still fails:
    those that no tank can help, or those of load cases that were left out of the sizing.
    """

    volume_m3: float | None = None
    tank: Tank | None = None
    highest_level_m: float | None = None
    lowest_level_m: float | None = None
    stability_margin: float | None = None
    lined_m2: float | None = None
    cost: float | None = None
    binding: tuple[str, ...] = ()
    reason: str | None = None
    swept_m3: float | None = None
    unmet: tuple[str, ...] = ()


@dataclass(frozen=True)
class SizingResult(Analysis):
    designs: Mapping[str, SizedTank]

    _ROWS_ARE = ("type",)

    def _rows(self) -> Rows:
        return {kind: plain_fields(found) for kind, found in self.designs.items()}


def size_tank(project: Project, *, tank: str | None = None) -> SizingResult:
    """Find the least dug volume of each type of tank that passes the verdict, or keeps its levels in the chosen cases.

    Parameters
    ----------
    project : Project
        Needs load cases or events, and a highest and a lowest allowed level for the tank.
    tank : str, optional
        The tank's node. By default, the main tank. The others stay as they are, and keep their own limits.

    Returns
    -------
    SizingResult
        For each type, the volume [m³] and the tank; or why there is none.

    Examples
    --------
    >>> from headrace import example
    >>> found = size_tank(example("enomoto").with_values({"sizing.cases": ["rejection"]})).designs
    >>> found["throttled"].volume_m3 < found["simple"].volume_m3
    True
    """
    task = SizingTask.of(resolve(project), tank)
    slowest_first = sorted(FAMILIES, key=lambda kind: kind not in ("chamber", "differential"))
    with strays_ignored():  # the warnings' filters are shared, so each thread must leave this one in place
        found = side_by_side(slowest_first, partial(smallest, task))
    designs: dict[str, SizedTank] = {kind: found[slowest_first.index(kind)] for kind in FAMILIES}
    return of_project(SizingResult(designs), project, tank)


def _walled(size: TankSize) -> TankSize:
    return size.of_design(size.walled(Clearances()))


def _failures(problem: Problem, table: Table) -> list[Check]:
    """Of the whole verdict, with this tank and the top and floor that it needs."""
    tank = _walled(problem.size_of(table)).design
    return judge(problem.task.plant.with_tank(problem.node, tank)).failures


def _confirmed(search: Search, best: Floats, likely: Floats) -> tuple[Table, Floats] | str:
    """A design that keeps its levels on all the load cases that count, with its point; or why there is none."""
    problem = search.problem
    tolerance = _AGREEMENT * (search.site.highest - search.site.lowest)
    kept = None
    for _ in range(_MOST_CONFIRMATIONS):
        table, trial, best = within_limits(search, best, likely)
        if not trial.keeps_every_limit:
            broken = LIMITS[int(trial.least_room.argmin())]
            return kept or f"None was found within the bounds: the nearest breaks the {broken}."
        envelope = problem.stand_in.confirm(problem.tank(table))
        if envelope.refusals:
            subject, error, _ = envelope.refusals[0]
            return kept or Message(f"{subject} could not be simulated with it: ", str(error.faults[0]))
        size = problem.size_of(table)
        if problem.keeps_its_levels(size):
            kept = table, best
            if max(trial.tops.max() - size.needed_top, size.lowest_level - trial.floors.min()) < tolerance:
                break
        else:
            problem.spare += _AGREEMENT / 4  # since the next design's waves differ again
        if len(best) > 1:
            best = search.descend(best, rounds=6, radius=0.06).point
    return kept or "The design that was found did not keep its limits on the whole list of load cases."


def _passing(search: Search, table: Table, point: Floats) -> Table | str:
    """The design, eased until it also passes every other check that a tank can help; or why it cannot be."""
    problem = search.problem
    failures = _failures(problem, table)
    if not failures or problem.task.settings.cases:
        return table
    area = min(_GENEROUS * search.site.area(simple_share(Problem(problem.task))), search.site.largest_area)
    beyond_help = {check.id for check in _failures(problem, {"shape": {"kind": "uniform", "area_m2": area}})}
    if not (curable := [check for check in failures if check.id not in beyond_help]):
        return table

    def eased(numbers: tuple[int, ...], share: float) -> Table:
        return dict(rounded(search.table(point + share * np.isin(np.arange(len(point)), numbers))))

    def passes(numbers: tuple[int, ...], share: float) -> bool:
        return all(check.id in beyond_help for check in _failures(problem, eased(numbers, share)))

    found = []
    widths, openings = search.family.widths, search.family.openings
    for numbers in dict.fromkeys([widths, (*widths, *openings)]):
        shares = [0.0, *np.geomspace(4 * _LEAST_EASING, 1, 6).tolist()]
        if first := next((place for place in range(1, len(shares)) if passes(numbers, shares[place])), None):
            share = edge(partial(passes, numbers), shares[first], shares[first - 1], _LEAST_EASING / 4)
            found.append(eased(numbers, share))
    if not found:
        return f"None was found that passes the check “{curable[0].name}”."
    return min(found, key=lambda each: _walled(problem.size_of(each)).dug_volume())


def smallest(task: SizingTask, kind: SizedType, starts: int = 3) -> SizedTank:
    """Search on the stand-in, from a likely design and from the best of a Sobol sample; then confirm the best."""
    problem = Problem(task)
    if reason := problem.obstacle():
        return SizedTank(reason=reason)
    search = Search(problem, FAMILIES[kind])
    likely = np.array(search.family.first(simple_share(problem)))
    try:
        problem.stand_in.confirm(problem.tank(search.table(likely)))
        found = _confirmed(search, likely if kind == "simple" else best_point(search, likely, starts), likely)
        table = found if isinstance(found, str) else _passing(search, *found)
    except InputError as error:
        table = Message("A trial design could not be simulated: ", str(error.faults[0]))
    if isinstance(table, str):
        return SizedTank(reason=table)
    eased_for = [] if isinstance(found, str) or table is found[0] else _failures(problem, found[0])
    return _described(problem, table, eased_for)


def _described(problem: Problem, table: Table, eased_for: list[Check]) -> SizedTank:
    node = problem.node
    size = _walled(problem.size_of(table))
    unmet = [check.name for check in _failures(problem, table)]
    rooms = problem.trial(table).least_room
    binding = [name for name, room in zip(LIMITS, rooms, strict=True) if room < _BINDING]
    binding += [check.name.lower() for check in eased_for if check.name not in unmet]
    waist = float(size.packed.basins["waist"][size.packed.shaft(node)])
    if section_areas(size.packed, node, [waist])[0] < 1.005 * problem.site.least_area:
        binding.append("least shaft")
    return SizedTank(
        volume_m3=size.dug_volume(),
        tank=size.design,
        highest_level_m=size.highest_level,
        lowest_level_m=size.lowest_level,
        stability_margin=stability(size.envelope.waterway, problem.plant.peak_flow).margin,
        lined_m2=size.lined_area,
        cost=size.cost(problem.task.settings),
        binding=tuple(binding),
        swept_m3=size.swept_volume(),
        unmet=tuple(unmet),
    )
