"""Radius and volume against level, and the files that take the tank to other programs."""

import math

import numpy as np

from headrace.results import Floats
from headrace.verdict.tank_size import capacity_curve
from headrace_dashboard.components.view import Panel, Scene, scene_of
from headrace_dashboard.components.widgets import button, remark, table
from headrace_dashboard.editing.session import Action, Arguments, Session
from headrace_dashboard.figures.chart import Axis, Chart, Line
from headrace_dashboard.figures.drawings import section_dxf, section_svg
from headrace_dashboard.figures.export import csv_file
from headrace_dashboard.figures.section import Section
from headrace_dashboard.figures.waterway import ELEVATION
from headrace_dashboard.pages.tank.levels import section_chart
from headrace_dashboard.pages.verdicts import shown_size

_COLUMNS = {"Level": "m", "Shaft's radius": "m", "Free surface": "m²", "Dug volume under it": "m³"}
_ROWS_ON_SCREEN = 14
_ROWS_IN_A_FILE = 150


def _round_levels(section: Section, most_rows: int) -> Floats:
    """At a round step in the reader's unit, with both ends and each chamber's floor and rim."""
    ends = np.ravel(section.dug.extents)
    low, high = section.units.from_si(np.array([ends.min(), ends.max()]), "m").tolist()
    power = 10.0 ** math.floor(math.log10((high - low) / most_rows))
    step = next(step * power for step in (1, 2, 5, 10) if (high - low) / (step * power) <= most_rows)
    rounds = section.units.to_si(step, "m") * np.arange(math.ceil(low / step), math.floor(high / step) + 1)
    return np.unique(np.concatenate([rounds, ends]).round(9))


def capacity(section: Section, levels: Floats) -> Floats:
    """A row of _COLUMNS for each level, in SI."""
    return np.column_stack([levels, section.radii(levels), *capacity_curve(section.dug, levels)])


def capacity_tab(scene: Scene) -> list[Panel]:
    section = Section(shown_size(scene), scene.units)
    units = scene.units
    levels, *_, volumes = capacity(section, _round_levels(section, _ROWS_IN_A_FILE)).T
    chart = Chart(
        Axis("Dug volume", "m³"), ELEVATION, [Line("This tank", volumes, levels, ghost=True)], section.marks
    )
    rows = [
        [units.number(value, unit) for value, unit in zip(row, _COLUMNS.values(), strict=True)]
        for row in capacity(section, _round_levels(section, _ROWS_ON_SCREEN))[::-1].tolist()
    ]
    body = [
        table([units.title(*column) for column in _COLUMNS.items()], rows, numeric=range(len(_COLUMNS))),
        remark(
            "The surface and the volume include the chambers. A sloping shaft's radius is that of its free surface."
        ),
    ]
    download = button("CSV", "download_section", "quiet", "The table as CSV, in finer steps", kind="csv")
    return [
        Panel("Volume against level", chart, width=6),
        Panel("Radius and volume against level", body=body, width=6, controls=download),
    ]


def _table_file(section: Section) -> bytes:
    units = section.units
    rows = capacity(section, _round_levels(section, _ROWS_IN_A_FILE))
    shown = np.column_stack(
        [units.from_si(column, unit) for column, unit in zip(rows.T, _COLUMNS.values(), strict=True)]
    )
    return csv_file([[units.title(*column) for column in _COLUMNS.items()], *shown.tolist()])


def download_section(session: Session, args: Arguments) -> None:
    scene = scene_of(session.project(), session)
    size = shown_size(scene)
    section = Section(size, scene.units)
    kind = args["kind"]
    title = f"{scene.project.name}: {scene.plant.brief(size.node).title}"
    if kind == "svg":
        content = section_svg(section_chart(scene, size), scene.units, title, section.caveats)
    elif kind == "dxf":
        content = section_dxf(section, title)
    else:
        kind, content = "csv", _table_file(section)
    session.send(title, f".{kind}", content)


ACTIONS: dict[str, Action] = {"download_section": download_section}
