"""The library's analyses, remembered by what each depends on, since tabs and headlines share them."""

import contextlib
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import ParamSpec, TypeVar

from headrace.checks.check import Check, Verdict
from headrace.checks.design import ChecksResult, agreement_checks, gathered
from headrace.checks.hammer import hammer_checks
from headrace.checks.surge import surge_checks
from headrace.conditions.design import design_conditions
from headrace.economics.optimum import size_conduit
from headrace.errors import InputError, MissingSectionError
from headrace.hammer.result import EventResult
from headrace.hammer.simulate import remembered_event
from headrace.plant.resolve import resolve
from headrace.project.model import Project
from headrace.project.studies import TaperRule
from headrace.surge.result import SurgeResult
from headrace.surge.simulate import remembered_surge
from headrace.taper.choose import TaperResult, taper_by_rule
from headrace.taper.study import TaperStudy, TaperTask

Result = TypeVar("Result")
Arguments = ParamSpec("Arguments")
_recent = lru_cache(maxsize=16)

conditions = _recent(design_conditions)
economics = _recent(size_conduit)
_study = _recent(TaperStudy)
_taper = _recent(taper_by_rule)


def surge(project: Project) -> SurgeResult:
    plant = resolve(project)
    plant.brief()  # asks for a tank before it asks for load cases
    return remembered_surge(plant.waterway, plant.cases())


def hammer(project: Project) -> dict[str, EventResult]:
    plant = resolve(project)
    return {event.name: remembered_event(plant.waterway, event) for event in plant.events}


@_recent
def tank_checks(project: Project) -> tuple[Check, ...]:
    return tuple(surge_checks(resolve(project)))


def checks(project: Project) -> ChecksResult:
    """As `check_design`, but an analysis that is refused fails a check, and hides none of the others."""
    parts: dict[str, Callable[[], Iterable[Check]]] = {
        "The surge can be simulated": lambda: tank_checks(project),
        "Water hammer can be simulated": lambda: hammer_checks(resolve(project), hammer(project)),
        "The plant has a steady state": lambda: agreement_checks(project),
    }
    found: list[Check] = []
    for name, part in parts.items():
        try:
            found += part()
        except InputError as error:
            verdict: Verdict = "not run" if isinstance(error, MissingSectionError) else "fail"
            found.append(Check(name, verdict, note=str(error.faults[0])))
    return gathered(found)


def taper_study(project: Project, node: str | None) -> TaperStudy:
    return _study(TaperTask.of(resolve(project), node))


def taper(project: Project, node: str | None, rule: TaperRule | None = None) -> TaperResult:
    study = taper_study(project, node)
    return _taper(study, rule or study.settings.rule)


def attempt(
    analysis: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
) -> Result | None:
    """A result that a page can do without."""
    with contextlib.suppress(InputError):
        return analysis(*args, **kwargs)
    return None
