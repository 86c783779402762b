"""All the checks of a design, and its verdict."""

import contextlib
from dataclasses import dataclass
from typing import Literal, TypeAlias

from headrace.errors import InputError
from headrace.memory import remembered
from headrace.plant.model import Plant
from headrace.solvers.elastic.along import BoilsAtRestError
from headrace.solvers.elastic.simulate import remembered_event
from headrace.solvers.rigid.simulate import remembered_surge
from headrace.verdict.checks.check import Check, Rule, not_run
from headrace.verdict.checks.coverage import coverage_checks
from headrace.verdict.checks.hammer import hammer_checks
from headrace.verdict.checks.line import (
    INTAKE_KINDS,
    intake_checks,
    low_pressure_checks,
    pressure_limit_checks,
)
from headrace.verdict.checks.regulation import regulation_checks
from headrace.verdict.checks.siphon import siphon_checks
from headrace.verdict.checks.stability import stability_checks
from headrace.verdict.checks.tanks import tank_checks
from headrace.verdict.envelope.model import Envelope, plant_envelope

DesignVerdict: TypeAlias = Literal["pass", "fail", "incomplete"]


@dataclass(frozen=True)
class Judgement:
    """`passed` is true only for the verdict "pass". `not_asked` counts the checks that lack their inputs."""

    passed: bool
    checks: tuple[Check, ...]
    verdict: DesignVerdict
    not_asked: int
    switched_off: tuple[str, ...]  # the numbers of the load cases that the user has left out

    @property
    def obstacles(self) -> list[Check]:
        """What stands in the way of a pass: the failures first."""
        return self.failures + [check for check in self.checks if check.verdict == "not run" and check.asked]

    @property
    def failures(self) -> list[Check]:
        return [check for check in self.checks if check.verdict == "fail"]

    @property
    def left_out(self) -> str:
        """A sentence about the load cases that are switched off, if there are any."""
        if not self.switched_off:
            return ""
        cases = "load case is" if len(self.switched_off) == 1 else "load cases are"
        return f"The verdict is partial, as {len(self.switched_off)} {cases} switched off ({', '.join(self.switched_off)})."

    @property
    def tally(self) -> str:
        """The checks, counted in a sentence."""
        verdicts = [check.verdict for check in self.checks]
        unchecked = verdicts.count("not run") - self.not_asked
        parts = [f"{verdicts.count('pass')} passed", f"{verdicts.count('fail')} failed"]
        if unchecked:
            parts.append(f"{unchecked} could not be run")
        parts += [f"{verdicts.count('caution')} with a caution", f"{self.not_asked} not asked for"]
        return f"Checks: {', '.join(parts)}."


def refuse_bad_input(envelope: Envelope) -> None:
    """Raise the fault of a load case that cannot be run as given. Water that boils at rest is a failure instead."""
    for refusal in envelope.refusals:
        if refusal.given and not isinstance(refusal.error, BoilsAtRestError):
            raise refusal.error


def rigid_notes(plant: Plant) -> tuple[str, ...]:
    """What the rigid columns warn of. Raises InputError if they cannot run their load cases."""
    has_surge = plant.rigid_cases and plant.waterway.tanks
    return remembered_surge(plant.waterway, plant.rigid_cases).notes if has_surge else ()


def wave_notes(plant: Plant) -> tuple[str, ...]:
    """What the user's own runs with waves warn of."""
    notes: tuple[str, ...] = ()
    for event in plant.events:
        with contextlib.suppress(InputError):
            notes += remembered_event(plant.waterway, event).notes
    return notes


def judge(plant: Plant) -> Judgement:
    """Every check, over all load cases. One that the project gives and the solvers refuse fails a check."""
    return _judge(plant.hydraulic)


@remembered
def _judge(plant: Plant) -> Judgement:
    envelope = plant_envelope(plant)
    checks = [
        *tank_checks(plant, envelope),
        *low_pressure_checks(plant, envelope),
        *intake_checks(plant, envelope),
        *pressure_limit_checks(plant, envelope),
        *hammer_checks(plant, envelope),
        *stability_checks(plant, envelope),
        *regulation_checks(plant),
        *siphon_checks(plant),
        *coverage_checks(plant, envelope),
    ]
    # An intake under water is not enough for a pass.
    judged = [check for check in checks if check.verdict in ("pass", "fail")]
    if all(check.rule.kind in INTAKE_KINDS for check in judged):
        why = "No check has what it needs to judge a surge or a wave."
        mend = "Set limits, or give the tanks' extents or the pipes' elevations."
        checks.append(not_run(Rule("anything", "Any surge or wave"), why, mend, "limits", asked=True))
    verdicts = [check.verdict for check in checks]
    not_asked = sum(check.verdict == "not run" and not check.asked for check in checks)
    verdict: DesignVerdict = "pass"
    if "fail" in verdicts:
        verdict = "fail"
    elif verdicts.count("not run") > not_asked:
        verdict = "incomplete"
    switched_off = tuple(case.number for case in plant.listed if case.switched_off)
    return Judgement(verdict == "pass", tuple(checks), verdict, not_asked, switched_off)
