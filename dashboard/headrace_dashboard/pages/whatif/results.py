"""A page's headline numbers, or the checks' values, for a design with other values."""

from collections.abc import Mapping, Sequence

from headrace.errors import InputError
from headrace.memory import remembered
from headrace.project.model import Project
from headrace.studies.sweeps.table import at_each
from headrace_dashboard.components.view import Headline, Page, Scene, scene_of
from headrace_dashboard.editing.session import Session
from headrace_dashboard.pages import analyses, conditions
from headrace_dashboard.pages.economics import page as economics
from headrace_dashboard.pages.hammer import page as hammer
from headrace_dashboard.pages.measurements import page as measurements
from headrace_dashboard.pages.overview import page as overview
from headrace_dashboard.pages.regulation import page as regulation
from headrace_dashboard.pages.tank import page as tank

CHECKS = "Checks"
_PAGES: dict[str, Page] = {
    each.PAGE.title: each.PAGE
    for each in (overview, conditions, tank, economics, hammer, regulation, measurements)
}
SOURCES = [*_PAGES, CHECKS]  # of results
# The options that change what a page's headlines are of.
_PICKERS = ("tank", "event", "conduit", "measurement")


def source_at(path: str) -> str:
    return next((title for title, page in _PAGES.items() if page.path == path), SOURCES[0])


def chosen_source(scene: Scene) -> str:
    return scene.chosen("sweep source", SOURCES)


@remembered
def _results(project: Project, source: str, pickers: tuple[tuple[str, str], ...]) -> dict[str, Headline]:
    if source != CHECKS:
        answer = _PAGES[source].answer(scene_of(project, Session(options=dict(pickers))))
        return {line.label: line for line in answer.headlines}
    return {
        check.name: Headline(
            check.name, check.value, check.unit, limits=[] if check.limit is None else [check.limit]
        )
        for check in analyses.checks(project).checks
        if check.value is not None
    }


def results_with(scene: Scene, changes: Sequence[Mapping[str, float]]) -> list[dict[str, Headline]]:
    """Those of the chosen source, by label, for each set of values. A design that is refused has none."""
    options = scene.session.options
    pickers = tuple((name, options[name]) for name in _PICKERS if name in options)
    found = at_each(scene.project, changes, lambda variant: _results(variant, chosen_source(scene), pickers))
    return [{} if isinstance(each, InputError) else each for each in found]
