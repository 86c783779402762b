"""From a plant to the conduits that have a price."""

import math

import numpy as np

from headrace.errors import refuse
from headrace.hydraulics.friction import measured_resistance
from headrace.messages import Message, Quantity
from headrace.plant.model import Plant
from headrace.plant.parts import Pipe
from headrace.plant.waterway import Waterway
from headrace.project.economics import Economics, OwnRates, PricedPipe
from headrace.project.waterway import Friction
from headrace.studies.economics.centre_line import centre_line
from headrace.studies.economics.conduit import Conduit, section_of
from headrace.studies.economics.load import economics_of
from headrace.studies.economics.steel import Response, SteelShell

_NO_FLOW = 1e-9  # as a share of the plant's
_LEAST_STEEL_BORE_M = 0.01
_NOT_RATES = {"pipe", "steel", "keep_size", "name", "manning_n", "conduit_fixed_cost"}


def with_own_rates(rates: Economics, own: OwnRates) -> Economics:
    """These rates, with those that a conduit or a method gives in their place."""
    given = {key: value for key, value in own if value is not None and key not in _NOT_RATES}
    return rates.model_copy(update=given) if given else rates


def _rates(economics: Economics, entry: PricedPipe) -> Economics:
    if entry.steel:
        shape: dict[str, str | float] = {"section": "circle", "regime": "pressure"}
        if not entry.steel.liner:  # nobody has to work inside it
            shape["min_height_m"] = _LEAST_STEEL_BORE_M
        economics = economics.model_copy(update=shape)
    return with_own_rates(economics, entry)


def _friction(pipe: Pipe, rates: Economics) -> Friction | None:
    """A measured resistance r becomes the Manning n that gives it at the designed size: n = A R^⅔ √(r / L)."""
    design = pipe.design
    measured = measured_resistance(design.friction)
    if measured is None:
        return design.friction
    section = section_of(rates, rates.regime)
    radius = math.sqrt(design.section_m2 * section.wetted_area) / section.wetted_perimeter
    return Friction.model_construct(
        manning_n=pipe.area * radius ** (2 / 3) * math.sqrt(measured / pipe.length)
    )


def _minor_loss(pipe: Pipe, forward: bool) -> float:
    """In velocity heads, with those lost at points, for flow this way."""
    design = pipe.design
    at_points = design.point_losses or ()
    if forward:
        return design.minor_loss + sum(loss for _, loss, _ in at_points)
    spread = design.minor_loss if design.reverse_minor_loss is None else design.reverse_minor_loss
    return spread + sum(loss for _, _, loss in at_points)


def _shell(waterway: Waterway, pipe: Pipe, entry: PricedPipe, key: str) -> SteelShell | None:
    """With no design level given, it starts from still water, until the envelope gives one."""
    if entry.steel is None:
        return None
    distances, elevations = centre_line(waterway, pipe)
    level = entry.steel.design_level_m
    if level is None:
        level = (waterway.reservoir if waterway.is_upstream(pipe.start) else waterway.tailwater).level
    elif level <= elevations.max():
        reason = Message(
            f'must be above "{pipe.name}", whose centre line reaches ', Quantity(elevations.max(), "m")
        )
        raise refuse(f"{key}.steel.design_level_m", reason)
    levels = np.full(len(distances), level)
    return SteelShell(entry.steel, waterway.gravity, distances, elevations, Response(levels, levels))


def priced_conduits(plant: Plant, peak_flow: float) -> tuple[Conduit, ...]:
    """In the order of the pipes. A transition, or a pipe with no flow, keeps its size."""
    economics = economics_of(plant)
    waterway = plant.waterway
    entries = {name: PricedPipe.model_construct(pipe=name) for name in economics.priced_pipes}
    entries |= {entry.pipe: entry for entry in economics.conduits}
    keys = {entry.pipe: f"economics.conduits.{index}" for index, entry in enumerate(economics.conduits)}
    tunnels = [name for name, entry in entries.items() if entry.steel is None]
    bears_the_fixed_cost = tunnels[0] if tunnels else next(iter(entries))
    conduits = []
    for place, pipe in enumerate(waterway.pipes):
        entry = entries.get(pipe.name)
        if entry is None:
            continue
        signed_share = float(waterway.rated.flows[place]) / waterway.reference_flow
        if pipe.name not in keys:
            _refuse_without_a_size(pipe, signed_share)
        rates = _rates(economics, entry)
        common_cost = economics.conduit_fixed_cost if pipe.name == bears_the_fixed_cost else 0.0
        mean_area = pipe.design.section_m2 * (1 + pipe.widening + pipe.widening**2) / 3  # of a frustum
        conduit = Conduit(
            name=pipe.name,
            rates=rates,
            regime=rates.regime,
            shell=_shell(waterway, pipe, entry, keys.get(pipe.name, "")),
            length=pipe.length,
            barrels=pipe.design.count,
            designed_area=mean_area,
            keeps_its_size=entry.keep_size or pipe.widening != 1 or abs(signed_share) < _NO_FLOW,
            friction=_friction(pipe, rates),
            minor_loss=_minor_loss(pipe, forward=signed_share > 0),
            fixed_cost=common_cost + (entry.conduit_fixed_cost or 0.0),
            share=abs(signed_share),
            peak_flow=peak_flow,
            upstream=waterway.is_upstream(pipe.start),
            gravity=waterway.gravity,
        )
        conduits.append(conduit)
    return tuple(conduits)


def _refuse_without_a_size(pipe: Pipe, share: float) -> None:
    if abs(share) < _NO_FLOW:
        raise refuse("economics.conduit", f'"{pipe.name}" carries none of the plant\'s flow')
    if pipe.widening != 1:
        raise refuse("economics.conduit", f'"{pipe.name}" is a transition, which has no one size')
