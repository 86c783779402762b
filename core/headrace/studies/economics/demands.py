"""What the envelope asks of the steel and the tanks, and how that moves with the conduits' sizes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from headrace.errors import refuse
from headrace.plant.model import Plant
from headrace.plant.resolve import resolve
from headrace.project.model import Project
from headrace.results import Floats
from headrace.studies.economics.centre_line import centre_line
from headrace.studies.economics.conduit import Conduit
from headrace.studies.economics.costs import PlantCosts, change_of, group_inertias
from headrace.studies.economics.resizing import resized, with_tanks_refitted
from headrace.studies.economics.steel import Group, Response
from headrace.verdict.envelope.model import Envelope, plant_envelope
from headrace.verdict.tank_size import TankSize

_WIDER = 1.25  # the step in area by which a group's effect is found


@dataclass(frozen=True)
class Demands:
    """What one envelope asks for."""

    heads: Mapping[str, tuple[Floats, Floats]]  # by pipe: distances, and the highest heads there [m]
    tanks: tuple[TankSize, ...]
    has_waves: bool
    refused: tuple[str, ...]  # the runs that could not be made

    @classmethod
    def of(cls, envelope: Envelope, pipes: Sequence[str], tanks: Sequence[TankSize]) -> "Demands":
        waterway = envelope.waterway
        heads = {}
        for place, pipe in enumerate(waterway.pipes):
            if pipe.name in pipes and (along := envelope.along(place)):
                heads[pipe.name] = along["distance_m"], along["highest_head_m"]
        refused = tuple(refusal.subject for refusal in envelope.refusals)
        return cls(heads, tuple(tanks), bool(envelope.with_waves.any()), refused)


def following_pipes(costs: PlantCosts) -> tuple[str, ...]:
    """The steel pipes whose design level is the envelope's."""
    return tuple(
        conduit.name
        for conduit in costs.conduits
        if conduit.shell and conduit.shell.steel.design_level_m is None
    )


def needs_the_envelope(costs: PlantCosts) -> bool:
    return costs.economics.with_tanks or bool(following_pipes(costs))


def own_demands(plant: Plant, costs: PlantCosts, envelope: Envelope) -> Demands:
    """Of the design as it is drawn."""
    tanks = [TankSize(envelope, plant.criteria, node) for node in plant.waterway.tank_nodes]
    return Demands.of(envelope, following_pipes(costs), tanks)


def demands_of(project: Project, changed: Project, costs: PlantCosts) -> Demands:
    """Of a change to the design, with the tops and floors that its tanks then need."""
    plant = resolve(with_tanks_refitted(project, changed) if costs.economics.with_tanks else changed)
    return own_demands(plant, costs, plant_envelope(plant))


def _tanks_capital(plant: Plant, demands: Demands) -> Floats:
    costs = [size.cost(plant.sizing) for size in demands.tanks]
    if None in costs:
        raise refuse("sizing.dug_per_m3", "is missing; the tanks' cost needs their rates")
    return np.array([sum(filter(None, costs), 0.0)])


def _response(base: Floats, least: Floats, when_wider: Mapping[Group, Floats]) -> Response:
    slopes = {group: (moved - base) / change_of(group, 1 / _WIDER) for group, moved in when_wider.items()}
    return Response(base, np.minimum(base, least), slopes)


def with_demands(
    plant: Plant, costs: PlantCosts, base: Demands, when_wider: Mapping[Group, Demands] = {}
) -> PlantCosts:
    """The costs with the design levels and tanks that an envelope gives."""

    def loaded(conduit: Conduit) -> Conduit:
        shell = conduit.shell
        if shell is None or conduit.name not in base.heads:
            return conduit

        def levels(demands: Demands) -> Floats:
            return np.asarray(np.interp(shell.distances, *demands.heads[conduit.name]))

        moved = {group: levels(demands) for group, demands in when_wider.items()}
        response = _response(levels(base), shell.levels.least, moved)
        return replace(conduit, shell=replace(shell, levels=response))

    tanks = None
    if costs.economics.with_tanks:
        moved = {group: _tanks_capital(plant, demands) for group, demands in when_wider.items()}
        tanks = _response(_tanks_capital(plant, base), np.zeros(1), moved)
    return replace(costs, conduits=tuple(map(loaded, costs.conduits)), tanks=tanks)


def costs_about(project: Project, costs: PlantCosts, areas: Sequence[float]) -> tuple[PlantCosts, Demands]:
    """The costs with the envelope at these sizes, and with its slope against each group's inertia."""

    def demands_at(sizes: Sequence[float]) -> Demands:
        return demands_of(project, resized(project, costs.conduits, sizes), costs)

    base = demands_at(areas)
    inertias = group_inertias(costs.conduits, areas)
    when_wider = {}
    for group in inertias:
        pairs = zip(costs.conduits, areas, strict=True)
        wider = demands_at([area * _WIDER if conduit.group == group else area for conduit, area in pairs])
        if wider.refused == base.refused:  # else the difference is that of the runs, not of the sizes
            when_wider[group] = wider
    return replace(with_demands(resolve(project), costs, base, when_wider), base_inertias=inertias), base


def confirmed_at(project: Project, costs: PlantCosts, areas: Sequence[float]) -> PlantCosts:
    """The costs with the envelope at just these sizes, so that the design costs that once they are adopted."""
    adopted = resolve(with_tanks_refitted(project, resized(project, costs.conduits, areas)))
    exact = with_demands(adopted, costs, own_demands(adopted, costs, plant_envelope(adopted)))
    pipes = {pipe.name: pipe for pipe in adopted.waterway.pipes}
    conduits = []
    for before, conduit in zip(costs.conduits, exact.conduits, strict=True):
        if before.shell and conduit.shell:
            levels = replace(conduit.shell.levels, slopes=before.shell.levels.slopes)
            _, elevations = centre_line(
                adopted.waterway, pipes[conduit.name]
            )  # which may follow a tank's floor
            conduit = replace(conduit, shell=replace(conduit.shell, levels=levels, elevations=elevations))
        conduits.append(conduit)
    tanks = exact.tanks and costs.tanks and replace(exact.tanks, slopes=costs.tanks.slopes)
    return replace(
        exact, conduits=tuple(conduits), tanks=tanks, base_inertias=group_inertias(costs.conduits, areas)
    )


def on_a_ladder(area: float) -> float:
    """The nearest of a series of areas 10 % apart, so that a small change finds its envelope remembered."""
    return math.exp(round(10 * math.log(area)) / 10)
