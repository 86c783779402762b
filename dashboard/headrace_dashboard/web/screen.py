"""A session in, a screen out: the markup of each region, and the figures."""

import contextlib
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, NotRequired, TypedDict

import htpy as h
from dash.development.base_component import Component

from headrace.errors import Fault, InputError, MissingSectionError
from headrace.examples import example
from headrace.plant.agreement import derived_values, disagreements
from headrace.project.model import Project
from headrace.project.placeholders import standing_placeholders
from headrace.project.tables import table_notes
from headrace_dashboard.components import summary
from headrace_dashboard.components.checks import judged_sentence
from headrace_dashboard.components.finder import find_box, found_inputs
from headrace_dashboard.components.form import Form
from headrace_dashboard.components.view import Answer, Page, Panel, Scene, scene_of
from headrace_dashboard.editing.draft import Draft, project_of
from headrace_dashboard.editing.session import Arguments, Session
from headrace_dashboard.figures.chart import MUTED, Chart
from headrace_dashboard.figures.plot import PlotlyJson, figure
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.registry import PAGES
from headrace_dashboard.web import shell

SLOTS = 6
_PRESENTING_SCALE = 1.4
_USUAL_WINDOW_PX = 1440
_TWO_COLUMNS_PX = 1330  # and narrower windows
_ONE_COLUMN_PX = 1000
_SIDEBAR_PX = 360
_PLOT_MARGINS_PX = 200
_NARROWEST_PLOT_PX = 170
_NOT_FOUND = Page(
    "",
    "Not found",
    lambda scene: Answer("There is no page at this address. Choose one above."),
    {"": lambda scene: []},
    judged=False,
)


@dataclass
class Results:
    """A page's results for one project. An error in the answer leaves none; one in the tab leaves the answer."""

    scene: Scene
    tabs: Sequence[str] = ()  # those that apply
    tab: str = ""
    answer: Answer | None = None
    panels: Sequence[Panel] = ()
    error: InputError | None = None


class Slot(TypedDict):
    """A panel's place on the screen, as assets/painting.js takes it."""

    classes: str
    click: Arguments | None  # the action for a click on its plot
    component: NotRequired[Component]


@dataclass
class Screen:
    regions: dict[str, str] = field(default_factory=dict)  # markup by element id
    slots: list[Slot] = field(default_factory=list)
    figures: list[PlotlyJson | None] = field(default_factory=list)
    view: str = ""  # the page and its tab
    title: str = ""
    stale: bool = False
    unfinished: bool = False  # whether the events were left for later
    good: bool = False  # whether the design as typed gave these results


def page_of(session: Session) -> Page:
    return PAGES.get(session.path, _NOT_FOUND)


def _without_results(scene: Scene) -> Results:
    page = page_of(scene.session)
    tabs = page.tabs_for(scene)
    return Results(scene, tabs, scene.chosen(f"tab:{page.path}", tabs))


def results_of(project: Project, session: Session) -> Results:
    page = page_of(session)
    results = _without_results(scene_of(project, session))
    try:
        results.answer = page.answer(results.scene)
    except InputError as error:
        results.error = error
    try:
        results.panels = () if session.summary_only else page.tabs[results.tab](results.scene)
    except InputError as error:
        results.error = results.error or error
    return results


def _results_of_draft(draft: Draft | None, session: Session) -> Results | None:
    with contextlib.suppress(InputError):
        return results_of(project_of(draft), session) if draft else None
    return None


class Shown(NamedTuple):
    results: Results
    faults: Sequence[Fault]  # of the design as typed
    stale: bool  # whether the results are an earlier design's


def shown_results(session: Session) -> Shown:
    """The design's results, or while it has faults the last good one's."""
    results = None
    faults: Sequence[Fault]
    try:
        results = results_of(project_of(session.design), session)
    except InputError as error:
        faults = error.faults
    else:
        faults = results.error.faults if results.error else ()
        if results.answer or isinstance(results.error, MissingSectionError):
            return Shown(results, faults, stale=False)
    last = _results_of_draft(session.good, session)
    if last and last.answer:
        return Shown(last, faults, stale=True)
    # There is nothing to show, but the form still needs a scene.
    nearest = results or last
    scene = nearest.scene if nearest else scene_of(example(), session)
    return Shown(replace(_without_results(scene), error=InputError(faults)), faults, stale=False)


def with_ghosts(chart: Chart, index: int, baseline: Results | None) -> Chart:
    """The chart with the baseline's own lines in grey."""
    before = baseline.panels[index].chart if baseline and index < len(baseline.panels) else None
    if before is None or (before.x.title, before.y.title) != (chart.x.title, chart.y.title):
        return chart
    own = [line for line in before.lines if line.ghost]
    ghosts = [
        replace(line, name="Baseline", colour=MUTED, style="dot", legend=number == 0)
        for number, line in enumerate(own)
    ]
    is_opaque = any(line.style == "void" for line in chart.lines)
    return replace(chart, lines=[*chart.lines, *ghosts] if is_opaque else [*ghosts, *chart.lines])


def markup(node: h.Node) -> str:
    return str(h.fragment[node])


def _sentence(answer: Answer, scene: Scene) -> h.Node:
    if not page_of(scene.session).judged:
        return h.p(".sentence")[answer.sentence]
    found = None if analyses.events_can_wait(scene) else analyses.checks(scene.project)
    return judged_sentence(answer.sentence, found, scene)


def _summary(shown: Shown, baseline: Results | None) -> h.Node:
    scene, answer = shown.results.scene, shown.results.answer
    if answer is None:
        assert shown.results.error is not None
        return shell.explain(shown.results.error, scene.session)
    first = (
        shell.fault_list(shown.faults, scene.session, stale=True) if shown.stale else _sentence(answer, scene)
    )
    baseline_answer = baseline.answer if baseline else None
    return [
        first,
        summary.headlines(answer, scene.units, baseline_answer, page_of(scene.session).path),
        summary.notes([*map(scene.reword, answer.notes), *table_notes(scene.project)]),
    ]


def _plot_size(panel: Panel, session: Session) -> tuple[int, int]:
    """About the least area that a plot gets, in pixels, as assets/layout.css lays it out."""
    window = min(session.window_px, _USUAL_WINDOW_PX)
    if window <= _ONE_COLUMN_PX or panel.width == 12:
        twelfths = 12
    elif window <= _TWO_COLUMNS_PX:
        twelfths = 6
    else:
        twelfths = panel.width
    width = (window - _SIDEBAR_PX) * twelfths // 12 - _PLOT_MARGINS_PX
    height = 230 if panel.short else 430
    return max(width, _NARROWEST_PLOT_PX), height


def _slot(panel: Panel) -> Slot:
    slot = Slot(classes=f"slot w{panel.width}", click=None)
    if panel.short:
        slot["classes"] += " short"
    if panel.chart:
        slot["classes"] += " charted"
        slot["click"] = panel.chart.click
    if panel.component is not None:
        slot["component"] = panel.component
    return slot


def _inputs(page: Page, form: Form, scene: Scene) -> h.Node:
    """The page's own, or while the reader seeks one, all that match."""
    if page.form is None:
        return None
    sought = scene.session.options.get("find", "") if page.judged else ""
    if sought.strip():
        inputs = h.div(data_key=f"{page.path}?")[found_inputs(form, sought)]
    else:
        inputs = h.div(data_key=page.path)[page.form(form, scene)]
    return [page.judged and find_box(sought), inputs]


def _form(session: Session, shown: Shown) -> Form:
    scene = shown.results.scene
    form = Form(session.design, scene.units)
    # A missing section is offered, not marked as a fault.
    if shown.stale or not isinstance(shown.results.error, MissingSectionError):
        form.faults = shown.faults
    with contextlib.suppress(InputError):
        form.blanks = derived_values(scene.plant)
        if not shown.stale:
            form.disagreements = disagreements(scene.plant)
            form.placeholders = standing_placeholders(scene.project)
    return form


def _regions(session: Session, shown: Shown, baseline: Results | None) -> dict[str, h.Node]:
    """All but the panels, by element id."""
    page = page_of(session)
    results = shown.results
    scene = results.scene
    form = _form(session, shown)
    has_tools = page.judged or page.path == "/compare"
    regions: dict[str, h.Node] = {
        "header": shell.header(session, scene.project.name),
        "welcome": session.welcome and shell.welcome(),
        "form": None if session.presenting else _inputs(page, form, scene),
        "summary": _summary(shown, baseline),
        "tabs": [
            shell.tab_bar(page.path, results.tabs, results.tab),
            has_tools and shell.tab_tools(session, results.tab),
        ],
        "editor": None,
    }
    if page.editor and not session.presenting:
        regions["editor"] = h.div(data_key=page.path)[page.editor(form, scene)]
    return regions


def _figure(panel: Panel, index: int, view: str, scene: Scene, baseline: Results | None) -> PlotlyJson | None:
    if panel.chart is None:
        return None
    session = scene.session
    chart = with_ghosts(panel.chart, index, baseline)
    # Plotly keeps the reader's zoom for as long as this stays the same.
    revision = f"{view} {index} {session.units} {zlib.crc32(scene.project.name.encode())}"
    type_scale = _PRESENTING_SCALE if session.presenting else 1.0
    return figure(chart, scene.units, session.theme, revision, _plot_size(panel, session), type_scale)


def draw(session: Session) -> Screen:
    page = page_of(session)
    shown = shown_results(session)
    results = shown.results
    scene = results.scene
    baseline = None
    if page.judged and page.path != "/whatif":
        baseline = _results_of_draft(session.baseline, session)
    panels = results.panels
    if results.answer and results.error:  # only the tab has failed
        panels = [Panel(results.tab, body=shell.explain(results.error, session))]
    regions = _regions(session, shown, baseline)
    screen = Screen(
        view=f"{page.path} {results.tab}",
        title=f"{page.title} · {scene.project.name}",
        stale=shown.stale,
        unfinished=analyses.events_can_wait(scene),
        good=not shown.stale and results.answer is not None,
    )
    for index, panel in enumerate(panels):
        regions[f"head-{index}"] = shell.panel_head(panel, index)
        regions[f"body-{index}"] = panel.body
        screen.slots.append(_slot(panel))
        screen.figures.append(_figure(panel, index, screen.view, scene, baseline))
    screen.regions = {name: markup(node) for name, node in regions.items()}
    return screen
