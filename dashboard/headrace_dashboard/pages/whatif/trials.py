"""A design with other values, judged and read."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from headrace.edits.swept import with_swept
from headrace.errors import InputError
from headrace.memory import remembered
from headrace.project.model import Project
from headrace.threads import analysed
from headrace.verdict.checks.check import Check
from headrace.verdict.checks.tightness import length_scale, relative_margin, tightest
from headrace_dashboard.components.view import Headline, Page, Scene, scene_of
from headrace_dashboard.editing.session import Session
from headrace_dashboard.pages import analyses, conditions
from headrace_dashboard.pages.economics import page as economics
from headrace_dashboard.pages.hammer import page as hammer
from headrace_dashboard.pages.measurements import page as measurements
from headrace_dashboard.pages.overview import page as overview
from headrace_dashboard.pages.regulation import page as regulation
from headrace_dashboard.pages.tank import page as tank

CHECKS, WHOLE_DESIGN = "Checks", ""
_PAGES: dict[str, Page] = {
    each.PAGE.title: each.PAGE
    for each in (overview, conditions, tank, economics, hammer, regulation, measurements)
}
SOURCES = [*_PAGES, CHECKS]  # of results
# The options that change what a page's headlines are of.
_PICKERS = ("tank", "event", "conduit", "measurement")


def source_at(path: str) -> str:
    return next((title for title, page in _PAGES.items() if page.path == path), SOURCES[0])


@dataclass(frozen=True)
class Trial:
    """`verdict` is the design's, or "refused" if it could not be run."""

    verdict: str
    checks: Mapping[str, Check] = field(default_factory=dict)
    margin: float = math.nan  # the tightest check's, as a share
    results: Mapping[str, Headline] = field(default_factory=dict)
    refusal: str = ""

    def judges(self, name: str) -> bool:
        """Whether it could be run, and has this check."""
        return not self.refusal and (name == WHOLE_DESIGN or name in self.checks)

    def passes(self, name: str = WHOLE_DESIGN) -> bool:
        if name == WHOLE_DESIGN:
            return self.verdict == "pass"
        return name in self.checks and self.checks[name].verdict == "pass"


def _as_headline(check: Check) -> Headline:
    limits = [] if check.limit is None else [check.limit]
    return Headline(check.name, check.value, check.unit, limits=limits)


@remembered
def _trial(project: Project, source: str | None, pickers: tuple[tuple[str, str], ...]) -> Trial:
    found = analyses.checks(project)
    length = length_scale(analyses.envelope(project))
    least = tightest(found.checks, length)
    checks = {check.name: check for check in found.checks if check.verdict == "pass"}
    checks |= {check.name: check for check in found.checks if check.verdict != "pass"}  # of two, the worse
    lines: Sequence[Headline] = ()
    if source == CHECKS:
        lines = [_as_headline(check) for check in checks.values() if check.value is not None]
    elif source:
        answer = analyses.attempt(_PAGES[source].answer, scene_of(project, Session(options=dict(pickers))))
        lines = answer.headlines if answer else ()
    margin = relative_margin(least, length) if least else math.nan
    return Trial(found.verdict, checks, margin, {line.label: line for line in lines})


def trials(scene: Scene, changes: Sequence[Mapping[str, float]], source: str | None = None) -> list[Trial]:
    """One for each set of values, with the results of a source if one is named."""
    options = scene.session.options
    pickers = tuple((name, options[name]) for name in _PICKERS if name in options)
    found = analysed(changes, lambda values: _trial(with_swept(scene.project, values), source, pickers))
    return [
        Trial("refused", refusal=str(each.faults[0])) if isinstance(each, InputError) else each
        for each in found
    ]


def edge(
    passes: Callable[[float], bool], good: float, bad: float, within: float, whole: bool = False
) -> float:
    """The last value that passes on the way from a good one to a bad one, by halving. It is one that was tried."""
    while abs(bad - good) > (1 if whole else within):
        middle = float(round((good + bad) / 2)) if whole else (good + bad) / 2
        if passes(middle):
            good = middle
        else:
            bad = middle
    return good
