"""The conduits that make the cheapest kWh."""

import math
from collections.abc import Sequence

import numpy as np

from headrace.project.model import Project
from headrace.readable import of_project
from headrace.results import Columns, Numbers
from headrace.studies.economics.costs import PlantCosts, with_area
from headrace.studies.economics.energy import Losses
from headrace.studies.economics.result import Accounts, ConduitSize, EconomicsResult, Quantities, SizedConduit
from headrace.studies.economics.search import cheapest_sizes, near_best
from headrace.studies.economics.study import CostStudy, capacity_factor, cautions, unpriced_pipes

_ALONG_THE_CURVE = np.linspace(0, 1, 160)


def size_conduit(project: Project) -> EconomicsResult:
    """Size every priced pipe for the least cost of a kWh from the whole plant (Enomoto 1933).

    Parameters
    ----------
    project : Project
        Needs `[economics]`. Steel with no design level, and the tanks' cost, are taken from the envelope.

    Returns
    -------
    EconomicsResult
        Each conduit's best size [m²] and quantities, Kelvin's size, and the plant's accounts.

    Examples
    --------
    >>> from headrace import example
    >>> round(size_conduit(example("enomoto")).conduits["tunnel"].area_m2, 1)
    17.7
    """
    study = CostStudy.of(project)
    costs, best, place = study.costs, study.best, study.first_place
    conduits = {conduit.name: _sized(study, each) for each, conduit in enumerate(costs.conduits)}
    first, other = conduits[costs.conduits[place].name], in_the_other_regime(costs, place)
    result = EconomicsResult(
        **vars(ConduitSize.of(costs, best, place)),
        currency=costs.economics.currency,
        bound=first.bound,
        near_best_m2=first.near_best_m2,
        kelvin_area_m2=first.kelvin_area_m2,
        closed_form_area_m2=by_the_closed_form(costs, best, place),
        capacity_factor=capacity_factor(study.plant, costs, best),
        today=ConduitSize.of(study.as_designed, costs.designed_areas, place),
        other_regime=ConduitSize.of(other, cheapest_sizes(other, best, [place]), place) if other else None,
        load=costs.load,
        conduits=conduits,
        unpriced=unpriced_pipes(study.plant, costs),
        accounts=Accounts.of(costs, best),
        accounts_today=Accounts.of(study.as_designed, costs.designed_areas),
        notes=(*cautions(study.plant, costs, best), *study.assumptions),
        curve=first.curve,
        study=study,
    )
    return of_project(result, project)


def _sized(study: CostStudy, place: int) -> SizedConduit:
    costs, best = study.costs, study.best
    conduit = costs.conduits[place]
    area = best[place]
    kelvin = study.kelvin[place] if study.kelvin else None
    if conduit.keeps_its_size:
        near = drawn = (area, area)
    else:
        near = near_best(costs, best, place)
        drawn = _drawn_range(area, conduit.designed_area, kelvin or area)
    return SizedConduit(
        **vars(Quantities.of(costs, best, place)),
        kind=conduit.kind,
        keeps_its_size=conduit.keeps_its_size,
        bound=conduit.bound_at(area),
        near_best_m2=near,
        kelvin_area_m2=kelvin,
        today=Quantities.of(study.as_designed, costs.designed_areas, place),
        curve=cost_curve(costs, best, place, *drawn),
    )


def _drawn_range(best: float, designed: float, kelvin: float) -> tuple[float, float]:
    """Areas about the best one that take in Kelvin's, and the designed one unless it is far off."""
    shown = [best, min(max(designed, best / 4), 4 * best), kelvin]
    return min(0.5 * best, 0.9 * min(shown)), max(2.2 * best, 1.15 * max(shown))


def mean_loss_in(costs: PlantCosts, place: int, area: Numbers) -> Numbers:
    """What one conduit takes from the plant's mean head [m]."""
    conduit = costs.conduits[place]
    loss = conduit.share * conduit.peak_loss(area)
    if conduit.regime == "pressure":
        return costs.generation.mean_loss(Losses(constant=0.0, quadratic=loss))
    return costs.generation.mean_loss(Losses(constant=loss, quadratic=0.0))


def cost_curve(costs: PlantCosts, areas: Sequence[float], place: int, low: float, high: float) -> Columns:
    """Costs over a range of one conduit's area, leaving out those that give no energy."""
    conduit = costs.conduits[place]
    own = low * (high / low) ** _ALONG_THE_CURVE
    trials = with_area(areas, place, own)
    columns = {
        "area_m2": own,
        "velocity_m_s": conduit.barrel_flow / own,
        "cost_per_kwh": costs.cost_per_kwh(trials),
        "conduit_cost": conduit.cost(own, costs.changes(trials)),
        "lost_energy_kwh": costs.generation.energy_per_metre * mean_loss_in(costs, place, own),
    }
    gives_energy = np.isfinite(columns["cost_per_kwh"])
    return {name: np.asarray(column)[gives_energy] for name, column in columns.items()}


def in_the_other_regime(costs: PlantCosts, place: int) -> PlantCosts | None:
    """With a free-flow tunnel for a pressure one, or the reverse. A canal or a steel pipe has no other."""
    conduit = costs.conduits[place]
    if not conduit.is_tunnel or conduit.keeps_its_size:
        return None
    other = conduit.in_regime("free-flow" if conduit.regime == "pressure" else "pressure")
    return costs.with_conduit(place, other)


def closed_form_area(loss_term: float, cost_term: float) -> float:
    """The positive root of A³ - 3 p A - 2 p X = 0, with p the loss term [m⁴] and X the cost term [m²].

    Enomoto's (1933) cosine holds only for X ≤ √p; real plants need the hyperbolic form.

    >>> round(closed_form_area(loss_term=1, cost_term=9), 9)
    3.0
    """
    ratio = cost_term / math.sqrt(loss_term)
    if ratio > 1:
        return 2 * math.sqrt(loss_term) * math.cosh(math.acosh(ratio) / 3)
    return 2 * math.sqrt(loss_term) * math.cos(math.acos(max(ratio, -1)) / 3)


def by_the_closed_form(costs: PlantCosts, best: Sequence[float], place: int) -> float | None:
    """With Chézy's C, the hydraulic radius and the slope of the cost all held at the designed size."""
    conduit = costs.conduits[place]
    generation = costs.generation
    if conduit.shell or conduit.keeps_its_size or generation.rated_power:
        return None
    area = conduit.designed_area
    areas = with_area(best, place, area)
    own_loss = mean_loss_in(costs, place, area)
    head_left = generation.head - generation.mean_loss(costs.losses(areas)) + own_loss
    loss_term = float(own_loss * area**2 / head_left)
    yearly_cost = float(costs.yearly_cost(areas))
    cost_when_wider = float(costs.yearly_cost(with_area(best, place, 1.001 * area)))
    slope = (cost_when_wider - yearly_cost) / (0.001 * area)
    if loss_term <= 0 or slope <= 0:
        return None
    return closed_form_area(loss_term, yearly_cost / slope - area)
