"""Which columns give the time: of all that could, those by which it advances most regularly."""

import re
from collections.abc import Container, Iterable, Mapping, Sequence
from functools import cache
from typing import TypeAlias

import numpy as np

from headrace.errors import refuse
from headrace.io.records.dates import (
    ORDERS,
    Order,
    Times,
    assemble,
    is_date,
    is_time,
    parse_dates,
    seconds_of,
)
from headrace.io.records.numbers import is_number, number, numbers
from headrace.io.records.sheet import Row, cell, column_title, mostly, pick_column
from headrace.results import Floats

# The column of each part of the time: "date", "clock", or a key of _PARTS.
Places: TypeAlias = dict[str, int]
Parts: TypeAlias = Mapping[str, Iterable[str]]

_PARTS = {
    "year": "year|yr|yyyy|jahr|ann[eé]e|a[nñ]o|år|年",
    "month": "month|mon?|mm|monat|mois|mes|月",
    "day": "day|dd?|tag|jour|d[ií]a|dag|日",
    "hour": r"(?:hour|hr?|hh|time|stunde|heure|hora|時刻?)(?: ?(?:ending|of day|\(h\)))?",
    "period": "(?:settlement|trading)?[ _]?period",
    "minute": "minute|min|分",
    "serial": "date|datum|datetime|日付",
}
_DAY_NUMBERS = (2200, 80_000)  # a spreadsheet's, from 1906 to 2119
_NEARLY_AS_GOOD = 0.9
_MOST_TRIED = 4  # columns of dates, and of times of day
_NO_DAY_NUMBER = 1e5
_ANY_DAY = np.datetime64("2001-01-01", "s")  # for a record that has times of day alone
_READING_HOURS = ("0", "00", "6", "06", "7", "07", "12", "24")  # at which a gauge is read once a day
_STEP_TOLERANCE = 0.15
_FAIRLY_REGULAR = 0.75


def _decimals(cells: Iterable[str]) -> Floats:
    return numbers((text.replace(",", ".") for text in cells), ".")


def _are_day_numbers(values: Floats) -> bool:
    return bool(((values > _DAY_NUMBERS[0]) & (values < _DAY_NUMBERS[1])).all())


def _calendar_columns(rows: Sequence[Row], names: Sequence[str], dated: bool) -> Places:
    """The columns that hold parts of a time, by their headings or, with none, by their ranges."""
    found: Places = {}
    for column, name in enumerate(names):
        part = next((part for part, words in _PARTS.items() if re.fullmatch(words, name, re.I)), None)
        values = _decimals(cell(row, column) for row in rows)
        rising = len(values) > 1 and all(0 <= step <= 31 for step in np.diff(values))
        is_first_and_unnamed = column == 0 and not name and len(names) > 1
        may_be_time = (
            part in ("hour", "serial") or "time" in name.lower() or (is_first_and_unnamed and rising)
        )
        if not dated and may_be_time and _are_day_numbers(values):
            found["serial"] = column
        elif part and part != "serial" and mostly(rows, column, is_number):
            found.setdefault(part, column)
    if dated or "year" in found or "serial" in found:
        return found
    return _unnamed_calendar(rows, len(names)) | found


def _unnamed_calendar(rows: Sequence[Row], width: int) -> Places:
    """Three neighbouring columns whose ranges are those of year, month and day, and an hour after them."""

    def within(column: int, low: int, high: int) -> bool:
        return all(cell(row, column).isdecimal() and low <= number(row[column], ".") <= high for row in rows)

    ranges = {"year": (1800, 2200), "month": (1, 12), "day": (1, 31)}
    for first in range(width - 3):
        for order in (("year", "month", "day"), ("day", "month", "year"), ("month", "day", "year")):
            found = {part: first + place for place, part in enumerate(order)}
            if all(within(column, *ranges[part]) for part, column in found.items()):
                hour = first + 3
                may_be_hours = within(hour, 0, 24) and mostly(rows, hour + 1, is_number)
                days_repeat = len({tuple(row[first:hour]) for row in rows}) < len(rows)
                read_daily = all(cell(row, hour) in _READING_HOURS for row in rows)
                if may_be_hours and (days_repeat or read_daily):
                    found["hour"] = hour
                return found
    return {}


def _from_day_numbers(days: Floats) -> Times:
    """A spreadsheet counts days from 30 December 1899. To the nearest minute."""
    days = np.nan_to_num(days, nan=_NO_DAY_NUMBER)
    minutes = np.round(np.clip(days, 0, _NO_DAY_NUMBER) * 1440)
    years = np.where(days < _NO_DAY_NUMBER, 1899.0, 0.0)  # the year 0 gives NaT
    return assemble(years, np.array(12.0), np.array(30.0), 60 * minutes)


def _days(parts: Parts, count: int, order: Order | None, assumed: list[str]) -> tuple[Times, Order | None]:
    if "date" in parts:
        return parse_dates(parts["date"], order, assumed)
    if "year" in parts and "month" in parts:
        days = numbers(parts["day"], ".") if "day" in parts else np.ones(count)
        return assemble(numbers(parts["year"], "."), numbers(parts["month"], "."), days), "ymd"
    if "serial" in parts:
        assumed.append("The dates were taken as a spreadsheet's day numbers.")
        return _from_day_numbers(_decimals(parts["serial"])), "ymd"
    return np.full(count, _ANY_DAY), None


def _clock_seconds(parts: Parts, dated: bool) -> Floats | None:
    """The times of day, where they are written as 7:30 or 730."""
    if "clock" in parts:
        clocks = parts["clock"]
    elif dated and "hour" in parts and np.nanmax(numbers(parts["hour"], "."), initial=0) >= 100:
        clocks = (text.zfill(4) for text in parts["hour"])
    else:
        return None
    return np.fromiter(map(cache(seconds_of), clocks), float)


def _period_s(most_in_a_day: float) -> int:
    """A day is cut into hours, halves or quarters; summer time adds a few."""
    if most_in_a_day <= 25:
        return 3600
    if most_in_a_day <= 50:
        return 1800
    return 900


def _counted_seconds(parts: Parts) -> Floats | None:
    """The times of day, where hours or periods are counted."""
    if "hour" in parts:
        minutes = numbers(parts["minute"], ".") if "minute" in parts else 0
        return 3600 * _decimals(parts["hour"]) + 60 * minutes
    if "period" in parts:
        periods = numbers(parts["period"], ".")
        return (periods - 1) * _period_s(np.nanmax(periods, initial=1))
    return None


def _has_days(parts: Container[str]) -> bool:
    return "date" in parts or "serial" in parts or ("year" in parts and "month" in parts)


def read_times(
    parts: Parts, count: int, order: Order | None, assumed: list[str]
) -> tuple[Times | None, Order | None]:
    """The times of `count` rows, NaT where a row has none. With times of day alone there is no order."""
    if not (_has_days(parts) or "clock" in parts or "hour" in parts):
        return None, None
    times, order = _days(parts, count, order, assumed)
    seconds = _clock_seconds(parts, dated=order is not None)
    if seconds is not None:  # a column of clock times overrules any that the dates have
        times = times.astype("datetime64[D]").astype("datetime64[s]")
    else:
        seconds = _counted_seconds(parts)
    if seconds is None:
        return times, order
    usable = np.abs(seconds) < 1e10
    times = times + np.where(usable, seconds, 0).astype("int64")
    times[~usable] = np.datetime64("NaT", "s")
    return times, order


def _steps(times: Times) -> Floats:
    return np.diff(np.unique(times[~np.isnat(times)])).astype(float)


def usual_step(times: Times) -> float:
    """In seconds; 0 if the time never advances."""
    steps = _steps(times)
    return float(np.median(steps)) if len(steps) else 0.0


def share_in_step(times: Times, step: float) -> float:
    """The share of the steps that are this long. Months differ by a tenth."""
    steps = _steps(times)
    return float(np.mean(np.abs(steps - step) <= _STEP_TOLERANCE * step)) if len(steps) else 0.0


def _regularity(times: Times) -> float:
    """1 where every row is one step after the last, a half for uneven steps, 0 where time stands still."""
    advancing = len(_steps(times)) / max(len(times) - 1, 1)
    return advancing * (1 + share_in_step(times, usual_step(times))) / 2


def trial_times(rows: Sequence[Row], places: Places) -> Times:
    """These rows' times in their most regular reading. It serves to judge by, so it never asks."""
    parts = {part: [cell(row, column) for row in rows] for part, column in places.items()}
    readings = [read_times(parts, len(rows), order, [])[0] for order in ORDERS]
    none = np.full(len(rows), np.datetime64("NaT", "s"))
    return max((times for times in readings if times is not None), key=_regularity, default=none)


def _candidates(rows: Sequence[Row], names: Sequence[str]) -> list[Places]:
    """Every way in which these rows could give a time, the most usual first."""
    dates = [column for column in range(len(names)) if mostly(rows, column, is_date)]
    clocks = [column for column in range(len(names)) if mostly(rows, column, is_time)]
    beside_a_date = _calendar_columns(rows, names, dated=True)
    days = [{"date": column} | beside_a_date for column in dates[:_MOST_TRIED]]
    in_parts = _calendar_columns(rows, names, dated=False)
    if not dates or _has_days(in_parts):
        days.append(in_parts)
    times_of_day = [*({"clock": column} for column in clocks[:_MOST_TRIED]), {}]
    return [day | time_of_day for day in days for time_of_day in times_of_day]


def _using(column: int, candidates: list[Places], rows: Sequence[Row], names: Sequence[str]) -> list[Places]:
    """The candidates that use the column which the user names."""
    if using := [places for places in candidates if column in _deciding(places)]:
        return using
    values = _decimals(cell(row, column) for row in rows)
    if mostly(rows, column, is_date, 0.01):
        return [{"date": column}]
    if _are_day_numbers(values):
        return [{"serial": column}]
    if ((values >= 0) & (values <= 25)).all():
        days = ({part: at for part, at in places.items() if part != "clock"} for places in candidates)
        return [day | {"hour": column} for day in days]
    raise refuse("time_column", f"{column_title(column, names)} holds no dates or times")


def _deciding(places: Places) -> list[int]:
    """Beside a whole date, columns of its year or month decide nothing."""
    idle = ("year", "month", "day") if "date" in places else ()
    return [column for part, column in places.items() if part not in idle]


def time_places(rows: Sequence[Row], names: Sequence[str], wanted: str | None, assumed: list[str]) -> Places:
    """The columns that give these rows' times."""
    candidates = _candidates(rows[:100], names)
    if wanted is not None:
        candidates = _using(pick_column(wanted, names, "time_column"), candidates, rows, names)
    if len(candidates) == 1:
        return candidates[0]
    times = [trial_times(rows, places) for places in candidates]
    scores = list(map(_regularity, times))
    good = [index for index, score in enumerate(scores) if score >= _NEARLY_AS_GOOD * max(scores)]
    taken = candidates[good[0]]
    has_other_dates = any(places.get("date") not in (None, taken.get("date")) for places in candidates)
    if has_other_dates:
        title = column_title(_deciding(taken)[0], names)
        steps = [usual_step(times[index]) for index in good]
        all_regular = all(scores[index] > _FAIRLY_REGULAR for index in good)
        if all_regular and max(steps) > 2 * min(steps):
            raise refuse("time_column", f"{title} and another column advance at different steps; say which")
        assumed.append(f"Of several columns of dates, {title} was taken.")
    return taken
