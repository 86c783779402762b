"""The report as one HTML file that opens offline and prints on A4."""

import base64
import datetime
from itertools import groupby
from typing import NamedTuple

import htpy as h
from markupsafe import Markup
from plotly.offline import get_plotlyjs

import headrace
from headrace.plant.resolve import resolve
from headrace.project.file import dumps
from headrace.verdict.judgement import Judgement
from headrace_dashboard.components import summary
from headrace_dashboard.components.checks import checks_table, obstacles, placeholder_links
from headrace_dashboard.components.described import inputs_of
from headrace_dashboard.components.view import Scene
from headrace_dashboard.components.widgets import remark, verdict
from headrace_dashboard.pages import analyses
from headrace_dashboard.report.content import Chapter, Report
from headrace_dashboard.report.figures import Numbering
from headrace_dashboard.report.methods import used_methods
from headrace_dashboard.resources import resource

_DRAW = """for (const box of document.querySelectorAll("[data-figure]")) {
  const { data, layout } = JSON.parse(box.dataset.figure);
  Plotly.newPlot(box, data, layout, { staticPlot: true, showSendToCloud: false });
}"""
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:"

# So that the first page is one page:
_MOST_FINDINGS = 9
_MOST_MENDS = 4
_MOST_LETTERS_OF_NOTES = 400
_SECTION_HEIGHT_PX = 210


class _Part(NamedTuple):
    """A chapter or an appendix."""

    number: str  # or letter
    title: str
    content: h.Node


def _title_block(report: Report) -> h.Node:
    issue = report.issue
    is_web_link = issue.link.startswith(("http://", "https://", "/"))
    link = h.a(".aside", href=issue.link)[issue.link] if is_web_link else None
    cells: dict[str, h.Node] = {
        "Revision": [issue.revision, link],
        "Date": str(datetime.date.today()),
        "Prepared by": issue.prepared_by,
        "Checked by": issue.checked_by,
    }
    return h.header(".title-block")[
        h.div(".title")[h.p["Waterway design report"], h.h1[report.project.name]],
        [h.div[h.span(".aside")[label], value] for label, value in cells.items()],
    ]


def _plant_in_words(report: Report) -> str:
    project, show = report.project, report.units.show
    plant = analyses.attempt(resolve, project)
    if plant is None:
        return ""
    waterway = plant.waterway
    count = len(project.tanks)
    tanks = f"{count} surge tanks" if count > 1 else f"{count or 'no'} surge tank"
    length = sum(pipe.length_m for pipe in project.pipes)
    return (
        f"The plant takes {show(waterway.rated_flow, 'm³/s')} under a gross head of {show(waterway.gross_head, 'm')}, "
        f"through {show(length, 'm')} of tunnel and pipe, with {tanks}. "
    )


def _short_notes(report: Report) -> str:
    notes = report.project.notes
    return notes if len(notes) <= _MOST_LETTERS_OF_NOTES else f"{notes[:_MOST_LETTERS_OF_NOTES]}…"


def _first_warning(report: Report) -> h.Node:
    return h.p[report.warnings[0]] if report.warnings else None


def _findings(chapters: list[Chapter]) -> list[h.Node]:
    """The sentences of as many chapters as fit. The first of each page speaks for it, before any second one."""
    firsts = list({chapter.path: chapter for chapter in reversed(chapters)}.values())
    seconds = [chapter for chapter in chapters if chapter not in firsts]
    shown = [*firsts, *seconds][:_MOST_FINDINGS]
    return [[h.dt[chapter.title], h.dd[chapter.answer.sentence]] for chapter in chapters if chapter in shown]


def _scope(report: Report, found: Judgement) -> h.Element:
    cautions = [check for check in found.checks if check.verdict == "caution"]
    counts = f" Cautions: {len(cautions)}. Warnings: {len(report.warnings)}. Sections 1 and 2 list them."
    return h.p(".remark")[found.basis, counts]


def _first_page(report: Report, numbering: Numbering) -> h.Node:
    """All that a reader needs who reads no more."""
    found = report.checks
    if found is None:
        lead = h.p(".lead")[verdict("incomplete"), " No check could be run."]
        return [h.h2["Summary"], lead, _first_warning(report)]
    overview = next((chapter for chapter in report.chapters if chapter.path == "/"), None)
    findings = _findings([chapter for chapter in report.chapters if chapter is not overview])
    mends = [
        h.li[f"{check.name}: ", report.units.reword(check.mend)]
        for check in found.obstacles[:_MOST_MENDS]
        if check.mend
    ]
    sentence = overview.answer.sentence if overview else found.tally
    page: list[h.Node] = [
        h.h2["Summary"],
        h.p(".lead")[
            verdict(found.verdict), " ", sentence, " ", obstacles(found, Scene(report.project, report.units))
        ],
        h.ul[mends] if mends else None,
        _scope(report, found),
        h.p[_plant_in_words(report), _short_notes(report)],
        summary.headlines(overview.answer, report.units) if overview else _first_warning(report),
        h.dl(".findings")[findings],
    ]
    charts = [panel.chart for panel in overview.panels if panel.chart] if overview else []
    has_room = len(mends) + len(findings) < _MOST_FINDINGS
    if charts and has_room:
        title = "The waterway in long section, with heights exaggerated"
        page.append(numbering.chart(title, charts[0], _SECTION_HEIGHT_PX))
    placeholders = placeholder_links(found, Scene(report.project, report.units), linked=False)
    return [*page, h.div(".remark")[placeholders]]


def _checks(report: Report, numbering: Numbering) -> h.Node:
    if report.checks is None:
        return h.p["No check could be run."]
    table = checks_table(report.checks.checks, Scene(report.project, report.units), linked=False)
    return [
        h.p[report.checks.tally],
        numbering.with_captions("Checks, with those that need attention first", table),
    ]


def _warnings(report: Report) -> h.Node:
    warnings = [h.li[warning] for warning in report.warnings]
    ending = "." if "methods" in report.issue.sections else ", in the manual."
    return [
        [h.p[line] for line in report.project.notes.splitlines()],
        h.ul[warnings] if warnings else h.p["There is no warning."],
        h.p["Each model's own assumptions stand with its method", ending],
    ]


def _chapter(chapter: Chapter, report: Report, numbering: Numbering) -> h.Node:
    panels = numbering.panels(chapter.panels)
    if chapter.path == "/":  # its answer is on the first page
        return panels
    return [
        h.p(".sentence")[chapter.answer.sentence],
        summary.headlines(chapter.answer, report.units),
        panels,
    ]


def _inputs(report: Report) -> h.Node:
    lists = []
    for place, inputs in groupby(inputs_of(report.project), key=lambda found: found.place[:-1]):
        rows = [
            [h.dt[found.place[-1]], h.dd[found.text(report.units)]]
            for found in inputs
            if found.path != ("notes",)
        ]
        lists.append(h.dl[h.dt(".place")[" › ".join(place) or "Plant"], rows])
    return h.div(".inputs")[lists]


def _parts(report: Report, numbering: Numbering) -> list[_Part]:
    """All that follows the first page."""
    chapters = [("Checks", _checks(report, numbering)), ("Assumptions and warnings", _warnings(report))]
    chapters += [(each.title, _chapter(each, report, numbering)) for each in report.chapters if each.panels]
    appendices: list[tuple[str, h.Node]] = []
    if "inputs" in report.issue.sections:
        appendices.append(("Inputs", _inputs(report)))
    if "methods" in report.issue.sections:
        appendices.append(("Methods", used_methods(report)))
    if "file" in report.issue.sections:
        appendices.append(("Project file", h.pre(".file")[dumps(report.project)]))
    numbered = [_Part(str(number), *chapter) for number, chapter in enumerate(chapters, start=1)]
    return numbered + [_Part(letter, *appendix) for letter, appendix in zip("ABC", appendices, strict=False)]


def _colophon(report: Report) -> h.Element:
    content = base64.b64encode(dumps(report.project).encode()).decode()
    file = h.a(download="project.toml", href=f"data:application/toml;base64,{content}")["its project file"]
    return remark(
        f"Made by Headrace {headrace.__version__}. As HTML, this report holds ",
        file,
        ", which gives these results again.",
    )


def _running_head(report: Report) -> str:
    """The plant's name at the foot of each page, with every letter escaped for CSS."""
    name = "".join(f"\\{ord(letter):06x}" for letter in report.project.name[:80])
    return (
        f'@page {{ @bottom-left {{ content: "{name}"; font: 8pt system-ui, sans-serif; color: #566370; }} }}'
    )


def html_report(report: Report) -> bytes:
    styles = [resource(f"assets/{name}").read_text(encoding="utf-8") for name in ("base.css", "report.css")]
    head = [
        h.meta(charset="utf-8"),
        h.meta(http_equiv="Content-Security-Policy", content=_POLICY),
        h.title[report.project.name],
        h.style[Markup("".join([*styles, _running_head(report)]))],
    ]
    numbering = Numbering(report.units)
    first_page = _first_page(report, numbering)
    parts = _parts(report, numbering)
    contents = [
        h.li[h.a(href=f"#part-{number}")[h.span(".number")[number], title]] for number, title, _ in parts
    ]
    body = [
        _title_block(report),
        first_page,
        h.h2(".fresh")["Contents"],
        h.ul(".contents")[contents],
        _colophon(report),
        [
            [h.h2(id=f"part-{number}")[h.span(".number")[number], title], content]
            for number, title, content in parts
        ],
    ]
    scripts = [h.script[Markup(script)] for script in (get_plotlyjs(), _DRAW)]
    return str(h.html(lang="en")[h.head[head], h.body(".report")[h.main[body], scripts]]).encode()
