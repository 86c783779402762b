"""Text whose cells are parted by spaces, where a blank cell or a heading of two words shifts all after it."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from headrace.io.records.dates import is_date, is_time, month_number
from headrace.io.records.numbers import is_number

_SPACED_DATE = re.compile(r"\b(\d\d?) ([^\W\d]{3,10}) (\d{4})\b|\b([^\W\d]{3,10}) (\d\d?),? (\d{4})\b")
_WORD = re.compile(r'"[^"]*"|\S+(?: +[(\[][^)\]]*[)\]]| [AaPp][Mm]\b)?')
_PHRASE = re.compile(r"\S+(?: \S+)*")
_GROUPED = re.compile(r"(?<=\s)\d{1,3}(?: \d{3})+(?![\d/:-])")
_WIDEST_CHECKED = 16  # rows of a month's days are ragged by nature


class _Cell(NamedTuple):
    """A text, and where in its line it stands."""

    text: str
    start: int
    end: int


class _Span(NamedTuple):
    """Where in the lines a column stands."""

    start: int
    end: int

    def overlap(self, cell: _Cell) -> int:
        return min(cell.end, self.end) - max(cell.start, self.start)


def is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell) or is_time(cell)


def _cells(pattern: re.Pattern[str], line: str) -> list[_Cell]:
    return [_Cell(match[0].strip('"'), *match.span()) for match in pattern.finditer(line)]


def _texts(cells: Sequence[_Cell]) -> list[str]:
    return [cell.text for cell in cells]


def words(line: str) -> list[str]:
    return [word.strip('"') for word in _WORD.findall(line)]


def _is_data(row: Sequence[_Cell]) -> bool:
    return bool(row) and not row[0].text.startswith("#") and any(is_value(cell.text) for cell in row[:3])


def _hyphenated(date: re.Match[str]) -> str:
    """1 Feb 2019 as one word of the same length."""
    return "-".join(filter(None, date.groups())).ljust(len(date[0]))


class SpacedColumns:
    """Learns the columns from a sample of lines, and puts the cells of any line in their places."""

    def __init__(self, sample: Sequence[str]) -> None:
        # No number of its own starts with a zero, so `1 034` shows that spaces group thousands.
        self.grouped = any(re.search(r" 0\d\d", found) for line in sample for found in _GROUPED.findall(line))
        rows = [row for row in map(self._split, sample) if _is_data(row)]
        rows = rows[len(rows) // 10 :]  # the first may be titles with a number in them
        widths = Counter(map(len, rows))
        self.width = max((width for width, count in widths.items() if count >= len(rows) / 10), default=0)
        full = [row for row in rows if len(row) == self.width]
        columns = list(zip(*full, strict=True))
        self.spans = [
            _Span(min(cell.start for cell in column), max(cell.end for cell in column)) for column in columns
        ]
        are_apart = all(left.end < right.start for left, right in pairwise(self.spans))
        are_padded = any(right.start - left.end > 1 for row in full for left, right in pairwise(row))
        self.aligned = are_apart and are_padded
        last_row = _texts(full[-1]) if full else []
        self.numbers_in_a_row = sum(map(is_number, last_row))
        self.clock_column = next((index for index, text in enumerate(last_row) if is_time(text)), None)

    def _joined(self, line: str) -> str:
        """The line with no space inside a date or a number."""
        line = _SPACED_DATE.sub(_hyphenated, line)
        if self.grouped:
            line = _GROUPED.sub(lambda match: match[0].replace(" ", "'"), line)
        return line

    def _split(self, line: str) -> list[_Cell]:
        return _cells(_WORD, self._joined(line))

    def _by_position(self, cells: list[_Cell]) -> list[str] | None:
        """Each cell in the column that it overlaps most; None if two fall in one."""
        found: dict[int, str] = {}
        for cell in cells:
            overlaps = [span.overlap(cell) for span in self.spans]
            found[overlaps.index(max(overlaps))] = cell.text
        if len(found) < len(cells):
            return None
        return [found.get(column, "") for column in range(self.width)]

    def _headings(self, line: str) -> list[str]:
        """Headings that cannot be matched with the columns are left as one line of text."""
        texts = words(self._joined(line))
        if len(set(map(month_number, texts)) - {None}) == 12:
            return texts  # a yearbook's, whatever follows December
        phrases = _cells(_PHRASE, line)
        for names in (_texts(phrases), texts):
            if len(names) == self.width:
                return names
            if self.clock_column and len(names) == self.width - 1:  # one heading over both date and time
                return [*names[: self.clock_column], "", *names[self.clock_column :]]
        if self.aligned:
            if len(phrases) > 1 and (placed := self._by_position(phrases)):
                return placed
            over_columns = [phrase for phrase in phrases if phrase.start <= self.spans[-1].end]
            if len(over_columns) > 2 and (placed := self._by_position(over_columns)):
                return placed
        return [line.strip()]

    def _is_title(self, texts: list[str]) -> bool:
        """Such as "Station: 12", which holds a value but is no row of data."""
        if is_value(texts[0]) or any(map(is_date, texts)):
            return False
        return any(text.endswith(":") for text in texts[:2]) or len(texts) < self.width / 2

    def _is_flush(self, cell: _Cell) -> bool:
        return any(cell.start == span.start or cell.end == span.end for span in self.spans)

    def _short_row(self, cells: list[_Cell]) -> list[str]:
        """A row of data that has fewer cells than there are columns."""
        if self.aligned and all(map(self._is_flush, cells)) and (placed := self._by_position(cells)):
            return placed
        texts = _texts(cells)
        if sum(map(is_number, texts)) >= self.numbers_in_a_row:
            return texts
        # With a number gone and nothing to say which, none of the row's numbers can be trusted.
        return [texts[0], *("" if is_number(text) else text for text in texts[1:])]

    def __call__(self, line: str) -> list[str]:
        texts = words(self._joined(line))
        if not texts or self.width > _WIDEST_CHECKED:
            return texts
        if len(texts) == self.width and texts[0][:1].isdigit():
            return texts
        if texts[0].startswith("#"):
            names = self._headings(line.replace("#", " ", 1))
            return [f"#{names[0]}", *names[1:]]
        if not any(map(is_value, texts[:3])):
            return self._headings(line)
        if len(texts) >= self.width or self._is_title(texts):
            return texts
        return self._short_row(self._split(line))
