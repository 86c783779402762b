"""Numbers in cells: which mark is the decimal one, and their values."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from typing import Literal, TypeAlias

import numpy as np

from headrace.errors import refuse
from headrace.records.cells import batches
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
_MANY = 20
_DIGITS_AS_ONES = str.maketrans("23456789", "11111111")
_PLAIN = str.maketrans("−’\u00a0\u202f", "-'  ")


def is_number(cell: str) -> bool:
    return math.isfinite(number(cell, ".")) or math.isfinite(number(cell, ","))


def number(cell: str, decimal: Decimal) -> float:
    """A cell's value; NaN if it holds none."""
    match = _NUMBER.fullmatch(cell)
    if not match or not _STYLES[decimal].fullmatch(digits := match[1].translate(_PLAIN).strip()):
        return math.nan
    value = float(re.sub(r"[ ',]" if decimal == "." else r"[ '.]", "", digits).replace(",", "."))
    return value if abs(value) < 1e30 else math.nan


def numbers(cells: Iterable[str], decimal: Decimal) -> Floats:
    remembered = lru_cache(maxsize=50_000)(partial(number, decimal=decimal))
    return np.fromiter(map(remembered, cells), float)


def _evidence(cells: Iterable[str]) -> tuple[dict[Decimal, str], list[str], bool]:
    """A cell that can only be read with each mark; those that read both ways; and if any is a bare integer."""
    proofs: dict[Decimal, str] = {}
    either, bare = [], False
    for cell in cells:
        if "." not in cell and "," not in cell:
            bare = bare or (cell.isdecimal() and len(cell) < 4 and int(cell) > 0)
            continue
        point, comma = (math.isfinite(number(cell, mark)) for mark in _MARKS)
        if point and comma:
            either.append(cell)
        elif point or comma:
            proofs.setdefault("." if point else ",", cell)
    return proofs, either, bare


_MARKS: tuple[Decimal, Decimal] = (".", ",")


def _of_each_form(cells: Iterable[str]) -> Iterator[str]:
    """The distinct cells, but only so many of those that differ in nothing but digits other than zero."""
    forms: defaultdict[str, set[str]] = defaultdict(set)
    for batch in batches(cells):
        for cell in dict.fromkeys(batch):
            alike = forms[cell.translate(_DIGITS_AS_ONES)]
            if len(alike) <= _MANY and cell not in alike:
                alike.add(cell)
                yield cell


def decimal_mark(cells: Iterable[str], neighbours: Iterable[str], notes: list[str]) -> Decimal:
    """The decimal mark of a column, from its own cells or else from those beside it."""
    proofs, either, bare = _evidence(_of_each_form(cells))
    proofs = {
        mark: cell for mark, cell in proofs.items() if len(proofs) == 1 or not cell.startswith("-")
    } or proofs
    if len(proofs) == 2:
        raise refuse(
            "decimal",
            f'the values mix "{proofs["."]}" and "{proofs[","]}"; say which mark is the decimal one',
        )
    if not proofs and either and len(beside := _evidence(neighbours)[0]) == 1:
        proofs = beside
    if proofs or not either:
        return next(iter(proofs), ".")
    if "," in either[0] and bare:
        notes.append(f'The comma in values such as "{either[0]}" was taken to group thousands.')
    elif "," in either[0] or (bare and (len(either) > _MANY or any(cell.endswith("0") for cell in either))):
        raise refuse(
            "decimal",
            f'"{either[0]}" could be a decimal or grouped thousands; say which mark is the decimal one',
        )
    else:
        notes.append(f'The point in values such as "{either[0]}" was taken as the decimal mark.')
    return "."
