"""Up to six designs side by side."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from string import ascii_uppercase

import htpy as h

from headrace.errors import InputError, refuse
from headrace.io.opening import loads
from headrace.plant.resolve import resolve
from headrace.project.file import LARGEST_FILE_BYTES
from headrace.project.model import Project
from headrace.results import plain
from headrace.studies.economics.result import EconomicsResult
from headrace.verdict.checks.check import Check
from headrace.verdict.tank_size import TankSize
from headrace_dashboard.components.checks import standing
from headrace_dashboard.components.described import differences
from headrace_dashboard.components.form import Form
from headrace_dashboard.components.view import Answer, Headline, Page, Panel, Scene, scene_of
from headrace_dashboard.components.widgets import button, buttons, file_button, remark, table, verdict
from headrace_dashboard.editing.draft import Draft, project_of
from headrace_dashboard.editing.session import MOST_COMPARED, Arguments, Session, by_name
from headrace_dashboard.figures.chart import DESIGN, MUTED, Chart, Line, colour
from headrace_dashboard.figures.economics import AREA, COST
from headrace_dashboard.figures.surge import LEVEL, TIME, run_line
from headrace_dashboard.figures.tank import RADIUS, TankDrawing
from headrace_dashboard.figures.waterway import ELEVATION
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.analyses import attempt
from headrace_dashboard.pages.overview.page import plant_headlines
from headrace_dashboard.pages.regulation.page import is_studied, regulation_headlines
from headrace_dashboard.pages.verdicts import shown_size
from headrace_dashboard.units import Units

_NEAR_BEST = 1.06  # of the least cost of a kWh; the rest of a cost curve is not drawn


@dataclass(frozen=True)
class Entry:
    letter: str
    role: str
    project: Project
    colour: str
    index: int | None = None  # among the session's compared designs

    @property
    def heading(self) -> h.Node:
        return [h.span(class_=f"swatch c{self.colour}")[self.letter], " ", self.role or self.project.name]


def entries(scene: Scene) -> list[Entry]:
    """The present design, the baseline, then those that were added."""
    session = scene.session
    found = [Entry("A", "This design", scene.project, DESIGN)]

    def add(draft: Draft, role: str, shade: str, index: int | None = None) -> None:
        with contextlib.suppress(InputError):
            found.append(Entry(ascii_uppercase[len(found)], role, project_of(draft), shade, index))

    if session.baseline:
        add(session.baseline, "Baseline", MUTED)
    for index, draft in enumerate(session.compared):
        add(draft, "", colour(index + 1), index)
    return found[:MOST_COMPARED]


def _design_count(session: Session) -> int:
    """The present design, any baseline, and those that were added."""
    return len(session.compared) + (2 if session.baseline else 1)


def add_compared(session: Session, project: Project) -> None:
    if _design_count(session) >= MOST_COMPARED:
        raise refuse("", f"The comparison holds {MOST_COMPARED} designs. Remove one first.")
    session.compared.append(plain(project))
    session.message = f"“{project.name}” has joined the comparison."


def compare_copy(session: Session, args: Arguments) -> None:
    add_compared(session, session.project())


def compare_file(session: Session, args: Arguments) -> None:
    assert session.upload is not None
    add_compared(session, loads(session.upload.content))


def drop_compared(session: Session, args: Arguments) -> None:
    del session.compared[args["index"]]


def edit_compared(session: Session, args: Arguments) -> None:
    """Swap a compared design with the present one."""
    present = plain(session.project())
    session.open(project_of(session.compared[args["index"]]))
    session.compared[args["index"]] = present


def pin(session: Session, args: Arguments) -> None:
    session.baseline = None if args.get("off") else plain(session.project())


def _passes(project: Project) -> bool:
    checks = attempt(analyses.checks, project)
    return checks is not None and checks.passed


def answer(scene: Scene) -> Answer:
    designs = entries(scene)
    if len(designs) == 1:
        return Answer(
            "There is one design so far. Keep a copy of it, or pin it as the baseline; then change something."
        )
    passing = [entry for entry in designs if _passes(entry.project)]
    volumes = {
        entry.letter: TankSize.of(resolve(entry.project), resolve(entry.project).brief().node).dug_volume()
        for entry in passing
        if entry.project.tanks
    }
    sentence = f"{len(passing)} of {len(designs)} designs pass their checks."
    if len({entry.project.limits for entry in designs}) > 1:
        sentence = f"{len(passing)} of {len(designs)} designs pass their own checks, but their limits differ."
    elif volumes:
        least = min(volumes, key=volumes.__getitem__)
        sentence += f" Of those, {least} has the smallest tank, {scene.show(volumes[least], 'm³')}."
    if _design_count(scene.session) > MOST_COMPARED:
        return Answer(sentence, notes=["Six designs are shown; unpin the baseline to see the last."])
    return Answer(sentence)


def _level_lines(entry: Entry, size: TankSize) -> list[Line]:
    envelope, node = size.envelope, size.node
    highest = run_line(entry.letter, envelope.run_to_draw(node, "highest"), envelope, node, entry.colour)
    lowest = run_line(
        f"{entry.letter}, lowest", envelope.run_to_draw(node, "lowest"), envelope, node, entry.colour, "dot"
    )
    return [replace(highest, ghost=False), replace(lowest, legend=False)]


def _cost_line(entry: Entry, economics: EconomicsResult) -> Line:
    areas, costs = economics.curve["area_m2"], economics.curve["cost_per_kwh"]
    near = costs < _NEAR_BEST * economics.cost_per_kwh
    return Line(entry.letter, areas[near], costs[near], entry.colour)


def _charts(designs: list[Entry]) -> Iterator[tuple[str, Chart]]:
    levels, walls, costs = list[Line](), list[Line](), list[Line]()
    own_prices = designs[0].project.economics
    for entry in designs:
        if size := attempt(shown_size, Scene(entry.project, Units())):
            levels += _level_lines(entry, size)
            walls.append(replace(TankDrawing(size).walls(entry.letter, entry.colour), ghost=False))
        economics = attempt(analyses.economics, entry.project)
        if economics and (own_prices is None or economics.currency == own_prices.currency):
            costs.append(_cost_line(entry, economics))
    charts = {
        "Highest case, and lowest (dotted)": Chart(TIME, LEVEL, levels),
        "Tanks": Chart(RADIUS, ELEVATION, walls, to_scale=True),
        "Cost of a kWh": Chart(AREA, COST, costs),
    }
    return ((title, chart) for title, chart in charts.items() if chart.lines)


def _headlines(scene: Scene) -> list[Headline]:
    regulation = attempt(regulation_headlines, scene) if is_studied(scene.project) else None
    return [*plant_headlines(scene), *(regulation or [])]


def _results(scene: Scene, designs: list[Entry]) -> h.Element:
    scenes = [scene_of(entry.project, scene.session) for entry in designs]  # each has its own currency
    each = [{line.label: own.show(line.value, line.unit) for line in _headlines(own)} for own in scenes]
    labels = dict.fromkeys(label for lines in each for label in lines)
    rows = [[label, *(lines.get(label, "–") for lines in each)] for label in labels]
    return table(["Result", *(entry.heading for entry in designs)], rows, numeric=range(1, 7))


def _check_cell(scene: Scene, check: Check | None) -> h.Node:
    if check is None:
        return "–"
    margin = None if check.margin is None else scene.show(check.margin, check.unit, signed=True)
    return [verdict(standing(check)), " ", margin]


def _checks(scene: Scene, designs: list[Entry]) -> h.Element:
    results = [attempt(analyses.checks, entry.project) for entry in designs]
    each = [{check.name: check for check in result.checks} if result else {} for result in results]
    verdicts = [verdict(result.verdict if result else "incomplete") for result in results]
    rows: list[list[h.Node]] = [[h.strong["The whole design"], *verdicts]]
    for name in dict.fromkeys(name for checks in each for name in checks):
        rows.append([name, *(_check_cell(scene, checks.get(name)) for checks in each)])
    return table(["Check and margin", *(entry.heading for entry in designs)], rows)


def side_by_side(scene: Scene) -> list[Panel]:
    designs = entries(scene)
    charts = list(_charts(designs))
    return [
        *(Panel(title, chart, width=12 // len(charts), short=True) for title, chart in charts),
        Panel("Results", body=_results(scene, designs)),
        Panel(
            "Inputs that differ",
            body=differences([e.heading for e in designs], [e.project for e in designs], scene.units),
        ),
        Panel("Checks", body=_checks(scene, designs)),
    ]


def sidebar(form: Form, scene: Scene) -> h.Node:
    def tools(entry: Entry) -> h.Node:
        if entry.index is None:
            return h.p(".help")[entry.project.name]
        name = f"design {entry.letter}"
        return buttons(
            button("Edit", "edit_compared", "quiet", f"Edit {name}", index=entry.index),
            button("Remove", "drop_compared", "quiet danger", f"Remove {name}", index=entry.index),
        )

    return [
        [h.div(".field")[h.span(".name")[entry.heading], tools(entry)] for entry in entries(scene)],
        h.hr,
        buttons(
            button("Keep a copy of this design", "compare_copy", "primary"),
            file_button("Add a project file…", "compare_file", largest=LARGEST_FILE_BYTES),
        ),
        remark("Saved designs can be added from ", h.a(href="/designs")["Designs"], "."),
    ]


PAGE = Page(
    "/compare",
    "Compare",
    answer,
    {"Side by side": side_by_side},
    sidebar,
    judged=False,
    actions=by_name(compare_copy, compare_file, drop_compared, edit_compared, pin),
)
