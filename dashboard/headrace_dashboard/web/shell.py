"""What stands around every page."""

from collections.abc import Sequence
from functools import lru_cache

import htpy as h
from markupsafe import Markup

from headrace.errors import Fault, InputError, MissingSectionError
from headrace.project.model import Project
from headrace.project.schema import specs
from headrace_dashboard.components.view import Page, Panel
from headrace_dashboard.components.widgets import button, buttons
from headrace_dashboard.editing.draft import key_in_words
from headrace_dashboard.editing.session import Session
from headrace_dashboard.pages.registry import PAGES
from headrace_dashboard.units import Units


def _local(label: str, command: str, hint: str) -> h.Element:
    """A button that the browser handles alone."""
    return h.button(type="button", data_command=command, title=hint, aria_label=hint)[label]


def header(session: Session, plant: str) -> Markup:
    return _header(session.path, session.units, plant)


@lru_cache(maxsize=64)
def _header(here: str, units: str, plant: str) -> Markup:
    links = [
        h.a(href=path, aria_current="page" if path == here else None)[page.title]
        for path, page in PAGES.items()
    ]
    tools: list[h.Node] = [
        _local("↶", "undo", "Undo"),
        _local("↷", "redo", "Redo"),
        button("Open", "show_dialog", dialog="open"),
        button("Save", "show_dialog", dialog="save"),
        button("Download", "download_project"),
        button("Report", "show_dialog", dialog="report"),
        _local(units.upper(), "units", f"{units.upper()} units: switch"),
        _local("◐", "theme", "Switch between light and dark"),
    ]
    parts: list[h.Node] = [
        h.div(".brand")[
            h.strong["Headrace", h.span(".unsaved")["Unsaved changes"]], h.h1(title=plant)[plant]
        ],
        h.nav(aria_label="Pages")[links],
        h.div(".tools")[tools],
    ]
    return Markup(h.fragment[parts])


def tab_bar(page: Page, chosen: str) -> h.Node:
    return len(page.tabs) > 1 and [
        h.button(
            type="button",
            data_option=f"tab:{page.path}",
            value=name,
            aria_pressed=str(name == chosen).lower(),
        )[name]
        for name in page.tabs
    ]


def pin_buttons(session: Session) -> h.Element:
    if session.baseline is None:
        return h.div(".pin")[button("Pin as baseline", "pin")]
    return h.div(".pin")[button("Pin again", "pin"), button("Unpin", "pin", off=True)]


def panel_head(panel: Panel, index: int) -> h.Node:
    download = bool(panel.chart) and button(
        "CSV", "download_csv", "quiet", f"CSV of “{panel.title}”", panel=index
    )
    return [h.h2[panel.title], h.div(".controls")[panel.controls, download]]


def _fault_link(fault: Fault, session: Session) -> h.Node:
    home = next((page for page in PAGES.values() if fault.key.split(".")[0] in page.sections), None)
    words = key_in_words(session.design, fault.key)
    place = h.a(href=home.path, data_focus=fault.key, title=fault.key)[words] if home else words
    return h.li[fault.key and [place, ": "], Units(session.units).reword(fault.reason)]


def fault_list(faults: Sequence[Fault], session: Session, stale: bool) -> h.Element:
    lead = "Showing the last good design until this is mended:" if stale else "This needs mending first:"
    more = len(faults) > 3 and h.li[f"and {len(faults) - 3} more"]
    return h.div(".faults", role="alert")[
        h.strong[lead], h.ul[[_fault_link(fault, session) for fault in faults[:3]], more]
    ]


def explain(error: InputError, session: Session) -> h.Node:
    """Why there is no result; and for a missing section, a button that adds a sensible one."""
    if not isinstance(error, MissingSectionError):
        return fault_list(error.faults, session, stale=False)
    spec = specs(Project)[error.path[-1]]  # a tank's own limits and taper study go by the plant's names
    offer = button(f"Add {spec.label.lower()}", "add", "primary", path=error.path)
    return h.div(".offer")[
        h.p(".sentence")[
            f"This {'design' if len(error.path) == 1 else 'tank'} has no {spec.label.lower()} yet."
        ],
        buttons(offer),
        h.p(".remark")["Headrace proposes made-up starting values for you to change."],
    ]


def dialog(title: str, content: h.Node, name: str) -> h.Element:
    close = button("✕", "show_dialog", "quiet", "Close")
    return h.dialog(data_key=name, aria_label=title)[h.div(".head")[h.h2[title], close], content]
