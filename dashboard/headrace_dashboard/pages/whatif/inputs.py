"""Choosing what to sweep and what to read, and taking a value into the design."""

from collections.abc import Mapping

import htpy as h

from headrace.project.measured_losses import with_swept
from headrace.project.paths import place_of
from headrace.results import plain
from headrace.studies.sweeps.passing import WHOLE_DESIGN, trials
from headrace_dashboard.components.form import Form
from headrace_dashboard.components.view import Scene, scene_of
from headrace_dashboard.components.widgets import labelled, options
from headrace_dashboard.editing.session import Action, Arguments, Session
from headrace_dashboard.pages.analyses import attempt
from headrace_dashboard.pages.whatif.ranges import (
    ACROSS,
    UP,
    Range,
    chosen_key,
    end_option,
    rounded,
    sweepable,
    typed_end,
    usual_range,
)
from headrace_dashboard.pages.whatif.results import SOURCES, chosen_source, source_at
from headrace_dashboard.pages.whatif.study import Sweep, chosen_result, results_now
from headrace_dashboard.units import Units

_STEPS_IN_A_RANGE = 200  # a clicked value is rounded to about one of them


def _end_field(form: Form, scene: Scene, usual: Range, end: str, whose: str) -> h.Element:
    option = end_option(usual.key, end, scene.units.system)
    unit = usual.spec.unit
    fault = ""
    try:
        typed_end(scene, usual, end)
    except ValueError as error:
        fault = str(error)
    box = h.input(
        ".number",
        type="text",
        name=f"{whose} {end}",
        data_key=option,
        data_option=option,
        value=scene.session.options.get(option, ""),
        placeholder=form.number_text(usual.low if end == "from" else usual.high, unit),
        autocomplete="off",
        aria_invalid="true" if fault else None,
    )
    row = h.label[h.span(".name")[end.capitalize()], box, h.span(".unit")[scene.units.name(unit)]]
    return h.div(".field.number")[row, fault and h.p(".fault", role="alert")[fault[0].upper() + fault[1:]]]


def _input_fields(form: Form, scene: Scene, option: str, label: str) -> h.Node:
    key = chosen_key(scene, option)
    groups = sweepable(scene.project)
    usual = attempt(usual_range, scene, key) if key else None
    others = {"": "None"} if option == UP else {}
    if usual and not any(usual.key in group for group in groups.values()):
        others[usual.key] = usual.label
    choices = [h.optgroup(label=name)[options(group, key)] for name, group in groups.items()]
    menu = labelled(
        label, h.select(data_option=option, aria_label=label)[options(others, key or ""), choices]
    )
    if usual is None:
        return menu
    own = form.field(place_of(scene.project, usual.key).path, label="As designed")
    return [menu, own, [_end_field(form, scene, usual, end, option) for end in ("from", "to")]]


def sidebar(form: Form, scene: Scene) -> h.Node:
    result = chosen_result(scene)
    sources = h.select(data_option="sweep source", aria_label="Results from")[
        options(SOURCES, chosen_source(scene))
    ]
    results = h.select(data_option="sweep result", aria_label="Result")[
        options(list(results_now(scene)), result and result.label)
    ]
    return [
        _input_fields(form, scene, ACROSS, "Input"),
        h.hr,
        labelled("Results from", sources, "A page's headline numbers, or the value of any check."),
        bool(result) and labelled("Result", results),
        h.hr,
        _input_fields(form, scene, UP, "Second input, for a map"),
    ]


def begin_sweep(session: Session, args: Arguments) -> None:
    """Sweep an input, against the results of the page that it was on."""
    session.options |= {ACROSS: args["key"], UP: "", "find": ""}
    if session.path != "/whatif":
        session.options["sweep source"] = source_at(session.path)
    project = session.usable_project()
    if session.path == "/hammer":
        session.options["sweep result"] = "Pressure rise"
        # That page is about one event. Where there are more, the Overview has the worst.
        if len(project.events) > 1 or (project.station and project.station.design_events):
            session.options["sweep source"] = source_at("/")
    session.path = "/whatif"


def _adopt(sweep: Sweep, values: Mapping[str, float]) -> None:
    """The ranges are then held, or they would move with the design."""
    session, units = sweep.scene.session, sweep.scene.units
    session.design = plain(with_swept(sweep.scene.project, values))
    for swept in sweep.ranges:
        session.options[ACROSS if swept is sweep.across else UP] = swept.key
        for end, value in (("from", swept.low), ("to", swept.high)):
            option = end_option(swept.key, end, units.system)
            if not session.options.get(option):
                session.options[option] = f"{units.from_si(value, swept.spec.unit):.12g}"


def _nearest_point(swept: Range, points: list[float], clicked: float, units: Units) -> float:
    """In SI, for a click in the reader's unit."""
    return min(points, key=lambda point: abs(units.from_si(point, swept.spec.unit) - clicked))


def _round_value(swept: Range, value: float, units: Units) -> float:
    """In SI, a value near this one that is round in the reader's unit and within the range."""
    unit = swept.spec.unit
    step = units.from_si(swept.high - swept.low, unit) / _STEPS_IN_A_RANGE
    near = units.to_si(rounded(units.from_si(value, unit), step), unit)
    return min(max(near, swept.low), swept.high)


def adopt_swept(session: Session, args: Arguments) -> None:
    """Take the point that was clicked, rounded unless that would change its verdict."""
    sweep = Sweep.of(scene_of(session.project(), session))
    units = sweep.scene.units
    exact = {sweep.across.key: _nearest_point(sweep.across, sweep.xs, args["x"], units)}
    if sweep.up:
        exact[sweep.up.key] = _nearest_point(sweep.up, sweep.ys, args["y"], units)
    tidy = {swept.key: _round_value(swept, exact[swept.key], units) for swept in sweep.ranges}
    as_clicked, as_rounded = trials(sweep.scene.project, [exact, tidy])
    values = tidy if as_clicked.verdict == as_rounded.verdict else exact
    _adopt(sweep, values)
    changes = [f"{swept.label} is now {swept.in_words(values[swept.key], units)}." for swept in sweep.ranges]
    session.message = f"{' '.join(changes)} Undo takes it back."


def solve_check(session: Session, args: Arguments) -> None:
    sweep = Sweep.of(scene_of(session.project(), session))
    check = args["check"]
    value = sweep.solve(check, args["good"])
    _adopt(sweep, {sweep.across.key: value})
    whose = "The design" if check == WHOLE_DESIGN else f"“{sweep.title_of(check)}”"
    session.message = (
        f"{whose} just passes at {sweep.in_words(value)}, which is now the design's. Undo takes it back."
    )


ACTIONS: dict[str, Action] = {f.__name__: f for f in (begin_sweep, adopt_swept, solve_check)}
