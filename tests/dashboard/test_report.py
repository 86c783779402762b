import base64
import html
import io
import re
import zipfile

import pytest
from python_calamine import CalamineWorkbook

import headrace
from headrace.examples import example_names
from headrace_dashboard.editing.session import Session
from headrace_dashboard.report.content import gather
from headrace_dashboard.report.document import html_report
from headrace_dashboard.report.issue import Issue
from headrace_dashboard.report.workbook import excel_report
from support import case


@pytest.mark.parametrize("name", example_names())
def test_a_report_has_its_parts_in_order_and_carries_its_project(name):
    report = gather(headrace.example(name), "si")
    text = html_report(report).decode()
    titles = ("Summary", "Contents", "Checks", "Assumptions and warnings", "Waterway", "Inputs", "Methods")
    places = [text.index(f">{title}</h2>") for title in titles]
    for kind in ("Figure", "Table"):
        numbers = [int(number) for number in re.findall(rf"caption><b>{kind} (\d+)\. ", text)]
        assert numbers == list(range(1, len(numbers) + 1)) != []
    assert "&lt;table" not in text.partition("<script")[0]
    assert places == sorted(places)
    assert not any("Not computed" in warning for warning in report.warnings)
    assert (
        headrace.loads(base64.b64decode(html.unescape(re.search(r'toml;base64,([^"]+)', text)[1])))
        == report.project
    )


def test_the_workbook_holds_numbers_in_the_chosen_units_and_names_as_text():
    project = case("enomoto-uniform").changed(name="{=1+1}", notes="=HYPERLINK(1) 発電所")
    content = excel_report(gather(project, "us"))
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    inputs = {row[1]: row[2] for row in book.get_sheet_by_name("Inputs").to_python()}
    results = {row[1]: row[2:4] for row in book.get_sheet_by_name("Results").to_python()}
    assert (inputs["Plant name"], inputs["Notes"], inputs["Full level"]) == (
        project.name,
        project.notes,
        pytest.approx(123.2 / 0.3048),
    )
    assert results["Highest level"] == [pytest.approx(141.8025 / 0.3048, abs=0.02), "ft"]
    assert book.get_sheet_by_name("Series 3").to_python()[0] == ["Series", "Time (s)", "Level (ft)"]
    archive = zipfile.ZipFile(io.BytesIO(content))
    assert not any(b"<f" in archive.read(name) for name in archive.namelist() if "worksheets/" in name)


def headings(report):
    return re.findall(
        r"<h[234][^>]*>(?:<span.*?</span>)?([^<]+)</h", html_report(report).decode().partition("<script")[0]
    )


def test_a_report_holds_the_methods_that_its_plant_uses_and_no_others():
    simple, whole = (headings(gather(headrace.example(name), "si")) for name in ("akimoto", "enomoto-today"))
    assert "Mass oscillation" in simple
    for method in ("Steel", "The tapered tank", "Water hammer", "Regulation"):
        assert (method in simple, method in whole) == (False, True)
    assert not {"Fitting", "Sweeps", "Project file", "The smallest tank"} & {*simple, *whole}


def test_leaving_sections_out_hides_no_verdict_and_no_warning():
    project = headrace.example("enomoto-today").with_values({"limits.highest_level_m": 140})
    bare, whole = gather(project, "si", Issue(sections=())), gather(project, "si")
    assert headings(bare) == ["Summary", "Contents", "Checks", "Assumptions and warnings"]
    assert bare.warnings == whole.warnings != []
    assert "✕ Fail" in html_report(bare).decode().partition("Contents")[0]


def test_the_title_block_keeps_its_authors_text_as_text():
    name = '</style><img src=x onerror="alert(1)">'
    issue = Issue(name, name, name, "javascript:alert(1)")
    text = html_report(gather(headrace.example("akimoto").changed(name=name), "si", issue)).decode()
    assert not re.search("<img|javascript:alert", text.partition("<script")[0])


def test_a_plant_that_cannot_run_fails_on_the_first_page_too():
    project = case("throttled").with_values({"pipes.0.friction.head_m": 200})
    first_page = html_report(gather(project, "si")).decode().partition(">Contents<")[0]
    assert "✕ Fail" in first_page
    assert "more than the gross head" in first_page


def test_a_search_of_another_design_is_left_out_and_named():
    session = Session(jobs={"sizing": {"fingerprint": "old", "steps": 1, "parts": [{}]}})
    report = gather(headrace.example(), "si", session=session)
    assert "Searches" not in [chapter.title for chapter in report.chapters]
    assert any("has changed since" in warning for warning in report.warnings)
