"""One check, with its margin and the case that governs."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

Verdict: TypeAlias = Literal["pass", "fail", "caution", "not run"]


@dataclass(frozen=True)
class Check:
    """A positive margin is on the safe side. A `caution` is advice, and fails nothing."""

    name: str
    verdict: Verdict
    value: float | None = None
    limit: float | None = None
    margin: float | None = None
    unit: str = ""
    case: str | None = None
    note: str = ""


def at_most(
    name: str, value: float, limit: float, unit: str, case: str | None = None, note: str = ""
) -> Check:
    return Check(name, "pass" if value <= limit else "fail", value, limit, limit - value, unit, case, note)


def at_least(
    name: str, value: float, limit: float, unit: str, case: str | None = None, note: str = ""
) -> Check:
    return Check(name, "pass" if value >= limit else "fail", value, limit, value - limit, unit, case, note)
