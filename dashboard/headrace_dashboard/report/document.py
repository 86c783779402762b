"""The report as one HTML file that opens offline and prints on A4."""

import base64
import datetime
from itertools import groupby
from typing import Any

import htpy as h
import orjson
from markupsafe import Markup
from plotly.offline import get_plotlyjs

import headrace
from headrace.project.file import dumps
from headrace_dashboard.components import summary
from headrace_dashboard.components.checks import checks_table, obstacles
from headrace_dashboard.components.described import inputs_of
from headrace_dashboard.components.view import Panel
from headrace_dashboard.components.widgets import remark, verdict
from headrace_dashboard.figures.plot import figure
from headrace_dashboard.pages.methods import methods_text
from headrace_dashboard.report.content import Report
from headrace_dashboard.resources import resource

_DRAW = """for (const box of document.querySelectorAll("[data-figure]")) {
  const { data, layout } = JSON.parse(box.dataset.figure);
  Plotly.newPlot(box, data, layout, { staticPlot: true, showSendToCloud: false });
}"""
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:"


def _panel(panel: Panel, report: Report) -> h.Element:
    drawn: Any = None
    if panel.chart:
        height = 380 if panel.chart.to_scale and not panel.short else 255
        drawn = figure(panel.chart, report.units, "light", size=(460, height - 100))
        drawn["layout"] |= {"width": 680, "height": height}
    title = f"{panel.title}: {panel.subject}" if panel.subject else panel.title
    return h.section(".panel")[
        h.h3[title], drawn and h.div(data_figure=orjson.dumps(drawn).decode()), panel.body
    ]


def _verdicts(report: Report) -> h.Node:
    if report.checks is None:
        lead: h.Node = h.p(".sentence")[
            verdict("incomplete"), " The plant has no steady state, so no check could be run."
        ]
    else:
        found = report.checks
        lead = [
            h.p(".sentence")[verdict(found.verdict), f" {found.tally} {obstacles(found)}"],
            checks_table(found.checks, report.units, linked=False),
        ]
    answers = [
        [h.h3[chapter.title], h.p(".sentence")[chapter.answer.sentence]]
        for chapter in report.chapters
        if not chapter.title.startswith(("Waterway", "Surge conditions"))
    ]
    return [h.h2["Verdicts"], lead, answers]


def _inputs(report: Report) -> h.Node:
    groups = groupby(inputs_of(report.project), key=lambda found: found.place[:-1])
    tables = [
        h.table[
            h.caption[" › ".join(place) or "Plant"],
            h.tbody[[h.tr[h.td[found.place[-1]], h.td[found.text(report.units)]] for found in inputs]],
        ]
        for place, inputs in groups
    ]
    return [h.h2(".fresh")["Inputs"], h.div(".inputs")[tables]]


def html_report(report: Report) -> bytes:
    project, text = report.project, dumps(report.project)
    styles = "".join(
        resource(f"assets/{name}").read_text(encoding="utf-8") for name in ("base.css", "report.css")
    )
    head = [
        h.meta(charset="utf-8"),
        h.meta(http_equiv="Content-Security-Policy", content=_POLICY),
        h.title[project.name],
        h.style[Markup(styles)],
    ]
    chapters = [
        [
            h.h2(class_="fresh" * (index == 0))[chapter.title],
            summary.headlines(chapter.answer, report.units),
            [_panel(panel, report) for panel in chapter.panels],
        ]
        for index, chapter in enumerate(report.chapters)
    ]
    file = h.a(
        download="project.toml",
        href=f"data:application/toml;base64,{base64.b64encode(text.encode()).decode()}",
    )
    body = [
        h.h1[project.name],
        remark(f"Design review report, {datetime.date.today()}. Headrace {headrace.__version__}."),
        project.notes and h.p[project.notes],
        _verdicts(report),
        chapters,
        _inputs(report),
        h.h2["Assumptions and warnings"],
        h.ul[
            [h.li[warning] for warning in report.warnings],
            h.li["Each model's own assumptions follow, with its method."],
        ],
        h.h2["Methods"],
        methods_text(),
        h.h2["Project file"],
        remark("It is in SI, and gives these results again. ", file["Save it."]),
        h.pre(".file")[text],
    ]
    scripts = [h.script[Markup(script)] for script in (get_plotlyjs(), _DRAW)]
    return str(h.html(lang="en")[h.head[head], h.body(".report")[h.main[body], scripts]]).encode()
