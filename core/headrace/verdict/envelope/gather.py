"""Making every run of a plant."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from headrace.errors import InputError
from headrace.plant.model import Plant
from headrace.plant.runs import Case
from headrace.solvers.elastic.design_events import design_events
from headrace.solvers.elastic.runs import full_run, plotted_run
from headrace.solvers.rigid.runs import case_runs
from headrace.solvers.rigid.steady import steady_runs
from headrace.solvers.runs import Run
from headrace.threads import analysed
from headrace.verdict.envelope.model import Envelope, Refusal


def run_on_cases(plant: Plant) -> tuple[Case, ...]:
    """The load cases that may end before their extremes, made to wait for them."""
    several_tanks = len(plant.waterway.tanks) > 1
    return tuple(
        replace(case, duration=None, patient=True)
        for case in plant.cases()
        if case.duration or (several_tanks and case.control != "flow")
    )


def _only_pumps(plant: Plant) -> bool:
    if all(unit.machine and unit.machine.suter is not None for unit in plant.waterway.units):
        return True
    if plant.station is not None:
        return False
    # With no station, the plant's own runs alone say what it does.
    flows = [flow for case in plant.listed_cases for flow in case.flows]
    flows += [flow for event in plant.events for _, law in event.flows for _, flow in law]
    return any(flow < 0 for flow in flows) and not any(flow > 0 for flow in flows)


def steady_flow(plant: Plant) -> float:
    """The most that the plant generates with [m³/s]."""
    return 0.0 if _only_pumps(plant) else plant.peak_flow


def plant_envelope(plant: Plant, with_events: bool = True) -> Envelope:
    """The envelope over the steady states, the load cases and the events. A run that is refused hides no other."""
    waterway = plant.waterway
    runs: list[Run] = [*steady_runs(waterway, steady_flow(plant))]
    refusals: list[Refusal] = []

    @contextmanager
    def trying(subject: str, given: bool) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            refusals.append(Refusal(subject, error, given))

    if waterway.tanks and plant.has_cases:
        with trying("The load cases", given=True):
            runs += case_runs(waterway, plant.cases())
            with trying("The load cases, run on", given=False):
                if longer := run_on_cases(plant):
                    runs += case_runs(waterway, longer)
    if with_events:
        for event in plant.events:
            with trying(f"The event “{event.name}”", given=True):
                runs.append(plotted_run(waterway, event))
                with trying(f"The event “{event.name}”, run on", given=False):
                    runs.append(full_run(waterway, event))
        with trying("The design events", given=False):
            generated = design_events(plant)
            for found in analysed(generated, partial(full_run, waterway), "Running the design events"):
                if isinstance(found, InputError):
                    refusals.append(Refusal("The design events", found, given=False))
                else:
                    runs.append(found)
    distinct = {(each.subject, each.error.faults[0].key): each for each in refusals}
    return Envelope(waterway, runs, list(distinct.values()))
