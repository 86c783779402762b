"""One declaration of a field (label, unit, range, help) for validation, forms and the reference."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import Annotated, Any, Self, TypeAlias

from pydantic import ConfigDict, Field, StrictFloat, StringConstraints, ValidationError, model_validator

from headrace.errors import Fault, InputError
from headrace.io.records.table import MOST_ROWS, Column
from headrace.messages import Message, Quantity
from headrace.project.faults import validated
from headrace.project.frozen import FrozenDict
from headrace.project.schema import Declared, Meta, specs

LONGEST_RUN_S = 86_400.0
LEVEL_RANGE_M = (-2_000.0, 10_000.0)
LARGEST_FLOW_M3S = 1e5
FLOW_RANGE_M3S = (-LARGEST_FLOW_M3S, LARGEST_FLOW_M3S)

Name: TypeAlias = Annotated[str, StringConstraints(strict=True, min_length=1, max_length=200)]
Pairs: TypeAlias = tuple[tuple[StrictFloat, StrictFloat], ...]
Triples: TypeAlias = tuple[tuple[StrictFloat, StrictFloat, StrictFloat], ...]
Level: TypeAlias = Annotated[float, Field(ge=LEVEL_RANGE_M[0], le=LEVEL_RANGE_M[1], strict=True)]
Flow: TypeAlias = Annotated[float, Field(ge=-LARGEST_FLOW_M3S, le=LARGEST_FLOW_M3S, strict=True)]
Seconds: TypeAlias = Annotated[float, Field(ge=0, le=LONGEST_RUN_S, strict=True)]

# What a field of each of those types declares, where it is one choice of a union or the value of a map.
LEVEL = Meta("m", bounds=LEVEL_RANGE_M, is_elevation=True)
FLOW = Meta("m³/s", bounds=FLOW_RANGE_M3S)
SECONDS = Meta("s", bounds=(0, LONGEST_RUN_S))


def about(label: str, help: str, default: Any = ..., *, meta: Meta | None = None, **rules: Any) -> Any:
    """Declare a field."""
    field: Any = Field(default, title=label, description=help, **rules)
    field.metadata.append(meta or Meta())
    return field


def number(label: str, unit: str, help: str, least: float, most: float, default: Any = ...) -> Any:
    """Declare a number. Every number is bounded, so that no formula overflows."""
    return about(label, help, default, meta=Meta(unit, bounds=(least, most)), ge=least, le=most, strict=True)


def level(label: str, help: str, default: Any = ...) -> Any:
    """Declare an elevation."""
    lowest, highest = LEVEL_RANGE_M
    return about(label, help, default, meta=LEVEL, ge=lowest, le=highest, strict=True)


def flag(label: str, help: str, default: bool = False) -> Any:
    """Declare a switch."""
    return about(label, help, default, strict=True)


def table(label: str, help: str, columns: Sequence[Column], default: Any = ...) -> Any:
    """Declare a table of numbers."""
    return about(label, help, default, meta=Meta(columns=tuple(columns)), max_length=MOST_ROWS)


class Section(Declared):
    """A frozen part of the project file."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, validate_by_name=True, defer_build=True
    )

    def faults(self) -> Iterable[Fault]:
        """What is wrong between fields that are each valid, keyed from this section."""
        return ()

    def changed(self, **changes: Any) -> Self:
        """A validated copy with some fields replaced, each as a whole. `Project.with_values` keeps the rest of them."""
        field_of_key = {info.alias: name for name, info in type(self).model_fields.items() if info.alias}
        values = {name: getattr(self, name) for name in self.model_fields_set}
        values |= {field_of_key.get(key, key): value for key, value in changes.items()}
        return validated(type(self), values)

    def __setattr__(self, name: str, value: Any) -> None:
        try:
            super().__setattr__(name, value)
        except ValidationError as error:
            error.add_note("A project cannot be changed in place; with_values gives a changed copy.")
            raise

    def __hash__(self) -> int:
        values = self.__dict__.values()
        try:
            return hash(tuple(values))
        except TypeError:  # a copy that was not validated may hold a plain dict
            return hash(tuple(FrozenDict(value) if isinstance(value, dict) else value for value in values))

    def _alternative_faults(self) -> Iterator[Fault]:
        for group in self.alternatives:
            given = [key for key in group if getattr(self, key) is not None]
            if len(given) > 1:
                yield Fault(given[1], f"give only one of {' and '.join(given)}")
            elif not given and self.alternative_required:
                yield Fault(group[0], f"is missing; give one of {', '.join(group)}")

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name in _maps_of(type(self)):
            self.__dict__[name] = FrozenDict(self.__dict__[name])
        # A section's own checks rely on its alternatives being in order.
        faults = list(self._alternative_faults()) or list(self.faults())
        if faults:
            raise InputError(faults)
        return self


@cache
def _maps_of(section: type[Section]) -> list[str]:
    """The fields that hold a dict."""
    fields = section.model_fields.items()
    return [name for name, info in fields if specs(section)[info.alias or name].kind == "map"]


def level_fault(key: str, reason: str, level_m: float) -> Fault:
    """A fault that ends on the level which it is about, in a form that can be shown in feet."""
    return Fault(key, Message(f"{reason}, ", Quantity(level_m, "m")))


def order_faults(
    key: str, rows: Sequence[Sequence[float]], what: str, least_rows: int = 2
) -> Iterator[Fault]:
    """A table's first column must rise from row to row."""
    if len(rows) < least_rows:
        noun = "rows" if least_rows > 1 else "row"
        yield Fault(key, f"needs at least {least_rows} {noun}")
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


def curve_faults(
    key: str, rows: Sequence[Sequence[float]] | None, least_rows: int = 2, **ranges: tuple[float, float]
) -> Iterator[Fault]:
    """A curve, if given, must rise in its first column. `ranges` name its columns in order, with their bounds."""
    if rows is None:
        return
    yield from order_faults(key, rows, next(iter(ranges)), least_rows)
    for column, (what, (least, most)) in enumerate(ranges.items()):
        yield from range_faults(key, (row[column] for row in rows), what, least, most)


def repeat_faults(key: str, names: Sequence[str]) -> Iterator[Fault]:
    """The items of a list must have different names."""
    seen: Counter[str] = Counter()
    for index, name in enumerate(names):
        seen[name] += 1
        if seen[name] > 1:
            yield Fault(f"{key}.{index}.name", f'"{name}" is used twice; names must differ')


def schedule_faults(
    key: str, rows: Sequence[Sequence[float]], what: str, least: float, most: float
) -> Iterator[Fault]:
    """Rows of time and value. Two rows at one time make a jump."""
    times = [row[0] for row in rows]
    if not rows:
        yield Fault(key, f"needs at least one row of time and {what}")
    if times != sorted(times):
        yield Fault(key, "is out of order: times must not fall from row to row")
    yield from range_faults(key, times, "time", 0, LONGEST_RUN_S)
    yield from range_faults(key, (row[1] for row in rows), what, least, most)
