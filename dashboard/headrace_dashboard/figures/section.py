"""A tank as an engineer's section: the rock, what is dug out of it, its dimensions and its levels.

Each hollow is outlined first and filled with paper afterwards, so that no wall stands where two meet.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from headrace.plant.parts import node_name
from headrace.plant.tanks import pack_tanks
from headrace.plant.waterway import Waterway
from headrace.project.tank import Chamber
from headrace.results import Floats
from headrace.surge.result import TankSurge
from headrace_dashboard.figures.chart import DESIGN, GOOD, INK, MUTED, OTHER, Chart, Line, Style, broken
from headrace_dashboard.figures.tank import RADIUS, envelope_marks, extent_marks
from headrace_dashboard.figures.waterway import ELEVATION
from headrace_dashboard.units import Units

_WALL_POINTS = 41
_SHADED_POINTS = 161
# As shares of the drawing's size:
_LONGEST_GALLERY, _PASSAGE, _FURTHEST_TUNNEL, _PLATE = 0.42, 0.05, 0.45, 0.012


@dataclass(frozen=True)
class Hollow:
    """Something dug, between a left wall and a right one at each of its rising levels."""

    name: str
    levels: Floats
    left: Floats
    right: Floats

    @classmethod
    def box(cls, name: str, ends: Sequence[float], bottom: float, top: float) -> "Hollow":
        return cls(name, np.array([bottom, top]), np.full(2, min(ends)), np.full(2, max(ends)))

    @property
    def outline(self) -> tuple[list[float], list[float]]:
        xs = [*self.right.tolist(), *self.left[::-1].tolist(), float(self.right[0])]
        return xs, [*self.levels.tolist(), *self.levels[::-1].tolist(), float(self.levels[0])]

    def filled_to(self, level: float) -> "Hollow":
        """Past the top, water is drawn as if the walls went on."""
        levels = np.append(self.levels[self.levels < level], max(level, self.levels[0]))
        left, right = (np.interp(levels, self.levels, wall) for wall in (self.left, self.right))
        return Hollow(self.name, levels, left, right)


class Uniform(NamedTuple):
    """The uniform tank to set a tank against, and that tank's own surge in the same cases."""

    own: TankSurge
    waterway: Waterway
    surge: TankSurge


class Dimension(NamedTuple):
    """A line across at one level, with its words above it."""

    left: float
    right: float
    level: float
    words: str


def _line(name: str, hollows: Sequence[Hollow], colour: str, style: Style, legend: bool = False) -> Line:
    outlines = [hollow.outline for hollow in hollows]
    return Line(name, broken(x for x, _ in outlines), broken(y for _, y in outlines), colour, style, legend)


class Section:
    """Distances are from the shaft's axis. `reach` gives the levels that the drawing must hold."""

    def __init__(self, waterway: Waterway, reach: TankSurge, units: Units) -> None:
        self.waterway, self.reach, self.units = waterway, reach, units
        self.tank = waterway.tank(reach.tank).design
        self.packed = pack_tanks(waterway)
        self.shaft_index = self.packed.shaft(reach.tank)
        self.bottom, self.top = self._extent()
        self.size = max(
            self.top - self.bottom, 3 * self._radius(self.bottom)
        )  # that small things are shares of
        self.marks = extent_marks(self.tank) + envelope_marks(reach)
        self.dimensions = list[Dimension]()
        self.has_gallery = False
        self.passages = list[Hollow]()
        self.basins = [self._shaft()]
        for index, chamber in enumerate(self.tank.chambers, start=1):
            self.basins.append(self._chamber(index, chamber))
        self.tunnel = self._tunnel()

    def _extent(self) -> tuple[float, float]:
        tank, reach = self.tank, self.reach
        room = max(0.04 * (reach.highest_level_m - reach.lowest_level_m), 0.3)
        bottom = reach.lowest_level_m - room if tank.floor_level_m is None else tank.floor_level_m
        if tank.floor_level_m is None:
            bottom = min([bottom, *(chamber.floor_level_m for chamber in tank.chambers)])
        top = reach.highest_level_m + room if tank.top_level_m is None else tank.top_level_m
        top = tank.air_cushion.roof_level_m if tank.air_cushion else top
        return bottom, max(top, bottom + room)

    def levels_between(self, bottom: float, top: float, count: int = _WALL_POINTS) -> Floats:
        corners = self.packed.rows[:, 0]
        return np.union1d(np.linspace(bottom, top, count), corners[(corners > bottom) & (corners < top)])

    def radii(self, levels: Floats | float, part: int = 0) -> Floats:
        return np.sqrt(self.packed.areas(self.shaft_index + part, levels) / math.pi)

    def _radius(self, level: float) -> float:
        return float(self.radii(level)[0])

    def _diameter(self, radius: float) -> str:
        return f"Ø {self.units.show(2 * radius, 'm')}"

    def _shaft(self) -> Hollow:
        rings = [c.weir.crest_level_m for c in self.tank.chambers if c.weir and c.surrounds_shaft]
        levels = self.levels_between(self.bottom, max(min([self.top, *rings]), self.bottom + 0.01))
        radii = self.radii(levels)
        places = [len(levels) // 2]
        if np.ptp(radii) > 0.02 * radii.max():  # then its narrowest, and near each end if that is far enough
            waist = int(radii.argmin())
            places = [waist, *(end for end in (2, len(levels) - 4) if abs(end - waist) > 3)]
        for place in places:
            radius = float(radii[place])
            words = self._diameter(radius * math.sqrt(math.sin(math.radians(self.tank.slope_deg))))
            words += f" bore, at {self.tank.slope_deg:g}°" if self.tank.slope_deg < 90 else ""
            self.dimensions.append(Dimension(-radius, radius, float(levels[place]), words))
        return Hollow("Shaft", levels, -radii, radii)

    def _chamber(self, part: int, chamber: Chamber) -> Hollow:
        floor = chamber.floor_level_m
        rims = (chamber.roof_level_m, chamber.top_level_m, max(self.top, floor + 0.04 * self.size))
        levels = self.levels_between(floor, next(rim for rim in rims if rim is not None))
        radii = self.radii(levels, part)
        widest = float(radii.max())
        if chamber.surrounds_shaft:
            level = floor + 0.25 * float(np.ptp(levels))
            radius = float(self.radii(level, part)[0])
            self.dimensions.append(Dimension(-radius, radius, level, self._diameter(radius)))
            return Hollow(chamber.name, levels, -radii, radii)
        side = 1 if part % 2 else -1
        beside = [basin for basin in self.basins if basin.levels[-1] > floor and basin.levels[0] < levels[-1]]
        walls = [
            float((basin.right if side > 0 else -basin.left).max()) for basin in beside or self.basins[:1]
        ]
        start = max(walls) + _PASSAGE * self.size
        if np.ptp(levels) < min(
            2 * widest, 0.5 * (self.top - self.bottom)
        ):  # a gallery; its length goes as its area
            self.has_gallery = True
            near = np.full(len(levels), start)
            far = start + min(2 * widest, _LONGEST_GALLERY * self.size) * (radii / widest) ** 2
            words = self.units.show(math.pi * widest**2, "m²")
        else:
            near, far, words = start + widest - radii, start + widest + radii, self._diameter(widest)
        left, right = (near, far) if side > 0 else (-far, -near)
        self.dimensions.append(Dimension(float(left.min()), float(right.max()), float(levels[-1]), words))
        hollow = Hollow(chamber.name, levels, left, right)
        self._join(chamber, hollow, side * float(far.mean() + near.mean()) / 2)
        return hollow

    def _join(self, chamber: Chamber, hollow: Hollow, middle: float) -> None:
        """A port or link at the chamber's floor, and the opening over a weir."""
        floor, rim = float(hollow.levels[0]), float(hollow.levels[-1])
        if passage := chamber.link or chamber.port:
            name = "Link" if chamber.link else "Port"
            self.passages.append(Hollow.box(name, (0, middle), floor, min(floor + passage.bore_m, rim)))
        if chamber.weir and chamber.weir.crest_level_m < rim:
            self.passages.append(Hollow.box("Weir", (0, middle), chamber.weir.crest_level_m, rim))

    def _tunnel(self) -> Hollow:
        """At its own elevation, unless that is unknown or would not fit; then it is sketched under the floor."""
        node = self.reach.tank
        pipes = [pipe for pipe in self.waterway.pipes if node in (node_name(pipe.start), node_name(pipe.end))]
        bore = max(pipes, key=lambda pipe: pipe.length).design.bore_m
        axis = dict(self.waterway.elevations).get(node, math.inf)
        is_placed = self.bottom - _FURTHEST_TUNNEL * self.size - bore <= axis <= self.bottom
        lowest = min(float(basin.levels[0]) for basin in self.basins)
        axis = axis if is_placed else lowest - 2 * _PASSAGE * self.size - bore / 2
        margin, least = _PASSAGE * self.size, 1.5 * bore
        left = min(-least, *(float(basin.left.min()) - margin for basin in self.basins))
        right = max(least, *(float(basin.right.max()) + margin for basin in self.basins))
        neck = self.tank.neck
        half = min((neck.bore_m if neck else bore) / 2, self._radius(self.bottom))
        if self.tank.throttle:
            half = max(half, min(self.tank.throttle.bore_m / 2, self._radius(self.bottom)))
        self.passages.append(Hollow.box("Connection", (-half, half), axis, self.bottom + _PLATE * self.size))
        middle = (left + right) / 2
        words = f"Tunnel {self._diameter(bore / 2)}" + ("" if is_placed else ", level sketched")
        self.dimensions.append(Dimension(middle, middle, axis - bore / 2 - 0.085 * self.size, words))
        return Hollow.box("Tunnel", (left, right), axis - bore / 2, axis + bore / 2)

    @property
    def caveats(self) -> list[str]:
        """Where the drawing is not the tank as built."""
        caveats = []
        if (slope := self.tank.slope_deg) < 90:
            caveats.append(
                f"The shaft slopes at {slope:g}°. It is drawn upright, as wide as its free surface."
            )
        if self.has_gallery:
            caveats.append("A gallery's length is not to scale; its plan area is written on it.")
        return caveats

    @property
    def hollows(self) -> list[Hollow]:
        return [*self.basins, *self.passages, self.tunnel]

    def inner_walls(self) -> Iterator[tuple[list[float], list[float]]]:
        """What stands in the water: a throttle's plates, and a riser within a chamber, open at any port."""
        shaft = self.basins[0]
        for side in (-1, 1):
            if throttle := self.tank.throttle:
                radius = self._radius(self.bottom)
                yield [side * min(throttle.bore_m / 2, radius), side * radius], [self.bottom] * 2
            for chamber in self.tank.chambers:
                if chamber.surrounds_shaft:
                    start = chamber.floor_level_m + (chamber.port.bore_m if chamber.port else 0.0)
                    levels = self.levels_between(min(start, shaft.levels[-1]), shaft.levels[-1], 15)
                    yield (side * self.radii(levels)).tolist(), levels.tolist()

    def labels(self) -> list[Dimension]:
        labels = list(self.dimensions)
        if throttle := self.tank.throttle:
            labels.append(Dimension(0, 0, self.bottom, f"Throttle {self._diameter(throttle.bore_m / 2)}"))
        gap, taken = 0.055 * self.size, list[Dimension]()
        for label in reversed(labels):  # the later ones are the rarer, and keep their place
            middle = (label.left + label.right) / 2
            near = [other for other in taken if abs((other.left + other.right) / 2 - middle) < 3 * gap]
            if all(abs(other.level - label.level) > gap for other in near):
                taken.append(label)
        return taken

    def _dimension_lines(self) -> list[Line]:
        labels, tick = self.labels(), 0.008 * self.size
        drawn = [label for label in labels if label.left < label.right]
        xs = broken((d.left, d.left, d.left, d.right, d.right, d.right) for d in drawn)
        ys = broken([d.level + step for step in (-tick, tick, 0, 0, tick, -tick)] for d in drawn)
        middles, levels = [(d.left + d.right) / 2 for d in labels], [d.level for d in labels]
        return [
            Line("Dimensions", xs, ys, MUTED, "thin", legend=False),
            Line(
                "Dimensions", middles, levels, INK, "labels", legend=False, labels=[d.words for d in labels]
            ),
        ]

    def _water(self, levels: Sequence[float]) -> list[Line]:
        """The shaft's level comes first. Each body is painted on paper, so that none shows through another."""
        if not levels:
            return []
        wet = [basin.filled_to(level) for basin, level in zip(self.basins, levels, strict=True)]
        passages = [passage.filled_to(min(levels[0], passage.levels[-1])) for passage in self.passages]
        rings = [body for body, c in zip(wet[1:], self.tank.chambers, strict=True) if c.surrounds_shaft]
        apart = [body for body, c in zip(wet[1:], self.tank.chambers, strict=True) if not c.surrounds_shaft]
        layers = [("Water in passages", passages, self.passages), ("Water in chambers", rings, rings)]
        layers.append(
            (
                "Water",
                [wet[0], *apart, self.tunnel],
                [*(b for b in self.basins if b.name not in {r.name for r in rings}), self.tunnel],
            )
        )
        lines = []
        for name, bodies, cleared in layers:
            if bodies:
                lines += [_line("Hollow", cleared, INK, "void"), _line(name, bodies, DESIGN, "area")]
        return lines

    def rock_against(self, uniform: Uniform) -> list[Line]:
        """The rock saved and added in the shaft, each tank between its own lowest and highest levels."""
        other = Section(uniform.waterway, uniform.surge, self.units)
        cap = float(self.packed.basins["cap"][self.shaft_index])
        spans = [
            (surge.lowest_level_m, min(surge.highest_level_m, cap)) for surge in (uniform.own, uniform.surge)
        ]
        ends = np.ravel(spans)
        levels = np.union1d(np.linspace(ends.min(), ends.max(), _SHADED_POINTS), [ends - 1e-6, ends + 1e-6])
        own, others = (
            section.radii(levels) * ((levels >= low) & (levels <= high))
            for section, (low, high) in zip((self, other), spans, strict=True)
        )
        inner, lines = np.minimum(own, others), []
        for word, outer, colour in (("saved", others, GOOD), ("added", own, OTHER)):
            volume = float(np.trapezoid(math.pi * (outer**2 - inner**2), levels))
            sides = [Hollow(word, levels, inner, outer), Hollow(word, levels, -outer, -inner)]
            name = f"{'Shaft' if self.tank.chambers else 'Rock'} {word}: {self.units.show(float(f'{volume:.3g}'), 'm³')}"
            lines.append(_line(name, sides, colour, "fill", legend=True))
        radius, (low, high) = other._radius(ends[2]), spans[1]
        outline = _line("Uniform", [Hollow.box("", (-radius, radius), low, high)], INK, "dot", legend=True)
        return [*lines, outline]

    def _rock(self) -> Hollow:
        cover = _PASSAGE * self.size if self.tank.air_cushion else 0.0
        top = max(float(basin.levels[-1]) for basin in self.basins) + cover
        ends = (float(self.tunnel.left[0]), float(self.tunnel.right[0]))
        return Hollow.box("Rock", ends, float(self.tunnel.levels[0]) - 0.1 * self.size, top)

    def _walls(self) -> Line:
        """Open at the tunnel's ends, and at the top of all that has no roof."""
        roofs = [self.tank.air_cushion, *(chamber.roof_level_m for chamber in self.tank.chambers)]
        pieces = []
        for basin, roof in zip(self.basins, roofs, strict=True):
            xs, ys = [*basin.left[::-1], *basin.right], [*basin.levels[::-1], *basin.levels]
            pieces.append((xs, ys) if roof is None else basin.outline)
        for passage in self.passages:
            xs, ys = passage.outline
            pieces.append((xs[3:], ys[3:]) if passage.name == "Weir" else (xs, ys))
        ends = [float(self.tunnel.left[0]), float(self.tunnel.right[0])]
        pieces += [(ends, [level] * 2) for level in self.tunnel.levels.tolist()]
        xs, ys = broken(x for x, _ in pieces), broken(y for _, y in pieces)
        return Line("This tank", xs, ys, INK, "lining", legend=False, ghost=True)

    def chart(self, levels: Sequence[float] = (), uniform: Uniform | None = None) -> Chart:
        """With water at these levels, the shaft's first, and the rock that it saves against a uniform tank."""
        rock, inner = self._rock(), list(self.inner_walls())
        lines = [
            _line("Rock", [rock], MUTED, "area"),
            self._walls(),
            _line("Hollow", self.hollows, INK, "void"),
            *self._water(levels),
            *(self.rock_against(uniform) if uniform else ()),
            Line("Inner walls", broken(x for x, _ in inner), broken(y for _, y in inner), INK, "wall", False),
            *self._dimension_lines(),
        ]
        # A tank many times wider than it is high would be a sliver.
        fits = rock.right[0] - rock.left[0] < 3 * np.ptp(rock.levels)
        return Chart(RADIUS, ELEVATION, lines, self.marks, to_scale=bool(fits))
