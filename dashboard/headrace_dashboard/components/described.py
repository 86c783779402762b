"""A project's inputs in words, for the report and for telling designs apart."""

import zlib
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import htpy as h

from headrace.errors import InputError
from headrace.project.model import Project
from headrace.project.paths import places_along
from headrace.project.schema import Spec, child, section_spec
from headrace_dashboard.components.widgets import remark, table
from headrace_dashboard.units import Units, figures

_MOST_ROWS_SPELT_OUT = 6


class Input(NamedTuple):
    """`place` leads through the sections and list items, by their names, down to the input's own label."""

    place: tuple[str, ...]
    spec: Spec
    value: Any
    path: tuple[str | int, ...]

    def text(self, units: Units) -> str:
        spec, value = self.spec, self.value
        if spec.kind == "table":
            return self._table_text(units)
        if spec.kind == "number" and not isinstance(value, str):
            return f"{figures(units.from_si(float(value), spec.unit), 7)} {units.name(spec.unit)}".strip()
        if spec.kind == "names":
            return ", ".join(value)
        if spec.kind == "flag":
            return "yes" if value else "no"
        return str(value)

    def _table_text(self, units: Units) -> str:
        rows, columns = self.value, self.spec.columns
        if len(rows) > _MOST_ROWS_SPELT_OUT:
            return f"{len(rows)} rows, checksum {zlib.crc32(repr(rows).encode()):08x}"
        texts = []
        for row in rows:
            values = [units.from_si(value, column.unit) for value, column in zip(row, columns, strict=True)]
            texts.append(" → ".join(figures(value, 6) for value in values))
        titles = ", ".join(units.title(column.label, column.unit) for column in columns)
        return f"{'; '.join(texts)} ({titles})"


def _walk(spec: Spec, data: Any, place: tuple[str, ...], path: tuple[str | int, ...]) -> Iterator[Input]:
    if spec.kind not in ("section", "list", "map"):
        if data not in ("", (), []):
            yield Input(place, spec, data, path)
        return
    items = enumerate(data) if spec.kind == "list" else data.items()
    for key, value in items:
        if (key in ("format", "placeholders") and not place) or (
            key == "name" and place
        ):  # a part's name is in its place already
            continue
        inner = child(spec, data, key)
        assert inner is not None
        if spec.kind == "list":
            name = value.get("name", key + 1)
        elif spec.kind == "map":
            name = key
        else:
            name = inner.label
        yield from _walk(inner, value, (*place, str(name)), (*path, key))


def inputs_of(project: Project) -> list[Input]:
    """Every input that has a value, defaults included."""
    data = project.model_dump(by_alias=True, exclude_none=True)
    return list(_walk(section_spec(Project), data, place=(), path=()))


def differences(headings: Sequence[h.Node], projects: Sequence[Project], units: Units) -> h.Element:
    """A table of the inputs on which these projects do not all agree."""
    each = [{found.place: found for found in inputs_of(project)} for project in projects]
    rows = []
    for place in dict.fromkeys(place for inputs in each for place in inputs):
        found = [inputs.get(place) for inputs in each]
        if len({repr(one.value) if one else None for one in found}) > 1:
            rows.append([" › ".join(place), *(one.text(units) if one else "–" for one in found)])
    return table(["Input", *headings], rows) if rows else remark("The inputs are the same.")


def key_label(project: Project, key: str) -> str:
    """A dotted key in a few words: the parts that it belongs to, and its own label."""
    try:
        *parents, own = places_along(project, key)
    except InputError:
        return key
    words = []
    for outer, inner in zip([None, *parents], [*parents, own], strict=False):
        if outer and outer.spec.kind == "map":
            words.append(str(inner.path[-1]))
        elif inner is not own and inner.spec.kind == "section" and inner.spec.is_part:
            words.append(getattr(inner.value, "name", inner.spec.label))
    return ": ".join([*words, own.spec.label])
