import threading
from dataclasses import replace

import pytest
from dash import dcc
from werkzeug.serving import make_server

import headrace
from headrace_dashboard.components.view import Answer, Page, Panel
from headrace_dashboard.pages.registry import PAGES
from headrace_dashboard.report.content import gather
from headrace_dashboard.web.access import Access
from headrace_dashboard.web.app import create_app


def name_panels(scene):
    return [Panel("In bold", component=dcc.Markdown(f"**{scene.project.name}**"))]


PAGE = Page(
    "/name",
    "Name",
    answer=lambda scene: Answer("The plant's name."),
    tabs={"Bold": name_panels, "Plain": lambda scene: [Panel("Plain", body=scene.project.name)]},
    form=lambda form, scene: form.field(["name"]),
    judged=False,
)


@pytest.fixture
def address_with_the_page(monkeypatch):
    """A server in this process, which is the only one that knows the page."""
    monkeypatch.setitem(PAGES, PAGE.path, PAGE)
    app = create_app(Access(), headrace.example("enomoto"))
    server = make_server("127.0.0.1", 0, app.server, threaded=True)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    yield f"http://127.0.0.1:{server.port}"
    server.shutdown()


def test_a_dash_component_follows_edits_and_leaves_with_its_tab(address_with_the_page, visitors):
    user = visitors(address_with_the_page).visit("/name").type("name", "High Falls")
    bold = user.page.locator("#slot-0 strong", has_text="High Falls")
    bold.wait_for()
    user.press("Plain")
    bold.wait_for(state="detached")
    user.press("Bold")
    bold.wait_for()


def test_a_report_leaves_a_dash_component_out(monkeypatch):
    page = PAGES["/tank"]
    name, tab = next(iter(page.tabs.items()))
    tabs = {**page.tabs, name: lambda scene: [*tab(scene), *name_panels(scene)]}
    monkeypatch.setitem(PAGES, page.path, replace(page, tabs=tabs))
    report = gather(headrace.example("enomoto"), "si")
    chapter = next(chapter for chapter in report.chapters if name in chapter.tabs)
    assert "In bold" not in [panel.title for panel in chapter.panels]
