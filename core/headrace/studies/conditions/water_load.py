"""The water that a day's electric load takes (Enomoto 1936, chapter 1)."""

from dataclasses import dataclass
from typing import NamedTuple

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
_SECONDS_AN_HOUR, _SECONDS_A_DAY = 3600, 86_400
_OPENINGS = np.linspace(0, 1, 65)  # the shares of the running units' flow at which the power is found
_ENDLESS_M3 = 1e14  # with no pond given, the level never moves
_LEVEL_TOLERANCE_M = 1e-4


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


class _Dispatch(NamedTuple):
    """How the units run in each step."""

    flows: Floats  # m³/s
    units: Floats  # how many run
    powers: Floats  # kW


class _Routed(NamedTuple):
    """The pond through a day."""

    volumes: Floats  # m³, at the start of each step, and at the end of the last
    most_flows: Floats  # m³/s, that can be drawn in each step
    spills: Floats  # m³/s


def _at_opening(values: Floats, openings: np.ndarray) -> Floats:
    """From values by step, units running and opening, those at one opening for each step and number of units."""
    return np.take_along_axis(values, openings[..., None], axis=2)[..., 0]


class _PowerCurves:
    """Power against flow for each number of running units."""

    def __init__(self, plant: Plant) -> None:
        self.waterway = plant.waterway
        self.station = plant.required_station()
        if absent := missing_for_power(self.station):
            raise InputError(Fault(key, "is missing; the water-load curve needs it") for key in absent)
        self.running_shares = (np.arange(self.station.units) + 1)[:, None] / self.station.units
        self.rated_head = net_head(plant.waterway, self.station.rated_flow_m3s)

    def power(self, levels: Floats, loads: Floats, flows: Floats) -> Floats:
        """kW, by step, by units running and by flow."""
        station, waterway = self.station, self.waterway
        gross_heads = waterway.gross_head + levels[:, None, None] - waterway.reservoir.level
        heads = np.maximum(gross_heads - waterway.resistance * flows**2, 0)
        flow_shares = flows / (self.running_shares * station.rated_flow_m3s)
        load_shares = loads[:, None, None] / (self.running_shares * (station.rated_power_kw or 1))
        turbine = turbine_efficiency(station, heads / self.rated_head, flow_shares)
        generator = generator_efficiency(station, load_shares)
        return waterway.gravity * flows * heads * turbine * generator

    def dispatch(self, levels: Floats, loads: Floats, most_flows: Floats) -> _Dispatch:
        """The least flow that gives each load, or else the flow of most power."""
        # By step, units running and opening.
        full_flows = np.minimum(self.running_shares * peak_flow(self.station), most_flows[:, None, None])
        flows = full_flows * _OPENINGS
        powers = self.power(levels, loads, flows)
        enough = powers >= loads[:, None, None]

        # By step and units running: the first opening that is enough, then back along the chord to the load.
        can_carry = enough.any(axis=2)
        opening = np.where(can_carry, enough.argmax(axis=2), powers.argmax(axis=2))
        opening_before = np.maximum(opening - 1, 0)
        flow = _at_opening(flows, opening)
        power = _at_opening(powers, opening)
        flow_gained = flow - _at_opening(flows, opening_before)
        power_gained = power - _at_opening(powers, opening_before)
        spare_share = np.maximum(power - loads[:, None], 0) / np.maximum(power_gained, 1e-12)
        flow = flow - spare_share * flow_gained
        power = np.minimum(power, loads[:, None])

        # By step: the number of units that takes least water, or else gives most power.
        least_water = np.where(can_carry, flow, np.inf).argmin(axis=1)
        best = np.where(enough.any(axis=(1, 2)), least_water, power.argmax(axis=1))
        steps = np.arange(len(loads))
        units = np.where(flow[steps, best] > 0, best + 1.0, 0.0)
        return _Dispatch(flows=flow[steps, best], units=units, powers=power[steps, best])


def _pond(plant: Plant, daily: WaterLoad, start: float) -> tuple[Floats, Floats]:
    """Levels and volumes from the low level to the full one."""
    if daily.pond is None:
        return np.array([start, start]), np.array([-_ENDLESS_M3, _ENDLESS_M3])
    levels, volumes = np.array(daily.pond).T
    low = max(plant.waterway.reservoir.low_level, levels[0])
    full = plant.waterway.reservoir.level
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


def _route(wanted: Floats, seconds: Floats, inflow: float, volume: float, pond_volumes: Floats) -> _Routed:
    """Draw the wanted flows from the pond, as far as it holds them, from this volume at midnight."""
    empty, full = pond_volumes[0], pond_volumes[-1]
    volumes = [volume]
    most_flows = []
    spills = []
    for flow, span in zip(wanted.tolist(), seconds.tolist(), strict=True):
        most = inflow + (volume - empty) / span
        unspilled = volume + (inflow - min(flow, most)) * span
        volume = min(unspilled, full)
        volumes.append(volume)
        most_flows.append(max(most, 0.0))
        spills.append(max(unspilled - full, 0.0) / span)
    return _Routed(np.array(volumes), np.array(most_flows), np.array(spills))


def _stepped_loads(curve: Pairs) -> tuple[Floats, Floats]:
    """The hours at which steps start, the curve's own among them; and the load in each step."""
    hours, loads = np.array(curve).T
    starts = np.union1d(hours, np.arange(_STEPS_A_DAY) * 24 / _STEPS_A_DAY)
    return starts, loads[np.searchsorted(hours, starts, "right") - 1]


def _day(plant: Plant, daily: WaterLoad, curve: Pairs, given_inflow: float | None) -> Day:
    """With no inflow given, the river brings just what the day takes."""
    power_curves = _PowerCurves(plant)
    starts, loads = _stepped_loads(curve)
    seconds = _SECONDS_AN_HOUR * np.diff(starts, append=24)
    if daily.scale_to_rated:
        loads = loads * ((power_curves.station.rated_power_kw or 1) / loads.max())
    start_level = plant.waterway.reservoir.level if daily.start_level_m is None else daily.start_level_m
    pond_levels, pond_volumes = _pond(plant, daily, start_level)
    start_volume = float(np.interp(start_level, pond_levels, pond_volumes)) if daily.pond else 0.0

    # Each pass takes the levels that the last one's flows gave, which settles from the morning on.
    levels = np.full(len(starts) + 1, start_level)
    unlimited = np.full(len(starts), np.inf)
    for _ in range(len(starts)):
        assumed_levels = levels
        wanted = power_curves.dispatch(assumed_levels[:-1], loads, unlimited).flows
        inflow = float(wanted @ seconds) / _SECONDS_A_DAY if given_inflow is None else given_inflow
        routed = _route(wanted, seconds, inflow, start_volume, pond_volumes)
        levels = np.interp(routed.volumes, pond_volumes, pond_levels)
        if np.abs(levels - assumed_levels).max() < _LEVEL_TOLERANCE_M:
            break

    flows = np.minimum(wanted, routed.most_flows)
    dispatch = power_curves.dispatch(assumed_levels[:-1], loads, np.where(flows < wanted, flows, np.inf))
    return Day(
        electric_load_factor=float(loads @ seconds / _SECONDS_A_DAY / loads.max()),
        water_load_factor=float(flows @ seconds / _SECONDS_A_DAY / max(flows.max(), 1e-12)),
        peak_flow_m3s=float(flows.max()),
        inflow_m3s=inflow,
        spilled_m3=float(routed.spills @ seconds),
        shortfall_kwh=float((loads - dispatch.powers) @ seconds / _SECONDS_AN_HOUR),
        end_level_m=float(levels[-1]),
        steps={
            "hour": starts,
            "load_kw": loads,
            "power_kw": dispatch.powers,
            "flow_m3s": flows,
            "units": dispatch.units,
            "level_m": levels[:-1],
            "spill_m3s": routed.spills,
        },
    )


def water_load(plant: Plant) -> dict[str, Day]:
    """The day of each season that has a load curve."""
    daily = plant.water_load
    if daily is None:
        raise missing("water_load", "add [water_load] with a day's electric load")
    seasons = {"wet": (daily.wet_load, daily.wet_inflow_m3s), "dry": (daily.dry_load, daily.dry_inflow_m3s)}
    return {name: _day(plant, daily, curve, inflow) for name, (curve, inflow) in seasons.items() if curve}
