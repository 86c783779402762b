"""All the checks of a design, and its verdict."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

from headrace.plant.resolve import resolve
from headrace.project.model import Project
from headrace.readable import Analysis, Rows, of_project
from headrace.results import plain_fields
from headrace.solvers.elastic.along import BoilsAtRestError
from headrace.verdict.checks.check import Check
from headrace.verdict.checks.coverage import coverage_checks, warning_checks
from headrace.verdict.checks.hammer import hammer_checks
from headrace.verdict.checks.line import intake_checks, low_pressure_checks, pressure_limit_checks
from headrace.verdict.checks.regulation import regulation_checks
from headrace.verdict.checks.siphon import siphon_checks
from headrace.verdict.checks.stability import stability_checks
from headrace.verdict.checks.tanks import tank_checks
from headrace.verdict.envelope.gather import plant_envelope
from headrace.verdict.envelope.model import Envelope
from headrace.verdict.envelope.table import Reaches, RunReaches, reaches, reaches_by_run

DesignVerdict: TypeAlias = Literal["pass", "fail", "incomplete"]


@dataclass(frozen=True)
class Judgement:
    """`passed` is true only for the verdict "pass". `not_asked` counts the checks that lack their inputs."""

    passed: bool
    checks: tuple[Check, ...]
    verdict: DesignVerdict
    not_asked: int

    @property
    def obstacles(self) -> list[Check]:
        """What stands in the way of a pass: the failures first."""
        failed = [check for check in self.checks if check.verdict == "fail"]
        return failed + [check for check in self.checks if check.verdict == "not run" and check.asked]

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


@dataclass(frozen=True)
class ChecksResult(Judgement, Analysis):
    """With the envelope that the checks read, and the same for each run."""

    envelope: Reaches
    runs: Mapping[str, RunReaches]

    _ROWS_ARE = ("number",)

    def _rows(self) -> Rows:
        return {number: plain_fields(check) for number, check in enumerate(self.checks)}


def check_design(project: Project) -> ChecksResult:
    """Check the design against `[limits]`, the tanks' extents and the pipes' elevations.

    Every check reads one envelope over the steady states, the load cases and the events,
    each run on until its extremes have come.

    Parameters
    ----------
    project : Project

    Returns
    -------
    ChecksResult
        The verdict is "fail" if a check fails; else "incomplete" if a limit that is set could not be
        checked, or nothing could; else "pass".

    Examples
    --------
    >>> from headrace import example
    >>> check_design(example("enomoto")).verdict
    'pass'
    """
    envelope = plant_envelope(resolve(project))
    for refusal in envelope.refusals:
        if refusal.given and not isinstance(refusal.error, BoilsAtRestError):
            raise refusal.error
    found = judge(project, envelope)
    result = ChecksResult(**vars(found), envelope=reaches(envelope), runs=reaches_by_run(envelope))
    return of_project(result, project)


def judge(project: Project, envelope: Envelope) -> Judgement:
    """The checks on an envelope. A run that the project gives and the solvers refuse fails a check."""
    plant = resolve(project)
    at_the_intakes = list(intake_checks(plant, envelope))
    checks = [
        *tank_checks(plant, envelope),
        *low_pressure_checks(plant, envelope),
        *at_the_intakes,
        *pressure_limit_checks(plant, envelope),
        *hammer_checks(plant, envelope),
        *stability_checks(plant),
        *regulation_checks(plant),
        *siphon_checks(plant),
        *coverage_checks(project, plant, envelope),
        *warning_checks(plant, envelope),
    ]
    # An intake under water is not enough for a pass.
    if not any(check.verdict in ("pass", "fail") for check in checks if check not in at_the_intakes):
        why = "No check has what it needs to judge a surge or a wave."
        mend = "Set limits, or give the tanks' extents or the pipes' elevations."
        checks.append(Check("Any surge or wave", "not run", note=why, mend=mend, key="limits"))
    verdicts = [check.verdict for check in checks]
    not_asked = sum(check.verdict == "not run" and not check.asked for check in checks)
    verdict: DesignVerdict = "pass"
    if "fail" in verdicts:
        verdict = "fail"
    elif verdicts.count("not run") > not_asked:
        verdict = "incomplete"
    return Judgement(verdict == "pass", tuple(checks), verdict, not_asked)
