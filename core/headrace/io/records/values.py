"""Which column holds the record: by its heading, and by whether its numbers vary as a flow or a load does."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from headrace.errors import refuse
from headrace.io.records.numbers import numbers
from headrace.io.records.sheet import Row, cell, column_title
from headrace.io.records.units import units_in
from headrace.results import Floats

# Five digits are codes of the USGS: 00060 discharge, 00065 stage, 00010 temperature;
# 00001 maximum, 00002 minimum, 00003 mean.
FLOW_WORDS = re.compile(
    r"flow|discharge|abflu|durchflu|d[eé]bit|caudal|portata|vaz[aã]o|vannf|vattenf|流量|расход|00060|(?<![a-z])q(?![a-z])",
    re.I,
)
LOAD_WORDS = re.compile(
    r"(?<![a-z])(?:load|(?-i:Last))|demand|power|leistung|puissance|consom|実績|需要|負荷|電力", re.I
)
OTHER_WORDS = re.compile(
    r"stage|level|height|temp|precip|rain|wasserstand|pegel|niveau|hauteur|水位|00065|00010|price", re.I
)
_VALUE = re.compile(r"value|wert|valor|valeur", re.I)
_MEAN = re.compile(rf"mean|averag|mittel|moyen|medi[ao]\b|平均|00003|actual|{_VALUE.pattern}", re.I)
_EXTREME = re.compile(r"max|(?<![a-z\d-])(?<!\d )min|peak|forecast|予測|予想|最[大小高低]|0000[12]$", re.I)
_LABEL = re.compile(
    r"(?<![a-z])(?:site|station|id|no|nr|code|cd|flag|qual\w*|status|index|symbol|param\w*|lat\w*|lon\w*)(?![a-z])",
    re.I,
)
_ENOUGH_ROWS = 10  # to tell how a column varies
_MOST_RIVALS = 9  # past this, one column leaves most of the file's numbers unused


class _Merit(NamedTuple):
    """What speaks for a column, the weightiest first."""

    plausible: bool
    titled: bool
    named_and_no_extreme: bool
    no_extreme: bool
    mean: bool
    varies: bool


def names_a_unit(text: str) -> bool:
    return bool(units_in(text, ("m³/s", "kW")))


def names_a_record(heading: str) -> bool:
    return bool(FLOW_WORDS.search(heading) or LOAD_WORDS.search(heading) or names_a_unit(heading))


def are_codes(cells: Sequence[str]) -> bool:
    """Long whole numbers of one length, each on many rows, as stations' numbers are."""
    distinct = set(cells)
    alike = all(text.isdecimal() and len(text) == len(cells[0]) >= 5 for text in distinct)
    return alike and 3 * len(distinct) <= len(cells)


def _merit(name: str, cells: list[str]) -> _Merit:
    values = numbers(cells, ".")
    counter = len(cells) > 2 and all(text.isdecimal() for text in cells) and set(np.diff(values)) == {1.0}
    # A river may be dry for the whole sample, but holds no other value for so long.
    still = len(cells) >= _ENOUGH_ROWS and len(set(cells)) <= 2 and 0 not in values
    unlike_a_record = counter or are_codes(cells) or (still and not _VALUE.search(name))
    named = names_a_record(name)
    mean = bool(_MEAN.search(name))
    extreme = bool(_EXTREME.search(name))
    label = bool(_LABEL.search(name)) and not names_a_unit(name)
    return _Merit(
        plausible=not label and (named or not (OTHER_WORDS.search(name) or unlike_a_record)),
        titled=named or mean,
        named_and_no_extreme=named and not extreme,
        no_extreme=not extreme,
        mean=mean,
        varies=len(set(cells)) > 1,
    )


def _rough_values(cells: list[str]) -> Floats:
    """By whichever decimal mark reads more of them."""
    return min(numbers(cells, "."), numbers(cells, ","), key=lambda values: int(np.isnan(values).sum()))


def _total(values: dict[int, Floats]) -> int | None:
    """The column that is the sum of the others, as a system's load is of its zones'."""
    if len(values) < 3:
        return None
    half = np.sum(list(values.values()), axis=0) / 2  # a total and its parts add up to twice the total

    def is_the_sum(own: Floats) -> bool:
        """To within rounding, in nine rows of ten."""
        return bool(np.mean(np.abs(own - half) < 0.002 * half) > 0.9)

    sums = [column for column, own in values.items() if is_the_sum(own)]
    return sums[0] if len(sums) == 1 else None


def _lies_between_others(column: int, values: dict[int, Floats]) -> bool:
    """As a day's mean lies between its highest and its lowest."""
    own = values[column]
    others = [each for other, each in values.items() if other != column]
    has_upper_bound = any(not (each < own).any() for each in others)
    has_lower_bound = any(not (each > own).any() for each in others)
    return has_upper_bound and has_lower_bound


def _could_be_stage_of(stage: Floats, flow: Floats) -> bool:
    """By a rating curve, Q = C hⁿ with n of about 1.5 or more, the logarithms of the two lie on a line."""
    both = (stage > 0) & (flow > 0)
    stage, flow = np.log(stage[both]), np.log(flow[both])
    if both.sum() < _ENOUGH_ROWS or stage.std() < 1e-6 or flow.std() < 1.3 * stage.std():
        return False
    return bool(np.corrcoef(stage, flow)[0, 1] > 0.95)


@dataclass
class ValueColumns:
    """The columns of numbers in a sample of rows, judged."""

    rows: Sequence[Row]
    names: Sequence[str]
    choices: Sequence[int]

    def __post_init__(self) -> None:
        self.cells = {column: [cell(row, column) for row in self.rows] for column in self.choices}
        self.merits = {column: _merit(self.names[column], cells) for column, cells in self.cells.items()}
        highest = max(self.merits.values(), default=None)
        self.equals = {
            column: _rough_values(self.cells[column])
            for column, merit in self.merits.items()
            if merit == highest
        }
        self.total = _total(self.equals)

    def best(self, assumed: list[str]) -> int:
        if not self.equals:
            raise refuse("", "no column of values was found beside the dates")
        if self.total is not None:
            assumed.append(f"The sum of the other columns, {self._title(self.total)}, was taken.")
            return self.total
        first = next(iter(self.equals))
        self._refuse_doubtful(first)
        if sum(merit.plausible for merit in self.merits.values()) > 1:
            assumed.append(f"Of several columns of numbers, {self._title(first)} was taken.")
        return first

    def _title(self, column: int) -> str:
        return column_title(column, self.names)

    def _refuse_doubtful(self, first: int) -> None:
        name = self.names[first]
        title = self._title(first)
        worded = FLOW_WORDS.search(name) or LOAD_WORDS.search(name)
        # A great river's flows may be rounded to a few long numbers, but not to one or two.
        codes = are_codes(self.cells[first]) and len(set(self.cells[first])) <= 2 and not names_a_unit(name)
        if not worded and (codes or OTHER_WORDS.search(name)):
            raise refuse(
                "column", f"{title} seems to be neither a flow nor a load; name the column to read it anyway"
            )
        if len(self.equals) > _MOST_RIVALS + 1:
            raise refuse("column", f"{len(self.equals)} columns look alike, from {title} on; say which")
        if names_a_record(name) or _lies_between_others(first, self.equals):
            return
        for other, values in self.equals.items():
            if _could_be_stage_of(self.equals[first], values):
                raise refuse(
                    "column",
                    f"{title} could be the stage, and {self._title(other)} the flow; say which to read",
                )
