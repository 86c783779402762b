"""What the envelope asks of the steel and the tanks, and how that moves with the conduits' sizes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from headrace.errors import refuse
from headrace.memory import remembered
from headrace.plant.model import Plant
from headrace.plant.resolve import resolve
from headrace.plant.tanks import lined_area, pack_tanks
from headrace.project.economics import Economics
from headrace.project.model import Project
from headrace.results import Floats
from headrace.studies.economics.conduit import Conduit
from headrace.studies.economics.costs import PlantCosts, change_of, group_inertias
from headrace.studies.economics.resizing import resized
from headrace.studies.economics.steel import Group, Response
from headrace.verdict.envelope.gather import plant_envelope
from headrace.verdict.envelope.model import Envelope

_WIDER = 1.25  # the step in area by which a group's effect is found


@dataclass(frozen=True)
class Demands:
    """What one envelope asks for."""

    heads: Mapping[str, tuple[Floats, Floats]]  # by pipe: distances, and the highest heads there [m]
    tank_volume: float  # m³
    tank_lining: float  # m²
    has_waves: bool
    refused: tuple[str, ...]  # the runs that could not be made

    @classmethod
    def of(cls, envelope: Envelope, pipes: Sequence[str], with_tanks: bool) -> "Demands":
        waterway = envelope.waterway
        heads = {}
        for place, pipe in enumerate(waterway.pipes):
            if pipe.name in pipes and (along := envelope.along(place)):
                heads[pipe.name] = along["distance_m"], along["highest_head_m"]
        volume = lining = 0.0
        if with_tanks:
            for node in waterway.tank_nodes:
                low = envelope.tank_level("lowest", node).value
                high = envelope.tank_level("highest", node).value
                volume += envelope.tank_volume(node)
                lining += lined_area(pack_tanks(waterway), node, low, high)
        refused = tuple(refusal.subject for refusal in envelope.refusals)
        return cls(heads, volume, lining, bool(envelope.of_kind("event").any()), refused)


def following_pipes(costs: PlantCosts) -> tuple[str, ...]:
    """The steel pipes whose design level is the envelope's."""
    return tuple(
        conduit.name
        for conduit in costs.conduits
        if conduit.shell and conduit.shell.steel.design_level_m is None
    )


def needs_the_envelope(costs: PlantCosts) -> bool:
    return costs.economics.with_tanks or bool(following_pipes(costs))


@remembered
def _remembered_demands(project: Project, pipes: tuple[str, ...], with_tanks: bool) -> Demands:
    return Demands.of(plant_envelope(resolve(project)), pipes, with_tanks)


def demands_of(project: Project, costs: PlantCosts) -> Demands:
    """They are remembered without the prices, so that a new price runs no solver."""
    flow_alone = Economics.model_construct(peak_flow_m3s=costs.economics.peak_flow_m3s)
    unpriced = project.model_copy(update={"economics": flow_alone, "sizing": None, "limits": None})
    return _remembered_demands(unpriced, following_pipes(costs), costs.economics.with_tanks)


def _tanks_capital(plant: Plant, demands: Demands) -> Floats:
    rates = plant.sizing
    if plant.waterway.tanks and rates.dug_per_m3 is None and rates.lined_per_m2 is None:
        raise refuse("sizing.dug_per_m3", "is missing; the tanks' cost needs their rates")
    dug, lined = rates.dug_per_m3 or 0.0, rates.lined_per_m2 or 0.0
    return np.array([dug * demands.tank_volume + lined * demands.tank_lining])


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
        return demands_of(resized(project, costs.conduits, sizes), costs)

    base = demands_at(areas)
    inertias = group_inertias(costs.conduits, areas)
    when_wider = {}
    for group in inertias:
        pairs = zip(costs.conduits, areas, strict=True)
        wider = demands_at([area * _WIDER if conduit.group == group else area for conduit, area in pairs])
        if wider.refused == base.refused:  # else the difference is that of the runs, not of the sizes
            when_wider[group] = wider
    return replace(with_demands(resolve(project), costs, base, when_wider), base_inertias=inertias), base


def on_a_ladder(area: float) -> float:
    """The nearest of a series of areas 10 % apart, so that a small change finds its envelope remembered."""
    return math.exp(round(10 * math.log(area)) / 10)
