"""The envelope over the long section, and the table of nodes by run."""

from collections.abc import Iterator, Mapping

import htpy as h
import numpy as np

from headrace.plant.criteria import Side
from headrace.verdict.envelope.model import Envelope
from headrace.verdict.envelope.table import Reach, Reaches, RunReaches, reaches, reaches_by_run
from headrace_dashboard.components.view import Panel, Scene
from headrace_dashboard.components.widgets import remark, table
from headrace_dashboard.figures.chart import BAD, DESIGN, GOOD, Axis, Chart, Line
from headrace_dashboard.figures.hammer import along_pipes
from headrace_dashboard.figures.waterway import CHAINAGE, LongSection, node_marks, tank_spans
from headrace_dashboard.pages import analyses

_COLUMNS_ON_A_SHEET = 6
_MARKS = {"highest": "▲", "lowest": "▼"}


def _chart(envelope: Envelope) -> Chart:
    waterway = envelope.waterway
    section = LongSection(waterway, tank_spans(envelope))
    along = {pipe.name: dict(envelope.along(place)) for place, pipe in enumerate(waterway.pipes)}
    lines = [
        *section.parts(),
        Line("Highest head", *along_pipes(waterway, along, "highest_head_m"), DESIGN, ghost=True),
        Line("Lowest head", *along_pipes(waterway, along, "lowest_head_m"), GOOD, ghost=True),
    ]
    xs, ys = along_pipes(waterway, along, "under_the_crown_m")
    if np.isfinite(ys).any():
        lines.append(Line("Under the crown", xs, ys, BAD, "points"))
    marks = section.level_marks() + node_marks(waterway, section.along)
    return Chart(CHAINAGE, Axis("Head and elevation", "m"), lines, marks)


def _places(found: Reaches, envelope: Envelope) -> dict[str, Reach]:
    """The tanks' levels, then the heads at all nodes but open water."""
    waters = {water.node for water in envelope.waterway.waters}
    levels = {f"Level in {node}": reach for node, reach in found.tanks.items()}
    return levels | {f"Head at {node}": reach for node, reach in found.nodes.items() if node not in waters}


def _governing_table(scene: Scene, places: Mapping[str, Reach], runs: Mapping[str, RunReaches]) -> h.Element:
    def when(run: str, at: float) -> str:
        return scene.label(run) if runs[run].kind == "steady" else f"{scene.label(run)}, at {at:.0f} s"

    units = scene.units
    rows = [
        [
            place,
            units.number(reach.highest_m, "m"),
            when(reach.highest_run, reach.highest_at_s),
            units.number(reach.lowest_m, "m"),
            when(reach.lowest_run, reach.lowest_at_s),
        ]
        for place, reach in places.items()
    ]
    headings = ["Place", units.title("Highest", "m"), "In", units.title("Lowest", "m"), "In"]
    return table(headings, rows, numeric=(1, 3))


def _run_tables(
    scene: Scene, side: Side, envelope: Envelope, places: Mapping[str, Reach], runs: Mapping[str, RunReaches]
) -> Iterator[h.Element]:
    """A row for each run. On paper, a wide table is cut into several."""

    def cell(place: str, run: str, reach: Reach | None) -> h.Node:
        if reach is None:
            return "–"
        number = scene.units.number(getattr(reach, f"{side}_m"), "m")
        governs = getattr(places[place], f"{side}_run") == run
        return h.strong(".governs", title="Governs")[f"{_MARKS[side]}\u00a0{number}"] if governs else number

    labels = {case.number: case.label for case in envelope.by_case}
    names = list(places)
    width = _COLUMNS_ON_A_SHEET if scene.session.printing else max(len(names), 1)
    by_run = {name: _places(run, envelope) for name, run in runs.items()}
    for first in range(0, len(names), width):
        shown = names[first : first + width]
        rows: list[list[h.Node]] = [
            [
                h.span(".run")[labels[run.number]],
                run.load_class,
                *(cell(place, name, by_run[name].get(place)) for place in shown),
            ]
            for name, run in runs.items()
        ]
        yield h.div(".by-run")[table(["Load case", "Class", *shown], rows, numeric=range(2, 2 + width))]


def envelope_tab(scene: Scene) -> list[Panel]:
    envelope = analyses.envelope(scene.project)
    places = _places(reaches(envelope), envelope)
    runs = reaches_by_run(envelope)
    unit = scene.units.name("m")
    missing = [remark(scene.reword(refusal.note)) for refusal in envelope.refusals]
    sides: tuple[Side, ...] = ("highest", "lowest")
    return [
        Panel("The envelope of all load cases, over the long section", _chart(envelope), missing),
        Panel("What governs", body=_governing_table(scene, places, runs)),
        *(
            Panel(
                f"{side.capitalize()} in each load case ({unit}); {_MARKS[side]} governs",
                body=list(_run_tables(scene, side, envelope, places, runs)),
            )
            for side in sides
        ),
    ]
