"""Single inputs bound to a draft. Numbers are text inputs, so that the one parser reads them all."""

import contextlib
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import htpy as h
from markupsafe import Markup

from headrace.edits.tanks import tidy
from headrace.errors import Fault
from headrace.memory import remembered
from headrace.plant.agreement import Disagreement
from headrace.project.fields import Section
from headrace.project.model import Project
from headrace.project.schema import Spec
from headrace_dashboard.components.widgets import as_json, button, buttons, options
from headrace_dashboard.editing.draft import Draft, Path, dotted, is_typed, spec_at, typed_value, value_at
from headrace_dashboard.units import Units

_LEAST_SLIDER_STEPS = 150


def _fault(reasons: str) -> h.Node:
    return reasons and h.p(".fault", role="alert")[reasons[0].upper() + reasons[1:]]


def remedy_buttons(found: Disagreement) -> h.Element:
    return buttons([button(remedy.label, "set_values", values=remedy.values) for remedy in found.remedies])


@remembered
def _placeholder_mark(key: str, label: str) -> Markup:
    keep = button(
        "Keep", "set_values", "link", f"Keep this value: {label}", values=[[["placeholders", key], None]]
    )
    return Markup(h.p(".placeholder")["Placeholder ", keep])


def _fixed_step(spec: Spec) -> str | None:
    """What an arrow key adds, where a share of the value would not do."""
    if spec.whole:
        return "1"
    return "0.1" if spec.is_elevation else None


# An edit changes one input among dozens, so the markup of the others is remembered.
@remembered
def _control(
    place: tuple[str | int, ...],
    spec: Spec,
    shown: Any,
    label: str | None,
    placeholder: str,
    invalid: bool,
    made_up: bool,
) -> Markup:
    attributes: dict[str, Any] = {"data-path": as_json(place), "name": dotted(place[1:]), "aria-label": label}
    attributes["aria-invalid"] = "true" if invalid else None
    if made_up:
        attributes |= {"data-made-up": True, "title": "A placeholder, which Headrace made up"}
    if spec.kind == "flag":
        return Markup(h.input(attributes, type="checkbox", checked=bool(shown)))
    if spec.kind == "choice":
        choices = {"": "–"} if spec.default is None else {}
        return Markup(
            h.select(attributes)[options(choices | {choice: choice for choice in spec.choices}, shown)]
        )
    if place[-1] == "notes":
        return Markup(h.textarea(attributes, rows=4)[shown])
    is_in_a_list_item = len(place) == 4  # as in design, pipes, 0, name
    is_a_name = place[-1] in ("name", "from", "to") and spec.kind == "text"
    attributes["data-renames"] = is_in_a_list_item and is_a_name
    attributes |= {"placeholder": placeholder or None, "class": "number" if spec.kind == "number" else None}
    if spec.kind == "number":
        attributes |= {"data-step": _fixed_step(spec), "data-about": f"{spec.label}. {spec.help}"}
    return Markup(h.input(attributes, type="text", value=shown, autocomplete="off", spellcheck="false"))


def _field(
    spec: Spec, label: h.Node, control: Markup, unit: str, extra: h.Node, reasons: str, read_as: str
) -> Markup:
    wrapper = h.label if label is None or isinstance(label, str) else h.div(".row")
    row = wrapper[
        h.span(".name")[label or spec.label], control, spec.kind == "number" and h.span(".unit")[unit]
    ]
    help_line = _fault(reasons) or [read_as and h.p(".read-as")[read_as], h.p(".help")[spec.help]]
    return Markup(
        h.div(class_=f"field {'wide' if spec.kind == 'text' else spec.kind}")[row, extra, help_line]
    )


_remembered_field: Callable[..., Markup] = remembered(_field)


@dataclass
class Inputs:
    """`target` names the part of the session that holds the draft."""

    draft: Draft
    units: Units
    faults: Sequence[Fault] = ()
    root: type[Section] = Project
    target: str = "design"
    blanks: Mapping[str, float] = field(default_factory=dict)  # what some empty inputs stand for, by key
    disagreements: Sequence[Disagreement] = ()
    placeholders: Mapping[str, str] = field(default_factory=dict)  # by key, the key that the project records

    def spec(self, path: Path) -> Spec:
        return spec_at(self.root, self.draft, path)

    def raw(self, path: Path) -> Any:
        return value_at(self.draft, path)

    def value(self, path: Path) -> Any:
        """What stands at a path, in SI; None if nothing does or it cannot be read."""
        value = self.raw(path)
        with contextlib.suppress(ValueError):
            return typed_value(self.spec(path), value) if is_typed(value) else value
        return None

    def number_text(self, value: Any, unit: str) -> str:
        if not isinstance(value, int | float):
            return "" if value is None or isinstance(value, Mapping) else str(value)
        digits = 12 if self.units.system == "si" else 7  # a converted number would fill all twelve
        return f"{self.units.from_si(float(value), unit):.{digits}g}"

    def text(self, path: Path, spec: Spec) -> str:
        """As typed, unless it was typed in other units and can be converted."""
        raw = self.raw(path)
        if is_typed(raw) and (raw["units"] == self.units.system or not spec.unit or self.value(path) is None):
            return str(raw["typed"])
        return self.number_text(self.value(path) if is_typed(raw) else raw, spec.unit)

    def reasons(self, path: Path) -> str:
        return "; ".join(
            self.units.reword(fault.reason) for fault in self.faults if fault.key == dotted(path)
        )

    def faulty_under(self, paths: Iterable[Path]) -> bool:
        keys = [fault.key for fault in self.faults] + [found.keys[0] for found in self.disagreements]
        return any(f"{key}.".startswith(f"{dotted(path)}.") for path in paths for key in keys)

    def disagreement(self, path: Path) -> h.Node:
        """Where the project says the same thing differently elsewhere: that, and the ways to make them agree."""
        return [
            h.div(".disagrees")[h.p[self.units.reword(found.message)], remedy_buttons(found)]
            for found in self.disagreements
            if dotted(path) in found.keys
        ]

    def fault(self, path: Path) -> h.Node:
        return _fault(self.reasons(path))

    def bound(self, path: Path) -> dict[str, str]:
        return {"data-path": as_json([self.target, *path])}

    def control(self, path: Path, spec: Spec, label: str | None = None, blank: Any = None) -> Markup:
        """The input for a number, text, choice or flag. `blank` is what an empty one stands for."""
        if blank is None:
            blank = self.blanks.get(dotted(path), spec.default)
        placeholder = self.number_text(blank, spec.unit)
        if spec.kind in ("flag", "choice"):
            value = self.value(path)
            shown = spec.default if value is None else value
        else:
            shown = self.text(path, spec)
        invalid = bool(self.faults and self.reasons(path))
        return _control(
            (self.target, *path), spec, shown, label, placeholder, invalid, dotted(path) in self.placeholders
        )

    def read_as(self, path: Path, spec: Spec) -> str:
        """How text with a comma or a percent sign was understood."""
        raw = self.raw(path)
        if spec.kind != "number" or not is_typed(raw) or not set(raw["typed"]) & set(",%"):
            return ""
        return f"Read as {self.number_text(self.value(path), spec.unit)}."

    def field(self, path: Path, *, label: h.Node = None, blank: Any = None, extra: h.Node = None) -> Markup:
        """An input with its label, unit and line of help."""
        spec = self.spec(path)
        own_label = label is not None and not isinstance(label, str)
        control = self.control(path, spec, spec.label if own_label else None, blank)
        if disagreement := self.disagreement(path):
            extra = [extra, disagreement]
        if recorded := self.placeholders.get(dotted(path)):
            extra = Markup(h.fragment[extra, _placeholder_mark(recorded, spec.label)])
        build = _field if own_label or extra else _remembered_field
        return build(
            spec,
            label,
            control,
            self.units.name(spec.unit),
            extra,
            self.reasons(path),
            self.read_as(path, spec),
        )

    def slider(
        self,
        path: Path,
        low: float,
        high: float,
        band: tuple[float, float] | None = None,
        label: str | None = None,
    ) -> Markup:
        """A field with a slider under it. The band is shaded."""
        spec, value = self.spec(path), self.value(path)
        step = 10.0 ** math.floor(math.log10(self.units.from_si(high - low, spec.unit) / _LEAST_SLIDER_STEPS))
        ends = [step * round(self.units.from_si(end, spec.unit) / step) for end in (low, high)]
        attributes = {"min": f"{ends[0]:.6g}", "max": f"{ends[1]:.6g}", "step": f"{tidy(step):g}"}
        if band:
            shares = [min(max((end - low) / (high - low), 0), 1) for end in band]
            attributes["style"] = f"--from:{shares[0]:.1%};--to:{shares[1]:.1%}"
        position = self.number_text(value if isinstance(value, int | float) else low, spec.unit)
        track = h.input(
            self.bound(path) | attributes,
            type="range",
            value=position,
            aria_label=f"{label or spec.label} slider",
        )
        return self.field(path, label=label, extra=track)

    def names(self, path: Path, choices: Iterable[str]) -> h.Element:
        """A list of names, as a box to tick for each. A mapping gives each its label."""
        labels = choices if isinstance(choices, Mapping) else {}
        spec, chosen = self.spec(path), self.raw(path) or []
        boxes = [
            h.label[
                h.input(
                    self.bound(path), type="checkbox", value=name, checked=name in chosen, data_list=True
                ),
                labels.get(name, name),
            ]
            for name in dict.fromkeys([*choices, *chosen])
        ]
        return h.fieldset(".field.names")[
            h.legend[spec.label], boxes, self.fault(path) or h.p(".help")[spec.help]
        ]
