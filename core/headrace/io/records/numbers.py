"""Numbers in cells: which mark is the decimal one, and their values."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, partial
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from headrace.errors import refuse
from headrace.io.records.cells import batches
from headrace.results import Floats

Decimal: TypeAlias = Literal[".", ","]

# A flag may cling to a value, as in 12.3e, 12.3* or <0.1.
_NUMBER = re.compile(
    r"[<>~(]?([-+−]?(?:\d[\d.,'’ \u00a0\u202f]{0,30}?|[.,]\d{1,30})(?:[eE][-+]?\d{1,3})?) ?[A-Za-z*%)]?"
)
_STYLES = {
    decimal: re.compile(
        rf"[-+]?(?:\d*|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+)(?:[{decimal}]\d*)?(?:[eE][-+]?\d+)?"
    )
    for decimal, group in (".,", ",.")
}
_MANY = 20  # cells of one form
_LARGEST = 1e30  # beyond it, a number is a logger's code for no value
_DIGITS_AS_ONES = str.maketrans("23456789", "11111111")
_PLAIN = str.maketrans("−’\u00a0\u202f", "-'  ")


def is_number(cell: str) -> bool:
    return math.isfinite(number(cell, ".")) or math.isfinite(number(cell, ","))


def number(cell: str, decimal: Decimal) -> float:
    """A cell's value; NaN if it holds none."""
    match = _NUMBER.fullmatch(cell)
    if not match:
        return math.nan
    digits = match[1].translate(_PLAIN).strip()
    if not _STYLES[decimal].fullmatch(digits):
        return math.nan
    group_marks = r"[ ',]" if decimal == "." else r"[ '.]"
    value = float(re.sub(group_marks, "", digits).replace(",", "."))
    return value if abs(value) < _LARGEST else math.nan


def numbers(cells: Iterable[str], decimal: Decimal) -> Floats:
    read_once = cache(partial(number, decimal=decimal))
    return np.fromiter(map(read_once, cells), float)


class _Evidence(NamedTuple):
    """What some cells say of their decimal mark."""

    proofs: dict[Decimal, str]  # for each mark, a cell that can be read only with it
    ambiguous: list[str]  # the cells that read both ways, as 1,234 does
    has_small_integer: bool  # beside 987, 1,234 is likely to be grouped thousands


def _evidence(cells: Iterable[str]) -> _Evidence:
    proofs: dict[Decimal, str] = {}
    ambiguous = []
    has_small_integer = False
    for cell in cells:
        if "." not in cell and "," not in cell:
            if cell.isdecimal() and len(cell) < 4 and int(cell) > 0:
                has_small_integer = True
            continue
        reads_with_point = math.isfinite(number(cell, "."))
        reads_with_comma = math.isfinite(number(cell, ","))
        if reads_with_point and reads_with_comma:
            ambiguous.append(cell)
        elif reads_with_point:
            proofs.setdefault(".", cell)
        elif reads_with_comma:
            proofs.setdefault(",", cell)
    return _Evidence(proofs, ambiguous, has_small_integer)


def _of_each_form(cells: Iterable[str]) -> Iterator[str]:
    """The distinct cells, but only so many of those that differ in nothing but digits other than zero."""
    forms: defaultdict[str, set[str]] = defaultdict(set)
    for batch in batches(cells):
        for cell in dict.fromkeys(batch):
            alike = forms[cell.translate(_DIGITS_AS_ONES)]
            if len(alike) <= _MANY and cell not in alike:
                alike.add(cell)
                yield cell


def _ambiguous_mark(evidence: _Evidence, notes: list[str]) -> Decimal:
    """Where no cell proves either mark: the point, with a note, unless that is too rash."""
    example = evidence.ambiguous[0]
    if "," in example:
        is_doubtful = not evidence.has_small_integer
        note = f'The comma in values such as "{example}" was taken to group thousands.'
    else:
        # A writer that gives 987 no decimals would not give 1.230 a last zero, nor always three of them.
        looks_grouped = len(evidence.ambiguous) > _MANY or any(
            cell.endswith("0") for cell in evidence.ambiguous
        )
        is_doubtful = evidence.has_small_integer and looks_grouped
        note = f'The point in values such as "{example}" was taken as the decimal mark.'
    if is_doubtful:
        raise refuse(
            "decimal",
            f'"{example}" could be a decimal or grouped thousands; say which mark is the decimal one',
        )
    notes.append(note)
    return "."


def decimal_mark(cells: Iterable[str], neighbours: Iterable[str], notes: list[str]) -> Decimal:
    """The decimal mark of a column, from its own cells or else from those beside it."""
    evidence = _evidence(_of_each_form(cells))
    proofs = evidence.proofs
    if len(proofs) == 2:
        # A code for a missing value, such as -999.0, may be written with the other mark.
        positive = [mark for mark, cell in proofs.items() if not cell.startswith("-")]
        if len(positive) == 1:
            return positive[0]
        raise refuse(
            "decimal",
            f'the values mix "{proofs["."]}" and "{proofs[","]}"; say which mark is the decimal one',
        )
    if proofs:
        return next(iter(proofs))
    if not evidence.ambiguous:
        return "."
    beside = _evidence(neighbours).proofs
    if len(beside) == 1:
        return next(iter(beside))
    return _ambiguous_mark(evidence, notes)
