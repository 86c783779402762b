import contextlib
import re
import runpy

import pytest

import headrace
from headrace.examples import example_text
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_generated_parts_are_current():
    for path, text in runpy.run_path(str(ROOT / "scripts" / "generate_docs.py"))["generated"]().items():
        assert path.read_text(encoding="utf-8") == text, "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_examples_run(page, tmp_path):
    text = page.read_text(encoding="utf-8")
    assert [link for link in re.findall(r"\]\(([^)#]+)", text) if not (page.parent / link).exists()] == []
    (tmp_path / "plant.toml").write_text(example_text("enomoto"), encoding="utf-8")
    with contextlib.chdir(tmp_path):
        for code in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
            exec(code, {})
    for file in re.findall(r"```toml\n(.*?)```", text, re.DOTALL):
        assert headrace.simulate_surge(headrace.loads(file)).outcome == "ok"
