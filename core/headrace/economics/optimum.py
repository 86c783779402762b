"""The conduit that makes the cheapest kWh."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from headrace.economics.conduit import HOURS_A_YEAR, ConduitModel
from headrace.economics.load import YearlyLoad
from headrace.errors import refuse
from headrace.plant.model import Plant
from headrace.plant.resolve import resolve
from headrace.project.economics import Regime
from headrace.project.model import Project
from headrace.results import Columns, bulk, frame

if TYPE_CHECKING:
    import pandas as pd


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


@dataclass(frozen=True)
class EconomicsResult(ConduitSize):
    """The best size, beside today's and beside the best of the other regime."""

    currency: str
    bound: str | None  # "velocity" or "size" if a bound, not the cost, decides
    near_best_m2: tuple[float, float]  # within 1 % of the least cost per kWh
    kelvin_area_m2: float | None
    closed_form_area_m2: float | None
    capacity_factor: float | None  # the energy over a year at the station's rated power
    today: ConduitSize
    other_regime: ConduitSize | None
    load: YearlyLoad
    notes: tuple[str, ...]
    curve: Columns = bulk()

    @property
    def series(self) -> "pd.DataFrame":
        """Costs and energy against the area."""
        return frame(self.curve)


def closed_form_area(loss_term: float, cost_term: float) -> float:
    """The positive root of A³ - 3 p A - 2 p X = 0, with p the loss term [m⁴] and X the cost term [m²].

    Enomoto's (1933) cosine holds only for X ≤ √p; real plants need the hyperbolic form.

    >>> round(closed_form_area(loss_term=1, cost_term=9), 9)
    3.0
    """
    ratio = cost_term / math.sqrt(loss_term)
    turn = math.cosh(math.acosh(ratio) / 3) if ratio > 1 else math.cos(math.acos(max(ratio, -1)) / 3)
    return 2 * math.sqrt(loss_term) * turn


def _closed_form(model: ConduitModel) -> float | None:
    """With Chézy's C, the hydraulic radius and the slope of the cost all held at today's size."""
    area, rate = model.pipe.section_m2, model.economics.conduit_charge_rate
    loss_term = float(model.share * model.weighting * model.peak_loss(area) * area**2 / model.head_left)
    slope = rate * float(model.cost(1.001 * area) - model.cost(area)) / (0.001 * area)
    if loss_term <= 0 or slope <= 0:
        return None
    return closed_form_area(loss_term, float(model.yearly_cost(area)) / slope - area)


def size_at(model: ConduitModel, area: float) -> ConduitSize:
    """All that follows from one area."""
    return ConduitSize(
        regime=model.regime,
        area_m2=area,
        height_m=float(model.height(area)),
        velocity_m_s=model.barrel_flow / area,
        loss_m=float(model.peak_loss(area)),
        cost_per_kwh=float(model.cost_per_kwh(area)),
        annual_energy_kwh=max(float(model.energy(area)), 0.0),
        conduit_cost=float(model.cost(area)),
    )


def best_size(model: ConduitModel) -> ConduitSize:
    """The allowed size with the least cost per kWh."""
    return size_at(model, float(model.cheapest(model.cost_per_kwh)[0]))


def other_regime(model: ConduitModel) -> ConduitModel | None:
    """The free-flow tunnel for a pressure one, and the reverse. A canal's rates say nothing of a tunnel."""
    if model.economics.section == "canal":
        return None
    return model.in_regime("free-flow" if model.regime == "pressure" else "pressure")


def cost_curve(model: ConduitModel, low: float, high: float) -> Columns:
    """Costs over a range of areas, leaving out those that give no energy."""
    areas = np.geomspace(low, high, 160)
    areas = areas[model.energy(areas) > 0]
    return {
        "area_m2": areas,
        "velocity_m_s": model.barrel_flow / areas,
        "cost_per_kwh": model.cost_per_kwh(areas),
        "conduit_cost": model.cost(areas),
        "lost_energy_kwh": model.lost_energy(areas),
    }


def _near_best(model: ConduitModel, best: ConduitSize) -> tuple[float, float]:
    ends = []
    for end in (max(model.bounds().values()), 1e4 * best.area_m2):
        areas = np.geomspace(best.area_m2, end, 2000)
        excess = np.minimum(model.cost_per_kwh(areas) / best.cost_per_kwh, 1e9)
        ends.append(float(np.interp(1.01, np.maximum.accumulate(excess), areas)))
    return ends[0], ends[1]


def size_conduit(project: Project) -> EconomicsResult:
    """The size with the least cost per kWh from the whole plant, and Kelvin's size (Enomoto 1933)."""
    return economics_of_plant(resolve(project))


def economics_of_plant(plant: Plant) -> EconomicsResult:
    model = ConduitModel.of(plant)
    economics, best = model.economics, best_size(model)
    if model.head_left <= 0 or math.isinf(best.cost_per_kwh):
        raise refuse(
            "economics", "the other losses take the whole head, so no size of conduit gives any energy"
        )
    bounds, price, other = model.bounds(), economics.energy_price_per_kwh, other_regime(model)
    bound = next((name for name, least in bounds.items() if best.area_m2 <= least * (1 + 1e-6)), None)
    notes = (
        [f"The {bound} bound decides the size; a smaller conduit would cost less per kWh."] if bound else []
    )
    if best.loss_m == 0:
        notes.append(f'"{model.pipe.name}" has no friction, so nothing is gained by size. Give it some.')
    if best.loss_m > model.gross_head / 3:
        notes.append("At the peak this size loses over a third of the head: it could not run stably.")
    rated = plant.station.rated_power_kw if plant.station else None
    capacity = best.annual_energy_kwh / (rated * HOURS_A_YEAR) if rated else None
    if capacity and capacity > 1:
        notes.append(
            "This energy is more than the rated power can make; check the peak flow and the load factor."
        )
    near, today = _near_best(model, best), size_at(model, model.pipe.section_m2)
    kelvin = None if price is None else float(model.cheapest(lambda area: model.kelvin_cost(area, price))[0])
    shown = [
        best.area_m2,
        min(max(today.area_m2, best.area_m2 / 4), 4 * best.area_m2),
        kelvin or best.area_m2,
    ]
    return EconomicsResult(
        **vars(best),
        currency=economics.currency,
        bound=bound,
        near_best_m2=near,
        kelvin_area_m2=kelvin,
        closed_form_area_m2=_closed_form(model),
        capacity_factor=capacity,
        today=today,
        other_regime=best_size(other) if other else None,
        load=model.load,
        notes=tuple(notes),
        curve=cost_curve(
            model, min(0.5 * best.area_m2, 0.9 * min(shown)), max(2.2 * best.area_m2, 1.15 * max(shown))
        ),
    )
