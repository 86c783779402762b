"""A small table of numbers: levels and areas, efficiencies, a machine's curves."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from headrace.errors import refuse
from headrace.records.numbers import Decimal, decimal_mark, is_number, numbers
from headrace.records.sheet import cell, first_data_row, headings, is_comment, open_sheet, pick_column
from headrace.records.units import UNITS, heading_unit, named_unit, names_for
from headrace.results import Floats

MOST_ROWS = 5_000
# Words by which a heading says which column it is.
_WORDS = {
    "level_m": "level|elev|stage|height|höhe|kote|niveau|cota|水位|標高",
    "distance_m": "dist|chainage|station|length|^[sx]\\b|km|länge|abscisse|距離",
    "elevation_m": "elev|level|height|^z\\b|alt|höhe|kote|cote|cota|標高",
    "area_m2": "area|fläche|surface|面積",
    "volume_m3": "vol|storage|capacity|inhalt|容量|貯水",
    "flow_share": "flow|q|load|share",
    "efficiency": "eff|eta|η|wirkungsgrad|rendement|効率",
    "opening": "open|gate|vane|stroke|開度",
    "time_s": "time|^t\\b",
    "time_share": "exceed|share|time",
    "flow_m3s": "flow|discharge|^q",
    "n11_rpm": "n_?11",
    "q11_m3s": "q_?11",
    "t11_nm": "[tm]_?11",
    "x_deg": "^x|angle|theta",
}
_FRACTIONS = ("flow_share", "efficiency", "opening", "time_share")


@dataclass(frozen=True)
class Column:
    """One column of a table in a project. `name` is its usual heading in a data file."""

    name: str
    label: str
    unit: str = ""
    help: str = ""

    @property
    def unit_choices(self) -> list[str]:
        return names_for((self.unit,)) if self.unit or self.name in _FRACTIONS else []


@dataclass(frozen=True)
class Table:
    """Rows in SI. `columns` and `units` say what was taken for each wanted column."""

    rows: Floats
    file: str
    headings: tuple[str, ...]
    columns: tuple[int | None, ...]
    units: tuple[str, ...]
    decimal: Decimal
    assumed: tuple[str, ...]
    notes: tuple[str, ...]
    sheets: tuple[str, ...]


def _match(
    wanted: Sequence[Column],
    names: list[str],
    numeric: list[int],
    chosen: Mapping[str, str],
    assumed: list[str],
) -> list[int | None]:
    """Each wanted column by the user's choice, else by its heading, else by its place."""
    found: dict[str, int | None] = {name: pick_column(text, names) for name, text in chosen.items()}
    for column in wanted:
        pattern = re.compile(_WORDS.get(column.name, column.name), re.IGNORECASE)
        matches = [index for index in numeric if pattern.search(names[index]) and index not in found.values()]
        if matches and column.name not in found:
            found[column.name] = matches[0]
    spare = [index for index in numeric if index not in found.values()]
    if wanted[0].name == "opening" and "opening" not in found and len(spare) == len(wanted) - len(found) - 1:
        found["opening"] = None
        assumed.append("There is no column of openings; the curve was taken for an opening of 1.")
    for column in (column for column in wanted if column.name not in found):
        if not spare:
            raise refuse(
                "column",
                f"no column is left for {column.label}; the table needs {len(wanted)} columns of numbers",
            )
        found[column.name] = index = spare.pop(0)
        if column.unit in ("m²", "m³") and re.search(
            _WORDS["area_m2"] + "|" + _WORDS["volume_m3"], names[index], re.I
        ):
            raise refuse(
                "column", f'"{names[index]}" is not the {column.label.lower()} that this table needs'
            )
        assumed.append(f"Column {index + 1} was taken for {column.label}, by its place.")
    return [found[column.name] for column in wanted]


def _unit(column: Column, heading: str, values: Floats, usual: Mapping[str, str], assumed: list[str]) -> str:
    if not column.unit_choices:
        return ""
    if own := heading_unit(heading, (column.unit,)):
        return own
    if column.unit:
        unit = usual.get(column.unit, column.unit_choices[0])
    else:
        unit = "%" if np.nanmax(values, initial=0) > 4 else "fraction"
    if unit != "fraction":
        assumed.append(f"{column.label} has no unit; {unit} was assumed.")
    return unit


def read_table(
    content: bytes,
    wanted: Sequence[Column],
    *,
    columns: Mapping[str, str] = {},
    units: Mapping[str, str] = {},
    usual_units: Mapping[str, str] = {},
    decimal: Decimal | None = None,
    sheet: str | None = None,
) -> Table:
    """Read these columns. `columns` and `units` override by column name; `usual_units` stand in for none."""
    opened, assumed, notes = open_sheet(content, sheet, least_columns=2), list[str](), list[str]()
    start = first_data_row(opened, lambda row: sum(map(is_number, row)) >= 2)
    body = []
    for line, row in enumerate(opened.rows(), start=1):
        if line > start and any(row) and not is_comment(row):
            body.append((line, row))
        if len(body) > MOST_ROWS:
            raise refuse("", f"the table has more than the limit of {MOST_ROWS:,} rows")
    names = headings(opened.head[:start], min(len(opened.head[start]), 200))
    cells = [[cell(row, index) for _, row in body] for index in range(len(names))]
    numeric = [index for index, own in enumerate(cells) if 2 * sum(map(is_number, own)) >= len(own)]
    places = _match(wanted, names, numeric, columns, assumed)
    decimal = decimal or decimal_mark(
        [text for index in places if index is not None for text in cells[index]], (), assumed
    )
    rows, taken = np.ones((len(body), len(wanted))), []
    for values, column, index in zip(rows.T, wanted, places, strict=True):
        unit = ""
        if index is not None:
            values[:] = numbers(cells[index], decimal)
            given = units.get(column.name)
            unit = (
                named_unit(given, (column.unit,))
                if given
                else _unit(column, names[index], values, usual_units, assumed)
            )
            values *= UNITS[unit].factor if unit else 1
        taken.append(unit)
    whole = np.isfinite(rows.sum(axis=1))
    if not whole.any():
        raise refuse("column", "no row has a number in each of the columns taken")
    if not whole.all():
        lines = [str(line) for (line, _), keep in zip(body, whole, strict=True) if not keep]
        notes.append(f"{len(lines)} rows that lack a number were skipped (line {', '.join(lines[:5])}).")
    rows = rows[whole]
    if len(wanted) == 2 and len(rows) > 1 and (np.diff(rows[:, 0]) < 0).all():
        rows = rows[::-1]
        notes.append("The rows ran downward, and were turned around.")
    return Table(
        rows,
        opened.description,
        tuple(names),
        tuple(places),
        tuple(taken),
        decimal,
        tuple(assumed),
        tuple(notes),
        opened.sheets,
    )
