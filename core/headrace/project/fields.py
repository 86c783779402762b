"""One declaration of a field (label, unit, range, help) for validation, forms and the reference."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Self, TypeAlias

from pydantic import BaseModel, ConfigDict, Field, StrictFloat, StringConstraints, model_validator

from headrace.errors import Fault, InputError
from headrace.records.table import MOST_ROWS, Column

LONGEST_RUN_S = 86_400.0
LEVEL_RANGE_M = (-2_000.0, 10_000.0)

Name: TypeAlias = Annotated[str, StringConstraints(strict=True, min_length=1, max_length=200)]
Pairs: TypeAlias = tuple[tuple[StrictFloat, StrictFloat], ...]


@dataclass(frozen=True)
class Meta:
    """What a field needs beyond its type, title and description."""

    unit: str = ""
    columns: tuple[Column, ...] = ()


def about(label: str, help: str, default: Any = ..., *, meta: Meta | None = None, **rules: Any) -> Any:
    """Declare a field."""
    field: Any = Field(default, title=label, description=help, **rules)
    field.metadata.append(meta or Meta())
    return field


def number(label: str, unit: str, help: str, least: float, most: float, default: Any = ...) -> Any:
    """Declare a number. Every number is bounded, so that no formula overflows."""
    return about(label, help, default, meta=Meta(unit), ge=least, le=most, strict=True)


def level(label: str, help: str, default: Any = ...) -> Any:
    """Declare an elevation."""
    return number(label, "m", help, *LEVEL_RANGE_M, default)


def table(label: str, help: str, columns: Sequence[Column], default: Any = ...) -> Any:
    """Declare a table of numbers."""
    return about(label, help, default, meta=Meta(columns=tuple(columns)), max_length=MOST_ROWS)


class Section(BaseModel):
    """A frozen part of the project file."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, validate_by_name=True, defer_build=True
    )

    # Groups of keys that say the same thing in different ways: at most one of each may be given.
    alternatives: ClassVar[tuple[tuple[str, ...], ...]] = ()
    alternative_required: ClassVar[bool] = True

    def faults(self) -> Iterable[Fault]:
        """What is wrong between fields that are each valid, keyed from this section."""
        return ()

    def changed(self, **changes: Any) -> Self:
        """A validated copy with some fields replaced."""
        from headrace.project.faults import validated

        return validated(type(self), {name: getattr(self, name) for name in self.model_fields_set} | changes)

    def _alternative_faults(self) -> Iterator[Fault]:
        for group in self.alternatives:
            given = [key for key in group if getattr(self, key) is not None]
            if len(given) > 1:
                yield Fault(given[1], f"give only one of {' and '.join(given)}")
            elif not given and self.alternative_required:
                yield Fault(group[0], f"is missing; give one of {', '.join(group)}")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if faults := list(self._alternative_faults()) or list(self.faults()):
            raise InputError(faults)
        return self


def order_faults(
    key: str, rows: Sequence[Sequence[float]], what: str, least_rows: int = 2
) -> Iterator[Fault]:
    """A table's first column must rise from row to row."""
    if len(rows) < least_rows:
        yield Fault(key, f"needs at least {least_rows} row{'s' * (least_rows > 1)}")
    for row, (before, after) in enumerate(pairwise(rows), start=2):
        if after[0] <= before[0]:
            yield Fault(
                key, f"is out of order: the {what} in row {row} ({after[0]:g}) must exceed {before[0]:g}"
            )
            return


def range_faults(key: str, values: Iterable[float], what: str, least: float, most: float) -> Iterator[Fault]:
    """A table's column must stay within bounds."""
    for row, value in enumerate(values, start=1):
        if not least <= value <= most:
            yield Fault(key, f"the {what} in row {row} is {value:g}; it must be from {least:g} to {most:g}")
            return


def repeat_faults(key: str, names: Sequence[str]) -> Iterator[Fault]:
    """The items of a list must have different names."""
    seen: Counter[str] = Counter()
    for index, name in enumerate(names):
        seen[name] += 1
        if seen[name] > 1:
            yield Fault(f"{key}.{index}.name", f'"{name}" is used twice; names must differ')
