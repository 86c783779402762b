"""A tank as an engineer's section: the rock, what is dug out of it, its dimensions and its levels.

Each hollow is outlined first and filled with paper afterwards, so that no wall stands where two meet.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from headrace.plant.parts import node_name
from headrace.project.tank import Chamber
from headrace.results import Floats
from headrace.verdict.tank_size import TankSize
from headrace_dashboard.figures.chart import DESIGN, GOOD, INK, MUTED, OTHER, Chart, Line, Style, broken
from headrace_dashboard.figures.tank import RADIUS, envelope_marks, extent_marks
from headrace_dashboard.figures.waterway import ELEVATION
from headrace_dashboard.units import Units

_LEAST_HEIGHT_M = 0.3
_WALL_POINTS = 41
_SHADED_POINTS = 161
_WIDEST_TO_SCALE = 3  # width over height, past which a drawing to scale would be a sliver
# As shares of the drawing's size:
_LONGEST_GALLERY = 0.42
_PASSAGE = 0.05  # the rock between two hollows
_FURTHEST_TUNNEL = 0.45  # under the floor
_PLATE = 0.012  # how far the connection reaches into the shaft
_LOWEST_CHAMBER = 0.04  # the height of one that has no rim
_TUNNEL_LABEL_DROP = 0.085
_ROCK_UNDER_TUNNEL = 0.1
_LABEL_GAP = 0.055
_TICK = 0.008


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


class Dimension(NamedTuple):
    """A line across at one level, with its words above it."""

    left: float
    right: float
    level: float
    words: str

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2


def _line(name: str, hollows: Sequence[Hollow], colour: str, style: Style, legend: bool = False) -> Line:
    outlines = [hollow.outline for hollow in hollows]
    return Line(name, broken(x for x, _ in outlines), broken(y for _, y in outlines), colour, style, legend)


class Section:
    """Distances are from the shaft's axis."""

    def __init__(self, dug: TankSize, units: Units) -> None:
        self.dug = dug
        self.units = units
        self.waterway = dug.envelope.waterway
        self.tank = dug.design
        self.packed = dug.packed
        self.shaft_index = self.packed.shaft(dug.node)
        self.bottom = dug.floor
        self.top = max(dug.top, dug.floor + _LEAST_HEIGHT_M)
        # Small things are drawn as shares of this.
        self.size = max(self.top - self.bottom, 3 * self._radius(self.bottom))
        self.marks = extent_marks(self.tank) + envelope_marks(dug)
        self.dimensions = list[Dimension]()
        self.has_gallery = False
        self.passages = list[Hollow]()
        self.basins = [self._shaft()]
        for index, chamber in enumerate(self.tank.chambers, start=1):
            self.basins.append(self._chamber(index, chamber))
        self.tunnel = self._tunnel()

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
        # Within a chamber, the shaft is a riser that ends at its crest.
        crests = [
            chamber.weir.crest_level_m
            for chamber in self.tank.chambers
            if chamber.weir and chamber.surrounds_shaft
        ]
        top = max(min([self.top, *crests]), self.bottom + 0.01)
        levels = self.levels_between(self.bottom, top)
        radii = self.radii(levels)
        # A uniform shaft is dimensioned halfway up; any other at its waist, and near each end that is clear of that.
        places = [len(levels) // 2]
        if np.ptp(radii) > 0.02 * radii.max():
            waist = int(radii.argmin())
            places = [waist, *(end for end in (2, len(levels) - 4) if abs(end - waist) > 3)]
        for place in places:
            radius = float(radii[place])
            words = self._diameter(radius * math.sqrt(math.sin(math.radians(self.tank.slope_deg))))
            if self.tank.slope_deg < 90:
                words += f" bore, at {self.tank.slope_deg:g}°"
            self.dimensions.append(Dimension(-radius, radius, float(levels[place]), words))
        return Hollow("Shaft", levels, -radii, radii)

    def _chamber(self, part: int, chamber: Chamber) -> Hollow:
        floor = chamber.floor_level_m
        if chamber.roof_level_m is not None:
            rim = chamber.roof_level_m
        elif chamber.top_level_m is not None:
            rim = chamber.top_level_m
        else:
            rim = max(self.top, floor + _LOWEST_CHAMBER * self.size)
        levels = self.levels_between(floor, rim)
        if chamber.surrounds_shaft:
            return self._chamber_round_shaft(part, chamber, levels)
        return self._chamber_beside_shaft(part, chamber, levels)

    def _chamber_round_shaft(self, part: int, chamber: Chamber, levels: Floats) -> Hollow:
        level = chamber.floor_level_m + 0.25 * float(np.ptp(levels))
        radius = float(self.radii(level, part)[0])
        self.dimensions.append(Dimension(-radius, radius, level, self._diameter(radius)))
        radii = self.radii(levels, part)
        return Hollow(chamber.name, levels, -radii, radii)

    def _clear_distance(self, side: int, floor: float, rim: float) -> float:
        """From the axis to where a chamber clears all that is drawn between its floor and its rim."""
        beside = [basin for basin in self.basins if basin.levels[-1] > floor and basin.levels[0] < rim]
        walls = [basin.right if side > 0 else -basin.left for basin in beside or self.basins[:1]]
        return max(float(wall.max()) for wall in walls) + _PASSAGE * self.size

    def _chamber_beside_shaft(self, part: int, chamber: Chamber, levels: Floats) -> Hollow:
        """To the right and the left by turns. A low, wide one is a gallery, whose length goes as its area."""
        side = 1 if part % 2 else -1
        radii = self.radii(levels, part)
        widest = float(radii.max())
        start = self._clear_distance(side, chamber.floor_level_m, levels[-1])
        is_gallery = np.ptp(levels) < min(2 * widest, 0.5 * (self.top - self.bottom))
        if is_gallery:
            self.has_gallery = True
            near = np.full(len(levels), start)
            far = start + min(2 * widest, _LONGEST_GALLERY * self.size) * (radii / widest) ** 2
            words = self.units.show(math.pi * widest**2, "m²")
        else:
            near = start + widest - radii
            far = start + widest + radii
            words = self._diameter(widest)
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
        node = self.dug.node
        pipes = [pipe for pipe in self.waterway.pipes if node in (node_name(pipe.start), node_name(pipe.end))]
        bore = max(pipes, key=lambda pipe: pipe.length).design.bore_m
        axis = dict(self.waterway.elevations).get(node, math.inf)
        is_placed = self.bottom - _FURTHEST_TUNNEL * self.size - bore <= axis <= self.bottom
        words = f"Tunnel {self._diameter(bore / 2)}"
        if not is_placed:
            lowest = min(float(basin.levels[0]) for basin in self.basins)
            axis = lowest - 2 * _PASSAGE * self.size - bore / 2
            words += ", level sketched"
        self.passages.append(self._connection(axis, bore))

        overhang = _PASSAGE * self.size
        least_half_length = 1.5 * bore
        left = min(-least_half_length, *(float(basin.left.min()) - overhang for basin in self.basins))
        right = max(least_half_length, *(float(basin.right.max()) + overhang for basin in self.basins))
        middle = (left + right) / 2
        invert, crown = axis - bore / 2, axis + bore / 2
        self.dimensions.append(Dimension(middle, middle, invert - _TUNNEL_LABEL_DROP * self.size, words))
        return Hollow.box("Tunnel", (left, right), invert, crown)

    def _connection(self, tunnel_axis: float, tunnel_bore: float) -> Hollow:
        """From the tunnel up to the shaft: as wide as the neck or the throttle, and no wider than the shaft."""
        bore = self.tank.neck.bore_m if self.tank.neck else tunnel_bore
        if self.tank.throttle:
            bore = max(bore, self.tank.throttle.bore_m)
        radius = min(bore / 2, self._radius(self.bottom))
        return Hollow.box("Connection", (-radius, radius), tunnel_axis, self.bottom + _PLATE * self.size)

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
        gap = _LABEL_GAP * self.size
        taken: list[Dimension] = []
        for label in reversed(labels):  # the later ones are the rarer, and keep their place
            near = [other for other in taken if abs(other.middle - label.middle) < 3 * gap]
            if all(abs(other.level - label.level) > gap for other in near):
                taken.append(label)
        return taken

    def _dimension_lines(self) -> list[Line]:
        """Each line with an upright tick at either end; then the words."""
        labels = self.labels()
        tick = _TICK * self.size
        drawn = [label for label in labels if label.left < label.right]
        xs = broken([label.left] * 3 + [label.right] * 3 for label in drawn)
        ys = broken([label.level + step for step in (-tick, tick, 0, 0, tick, -tick)] for label in drawn)
        middles = [label.middle for label in labels]
        levels = [label.level for label in labels]
        words = [label.words for label in labels]
        return [
            Line("Dimensions", xs, ys, MUTED, "thin", legend=False),
            Line("Dimensions", middles, levels, INK, "labels", legend=False, labels=words),
        ]

    def _water(self, levels: Sequence[float]) -> list[Line]:
        """The shaft's level comes first. Each body is painted on paper, so that none shows through another."""
        if not levels:
            return []
        wet = [basin.filled_to(level) for basin, level in zip(self.basins, levels, strict=True)]
        passages = [passage.filled_to(min(levels[0], passage.levels[-1])) for passage in self.passages]
        chambers = list(zip(wet[1:], self.tank.chambers, strict=True))
        rings = [body for body, chamber in chambers if chamber.surrounds_shaft]
        apart = [body for body, chamber in chambers if not chamber.surrounds_shaft]
        ring_names = {ring.name for ring in rings}
        other_basins = [basin for basin in self.basins if basin.name not in ring_names]
        layers = [
            ("Water in passages", passages, self.passages),
            ("Water in chambers", rings, rings),
            ("Water", [wet[0], *apart, self.tunnel], [*other_basins, self.tunnel]),
        ]
        lines = []
        for name, bodies, cleared in layers:
            if bodies:
                lines += [_line("Hollow", cleared, INK, "void"), _line(name, bodies, DESIGN, "area")]
        return lines

    def rock_against(self, uniform: TankSize) -> list[Line]:
        """The rock saved and added in the shaft, each tank from its own floor to its own top."""
        other = Section(uniform, self.units)
        cap = float(self.packed.basins["cap"][self.shaft_index])
        own_low, own_high = self.bottom, min(self.top, cap)
        low, high = other.bottom, min(other.top, cap)
        ends = np.array([own_low, own_high, low, high])
        # A point on either side of each end keeps the step there square.
        levels = np.union1d(np.linspace(ends.min(), ends.max(), _SHADED_POINTS), [ends - 1e-6, ends + 1e-6])
        own_radii = np.where((levels >= own_low) & (levels <= own_high), self.radii(levels), 0.0)
        uniform_radii = np.where((levels >= low) & (levels <= high), other.radii(levels), 0.0)
        inner = np.minimum(own_radii, uniform_radii)
        subject = "Shaft" if self.tank.chambers else "Rock"
        lines = []
        for word, outer, colour in (("saved", uniform_radii, GOOD), ("added", own_radii, OTHER)):
            volume = float(np.trapezoid(math.pi * (outer**2 - inner**2), levels))
            rounded = float(f"{volume:.3g}")
            sides = [Hollow(word, levels, inner, outer), Hollow(word, levels, -outer, -inner)]
            name = f"{subject} {word}: {self.units.show(rounded, 'm³')}"
            lines.append(_line(name, sides, colour, "fill", legend=True))
        radius = other._radius(low)
        outline = _line("Uniform", [Hollow.box("", (-radius, radius), low, high)], INK, "dot", legend=True)
        return [*lines, outline]

    def _rock(self) -> Hollow:
        cover = _PASSAGE * self.size if self.tank.air_cushion else 0.0
        top = max(float(basin.levels[-1]) for basin in self.basins) + cover
        ends = (float(self.tunnel.left[0]), float(self.tunnel.right[0]))
        return Hollow.box("Rock", ends, float(self.tunnel.levels[0]) - _ROCK_UNDER_TUNNEL * self.size, top)

    def _walls(self) -> Line:
        """Open at the tunnel's ends, and at the top of all that has no roof."""
        roofs = [self.tank.air_cushion, *(chamber.roof_level_m for chamber in self.tank.chambers)]
        pieces = []
        for basin, roof in zip(self.basins, roofs, strict=True):
            xs, ys = [*basin.left[::-1], *basin.right], [*basin.levels[::-1], *basin.levels]
            pieces.append((xs, ys) if roof is None else basin.outline)
        for passage in self.passages:
            xs, ys = passage.outline
            if passage.name == "Weir":  # only its crest is a wall
                xs, ys = xs[3:], ys[3:]
            pieces.append((xs, ys))
        ends = [float(self.tunnel.left[0]), float(self.tunnel.right[0])]
        pieces += [(ends, [level] * 2) for level in self.tunnel.levels.tolist()]
        xs, ys = broken(x for x, _ in pieces), broken(y for _, y in pieces)
        return Line("This tank", xs, ys, INK, "lining", legend=False, ghost=True)

    def chart(self, levels: Sequence[float] = (), uniform: TankSize | None = None) -> Chart:
        """With water at these levels, the shaft's first, and the rock that it saves against a uniform tank."""
        rock = self._rock()
        inner = list(self.inner_walls())
        inner_xs, inner_ys = broken(x for x, _ in inner), broken(y for _, y in inner)
        lines = [
            _line("Rock", [rock], MUTED, "area"),
            self._walls(),
            _line("Hollow", self.hollows, INK, "void"),
            *self._water(levels),
            *(self.rock_against(uniform) if uniform else ()),
            Line("Inner walls", inner_xs, inner_ys, INK, "wall", legend=False),
            *self._dimension_lines(),
        ]
        fits = rock.right[0] - rock.left[0] < _WIDEST_TO_SCALE * np.ptp(rock.levels)
        return Chart(RADIUS, ELEVATION, lines, self.marks, to_scale=bool(fits))
