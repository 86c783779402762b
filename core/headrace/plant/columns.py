"""The waterway as rigid columns, reduced to the few flows that are free.

Water can move along one path from open water into each tank, and round each loop of the network.
Those loop flows are the states. Links that always carry the same flow fall together into a branch,
so the work grows with the tanks and loops, not with the pipes.

With B the branches' routes, I their inertias and h their drops in head, the loop flows x obey

    d/dt (Bᵀ I Q) = -Bᵀ h,    Q = B x + D × (the turbines' flow) + (the inflows' share)

The state is the momentum flow y = M⁻¹ Bᵀ I Q, less the inflows' constant part, with M = Bᵀ I B.
Unlike x, it stays continuous when the turbines' flow jumps.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from headrace.plant.circuit import TAILWATER_PLACE, SteadyFlow
from headrace.plant.parts import SurgeTank
from headrace.plant.waterway import Waterway
from headrace.results import Floats


@dataclass(frozen=True, eq=False)
class RigidColumns:
    """Tank j has branch j, which leads into it, and loop j. The tailwater's branch comes next."""

    tank_count: int
    link_branches: Floats  # branch by link: ±1 where the link is part of the branch
    inertias: Floats  # of each branch, s²/m²
    resistances: Floats  # s²/m⁵; a tank's own throttle and neck are not among them
    reverse_resistances: Floats
    inflow_routes: Floats  # inflow by branch
    routes: Floats  # branch by loop: B
    responses: Floats  # branch by loop: B M⁻¹, the momentum flow gained each second from a metre of head
    draw_shares: Floats  # each branch's part in a sudden change of the turbines' flow
    steady_shares: Floats  # D
    head_weights: Floats  # each branch's part in the head across the turbines
    draw_momenta: Floats  # by loop: y - x for one m³/s at the turbines
    tank_inertias: Floats  # tank by tank: M with the other loops left free
    tunnel_shares: Floats  # branch by tank: its part in the flow of that tank's tunnel
    penstock_resistance: float  # of the links that carry only the turbines' flow
    penstock_shares: Floats  # by link: its share of the turbines' flow if it is one of those, else 0


def neck_inertia(tank: SurgeTank, gravity: float) -> float:
    neck = tank.design.neck
    return neck.length_m / (gravity * neck.section_m2) if neck else 0.0


def rigid_columns(waterway: Waterway) -> RigidColumns:
    """The reduction, which no shape or throttle of a tank changes."""
    tanks = tuple((tank.node, tank.upstream, neck_inertia(tank, waterway.gravity)) for tank in waterway.tanks)
    inflow_nodes = tuple(node for node, _ in waterway.inflows)
    return _reduce(waterway.rated, waterway.reference_flow, tanks, inflow_nodes)


@lru_cache(maxsize=32)
def _reduce(
    rated: SteadyFlow,
    reference_flow: float,
    tanks: tuple[tuple[str, bool, float], ...],
    inflow_nodes: tuple[str, ...],
) -> RigidColumns:
    circuit, count = rated.circuit, len(tanks)
    network = circuit.network
    tank_paths = np.array([network.paths[node] for node, _, _ in tanks]).reshape(count, -1)
    swinging, shares = _swinging_loops(rated, reference_flow, tank_paths)
    link_routes = np.concatenate([tank_paths, swinging])
    in_penstock = ~(_used_links(link_routes) | _used_links(circuit.inflow_routes))
    in_penstock[circuit.first_water :] = False
    penstock_shares = shares * in_penstock
    penstock_resistances = np.where(shares >= 0, circuit.resistances, circuit.reverse_resistances)

    signatures = np.concatenate([link_routes, shares[None], circuit.inflow_routes])
    link_branches = _merged(signatures, in_penstock, count, circuit.first_water + TAILWATER_PLACE)
    forward, backward = link_branches > 0, link_branches < 0
    # Each branch has the signature of any one of its links.
    branch_signatures = link_branches @ signatures.T / np.maximum((forward | backward).sum(1), 1)[:, None]
    routes = branch_signatures[:, : len(link_routes)]
    steady_shares = branch_signatures[:, len(link_routes)]
    inflow_routes = branch_signatures[:, len(link_routes) + 1 :].T
    pipe_inertias = (forward | backward) @ circuit.inertias
    inertias = pipe_inertias.copy()
    for index, (node, _, neck) in enumerate(tanks):
        routes[index, index] = 1.0
        inertias[index] = neck
        if node in inflow_nodes:
            inflow_routes[inflow_nodes.index(node), index] = -1.0  # it leaves the tank through its foot

    masses = routes.T * inertias @ routes
    responses = routes @ np.linalg.inv(masses)
    draw_momenta = (inertias * steady_shares) @ responses
    draw_shares = head_weights = steady_shares - routes @ draw_momenta
    if inertias[:count].any():
        # A neck's inertial head is left out of the head across the turbines, or no governor would be stable.
        weighted = routes.T * pipe_inertias
        head_weights = steady_shares - routes @ np.linalg.solve(weighted @ routes, weighted @ steady_shares)
    filling = routes[:, :count]  # the flow in each branch as one tank fills, the others standing still
    if len(swinging):
        filling = filling - routes[:, count:] @ np.linalg.solve(
            masses[count:, count:], masses[count:, :count]
        )
    return RigidColumns(
        tank_count=count,
        link_branches=link_branches,
        inertias=inertias,
        resistances=forward @ circuit.resistances + backward @ circuit.reverse_resistances,
        reverse_resistances=forward @ circuit.reverse_resistances + backward @ circuit.resistances,
        inflow_routes=inflow_routes,
        routes=routes,
        responses=responses,
        draw_shares=draw_shares,
        steady_shares=steady_shares,
        head_weights=head_weights,
        draw_momenta=draw_momenta,
        tank_inertias=filling.T * inertias @ filling,
        tunnel_shares=_tunnel_shares(rated, tanks, link_branches, filling),
        penstock_resistance=float(penstock_resistances @ np.abs(penstock_shares) ** 3),
        penstock_shares=penstock_shares,
    )


def _used_links(routes: Floats) -> np.ndarray:
    return np.asarray(routes.any(axis=0))


def _swinging_loops(rated: SteadyFlow, reference_flow: float, tank_paths: Floats) -> tuple[Floats, Floats]:
    """The loops that a surge can drive, and each link's share of the turbines' flow.

    Any other loop, such as two penstocks side by side, carries that flow alone and keeps its steady shares.
    """
    circuit = rated.circuit
    loops = circuit.network.loops
    if not len(loops):
        return loops, circuit.draw_route
    driven = _used_links(tank_paths) | _used_links(circuit.inflow_routes)
    driven[circuit.first_water :] = True
    swinging = np.zeros(len(loops), dtype=bool)
    while (reached := loops[:, driven].any(1)).sum() > swinging.sum():
        swinging[:] = reached
        driven |= loops[swinging].any(0)
    in_steady_loops = loops[~swinging].any(0)
    return loops[swinging], np.where(in_steady_loops, rated.flows / reference_flow, circuit.draw_route)


def _merged(signatures: Floats, left_out: np.ndarray, tank_count: int, tailwater: int) -> Floats:
    """Branch by link. Links fall together if their signatures are the same but for the sign."""
    branch_of: dict[tuple[float, ...], int] = {}
    places = [(tank_count, tailwater, 1.0)]
    for link, (signature, skip) in enumerate(
        zip(signatures.T.round(12).tolist(), left_out.tolist(), strict=True)
    ):
        leading = next((value for value in signature if value), 0.0)
        if skip or link == tailwater or not leading:
            continue
        sign = 1.0 if leading > 0 else -1.0
        branch = branch_of.setdefault(
            tuple(sign * value for value in signature), tank_count + 1 + len(branch_of)
        )
        places.append((branch, link, sign))
    link_branches = np.zeros((tank_count + 1 + len(branch_of), signatures.shape[1]))
    for branch, link, sign in places:
        link_branches[branch, link] = sign
    return link_branches


def _tunnel_shares(
    rated: SteadyFlow, tanks: tuple[tuple[str, bool, float], ...], link_branches: Floats, filling: Floats
) -> Floats:
    """A tank's tunnel is the pipes at its node that lead to open water. Its flow is positive when generating."""
    shares = np.zeros_like(filling)
    fills_tank = np.abs(link_branches.T @ filling) > 1e-9
    for index, (node, upstream, _) in enumerate(tanks):
        for link, (start, end) in enumerate(rated.circuit.network.ends):
            if node in (start, end) and fills_tank[link, index]:
                with_the_flow = (end == node) == upstream
                shares[:, index] += link_branches[:, link] if with_the_flow else -link_branches[:, link]
    return shares


def tunnel_inertia(waterway: Waterway, node: str) -> float:
    """Of the water between a tank and open water [s²/m²]: the sum of L / (g a), for pipes in series."""
    index = waterway.tank_nodes.index(node)
    columns = rigid_columns(waterway)
    return float(columns.tank_inertias[index, index] - columns.inertias[index])


def tunnel_links(waterway: Waterway, nodes: list[str]) -> list[int]:
    """The pipes and valves between these nodes and open water, by their places in the circuit."""
    circuit = waterway.circuit
    paths = np.array([circuit.network.paths[node] for node in nodes]).reshape(
        len(nodes), len(circuit.inertias)
    )
    loops = circuit.network.loops[:, : circuit.first_water]
    inside = paths[:, : circuit.first_water].any(0)
    while (grown := inside | loops[loops[:, inside].any(1)].any(0)).sum() > inside.sum():
        inside = grown
    return [int(link) for link in np.flatnonzero(inside)]


def tunnel_area(waterway: Waterway, node: str) -> float:
    """The widest section [m²] between a node and open water."""
    pipes = [waterway.pipes[link] for link in tunnel_links(waterway, [node]) if link < len(waterway.pipes)]
    return max(pipe.area for pipe in pipes)
