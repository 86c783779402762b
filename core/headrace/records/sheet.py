"""A file as rows of cells, and where in those its table starts."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

from headrace.errors import refuse
from headrace.records.dates import is_date, month_number
from headrace.records.decoding import (
    LARGEST_FILE_BYTES,
    MOST_CELLS,
    MOST_ROWS,
    decode,
    is_workbook,
    workbook_rows,
)
from headrace.records.numbers import is_number
from headrace.records.spaced import SpacedColumns, is_value, words

Row = Sequence[str]
HEAD_ROWS = 600  # titles and comments may take this many
LONGEST_LINE = 20_000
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

    @property
    def sample(self) -> list[Row]:
        """Some rows that look like data, from the later part of the head."""
        rows = [row for row in self.head if not is_comment(row) and any(map(is_value, row[:40]))]
        return rows[len(rows) // 3 :][-150:]


def open_sheet(content: bytes, sheet: str | None = None, least_columns: int = 1) -> Sheet:
    """Text in any usual encoding with any usual separator, or a workbook."""
    if len(content) > LARGEST_FILE_BYTES:
        raise refuse("", f"the file is larger than the limit of {LARGEST_FILE_BYTES // 10**6} MB")
    if is_workbook(content):
        rows, name, names = workbook_rows(content, sheet)
        head = [[unicodedata.normalize("NFKC", cell) for cell in row] for row in rows[:HEAD_ROWS]]
        return Sheet(lambda: iter(rows), head, f'Excel, sheet "{name}"', names)
    text, encoding = decode(content)
    if max(text.count("\n"), text.count("\r")) > MOST_ROWS:
        raise refuse("", f"the file has more than the limit of {MOST_ROWS:,} rows")
    lines = re.split(r"\r*\n|\r", text) if "\r" in text else text.split("\n")
    if max(map(len, lines)) > LONGEST_LINE:
        raise refuse("", f"a line is longer than the limit of {LONGEST_LINE:,} characters; this is no table")
    lines = [line if line.isascii() else unicodedata.normalize("NFKC", line) for line in lines]
    separator = _separator(lines[:HEAD_ROWS], least_columns)
    if separator != " " and text.count(separator) > 2 * MOST_CELLS:
        raise refuse("", f"the file has more than the limit of {2 * MOST_CELLS:,} cells")

    parted = SpacedColumns(lines[:HEAD_ROWS]) if separator == " " else partial(_split, separator=separator)

    def split() -> Iterator[Row]:
        return map(parted, lines)

    return Sheet(
        split, list(islice(split(), HEAD_ROWS)), f"text in {encoding}, parted by {_SEPARATORS[separator]}"
    )


def cell(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""


def first_data_row(sheet: Sheet, is_data: Callable[[Row], bool]) -> int:
    """The first row of data that another follows; a lone date in a title does not count."""
    filled = [
        (index, is_data(row)) for index, row in enumerate(sheet.head) if any(row) and not is_comment(row)
    ]
    for (index, found), (_, following) in zip(filled, [*filled[1:], (0, True)], strict=True):
        if found and following:
            return index
    raise refuse("", "no table of numbers was found")


def headings(sheet: Sheet, start: int, width: int) -> list[str]:
    """Each column's heading, joined from up to three rows above the data."""
    found: list[Row] = []
    for row in reversed([row for row in sheet.head[:start] if any(row)]):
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


def preamble(sheet: Sheet, start: int) -> str:
    return "\n".join(" ".join(row) for row in sheet.head[:start])


def pick_column(wanted: str, names: Sequence[str]) -> int:
    """The column that a user names: by its heading, a part of it, or its number from 1."""
    folded, wanted = (
        [name.casefold() for name in names],
        unicodedata.normalize("NFKC", wanted).strip().casefold(),
    )
    if wanted.isdecimal() and wanted not in folded and 1 <= int(wanted[:9]) <= len(names):
        return int(wanted[:9]) - 1
    matches = [i for i, name in enumerate(folded) if name == wanted] or [
        i for i, name in enumerate(folded) if wanted in name
    ]
    if len(matches) != 1:
        known = ", ".join(f'{index + 1} "{name}"' for index, name in enumerate(names[:30]))
        raise refuse(
            "column", f'"{wanted}" names {"several columns" if matches else "no column"}; there are {known}'
        )
    return matches[0]
