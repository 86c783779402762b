"""All the checks of a design."""

from collections.abc import Sequence
from dataclasses import dataclass

from headrace.checks.check import Check
from headrace.checks.hammer import hammer_checks
from headrace.checks.surge import surge_checks
from headrace.errors import missing
from headrace.hammer.simulate import simulate_hammer
from headrace.project.model import Project


@dataclass(frozen=True)
class ChecksResult:
    """`passed` is False if any check fails."""

    passed: bool
    checks: tuple[Check, ...]


def check_design(project: Project) -> ChecksResult:
    """Check the design against `[limits]` and the tanks' own extents."""
    events = simulate_hammer(project).events if project.events else {}
    return gathered([*surge_checks(project), *hammer_checks(project, events)])


def gathered(checks: Sequence[Check]) -> ChecksResult:
    if not checks:
        raise missing("tank", "there is nothing to check without a [tank] or [[events]]")
    return ChecksResult(all(check.verdict != "fail" for check in checks), tuple(checks))
