"""Buttons, pickers, tables and other small parts. The data- attributes are read by assets/events.js."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import htpy as h
import orjson
from markupsafe import Markup

from headrace.memory import remembered

VERDICT_WORDS = {
    "pass": "✓ Pass",
    "fail": "✕ Fail",
    "caution": "! Caution",
    "not run": "Not run",
    "not asked": "Not asked",
    "incomplete": "? Incomplete",
    "checking": "Checking…",
}


def as_json(value: Any) -> str:
    return orjson.dumps(value).decode()


def button(label: str, action: str, style: str = "", hint: str | None = None, **args: Any) -> Markup:
    """A button that asks the server for an action."""
    return _button(label, style, hint, as_json({"do": action, **args}))


@remembered
def _button(label: str, style: str, hint: str | None, action: str) -> Markup:
    return Markup(
        h.button(type="button", class_=style or None, title=hint, aria_label=hint, data_action=action)[label]
    )


@remembered
def action_menu(label: str, action: str, choices: tuple[tuple[str, str], ...], chosen: str) -> Markup:
    """A menu that asks for an action, given as JSON, with the value chosen."""
    return Markup(h.select(data_action=action, aria_label=label)[options(dict(choices), chosen)])


def file_button(
    label: str, action: str, accept: str = "", style: str = "", largest: int | None = None, **args: Any
) -> h.Element:
    """A button that asks for a file, then for an action on it. The browser refuses one over `largest` bytes."""
    field = h.input(
        type="file", accept=accept or None, data_largest=largest, data_action=as_json({"do": action, **args})
    )
    return h.label(class_=["button", style])[label, field]


def options(choices: Mapping[str, str] | Iterable[str], chosen: object) -> list[h.Element]:
    names = choices if isinstance(choices, Mapping) else {choice: choice for choice in choices}
    return [h.option(value=value, selected=value == chosen)[name] for value, name in names.items()]


def picker(
    label: str, option: str, choices: Mapping[str, str] | Iterable[str], chosen: str, hint: str = ""
) -> h.Element:
    """A choice of what to look at, which is no part of the design."""
    return h.label(".picker")[
        label, h.select(data_option=option, aria_label=label or hint)[options(choices, chosen)]
    ]


def labelled(label: str, control: h.Node, help: str = "") -> h.Element:
    """An input that is no part of the design, laid out as those that are."""
    return h.div(".field.wide")[h.label[h.span(".name")[label], control], help and h.p(".help")[help]]


def text_option(label: str, option: str, value: str, help: str = "") -> h.Element:
    return labelled(
        label, h.input(type="text", name=option, data_option=option, value=value, autocomplete="off"), help
    )


def fold(
    title: h.Node, *content: h.Node, key: str, start_open: bool = False, force_open: bool = False
) -> h.Element:
    """A folded group. Once shown it is the user's to open and close, unless it holds a fault."""
    attributes: dict[str, Any] = {
        "open": start_open or force_open,
        "data-key": key,
        "data-force-open": force_open,
    }
    return h.details(attributes)[h.summary[title], content]


def table(
    headings: Sequence[h.Node], rows: Iterable[Sequence[h.Node]], numeric: Iterable[int] = ()
) -> h.Element:
    """A table whose `numeric` columns are set to the right."""
    right = set(numeric)

    def cells(tag: h.Element, row: Sequence[h.Node]) -> h.Element:
        return h.tr[[(tag(".number") if index in right else tag)[cell] for index, cell in enumerate(row)]]

    return h.div(".scroll", tabindex="0")[
        h.table[h.thead[cells(h.th, headings)], h.tbody[[cells(h.td, row) for row in rows]]]
    ]


def verdict(word: str) -> h.Element:
    """A verdict, in words as well as colour."""
    return h.span(class_=["verdict", word.replace(" ", "-")])[VERDICT_WORDS[word]]


def remark(*content: h.Node) -> h.Element:
    return h.p(".remark")[content]


def buttons(*content: h.Node) -> h.Element:
    return h.div(".buttons")[content]
