"""The waterway in steady flow, with the turbines drawing a given flow."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from headrace.errors import refuse
from headrace.hydraulics.network import DATUM, LinkLaws, Network, Rating, balanced_flows, network_of
from headrace.plant.parts import Device, Node, Pipe, node_name
from headrace.project.fields import Pairs
from headrace.results import Floats, Numbers

RESERVOIR_PLACE, TAILWATER_PLACE = 0, 1  # among the open waters


@dataclass(frozen=True)
class Surroundings:
    """The water levels [m] and inflows [m³/s] of a run, in the order in which the waterway lists them."""

    levels: tuple[float, ...]
    inflows: tuple[float, ...]
    rating: Pairs = ()  # the tailwater against its inflow; it then stands in for that level
    schedule: Pairs = ()  # the tailwater against time, starting at that level

    @property
    def reservoir_level(self) -> float:
        return self.levels[RESERVOIR_PLACE]

    @property
    def tailwater_level(self) -> float:
        return self.levels[TAILWATER_PLACE]


@dataclass(frozen=True, eq=False)
class SteadyFlow:
    """One steady state or several. The last axis of each array runs over the circuit's links."""

    circuit: "Circuit"
    laws: LinkLaws
    flows: Floats
    drops: Floats  # of head

    @property
    def nbytes(self) -> int:
        """Roughly, for the memory of results: its own arrays, and the circuit's path to each node."""
        return 5 * self.flows.nbytes + len(self.circuit.network.paths) * self.circuit.inertias.nbytes + 3000

    def head(self, node: Node) -> Floats:
        return np.asarray(-self.drops @ self.circuit.network.paths[node])

    @property
    def net_head(self) -> Floats:
        """Across the units, weighted by their flows."""
        return np.asarray(-self.drops @ self.circuit.draw_route)


@dataclass(frozen=True, eq=False)
class Circuit:
    """Its links are the pipes, then the valves in the line, then a link from each open water to the datum.

    A route is the flow in each link that one m³/s causes, before any flow round the loops.
    """

    network: Network
    first_water: int  # the index of the first open water's link
    inertias: Floats
    resistances: Floats
    reverse_resistances: Floats
    draw_route: Floats  # of the plant's flow, divided among the units by their rated flows
    inflow_routes: Floats  # a row for each inflow

    def steady(
        self, levels: Floats, inflows: Floats, flow: Numbers, friction: Numbers = 1.0, rating: Pairs = ()
    ) -> SteadyFlow:
        """Solve for these levels and inflows, this flow at the turbines, and this factor on the losses.

        Each may have a first axis more, for several states at once.
        """
        flows = np.multiply.outer(flow, self.draw_route) + inflows @ self.inflow_routes
        link_levels = np.zeros(flows.shape)
        link_levels[..., self.first_water :] = levels
        curve = None
        if rating:
            curve = Rating(self.first_water + TAILWATER_PLACE, *np.array(rating).T)
            link_levels[..., curve.link] = 0.0
        laws = LinkLaws(
            levels=link_levels,
            resistances=np.multiply.outer(friction, self.resistances),
            reverse_resistances=np.multiply.outer(friction, self.reverse_resistances),
            rating=curve,
        )
        flows = balanced_flows(self.network.loops, laws, flows)
        return SteadyFlow(self, laws, flows, link_levels + laws.losses(flows))

    def steady_in(self, surroundings: Surroundings, flow: Numbers, friction: Numbers = 1.0) -> SteadyFlow:
        """The same in one run's surroundings."""
        levels, inflows = np.array(surroundings.levels), np.array(surroundings.inflows)
        return self.steady(levels, inflows, flow, friction, surroundings.rating)


def build_circuit(
    pipes: Sequence[Pipe],
    valves: Sequence[Device],
    waters: Sequence[Node],
    units: Sequence[Device],
    inflows: Sequence[str],
) -> Circuit:
    """Join the pipes and open valves to the open waters, and route the units' flow and each inflow."""
    ends = [(pipe.start, pipe.end) for pipe in pipes] + [(valve.inlet, valve.outlet) for valve in valves]
    network = network_of((*ends, *((water, DATUM) for water in waters)))
    valve_resistances = [(valve.head_loss or 0.0) / valve.flow**2 for valve in valves]
    no_loss = [0.0] * len(waters)
    loops = network.loops
    inertias = np.array([pipe.inertia for pipe in pipes] + [0.0] * len(valves) + no_loss)
    draw_route = _draw_route(network, units, waters[TAILWATER_PLACE])
    if len(loops):
        # Where no friction divides it, a flow that starts from rest divides by inertia.
        weighted = loops * inertias
        draw_route = draw_route - np.linalg.solve(weighted @ loops.T, weighted @ draw_route) @ loops
    inflow_routes = [-path_to(network, node, f"inflows_m3s.{node}") for node in inflows]
    return Circuit(
        network=network,
        first_water=len(ends),
        inertias=inertias,
        resistances=np.array([pipe.resistance for pipe in pipes] + valve_resistances + no_loss),
        reverse_resistances=np.array(
            [pipe.reverse_resistance for pipe in pipes] + valve_resistances + no_loss
        ),
        draw_route=draw_route,
        inflow_routes=np.array(inflow_routes).reshape(len(inflows), len(inertias)),
    )


def path_to(network: Network, node: Node, key: str) -> Floats:
    """The links from open water to a node. Refuses a node that is shut in between units."""
    if node not in network.paths:
        reason = f'"{node_name(node)}" has no steady state: no pipe joins it to open water but through a unit'
        raise refuse(key, reason)
    return network.paths[node]


def _draw_route(network: Network, units: Sequence[Device], tailwater: Node) -> Floats:
    total = sum(unit.flow for unit in units)
    route = np.zeros(len(network.ends))
    for unit in units:
        if unit.inlet not in network.paths:
            raise refuse(
                "pipes", f'no pipe brings water to "{unit.name}"; check the direction of from and to'
            )
        outlet = unit.outlet if unit.outlet in network.paths else tailwater
        route += unit.flow / total * (network.paths[unit.inlet] - network.paths[outlet])
    return route
