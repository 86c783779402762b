"""The equations and assumptions, and published figures beside ours."""

from functools import cache

import htpy as h
from markdown_it import MarkdownIt
from markupsafe import Markup

from headrace.validation import published_figures
from headrace_dashboard.components.view import Answer, Page, Panel, Scene
from headrace_dashboard.components.widgets import table
from headrace_dashboard.resources import resource
from headrace_dashboard.units import figures


@cache
def methods_text() -> h.Element:
    """The manual's page of methods, without its title."""
    text = resource("docs/methods.md").read_text(encoding="utf-8").partition("\n")[2]
    return h.div(".prose")[Markup(MarkdownIt("commonmark", {"html": False}).enable("table").render(text))]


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
        "Equations and assumptions": lambda scene: [Panel("Methods", body=methods_text())],
        "Published figures": lambda scene: [
            Panel(
                "Computed by this program, beside the print",
                body=table(FIGURE_HEADINGS, figure_rows(), numeric=(2, 3, 4)),
            )
        ],
    },
)
