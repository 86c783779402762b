"""Series with many values to a row: a row a month, a row a day, or a yearbook's page."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from headrace.errors import refuse
from headrace.io.records.cells import Cells
from headrace.io.records.dates import (
    Order,
    Times,
    assemble,
    is_date,
    is_time,
    month_number,
    parse_dates,
    seconds_of,
)
from headrace.io.records.numbers import is_number, number
from headrace.io.records.series import Picks, Series
from headrace.io.records.sheet import Row, Sheet, as_text, cell, is_comment, mostly, pick_column

_YEAR = re.compile(r"(?<![\d.,])((?:18|19|20|21)\d\d)(?![\d.,])")
_NAMED_YEAR = re.compile(r"(?i)(?<![a-z])(?:year|jahr|ann[eé]e|a[nñ]n?o)\W{0,30}" + _YEAR.pattern)
_ROMAN = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"]
_COUNTED = re.compile(r"[^\W\d]{0,5}[ _]?(\d\d?)(?:日|時|h|\.)?")
_MISSING_FLAGS = ("$", "-", "#")
_ASSUMED_YEAR = 2000.0  # a leap year, so that every day has a place
_SHORTEST_MONTH = 28

Counted: TypeAlias = Literal["months", "days", "seconds"]


class _Scale(NamedTuple):
    """What a row of headings counts, and each column's place in that count."""

    kind: Counted
    places: dict[int, float]


class _RowLabel(NamedTuple):
    """When a row is: its year, and its month if the columns are days, or its day if they are months."""

    year: float
    month_or_day: float


@dataclass(frozen=True)
class Page:
    """Where in a sheet's head the rows start, what their columns count, and each column's place in that count."""

    start: int
    kind: Counted
    places: dict[int, float]
    names: Row


def _scale(row: Row) -> _Scale | None:
    months = {column: float(month) for column, text in enumerate(row) if (month := month_number(text))}
    if sorted(months.values()) == list(range(1, 13)):
        return _Scale("months", months)
    for spelling in (_ROMAN, [str(month) for month in range(1, 13)]):
        if list(row[1:13]) == spelling and not is_number(row[0]) and not is_date(row[0]) and len(row) < 16:
            return _Scale("months", {month: float(month) for month in range(1, 13)})
    clocks = {
        column: float(seconds_of(text)) for column, text in enumerate(row) if ":" in text and is_time(text)
    }
    if len(clocks) >= 24:
        return _Scale("seconds", clocks)
    counts = {
        column: float(match[1]) for column, text in enumerate(row) if (match := _COUNTED.fullmatch(text))
    }
    if list(counts.values()) == list(range(1, 32)):
        return _Scale("days", counts)
    if list(counts.values()) in (list(range(24)), list(range(1, 25)), list(range(1, 26))):
        return _Scale("seconds", {column: 3600 * hour for column, hour in counts.items()})
    return None


def _page_without_headings(sheet: Sheet) -> Page | None:
    """Where rows of a month's values have no headings, the first such row gives the days' columns."""
    for index, row in enumerate(sheet.head):
        if sum(map(is_number, row)) < _SHORTEST_MONTH or is_comment(row):
            continue
        first = 2 if _YEAR.fullmatch(row[0]) else 1
        names_a_day = is_date(row[0]) and len(re.findall(r"\d+", row[0])) > 2
        if _year_and_month(row[:first], _ASSUMED_YEAR) is None or names_a_day:
            return None
        has_flags = sum(map(is_number, row[first + 1 : first + 20 : 2])) <= 5  # one after each value
        stride = 2 if has_flags else 1
        places = {first + stride * day: day + 1.0 for day in range(31)}
        return Page(index, "days", places, names=[""] * (max(places) + 1))
    return None


def _year_and_month(labels: Row, year: float) -> _RowLabel | None:
    """From a date among the labels; else the last that can be a month, in their own year or in this one."""
    for text in labels:
        if is_date(text):
            times, _ = parse_dates([text], "dmy", [])
            months_since_1970 = times.astype("datetime64[M]").astype(int)[0]
            return _RowLabel(float(1970 + months_since_1970 // 12), float(months_since_1970 % 12 + 1))
    year = next((float(text[:4]) for text in labels if re.fullmatch(_YEAR.pattern + "年?", text)), year)
    for text in reversed(labels):
        month = number(text, ".") if text.isdecimal() else month_number(text)
        if month is not None and 1 <= month <= 12:
            return _RowLabel(year, float(month))
    return None


def find_page(sheet: Sheet, first_row: int | None) -> Page | None:
    # The headings are the first in the file, or the last above the row that the user names.
    searched = range(min(len(sheet.head), 100))
    if first_row is not None:
        searched = range(min(len(sheet.head), first_row))[::-1]
    for index in searched:
        row = sheet.head[index]
        if len(row) >= 12 and not is_comment(row) and (scale := _scale(row)):
            return Page(index + 1, scale.kind, scale.places, names=row)
    return _page_without_headings(sheet)


def _label_columns(sheet: Sheet, page: Page, wanted: str | None) -> list[int]:
    """The columns that may say when a row is. Of several that hold dates, the one that changes most."""
    if wanted is not None:
        return [pick_column(wanted, page.names, "time_column")]
    columns = range(min(page.places))
    rows = [row for row in sheet.head[page.start :] if len(row) > len(columns) + 1]
    dates = [column for column in columns if mostly(rows, column, is_date)]
    if not dates:
        return list(columns)
    return [max(dates, key=lambda column: len({cell(row, column) for row in rows}))]


def _data_rows(sheet: Sheet, page: Page, skipped: list[int]) -> Iterator[tuple[Row, float, int]]:
    """Each row of data with the year in force, which a short row above it may have set."""
    above = as_text(sheet.head[: page.start])
    # Where the year is called so, a station's number or height is not taken for it.
    named = bool(_NAMED_YEAR.search(above))
    pattern = _NAMED_YEAR if named else _YEAR
    years = pattern.findall(above)
    year = float(years[-1]) if years else np.nan
    for line, row in sheet.numbered_from(page.start):
        filled = [text for text in row if text]
        short = 0 < len(filled) <= 2 and not is_date(filled[0])
        text = " ".join(filled)
        if (short or named) and (found := pattern.search(text) or _YEAR.fullmatch(text)):
            year = float(found[1])
        elif len(filled) > 1 and not is_comment(row) and _scale(row) != _Scale(page.kind, page.places):
            yield row, year, line
        elif filled and not is_comment(row):
            skipped.append(line)


def _times(
    page: Page, labels: list[_RowLabel], dates: list[str], order: Order | None, assumed: list[str]
) -> tuple[Times, Order]:
    """A time for each cell, row by row; NaT where the calendar has no such day."""
    steps = np.array(list(page.places.values()))
    if page.kind == "seconds":
        days, order = parse_dates(dates, order, assumed)
        return (days[:, None] + steps.astype("int64")).ravel(), order
    # A column of labels against a row of steps gives a time for every cell.
    years = np.array([[label.year] for label in labels])
    of_rows = np.array([[label.month_or_day] for label in labels])
    if np.isnan(years).any():
        years = np.where(np.isnan(years), _ASSUMED_YEAR, years)
        assumed.append(f"The table names no year; {_ASSUMED_YEAR:.0f} was assumed.")
    months, days_of_month = (of_rows, steps) if page.kind == "days" else (steps, of_rows)
    return assemble(*np.broadcast_arrays(years, months, days_of_month)).ravel(), "ymd"


def wide_series(sheet: Sheet, picks: Picks) -> Series | None:
    """The series, if the sheet is laid out in one of these ways."""
    page = find_page(sheet, picks.first_row)
    if page is None:
        return None
    label_columns = _label_columns(sheet, page, picks.time_column)
    wanted = picks.row_filter(page.names)
    flagged = all(column + 1 not in page.places for column in page.places)  # a flag follows each value
    cells = Cells()
    labels: list[_RowLabel] = []
    dates: list[str] = []
    lines: list[int] = []
    skipped: list[int] = []
    assumed: list[str] = []
    for row, year, line in _data_rows(sheet, page, skipped):
        when = [cell(row, column) for column in label_columns]
        if line < (picks.first_row or 0):
            continue
        if (label := _label(page.kind, when, year)) is None:
            skipped.append(line)
        elif wanted(row):
            labels.append(label)
            lines.append(line)
            dates.append(next(filter(is_date, when), ""))
            cells.extend(
                "" if flagged and cell(row, column + 1) in _MISSING_FLAGS else cell(row, column)
                for column in page.places
            )
    if not labels and (picks.where or picks.first_row):
        raise picks.no_rows()
    if not labels:
        key = "" if picks.time_column is None else "time_column"
        raise refuse(key, "the table has many values to a row, but its rows name no month or day")
    times, order = _times(page, labels, dates, picks.date_order, assumed)
    series = Series(
        cells=cells,
        times=times,
        lines=np.repeat(lines, len(page.places)),
        order=order,
        column=f"a column for each of the {'hours' if page.kind == 'seconds' else page.kind}",
        names=page.names,
        time_columns=label_columns if len(label_columns) == 1 else (),
        value_columns=list(page.places),
        context=as_text(sheet.head[: page.start]),
        skipped=skipped,
        assumed=assumed,
    )
    series.keep(~np.isnat(times))
    return series


def _label(kind: Counted, labels: Row, year: float) -> _RowLabel | None:
    """None for a row that does not say when it is."""
    if kind == "days":
        return _year_and_month(labels, year)
    if kind == "seconds":  # such rows go by their dates, which are read together later
        return _RowLabel(0.0, 0.0) if any(map(is_date, labels)) else None
    own_year = next((float(text) for text in labels if _YEAR.fullmatch(text)), None)
    day = next((float(match[1]) for match in map(_COUNTED.fullmatch, labels) if match), None)
    if not (own_year or day):
        return None
    return _RowLabel(own_year or year, day or 1.0)
