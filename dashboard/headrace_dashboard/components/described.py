"""A project's inputs in words, for the report and for telling designs apart."""

import zlib
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import htpy as h

from headrace.errors import InputError
from headrace.project.model import Project
from headrace.project.paths import places_along
from headrace.project.schema import Spec, child
from headrace_dashboard.components.widgets import remark, table
from headrace_dashboard.units import Units, figures


class Input(NamedTuple):
    """`place` leads through the sections and list items, by their names, down to the input's own label."""

    place: tuple[str, ...]
    spec: Spec
    value: Any
    path: tuple[str | int, ...]

    def text(self, units: Units) -> str:
        spec, value = self.spec, self.value
        if spec.kind == "table":
            if len(value) > 6:
                return f"{len(value)} rows, checksum {zlib.crc32(repr(value).encode()):08x}"
            cells = (
                [figures(units.from_si(v, c.unit), 6) for v, c in zip(row, spec.columns, strict=True)]
                for row in value
            )
            return (
                "; ".join(" → ".join(row) for row in cells)
                + f" ({', '.join(units.title(c.label, c.unit) for c in spec.columns)})"
            )
        if spec.kind == "number" and not isinstance(value, str):
            return f"{figures(units.from_si(float(value), spec.unit), 7)} {units.name(spec.unit)}".strip()
        return (
            ", ".join(value)
            if spec.kind == "names"
            else ("yes" if value else "no")
            if spec.kind == "flag"
            else str(value)
        )


def _walk(spec: Spec, data: Any, place: tuple[str, ...], path: tuple[str | int, ...]) -> Iterator[Input]:
    if spec.kind not in ("section", "list", "map"):
        yield from [Input(place, spec, data, path)] * (data not in ("", (), []))
        return
    for key, value in enumerate(data) if spec.kind == "list" else data.items():
        inner = child(spec, data, key)
        assert inner is not None
        name = (
            value.get("name", str(key + 1))
            if spec.kind == "list"
            else key
            if spec.kind == "map"
            else inner.label
        )
        if key != "format" and not (key == "name" and place):
            yield from _walk(inner, value, (*place, str(name)), (*path, key))


def inputs_of(project: Project) -> list[Input]:
    """Every input that has a value, defaults included."""
    return list(
        _walk(
            Spec("section", sections=(Project,)), project.model_dump(by_alias=True, exclude_none=True), (), ()
        )
    )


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
        elif (
            inner is not own
            and inner.spec.kind == "section"
            and inner.spec.label not in ("Friction", "Shape")
        ):
            words.append(getattr(inner.value, "name", inner.spec.label))
    return ": ".join([*words, own.spec.label])
