"""The layouts of a time series: a value a row, or many values a row."""

import re
from collections import Counter, deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import compress, islice

import numpy as np

from headrace.errors import refuse
from headrace.records.dates import Order, Times, assemble, is_date, is_time, parse_dates, seconds_of
from headrace.records.numbers import is_number, number, numbers
from headrace.records.sheet import (
    HEAD_ROWS,
    Row,
    Sheet,
    cell,
    first_data_row,
    headings,
    is_comment,
    pick_column,
    preamble,
)
from headrace.records.spaced import is_value
from headrace.records.units import units_in
from headrace.results import Floats

FLOW_WORDS = re.compile(
    r"flow|discharge|abflu|durchflu|d[eé]bit|caudal|portata|vaz[aã]o|vannf|vattenf|流量|расход|00060|(?<![a-z])q(?![a-z])",
    re.I,
)
LOAD_WORDS = re.compile(
    r"(?<![a-z])(?:load|(?-i:Last))|demand|power|leistung|puissance|consom|実績|需要|負荷|電力", re.I
)
_MEAN = re.compile(r"mean|averag|mittel|moyen|medi[ao]\b|平均|00003|actual|value|wert", re.I)
_EXTREME = re.compile(r"max|(?<![a-z\d-])(?<!\d )min|peak|forecast|予測|予想|最[大小高低]|0000[12]$", re.I)
_OTHER = re.compile(
    r"stage|level|height|temp|precip|rain|wasserstand|pegel|niveau|hauteur|水位|00065|00010|price", re.I
)
_LABEL = re.compile(
    r"(?<![a-z])(?:site|station|id|no|nr|code|cd|flag|qual\w*|status|index|symbol|param\w*|lat\w*|lon\w*)(?![a-z])",
    re.I,
)
_MISSING_FLAGS = ("m", "missing", "$", "欠測")  # beside a zero
_PARTS = {
    "year": "year|yr|yyyy|jahr|ann[eé]e|a[nñ]o|år|年",
    "month": "month|mon?|mm|monat|mois|mes|月",
    "day": "day|dd?|tag|jour|d[ií]a|dag|日",
    "hour": r"(?:hour|hr?|hh|time|stunde|heure|hora|時刻?)(?: ?(?:ending|of day|\(h\)))?",
    "period": "(?:settlement|trading)?[ _]?period",
    "minute": "minute|min|分",
    "serial": "date|datum|datetime|日付",
}


@dataclass
class Series:
    """What a layout found, before its cells are read as numbers."""

    cells: list[str]
    times: Times | None
    order: Order | None = None
    column: str = ""
    columns: tuple[str, ...] = ()  # those that hold numbers, each with its number from 1
    context: str = ""  # text around the table that may name its unit
    neighbours: Sequence[str] = ()
    skipped: list[int] = field(default_factory=list)  # numbers of lines that held no data
    notes: list[str] = field(default_factory=list)


def _mostly(rows: Sequence[Row], column: int, test: Callable[[str], bool], share: float = 0.6) -> bool:
    cells = [cell(row, column) for row in rows]
    return sum(map(test, cells)) >= max(share * len(cells), 1)


def _calendar_columns(rows: Sequence[Row], names: Sequence[str], dated: bool) -> dict[str, int]:
    """The columns that hold parts of a time, by their headings or, with none, by their ranges."""
    found: dict[str, int] = {}
    for column, name in enumerate(names):
        part = next((part for part, words in _PARTS.items() if re.fullmatch(words, name, re.I)), None)
        values = [number(cell(row, column).replace(",", "."), ".") for row in rows]
        rising = len(values) > 1 and all(0 <= step <= 31 for step in np.diff(values))
        timely = (
            part in ("hour", "serial")
            or "time" in name.lower()
            or (not name and not column and len(names) > 1 and rising)
        )
        if not dated and timely and all(2200 < value < 80_000 for value in values):
            found["serial"] = column
        elif part and part != "serial" and _mostly(rows, column, is_number):
            found.setdefault(part, column)
    return (
        found
        if dated or "year" in found or "serial" in found
        else _unnamed_calendar(rows, len(names)) | found
    )


def _unnamed_calendar(rows: Sequence[Row], width: int) -> dict[str, int]:
    """Three neighbouring columns whose ranges are those of year, month and day, and an hour after them."""

    def within(column: int, low: int, high: int) -> bool:
        return all(cell(row, column).isdecimal() and low <= number(row[column], ".") <= high for row in rows)

    ranges = {"year": (1800, 2200), "month": (1, 12), "day": (1, 31)}
    for first in range(width - 3):
        for order in (("year", "month", "day"), ("day", "month", "year"), ("month", "day", "year")):
            found = {part: first + place for place, part in enumerate(order)}
            if all(within(column, *ranges[part]) for part, column in found.items()):
                hours = within(first + 3, 0, 24) and _mostly(rows, first + 4, is_number)
                repeats = len({tuple(row[first : first + 3]) for row in rows}) < len(rows)
                clock = all(
                    cell(row, first + 3) in ("0", "00", "6", "06", "7", "07", "12", "24") for row in rows
                )
                return found | ({"hour": first + 3} if hours and (repeats or clock) else {})
    return {}


def _is_unit(text: str) -> bool:
    return bool(units_in(text, ("m³/s", "kW")))


def _score(name: str, cells: list[str]) -> tuple[bool, ...]:
    values = [number(text, ".") for text in cells]
    counter = len(cells) > 2 and all(text.isdecimal() for text in cells) and set(np.diff(values)) == {1.0}
    named = bool(FLOW_WORDS.search(name) or LOAD_WORDS.search(name) or units_in(name, ("m³/s", "kW")))
    label = bool(_LABEL.search(name)) and not units_in(name, ("m³/s", "kW"))
    plausible = not label and (named or not (_OTHER.search(name) or counter))
    mean = bool(_MEAN.search(name))
    return (
        plausible,
        named or mean,
        named and not _EXTREME.search(name),
        not _EXTREME.search(name),
        mean,
        len(set(cells)) > 1,
    )


def _value_column(rows: Sequence[Row], names: Sequence[str], choices: list[int], notes: list[str]) -> int:
    scores = {column: _score(names[column], [cell(row, column) for row in rows]) for column in choices}
    best = max(scores, key=lambda column: scores[column])
    if _OTHER.search(names[best]) and not (FLOW_WORDS.search(names[best]) or LOAD_WORDS.search(names[best])):
        raise refuse(
            "column",
            f'"{names[best]}" seems to be neither a flow nor a load; name the column to read it anyway',
        )
    if sum(score[0] for score in scores.values()) > 1:
        notes.append(
            f'Of several columns of numbers, column {best + 1} "{names[best]}" was taken.'.replace(' ""', "")
        )
    return best


def _times(
    parts: dict[str, list[str]], order: Order | None, notes: list[str]
) -> tuple[Times | None, Order | None]:
    def whole(name: str) -> Floats:
        return numbers(parts[name], ".") if name in parts else np.ones(len(parts["value"]))

    if "date" in parts:
        times, order = parse_dates(parts["date"], order, notes)
    elif "year" in parts and "month" in parts:
        times, order = assemble(whole("year"), whole("month"), whole("day")), "ymd"
    elif "serial" in parts:
        days, order = (
            np.nan_to_num(numbers([text.replace(",", ".") for text in parts["serial"]], "."), nan=1e5),
            "ymd",
        )
        times = assemble(
            np.where(days < 1e5, 1899.0, 0.0),
            np.array(12.0),
            np.array(30.0),
            np.round(np.clip(days, 0, 1e5) * 1440) * 60,
        )
        notes.append("The dates were taken as a spreadsheet's day numbers.")
    elif "clock" in parts or "hour" in parts:
        times, order = np.full(len(parts["value"]), np.datetime64("2001-01-01", "s")), None
    else:
        return None, None
    seconds = np.zeros(len(times))
    if "clock" in parts or ("hour" in parts and np.nanmax(whole("hour"), initial=0) >= 100 and order):
        clocks = parts.get("clock") or [text.zfill(4) for text in parts["hour"]]
        known = {text: seconds_of(text) for text in set(clocks)}
        seconds = np.array([known[text] for text in clocks], dtype=float)
        times = times.astype("datetime64[D]").astype("datetime64[s]")
    elif "hour" in parts:
        hours = numbers([text.replace(",", ".") for text in parts["hour"]], ".")
        seconds = 3600 * hours + (60 * whole("minute") if "minute" in parts else 0)
    elif "period" in parts:  # of a day cut into hours, halves or quarters; summer time adds a few
        most = np.nanmax(whole("period"), initial=1)
        seconds = (whole("period") - 1) * (3600 if most <= 25 else 1800 if most <= 50 else 900)
    usable = np.abs(seconds) < 1e10
    return np.where(
        usable, times + np.where(usable, seconds, 0).astype("int64"), np.datetime64("NaT", "s")
    ), order


@dataclass
class _Block:
    """Where a table with one value to a row starts, and what its columns are."""

    start: int
    names: list[str]
    rows: list[Row]  # its first few hundred
    lead: int  # the column that tells a row of data from any other
    places: dict[str, int]  # the columns that give the time


def _find_block(sheet: Sheet) -> _Block:
    rows = sheet.sample
    if not rows:
        raise refuse("", "no table of numbers was found")
    width = min(
        max(
            n for n, count in Counter(map(len, rows)).items() if count >= len(rows) / 10 or n == len(rows[-1])
        ),
        200,
    )
    places: dict[str, int] = {}
    for part, test in (("date", is_date), ("clock", is_time)):
        if found := [column for column in range(width) if _mostly(rows, column, test)]:
            places[part] = found[0]
    lead = next(iter(places.values()), next((c for c in range(width) if _mostly(rows, c, is_number)), 0))
    is_lead = is_date if "date" in places else is_time if places else is_number
    start = first_data_row(sheet, lambda row: is_lead(cell(row, lead)))
    rows = [row for row in sheet.head[start:] if is_lead(cell(row, lead))]
    above = sheet.head[start - 1] if start else ()
    if len(above) > 1 and all(above) and not any(map(is_value, above)) and not is_comment(above):
        if sheet.description.endswith("commas") and any(cell(row, len(above)).isdecimal() for row in rows):
            raise refuse(
                "", "some rows have more cells than there are headings; a comma in a number needs quotes"
            )
        width = max(width, min(len(above), 200))
    names = headings(sheet, start, width)
    return _Block(start, names, rows, lead, places | _calendar_columns(rows[:100], names, "date" in places))


def _value_choices(block: _Block, more_follows: bool) -> list[int]:
    """Columns of numbers; and in a long file, one that is named as a flow or load but starts empty."""
    return [
        column
        for column, name in enumerate(block.names)
        if column not in block.places.values()
        and (
            _mostly(block.rows, column, is_number, 0.02)
            or (
                more_follows
                and (_is_unit(name) or FLOW_WORDS.search(name))
                and _mostly(block.rows, column, lambda text: len(text) < 4, 1)
            )
        )
    ]


def long_series(sheet: Sheet, wanted: str | None, order: Order | None) -> Series:
    """A table with one time and one value to a row."""
    block, notes = _find_block(sheet), list[str]()
    rows, names, choices = block.rows, block.names, _value_choices(block, len(sheet.head) == HEAD_ROWS)
    if not choices and wanted is None:
        raise refuse("", "no column of values was found beside the dates")
    value = _value_column(rows, names, choices, notes) if wanted is None else pick_column(wanted, names)
    places = block.places | {"lead": block.lead, "value": value, "flag": value + 1}
    if unit_columns := [column for column in range(len(names)) if _mostly(rows[:50], column, _is_unit, 0.2)]:
        places["unit"] = min(unit_columns, key=lambda column: abs(column - value - 0.5))
    parts, lines, footer = _gather(sheet, block.start, places)
    times, order = _times(parts, order, notes)
    kept = (
        ~np.isnat(times)
        if times is not None
        else np.array([len(names) == 1 or is_number(text) for text in parts["lead"]])
    )
    if len(units := list(dict.fromkeys(filter(None, compress(parts.get("unit", ()), kept))))) > 1:
        raise refuse(
            "", f"the rows are in different units ({', '.join(units[:3])}); keep those of one quantity"
        )
    flagged = compress(zip(parts["value"], parts["flag"], strict=True), kept.tolist())
    return Series(
        cells=[
            flag if flag.lower() in _MISSING_FLAGS and not text.strip("0.,") else text
            for text, flag in flagged
        ],
        times=None if times is None else times[kept],
        order=order,
        column=names[value] or f"column {value + 1}",
        columns=tuple(f"{column + 1} {names[column]}".strip() for column in choices),
        context="\n".join([preamble(sheet, block.start), *units, *footer]),
        neighbours=[cell(row, column) for row in rows for column in choices],
        skipped=np.array(lines)[~kept].tolist(),
        notes=notes,
    )


def _gather(
    sheet: Sheet, start: int, places: dict[str, int]
) -> tuple[dict[str, list[str]], list[int], list[str]]:
    """These columns of every row that is neither empty nor a comment; those rows' line numbers; and any footer."""
    parts: dict[str, list[str]] = {name: [] for name in places}
    lines, pairs, last = [], [(parts[name], column) for name, column in places.items()], deque[Row](maxlen=8)
    for line, row in enumerate(islice(sheet.rows(), start, None), start=start + 1):
        last.append(row)
        if any(row) and not is_comment(row):
            lines.append(line)
            for cells, column in pairs:
                cells.append(row[column] if column < len(row) else "")
    return parts, lines, [" ".join(row) for row in last if not is_value(cell(row, places["lead"]))]
