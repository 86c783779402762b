"""A page's answer: its headline numbers and its notes."""

import math
from collections.abc import Sequence

import htpy as h
from markupsafe import Markup

from headrace.memory import remembered
from headrace_dashboard.components.methods import method_link
from headrace_dashboard.components.view import Answer, Headline
from headrace_dashboard.components.widgets import fold
from headrace_dashboard.units import Units


def _change(now: Headline, before: Sequence[Headline], units: Units) -> h.Node:
    then = next((other.value for other in before if other.label == now.label), None)
    if then is None or now.value is None or not math.isfinite(now.value - then):
        return None
    same = units.number(now.value, now.unit) == units.number(then, now.unit)
    return h.span(".change", title="Against the baseline")[
        "±0" if same else units.number(now.value - then, now.unit, signed=True)
    ]


@remembered
def _label(label: str, path: str | None) -> Markup:
    """It leads to its method, on a page; a report has no links."""
    method = path and method_link(path, label)
    return Markup(h.a(href=method, title="How it is computed")[label]) if method else Markup.escape(label)


def headlines(
    answer: Answer, units: Units, baseline: Answer | None = None, path: str | None = None
) -> h.Node:
    def card(line: Headline) -> h.Element:
        tag, link = (h.a, line.link) if line.link and path else (h.span, None)
        return h.div[
            h.span(".label")[
                _label(line.label, path), _change(line, baseline.headlines if baseline else (), units)
            ],
            tag(class_=["value", line.tone], href=link)[
                units.number(line.value, line.unit), " ", h.small[units.name(line.unit)]
            ],
            h.span(".detail", title=line.detail)[line.detail],
        ]

    return bool(answer.headlines) and h.div(".headlines")[[card(line) for line in answer.headlines]]


def notes(texts: Sequence[str]) -> h.Node:
    """The first note in full view, and the others a click away."""
    if len(texts) < 2:
        return [h.p(".notes")[text] for text in texts]
    return h.div(".notes")[
        fold(f"{texts[0]} (and {len(texts) - 1} more)", [h.p[text] for text in texts[1:]], key="notes")
    ]
