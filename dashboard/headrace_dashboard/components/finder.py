"""Finding any input of the design by a few words, to edit it from whatever page is open."""

from collections.abc import Iterator
from typing import NamedTuple

import htpy as h
from markupsafe import Markup

from headrace.memory import remembered
from headrace.project.schema import Spec, specs
from headrace_dashboard.components.form import Form
from headrace_dashboard.components.widgets import remark
from headrace_dashboard.editing.draft import Path, dotted
from headrace_dashboard.editing.references import draft_nodes

_MOST_SHOWN = 25
_ELEVATIONS = ["elevations_m"]  # every node has an input for it, blank or not


class _Entry(NamedTuple):
    """An input, or a part that could be added. `names` and `help` are what a search reads."""

    path: Path
    place: tuple[str, ...]
    names: str
    help: str
    label: str | None = None  # where the declared one would not tell it from its neighbours


@remembered
def find_box(sought: str) -> Markup:
    label = "Find any input"
    box = h.input(
        type="text", name="find", data_option="find", value=sought, placeholder=f"{label}  ( / )",
        aria_label=label, autocomplete="off",
    )  # fmt: skip
    clear = h.button(".quiet", type="button", data_option="find", value="", aria_label="Stop finding")["✕"]
    return Markup(h.div(".find", role="search")[box, bool(sought) and clear])


@remembered
def _labels_under(spec: Spec) -> str:
    """Those of all the inputs that a part would bring."""
    sections = spec.item.sections if spec.item else spec.sections
    inner = [each for section in sections for each in specs(section).values()]
    return " ".join([spec.label, *map(_labels_under, inner)])


def _section_entries(form: Form, path: Path, place: tuple[str, ...]) -> Iterator[_Entry]:
    groups = form.section_at(path).alternatives
    for key in form.keys(path):
        own = [*path, key]
        spec = form.spec(own)
        # A search for an area finds the diameter that may be given in its place.
        same_thing = next((group for group in groups if key in group), (key,))
        names = " ".join(f"{form.spec([*path, each]).label} {each}" for each in same_thing)
        if spec.kind not in ("section", "list", "map"):
            yield _Entry(own, place, names, spec.help)
        elif form.raw(own) or own == _ELEVATIONS:
            yield from _entries(form, own, (*place, spec.label))
        elif spec.kind != "map":
            yield _Entry(own, place, names, f"{spec.help} {_labels_under(spec)}")


def _entries(form: Form, path: Path, place: tuple[str, ...]) -> Iterator[_Entry]:
    kind = form.spec(path).kind
    held = form.raw(path)
    if kind == "section":
        yield from _section_entries(form, path, place)
    elif kind == "list":
        for index in range(len(held)):
            name = form.value([*path, index, "name"]) if "name" in form.keys([*path, index]) else None
            yield from _entries(form, [*path, index], (*place, str(name or index + 1)))
    else:
        nodes = draft_nodes(form.draft) if path == _ELEVATIONS else held
        for node in nodes:
            spec = form.spec([*path, node])
            if spec.kind == "section":
                yield from _entries(form, [*path, node], (*place, node))
            else:
                yield _Entry([*path, node], place, names=node, help=spec.help, label=node)


def _shown(form: Form, entry: _Entry) -> h.Node:
    spec = form.spec(entry.path)
    if spec.kind == "table" and entry.label:
        own = form.table(entry.path, entry.label)
    elif spec.kind == "names":
        own = remark(f"{spec.label}: tick these on their own page.")
    elif entry.label:
        own = form.field(entry.path, label=entry.label)
    else:
        own = form.item(entry.path)
    return h.div(data_key=dotted(entry.path))[own]


def found_inputs(form: Form, sought: str) -> h.Node:
    """Those whose names and place hold every word; then those that need their help for it."""
    words = sought.casefold().split()
    by_name, by_help = list[_Entry](), list[_Entry]()
    for entry in _entries(form, [], ()):
        names = " ".join([*entry.place, entry.names, dotted(entry.path)]).casefold()
        if all(word in names for word in words):
            by_name.append(entry)
        elif all(word in f"{names} {entry.help.casefold()}" for word in words):
            by_help.append(entry)
    found = by_name + by_help
    if not found:
        return remark("No input has those words.")
    shown: list[h.Node] = []
    place = None
    for entry in found[:_MOST_SHOWN]:
        if entry.place != place:
            place = entry.place
            shown.append(h.p(".place")[" › ".join(place) or "Plant"])
        shown.append(_shown(form, entry))
    if len(found) > _MOST_SHOWN:
        shown.append(remark(f"And {len(found) - _MOST_SHOWN} more: add a word."))
    return shown
