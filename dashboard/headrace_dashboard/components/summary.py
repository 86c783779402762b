"""A page's answer: its headline numbers and its notes."""

import math
from collections.abc import Sequence

import htpy as h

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


def headlines(answer: Answer, units: Units, baseline: Answer | None = None) -> h.Node:
    cards = [
        (h.a(href=line.link) if line.link else h.div)[
            h.span(".label")[line.label, _change(line, baseline.headlines if baseline else (), units)],
            h.span(class_=["value", line.tone])[
                units.number(line.value, line.unit), " ", h.small[units.name(line.unit)]
            ],
            h.span(".detail", title=line.detail)[line.detail],
        ]
        for line in answer.headlines
    ]
    return bool(cards) and h.div(".headlines")[cards]


def notes(texts: Sequence[str]) -> h.Node:
    """The first note in full view, and the others a click away."""
    if len(texts) < 2:
        return [h.p(".notes")[text] for text in texts]
    return h.div(".notes")[
        fold(f"{texts[0]} (and {len(texts) - 1} more)", [h.p[text] for text in texts[1:]], key="notes")
    ]
