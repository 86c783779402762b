"""Dotted keys, such as "pipes.0.length_m": what they lead to, and changing that alone."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from headrace.errors import refuse
from headrace.project.faults import nearest
from headrace.project.schema import Declared, Spec, cell_spec, child, inside, section_spec, specs

KeyPath: TypeAlias = tuple[str | int, ...]


class Place(NamedTuple):
    """What a key leads to. `value` is as given, or else its default."""

    path: KeyPath
    spec: Spec
    value: Any


def opened(value: Any) -> Any:
    """A section, list or map as a new dict or list, one level deep."""
    if isinstance(value, Declared):
        fields = type(value).model_fields
        return {fields[name].alias or name: getattr(value, name) for name in value.model_fields_set}
    if isinstance(value, Mapping):
        return dict(value)
    return list(value) if isinstance(value, tuple | list) else value


def _name_at_the_start(rest: str, names: Iterable[object]) -> str:
    """A name may hold a dot, so the longest that fits is taken. If none does, the text up to the first dot."""
    fitting = [name for name in names if isinstance(name, str) and f"{rest}.".startswith(f"{name}.")]
    return max(fitting, key=len, default=rest.partition(".")[0])


def _next_step(spec: Spec, data: Any, rest: str, key: str) -> tuple[str | int, str]:
    """The first step of what is left of a key, and its text. An item of a list goes by its place, or by its name."""
    first = rest.partition(".")[0]
    if spec.kind == "section":
        section = spec.section_for(data)
        field = section.model_fields.get(first)
        step = (field and field.alias) or first  # a pipe's `start` is "from" in its file
        if step not in (known := specs(section)):
            raise refuse(key, f'has no part "{first}"' + nearest(first, known))
        return step, first
    if spec.kind == "map":
        name = _name_at_the_start(rest, data or ())
        return name, name
    if spec.kind in ("list", "table"):
        names = [inside(opened(item), "name") for item in data or ()]
        name = _name_at_the_start(rest, names)
        is_a_place = first.isdecimal() and len(first) < 9 and int(first) < len(names)
        if is_a_place and name == first:  # and not the start of a name such as "0.5 load"
            return int(first), first
        if name in names:
            return names.index(name), name
        advice = nearest(first, filter(None, names)) if any(names) and not first.isdecimal() else ""
        raise refuse(key, f'has no item "{first}"' + (advice or f"; there are {len(names)}, numbered from 0"))
    raise refuse(key, f'goes on past a value, at "{first}"')


def places_along(section: Declared, key: str) -> list[Place]:
    """What each step of a key leads to. Raises InputError, naming the nearest known step, if one leads nowhere."""
    if not isinstance(key, str):
        raise refuse("", f'a key is text, such as "pipes.0.length_m", not {key!r}')
    spec = section_spec(type(section))
    value: Any = section
    path: list[str | int] = []
    rest = key
    places: list[Place] = []
    in_a_row = False  # of a table, so that the next step is a column
    while rest or not places:
        data = opened(value)
        step, text = _next_step(spec, data, rest, key)
        path.append(step)
        if in_a_row:
            spec = cell_spec(spec.columns[int(step)])
        elif spec.kind == "table":
            in_a_row = True
        else:
            spec = child(spec, data, step) or spec
        value = inside(data, step)
        rest = rest[len(text) + 1 :]
        places.append(Place(tuple(path), spec, spec.default if value is None else value))
    return places


def place_of(section: Declared, key: str) -> Place:
    return places_along(section, key)[-1]


def _without_numpy(value: Any) -> Any:
    """numpy's numbers and arrays, and pandas' tables, as Python's, which alone the models take."""
    if hasattr(value, "to_numpy"):
        value = value.to_numpy()
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, dict):
        return {key: _without_numpy(item) for key, item in value.items()}
    return [_without_numpy(item) for item in value] if isinstance(value, list | tuple) else value


def _plain_value(value: Any, spec: Spec) -> Any:
    value = _without_numpy(value)
    if spec.whole and isinstance(value, float) and value.is_integer():
        return int(value)
    return value


def _refuse_overlaps(places: Mapping[str, Place]) -> None:
    """Each key is read on the project as it is, so none may lie within what another changes."""
    key_at = {place.path: key for key, place in places.items()}
    for key, place in places.items():
        for depth in range(1, len(place.path) + 1):
            outer = key_at.get(place.path[:depth], key)
            if outer != key:
                raise refuse(key, f'is also changed by "{outer}"; make one change, and then the other')


def _holder_of(data: dict[str, Any], path: KeyPath) -> Any:
    """The dict or list that holds the end of a path. All on the way is copied, or made if it is absent."""
    holder: Any = data
    for step in path[:-1]:
        holder[step] = {} if inside(holder, step) is None else opened(holder[step])
        holder = holder[step]
    return holder


def _given_at(data: Any, path: KeyPath) -> Any:
    """What the user gave at a path, or None."""
    for step in path:
        data = inside(opened(data), step)
    return data


def with_values_in(section: Declared, values: Mapping[str, Any]) -> dict[str, Any]:
    """A section's data with values put at their keys. All that is off their paths stays the same objects."""
    if not isinstance(values, Mapping):
        raise refuse("values", 'must be a dict, such as {"pipes.0.length_m": 2500}')
    places = {key: place_of(section, key) for key in values}
    _refuse_overlaps(places)
    changed_paths = {place.path for place in places.values()}
    data: dict[str, Any] = opened(section)
    for key, (path, spec, _) in places.items():
        if values[key] is None:
            continue
        holder = _holder_of(data, path)
        holder[path[-1]] = _plain_value(values[key], spec)
        for other in _alternatives(section, path):
            if (*path[:-1], other) not in changed_paths:
                holder.pop(other, None)
    # Last, and from the end of each list, so that no item moves before its turn.
    for path in sorted((places[key].path for key in values if values[key] is None), reverse=True):
        if _given_at(data, path) is not None:
            del _holder_of(data, path)[path[-1]]
    return data


def _alternatives(section: Declared, path: KeyPath) -> list[str]:
    """The keys that say the same thing in another way, and so must give way."""
    owner = _given_at(section, path[:-1])
    if not isinstance(owner, Declared):
        return []
    others = [
        other for group in owner.alternatives if path[-1] in group for other in group if other != path[-1]
    ]
    return others + [companion for key, companion in owner.companions if key in others]
