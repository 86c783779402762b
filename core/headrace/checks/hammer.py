"""Checks of pressure, speed and vapour."""

from collections.abc import Iterator, Mapping

from headrace.checks.check import Check, Verdict, at_most
from headrace.hammer.closing import overspeed
from headrace.hammer.result import EventResult
from headrace.plant.model import Plant


def hammer_checks(plant: Plant, events: Mapping[str, EventResult]) -> Iterator[Check]:
    """The checks of water hammer, over all events."""
    limits = plant.limits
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
        verdict: Verdict = "fail" if any(event.vapour.reached for event in events.values()) else "pass"
        yield Check(
            label, verdict, pressures[worst], unit="m", case=worst, note="Least pressure head in the pipes."
        )
    else:
        yield Check(label, "not run", note="Some nodes have no elevation.")
    for name, event in events.items():
        for tank in event.tanks.values():
            if tank.outcome != "ok":
                yield Check("Tank holds in water hammer", "fail", case=name, note=f"It is {tank.outcome}.")
