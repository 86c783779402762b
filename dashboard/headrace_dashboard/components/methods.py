"""The manual's methods as sections with typeset equations, and the section behind each result."""

import re
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import htpy as h
from markupsafe import Markup

from headrace_dashboard.resources import resource

# By page: the section behind it, and those behind the tabs and headlines that have their own.
_OF_PAGES = {
    "/": "The envelope and the verdict",
    "/conditions": "Mass oscillation",
    "/tank": "Mass oscillation",
    "/economics": "Conduit economics",
    "/hammer": "Water hammer",
    "/regulation": "Regulation",
    "/whatif": "Sweeps",
    "/searches": "The smallest tank",
    "/measurements": "Fitting",
}
_OF_RESULTS = {
    "Design conditions": ["Load factor", "Drawdown", "Water load", "Usable drawdown", "Peak flow"],
    "Stability": ["Stability", "Stability margin", "Thoma's area"],
    "The tapered tank": ["Choosing K", "K map"],
    "What a shape saves": ["Rock saved", "Money saved", "Capacity curve"],
    "Akimoto's closed forms": ["Hand check"],
    "Utsumi's siphon": ["Siphon"],
    "Conduit economics": ["Cost of a kWh"],
    "Steel": ["Steel"],
    "River records": ["River"],
    "Water hammer": ["Pressure rise"],
    "The envelope and the verdict": ["Highest level", "Lowest level", "Dug volume", "Swept volume"],
    "Uncertain inputs": ["Sensitivity and risk"],
}
_SECTIONS = {name: section for section, names in _OF_RESULTS.items() for name in names}


class MethodSection(NamedTuple):
    title: str
    level: int  # 2, or 3 for a part of the section before it
    text: str  # in Markdown


def anchor(title: str) -> str:
    """As GitHub makes it, so that the manual's own links hold."""
    return re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")


def method_link(path: str, name: str) -> str | None:
    """The address of the method behind one of a page's tabs or headlines."""
    section = _SECTIONS.get(name, _OF_PAGES.get(path))
    return section and f"/methods#{anchor(section)}"


@cache
def method_sections() -> list[MethodSection]:
    """The first has no title, and says what holds for all."""
    text = resource("docs/methods.md").read_text(encoding="utf-8").partition("\n")[2]
    lead, *rest = re.split(r"^(#{2,3}) (.+)$", text, flags=re.MULTILINE)
    parts = zip(rest[::3], rest[1::3], rest[2::3], strict=True)
    return [
        MethodSection("", 2, lead),
        *(MethodSection(title, len(marks), body) for marks, title, body in parts),
    ]


@cache
def typeset(text: str) -> Markup:
    """Markdown as HTML. Each line of a math block becomes MathML, which browsers set by themselves."""
    from latex2mathml.converter import convert
    from markdown_it import MarkdownIt

    def equations(renderer: Any, tokens: Sequence[Any], index: int, *rest: Any) -> str:
        lines = tokens[index].content.replace("\\\\\n", "\n").splitlines()
        typeset_lines = "".join(convert(line, display="block") for line in lines)
        return f'<div class="equations" tabindex="0">{typeset_lines}</div>'

    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    parser.add_render_rule("fence", equations)
    return Markup(parser.render(text))


def section_markup(section: MethodSection, lowered_by: int = 0, **attributes: str) -> h.Node:
    """Its heading, which a link can lead to, and its text."""
    heading = h.Element(f"h{section.level + lowered_by}")(id=anchor(section.title), **attributes)
    return [section.title and heading[section.title], typeset(section.text)]
