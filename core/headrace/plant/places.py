"""Where each node stands along the waterway."""

from collections.abc import Callable

from headrace.plant.parts import Pipe, node_name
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
