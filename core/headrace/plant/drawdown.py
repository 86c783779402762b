"""How far the reservoir can fall before full gate no longer gives the rated power."""

from dataclasses import dataclass

import numpy as np

from headrace.errors import refuse
from headrace.messages import Message, Quantity
from headrace.plant.turbines import EfficiencyAtFlow, efficiency_at_flow, missing_for_power, peak_flow
from headrace.plant.waterway import Waterway
from headrace.project.station import Station
from headrace.results import Columns, Numbers

_FALSE_POSITIONS = 6
_SCAN_STEPS = 40  # down the whole head, to find the first depth at which the power falls short


@dataclass(frozen=True)
class FullGate:
    """A station at full gate. Heads [m] are net, with the reservoirs full; all of them are drawn down alike."""

    head: float
    rated_head: float
    needed_head: float  # for the rated power, were the turbine perfect
    turbine: EfficiencyAtFlow

    def needed(self, depth: Numbers) -> Numbers:
        """The turbine efficiency that the rated power needs at a drawdown."""
        return self.needed_head / (self.head - depth)

    def available(self, depth: Numbers) -> Numbers:
        return self.turbine.at_head((self.head - depth) / self.rated_head)

    def spare_head(self, depth: float) -> float:
        """Positive while full gate gives more than the rated power."""
        return float(self.available(depth)) * (self.head - depth) - self.needed_head


@dataclass(frozen=True)
class Drawdown:
    """The usable depth [m], or why there is none."""

    depth: float | None
    note: str = ""
    full_gate: FullGate | None = None

    @property
    def curves(self) -> Columns:
        """The two efficiencies that cross at that depth."""
        if self.full_gate is None:
            return {}
        head = self.full_gate.head
        depth = self.depth or 0.0
        # Well past the crossing, but short of where the head runs out.
        deepest = min(max(1.8 * depth, 0.1 * head), (head + depth) / 2)
        depths = np.linspace(0, deepest, 60)
        needed = self.full_gate.needed(depths)
        available = np.maximum(self.full_gate.available(depths), 0.0)
        return {"drawdown_m": depths, "needed": np.asarray(needed), "available": available}


def _net_head(waterway: Waterway, flow: float) -> float:
    if waterway.inflows or waterway.tailwater_rating or len(waterway.circuit.network.loops):
        return float(waterway.circuit.steady_in(waterway.surroundings(), flow).net_head)
    return waterway.gross_head - waterway.resistance * flow**2


def net_head(waterway: Waterway, flow: float) -> float:
    """Head left for the turbines with the reservoirs full; refuses a flow that the waterway cannot pass."""
    head = _net_head(waterway, flow)
    if head <= 0:
        gross = waterway.gross_head
        reason = Message(
            "at ",
            Quantity(flow, "m³/s", ".4g"),
            " the pipes lose ",
            Quantity(gross - head, "m", ".4g"),
            ", more than the gross head of ",
            Quantity(gross, "m", ".4g"),
        )
        raise refuse("station.rated_flow_m3s", reason)
    return head


def usable_drawdown(waterway: Waterway, station: Station | None) -> Drawdown:
    """Enomoto (1936), eqs. 6 to 10, solved directly rather than by his cubic."""
    if station is None:
        return Drawdown(None, "The usable drawdown needs a [station].")
    if absent := missing_for_power(station):
        return Drawdown(None, f"The usable drawdown needs {', '.join(absent)}.")
    flow = peak_flow(station)
    power = station.rated_power_kw or 0.0
    head = _net_head(waterway, flow)
    if head <= 0:
        return Drawdown(None, "At full gate the pipes lose the whole head.")
    generator = (station.generator_efficiency or 0.0) - station.generator_loss
    full_gate = FullGate(
        head=head,
        rated_head=_net_head(waterway, station.rated_flow_m3s),
        needed_head=power / (waterway.gravity * flow * generator),
        turbine=efficiency_at_flow(station, flow / station.rated_flow_m3s),
    )
    if full_gate.spare_head(0.0) < 0:
        most = power * max(float(full_gate.available(0.0)), 0.0) / float(full_gate.needed(0.0))
        note = (
            f"The rated power is out of reach even with the reservoir full: full gate gives {most:,.0f} kW."
        )
        return Drawdown(None, note, full_gate)
    return Drawdown(_depth_of_no_spare_head(full_gate), "", full_gate)


def _depth_of_no_spare_head(full_gate: FullGate) -> float:
    head = full_gate.head
    stride = head / _SCAN_STEPS
    depth = 0.0
    while full_gate.spare_head(min(depth + stride, head)) >= 0:
        depth += stride
    # Then by false position, over so short a stride that the curve is nearly straight.
    beyond = min(depth + stride, head)
    spare_beyond = full_gate.spare_head(beyond)
    for _ in range(_FALSE_POSITIONS):
        spare = full_gate.spare_head(depth)
        depth += (beyond - depth) * spare / (spare - spare_beyond)
    return depth
