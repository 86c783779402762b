"""A project's tanks, packed for the kernels."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from headrace.compiled import Records
from headrace.errors import refuse
from headrace.hydraulics.friction import resistance
from headrace.hydraulics.kernels.layout import BASIN, TANK
from headrace.hydraulics.kernels.shapes import fill_areas, held_volume
from headrace.hydraulics.waterway import rated_flow, reduce_waterway, steady_level
from headrace.project.model import Project
from headrace.project.tank import Chamber, Orifice, Shape, TableShape, Tank, TaperedShape, Weir
from headrace.results import Floats


@dataclass(frozen=True)
class PackedTanks:
    """Tanks and their basins. Each tank's shaft comes first, then its chambers in order."""

    nodes: tuple[str, ...]
    tanks: Records
    basins: Records
    rows: Floats

    def shaft(self, node: str) -> int:
        """The index of a tank's shaft among the basins."""
        return int(self.tanks["shaft"][self.nodes.index(node)])

    def areas(self, basin: int, levels: Any) -> Floats:
        """Area inside a basin's wall at these levels."""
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
        shaft, (low, high) = self.shaft(node), sorted((one, other))
        total = self.volume(node, 0, low, high)
        for index in range(shaft + 1, self.tanks["end"][self.nodes.index(node)]):
            floor, roof = self.basins["floor"][index], self.basins["roof"][index]
            bounds = (min(max(level, floor), roof) for level in (low, high))
            total += self.volume(node, index - shaft, *bounds)
        return total

    def connected_area(self, node: str, levels: Floats) -> Floats:
        """The free surface that moves with a slow swing about each steady level."""
        shaft = self.shaft(node)
        inner = self.areas(shaft, levels)
        total = inner.copy()
        for index in range(shaft + 1, self.tanks["end"][self.nodes.index(node)]):
            chamber = self.basins[index]
            joined = (chamber["inflow_factor"] > 0) | (levels > chamber["crest"])
            joined &= (levels >= chamber["floor"]) & (levels < chamber["roof"])
            total += joined * (self.areas(index, levels) - inner * chamber["surrounds"])
        return total


def waist_level(project: Project, node: str, shape: Shape | None = None) -> float:
    """The waist of a taper: as given, else the steady level at full reservoir and rated flow."""
    if isinstance(shape, TaperedShape) and shape.waist_level_m is not None:
        return shape.waist_level_m
    tank = project.tanks.get(node)
    if tank and tank.air_cushion:
        return tank.air_cushion.water_level_m
    return float(steady_level(project, node, project.reservoir.full_level_m, rated_flow(project)))


def pack_tanks(project: Project, tanks: Mapping[str, Tank] | None = None) -> PackedTanks:
    """Pack the project's tanks, or others in their place, and refuse a riser that is wider than the chamber around it."""
    tanks = project.tanks if tanks is None else tanks
    parts: list[tuple[str, Tank | Chamber]] = []
    for node, tank in tanks.items():
        parts += [(node, tank), *((node, chamber) for chamber in tank.chambers)]
    basins, rows = np.zeros(len(parts), BASIN), [np.zeros((0, 3))]
    for basin, (node, part) in zip(basins, parts, strict=True):
        basin["cap"] = basin["roof"] = basin["crest"] = math.inf
        basin["stretch"] = 1.0
        basin["floor"] = _or(part.floor_level_m, -math.inf)
        basin["top"] = _or(part.top_level_m, math.inf)
        _pack_shape(basin, project, node, part.shape, rows)
    packed = PackedTanks(tuple(tanks), np.zeros(len(tanks), TANK), basins, np.concatenate(rows))
    shaft = 0
    for record, (node, tank) in zip(packed.tanks, tanks.items(), strict=True):
        record["shaft"], record["end"] = shaft, shaft + 1 + len(tank.chambers)
        basins[shaft]["cap"] = min((c.weir.crest_level_m for c in tank.chambers if c.weir), default=math.inf)
        _pack_foot(record, project, node, tank)
        if tank.spillway:
            record["spill_factor"] = _weir_factor(packed, shaft, tank.spillway, project.gravity_m_s2)
        for index, chamber in enumerate(tank.chambers):
            _pack_chamber(packed, shaft, shaft + 1 + index, chamber, project.gravity_m_s2)
            if chamber.surrounds_shaft:
                _check_room(packed, shaft, shaft + 1 + index, f"{node}.chambers.{index}")
        shaft = int(record["end"])
    return packed


def _or(value: float | None, absent: float) -> float:
    return absent if value is None else value


def _pack_shape(basin: Any, project: Project, node: str, shape: Shape, rows: list[Floats]) -> None:
    if isinstance(shape, TableShape):
        levels, areas = np.array(shape.level_m_area_m2).T
        volumes = np.concatenate([[0.0], np.cumsum(np.diff(levels) * (areas[1:] + areas[:-1]) / 2)])
        basin["first_row"], basin["rows"] = sum(map(len, rows)), len(levels)
        rows.append(np.column_stack([levels, areas, volumes]))
    elif isinstance(shape, TaperedShape):
        basin["waist"], basin["radius"] = waist_level(project, node, shape), shape.waist_radius_m
        basin["flare_up"], basin["flare_down"] = shape.k1_per_m, shape.k2_per_m
    else:
        basin["radius"] = shape.bore_m / 2


def _conductances(orifice: Orifice, gravity: float) -> Floats:
    """Flow over √head, inward and outward."""
    coefficients = np.array([orifice.inflow_coefficient, orifice.outflow_coefficient])
    return np.asarray(coefficients * orifice.section_m2 * math.sqrt(2 * gravity))


def _pack_foot(record: Any, project: Project, node: str, tank: Tank) -> None:
    gravity = project.gravity_m_s2
    record["sign"] = 1.0 if node == "tank" else -1.0
    record["spill_crest"] = tank.spillway.crest_level_m if tank.spillway else math.inf
    if tunnel := reduce_waterway(project).tunnels.get(node):
        record["inertia"], record["resistance"] = tunnel.inertia, tunnel.resistance
    if tank.neck:
        record["neck_inertia"] = tank.neck.length_m / (gravity * tank.neck.section_m2)
    if tank.throttle:
        record["throttle_in"], record["throttle_out"] = _conductances(tank.throttle, gravity) ** -2
    if air := tank.air_cushion:
        record["air_level"], record["air_roof"] = air.water_level_m, air.roof_level_m
        record["air_index"], record["atmosphere"] = air.polytropic_index, air.atmosphere_m


def _weir_factor(packed: PackedTanks, shaft: int, weir: Weir, gravity: float) -> float:
    length = weir.length_m or math.sqrt(4 * math.pi * packed.areas(shaft, weir.crest_level_m)[0])
    return 2 / 3 * weir.discharge_coefficient * length * math.sqrt(2 * gravity)


def _pack_chamber(packed: PackedTanks, shaft: int, index: int, chamber: Chamber, gravity: float) -> None:
    basin = packed.basins[index]
    basin["roof"], basin["surrounds"] = _or(chamber.roof_level_m, math.inf), chamber.surrounds_shaft
    if chamber.weir:
        basin["crest"] = chamber.weir.crest_level_m
        basin["weir_factor"] = _weir_factor(packed, shaft, chamber.weir, gravity)
    conductances = _conductances(chamber.port, gravity) if chamber.port else np.zeros(2)
    if chamber.link:
        conductances = conductances + max(resistance(chamber.link, gravity), 1e-12) ** -0.5
    basin["inflow_factor"], basin["outflow_factor"] = conductances


def _check_room(packed: PackedTanks, shaft: int, index: int, key: str) -> None:
    chamber, riser = packed.basins[index], packed.basins[shaft]
    highest = min(chamber["roof"], chamber["top"], riser["top"], max(riser["cap"], chamber["floor"]))
    if math.isinf(highest):
        if riser["flare_up"] > 0:
            raise refuse(
                f"{key}.top_level_m", "is missing; a tapered riser would outgrow this chamber at last"
            )
        highest = max(chamber["floor"], *packed.rows[:, 0], chamber["floor"])
    levels = np.concatenate([np.linspace(chamber["floor"], highest, 33), packed.rows[:, 0]])
    levels = levels[(levels >= chamber["floor"]) & (levels <= min(chamber["roof"], chamber["top"]))]
    inner, outer = packed.areas(shaft, levels), packed.areas(index, levels)
    worst = int(np.argmax(inner / outer))
    if inner[worst] > 0.999 * outer[worst]:
        raise refuse(
            f"{key}.shape",
            f"the riser ({inner[worst]:.4g} m²) is as wide as the chamber around it ({outer[worst]:.4g} m²) "
            f"or wider, at level {levels[worst]:.1f} m",
        )
