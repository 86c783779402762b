"""One check, with its margin, the run that governs, and what would mend it."""

import math
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from headrace.messages import Quantity
from headrace.verdict.envelope.model import Extreme

Verdict: TypeAlias = Literal["pass", "fail", "caution", "not run"]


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
    mend: str = ""  # what to do, unless it passes
    key: str = ""  # the input to change for that

    def governed_by(self, found: Extreme, place: str | None = None) -> "Check":
        at = None if found.run.kind == "steady" else found.at
        return replace(self, case=found.run.name, at_s=at, place=place)

    def mended_by(self, mend: str, key: str) -> "Check":
        return self if self.verdict == "pass" else replace(self, mend=mend, key=key)

    def as_caution(self) -> "Check":
        return replace(self, verdict="caution") if self.verdict == "fail" else self


def at_most(
    name: str, value: float, limit: float, unit: str, case: str | None = None, note: str = ""
) -> Check:
    return Check(name, "pass" if value <= limit else "fail", value, limit, limit - value, unit, case, note)


def at_least(
    name: str, value: float, limit: float, unit: str, case: str | None = None, note: str = ""
) -> Check:
    return Check(name, "pass" if value >= limit else "fail", value, limit, value - limit, unit, case, note)


def not_run(name: str, why: str, mend: str, key: str, asked: bool) -> Check:
    return Check(name, "not run", note=why, asked=asked, mend=mend, key=key)


def unlimited(check: Check, key: str) -> Check:
    """A value that is found, but has no limit."""
    blank = not_run(check.name, "No limit is set.", "Set one.", key, asked=False)
    return replace(
        blank, value=check.value, unit=check.unit, case=check.case, at_s=check.at_s, place=check.place
    )


def metres_up(value: float) -> Quantity:
    """A length or level for a mend, rounded to the safe side."""
    return Quantity(value, "m", ".2f", math.ceil)


def metres_down(value: float) -> Quantity:
    return Quantity(value, "m", ".2f", math.floor)
