"""Turning pydantic's errors into faults that name a key and say what to do."""

import difflib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from headrace.errors import Fault, InputError
from headrace.messages import Message, Quantity
from headrace.project.schema import Declared, Spec, child, inside, kind_of, section_spec, specs

AnySection = TypeVar("AnySection", bound=Declared)

_EXPECTED = {
    "finite_number": "a finite number",
    "float_type": "a number",
    "int_type": "a whole number",
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "tuple_type": "a list",
    "dict_type": "a table of keys",
    "model_type": "a table of keys",
    "model_attributes_type": "a table of keys",
}


def nearest(word: str, known: Iterable[str]) -> str:
    """A hint that names the known word closest to this one."""
    matches = difflib.get_close_matches(word[:200], list(known), n=1, cutoff=0)
    return f'; the nearest known is "{matches[0]}"' if matches else ""


def validated(section: type[AnySection], data: Mapping[str, Any]) -> AnySection:
    """The data as that section, or an InputError with all that is wrong."""
    try:
        return section.model_validate(data)
    except ValidationError as error:
        raise as_input_error(error, section, data) from None


def as_input_error(error: ValidationError, section: type[Declared], data: Mapping[str, Any]) -> InputError:
    root = section_spec(section)
    details = [detail for detail in error.errors() if not _is_echo(detail)] or error.errors()
    return InputError(dict.fromkeys(fault for detail in details for fault in _faults(root, data, detail)))


def _is_echo(detail: ErrorDetails) -> bool:
    """pydantic also calls a list too short when it has dropped the list's bad items."""
    context = detail.get("ctx", {})
    return detail["type"] == "too_short" and len(detail["input"]) >= context["min_length"]


def _faults(spec: Spec, data: Any, detail: ErrorDetails) -> Iterator[Fault]:
    path: list[str] = []
    for step in detail["loc"]:
        if len(spec.sections) > 1 and step == inside(data, "kind"):
            continue  # pydantic puts the chosen kind in the path
        if spec.kind == "number":
            break  # and the member of a union
        path.append(str(step))
        if inner := child(spec, data, step):
            spec, data = inner, inside(data, step)
    cause = detail.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        for fault in cause.faults:
            yield Fault(".".join(filter(None, [*path, fault.key])), fault.reason)
    elif detail["type"] in ("union_tag_invalid", "union_tag_not_found"):
        kinds = ", ".join(f'"{kind_of(section)}"' for section in spec.sections)
        yield Fault(".".join([*path, "kind"]), f"must be one of {kinds}")
    else:
        yield Fault(".".join(path), _reason(detail, spec, data))


def _reason(detail: ErrorDetails, spec: Spec, data: Any) -> str:
    kind = detail["type"]
    given = detail["input"]
    context = detail.get("ctx", {})
    shown = f"{given:g}" if isinstance(given, float) else repr(given)[:40]
    if kind == "int_type" and isinstance(given, float):
        shown = str(float(given))  # 500.0, whose point is the fault

    def measure(number: Any) -> str | Quantity:
        if abs(number) > 1e300:  # a whole number may be too large for a float
            return shown
        return Quantity(number, spec.unit) if spec.unit else f"{number:g}"

    if spec.kind == "table" and isinstance(given, str) and isinstance(data, str):
        return "names a file, which is read only when the project is loaded from its own path"
    if kind == "missing":
        return "is missing"
    if kind == "extra_forbidden":
        return "is not a known key" + nearest(str(detail["loc"][-1]), specs(spec.section_for(data)))
    if spec.kind == "number" and spec.choices:
        words = " or ".join(f'"{word}"' for word in spec.choices)
        return Message(
            "must be a number from ", measure(spec.least), " to ", measure(spec.most), f", or {words}"
        )
    if spec.unit == "%" and kind in ("greater_than_equal", "less_than_equal"):
        return (
            f"must be from {spec.least:g} to {spec.most:g} ({spec.least:.1%} to {spec.most:.0%}), not {shown}"
        )
    if kind == "greater_than_equal":
        if context["ge"] > 0 >= given:
            return f"must be greater than zero, not {shown}"
        return Message("must be at least ", measure(context["ge"]), ", not ", measure(given))
    if kind == "less_than_equal":
        hint = " (give a fraction, not a percentage)" if context["le"] == 1 and not spec.unit else ""
        return Message("must be at most ", measure(context["le"]), ", not ", measure(given), hint)
    if kind == "literal_error":
        return f"must be {context['expected']}, not {shown}"
    if kind in ("string_too_short", "too_short"):
        return "must not be empty"
    if kind == "too_long":
        return f"has {context['actual_length'] or 'more'} items; the limit is {context['max_length']}"
    if kind in _EXPECTED:
        return f"must be {_EXPECTED[kind]}, not {shown}"
    return detail["msg"][0].lower() + detail["msg"][1:]
