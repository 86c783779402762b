"""Reading a user's data file into a table of the design, through a preview that can be corrected."""

import calendar
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import htpy as h
import orjson

from headrace.errors import InputError, refuse
from headrace.project.model import Project
from headrace.project.schema import Spec
from headrace.project.tables import as_rows, is_trace, note_assumptions, record_kind, rows_of_record
from headrace.records.glimpse import Glimpse, glimpse
from headrace.records.mixtures import MixedRowsError
from headrace.records.record import Record, read_record
from headrace.records.table import Table, read_table
from headrace.records.trace import read_trace, unit_choices
from headrace.records.units import names_for
from headrace.results import Floats
from headrace_dashboard.components.file_rows import WHERE, FileRows, choice, filters, short
from headrace_dashboard.components.form import Form
from headrace_dashboard.components.widgets import (
    as_json,
    button,
    buttons,
    labelled,
    options,
    remark,
    table,
)
from headrace_dashboard.editing.draft import Path, put, spec_at
from headrace_dashboard.editing.session import Action, Session
from headrace_dashboard.units import Units, figures

_US_UNITS = {"m": "ft", "m²": "ft2", "m³": "ft3", "m³/s": "cfs"}
_MONTHS = {str(number): calendar.month_name[number] for number in range(1, 13)}
_ORDERS = {"ymd": "year, month, day", "dmy": "day, month, year", "mdy": "month, day, year"}
_MARKS = {".": "point: 1,234.5", ",": "comma: 1.234,5"}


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

    def glimpse(self) -> Glimpse | None:
        if not (self.kind and self.session.upload):
            return None
        try:
            return glimpse(self.session.upload.content, self.option("sheet"), self._first_row())
        except InputError:
            return None  # the attempt to read it gives the reason

    def rows(self) -> Floats:
        if self.session.upload is None:
            raise refuse("", "Choose the file again.")
        content, shared = (
            self.session.upload.content,
            {name: self.option(name) for name in ("decimal", "sheet")},
        )
        if not self.kind:
            usual = _US_UNITS if self.session.units == "us" else {}
            choices: dict[str, Any] = {
                "columns": self._by_column("column"),
                "units": self._by_column("unit"),
                "usual_units": usual,
            }
            self.found = (read_trace if is_trace(self.spec) else read_table)(
                content, self.spec.columns, **choices, **shared
            )
            return self.found.rows
        self.found = read_record(
            content,
            column=self._column("column"),
            time_column=self._column("time_column"),
            first_row=self._first_row(),
            where={f"#{column}": text for column, text in filters(self.session.options).items()},
            unit=self.option("unit"),
            date_order=self.option("date_order"),
            **shared,
        )
        months = (int(self.option("from") or 1), int(self.option("to") or 12))
        return rows_of_record(self.found, self.spec, day=self.option("day") or "mean", months=months)

    def menu(
        self, label: str, name: str, choices: Mapping[str, str] | Iterable[str], taken: str | None
    ) -> h.Element:
        names = dict(choices) if isinstance(choices, Mapping) else {choice: choice for choice in choices}
        automatic = (
            f"Automatic: {names.get(taken, taken)}" if taken and not self.option(name) else "Automatic"
        )
        return labelled(
            label,
            h.select(data_option=f"import:{name}", aria_label=label)[
                options({"": automatic} | names, self.option(name) or "")
            ],
        )


def _record_menus(job: _Import, seen: Glimpse | None) -> list[h.Node]:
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
        job.menu(
            "Unit",
            "unit",
            names_for(("m³/s" if job.kind == "flow" else "kW",)),
            found.unit if found else None,
        ),
        job.menu("Order of dates", "date_order", _ORDERS, found.date_order if found else None),
    ]
    if job.kind == "load":
        menus.append(
            job.menu(
                "Day to keep", "day", {"mean": "the mean day", "peak": "the day of the highest peak"}, "mean"
            )
        )
        menus += [job.menu("From month", "from", _MONTHS, "1"), job.menu("To month", "to", _MONTHS, "12")]
    return menus


def _table_menus(job: _Import) -> list[h.Node]:
    found, menus = job.found if isinstance(job.found, Table) else None, list[h.Node]()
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
        menus.append(
            job.menu(
                f"Column of {column.label}",
                f"column:{column.name}",
                names,
                None if place is None else str(place + 1),
            )
        )
        if choices := unit_choices(column) if is_trace(job.spec) else column.unit_choices:
            menus.append(
                job.menu(
                    f"Unit of {column.label}",
                    f"unit:{column.name}",
                    choices,
                    found.units[index] if found else None,
                )
            )
    return menus


def _preview(job: _Import, rows: Floats) -> h.Node:
    found, units = job.found, Units(job.session.units)
    assert found is not None
    if isinstance(found, Record):
        unit = job.spec.columns[1].unit
        shown: h.Node = table(
            ["Valid values", "Missing", "Gaps", "From", "To", "Least", "Mean", "Most"],
            [
                [
                    *(f"{n:,}" for n in (found.count, found.missing, found.gaps)),
                    *(time[:16].removesuffix(" 00:00") if time else "–" for time in (found.start, found.end)),
                    *(units.show(v, unit) for v in (found.min, found.mean, found.max)),
                ]
            ],
        )
    else:
        cells = [
            [figures(units.from_si(v, c.unit), 7) for v, c in zip(row, job.spec.columns, strict=True)]
            for row in rows[:6].tolist()
        ]
        shown = [
            table([units.title(c.label, c.unit) for c in job.spec.columns], cells),
            remark(f"{len(rows):,} rows in all."),
        ]
    said = [h.li(".caution")[f"Assumed: {note}"] for note in found.assumed] + [
        h.li[note] for note in found.notes
    ]
    return [
        remark(f"Read as {found.file}."),
        shown,
        h.ul[said],
    ]


def _refusal(error: InputError) -> h.Node:
    if not isinstance(error, MixedRowsError):
        return h.div(".faults", role="alert")[h.strong["Not read: "], error.faults[0].reason]
    option = f"{WHERE}{error.column}"
    picks = [choice(short(label), option, label, f"Keep {short(label)}") for label in error.labels]
    if error.can_join:
        picks.append(choice("All, as one record", option, "*", "Keep all, as one record"))
    return h.div(".faults", role="alert")[h.strong["Which rows? "], error.finding, buttons(picks)]


def _file_rows(job: _Import, seen: Glimpse) -> h.Node:
    read = (job.found.time_columns, job.found.value_columns) if isinstance(job.found, Record) else ()
    return FileRows(seen, job.session.options, *read).render()


def import_dialog(session: Session) -> tuple[str, h.Node]:
    job = _Import(session)
    seen = job.glimpse()
    try:
        outcome = _preview(job, job.rows())
        finish: h.Node = buttons(button("Use this table", "finish_import", "primary"))
    except InputError as error:
        outcome, finish = _refusal(error), None
    menus = _record_menus(job, seen) if job.kind else _table_menus(job)
    menus.append(job.menu("Decimal mark", "decimal", _MARKS, job.found.decimal if job.found else None))
    sheets = known.sheets if (known := job.found or seen) else ()
    if len(sheets) > 1:
        menus.append(job.menu("Sheet", "sheet", sheets, "the longest"))
    return f"{job.spec.label} from “{session.upload.name if session.upload else ''}”", [
        h.div(".columns")[menus],
        h.div(".outcome")[outcome],
        _file_rows(job, seen) if seen else None,
        finish,
    ]


def begin_import(session: Session, args: dict[str, Any]) -> None:
    session.options = {key: value for key, value in session.options.items() if not key.startswith("import:")}
    session.options["import:path"], session.dialog = as_json(args["path"]), "import"


def finish_import(session: Session, args: dict[str, Any]) -> None:
    job, design = _Import(session), session.design
    put(design, job.path, as_rows(job.rows()))
    session.dialog = ""
    assert job.found is not None
    assert session.upload is not None
    note_assumptions(design, job.path, f'{job.spec.label} from "{session.upload.name[:200]}"', job.found)
    if isinstance(found := job.found, Record):
        span = f", {found.start} to {found.end}" if found.start else ""
        source = f"{session.upload.name[:200]} ({found.count:,} values in {found.unit}{span})"
        if job.kind == "load":
            before = design["water_load"].get("source")
            source = f"{job.spec.label}: {source}" + (
                f"; before that, {before[:600]}" if isinstance(before, str) and before else ""
            )
        put(design, [job.path[0], "source"], source)
    if job.kind == "flow":
        if "station" not in design:
            design["river"].setdefault("wet_load_factor", 0.85)
        for key in ("load_factor", "cube_factor") if "economics" in design else ():
            put(design, ["economics", key], None)
        session.message = "The load factor and the cube factor now come from this record."
    if job.path[0] == "machines":
        put(design, [*job.path[:-1], "characteristic" if job.path[-1] == "suter" else "suter"], None)


ACTIONS: dict[str, Action] = {"begin_import": begin_import, "finish_import": finish_import}
