"""The water that a day's electric load takes (Enomoto 1936, chapter 1)."""

from dataclasses import dataclass

import numpy as np

from headrace.errors import Fault, InputError, missing, refuse
from headrace.messages import Message, Quantity
from headrace.plant.drawdown import net_head
from headrace.plant.model import Plant
from headrace.plant.turbines import generator_efficiency, missing_for_power, peak_flow, turbine_efficiency
from headrace.project.fields import Pairs
from headrace.project.water import WaterLoad
from headrace.results import Columns, Floats

_STEPS_A_DAY = 96
_OPENINGS = np.linspace(0, 1, 65)


@dataclass(frozen=True)
class Day:
    """One season's day. Each row of `steps` holds from its hour to the next; levels are at its start."""

    electric_load_factor: float
    water_load_factor: float
    peak_flow_m3s: float
    inflow_m3s: float
    spilled_m3: float
    shortfall_kwh: float
    end_level_m: float
    steps: Columns


def held_loads(curve: Pairs) -> tuple[Floats, Floats]:
    """The share of the day for which each load holds, and the loads. The last runs on past midnight."""
    hours, loads = np.array(curve).T
    return np.diff(hours, append=hours[0] + 24) / 24, loads


class _PowerCurves:
    """Power against flow for each number of running units."""

    def __init__(self, plant: Plant) -> None:
        self.waterway = plant.waterway
        self.station = plant.required_station()
        if absent := missing_for_power(self.station):
            raise InputError(Fault(key, "is missing; the water-load curve needs it") for key in absent)
        self.running = (np.arange(self.station.units) + 1)[:, None] / self.station.units
        self.rated_head = net_head(plant.waterway, self.station.rated_flow_m3s)

    def power(self, levels: Floats, loads: Floats, flows: Floats) -> Floats:
        """kW, by step, by units running and by flow."""
        station, waterway = self.station, self.waterway
        gross_heads = waterway.gross_head + levels[:, None, None] - waterway.reservoir.level
        heads = np.maximum(gross_heads - waterway.resistance * flows**2, 0)
        turbine = turbine_efficiency(
            station, heads / self.rated_head, flows / (self.running * station.rated_flow_m3s)
        )
        generator = generator_efficiency(
            station, loads[:, None, None] / (self.running * (station.rated_power_kw or 1))
        )
        return waterway.gravity * flows * heads * turbine * generator

    def dispatch(self, levels: Floats, loads: Floats, most: Floats) -> tuple[Floats, Floats, Floats]:
        """The least flow that gives each load, or else the flow of most power; the units; and that power."""
        flows = np.minimum(self.running * peak_flow(self.station), most[:, None, None]) * _OPENINGS
        powers = self.power(levels, loads, flows)
        enough = powers >= loads[:, None, None]
        after = np.where(enough.any(2), enough.argmax(2), powers.argmax(2))[..., None]
        (flow, power), (flow_before, power_before) = (
            [np.take_along_axis(values, index, 2)[..., 0] for values in (flows, powers)]
            for index in (after, np.maximum(after - 1, 0))
        )
        spare = np.maximum(power - loads[:, None], 0) / np.maximum(power - power_before, 1e-12)
        flow, power = flow - spare * (flow - flow_before), np.minimum(power, loads[:, None])
        best = np.where(enough.any((1, 2)), np.where(enough.any(2), flow, np.inf).argmin(1), power.argmax(1))
        each = np.arange(len(loads))
        return flow[each, best], (best + 1.0) * (flow[each, best] > 0), power[each, best]


def _pond(plant: Plant, daily: WaterLoad, start: float) -> tuple[Floats, Floats]:
    """Levels and volumes from the low level to the full one."""
    if daily.pond is None:
        return np.array([start, start]), np.array([-1e14, 1e14])
    levels, volumes = np.array(daily.pond).T
    low, full = max(plant.waterway.reservoir.low_level, levels[0]), plant.waterway.reservoir.level
    if levels[-1] < full or low >= full:
        raise refuse(
            "water_load.pond",
            Message("must reach the full level, ", Quantity(full, "m"), ", from a low level under it"),
        )
    if not low <= start <= full:
        raise refuse(
            "water_load.start_level_m",
            Message("must lie between ", Quantity(low, "m", ".2f"), " and the full level"),
        )
    kept = np.union1d([low, full], levels[(levels > low) & (levels < full)])
    return kept, np.interp(kept, levels, volumes)


def _route(wanted: Floats, seconds: Floats, inflow: float, volume: float, bounds: Floats) -> Floats:
    """Rows of: the volume at the step's start, the most that can be drawn, and the spill."""
    rows = []
    for flow, span in zip([*wanted.tolist(), 0.0], [*seconds.tolist(), 1.0], strict=True):
        most = inflow + (volume - bounds[0]) / span
        after = volume + (inflow - min(flow, most)) * span
        rows.append((volume, max(most, 0.0), max(after - bounds[-1], 0.0) / span))
        volume = min(after, bounds[-1])
    return np.array(rows)


def _day(plant: Plant, daily: WaterLoad, curve: Pairs, given_inflow: float | None) -> Day:
    power_curves = _PowerCurves(plant)
    hours, loads = np.array(curve).T
    starts = np.union1d(hours, np.arange(_STEPS_A_DAY) * 24 / _STEPS_A_DAY)
    seconds, loads = 3600 * np.diff(starts, append=24), loads[np.searchsorted(hours, starts, "right") - 1]
    loads = loads * ((power_curves.station.rated_power_kw or 1) / loads.max() if daily.scale_to_rated else 1)
    start = plant.waterway.reservoir.level if daily.start_level_m is None else daily.start_level_m
    pond_levels, volumes = _pond(plant, daily, start)
    volume = float(np.interp(start, pond_levels, volumes)) if daily.pond else 0.0
    levels, unlimited = np.full(len(starts) + 1, start), np.full(len(starts), np.inf)
    # Each pass takes the levels that the last one's flows gave, which settles from the morning on.
    for _ in range(len(starts)):
        wanted = power_curves.dispatch(levels[:-1], loads, unlimited)[0]
        inflow = float(wanted @ seconds) / 86_400 if given_inflow is None else given_inflow
        stored, most, spills = _route(wanted, seconds, inflow, volume, volumes).T
        before, levels = levels, np.interp(stored, volumes, pond_levels)
        if np.abs(levels - before).max() < 1e-4:
            break
    flows = np.minimum(wanted, most[:-1])
    _, units, powers = power_curves.dispatch(before[:-1], loads, np.where(flows < wanted, flows, np.inf))
    steps = {"hour": starts, "load_kw": loads, "power_kw": powers, "flow_m3s": flows, "units": units}
    return Day(
        electric_load_factor=float(loads @ seconds / 86_400 / loads.max()),
        water_load_factor=float(flows @ seconds / 86_400 / max(flows.max(), 1e-12)),
        peak_flow_m3s=float(flows.max()),
        inflow_m3s=inflow,
        spilled_m3=float(spills[:-1] @ seconds),
        shortfall_kwh=float((loads - powers) @ seconds / 3600),
        end_level_m=float(levels[-1]),
        steps=steps | {"level_m": levels[:-1], "spill_m3s": spills[:-1]},
    )


def water_load(plant: Plant) -> dict[str, Day]:
    """The day of each season that has a load curve."""
    daily = plant.water_load
    if daily is None:
        raise missing("water_load", "add [water_load] with a day's electric load")
    seasons = {"wet": (daily.wet_load, daily.wet_inflow_m3s), "dry": (daily.dry_load, daily.dry_inflow_m3s)}
    return {name: _day(plant, daily, curve, inflow) for name, (curve, inflow) in seasons.items() if curve}
