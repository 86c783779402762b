"""The network's answer to small changes of the units' flow, at many frequencies at once.

Each link is an admittance between two nodes. Nodes are taken out one by one, as in a star-mesh
transformation, so the work grows only with the number of pipes.
"""

from collections.abc import Hashable, Sequence
from typing import TypeAlias

import numpy as np

from headrace.hydraulics.network import DATUM
from headrace.memory import remembered
from headrace.plant.columns import neck_inertia
from headrace.plant.parts import Pipe
from headrace.plant.waterway import Waterway
from headrace.solvers.elastic.on_curves import rated_points
from headrace.solvers.governor.kernels.nyquist import Complexes
from headrace.solvers.governor.points import OperatingPoint

Value: TypeAlias = Complexes | complex
_LEAST_SLOPE = 1e-9  # s/m², of a link with no loss and no inertia
_LEAST_WATER_TIME_SCALE_S = 0.05


class Mesh:
    """Admittances [m²/s] between nodes and to still water, and the flow that the units draw from each node."""

    def __init__(self, fixed: set[Hashable]) -> None:
        self.fixed = fixed  # the nodes whose head does not move
        self.links: dict[Hashable, dict[Hashable, Value]] = {}
        self.shunts: dict[Hashable, Value] = {}
        self.draws: dict[Hashable, Value] = {}
        self.impedance: Value = 0.0  # s/m², that the draws meet at the nodes that have been taken out
        self.phase: Value = 1.0  # of the determinant, which turns half way round at each resonance

    def shunt(self, node: Hashable, admittance: Value) -> None:
        if node not in self.fixed:
            self.links.setdefault(node, {})
            self.shunts[node] = self.shunts.get(node, 0.0) + admittance

    def link(self, start: Hashable, end: Hashable, admittance: Value) -> None:
        for one, other in ((start, end), (end, start)):
            if other in self.fixed:
                self.shunt(one, admittance)
            elif one not in self.fixed:
                own = self.links.setdefault(one, {})
                own[other] = own.get(other, 0.0) + admittance

    def draw(self, node: Hashable, share: Value) -> None:
        if node not in self.fixed:
            self.draws[node] = self.draws.get(node, 0.0) + share

    def turn(self, factor: Value) -> None:
        """Turn the determinant's phase by that of one of its factors."""
        self.phase = self.phase * factor / np.abs(factor)

    def _take_out(self, node: Hashable) -> None:
        """Replace a node's links Yᵢ by links Yᵢ Yⱼ / ΣY between its neighbours, who share its shunt and draw."""
        links = self.links.pop(node)
        shunt = self.shunts.pop(node, 0.0)
        drawn = self.draws.pop(node, 0.0)
        total: Value = sum(links.values(), shunt)
        self.impedance = self.impedance + drawn * drawn / total
        self.turn(total)
        neighbours = list(links)
        for place, other in enumerate(neighbours):
            share = links[other] / total
            del self.links[other][node]
            self.shunt(other, share * shunt)
            self.draw(other, share * drawn)
            for further in neighbours[:place]:
                self.link(other, further, share * links[further])

    def reduce(self, kept: Sequence[Hashable] = ()) -> None:
        """Take out all other nodes, each time the one with the fewest neighbours."""
        while others := [node for node in self.links if node not in kept]:
            self._take_out(min(others, key=lambda node: len(self.links[node])))


def _add_pipe(mesh: Mesh, pipe: Pipe, slope: float, gravity: float, rates: Complexes) -> None:
    """With waves, as its exact π-section; with no wave speed, as a rigid column.

    The whole pipe has the series impedance Z = s L / (g A) + slope, and the storage Y = s g A L / a².
    With γ = √(Z Y), the section has Z sinh(γ) / γ between its ends, and Y tanh(γ / 2) / γ at each.
    """
    series = rates * pipe.inertia + slope
    if pipe.wave_speed:
        volume = pipe.area * pipe.length * (1 + pipe.widening + pipe.widening**2) / 3
        storage = rates * (gravity * volume / pipe.wave_speed**2)
        propagation = np.sqrt(series * storage)
        half_tangent = np.tanh(propagation / 2)
        series = series * 2 * half_tangent / ((1 - half_tangent**2) * propagation)
        for end in (pipe.start, pipe.end):
            mesh.shunt(end, storage * half_tangent / propagation)
    mesh.link(pipe.start, pipe.end, 1 / series)
    mesh.turn(series)


def surface_of(node: str) -> Hashable:
    """The free surface of the tank at a node, as a node of its own."""
    return (node, "surface")


def pipe_mesh(point: OperatingPoint, rates: Complexes, unit_admittance: Value) -> Mesh:
    """All but the tanks' storage, at these complex rates s [1/s]. The units' admittance is per unit."""
    waterway = point.waterway
    slopes = point.link_slopes.tolist()
    ends = waterway.circuit.network.ends
    water_links = range(waterway.circuit.first_water, len(ends))
    still_waters = {ends[link][0] for link in water_links if slopes[link] == 0}
    mesh = Mesh({DATUM, *still_waters})
    for pipe, slope in zip(waterway.pipes, slopes, strict=False):
        _add_pipe(mesh, pipe, slope, waterway.gravity, rates)
    # Valves in the line, and a tailwater on its rating curve.
    for link in range(len(waterway.pipes), len(ends)):
        mesh.link(*ends[link], 1 / max(slopes[link], _LEAST_SLOPE))
    for tank, slope in zip(waterway.tanks, point.foot_slopes.tolist(), strict=True):
        foot = rates * neck_inertia(tank, waterway.gravity) + max(slope, _LEAST_SLOPE)
        mesh.link(tank.node, surface_of(tank.node), 1 / foot)
        mesh.turn(foot)
    for unit in waterway.units:
        rated = rated_points(waterway)[unit.name]
        outlet = unit.outlet if unit.outlet in waterway.circuit.network.paths else DATUM
        mesh.link(unit.inlet, outlet, unit_admittance * rated.flow / rated.head)
        mesh.draw(unit.inlet, rated.share)
        mesh.draw(outlet, -rated.share)
    return mesh


def head_lost(point: OperatingPoint, rates: Complexes) -> tuple[Complexes, Complexes]:
    """The head lost at the units for a flow that their gates add, per unit; and the determinant's phase.

    The units' own answer to the head is part of the network, so this is Z / (1 + Z / 2) for a plain nozzle.
    """
    waterway = point.waterway
    mesh = pipe_mesh(point, rates, point.slopes.flow_by_head)
    for node, area in zip(waterway.tank_nodes, point.tank_areas.tolist(), strict=True):
        mesh.shunt(surface_of(node), rates * area)
    mesh.reduce()
    per_unit = waterway.reference_flow / float(waterway.rated.net_head)
    # Adding 0 * rates makes an array of a value that is the same at every rate.
    return np.asarray(mesh.impedance * per_unit + 0 * rates), np.asarray(mesh.phase + 0 * rates)


@remembered
def water_starting_time(waterway: Waterway) -> float:
    """Tw = Q Σ(L / a) / (g H) [s], between the free surfaces nearest the units, at rated flow and net head."""
    ends = waterway.circuit.network.ends
    first_water = waterway.circuit.first_water
    tanks_without_necks = [tank.node for tank in waterway.tanks if not tank.design.neck]
    mesh = Mesh({DATUM, *(start for start, _ in ends[first_water:]), *tanks_without_necks})
    for link, inertia in enumerate(waterway.circuit.inertias[:first_water].tolist()):
        mesh.link(*ends[link], 1 / max(inertia, _LEAST_SLOPE))
    for tank in waterway.tanks:
        mesh.shunt(tank.node, 1 / max(neck_inertia(tank, waterway.gravity), _LEAST_SLOPE))
    for unit in waterway.units:
        share = rated_points(waterway)[unit.name].share
        mesh.draw(unit.inlet, share)
        mesh.draw(unit.outlet if unit.outlet in waterway.circuit.network.paths else DATUM, -share)
    mesh.reduce()
    return abs(complex(mesh.impedance)) * waterway.reference_flow / float(waterway.rated.net_head)


def water_time_scale(waterway: Waterway) -> float:
    """The water starting time [s], kept from zero so that frequencies and gains can be scaled by it."""
    return max(water_starting_time(waterway), _LEAST_WATER_TIME_SCALE_S)
