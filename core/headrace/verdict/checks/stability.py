"""Checks that the swings die out."""

import contextlib
from collections.abc import Iterator

from headrace.errors import InputError
from headrace.memory import remembered
from headrace.plant.model import Plant
from headrace.plant.runs import Case
from headrace.plant.waterway import Waterway
from headrace.solvers.linear.stability import Stability, stability
from headrace.solvers.rigid.runner import Runner
from headrace.solvers.rigid.simulate import remembered_surge
from headrace.solvers.rigid.studies import governed_decay
from headrace.verdict.checks.check import Check, at_least, at_most, not_run
from headrace.verdict.envelope.gather import run_on_cases

_WIDEN = "Widen the tank at its working levels."
_MOST_LOSS_SHARE = 1 / 3  # of the gross head; past it, more flow gives less power


def stability_checks(plant: Plant) -> Iterator[Check]:
    name = "Stability margin"
    key = "limits.stability_margin"
    waterway = plant.waterway
    asked = plant.limits.stability_margin is not None
    if not waterway.tanks:
        if asked:
            yield not_run(name, "There is no tank.", "Add a tank, or clear this limit.", key, asked)
        return
    yield from _governed_cases(plant)
    if plant.peak_flow:
        yield from _margins(waterway, plant.peak_flow, plant.needed_margin)
    else:
        yield not_run(name, "The project names no flow.", "Add a station.", "station", asked)


def _governed_cases(plant: Plant) -> Iterator[Check]:
    """A governed case that collapses or grows has no extreme, so its levels prove nothing."""
    found: dict[str, Check] = {}
    with contextlib.suppress(InputError):  # which has a row of its own
        for cases in (plant.cases(), run_on_cases(plant)):
            if not cases:
                continue
            surge = remembered_surge(plant.waterway, cases)
            for name, case in surge.cases.items():
                if not case.completed:
                    note = "The governor drains the tank: the plant collapses."
                    found[name] = Check("Load is held", "fail", case=name, note=note)
                elif case.growing and name not in found:
                    note = "They grow under the governor."
                    found[name] = Check("Swings do not grow", "fail", case=name, note=note)
    return (check.mended_by(_WIDEN, f"{plant.waterway.tanks[0].key}.shape") for check in found.values())


@remembered
def _margins(waterway: Waterway, peak_flow: float, needed: float) -> tuple[Check, ...]:
    found = stability(waterway, peak_flow)
    shape = f"{waterway.tanks[0].key}.shape"
    jaeger = at_least("Large swings (Jaeger)", found.margin, found.jaeger_margin, "").as_caution()
    loss = at_most("Loss over gross head", found.loss_share, _MOST_LOSS_SHARE, "%")
    return (
        _small_swings(waterway, found, needed, shape),
        jaeger.mended_by(_WIDEN, shape),
        loss.mended_by("Widen the pipes.", "pipes"),
        _decay(waterway, found).mended_by(_WIDEN, shape),
    )


def _small_swings(waterway: Waterway, found: Stability, needed: float, shape_key: str) -> Check:
    rule = "Svee" if waterway.tanks[0].design.air_cushion else "Thoma"
    name = f"Stability margin ({rule})"
    if not found.margin:
        check = at_least(name, 0.0, needed, "", note="No area is stable: no friction, or too much.")
        return check.mended_by("Check the tunnel's friction.", "pipes")
    check = at_least(name, found.margin, needed, "", note="Least over all steady levels.")
    factor = needed / found.margin + 0.005  # so that it is rounded up
    return check.mended_by(f"Make the free surface {factor:.2f} times as large.", shape_key)


def _decay(waterway: Waterway, found: Stability) -> Check:
    """By a run under an ideal governor, in the least stable steady state."""
    name = "Swings die out under a governor"
    try:
        # The solver reports the period of the swing, however short the run.
        instant = Case("", (found.surroundings,), found.flow_m3s, (), duration=1e-3)
        period = float(Runner(waterway, [instant]).run(strict=False).runs["period"].max())
        ratio = governed_decay(waterway, found, period).ratio
    except InputError as error:
        return Check(name, "not run", note=error.faults[0].reason.capitalize() + ".")
    if ratio == float("inf"):
        return Check(name, "fail", note="The swings grow until the plant collapses.")
    return at_most(name, ratio, 1.0, "", note="Each swing over the one before.")
