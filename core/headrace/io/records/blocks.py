"""Where a table with one value to a row starts, and what its columns are called."""

from collections import Counter, deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby, islice

import numpy as np

from headrace.errors import refuse
from headrace.io.records.dates import is_date, is_time
from headrace.io.records.extent import is_heading, record_start
from headrace.io.records.numbers import is_number
from headrace.io.records.sheet import (
    HEAD_ROWS,
    MOST_COLUMNS,
    Row,
    Sheet,
    cell,
    first_data_row,
    headings,
    is_comment,
    likely_data,
    mostly,
)
from headrace.io.records.timing import trial_times


@dataclass(frozen=True)
class _Shape:
    """What the rows of data look like."""

    width: int
    lead: int  # the column that tells a row of data from any other
    is_lead: Callable[[str], bool]

    def is_data(self, row: Row) -> bool:
        return self.is_lead(cell(row, self.lead))

    def names(self, above: Sequence[Row]) -> list[str]:
        last = above[-1] if above else ()
        width = self.width
        if all(last) and is_heading(last):  # the rows of data may leave their last columns off
            width = max(width, min(len(last), MOST_COLUMNS))
        return headings(above, width)


@dataclass(frozen=True)
class Block:
    """A table that starts after `start` rows, with the text `above` it."""

    start: int
    names: list[str]
    above: Sequence[Row]
    shape: _Shape


def _width(rows: Sequence[Row]) -> int:
    """The most cells that a tenth of the rows have, or that the last has."""
    counts = Counter(map(len, rows))
    usual = (width for width, count in counts.items() if count >= len(rows) / 10 or width == len(rows[-1]))
    return min(max(usual), MOST_COLUMNS)


def _lead(rows: Sequence[Row], width: int) -> tuple[int, Callable[[str], bool]]:
    """The column of dates, else of times, that changes most; else the first of numbers. With its test."""
    for test in (is_date, is_time):
        if columns := [column for column in range(width) if mostly(rows, column, test)]:
            return max(columns, key=lambda column: len({cell(row, column) for row in rows})), test
    return next((column for column in range(width) if mostly(rows, column, is_number)), 0), is_number


def _shape(rows: Sequence[Row], key: str) -> _Shape:
    if not (sample := likely_data(rows)):
        raise refuse(key, "no table of numbers was found")
    width = _width(sample)
    return _Shape(width, *_lead(sample, width))


def _start_by_dates(head: Sequence[Row], shape: _Shape, first: int) -> int:
    """The start that the dates give: a preamble may list dated facts, such as a gauge's zeros."""
    places = {"date": shape.lead}
    sample = likely_data(head)
    if clocks := [column for column in range(shape.width) if mostly(sample, column, is_time)]:
        places["clock"] = clocks[0]
    times = trial_times(head, places)
    dated = ~np.isnat(times) & [not is_comment(row) for row in head]
    if not dated.any():
        return first
    blank_lines_part_rows = sum(not any(row) for row in head[first:]) > dated.sum() / 2
    text = {
        index: row
        for index, row in enumerate(head)
        if not shape.is_data(row) and (any(row) or not blank_lines_part_rows)
    }
    return record_start(np.flatnonzero(dated), times[dated], text)


def _texts_above(sheet: Sheet, start: int, shape: _Shape) -> deque[list[Row]]:
    """The last stretches of text among the first `start` rows, each cut to its own last rows."""
    texts: deque[list[Row]] = deque(maxlen=HEAD_ROWS)
    filled = filter(any, islice(sheet.rows(), start))
    for is_data, rows in groupby(filled, key=shape.is_data):
        if not is_data:
            texts.append(list(deque(rows, maxlen=HEAD_ROWS)))
    return texts


def _block_from(sheet: Sheet, first_row: int) -> Block:
    """The table at the row that a user names, whose headings may stand far above it."""
    rows = sheet.window(first_row - 1)
    shape = _shape(rows, "first_row")
    start = first_row - 1 + next((index for index, row in enumerate(rows) if shape.is_data(row)), 0)
    texts = _texts_above(sheet, start, shape)

    def columns_named(names: list[str]) -> int:
        return sum(map(bool, names[: shape.width]))

    # The nearest that names every column, since a remark among the rows names few.
    names = max(map(shape.names, reversed(texts)), key=columns_named, default=[""] * shape.width)
    return Block(start, names, [row for text in texts for row in text][-HEAD_ROWS:], shape)


def find_block(sheet: Sheet, first_row: int | None, assumed: list[str]) -> Block:
    if first_row is not None:
        return _block_from(sheet, first_row)
    shape = _shape(sheet.head, "")
    first = first_data_row(sheet, shape.is_data)
    start = _start_by_dates(sheet.head, shape, first) if shape.is_lead is is_date else first
    if start > first:
        assumed.append(f"The dated rows above line {start + 1} were taken as no part of the record.")
    return Block(start, shape.names(sheet.head[:start]), sheet.head[:start], shape)
