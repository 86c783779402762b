"""What a project keeps of a long record."""

from typing import Literal

import numpy as np

from headrace.errors import refuse
from headrace.io.records.record import Record
from headrace.results import Floats

DURATION_ROWS = 730
MOST_DAY_ROWS = 288  # one for every five minutes
_SLOT_S = 86_400 // MOST_DAY_ROWS


def daily_means(record: Record) -> Floats:
    if record.times is None or record.date_order is None:
        return record.values
    _, day = np.unique(record.times.astype("datetime64[D]"), return_inverse=True)
    return np.bincount(day, record.values) / np.bincount(day)


def duration_curve(record: Record) -> Floats:
    """Rows of (share of time, flow), wettest first. A long record is averaged over equal shares, keeping its mean."""
    flows = np.sort(daily_means(record))[::-1]
    count = min(len(flows), DURATION_ROWS)
    shares = np.linspace(0, 1, count + 1)
    if count < len(flows):
        volumes = np.interp(shares, np.linspace(0, 1, len(flows) + 1), np.append(0, np.cumsum(flows)))
        means = np.diff(volumes) * count / len(flows)
        flows = np.minimum.accumulate(np.maximum(means, 0))  # rounding must not make the curve rise
    return np.column_stack([shares[1:], flows])


def day_curve(
    record: Record, day: Literal["mean", "peak"] = "mean", months: tuple[int, int] = (1, 12)
) -> Floats:
    """Rows of (hour, load): the mean day, or the day of the highest peak, within a run of months."""
    if record.times is None:
        if record.count > MOST_DAY_ROWS:
            raise refuse("", f"{record.count:,} loads with no times cannot be one day; add a column of times")
        return np.column_stack([np.arange(record.count) * 24 / record.count, record.values])
    month = record.times.astype("datetime64[M]").astype(int) % 12 + 1
    first, last = months  # they may run over the new year
    within = (month - first) % 12 <= (last - first) % 12
    if record.date_order is None:  # times of day alone
        within[:] = True
    if not within.any():
        raise refuse("", "the record has no values in those months")
    days = record.times.astype("datetime64[D]")
    if day == "peak" and record.date_order:
        peak_day = days[within][record.values[within].argmax()]
        within &= days == peak_day
    seconds = (record.times - days)[within].astype("int64")
    hours = (seconds // _SLOT_S) / (3600 / _SLOT_S)
    starts, slot = np.unique(hours, return_inverse=True)
    if len(starts) < 2:
        raise refuse("", "a load curve needs several values a day, each with its time")
    return np.column_stack([starts, np.bincount(slot, record.values[within]) / np.bincount(slot)])
