"""Whether the runs could be made and cover the plant."""

from collections.abc import Iterator

from headrace.messages import Message, Quantity
from headrace.plant.agreement import disagreements
from headrace.plant.columns import tunnel_inertia
from headrace.plant.model import Plant
from headrace.plant.runs import Case
from headrace.plant.waterway import Waterway
from headrace.solvers.elastic.along import BoilsAtRestError
from headrace.verdict.checks.check import Check, Rule, not_run
from headrace.verdict.envelope.model import Envelope

# The kinds of check that explain why others could not be made.
CAUSES = ("can_be_simulated", "stroke_time", "free_flow", "load_changes", "full_load_rejection")
_FULL_LOAD = 0.95  # of the rated flow; a machine's curves may give a little less
_NEAR_THE_LARGEST = 0.8  # of the largest flow named, which may be that at full gate, where none is rated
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
    for pipe in plant.free_flow_pipes:
        rule = Rule("free_flow", f"Free flow in “{pipe}”", pipe)
        why = f"“{pipe}” has a free surface, but the solvers can only run it as a full pipe."
        mend = "Start the waterway at the forebay, or make it a pressure conduit."
        yield not_run(rule, why, mend, "economics.regime", asked=True)
    yield from _missing_times(plant)
    yield from _long_links(plant.waterway)
    yield from _missing_runs(plant, envelope)


def missing_times(plant: Plant) -> dict[str, str]:
    """The station's times that a run with waves needs and that are left at zero: their words, by key."""
    station = plant.station
    if station is None:
        return {}
    laws = [law for event in plant.events if event.follows_station for _, law in event.openings]
    missing = {}
    if not station.rejection_time_s and (
        station.design_events or any(law[-1][1] < law[0][1] for law in laws)
    ):
        missing["station.rejection_time_s"] = "closing time"
    if not station.acceptance_time_s and (
        station.design_events or any(law[-1][1] > law[0][1] for law in laws)
    ):
        missing["station.acceptance_time_s"] = "opening time"
    return missing


def _missing_times(plant: Plant) -> Iterator[Check]:
    for key, words in missing_times(plant).items():
        why = f"The {words} of the units is missing, so the load cases that need it cannot be judged."
        yield not_run(
            Rule("stroke_time", words.capitalize(), key), why, f"Enter the {words}.", key, asked=True
        )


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
        if not envelope.refusals and not missing_times(plant):
            mend = "Add load factors, a load case or an event, or turn on the design events."
            yield not_run(
                Rule("load_changes", "Load changes"),
                "Only steady flow was simulated.",
                mend,
                _SWITCH,
                asked=True,
            )
        return
    has_design_events = plant.station and plant.station.design_events
    if waterway.tanks and not has_design_events and not any(case.worst_timed for case in plant.rigid_cases):
        why = "A second load change at the worst moment goes further."
        rule = Rule("combined_cases", "Combined load cases")
        yield not_run(rule, why, "Turn them on.", "station.combined_cases", asked=False)
    shed = max(run.shed for run in envelope.runs)
    is_rated = plant.station or any(unit.kind != "draw" for unit in waterway.units)
    full_load = (_FULL_LOAD if is_rated else _NEAR_THE_LARGEST) * waterway.rated_flow
    if shed < full_load and not envelope.refusals and not missing_times(plant):
        why = Message(
            "No load case shuts off the rated flow of ",
            Quantity(waterway.rated_flow, "m³/s", ".4g"),
            "; the most that one shuts off is ",
            Quantity(shed, "m³/s", ".4g"),
            ".",
        )
        mend = "Add a rejection of the rated flow, or turn on the design events."
        yield not_run(Rule("full_load_rejection", "Full load rejection"), why, mend, _SWITCH, asked=True)
