"""All the checks of a design, and its verdict."""

import contextlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, TypeAlias

from headrace.errors import InputError
from headrace.memory import remembered
from headrace.messages import Message
from headrace.plant.model import Plant
from headrace.solvers.elastic.along import BoilsAtRestError
from headrace.solvers.elastic.simulate import remembered_event
from headrace.solvers.rigid.simulate import remembered_surge
from headrace.verdict.checks.check import Check, Rule, not_run
from headrace.verdict.checks.coverage import CAUSES, coverage_checks
from headrace.verdict.checks.line import (
    INTAKE_KINDS,
    intake_checks,
    low_pressure_checks,
)
from headrace.verdict.checks.regulation import regulation_checks
from headrace.verdict.checks.reliance import unless_a_time_is_missing, wave_limit_checks
from headrace.verdict.checks.siphon import siphon_checks
from headrace.verdict.checks.stability import stability_checks
from headrace.verdict.checks.tanks import tank_checks
from headrace.verdict.checks.topics import TOPICS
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
    placeholders: tuple[str, ...]  # the keys of the inputs that still hold made-up values

    @property
    def obstacles(self) -> list[Check]:
        """What stands in the way of a pass: the failures, and then the causes before their effects."""
        unjudged = [check for check in self.checks if check.verdict == "not run" and check.asked]
        return self.failures + sorted(unjudged, key=lambda check: check.rule.kind not in CAUSES)

    @property
    def unchecked(self) -> list[Check]:
        """The checks that lack their limits or their inputs, and stand in nobody's way."""
        return [check for check in self.checks if check.verdict == "not run" and not check.asked]

    @property
    def cause(self) -> str:
        """Why the verdict is incomplete, and what to enter; nothing if it is not."""
        if self.verdict != "incomplete":
            return ""
        first = self.obstacles[0]
        subject = "" if first.rule.kind in (*CAUSES, "anything") else f"“{first.name}” could not be checked. "
        return Message(subject, first.note, " " if first.note.endswith(".") else ". ", first.mend)

    @property
    def failures(self) -> list[Check]:
        return [check for check in self.checks if check.verdict == "fail"]

    @property
    def basis(self) -> str:
        """What the verdict rests on, in a few sentences."""
        judged = [check for check in self.checks if check.verdict in ("pass", "fail")]
        sentences = [f"Checked: {_topics(judged) or 'nothing'}."]
        if self.unchecked:
            sentences.append(f"Not checked, for lack of a limit or an input: {_topics(self.unchecked)}.")
        if count := len(self.placeholders):
            sentences.append(
                "One input is a placeholder." if count == 1 else f"{count} inputs are placeholders."
            )
        return " ".join(sentences)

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


def _topics(checks: Iterable[Check]) -> str:
    return ", ".join(dict.fromkeys(TOPICS.get(check.rule.kind, check.name.lower()) for check in checks))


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
        *wave_limit_checks(plant, envelope),
        *stability_checks(plant, envelope),
        *regulation_checks(plant),
        *siphon_checks(plant),
        *coverage_checks(plant, envelope),
    ]
    checks = [
        unless_a_time_is_missing(plant, check) if check.verdict == "fail" else check for check in checks
    ]
    # An intake under water is not enough for a pass.
    judged = [check for check in checks if check.verdict in ("pass", "fail")]
    has_a_cause = any(check.is_an_obstacle for check in checks)
    if not has_a_cause and all(check.rule.kind in INTAKE_KINDS for check in judged):
        why = "Nothing could be checked."
        mend = "Set a limit on the level or the pressure."
        checks.append(not_run(Rule("anything", "Any surge or wave"), why, mend, "limits", asked=True))
    verdicts = [check.verdict for check in checks]
    not_asked = sum(check.verdict == "not run" and not check.asked for check in checks)
    verdict: DesignVerdict = "pass"
    if "fail" in verdicts:
        verdict = "fail"
    elif verdicts.count("not run") > not_asked:
        verdict = "incomplete"
    switched_off = tuple(case.number for case in plant.listed if case.switched_off)
    return Judgement(verdict == "pass", tuple(checks), verdict, not_asked, switched_off, placeholders=())
