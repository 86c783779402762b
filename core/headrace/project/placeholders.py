"""The inputs that still hold a value which Headrace made up.

A project records each such value by its key. So no edit needs to clear a mark: any other value is the user's own.
"""

import contextlib
from collections.abc import Iterable, Iterator
from typing import Any

from headrace.errors import InputError
from headrace.project.model import Project
from headrace.project.paths import place_of
from headrace.results import plain


def _as_one_number(value: Any) -> float | None:
    """A table is recorded as the sum of its cells."""
    if isinstance(value, tuple | list):
        return round(sum(cell for row in value for cell in row), 6)
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else None


def standing_placeholders(project: Project) -> dict[str, str]:
    """For each, its key as faults give it, with lists by their places; and its key as the project records it."""
    found = {}
    for key, recorded in project.placeholders.items():
        with contextlib.suppress(InputError, TypeError):  # its part has been removed or renamed
            place = place_of(project, key)
            if _as_one_number(place.value) == recorded:
                found[".".join(map(str, place.path))] = key
    return found


def _keys_under(key: str, value: Any) -> Iterator[str]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _keys_under(f"{key}.{name}", inner)
    elif isinstance(value, list) and all(isinstance(item, dict) for item in value):
        for index, item in enumerate(value):
            yield from _keys_under(f"{key}.{item.get('name', index)}", item)
    elif _as_one_number(value) is not None:
        yield key


def with_placeholders(project: Project, keys: Iterable[str]) -> Project:
    """The project with every number at or under these keys marked as a placeholder."""
    marked = {key: project.placeholders[key] for key in standing_placeholders(project).values()}
    for key in keys:
        for own in _keys_under(key, plain(place_of(project, key).value)):
            marked[own] = _as_one_number(place_of(project, own).value) or 0.0
    return project.changed(placeholders=marked)
