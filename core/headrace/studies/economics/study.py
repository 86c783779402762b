"""The conduits as designed and at their best sizes, with what the envelope asks of each set."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from headrace.errors import InputError, refuse
from headrace.messages import Message, Quantity
from headrace.plant.model import Plant
from headrace.plant.resolve import resolve
from headrace.progress import report
from headrace.project.model import Project
from headrace.studies.economics.costs import PlantCosts
from headrace.studies.economics.demands import (
    Demands,
    confirmed_at,
    costs_about,
    following_pipes,
    needs_the_envelope,
    on_a_ladder,
    own_demands,
    with_demands,
)
from headrace.studies.economics.energy import HOURS_A_YEAR
from headrace.studies.economics.search import cheapest_sizes, kelvin_sizes
from headrace.verdict.envelope.model import Envelope, plant_envelope

_NEAR_ENOUGH = 0.16  # the log of an area over that at which the envelope was found
_MOST_PASSES = 4


def designed_costs(plant: Plant, envelope: Envelope) -> PlantCosts:
    """The costs, with the design levels and tanks of the design's own envelope."""
    costs = PlantCosts.of(plant)
    if not needs_the_envelope(costs):
        return costs
    return with_demands(plant, costs, own_demands(plant, costs, envelope))


def _with_energy(costs: PlantCosts, areas: tuple[float, ...]) -> tuple[float, ...]:
    if math.isinf(costs.cost_per_kwh(areas)):
        raise refuse(
            "economics", "the other losses take the whole head, so no size of conduit gives any energy"
        )
    return areas


@dataclass(frozen=True, eq=False)
class CostStudy:
    """`costs` holds about the best sizes, and `as_designed` at the project's own."""

    plant: Plant
    as_designed: PlantCosts
    costs: PlantCosts
    best: tuple[float, ...]
    assumptions: tuple[str, ...]

    @classmethod
    def of(cls, project: Project) -> "CostStudy":
        """The envelope depends on the sizes and they on it, so the two are found in turn."""
        plant = resolve(project)
        bare = PlantCosts.of(plant)
        if not needs_the_envelope(bare):
            best = _with_energy(bare, cheapest_sizes(bare))
            return cls(plant, bare, bare, best, tuple(_assumptions(plant, bare)))
        demands = own_demands(plant, bare, plant_envelope(plant))
        costs = as_designed = with_demands(plant, bare, demands)
        best = _with_energy(costs, cheapest_sizes(costs))
        doubts = list(_envelope_doubts(bare, demands))
        for done in range(_MOST_PASSES):
            report("Finding the envelope at the best sizes", done, _MOST_PASSES)
            base = [on_a_ladder(area) for area in best]
            try:
                costs, demands = costs_about(project, bare, base)
            except InputError as error:
                doubts.append(
                    Message("The envelope is of other sizes, since the best ones cannot run: ", str(error))
                )
                break
            best = cheapest_sizes(costs, best)
            if all(abs(math.log(best[place] / base[place])) < _NEAR_ENOUGH for place in costs.sized_places):
                with contextlib.suppress(InputError):
                    costs = confirmed_at(project, costs, best)
                    best = cheapest_sizes(costs, best)
                break
        doubts += _envelope_doubts(bare, demands)
        return cls(plant, as_designed, costs, best, (*dict.fromkeys(doubts), *_assumptions(plant, bare)))

    @cached_property
    def kelvin(self) -> tuple[float, ...] | None:
        """The sizes with the most profit, if the energy has a price."""
        price = self.costs.economics.energy_price_per_kwh
        return None if price is None else kelvin_sizes(self.costs, price, self.best)

    @property
    def first_place(self) -> int:
        """That of `economics.conduit`, or else of the first pipe that is listed."""
        return self.costs.place_of(self.costs.economics.priced_pipes[0])


def unpriced_pipes(plant: Plant, costs: PlantCosts) -> tuple[str, ...]:
    priced = costs.economics.priced_pipes
    return tuple(pipe.name for pipe in plant.waterway.pipes if pipe.name not in priced)


def _listed(names: Sequence[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)


def _envelope_doubts(costs: PlantCosts, demands: Demands) -> Iterator[str]:
    pipes = following_pipes(costs)
    if pipes and not demands.has_waves:
        yield f"No event is run, so the steel of {_listed(pipes)} is priced without water hammer."
    for subject in demands.refused:
        yield f"{subject} could not be run, so the steel and tanks are priced without that."


def _assumptions(plant: Plant, costs: PlantCosts) -> Iterator[str]:
    waterway = plant.waterway
    if unpriced := unpriced_pipes(plant, costs):
        yield f"No price is given for {_listed(unpriced)}: the cost of the rest must hold that."
    places = {pipe.name: place for place, pipe in enumerate(waterway.pipes)}
    for conduit in costs.conduits:
        if conduit.shell and not waterway.pipes[places[conduit.name]].profile:
            start, end = conduit.shell.elevations[[0, -1]].tolist()
            yield Message(
                f'"{conduit.name}" lacks an elevation, so its steel is priced on a straight line from ',
                Quantity(start, "m", ".1f"),
                " to ",
                Quantity(end, "m", ".1f"),
                ".",
            )
    loops = waterway.circuit.network.loops
    sized = [costs.conduits[place].name for place in costs.sized_places]
    if parallel := [name for name in sized if len(loops) and loops[:, places[name]].any()]:
        yield f"Each of {_listed(parallel)} is sized for its present share of the flow, which new sizes move."


def capacity_factor(plant: Plant, costs: PlantCosts, areas: Sequence[float]) -> float | None:
    """The energy over that of a year at the station's rated power."""
    rated = plant.station.rated_power_kw if plant.station else None
    return float(costs.energy(areas)) / (rated * HOURS_A_YEAR) if rated else None


def cautions(plant: Plant, costs: PlantCosts, best: Sequence[float]) -> Iterator[str]:
    """What is doubtful about the best sizes."""
    for place in costs.sized_places:
        conduit = costs.conduits[place]
        if bound := conduit.bound_at(best[place]):
            yield f'The {bound} bound decides the size of "{conduit.name}"; smaller would cost less per kWh.'
        if conduit.peak_loss(best[place]) == 0:
            yield f'"{conduit.name}" has no friction, so nothing is gained by size. Give it some.'
    if sum(costs.losses(best)) > plant.waterway.gross_head / 3:
        yield "At the peak the best sizes lose over a third of the head: the plant could not run stably."
    if (capacity_factor(plant, costs, best) or 0) > 1 + 1e-6:
        yield "This energy is more than the rated power can make; check the peak flow and the load factor."


def cautions_in(plant: Plant, envelope: Envelope) -> tuple[str, ...]:
    """The same on the design's own envelope, which needs no further run."""
    costs = designed_costs(plant, envelope)
    return tuple(cautions(plant, costs, _with_energy(costs, cheapest_sizes(costs))))
