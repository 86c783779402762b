"""Tables that a project names by a path, and how a data file becomes one."""

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from typing import Any

from headrace.errors import refuse
from headrace.io.records.mixtures import MixedRowsError
from headrace.io.records.record import Record, read_record
from headrace.io.records.reduce import day_curve, duration_curve
from headrace.io.records.table import Table, read_table
from headrace.io.records.trace import read_trace
from headrace.project.measurements import LOGGER_TIME, VALUE_COLUMNS
from headrace.project.model import LONGEST_TABLE_NOTE, Project
from headrace.project.paths import KeyPath
from headrace.project.schema import Spec, child, inside, section_spec
from headrace.project.water import DAY_COLUMNS, DURATION_COLUMNS
from headrace.results import Floats, plain


def named_tables(
    data: Any, spec: Spec | None = None, path: KeyPath = ()
) -> Iterator[tuple[KeyPath, Spec, str]]:
    """Each table that a file's data gives as a path: its key, its declaration, and that path."""
    spec = spec or section_spec(Project)
    if spec.kind == "table" and isinstance(data, str):
        yield path, spec, data
    elif spec.kind != "table" and isinstance(data, Mapping | list):
        items = data.items() if isinstance(data, Mapping) else enumerate(data)
        for key, value in items:
            if inner := child(spec, data, key):
                yield from named_tables(value, inner, (*path, key))


def record_kind(spec: Spec) -> str | None:
    """Whether a table is made from a record of flow or of load."""
    if spec.columns == DURATION_COLUMNS:
        return "flow"
    if spec.columns == DAY_COLUMNS:
        return "load"
    return None


def rows_of_record(record: Record, spec: Spec, **day: Any) -> Floats:
    """The duration curve or the day's curve that a project keeps of a record."""
    if record.kind != record_kind(spec):
        raise refuse(
            "unit",
            f"this reads as a record of {record.kind} in {record.unit}, but {record_kind(spec)} is needed here",
        )
    return duration_curve(record) if record.kind == "flow" else day_curve(record, **day)


def as_rows(rows: Floats) -> list[list[float]]:
    """Rows for a project, without the noise of a conversion in their last digits."""
    return [[float(f"{value:.10g}") for value in row] for row in rows.tolist()]


def is_trace(spec: Spec) -> bool:
    """Whether a table is made from a logger's record."""
    return spec.columns[0] == LOGGER_TIME


def _read(content: bytes, spec: Spec, column: object) -> tuple[Floats, Record | Table]:
    """With no preview to show, a record whose unit would be a guess is refused."""
    if is_trace(spec):
        if spec.columns[1] not in VALUE_COLUMNS.values():
            raise refuse("", "it cannot be read until the quantity is known")
        table = read_trace(
            content, spec.columns, columns={spec.columns[1].name: str(column)} if column else {}
        )
        return table.rows, table
    if not record_kind(spec):
        table = read_table(content, spec.columns)
        return table.rows, table
    try:
        record = read_record(content)
    except MixedRowsError as error:
        raise refuse("", f"{error.finding} Keep one in the file, or pick it in the dashboard") from None
    if record.unit_is_guessed:
        advice = "add it to the column's heading, or load the file in the dashboard"
        raise refuse("", f"The file gives no unit; {advice}")
    return rows_of_record(record, spec), record


def embed_table(data: dict[str, Any], path: Sequence[str | int], spec: Spec, content: bytes) -> None:
    """Put a data file's rows in the place of its name in a project's data, and note what was assumed."""
    holder: Any = data
    for key in path[:-1]:
        holder = holder[key]
    name = holder[path[-1]]
    rows, found = _read(content, spec, holder.get("column"))
    holder[path[-1]] = as_rows(rows)
    note_assumptions(data, path, f'{spec.label} from "{str(name)[:200]}"', found)


def note_assumptions(
    data: dict[str, Any], path: Sequence[str | int], title: str, found: Record | Table
) -> None:
    """Keep with a project what was assumed or skipped in reading a table, in place of any earlier note."""
    notes = data.get("table_notes", {})
    if not isinstance(notes, dict):
        return  # validation will name this fault
    key = ".".join(map(str, path))[-200:]
    notes = {other: note for other, note in notes.items() if other != key}
    said = found.assumed
    if isinstance(found, Table):
        said += found.notes
    if said:
        notes[key] = f"{title}: {' '.join(said)}"[:LONGEST_TABLE_NOTE]
    data.pop("table_notes", None)
    if notes:
        data["table_notes"] = notes


def table_notes(project: Project) -> list[str]:
    """What was assumed in reading each table that the project still has."""
    data = plain(project) if project.table_notes else {}
    return [note for key, note in project.table_notes.items() if reduce(inside, key.split("."), data)]
