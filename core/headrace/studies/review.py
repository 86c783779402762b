"""The verdict as a user gets it: the checks, what the analyses warn of, and the envelope."""

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from headrace.errors import InputError
from headrace.memory import remembered
from headrace.plant.model import Plant
from headrace.plant.resolve import resolve
from headrace.project.model import Project
from headrace.readable import Analysis, Rows, of_project
from headrace.results import plain_fields
from headrace.studies.conditions.design import conditions_of
from headrace.studies.economics.study import cautions_in
from headrace.verdict.checks.check import Rule
from headrace.verdict.envelope.model import plant_envelope
from headrace.verdict.envelope.table import Reaches, RunReaches, reaches, reaches_by_run
from headrace.verdict.judgement import Judgement, judge, refuse_bad_input, rigid_notes, wave_notes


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
    plant = resolve(project)
    envelope = plant_envelope(plant)
    refuse_bad_input(envelope)
    found = review(plant)
    result = ChecksResult(**vars(found), envelope=reaches(envelope), runs=reaches_by_run(envelope))
    return of_project(result, project)


def _warnings(plant: Plant) -> Iterator[tuple[str, str, tuple[str, ...]]]:
    """Each analysis by its id and its name, and its notes. One that is refused has a check of its own."""
    with contextlib.suppress(InputError):
        yield "conditions", "Design conditions", conditions_of(plant).notes
    with contextlib.suppress(InputError):
        yield "surge", "Surge", rigid_notes(plant)
    yield "hammer", "Water hammer", wave_notes(plant)
    if plant.economics:
        with contextlib.suppress(InputError):
            yield "economics", "Economics", cautions_in(plant, plant_envelope(plant))


@remembered
def review(plant: Plant) -> Judgement:
    """The verdict, with a caution for each warning. No caution changes it."""
    found = judge(plant)
    warnings = [
        Rule(f"{kind}_warning", f"{subject}: a warning", str(place)).gives("caution", note)
        for kind, subject, notes in _warnings(plant)
        for place, note in enumerate(dict.fromkeys(notes), start=1)
    ]
    return replace(found, checks=(*found.checks, *warnings), placeholders=plant.placeholders)
