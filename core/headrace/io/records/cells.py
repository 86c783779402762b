"""A long column of text, held in about as much memory as it takes in its file."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import TypeVar

Item = TypeVar("Item")
_BATCH = 300  # larger batches of rows keep the garbage collector busy


def batches(items: Iterable[Item]) -> Iterator[list[Item]]:
    remaining = iter(items)
    while batch := list(islice(remaining, _BATCH)):
        yield batch


class Cells:
    """A string of its own costs each cell some 60 bytes, so cells are joined by the batch."""

    def __init__(self, cells: Iterable[str] = ()) -> None:
        self._joined: list[str] = []
        self.extend(cells)

    def extend(self, cells: Iterable[str]) -> None:
        self._joined += map("\0".join, batches(cells))

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(joined.split("\0") for joined in self._joined)
