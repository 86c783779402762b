"""What all results share: array types, frames on demand, and their form in JSON."""

import dataclasses
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel

if TYPE_CHECKING:
    import pandas as pd

Floats: TypeAlias = NDArray[np.float64]
Numbers: TypeAlias = Floats | float
Columns: TypeAlias = Mapping[str, Floats]


def bulk() -> Any:
    """Declare a result's field as bulk data, which stays out of its JSON and its repr."""
    return dataclasses.field(repr=False, compare=False)


def frame(columns: Columns) -> "pd.DataFrame":
    """The columns as a new frame. pandas is slow to import, so only those who ask pay for it."""
    import pandas as pd

    return pd.DataFrame(dict(columns))


def plain(value: Any) -> Any:
    """A result as dicts, lists and numbers. A quantity with no finite value becomes None."""
    if dataclasses.is_dataclass(value):
        return {f.name: plain(getattr(value, f.name)) for f in dataclasses.fields(value) if f.repr}
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json", by_alias=True, exclude_none=True, exclude_unset=True)
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value.item() if isinstance(value, np.generic) else value


def plain_fields(result: Any) -> dict[str, Any]:
    """Those of a result's fields, or of a mapping's items, that hold one number, word or flag, or none."""
    if not isinstance(result, Mapping):
        result = {
            field.name: getattr(result, field.name) for field in dataclasses.fields(result) if field.repr
        }
    return {
        name: plain(value)
        for name, value in result.items()
        if value is None or isinstance(value, float | int | str | np.generic)
    }
