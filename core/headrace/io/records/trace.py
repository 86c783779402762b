"""A logger's record of one quantity against time, or another program's output."""

import math
import re
from collections.abc import Mapping, Sequence

import numpy as np

from headrace.errors import refuse
from headrace.io.records.dates import hour_of_day, is_date
from headrace.io.records.numbers import Decimal, decimal_mark, is_number, numbers
from headrace.io.records.sheet import (
    MOST_COLUMNS,
    Row,
    as_text,
    cell,
    column_title,
    first_data_row,
    headings,
    is_comment,
    mostly,
    open_sheet,
    pick_column,
)
from headrace.io.records.table import LARGEST_FRACTION, MOST_ROWS, Column, Table
from headrace.io.records.units import UNITS, Unit, heading_unit, names_for, units_in
from headrace.results import Floats

MOST_LOGGED_ROWS = 1_000_000
_DAY_S = 86_400
_PASCALS_PER_METRE = 9810.0  # of water
# Units that only a logger's record has. A pressure's factor gives metres of water.
_OWN_UNITS = {
    "bar": Unit("Pa", 1e5 / _PASCALS_PER_METRE, "bar[ag]?"),
    "kPa": Unit("Pa", 1e3 / _PASCALS_PER_METRE, "kpa[ag]?"),
    "MPa": Unit("Pa", 1e6 / _PASCALS_PER_METRE, "mpa"),
    "Pa": Unit("Pa", 1.0 / _PASCALS_PER_METRE, "pa"),
    "mbar": Unit("Pa", 100.0 / _PASCALS_PER_METRE, "mbar|hpa"),
    "psi": Unit("Pa", 6894.757 / _PASCALS_PER_METRE, "psi[ag]?"),
    "kgf/cm2": Unit("Pa", 98_066.5 / _PASCALS_PER_METRE, "kgf?/cm[2²]"),
    "mH2O": Unit("Pa", 1.0, r"m ?(?:h2o|w\.?[cs]\.?)"),
    "s": Unit("s", 1.0, "s|secs?|seconds?"),
    "ms": Unit("s", 1e-3, "ms|msec|milliseconds?"),
    "min": Unit("s", 60.0, "mins?|minutes?"),
    "h": Unit("s", 3600.0, "h|hrs?|hours?"),
    "rpm": Unit("rpm", 1.0, r"rpm|[1ru]/min|min\^?-1"),
    "rad/s": Unit("rpm", 30 / math.pi, "rad/s"),
}
_WORDS = {
    "logger_time_s": r"time|zeit|temps|tiempo|elapsed|sec|^t\b|時",
    "level_m": "level|elev|stage|pegel|niveau|水位",
    "head_m": "head|piez|水頭",
    "pressure_m": r"press|druck|^p\b|圧",
    "flow_m3s": "flow|discharge|^q|流量",
    "opening": "open|gate|vane|stroke|servo|needle|開度",
    "speed_rpm": "speed|drehzahl|回転",
}
_CLOCK = re.compile(r"(?<![\d:+])(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([AaPp][Mm])?")
_ABSOLUTE = re.compile(r"abs|(?:bar|psi|kpa) ?\(?a\b", re.IGNORECASE)
_MISSING_CODES = (-9999.0, -999.0, -99999.0, -999.9, -9999.9)


def _bases(column: Column) -> tuple[str, ...]:
    return ("Pa", "m") if column.name == "pressure_m" else (column.unit,)


def unit_choices(column: Column) -> list[str]:
    own = [name for name, unit in _OWN_UNITS.items() if unit.base in _bases(column)]
    return own + [name for name in names_for(_bases(column)) if name not in ("km", "miles")]


def _own_units_in(text: str, bases: tuple[str, ...]) -> list[str]:
    return [
        name
        for name, unit in _OWN_UNITS.items()
        if unit.base in bases
        and re.search(rf"(?<![a-z/])(?:{unit.spelling})(?![a-z0-9/])", text, re.IGNORECASE)
    ]


def _stated_unit(heading: str, column: Column) -> str | None:
    if own := _own_units_in(heading, _bases(column)):
        return own[0]
    if column.unit in ("s", "rpm"):
        return None
    if pressures := _own_units_in(heading, ("Pa",)):
        raise refuse(
            "unit",
            f'"{heading}" is in {pressures[0]}; make the quantity a pressure, or choose another column',
        )
    return heading_unit(heading, (column.unit,))


def _likely_unit(column: Column, around: str, usual: str | None, values: Floats) -> str:
    """For a column whose heading gives none."""
    if column.name == "pressure_m":
        mentioned = _own_units_in(around, ("Pa",))
        if len(mentioned) != 1:
            raise refuse(
                "unit", "the pressure has no unit; put bar, kPa, psi or m in its heading, or choose one"
            )
        return mentioned[0]
    if not column.unit:
        return "%" if np.nanmax(values, initial=0) > LARGEST_FRACTION else "fraction"
    mentioned = units_in(around, (column.unit,))
    if len(mentioned) == 1 and mentioned[0] in unit_choices(column):
        return mentioned[0]
    return usual or unit_choices(column)[0]


def _assume(unit: str, column: Column, assumed: list[str]) -> str:
    assumed.append(f"{column.label} has no unit in its heading; {unit} was assumed.")
    return unit


def _unit(column: Column, heading: str, given: str | None) -> str | None:
    """The unit that the user gives, or else the heading."""
    if given and given not in unit_choices(column):
        raise refuse("unit", f'"{given}" is not known here; choose from {", ".join(unit_choices(column))}')
    return given or _stated_unit(heading, column)


def _factor(unit: str) -> float:
    return (_OWN_UNITS.get(unit) or UNITS[unit]).factor


def _has_clock(text: str) -> bool:
    return bool(_CLOCK.search(text))


def _clock_seconds(text: str) -> float:
    if not (match := _CLOCK.search(text)):
        return math.nan
    hour = hour_of_day(int(match[1]), match[4])
    return 3600 * hour + 60 * int(match[2]) + float((match[3] or "0").replace(",", "."))


def _from_the_clock(cells: Sequence[str], assumed: list[str]) -> Floats:
    """Seconds from the first reading, on past midnight."""
    times = np.array([_clock_seconds(text) for text in cells])
    known = np.isfinite(times)
    times[known] = np.unwrap(times[known], period=_DAY_S)
    first = int(np.nanargmin(times))
    assumed.append(f"Time is counted from the first reading, at {cells[first][:40]}.")
    return np.asarray(times - times[first])


def _time_column(rows: Sequence[Row], names: Sequence[str], assumed: list[str]) -> int:
    """Seconds that a heading names; else a clock; else the first column that keeps rising."""

    def rises(place: int) -> bool:
        steps = np.diff(numbers((cell(row, place).replace(",", ".") for row in rows), "."))
        return bool(len(steps) and np.mean(steps >= 0) > 0.9 and np.nansum(steps) > 0)

    places = range(len(names))
    for place in places:
        if re.search(_WORDS["logger_time_s"], names[place], re.IGNORECASE) and rises(place):
            return place
    for place in places:
        if mostly(rows, place, _has_clock):
            return place
    for place in places:
        if rises(place):
            assumed.append(f"The times were taken from {column_title(place, names)}, since it keeps rising.")
            return place
    raise refuse("column", "no column holds seconds or clock times")


def _value_column(column: Column, numeric: Sequence[int], names: Sequence[str], assumed: list[str]) -> int:
    def has_its_unit(heading: str) -> bool:
        return bool(_own_units_in(heading, _bases(column)[:1]) or units_in(heading, _bases(column)[:1]))

    by_word = [place for place in numeric if re.search(_WORDS[column.name], names[place], re.IGNORECASE)]
    candidates = by_word or [place for place in numeric if has_its_unit(names[place])] or numeric
    if not candidates:
        raise refuse("column", f"no column is left for the {column.label.lower()}")
    if len(candidates) > 1 or not by_word:
        others = f", the first of {len(candidates)} that could be" if len(candidates) > 1 else ""
        assumed.append(
            f"The {column.label.lower()} was taken from {column_title(candidates[0], names)}{others}."
        )
    return candidates[0]


def _in_time_order(times: Floats, values: Floats, notes: list[str]) -> tuple[Floats, Floats]:
    if (np.diff(times) < 0).any():
        order = slice(None, None, -1) if (np.diff(times) <= 0).all() else np.argsort(times, kind="stable")
        times, values = times[order], values[order]
        notes.append("The rows were put in order of time.")
    distinct, first, counts = np.unique(times, return_index=True, return_counts=True)
    if len(distinct) < 2:
        raise refuse("column", "the record needs readings at two times or more")
    if len(distinct) < len(times):
        steps = np.diff(distinct)
        # A pause in the record must not stretch the readings before it.
        until_next = np.append(steps, np.inf).clip(max=np.median(steps))
        place_among_equals = np.arange(len(times)) - first.repeat(counts)
        times = times + place_among_equals * (until_next / counts).repeat(counts)
        notes.append("Readings that share a time were spread evenly until the next.")
    return times, values


def _thinned(rows: Floats, notes: list[str]) -> Floats:
    size = math.ceil(len(rows) / MOST_ROWS)
    if size == 1:
        return rows
    notes.append(
        f"Each {size} readings were averaged, to keep {MOST_ROWS:,} at most. That rounds off sharp peaks."
    )
    return np.asarray(rows[: len(rows) // size * size].reshape(-1, size, 2).mean(axis=1))


def read_trace(
    content: bytes,
    wanted: Sequence[Column],
    *,
    columns: Mapping[str, str] = {},
    units: Mapping[str, str] = {},
    usual_units: Mapping[str, str] = {},
    decimal: Decimal | None = None,
    sheet: str | None = None,
) -> Table:
    """Rows of seconds and a value in SI. The arguments are those of `read_table`."""
    time, value = wanted
    opened = open_sheet(content, sheet, least_columns=2)
    assumed: list[str] = []
    notes: list[str] = []

    def is_a_reading(text: str) -> bool:
        return is_number(text) or is_date(text) or bool(_CLOCK.match(text))

    start = first_data_row(opened, lambda row: sum(map(is_a_reading, row)) >= 2 and any(map(is_number, row)))
    body = [row for _, row in opened.numbered_from(start) if any(row) and not is_comment(row)]
    if len(body) > MOST_LOGGED_ROWS:
        raise refuse(
            "", f"the record has more than the limit of {MOST_LOGGED_ROWS:,} rows; cut it to the test"
        )
    names = headings(opened.head[:start], min(len(opened.head[start]), MOST_COLUMNS))
    sample = body[:300]
    chosen = {name: pick_column(text, names) for name, text in columns.items()}
    time_place = chosen[time.name] if time.name in chosen else _time_column(sample, names, assumed)
    numeric = [
        place for place in range(len(names)) if place != time_place and mostly(sample, place, is_number)
    ]
    place = chosen[value.name] if value.name in chosen else _value_column(value, numeric, names, assumed)
    time_cells = [cell(row, time_place) for row in body]
    cells = [cell(row, place) for row in body]

    if mostly(sample, time_place, _has_clock):
        decimal = decimal or decimal_mark(cells, (), assumed)
        times = _from_the_clock(time_cells, assumed)
        time_unit = "s"
    else:
        decimal = decimal or decimal_mark(cells + time_cells, (), assumed)
        times = numbers(time_cells, decimal)
        time_unit = _unit(time, names[time_place], units.get(time.name)) or _assume("s", time, assumed)

    values = numbers(cells, decimal)
    values[np.isin(values, _MISSING_CODES)] = np.nan
    unit = _unit(value, names[place], units.get(value.name))
    if unit is None:
        likely = _likely_unit(value, as_text(opened.head[:start]), usual_units.get(value.unit), values)
        unit = _assume(likely, value, assumed)
    if value.name == "pressure_m" and _ABSOLUTE.search(names[place]):
        assumed.append("The pressure seems to be absolute; give it an offset of minus the atmosphere's head.")
    whole = np.isfinite(times + values)
    if not whole.all():
        notes.append(f"{int((~whole).sum()):,} rows that lack a time or a value were skipped.")
    times, values = _in_time_order(times[whole] * _factor(time_unit), values[whole] * _factor(unit), notes)
    if times[0] > _DAY_S:
        assumed.append(f"Time is counted from the first reading, at {times[0]:.10g} s.")
        times = times - times[0]
    return Table(
        rows=_thinned(np.column_stack([times, values]), notes),
        file=opened.description,
        headings=tuple(names),
        columns=(time_place, place),
        units=(time_unit, unit),
        decimal=decimal,
        assumed=tuple(assumed),
        notes=tuple(notes),
        sheets=opened.sheets,
    )
