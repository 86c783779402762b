"""How far the reservoir can fall before full gate no longer gives the rated power."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from headrace.conditions.turbines import (
    generator_efficiency,
    missing_for_power,
    peak_flow,
    turbine_efficiency,
)
from headrace.errors import refuse
from headrace.hydraulics.waterway import gross_head, reduce_waterway
from headrace.project.model import Project
from headrace.project.station import Station
from headrace.results import Columns, Floats


@dataclass(frozen=True)
class Drawdown:
    """The usable depth [m], or why there is none, and the two curves that cross at it."""

    depth: float | None
    note: str
    curves: Columns


def net_head(project: Project, flow: float) -> float:
    """Head left for the turbines with the reservoir full; refuses a flow that the waterway cannot pass."""
    gross = gross_head(project, project.reservoir.full_level_m)
    loss = reduce_waterway(project).resistance * flow**2
    if loss >= gross:
        reason = f"at {flow:.4g} m³/s the pipes lose {loss:.4g} m, more than the gross head of {gross:.4g} m"
        raise refuse("station.rated_flow_m3s", reason)
    return gross - loss


def _efficiencies(project: Project, station: Station, depths: Floats) -> tuple[Floats, Floats]:
    """The turbine efficiency that the rated power needs at full gate, and the one available."""
    flow = peak_flow(station)
    heads = net_head(project, flow) - depths
    water_power = project.gravity_m_s2 * flow * heads * generator_efficiency(station, 1.0)
    head_shares = heads / net_head(project, station.rated_flow_m3s)
    available = turbine_efficiency(station, head_shares, flow / station.rated_flow_m3s)
    return (station.rated_power_kw or 0.0) / water_power, available


@lru_cache(maxsize=32)
def usable_drawdown(project: Project) -> Drawdown:
    """Enomoto (1936), eqs. 6 to 10, solved directly rather than by his cubic."""
    station = project.station
    if station is None:
        return Drawdown(None, "The usable drawdown needs a [station].", {})
    if absent := missing_for_power(station):
        return Drawdown(None, f"The usable drawdown needs {', '.join(absent)}.", {})
    head = net_head(project, peak_flow(station))
    depths = np.linspace(0, head * (1 - 1e-9), 400)
    needed, available = _efficiencies(project, station, depths)
    depth, note = None, ""
    if needed[0] > available[0]:
        most = (station.rated_power_kw or 0.0) * available[0] / needed[0]
        note = (
            f"The rated power is out of reach even with the reservoir full: full gate gives {most:,.0f} kW."
        )
    else:
        for _ in range(3):
            after = int(np.argmax(needed > available)) or len(depths) - 1
            depths = np.linspace(depths[after - 1], depths[after], 400)
            needed, available = _efficiencies(project, station, depths)
        depth = float(depths[200])
    depths = np.linspace(0, min(max(1.8 * (depth or 0), 0.1 * head), (head + (depth or 0)) / 2), 60)
    needed, available = _efficiencies(project, station, depths)
    return Drawdown(depth, note, {"drawdown_m": depths, "needed": needed, "available": available})


def low_level(project: Project) -> float:
    """The low level: as given, else full less the usable drawdown, else full."""
    given = project.reservoir.low_level_m
    return (
        given if given is not None else project.reservoir.full_level_m - (usable_drawdown(project).depth or 0)
    )
