"""Checks of pressure, speed and vapour."""

from collections.abc import Iterator, Mapping

from headrace.checks.check import Check, at_least, at_most
from headrace.hammer.closing import overspeed
from headrace.hammer.kernels.layout import BOILING_M
from headrace.hammer.model import VAPOUR_HEAD_M
from headrace.hammer.result import EventResult
from headrace.project.model import Project
from headrace.project.studies import Limits


def hammer_checks(project: Project, events: Mapping[str, EventResult]) -> Iterator[Check]:
    """The checks of water hammer, over all events."""
    limits = project.limits or Limits.model_validate({})
    if not events:
        if limits.pressure_rise or limits.overspeed:
            yield Check("Water hammer", "not run", note="The project has no events.")
        return
    rises = {name: event.pressure_rise for name, event in events.items()}
    speeds = {name: speed for name, event in events.items() if (speed := overspeed(event)) is not None}
    for label, values, limit in (
        ("Pressure rise", rises, limits.pressure_rise),
        ("Overspeed", speeds, limits.overspeed),
    ):
        if (worst := max(values, key=values.__getitem__, default=None)) is not None:
            unlimited = Check(label, "not run", values[worst], unit="%", case=worst, note="No limit is set.")
            yield at_most(label, values[worst], limit, "%", worst) if limit else unlimited
    pressures = {
        name: p for name, event in events.items() if (p := event.vapour.least_pressure_head_m) is not None
    }
    worst, label = min(pressures, key=pressures.__getitem__, default=None), "Clear of vapour pressure"
    if worst is not None and (events[worst].vapour.reached or events[worst].vapour.checked):
        yield at_least(
            label,
            pressures[worst],
            VAPOUR_HEAD_M + BOILING_M,
            "m",
            worst,
            "Least pressure head in the pipes.",
        )
    else:
        yield Check(label, "not run", note="Some nodes have no elevation.")
    for name, event in events.items():
        for tank in (event.tank, event.tailrace_tank):
            if tank and tank.outcome != "ok":
                yield Check("Tank holds in water hammer", "fail", case=name, note=f"It is {tank.outcome}.")
