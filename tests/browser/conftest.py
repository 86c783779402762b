import pytest
from playwright.sync_api import sync_playwright

from driver import Visitor, launch, serving


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="package")
def address(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as found:
        yield found


@pytest.fixture
def visitors(browser, address):
    """Makes visitors, and fails the test if any met a console error or called another host."""
    made = []

    def make(at=address, **context):
        made.append(Visitor(browser, at, **context))
        return made[-1]

    yield make
    for visitor in made:
        visitor.context.close()
    assert [problem for visitor in made for problem in visitor.problems] == []


@pytest.fixture
def user(visitors):
    return visitors().visit()
