"""Where each node stands in the long section, and the steady head along it."""

from collections.abc import Hashable, Sequence

import numpy as np

from headrace.hydraulics.network import Link, Network
from headrace.hydraulics.waterway import pipe_ends, reduce_waterway
from headrace.project.model import Project


def chainages(project: Project) -> dict[str, float]:
    """Each node's distance [m] from the reservoir, along the route of fewest pipes."""
    network = Network([Link(pipe.start, pipe.end, pipe.length_m) for pipe in project.pipes], ["reservoir"])
    return {node: float(abs(network.paths[node]) @ network.resistances) for node in project.nodes}


def steady_heads(project: Project, flow: float) -> Sequence[tuple[float, float] | None]:
    """The heads at each pipe's two ends with the reservoir full; None where no open water fixes them."""
    waterway, ends = reduce_waterway(project), pipe_ends(project)
    links = [
        Link(*pair, resistance) for pair, resistance in zip(ends, waterway.pipe_resistances, strict=True)
    ]
    levels: dict[Hashable, float] = {
        "reservoir": project.reservoir.full_level_m,
        "tailwater": project.tailwater.level_m,
    }
    heads = Network(links, list(levels)).heads(levels, flow * np.array(waterway.shares))
    return [(heads[start], heads[end]) if start in heads else None for start, end in ends]
