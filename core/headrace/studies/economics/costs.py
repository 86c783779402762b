"""The whole plant's cost and energy, at any sizes of its conduits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from headrace.memory import remembered
from headrace.plant.model import Plant
from headrace.project.economics import Economics
from headrace.results import Floats, Numbers
from headrace.studies.economics.conduit import Conduit
from headrace.studies.economics.energy import Generation, Losses
from headrace.studies.economics.finance import conduit_charge_rate, plant_charge_rate
from headrace.studies.economics.load import YearlyLoad, economics_of, generation_of, yearly_load
from headrace.studies.economics.pricing import priced_conduits
from headrace.studies.economics.steel import Changes, Group, Response

Areas: TypeAlias = Sequence[Numbers]  # one barrel of each conduit [m²]; one of them may be an array


# While one conduit is sized the others stand still, so what they give is remembered.
@remembered
def _known_loss(conduit: Conduit, area: float) -> Numbers:
    return conduit.peak_loss(area)


@remembered
def _known_cost(conduit: Conduit, area: float) -> float:
    return float(conduit.cost(area, {}))


def group_inertias(conduits: Sequence[Conduit], areas: Areas) -> dict[Group, Numbers]:
    """Of the conduits that are sized."""
    inertias: dict[Group, Numbers] = {}
    for conduit, area in zip(conduits, areas, strict=True):
        if not conduit.keeps_its_size:
            inertias[conduit.group] = inertias.get(conduit.group, 0.0) + conduit.inertia(area)
    return inertias


def change_of(group: Group, inertia_ratio: Numbers) -> Numbers:
    """Water hammer goes with the inertia of the pipes, and the surge with the root of the tunnels'."""
    change: Numbers = (inertia_ratio if group.is_steel else inertia_ratio**0.5) - 1
    return change


@dataclass(frozen=True, eq=False)
class PlantCosts:
    """Enomoto's (1933) eqs. 16 to 20, for any number of conduits."""

    economics: Economics
    load: YearlyLoad
    generation: Generation
    conduits: tuple[Conduit, ...]
    unsized_losses: Mapping[str, float]  # m at the peak, in each pipe that has no price or keeps its size
    unsized_loss: float  # m: those together, each by its share of the flow, and any valves'
    tanks: Response | None = None  # their capital, if it counts
    base_inertias: Mapping[Group, Numbers] = field(default_factory=dict)  # at which the envelope was found

    @classmethod
    def of(cls, plant: Plant) -> "PlantCosts":
        """As yet without what the envelope gives."""
        load = yearly_load(plant)
        waterway = plant.waterway
        conduits = priced_conduits(plant, load.peak_flow_m3s)
        sized = {conduit.name for conduit in conduits if not conduit.keeps_its_size}
        unsized_losses = {}
        unsized_resistance = waterway.resistance
        shares = (waterway.rated.flows / waterway.reference_flow).tolist()
        for pipe, share in zip(waterway.pipes, shares, strict=False):
            resistance = pipe.resistance if share > 0 else pipe.reverse_resistance
            if pipe.name in sized:
                # Its loss goes with the square of its share, and is suffered by that share of the water.
                unsized_resistance -= resistance * abs(share) ** 3
            else:
                unsized_losses[pipe.name] = resistance * (share * load.peak_flow_m3s) ** 2
        return cls(
            economics=economics_of(plant),
            load=load,
            generation=generation_of(plant, load),
            conduits=conduits,
            unsized_losses=unsized_losses,
            unsized_loss=max(unsized_resistance, 0.0) * load.peak_flow_m3s**2,
        )

    @property
    def designed_areas(self) -> tuple[float, ...]:
        return tuple(conduit.designed_area for conduit in self.conduits)

    @property
    def sized_places(self) -> list[int]:
        return [place for place, conduit in enumerate(self.conduits) if not conduit.keeps_its_size]

    def place_of(self, name: str) -> int:
        return [conduit.name for conduit in self.conduits].index(name)

    def conduit(self, name: str) -> Conduit:
        return self.conduits[self.place_of(name)]

    def with_conduit(self, place: int, *others: Conduit) -> "PlantCosts":
        """With one conduit replaced by another, or by several in series."""
        return replace(self, conduits=(*self.conduits[:place], *others, *self.conduits[place + 1 :]))

    def changes(self, areas: Areas) -> Changes:
        """How far each group is from the sizes at which the envelope was found."""
        if not self.base_inertias:
            return {}
        inertias = group_inertias(self.conduits, areas)
        return {group: change_of(group, inertias[group] / base) for group, base in self.base_inertias.items()}

    def losses(self, areas: Areas) -> Losses:
        constant: Numbers = 0.0
        quadratic: Numbers = self.unsized_loss
        for conduit, area in zip(self.conduits, areas, strict=True):
            if conduit.keeps_its_size:
                continue
            loss = _known_loss(conduit, area) if isinstance(area, float) else conduit.peak_loss(area)
            if conduit.regime == "pressure":
                quadratic = quadratic + conduit.share * loss
            else:
                constant = constant + conduit.share * loss
        return Losses(constant, quadratic)

    def energy(self, areas: Areas) -> Numbers:
        """kWh a year."""
        return self.generation.energy(self.losses(areas))

    def conduit_costs(self, areas: Areas) -> list[Numbers]:
        changes = self.changes(areas)
        costs: list[Numbers] = []
        for conduit, area in zip(self.conduits, areas, strict=True):
            follows_the_others = conduit.shell and conduit.shell.levels.slopes
            if isinstance(area, float) and not follows_the_others:
                costs.append(_known_cost(conduit, area))
            else:
                costs.append(conduit.cost(area, changes))
        return costs

    def tanks_cost(self, areas: Areas) -> Numbers:
        return self.tanks.at(self.changes(areas)).sum(axis=-1) if self.tanks else 0.0

    @cached_property
    def other_yearly_cost(self) -> float:
        """The rest of the plant's charges, and its running cost."""
        economics = self.economics
        return plant_charge_rate(economics) * economics.plant_cost + economics.running_cost_per_year

    def yearly_cost(self, areas: Areas) -> Numbers:
        total = self.other_yearly_cost + conduit_charge_rate(self.economics) * self.tanks_cost(areas)
        for conduit, cost in zip(self.conduits, self.conduit_costs(areas), strict=True):
            total = total + conduit.charge_rate * cost
        return total

    def cost_per_kwh(self, areas: Areas) -> Floats:
        """Enomoto's criterion. Infinite where the losses take the whole head."""
        with np.errstate(divide="ignore"):
            return np.asarray(self.yearly_cost(areas) / np.maximum(self.energy(areas), 0.0))

    def yearly_deficit(self, areas: Areas, price: Numbers) -> Floats:
        """Kelvin's criterion: all that a year costs, less what its energy is worth."""
        return np.asarray(self.yearly_cost(areas) - price * self.energy(areas))


def with_area(areas: Areas, place: int, area: Numbers) -> Areas:
    """These areas, with one of them changed."""
    return (*areas[:place], area, *areas[place + 1 :])
