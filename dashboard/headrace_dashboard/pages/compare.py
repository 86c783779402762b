"""Up to six designs side by side."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import htpy as h

from headrace.errors import InputError, refuse
from headrace.opening import loads
from headrace.plant.resolve import resolve
from headrace.project.file import LARGEST_FILE_BYTES
from headrace.project.model import Project
from headrace.results import plain
from headrace_dashboard.components.checks import standing
from headrace_dashboard.components.described import differences
from headrace_dashboard.components.form import Form
from headrace_dashboard.components.view import Answer, Headline, Page, Panel, Scene, scene_of
from headrace_dashboard.components.widgets import button, buttons, file_button, remark, table, verdict
from headrace_dashboard.editing.draft import project_of
from headrace_dashboard.editing.session import MOST_COMPARED, Session
from headrace_dashboard.figures.chart import DESIGN, MUTED, Chart, Line, colour
from headrace_dashboard.figures.economics import AREA, COST
from headrace_dashboard.figures.surge import LEVEL, TIME, level_line
from headrace_dashboard.figures.tank import RADIUS, TankDrawing
from headrace_dashboard.figures.waterway import ELEVATION
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.analyses import attempt
from headrace_dashboard.pages.overview.page import plant_headlines
from headrace_dashboard.pages.regulation.page import is_studied, regulation_headlines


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
    session, found = scene.session, [Entry("A", "This design", scene.project, DESIGN)]
    drafts = [("Baseline", session.baseline, MUTED, None)] if session.baseline else []
    for role, draft, shade, index in [
        *drafts,
        *(("", d, colour(i + 1), i) for i, d in enumerate(session.compared)),
    ]:
        with contextlib.suppress(InputError):
            found.append(Entry("ABCDEFGH"[len(found)], role, project_of(draft), shade, index))
    return found[:MOST_COMPARED]


def add_compared(session: Session, project: Project) -> None:
    if 1 + bool(session.baseline) + len(session.compared) >= MOST_COMPARED:
        raise refuse("", f"The comparison holds {MOST_COMPARED} designs. Remove one first.")
    session.compared.append(plain(project))
    session.message = f"“{project.name}” has joined the comparison."


def compare_copy(session: Session, args: dict[str, Any]) -> None:
    add_compared(session, session.project())


def compare_file(session: Session, args: dict[str, Any]) -> None:
    assert session.upload is not None
    add_compared(session, loads(session.upload.content))


def drop_compared(session: Session, args: dict[str, Any]) -> None:
    del session.compared[args["index"]]


def edit_compared(session: Session, args: dict[str, Any]) -> None:
    """Swap a compared design with the present one."""
    present = plain(session.project())
    session.open(project_of(session.compared[args["index"]]))
    session.compared[args["index"]] = present


def pin(session: Session, args: dict[str, Any]) -> None:
    session.baseline = None if args.get("off") else plain(session.project())


def answer(scene: Scene) -> Answer:
    designs = entries(scene)
    if len(designs) == 1:
        return Answer(
            "There is one design so far. Keep a copy of it, or pin it as the baseline; then change something."
        )
    passing = [
        entry for entry in designs if (checks := attempt(analyses.checks, entry.project)) and checks.passed
    ]
    volumes = {
        entry.letter: analyses.envelope(entry.project).tank_volume(resolve(entry.project).brief().node)
        for entry in passing
        if entry.project.tanks
    }
    sentence = f"{len(passing)} of {len(designs)} designs pass their checks."
    if len({entry.project.limits for entry in designs}) > 1:
        sentence = f"{len(passing)} of {len(designs)} designs pass their own checks, but their limits differ."
    elif volumes:
        least = min(volumes, key=volumes.__getitem__)
        sentence += f" Of those, {least} has the smallest tank, {scene.show(volumes[least], 'm³')}."
    hidden = 1 + bool(scene.session.baseline) + len(scene.session.compared) > MOST_COMPARED
    return Answer(sentence, notes=["Six designs are shown; unpin the baseline to see the last."] * hidden)


def _charts(designs: list[Entry]) -> Iterator[tuple[str, Chart]]:
    levels, walls, costs = list[Line](), list[Line](), list[Line]()
    for entry in designs:
        if surge := attempt(analyses.surge, entry.project):
            levels.append(level_line(entry.letter, surge.cases[surge.highest_case].highest_run, entry.colour))
            levels.append(
                replace(
                    level_line(
                        f"{entry.letter}, lowest",
                        surge.cases[surge.lowest_case].lowest_run,
                        entry.colour,
                        "dot",
                    ),
                    legend=False,
                )
            )
            walls.append(
                replace(
                    TankDrawing(resolve(entry.project).waterway, surge).walls(entry.letter, entry.colour),
                    ghost=False,
                )
            )
        economics, own = attempt(analyses.economics, entry.project), designs[0].project.economics
        if economics and economics.currency == (own.currency if own else economics.currency):
            near = economics.curve["cost_per_kwh"] < 1.06 * economics.cost_per_kwh
            costs.append(
                Line(
                    entry.letter,
                    economics.curve["area_m2"][near],
                    economics.curve["cost_per_kwh"][near],
                    entry.colour,
                )
            )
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


def _checks(scene: Scene, designs: list[Entry]) -> h.Element:
    results = [attempt(analyses.checks, entry.project) for entry in designs]
    each = [{check.name: check for check in result.checks} if result else {} for result in results]
    verdicts = [verdict(result.verdict if result else "incomplete") for result in results]
    rows: list[list[h.Node]] = [[h.strong["The whole design"], *verdicts]]
    for name in dict.fromkeys(name for checks in each for name in checks):
        found = [checks.get(name) for checks in each]
        rows.append(
            [
                name,
                *(
                    [
                        verdict(standing(c)),
                        " ",
                        c.margin is not None and scene.show(c.margin, c.unit, signed=True),
                    ]
                    if c
                    else "–"
                    for c in found
                ),
            ]
        )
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
        edit = button("Edit", "edit_compared", "quiet", f"Edit design {entry.letter}", index=entry.index)
        return buttons(
            edit,
            button(
                "Remove", "drop_compared", "quiet danger", f"Remove design {entry.letter}", index=entry.index
            ),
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
    actions={f.__name__: f for f in (compare_copy, compare_file, drop_compared, edit_compared, pin)},
)
