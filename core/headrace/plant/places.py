"""Where each node stands along the waterway."""

from collections.abc import Callable

import numpy as np

from headrace.plant.parts import Node, Pipe, node_name
from headrace.plant.waterway import Waterway


def runs_forward(waterway: Waterway) -> dict[str, bool]:
    """For each pipe, whether the turbines draw water along it from its start to its end. As drawn, if they draw none."""
    circuit = waterway.circuit
    # The inflows count only where the turbines draw nothing.
    flows = circuit.draw_route + circuit.inflow_routes.sum(0) * 1e-6
    return {pipe.name: bool(flow >= -1e-12) for pipe, flow in zip(waterway.pipes, flows, strict=False)}


def places(
    waterway: Waterway, length: Callable[[Pipe], float] = lambda pipe: pipe.length
) -> dict[str, float]:
    """Each node's distance [m] downstream, by the longest way from any intake. A tributary ends where it joins."""
    forward = runs_forward(waterway)
    links = []
    for pipe in waterway.pipes:
        upper, lower = node_name(pipe.start), node_name(pipe.end)
        if not forward[pipe.name]:
            upper, lower = lower, upper
        links.append((upper, lower, length(pipe)))
    found = {node: 0.0 for upper, lower, _ in links for node in (upper, lower)}
    for _ in found:  # enough for the longest way, and it ends even if the links should run in a circle
        moved = False
        for upper, lower, step in links:
            if found[lower] < found[upper] + step:
                found[lower] = found[upper] + step
                moved = True
        if not moved:
            break
    # Then each tributary is moved down to where it joins.
    for node in sorted(found, key=found.__getitem__, reverse=True):
        onward = [found[lower] - step for upper, lower, step in links if upper == node]
        found[node] = max(found[node], min(onward, default=found[node]))
    return found


def nearest_surface(waterway: Waterway, node: Node) -> tuple[Node, float]:
    """The tank or open water that a wave from this node meets first, and its time there and back [s]."""
    paths = waterway.circuit.network.paths
    travel_times = [pipe.length / (pipe.wave_speed or np.inf) for pipe in waterway.pipes]
    # The way to any other open water leads through this node's own, and adds a link.
    lengths = np.array(travel_times + [1e-9] * (len(paths[node]) - len(travel_times)))
    surfaces = [*waterway.tank_nodes, *(water.node for water in waterway.waters)]
    times = (np.abs(np.array([paths[surface] for surface in surfaces]) - paths[node]) @ lengths).tolist()
    return surfaces[times.index(min(times))], 2 * min(times)


def return_time(waterway: Waterway, inlets_only: bool = False) -> float:
    """2 L / a [s]: the longest that a wave from a unit takes to the nearest free surface and back."""
    nodes = [unit.inlet for unit in waterway.units]
    if not inlets_only:
        nodes += [unit.outlet for unit in waterway.units]
    paths = waterway.circuit.network.paths
    return max((nearest_surface(waterway, node)[1] for node in nodes if node in paths), default=0.0)
