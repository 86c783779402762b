"""The rows around a record's start as they stand in the file, for a user to pick from."""

from dataclasses import dataclass

from headrace.errors import InputError
from headrace.io.records.blocks import find_block
from headrace.io.records.sheet import HEAD_ROWS, Row, open_sheet
from headrace.io.records.wide import find_page

_ROWS_ABOVE = 3
_ROWS_BELOW = 25
_WIDEST = 60


@dataclass(frozen=True)
class Preview:
    """`rows` are keyed by their lines; the data seem to start on `first_row`."""

    names: Row
    rows: dict[int, Row]
    first_row: int
    sheets: tuple[str, ...]

    @property
    def width(self) -> int:
        return min(max(map(len, self.rows.values()), default=0), _WIDEST)


def preview(content: bytes, sheet: str | None = None, first_row: int | None = None) -> Preview:
    """It serves most where the record cannot be read, so it needs no more than rows of cells."""
    opened = open_sheet(content, sheet, first_row=first_row)
    try:
        table = find_page(opened, first_row) or find_block(opened, first_row, [])
        start, names = table.start, table.names
    except InputError:
        start, names = 0, []
    first_row = max(start + 1, first_row or 1)
    skipped = max(first_row - HEAD_ROWS // 2, 0)
    filled = [(line, row) for line, row in enumerate(opened.window(skipped), start=skipped + 1) if any(row)]
    above = [(line, row) for line, row in filled if line < first_row][-_ROWS_ABOVE:]
    below = [(line, row) for line, row in filled if line >= first_row][:_ROWS_BELOW]
    return Preview(names, dict(above + below), first_row, opened.sheets)
