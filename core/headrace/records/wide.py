"""Series with many values to a row: a row a month, a row a day, or a yearbook's page."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from headrace.errors import refuse
from headrace.records.dates import Order, assemble, is_date, is_time, month_number, parse_dates, seconds_of
from headrace.records.layouts import Series
from headrace.records.numbers import is_number, number
from headrace.records.sheet import Row, Sheet, cell, is_comment, preamble

_YEAR = re.compile(r"(?<![\d.,])((?:18|19|20|21)\d\d)(?![\d.,])")
_COUNTED = re.compile(r"[^\W\d]{0,5}[ _]?(\d\d?)(?:日|時|h|\.)?")
_MISSING_FLAGS = ("$", "-", "#")


def _ruler(row: Row) -> tuple[str, dict[int, float]] | None:
    """What a row of headings counts (days, seconds or months), and each column's place in that count."""
    months = {column: float(month) for column, text in enumerate(row) if (month := month_number(text))}
    if sorted(months.values()) == list(range(1, 13)):
        return "months", months
    clocks = {
        column: float(seconds_of(text)) for column, text in enumerate(row) if ":" in text and is_time(text)
    }
    if len(clocks) >= 24:
        return "seconds", clocks
    counts = {
        column: float(match[1]) for column, text in enumerate(row) if (match := _COUNTED.fullmatch(text))
    }
    if list(counts.values()) == list(range(1, 32)):
        return "days", counts
    if list(counts.values()) in (list(range(24)), list(range(1, 25)), list(range(1, 26))):
        return "seconds", {column: 3600 * hour for column, hour in counts.items()}
    return None


def _bare_ruler(sheet: Sheet) -> tuple[int, dict[int, float]] | None:
    """Where rows of a month's values have no headings: the first such row, and the days' columns."""
    for index, row in enumerate(sheet.head):
        if sum(map(is_number, row)) >= 28 and not is_comment(row):
            first = 2 if _YEAR.fullmatch(row[0]) else 1
            if _year_and_month(row[:first], 2000) is None or (
                is_date(row[0]) and len(re.findall(r"\d+", row[0])) > 2
            ):
                return None
            stride = 1 if sum(map(is_number, row[first + 1 : first + 20 : 2])) > 5 else 2
            return index, {first + stride * day: day + 1.0 for day in range(31)}
    return None


def _year_and_month(labels: Row, year: float) -> tuple[float, float] | None:
    for text in labels:
        if is_date(text):
            month = parse_dates([text], "dmy", [])[0].astype("datetime64[M]").astype(int)[0]
            return float(1970 + month // 12), float(month % 12 + 1)
    year = next((float(text[:4]) for text in labels if re.fullmatch(_YEAR.pattern + "年?", text)), year)
    months = [month_number(text) or (number(text, ".") if text.isdecimal() else 0) for text in labels]
    return next(((year, float(month)) for month in reversed(months) if 1 <= month <= 12), None)


def _points(
    sheet: Sheet, start: int, kind: str, places: dict[int, float], skipped: list[int]
) -> Iterator[tuple[Row, float, int]]:
    """Each row of data with the year in force, which a short row above it may have set."""
    years = _YEAR.findall(preamble(sheet, start))
    year = float(years[-1]) if years else np.nan
    for line, row in enumerate(islice(sheet.rows(), start, None), start=start + 1):
        filled = [text for text in row if text]
        if len(filled) <= 2 and (named := _YEAR.search(" ".join(filled))) and not is_date(filled[0]):
            year = float(named[1])
        elif len(filled) > 1 and not is_comment(row) and _ruler(row) != (kind, places):
            yield row, year, line
        elif filled and not is_comment(row):
            skipped.append(line)


def wide_series(sheet: Sheet, order: Order | None) -> Series | None:
    """The series, if the sheet is laid out in one of these ways."""
    ruled = next(
        (
            (index + 1, found)
            for index, row in enumerate(sheet.head[:100])
            if len(row) > 11 and not is_comment(row) and (found := _ruler(row))
        ),
        None,
    )
    if ruled:
        start, (kind, places) = ruled
    elif bare := _bare_ruler(sheet):
        (start, places), kind = bare, "days"
    else:
        return None
    series = Series(
        [],
        None,
        "ymd",
        f"a column for each of the {'hours' if kind == 'seconds' else kind}",
        context=preamble(sheet, start),
    )
    first, steps = min(places), np.array(list(places.values()))
    flagged = all(column + 1 not in places for column in places)
    labels: list[tuple[float, float]] = []
    dates: list[str] = []
    for row, year, line in _points(sheet, start, kind, places, series.skipped):
        label = _label(kind, row[:first], year)
        if label is None:
            series.skipped.append(line)
            continue
        labels.append(label)
        dates.append(next((text for text in row[:first] if kind == "seconds" and is_date(text)), ""))
        series.cells += [
            "" if flagged and cell(row, c + 1) in _MISSING_FLAGS else cell(row, c) for c in places
        ]
    if not labels:
        raise refuse("", "the table has many values to a row, but its rows name no month or day")
    years, within = np.array(labels).T[:, :, None]
    if kind != "seconds" and np.isnan(years).any():
        years = np.where(np.isnan(years), 2000.0, years)
        series.notes.append("The table names no year; 2000 was assumed.")
    if kind == "seconds":
        days, series.order = parse_dates(dates, order, series.notes)
        times = days[:, None] + steps.astype("int64")
    else:
        times = assemble(
            *np.broadcast_arrays(years, *((within, steps) if kind == "days" else (steps, within)))
        )
    real = ~np.isnat(times.ravel())
    series.cells = [text for text, keep in zip(series.cells, real.tolist(), strict=True) if keep]
    series.times = times.ravel()[real]
    return series


def _label(kind: str, labels: Row, year: float) -> tuple[float, float] | None:
    """A row's year, and its month or day."""
    if kind == "days":
        return _year_and_month(labels, year)
    if kind == "seconds":
        return (0.0, 0.0) if any(map(is_date, labels)) else None
    own = next((float(text) for text in labels if _YEAR.fullmatch(text)), None)
    day = next((float(match[1]) for text in labels if (match := _COUNTED.fullmatch(text))), None)
    return (own or year, day or 1.0) if own or day else None
