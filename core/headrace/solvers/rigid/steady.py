"""What the steady states reach."""

from collections.abc import Iterator

import numpy as np

from headrace.hydraulics.kernels.laws import settle
from headrace.memory import remembered
from headrace.plant.circuit import Surroundings
from headrace.plant.parts import Stage
from headrace.plant.tanks import pack_tanks
from headrace.plant.waterway import Waterway
from headrace.project.open_water import LoadClass
from headrace.results import Floats
from headrace.solvers.rigid.line import pipe_line
from headrace.solvers.runs import Run, Spans

_STAGE_NAMES: dict[Stage, str] = {"low": "low", "usual": "full", "high": "flood"}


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


def _steady_run(waterway: Waterway, stage: Stage, flows: Floats) -> Run:
    """The steady states at these flows, with the reservoirs at one stage, over the other ranges."""
    line = pipe_line(waterway)
    heads = []
    foot_heads = []
    for tailwater in waterway.tailwater_stages:
        surroundings = waterway.surroundings(stage, tailwater)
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
    load_class: LoadClass = "emergency" if stage == "high" else "normal"
    return Run(
        name=f"steady at {_STAGE_NAMES[stage]} level",
        kind="steady",
        load_class=load_class,
        key="reservoir",
        reservoir_level=surroundings.reservoir_level,
        gross_head=waterway.gross_head_in(surroundings),
        points=line.points,
        heads=spans,
        sustained=spans.lowest,
        levels=Spans(highest, np.zeros_like(highest), lowest, np.zeros_like(lowest)),
    )


def _stages(waterway: Waterway) -> Iterator[Stage]:
    reservoirs = [water for water in waterway.waters if water.upstream]
    yield "usual"
    if any(water.low_level < water.level for water in reservoirs):
        yield "low"
    if any(water.high_level > water.level for water in reservoirs):
        yield "high"


@remembered
def steady_runs(waterway: Waterway, top_flow: float) -> tuple[Run, ...]:
    """At each stage of the reservoirs, standing still and passing this flow."""
    return tuple(_steady_run(waterway, stage, np.array([0.0, top_flow])) for stage in _stages(waterway))
