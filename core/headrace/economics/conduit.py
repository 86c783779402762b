"""Loss, energy and cost of the conduit at any size."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from headrace.economics.load import YearlyLoad, economics_of, yearly_load
from headrace.errors import refuse
from headrace.hydraulics.friction import friction_slope, measured_resistance
from headrace.hydraulics.sections import UnitSection, unit_section
from headrace.plant.model import Plant
from headrace.project.economics import Economics, Regime
from headrace.project.waterway import Friction, Pipe
from headrace.results import Floats, Numbers

HOURS_A_YEAR = 8760


def _section(economics: Economics, regime: Regime) -> UnitSection:
    partly_full = regime == "free-flow" and economics.section != "canal"
    return unit_section(economics.section, economics.fill if partly_full else 1.0, economics.side_slope)


@dataclass(frozen=True)
class ConduitModel:
    """Every method takes the wetted area of one barrel, or an array of them.

    The load and cube factors may be columns, to price many loads at once.
    """

    economics: Economics
    pipe: Pipe
    minor_loss: float  # velocity heads, with those lost at points
    load: YearlyLoad
    regime: Regime
    friction: Friction | None
    gravity: float
    gross_head: float
    share: float  # of the plant's flow that this conduit carries
    other_resistance: float
    load_factor: Numbers
    cube_factor: Numbers

    @classmethod
    def of(cls, plant: Plant) -> "ConduitModel":
        """The project's conduit, in its own regime."""
        economics, load, waterway = economics_of(plant), yearly_load(plant), plant.waterway
        resolved = next(pipe for pipe in waterway.pipes if pipe.name == economics.conduit)
        pipe, signed_share = resolved.design, waterway.flow_share(resolved)
        share, forward = abs(signed_share), signed_share > 0
        if share < 1e-9:
            raise refuse("economics.conduit", f'"{pipe.name}" carries none of the plant\'s flow')
        if resolved.widening != 1:
            raise refuse("economics.conduit", f'"{pipe.name}" is a transition, which has no one size')
        friction = pipe.friction
        if (measured := measured_resistance(friction)) is not None:
            section = _section(economics, economics.regime)
            radius = math.sqrt(pipe.section_m2 * section.wetted_area) / section.wetted_perimeter
            manning = pipe.section_m2 * pipe.count * radius ** (2 / 3) * math.sqrt(measured / pipe.length_m)
            friction = Friction.model_construct(manning_n=manning)
        minor_loss = (
            pipe.minor_loss if forward or pipe.reverse_minor_loss is None else pipe.reverse_minor_loss
        )
        own_resistance = resolved.resistance if forward else resolved.reverse_resistance
        return cls(
            economics=economics,
            pipe=pipe,
            minor_loss=minor_loss + sum(row[1] if forward else row[2] for row in pipe.point_losses or ()),
            load=load,
            regime=economics.regime,
            friction=friction,
            gravity=waterway.gravity,
            gross_head=waterway.gross_head,
            share=share,
            other_resistance=max(waterway.resistance - own_resistance * share**3, 0.0),
            load_factor=load.load_factor,
            cube_factor=load.cube_factor,
        )

    def in_regime(self, regime: Regime) -> "ConduitModel":
        """The same conduit, built for free flow or for pressure."""
        return replace(self, regime=regime)

    @property
    def section(self) -> UnitSection:
        return _section(self.economics, self.regime)

    @property
    def barrel_flow(self) -> float:
        return self.load.peak_flow_m3s * self.share / self.pipe.count

    @property
    def weighting(self) -> Numbers:
        """The conduit's mean loss, weighted by flow, over its loss at the peak."""
        return self.cube_factor * self.load_factor**2 if self.regime == "pressure" else 1.0

    @property
    def head_left(self) -> Numbers:
        """The mean head after all losses but the conduit's."""
        others = self.cube_factor * self.load_factor**2 * self.other_resistance * self.load.peak_flow_m3s**2
        return self.gross_head - others - self.economics.other_loss_m

    @property
    def energy_per_metre(self) -> Numbers:
        """kWh a year from each metre of head."""
        return self.gravity * self.load.efficiency * self.load.peak_flow_m3s * self.load_factor * HOURS_A_YEAR

    @property
    def other_yearly_cost(self) -> float:
        """The rest of the plant's charges, and its running cost."""
        economics = self.economics
        rate = (
            economics.conduit_charge_rate
            if economics.plant_charge_rate is None
            else economics.plant_charge_rate
        )
        return rate * economics.plant_cost + economics.running_cost_per_year

    def height(self, area: Numbers) -> Floats:
        return np.asarray(np.sqrt(area / self.section.wetted_area))

    def peak_loss(self, area: Numbers) -> Floats:
        radius, velocity = area / (self.section.wetted_perimeter * self.height(area)), self.barrel_flow / area
        wall = friction_slope(self.friction, radius, velocity, self.gravity) * self.pipe.length_m
        return np.asarray((wall + self.minor_loss / (2 * self.gravity)) * velocity**2)

    def lost_energy(self, area: Numbers) -> Floats:
        return self.energy_per_metre * self.share * self.weighting * self.peak_loss(area)

    def energy(self, area: Numbers) -> Floats:
        return self.energy_per_metre * self.head_left - self.lost_energy(area)

    def cost(self, area: Numbers) -> Floats:
        """Capital cost of the conduit, all barrels together."""
        economics, height, thickness = self.economics, self.height(area), self.economics.lining_thickness_m
        if economics.section == "canal":
            per_metre = economics.excavation_per_m3 * np.asarray(area)
        else:
            lining = self.section.perimeter * height * thickness + math.pi * thickness**2
            dug = self.section.area * height**2 + lining
            paid = dug + (economics.pilot_cost_ratio - 1) * np.minimum(economics.pilot_area_m2, dug)
            per_metre = economics.excavation_per_m3 * paid + economics.concrete_per_m3 * lining
        # The rates given are for the project's own regime.
        premium = (1 + economics.pressure_extra_cost) ** (
            (self.regime == "pressure") - (economics.regime == "pressure")
        )
        return np.asarray(
            economics.conduit_fixed_cost + premium * per_metre * self.pipe.length_m * self.pipe.count
        )

    def yearly_cost(self, area: Numbers) -> Floats:
        return self.economics.conduit_charge_rate * self.cost(area) + self.other_yearly_cost

    def cost_per_kwh(self, area: Numbers) -> Floats:
        """Enomoto's criterion (eqs. 18 to 20). Infinite where the losses take the whole head."""
        with np.errstate(divide="ignore"):
            return np.asarray(self.yearly_cost(area) / np.maximum(self.energy(area), 0.0))

    def kelvin_cost(self, area: Numbers, price: Numbers) -> Floats:
        """Kelvin's criterion (eqs. 16, 17): the conduit's charges and the worth of the energy that it loses."""
        return self.economics.conduit_charge_rate * self.cost(area) + price * self.lost_energy(area)

    def bounds(self) -> dict[str, float]:
        """The least area that each bound allows."""
        bounds = {"velocity": self.barrel_flow / self.economics.max_velocity_m_s}
        if self.economics.section != "canal":
            bounds["size"] = self.section.wetted_area * self.economics.min_height_m**2
        return bounds

    def cheapest(self, criterion: Callable[[Floats], Floats]) -> Floats:
        """The allowed area at which a criterion is least, for each row that it gives.

        A grid that closes in suits a cost with kinks, and does a whole sweep in one pass.
        """
        least = max(self.bounds().values())
        areas = np.geomspace(least, 1e4 * least, 41)[None]
        for _ in range(5):
            costs = np.atleast_2d(criterion(areas))
            areas, rows, best = (
                np.broadcast_to(areas, costs.shape),
                np.arange(len(costs)),
                costs.argmin(axis=1),
            )
            found = areas[rows, best]
            low, high = areas[rows, np.maximum(best - 1, 0)], areas[rows, np.minimum(best + 1, 40)]
            areas = low[:, None] + (high - low)[:, None] * np.linspace(0, 1, 41)
        return np.asarray(found)
