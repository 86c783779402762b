"""The unit, the governor and the limits, and the actions that set them."""

import htpy as h

from headrace.edits.tanks import tidy
from headrace.errors import refuse
from headrace.results import plain
from headrace_dashboard.components.form import Form
from headrace_dashboard.components.view import Scene
from headrace_dashboard.components.widgets import button, buttons
from headrace_dashboard.editing.draft import Path, put
from headrace_dashboard.editing.session import Action, Arguments, Session
from headrace_dashboard.pages import analyses

_UNIT = ["speed_rpm", "runaway_speed", "dead_time_s", "deflector_time_s", "frequency_hz"]
_LIMITS = ["pressure_rise", "overspeed", "gain_margin_db", "phase_margin_deg"]


def _set_gains(session: Session, kp: float, ki: float) -> None:
    session.design.setdefault("governor", plain(analyses.regulation(session.project()).governor))
    session.design["governor"] |= {"kp": kp, "ki_per_s": ki}


def tune(session: Session, args: Arguments) -> None:
    study = analyses.regulation(session.project())
    wanted = f"{study.wanted.gain_db:g} dB and {study.wanted.phase_deg:g}°"
    governor = study.tuned()
    if governor is None:
        raise refuse("", f"No kp and ki keep {wanted}. Add inertia, widen a tank, or ask for less.")
    _set_gains(session, governor.kp, governor.ki_per_s)
    session.message = (
        f"kp = {governor.kp:g} and ki = {governor.ki_per_s:g} a second are the quickest that keep {wanted}."
    )


def pick_gains(session: Session, args: Arguments) -> None:
    _set_gains(session, max(tidy(args["x"]), 1e-3), max(tidy(args["y"]), 0.0))


def set_starting_time(session: Session, args: Arguments) -> None:
    for key in ("gd2_t_m2", "inertia_kg_m2"):
        put(session.design, ["station", key], None)
    put(session.design, ["station", "mechanical_starting_time_s"], args["seconds"])


ACTIONS: dict[str, Action] = {f.__name__: f for f in (tune, pick_gains, set_starting_time)}


def _estimates(scene: Scene) -> dict[str, float]:
    """What the unit's blanks stand for."""
    study = analyses.attempt(analyses.regulation, scene.project)
    if study is None:
        return {}
    unit = {key: value for key, value in vars(study.regulated.unit).items() if isinstance(value, float)}
    return {f"station.{key}": tidy(value, 4 if key == "speed_rpm" else 3) for key, value in unit.items()}


def _unit(form: Form, scene: Scene) -> h.Node:
    if form.raw(["station"]) is None:
        return form.part(["station"])
    closing_time: Path = ["station", "rejection_time_s"]
    opening_time: Path = ["station", "acceptance_time_s"]
    more: list[Path] = [["station", key] for key in (*_UNIT, "specific_speed", "relief_valve")]
    return [
        form.item(["station", "mechanical_starting_time_s"]),
        form.field(closing_time),
        form.group(
            "More of the unit",
            [*more, opening_time],
            form.field(opening_time),
            form.fields(["station"], [*_UNIT, "relief_valve"]),
        ),
    ]


def sidebar(form: Form, scene: Scene) -> h.Node:
    form.blanks = {**form.blanks, **_estimates(scene)}
    limits: list[Path] = [["limits", key] for key in _LIMITS]
    governor: h.Node = form.part(["governor"], ["kp", "ki_per_s"])
    if form.raw(["governor"]) is None:
        keep = buttons(button("Keep the proposed governor", "add", path=["governor"]))
        governor = h.div(".field")[
            keep, h.p(".help")["Adds it to the design and its checks, for you to tune."]
        ]
    return [
        _unit(form, scene),
        form.group("Limits", limits, [form.field(path) for path in limits], start_open=True),
        governor,
    ]
