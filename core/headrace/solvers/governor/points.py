"""The steady states at which the speed loop is judged."""

from dataclasses import dataclass, replace

import numpy as np

from headrace.memory import remembered
from headrace.plant.runs import CONSTANT_EFFICIENCY, Efficiency
from headrace.plant.tanks import pack_tanks
from headrace.plant.waterway import Waterway
from headrace.results import Floats
from headrace.solvers.governor.units import Slopes, unit_slopes
from headrace.solvers.linear.stability import Band, States, design_states, stability


@dataclass(frozen=True, eq=False)
class OperatingPoint:
    """A steady state, with all that small changes about it depend on."""

    name: str
    waterway: Waterway
    link_slopes: Floats  # s/m², of each link's loss
    foot_slopes: Floats  # the same at each tank's foot, where a brook leaves through it
    tank_areas: Floats  # m², the volume that a metre of head stores
    flow: float  # per unit
    head: float
    slopes: Slopes

    def with_efficiency(self, efficiency: Efficiency) -> "OperatingPoint":
        return replace(self, slopes=unit_slopes(self.waterway, efficiency, self.flow, self.head))


def _point(name: str, waterway: Waterway, efficiency: Efficiency, state: States) -> OperatingPoint:
    circuit = waterway.circuit
    steady = circuit.steady(
        state.levels, state.inflows, state.flows, state.frictions, waterway.tailwater_rating
    )
    head = max(float(steady.net_head[0] / waterway.rated.net_head), 1e-3)
    foot_slopes = areas = np.zeros(0)
    if waterway.tanks:
        band = Band(waterway, state)
        packed = pack_tanks(waterway)
        foot_slopes = band.foot_slopes(packed)[0]
        areas = band.areas(packed)[0]
    flow = float(state.flows[0]) / waterway.reference_flow
    return OperatingPoint(
        name=name,
        waterway=waterway,
        link_slopes=steady.laws.slopes(steady.flows)[0],
        foot_slopes=foot_slopes,
        tank_areas=areas,
        flow=flow,
        head=head,
        slopes=unit_slopes(waterway, efficiency, flow, head),
    )


@remembered
def rated_point(waterway: Waterway, efficiency: Efficiency) -> OperatingPoint:
    state = States.of(waterway.surroundings(), waterway.reference_flow, 1.0)
    return _point("rated load", waterway, efficiency, state)


@remembered
def operating_points(
    waterway: Waterway, efficiency: Efficiency, peak_flow: float
) -> tuple[OperatingPoint, ...]:
    """The rated point; that with the most flow for its head; and that at which the tanks are least stable.

    The last two may be at full gate, where no governor works. As in Thoma's rule, their efficiency is constant.
    """
    states = design_states(waterway, peak_flow)
    rating = waterway.tailwater_rating
    heads = waterway.circuit.steady(
        states.levels, states.inflows, states.flows, states.frictions, rating
    ).net_head
    named = {"the least head": states.one(int(np.argmax(states.flows / np.maximum(heads, 1e-9))))}
    if waterway.tanks:
        worst = stability(waterway, peak_flow)
        named["the tanks' least margin"] = States.of(
            worst.surroundings, worst.flow_m3s, worst.friction_factor
        )
    points = [rated_point(waterway, efficiency)]
    seen = [States.of(waterway.surroundings(), waterway.reference_flow, 1.0)]
    for name, state in named.items():
        if not any(all(map(np.allclose, state[1:], other[1:])) for other in seen):
            points.append(_point(name, waterway, CONSTANT_EFFICIENCY, state))
            seen.append(state)
    return tuple(points)
