"""Whether the runs could be made and cover the plant."""

from collections.abc import Iterator

from headrace.plant.agreement import disagreements
from headrace.plant.columns import tunnel_inertia
from headrace.plant.model import Plant
from headrace.plant.runs import Case
from headrace.plant.waterway import Waterway
from headrace.solvers.elastic.along import BoilsAtRestError
from headrace.verdict.checks.check import Check, Rule, not_run
from headrace.verdict.envelope.model import Envelope

_FULL_LOAD = 0.8  # of the rated flow
_SHORT_LINK = 0.25  # of the tunnel's inertia
_SWITCH = "station.design_events"


def coverage_checks(plant: Plant, envelope: Envelope) -> Iterator[Check]:
    for subject, error, given in envelope.refusals:
        fault = error.faults[0]
        if isinstance(error, BoilsAtRestError):
            check = Rule("boils_at_rest", "Steady flow stays liquid", fault.key).gives("fail", str(fault))
            yield check.mended_by("Lower the pipe.", fault.key)
        else:
            rule = Rule("can_be_simulated", f"{subject} can be simulated", fault.key)
            yield rule.gives("fail" if given else "not run", str(fault)).mended_by(
                "Mend that input.", fault.key
            )
    for found in disagreements(plant):
        rule = Rule("agreement", f"One {found.subject}", found.keys[0])
        check = rule.gives("fail" if found.understated else "caution", found.message)
        yield check.mended_by("Make them agree.", found.keys[0])
    if not plant.waterway.tanks and any(isinstance(setup, Case) for setup in plant.own_cases):
        rule = Rule("rigid_cases_without_tank", "Load cases")
        why = "With no tank, a load case has no swing to simulate."
        yield not_run(rule, why, "Give them as events, or remove them.", "load_cases", asked=True)
    if switched_off := [case.label for case in plant.listed if case.switched_off]:
        note = f"The verdict leaves out {'; '.join(switched_off)}."
        check = Rule("switched_off", "Load cases are switched off").gives("caution", note)
        yield check.mended_by("Switch them on, unless the plant can never meet them.", "station.switched_off")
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
                yield not_run(
                    Rule("long_link", f"Link to “{chamber.name}”", f"{tank.node}:{chamber.name}"),
                    why,
                    mend,
                    key,
                    asked=True,
                )


def _missing_runs(plant: Plant, envelope: Envelope) -> Iterator[Check]:
    waterway = plant.waterway
    if not any(run.moves for run in envelope.runs):
        if not envelope.refusals:
            mend = "Add load factors, a load case or an event, or turn on the design events."
            yield not_run(
                Rule("load_changes", "Load changes"),
                "Only steady flow was simulated.",
                mend,
                _SWITCH,
                asked=True,
            )
        return
    if plant.station and plant.station.design_events:
        return
    if waterway.tanks and not any(case.worst_timed for case in plant.rigid_cases):
        why = "A second load change at the worst moment goes further."
        yield not_run(
            Rule("combined_cases", "Combined load cases"),
            why,
            "Turn them on.",
            "station.combined_cases",
            asked=False,
        )
    if max(run.shed for run in envelope.runs) < _FULL_LOAD * waterway.rated_flow:
        check = Rule("full_load_rejection", "Full load rejection").gives(
            "caution", "No run shuts off the rated flow."
        )
        yield check.mended_by("Add one, or turn on the design events.", _SWITCH)
