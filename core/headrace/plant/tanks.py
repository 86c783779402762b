"""A plant's tanks, packed for the kernels."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from headrace.errors import InputError, refuse
from headrace.hydraulics.friction import resistance
from headrace.hydraulics.kernels.layout import ROW_LEVEL, Basin, TankParts
from headrace.hydraulics.kernels.shapes import fill_areas, held_volume
from headrace.messages import Message, Quantity
from headrace.plant.columns import neck_inertia
from headrace.plant.parts import SurgeTank
from headrace.plant.waterway import Waterway
from headrace.project.tank import Chamber, Orifice, Shape, TableShape, TaperedShape, Weir
from headrace.project.waterway import Conduit
from headrace.results import Floats
from headrace.solvers.jit.records import RecordsOf, pack

_LEVELS_CHECKED = 33  # evenly spaced, at which a riser must leave room in its chamber
_WIDEST_RISER = 0.999  # of that chamber's area
_Row = tuple[float, float, float]  # of a tabled shape: a level, the area there, and the volume up to there


@dataclass(frozen=True)
class PackedTanks:
    """Tanks and their basins. Each tank's shaft comes first, then its chambers in order."""

    nodes: tuple[str, ...]
    tanks: RecordsOf[TankParts]
    basins: RecordsOf[Basin]
    rows: Floats

    def shaft(self, node: str) -> int:
        """The index of a tank's shaft among the basins."""
        return int(self.tanks["shaft"][self.nodes.index(node)])

    def parts(self, node: str) -> range:
        """The indices of a tank's shaft and chambers."""
        return range(self.shaft(node), int(self.tanks["end"][self.nodes.index(node)]))

    def areas(self, basin: int, levels: ArrayLike) -> Floats:
        """Level area inside a basin's wall at these levels."""
        levels = np.array(levels, dtype=float, ndmin=1)
        areas = np.empty(len(levels))
        fill_areas(self.basins, basin, self.rows, levels, areas)
        return areas

    def volume(self, node: str, part: int, low: float, high: float) -> float:
        """Water held between two levels by a tank's shaft (part 0) or one of its chambers."""
        shaft = self.shaft(node)
        return held_volume(self.basins[shaft + part], self.basins[shaft], self.rows, float(low), float(high))

    def total_volume(self, node: str, one: float, other: float) -> float:
        """Room for water between two levels, in the shaft and all chambers."""
        shaft = self.shaft(node)
        low, high = sorted((one, other))
        total = self.volume(node, 0, low, high)
        for index in self.parts(node)[1:]:
            floor, roof = self.basins["floor"][index], self.basins["roof"][index]
            bounds = (min(max(level, floor), roof) for level in (low, high))
            total += self.volume(node, index - shaft, *bounds)
        return total

    def connected_area(self, node: str, levels: Floats) -> Floats:
        """The free surface that moves with a slow swing about each steady level."""
        shaft = self.shaft(node)
        inner = self.areas(shaft, levels)
        total = inner.copy()
        for index in self.parts(node)[1:]:
            chamber = self.basins[index]
            joined = (chamber.inflow_factor > 0) | (levels > chamber.crest)
            joined &= (levels >= chamber.floor) & (levels < chamber.roof)
            areas = self.areas(index, levels)
            if chamber.surrounds:
                areas -= inner
            total += np.where(joined, areas, 0.0)
        return total


def waist_level(tank: SurgeTank, shape: Shape | None = None) -> float:
    """The waist of a taper: as given, else the steady level at full reservoir and rated flow."""
    shape = shape or tank.design.shape
    if isinstance(shape, TaperedShape) and shape.waist_level_m is not None:
        return shape.waist_level_m
    return tank.design.air_cushion.water_level_m if tank.design.air_cushion else tank.rated_head


def shaft_stretch(tank: SurgeTank) -> float:
    """A shaft's free surface over its section across the axis."""
    return 1 / math.sin(math.radians(tank.design.slope_deg))


def pack_tanks(waterway: Waterway) -> PackedTanks:
    """Pack a waterway's tanks, and refuse a riser that is wider than the chamber around it."""
    tanks: list[TankParts] = []
    basins: list[Basin] = []
    rows: list[_Row] = []
    for tank in waterway.tanks:
        design = tank.design
        tanks.append(_tank_parts(waterway, tank, shaft=len(basins)))
        shaft = _basin(tank, design.shape, design.floor_level_m, design.top_level_m, rows)
        shaft.stretch = shaft_stretch(tank)
        shaft.cap = min(
            (chamber.weir.crest_level_m for chamber in design.chambers if chamber.weir), default=math.inf
        )
        basins.append(shaft)
        for index, chamber in enumerate(design.chambers):
            basins.append(_chamber(waterway, tank, chamber, f"{tank.key}.chambers.{index}", rows))
    packed = PackedTanks(
        tuple(waterway.tank_nodes), pack(TankParts, tanks), pack(Basin, basins), np.array(rows).reshape(-1, 3)
    )
    for index, tank in enumerate(waterway.tanks):
        _size_weirs_and_check_risers(packed, index, tank, waterway.gravity)
    return packed


def _basin(tank: SurgeTank, shape: Shape, floor: float | None, top: float | None, rows: list[_Row]) -> Basin:
    """A basin of this shape. A table's rows join those of the basins before it."""
    basin = Basin(floor=-math.inf if floor is None else floor, top=math.inf if top is None else top)
    if isinstance(shape, TableShape):
        levels, areas = np.array(shape.level_m_area_m2).T
        volumes = np.concatenate([[0.0], np.cumsum(np.diff(levels) * (areas[1:] + areas[:-1]) / 2)])
        basin.first_row = len(rows)
        basin.rows = len(levels)
        rows += zip(levels, areas, volumes, strict=True)
    elif isinstance(shape, TaperedShape):
        basin.waist = waist_level(tank, shape)
        basin.radius = shape.waist_radius_m
        basin.flare_up = shape.k1_per_m
        basin.flare_down = shape.k2_per_m
    else:
        basin.radius = shape.bore_m / 2
    return basin


def _conductances(orifice: Orifice, gravity: float) -> tuple[float, float]:
    """Flow over √head, inward and outward."""
    ideal = orifice.section_m2 * math.sqrt(2 * gravity)
    return orifice.inflow_coefficient * ideal, orifice.outflow_coefficient * ideal


def _passage_resistance(waterway: Waterway, passage: Conduit, key: str) -> float:
    """Of a neck or a link, which in a surge carries up to the plant's whole flow."""
    try:
        return resistance(passage, waterway.gravity, waterway.rated_flow)
    except InputError as error:
        raise refuse(f"{key}.{error.faults[0].key}", error.faults[0].reason) from None


def _tank_parts(waterway: Waterway, tank: SurgeTank, shaft: int) -> TankParts:
    design = tank.design
    parts = TankParts(shaft=shaft, end=shaft + 1 + len(design.chambers))
    if design.neck:
        parts.neck_inertia = neck_inertia(tank, waterway.gravity)
        parts.neck_resistance = _passage_resistance(waterway, design.neck, f"{tank.key}.neck")
    if design.throttle:
        inward, outward = _conductances(design.throttle, waterway.gravity)
        parts.throttle_in = inward**-2
        parts.throttle_out = outward**-2
    if design.spillway:
        parts.spill_crest = design.spillway.crest_level_m
    if air := design.air_cushion:
        parts.air_index = air.polytropic_index
        parts.air_level = air.water_level_m
        parts.air_roof = air.roof_level_m
        parts.atmosphere = air.atmosphere_m
    return parts


def _chamber(waterway: Waterway, tank: SurgeTank, chamber: Chamber, key: str, rows: list[_Row]) -> Basin:
    basin = _basin(tank, chamber.shape, chamber.floor_level_m, chamber.top_level_m, rows)
    basin.surrounds = chamber.surrounds_shaft
    if chamber.roof_level_m is not None:
        basin.roof = chamber.roof_level_m
    if chamber.weir:
        basin.crest = chamber.weir.crest_level_m
    if chamber.port:
        basin.inflow_factor, basin.outflow_factor = _conductances(chamber.port, waterway.gravity)
    if chamber.link:
        conductance = max(_passage_resistance(waterway, chamber.link, f"{key}.link"), 1e-12) ** -0.5
        basin.inflow_factor += conductance
        basin.outflow_factor += conductance
    return basin


def _size_weirs_and_check_risers(packed: PackedTanks, index: int, tank: SurgeTank, gravity: float) -> None:
    """What needs the shaft's areas: a weir's default length, and the room around a riser."""
    design = tank.design
    if not (design.spillway or design.chambers):
        return
    shaft = packed.shaft(tank.node)
    if design.spillway:
        packed.tanks["spill_factor"][index] = _weir_factor(packed, shaft, design.spillway, gravity)
    for place, chamber in enumerate(design.chambers):
        basin = shaft + 1 + place
        if chamber.weir:
            packed.basins["weir_factor"][basin] = _weir_factor(packed, shaft, chamber.weir, gravity)
        if chamber.surrounds_shaft:
            _check_room(packed, shaft, basin, f"{tank.key}.chambers.{place}")


def _weir_factor(packed: PackedTanks, shaft: int, weir: Weir, gravity: float) -> float:
    """Poleni's Q / h^1.5 = 2/3 C L √(2 g). A weir with no length runs all round the shaft."""
    length = weir.length_m or math.sqrt(4 * math.pi * packed.areas(shaft, weir.crest_level_m)[0])
    return 2 / 3 * weir.discharge_coefficient * length * math.sqrt(2 * gravity)


def _check_room(packed: PackedTanks, shaft: int, index: int, key: str) -> None:
    chamber, riser = packed.basins[index], packed.basins[shaft]
    highest = min(chamber.roof, chamber.top, riser.top, max(riser.cap, chamber.floor))
    if math.isinf(highest):
        if riser.flare_up > 0:
            raise refuse(
                f"{key}.top_level_m", "is missing; a tapered riser would outgrow this chamber at last"
            )
        highest = max([chamber.floor, *packed.rows[:, ROW_LEVEL]])
    levels = np.concatenate([np.linspace(chamber.floor, highest, _LEVELS_CHECKED), packed.rows[:, ROW_LEVEL]])
    levels = levels[(levels >= chamber.floor) & (levels <= min(chamber.roof, chamber.top))]
    inner, outer = packed.areas(shaft, levels), packed.areas(index, levels)
    worst = int(np.argmax(inner / outer))
    if inner[worst] > _WIDEST_RISER * outer[worst]:
        raise refuse(
            f"{key}.shape",
            Message(
                "the riser (",
                Quantity(inner[worst], "m²", ".4g"),
                ") is as wide as the chamber around it (",
                Quantity(outer[worst], "m²", ".4g"),
                ") or wider, at level ",
                Quantity(levels[worst], "m", ".1f"),
            ),
        )


def lined_area(packed: PackedTanks, node: str, low: float, high: float) -> float:
    """A tank's walls between two levels, and each chamber's floor and roof. Every part is taken as round."""
    shaft = packed.shaft(node)
    total = 0.0
    for index in packed.parts(node):
        basin = packed.basins[index]
        bottom, top = np.clip([low, min(high, basin.cap)], basin.floor, basin.roof)
        levels = np.linspace(bottom, top, 50)
        radii = np.sqrt(packed.areas(index, levels) / basin.stretch / math.pi)
        along_the_wall = np.hypot(np.diff(radii), basin.stretch * np.diff(levels))
        total += math.pi * float((radii[1:] + radii[:-1]) @ along_the_wall)
        if index != shaft:
            floor = math.pi * radii[0] ** 2
            if basin.surrounds:
                floor -= packed.areas(shaft, bottom)[0]
            has_roof = math.isfinite(basin.roof)
            total += 2 * floor if has_roof else floor
    return float(total)
