"""The yearly load on the conduit, and where each of its numbers comes from."""

from dataclasses import dataclass

from headrace.economics.energy import Generation
from headrace.economics.river import hours_of_use, river_use
from headrace.errors import Fault, InputError, missing, refuse
from headrace.plant.model import Plant
from headrace.plant.turbines import peak_flow
from headrace.project.economics import Economics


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


def yearly_load(plant: Plant) -> YearlyLoad:
    """Each number as typed, or else as derived."""
    economics, station = economics_of(plant), plant.station
    derived: dict[str, tuple[float, str]] = {}
    if station:
        derived["peak_flow_m3s"] = peak_flow(station), "the station's flow at full gate"
    if station and station.turbine_efficiency and station.generator_efficiency:
        derived["efficiency"] = (
            station.turbine_efficiency * station.generator_efficiency,
            "turbine times generator",
        )
    peak = economics.peak_flow_m3s or (peak_flow(station) if station else None)
    if plant.river and peak and not (economics.load_factor and economics.cube_factor):
        use, source = river_use(plant, peak), f"from {plant.river.source or 'the river'}"
        shape = "the day's load curve" if plant.water_load else "a steady flow through each day"
        derived["load_factor"] = use.load_factor, source
        most = (economics.load_factor or use.load_factor) ** -2
        derived["cube_factor"] = min(use.cube_factor, most), f"from that river and {shape}"
    advice = {
        "peak_flow_m3s": "or a [station]",
        "efficiency": "or both efficiencies in [station]",
        "load_factor": "or a [river]",
        "cube_factor": "or a [river]",
    }
    found = derived | {key: (value, "typed") for key in advice if (value := getattr(economics, key))}
    if absent := [key for key in advice if key not in found]:
        raise InputError(Fault(f"economics.{key}", f"is missing; give it, {advice[key]}") for key in absent)
    peak, efficiency, load_factor, cube_factor = (found[key][0] for key in advice)
    if cube_factor > (1 + 1e-9) / load_factor**2:
        raise refuse(
            "economics.cube_factor", f"cannot exceed 1 / load factor², which is {load_factor**-2:.3g} here"
        )
    return YearlyLoad(peak, efficiency, load_factor, cube_factor, {key: found[key][1] for key in advice})


def generation_of(plant: Plant, load: YearlyLoad) -> Generation:
    """How that load turns head into energy."""
    economics, rated_power, hours = economics_of(plant), None, None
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
