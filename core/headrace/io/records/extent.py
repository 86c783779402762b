"""Where a record starts and ends, when the text around it holds dated rows of its own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from headrace.io.records.dates import Times
from headrace.io.records.fixed_width import is_value
from headrace.io.records.series import Lines
from headrace.io.records.sheet import Row, cell, is_comment
from headrace.io.records.timing import share_in_step, usual_step
from headrace.io.records.units import units_in
from headrace.io.records.values import OTHER_WORDS

_LONGEST_ASIDE = 30  # rows
_NEAR = 30  # steps


@dataclass(frozen=True)
class _Stretch:
    """Dated rows with no text among them, and the rows of text just above."""

    lines: Lines
    times: Times
    above: list[Row]

    @property
    def heading(self) -> Row | None:
        return next(filter(is_heading, reversed(self.above)), None)


def is_heading(row: Row) -> bool:
    return sum(map(bool, row)) > 1 and not is_comment(row) and not any(map(is_value, row))


def _stretches(lines: Lines, times: Times, text: Mapping[int, Row]) -> list[_Stretch]:
    above: dict[int, list[Row]] = {0: []}  # the text, by the place of the dated row that follows it
    for place, row in zip(np.searchsorted(lines, list(text)).tolist(), text.values(), strict=True):
        above.setdefault(place, []).append(row)
    starts = sorted(place for place in above if place < len(lines))
    return [
        _Stretch(lines[start:end], times[start:end], above[start])
        for start, end in zip(starts, [*starts[1:], len(lines)], strict=True)
    ]


def _is_aside(stretch: _Stretch, rest: Times, new_heading: bool) -> bool:
    """Whether a few rows are out of step with the rest, and set apart by a heading or by their dates."""
    if len(stretch.lines) > _LONGEST_ASIDE or len(stretch.lines) >= len(rest):
        return False
    step = usual_step(rest)
    if share_in_step(stretch.times, step) >= 0.5:
        return False
    # Seconds by which each row lies before the rest begins, or after it ends.
    beyond = np.maximum(rest.min() - stretch.times, stretch.times - rest.max()).astype(float)
    if stretch.heading and len(beyond) == 1 and beyond[0] == step:
        return False  # the first row, with a remark below it
    carries_on = ((beyond > 0) & (beyond <= _NEAR * step)).any()
    return new_heading or (share_in_step(rest, step) > 0.6 and not carries_on)


def record_start(lines: Lines, times: Times, text: Mapping[int, Row]) -> int:
    """The record's first line. `text` holds the rows that have no date, by their lines."""
    stretches = _stretches(lines, times, text)
    longest = max(range(len(stretches)), key=lambda index: len(stretches[index].lines))
    for index, stretch in enumerate(stretches[:longest]):
        headings = (later.heading for later in stretches[index + 1 : longest + 1])
        new_heading = any(heading not in (None, stretch.heading) for heading in headings)
        if not _is_aside(stretch, times[lines >= stretches[longest].lines[0]], new_heading):
            return int(stretch.lines[0])
    return int(stretches[longest].lines[0])


def record_end(lines: Lines, times: Times, text: Mapping[int, Row]) -> int:
    """The record's last line."""
    stretches = _stretches(lines, times, text)
    while len(stretches) > 1 and _is_aside(
        stretches[-1], times[lines < stretches[-1].lines[0]], new_heading=False
    ):
        stretches.pop()
    return int(stretches[-1].lines[-1])


def second_table(text: Mapping[int, Row], names: Sequence[str], time: int, value: int) -> int | None:
    """The line of a heading that puts another quantity or unit over the values."""

    def differs(heading: str) -> bool:
        units = units_in(heading)
        other_unit = bool(units) and units != units_in(names[value])
        return heading not in names[value] and (other_unit or bool(OTHER_WORDS.search(heading)))

    found = (
        line
        for line, row in text.items()
        if cell(row, time) and names[time].startswith(row[time]) and differs(cell(row, value))
    )
    return next(found, None)
