"""A tank's stability margin over the whole band of steady levels."""

import math
from dataclasses import dataclass

import numpy as np

from headrace.conditions.drawdown import low_level
from headrace.conditions.thoma import friction_ends, jaeger_margin, svee_factor, thoma_area_at
from headrace.conditions.turbines import peak_flow
from headrace.hydraulics.tanks import PackedTanks
from headrace.hydraulics.waterway import gross_head, rated_flow, reduce_waterway, steady_level
from headrace.project.model import Project
from headrace.results import Columns, Floats, bulk


@dataclass(frozen=True)
class Band:
    """Steady states from low level and peak flow, to full level and rated flow, to full level at rest."""

    reservoirs: Floats
    flows: Floats
    frictions: Floats
    levels: Floats
    thoma_areas: Floats


@dataclass(frozen=True)
class Stability:
    """The least margin (area over Thoma's, or over Svee's), and the steady state where it is."""

    margin: float
    level_m: float
    reservoir_level_m: float
    flow_m3s: float
    friction_factor: float
    area_m2: float
    needed_area_m2: float
    jaeger_margin: float
    loss_share: float  # of the gross head; it must stay under a third
    curve: Columns = bulk()


def largest_flow(project: Project) -> float:
    """The flow at full gate, or without a station the largest that the project names."""
    return peak_flow(project.station) if project.station else rated_flow(project)


def steady_band(project: Project, node: str) -> Band:
    """The steady states in which a tank must be stable, at each end of the range of friction."""
    low, full = low_level(project), project.reservoir.full_level_m
    where = np.concatenate([np.linspace(0, 1, 41), np.linspace(1.1, 1.9, 9)])
    flows = np.interp(where, [0, 1, 2], [largest_flow(project), rated_flow(project), 0])
    states = zip(np.interp(where, [0, 1], [low, full]).tolist(), flows.tolist(), strict=True)
    rows = [(*state, friction) for state in states for friction in friction_ends(project)]
    reservoirs, flows, frictions = np.array(rows).T
    levels = np.asarray(steady_level(project, node, reservoirs, flows, frictions))
    return Band(
        reservoirs, flows, frictions, levels, thoma_area_at(project, node, reservoirs, flows, frictions)
    )


def band_margins(band: Band, packed: PackedTanks, node: str) -> tuple[Floats, Floats]:
    """The free surface at each state of the band, and the area that it needs there."""
    tank = packed.tanks[packed.nodes.index(node)]
    if not tank["air_index"]:
        return packed.connected_area(node, band.levels), band.thoma_areas
    areas = packed.connected_area(node, np.full_like(band.levels, tank["air_level"]))
    pressures = np.maximum(band.levels - tank["air_level"] + tank["atmosphere"], 0)
    height = packed.volume(node, 0, tank["air_level"], tank["air_roof"]) / areas[0]
    return areas, band.thoma_areas * svee_factor(tank["air_index"], pressures, height)


def stability(project: Project, packed: PackedTanks, node: str) -> Stability:
    """Thoma's, Svee's and Jaeger's criteria for one tank."""
    band, waterway = steady_band(project, node), reduce_waterway(project)
    areas, needed = band_margins(band, packed, node)
    margins = areas / needed
    worst = int(np.argmin(margins))
    gross = gross_head(project, band.reservoirs)
    losses = band.frictions * waterway.resistance * band.flows**2
    # An air cushion swings in head as an open tank of this area does in level.
    cushion = needed[worst] / band.thoma_areas[worst] if math.isfinite(needed[worst]) else 1.0
    amplitude = band.flows[worst] * math.sqrt(waterway.tunnels[node].inertia * cushion / areas[worst])
    return Stability(
        margin=float(margins[worst]),
        level_m=float(band.levels[worst]),
        reservoir_level_m=float(band.reservoirs[worst]),
        flow_m3s=float(band.flows[worst]),
        friction_factor=float(band.frictions[worst]),
        area_m2=float(areas[worst]),
        needed_area_m2=float(needed[worst]),
        jaeger_margin=jaeger_margin(float(amplitude), max(float(gross[worst] - losses[worst]), 1e-9)),
        loss_share=float(np.max(losses / gross)),
        curve={"level_m": band.levels, "margin": margins, "friction_factor": band.frictions},
    )
