"""The yearly load on the conduit, and where each of its numbers comes from."""

from dataclasses import dataclass
from typing import NamedTuple

from headrace.errors import Fault, InputError, missing, refuse
from headrace.plant.model import Plant
from headrace.plant.turbines import peak_flow
from headrace.project.economics import Economics
from headrace.studies.economics.energy import Generation
from headrace.studies.economics.river import hours_of_use, river_use


@dataclass(frozen=True)
class YearlyLoad:
    """`sources` says, for each of the four numbers, how it was come by."""

    peak_flow_m3s: float
    efficiency: float
    load_factor: float
    cube_factor: float
    sources: dict[str, str]


def economics_of(plant: Plant) -> Economics:
    """The economics, or a message that asks for them."""
    if plant.economics is None:
        raise missing("economics", "add [economics] with the conduit's name, its load and its prices")
    return plant.economics


class _Sourced(NamedTuple):
    value: float
    source: str


# The four numbers, and what may stand in for each.
_STAND_INS = {
    "peak_flow_m3s": "or a [station]",
    "efficiency": "or both efficiencies in [station]",
    "load_factor": "or a [river]",
    "cube_factor": "or a [river]",
}


def _derived(plant: Plant, economics: Economics) -> dict[str, _Sourced]:
    """Those of the four numbers that the station and the river give."""
    derived = {}
    peak = economics.peak_flow_m3s
    if station := plant.station:
        peak = peak or peak_flow(station)
        derived["peak_flow_m3s"] = _Sourced(peak_flow(station), "the station's flow at full gate")
        if station.turbine_efficiency and station.generator_efficiency:
            efficiency = station.turbine_efficiency * station.generator_efficiency
            derived["efficiency"] = _Sourced(efficiency, "turbine times generator")
    if plant.river and peak and not (economics.load_factor and economics.cube_factor):
        use = river_use(plant, peak)
        derived["load_factor"] = _Sourced(use.load_factor, f"from {plant.river.source or 'the river'}")
        shape = "the day's load curve" if plant.water_load else "a steady flow through each day"
        most = (economics.load_factor or use.load_factor) ** -2
        derived["cube_factor"] = _Sourced(min(use.cube_factor, most), f"from that river and {shape}")
    return derived


def yearly_load(plant: Plant) -> YearlyLoad:
    """Each number as typed, or else as derived."""
    economics = economics_of(plant)
    found = _derived(plant, economics)
    for key in _STAND_INS:
        if typed := getattr(economics, key):
            found[key] = _Sourced(typed, "typed")
    if absent := [key for key in _STAND_INS if key not in found]:
        raise InputError(
            Fault(f"economics.{key}", f"is missing; give it, {_STAND_INS[key]}") for key in absent
        )
    numbers = {key: found[key].value for key in _STAND_INS}
    load = YearlyLoad(**numbers, sources={key: found[key].source for key in _STAND_INS})
    if load.cube_factor > (1 + 1e-9) / load.load_factor**2:
        reason = f"cannot exceed 1 / load factor², which is {load.load_factor**-2:.3g} here"
        raise refuse("economics.cube_factor", reason)
    return load


def generation_of(plant: Plant, load: YearlyLoad) -> Generation:
    """How that load turns head into energy."""
    economics = economics_of(plant)
    rated_power = None
    hours = None
    if economics.cap_at_rated_power:
        rated_power = plant.station.rated_power_kw if plant.station else None
        if rated_power is None:
            raise refuse("economics.cap_at_rated_power", "needs rated_power_kw in [station]")
        if economics.load_factor is None and economics.cube_factor is None:
            hours = hours_of_use(plant, load.peak_flow_m3s)
    return Generation(
        power_per_metre=plant.waterway.gravity * load.efficiency * load.peak_flow_m3s,
        head=plant.waterway.gross_head - economics.other_loss_m,
        load_factor=load.load_factor,
        cube_factor=load.cube_factor,
        rated_power=rated_power,
        hours=hours,
    )
