import pytest
from playwright.sync_api import sync_playwright

from driver import WINDOW, Visitor, kept_context, new_context, serving
from headrace.examples import example_text


@pytest.fixture(scope="session")
def profile(tmp_path_factory):
    """The one browser of this process."""
    with sync_playwright() as playwright:
        context = kept_context(playwright, tmp_path_factory.mktemp("profile"))
        yield context
        context.close()


@pytest.fixture(scope="session")
def address(tmp_path_factory):
    """Visitors start from the plant whose figures are published."""
    folder = tmp_path_factory.mktemp("server")
    (folder / "enomoto.toml").write_text(example_text("enomoto"), encoding="utf-8")
    with serving(folder, "enomoto.toml") as found:
        yield found


@pytest.fixture
def visitors(profile, address):
    """Makes visitors, and fails the test if any met a console error or called another host."""
    made = []

    def make(at=address, **context):
        made.append(Visitor(new_context(profile.browser, **context), at))
        return made[-1]

    yield make
    for visitor in made:
        visitor.context.close()
    assert [problem for visitor in made for problem in visitor.problems] == []


@pytest.fixture
def user(profile, address):
    """The same of one visitor, whose tab has the scripts compiled already and has forgotten all else.

    `page.clock` cannot be taken out of a context again, so a test that needs it must use `visitors`.
    """
    tab = profile.pages[0]
    visitor = Visitor(profile, address, tab)
    try:
        yield visitor.visit()
    finally:
        for event, listener in visitor.listeners.items():
            tab.remove_listener(event, listener)
        forget(profile, address)
    assert visitor.problems == []


def forget(profile, address):
    """Leave one tab, with no script running and nothing stored."""
    tab, *others = profile.pages or [profile.new_page()]
    for other in others:
        other.close()
    tab.unroute_all(behavior="ignoreErrors")
    tab.goto(f"{address}/assets/icon.svg")  # of the same origin, so the tab keeps its process
    tab.evaluate("localStorage.clear(); sessionStorage.clear()")
    profile.clear_cookies()
    tab.set_viewport_size(WINDOW)
    tab.mouse.move(0, 0)
