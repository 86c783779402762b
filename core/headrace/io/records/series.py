"""What a layout is asked for, and what it finds."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from headrace.errors import InputError, refuse
from headrace.io.records.cells import Cells
from headrace.io.records.dates import Order, Times
from headrace.io.records.lines import plain_text
from headrace.io.records.sheet import Row, cell, pick_column

Lines: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
ANY_VALUE = "*"


@dataclass(frozen=True)
class Picks:
    """What the user has settled. The fields are `read_record`'s arguments."""

    column: str | None = None
    time_column: str | None = None
    first_row: int | None = None
    where: Mapping[str, str] = field(default_factory=dict)
    date_order: Order | None = None

    def filters(self, names: Sequence[str]) -> dict[int, str]:
        """The text that each filtered column must hold."""
        return {
            pick_column(name, names, "where"): plain_text(text).strip().casefold()
            for name, text in self.where.items()
        }

    def row_filter(self, names: Sequence[str]) -> Callable[[Row], bool]:
        wanted = [(column, text) for column, text in self.filters(names).items() if text != ANY_VALUE]
        if not wanted:
            return lambda row: True
        return lambda row: all(cell(row, column).casefold() == text for column, text in wanted)

    def no_rows(self) -> InputError:
        """The error for a table that these picks leave empty, ready to raise."""
        if not self.where:
            return refuse("" if self.first_row is None else "first_row", "no table of numbers was found")
        return refuse("where", f"no row of data has {' and '.join(map('='.join, self.where.items()))}")


@dataclass
class Series:
    """What a layout found, before its cells are read as numbers."""

    cells: Cells
    times: Times | None
    lines: Lines  # the line of each cell
    order: Order | None
    column: str
    names: Sequence[str]  # the heading of every column
    time_columns: Sequence[int]
    value_columns: Sequence[int]
    context: str  # text around the table that may name its unit
    skipped: list[int]  # lines that held no data
    assumed: list[str]
    columns: tuple[str, ...] = ()  # those that hold numbers, each with its number from 1
    neighbours: Sequence[str] = ()
    has_clock: bool = False  # the file writes times of day, if only midnight
    has_rivals: bool = False  # other columns look as much like the record
    has_total: bool = False  # and one of them is the sum of the rest

    def keep(self, kept: Mask) -> None:
        self.cells = Cells(compress(self.cells, kept.tobytes()))
        self.lines = self.lines[kept]
        self.times = None if self.times is None else self.times[kept]
