"""Records for compiled kernels. A dataclass declares each field once, for numpy and for the type checker."""

from collections.abc import Iterable, Iterator
from dataclasses import fields
from functools import cache
from typing import Any, Protocol, TypeAlias, TypeVar

import numpy as np

# A numpy array of records. Kernels read their fields as attributes; Python reads them by name.
Records: TypeAlias = Any

Declaration_co = TypeVar("Declaration_co", covariant=True)


class RecordsOf(Protocol[Declaration_co]):
    """Such an array as a kernel sees it, so that the type checker knows each record's fields."""

    def __len__(self) -> int: ...

    def __getitem__(self, index: int, /) -> Declaration_co: ...

    def __iter__(self) -> Iterator[Declaration_co]: ...


@cache
def record_type(declaration: type) -> np.dtype[np.void]:
    """The numpy type of a dataclass whose fields are floats, counts and flags."""
    return np.dtype([(field.name, "f8" if field.type is float else "i8") for field in fields(declaration)])


def pack(declaration: type, records: Iterable[object]) -> Records:
    """Instances of such a dataclass as an array."""
    return np.array([tuple(vars(record).values()) for record in records], record_type(declaration))


def repeated(records: Records, count: int) -> Records:
    """Copies of an array of records, as rows. numpy copies plain bytes far faster than fields."""
    return np.ndarray((count, len(records)), records.dtype, bytearray(records.tobytes() * count))


def selected(records: Records, indices: np.ndarray) -> Records:
    """Copies of some of the records."""
    bytes_by_record = records.view(np.uint8).reshape(len(records), -1)
    return bytes_by_record[indices].reshape(-1).view(records.dtype)
