import base64
import html
import io
import re
import zipfile

import pytest
from python_calamine import CalamineWorkbook

import headrace
from headrace.examples import example_names
from headrace_dashboard.report.content import gather
from headrace_dashboard.report.document import html_report
from headrace_dashboard.report.workbook import excel_report
from support import case


@pytest.mark.parametrize("name", example_names())
def test_a_report_has_its_parts_in_order_and_carries_its_project(name):
    report = gather(headrace.example(name), "si")
    text = html_report(report).decode()
    places = [
        text.index(f">{title}</h2>")
        for title in ("Verdicts", "Waterway", "Inputs", "Assumptions and warnings", "Methods", "Project file")
    ]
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
