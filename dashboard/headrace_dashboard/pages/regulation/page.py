"""The page's answer, and its tabs."""

from headrace.edits.tanks import tidy
from headrace.project.closures import closing_time
from headrace.project.model import Project
from headrace.studies.regulation.rises import rises_at
from headrace.verdict.regulation import Regulation
from headrace_dashboard.components.view import Answer, Headline, Page, Scene, Tone
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.regulation.closing import closing_tab
from headrace_dashboard.pages.regulation.inputs import ACTIONS, sidebar
from headrace_dashboard.pages.regulation.loop import margins_tab, settings_tab, step_tab


def is_studied(project: Project) -> bool:
    """Whether the project says anything of its regulation, so that reports and comparisons should."""
    return bool(project.governor or (project.station and project.station.has_inertia))


def _seconds(time: float) -> str:
    places = 1 if time >= 0.5 else 2
    return f"{time:.{places}f}\u00a0s"


def _water_time_in_words(study: Regulation) -> str:
    words = f"Tw is {_seconds(study.water_time)}"
    if not study.waterway.tanks:
        return words
    tanks = "tanks" if len(study.waterway.tanks) > 1 else "tank"
    return f"{words} with the {tanks} and {_seconds(study.water_time_without_tanks)} without"


def _sentence(study: Regulation) -> str:
    words = _water_time_in_words(study)
    units = "the unit" if study.regulated.station.units == 1 else "the units"
    if study.is_stable:
        step = analyses.attempt(lambda: study.step)
        size = f"load step of {100 * abs(study.governor.load_step):g}\u00a0%"
        if step and step.outcome == "collapses":
            return f"{words}; on an isolated grid the speed loop is stable, but a {size} collapses it."
        moves = f" A {size} moves the speed by {100 * abs(step.speed_change):.1f}\u00a0%." if step else ""
        return f"{words}; {units} can hold an isolated grid.{moves}"
    why = "with these settings the speed loop is unstable"
    if study.tank_margin is not None:
        why = "under this governor the surge grows"
    elif study.plant.governor is None:
        why = "no settings were found that keep the speed loop stable"
    where = "" if not study.margins[0].stable else f" at {study.least('gain_margin_db').point}"
    return f"{words}; {units} cannot hold an isolated grid{where}: {why}."


def _margin(scene: Scene, study: Regulation, label: str, field: str, unit: str) -> Headline:
    rated = getattr(study.margins[0], field)
    least = getattr(study.least(field), field)
    limit = getattr(scene.plant.criteria, field)
    if least is None:
        return Headline(
            label, rated, unit, "unstable" if rated is None else "unstable off rated load", "fail"
        )
    detail = "at rated load" if least == rated else f"rated; the least is {scene.units.number(least, unit)}"
    tone: Tone = "fail" if limit is not None and least < limit else ""
    return Headline(label, rated, unit, detail, tone, limits=[] if limit is None else [limit])


def regulation_headlines(scene: Scene) -> list[Headline]:
    study = analyses.regulation(scene.project)
    source = "estimated"
    if not study.regulated.inertia_is_estimated:
        source = f"{study.starting_time / study.water_time:.1f} times Tw"
    time = closing_time(scene.project)
    check = next(iter(rises_at(scene.project, time).speed), None) if time else None
    rise, limit = (check.value, check.limit) if check else (None, None)
    if not time:
        closure = "needs a closing time"
    elif study.regulated.station.rejection_time_s:
        closure = f"closing in {scene.show(time, 's')}"
    else:
        closure = f"an event's closure, {scene.show(time, 's')}"
    tone: Tone = "fail" if limit and rise and rise > limit else ""
    return [
        Headline("Water starting time Tw", tidy(study.water_time), "s", "at rated load"),
        Headline("Starting time Tm", tidy(study.starting_time), "s", source),
        Headline("Speed rise", rise, "%", closure, tone, limits=[limit] if limit else []),
        _margin(scene, study, "Gain margin", "gain_margin_db", "dB"),
        _margin(scene, study, "Phase margin", "phase_margin_deg", "°"),
    ]


def answer(scene: Scene) -> Answer:
    study = analyses.regulation(scene.project)
    return Answer(_sentence(study), regulation_headlines(scene), list(study.notes()))


PAGE = Page(
    "/regulation",
    "Regulation",
    answer,
    {
        "Closing time": closing_tab,
        "Load step": step_tab,
        "Margins": margins_tab,
        "Stable settings": settings_tab,
    },
    sidebar,
    sections=("governor",),
    actions=ACTIONS,
)
