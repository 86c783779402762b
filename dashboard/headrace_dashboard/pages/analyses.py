"""The library's analyses, remembered for the last few projects, since tabs and headlines share them."""

import contextlib
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import TypeVar

from headrace.checks.check import Check, Verdict
from headrace.checks.design import ChecksResult, gathered
from headrace.checks.hammer import hammer_checks
from headrace.checks.surge import surge_checks
from headrace.conditions.design import design_conditions
from headrace.economics.optimum import size_conduit
from headrace.errors import InputError, MissingSectionError
from headrace.hammer.result import EventResult
from headrace.hammer.simulate import simulate_event
from headrace.project.model import Project
from headrace.project.studies import TaperRule
from headrace.project.tank import TaperedShape
from headrace.surge.simulate import simulate_surge
from headrace.taper.choose import TaperResult, taper_by_rule
from headrace.taper.study import TaperStudy

Result = TypeVar("Result")
_recent = lru_cache(maxsize=16)

conditions = _recent(design_conditions)
surge = _recent(simulate_surge)
economics = _recent(size_conduit)
event = _recent(simulate_event)
_study = _recent(TaperStudy)
_taper = _recent(taper_by_rule)


@_recent
def _without_flares(project: Project) -> Project:
    """A taper study does not depend on the tank's own K1 and K2, so dragging those costs it nothing."""
    changes: dict[str, object] = {}
    node, tank = next(iter(project.tanks.items()), ("tank", None))
    if tank and isinstance(tank.shape, TaperedShape):
        shape = tank.shape.model_copy(update={"k1_per_m": 0.0, "k2_per_m": 0.0})
        changes[node] = tank.model_copy(update={"shape": shape})
    return project.model_copy(update=changes)


def hammer(project: Project) -> dict[str, EventResult]:
    return {each.name: event(project, each) for each in project.events}


@_recent
def tank_checks(project: Project) -> tuple[Check, ...]:
    return tuple(surge_checks(project, surge))


def checks(project: Project) -> ChecksResult:
    """As `check_design`, but an analysis that is refused fails a check, and hides none of the others."""
    parts: dict[str, Callable[[], Iterable[Check]]] = {
        "The surge can be simulated": lambda: tank_checks(project),
        "Water hammer can be simulated": lambda: hammer_checks(project, hammer(project)),
    }
    found: list[Check] = []
    for name, part in parts.items():
        try:
            found += part()
        except InputError as error:
            verdict: Verdict = "not run" if isinstance(error, MissingSectionError) else "fail"
            found.append(Check(name, verdict, note=str(error.faults[0])))
    return gathered(found)


def taper_study(project: Project) -> TaperStudy:
    return _study(_without_flares(project))


def taper(project: Project, rule: TaperRule | None = None) -> TaperResult:
    study = taper_study(project)
    return _taper(study, rule or study.settings.rule)


def attempt(analysis: Callable[[Project], Result], project: Project) -> Result | None:
    """A result that a page can do without."""
    with contextlib.suppress(InputError):
        return analysis(project)
    return None
