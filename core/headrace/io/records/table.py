"""A small table of numbers: levels and areas, efficiencies, a machine's curves."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from headrace.errors import InputError, refuse
from headrace.io.records.legend import clauses, described_columns, with_units
from headrace.io.records.numbers import Decimal, decimal_mark, is_number, numbers
from headrace.io.records.sheet import (
    MOST_COLUMNS,
    Row,
    Sheet,
    as_text,
    cell,
    column_title,
    first_data_row,
    headings,
    is_comment,
    open_sheet,
    pick_column,
)
from headrace.io.records.units import (
    UNITS,
    heading_unit,
    multiplied,
    named_unit,
    names_for,
    units_in,
    unknown_unit,
)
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
# The quantities that are mistaken for one another: the words for each, by its SI unit.
_QUANTITIES = {
    "m": "|".join([_WORDS["level_m"], "dist|chainage|length"]),
    "m²": _WORDS["area_m2"],
    "m³": _WORDS["volume_m3"],
    "m³/s": "flow|discharge",
}
_FRACTIONS = ("flow_share", "efficiency", "opening", "time_share")
_ELEVATIONS = ("level_m", "elevation_m")
LARGEST_FRACTION = 4  # a column of shares that goes higher is in per cent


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

    @property
    def is_elevation(self) -> bool:
        return self.name in _ELEVATIONS

    def is_named_in(self, text: str) -> bool:
        return bool(re.search(_WORDS.get(self.name, self.name), text, re.IGNORECASE))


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


def _quantities(text: str) -> set[str]:
    """The SI units of what a text speaks of. Its units say so more surely than its words."""
    by_unit = {UNITS[name].base for name in units_in(text, tuple(_QUANTITIES))}
    by_word = {base for base, words in _QUANTITIES.items() if re.search(words, text, re.IGNORECASE)}
    if "m²" in by_word and not re.search("surface", text, re.IGNORECASE):
        by_word.discard("m³")  # a storage area is an area
    return by_unit or by_word


def _is_other_quantity(heading: str, column: Column) -> bool:
    named = _quantities(heading)
    return column.unit in _QUANTITIES and bool(named) and column.unit not in named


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
        free = (index for index in numeric if index not in found.values())
        matches = [
            index
            for index in free
            if column.is_named_in(names[index]) and not _is_other_quantity(names[index], column)
        ]
        if matches and column.name not in found:
            found[column.name] = matches[0]
    spare = [index for index in numeric if index not in found.values()]
    is_one_short = len(found) + len(spare) == len(wanted) - 1
    if is_one_short and wanted[0].name == "opening" and "opening" not in found:
        found["opening"] = None
        assumed.append("There is no column of openings; the curve was taken for an opening of 1.")
    for column in wanted:
        if column.name in found:
            continue
        if not spare:
            raise refuse(
                "column",
                f"no column is left for {column.label}; the table needs {len(wanted)} columns of numbers",
            )
        index = _spare_column_for(column, spare, names, assumed)
        found[column.name] = index
        spare.remove(index)
    return [found[column.name] for column in wanted]


def _spare_column_for(column: Column, spare: list[int], names: list[str], assumed: list[str]) -> int:
    """The first that has its unit, or else the very first."""
    for index in spare:
        if column.unit in _quantities(names[index]):
            assumed.append(f"Column {index + 1} was taken for {column.label}, by its unit.")
            return index
    first = spare[0]
    if _is_other_quantity(names[first], column):
        raise _wrong_quantity(f'"{names[first]}"', column)
    assumed.append(f"Column {first + 1} was taken for {column.label}, by its place.")
    return first


def _wrong_quantity(title: str, column: Column) -> InputError:
    return refuse("column", f"{title} is not the {column.label.lower()} that this table needs")


def _refuse_other_table(column: Column, title: str, around: list[str]) -> None:
    """With nothing in its heading, a column of areas is told from one of volumes by the text around it."""
    other = {"m²": "m³", "m³": "m²"}.get(column.unit)
    named = set[str]().union(*map(_quantities, around))
    if other in named and column.unit not in named:
        raise _wrong_quantity(f"by the text around the table, {title}", column)


def _units_around(column: Column, others: Sequence[Column], around: list[str]) -> list[str]:
    """The units that the text gives this column by name, or else gives to no other."""
    naming = with_units(around, column.unit)
    alike = [other for other in others if other.unit == column.unit]
    own = [clause for clause in naming if column.is_named_in(clause)]
    if not own:
        own = [clause for clause in naming if not any(other.is_named_in(clause) for other in alike)]
    if scaled := next((clause for clause in own if multiplied(clause, (column.unit,))), None):
        raise unknown_unit(scaled.strip("#/! ")[:80], (column.unit,))
    units = units_in("\n".join(own), (column.unit,))
    return [unit for unit in units if not (column.is_elevation and unit in ("km", "miles"))]


def _unstated_unit(column: Column, mentioned: list[str], usual: str, assumed: list[str]) -> str:
    if len(mentioned) == 1:
        assumed.append(
            f"The unit of {column.label}, {mentioned[0]}, was taken from the text around the table."
        )
        return mentioned[0]
    if not mentioned:
        assumed.append(f"{column.label} has no unit; {usual} was assumed.")
        return usual
    doubt = f"text around the table mentions {' and '.join(mentioned)} for {column.label}"
    if usual not in mentioned:
        raise refuse("unit", f"the {doubt}; say which")
    assumed.append(f"The {doubt}; {usual} was assumed.")
    return usual


def _share_unit(column: Column, values: Floats, assumed: list[str]) -> str:
    if np.nanmax(values, initial=0) <= LARGEST_FRACTION:
        return "fraction"
    assumed.append(f"{column.label} has no unit; % was assumed.")
    return "%"


def _body(opened: Sheet, start: int) -> tuple[list[tuple[int, Row]], str]:
    """The numbered rows that are no comment, and all the text around and among them."""
    body = []
    text = [as_text(opened.head[:start])]
    for line, row in opened.numbered_from(start):
        if any(row) and not is_comment(row):
            body.append((line, row))
        if any(row) and not is_number(row[0]) and len(text) < 100:
            text.append(" ".join(row))
        if len(body) > MOST_ROWS:
            raise refuse("", f"the table has more than the limit of {MOST_ROWS:,} rows")
    return body, "\n".join(text)


def _is_remark(names: list[str], wanted: Sequence[Column]) -> bool:
    """Among spaces, a remark such as "in feet" has as many words as the table has columns."""
    quantities = [_quantities(name) for name in names]
    named = sum(any(map(column.is_named_in, names)) for column in wanted)
    if len(set[str]().union(*quantities)) != 1 or re.search(r"[(\[_]", "".join(names)):
        return False
    return named == 0 or (named == 1 and all(quantities))


def _names(opened: Sheet, start: int, text: str, assumed: list[str]) -> list[str]:
    width = min(len(opened.head[start]), MOST_COLUMNS)
    names = headings(opened.head[:start], width)
    described = described_columns(text, width)
    if not described:
        return names
    assumed.append(
        f"The columns were taken as the text around the table describes them: {'; '.join(described)}."
    )
    if not all(names) or is_comment(opened.head[start - 1]):
        return described
    return [f"{name}: {more}" for name, more in zip(names, described, strict=True)]


def _whole_rows(rows: Floats, lines: Sequence[int], notes: list[str]) -> Floats:
    """Those with a number in every column."""
    whole = np.isfinite(rows.sum(axis=1))
    if not whole.any():
        raise refuse("column", "no row has a number in each of the columns taken")
    if not whole.all():
        skipped = [str(line) for line, keep in zip(lines, whole, strict=True) if not keep]
        notes.append(f"{len(skipped)} rows that lack a number were skipped (line {', '.join(skipped[:5])}).")
    return np.asarray(rows[whole])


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
    opened = open_sheet(content, sheet, least_columns=2)
    assumed: list[str] = []
    notes: list[str] = []
    start = first_data_row(opened, lambda row: sum(map(is_number, row)) >= 2)
    body, text = _body(opened, start)
    names = _names(opened, start, text, assumed)
    if opened.separator == " " and _is_remark(names, wanted):
        names = [""] * len(names)
    around = clauses(text)
    cells = [[cell(row, index) for _, row in body] for index in range(len(names))]
    numeric = [index for index, own in enumerate(cells) if 2 * sum(map(is_number, own)) >= len(own)]
    places = _match(wanted, names, numeric, columns, assumed)
    decimal = decimal or decimal_mark(
        [text for index in places if index is not None for text in cells[index]], (), assumed
    )

    def unit_of(column: Column, index: int, values: Floats) -> str:
        if given := units.get(column.name):
            return named_unit(given, (column.unit,))
        if not column.unit_choices:
            return ""
        if own := heading_unit(names[index], (column.unit,)):
            return own
        if not column.unit:
            return _share_unit(column, values, assumed)
        if column.name not in columns and not column.is_named_in(names[index]):
            _refuse_other_table(column, column_title(index, names), around)
        mentioned = _units_around(column, [other for other in wanted if other != column], around)
        return _unstated_unit(
            column, mentioned, usual_units.get(column.unit, column.unit_choices[0]), assumed
        )

    rows = np.ones((len(body), len(wanted)))  # a column of openings that the file lacks stays at 1
    units_taken = []
    for values, column, index in zip(rows.T, wanted, places, strict=True):
        unit = ""
        if index is not None:
            values[:] = numbers(cells[index], decimal)
            unit = unit_of(column, index, values)
        if unit:
            values *= UNITS[unit].factor
        units_taken.append(unit)
    rows = _whole_rows(rows, [line for line, _ in body], notes)
    if len(wanted) == 2 and len(rows) > 1 and (np.diff(rows[:, 0]) < 0).all():
        rows = rows[::-1]
        notes.append("The rows ran downward, and were turned around.")
    return Table(
        rows=rows,
        file=opened.description,
        headings=tuple(names),
        columns=tuple(places),
        units=tuple(units_taken),
        decimal=decimal,
        assumed=tuple(assumed),
        notes=tuple(notes),
        sheets=opened.sheets,
    )
