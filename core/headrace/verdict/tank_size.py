"""What a tank must hold, and what must be dug for it.

The swept volume is the water between the lowest and the highest level. The dug volume is the excavation from the
floor to the top. Costs and savings are always of the dug volume.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from headrace.plant.criteria import CLASSES, SIDES, Criteria, least_allowed, most_allowed
from headrace.plant.model import Plant
from headrace.plant.tanks import PackedTanks, lined_area, pack_tanks
from headrace.plant.waterway import Waterway
from headrace.project.open_water import LoadClass
from headrace.project.studies import Sizing
from headrace.project.tank import Chamber, Tank
from headrace.results import Floats
from headrace.solvers.runs import Mishap, Run, chamber_column
from headrace.verdict.envelope.model import Envelope, plant_envelope

_SAME_LEVEL_M = 1e-9
_LEAST_HEIGHT_M = 0.02  # of a shaft or chamber


class Allowed(NamedTuple):
    """What the criteria allow one tank in one class [m]; infinite where they set no limit."""

    highest: float
    lowest: float
    lowest_foot_head: float  # that keeps the tunnel submerged
    freeboard: float


def crown_at(waterway: Waterway, node: str) -> float | None:
    """The highest crown of the pipes that meet at a node [m], if the node has an elevation."""
    centre = dict(waterway.elevations).get(node)
    if centre is None:
        return None
    crowns = []
    for pipe in waterway.pipes:
        for end, distance in ((pipe.start, 0.0), (pipe.end, pipe.length)):
            if end == node:
                own_centre = float(pipe.elevation(distance)) if pipe.profile else centre
                crowns.append(max(own_centre, centre) + float(pipe.bore(distance)) / 2)
    return max(crowns, default=None)


def allowed_in(plant: Plant, node: str, load_class: LoadClass) -> Allowed:
    """By the limits on a tank's levels and on the tunnel's submergence. Its top and floor do not count."""
    criteria = plant.criteria
    crown = crown_at(plant.waterway, node)
    submerged = -math.inf if crown is None else crown + max(least_allowed(criteria.cover, load_class), 0.0)
    return Allowed(
        highest=most_allowed(criteria.levels(node, "highest"), load_class),
        lowest=max(least_allowed(criteria.levels(node, "lowest"), load_class), submerged),
        lowest_foot_head=submerged,
        freeboard=max(least_allowed(criteria.freeboard, load_class), 0.0),
    )


class TimedMishap(NamedTuple):
    """A tank's first overflow, or its first emptying, in one run."""

    at: float  # s
    kind: Mishap
    run: Run


class Clearances(NamedTuple):
    """The height [m] that a tank has beyond its needs: over the freeboard, and under the lowest level."""

    above: float = 0.0
    below: float = 0.0


@dataclass(frozen=True, eq=False)
class TankSize:
    """One tank over an envelope. Where it has no top or floor, it is dug just as far as it needs."""

    envelope: Envelope
    criteria: Criteria
    node: str

    @classmethod
    def of(cls, plant: Plant, node: str) -> "TankSize":
        """Over all the plant's load cases."""
        return cls(plant_envelope(plant), plant.criteria, node)

    def of_design(self, tank: Tank) -> "TankSize":
        """The same surge in a tank that differs only in its top and its floor."""
        waterway = self.envelope.waterway.with_tank(self.node, tank)
        return TankSize(Envelope(waterway, self.envelope.runs), self.criteria, self.node)

    @cached_property
    def design(self) -> Tank:
        return self.envelope.waterway.tank(self.node).design

    @cached_property
    def packed(self) -> PackedTanks:
        return pack_tanks(self.envelope.waterway)

    @cached_property
    def spans(self) -> list[tuple[float, float]]:
        """The lowest and highest level in the shaft, and then in each chamber."""
        basins = self.envelope.basins(self.node)
        lowest = np.min([run.levels.lowest[basins] for run in self.envelope.runs], axis=0)
        highest = np.max([run.levels.highest[basins] for run in self.envelope.runs], axis=0)
        return list(zip(lowest.tolist(), highest.tolist(), strict=True))

    @property
    def lowest_level(self) -> float:
        return self.spans[0][0]

    @property
    def highest_level(self) -> float:
        return self.spans[0][1]

    @cached_property
    def needed_top(self) -> float:
        """Clear of every crest, and of every run's highest level by the freeboard of its class."""
        shaft = self.envelope.basins(self.node)[0]
        tops = [chamber.weir.crest_level_m for chamber in self.design.chambers if chamber.weir]
        for run in self.envelope.runs:
            freeboard = max(least_allowed(self.criteria.freeboard, run.case.load_class), 0.0)
            tops.append(float(run.levels.highest[shaft]) + freeboard)
        return max(tops)

    @property
    def top(self) -> float:
        if self.design.air_cushion:
            return self.design.air_cushion.roof_level_m
        return self.needed_top if self.design.top_level_m is None else self.design.top_level_m

    @property
    def floor(self) -> float:
        if self.design.floor_level_m is not None:
            return self.design.floor_level_m
        return min([self.lowest_level, *(chamber.floor_level_m for chamber in self.design.chambers)])

    @cached_property
    def extents(self) -> list[tuple[float, float]]:
        """From where to where the shaft is dug, and then each chamber."""
        found = [(self.floor, max(self.top, self.floor))]
        for chamber in self.design.chambers:
            rims = (chamber.roof_level_m, chamber.top_level_m, max(self.top, chamber.floor_level_m))
            found.append((chamber.floor_level_m, next(rim for rim in rims if rim is not None)))
        return found

    def _volume(self, spans: list[tuple[float, float]], under: float = math.inf) -> float:
        return sum(
            self.packed.volume(self.node, part, low, min(max(under, low), high))
            for part, (low, high) in enumerate(spans)
        )

    def swept_volume(self, under: float = math.inf) -> float:
        """The water [m³] between each part's lowest and highest levels; or as much of it as lies under a level."""
        return self._volume(self.spans, under)

    def dug_volume(self, under: float = math.inf) -> float:
        """The excavation [m³] from each part's floor to its top; or as much of it as lies under a level."""
        return self._volume(self.extents, under)

    @property
    def lined_area(self) -> float:
        return lined_area(self.packed, self.node, self.floor, self.top)

    def cost(self, rates: Sizing) -> float | None:
        """Of digging and lining it. None if there are no rates."""
        if rates.dug_per_m3 is None and rates.lined_per_m2 is None:
            return None
        return self.dug_volume() * (rates.dug_per_m3 or 0.0) + self.lined_area * (rates.lined_per_m2 or 0.0)

    @property
    def clearances(self) -> Clearances:
        """Zero where the tank is too short."""
        above = 0.0 if self.design.air_cushion else self.top - self.needed_top
        return Clearances(above=max(above, 0.0), below=max(self.lowest_level - self.floor, 0.0))

    def walled(self, clearances: Clearances, step: float = 0.01) -> Tank:
        """The tank with a top and a floor that hold its surge with these clearances, on multiples of a step [m]."""
        top = max(round((self.needed_top + clearances.above) / step), math.ceil(self.needed_top / step))
        floor = min(
            round((self.lowest_level - clearances.below) / step), math.floor(self.lowest_level / step)
        )
        return _between(self.design, round(floor * step, 6), round(max(top, floor + 1) * step, 6))

    def overshoots(self, allowed: Callable[[LoadClass], Allowed]) -> tuple[float, float]:
        """How far [m] the surge passes what is allowed in each class, above and below. Negative if it stays inside."""
        envelope = self.envelope
        shaft, foot = envelope.basins(self.node)[0], envelope.at_node(self.node)
        above = below = -math.inf
        for load_class in CLASSES:
            runs = np.array([run.case.load_class == load_class for run in envelope.runs])
            highest, lowest = (envelope.level(side, shaft, runs) for side in SIDES)
            at_the_foot = envelope.head("lowest", points=foot, runs=runs)
            if highest and lowest and at_the_foot:
                limits = allowed(load_class)
                above = max(above, highest.value - limits.highest)
                below = max(below, limits.lowest - lowest.value, limits.lowest_foot_head - at_the_foot.value)
        return above, below

    def mishaps(self) -> list[TimedMishap]:
        """Those of the first run that has any, in the order of time."""
        design = self.design
        basins = self.envelope.basins(self.node)
        parts = [("level_m", design.top_level_m)]
        parts += [(chamber_column(chamber.name), chamber.top_level_m) for chamber in design.chambers]
        for run in self.envelope.runs:
            if not (trace := run.traces.get(self.node)):
                continue
            levels, times, floor = run.levels, trace["time_s"], design.floor_level_m
            overflows = [
                _first(times, trace[column] > top, levels.highest_at[basin])
                for basin, (column, top) in zip(basins, parts, strict=True)
                if top is not None and levels.highest[basin] > top
            ]
            found = [TimedMishap(min(overflows), "overtopped", run)] if overflows else []
            if floor is not None and levels.lowest[basins[0]] < floor:
                found.append(
                    TimedMishap(
                        _first(times, trace["level_m"] < floor, levels.lowest_at[basins[0]]), "drained", run
                    )
                )
            if found:
                return sorted(found, key=lambda mishap: mishap.at)
        return []


def _first(times: Floats, is_past: np.ndarray, extreme_at: float) -> float:
    """The first time at which a level is past a bound. Its extreme may lie between two samples."""
    return float(np.min(times[is_past], initial=extreme_at))


def _chamber_between(chamber: Chamber, floor: float, top: float) -> Chamber:
    """No deeper than the shaft, where it never drains that far; and if it is open, as high."""
    ceilings = [chamber.roof_level_m, chamber.weir.crest_level_m if chamber.weir else None, top]
    highest_floor = min(level for level in ceilings if level is not None) - _LEAST_HEIGHT_M
    own_floor = max(chamber.floor_level_m, min(floor, highest_floor))
    own_top = max(top, own_floor + _LEAST_HEIGHT_M) if chamber.roof_level_m is None else None
    return chamber.changed(floor_level_m=own_floor, top_level_m=own_top)


def _between(tank: Tank, floor: float, top: float) -> Tank:
    if tank.air_cushion:
        return tank.changed(floor_level_m=floor)
    if tank.chambers:
        tank = tank.changed(chambers=[_chamber_between(chamber, floor, top) for chamber in tank.chambers])
    return tank.changed(floor_level_m=floor, top_level_m=top)


def refitted(plant: Plant, node: str, own: TankSize) -> Tank:
    """The plant's tank at a node, with the same clearances that `own` has. A top or floor that is blank stays so."""
    size = TankSize.of(plant, node)
    tank = size.design
    has_walls = own.design.top_level_m is not None or own.design.floor_level_m is not None
    if size.envelope.collapse or not size.envelope.has_surge or not has_walls:
        return tank
    blanks = {key: None for key in ("top_level_m", "floor_level_m") if getattr(own.design, key) is None}
    return size.walled(own.clearances).changed(**blanks)


def capacity_curve(size: TankSize, levels: Floats) -> tuple[Floats, Floats]:
    """At each level, the free surface [m²] of the shaft and the chambers together, and the dug volume under it [m³]."""
    packed, shaft = size.packed, size.packed.shaft(size.node)
    surface = np.zeros(len(levels))
    for part, (floor, rim) in enumerate(size.extents):
        areas = packed.areas(shaft + part, levels)
        if part > 0 and size.design.chambers[part - 1].surrounds_shaft:
            areas -= packed.areas(shaft, levels)
        surface += np.where((levels >= floor - _SAME_LEVEL_M) & (levels <= rim + _SAME_LEVEL_M), areas, 0.0)
    return surface, np.array([size.dug_volume(under=level) for level in levels.tolist()])
