"""Whether the runs could be made and cover the plant, and what the analyses warn of."""

import contextlib
from collections.abc import Iterator

from headrace.errors import InputError
from headrace.plant.agreement import disagreements
from headrace.plant.columns import tunnel_inertia
from headrace.plant.model import Plant
from headrace.plant.waterway import Waterway
from headrace.project.model import Project
from headrace.solvers.elastic.along import BoilsAtRestError
from headrace.solvers.elastic.simulate import remembered_event
from headrace.solvers.rigid.simulate import remembered_surge
from headrace.studies.conditions.design import conditions_of
from headrace.studies.economics.study import cautions_in
from headrace.verdict.checks.check import Check, not_run
from headrace.verdict.envelope.model import Envelope

_FULL_LOAD = 0.8  # of the rated flow
_SHORT_LINK = 0.25  # of the tunnel's inertia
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
    if plant.listed_cases and not plant.waterway.tanks:
        why = "With no tank, a load case has no swing to simulate."
        yield not_run("Load cases", why, "Give them as events, or remove them.", "load_cases", asked=True)
    yield from _long_links(plant.waterway)
    yield from _missing_runs(plant, envelope)


def _long_links(waterway: Waterway) -> Iterator[Check]:
    """The model gives a chamber's link no inertia, which holds only for a short one."""
    for tank in waterway.tanks:
        for index, chamber in enumerate(tank.design.chambers):
            link = chamber.link
            inertia = link.length_m / (waterway.gravity * link.section_m2) if link else 0.0
            if inertia > _SHORT_LINK * tunnel_inertia(waterway, tank.node):
                why = "It has over a quarter of the tunnel's inertia, and the model gives it none."
                mend = "Draw it as a pipe, and the chamber as a tank of its own."
                key = f"{tank.key}.chambers.{index}.link"
                yield not_run(f"Link to “{chamber.name}”", why, mend, key, asked=True)


def _missing_runs(plant: Plant, envelope: Envelope) -> Iterator[Check]:
    waterway = plant.waterway
    if not any(run.moves for run in envelope.runs):
        if not envelope.refusals:
            mend = "Add load factors, a load case or an event, or turn on the design events."
            yield not_run("Load changes", "Only steady flow was simulated.", mend, _SWITCH, asked=True)
        return
    if plant.station and plant.station.design_events:
        return
    cases = [*plant.generated_cases, *plant.listed_cases]
    if waterway.tanks and not any(case.worst_timed for case in cases):
        why = "A second load change at the worst moment goes further."
        yield not_run("Combined load cases", why, "Turn them on.", "station.combined_cases", asked=False)
    if max(run.shed for run in envelope.runs) < _FULL_LOAD * waterway.rated_flow:
        check = Check("Full load rejection", "caution", note="No run shuts off the rated flow.")
        yield check.mended_by("Add one, or turn on the design events.", _SWITCH)


def _warnings(plant: Plant, envelope: Envelope) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each analysis, and its notes. One that is refused has a row of its own, or is not asked for."""
    with contextlib.suppress(InputError):
        yield "Design conditions", conditions_of(plant).notes
    with contextlib.suppress(InputError):
        yield "Surge", remembered_surge(plant.waterway, plant.cases()).notes
    if envelope.of_kind("event").any():
        for event in plant.events:
            with contextlib.suppress(InputError):
                yield "Water hammer", remembered_event(plant.waterway, event).notes
    if plant.economics:
        with contextlib.suppress(InputError):
            yield "Economics", cautions_in(plant, envelope)


def warning_checks(plant: Plant, envelope: Envelope) -> Iterator[Check]:
    found = {note: subject for subject, notes in _warnings(plant, envelope) for note in notes}
    return (Check(f"{subject}: a warning", "caution", note=note) for note, subject in found.items())
