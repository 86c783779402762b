"""Checks that the swings die out."""

from collections.abc import Iterator

from headrace.errors import InputError
from headrace.memory import remembered
from headrace.messages import Message
from headrace.plant.model import Plant
from headrace.plant.waterway import Waterway
from headrace.solvers.linear.stability import Stability, stability
from headrace.solvers.rigid.decay import governed_decay
from headrace.verdict.checks.check import Check, Rule, at_least, at_most, not_run
from headrace.verdict.envelope.model import Envelope

_WIDEN = "Widen the tank at its working levels."
_MOST_LOSS_SHARE = 1 / 3  # of the gross head; past it, more flow gives less power


def stability_checks(plant: Plant, envelope: Envelope) -> Iterator[Check]:
    rule = Rule("stability_margin", "Stability margin")
    key = "limits.stability_margin"
    waterway = plant.waterway
    asked = plant.criteria.stability_margin is not None
    if not waterway.tanks:
        if asked:
            yield not_run(rule, "There is no tank.", "Add a tank, or clear this limit.", key, asked)
        return
    yield from _governed_cases(envelope)
    if plant.peak_flow:
        yield from _margins(waterway, plant.peak_flow, plant.criteria.needed_margin)
    else:
        yield not_run(rule, "The project names no flow.", "Add a station.", "station", asked)


def _governed_cases(envelope: Envelope) -> Iterator[Check]:
    """A governed case that collapses or grows has no extreme, so its levels prove nothing."""
    shape = f"{envelope.waterway.tanks[0].key}.shape"
    for case, own in envelope.by_case.items():
        if own.collapse:
            rule = Rule("load_is_held", "Load is held", case.name)
            note = "The governor drains the tank: the plant collapses."
        elif any(run.growing for run in own.runs):
            rule = Rule("swings_do_not_grow", "Swings do not grow", case.name)
            note = "They grow under the governor."
        else:
            continue
        yield rule.gives("fail", note).in_case(case).mended_by(_WIDEN, shape)


@remembered
def _margins(waterway: Waterway, peak_flow: float, needed: float) -> tuple[Check, ...]:
    found = stability(waterway, peak_flow)
    shape = f"{waterway.tanks[0].key}.shape"
    jaeger = at_least(
        Rule("large_swings", "Large swings (Jaeger)", is_advice=True), found.margin, found.jaeger_margin, ""
    )
    loss = at_most(Rule("head_loss", "Loss over gross head"), found.loss_share, _MOST_LOSS_SHARE, "%")
    return (
        _small_swings(waterway, found, needed, shape),
        jaeger.mended_by(_WIDEN, shape),
        loss.mended_by("Widen the pipes.", "pipes"),
        _decay(waterway, found).mended_by(_WIDEN, shape),
    )


def _small_swings(waterway: Waterway, found: Stability, needed: float, shape_key: str) -> Check:
    author = "Svee" if waterway.tanks[0].design.air_cushion else "Thoma"
    rule = Rule("stability_margin", f"Stability margin ({author})")
    if not found.margin:
        check = at_least(rule, 0.0, needed, "", note="No area is stable: no friction, or too much.")
        return check.mended_by("Check the tunnel's friction.", "pipes")
    check = at_least(rule, found.margin, needed, "", note="Least over all steady levels.")
    factor = needed / found.margin + 0.005  # so that it is rounded up
    return check.mended_by(f"Make the free surface {factor:.2f} times as large.", shape_key)


def _decay(waterway: Waterway, found: Stability) -> Check:
    """By a run under an ideal governor, in the least stable steady state."""
    rule = Rule("swings_die_out", "Swings die out under a governor")
    try:
        ratio = governed_decay(waterway, found).ratio
    except InputError as error:
        return rule.gives("not run", Message(str(error.faults[0]), "."))
    if ratio == float("inf"):
        return rule.gives("fail", "The swings grow until the plant collapses.")
    return at_most(rule, ratio, 1.0, "", note="Each swing over the one before.")
