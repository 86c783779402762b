"""A file as rows of cells, and where in those its table starts."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice, pairwise

from headrace.errors import refuse
from headrace.io.records.cells import Cells
from headrace.io.records.dates import is_date, month_number
from headrace.io.records.decoding import (
    LARGEST_FILE_BYTES,
    MOST_CELLS,
    MOST_ROWS,
    decode,
    is_workbook,
    workbook_rows,
)
from headrace.io.records.fixed_width import SpacedColumns, is_value, words
from headrace.io.records.lines import plain_text, refuse_other_formats, table_lines
from headrace.io.records.numbers import is_number

Row = Sequence[str]
HEAD_ROWS = 600  # titles and comments may take this many
_UNIT_SEPARATOR = "\x1f"  # parts a workbook's cells, which hold no control character
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
MOST_COLUMNS = 200
_RULE = re.compile(r"\d+[sdn]|[-=_]*")  # a width in an RDB file, or a ruled line
_LOOKS_LIKE_A_UNIT = re.compile(r"[(\[].*|.{0,6}/.{1,4}|[kMG]W|cfs|m|ft")
_MOST_HEADING_ROWS = 3


def is_comment(row: Row) -> bool:
    return bool(row) and row[0].startswith(("#", "//", "!"))


def _split(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return [cell.strip(" \t") for cell in line.split(separator)]
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip(' \t"') for cell in cells]


def _comma_is_decimal(lines: list[str], heading: str, least_columns: int) -> bool:
    """Whether lines such as `1978-11-01 0,32` are parted by spaces after all."""
    rows = [words(line) for line in lines]
    with_commas = (cell for row in rows for cell in row if "," in cell)
    if any(not is_number(cell) or is_date(cell.partition(",")[0]) for cell in with_commas):
        return False
    return len(rows[-1]) >= least_columns and heading.count(",") != lines[-1].count(",")


def _is_rich_in_digits(line: str) -> bool:
    digits = len(re.findall(r"\d", line))
    letters = len(re.findall(r"[^\W\d]", line))
    return digits > letters / 4


def _last_heading(lines: list[str]) -> str:
    """The last of these lines that starts with no value."""
    for line in reversed(lines):
        if not is_value(re.split(r"[,\s]", line)[0]):
            return line
    return ""


def _separator(head: list[str], least_columns: int) -> str:
    """The first usual separator that most lines of data hold."""
    declared = re.fullmatch(r'"?sep=(.)"?\W*', head[0]) if head else None
    if declared and declared[1] in _SEPARATORS:
        return declared[1]
    lines = [
        re.sub(r'"[^"]*"', '"1"', line)  # a mark within quotes parts nothing
        for line in head
        if line.strip() and not is_comment([line.lstrip('" ')])
    ]
    numeric = list(filter(_is_rich_in_digits, lines))
    data = numeric[len(numeric) // 2 :]
    for separator in "\t;|,":
        holding = [line for line in data if separator in line]
        if not holding or len(holding) < len(data) / 2:
            continue
        if separator == ",":
            heading = _last_heading(lines[: lines.index(holding[0])])
            if _comma_is_decimal(holding, heading, least_columns):
                return " "
        return separator
    return " "


@dataclass(frozen=True)
class Sheet:
    """Rows are split as they are asked for, so that a long file costs little more than its text."""

    rows: Callable[[], Iterator[Row]]
    head: Sequence[Row]
    description: str
    sheets: tuple[str, ...] = ()
    name: str = ""
    separator: str = ""  # of a text file

    def numbered_from(self, start: int) -> Iterator[tuple[int, Row]]:
        """The rows after the first `start`, each with the number of its line."""
        return enumerate(islice(self.rows(), start, None), start=start + 1)

    def window(self, start: int) -> list[Row]:
        """As many rows as the head has, after the first `start`."""
        return list(islice(self.rows(), start, start + HEAD_ROWS))


def likely_data(rows: Sequence[Row]) -> list[Row]:
    """Some rows that look like data, from the later part of these."""
    rows = [row for row in rows if not is_comment(row) and any(map(is_value, row[:40]))]
    return rows[len(rows) // 3 :][-150:]


def _open_workbook(content: bytes, sheet: str | None) -> Sheet:
    cells, name, names = workbook_rows(content, sheet)
    lines = Cells(_UNIT_SEPARATOR.join(map(plain_text, row)) for row in cells)

    def rows() -> Iterator[Row]:
        return (line.split(_UNIT_SEPARATOR) for line in lines)

    return Sheet(rows, list(islice(rows(), HEAD_ROWS)), f'Excel, sheet "{name}"', names, name)


def _open_text(content: bytes, least_columns: int, first_row: int) -> Sheet:
    text, encoding = decode(content)
    refuse_other_formats(text)
    if max(text.count("\n"), text.count("\r")) > MOST_ROWS:
        raise refuse("", f"the file has more than the limit of {MOST_ROWS:,} rows")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    skipped = max(first_row - HEAD_ROWS // 10, 0)
    sample = list(islice(table_lines(text), skipped, skipped + HEAD_ROWS))
    separator = _separator(sample, least_columns)
    if separator != " " and text.count(separator) > 2 * MOST_CELLS:
        raise refuse("", f"the file has more than the limit of {2 * MOST_CELLS:,} cells")
    parted = SpacedColumns(sample) if separator == " " else partial(_split, separator=separator)
    return Sheet(
        lambda: map(parted, table_lines(text)),
        list(map(parted, islice(table_lines(text), HEAD_ROWS))),
        f"text in {encoding}, parted by {_SEPARATORS[separator]}",
        separator=separator,
    )


def open_sheet(
    content: bytes, sheet: str | None = None, least_columns: int = 1, first_row: int | None = None
) -> Sheet:
    """A workbook, or text in any usual encoding with the separator that it has around `first_row`."""
    if first_row is not None and not 1 <= first_row <= MOST_CELLS:
        raise refuse("first_row", f"the file has no line {first_row}")
    if len(content) > LARGEST_FILE_BYTES:
        raise refuse("", f"the file is larger than the limit of {LARGEST_FILE_BYTES // 10**6} MB")
    if is_workbook(content):
        return _open_workbook(content, sheet)
    return _open_text(content, least_columns, first_row or 1)


def cell(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""


def mostly(rows: Sequence[Row], column: int, test: Callable[[str], bool], share: float = 0.6) -> bool:
    """Whether this share of a column's cells, and at least one, pass the test."""
    counts = Counter(cell(row, column) for row in rows)
    return sum(count for text, count in counts.items() if test(text)) >= max(share * len(rows), 1)


def first_data_row(sheet: Sheet, is_data: Callable[[Row], bool]) -> int:
    """The first row of data that another follows; a lone date in a title does not count."""
    filled = [
        (index, is_data(row)) for index, row in enumerate(sheet.head) if any(row) and not is_comment(row)
    ]
    for (index, found), (_, next_is_data) in pairwise(filled):
        if found and next_is_data:
            return index
    if filled:
        last_index, last_is_data = filled[-1]
        if last_is_data:
            return last_index
    raise refuse("", "no table of numbers was found")


def headings(above: Sequence[Row], width: int) -> list[str]:
    """Each column's heading, joined from up to three rows above the data."""
    found: list[Row] = []
    for row in reversed([row for row in above if any(row)]):
        if is_comment(row):
            row = [row[0].lstrip("#/! "), *row[1:]]
        if len(row) == width + 1 and not row[0] and not found:
            row = row[1:]  # a comment's mark had a cell of its own
        if all(map(_RULE.fullmatch, row)):
            continue
        full = sum(map(bool, row)) >= max(min(2, width), width - 1) and len(row) >= width - 1
        units_only = not found and len(row) >= width and not any(text and month_number(text) for text in row)
        is_a_label = found and row[0].endswith(":")  # as in "Station: 12"
        if not (full or units_only) or is_a_label or len(found) == _MOST_HEADING_ROWS:
            break
        found.insert(0, row)
        if full and not any(map(_LOOKS_LIKE_A_UNIT.fullmatch, row)):
            break  # only a row of units has another row of headings above it
    return [" ".join(filter(None, (cell(row, column) for row in found))) for column in range(width)]


def as_text(rows: Iterable[Row]) -> str:
    return "\n".join(" ".join(row) for row in rows)


def column_title(column: int, names: Sequence[str]) -> str:
    return f'column {column + 1} "{names[column]}"' if names[column] else f"column {column + 1}"


def pick_column(wanted: str, names: Sequence[str], key: str = "column") -> int:
    """The column that a user names: by its heading, a part of it, or its number from 1."""
    folded = [name.casefold() for name in names]
    wanted = plain_text(wanted).strip().casefold()
    number = wanted.removeprefix("#")  # "#2" is the second column even where one is headed 2
    if number.isdecimal() and wanted not in folded and 1 <= int(number[:9]) <= len(names):
        return int(number[:9]) - 1
    matches = [index for index, name in enumerate(folded) if name == wanted]
    if not matches:
        matches = [index for index, name in enumerate(folded) if wanted in name]
    if len(matches) != 1:
        known = ", ".join(f'{index + 1} "{name}"' for index, name in enumerate(names[:30]))
        raise refuse(
            key, f'"{wanted}" names {"several columns" if matches else "no column"}; there are {known}'
        )
    return matches[0]
