"""The library's analyses, remembered by what each depends on, since tabs and headlines share them."""

import contextlib
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from headrace.errors import InputError
from headrace.memory import remembered
from headrace.plant.resolve import resolve
from headrace.plant.runs import Case, open_ended
from headrace.plant.waterway import Waterway
from headrace.project.model import Project
from headrace.project.studies import TaperRule
from headrace.solvers.rigid.result import SurgeResult
from headrace.solvers.rigid.simulate import remembered_surge
from headrace.studies.conditions.design import design_conditions
from headrace.studies.economics.optimum import size_conduit
from headrace.studies.measurements import overlay
from headrace.studies.measurements.overlay import Overlay
from headrace.studies.sizing import plain_shaft as shafts
from headrace.studies.sizing.plain_shaft import PlainShaft
from headrace.studies.taper.choose import TaperResult, taper_by_rule
from headrace.studies.taper.study import TaperStudy, TaperTask
from headrace.verdict.checks.design import Judgement, judge
from headrace.verdict.envelope.gather import plant_envelope
from headrace.verdict.envelope.model import Envelope
from headrace.verdict.regulation import Regulation
from headrace_dashboard.components.view import Scene

Result = TypeVar("Result")
Arguments = ParamSpec("Arguments")

conditions = remembered(design_conditions)
economics = remembered(size_conduit)
_study = remembered(TaperStudy)
_taper = remembered(taper_by_rule)


def surge(project: Project) -> SurgeResult:
    plant = resolve(project)
    plant.brief()  # asks for a tank before it asks for load cases
    return remembered_surge(plant.waterway, plant.cases())


@remembered
def _envelope(project: Project, with_events: bool) -> Envelope:
    return plant_envelope(resolve(project), with_events)


def envelope(project: Project) -> Envelope:
    return _envelope(project, True)


def events_can_wait(scene: Scene) -> bool:
    """While an input is being changed, slow events are left for when it stops."""
    station = scene.project.station
    return scene.session.hurried and bool(scene.project.events or (station and station.design_events))


def envelope_so_far(scene: Scene) -> Envelope:
    return _envelope(scene.project, not events_can_wait(scene))


@remembered
def checks(project: Project) -> Judgement:
    return judge(project, envelope(project))


@remembered
def regulation(project: Project) -> Regulation:
    return Regulation(resolve(project))


@remembered
def overlays(project: Project) -> dict[str, Overlay]:
    return overlay.overlays(resolve(project))


def plain_shaft(project: Project, node: str) -> PlainShaft | None:
    plant = resolve(project)
    return _plain_shaft(plant.waterway, open_ended(plant.cases()), node, plant.peak_flow, plant.needed_margin)


@remembered
def _plain_shaft(
    waterway: Waterway, cases: tuple[Case, ...], node: str, peak_flow: float, margin: float
) -> PlainShaft | None:
    return shafts.plain_shaft(
        waterway, cases, remembered_surge(waterway, cases).tanks[node], peak_flow, margin
    )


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
