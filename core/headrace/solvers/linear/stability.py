"""The plant's stability margin over the whole band of steady states."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from headrace.memory import remembered
from headrace.plant.circuit import SteadyFlow, Surroundings
from headrace.plant.columns import tunnel_inertia
from headrace.plant.tanks import PackedTanks, pack_tanks
from headrace.plant.waterway import Waterway
from headrace.results import Floats, bulk
from headrace.solvers.linear.modes import Mode, SmallSwings, small_swings
from headrace.solvers.linear.thoma import LEAST_FLOW_M3S, jaeger_margin, svee_factor

# How many steady states are taken. One column has a closed form, and so can afford more.
_LEVELS_OF_ONE_COLUMN, _LEVELS_OF_A_NETWORK = 41, 21
_PART_LOADS_OF_ONE_COLUMN, _PART_LOADS_OF_A_NETWORK = 9, 3
_FLOOD_LEVELS = 5
_LOG_MARGIN_PER_DAMPING = 20  # roughly; it puts a damping ratio on the scale of a margin's logarithm


@dataclass(frozen=True)
class Stability:
    """The least margin, and the steady state where it is. For one tank it is the area over Thoma's, or Svee's."""

    margin: float
    surroundings: Surroundings
    flow_m3s: float
    friction_factor: float
    jaeger_margin: float
    loss_share: float  # of the gross head; it must stay under a third
    modes: tuple[Mode, ...]
    # Along the part of the band that holds that state.
    margins: Floats = bulk()
    levels: Mapping[str, Floats] = bulk()  # the steady head at each tank


class States(NamedTuple):
    """Steady states, with a row for each."""

    legs: np.ndarray  # the number of the leg that it is on
    levels: Floats  # of the open waters
    inflows: Floats
    flows: Floats  # at the turbines
    frictions: Floats  # the factor on the losses

    @classmethod
    def of(cls, surroundings: Surroundings, flow: float, friction: float) -> "States":
        """A single state."""
        return cls(
            legs=np.zeros(1, dtype=int),
            levels=np.array([surroundings.levels]),
            inflows=np.array([surroundings.inflows]),
            flows=np.array([flow]),
            frictions=np.array([friction]),
        )

    def one(self, row: int) -> "States":
        return States(*(column[row : row + 1] for column in self))


class Band:
    """A plant's tanks at some steady states."""

    def __init__(self, waterway: Waterway, states: States) -> None:
        self.waterway = waterway
        self.legs, self.levels, self.inflows, self.flows, self.frictions = states
        circuit = waterway.circuit
        self.steady: SteadyFlow = circuit.steady(
            self.levels, self.inflows, self.flows, self.frictions, waterway.tailwater_rating
        )
        self.brooks = np.zeros((len(self.flows), len(waterway.tanks)))
        for place, (node, _) in enumerate(waterway.inflows):
            if node in waterway.tank_nodes:
                self.brooks[:, waterway.tank_nodes.index(node)] = self.inflows[:, place]
        self.foot_heads = np.column_stack([self.steady.head(node) for node in waterway.tank_nodes])
        self._swings: dict[bytes, SmallSwings] = {}

    def _foot_resistances(self, packed: PackedTanks) -> Floats:
        """What each brook meets on its way out of its tank."""
        tanks = packed.tanks
        throttles = np.where(self.brooks > 0, tanks["throttle_out"], tanks["throttle_in"])
        return np.asarray(throttles + tanks["neck_resistance"])

    def heads(self, packed: PackedTanks) -> Floats:
        """On each tank's surface, with a row for each state."""
        return np.asarray(
            self.foot_heads + self._foot_resistances(packed) * self.brooks * np.abs(self.brooks)
        )

    def foot_slopes(self, packed: PackedTanks) -> Floats:
        """Of the loss that each brook suffers there [s/m²]."""
        return np.asarray(2 * self._foot_resistances(packed) * np.abs(self.brooks))

    def swings(self, packed: PackedTanks) -> SmallSwings:
        """The linear equations. The last are remembered, since a tank's shape does not change them."""
        slopes = self.foot_slopes(packed)
        key = slopes.tobytes()
        swings = self._swings.get(key)
        if swings is None:
            swings = small_swings(self.waterway, self.steady, self.flows, self.frictions, slopes)
            self._swings = {key: swings}
        return swings

    def areas(self, packed: PackedTanks) -> Floats:
        """The volume that each tank stores for a metre of head, with a row for each state."""
        areas = np.empty_like(self.foot_heads)
        for index, (node, heads) in enumerate(zip(packed.nodes, self.heads(packed).T, strict=True)):
            tank = packed.tanks[index]
            if not tank.air_index:
                areas[:, index] = packed.connected_area(node, heads)
                continue
            surface = float(packed.areas(packed.shaft(node), tank.air_level)[0])
            pressures = np.maximum(heads - tank.air_level + tank.atmosphere, 0)
            height = packed.volume(node, 0, tank.air_level, tank.air_roof) / surface
            areas[:, index] = surface / svee_factor(tank.air_index, pressures, height)
        return np.maximum(areas, 1e-9)

    def margins(self, packed: PackedTanks) -> Floats:
        """The margin at each state, with these tanks."""
        return self.swings(packed).margins(self.areas(packed))

    def room(self, packed: PackedTanks, needed: float) -> Floats:
        """Positive at each state where a margin is kept. Quicker than the margins, and about their logarithm."""
        swings = self.swings(packed)
        if swings.is_thomas_case:
            return np.asarray(np.log(np.maximum(self.margins(packed), 1e-300) / needed))
        return -_LOG_MARGIN_PER_DAMPING * swings.growth(self.areas(packed) / needed)


class _Leg(NamedTuple):
    """A row of steady states that share their inflows and their friction."""

    levels: Floats  # by state and open water
    flows: Floats  # by state
    inflows: tuple[float, ...]
    friction: float


def _states_along(legs: list[_Leg]) -> States:
    counts = [len(leg.flows) for leg in legs]
    return States(
        legs=np.repeat(np.arange(len(legs)), counts),
        levels=np.concatenate([leg.levels for leg in legs]),
        inflows=np.repeat(np.array([leg.inflows for leg in legs]), counts, axis=0),
        flows=np.maximum(np.concatenate([leg.flows for leg in legs]), LEAST_FLOW_M3S),
        frictions=np.repeat([leg.friction for leg in legs], counts),
    )


def design_states(waterway: Waterway, peak_flow: float) -> States:
    """The steady states in which a plant must be stable.

    One leg goes from low level and peak flow, to full level and rated flow, to full level nearly at rest;
    another goes up to any flood level. Each is taken at both ends of each range, with brooks and without.
    """
    rated_flow = waterway.rated_flow
    one_column = len(waterway.tanks) == 1 and not len(waterway.circuit.network.loops)
    drawn_down = np.linspace(1, 0, _LEVELS_OF_ONE_COLUMN if one_column else _LEVELS_OF_A_NETWORK)
    part_loads = np.linspace(0.9, 0.1, _PART_LOADS_OF_ONE_COLUMN if one_column else _PART_LOADS_OF_A_NETWORK)
    low_shares = np.concatenate([drawn_down, np.zeros_like(part_loads)])[:, None]
    flows = np.concatenate([rated_flow + drawn_down * (peak_flow - rated_flow), part_loads * rated_flow])
    usual_inflows = waterway.surroundings().inflows
    brooks_dry = tuple(min(inflow, 0.0) for inflow in usual_inflows)
    inflow_ends = [usual_inflows] if brooks_dry == usual_inflows else [usual_inflows, brooks_dry]
    legs = []
    for tailwater, inflows, friction in product(
        waterway.tailwater_stages, inflow_ends, waterway.friction_ends
    ):
        low, full, flood = (
            np.array(waterway.surroundings(stage, tailwater).levels) for stage in ("low", "usual", "high")
        )
        # At some part load a brook leaves a tunnel still. Friction has no slope there, but stops any real swing.
        has_brook = any(inflow > 0 for inflow in inflows)
        count = len(drawn_down) if has_brook else len(flows)
        levels = full + low_shares * (low - full)
        legs.append(_Leg(levels[:count], flows[:count], inflows, friction))
        if (flood > full).any():
            flood_levels = np.linspace(full, flood, _FLOOD_LEVELS)
            legs.append(_Leg(flood_levels, np.full(_FLOOD_LEVELS, rated_flow), inflows, friction))
    return _states_along(legs)


def _frictionless_amplitude(waterway: Waterway, areas: Floats, flow: float) -> float:
    """Q √(I / A) of the main tank, with the areas of all the tanks on its side of the turbines."""
    main = waterway.tanks[0]
    on_its_side = np.array([tank.upstream == main.upstream for tank in waterway.tanks])
    return flow * math.sqrt(tunnel_inertia(waterway, main.node) / float(areas[on_its_side].sum()))


@remembered
def stability(waterway: Waterway, peak_flow: float) -> Stability:
    """Thoma's, Svee's and Jaeger's criteria, for all the tanks together."""
    packed = pack_tanks(waterway)
    band = Band(waterway, design_states(waterway, peak_flow))
    areas = band.areas(packed)
    swings = band.swings(packed)
    margins = swings.margins(areas)
    worst = int(np.argmin(margins))
    amplitude = _frictionless_amplitude(waterway, areas[worst], float(band.flows[worst]))
    net_heads = band.steady.net_head
    at_rest = waterway.circuit.steady(
        band.levels, band.inflows, np.zeros_like(band.flows), band.frictions, waterway.tailwater_rating
    )
    leg = band.legs == band.legs[worst]
    return Stability(
        margin=float(margins[worst]),
        surroundings=replace(
            waterway.surroundings(),
            levels=tuple(band.levels[worst].tolist()),
            inflows=tuple(band.inflows[worst].tolist()),
        ),
        flow_m3s=float(band.flows[worst]),
        friction_factor=float(band.frictions[worst]),
        jaeger_margin=jaeger_margin(amplitude, max(float(net_heads[worst]), 1e-9)),
        loss_share=float(np.max(1 - net_heads / np.maximum(at_rest.net_head, 1e-9))),
        modes=swings.modes(areas, worst) if swings.governable[worst] else (),
        margins=margins[leg],
        levels=dict(zip(packed.nodes, band.heads(packed)[leg].T, strict=True)),
    )
