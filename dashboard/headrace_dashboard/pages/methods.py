"""The equations and assumptions, and published figures beside ours."""

from functools import cache

import htpy as h
from markupsafe import Markup

from headrace.validation import published_figures
from headrace_dashboard.components.methods import anchor, method_sections, section_markup
from headrace_dashboard.components.view import Answer, Page, Panel, Scene
from headrace_dashboard.components.widgets import table
from headrace_dashboard.units import figures


@cache
def _equations() -> h.Node:
    sections = method_sections()
    contents = [
        h.li[h.a(href=f"#{anchor(each.title)}")[each.title]] for each in sections[1:] if each.level == 2
    ]
    text = [section_markup(section, tabindex="-1") for section in sections]
    return Markup(h.div(".manual")[h.div(".prose")[text], h.ul(".contents", aria_label="Contents")[contents]])


@cache
def figure_rows() -> list[list[str]]:
    return [
        [
            row.source,
            row.figure,
            f"{row.published:g}",
            figures(row.ours, 5),
            f"{row.ours / row.published - 1:+.1%}",
            row.reason,
        ]
        for row in published_figures()
    ]


FIGURE_HEADINGS = ["Source", "Figure", "Published", "Ours", "Difference", "Why"]


def answer(scene: Scene) -> Answer:
    return Answer("What Headrace computes, what it assumes, and how its figures compare with the papers'.")


PAGE = Page(
    "/methods",
    "Methods",
    answer,
    {
        "Equations and assumptions": lambda scene: [Panel("Methods", body=_equations())],
        "Published figures": lambda scene: [
            Panel(
                "Computed by this program, beside the print",
                body=table(FIGURE_HEADINGS, figure_rows(), numeric=(2, 3, 4)),
            )
        ],
    },
    judged=False,
)
