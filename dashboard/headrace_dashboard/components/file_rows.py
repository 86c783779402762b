"""A data file's own rows, in which a click picks a column, the first row or a filter."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import htpy as h

from headrace.io.records.dates import is_date, is_time
from headrace.io.records.numbers import is_number
from headrace.io.records.preview import Preview
from headrace.io.records.sheet import Row, cell
from headrace_dashboard.components.widgets import buttons

WHERE = "import:where:"  # and a column's number
_LONGEST_TEXT = 40


def choice(label: h.Node, option: str, value: str, hint: str, taken: bool = False) -> h.Element:
    """A button that sets one of the import's options."""
    return h.button(
        type="button", data_option=option, value=value, title=hint, aria_label=hint, class_={"taken": taken}
    )[label]


def short(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 1] + "…"


def _is_label(text: str) -> bool:
    return bool(text) and not (is_date(text) or is_time(text)) and (text.isdecimal() or not is_number(text))


@dataclass(frozen=True)
class FileRows:
    """Columns are numbered from 1. `options` are the session's, and the rest is what was read."""

    preview: Preview
    options: Mapping[str, str]
    time_columns: Collection[int] = ()
    value_columns: Collection[int] = ()

    def _toggle(self, label: str, option: str, value: str, hint: str, automatic: bool = False) -> h.Element:
        """A second click gives the choice back to the reader."""
        picked = self.options.get(option) == value
        return choice(label, option, "" if picked else value, hint, picked or automatic)

    def _heading(self, column: int) -> h.Element:
        number = str(column)
        times, values = column in self.time_columns, column in self.value_columns
        return h.th(scope="col")[
            self._toggle("Time", "import:time_column", number, f"Times from column {column}", times),
            self._toggle("Values", "import:column", number, f"Values from column {column}", values),
        ]

    def _cell(self, line: int, column: int, text: str) -> h.Element:
        read = column in self.time_columns or column in self.value_columns
        if line < self.preview.first_row or read or not _is_label(text):
            return h.td(class_={"read": read and line >= self.preview.first_row})[short(text)]
        hint = f"Only rows with {short(text)} in column {column}"
        return h.td[self._toggle(short(text), f"{WHERE}{column}", text, hint)]

    def _is_left_out(self, line: int, row: Row) -> bool:
        return line < self.preview.first_row or any(
            text != "*" and cell(row, column - 1).casefold() != text.casefold()
            for column, text in filters(self.options).items()
        )

    def _row(self, line: int, row: Row) -> h.Element:
        first = line == self.preview.first_row
        return h.tr(class_={"left-out": self._is_left_out(line, row)})[
            h.th(scope="row")[
                self._toggle(str(line), "import:first_row", str(line), f"Start at line {line}", first)
            ],
            [self._cell(line, column + 1, cell(row, column)) for column in range(self.preview.width)],
        ]

    def _filters_in_force(self) -> h.Node:
        chips = []
        for column, text in filters(self.options).items():
            name = short(cell(self.preview.names, column - 1)) or f"Column {column}"
            label = f"{name}: {'all' if text == '*' else short(text)} ✕"
            chips.append(choice(label, f"{WHERE}{column}", "", f"Stop filtering by {name}"))
        return bool(chips) and buttons("Rows kept:", chips)

    def render(self) -> h.Node:
        headings = [self._heading(column + 1) for column in range(self.preview.width)]
        rows = [self._row(line, row) for line, row in self.preview.rows.items()]
        return [
            h.div(".scroll.file-rows", tabindex="0")[
                h.table[h.thead[h.tr[h.th(scope="col")["Line"], headings]], h.tbody[rows]]
            ],
            h.p(".help")["Click a line's number to start there, or a name or code to keep only its rows."],
            self._filters_in_force(),
        ]


def filters(options: Mapping[str, str]) -> dict[int, str]:
    """The text that the user asks of each column."""
    columns = {key.removeprefix(WHERE): text for key, text in options.items() if key.startswith(WHERE)}
    return {int(column[:9]): text for column, text in columns.items() if text and column.isdecimal()}
