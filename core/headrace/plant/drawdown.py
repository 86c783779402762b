"""How far the reservoir can fall before full gate no longer gives the rated power."""

from dataclasses import dataclass

import numpy as np

from headrace.errors import refuse
from headrace.plant.turbines import generator_efficiency, missing_for_power, peak_flow, turbine_efficiency
from headrace.plant.waterway import Waterway
from headrace.project.station import Station
from headrace.results import Columns, Floats

_SHARES = np.linspace(0, 1, 200)


@dataclass(frozen=True)
class FullGate:
    """A station at full gate. Heads [m] are net, with the reservoirs full; all of them are drawn down alike."""

    station: Station
    gravity: float
    head: float
    rated_head: float

    def efficiencies(self, depths: Floats) -> tuple[Floats, Floats]:
        """The turbine efficiency that the rated power needs at each drawdown, and the one available."""
        station, flow = self.station, peak_flow(self.station)
        heads = self.head - depths
        water_power = self.gravity * flow * float(generator_efficiency(station, 1.0)) * heads
        available = turbine_efficiency(station, heads / self.rated_head, flow / station.rated_flow_m3s)
        return (station.rated_power_kw or 0.0) / water_power, available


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
        head, depth = self.full_gate.head, self.depth or 0.0
        depths = np.linspace(0, min(max(1.8 * depth, 0.1 * head), (head + depth) / 2), 60)
        needed, available = self.full_gate.efficiencies(depths)
        return {"drawdown_m": depths, "needed": needed, "available": available}


def _net_head(waterway: Waterway, flow: float) -> float:
    steady = (
        waterway.rated
        if flow == waterway.rated_flow
        else waterway.circuit.steady_in(waterway.surroundings(), flow)
    )
    return float(steady.net_head)


def net_head(waterway: Waterway, flow: float) -> float:
    """Head left for the turbines with the reservoirs full; refuses a flow that the waterway cannot pass."""
    head = _net_head(waterway, flow)
    if head <= 0:
        gross = waterway.gross_head
        reason = f"at {flow:.4g} m³/s the pipes lose {gross - head:.4g} m, more than the gross head of {gross:.4g} m"
        raise refuse("station.rated_flow_m3s", reason)
    return head


def usable_drawdown(waterway: Waterway, station: Station | None) -> Drawdown:
    """Enomoto (1936), eqs. 6 to 10, solved directly rather than by his cubic."""
    if station is None:
        return Drawdown(None, "The usable drawdown needs a [station].")
    if absent := missing_for_power(station):
        return Drawdown(None, f"The usable drawdown needs {', '.join(absent)}.")
    head = _net_head(waterway, peak_flow(station))
    if head <= 0:
        return Drawdown(None, "At full gate the pipes lose the whole head.")
    full_gate = FullGate(station, waterway.gravity, head, _net_head(waterway, station.rated_flow_m3s))
    low, high = 0.0, head * (1 - 1e-9)
    for _ in range(2):
        depths = low + (high - low) * _SHARES
        needed, available = full_gate.efficiencies(depths)
        if low == 0 and needed[0] > available[0]:
            most = (station.rated_power_kw or 0.0) * available[0] / needed[0]
            note = f"The rated power is out of reach even with the reservoir full: full gate gives {most:,.0f} kW."
            return Drawdown(None, note, full_gate)
        after = int(np.argmax(needed > available)) or len(depths) - 1
        low, high = float(depths[after - 1]), float(depths[after])
    spare_before, spare_after = (available - needed)[after - 1 : after + 1].tolist()
    share = spare_before / (spare_before - spare_after) if spare_after < 0 else 1.0
    return Drawdown(low + share * (high - low), "", full_gate)
