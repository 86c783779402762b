"""A record of flow or load, with all that was assumed in reading it."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import compress, islice
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from headrace.errors import refuse
from headrace.io.records.dates import Order, Times
from headrace.io.records.decoding import read_bytes
from headrace.io.records.layouts import long_series
from headrace.io.records.mixtures import TOLERATED_CLASHES, keep_one_series
from headrace.io.records.numbers import Decimal, decimal_mark, number, numbers
from headrace.io.records.series import Picks, Series
from headrace.io.records.sheet import open_sheet
from headrace.io.records.units import UNITS, heading_unit, named_unit, units_around
from headrace.io.records.values import FLOW_WORDS, LOAD_WORDS
from headrace.io.records.wide import wide_series
from headrace.readable import Analysis
from headrace.results import Floats, bulk, frame

if TYPE_CHECKING:
    import pandas as pd

BASES = ("m³/s", "kW")
_DECLARED_CODE = re.compile(
    r"(?:missing|no ?data|fehl|lücke|manqu|欠測)[^\d\n-]{0,30}(-?\d+(?:[.,]\d+)?)(?![\d%]| %| days)",
    re.IGNORECASE,
)
_ROWS_OF_NINES = (999, 9999, 99999, 999999, 9999999)
_LEAST_DECLARED_CODE = 9  # a smaller number after "missing" is more likely a count, or a true value
_USGS_DISCHARGE_CODE = "00060"  # always in cubic feet per second
_CLOCK_CHANGE_MONTHS = (3, 4, 9, 10, 11)
_MOST_DOUBLED_SHARE = 0.05  # of the rows, that summer time can explain
_LEAST_GAP_STEPS = 1.5


@dataclass(frozen=True)
class Record(Analysis):
    """Values are in m³/s or kW. `count`, `mean`, `min` and `max` are of the valid values, each counted once."""

    kind: Literal["flow", "load"]
    count: int
    mean: float
    min: float
    max: float
    file: str
    column: str
    unit: str
    decimal: Decimal
    date_order: Order | None
    start: str | None
    end: str | None
    step_s: float | None
    missing: int
    gaps: int
    assumed: tuple[str, ...]
    notes: tuple[str, ...]  # what was skipped or found odd
    columns: tuple[str, ...]
    sheets: tuple[str, ...]
    first_row: int  # rows and columns are numbered from 1
    time_columns: tuple[int, ...]
    value_columns: tuple[int, ...]
    unit_is_guessed: bool = field(repr=False)  # neither the file nor the caller gave one
    times: Times | None = bulk()
    values: Floats = bulk()

    @property
    def series(self) -> "pd.DataFrame":
        """The valid values in order of time."""
        times: dict[str, Any] = {} if self.times is None else {"time": self.times}
        return frame(times | {"flow_m3s" if self.kind == "flow" else "load_kw": self.values})


def read_record(
    source: str | os.PathLike[str] | bytes,
    *,
    column: str | None = None,
    unit: str | None = None,
    date_order: Order | None = None,
    decimal: Decimal | None = None,
    sheet: str | None = None,
    time_column: str | None = None,
    first_row: int | None = None,
    where: Mapping[str, str] | None = None,
) -> Record:
    """Read a record of river flow or electric load from a path, or from a file's bytes.

    Whatever is not given is found out or assumed, and the result says which. A file that is
    truly ambiguous raises InputError, keyed by the argument that would settle it.

    Parameters
    ----------
    source : str, path or bytes
        A text file or a workbook.
    column, time_column : str, optional
        The column of the values, and of the times: a heading, a part of one, or a number from 1.
    unit : str, optional
        Such as "m3/s", "cfs" or "MW".
    date_order : {"ymd", "dmy", "mdy"}, optional
    decimal : {".", ","}, optional
    sheet : str, optional
        A workbook's sheet.
    first_row : int, optional
        The line on which the data start, from 1.
    where : mapping, optional
        Keeps the rows with this text in this column, as in ``{"Station": "12"}``. "*" keeps all.

    Returns
    -------
    Record
        Its statistics in m³/s or kW, what was assumed, and as `series` its values against time.

    Examples
    --------
    >>> file = b"Site,Date,Flow (m3/s)\\nA,2024-01-01,3\\nB,2024-01-01,50\\nA,2024-01-02,5"
    >>> read_record(file, where={"Site": "A"}).mean
    4.0
    """
    picks = Picks(column, time_column, first_row, where or {}, date_order)
    opened = open_sheet(
        source if isinstance(source, bytes) else read_bytes(source), sheet, first_row=first_row
    )
    series = wide_series(opened, picks) if column is None else None
    if series is None:
        series = long_series(opened, picks)
    keep_one_series(opened, series, picks)
    assumed = series.assumed
    notes: list[str] = []
    decimal = decimal or decimal_mark(series.cells, series.neighbours, assumed)
    values = _without_codes(numbers(series.cells, decimal), series, decimal, notes)
    stated_unit = named_unit(unit, BASES) if unit else _stated_unit(series, assumed)
    unit = stated_unit or _guessed_unit(series, values, opened.name, assumed)
    valid = np.isfinite(values)
    if not valid.any():
        raise refuse("column", f'"{series.column}" holds no valid value')
    if series.skipped:
        lines = ", ".join(map(str, series.skipped[:5]))
        if len(series.skipped) > 5:
            lines += ", …"
        notes.append(f"{len(series.skipped):,} rows with no valid date were skipped (line {lines}).")
    times = series.times
    values = values[valid] * UNITS[unit].factor
    step, gaps = None, 0
    if times is None:
        assumed.append("There are no dates; the values were taken as evenly spaced.")
    else:
        times, values = _in_time_order(times[valid], values, notes)
        step, gaps = _gaps(times, notes)
    start, end = _ends(times, series)
    return Record(
        kind="flow" if UNITS[unit].base == "m³/s" else "load",
        count=len(values),
        mean=float(values.mean()),
        min=float(values.min()),
        max=float(values.max()),
        file=opened.description,
        column=series.column,
        unit=unit,
        decimal=decimal,
        date_order=series.order,
        start=start,
        end=end,
        step_s=step,
        missing=int((~valid).sum()),
        gaps=gaps,
        assumed=tuple(assumed),
        notes=tuple(notes),
        columns=series.columns,
        sheets=opened.sheets,
        first_row=int(series.lines[0]),
        time_columns=tuple(column + 1 for column in series.time_columns),
        value_columns=tuple(column + 1 for column in series.value_columns),
        unit_is_guessed=stated_unit is None,
        times=times,
        values=values,
    )


def _ends(times: Times | None, series: Series) -> tuple[str | None, str | None]:
    """The first and the last time, with no time of day unless the file has one."""
    if times is None or not series.order:
        return None, None
    unwritten = "" if series.has_clock else " 00:00:00"
    first, last = (str(time).replace("T", " ").removesuffix(unwritten) for time in times[[0, -1]])
    return first, last


def _follows_the_clock(times: Times | None, values: Floats) -> bool:
    """Whether the hour of the day explains most of how the values vary, as it does a load's."""
    valid = np.isfinite(values)
    if times is None or not valid.any():
        return False
    hours, hour_of = np.unique(times[valid].astype("datetime64[h]").astype(int) % 24, return_inverse=True)
    _, day_of = np.unique(times[valid].astype("datetime64[D]"), return_inverse=True)
    day_means = np.bincount(day_of, values[valid]) / np.bincount(day_of)
    departures = values[valid] - day_means[day_of]
    hour_means = np.bincount(hour_of, departures) / np.bincount(hour_of)
    return len(hours) >= 12 and bool(hour_means[hour_of].var() > 0.5 * departures.var())


def _could_be_load(series: Series, values: Floats, sheet_name: str) -> bool:
    """Whether values that no word calls a flow look like a load report's."""
    if FLOW_WORDS.search("\n".join([series.column, series.context, sheet_name])):
        return False
    zones = series.has_total or (series.has_rivals and _follows_the_clock(series.times, values))
    return zones or bool(LOAD_WORDS.search(sheet_name))


def _stated_unit(series: Series, assumed: list[str]) -> str | None:
    """The unit in the heading, or else that in the text around the table."""
    if own := heading_unit(series.column, BASES):
        return own
    bases: tuple[str, ...] = BASES
    if FLOW_WORDS.search(series.column):
        bases = ("m³/s",)
    elif LOAD_WORDS.search(series.column):
        bases = ("kW",)
    around = units_around(series.context, bases)
    if len(around) > 1:
        raise refuse(
            "unit", f"the file mentions {' and '.join(around)}, and the column's heading neither; say which"
        )
    if around:
        assumed.append(f"The unit, {around[0]}, was taken from the text around the table.")
        return around[0]
    return None


def _guessed_unit(series: Series, values: Floats, sheet_name: str, assumed: list[str]) -> str:
    """The usual one for what the record seems to be."""
    load = LOAD_WORDS.search(series.column)
    if not (load or FLOW_WORDS.search(series.column) or FLOW_WORDS.search(series.context)):
        load = LOAD_WORDS.search(series.context)
    if not load and _could_be_load(series, values, sheet_name):
        raise refuse(
            "unit", f'"{series.column}" has no unit, and could be a load; say which, such as MW or m3/s'
        )
    if _USGS_DISCHARGE_CODE in series.column:
        unit = "cfs"
    elif load:
        unit = "kW"
    else:
        unit = "m3/s"
    assumed.append(f"The file gives no unit; {unit} was assumed.")
    return unit


def _without_codes(values: Floats, series: Series, decimal: Decimal, notes: list[str]) -> Floats:
    """NaN for whatever stands for a missing value: a word, a declared code, a negative number, or a lone row of nines."""
    unread = islice(compress(series.cells, np.isnan(values).tobytes()), 5000)
    words = dict.fromkeys(text or "blank" for text in unread)
    nines = np.isin(np.floor(values), _ROWS_OF_NINES)
    highest_other = np.nanmax(np.where(nines, 0, values), initial=0)
    lone_nines = nines & (values > 1.5 * highest_other) & (highest_other > 0)
    declared = [
        number(code, mark) for code in _DECLARED_CODE.findall(series.context) for mark in (decimal, ".")
    ]
    is_declared = np.isin(values, [code for code in declared if code >= _LEAST_DECLARED_CODE])
    codes = (values < 0) | is_declared | lone_nines
    words |= dict.fromkeys(f"{code:g}" for code in np.unique(values[codes])[:5])
    values = np.where(codes, np.nan, values)
    if words:
        examples = ", ".join(word[:20] for word in list(words)[:6])
        notes.append(f"{np.isnan(values).sum():,} values were taken as missing: {examples}.")
    return values


def _at_clock_change(times: Times) -> np.ndarray:
    """Whether each time lies in the small hours of a month in which clocks change somewhere."""
    months = times.astype("datetime64[M]").astype(int) % 12 + 1
    hours = times.astype("datetime64[h]").astype(int) % 24
    return np.asarray(np.isin(months, _CLOCK_CHANGE_MONTHS) & (hours <= 3))


def _in_time_order(times: Times, values: Floats, notes: list[str]) -> tuple[Times, Floats]:
    if (times[1:] > times[:-1]).all():
        return times, values
    order = np.argsort(times, kind="stable")
    times, values = times[order], values[order]
    again = np.append(False, times[1:] == times[:-1])
    within_days = len(np.unique(times.astype("datetime64[D]"))) < len(times) - again.sum()
    are_few = again.sum() <= _MOST_DOUBLED_SHARE * len(times) + 1
    doubled = again & _at_clock_change(times) & within_days & are_few
    copies = again & ~doubled & np.append(False, values[1:] == values[:-1])
    clashes = again & ~doubled & ~copies
    if clashes.sum() > TOLERATED_CLASHES * len(times):
        raise refuse(
            "",
            f"{times[clashes][0]} and {clashes.sum() - 1:,} other times appear again with other values; "
            f"the file may mix stations, or lack a column of times",
        )
    for found, words in (
        (doubled, "fall in the hour that summer time doubles; both were kept"),
        (copies, "repeat an earlier row, and were dropped"),
        (clashes, "repeat an earlier time with another value; both were kept"),
    ):
        if found.any():
            notes.append(f"{found.sum():,} rows {words} (first at {times[found][0]}).")
    return times[~copies], values[~copies]


def _gaps(times: Times, notes: list[str]) -> tuple[float | None, int]:
    """The usual step, and how often a longer one comes."""
    steps = np.diff(times).astype(float)
    if not steps.any():
        return None, 0
    step = float(np.median(steps[steps > 0]))
    skipped_hour = (steps == step + 3600) & (step <= 3600)
    skipped_hour[skipped_hour] = _at_clock_change(times[:-1][skipped_hour])
    gaps = np.flatnonzero((steps > _LEAST_GAP_STEPS * step) & ~skipped_hour)
    if skipped_hour.any():
        notes.append(f"The hour that summer time skips is absent {skipped_hour.sum()} times; that is no gap.")
    if len(gaps):
        longest = gaps[steps[gaps].argmax()]
        notes.append(
            f"Gaps: {len(gaps):,}. The longest is {steps[longest] / 86400:.4g} days, from {str(times[longest])[:10]}."
        )
    return step, len(gaps)
