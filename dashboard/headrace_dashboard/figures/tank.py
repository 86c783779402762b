"""A tank's outline, to lay over others. Every part is drawn upright, as a circle of its free surface."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from headrace.project.tank import Chamber, Tank
from headrace.results import Floats
from headrace.verdict.tank_size import TankSize
from headrace_dashboard.figures.chart import BAD, DESIGN, INK, MUTED, Axis, Chart, Line, Mark, broken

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

    def __init__(self, size: TankSize, centre: float = 0.0) -> None:
        self.tank = tank = size.design
        self.packed = size.packed
        # A riser ends at the crest over which it spills into the chamber around it.
        crests = [each.weir.crest_level_m for each in tank.chambers if each.weir and each.surrounds_shaft]
        self.shaft = _Part(
            basin=self.packed.shaft(size.node),
            centre=centre,
            bottom=size.floor,
            top=min([size.top, *crests]),
            has_roof=tank.air_cushion is not None,
        )
        self.chambers: list[_Part] = []
        self.width = self._widest(self.shaft)  # the largest radius about the axis
        self.right = self.width  # from the axis to the far side of the last chamber
        for chamber, (_, rim) in zip(tank.chambers, size.extents[1:], strict=True):
            self._add_chamber(chamber, rim)

    def _add_chamber(self, chamber: Chamber, rim: float) -> None:
        axis = self.shaft.centre
        part = _Part(
            basin=self.shaft.basin + 1 + len(self.chambers),
            centre=axis,
            bottom=chamber.floor_level_m,
            top=rim,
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

    def shaft_area(self, name: str, colour: str) -> Line:
        """The shaft, shaded."""
        (left, levels), (right, _) = self._sides(self.shaft)
        return Line(name, [*left, *right[::-1]], [*levels, *levels[::-1]], colour, "area", legend=False)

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


def envelope_marks(size: TankSize, colour: str = DESIGN) -> list[Mark]:
    """The highest and lowest levels; in the warning colour if the tank fails."""
    if colour == DESIGN and (size.envelope.collapse or size.mishaps()):
        colour = BAD
    levels = {"Highest": size.highest_level, "Lowest": size.lowest_level}
    return [Mark("y", level, name, colour, quoted=True) for name, level in levels.items()]


def side_by_side(
    sizes: Mapping[str, TankSize], colours: Sequence[str], marks: Sequence[Mark], stretched: bool = False
) -> Chart:
    """Several tanks, each with its name over it. They are to scale, unless their widths are `stretched` to fill the plot."""
    top = max(size.top for size in sizes.values())
    height = top - min(size.floor for size in sizes.values())
    lines = []
    left = 0.0
    for (name, size), colour in zip(sizes.items(), colours, strict=True):
        width = TankDrawing(size).width
        room = 1.6 * width if stretched else max(0.25 * height, width)
        drawing = TankDrawing(size, centre=left + room)
        lines += [
            drawing.shaft_area(name, colour),
            replace(drawing.walls(name, colour), legend=False, ghost=False),
        ]
        lines.append(
            Line(name, [left + room], [top + 0.05 * height], INK, "labels", legend=False, labels=[name])
        )
        left += 1.3 * room + max(drawing.right, room)
    across = Axis("", "m", span=(0, left), hidden=True) if stretched else Axis("Distance", "m")
    return Chart(across, Axis("Elevation", "m"), lines, marks, to_scale=not stretched and left < 10 * height)
