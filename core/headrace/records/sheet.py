"""A file as rows of cells, and where in those its table starts."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

from headrace.errors import refuse
from headrace.records.cells import Cells
from headrace.records.dates import is_date, month_number
from headrace.records.decoding import (
    LARGEST_FILE_BYTES,
    MOST_CELLS,
    MOST_ROWS,
    decode,
    is_workbook,
    workbook_rows,
)
from headrace.records.lines import plain_text, refuse_other_formats, table_lines
from headrace.records.numbers import is_number
from headrace.records.spaced import SpacedColumns, is_value, words

Row = Sequence[str]
HEAD_ROWS = 600  # titles and comments may take this many
_UNIT_SEPARATOR = "\x1f"  # parts a workbook's cells, which hold no control character
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}


def is_comment(row: Row) -> bool:
    return bool(row) and row[0].startswith(("#", "//", "!"))


def _split(line: str, separator: str) -> list[str]:
    cells = (
        next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        if '"' in line
        else line.split(separator)
    )
    return [cell.strip(' \t"') for cell in cells]


def _comma_is_decimal(lines: list[str], heading: str, least_columns: int) -> bool:
    """Whether lines such as `1978-11-01 0,32` are parted by spaces after all."""
    rows = [words(line) for line in lines]
    if not all(
        is_number(cell) and not is_date(cell.partition(",")[0]) for row in rows for cell in row if "," in cell
    ):
        return False
    return len(rows[-1]) >= least_columns and heading.count(",") != lines[-1].count(",")


def _separator(head: list[str], least_columns: int) -> str:
    """The first usual separator that most lines of data hold."""
    if head and (declared := re.fullmatch(r'"?sep=(.)"?\W*', head[0])) and declared[1] in _SEPARATORS:
        return declared[1]
    lines = [
        re.sub(r'"[^"]*"', '"1"', line)
        for line in head
        if line.strip() and not is_comment([line.lstrip('" ')])
    ]
    numeric = [line for line in lines if len(re.findall(r"\d", line)) > len(re.findall(r"[^\W\d]", line)) / 4]
    data = [line for line in numeric[len(numeric) // 2 :] if re.search(r"\d", line)]
    for separator in "\t;|,":
        holding = [line for line in data if separator in line]
        if 2 * len(holding) >= max(len(data), 1):
            worded = [
                line
                for line in lines[: lines.index(holding[0])]
                if not any(map(is_value, re.split(r"[,\s]", line)[:1]))
            ]
            return (
                " "
                if separator == "," and _comma_is_decimal(holding, "".join(worded[-1:]), least_columns)
                else separator
            )
    return " "


@dataclass(frozen=True)
class Sheet:
    """Rows are split as they are asked for, so that a long file costs little more than its text."""

    rows: Callable[[], Iterator[Row]]
    head: Sequence[Row]
    description: str
    sheets: tuple[str, ...] = ()
    name: str = ""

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
    passed = max(first_row - HEAD_ROWS // 10, 0)
    sample = list(islice(table_lines(text), passed, passed + HEAD_ROWS))
    separator = _separator(sample, least_columns)
    if separator != " " and text.count(separator) > 2 * MOST_CELLS:
        raise refuse("", f"the file has more than the limit of {2 * MOST_CELLS:,} cells")
    parted = SpacedColumns(sample) if separator == " " else partial(_split, separator=separator)
    return Sheet(
        lambda: map(parted, table_lines(text)),
        list(map(parted, islice(table_lines(text), HEAD_ROWS))),
        f"text in {encoding}, parted by {_SEPARATORS[separator]}",
    )


def open_sheet(
    content: bytes, sheet: str | None = None, least_columns: int = 1, first_row: int | None = None
) -> Sheet:
    """A workbook, or text in any usual encoding with the separator that it has around `first_row`."""
    if first_row is not None and not 1 <= first_row <= MOST_CELLS:
        raise refuse("first_row", f"the file has no line {first_row}")
    if len(content) > LARGEST_FILE_BYTES:
        raise refuse("", f"the file is larger than the limit of {LARGEST_FILE_BYTES // 10**6} MB")
    return (
        _open_workbook(content, sheet)
        if is_workbook(content)
        else _open_text(content, least_columns, first_row or 1)
    )


def cell(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""


def mostly(rows: Sequence[Row], column: int, test: Callable[[str], bool], share: float = 0.6) -> bool:
    counts = Counter(cell(row, column) for row in rows)
    return sum(count for text, count in counts.items() if test(text)) >= max(share * len(rows), 1)


def first_data_row(sheet: Sheet, is_data: Callable[[Row], bool]) -> int:
    """The first row of data that another follows; a lone date in a title does not count."""
    filled = [
        (index, is_data(row)) for index, row in enumerate(sheet.head) if any(row) and not is_comment(row)
    ]
    for (index, found), (_, following) in zip(filled, [*filled[1:], (0, True)], strict=True):
        if found and following:
            return index
    raise refuse("", "no table of numbers was found")


def headings(above: Sequence[Row], width: int) -> list[str]:
    """Each column's heading, joined from up to three rows above the data."""
    found: list[Row] = []
    for row in reversed([row for row in above if any(row)]):
        row = [row[0].lstrip("#/! "), *row[1:]] if is_comment(row) else row
        row = row[1:] if len(row) == width + 1 and not row[0] and not found else row
        if all(re.fullmatch(r"\d+[sdn]|[-=_]*", text) for text in row):
            continue  # the widths of an RDB file, or a ruled line
        full = sum(map(bool, row)) >= max(min(2, width), width - 1) and len(row) >= width - 1
        units_only = not found and len(row) >= width and not any(text and month_number(text) for text in row)
        if not (full or units_only) or len(found) == 3 or (found and row[0].endswith(":")):
            break
        found.insert(0, row)
        if full and not any(re.fullmatch(r"[(\[].*|.{0,6}/.{1,4}|[kMG]W|cfs|m|ft", text) for text in row):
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
    matches = [i for i, name in enumerate(folded) if name == wanted] or [
        i for i, name in enumerate(folded) if wanted in name
    ]
    if len(matches) != 1:
        known = ", ".join(f'{index + 1} "{name}"' for index, name in enumerate(names[:30]))
        raise refuse(
            key, f'"{wanted}" names {"several columns" if matches else "no column"}; there are {known}'
        )
    return matches[0]
