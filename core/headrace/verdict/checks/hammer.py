"""Checks of the pressure rise and the machines' speed."""

from collections.abc import Iterator
from itertools import compress
from typing import NamedTuple

import numpy as np

from headrace.plant.criteria import Limit
from headrace.plant.model import Plant
from headrace.plant.rated_unit import units_with_speed
from headrace.solvers.elastic.result import has_headrace
from headrace.solvers.runs import Run
from headrace.verdict.checks.bounds import Bound, bounds, unless_no_waves, unless_untested
from headrace.verdict.checks.check import Check, Rule, at_most, not_run, unlimited
from headrace.verdict.checks.regulation import INERTIA_KEY, on_an_estimate
from headrace.verdict.envelope.model import Envelope

PRESSURE_RISE = Rule("pressure_rise", "Pressure rise")
OVERSPEED = Rule("overspeed", "Overspeed")


class _Trip(NamedTuple):
    """One unit's leaving the grid in one run."""

    overspeed: float
    unit: str
    run: Run


def hammer_checks(plant: Plant, envelope: Envelope) -> Iterator[Check]:
    yield from _pressure_rise_checks(plant, envelope)
    yield from _overspeed_checks(plant, envelope)


def measured_rises(plant: Plant, envelope: Envelope) -> list[Check]:
    """Both rises against each of their limits, whether or not the load cases are enough to sign them."""
    criteria = plant.criteria
    pressures = bounds(PRESSURE_RISE, criteria.pressure_rise or [Limit(np.inf, "")], envelope)
    speeds = bounds(OVERSPEED, criteria.overspeed or [Limit(np.inf, "")], envelope)
    checks = [_pressure_rise(bound, envelope) for bound in pressures]
    checks += [_overspeed(plant, bound, envelope) for bound in speeds]
    return [
        check if check.limit != np.inf else unlimited(check, "")
        for check in checks
        if check.value is not None
    ]


def _pressure_rise(bound: Bound, envelope: Envelope) -> Check:
    found = envelope.pressure_rise(bound.runs)
    assert found is not None
    if not has_headrace(found.value):
        asked = bool(np.isfinite(bound.limit.value))
        return not_run(bound.rule, "No pipe leads to the units.", "Add the penstock.", "pipes", asked=asked)
    check = at_most(bound.rule, found.value, bound.limit.value, "%").governed_by(
        found, envelope.place_of(found)
    )
    if found.case.solver == "steady":
        return check.mended_by("The steady head is past this limit.", bound.limit.key)
    return check.mended_by("Close more slowly, or widen the penstock or the tank.", found.run.stroke_key)


def _pressure_rise_checks(plant: Plant, envelope: Envelope) -> Iterator[Check]:
    given = bounds(PRESSURE_RISE, plant.criteria.pressure_rise, envelope)
    for bound in given:
        yield unless_no_waves(_pressure_rise(bound, envelope), bound, envelope)
    if given:
        return
    if envelope.with_waves.any():
        bound = Bound.of(PRESSURE_RISE, Limit(np.inf, "limits.pressure_rise"), envelope)
        yield unlimited(_pressure_rise(bound, envelope), bound.limit.key)
    else:
        mend = "Add one, or turn on the design events."
        yield not_run(
            Rule("water_hammer", "Water hammer"),
            "There is no event.",
            mend,
            "station.design_events",
            asked=False,
        )


def _overspeed(plant: Plant, bound: Bound, envelope: Envelope) -> Check:
    """It passes only if every unit that has a speed leaves the grid in some run, and its inertia is typed."""
    keys = {unit.name: unit.key if unit.machine else INERTIA_KEY for unit in plant.waterway.units}
    machines = units_with_speed(plant.waterway, plant.station)
    asked = bound.limit.value < np.inf
    trips = [
        _Trip(overspeed, unit, run)
        for run in compress(envelope.runs, bound.runs)
        for unit, overspeed in run.overspeeds.items()
    ]
    tripped = {trip.unit for trip in trips}
    untried = [name for name in machines if name not in tripped]
    if trips:
        worst = max(trips, key=lambda trip: trip.overspeed)
        check = at_most(
            bound.rule, worst.overspeed, bound.limit.value, "%", note=f"Of “{worst.unit}”."
        ).in_case(worst.run.case)
        if check.verdict == "pass" and asked and not tripped.issubset(machines):
            return on_an_estimate(check)
        if check.verdict == "fail" or not untried:
            return check.mended_by("Add inertia, or close more quickly.", keys[worst.unit])
    if not machines:
        mend = "Type the units' inertia, or clear this limit."
        return not_run(bound.rule, "No unit has curves or an inertia.", mend, INERTIA_KEY, asked)
    mend = "Trip it in an event, or turn on the design events."
    return not_run(bound.rule, f"No event trips “{untried[0]}”.", mend, "events", asked)


def _overspeed_checks(plant: Plant, envelope: Envelope) -> Iterator[Check]:
    given = bounds(OVERSPEED, plant.criteria.overspeed, envelope)
    trips = np.array([bool(run.overspeeds) for run in envelope.runs])
    for bound in given:
        check = _overspeed(plant, bound, envelope)
        yield unless_untested(check, bound, envelope, trips, "trip") if check.verdict == "pass" else check
    if given:
        return
    if units_with_speed(plant.waterway, plant.station) or trips.any():
        bound = Bound.of(OVERSPEED, Limit(np.inf, "limits.overspeed"), envelope)
        check = _overspeed(plant, bound, envelope)
        yield unlimited(check, bound.limit.key) if check.verdict == "pass" else check
