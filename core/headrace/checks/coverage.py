"""Whether the runs could be made and cover the plant, and what the analyses warn of."""

import contextlib
from collections.abc import Iterator

from headrace.checks.check import Check, not_run
from headrace.conditions.design import conditions_of
from headrace.economics.optimum import size_conduit
from headrace.envelope.model import Envelope
from headrace.errors import InputError
from headrace.hammer.along import BoilsAtRestError
from headrace.hammer.settling import as_load_case
from headrace.hammer.simulate import remembered_event
from headrace.plant.agreement import disagreements
from headrace.plant.model import Plant
from headrace.project.model import Project
from headrace.surge.simulate import remembered_surge

_FULL_LOAD = 0.95  # of the rated flow, lost at once
_SWITCH = "station.design_events"


def coverage_checks(project: Project, plant: Plant, envelope: Envelope) -> Iterator[Check]:
    for subject, error, given in envelope.refusals:
        fault = error.faults[0]
        if isinstance(error, BoilsAtRestError):
            check = Check("Steady flow stays liquid", "fail", note=str(fault))
            yield check.mended_by("Lower the pipe.", fault.key)
        else:
            check = Check(f"{subject} can be simulated", "fail" if given else "not run", note=str(fault))
            yield check.mended_by("Mend that input.", fault.key)
    for found in disagreements(project, plant):
        check = Check(f"One {found.subject}", "fail" if found.understated else "caution", note=found.message)
        yield check.mended_by("Make them agree.", found.keys[0])
    yield from _missing_runs(plant, envelope)


def _missing_runs(plant: Plant, envelope: Envelope) -> Iterator[Check]:
    waterway = plant.waterway
    if not envelope.of_kind("load case", "event").any():
        if not envelope.refusals:
            mend = "Add load factors, a load case or an event, or turn on the design events."
            yield not_run("Load changes", "Only steady flow was simulated.", mend, _SWITCH, asked=True)
        return
    if plant.station and plant.station.design_events:
        return
    cases = [*plant.generated_cases, *plant.listed_cases] if waterway.tanks else []
    if waterway.tanks and not any(case.worst_timed for case in cases):
        why = "A second load change at the worst moment goes further."
        yield not_run("Combined load cases", why, "Turn them on.", "station.combined_cases", asked=False)
    cases += [as_load_case(waterway, event) for event in plant.events]
    shed = max(max(case.flows) - min(case.flows[case.flows.index(max(case.flows)) :]) for case in cases)
    pumps = any(min(case.flows) < 0 for case in cases)
    if shed < _FULL_LOAD * waterway.rated_flow and not pumps:
        check = Check("Full load rejection", "caution", note="No run shuts off the rated flow.")
        yield check.mended_by("Add one, or turn on the design events.", _SWITCH)


def _warnings(project: Project, plant: Plant, with_events: bool) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each analysis, and its notes. One that is refused has a row of its own, or is not asked for."""
    with contextlib.suppress(InputError):
        yield "Design conditions", conditions_of(plant).notes
    with contextlib.suppress(InputError):
        yield "Surge", remembered_surge(plant.waterway, plant.cases()).notes
    for event in plant.events if with_events else ():
        with contextlib.suppress(InputError):
            yield "Water hammer", remembered_event(plant.waterway, event).notes
    if plant.economics:
        with contextlib.suppress(InputError):
            yield "Economics", size_conduit(project).notes


def warning_checks(project: Project, plant: Plant, with_events: bool) -> Iterator[Check]:
    found = {note: subject for subject, notes in _warnings(project, plant, with_events) for note in notes}
    return (Check(f"{subject}: a warning", "caution", note=note) for note, subject in found.items())
