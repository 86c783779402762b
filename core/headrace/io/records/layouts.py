"""Series with one time and one value to a row."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress, islice

import numpy as np

from headrace.errors import refuse
from headrace.io.records.blocks import Block, find_block
from headrace.io.records.cells import Cells, batches
from headrace.io.records.dates import Times
from headrace.io.records.extent import is_heading, record_end, second_table
from headrace.io.records.fixed_width import is_value
from headrace.io.records.mixtures import mixed
from headrace.io.records.numbers import is_number
from headrace.io.records.series import Lines, Mask, Picks, Series
from headrace.io.records.sheet import HEAD_ROWS, Row, Sheet, as_text, cell, is_comment, mostly, pick_column
from headrace.io.records.timing import Places, read_times, time_places
from headrace.io.records.values import FLOW_WORDS, ValueColumns, names_a_unit

_MISSING_FLAGS = ("m", "missing", "$", "欠測")  # beside a zero
_SAMPLED_ROWS = 3000  # two days of values by the minute, so that the date is seen to change
_MOST_TEXT_ROWS = 5000
_FOOTER_LINES = 8
_LEAST_SHARE_OF_NUMBERS = 0.02  # of a column's cells, since a record may be mostly gaps


@dataclass(frozen=True)
class _Body:
    """Some columns of every row that is neither empty nor a comment."""

    parts: dict[str, Cells]
    lines: Lines
    text: dict[int, Row]  # by line, the comments and the rows that start with no value


def _refuse_surplus_cells(sheet: Sheet, block: Block, rows: Sequence[Row]) -> None:
    above = block.above[-1] if block.above else ()
    headed = all(above) and is_heading(above) and sheet.separator == ","
    if headed and any(cell(row, len(above)).isdecimal() for row in rows):
        raise refuse(
            "", "some rows have more cells than there are headings; a comma in a number needs quotes"
        )


def _sample(sheet: Sheet, block: Block, picks: Picks) -> list[Row]:
    """The first rows of data that pass the user's filter."""
    rows = filter(picks.row_filter(block.names), islice(sheet.rows(), block.start, None))
    sample = list(islice(filter(block.shape.is_data, rows), _SAMPLED_ROWS))
    if not sample:
        raise picks.no_rows()
    return sample


def _value_choices(sample: Sequence[Row], names: Sequence[str], places: Places) -> list[int]:
    """Columns of numbers; and in a long file, one that is named as a flow or load but starts empty."""
    rows = sample[:HEAD_ROWS]

    def starts_empty(column: int) -> bool:
        named = names_a_unit(names[column]) or FLOW_WORDS.search(names[column])
        if not named or len(sample) == len(rows):
            return False
        return mostly(rows, column, lambda text: len(text) < 4, share=1)  # blank, or such as "n/a"

    return [
        column
        for column in range(len(names))
        if column not in places.values()
        and (mostly(rows, column, is_number, _LEAST_SHARE_OF_NUMBERS) or starts_empty(column))
    ]


def _gather(sheet: Sheet, block: Block, places: Places, picks: Picks) -> _Body:
    wanted = picks.row_filter(block.names)
    text: dict[int, Row] = {}

    def numbered_rows() -> Iterator[tuple[int, Row]]:
        for line, row in sheet.numbered_from(block.start):
            if not any(row):
                continue
            lead = cell(row, block.shape.lead)
            comment = is_comment(row)
            if comment or not (lead[:1].isdigit() or is_value(lead)):
                if len(text) == _MOST_TEXT_ROWS:
                    del text[next(iter(text))]  # the earliest
                text[line] = row
            if not comment and wanted(row):
                yield line, row

    parts = {part: Cells() for part in places}
    lines = []
    for batch in batches(numbered_rows()):
        lines.append(np.array([line for line, _ in batch]))
        for part, column in places.items():
            parts[part].extend([row[column] if column < len(row) else "" for _, row in batch])
    if not lines:
        raise picks.no_rows()
    return _Body(parts, np.concatenate(lines), text)


def _undated_data(body: _Body, width: int) -> Mask:
    return np.array([width == 1 or is_number(text) for text in body.parts["lead"]])


def _within_record(body: _Body, times: Times, block: Block, value: int, assumed: list[str]) -> Mask:
    """Which rows come before any second table or dated footer."""
    dated = ~np.isnat(times)
    if not dated.any() or min(body.text, default=np.inf) > body.lines[dated][-1]:
        return np.ones(len(times), bool)
    second = second_table(body.text, block.names, block.shape.lead, value)
    own = dated & (body.lines < (second or np.inf))
    last = body.lines[dated][-1]
    end = record_end(body.lines[own], times[own], body.text) if own.any() else last
    if end == last:
        return np.ones(len(times), bool)
    assumed.append(f"The dated rows below line {end} were taken as no part of the record.")
    return body.lines <= end


def _unit_column(rows: Sequence[Row], width: int, value: int) -> Places:
    """The nearest column that names a unit row by row; of two as near, that on the right."""
    columns = [column for column in range(width) if mostly(rows[:50], column, names_a_unit, share=0.2)]
    if not columns:
        return {}
    return {"unit": min(columns, key=lambda column: abs(column - value - 0.5))}


def _flagged_values(body: _Body) -> Iterator[str]:
    """A zero that is flagged as missing gives way to its flag."""
    for text, flag in zip(body.parts["value"], body.parts["flag"], strict=True):
        is_missing = flag.lower() in _MISSING_FLAGS and not text.strip("0.,")
        yield flag if is_missing else text


def _footer(body: _Body, within: Mask) -> list[str]:
    if not within.all():
        return []  # it belongs to what follows the record
    return [" ".join(row) for line, row in body.text.items() if line > body.lines[-1] - _FOOTER_LINES]


def long_series(sheet: Sheet, picks: Picks) -> Series:
    """A table with one time and one value to a row."""
    assumed: list[str] = []
    block = find_block(sheet, picks.first_row, assumed)
    names = block.names
    sample = _sample(sheet, block, picks)
    _refuse_surplus_cells(sheet, block, sample)
    timing = time_places(sample, names, picks.time_column, assumed)
    columns = ValueColumns(sample[:HEAD_ROWS], names, _value_choices(sample, names, timing))
    value = columns.best(assumed) if picks.column is None else pick_column(picks.column, names)
    places = timing | {"value": value, "flag": value + 1}
    if "date" not in timing:
        places["lead"] = block.shape.lead
    places |= _unit_column(sample, len(names), value)
    body = _gather(sheet, block, places, picks)
    times, order = read_times(body.parts, len(body.lines), picks.date_order, assumed)
    is_data = _undated_data(body, len(names)) if times is None else ~np.isnat(times)
    within = np.ones(len(is_data), bool)
    if times is not None and order:
        within = _within_record(body, times, block, value, assumed)
    kept = is_data & within
    unit_cells = compress(body.parts.get("unit", ()), kept.tobytes())
    units = list(dict.fromkeys(filter(None, unit_cells)))
    if len(units) > 1:
        raise mixed(places["unit"], names, units, "the rows are in different units")
    return Series(
        cells=Cells(compress(_flagged_values(body), kept.tobytes())),
        times=None if times is None else times[kept],
        lines=body.lines[kept],
        order=order,
        column=names[value] or f"column {value + 1}",
        names=names,
        time_columns=() if times is None else sorted(timing.values()),
        value_columns=[value],
        context="\n".join([as_text(block.above), *units, *_footer(body, within)]),
        skipped=body.lines[within & ~is_data].tolist(),
        assumed=assumed,
        columns=tuple(f"{column + 1} {names[column]}".strip() for column in columns.choices),
        neighbours=[text for cells in columns.cells.values() for text in cells],
        has_clock="clock" in timing or ":" in cell(sample[0], timing.get("date", block.shape.lead)),
        has_rivals=len(columns.equals) > 1,
        has_total=columns.total is not None,
    )
