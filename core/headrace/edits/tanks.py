"""A starting tank of each named type, proportioned to the plant."""

import contextlib
import math
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from headrace.errors import InputError, refuse
from headrace.plant.columns import tunnel_area, tunnel_inertia
from headrace.plant.model import Plant
from headrace.plant.tanks import shaft_stretch
from headrace.project.faults import validated
from headrace.project.tank import Chamber, Tank, TaperedShape
from headrace.solvers.linear.thoma import thoma_area, with_tank_at
from headrace.studies.sizing.families import FLAP_COEFFICIENT
from headrace.verdict.tank_size import Clearances, TankSize

TankType: TypeAlias = Literal[
    "simple", "tapered", "throttled", "chamber", "differential", "split", "spillway", "air cushion"
]
Table: TypeAlias = dict[str, Any]
_USUAL_CLEARANCES = Clearances(above=1.5, below=1.5)  # from 1 to 2 m, once rounded to whole metres
_ORIFICE_COEFFICIENT = 0.7
_POLYTROPIC_EXPONENT = 1.4
_ATMOSPHERE_M = 10.33


def tidy(value: float, figures: int = 3) -> float:
    """A number rounded as a person would type it."""
    return float(f"{value:.{figures}g}")


def _is_an_outer_tank(chamber: Chamber) -> bool:
    """Whether it stands open around a riser, with a port that lets the water in."""
    lets_water_in = chamber.port is not None and chamber.port.inflow_coefficient > FLAP_COEFFICIENT
    return lets_water_in and chamber.surrounds_shaft and chamber.roof_level_m is None


def tank_type(tank: Tank) -> TankType:
    """The named type that a tank's parts come nearest to."""
    if any(chamber.link for chamber in tank.chambers):
        return "split"
    if any(_is_an_outer_tank(chamber) for chamber in tank.chambers):
        return "differential"
    if tank.chambers:
        return "chamber"
    if tank.air_cushion:
        return "air cushion"
    if tank.spillway:
        return "spillway"
    if tank.throttle:
        return "throttled"
    return "tapered" if isinstance(tank.shape, TaperedShape) else "simple"


@dataclass(frozen=True)
class Scales:
    """The sizes that a tank for this plant is built around."""

    flow: float
    gravity: float
    tunnel_area: float
    stable_area: float
    area: float  # of a simple tank that is stable and swings moderately
    swing: float  # of that tank, without friction
    top: float  # the highest steady level
    bottom: float
    stretch: float  # the shaft's free surface over its section; the areas above are of free surface

    @classmethod
    def of(cls, plant: Plant, node: str) -> "Scales":
        waterway = with_tank_at(plant.waterway, node)
        flow = plant.peak_flow
        if flow == 0:
            raise refuse("station", "is needed first, or a load case: a tank is proportioned to the flow")
        inertia = tunnel_inertia(waterway, node)
        thoma = max(thoma_area(waterway, node, "low", flow, friction) for friction in waterway.friction_ends)
        least_head = waterway.reservoir.low_level - waterway.tailwater.level
        # Without friction, the level swings by Q √(inertia / area) each way.
        moderate_swing = min(0.2 * least_head, 40)
        moderate_area = inertia * (flow / moderate_swing) ** 2
        stable = thoma if math.isfinite(thoma) else moderate_area
        area = tidy(max(1.6 * stable, moderate_area))
        at_rest = waterway.circuit.steady_in(waterway.surroundings(), 0.0)
        at_peak = waterway.circuit.steady_in(waterway.surroundings("low"), flow)
        steady_levels = [float(at_rest.head(node)), float(at_peak.head(node))]
        return cls(
            flow=flow,
            gravity=waterway.gravity,
            tunnel_area=tunnel_area(waterway, node),
            stable_area=stable,
            area=area,
            swing=max(flow * math.sqrt(inertia / area), 0.5),
            top=max(steady_levels),
            bottom=min(steady_levels),
            stretch=shaft_stretch(waterway.tank(node)),
        )

    def shaft(self, surface: float) -> Table:
        """The shape of a uniform shaft with this free surface."""
        return uniform(surface / self.stretch)

    def orifice(self, share_of_swing: float) -> Table:
        """An opening that passes the whole flow under this share of the swing."""
        velocity = math.sqrt(2 * self.gravity * share_of_swing * self.swing)
        return {"area_m2": tidy(self.flow / (_ORIFICE_COEFFICIENT * velocity))}

    def above(self, share_of_swing: float) -> float:
        return round(self.top + share_of_swing * self.swing, 1)

    def below(self, share_of_swing: float) -> float:
        return round(self.bottom - share_of_swing * self.swing, 1)


def uniform(area: float) -> Table:
    """The table of a uniform shape."""
    return {"kind": "uniform", "area_m2": tidy(area)}


def drain(area: float) -> Table:
    """The port of an upper chamber: a flap that lets the water back, and next to none in."""
    return {"area_m2": tidy(area), "inflow_coefficient": FLAP_COEFFICIENT, "outflow_coefficient": 0.8}


def _tapered(scales: Scales) -> Table:
    radius = math.sqrt(0.8 * scales.area / scales.stretch / math.pi)
    # The radius grows by a quarter, to the top of the swing and to its bottom.
    rise = scales.swing
    fall = scales.swing + scales.top - scales.bottom
    shape = {
        "kind": "tapered",
        "k1_per_m": tidy(0.25 * radius / rise**2),
        "k2_per_m": tidy(0.25 * radius / fall**2),
        "waist_radius_m": tidy(radius),
    }
    return {"shape": shape}


def _chamber(scales: Scales) -> Table:
    upper = {
        "name": "upper",
        "shape": uniform(5 * scales.area),
        "floor_level_m": scales.above(0.3),
        "surrounds_shaft": True,
        "weir": {"crest_level_m": scales.above(0.45)},
        "port": drain(0.1 * scales.tunnel_area),
    }
    lower = {
        "name": "lower",
        "shape": uniform(3 * scales.area),
        "port": scales.orifice(0.1),
        "floor_level_m": scales.below(0.6),
        "roof_level_m": scales.below(0.2),
    }
    return {
        "shape": scales.shaft(max(1.3 * scales.stable_area, 0.3 * scales.area)),
        "chambers": [upper, lower],
    }


def _differential(scales: Scales) -> Table:
    outer = {
        "name": "outer",
        "shape": uniform(scales.area),
        "floor_level_m": scales.below(1.3),
        "surrounds_shaft": True,
        "weir": {"crest_level_m": scales.above(0.65)},
        "port": scales.orifice(0.8),
    }
    return {"shape": scales.shaft(min(scales.tunnel_area, 0.25 * scales.area)), "chambers": [outer]}


def _split(scales: Scales) -> Table:
    link = {"length_m": 50.0, "minor_loss": 1.5, "friction": {"manning_n": 0.014}, **scales.orifice(0.4)}
    tank = {
        "name": "tank",
        "shape": uniform(1.2 * scales.area),
        "floor_level_m": scales.below(1.2),
        "link": link,
        "weir": {"crest_level_m": scales.above(0.7)},
    }
    return {"shape": scales.shaft(0.3 * scales.area), "chambers": [tank]}


def _air_cushion(scales: Scales, tunnel_level: float | None) -> Table:
    """The air stiffens the surface by 1 + n p / h (Svee), so the chamber is made that much wider."""
    water = scales.below(2)
    if tunnel_level is not None:
        water = round(tunnel_level + math.sqrt(scales.tunnel_area) + 5, 1)
    height = 10.0
    absolute_pressure = max(scales.top - water + _ATMOSPHERE_M, 0)
    area = scales.area * (1 + _POLYTROPIC_EXPONENT * absolute_pressure / height)
    return {
        "shape": scales.shaft(area),
        "air_cushion": {"water_level_m": water, "roof_level_m": water + height},
    }


def starting_tank(plant: Plant, node: str, kind: TankType) -> Tank:
    """A tank of this type, with a top and a floor that hold its surge."""
    scales = Scales.of(plant, node)
    simple = {"shape": scales.shaft(scales.area)}
    tables: dict[TankType, Table] = {
        "simple": simple,
        "tapered": _tapered(scales),
        "throttled": simple | {"throttle": scales.orifice(0.6)},
        "chamber": _chamber(scales),
        "differential": _differential(scales),
        "split": _split(scales),
        "spillway": simple | {"spillway": {"crest_level_m": scales.above(0.4)}},
        "air cushion": _air_cushion(scales, dict(plant.waterway.elevations).get(node)),
    }
    kept = with_tank_at(plant.waterway, node).tank(node).design.parts_of_the_site
    return walled(plant, node, validated(Tank, tables[kind] | kept))


def walled(plant: Plant, node: str, tank: Tank) -> Tank:
    """The tank with a top and a floor in whole metres, clear of its envelope, if that can be run."""
    with contextlib.suppress(InputError):
        size = TankSize.of(plant.with_tank(node, tank), node)
        if size.envelope.has_surge and not size.envelope.collapse:
            return size.walled(_USUAL_CLEARANCES, step=1.0)
    return tank
