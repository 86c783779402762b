"""The declared fields as plain descriptions, for those who walk a project: errors, forms, docs."""

import types
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Annotated, Any, ClassVar, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from headrace.io.records.table import Column

Kind = Literal["number", "text", "flag", "choice", "names", "table", "section", "list", "map"]


class Declared(BaseModel):
    """A model whose fields each have a label, a line of help and a `Meta`."""

    # Groups of keys that say the same thing in different ways: at most one of each may be given.
    alternatives: ClassVar[tuple[tuple[str, ...], ...]] = ()
    alternative_required: ClassVar[bool] = True
    # Pairs of an alternative and a second key, which is given with it and means nothing without it.
    companions: ClassVar[tuple[tuple[str, str], ...]] = ()

    @classmethod
    def refined(cls, key: str, spec: "Spec", data: Any) -> "Spec":
        """A key's description, where that depends on the section's other values."""
        return spec


@dataclass(frozen=True)
class Meta:
    """What a field needs beyond its type, title and description."""

    unit: str = ""
    columns: tuple[Column, ...] = ()
    bounds: tuple[float, float] | None = None  # of a number, or of each number in a map
    is_elevation: bool = False  # a height over a datum, so that its size says nothing of its scale
    is_part: bool = True  # of a section: False if it only describes its owner, as a shape does


@dataclass(frozen=True, eq=False)
class Spec:
    """One key of the project file."""

    kind: Kind
    label: str = ""
    help: str = ""
    unit: str = ""
    required: bool = False
    default: Any = None
    least: float | None = None
    most: float | None = None
    whole: bool = False
    is_elevation: bool = False
    is_part: bool = True
    choices: tuple[Any, ...] = ()  # the options of a choice, or words that a number may be instead
    columns: tuple[Column, ...] = ()
    sections: tuple[type[Declared], ...] = ()  # several where the key `kind` picks one
    item: "Spec | None" = field(default=None, repr=False)  # of a list or a map

    def section_for(self, data: Any) -> type[Declared]:
        """The section that this data is meant to be."""
        kind = data.get("kind") if isinstance(data, Mapping) else None
        return next((s for s in self.sections if kind and kind_of(s) == kind), self.sections[0])


@cache
def section_spec(section: type[Declared]) -> Spec:
    """The description of a whole section, from which a walk through it starts."""
    return Spec("section", sections=(section,))


@cache
def cell_spec(column: Column) -> Spec:
    """A table's cell is a number in its column's unit."""
    return Spec(
        "number", column.label, column.help, column.unit, required=True, is_elevation=column.is_elevation
    )


def kind_of(section: type[Declared]) -> str | None:
    """The value of `kind` that picks this section, if it has one."""
    spec = specs(section).get("kind")
    return spec.choices[0] if spec else None


@cache
def specs(section: type[Declared]) -> dict[str, Spec]:
    """A section's keys, in the order of declaration."""
    return {info.alias or name: _spec(info) for name, info in section.model_fields.items()}


def _spec(info: FieldInfo) -> Spec:
    meta = next((m for m in info.metadata if isinstance(m, Meta)), Meta())
    least, most = meta.bounds or (None, None)
    base = Spec(
        kind="text",
        label=info.title or "",
        help=info.description or "",
        unit=meta.unit,
        required=info.is_required(),
        default=None if info.is_required() else info.default,
        least=least,
        most=most,
        columns=meta.columns,
        is_elevation=meta.is_elevation,
        is_part=meta.is_part,
    )
    return _typed(base, info.annotation)


def _options(annotation: Any) -> list[Any]:
    """The types that an annotation allows, other than None."""
    if get_origin(annotation) is Annotated:
        return _options(get_args(annotation)[0])
    if get_origin(annotation) in (Union, types.UnionType):
        return [option for arg in get_args(annotation) for option in _options(arg)]
    return [] if annotation is type(None) else [annotation]


def _typed(base: Spec, annotation: Any) -> Spec:
    """The description, with the kind of key that this annotation makes it."""
    options = _options(annotation)
    first = options[0]
    words = tuple(word for option in options if get_origin(option) is Literal for word in get_args(option))
    if get_origin(first) is dict:
        return replace(base, kind="map", item=_typed(replace(base, required=True), get_args(first)[1]))
    if base.columns:
        return replace(base, kind="table")
    if get_origin(first) is tuple:
        item = _typed(base, get_args(first)[0])
        return replace(base, kind="names") if item.kind == "text" else replace(base, kind="list", item=item)
    if first in (float, int):
        return replace(base, kind="number", whole=first is int, choices=words)
    if words:
        return replace(base, kind="choice", choices=words)
    if issubclass(first, Declared):
        return replace(base, kind="section", sections=tuple(options))
    return replace(base, kind="flag" if first is bool else "text")


def child(spec: Spec, data: Any, key: str | int) -> Spec | None:
    """The description of one key inside a section, list or map."""
    if spec.kind != "section":
        return spec.item
    section = spec.section_for(data)
    found = specs(section).get(str(key))
    if found is None:
        return None
    return section.refined(str(key), found, data)


def inside(data: Any, key: str | int) -> Any:
    """One value inside a table or list of raw data, or None."""
    if isinstance(data, Mapping):
        return data.get(key)
    if isinstance(data, list | tuple) and str(key).isdigit() and int(key) < len(data):
        return data[int(key)]
    return None
