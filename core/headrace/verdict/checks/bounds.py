"""Which limit holds in which runs."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from headrace.plant.criteria import CLASSES, Limit
from headrace.verdict.checks.check import Check, Rule, not_run
from headrace.verdict.envelope.model import Envelope

_NEARLY_ALL = 0.8  # a gate passes less at low water


class Bound(NamedTuple):
    """A limit, the rule of its check, and the runs that must keep it."""

    rule: Rule
    limit: Limit
    runs: np.ndarray

    @classmethod
    def of(cls, rule: Rule, limit: Limit, envelope: Envelope) -> "Bound":
        if limit.load_class != "normal":
            rule = rule._replace(name=f"{rule.name} ({limit.load_class})", load_class=limit.load_class)
        return cls(rule, limit, envelope.where(lambda case: limit.holds_in(case.load_class)))


def bounds(rule: Rule, limits: Iterable[Limit], envelope: Envelope) -> list[Bound]:
    return [Bound.of(rule, limit, envelope) for limit in limits]


def _untested(check: Check, wanted: str) -> Check:
    mend = "Add one, or turn on the design events."
    return not_run(check.rule, f"There is no {wanted}.", mend, "station.design_events", asked=True)


def unless_untested(check: Check, bound: Bound, envelope: Envelope, tests: np.ndarray, wanted: str) -> Check:
    """A failure stands whatever is missing. A pass needs one of the runs that `tests`, of its class or rarer."""
    rare_enough = [
        CLASSES.index(run.case.load_class) >= CLASSES.index(bound.limit.load_class) for run in envelope.runs
    ]
    if check.verdict == "fail" or (bound.runs & rare_enough & tests).any():
        return check
    every_class = bound.runs.all() and bound.limit.load_class == "normal"
    return _untested(check, wanted if every_class else f"{bound.limit.load_class} {wanted}")


def unless_still(check: Check, bound: Bound, envelope: Envelope) -> Check:
    """For a limit that any surge tests."""
    moving = np.array([run.moves for run in envelope.runs])
    return unless_untested(check, bound, envelope, moving, "load case or event that moves the water")


def unless_no_waves(check: Check, bound: Bound, envelope: Envelope) -> Check:
    """For a limit that only waves test. If a load case shuts off the flow, some event must as well."""
    events = envelope.with_waves & [run.moves for run in envelope.runs]
    shed = np.array([run.shed for run in envelope.runs])
    in_load_cases = min(shed[~envelope.with_waves].max(), envelope.waterway.rated_flow)
    check = unless_untested(check, bound, envelope, events, "event that moves the water")
    if check.verdict == "pass" and shed[events & bound.runs].max() < _NEARLY_ALL * in_load_cases:
        return _untested(check, "event that shuts off the flow, as a load case does")
    return check
