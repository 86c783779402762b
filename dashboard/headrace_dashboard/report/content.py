"""What a report says. It is gathered from the pages themselves, so the two cannot disagree."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from headrace import progress
from headrace.errors import InputError, MissingSectionError
from headrace.messages import Message
from headrace.project.model import Project
from headrace.project.tables import table_notes
from headrace.verdict.judgement import Judgement
from headrace_dashboard.components.view import Answer, Panel, Scene, scene_of
from headrace_dashboard.editing.session import Session
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.registry import PAGES
from headrace_dashboard.report.issue import Issue
from headrace_dashboard.report.plan import Planned, plan
from headrace_dashboard.units import System, Units

_WITHOUT_A_CHART = ("Alternatives", "Side by side")  # tabs that are worth printing even so


@dataclass(frozen=True, eq=False)
class Chapter:
    title: str
    path: str  # of its page
    answer: Answer
    tabs: Sequence[str]  # those that gave panels
    panels: Sequence[Panel]


@dataclass
class Report:
    """A chapter that was not chosen has no panels. Its answer and its warnings still count."""

    project: Project
    units: Units
    issue: Issue
    checks: Judgement | None = None
    chapters: list[Chapter] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def warn(self, title: str, error: InputError) -> None:
        if not isinstance(error, MissingSectionError):
            self.warnings.append(Message(f"Not computed ({title}): ", str(error)))


def _can_be_printed(panel: Panel) -> bool:
    """A Dash component needs a server, so a panel that holds nothing else is left out."""
    return panel.component is None or bool(panel.chart or panel.body)


def _chapter(report: Report, planned: Planned, scene: Scene) -> Chapter:
    page = PAGES[planned.path]
    answer = page.answer(scene)
    applying = page.tabs_for(scene)
    tabs: list[str] = []
    panels: list[Panel] = []
    for tab, section in planned.tabs.items():
        if section not in report.issue.sections or tab not in applying:
            continue
        try:
            found = page.tabs[tab](scene)
        except InputError as error:
            report.warn(tab, error)
            continue
        if any(panel.chart for panel in found) or tab in _WITHOUT_A_CHART:
            tabs.append(tab)
            panels += [panel for panel in found if _can_be_printed(panel)]
    return Chapter(planned.title, planned.path, answer, tabs, panels)


def gather(
    project: Project, system: System, issue: Issue | None = None, session: Session | None = None
) -> Report:
    """Every analysis that the project has the sections for. One that is refused becomes a warning.

    The session brings the designs that were compared, and the searches that were run.
    """
    session = (session or Session()).model_copy(update={"units": system, "printing": True, "hurried": False})
    report = Report(project, scene_of(project, session).units, issue or Issue())
    report.checks = analyses.attempt(analyses.checks, project)
    # These two hold no verdict and no warning of the design's, so unless chosen they are not even run.
    skipped = {"alternatives", "searches"} - set(report.issue.sections)
    chapters = [planned for planned in plan(project, session) if skipped.isdisjoint(planned.tabs.values())]
    for done, planned in enumerate(chapters):
        progress.report(f"Writing the report: {planned.title}", done, len(chapters))
        scene = scene_of(project, session.model_copy(update={"options": dict(planned.options)}))
        try:
            chapter = _chapter(report, planned, scene)
        except InputError as error:
            report.warn(planned.title, error)
            continue
        if chapter.panels or "searches" not in planned.tabs.values():
            report.chapters.append(chapter)
            report.warnings += chapter.answer.notes
    report.warnings += [f"{machine.name}: {machine.note}" for machine in project.machines if machine.note]
    report.warnings = [
        scene_of(project, session).reword(warning) for warning in dict.fromkeys(report.warnings)
    ]
    report.warnings += table_notes(project)
    return report
