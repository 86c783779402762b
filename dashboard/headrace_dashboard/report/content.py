"""What a report says. It is gathered from the pages themselves, so the two cannot disagree."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from headrace import progress
from headrace.checks.design import Judgement
from headrace.errors import InputError, MissingSectionError
from headrace.plant.resolve import resolve
from headrace.project.model import Project
from headrace.project.tables import table_notes
from headrace_dashboard.components.view import Answer, Page, Panel, scene_of
from headrace_dashboard.editing.session import Session
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.registry import PAGES
from headrace_dashboard.pages.regulation.page import is_studied
from headrace_dashboard.units import System, Units


@dataclass(frozen=True)
class Chapter:
    title: str
    answer: Answer
    panels: Sequence[Panel]


@dataclass
class Report:
    project: Project
    units: Units
    checks: Judgement | None = None
    chapters: list[Chapter] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def _plan(project: Project) -> Iterator[tuple[str, Page, dict[str, str], list[str]]]:
    """Each chapter: its title, its page, that page's options, and its tabs."""
    yield "Waterway", PAGES["/"], {}, ["Waterway", "Envelope"]
    plant = analyses.attempt(resolve, project)
    for index, (node, brief) in enumerate(plant.briefs.items() if plant and project.tanks else ()):
        suffix = f": {brief.title[0].lower()}{brief.title[1:]}" if len(project.tanks) > 1 else ""
        first = index == 0
        yield (
            f"Surge conditions{suffix}",
            PAGES["/conditions"],
            {"tank": node},
            ["Envelope", "Worst moment", *["Load factor", "Drawdown", "Water load"] * first],
        )
        yield (
            f"Tank geometry{suffix}",
            PAGES["/tank"],
            {"tank": node},
            ["Tank", "Stability", "Choosing K", "Hand check", "Siphon"] if first else ["Tank", "Choosing K"],
        )
    yield (
        "Conduit economics",
        PAGES["/economics"],
        {},
        ["Best size", "Money and losses", "Alternatives", "Steel", "Kelvin's rule", "River"],
    )
    if any(measurement.rows and not measurement.drives for measurement in project.measurements):
        yield "Measurements", PAGES["/measurements"], {}, ["Record"]
    if is_studied(project):
        yield (
            "Regulation",
            PAGES["/regulation"],
            {},
            ["Closing time", "Load step", "Margins", "Stable settings"],
        )
    names = [event.name for event in project.events]
    # Of the design events, the one with the highest head is shown; the envelope has the others.
    rise = plant and analyses.envelope(project).pressure_rise()
    for name in dict.fromkeys([*names, rise.run.name] if rise and rise.run.kind == "event" else names):
        yield (
            f"Water hammer: {name}",
            PAGES["/hammer"],
            {"event": name},
            ["In time", "Along the line", "Machine"],
        )


def gather(project: Project, system: System) -> Report:
    """Every analysis that the project has the sections for. One that is refused becomes a warning."""
    report = Report(project, scene_of(project, Session(units=system)).units)

    def warn(title: str, error: InputError) -> None:
        if not isinstance(error, MissingSectionError):
            report.warnings.append(f"Not computed ({title}): {error}")

    report.checks = analyses.attempt(analyses.checks, project)
    plan = list(_plan(project))
    for done, (title, page, options, tabs) in enumerate(plan):
        progress.report(f"Writing the report: {title}", done, len(plan))
        scene, panels = (
            scene_of(project, Session(units=system, options=options, printing=True)),
            list[Panel](),
        )
        try:
            report.chapters.append(Chapter(title, page.answer(scene), panels))
        except InputError as error:
            warn(title, error)
            continue
        report.warnings += report.chapters[-1].answer.notes
        for tab in tabs:
            try:
                found = page.tabs[tab](scene)
                panels += found if any(panel.chart for panel in found) or tab == "Alternatives" else []
            except InputError as error:
                warn(tab, error)
    report.warnings += [f"{machine.name}: {machine.note}" for machine in project.machines if machine.note]
    report.warnings = [report.units.reword(warning) for warning in dict.fromkeys(report.warnings)]
    report.warnings += table_notes(project)
    return report
