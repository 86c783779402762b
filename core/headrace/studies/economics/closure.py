"""The steel that a slower closure saves."""

import contextlib

import numpy as np

from headrace.errors import InputError
from headrace.plant.resolve import resolve
from headrace.progress import report
from headrace.project.fields import Pairs
from headrace.project.model import Project
from headrace.project.transients import Event
from headrace.results import Columns
from headrace.studies.economics.costs import PlantCosts
from headrace.studies.economics.demands import demands_of, with_demands
from headrace.studies.economics.result import Quantities

_FACTORS = (0.5, 0.7, 1.0, 1.4, 2.0, 3.0)  # on the closing times


def _closes(law: Pairs) -> bool:
    return abs(law[-1][1]) < abs(law[0][1])


def _slower_event(event: Event, factor: float) -> Event:
    def slower(laws: dict[str, Pairs]) -> dict[str, Pairs]:
        return {
            node: tuple((factor * time, value) for time, value in law) if _closes(law) else law
            for node, law in laws.items()
        }

    duration = event.duration_s + max(factor - 1, 0) * _closing_time_in(event)
    return event.changed(
        openings=slower(event.openings), flows_m3s=slower(event.flows_m3s), duration_s=duration
    )


def _closing_time_in(event: Event) -> float:
    laws = [*event.openings.values(), *event.flows_m3s.values()]
    return max((law[-1][0] - law[0][0] for law in laws if _closes(law)), default=0.0)


def closing_time(project: Project) -> float:
    """The quickest of the events' closures and the station's [s]; zero if nothing closes over a time."""
    times = [_closing_time_in(event) for event in project.events]
    if project.station:
        times.append(project.station.rejection_time_s)
    return min((time for time in times if time), default=0.0)


def with_slower_closures(project: Project, factor: float) -> Project:
    """The station's rejection time and every closing law of an event, made longer by a factor."""
    station = project.station
    if station:
        station = station.changed(rejection_time_s=factor * station.rejection_time_s)
    return project.changed(station=station, events=[_slower_event(event, factor) for event in project.events])


def steel_against_closing_time(project: Project, place: int) -> Columns:
    """One pipe's steel at the designed sizes, each point from its own envelope. One that fails is left out."""
    plant = resolve(project)
    rows = []
    bare = PlantCosts.of(plant)
    for done, factor in enumerate(_FACTORS):
        report("Running other closing times", done, len(_FACTORS))
        with contextlib.suppress(InputError):
            demands = demands_of(with_slower_closures(project, factor), bare)
            if not demands.refused:
                found = Quantities.of(with_demands(plant, bare, demands), bare.designed_areas, place)
                rows.append([factor * closing_time(project), found.steel_kg, found.design_level_m])
    columns = np.array(rows, dtype=float).reshape(-1, 3).T
    return dict(zip(("closing_time_s", "steel_kg", "design_level_m"), columns, strict=True))
