"""Dates and times in cells, in their usual spellings."""

import datetime
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain, islice
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from headrace.errors import refuse
from headrace.results import Floats

Times: TypeAlias = NDArray[np.datetime64]
Order: TypeAlias = Literal["ymd", "dmy", "mdy"]

# The first letters of each month's name in English, German, French, Spanish, Italian and their kin.
_MONTHS = (
    "jan|jän|ene|gen",
    "feb|f[eé]v",
    "m[aä]r|mrz|mrt|maart",
    "a[pvb]r",
    r"ma[yigj]|mei\b",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|ao[uû]|ago",
    "se[pt]",
    r"o[ckt]t|out(?:ubro)?\b",
    "nov",
    "d[eéi][czs]",
)
_MONTH = re.compile("|".join(f"({names})[^\\W\\d]{{0,7}}\\.?" for names in _MONTHS), re.IGNORECASE)
_WORD = r"[^\W\d年月日時]{3,10}\.?"
_CLOCK = r"(\d{1,2})(?:[:.h時](\d\d)?分?(?::(\d\d)(?:[.,]\d+)?)?)? ?([AaPp]\.?[Mm]\.?)?"
_AFTER = r"(?:Z| ?[-+]\d\d:?(?:\d\d)?| \(?[A-Z]{1,5}(?:/[A-Z]{1,5}|[-+]\d\d?(?::\d\d)?)?\)?)?"
_UNTIL = re.compile(r" (?:-|to|bis|à|al?) | ?[–—~〜] ?|(?<=:\d\d) ?- ?|(?<=\.\d{4})-|(?<=[\dZ])/(?=\d{4}-)")
_HOURS = re.compile(r"(\d\d?) ?[-–] ?(\d\d?)")
_TIME = re.compile(_CLOCK + _AFTER)
_DATE = re.compile(
    rf"(?:{_WORD},? (?=\d+\W+{_WORD}|{_WORD}|\d+[-/.]))?"
    rf"(\d{{1,4}}|{_WORD})(?:st|nd|rd|th)?[-/.年 ] ?"
    rf"(\d{{1,2}}|{_WORD})(?:st|nd|rd|th)?[-/.,月 ] ?(\d{{1,4}})日?"
    rf"(?:(?:T|,? +|[/_])({_CLOCK}{_AFTER}))?"
)
_COMPACT = re.compile(
    r"((?:18|19|20|21)\d\d)([01]\d)([0-3]\d)(?:[/T_ ]?([0-2]\d):?(?:([0-5]\d):?(?:[0-5]\d)?)?Z?)?"
)
_YEAR_MONTH = re.compile(
    rf"((?:18|19|20|21)\d\d)[-/年 ](\d\d?|{_WORD})月?|(\d\d?|{_WORD})[-/ ]((?:18|19|20|21)\d\d)"
)
_NOTHING = (-1.0, -1.0, -1.0, 0.0, 0.0)
_MONTH_FIRST, _MONTH_SECOND, _YEAR_FIRST = 1.0, 2.0, 3.0


def month_number(word: str) -> int | None:
    """The month that a name, or a label such as 4月, stands for."""
    if match := re.fullmatch(r"(\d\d?)月", word):
        return int(match[1])
    match = _MONTH.fullmatch(word)
    return match.lastindex if match else None


@lru_cache(maxsize=2000)
def seconds_of(cell: str) -> float:
    """A time of day, in seconds; NaN if the cell holds none."""
    if re.fullmatch(r"\d{3,4}", cell):
        cell = f"{cell[:-2]}:{cell[-2:]}"
    if (hours := _HOURS.fullmatch(cell)) and (int(hours[2]) - int(hours[1])) % 24 == 1:
        cell = hours[1]
    start, *end = _UNTIL.split(cell, maxsplit=1)
    if not (match := _TIME.fullmatch(start)) or (end and not (_TIME.fullmatch(end[0]) and ":" in start)):
        return np.nan
    hour, minute = int(match[1]), int(match[2] or 0)
    hour = hour % 12 + 12 * (match[4][0] in "Pp") if match[4] else hour
    return (
        3600 * hour + 60 * minute + int(match[3] or 0)
        if 60 * hour + minute <= 1440 and minute < 60
        else np.nan
    )


def is_time(cell: str) -> bool:
    return not re.fullmatch(r"[\d.]*", cell) and seconds_of(cell) >= 0


def _field(text: str) -> int:
    return int(text) if text.isdecimal() else month_number(text) or -1


def _fields(cell: str) -> tuple[float, ...]:
    """A date's three fields as written, its time of day, and what its spelling says of their order."""
    if match := _DATE.fullmatch(cell):
        first, second, third, clock = match.groups()[:4]
        if len(first) == 4 and first.isdecimal():
            hint = _YEAR_FIRST
        elif " " in cell[:3] and (first + second).isdecimal() and "." not in cell[:3]:
            return _NOTHING  # numbers with spaces between are grouped thousands
        else:
            hint = (
                0.0 if (first + second).isdecimal() else _MONTH_SECOND if first.isdecimal() else _MONTH_FIRST
            )
        return (
            (_field(first), _field(second), int(third), seconds_of(clock) if clock else 0.0, hint)
            if len(third) != 3
            else _NOTHING
        )
    if match := _COMPACT.fullmatch(cell):
        year, month, day, hour, minute = (int(part or 0) for part in match.groups())
        return year, month, day, 3600 * hour + 60 * minute, _YEAR_FIRST
    if match := _YEAR_MONTH.fullmatch(cell):
        return int(match[1] or match[4]), _field(match[2] or match[3]), 1, 0.0, _YEAR_FIRST
    return _start_of_span(cell)


def _start_of_span(cell: str) -> tuple[float, ...]:
    """A time given as "from - to" is that of its start."""
    start, *end = _UNTIL.split(cell, maxsplit=1)
    if end and len(cell) < 100 and (_DATE.fullmatch(end[0]) or _COMPACT.fullmatch(end[0]) or is_time(end[0])):
        return _fields(start)
    return _NOTHING


def _all_fields(cells: Iterable[str]) -> Iterator[tuple[float, ...]]:
    """A long record repeats its days and its times of day, so each is read once."""
    fields_of = lru_cache(maxsize=1000)(_fields)
    for cell in cells:
        if cell[10:14:3] in ("T:", " :"):  # as in 2019-01-14 07:00
            first, second, third, _, hint = fields_of(cell[:10])
            if first >= 0 and (seconds := seconds_of(cell[11:])) >= 0:
                yield first, second, third, seconds, hint
                continue
        yield fields_of(cell)


def is_date(cell: str) -> bool:
    return min(_fields(cell)[:3]) >= 0


def assemble(years: Floats, months: Floats, days: Floats, seconds: Floats | float = 0.0) -> Times:
    """Times from their parts; NaT where the calendar has no such day."""
    valid = (years >= 1700) & (years <= 2200) & (months >= 1) & (months <= 12) & (days >= 1) & (days <= 31)
    valid &= np.isfinite(seconds)
    month = np.where(valid, (years - 1970) * 12 + months - 1, 0).astype("int64").astype("datetime64[M]")
    day = month.astype("datetime64[D]") + np.where(valid, days - 1, 0).astype("int64")
    valid &= day.astype("datetime64[M]") == month
    times = day.astype("datetime64[s]") + np.where(valid, seconds, 0).astype("int64")
    return np.where(valid, times, np.datetime64("NaT", "s"))


def _in_order(fields: NDArray[np.float32], order: Order) -> Times:
    parts = np.array_split(fields, len(fields) // 20_000 + 1)  # so that the working arrays stay small
    return np.concatenate([_part_in_order(part.astype(float), order) for part in parts])


def _part_in_order(fields: Floats, order: Order) -> Times:
    hints = fields[:, 4]
    orders = np.array([[order.index(part) for part in "ymd"], [2, 0, 1], [2, 1, 0], [0, 1, 2]])[
        hints.astype(int)
    ]
    years, months, days = np.take_along_axis(fields, orders, axis=1).T
    century = np.where(2000 + years <= datetime.date.today().year + 1, 2000, 1900)
    return assemble(
        np.where((years >= 0) & (years < 100), years + century, years), months, days, fields[:, 3]
    )


def _roughness(times: Times) -> float:
    """How unevenly the days follow one another: 0 for a perfect calendar."""
    steps = np.diff(times[~np.isnat(times)].astype("datetime64[D]")).astype(float)
    steps = steps[steps != 0]
    return (
        float(np.mean(np.abs(steps - np.median(steps))) / max(abs(np.median(steps)), 1))
        if len(steps)
        else 0.0
    )


def parse_dates(cells: Iterable[str], order: Order | None, notes: list[str]) -> tuple[Times, Order]:
    """A column of dates, in the one order of day and month that makes sense of it."""
    # Single precision holds every year and every second of a day exactly.
    fields = np.fromiter(chain.from_iterable(_all_fields(cells)), np.float32).reshape(-1, 5)
    dated = fields[:, 0] >= 0
    open_rows = dated & (fields[:, 4] == 0)
    if not open_rows.any():
        spelt: dict[float, Order] = {_MONTH_FIRST: "mdy", _MONTH_SECOND: "dmy"}
        return _in_order(fields, "ymd"), spelt.get(
            float(np.median(fields[dated, 4])) if dated.any() else 0, "ymd"
        )
    if fields[open_rows, :3].max() < 100:
        notes.append("Two-digit years were taken as the latest that are not in the future.")
    if order:
        return _in_order(fields, order), order
    orders: tuple[Order, ...] = ("dmy", "mdy", "ymd")
    readings = {each: _in_order(fields, each) for each in orders}
    valid = {each: int((~np.isnat(times)).sum()) for each, times in readings.items()}
    rough = {each: _roughness(readings[each]) for each in orders if valid[each] == max(valid.values())}
    likely = [each for each in rough if rough[each] <= min(rough.values()) + 0.5]
    example = next(islice(cells, int(open_rows.argmax()), None))
    one_day = not np.ptp(fields[open_rows, :3], axis=0).any()
    if len(likely) > 1 and not one_day and not re.match(r"\d+\.", example):
        raise refuse("date_order", f'dates such as "{example}" could be {" or ".join(likely)}; say which')
    if len(rough) > 1:
        notes.append(
            f'Dates such as "{example}" were taken as {likely[0]}; they could also be read otherwise.'
        )
    return readings[likely[0]], likely[0]
