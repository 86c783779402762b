"""Checks that the swings die out."""

import contextlib
from collections.abc import Iterator
from functools import lru_cache

from headrace.checks.check import Check, at_least, at_most, not_run
from headrace.conditions.stability import stability
from headrace.envelope.gather import run_on_cases
from headrace.errors import InputError
from headrace.plant.model import Plant
from headrace.plant.runs import Case
from headrace.plant.waterway import Waterway
from headrace.surge.runner import Runner
from headrace.surge.simulate import remembered_surge
from headrace.surge.studies import governed_decay

_WIDEN = "Widen the tank at its working levels."


def stability_checks(plant: Plant) -> Iterator[Check]:
    waterway, name, key = plant.waterway, "Stability margin", "limits.stability_margin"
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
        for cases in filter(None, (plant.cases(), run_on_cases(plant))):
            surge = remembered_surge(plant.waterway, cases)
            for name, case in surge.cases.items():
                if not case.completed:
                    note = "The governor drains the tank: the plant collapses."
                    found[name] = Check("Load is held", "fail", case=name, note=note)
                elif case.growing and name not in found:
                    found[name] = Check(
                        "Swings do not grow", "fail", case=name, note="They grow under the governor."
                    )
    return (check.mended_by(_WIDEN, f"{plant.waterway.tanks[0].key}.shape") for check in found.values())


@lru_cache(maxsize=16)
def _margins(waterway: Waterway, peak_flow: float, needed: float) -> tuple[Check, ...]:
    found, shape = stability(waterway, peak_flow), f"{waterway.tanks[0].key}.shape"
    rule = "Svee" if waterway.tanks[0].design.air_cushion else "Thoma"
    margin = at_least(
        f"Stability margin ({rule})", found.margin, needed, "", note="Least over all steady levels."
    )
    if found.margin:
        margin = margin.mended_by(
            f"Make the free surface {needed / found.margin + 0.005:.2f} times as large.", shape
        )
    else:
        margin = at_least(margin.name, 0.0, needed, "", note="No area is stable: no friction, or too much.")
        margin = margin.mended_by("Check the tunnel's friction.", "pipes")
    jaeger = at_least("Large swings (Jaeger)", found.margin, found.jaeger_margin, "").as_caution()
    loss = at_most("Loss over gross head", found.loss_share, 1 / 3, "%")
    name = "Swings die out under a governor"
    try:
        rejection = Case("", (found.surroundings,), found.flow_m3s, (), duration=1e-3)
        period = float(Runner(waterway, [rejection]).run(strict=False).runs["period"].max())
        ratio = governed_decay(waterway, found, period).ratio
    except InputError as error:
        decay = Check(name, "not run", note=error.faults[0].reason.capitalize() + ".")
    else:
        decay = at_most(name, ratio, 1.0, "", note="Each swing over the one before.")
        if ratio == float("inf"):
            decay = Check(name, "fail", note="The swings grow until the plant collapses.")
    return (
        margin,
        jaeger.mended_by(_WIDEN, shape),
        loss.mended_by("Widen the pipes.", "pipes"),
        decay.mended_by(_WIDEN, shape),
    )
