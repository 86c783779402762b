"""The library's analyses as the pages ask for them. Tabs and headlines share them, so they are remembered."""

import contextlib
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from headrace.edits import adopting
from headrace.errors import InputError
from headrace.memory import remembered
from headrace.plant.model import Plant
from headrace.plant.resolve import resolve
from headrace.project.model import Project
from headrace.project.studies import Taper, TaperRule
from headrace.studies.conditions.design import design_conditions
from headrace.studies.economics.optimum import size_conduit
from headrace.studies.measurements import overlay
from headrace.studies.measurements.overlay import Overlay
from headrace.studies.regulation.window import closing_window
from headrace.studies.review import review
from headrace.studies.taper.choose import TaperResult, taper_by_rule
from headrace.studies.taper.study import TaperStudy
from headrace.verdict.checks.check import Check
from headrace.verdict.envelope.model import Envelope, plant_envelope
from headrace.verdict.judgement import Judgement
from headrace.verdict.regulation import Regulation
from headrace_dashboard.components.view import Scene

Result = TypeVar("Result")
Arguments = ParamSpec("Arguments")

conditions = remembered(design_conditions)
economics = remembered(size_conduit)
window = remembered(closing_window)
_taper = remembered(taper_by_rule)


@remembered
def unmet_at_the_best_sizes(project: Project) -> tuple[Check, ...]:
    return adopting.unmet_at_the_best_sizes(project, economics(project).study)


def envelope(project: Project) -> Envelope:
    return plant_envelope(resolve(project))


def events_can_wait(scene: Scene) -> bool:
    """While an input is being changed, the slow load cases are left for when it stops."""
    station = scene.project.station
    return scene.session.hurried and bool(scene.project.events or (station and station.design_events))


def plant_so_far(scene: Scene) -> Plant:
    return scene.plant.without_waves() if events_can_wait(scene) else scene.plant


def envelope_so_far(scene: Scene) -> Envelope:
    return plant_envelope(plant_so_far(scene))


def checks(project: Project) -> Judgement:
    return review(resolve(project))


@remembered
def regulation(project: Project) -> Regulation:
    return Regulation(resolve(project))


@remembered
def overlays(project: Project) -> dict[str, Overlay]:
    return overlay.overlays(resolve(project))


def taper_settings(plant: Plant, node: str) -> Taper:
    """A tank with no taper study is compared by the usual rule."""
    return plant.brief(node).taper or Taper()


@remembered
def taper_study(plant: Plant, node: str) -> TaperStudy:
    return TaperStudy.of(plant, node, taper_settings(plant, node))


def taper(plant: Plant, node: str, rule: TaperRule | None = None) -> TaperResult:
    return _taper(plant, taper_study(plant, node), rule or taper_settings(plant, node).rule)


def attempt(
    analysis: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
) -> Result | None:
    """A result that a page can do without."""
    with contextlib.suppress(InputError):
        return analysis(*args, **kwargs)
    return None
