"""Records for compiled kernels. A dataclass declares each field once, for numpy and for the type checker."""

from collections.abc import Iterable
from dataclasses import fields
from functools import cache
from typing import Any, TypeAlias

import numpy as np

# A numpy array of records. Kernels read their fields as attributes; Python reads them by name.
Records: TypeAlias = Any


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
    return records.view(np.uint8).reshape(len(records), -1)[indices].reshape(-1).view(records.dtype)
