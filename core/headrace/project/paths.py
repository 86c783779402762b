"""Dotted keys, such as "pipes.0.length_m": what they lead to, and changing that alone."""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from headrace.errors import refuse
from headrace.project.faults import nearest
from headrace.project.schema import Declared, Spec, child, inside, specs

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


def _next_step(spec: Spec, data: Any, rest: str, key: str) -> str | int:
    """The first step of what is left of a key. An item of a list goes by its place, or by its name."""
    first = rest.partition(".")[0]
    if spec.kind == "section":
        if first not in (known := specs(spec.section_for(data))):
            raise refuse(key, f'has no part "{first}"' + nearest(first, known))
        return first
    if spec.kind == "map":  # a node's name may hold a dot
        fitting = [name for name in data or () if f"{rest}.".startswith(f"{name}.")]
        return max(fitting, key=len, default=first)
    if spec.kind in ("list", "table"):
        names = [inside(opened(item), "name") for item in data or ()]
        if first.isdecimal() and len(first) < 9 and int(first) < len(names):
            return int(first)
        if first in names:
            return names.index(first)
        raise refuse(key, f'has no item "{first}"; there are {len(names)}, numbered from 0')
    raise refuse(key, f'goes on past a value, at "{first}"')


def places_along(section: Declared, key: str) -> list[Place]:
    """What each step of a key leads to. Raises InputError, naming the nearest known step, if one leads nowhere."""
    spec = Spec("section", sections=(type(section),))
    value: Any = section
    path: list[str | int] = []
    rest = key
    places: list[Place] = []
    in_a_row = False  # of a table, so that the next step is a column
    while rest or not places:
        data = opened(value)
        step = _next_step(spec, data, rest, key)
        path.append(step)
        if in_a_row:
            column = spec.columns[int(step)]
            spec = Spec("number", column.label, column.help, column.unit)
        elif spec.kind == "table":
            in_a_row = True
        else:
            spec = child(spec, data, step) or spec
        value = inside(data, step)
        # A name may hold a dot, so it is taken off by its length.
        rest = rest[len(step) + 1 :] if isinstance(step, str) else rest.partition(".")[2]
        places.append(Place(tuple(path), spec, spec.default if value is None else value))
    return places


def place_of(section: Declared, key: str) -> Place:
    return places_along(section, key)[-1]


def _plain_value(value: Any, spec: Spec) -> Any:
    """numpy's numbers as Python's, which alone the models take."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if spec.whole and isinstance(value, float) and value.is_integer():
        return int(value)
    return value


def with_values_in(section: Declared, values: Mapping[str, Any]) -> dict[str, Any]:
    """A section's data with values put at their keys. All that is off their paths stays the same objects."""
    data: dict[str, Any] = opened(section)
    for key, value in values.items():
        place = place_of(section, key)
        holder: Any = data
        for step in place.path[:-1]:
            holder[step] = {} if inside(holder, step) is None else opened(holder[step])
            holder = holder[step]
        last = place.path[-1]
        if value is None and inside(holder, last) is not None:
            del holder[last]
        elif value is not None:
            holder[last] = _plain_value(value, place.spec)
            for other in _alternatives(section, place.path):
                holder.pop(other, None)
    return data


def _alternatives(section: Declared, path: KeyPath) -> list[str]:
    """The keys that say the same thing in another way, and so must give way."""
    owner: Any = section
    for step in path[:-1]:
        owner = inside(opened(owner), step)
    groups = owner.alternatives if isinstance(owner, Declared) else ()
    others = [other for group in groups if path[-1] in group for other in group if other != path[-1]]
    if "head_m" in others:  # a measured loss takes its flow with it
        others.append("at_flow_m3s")
    return others
