"""The one way in which results are remembered.

A function marked `@remembered` must depend on its arguments alone, and they must be frozen. Pass it no more
than it needs: a waterway and one load case, say, so that a new price or limit runs no solver.
"""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import wraps
from itertools import count
from threading import Lock
from typing import Any, ParamSpec, TypeAlias, TypeVar

import numpy as np

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

MOST_BYTES = 200_000_000  # for all functions together
MOST_RESULTS = 1024  # of each function
_BYTES_OF_AN_OBJECT = 64
_SAMPLED_PAST = 100  # items; those of a longer sequence are all taken to be as large as its first


def size_of(value: Any, counted: set[int]) -> int:
    """Roughly the bytes that a value keeps alive. An object may say so itself, as arrays do, by `nbytes`.

    What is `counted` already, by its id, adds nothing.
    """
    if value is None or isinstance(value, (float, int)) or callable(value):
        return _BYTES_OF_AN_OBJECT
    if isinstance(value, (str, bytes)):
        return _BYTES_OF_AN_OBJECT + len(value)
    if isinstance(value, np.ndarray) and isinstance(value.base, np.ndarray):
        value = value.base  # a view keeps all of its array
    if id(value) in counted:
        return _BYTES_OF_AN_OBJECT
    counted.add(id(value))
    if (nbytes := getattr(value, "nbytes", None)) is not None:
        return _BYTES_OF_AN_OBJECT + int(nbytes)
    if not isinstance(value, (tuple, list)):
        value = list((value if isinstance(value, dict) else getattr(value, "__dict__", {})).values())
    if len(value) > _SAMPLED_PAST:
        return len(value) * size_of(value[0], counted)
    return _BYTES_OF_AN_OBJECT + sum([size_of(item, counted) for item in value])


class _Key(list[Hashable]):
    """Arguments that are hashed only once."""

    def __init__(self, arguments: tuple[Hashable, ...]) -> None:
        super().__init__(arguments)
        self._hash = hash(arguments)

    def __hash__(self) -> int:  # type: ignore[override]
        return self._hash


@dataclass(slots=True)
class _Entry:
    result: Any
    size: int  # bytes
    used_at: int  # in the count of all uses


_Shelf: TypeAlias = OrderedDict[_Key, _Entry]  # one function's results, the longest unused first


class _Memory:
    """Past the limit, a result is forgotten the sooner the larger it is and the longer it has lain unused."""

    def __init__(self) -> None:
        self.shelves: list[_Shelf] = []
        self.bytes = 0
        self.uses = count()
        self.lock = Lock()

    def find(self, shelf: _Shelf, key: _Key) -> _Entry | None:
        with self.lock:
            if entry := shelf.get(key):
                entry.used_at = next(self.uses)
                shelf.move_to_end(key)
            return entry

    def keep(self, shelf: _Shelf, key: _Key, result: Any) -> None:
        entry = _Entry(result, size_of((key, result), set()), next(self.uses))

        def waste(candidate: _Shelf) -> int:
            oldest = next(iter(candidate.values()))
            return oldest.size * (entry.used_at - oldest.used_at)

        with self.lock:
            if shelf.setdefault(key, entry) is entry:  # another thread may have been quicker
                self.bytes += entry.size
            if len(shelf) > MOST_RESULTS:
                self.forget_oldest(shelf)
            while self.bytes > MOST_BYTES:
                self.forget_oldest(max(filter(None, self.shelves), key=waste))

    def forget_oldest(self, shelf: _Shelf) -> None:
        self.bytes -= shelf.popitem(last=False)[1].size


_MEMORY = _Memory()


def remembered(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Give the same result for equal arguments, without working it out again. Errors are not remembered."""
    shelf: _Shelf = OrderedDict()
    _MEMORY.shelves.append(shelf)

    @wraps(function)
    def remembering(*arguments: Arguments.args, **named: Arguments.kwargs) -> Result:
        key = _Key((*arguments, *named.items()))
        if found := _MEMORY.find(shelf, key):
            known: Result = found.result
            return known
        result = function(*arguments, **named)
        _MEMORY.keep(shelf, key, result)
        return result

    return remembering


def forget_all() -> None:
    """Start afresh, as a new process does."""
    with _MEMORY.lock:
        for shelf in _MEMORY.shelves:
            while shelf:
                _MEMORY.forget_oldest(shelf)
