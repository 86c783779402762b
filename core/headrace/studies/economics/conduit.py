"""One priced conduit: its loss, its quantities and its cost at any size."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from headrace.hydraulics.friction import friction_slope
from headrace.hydraulics.sections import UnitSection, unit_section
from headrace.project.economics import Economics, Regime
from headrace.project.waterway import Friction
from headrace.results import Floats, Numbers
from headrace.studies.economics.finance import conduit_charge_rate
from headrace.studies.economics.steel import Changes, Group, SteelShell


def fill_of(rates: Economics, regime: Regime) -> float:
    """The water's depth over the section's height."""
    return rates.fill if regime == "free-flow" and rates.section != "canal" else 1.0


def section_of(rates: Economics, regime: Regime) -> UnitSection:
    return unit_section(rates.section, fill_of(rates, regime), rates.side_slope)


@dataclass(frozen=True, eq=False)
class Conduit:
    """Each method takes the wetted area of one barrel [m²], or an array of them, and answers for all barrels."""

    name: str
    rates: Economics  # the plant's, with this conduit's own in their place
    regime: Regime  # the rates are for `rates.regime`
    shell: SteelShell | None  # None for a tunnel or canal
    length: float  # m
    barrels: int
    designed_area: float  # m²
    keeps_its_size: bool  # if so, its loss is counted with that of the pipes that have no price
    friction: Friction | None
    minor_loss: float  # velocity heads, with those lost at points
    fixed_cost: float
    share: float  # of the plant's flow
    peak_flow: float  # m³/s, the plant's
    upstream: bool
    gravity: float

    def in_regime(self, regime: Regime) -> "Conduit":
        """The same conduit, built for free flow or for pressure."""
        return replace(self, regime=regime)

    @cached_property
    def section(self) -> UnitSection:
        return section_of(self.rates, self.regime)

    @cached_property
    def charge_rate(self) -> float:
        return conduit_charge_rate(self.rates)

    @cached_property
    def group(self) -> Group:
        return Group(is_steel=self.shell is not None, upstream=self.upstream)

    @property
    def kind(self) -> Literal["tunnel", "canal", "steel"]:
        if self.shell:
            return "steel"
        return "canal" if self.rates.section == "canal" else "tunnel"

    @property
    def is_tunnel(self) -> bool:
        return self.kind == "tunnel"

    @property
    def is_round(self) -> bool:
        """Whether its water fills a circle."""
        return self.rates.section == "circle" and self.regime == "pressure"

    @property
    def barrel_flow(self) -> float:
        """At the peak [m³/s]."""
        return self.peak_flow * self.share / self.barrels

    def inertia(self, area: Numbers) -> Numbers:
        """L / A [1/m], as the plant's whole flow feels it."""
        return self.share**2 * self.length / self.barrels / area

    def height(self, area: Numbers) -> Numbers:
        """Inside [m]; of a steel pipe, its bore."""
        height: Numbers = (area / self.section.wetted_area) ** 0.5
        return height

    def hydraulic_radius(self, area: Numbers) -> Numbers:
        return area / (self.section.wetted_perimeter * self.height(area))

    def peak_loss(self, area: Numbers) -> Numbers:
        """The head lost at the peak flow [m]: the wall's friction and the minor losses, which both go with v²."""
        velocity = self.barrel_flow / area
        radius = self.hydraulic_radius(area)
        wall = friction_slope(self.friction, radius, velocity, self.gravity) * self.length
        return (wall + self.minor_loss / (2 * self.gravity)) * velocity**2

    def _lining_area(self, area: Numbers) -> Numbers:
        thickness = self.rates.lining_thickness_m
        return self.section.perimeter * self.height(area) * thickness + math.pi * thickness**2

    @property
    def _is_in_rock(self) -> bool:
        return self.shell.steel.liner if self.shell else self.is_tunnel

    def concrete(self, area: Numbers) -> Numbers:
        """m³."""
        return self._lining_area(area) * self.length * self.barrels if self._is_in_rock else 0.0

    def excavation(self, area: Numbers) -> Numbers:
        """m³; of a canal, its wetted volume."""
        if self.shell and not self._is_in_rock:
            return 0.0
        inside = area * self.section.area / self.section.wetted_area
        return inside * self.length * self.barrels + self.concrete(area)

    def steel_mass(self, area: Numbers, changes: Changes) -> Numbers:
        """kg."""
        return self.barrels * self.shell.mass(self.height(area), changes) if self.shell else 0.0

    def _civil_cost(self, area: Numbers) -> Numbers:
        """Of digging, lining and support. A pilot heading is dug at its own rate."""
        rates = self.rates
        total_length = self.length * self.barrels
        paid_volume = self.excavation(area)
        if not self._is_in_rock:
            return (rates.excavation_per_m3 or 0.0) * paid_volume
        if rates.pilot_area_m2:
            pilot = np.minimum(rates.pilot_area_m2 * total_length, paid_volume)
            paid_volume = paid_volume + (rates.pilot_cost_ratio - 1) * pilot
        cost = (rates.excavation_per_m3 or 0.0) * paid_volume + rates.concrete_per_m3 * self.concrete(area)
        if rates.support_per_m2:
            dug_perimeter = (
                self.section.perimeter * self.height(area) + 2 * math.pi * rates.lining_thickness_m
            )
            cost = cost + rates.support_per_m2 * dug_perimeter * total_length
        if self.regime == rates.regime:
            return cost
        premium = 1 + rates.pressure_extra_cost
        return cost * premium if self.regime == "pressure" else cost / premium

    def cost(self, area: Numbers, changes: Changes) -> Numbers:
        """Its capital cost. `changes` move the design level of steel."""
        steel = self.shell.steel.price_per_kg * self.steel_mass(area, changes) if self.shell else 0.0
        return self.fixed_cost + self._civil_cost(area) + steel

    @cached_property
    def bounds(self) -> dict[str, float]:
        """The least area that each bound allows."""
        bounds = {"velocity": self.barrel_flow / self.rates.max_velocity_m_s}
        if self.rates.section != "canal":
            bounds["size"] = self.section.wetted_area * self.rates.min_height_m**2
        return bounds

    @property
    def least_area(self) -> float:
        return max(self.bounds.values())

    def bound_at(self, area: float) -> str | None:
        """The bound that an area has reached, if any."""
        if self.keeps_its_size:
            return None
        for name, least in self.bounds.items():
            if area <= least * (1 + 1e-6):
                return name
        return None


def diameter_of(area: Floats | float) -> Numbers:
    """Of a circle of this area."""
    diameter: Numbers = (4 * area / math.pi) ** 0.5
    return diameter
