"""A session in, a screen out: the markup of each region, and the figures."""

import contextlib
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NotRequired, TypedDict

import htpy as h
from dash.development.base_component import Component

from headrace.errors import Fault, InputError, MissingSectionError
from headrace.examples import example
from headrace.plant.agreement import derived_values, disagreements
from headrace.project.model import Project
from headrace.project.tables import table_notes
from headrace_dashboard.components import summary
from headrace_dashboard.components.checks import judged_sentence
from headrace_dashboard.components.finder import find_box, found_inputs
from headrace_dashboard.components.form import Form
from headrace_dashboard.components.view import Answer, Page, Panel, Scene, scene_of
from headrace_dashboard.editing.draft import Draft, project_of
from headrace_dashboard.editing.session import Session
from headrace_dashboard.figures.chart import MUTED, Chart
from headrace_dashboard.figures.plot import figure
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.registry import PAGES
from headrace_dashboard.web import shell

SLOTS = 6
_PRESENTING_SCALE = 1.4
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
    click: dict[str, Any] | None  # the action for a click on its plot
    component: NotRequired[Component]


@dataclass
class Screen:
    regions: dict[str, str] = field(default_factory=dict)  # markup by element id
    slots: list[Slot] = field(default_factory=list)
    figures: list[dict[str, Any] | None] = field(default_factory=list)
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
    page, results = page_of(session), _without_results(scene_of(project, session))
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


def shown_results(session: Session) -> tuple[Results, Sequence[Fault], bool]:
    """The design's results, or while it has faults the last good one's; the faults; and whether it is stale."""
    results = None
    try:
        results = results_of(project_of(session.design), session)
        if results.answer or isinstance(results.error, MissingSectionError):
            return results, results.error.faults if results.error else (), False
        faults = results.error.faults if results.error else ()
    except InputError as error:
        faults = error.faults
    last = _results_of_draft(session.good, session)
    if last and last.answer:
        return last, faults, True
    scene = results.scene if results else last.scene if last else scene_of(example(), session)
    return replace(_without_results(scene), error=InputError(faults)), faults, False


def with_ghosts(chart: Chart, index: int, baseline: Results | None) -> Chart:
    """The chart with the baseline's own lines in grey."""
    before = baseline.panels[index].chart if baseline and index < len(baseline.panels) else None
    if before is None or (before.x.title, before.y.title) != (chart.x.title, chart.y.title):
        return chart
    own = [line for line in before.lines if line.ghost]
    ghosts = [
        replace(line, name="Baseline", colour=MUTED, style="dot", legend=not n) for n, line in enumerate(own)
    ]
    is_opaque = any(line.style == "void" for line in chart.lines)
    return replace(chart, lines=[*chart.lines, *ghosts] if is_opaque else [*ghosts, *chart.lines])


def markup(node: h.Node) -> str:
    return str(h.fragment[node])


def _sentence(answer: Answer, scene: Scene) -> h.Element:
    if not page_of(scene.session).judged:
        return h.p(".sentence")[answer.sentence]
    found = None if analyses.events_can_wait(scene) else analyses.checks(scene.project)
    return judged_sentence(answer.sentence, found)


def _summary(results: Results, faults: Sequence[Fault], stale: bool, baseline: Results | None) -> h.Node:
    if (answer := results.answer) is None:
        assert results.error is not None
        return shell.explain(results.error, results.scene.session)
    first = (
        shell.fault_list(faults, results.scene.session, stale) if stale else _sentence(answer, results.scene)
    )
    return [
        first,
        summary.headlines(
            answer,
            results.scene.units,
            baseline.answer if baseline else None,
            page_of(results.scene.session).path,
        ),
        summary.notes([*map(results.scene.units.reword, answer.notes), *table_notes(results.scene.project)]),
    ]


def _plot_size(panel: Panel, session: Session) -> tuple[int, int]:
    """About the least area that a plot gets, in pixels, as assets/layout.css lays it out."""
    window = min(session.window_px, 1440)
    twelfths = 12 if window <= 1000 else panel.width if window > 1330 or panel.width == 12 else 6
    return max((window - 360) * twelfths // 12 - 200, 170), 230 if panel.short else 430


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
    own = found_inputs(form, sought) if sought.strip() else page.form(form, scene)
    return [page.judged and find_box(sought), h.div(data_key=page.path + "?" * bool(sought.strip()))[own]]


def draw(session: Session) -> Screen:
    page, (results, faults, stale) = page_of(session), shown_results(session)
    scene, tab = results.scene, results.tab
    baseline = (
        _results_of_draft(session.baseline, session) if page.judged and page.path != "/whatif" else None
    )
    form = Form(
        session.design,
        scene.units,
        () if isinstance(results.error, MissingSectionError) and not stale else faults,
    )
    with contextlib.suppress(InputError):
        form.blanks = derived_values(scene.plant)
        form.disagreements = () if stale else disagreements(scene.project, scene.plant)
    panels = results.panels
    if results.answer and results.error:
        panels = [Panel(tab, body=shell.explain(results.error, results.scene.session))]
    regions = {
        "header": shell.header(session, scene.project.name),
        "welcome": session.welcome and shell.welcome(),
        "form": None if session.presenting else _inputs(page, form, scene),
        "summary": _summary(results, faults, stale, baseline),
        "tabs": [
            shell.tab_bar(page.path, results.tabs, tab),
            (page.judged or page.path == "/compare") and shell.tab_tools(session, tab),
        ],
        "editor": not session.presenting
        and page.editor
        and h.div(data_key=page.path)[page.editor(form, scene)],
    }
    screen = Screen(
        view=f"{page.path} {tab}",
        title=f"{page.title} · {scene.project.name}",
        stale=stale,
        unfinished=analyses.events_can_wait(scene),
        good=not stale and results.answer is not None,
    )
    type_scale = _PRESENTING_SCALE if session.presenting else 1.0
    for index, panel in enumerate(panels):
        regions |= {f"head-{index}": shell.panel_head(panel, index), f"body-{index}": panel.body}
        chart = panel.chart and with_ghosts(panel.chart, index, baseline)
        screen.slots.append(_slot(panel))
        revision = f"{page.path} {tab} {index} {session.units} {zlib.crc32(scene.project.name.encode())}"
        size = _plot_size(panel, session)
        screen.figures.append(
            figure(chart, scene.units, session.theme, revision, size, type_scale) if chart else None
        )
    screen.regions = {name: markup(node) for name, node in regions.items()}
    return screen
