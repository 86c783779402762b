"""What a project keeps of a long record."""

from typing import Literal

import numpy as np

from headrace.errors import refuse
from headrace.records.record import Record
from headrace.results import Floats

DURATION_ROWS = 730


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
        flows = np.minimum.accumulate(np.maximum(np.diff(volumes) * count / len(flows), 0))
    return np.column_stack([shares[1:], flows])


def day_curve(
    record: Record, day: Literal["mean", "peak"] = "mean", months: tuple[int, int] = (1, 12)
) -> Floats:
    """Rows of (hour, load): the mean day, or the day of the highest peak, within a run of months."""
    if record.times is None:
        if record.count > 288:
            raise refuse("", f"{record.count:,} loads with no times cannot be one day; add a column of times")
        return np.column_stack([np.arange(record.count) * 24 / record.count, record.values])
    month = record.times.astype("datetime64[M]").astype(int) % 12 + 1
    within = ((month - months[0]) % 12 <= (months[1] - months[0]) % 12) | (record.date_order is None)
    if not within.any():
        raise refuse("", "the record has no values in those months")
    days = record.times.astype("datetime64[D]")
    if day == "peak" and record.date_order:
        within &= days == days[within][record.values[within].argmax()]
    hours = (record.times - days)[within].astype("int64") // 300 / 12
    starts, slot = np.unique(hours, return_inverse=True)
    if len(starts) < 2:
        raise refuse("", "a load curve needs several values a day, each with its time")
    return np.column_stack([starts, np.bincount(slot, record.values[within]) / np.bincount(slot)])
