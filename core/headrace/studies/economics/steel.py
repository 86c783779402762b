"""The wall and mass of a steel pipe, by its hoop stress."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from headrace.plant.pipes import WATER_DENSITY
from headrace.project.economics import Steel
from headrace.results import Floats, Numbers

STEEL_DENSITY = 7850.0  # kg/m³


class Group(NamedTuple):
    """Conduits whose sizes move the envelope in the same way."""

    is_steel: bool  # these raise water hammer; tunnels raise the surge
    upstream: bool


Changes = Mapping[Group, Numbers]


@dataclass(frozen=True, eq=False)
class Response:
    """Values that the envelope sets, as they are at some sizes and as they move with each group's."""

    base: Floats
    least: Floats
    slopes: Mapping[Group, Floats] = field(default_factory=dict)

    def at(self, changes: Changes) -> Floats:
        """The last axis runs over the values."""
        moves = [
            np.multiply.outer(changes[group], slope)
            for group, slope in self.slopes.items()
            if group in changes
        ]
        return np.maximum(self.base + sum(moves), self.least) if moves else self.base


def least_wall(bore: Numbers) -> Numbers:
    """The usual least wall for handling [m]."""
    return (bore + 0.5) / 400


@dataclass(frozen=True, eq=False)
class SteelShell:
    """One barrel. Each method takes a bore [m], or an array of them."""

    steel: Steel
    gravity: float
    distances: Floats  # m; between these points everything is straight
    elevations: Floats  # m, of the centre line
    levels: Response  # m, the design level at each point

    def part(self, start: float, end: float) -> "SteelShell":
        """Between two distances."""
        inside = self.distances[(self.distances > start) & (self.distances < end)]
        distances = np.concatenate([[start], inside, [end]])

        def there(values: Floats) -> Floats:
            return np.asarray(np.interp(distances, self.distances, values))

        slopes = {group: there(slope) for group, slope in self.levels.slopes.items()}
        levels = Response(there(self.levels.base), there(self.levels.least), slopes)
        return replace(self, distances=distances, elevations=there(self.elevations), levels=levels)

    @cached_property
    def _spans(self) -> Floats:
        return np.diff(self.distances)

    def wall_for_pressure(self, bore: Numbers, changes: Changes) -> Floats:
        """At each point [m]: ρ g (design level - z) D / (2 σ e) + corrosion, with e the weld efficiency."""
        strength = 2e6 * self.steel.allowable_stress_mpa * self.steel.weld_efficiency  # Pa: 2 σ e
        per_bore = (self.levels.at(changes) - self.elevations) * (WATER_DENSITY * self.gravity / strength)
        walls: Floats = np.asarray(bore)[..., None] * per_bore + self.steel.corrosion_mm / 1000
        return walls

    def as_plates(self, walls: Numbers) -> Numbers:
        """Rounded up to the plate step, if there is one."""
        step = self.steel.plate_step_mm / 1000
        return step * np.ceil(walls / step - 1e-9) if step else walls

    def mass(self, bore: Numbers, changes: Changes) -> Floats:
        """kg, with the wall integrated exactly along each straight span."""
        walls = self.wall_for_pressure(bore, changes)
        thinnest = np.asarray(self.as_plates(least_wall(bore)))[..., None]
        # On a level span the mean is the limit of a slight slope.
        thin_end = np.minimum(walls[..., 1:], walls[..., :-1]) - 1e-9
        thick_end = np.maximum(walls[..., 1:], walls[..., :-1])
        excess = self._excess_integral(thick_end, thinnest) - self._excess_integral(thin_end, thinnest)
        mean_walls = thinnest + excess / (thick_end - thin_end)
        volume = math.pi * bore * (mean_walls @ self._spans)
        return np.asarray(STEEL_DENSITY * (1 + self.steel.extra_mass) * volume)

    def _excess_integral(self, walls: Floats, thinnest: Floats) -> Floats:
        """The integral, over the wall that the pressure needs, of the plate's excess over the thinnest."""
        excess = np.maximum(walls - thinnest, 0)
        step = self.steel.plate_step_mm / 1000
        if not step:
            return np.asarray(excess**2 / 2)
        whole = np.floor(excess / step)
        return np.asarray(step * (whole + 1) * (excess - step * whole / 2))
