"""What stands around every page."""

from collections.abc import Sequence

import htpy as h
from markupsafe import Markup

from headrace.errors import Fault, InputError, MissingSectionError
from headrace.memory import remembered
from headrace.project.file import LARGEST_FILE_BYTES
from headrace.project.model import Project
from headrace.project.schema import specs
from headrace_dashboard.components.methods import method_link
from headrace_dashboard.components.view import Page, Panel
from headrace_dashboard.components.widgets import button, buttons, file_button
from headrace_dashboard.editing.draft import key_in_words, value_at
from headrace_dashboard.editing.session import Session
from headrace_dashboard.pages.registry import GROUPS, PAGES
from headrace_dashboard.units import Units

_MOST_FAULTS = 3


def _command_button(label: str, command: str, hint: str, pressed: bool | None = None) -> h.Element:
    """A button that the browser handles alone."""
    state = None if pressed is None else str(pressed).lower()
    return h.button(type="button", data_command=command, title=hint, aria_label=hint, aria_pressed=state)[
        label
    ]


def header(session: Session, plant: str) -> Markup:
    return _header(session.path, session.units, plant, session.presenting, session.helping)


def _menu(here: str) -> h.Element:
    def link(page: Page) -> h.Element:
        return h.a(href=page.path, aria_current="page" if page.path == here else None)[page.title]

    return h.nav(aria_label="Pages")[
        [
            h.div(role="group", aria_label=name)[h.span(aria_hidden="true")[name], map(link, pages)]
            for name, pages in GROUPS.items()
        ]
    ]


@remembered
def _header(here: str, units: str, plant: str, presenting: bool, helping: bool) -> Markup:
    editing: list[h.Node] = [
        _command_button("↶", "undo", "Undo"),
        _command_button("↷", "redo", "Redo"),
        button("Open", "show_dialog", dialog="open"),
        button("Save", "show_dialog", dialog="save"),
        button("Download", "download_project"),
        button("Report", "show_dialog", dialog="report"),
        _command_button("Help", "help", "Help under every input", helping),
    ]
    viewing = [
        _command_button("Present", "present", "Present: large type, no inputs", presenting),
        _command_button(units.upper(), "units", f"{units.upper()} units: switch"),
        _command_button("◐", "theme", "Switch between light and dark"),
    ]
    parts: list[h.Node] = [
        h.div(".brand")[
            h.strong["Headrace"], h.h1(title=plant)[plant], h.span(".unsaved")["Unsaved changes"]
        ],
        h.div(".tools")[not presenting and editing, viewing],
        _menu(here),
    ]
    return Markup(h.fragment[parts])


def welcome() -> h.Element:
    return h.div(".welcome")[
        h.span["Headrace designs a hydropower plant's waterway. This is an example: change any number."],
        button("More examples", "show_dialog", dialog="open"),
        button("Start a new plant", "show_dialog", dialog="new"),
        file_button("Open a file or deck", "open_file", largest=LARGEST_FILE_BYTES),
        _command_button("✕", "dismiss", "Dismiss this line"),
    ]


def tab_bar(path: str, tabs: Sequence[str], chosen: str) -> h.Node:
    return len(tabs) > 1 and _tab_buttons(path, tuple(tabs), chosen)


@remembered
def _tab_buttons(path: str, tabs: tuple[str, ...], chosen: str) -> Markup:
    def tab(name: str) -> h.Element:
        pressed = str(name == chosen).lower()
        return h.button(type="button", data_option=f"tab:{path}", value=name, aria_pressed=pressed)[name]

    return Markup(h.fragment[map(tab, tabs)])


def tab_tools(session: Session, tab: str) -> h.Element:
    """The link to this tab's method, and the baseline's buttons."""
    method = method_link(session.path, tab)
    link = method and h.a(".button.quiet", href=method)["How it is computed"]
    if session.baseline is None:
        return h.div(".pin")[link, button("Pin as baseline", "pin")]
    return h.div(".pin")[link, button("Pin again", "pin"), button("Unpin", "pin", off=True)]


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
    items = [_fault_link(fault, session) for fault in faults[:_MOST_FAULTS]]
    if len(faults) > _MOST_FAULTS:
        items.append(h.li[f"and {len(faults) - _MOST_FAULTS} more"])
    return h.div(".faults", role="alert")[h.strong[lead], h.ul[items]]


def explain(error: InputError, session: Session) -> h.Node:
    """Why there is no result; and for a missing section, a button that adds a sensible one."""
    if not isinstance(error, MissingSectionError):
        return fault_list(error.faults, session, stale=False)
    spec = specs(Project)[error.path[-1]]  # a tank's own limits and taper study go by the plant's names
    offer = button(f"Add {spec.label.lower()}", "add", "primary", path=error.path)
    owner = "design" if len(error.path) == 1 else "tank"
    has_some = bool(value_at(session.design, error.path))
    lack = (
        f"lacks some {spec.label.lower()} that are needed here"
        if has_some
        else f"has no {spec.label.lower()} yet"
    )
    return h.div(".offer")[
        h.p(".sentence")[f"This {owner} {lack}."],
        buttons(offer),
        h.p(".remark")["Headrace proposes made-up starting values for you to change."],
    ]


def dialog(title: str, content: h.Node, name: str) -> h.Element:
    close = button("✕", "show_dialog", "quiet", "Close")
    return h.dialog(data_key=name, aria_label=title)[h.div(".head")[h.h2[title], close], content]
