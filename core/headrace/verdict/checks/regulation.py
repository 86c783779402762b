"""Checks of the speed loop, and of the tanks under a real governor."""

from collections.abc import Iterator
from dataclasses import replace

from headrace.errors import InputError
from headrace.messages import Message
from headrace.plant.model import Plant
from headrace.verdict.checks.check import Check, Rule, at_least, not_run
from headrace.verdict.regulation import Regulation

_MARGINS = {  # by the field of the criteria
    "gain_margin_db": (Rule("gain_margin", "Gain margin"), "dB"),
    "phase_margin_deg": (Rule("phase_margin", "Phase margin"), "°"),
}
_STABLE = Rule("speed_loop", "Speed loop is stable")
_STEP = Rule("load_step", "Speed holds in the load step")
_TANKS = Rule("governed_stability", "Stability margin under this governor")
_FULL_GATE = Rule("full_gate_stability", "Stability margin near full gate", is_advice=True)
_TUNE = "Tune the governor, or add inertia."
_ESTIMATED = "It rests on an estimated inertia."
INERTIA_KEY = "station.mechanical_starting_time_s"


def regulation_checks(plant: Plant) -> Iterator[Check]:
    if plant.governor is None:
        for field, (rule, _) in _MARGINS.items():
            if getattr(plant.criteria, field) is not None:
                mend = "Add one, or clear this limit."
                yield not_run(rule, "There is no governor.", mend, "governor", asked=True)
        return
    try:
        study = Regulation(plant)
        checks = [*_loop_checks(study), *_tank_checks(study)]
    except InputError as error:
        fault = error.faults[0]
        yield not_run(
            _STABLE, Message(str(fault), "."), "Mend that, or remove the governor.", fault.key, asked=True
        )
        return
    for check in checks:
        unproved = study.regulated.inertia_is_estimated and check.verdict == "pass"
        yield on_an_estimate(check) if unproved else check


def on_an_estimate(check: Check) -> Check:
    """A check that cannot be signed until the inertia is typed. It keeps its value."""
    return check.not_judged(_ESTIMATED, "Type the units' inertia.", INERTIA_KEY, asked=True)


def _loop_checks(study: Regulation) -> Iterator[Check]:
    if not study.is_stable:
        note = "On an isolated grid the speed would swing ever wider."
        failed = _STABLE.gives("fail", case=study.least("gain_margin_db").point, note=note)
        yield failed.mended_by(_TUNE, "governor.kp")
        return
    yield _STABLE.gives("pass", note="On an isolated grid.")
    yield _step_check(study)
    for field, (rule, unit) in _MARGINS.items():
        least = study.least(field)
        margin = getattr(least, field)
        limit = getattr(study.plant.criteria, field)
        if limit is None:
            blank = not_run(rule, "No limit is set.", "Set one.", f"limits.{field}", asked=False)
            yield replace(blank, value=margin, unit=unit, case=least.point)
        else:
            yield at_least(rule, margin, limit, unit, least.point).mended_by(_TUNE, "governor.kp")


def _step_check(study: Regulation) -> Check:
    """A loop that is stable in small swings may still be too slow for its load step."""
    try:
        step = study.step
    except InputError as error:
        fault = error.faults[0]
        return not_run(_STEP, Message(str(fault), "."), "Mend that input.", fault.key, asked=False)
    size = f"A load step of {100 * step.load_step:+g} %"
    if step.outcome == "collapses":
        failed = _STEP.gives("fail", note=f"{size} takes away over half of the speed.")
        return failed.mended_by("Tune the governor, add inertia, or take a smaller step.", "governor.kp")
    return _STEP.gives("pass", note=f"{size} moves the speed by {100 * abs(step.speed_change):.1f} %.")


def _tank_checks(study: Regulation) -> Iterator[Check]:
    if not study.waterway.tanks:
        return
    key = f"{study.waterway.tanks[0].key}.shape"
    if study.any_tank_is_stable:
        yield _TANKS.gives("pass", note="Under it, no tank is too small.")
    elif study.tank_margin is not None:
        check = at_least(_TANKS, study.tank_margin, study.plant.criteria.needed_margin, "")
        yield check.mended_by("Widen the tank, or tune the governor.", key)
    if study.full_gate_tank_margin is not None:
        note = "With the fall of efficiency there."
        check = at_least(_FULL_GATE, study.full_gate_tank_margin, 1.0, "", note=note)
        yield check.mended_by("Widen the tank, or limit the gate.", key)
