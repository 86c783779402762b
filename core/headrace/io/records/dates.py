"""Dates and times in cells, in their usual spellings."""

import datetime
import re
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain, islice
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from headrace.errors import refuse
from headrace.results import Floats

Times: TypeAlias = NDArray[np.datetime64]
Order: TypeAlias = Literal["ymd", "dmy", "mdy"]
ORDERS: tuple[Order, ...] = ("dmy", "mdy", "ymd")  # the likeliest first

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
_EARLIEST_YEAR, _LATEST_YEAR = 1700, 2200
_MINUTES_IN_A_DAY = 1440
_ROWS_AT_ONCE = 20_000  # so that the working arrays stay small
_NEARLY_AS_EVEN = 0.5  # two readings whose unevenness differs by less are both likely

# A date's three fields as written, its time of day in seconds, and its spelling.
# A plain tuple, since a long record makes millions of them into the rows of one array.
_Fields: TypeAlias = tuple[float, float, float, float, float]
_SECONDS, _SPELLING = 3, 4  # their columns in that array
# What a spelling says of the order, as in 01/02/2019, Feb 1 2019, 1 Feb 2019 and 2019-02-01.
_ORDER_UNKNOWN, _MONTH_FIRST, _MONTH_SECOND, _YEAR_FIRST = 0, 1, 2, 3
_NO_DATE: _Fields = (-1.0, -1.0, -1.0, 0.0, _ORDER_UNKNOWN)


def month_number(word: str) -> int | None:
    """The month that a name, or a label such as 4月, stands for."""
    if match := re.fullmatch(r"(\d\d?)月", word):
        return int(match[1])
    match = _MONTH.fullmatch(word)
    return match.lastindex if match else None


def hour_of_day(hour: int, am_or_pm: str | None) -> int:
    """The hour on a clock of 24."""
    if not am_or_pm:
        return hour
    return hour % 12 + (12 if am_or_pm[0] in "Pp" else 0)


def seconds_of(cell: str) -> float:
    """A time of day, in seconds; NaN if the cell holds none. Of a span, its start."""
    if re.fullmatch(r"\d{3,4}", cell):  # 730 is 7:30
        cell = f"{cell[:-2]}:{cell[-2:]}"
    hours = _HOURS.fullmatch(cell)
    if hours and (int(hours[2]) - int(hours[1])) % 24 == 1:  # 7-8 is the hour from 7
        cell = hours[1]
    start, *end = _UNTIL.split(cell, maxsplit=1)
    match = _TIME.fullmatch(start)
    if not match:
        return np.nan
    if end and not (_TIME.fullmatch(end[0]) and ":" in start):
        return np.nan
    hour = hour_of_day(int(match[1]), match[4])
    minute = int(match[2] or 0)
    if minute >= 60 or 60 * hour + minute > _MINUTES_IN_A_DAY:
        return np.nan
    return 3600 * hour + 60 * minute + int(match[3] or 0)


def is_time(cell: str) -> bool:
    return not re.fullmatch(r"[\d.]*", cell) and seconds_of(cell) >= 0


def _field(text: str) -> int:
    """A number, or that of a month's name; -1 for any other word."""
    if text.isdecimal():
        return int(text)
    return month_number(text) or -1


def _parted_fields(match: re.Match[str]) -> _Fields:
    """Of a date whose three fields are parted by marks or spaces."""
    first, second, third, clock = match.groups()[:4]
    if len(third) == 3:  # neither a day nor a year
        return _NO_DATE
    if len(first) == 4 and first.isdecimal():
        spelling = _YEAR_FIRST
    elif not first.isdecimal():
        spelling = _MONTH_FIRST
    elif not second.isdecimal():
        spelling = _MONTH_SECOND
    elif " " in match.string[:3] and "." not in match.string[:3]:
        return _NO_DATE  # numbers with spaces between are grouped thousands
    else:
        spelling = _ORDER_UNKNOWN
    seconds = seconds_of(clock) if clock else 0.0
    return _field(first), _field(second), int(third), seconds, spelling


def _fields(cell: str) -> _Fields:
    if match := _DATE.fullmatch(cell):
        return _parted_fields(match)
    if match := _COMPACT.fullmatch(cell):
        year, month, day, hour, minute = (int(part or 0) for part in match.groups())
        return year, month, day, 3600 * hour + 60 * minute, _YEAR_FIRST
    if match := _YEAR_MONTH.fullmatch(cell):
        return int(match[1] or match[4]), _field(match[2] or match[3]), 1, 0.0, _YEAR_FIRST
    return _start_of_span(cell)


def _start_of_span(cell: str) -> _Fields:
    """A time given as "from - to" is that of its start."""
    start, *end = _UNTIL.split(cell, maxsplit=1)
    if end and len(cell) < 100 and (_DATE.fullmatch(end[0]) or _COMPACT.fullmatch(end[0]) or is_time(end[0])):
        return _fields(start)
    return _NO_DATE


def _all_fields(cells: Iterable[str]) -> Iterator[_Fields]:
    """A long record repeats its days and its times of day, so each is read once."""
    fields_of = cache(_fields)
    seconds_in = cache(seconds_of)
    for cell in cells:
        if cell[10:14:3] in ("T:", " :"):  # as in 2019-01-14 07:00
            first, second, third, _, spelling = fields_of(cell[:10])
            if first >= 0 and (seconds := seconds_in(cell[11:])) >= 0:
                yield first, second, third, seconds, spelling
                continue
        yield fields_of(cell)


def is_date(cell: str) -> bool:
    return min(_fields(cell)[:3]) >= 0


def assemble(years: Floats, months: Floats, days: Floats, seconds: Floats | float = 0.0) -> Times:
    """Times from their parts; NaT where the calendar has no such day."""
    valid = (years >= _EARLIEST_YEAR) & (years <= _LATEST_YEAR)
    valid = valid & (months >= 1) & (months <= 12) & (days >= 1) & (days <= 31)
    valid &= np.isfinite(seconds)
    month = np.where(valid, (years - 1970) * 12 + months - 1, 0).astype("int64").astype("datetime64[M]")
    day = month.astype("datetime64[D]") + np.where(valid, days - 1, 0).astype("int64")
    valid &= day.astype("datetime64[M]") == month
    times = day.astype("datetime64[s]") + np.where(valid, seconds, 0).astype("int64")
    return np.where(valid, times, np.datetime64("NaT", "s"))


def _in_order(fields: NDArray[np.float32], order: Order) -> Times:
    parts = np.array_split(fields, len(fields) // _ROWS_AT_ONCE + 1)
    return np.concatenate([_part_in_order(part.astype(float), order) for part in parts])


def _part_in_order(fields: Floats, order: Order) -> Times:
    """`order` holds for the rows whose spelling does not give their own."""
    orders = {_ORDER_UNKNOWN: order, _MONTH_FIRST: "mdy", _MONTH_SECOND: "dmy", _YEAR_FIRST: "ymd"}
    # A row for each spelling: which fields are the year, the month and the day.
    places = np.array([[orders[spelling].index(part) for part in "ymd"] for spelling in sorted(orders)])
    spellings = fields[:, _SPELLING].astype(int)
    years, months, days = np.take_along_axis(fields, places[spellings], axis=1).T
    century = np.where(2000 + years <= datetime.date.today().year + 1, 2000, 1900)
    has_two_digits = (years >= 0) & (years < 100)
    years = np.where(has_two_digits, years + century, years)
    return assemble(years, months, days, fields[:, _SECONDS])


def _unevenness(times: Times) -> float:
    """How unevenly the days follow one another: 0 for a perfect calendar."""
    steps = np.diff(times[~np.isnat(times)].astype("datetime64[D]")).astype(float)
    steps = steps[steps != 0]
    if not len(steps):
        return 0.0
    usual = np.median(steps)
    return float(np.mean(np.abs(steps - usual)) / max(abs(usual), 1))


def _spelt_order(spellings: NDArray[np.float32]) -> Order:
    """The order that most of these dates show by their spelling."""
    usual = np.median(spellings) if len(spellings) else _YEAR_FIRST
    if usual == _MONTH_FIRST:
        return "mdy"
    if usual == _MONTH_SECOND:
        return "dmy"
    return "ymd"


def parse_dates(cells: Iterable[str], order: Order | None, notes: list[str]) -> tuple[Times, Order]:
    """A column of dates, in the one order of day and month that makes sense of it."""
    # Single precision holds every year and every second of a day exactly.
    fields = np.fromiter(chain.from_iterable(_all_fields(cells)), np.float32).reshape(-1, 5)
    dated = fields[:, 0] >= 0
    ambiguous = dated & (fields[:, _SPELLING] == _ORDER_UNKNOWN)
    if not ambiguous.any():
        return _in_order(fields, "ymd"), _spelt_order(fields[dated, _SPELLING])
    if fields[ambiguous, :3].max() < 100:
        notes.append("Two-digit years were taken as the latest that are not in the future.")
    if order:
        return _in_order(fields, order), order
    readings = {each: _in_order(fields, each) for each in ORDERS}
    valid_dates = {each: int((~np.isnat(times)).sum()) for each, times in readings.items()}
    possible = [each for each in ORDERS if valid_dates[each] == max(valid_dates.values())]
    unevenness = {each: _unevenness(readings[each]) for each in possible}
    likely = [each for each in possible if unevenness[each] <= min(unevenness.values()) + _NEARLY_AS_EVEN]
    example = next(islice(cells, int(ambiguous.argmax()), None))
    is_one_day = not np.ptp(fields[ambiguous, :3], axis=0).any()
    has_points = re.match(r"\d+\.", example)  # those who write 1.2.2019 put the day first
    if len(likely) > 1 and not is_one_day and not has_points:
        raise refuse("date_order", f'dates such as "{example}" could be {" or ".join(likely)}; say which')
    if len(possible) > 1:
        notes.append(
            f'Dates such as "{example}" were taken as {likely[0]}; they could also be read otherwise.'
        )
    return readings[likely[0]], likely[0]
