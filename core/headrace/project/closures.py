"""A project's closing time, and the same project with another."""

import math

from headrace.project.fields import Pairs
from headrace.project.model import Project
from headrace.project.transients import Event

_SAME_TIME = 0.01  # as a share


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
    """The station's [s]; or else that of the quickest closure in an event. Zero if nothing closes over a time."""
    if project.station and project.station.rejection_time_s:
        return project.station.rejection_time_s
    return min(filter(None, map(_closing_time_in, project.events)), default=0.0)


def typed_alike(project: Project) -> list[str]:
    """The events whose own closing law takes that same time."""
    time = closing_time(project)
    alike = (
        event for event in project.events if math.isclose(_closing_time_in(event), time, rel_tol=_SAME_TIME)
    )
    return [event.name for event in alike if time]


def with_closing_time(project: Project, time: float) -> Project:
    """The station closes in this time, and so does each event that was typed alike. Other events stay as they are."""
    alike = typed_alike(project)
    events = [
        _slower_event(event, time / closing_time(project)) if event.name in alike else event
        for event in project.events
    ]
    return project.changed(
        station=project.station and project.station.changed(rejection_time_s=time), events=events
    )
