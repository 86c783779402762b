"""Checks of the pressure rise and the machines' speed."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from headrace.messages import Message, Quantity
from headrace.plant.criteria import Limit
from headrace.plant.model import Plant
from headrace.plant.rated_unit import SPEED_RISE_ALLOWANCE, reaction_units_without_curves, units_with_speed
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
    linear = envelope.with_linear_flows
    as_linear = [_pressure_rise(Bound.of(PRESSURE_RISE, bound.limit, linear), linear) for bound in pressures]
    checks = list(unless_linear_flows_fail(checks, as_linear))
    checks += [_overspeed(plant, bound, envelope) for bound in speeds]
    return [
        check if check.limit != np.inf else unlimited(check, "")
        for check in checks
        if check.value is not None
    ]


def _pressure_rise(bound: Bound, envelope: Envelope) -> Check:
    found = envelope.pressure_rise(bound.runs)
    assert found is not None
    if not envelope.waterway.has_headrace:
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


def _with_the_models_error(plant: Plant, check: Check, trips: list[_Trip]) -> Check:
    """A reaction turbine on rated data passes only with an allowance on its speed rise."""
    understated = reaction_units_without_curves(plant.waterway, plant.station)
    most = max(trip.overspeed * (SPEED_RISE_ALLOWANCE if trip.unit in understated else 1) for trip in trips)
    assert check.limit is not None
    check = replace(check, spare=check.limit - most)
    if check.verdict == "fail" or most <= (check.limit or 0.0):
        return check
    why = f"The limit lies within the error of the turbine's model on rated data: the speed may rise by {100 * most:.1f} %."
    return check.not_judged(
        why, "Give the maker's curves, add inertia or close more quickly.", INERTIA_KEY, asked=True
    )


def unless_linear_flows_fail(checks: Iterable[Check], with_linear_flows: Iterable[Check]) -> Iterator[Check]:
    """A limit on pressure passes only if the same strokes keep it as linear flows too."""
    twins = {check.id: check for check in with_linear_flows}
    for check in checks:
        twin = twins.get(check.id, check)
        if check.verdict == "pass" and twin.verdict == "fail":
            assert twin.value is not None
            value = (
                f"{100 * twin.value:.1f} %" if twin.unit == "%" else Quantity(twin.value, twin.unit, ".1f")
            )
            why = Message(
                "The limit lies within the error of the turbine's model on rated data: ",
                "the same stroke as a linear flow gives ",
                value,
                ".",
            )
            check = check.not_judged(
                why, "Give the maker's curves, or close more slowly.", twin.key, asked=True
            )
        yield replace(check, spare=twin.spare)


def _overspeed(plant: Plant, bound: Bound, envelope: Envelope) -> Check:
    """It passes only if every unit that has a speed leaves the grid in some run, and its inertia is typed."""
    keys = {unit.name: unit.key if unit.machine else INERTIA_KEY for unit in plant.waterway.units}
    machines = units_with_speed(plant.waterway, plant.station)
    asked = bound.limit.value < np.inf
    trips = [
        _Trip(overspeed, unit, run)
        for run in compress(envelope.runs, bound.runs)
        if not (run.case.relief_is_stuck and bound.limit.load_class == "normal")
        for unit, overspeed in run.overspeeds.items()
    ]
    tripped = {trip.unit for trip in trips}
    untried = [name for name in machines if name not in tripped]
    if trips:
        worst = max(trips, key=lambda trip: trip.overspeed)
        check = at_most(
            bound.rule, worst.overspeed, bound.limit.value, "%", note=f"Of “{worst.unit}”."
        ).in_case(worst.run.case)
        check = _with_the_models_error(plant, check, trips) if asked else check
        if check.verdict == "not run":
            return check
        if check.verdict == "pass" and asked and not tripped.issubset(machines):
            return on_an_estimate(check)
        if check.verdict == "fail" or not untried:
            return check.mended_by("Add inertia, or close more quickly.", keys[worst.unit])
    if not machines:
        mend = "Type the units' inertia, or clear this limit."
        return not_run(bound.rule, "No unit has curves or an inertia.", mend, INERTIA_KEY, asked)
    mend = "Trip it in an event, or turn on the design events."
    return not_run(bound.rule, f"No event trips “{untried[0]}”.", mend, "events", asked)


def _with_a_stuck_relief_valve(limit: float, envelope: Envelope) -> Iterator[Check]:
    """That is two faults at once. It is held to an emergency limit if there is one, and else only warned of."""
    runs = [run for run in envelope.runs if run.case.relief_is_stuck and run.overspeeds]
    if run := max(runs, key=lambda run: max(run.overspeeds.values()), default=None):
        rule = Rule("overspeed_with_stuck_relief", "Overspeed with the relief valve stuck", is_advice=True)
        check = at_most(rule, max(run.overspeeds.values()), limit, "%").in_case(run.case)
        yield check.mended_by("Set an emergency limit on the overspeed.", "limits.emergency.overspeed")


def _overspeed_checks(plant: Plant, envelope: Envelope) -> Iterator[Check]:
    given = bounds(OVERSPEED, plant.criteria.overspeed, envelope)
    trips = np.array([bool(run.overspeeds) for run in envelope.runs])
    for bound in given:
        check = _overspeed(plant, bound, envelope)
        yield unless_untested(check, bound, envelope, trips, "trip") if check.verdict == "pass" else check
    if len(given) == 1 and given[0].limit.load_class == "normal":
        yield from _with_a_stuck_relief_valve(given[0].limit.value, envelope)
    if given:
        return
    if units_with_speed(plant.waterway, plant.station) or trips.any():
        bound = Bound.of(OVERSPEED, Limit(np.inf, "limits.overspeed"), envelope)
        check = _overspeed(plant, bound, envelope)
        yield unlimited(check, bound.limit.key) if check.verdict == "pass" else check
