"""Checks of the pressure along the pipes."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from headrace.messages import Message, Quantity
from headrace.plant.criteria import Limit
from headrace.plant.model import Plant
from headrace.plant.parts import Pipe, node_name
from headrace.plant.waterway import Waterway
from headrace.results import Floats
from headrace.verdict.checks.bounds import Bound, bounds, unless_no_waves, unless_still
from headrace.verdict.checks.check import Check, Rule, at_least, at_most, metres_up, not_run, unlimited
from headrace.verdict.envelope.model import Envelope, Extreme, Mask

_GORDON = {"head-on": 0.54, "side": 0.72}  # s/m^0.5
_DEPTH, _VORTICES = INTAKE_KINDS = ("intake_depth", "intake_vortices")
_ROUNDING_M = 1e-6  # a crown that is laid just at the water level passes
_ELEVATIONS = "Give the nodes' elevations, or the pipes' profiles."


def low_pressure_checks(plant: Plant, envelope: Envelope) -> Iterator[Check]:
    yield from _crown_checks(plant, envelope)
    yield from _vapour_checks(envelope)


def pressure_limit_checks(plant: Plant, envelope: Envelope) -> Iterator[Check]:
    yield from _draft_tube_checks(plant, envelope)
    yield from _rating_checks(plant, envelope)
    yield from _design_level_checks(plant, envelope)


def _elevation_key(envelope: Envelope, found: Extreme) -> str:
    pipe = envelope.pipe_of(found)
    node = envelope.node_of(found)
    if pipe.design.profile:
        return f"{pipe.key}.profile"
    nearer_end = pipe.end if envelope.points.distance[found.point] > pipe.length / 2 else pipe.start
    return f"elevations_m.{node_name(node or nearer_end)}"


def _unsurveyed(rule: Rule, waterway: Waterway, pipes: list[Pipe], asked: bool) -> Check:
    known = dict(waterway.elevations)
    ends = [node_name(node) for pipe in pipes for node in (pipe.start, pipe.end)]
    first_unknown = next(node for node in ends if node not in known)
    others = f" and {len(pipes) - 1} more have" if len(pipes) > 1 else " has"
    why = f"“{pipes[0].name}”{others} no elevations."
    return not_run(rule, why, _ELEVATIONS, f"elevations_m.{first_unknown}", asked)


def _without_profile(waterway: Waterway) -> list[Pipe]:
    return [pipe for pipe in waterway.pipes if not pipe.profile]


def _crown_pressure(
    rule: Rule, limit: float, envelope: Envelope, heads: Floats, points: Mask, runs: Mask
) -> Check | None:
    """The least pressure at the crown, where elevations are known."""
    pressures = heads - envelope.points.crown + _ROUNDING_M
    found = envelope.extreme("lowest", pressures, points, runs)
    if found is None:
        return None
    check = at_least(rule, found.value, limit, "m").governed_by(found, envelope.place_of(found))
    mend = Message("Lower the pipe there by ", metres_up(limit - found.value), ".")
    return check.mended_by(mend, _elevation_key(envelope, found))


def _draft_tubes(waterway: Waterway) -> list[int]:
    outlets = {unit.outlet for unit in waterway.units} - {water.node for water in waterway.waters}
    return [place for place, pipe in enumerate(waterway.pipes) if outlets & {pipe.start, pipe.end}]


def _crown_checks(plant: Plant, envelope: Envelope) -> Iterator[Check]:
    """Passing waves aside. A draft tube with a limit of its own is held to that."""
    waterway = plant.waterway
    exempt = [] if plant.criteria.draft_tube_pressure is None else _draft_tubes(waterway)
    points = ~np.isin(envelope.points.pipe, exempt)
    for bound in bounds(
        Rule("crown_pressure", "Pressure at the crown"), plant.criteria.crown_pressure, envelope
    ):
        check = _crown_pressure(
            bound.rule, bound.limit.value, envelope, envelope.sustained, points, bound.runs
        )
        if check and check.verdict == "fail":
            yield check
        elif lacking := _without_profile(waterway):
            yield _unsurveyed(bound.rule, waterway, lacking, bound.limit.asked)
        elif check:
            yield (check if bound.limit.load_class == "normal" else unless_still(check, bound, envelope))
        else:
            yield not_run(bound.rule, "Every pipe is a draft tube.", "", "", asked=False)


def _vapour_checks(envelope: Envelope) -> Iterator[Check]:
    """At the crown, in every run, under the air's pressure at that height."""
    rule = Rule("vapour", "Clear of vapour pressure")
    crowns = envelope.points.crown
    boiling_heads = np.asarray(envelope.waterway.vapour_head(crowns))
    found = envelope.head("lowest", over=boiling_heads)
    lacking = _without_profile(envelope.waterway)
    # Boiling fails the check whatever is unsurveyed, but a pass needs every pipe.
    if found is None or (found.value > 0 and lacking):
        yield _vapour_unsurveyed(rule, envelope, lacking)
        return
    note = "Least pressure at the crown."
    if not envelope.with_waves.any():
        note = "Least pressure at the crown, with no wave run."
    limit = float(boiling_heads[found.point] - crowns[found.point])
    check = at_least(rule, limit + found.value, limit, "m", note=note)
    check = check.governed_by(found, envelope.place_of(found))
    if found.case.solver == "steady":
        yield check.mended_by("Lower the pipe there.", _elevation_key(envelope, found))
    else:
        yield check.mended_by("Slow the strokes, or lower the pipe there.", found.run.stroke_key)


def _vapour_unsurveyed(rule: Rule, envelope: Envelope, lacking: list[Pipe]) -> Check:
    """Not run; and it stands in the way of a pass only if the head falls suspiciously low."""
    waterway = envelope.waterway
    check = _unsurveyed(rule, waterway, lacking, asked=False)
    # No pipe is likely to lie deep enough for a head that would boil under the lowest free surface.
    surfaces = [envelope.tank_level("lowest", node).value for node in waterway.tank_nodes]
    lowest_water = min([*surfaces, *(water.low_level for water in waterway.waters)])
    deepest = envelope.head("lowest", points=np.isnan(envelope.points.crown))
    if deepest and deepest.value < waterway.vapour_head(lowest_water):
        why = Message(
            f"{check.note} The head falls to ",
            Quantity(deepest.value, "m", ".1f"),
            ", so the water may well boil.",
        )
        check = replace(check, note=why, asked=True).governed_by(deepest, envelope.place_of(deepest))
    return check


def _gordon_submergence(approach: str, velocity: float, bore: float) -> float:
    """The depth over an intake's crown [m] that keeps vortices away: S = C v √D (Gordon 1970)."""
    return _GORDON[approach] * velocity * math.sqrt(bore)


def intake_checks(plant: Plant, envelope: Envelope) -> Iterator[Check]:
    """The crown under the lowest level; and as a caution, Gordon's (1970) depth against vortices."""
    waterway = plant.waterway
    reservoirs = [water.node for water in waterway.waters if water.upstream and water.node in envelope.nodes]
    low_water = waterway.surroundings("low", inflows=dict.fromkeys(dict(waterway.inflows), 0.0))
    flows = waterway.circuit.steady_in(low_water, plant.peak_flow).flows
    for node in reservoirs:
        whose = f" at “{node_name(node)}”" if len(reservoirs) > 1 else ""
        rule = Rule(_DEPTH, f"Intake under water{whose}", node_name(node))
        found = envelope.head("lowest", envelope.points.crown - _ROUNDING_M, envelope.at_node(node))
        if found is None:
            key = f"elevations_m.{node_name(node)}"
            yield not_run(rule, "The intake has no elevation.", "Give it one.", key, asked=False)
            continue
        key = _elevation_key(envelope, found)
        pipe = envelope.pipe_of(found)
        check = at_least(rule, found.value, 0.0, "m", note="Depth over its crown.").governed_by(found)
        yield check.mended_by(Message("Lower the intake by ", metres_up(-found.value), "."), key)
        widening = 1.0 if pipe.start == node else pipe.widening
        velocity = abs(float(flows[waterway.pipes.index(pipe)])) / (pipe.area * widening**2)
        needed = _gordon_submergence(plant.criteria.intake_approach, velocity, pipe.design.bore_m * widening)
        check = at_least(
            Rule(_VORTICES, f"Intake free of vortices{whose}", node_name(node), is_advice=True),
            found.value,
            needed,
            "m",
            note="By Gordon (1970).",
        )
        mend = Message("Lower the intake by ", metres_up(needed - found.value), ", or widen it.")
        yield check.governed_by(found).mended_by(mend, key)


def _draft_tube_checks(plant: Plant, envelope: Envelope) -> Iterator[Check]:
    rule = Rule("draft_tube_pressure", "Draft tube pressure")
    key = "limits.draft_tube_pressure_m"
    waterway = plant.waterway
    limit = plant.criteria.draft_tube_pressure
    tubes = _draft_tubes(waterway)
    if not tubes:
        if limit is not None:
            mend = "Add a draft tube, or clear this limit."
            yield not_run(rule, "No pipe starts at a unit.", mend, key, asked=True)
        return
    in_the_tubes = np.isin(envelope.points.pipe, tubes)
    check = _crown_pressure(rule, limit or 0.0, envelope, envelope.heads.lowest, in_the_tubes, runs=True)
    lacking = [waterway.pipes[place] for place in tubes if not waterway.pipes[place].profile]
    if check is None or (lacking and (limit is None or check.verdict == "pass")):
        yield _unsurveyed(rule, waterway, lacking, asked=limit is not None)
    elif limit is None:
        yield unlimited(check, key)
    else:
        yield unless_no_waves(check, Bound.of(rule, Limit(limit, key), envelope), envelope)


def _place_of(waterway: Waterway, pipe_name: str) -> int:
    return [pipe.name for pipe in waterway.pipes].index(pipe_name)


def _rating_checks(plant: Plant, envelope: Envelope) -> Iterator[Check]:
    for limit in plant.criteria.pressure_rating:
        rule = Rule("pressure_rating", f"Pressure rating of “{limit.part}”", limit.part)
        place = _place_of(plant.waterway, limit.part)
        pipe = plant.waterway.pipes[place]
        found = envelope.head("highest", envelope.points.elevation, envelope.points.pipe == place)
        if not pipe.profile and (found is None or found.value <= limit.value):
            yield _unsurveyed(rule, plant.waterway, [pipe], asked=True)
        elif found is None:
            yield not_run(rule, "No run reaches it.", "Add an event.", "station.design_events", asked=True)
        else:
            check = at_most(rule, found.value, limit.value, "m").governed_by(found, envelope.place_of(found))
            mend = Message("Rate the pipe for ", metres_up(found.value), ", or close more slowly.")
            yield unless_no_waves(check.mended_by(mend, limit.key), Bound.of(rule, limit, envelope), envelope)


def _design_level_checks(plant: Plant, envelope: Envelope) -> Iterator[Check]:
    """Steel that is priced for a typed level must not meet a higher head."""
    for limit in plant.criteria.design_level:
        rule = Rule("design_level", f"Design level of “{limit.part}”", limit.part)
        on_the_pipe = envelope.points.pipe == _place_of(plant.waterway, limit.part)
        if found := envelope.head("highest", points=on_the_pipe):
            check = at_most(rule, found.value, limit.value, "m").governed_by(found, envelope.place_of(found))
            mend = Message("Raise it to ", metres_up(found.value), ", or leave it blank.")
            yield unless_no_waves(check.mended_by(mend, limit.key), Bound.of(rule, limit, envelope), envelope)
