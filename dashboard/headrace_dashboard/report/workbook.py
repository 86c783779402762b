"""The report as an Excel workbook of inputs, results and series."""

import io
import math
from collections.abc import Iterable, Iterator, Sequence

import xlsxwriter

import headrace
from headrace.studies.economics.result import EconomicsResult
from headrace.verdict.envelope.table import reaches_by_run
from headrace_dashboard.components.checks import standing
from headrace_dashboard.components.described import inputs_of
from headrace_dashboard.figures.export import chart_rows
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.economics.accounts import (
    QUANTITIES,
    account_rows,
    accounts_by_sizes,
    quantity_rows,
)
from headrace_dashboard.report.content import Report

Row = Sequence[str | float | None]


def _inputs(report: Report) -> Iterator[Row]:
    units = report.units
    yield "Section", "Input", "Value", "Unit"
    for found in inputs_of(report.project):
        place = (" › ".join(found.place[:-1]), found.place[-1])
        spec = found.spec
        if spec.kind == "table":
            yield (*place, *(units.title(column.label, column.unit) for column in spec.columns))
            for row in found.value:
                cells = zip(row, spec.columns, strict=True)
                yield ("", "", *(units.from_si(value, column.unit) for value, column in cells))
        elif spec.kind == "number" and not isinstance(found.value, str):
            yield (*place, units.from_si(float(found.value), spec.unit), units.name(spec.unit))
        else:
            yield (*place, found.text(units))


def _shown(report: Report, value: float | None, unit: str) -> float | None:
    return report.units.from_si(value, unit) if value is not None and math.isfinite(value) else None


def _results(report: Report) -> Iterator[Row]:
    yield "Analysis", "Result", "Value", "Unit", "Detail"
    for chapter in report.chapters:
        for line in chapter.answer.headlines:
            yield (
                chapter.title,
                line.label,
                _shown(report, line.value, line.unit),
                report.units.name(line.unit),
                line.detail,
            )
    yield from (("Warning", warning) for warning in report.warnings)
    yield "Revision", report.issue.revision, report.issue.link
    yield "Prepared by", report.issue.prepared_by
    yield "Checked by", report.issue.checked_by
    yield "Version", f"Headrace {headrace.__version__}"


def _checks(report: Report) -> Iterator[Row]:
    reword = report.units.reword
    yield (
        "Verdict",
        "Check",
        "Value",
        "Limit",
        "Margin",
        "Unit",
        "Governing case",
        "Note",
        "Place",
        "At (s)",
        "Mend",
    )
    if report.checks is None:
        return
    yield report.checks.verdict, "The whole design", *[None] * 5, report.checks.tally
    for check in report.checks.checks:
        values = [_shown(report, value, check.unit) for value in (check.value, check.limit, check.margin)]
        where = (check.case, reword(check.note), check.place and reword(check.place), check.at_s)
        yield standing(check), check.name, *values, report.units.name(check.unit), *where, reword(check.mend)


def _envelope(report: Report) -> Iterator[Row]:
    highest, lowest = (report.units.title(side, "m") for side in ("Highest", "Lowest"))
    yield "Run", "Class", "Place", "Quantity", highest, "At (s)", lowest, "At (s)"
    envelope = analyses.attempt(analyses.envelope, report.project)
    if envelope is None:
        return
    for name, run in reaches_by_run(envelope).items():
        for quantity, places in (("level", run.tanks), ("head", run.nodes)):
            for place, reach in places.items():
                high, low = (_shown(report, value, "m") for value in (reach.highest_m, reach.lowest_m))
                yield name, run.load_class, place, quantity, high, reach.highest_at_s, low, reach.lowest_at_s


def _quantities(report: Report, found: EconomicsResult) -> Iterator[Row]:
    columns = QUANTITIES.values()
    yield "Conduit", "Size", "Barrels", *(report.units.title(column.label, column.unit) for column in columns)
    for row in quantity_rows(found):
        values = [
            _shown(report, value, column.unit) for value, column in zip(row.values, columns, strict=True)
        ]
        yield row.conduit, row.sizes, row.barrels, *values
    yield from ((name, "no price") for name in found.unpriced)


def _accounts(report: Report, found: EconomicsResult) -> Iterator[Row]:
    yield "Result", "Unit", *accounts_by_sizes(found)
    for label, unit, values in account_rows(found):
        yield label, report.units.name(unit), *(_shown(report, value, unit) for value in values)


def _series_sheets(report: Report) -> dict[str, Iterable[Row]]:
    """A list of the charts, then a sheet for each."""
    contents = [("Sheet", "Analysis", "Chart")]
    sheets: dict[str, Iterable[Row]] = {}
    for chapter in report.chapters:
        for panel in chapter.panels:
            if panel.chart:
                name = f"Series {len(sheets) + 1}"
                contents.append((name, chapter.title, f"{panel.title} {panel.subject}"))
                sheets[name] = chart_rows(panel.chart, report.units)
    return {"Series": contents, **sheets}


def _workbook(sheets: dict[str, Iterable[Row]]) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.set_column(0, 7, width=26)
            sheet.freeze_panes(1, 0)
            for line, row in enumerate(rows):
                style = bold if line == 0 else None
                for column, value in enumerate(row):
                    # By type, since the general `write` would take some text for a formula or a link.
                    if isinstance(value, str):
                        sheet.write_string(line, column, value, style)
                    elif value is not None:
                        sheet.write_number(line, column, value)
    return content.getvalue()


def excel_report(report: Report) -> bytes:
    """A sheet each for inputs, results, checks, the envelope, quantities and accounts, then one for every chart's series."""
    sheets: dict[str, Iterable[Row]] = {
        "Inputs": _inputs(report),
        "Results": _results(report),
        "Checks": _checks(report),
        "Envelope": _envelope(report),
    }
    if economics := analyses.attempt(analyses.economics, report.project):
        sheets |= {"Quantities": _quantities(report, economics), "Accounts": _accounts(report, economics)}
    return _workbook(sheets | _series_sheets(report))
