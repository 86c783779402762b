"""Running each event."""

from collections.abc import Mapping
from dataclasses import replace

from headrace.errors import missing
from headrace.memory import remembered
from headrace.plant.resolve import resolve
from headrace.plant.runs import Transient
from headrace.plant.waterway import Waterway
from headrace.project.model import Project
from headrace.readable import of_project
from headrace.results import Columns
from headrace.solvers.elastic.along import falls_under_vapour, pipe_envelopes, refuse_boiling_at_rest
from headrace.solvers.elastic.layout import lay_out
from headrace.solvers.elastic.model import MOST_SAMPLES, HammerModel
from headrace.solvers.elastic.reader import read_event
from headrace.solvers.elastic.result import EventResult, HammerResult
from headrace.solvers.elastic.timing import timed


def simulate_hammer(project: Project) -> HammerResult:
    """Simulate pressure waves, tank levels and machines' speeds in every event, after Yamaguchi.

    Parameters
    ----------
    project : Project
        Needs events, listed or generated, and a wave speed or a wall for each pipe.

    Returns
    -------
    HammerResult
        Extreme heads and levels [m] by event, node and tank, with their time series.

    Examples
    --------
    >>> from headrace import example
    >>> round(simulate_hammer(example("enomoto")).events["closure in 6 s"].tanks["tank"].highest_level_m)
    142
    """
    plant = resolve(project)
    own_first = sorted(plant.load_cases, key=lambda case: case.origin != "own")
    listed_and_generated = [case.setup for case in own_first if isinstance(case.setup, Transient)]
    if not listed_and_generated:
        advice = "add [[events]] with a name, duration_s and openings, such as { station = [[0, 1], [6, 0]] }"
        raise missing("events", advice)
    events = {
        event.name: _with_aliases(simulate_event(plant.waterway, event), plant.node_aliases)
        for event in listed_and_generated
    }
    notes = tuple(dict.fromkeys(note for event in events.values() for note in event.notes))
    return of_project(HammerResult(events, notes), project)


def _with_aliases(found: EventResult, aliases: Mapping[str, str]) -> EventResult:
    others = {alias: found.nodes[node] for alias, node in aliases.items() if node in found.nodes}
    return replace(found, nodes={**found.nodes, **others}) if others else found


def simulate_event(
    waterway: Waterway, event: Transient, most_samples: int = MOST_SAMPLES, keep_peaks: bool = True
) -> EventResult:
    """One event. It is run again with cavities only if the pressure falls to vapour."""
    event = timed(waterway, event)
    layout = lay_out(waterway, event)
    if event.cavities or event.generated:
        refuse_boiling_at_rest(layout)
    model = HammerModel(layout)
    sampled = model.run(most_samples, keep_peaks)
    envelopes = pipe_envelopes(model)
    if event.cavities and falls_under_vapour(envelopes):
        model = HammerModel(lay_out(waterway, event), cavities=True)
        sampled = model.run(most_samples, keep_peaks)
        envelopes = pipe_envelopes(model)
    return read_event(model, sampled, envelopes)


def plain_series(waterway: Waterway, event: Transient, samples: int) -> Columns:
    """An event's columns, with each head as it stands at the time of its sample."""
    return simulate_event(waterway, event, max(samples, MOST_SAMPLES), keep_peaks=False).samples


# Shared by all who ask. An edit that moves no water finds its answer here.
remembered_event = remembered(simulate_event)
