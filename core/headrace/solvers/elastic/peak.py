"""What an event's highest head is made of."""

from collections.abc import Mapping

import numpy as np

from headrace.plant.parts import node_name
from headrace.plant.places import nearest_surface
from headrace.plant.runs import Transient
from headrace.plant.waterway import Waterway
from headrace.results import Columns
from headrace.solvers.elastic.result import NodeResult, Peak

_SAME_HEAD_M = 0.01


def peak_of(
    waterway: Waterway, event: Transient, nodes: Mapping[str, NodeResult], samples: Columns
) -> Peak | None:
    """At the node with the highest head. None where that is a free surface, or no pipe joins it to one."""
    node = max(nodes, key=lambda name: nodes[name].highest_head_m, default=None)
    if node is None or node not in waterway.circuit.network.paths:
        return None
    surface, return_time = nearest_surface(waterway, node)
    if surface == node:
        return None
    head = nodes[node].highest_head_m
    at = nodes[node].highest_at_s
    times = samples["time_s"]
    stroke_ends = event.strokes_end + return_time
    stroke_head = head
    if at > stroke_ends:
        during = samples[f"{node}.head_m"][: times.searchsorted(stroke_ends) + 1]
        stroke_head = float(during.max())
    name = node_name(surface)
    has_open_shaft = surface in waterway.tank_nodes and not waterway.tank(name).design.air_cushion
    column = f"{name}.level_m" if has_open_shaft else f"{name}.head_m"
    if column not in samples:
        return None
    surge = float(np.interp(at, times, samples[column]))
    return Peak(
        node=node,
        head_m=head,
        at_s=at,
        stroke_head_m=stroke_head,
        surface=name,
        surface_head_m=surge,
        wave_m=head - surge,
        governs="stroke" if head - stroke_head < _SAME_HEAD_M else "ringing",
    )
