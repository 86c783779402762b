"""What the economics give."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from headrace.project.economics import Regime
from headrace.readable import Analysis, Readable, Rows
from headrace.results import Columns, bulk, frame, plain_fields
from headrace.studies.economics.conduit import diameter_of
from headrace.studies.economics.costs import PlantCosts
from headrace.studies.economics.finance import rate_of_return, recovery_of
from headrace.studies.economics.load import YearlyLoad
from headrace.studies.economics.steel import least_wall
from headrace.studies.economics.study import CostStudy

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Accounts(Readable):
    """The whole plant at one set of sizes. What needs a price, or a discount rate and life, is None without."""

    cost_per_kwh: float  # by the charge rates
    annual_energy_kwh: float
    over_the_cap_kwh: float  # a year, left out of that energy
    capital: float
    tanks_cost: float  # the part of it that is the tanks', if they are included
    yearly_cost: float
    levelised_cost_per_kwh: float | None  # by the discount rate and life
    net_present_value: float | None
    rate_of_return: float | None
    payback_years: float | None  # undiscounted

    @classmethod
    def of(cls, costs: PlantCosts, areas: Sequence[float]) -> "Accounts":
        economics = costs.economics
        energy = max(float(costs.energy(areas)), 0.0)
        tanks_cost = float(costs.tanks_cost(areas))
        capital = economics.plant_cost + tanks_cost + sum(map(float, costs.conduit_costs(areas)))
        recovery = recovery_of(economics)
        price = economics.energy_price_per_kwh
        levelised = present_value = returned = payback = None
        if recovery and energy:
            levelised = (recovery * capital + economics.running_cost_per_year) / energy
        if price is not None:
            income = price * energy - economics.running_cost_per_year
            payback = capital / income if income > 0 else None
            if recovery and economics.life_years:
                present_value = income / recovery - capital
                returned = rate_of_return(capital, income, economics.life_years)
        return cls(
            cost_per_kwh=float(costs.cost_per_kwh(areas)),
            annual_energy_kwh=energy,
            over_the_cap_kwh=float(costs.generation.over_the_cap(costs.losses(areas))),
            capital=capital,
            tanks_cost=tanks_cost,
            yearly_cost=float(costs.yearly_cost(areas)),
            levelised_cost_per_kwh=levelised,
            net_present_value=present_value,
            rate_of_return=returned,
            payback_years=payback,
        )


@dataclass(frozen=True)
class Quantities:
    """One conduit at one size. The size is of one barrel, and the rest for all; flows are at the peak."""

    barrels: int
    area_m2: float  # wetted
    diameter_m: float  # of a circle of that area
    height_m: float
    velocity_m_s: float
    loss_m: float
    cost: float
    excavation_m3: float
    concrete_m3: float
    steel_kg: float
    thickest_wall_mm: float | None
    design_level_m: float | None  # the highest along it

    @classmethod
    def of(cls, costs: PlantCosts, areas: Sequence[float], place: int) -> "Quantities":
        conduit = costs.conduits[place]
        area = areas[place]
        changes = costs.changes(areas)
        height = float(conduit.height(area))
        thickest = level = None
        if shell := conduit.shell:
            needed = np.maximum(shell.wall_for_pressure(height, changes).max(), least_wall(height))
            thickest = 1000 * float(shell.as_plates(needed))
            level = float(shell.levels.at(changes).max())
        return cls(
            barrels=conduit.barrels,
            area_m2=area,
            diameter_m=float(diameter_of(area)),
            height_m=height,
            velocity_m_s=conduit.barrel_flow / area,
            loss_m=costs.unsized_losses.get(conduit.name) or float(conduit.peak_loss(area)),
            cost=float(conduit.cost(area, changes)),
            excavation_m3=float(conduit.excavation(area)),
            concrete_m3=float(conduit.concrete(area)),
            steel_kg=float(conduit.steel_mass(area, changes)),
            thickest_wall_mm=thickest,
            design_level_m=level,
        )


@dataclass(frozen=True)
class SizedConduit(Quantities, Readable):
    """A conduit at its best size, while all the others are at theirs."""

    kind: Literal["tunnel", "canal", "steel"]
    keeps_its_size: bool
    bound: str | None  # "velocity" or "size" if a bound, not the cost, decides
    near_best_m2: tuple[float, float]  # within 1 % of the least cost per kWh
    kelvin_area_m2: float | None
    today: Quantities
    curve: Columns = bulk()

    @property
    def series(self) -> "pd.DataFrame":
        """Costs and energy against its area."""
        return frame(self.curve)


@dataclass(frozen=True)
class ConduitSize:
    """One size of conduit. The area is the wetted area of one barrel; flows and losses are at the peak."""

    regime: Regime
    area_m2: float
    height_m: float
    velocity_m_s: float
    loss_m: float
    cost_per_kwh: float
    annual_energy_kwh: float
    conduit_cost: float

    @classmethod
    def of(cls, costs: PlantCosts, areas: Sequence[float], place: int) -> "ConduitSize":
        own = Quantities.of(costs, areas, place)
        return cls(
            regime=costs.conduits[place].regime,
            area_m2=own.area_m2,
            height_m=own.height_m,
            velocity_m_s=own.velocity_m_s,
            loss_m=own.loss_m,
            cost_per_kwh=float(costs.cost_per_kwh(areas)),
            annual_energy_kwh=max(float(costs.energy(areas)), 0.0),
            conduit_cost=own.cost,
        )


@dataclass(frozen=True)
class EconomicsResult(ConduitSize, Analysis):
    """All priced pipes at their best sizes. The fields that are of one conduit are of `economics.conduit`."""

    currency: str
    bound: str | None
    near_best_m2: tuple[float, float]
    kelvin_area_m2: float | None
    closed_form_area_m2: float | None
    capacity_factor: float | None  # the energy over a year at the station's rated power
    today: ConduitSize
    other_regime: ConduitSize | None
    load: YearlyLoad
    conduits: Mapping[str, SizedConduit]
    unpriced: tuple[str, ...]
    accounts: Accounts
    accounts_today: Accounts
    notes: tuple[str, ...]
    curve: Columns = bulk()
    study: CostStudy = bulk()

    @property
    def series(self) -> "pd.DataFrame":
        """Costs and energy against the area."""
        return frame(self.curve)

    _ROWS_ARE = ("conduit",)

    def _rows(self) -> Rows:
        return {name: plain_fields(conduit) for name, conduit in self.conduits.items()}
