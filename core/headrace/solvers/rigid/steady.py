"""What the steady states reach."""

import numpy as np

from headrace.hydraulics.kernels.laws import settle
from headrace.memory import remembered
from headrace.plant.circuit import Surroundings
from headrace.plant.load_case import LoadCase
from headrace.plant.runs import Steady
from headrace.plant.tanks import pack_tanks
from headrace.plant.waterway import Waterway
from headrace.results import Floats
from headrace.solvers.rigid.line import pipe_line
from headrace.solvers.runs import Run, Spans


def _steady_levels(waterway: Waterway, surroundings: Surroundings, states: list[Floats]) -> Floats:
    """In each shaft and chamber, for each set of foot heads. A brook raises the level, and a spillway caps it."""
    if not waterway.tanks:
        return np.empty((len(states), 0))
    packed = pack_tanks(waterway)
    levels = np.empty((len(states), len(packed.basins)))
    brooks = dict(zip(dict(waterway.inflows), surroundings.inflows, strict=True))
    for index, (node, parts) in enumerate(zip(packed.nodes, packed.tanks, strict=True)):
        brook = brooks.get(node, 0.0)
        throttle = parts.throttle_out if brook > 0 else parts.throttle_in
        resistance = throttle + parts.neck_resistance
        for foot_heads, state_levels in zip(states, levels, strict=True):
            head = min(foot_heads[index] + resistance * brook * abs(brook), parts.spill_crest)
            settle(parts, packed.basins, packed.rows, head, state_levels)
    return levels


@remembered
def steady_run(waterway: Waterway, case: LoadCase) -> Run:
    """The steady states at rest and at the top flow, over the ranges of the tailwater and of friction."""
    assert isinstance(case.setup, Steady)
    flows = np.array([0.0, case.setup.top_flow])
    line = pipe_line(waterway)
    heads = []
    foot_heads = []
    for surroundings in case.starting_states:
        for friction in waterway.friction_ends:
            steady = waterway.circuit.steady_in(surroundings, flows, friction)
            heads.append(line.heads(steady.flows.T, steady.drops.T, friction))
            at_the_tanks = [steady.head(node) for node in waterway.tank_nodes]
            foot_heads.append(np.reshape(at_the_tanks, (-1, len(flows))))
    all_heads = np.concatenate(heads, axis=1)
    all_foot_heads = np.concatenate(foot_heads, axis=1)
    extreme_foot_heads = [all_foot_heads.max(axis=1), all_foot_heads.min(axis=1)]
    highest, lowest = _steady_levels(waterway, surroundings, extreme_foot_heads)
    spans = line.spans(np.zeros(all_heads.shape[1]), all_heads, all_heads)
    levels = Spans(highest, np.zeros_like(highest), lowest, np.zeros_like(lowest))
    return Run(case, surroundings, line.points, heads=spans, sustained=spans.lowest, levels=levels)
