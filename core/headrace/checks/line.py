"""Checks of the pressure along the pipes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from headrace.checks.bounds import Bound, bounds, unless_no_waves, unless_still
from headrace.checks.check import Check, at_least, at_most, metres_up, not_run
from headrace.envelope.model import Envelope, Extreme, Mask
from headrace.messages import Message, Quantity
from headrace.plant.model import Plant
from headrace.plant.parts import Pipe, node_name
from headrace.plant.waterway import Waterway
from headrace.results import Floats

_GORDON = {"head-on": 0.54, "side": 0.72}  # s/m^0.5
_ROUNDING_M = 1e-6  # a crown that is laid just at the water level passes
_ELEVATIONS = "Give the nodes' elevations, or the pipes' profiles."


def line_checks(plant: Plant, envelope: Envelope) -> Iterator[Check]:
    yield from _crown_checks(plant, envelope)
    yield from _vapour_checks(envelope)
    yield from _intake_checks(plant, envelope)
    yield from _draft_tube_checks(plant, envelope)
    yield from _rating_checks(plant, envelope)
    yield from _design_level_checks(plant, envelope)


def _elevation_key(envelope: Envelope, found: Extreme) -> str:
    pipe, node = envelope.pipe_of(found), envelope.node_of(found)
    if pipe.design.profile:
        return f"{pipe.key}.profile"
    nearer_end = pipe.end if envelope.points.distance[found.point] > pipe.length / 2 else pipe.start
    return f"elevations_m.{node_name(node or nearer_end)}"


def _unsurveyed(name: str, waterway: Waterway, pipes: list[Pipe], asked: bool) -> Check:
    known = dict(waterway.elevations)
    node = next(
        node for pipe in pipes for node in map(node_name, (pipe.start, pipe.end)) if node not in known
    )
    others = f" and {len(pipes) - 1} more have" if len(pipes) > 1 else " has"
    return not_run(
        name, f"“{pipes[0].name}”{others} no elevations.", _ELEVATIONS, f"elevations_m.{node}", asked
    )


def _without_profile(waterway: Waterway) -> list[Pipe]:
    return [pipe for pipe in waterway.pipes if not pipe.profile]


def _crown_pressure(
    name: str, limit: float, envelope: Envelope, heads: Floats, points: Mask, runs: Mask
) -> Check | None:
    """The least pressure at the crown, where elevations are known."""
    pressures = heads - envelope.points.crown + _ROUNDING_M
    if (found := envelope.extreme("lowest", pressures, points, runs)) is None:
        return None
    check = at_least(name, found.value, limit, "m").governed_by(found, envelope.place_of(found))
    mend = Message("Lower the pipe there by ", metres_up(limit - found.value), ".")
    return check.mended_by(mend, _elevation_key(envelope, found))


def _draft_tubes(waterway: Waterway) -> list[int]:
    outlets = {unit.outlet for unit in waterway.units} - {water.node for water in waterway.waters}
    return [place for place, pipe in enumerate(waterway.pipes) if outlets & {pipe.start, pipe.end}]


def _crown_checks(plant: Plant, envelope: Envelope) -> Iterator[Check]:
    """Passing waves aside. A draft tube with a limit of its own is held to that."""
    waterway, draft_tubes = plant.waterway, _draft_tubes(plant.waterway)
    exempt = [] if plant.limits.draft_tube_pressure_m is None else draft_tubes
    points = ~np.isin(envelope.points.pipe, exempt)
    for bound in bounds("Pressure at the crown", "crown_pressure_m", plant.limits, envelope):
        check = _crown_pressure(bound.name, bound.limit, envelope, envelope.sustained, points, bound.runs)
        if check and check.verdict == "fail":
            yield check
        elif lacking := _without_profile(waterway):
            yield _unsurveyed(bound.name, waterway, lacking, bound.asked)
        elif check:
            yield (check if bound.load_class == "normal" else unless_still(check, bound, envelope))
        else:
            yield Check(bound.name, "not run", note="Every pipe is a draft tube.", asked=False)


def _vapour_checks(envelope: Envelope) -> Iterator[Check]:
    """At the crown, in every run, under the air's pressure at that height."""
    waterway, crowns, name = envelope.waterway, envelope.points.crown, "Clear of vapour pressure"
    boiling_heads = np.asarray(waterway.vapour_head(crowns))
    found, lacking = envelope.head("lowest", boiling_heads), _without_profile(waterway)
    if found and (found.value <= 0 or not lacking):
        note = "Least pressure at the crown" + (
            "." if envelope.of_kind("event").any() else ", with no wave run."
        )
        limit = float(boiling_heads[found.point] - crowns[found.point])
        check = at_least(name, limit + found.value, limit, "m", note=note)
        check = check.governed_by(found, envelope.place_of(found))
        if found.run.kind == "steady":
            yield check.mended_by("Lower the pipe there.", _elevation_key(envelope, found))
        else:
            yield check.mended_by("Slow the strokes, or lower the pipe there.", found.run.stroke_key)
        return
    check = _unsurveyed(name, waterway, lacking, asked=False)
    # No pipe is likely to lie deep enough for a head that would boil under the lowest free surface.
    surfaces = [envelope.tank_level("lowest", node).value for node in waterway.tank_nodes]
    lowest_water = min([*surfaces, *(water.low_level for water in waterway.waters)])
    deepest = envelope.head("lowest", points=np.isnan(crowns))
    if deepest and deepest.value < waterway.vapour_head(lowest_water):
        why = Message(
            f"{check.note} The head falls to ",
            Quantity(deepest.value, "m", ".1f"),
            ", so the water may well boil.",
        )
        check = replace(check, note=why, asked=True).governed_by(deepest, envelope.place_of(deepest))
    yield check


def _intake_checks(plant: Plant, envelope: Envelope) -> Iterator[Check]:
    """The crown under the lowest level; and as a caution, Gordon's (1970) depth against vortices."""
    waterway = plant.waterway
    reservoirs = [water.node for water in waterway.waters if water.upstream and water.node in envelope.nodes]
    low_water = waterway.surroundings("low", inflows=dict.fromkeys(dict(waterway.inflows), 0.0))
    flows = waterway.circuit.steady_in(low_water, plant.peak_flow).flows
    for node in reservoirs:
        whose = f" at “{node_name(node)}”" if len(reservoirs) > 1 else ""
        name, here = f"Intake under water{whose}", envelope.at_node(node)
        found = envelope.head("lowest", envelope.points.crown - _ROUNDING_M, here)
        if found is None:
            yield not_run(
                name, "The intake has no elevation.", "Give it one.", f"elevations_m.{node_name(node)}", False
            )
            continue
        key, pipe = _elevation_key(envelope, found), envelope.pipe_of(found)
        check = at_least(name, found.value, 0.0, "m", note="Depth over its crown.").governed_by(found)
        yield check.mended_by(Message("Lower the intake by ", metres_up(-found.value), "."), key)
        widening = 1.0 if pipe.start == node else pipe.widening
        velocity = abs(float(flows[waterway.pipes.index(pipe)])) / (pipe.area * widening**2)
        needed = _GORDON[plant.limits.intake_approach] * velocity * (pipe.design.bore_m * widening) ** 0.5
        check = at_least(
            f"Intake free of vortices{whose}", found.value, needed, "m", note="By Gordon (1970)."
        )
        mend = Message("Lower the intake by ", metres_up(needed - found.value), ", or widen it.")
        yield check.governed_by(found).as_caution().mended_by(mend, key)


def _draft_tube_checks(plant: Plant, envelope: Envelope) -> Iterator[Check]:
    waterway, limit = plant.waterway, plant.limits.draft_tube_pressure_m
    name, key, tubes = "Draft tube pressure", "limits.draft_tube_pressure_m", _draft_tubes(plant.waterway)
    if not tubes:
        if limit is not None:
            yield not_run(
                name, "No pipe starts at a unit.", "Add a draft tube, or clear this limit.", key, True
            )
        return
    check = _crown_pressure(
        name, limit or 0.0, envelope, envelope.heads.lowest, np.isin(envelope.points.pipe, tubes), True
    )
    lacking = [waterway.pipes[place] for place in tubes if not waterway.pipes[place].profile]
    if check is None or (lacking and (limit is None or check.verdict == "pass")):
        yield _unsurveyed(name, waterway, lacking, asked=limit is not None)
    elif limit is None:
        yield unlimited(check, key)
    else:
        bound = Bound(name, limit, key, np.full(len(envelope.runs), True))
        yield unless_no_waves(check, bound, envelope)


def unlimited(check: Check, key: str) -> Check:
    """A value that is found, but has no limit."""
    blank = not_run(check.name, "No limit is set.", "Set one.", key, asked=False)
    return replace(
        blank, value=check.value, unit=check.unit, case=check.case, at_s=check.at_s, place=check.place
    )


def _rating_checks(plant: Plant, envelope: Envelope) -> Iterator[Check]:
    for place, pipe in enumerate(plant.waterway.pipes):
        if (rating := plant.pressure_ratings.get(pipe.name)) is None:
            continue
        name, key = f"Pressure rating of “{pipe.name}”", f"{pipe.key}.pressure_rating_m"
        found = envelope.head("highest", envelope.points.elevation, envelope.points.pipe == place)
        if not pipe.profile and (found is None or found.value <= rating):
            yield _unsurveyed(name, plant.waterway, [pipe], asked=True)
        elif found is None:
            yield not_run(name, "No run reaches it.", "Add an event.", "station.design_events", asked=True)
        else:
            check = at_most(name, found.value, rating, "m").governed_by(found, envelope.place_of(found))
            check = check.mended_by(
                Message("Rate the pipe for ", metres_up(found.value), ", or close more slowly."), key
            )
            bound = Bound(name, rating, key, np.full(len(envelope.runs), True))
            yield unless_no_waves(check, bound, envelope)


def _design_level_checks(plant: Plant, envelope: Envelope) -> Iterator[Check]:
    """Steel that is priced for a typed level must not meet a higher head."""
    places = {pipe.name: place for place, pipe in enumerate(plant.waterway.pipes)}
    for index, entry in enumerate(plant.economics.conduits if plant.economics else ()):
        if entry.steel is None or (level := entry.steel.design_level_m) is None:
            continue
        name, key = f"Design level of “{entry.pipe}”", f"economics.conduits.{index}.steel.design_level_m"
        if found := envelope.head("highest", points=envelope.points.pipe == places[entry.pipe]):
            check = at_most(name, found.value, level, "m").governed_by(found, envelope.place_of(found))
            check = check.mended_by(
                Message("Raise it to ", metres_up(found.value), ", or leave it blank."), key
            )
            yield unless_no_waves(check, Bound(name, level, key, np.full(len(envelope.runs), True)), envelope)
