"""The chapters that a design can have, and the pages that they come from."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from headrace.plant.resolve import resolve
from headrace.project.model import Project
from headrace_dashboard.editing.session import Session
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.regulation.page import is_studied
from headrace_dashboard.report.issue import SECTIONS

_TABS_OF_JOBS = {
    "sizing": "Tank sizing",
    "heights": "Trade-offs",
    "joint": "Trade-offs",
    "monte carlo": "Sensitivity and risk",
}


class Planned(NamedTuple):
    """`tabs` gives each of the page's tabs with the section that it belongs to."""

    title: str
    path: str
    tabs: Mapping[str, str]
    options: Mapping[str, str] = {}


def _under(section: str, tabs: Sequence[str]) -> dict[str, str]:
    return dict.fromkeys(tabs, section)


def _tank_chapters(project: Project) -> Iterator[Planned]:
    plant = analyses.attempt(resolve, project)
    if plant is None or not project.tanks:
        return
    for index, (node, brief) in enumerate(plant.briefs.items()):
        suffix = f": {brief.title[0].lower()}{brief.title[1:]}" if len(project.tanks) > 1 else ""
        conditions = _under("conditions", ["Envelope", "Worst moment"])
        tank = {"Tank": "tank", "Capacity curve": "studies"}
        if brief.taper:
            tank["Choosing K"] = "studies"
        if index == 0:  # these are the plant's, and so come once
            conditions |= _under("studies", ["Load factor", "Drawdown", "Water load"])
            tank |= _under("tank", ["Siphon"]) | _under("studies", ["Stability", "Hand check"])
        yield Planned(f"Surge conditions{suffix}", "/conditions", conditions, {"tank": node})
        yield Planned(f"Tank geometry{suffix}", "/tank", tank, {"tank": node})


def _hammer_chapters(project: Project) -> Iterator[Planned]:
    names = [event.name for event in project.events]
    # Of the design events, the one with the highest head is shown; the envelope has the others.
    envelope = analyses.attempt(analyses.envelope, project)
    rise = envelope.pressure_rise() if envelope else None
    if rise and rise.case.solver == "elastic":
        names.append(rise.case.name)
    labels = {run.case.name: run.case.label for run in envelope.runs} if envelope else {}
    for name in dict.fromkeys(names):
        tabs = _under("hammer", ["In time", "Along the line", "Machine"])
        yield Planned(f"Water hammer: {labels.get(name, name)}", "/hammer", tabs, {"event": name})


def _search_chapters(project: Project, session: Session) -> Iterator[Planned]:
    """With the reader's own pickers, since a search is of what they were set to."""
    finished = [name for name, job in session.jobs.items() if job.finished]
    if tabs := [tab for job, tab in _TABS_OF_JOBS.items() if job in finished]:
        yield Planned("Searches", "/searches", _under("searches", tabs), session.options)
    if "closing" in finished and project.events:
        yield Planned("Search for a closing law", "/hammer", {"Closing time": "searches"}, session.options)
    if any(option.startswith("sweep ") for option in session.options):
        yield Planned("What if", "/whatif", {"Sweep": "searches"}, session.options)


def plan(project: Project, session: Session) -> Iterator[Planned]:
    yield Planned("Waterway", "/", _under("waterway", ["Waterway", "Envelope"]))
    yield from _tank_chapters(project)
    if project.economics:
        tabs = _under("economics", ["Best size", "Money and losses", "Alternatives", "Steel", "River"])
        yield Planned("Conduit economics", "/economics", tabs | {"Kelvin's rule": "studies"})
    yield from _hammer_chapters(project)
    if is_studied(project):
        tabs = _under("regulation", ["Closing time", "Load step"])
        yield Planned("Regulation", "/regulation", tabs | _under("studies", ["Margins", "Stable settings"]))
    if any(measurement.rows and not measurement.drives for measurement in project.measurements):
        yield Planned("Measurements", "/measurements", {"Record": "measurements"})
    if session.baseline or session.compared:
        yield Planned("Alternatives compared", "/compare", {"Side by side": "alternatives"})
    yield from _search_chapters(project, session)


def offered_sections(project: Project, session: Session) -> list[str]:
    """Those in which this design has something to say."""
    planned = {section for chapter in plan(project, session) for section in chapter.tabs.values()}
    return [section for section in SECTIONS if section in planned or section in ("inputs", "methods", "file")]
