"""Tables that a project names by a path, and how a data file becomes one."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

from headrace.errors import refuse
from headrace.project.model import Project
from headrace.project.schema import Spec, child
from headrace.project.water import DAY_COLUMNS, DURATION_COLUMNS
from headrace.records.record import Record, read_record
from headrace.records.reduce import day_curve, duration_curve
from headrace.records.table import Table, read_table
from headrace.results import Floats

KeyPath: TypeAlias = tuple[str | int, ...]


def named_tables(
    data: Any, spec: Spec | None = None, path: KeyPath = ()
) -> Iterator[tuple[KeyPath, Spec, str]]:
    """Each table that a file's data gives as a path: its key, its declaration, and that path."""
    spec = spec or Spec("section", sections=(Project,))
    if spec.kind == "table" and isinstance(data, str):
        yield path, spec, data
    elif spec.kind != "table" and isinstance(data, Mapping | list):
        for key, value in data.items() if isinstance(data, Mapping) else enumerate(data):
            if inner := child(spec, data, key):
                yield from named_tables(value, inner, (*path, key))


def record_kind(spec: Spec) -> str | None:
    """Whether a table is made from a record of flow or of load."""
    return "flow" if spec.columns == DURATION_COLUMNS else "load" if spec.columns == DAY_COLUMNS else None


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


def table_from_file(content: bytes, spec: Spec) -> list[list[float]]:
    """A data file as this table. With no preview to show, a unit that would be a guess is refused."""
    found: Record | Table = read_record(content) if record_kind(spec) else read_table(content, spec.columns)
    if isinstance(found, Table):
        return as_rows(found.rows)
    if guess := next((note for note in found.assumed if "gives no unit" in note), None):
        raise refuse(
            "",
            f"{guess.partition(';')[0]}; add it to the column's heading, or load the file in the dashboard",
        )
    return as_rows(rows_of_record(found, spec))
