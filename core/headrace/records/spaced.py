"""Text whose cells are parted by spaces, where a blank cell or a heading of two words shifts all after it."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from headrace.records.dates import is_date, is_time, month_number
from headrace.records.numbers import is_number

_SPACED_DATE = re.compile(r"\b(\d\d?) ([^\W\d]{3,10}) (\d{4})\b|\b([^\W\d]{3,10}) (\d\d?),? (\d{4})\b")
_WORD = re.compile(r'"[^"]*"|\S+(?: +[(\[][^)\]]*[)\]]| [AaPp][Mm]\b)?')
_PHRASE = re.compile(r"\S+(?: \S+)*")
_GROUPED = re.compile(r"(?<=\s)\d{1,3}(?: \d{3})+(?![\d/:-])")
_WIDEST_CHECKED = 16  # rows of a month's days are ragged by nature

Cell = tuple[str, int, int]


def is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell) or is_time(cell)


def _cells(pattern: re.Pattern[str], line: str) -> list[Cell]:
    return [(match[0].strip('"'), *match.span()) for match in pattern.finditer(line)]


def words(line: str) -> list[str]:
    return [text for text, _, _ in _cells(_WORD, line)]


class SpacedColumns:
    """Learns the columns from a sample of lines, and puts the cells of any line in their places."""

    def __init__(self, sample: Sequence[str]) -> None:
        # No number of its own starts with a zero, so `1 034` shows that spaces group thousands.
        self.grouped = any(re.search(r" 0\d\d", found) for line in sample for found in _GROUPED.findall(line))
        rows = [
            row
            for line in sample
            if (row := self._split(line))
            and not row[0][0].startswith("#")
            and any(is_value(text) for text, _, _ in row[:3])
        ]
        rows = rows[len(rows) // 10 :]
        self.width = max(
            (width for width, count in Counter(map(len, rows)).items() if count >= len(rows) / 10), default=0
        )
        full = [row for row in rows if len(row) == self.width]
        columns = list(zip(*full, strict=True))
        self.spans = [
            (min(start for _, start, _ in column), max(end for _, _, end in column)) for column in columns
        ]
        self.aligned = all(one[1] < other[0] for one, other in pairwise(self.spans)) and any(
            b[1] - a[2] > 1 for row in full for a, b in pairwise(row)
        )
        self.numbers = sum(is_number(text) for text, _, _ in full[-1]) if full else 0
        self.clock = next((index for index, column in enumerate(columns) if is_time(column[-1][0])), 0)

    def _split(self, line: str) -> list[Cell]:
        line = _SPACED_DATE.sub(
            lambda match: "-".join(filter(None, match.groups())).ljust(len(match[0])), line
        )
        return _cells(
            _WORD, _GROUPED.sub(lambda match: match[0].replace(" ", "'"), line) if self.grouped else line
        )

    def _by_position(self, cells: list[Cell]) -> list[str] | None:
        places = [
            max(range(self.width), key=lambda i: min(end, self.spans[i][1]) - max(start, self.spans[i][0]))
            for _, start, end in cells
        ]
        found = dict(zip(places, (text for text, _, _ in cells), strict=True))
        return [found.get(index, "") for index in range(self.width)] if len(found) == len(cells) else None

    def _headings(self, line: str, cells: list[Cell]) -> list[str]:
        """Headings that cannot be matched with the columns are left as one line of text."""
        if len({month_number(text) for text, _, _ in cells} - {None}) == 12:
            return [text for text, _, _ in cells]  # a yearbook's, whatever follows December
        phrases = _cells(_PHRASE, line)
        for names in ([text for text, _, _ in each] for each in (phrases, cells)):
            if len(names) == self.width:
                return names
            if self.clock and len(names) == self.width - 1:  # one heading over both date and time
                return [*names[: self.clock], "", *names[self.clock :]]
        if not self.aligned:
            return [line.strip()]
        over_columns = [phrase for phrase in phrases if phrase[1] <= self.spans[-1][1]]
        placed = len(phrases) > 1 and self._by_position(phrases)
        return placed or (len(over_columns) > 2 and self._by_position(over_columns)) or [line.strip()]

    def __call__(self, line: str) -> list[str]:
        cells = self._split(line)
        texts = [text for text, _, _ in cells]
        if not cells or self.width > _WIDEST_CHECKED:
            return texts
        if len(cells) == self.width and texts[0][:1].isdigit():
            return texts
        if texts[0].startswith("#"):
            names = self._headings(bare := line.replace("#", " ", 1), self._split(bare))
            return [f"#{names[0]}", *names[1:]]
        if not any(map(is_value, texts[:3])):
            return self._headings(line, cells)
        is_title = not is_value(texts[0]) and (
            ":" in (text[-1:] for text in texts[:2]) or 2 * len(cells) < self.width
        )
        if len(cells) >= self.width or (is_title and not any(map(is_date, texts))):
            return texts
        flush = all(any(start == span[0] or end == span[1] for span in self.spans) for _, start, end in cells)
        if self.aligned and flush and (placed := self._by_position(cells)):
            return placed
        # With a number gone and nothing to say which, none of the row's numbers can be trusted.
        whole = sum(map(is_number, texts)) >= self.numbers
        return (
            texts
            if whole
            else [text if index == 0 or not is_number(text) else "" for index, text in enumerate(texts)]
        )
