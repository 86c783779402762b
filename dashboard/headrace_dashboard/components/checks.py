"""The design's verdict, and the table of its checks."""

from collections.abc import Iterable

import htpy as h

from headrace.verdict.checks.check import Check
from headrace.verdict.judgement import Judgement
from headrace_dashboard.components.described import key_label
from headrace_dashboard.components.view import Scene
from headrace_dashboard.components.widgets import as_json, table, verdict

_ORDER = ("fail", "not run", "caution", "pass", "not asked")
_MOST_NAMED = 3


def standing(check: Check) -> str:
    return "not asked" if check.verdict == "not run" and not check.asked else check.verdict


def _link(words: str, key: str) -> h.Element:
    """It leads to the input at a key; with no key, to the checks."""
    action = as_json({"do": "go_to", "key": key})
    return h.button(".link", type="button", role="link", data_action=action, data_focus=key or None)[words]


def obstacles(found: Judgement, scene: Scene) -> str:
    """What keeps the design from passing, and what the verdict leaves out."""
    names = [check.name for check in found.failures]
    more = f"; and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    unmet = f"Not met: {'; '.join(names[:_MOST_NAMED])}{more}." if names else scene.reword(found.cause)
    return f"{unmet} {found.left_out}".strip()


def judged_sentence(sentence: h.Node, found: Judgement | None, scene: Scene) -> h.Node:
    """A page's sentence, between the design's verdict and what stands in its way. None while that is worked out."""
    if found is None:
        return [
            h.p(".sentence")[verdict("checking"), " ", sentence],
            h.p(".basis")["The checks are being made."],
        ]
    tail = h.span(".judgement")[h.span(class_=found.verdict)[obstacles(found, scene)]]
    return [
        h.p(".sentence")[verdict(found.verdict), " ", sentence, " ", tail],
        h.p(".basis")[found.basis, " ", _link("See the checks", "")],
    ]


def placeholder_links(found: Judgement, scene: Scene, linked: bool = True) -> h.Node:
    """The inputs that still hold made-up values, by their labels."""
    labels = {key: key_label(scene.project, key) for key in found.placeholders}
    items = [
        [", " if place else "", _link(label, key) if linked else label]
        for place, (key, label) in enumerate(labels.items())
    ]
    return bool(items) and h.p["These inputs are placeholders, which Headrace made up: ", items, "."]


def _where(check: Check, scene: Scene) -> h.Node:
    when = None
    if check.at_s is not None:
        decimals = 0 if check.at_s >= 20 else 2
        when = f"{check.at_s:.{decimals}f}\u00a0s"
    details = ", ".join(filter(None, [check.place and scene.reword(check.place), when]))
    return [
        h.span(".case")[check.load_case.label] if check.load_case else check.case and scene.label(check.case),
        details and h.span(".aside")[f"at {details}"],
    ]


def checks_table(checks: Iterable[Check], scene: Scene, linked: bool = True) -> h.Element:
    """Those that need attention come first."""
    units = scene.units

    def mend(check: Check) -> h.Node:
        words = units.reword(check.mend)
        return words and h.span(".mend")[_link(words, check.key) if linked and check.key else words]

    rows: list[list[h.Node]] = [
        [
            verdict(standing(check)),
            [
                check.name,
                check.note and h.span(".aside")[scene.reword(check.note)],
                mend(check),
            ],
            *(units.show(value, check.unit) for value in (check.value, check.limit)),
            units.show(check.margin, check.unit, signed=True),
            _where(check, scene),
        ]
        for check in sorted(checks, key=lambda check: _ORDER.index(standing(check)))
    ]
    return table(
        ["Verdict", "Check", "Value", "Limit", "Margin", "Governing load case"], rows, numeric=(2, 3, 4)
    )
