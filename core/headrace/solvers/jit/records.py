"""Records for compiled kernels. A dataclass declares each field once, for numpy and for the type checker."""

import struct
from collections.abc import Iterable, Iterator
from dataclasses import fields
from functools import cache
from typing import Any, Protocol, Self, TypeAlias, TypeVar, cast, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

_CODES: dict[object, str] = {float: "d", int: "q", bool: "?"}  # which numpy and struct share

# A numpy array of records. A field is an attribute of one record, and an index of the whole array.
Records: TypeAlias = Any

Declaration = TypeVar("Declaration")
Declaration_co = TypeVar("Declaration_co", covariant=True)


class RecordsOf(Protocol[Declaration_co]):
    """Such an array, so that the type checker knows each record's fields. A field's name gives it for all records."""

    def __len__(self) -> int: ...

    @overload
    def __getitem__(self, index: int, /) -> Declaration_co: ...

    @overload
    def __getitem__(self, some: slice | NDArray[np.bool_], /) -> Self: ...

    @overload
    def __getitem__(self, field: str, /) -> NDArray[Any]: ...

    def __setitem__(self, field: str, values: ArrayLike, /) -> None: ...

    def __iter__(self) -> Iterator[Declaration_co]: ...


class _Record(np.void):  # type: ignore[misc]
    """Gives Python the fields as attributes, as kernels have them. numpy's own `record` is three times slower."""

    def __getattr__(self, field: str) -> Any:
        if field not in (self.dtype.names or ()):
            raise AttributeError(field)
        return self[field]

    def __setattr__(self, field: str, value: Any) -> None:
        self[field] = value


@cache
def _forms(declaration: type) -> tuple[np.dtype[np.void], struct.Struct]:
    """A dataclass of floats, counts and flags, as numpy sees it and as bytes."""
    codes = {field.name: _CODES[field.type] for field in fields(declaration)}
    padded_to_a_whole_word = "".join(codes.values()) + "0q"
    aligned = np.dtype(list(codes.items()), align=True)
    return np.dtype((_Record, aligned)), struct.Struct(padded_to_a_whole_word)


def pack(declaration: type[Declaration], records: Iterable[Declaration]) -> RecordsOf[Declaration]:
    """Instances of such a dataclass as an array."""
    record_type, as_bytes = _forms(cast(type, declaration))
    content = bytearray().join([as_bytes.pack(*vars(record).values()) for record in records])
    return cast("RecordsOf[Declaration]", np.frombuffer(content, record_type))


def repeated(records: Records, count: int) -> Records:
    """Copies of an array of records, as rows. numpy copies plain bytes far faster than fields."""
    return np.ndarray((count, len(records)), records.dtype, bytearray(records.tobytes() * count))


def selected(records: Records, indices: np.ndarray) -> Records:
    """Copies of some of the records."""
    bytes_by_record = records.view(np.uint8).reshape(len(records), -1)
    return bytes_by_record[indices].reshape(-1).view(records.dtype)
