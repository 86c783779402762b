"""What keeps a check of pressure or speed from being signed: a model's known error, a placeholder, a missing time."""

from collections.abc import Iterator

from headrace.plant.model import Plant
from headrace.verdict.checks.check import Check
from headrace.verdict.checks.coverage import missing_times
from headrace.verdict.checks.hammer import hammer_checks, unless_linear_flows_fail
from headrace.verdict.checks.line import pressure_limit_checks
from headrace.verdict.envelope.model import Envelope


def _limits_on_waves(plant: Plant, envelope: Envelope) -> list[Check]:
    return [*pressure_limit_checks(plant, envelope), *hammer_checks(plant, envelope)]


def wave_limit_checks(plant: Plant, envelope: Envelope) -> Iterator[Check]:
    """The limits on pressure and speed. A failure stands; a pass must not rest on what is doubtful."""
    checks = _limits_on_waves(plant, envelope)
    if envelope.with_linear_flows is not envelope:
        checks = list(unless_linear_flows_fail(checks, _limits_on_waves(plant, envelope.with_linear_flows)))
    for check in checks:
        if check.verdict == "pass" and plant.placeholder_machines:
            key, words = plant.placeholder_machines[0]
            check = check.not_judged(
                f"It rests on placeholder {words}.", f"Enter the maker's {words}.", key, asked=True
            )
        yield check


def unless_a_time_is_missing(plant: Plant, check: Check) -> Check:
    """A stroke that takes no time gives a vast wave, which says nothing about the design."""
    case = check.load_case
    missing = missing_times(plant)
    if case is None or case.solver != "elastic" or not case.follows_station or check.key not in missing:
        return check
    words = missing[check.key]
    return check.rule.gives("not run").not_judged(
        f"The {words} is missing.", f"Enter the {words}.", check.key, check.asked
    )
