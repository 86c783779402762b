"""The report as an Excel workbook of inputs, results and series."""

import io
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import xlsxwriter

import headrace
from headrace.economics.result import EconomicsResult
from headrace.envelope.table import reaches_by_run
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

Rows = Iterable[Sequence[Any]]


def _inputs(report: Report) -> Iterator[Sequence[Any]]:
    units = report.units
    yield "Section", "Input", "Value", "Unit"
    for found in inputs_of(report.project):
        place, spec = (" › ".join(found.place[:-1]), found.place[-1]), found.spec
        if spec.kind == "table":
            yield (*place, *(units.title(column.label, column.unit) for column in spec.columns))
            yield from (
                ("", "", *(units.from_si(v, c.unit) for v, c in zip(row, spec.columns, strict=True)))
                for row in found.value
            )
        elif spec.kind == "number" and not isinstance(found.value, str):
            yield (*place, units.from_si(float(found.value), spec.unit), units.name(spec.unit))
        else:
            yield (*place, found.text(units))


def _shown(report: Report, value: float | None, unit: str) -> float | None:
    return report.units.from_si(value, unit) if value is not None and math.isfinite(value) else None


def _results(report: Report) -> Iterator[Sequence[Any]]:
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


def _checks(report: Report) -> Iterator[Sequence[Any]]:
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


def _envelope(report: Report) -> Iterator[Sequence[Any]]:
    highest, lowest = (report.units.title(side, "m") for side in ("Highest", "Lowest"))
    yield "Run", "Class", "Place", "Quantity", highest, "At (s)", lowest, "At (s)"
    envelope = analyses.attempt(analyses.envelope, report.project)
    for name, run in reaches_by_run(envelope).items() if envelope else ():
        for quantity, places in (("level", run.tanks), ("head", run.nodes)):
            for place, reach in places.items():
                high, low = (_shown(report, value, "m") for value in (reach.highest_m, reach.lowest_m))
                yield name, run.load_class, place, quantity, high, reach.highest_at_s, low, reach.lowest_at_s


def _quantities(report: Report, found: EconomicsResult) -> Iterator[Sequence[Any]]:
    units = [unit for _, unit, _ in QUANTITIES.values()]
    yield (
        "Conduit",
        "Size",
        "Barrels",
        *(report.units.title(label, unit) for label, unit, _ in QUANTITIES.values()),
    )
    for name, sizes, barrels, values in quantity_rows(found):
        yield (
            name,
            sizes,
            barrels,
            *(_shown(report, value, unit) for value, unit in zip(values, units, strict=True)),
        )
    yield from ((name, "no price") for name in found.unpriced)


def _accounts(report: Report, found: EconomicsResult) -> Iterator[Sequence[Any]]:
    yield "Result", "Unit", *accounts_by_sizes(found)
    for label, unit, values in account_rows(found):
        yield label, report.units.name(unit), *(_shown(report, value, unit) for value in values)


def excel_report(report: Report) -> bytes:
    """A sheet each for inputs, results, checks, the envelope, quantities and accounts, then one for every chart's series."""
    charts = [
        (chapter.title, panel) for chapter in report.chapters for panel in chapter.panels if panel.chart
    ]
    sheets: dict[str, Rows] = {
        "Inputs": _inputs(report),
        "Results": _results(report),
        "Checks": _checks(report),
        "Envelope": _envelope(report),
    }
    if economics := analyses.attempt(analyses.economics, report.project):
        sheets |= {"Quantities": _quantities(report, economics), "Accounts": _accounts(report, economics)}
    sheets["Series"] = [
        ("Sheet", "Analysis", "Chart"),
        *((f"Series {n}", title, f"{p.title} {p.subject}") for n, (title, p) in enumerate(charts, 1)),
    ]
    sheets |= {
        f"Series {n}": chart_rows(panel.chart, report.units)
        for n, (_, panel) in enumerate(charts, 1)
        if panel.chart
    }
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.set_column(0, 7, 26)
            sheet.freeze_panes(1, 0)
            for line, row in enumerate(rows):
                for column, value in enumerate(row):
                    # By type, since the general `write` would take some text for a formula or a link.
                    if isinstance(value, str):
                        sheet.write_string(line, column, value, None if line else bold)
                    elif value is not None:
                        sheet.write_number(line, column, value)
    return content.getvalue()
