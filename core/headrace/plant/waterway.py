"""Everything about a plant that moves water. A name, a note, a price or a limit is no part of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from headrace.hydraulics.vapour import VAPOUR_PRESSURE_M, standard_atmosphere
from headrace.plant.circuit import (
    RESERVOIR_PLACE,
    TAILWATER_PLACE,
    Circuit,
    SteadyFlow,
    Surroundings,
    path_to,
)
from headrace.plant.parts import Device, Node, OpenWater, Pipe, Stage, SurgeTank
from headrace.project.connections import reachable
from headrace.project.fields import Pairs
from headrace.project.tank import Tank
from headrace.results import Numbers


@dataclass(frozen=True)
class Waterway:
    """Equal waterways give equal results, so results are remembered by it."""

    gravity: float  # m/s²
    atmosphere: float | None  # kPa; None for the standard one at each elevation
    waters: tuple[OpenWater, ...]  # the reservoir, the tailwater, then any others
    tailwater_rating: Pairs
    inflows: tuple[tuple[str, float], ...]  # each node that has one in any run, with its usual flow [m³/s]
    pipes: tuple[Pipe, ...]
    devices: tuple[Device, ...]
    tanks: tuple[SurgeTank, ...]  # the main one first
    elevations: tuple[tuple[str, float], ...]  # of the nodes where that is known [m]
    rated_flow: float  # m³/s; zero if the project names no flow
    friction_ends: tuple[float, ...]  # the factors on the losses at which every load case runs
    # These follow from the rest.
    circuit: Circuit = field(compare=False, repr=False)
    rated: SteadyFlow = field(compare=False, repr=False)  # in the usual surroundings, at the reference flow
    nbytes: int = field(compare=False, repr=False)  # roughly, for the memory of results

    @cached_property
    def _hash(self) -> int:
        return hash((self.waters, self.inflows, self.pipes, self.devices, self.tanks, self.friction_ends))

    def __hash__(self) -> int:
        return self._hash

    @property
    def reservoir(self) -> OpenWater:
        return self.waters[RESERVOIR_PLACE]

    @property
    def tailwater(self) -> OpenWater:
        return self.waters[TAILWATER_PLACE]

    @property
    def units(self) -> list[Device]:
        return [device for device in self.devices if device.is_unit]

    @property
    def reference_flow(self) -> float:
        """The rated flow, or 1 m³/s if there is none."""
        return self.rated_flow or 1.0

    @cached_property
    def resistance(self) -> float:
        """The whole waterway's loss at the rated flow over its square; over branches, a mean weighted by flow."""
        links = slice(self.circuit.first_water)
        return float(self.rated.drops[links] @ self.rated.flows[links]) / self.reference_flow**3

    @cached_property
    def gross_head(self) -> float:
        """The rated net head plus that loss [m]: from the full level down to the tailwater, or to the jets."""
        return float(self.rated.net_head) + self.resistance * self.reference_flow**2

    def gross_head_in(self, surroundings: Surroundings) -> float:
        """The same, moved with the reservoir and the tailwater of a run."""
        rise = surroundings.reservoir_level - self.reservoir.level
        return self.gross_head + rise - (surroundings.tailwater_level - self.tailwater.level)

    def pressure_rise(self, head: Numbers, reservoir_level: Numbers) -> Numbers:
        """How far a head stands over the highest static level, as a share of the gross head there; zero if under it.

        That level is the full one, or a run's own reservoir level where that is higher.
        """
        static_level = np.maximum(reservoir_level, self.reservoir.level)
        gross_head = self.gross_head + static_level - self.reservoir.level
        rise: Numbers = np.maximum(head - static_level, 0.0) / np.maximum(gross_head, 1e-3)
        return rise

    @cached_property
    def has_headrace(self) -> bool:
        """Whether some pipe lies before the units. A tailrace alone has no pressure rise."""
        return any(self.is_upstream(pipe.start) for pipe in self.pipes)

    def vapour_head(self, elevation: Numbers) -> Numbers:
        """The head [m] at which water boils at an elevation."""
        air = standard_atmosphere(elevation) if self.atmosphere is None else self.atmosphere
        return elevation + VAPOUR_PRESSURE_M - air / self.gravity

    def flow_share(self, pipe: Pipe) -> float:
        """A pipe's flow over the plant's, in the rated steady state."""
        return float(self.rated.flows[self.pipes.index(pipe)]) / self.reference_flow

    def surroundings(
        self,
        reservoirs: Stage = "usual",
        tailwaters: Stage = "usual",
        levels: Mapping[Node, float] = {},
        inflows: Mapping[str, float] = {},
    ) -> Surroundings:
        """Each open water at a stage of its range, and each inflow as usual, but for those named."""
        found = []
        for water in self.waters:
            stage = reservoirs if water.upstream else tailwaters
            found.append(levels.get(water.node, water.at(stage)))
        return Surroundings(
            levels=tuple(found),
            inflows=tuple([inflows.get(node, usual) for node, usual in self.inflows]),
            rating=() if self.tailwater.node in levels else self.tailwater_rating,
        )

    @cached_property
    def tailwater_stages(self) -> tuple[Stage, ...]:
        """Both ends of the tailwater's range, if it has one."""
        ranged = any(water.low_level < water.high_level for water in self.waters if not water.upstream)
        return ("low", "high") if ranged else ("usual",)

    def over_the_tailwaters(self, reservoirs: Stage) -> tuple[Surroundings, ...]:
        """The reservoirs at one stage, with the tailwater at each end of its range."""
        return tuple(self.surroundings(reservoirs, tailwater) for tailwater in self.tailwater_stages)

    def tank(self, node: str) -> SurgeTank:
        return next(tank for tank in self.tanks if tank.node == node)

    @property
    def tank_nodes(self) -> list[str]:
        return [tank.node for tank in self.tanks]

    def is_upstream(self, node: Node) -> bool:
        """False for a node that pipes join to the units' outlets, and to none of their inlets."""
        joined = reachable(node, self.circuit.network.ends[: self.circuit.first_water])
        units = self.units
        return any(unit.inlet in joined for unit in units) or not any(unit.outlet in joined for unit in units)

    def one_side(self, upstream: bool) -> "Waterway":
        """With the tanks on one side of the turbines. While the flow is imposed, the others cannot move them."""
        return replace(self, tanks=tuple(tank for tank in self.tanks if tank.upstream == upstream))

    def with_tank(self, node: str, design: Tank, key: str | None = None) -> "Waterway":
        """The waterway with this tank in place of the one at a node, or as a further one."""
        if design.limits or design.taper:
            design = design.model_copy(update={"limits": None, "taper": None})
        if node in self.tank_nodes:
            tanks = (replace(tank, design=design) if tank.node == node else tank for tank in self.tanks)
            return replace(self, tanks=tuple(tanks))
        key = key or node
        path_to(self.circuit.network, node, key)
        added = SurgeTank(node, key, design, self.is_upstream(node), float(self.rated.head(node)))
        return replace(self, tanks=(*self.tanks, added))
