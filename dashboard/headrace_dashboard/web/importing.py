"""Reading a user's data file into a table of the design, through a preview that can be corrected."""

import calendar
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import htpy as h
import orjson

from headrace.errors import InputError, refuse
from headrace.io.records.mixtures import MixedRowsError
from headrace.io.records.preview import Preview, preview
from headrace.io.records.record import Record, read_record
from headrace.io.records.table import Table, read_table
from headrace.io.records.trace import read_trace, unit_choices
from headrace.io.records.units import names_for
from headrace.project.model import Project
from headrace.project.schema import Spec
from headrace.project.tables import as_rows, is_trace, note_assumptions, record_kind, rows_of_record
from headrace.results import Floats
from headrace_dashboard.components.file_rows import WHERE, FileRows, choice, filters, short
from headrace_dashboard.components.form import Form
from headrace_dashboard.components.widgets import button, buttons, labelled, options, remark, table
from headrace_dashboard.editing.draft import Path, put, spec_at
from headrace_dashboard.editing.session import Arguments, Session, by_name
from headrace_dashboard.units import Units, figures

_US_UNITS = {"m": "ft", "m²": "ft2", "m³": "ft3", "m³/s": "cfs"}
_MONTHS = {str(number): calendar.month_name[number] for number in range(1, 13)}
_ORDERS = {"ymd": "year, month, day", "dmy": "day, month, year", "mdy": "month, day, year"}
_DAYS = {"mean": "the mean day", "peak": "the day of the highest peak"}
_MARKS = {".": "point: 1,234.5", ",": "comma: 1.234,5"}
_PREVIEWED_ROWS = 6
_USUAL_WET_LOAD_FACTOR = 0.85


@dataclass
class _Import:
    """The file that the browser holds, read with the user's overrides."""

    session: Session

    def __post_init__(self) -> None:
        self.path: Path = orjson.loads(self.session.options["import:path"])
        self.spec: Spec = spec_at(Project, self.session.design, self.path)
        self.kind = record_kind(self.spec)
        self.found: Record | Table | None = None

    def option(self, name: str) -> Any:
        return self.session.options.get(f"import:{name}") or None

    def _by_column(self, name: str) -> dict[str, str]:
        return {
            column.name: value
            for column in self.spec.columns
            if (value := self.option(f"{name}:{column.name}"))
        }

    def _column(self, name: str) -> str | None:
        return f"#{self.option(name)}" if self.option(name) else None

    def _first_row(self) -> int | None:
        text = (self.option("first_row") or "").strip()
        if text and not text.isdecimal():
            raise refuse("first_row", "the first row must be the number of a line")
        return int(text[:9]) if text else None

    def preview(self) -> Preview | None:
        if not (self.kind and self.session.upload):
            return None
        try:
            return preview(self.session.upload.content, self.option("sheet"), self._first_row())
        except InputError:
            return None  # the attempt to read it gives the reason

    def rows(self) -> Floats:
        if self.session.upload is None:
            raise refuse("", "Choose the file again.")
        content = self.session.upload.content
        return self._record_rows(content) if self.kind else self._table_rows(content)

    def _table_rows(self, content: bytes) -> Floats:
        read = read_trace if is_trace(self.spec) else read_table
        self.found = read(
            content,
            self.spec.columns,
            columns=self._by_column("column"),
            units=self._by_column("unit"),
            usual_units=_US_UNITS if self.session.units == "us" else {},
            decimal=self.option("decimal"),
            sheet=self.option("sheet"),
        )
        return self.found.rows

    def _record_rows(self, content: bytes) -> Floats:
        self.found = read_record(
            content,
            column=self._column("column"),
            time_column=self._column("time_column"),
            first_row=self._first_row(),
            where={f"#{column}": text for column, text in filters(self.session.options).items()},
            unit=self.option("unit"),
            date_order=self.option("date_order"),
            decimal=self.option("decimal"),
            sheet=self.option("sheet"),
        )
        months = (int(self.option("from") or 1), int(self.option("to") or 12))
        return rows_of_record(self.found, self.spec, day=self.option("day") or "mean", months=months)

    def menu(
        self, label: str, name: str, choices: Mapping[str, str] | Iterable[str], taken: str | None
    ) -> h.Element:
        names = dict(choices) if isinstance(choices, Mapping) else {choice: choice for choice in choices}
        chosen = self.option(name) or ""
        automatic = f"Automatic: {names.get(taken, taken)}" if taken and not chosen else "Automatic"
        select = h.select(data_option=f"import:{name}", aria_label=label)
        return labelled(label, select[options({"": automatic} | names, chosen)])


def _record_menus(job: _Import, seen: Preview | None) -> list[h.Node]:
    found = job.found if isinstance(job.found, Record) else None
    columns = {
        str(index + 1): f"{index + 1} {short(name)}" if name else f"column {index + 1}"
        for index, name in enumerate(seen.names if seen else ())
    }
    times = ", ".join(columns.get(str(column), "") for column in found.time_columns) if found else None
    menus: list[h.Node] = [
        job.menu("Column", "column", columns, short(found.column) if found else None),
        job.menu("Time column", "time_column", columns, times),
        labelled(
            "First row",
            h.input(
                type="text",
                name="import:first_row",
                data_option="import:first_row",
                autocomplete="off",
                value=job.option("first_row") or "",
                placeholder=f"Automatic: line {seen.first_row}" if seen else "Automatic",
            ),
        ),
        job.menu("Unit", "unit", names_for((job.spec.columns[1].unit,)), found.unit if found else None),
        job.menu("Order of dates", "date_order", _ORDERS, found.date_order if found else None),
    ]
    if job.kind == "load":
        menus.append(job.menu("Day to keep", "day", _DAYS, "mean"))
        menus += [job.menu("From month", "from", _MONTHS, "1"), job.menu("To month", "to", _MONTHS, "12")]
    return menus


def _table_menus(job: _Import) -> list[h.Node]:
    found = job.found if isinstance(job.found, Table) else None
    menus: list[h.Node] = []
    names = {
        str(index + 1): f"{index + 1} {name}"
        for index, name in enumerate(found.headings if found else [""] * 8)
    }
    if is_trace(job.spec):
        form = Form(job.session.design, Units(job.session.units))
        quantity = [*job.path[:-1], "quantity"]
        menus.append(labelled("Quantity", form.control(quantity, form.spec(quantity), "Quantity")))
    for index, column in enumerate(job.spec.columns):
        place = found.columns[index] if found else None
        number = None if place is None else str(place + 1)
        menus.append(job.menu(f"Column of {column.label}", f"column:{column.name}", names, number))
        choices = unit_choices(column) if is_trace(job.spec) else column.unit_choices
        if choices:
            unit = found.units[index] if found else None
            menus.append(job.menu(f"Unit of {column.label}", f"unit:{column.name}", choices, unit))
    return menus


def _record_summary(record: Record, unit: str, units: Units) -> h.Element:
    counts = [f"{count:,}" for count in (record.count, record.missing, record.gaps)]
    dates = [time[:16].removesuffix(" 00:00") if time else "–" for time in (record.start, record.end)]
    values = [units.show(value, unit) for value in (record.min, record.mean, record.max)]
    headings = ["Valid values", "Missing", "Gaps", "From", "To", "Least", "Mean", "Most"]
    return table(headings, [counts + dates + values])


def _first_rows(rows: Floats, spec: Spec, units: Units) -> h.Node:
    cells = []
    for row in rows[:_PREVIEWED_ROWS].tolist():
        values = [units.from_si(value, column.unit) for value, column in zip(row, spec.columns, strict=True)]
        cells.append([figures(value, 7) for value in values])
    headings = [units.title(column.label, column.unit) for column in spec.columns]
    return [table(headings, cells), remark(f"{len(rows):,} rows in all.")]


def _what_was_read(job: _Import, rows: Floats) -> h.Node:
    found = job.found
    assert found is not None
    units = Units(job.session.units)
    if isinstance(found, Record):
        shown: h.Node = _record_summary(found, job.spec.columns[1].unit, units)
    else:
        shown = _first_rows(rows, job.spec, units)
    assumed = [h.li(".caution")[f"Assumed: {note}"] for note in found.assumed]
    notes = [h.li[note] for note in found.notes]
    return [remark(f"Read as {found.file}."), shown, h.ul[assumed, notes]]


def _refusal(error: InputError) -> h.Node:
    if not isinstance(error, MixedRowsError):
        return h.div(".faults", role="alert")[h.strong["Not read: "], error.faults[0].reason]
    option = f"{WHERE}{error.column}"
    picks = [choice(short(label), option, label, f"Keep {short(label)}") for label in error.labels]
    if error.can_join:
        picks.append(choice("All, as one record", option, "*", "Keep all, as one record"))
    return h.div(".faults", role="alert")[h.strong["Which rows? "], error.finding, buttons(picks)]


def _file_rows(job: _Import, seen: Preview) -> h.Node:
    read = (job.found.time_columns, job.found.value_columns) if isinstance(job.found, Record) else ()
    return FileRows(seen, job.session.options, *read).render()


def import_dialog(session: Session) -> tuple[str, h.Node]:
    job = _Import(session)
    seen = job.preview()
    try:
        outcome = _what_was_read(job, job.rows())
        finish: h.Node = buttons(button("Use this table", "finish_import", "primary"))
    except InputError as error:
        outcome, finish = _refusal(error), None
    menus = _record_menus(job, seen) if job.kind else _table_menus(job)
    menus.append(job.menu("Decimal mark", "decimal", _MARKS, job.found.decimal if job.found else None))
    known = job.found or seen
    sheets = known.sheets if known else ()
    if len(sheets) > 1:
        menus.append(job.menu("Sheet", "sheet", sheets, "the longest"))
    return f"{job.spec.label} from “{session.upload.name if session.upload else ''}”", [
        h.div(".columns")[menus],
        h.div(".outcome")[outcome],
        _file_rows(job, seen) if seen else None,
        finish,
    ]


def begin_import(session: Session, args: Arguments) -> None:
    session.begin_import(args["path"])


def _note_source(job: _Import, record: Record, file_name: str) -> None:
    """Say in the design where a record came from. A load may be made of several."""
    design = job.session.design
    span = f", {record.start} to {record.end}" if record.start else ""
    source = f"{file_name} ({record.count:,} values in {record.unit}{span})"
    if job.kind == "load":
        source = f"{job.spec.label}: {source}"
        before = design["water_load"].get("source")
        if isinstance(before, str) and before:
            source += f"; before that, {before[:600]}"
    put(design, [job.path[0], "source"], source)


def finish_import(session: Session, args: Arguments) -> None:
    job = _Import(session)
    design = session.design
    put(design, job.path, as_rows(job.rows()))
    session.dialog = ""
    assert job.found is not None
    assert session.upload is not None
    file_name = session.upload.name[:200]
    note_assumptions(design, job.path, f'{job.spec.label} from "{file_name}"', job.found)
    if isinstance(job.found, Record):
        _note_source(job, job.found, file_name)
    if job.kind == "flow":
        if "station" not in design:
            design["river"].setdefault("wet_load_factor", _USUAL_WET_LOAD_FACTOR)
        if "economics" in design:
            put(design, ["economics", "load_factor"], None)
            put(design, ["economics", "cube_factor"], None)
        session.message = "The load factor and the cube factor now come from this record."
    if job.path[0] == "machines":
        other_form = "characteristic" if job.path[-1] == "suter" else "suter"  # a machine has only one
        put(design, [*job.path[:-1], other_form], None)


ACTIONS = by_name(begin_import, finish_import)
