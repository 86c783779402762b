"""A design as it is being edited.

A draft has the project file's keys, in SI. Where the user has typed, the value is instead
{"typed": text, "units": system}: the text stays as typed, good or bad, and nothing is ever
converted back and forth.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias, TypedDict

from headrace.errors import Fault, InputError
from headrace.project.faults import validated
from headrace.project.fields import Section
from headrace.project.file import from_data
from headrace.project.model import Project
from headrace.project.schema import Spec, cell_spec, child, inside, section_spec
from headrace_dashboard.editing.numbers import parse_number
from headrace_dashboard.units import System, Units

Draft: TypeAlias = dict[str, Any]


class Typed(TypedDict):
    """Text that stands in a draft as the user typed it, with the units that were showing."""

    typed: str
    units: System


Path: TypeAlias = Sequence[str | int]


def dotted(path: Path) -> str:
    """A path as the key that faults and inputs are named by."""
    return ".".join(map(str, path))


def is_typed(value: Any) -> bool:
    return isinstance(value, dict) and isinstance(value.get("typed"), str) and "units" in value


def value_at(draft: Any, path: Path) -> Any:
    """The value at a path, or None."""
    for key in path:
        draft = inside(draft, key)
    return draft


def put(draft: Any, path: Path, value: Any) -> None:
    """Set the value at a path, making tables on the way; None removes it."""
    for key in path[:-1]:
        draft = draft.setdefault(key, {}) if isinstance(draft, dict) else draft[key]
    if value is not None:
        draft[path[-1]] = value
    elif inside(draft, path[-1]) is not None:
        del draft[path[-1]]


def spec_at(root: type[Section], draft: Any, path: Path) -> Spec:
    """The declaration of the key at a path."""
    spec = section_spec(root)
    for key in path:
        if spec.kind == "table":
            return cell_spec(spec.columns[int(path[-1])])
        found = child(spec, draft, key)
        assert found is not None, path
        spec, draft = found, inside(draft, key)
    return spec


def typed_value(spec: Spec, typed: Typed) -> Any:
    """What some typed text stands for, in SI; None if it is blank. Raises ValueError with the reason."""
    text = typed["typed"].strip()
    units = Units(typed["units"])
    if not text:
        return None
    if spec.kind == "flag":
        return text == "true"
    if spec.kind != "number":
        return text
    if text.lower() in spec.choices:
        return text.lower()
    value = units.to_si(parse_number(text, units.name(spec.unit)), spec.unit)
    return int(value) if spec.whole and value.is_integer() else value


@dataclass
class Reading:
    """A draft with its typed text read, and the faults of text that could not be."""

    faults: list[Fault] = field(default_factory=list)

    def read(self, spec: Spec | None, value: Any, path: Path) -> Any:
        if spec is None:
            return value
        if is_typed(value):
            try:
                return typed_value(spec, value)
            except ValueError as error:
                self.faults.append(Fault(dotted(path), str(error)))
                return value["typed"]
        if spec.kind == "table" and isinstance(value, list):
            return [self._row(spec, row, (*path, index)) for index, row in enumerate(value)]
        if isinstance(value, list):
            return [self.read(spec.item, item, (*path, index)) for index, item in enumerate(value)]
        if isinstance(value, dict):
            items = (
                (key, self.read(child(spec, value, key), item, (*path, key))) for key, item in value.items()
            )
            return {key: item for key, item in items if item is not None}
        return value

    def _row(self, spec: Spec, row: list[Any], path: Path) -> list[Any]:
        if dict not in map(type, row):  # nothing in it was typed, as in most rows of a long table
            return row
        cells = [
            self.read(cell_spec(column), cell, (*path, index))
            for index, (column, cell) in enumerate(zip(spec.columns, row, strict=True))
        ]
        for index, cell in enumerate(cells):
            if cell is None:
                self.faults.append(Fault(dotted((*path, index)), "is blank"))
        return cells


def resolve(draft: Draft, root: Any = Project) -> Any:
    """The section that a draft stands for. Raises InputError with every fault."""
    reading = Reading()
    data = reading.read(section_spec(root), draft, ())
    try:
        return from_data(data) if root is Project else validated(root, data)
    except InputError as error:
        unread = {fault.key for fault in reading.faults}
        others = [fault for fault in error.faults if fault.key not in unread]
        raise InputError([*reading.faults, *others]) from None


def project_of(draft: Draft) -> Project:
    """The project that a draft stands for."""
    project: Project = resolve(draft)
    return project


def _item_in_words(item: Any, step: str) -> str:
    """An item of a list by its name, or else by its number from 1."""
    if name := Reading().read(Spec("text"), inside(item, "name"), ()):
        return str(name)
    return str(int(step) + 1) if step.isdigit() else step


def key_in_words(draft: Any, key: str) -> str:
    """A key as the labels and names that lead to it."""
    spec = section_spec(Project)
    words: list[str] = []
    for step in key.split("."):
        if spec.kind == "table":
            return " › ".join([*words, f"row {int(step) + 1}" if step.isdigit() else step])
        if (inner := child(spec, draft, step)) is None:
            return key
        draft = inside(draft, step)
        if spec.kind == "section":
            words.append(inner.label)
        elif spec.kind == "map":
            words.append(step)
        else:
            words.append(_item_in_words(draft, step))
        spec = inner
    return " › ".join(words)
