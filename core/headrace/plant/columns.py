"""The waterway as rigid columns, reduced to the few flows that are free.

Water can move along one path from open water into each tank, and round each loop of the network.
Those loop flows are the states. Links that always carry the same flow fall together into a branch,
so the work grows with the tanks and loops, not with the pipes.

With B the branches' routes, I their inertias and h their drops in head, the loop flows x obey

    d/dt (Bᵀ I Q) = -Bᵀ h,    Q = B x + D × (the turbines' flow) + (the inflows' share)

The state is the momentum flow y = M⁻¹ Bᵀ I Q, less the inflows' constant part, with M = Bᵀ I B.
Unlike x, it stays continuous when the turbines' flow jumps.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from headrace.hydraulics.network import Network
from headrace.memory import remembered
from headrace.plant.circuit import TAILWATER_PLACE, Circuit, SteadyFlow
from headrace.plant.parts import SurgeTank
from headrace.plant.waterway import Waterway
from headrace.results import Floats


@dataclass(frozen=True, eq=False)
class _Branching:
    """The part of the reduction that no length, area or loss changes."""

    tank_count: int
    link_branches: Floats  # branch by link: ±1 where the link is part of the branch
    forward: Floats  # branch by link: 1 where it is, and points the branch's way
    backward: Floats  # and where it points against it
    routes: Floats  # branch by loop: B
    steady_shares: Floats  # D
    inflow_routes: Floats  # inflow by branch
    tunnel_shares: Floats  # branch by tank: its part in the flow of that tank's tunnel
    penstock_shares: Floats  # by link: its share of the turbines' flow if it carries no other, else 0


@dataclass(frozen=True, eq=False)
class RigidColumns(_Branching):
    """Tank j has branch j, which leads into it, and loop j. The tailwater's branch comes next."""

    inertias: Floats  # of each branch, s²/m²
    resistances: Floats  # s²/m⁵; a tank's own throttle and neck are not among them
    reverse_resistances: Floats
    responses: Floats  # branch by loop: B M⁻¹, the momentum flow gained each second from a metre of head
    draw_shares: Floats  # each branch's part in a sudden change of the turbines' flow
    head_weights: Floats  # each branch's part in the head across the turbines
    draw_momenta: Floats  # by loop: y - x for one m³/s at the turbines
    tank_inertias: Floats  # tank by tank: M with the other loops left free
    penstock_resistance: float  # of the links that carry only the turbines' flow

    @property
    def nbytes(self) -> int:
        """Roughly, for the memory of results."""
        return 3 * (self.link_branches.nbytes + self.routes.nbytes) + 3000


def neck_inertia(tank: SurgeTank, gravity: float) -> float:
    neck = tank.design.neck
    return neck.length_m / (gravity * neck.section_m2) if neck else 0.0


def rigid_columns(waterway: Waterway) -> RigidColumns:
    """The reduction, which no shape or throttle of a tank changes."""
    return _reduce(
        waterway.rated,
        waterway.reference_flow,
        tanks=tuple((tank.node, tank.upstream) for tank in waterway.tanks),
        neck_inertias=tuple(neck_inertia(tank, waterway.gravity) for tank in waterway.tanks),
        inflows=tuple(node for node, _ in waterway.inflows),
    )


@remembered
def _branching(
    network: Network,
    first_water: int,
    tanks: tuple[tuple[str, bool], ...],
    inflows: tuple[str, ...],
    shares: tuple[float, ...],
) -> _Branching:
    """`shares` are the links' parts of the turbines' flow."""
    count = len(tanks)
    link_shares = np.array(shares)
    tank_nodes = [node for node, _ in tanks]
    link_inflows = -_paths(network, inflows)
    loops = network.loops[_swinging_loops(network, first_water, (*tank_nodes, *inflows))]
    link_routes = np.concatenate([_paths(network, tank_nodes), loops])
    in_penstock = ~(_used_links(link_routes) | _used_links(link_inflows))
    in_penstock[first_water:] = False
    # A link's signature is its part in each loop, in the turbines' flow, and in each inflow.
    signatures = np.concatenate([link_routes, link_shares[None], link_inflows])
    link_branches = _merged(signatures, in_penstock, count, first_water + TAILWATER_PLACE)
    # Each branch has the signature of any one of its links.
    links_in_branch = np.maximum(np.abs(link_branches).sum(1), 1)
    branch_signatures = link_branches @ signatures.T / links_in_branch[:, None]
    routes = branch_signatures[:, : len(link_routes)]
    inflow_routes = branch_signatures[:, len(link_routes) + 1 :].T
    tunnel_shares = np.zeros((len(routes), count))
    for index, (node, upstream) in enumerate(tanks):
        routes[index, index] = 1.0
        if node in inflows:
            inflow_routes[inflows.index(node), index] = -1.0  # it leaves the tank through its foot
        # A tank's tunnel is the pipes at its node that lead to open water. Its flow is positive when generating.
        for link in _tunnel_links(network, first_water, [node]):
            if node in network.ends[link]:
                with_the_flow = (network.ends[link][1] == node) == upstream
                tunnel_shares[:, index] += link_branches[:, link] * (1 if with_the_flow else -1)
    return _Branching(
        tank_count=count,
        link_branches=link_branches,
        forward=np.maximum(link_branches, 0.0),
        backward=np.maximum(-link_branches, 0.0),
        routes=routes,
        steady_shares=branch_signatures[:, len(link_routes)],
        inflow_routes=inflow_routes,
        tunnel_shares=tunnel_shares,
        penstock_shares=link_shares * in_penstock,
    )


@remembered
def _reduce(
    rated: SteadyFlow,
    reference_flow: float,
    tanks: tuple[tuple[str, bool], ...],
    neck_inertias: tuple[float, ...],
    inflows: tuple[str, ...],
) -> RigidColumns:
    """The module's equations, with M as `masses`."""
    count = len(tanks)
    circuit = rated.circuit
    network = circuit.network
    shares = circuit.draw_route
    if len(network.loops):
        # A loop that no surge drives, such as two penstocks side by side, keeps its steady shares.
        swinging = _swinging_loops(network, circuit.first_water, (*(node for node, _ in tanks), *inflows))
        shares = np.where(_used_links(network.loops[~swinging]), rated.flows / reference_flow, shares)
    branching = _branching(network, circuit.first_water, tanks, inflows, tuple(shares.tolist()))
    routes = branching.routes
    steady_shares = branching.steady_shares
    forward, backward = branching.forward, branching.backward

    inertias = pipe_inertias = (forward + backward) @ circuit.inertias
    if any(neck_inertias):
        inertias = np.concatenate([neck_inertias, pipe_inertias[count:]])
    masses = routes.T * inertias @ routes
    responses = routes / masses if len(masses) == 1 else routes @ np.linalg.inv(masses)
    draw_momenta = (inertias * steady_shares) @ responses
    draw_shares = steady_shares - routes @ draw_momenta
    head_weights = draw_shares
    if any(neck_inertias):
        # A neck's inertial head is left out of the head across the turbines, or no governor would be stable.
        weighted = routes.T * pipe_inertias
        head_weights = steady_shares - routes @ np.linalg.solve(weighted @ routes, weighted @ steady_shares)
    return RigidColumns(
        **vars(branching),
        inertias=inertias,
        resistances=forward @ circuit.resistances + backward @ circuit.reverse_resistances,
        reverse_resistances=forward @ circuit.reverse_resistances + backward @ circuit.resistances,
        responses=responses,
        draw_shares=draw_shares,
        head_weights=head_weights,
        draw_momenta=draw_momenta,
        tank_inertias=_tank_inertias(masses, count),
        penstock_resistance=_penstock_resistance(circuit, branching.penstock_shares),
    )


def _tank_inertias(masses: Floats, count: int) -> Floats:
    """M for the tanks' loops t, with the other loops o left free: Mtt - Mto Moo⁻¹ Mot."""
    if len(masses) > count:
        freed = masses[:count, count:] @ np.linalg.solve(masses[count:, count:], masses[count:, :count])
        masses = masses[:count, :count] - freed
    return np.ascontiguousarray(masses)


def _penstock_resistance(circuit: Circuit, shares: Floats) -> float:
    """Σ k |s|³ over links of resistance k that carry a share s: the one resistance that loses the same power."""
    total = 0.0
    for link, share in enumerate(shares.tolist()):
        if share:
            resistances = circuit.resistances if share > 0 else circuit.reverse_resistances
            total += resistances[link] * abs(share) ** 3
    return float(total)


def _paths(network: Network, nodes: Sequence[str]) -> Floats:
    return np.array([network.paths[node] for node in nodes]).reshape(len(nodes), len(network.ends))


def _used_links(routes: Floats) -> np.ndarray:
    return np.asarray(routes.any(axis=0))


def _with_their_loops(loops: Floats, links: np.ndarray) -> np.ndarray:
    """These links, and all that loops join to them."""
    while True:
        touching = loops[loops[:, links].any(1)]
        grown = links | _used_links(touching)
        if grown.sum() == links.sum():
            return links
        links = grown


def _swinging_loops(network: Network, first_water: int, nodes: Sequence[str]) -> np.ndarray:
    """Which loops open water can drive, or a tank or an inflow at one of these nodes."""
    driven = _used_links(_paths(network, nodes))
    driven[first_water:] = True
    return np.asarray(network.loops[:, _with_their_loops(network.loops, driven)].any(1))


def _tunnel_links(network: Network, first_water: int, nodes: Sequence[str]) -> list[int]:
    on_the_paths = _used_links(_paths(network, nodes)[:, :first_water])
    inside = _with_their_loops(network.loops[:, :first_water], on_the_paths)
    return [int(link) for link in np.flatnonzero(inside)]


def _merged(signatures: Floats, left_out: np.ndarray, tank_count: int, tailwater: int) -> Floats:
    """Branch by link. Links fall together if their signatures are the same but for the sign."""
    branch_of: dict[tuple[float, ...], int] = {}
    places = [(tank_count, tailwater, 1.0)]
    skipped = left_out.tolist()
    for link, signature in enumerate(signatures.T.round(12).tolist()):
        leading = next((value for value in signature if value), 0.0)
        if skipped[link] or link == tailwater or not leading:
            continue
        sign = 1.0 if leading > 0 else -1.0
        unsigned = tuple(sign * value for value in signature)
        if unsigned not in branch_of:
            branch_of[unsigned] = tank_count + 1 + len(branch_of)
        places.append((branch_of[unsigned], link, sign))
    link_branches = np.zeros((tank_count + 1 + len(branch_of), signatures.shape[1]))
    for branch, link, sign in places:
        link_branches[branch, link] = sign
    return link_branches


def tunnel_inertia(waterway: Waterway, node: str) -> float:
    """Of the water between a tank and open water [s²/m²]: the sum of L / (g a), for pipes in series."""
    index = waterway.tank_nodes.index(node)
    columns = rigid_columns(waterway)
    return float(columns.tank_inertias[index, index] - columns.inertias[index])


def tunnel_links(waterway: Waterway, nodes: list[str]) -> list[int]:
    """The pipes and valves between these nodes and open water, by their places in the circuit."""
    return _tunnel_links(waterway.circuit.network, waterway.circuit.first_water, nodes)


def tunnel_area(waterway: Waterway, node: str) -> float:
    """The widest section [m²] between a node and open water."""
    pipes = [waterway.pipes[link] for link in tunnel_links(waterway, [node]) if link < len(waterway.pipes)]
    return max(pipe.area for pipe in pipes)
