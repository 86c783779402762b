"""All the checks of a design."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from headrace.checks.check import Check
from headrace.checks.hammer import hammer_checks
from headrace.checks.surge import surge_checks
from headrace.errors import missing
from headrace.hammer.simulate import remembered_event
from headrace.plant.agreement import disagreements
from headrace.plant.resolve import resolve
from headrace.project.model import Project


@dataclass(frozen=True)
class ChecksResult:
    """`passed` is False if any check fails."""

    passed: bool
    checks: tuple[Check, ...]


def check_design(project: Project) -> ChecksResult:
    """Check the design against `[limits]` and the tanks' own extents."""
    plant = resolve(project)
    events = {event.name: remembered_event(plant.waterway, event) for event in plant.events}
    return gathered([*surge_checks(plant), *hammer_checks(plant, events), *agreement_checks(project)])


def agreement_checks(project: Project) -> Iterator[Check]:
    for found in disagreements(project, resolve(project)):
        yield Check(f"One {found.subject}", "fail" if found.understated else "caution", note=found.message)


def gathered(checks: Sequence[Check]) -> ChecksResult:
    if not checks:
        raise missing("tank", "there is nothing to check without a [tank] or [[events]]")
    return ChecksResult(all(check.verdict != "fail" for check in checks), tuple(checks))
