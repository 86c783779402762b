"""Taking the conduits' best sizes, or another way to build one of them, into the design."""

import math
from collections.abc import Sequence
from dataclasses import replace

from headrace.edits.layouts import split_pipe
from headrace.edits.prices import entry_of
from headrace.plant.resolve import resolve
from headrace.project.file import from_data
from headrace.project.model import Project
from headrace.results import plain
from headrace.studies.economics.conduit import diameter_of
from headrace.studies.economics.costs import PlantCosts, with_area
from headrace.studies.economics.demands import confirmed_at, following_pipes
from headrace.studies.economics.resizing import resized, with_tanks_refitted
from headrace.studies.economics.study import CostStudy
from headrace.verdict.checks.check import Check
from headrace.verdict.judgement import judge

_FIGURES = 4


def _rounded_both_ways(size: float) -> list[float]:
    step = 10.0 ** (math.floor(math.log10(size)) + 1 - _FIGURES)
    return [step * math.floor(size / step), step * math.ceil(size / step)]


def _as_typed(project: Project, costs: PlantCosts, areas: Sequence[float], place: int) -> float:
    """A size to four figures, rounded the way that keeps its bounds and its thinner plates."""
    conduit, area = costs.conduits[place], areas[place]
    choices = _rounded_both_ways(area)
    if conduit.is_round:
        choices = [math.pi / 4 * bore**2 for bore in _rounded_both_ways(float(diameter_of(area)))]
    allowed = [choice for choice in choices if choice >= conduit.least_area] or choices[1:]

    def cost_with(choice: float) -> float:
        sizes = with_area(areas, place, choice)
        # The best size often lies at a step of the plates, and only its own envelope says on which side.
        at_a_step = conduit.name in following_pipes(costs) and not conduit.keeps_its_size
        exact = confirmed_at(project, costs, [float(size) for size in sizes]) if at_a_step else costs
        return float(exact.cost_per_kwh(sizes))

    return min(allowed, key=cost_with)


def with_sizes(project: Project, costs: PlantCosts, areas: Sequence[float]) -> Project:
    """The project with every sized conduit at its area."""
    rounded = list(areas)
    for place in range(len(areas)):
        rounded[place] = _as_typed(project, costs, rounded, place)
    return with_tanks_refitted(project, resized(project, costs.conduits, rounded))


def unmet_at_the_best_sizes(project: Project, study: CostStudy) -> tuple[Check, ...]:
    """The checks that the design fails once they are adopted. The cost of a kWh alone decides those sizes."""
    return tuple(judge(resolve(with_sizes(project, study.costs, study.best))).failures)


def with_size(project: Project, study: CostStudy, area: float) -> Project:
    """The project with its first conduit alone at an area."""
    place = study.first_place
    areas = [*study.best[:place], area, *study.best[place + 1 :]]
    after = resized(project, [study.costs.conduits[place]], [_as_typed(project, study.costs, areas, place)])
    return with_tanks_refitted(project, after)


def with_best_sizes(project: Project) -> Project:
    study = CostStudy.of(project)
    return with_sizes(project, study.costs, study.best)


def _index_of(project: Project, name: str) -> int:
    return [pipe.name for pipe in project.pipes].index(name)


def by_method(project: Project, name: str, method: int) -> Project:
    """A tunnel with the rates and friction of one of the project's methods."""
    data = plain(project)
    rates = dict(data["economics"]["methods"][method])
    del rates["name"]
    data["pipes"][_index_of(project, name)]["friction"] = {"manning_n": rates.pop("manning_n")}
    entry_of(data["economics"], name).update(rates)
    return from_data(data)


def with_barrels(project: Project, name: str, count: int) -> Project:
    """A conduit in another number of barrels, with the same area in all."""
    costs = CostStudy.of(project).costs
    conduit = costs.conduits[costs.place_of(name)]
    area = conduit.designed_area * conduit.barrels / count
    return resized(project, [replace(conduit, barrels=count)], [area])


def with_bores(project: Project, name: str, count: int) -> Project:
    """A pipe cut into equal lengths, each of which can then have its own bore."""
    index = _index_of(project, name)
    for done in range(count - 1):
        project = split_pipe(project, index + done, share=1 / (count - done))
    return project
