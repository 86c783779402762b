"""One check, with its margin, the run that governs, and what would mend it."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, TypeAlias

from headrace.messages import Quantity
from headrace.plant.load_case import LoadCase
from headrace.project.open_water import LoadClass
from headrace.verdict.envelope.model import Extreme

Verdict: TypeAlias = Literal["pass", "fail", "caution", "not run"]


class Rule(NamedTuple):
    """What a check is of. Programs go by its `kind` and its `id`, which no rewording of its name changes."""

    kind: str
    name: str
    part: str = ""  # the tank, pipe, chamber or load case, where a design may have several checks of the kind
    load_class: LoadClass = "normal"
    is_advice: bool = False  # whether breaking it is only a caution

    @property
    def id(self) -> str:
        """Such as "overspeed", "freeboard:tank" or "freeboard/emergency:tank"."""
        kind = self.kind if self.load_class == "normal" else f"{self.kind}/{self.load_class}"
        return f"{kind}:{self.part}" if self.part else kind

    def gives(self, verdict: Verdict, note: str = "", case: str | None = None) -> "Check":
        """A check with no number."""
        return Check(self.name, verdict, case=case, note=note, id=self.id, rule=self)


@dataclass(frozen=True)
class Check:
    """A positive margin is on the safe side. A `caution` is advice, and fails nothing.

    A check that is not run leaves the design's verdict incomplete if it was `asked` for.
    """

    name: str
    verdict: Verdict
    value: float | None = None
    limit: float | None = None
    margin: float | None = None
    unit: str = ""
    case: str | None = None
    note: str = ""
    at_s: float | None = None
    place: str | None = None
    asked: bool = True
    mend: str = ""  # the remedy, unless it passes
    key: str = ""  # the input to change for that
    id: str = ""  # unique in a design
    spare: float | None = field(default=None, repr=False)  # the margin, kept even where it cannot be signed
    rule: Rule = field(default=Rule("", ""), repr=False, compare=False)
    load_case: LoadCase | None = field(default=None, repr=False, compare=False)  # that `case` names, if any

    @property
    def is_an_obstacle(self) -> bool:
        """Whether it stands in the way of a pass."""
        return self.verdict == "fail" or (self.verdict == "not run" and self.asked)

    def in_case(self, case: LoadCase) -> "Check":
        return replace(self, case=case.name, load_case=case)

    def governed_by(self, found: Extreme, place: str | None = None) -> "Check":
        at = None if found.case.solver == "steady" else found.at
        return replace(self.in_case(found.case), at_s=at, place=place)

    def mended_by(self, mend: str, key: str) -> "Check":
        return self if self.verdict == "pass" else replace(self, mend=mend, key=key)

    def not_judged(self, why: str, mend: str, key: str, asked: bool) -> "Check":
        """The same value, but with no verdict."""
        return replace(self, verdict="not run", margin=None, note=why, mend=mend, key=key, asked=asked)


def _measured(
    rule: Rule, value: float, limit: float, margin: float, unit: str, case: str | None, note: str
) -> Check:
    broken: Verdict = "caution" if rule.is_advice else "fail"
    check = rule.gives("pass" if margin >= 0 else broken, note, case)
    return replace(check, value=value, limit=limit, margin=margin, spare=margin, unit=unit)


def at_most(
    rule: Rule, value: float, limit: float, unit: str, case: str | None = None, note: str = ""
) -> Check:
    return _measured(rule, value, limit, limit - value, unit, case, note)


def at_least(
    rule: Rule, value: float, limit: float, unit: str, case: str | None = None, note: str = ""
) -> Check:
    return _measured(rule, value, limit, value - limit, unit, case, note)


def not_run(rule: Rule, why: str, mend: str, key: str, asked: bool) -> Check:
    return rule.gives("not run").not_judged(why, mend, key, asked)


def unlimited(check: Check, key: str) -> Check:
    """A value that is found, but has no limit."""
    return replace(check, limit=None, spare=None).not_judged("No limit is set.", "Set one.", key, asked=False)


def metres_up(value: float) -> Quantity:
    """A length or level for a mend, rounded to the safe side."""
    return Quantity(value, "m", ".2f", math.ceil)


def metres_down(value: float) -> Quantity:
    return Quantity(value, "m", ".2f", math.floor)
