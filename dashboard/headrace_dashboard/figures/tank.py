"""A tank's outline, to lay over others. Every part is drawn upright, as a circle of its free surface."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from headrace.plant.tanks import pack_tanks
from headrace.plant.waterway import Waterway
from headrace.project.tank import Chamber, Tank
from headrace.results import Floats
from headrace.solvers.rigid.result import TankSurge
from headrace_dashboard.figures.chart import BAD, DESIGN, MUTED, Axis, Line, Mark, broken

RADIUS = Axis("Distance from the axis", "m")


@dataclass(frozen=True)
class _Part:
    basin: int
    centre: float
    bottom: float
    top: float  # of its wall
    has_roof: bool
    surrounds_shaft: bool = False


_Stroke = tuple[list[float], list[float]]  # distances from the axis, and levels


class TankDrawing:
    """The parts of one tank, with its axis at `centre`. Chambers apart from the shaft stand beside it."""

    def __init__(self, waterway: Waterway, surge: TankSurge, centre: float = 0.0) -> None:
        tank = waterway.tank(surge.tank).design
        self.tank = tank
        self.packed = pack_tanks(waterway)
        # Where the design gives no top or floor, the wall goes a little beyond the surge.
        room = max(0.04 * (surge.highest_level_m - surge.lowest_level_m), 0.3)
        bottom = surge.lowest_level_m - room if tank.floor_level_m is None else tank.floor_level_m
        top = surge.highest_level_m + room if tank.top_level_m is None else tank.top_level_m
        if tank.air_cushion:
            top = tank.air_cushion.roof_level_m
        # A riser ends at the crest over which it spills into the chamber around it.
        crests = [each.weir.crest_level_m for each in tank.chambers if each.weir and each.surrounds_shaft]
        self.shaft = _Part(
            basin=self.packed.shaft(surge.tank),
            centre=centre,
            bottom=bottom,
            top=min([top, *crests]),
            has_roof=tank.air_cushion is not None,
        )
        self.chambers: list[_Part] = []
        self.width = self._widest(self.shaft)  # the largest radius about the axis
        self.right = self.width  # from the axis to the far side of the last chamber
        for chamber in tank.chambers:
            self._add_chamber(chamber, usual_top=max(top, chamber.floor_level_m + room))

    def _add_chamber(self, chamber: Chamber, usual_top: float) -> None:
        axis = self.shaft.centre
        top = chamber.top_level_m if chamber.roof_level_m is None else chamber.roof_level_m
        part = _Part(
            basin=self.shaft.basin + 1 + len(self.chambers),
            centre=axis,
            bottom=chamber.floor_level_m,
            top=usual_top if top is None else top,
            has_roof=chamber.roof_level_m is not None,
            surrounds_shaft=chamber.surrounds_shaft,
        )
        radius = self._widest(part)
        if part.surrounds_shaft:
            self.width = max(self.width, radius)
        else:
            in_the_way = [self.shaft, *(other for other in self.chambers if other.top > part.bottom)]
            edge = max(self._widest(other) + other.centre - axis for other in in_the_way)
            part = replace(part, centre=axis + edge + 1.25 * radius)
        self.right = max(self.right, part.centre - axis + radius)
        self.chambers.append(part)

    def _radius(self, part: _Part, level: float) -> float:
        return float(self._radii(part.basin, [level])[0])

    def _radii(self, basin: int, levels: Sequence[float] | Floats) -> Floats:
        return np.sqrt(self.packed.areas(basin, levels) / math.pi)

    def _levels(self, bottom: float, top: float) -> Floats:
        corners = self.packed.rows[:, 0]
        return np.union1d(np.linspace(bottom, top, 40), corners[(corners > bottom) & (corners < top)])

    def _widest(self, part: _Part) -> float:
        return float(self._radii(part.basin, self._levels(part.bottom, part.top)).max())

    def _floor_opening(self, part: _Part) -> float:
        """The radius of the hole in a part's floor."""
        if part.surrounds_shaft:
            return self._radius(self.shaft, part.bottom)
        if part is not self.shaft:
            return 0.0
        radius = self._radius(part, part.bottom)
        foot = self.tank.throttle or self.tank.neck
        return min(foot.bore_m / 2, radius) if foot else radius

    def _sides(self, part: _Part) -> list[_Stroke]:
        """The left and the right, each along the floor, up the wall and back along any roof."""
        wall = self._levels(part.bottom, part.top)
        radii = [self._floor_opening(part), *self._radii(part.basin, wall)]
        levels = [part.bottom, *wall.tolist()]
        if part.has_roof:
            radii.append(self._radius(self.shaft, part.top) if part.surrounds_shaft else 0.0)
            levels.append(part.top)
        return [((part.centre + side * np.array(radii)).tolist(), levels) for side in (-1, 1)]

    def _passages(self, part: _Part, chamber: Chamber) -> list[_Stroke]:
        """From the shaft to a chamber beside it: the floor and roof of a link or port, and a weir's crest."""
        levels = []
        if passage := chamber.link or chamber.port:
            levels += [part.bottom, min(part.bottom + passage.bore_m, part.top)]
        if chamber.weir:
            levels.append(chamber.weir.crest_level_m)
        strokes = []
        for level in levels:
            start = self.shaft.centre + self._radius(self.shaft, level)
            end = part.centre - self._radius(part, level)
            strokes.append(([start, end], [level, level]))
        return strokes

    def walls(self, name: str, colour: str, dashed: bool = False) -> Line:
        """Every wall, floor and roof, with the throttle and the passages between parts."""
        strokes = []
        for part in (self.shaft, *self.chambers):
            strokes += self._sides(part)
        for part, chamber in zip(self.chambers, self.tank.chambers, strict=True):
            if not part.surrounds_shaft:
                strokes += self._passages(part, chamber)
        xs, ys = zip(*strokes, strict=True)
        return Line(name, broken(xs), broken(ys), colour, "dash" if dashed else "wall", ghost=not dashed)


def extent_marks(tank: Tank) -> list[Mark]:
    """The tank's top, floor and crests."""
    levels = [("Top", tank.top_level_m), ("Floor", tank.floor_level_m)]
    if tank.air_cushion:
        levels.append(("Roof", tank.air_cushion.roof_level_m))
    weirs = [tank.spillway, *(chamber.weir for chamber in tank.chambers)]
    levels += [("Crest", weir.crest_level_m) for weir in weirs if weir]
    return [Mark("y", level, name, MUTED, quoted=True) for name, level in levels if level is not None]


def envelope_marks(
    surge: TankSurge, colour: str = DESIGN, names: tuple[str, str] = ("Highest", "Lowest")
) -> list[Mark]:
    """The highest and lowest levels; in the warning colour if the tank fails."""
    if surge.outcome != "ok" and colour == DESIGN:
        colour = BAD
    levels = (surge.highest_level_m, surge.lowest_level_m)
    return [Mark("y", level, name, colour, quoted=True) for name, level in zip(names, levels, strict=True)]
