import pytest
from playwright.sync_api import sync_playwright

from driver import Visitor, launch, serving
from headrace.examples import example_text


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="package")
def address(tmp_path_factory):
    """Visitors start from the plant whose figures are published."""
    folder = tmp_path_factory.mktemp("server")
    (folder / "enomoto.toml").write_text(example_text("enomoto"), encoding="utf-8")
    with serving(folder, "enomoto.toml") as found:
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
