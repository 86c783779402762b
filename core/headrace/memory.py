"""The one way in which results are remembered.

A function marked `@remembered` must depend on its arguments alone, and they must be frozen. Pass it no more
than it needs: a waterway and one load case, say, so that a new price or limit runs no solver.
"""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import wraps
from threading import Lock
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

MOST_BYTES = 200_000_000  # for all functions together
MOST_RESULTS = 1024  # of each function
_BYTES_OF_AN_OBJECT = 64
_SAMPLED_PAST = 100  # items; those of a longer sequence are all taken to be as large as its first


def size_of(value: Any) -> int:
    """Roughly the bytes that a value keeps alive. An object may say so itself, as arrays do, by `nbytes`."""
    if value is None or isinstance(value, (float, int)) or callable(value):
        return _BYTES_OF_AN_OBJECT
    if isinstance(value, (tuple, list)):
        if len(value) > _SAMPLED_PAST:
            return len(value) * size_of(value[0])
        return _BYTES_OF_AN_OBJECT + sum(map(size_of, value))
    if isinstance(value, (str, bytes)):
        return _BYTES_OF_AN_OBJECT + len(value)
    if isinstance(value, dict):
        return size_of(list(value.values()))
    if (nbytes := getattr(value, "nbytes", None)) is not None:
        whole = getattr(value, "base", None)  # a view keeps all of its array
        return _BYTES_OF_AN_OBJECT + int(getattr(whole, "nbytes", nbytes))
    return size_of(getattr(value, "__dict__", None))


class _Key(list[Hashable]):
    """Arguments that are hashed only once."""

    def __init__(self, arguments: tuple[Hashable, ...]) -> None:
        super().__init__(arguments)
        self._hash = hash(arguments)

    def __hash__(self) -> int:  # type: ignore[override]
        return self._hash


class _Shelf:
    """One function's results with their sizes, the longest unused first."""

    def __init__(self) -> None:
        self.results: OrderedDict[_Key, tuple[Any, int]] = OrderedDict()
        self.bytes = 0


class _Memory:
    """Past the limit, the function that holds the most forgets first. So small results outlast bulky ones."""

    def __init__(self) -> None:
        self.shelves: list[_Shelf] = []
        self.bytes = 0
        self.lock = Lock()

    def find(self, shelf: _Shelf, key: _Key) -> tuple[Any, int] | None:
        with self.lock:
            found = shelf.results.get(key)
            if found:
                shelf.results.move_to_end(key)
            return found

    def keep(self, shelf: _Shelf, key: _Key, result: Any) -> None:
        entry = (result, size_of(key) + size_of(result))
        with self.lock:
            if shelf.results.setdefault(key, entry) is entry:  # another thread may have been quicker
                shelf.bytes += entry[1]
                self.bytes += entry[1]
            if len(shelf.results) > MOST_RESULTS:
                self.forget_oldest(shelf)
            while self.bytes > MOST_BYTES:
                self.forget_oldest(max(self.shelves, key=lambda each: each.bytes))

    def forget_oldest(self, shelf: _Shelf) -> None:
        _, (_, size) = shelf.results.popitem(last=False)
        shelf.bytes -= size
        self.bytes -= size


_MEMORY = _Memory()


def remembered(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Give the same result for equal arguments, without working it out again. Errors are not remembered."""
    shelf = _Shelf()
    _MEMORY.shelves.append(shelf)

    @wraps(function)
    def remembering(*arguments: Arguments.args, **named: Arguments.kwargs) -> Result:
        key = _Key((*arguments, *named.items()))
        if found := _MEMORY.find(shelf, key):
            known: Result = found[0]
            return known
        result = function(*arguments, **named)
        _MEMORY.keep(shelf, key, result)
        return result

    return remembering


def forget_all() -> None:
    """Start afresh, as a new process does."""
    with _MEMORY.lock:
        for shelf in _MEMORY.shelves:
            while shelf.results:
                _MEMORY.forget_oldest(shelf)
