"""A tank's outline, to lay over others. Every part is drawn upright, as a circle of its free surface."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from headrace.plant.tanks import pack_tanks
from headrace.plant.waterway import Waterway
from headrace.project.tank import Tank
from headrace.results import Floats
from headrace.surge.result import TankSurge
from headrace_dashboard.figures.chart import BAD, DESIGN, MUTED, Axis, Line, Mark, broken

RADIUS = Axis("Distance from the axis", "m")


@dataclass(frozen=True)
class _Part:
    basin: int
    centre: float
    bottom: float
    top: float  # of its wall
    closed: bool
    ring: bool


class TankDrawing:
    """The parts of one tank, with its axis at `centre`. Chambers apart from the shaft stand beside it."""

    def __init__(self, waterway: Waterway, surge: TankSurge, centre: float = 0.0) -> None:
        self.tank, self.packed = waterway.tank(surge.tank).design, pack_tanks(waterway)
        shaft, tank = self.packed.shaft(surge.tank), self.tank
        room = max(0.04 * (surge.highest_level_m - surge.lowest_level_m), 0.3)
        top = surge.highest_level_m + room if tank.top_level_m is None else tank.top_level_m
        top = tank.air_cushion.roof_level_m if tank.air_cushion else top
        bottom = surge.lowest_level_m - room if tank.floor_level_m is None else tank.floor_level_m
        rings = [c.weir.crest_level_m for c in tank.chambers if c.weir and c.surrounds_shaft]
        self.parts = [_Part(shaft, centre, bottom, min([top, *rings]), tank.air_cushion is not None, False)]
        self.right = self.width = self._widest(self.parts[0])
        for basin, chamber in enumerate(tank.chambers, start=shaft + 1):
            rim = next(
                (z for z in (chamber.roof_level_m, chamber.top_level_m) if z is not None),
                max(top, chamber.floor_level_m + room),
            )
            part = _Part(
                basin,
                centre,
                chamber.floor_level_m,
                rim,
                chamber.roof_level_m is not None,
                chamber.surrounds_shaft,
            )
            radius = self._widest(part)
            if not part.ring:
                edge = max(
                    self._widest(p) + p.centre - centre
                    for p in self.parts
                    if p.top > part.bottom or p is self.parts[0]
                )
                part = _Part(basin, centre + edge + 1.25 * radius, part.bottom, rim, part.closed, False)
            self.right = max(self.right, part.centre - centre + radius)
            self.width = max(self.width, radius * part.ring)
            self.parts.append(part)

    def _radii(self, basin: int, levels: Sequence[float] | Floats) -> Floats:
        return np.sqrt(self.packed.areas(basin, levels) / math.pi)

    def _levels(self, bottom: float, top: float) -> Floats:
        corners = self.packed.rows[:, 0]
        return np.union1d(np.linspace(bottom, top, 40), corners[(corners > bottom) & (corners < top)])

    def _widest(self, part: _Part) -> float:
        return float(self._radii(part.basin, self._levels(part.bottom, part.top)).max())

    def walls(self, name: str, colour: str, dashed: bool = False) -> Line:
        """Every wall, floor and roof, with the throttle and the passages between parts."""
        xs: list[Sequence[float]] = []
        ys: list[Sequence[float]] = []
        shaft = self.parts[0]
        for part in self.parts:
            levels = self._levels(part.bottom, part.top)
            radii = self._radii(part.basin, levels)
            gap = float(self._radii(shaft.basin, [part.bottom])[0]) if part.ring else 0.0
            if part is shaft:
                foot = self.tank.throttle or self.tank.neck
                gap = min(foot.bore_m / 2, radii[0]) if foot else float(radii[0])
            roof = (float(self._radii(shaft.basin, [part.top])[0]) * part.ring,) * part.closed
            for side in (-1, 1):
                xs.append((part.centre + side * np.array([gap, *radii, *roof])).tolist())
                ys.append([part.bottom, *levels.tolist(), *[part.top] * part.closed])
        for part, chamber in zip(self.parts[1:], self.tank.chambers, strict=True):
            passage = chamber.link or chamber.port
            heights = [part.bottom, min(part.bottom + passage.bore_m, part.top)] if passage else []
            for level in (
                [] if part.ring else [*heights, chamber.weir.crest_level_m if chamber.weir else math.nan]
            ):
                if math.isfinite(level):
                    xs.append(
                        [
                            shaft.centre + self._radii(shaft.basin, [level])[0],
                            part.centre - self._radii(part.basin, [level])[0],
                        ]
                    )
                    ys.append([level, level])
        return Line(name, broken(xs), broken(ys), colour, "dash" if dashed else "wall", ghost=not dashed)


def extent_marks(tank: Tank) -> list[Mark]:
    """The tank's top, floor and crests."""
    levels = [("Top", tank.top_level_m), ("Floor", tank.floor_level_m)]
    levels += [("Roof", tank.air_cushion.roof_level_m)] if tank.air_cushion else []
    levels += [
        ("Crest", weir.crest_level_m) for weir in (tank.spillway, *(c.weir for c in tank.chambers)) if weir
    ]
    return [Mark("y", level, name, MUTED, quoted=True) for name, level in levels if level is not None]


def envelope_marks(
    surge: TankSurge, colour: str = DESIGN, names: tuple[str, str] = ("Highest", "Lowest")
) -> list[Mark]:
    """The highest and lowest levels; in the warning colour if the tank fails."""
    colour = colour if surge.outcome == "ok" or colour != DESIGN else BAD
    levels = (surge.highest_level_m, surge.lowest_level_m)
    return [Mark("y", level, name, colour, quoted=True) for name, level in zip(names, levels, strict=True)]
