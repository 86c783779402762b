"""Other ways to build one conduit, each with all the conduits at their own best sizes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from headrace.project.waterway import Friction
from headrace.studies.economics.conduit import Conduit
from headrace.studies.economics.costs import PlantCosts
from headrace.studies.economics.optimum import in_the_other_regime
from headrace.studies.economics.pricing import with_own_rates
from headrace.studies.economics.result import Accounts, Quantities
from headrace.studies.economics.search import cheapest_sizes
from headrace.studies.economics.study import CostStudy

_BORES = (2, 3)
_LEAST_FALL_M = 1.0  # under which a pipe has no reason to step down
_MOST_BARRELS = 100  # as the file allows


@dataclass(frozen=True)
class Alternative:
    """`choice` is the method's index, or the number of barrels or of bores."""

    title: str
    kind: Literal["regime", "method", "barrels", "bores"]
    choice: int
    parts: tuple[Quantities, ...]  # the conduit, or its lengths from its start to its end
    accounts: Accounts


def in_lengths(conduit: Conduit, count: int) -> list[Conduit]:
    """A steel pipe cut into equal lengths, of which the first keeps the minor losses and the fixed cost."""
    assert conduit.shell is not None
    lengths = [
        replace(conduit, shell=conduit.shell.part(start, end), length=end - start)
        for start, end in pairwise(np.linspace(0, conduit.length, count + 1).tolist())
    ]
    return [lengths[0], *(replace(length, minor_loss=0.0, fixed_cost=0.0) for length in lengths[1:])]


def _by_method(costs: PlantCosts, conduit: Conduit, index: int) -> Conduit:
    method = costs.economics.methods[index]
    fixed_cost = conduit.fixed_cost
    if method.conduit_fixed_cost is not None:  # in place of the conduit's own
        entries = [entry for entry in costs.economics.conduits if entry.pipe == conduit.name]
        fixed_cost += method.conduit_fixed_cost - sum(entry.conduit_fixed_cost or 0.0 for entry in entries)
    friction = Friction.model_construct(manning_n=method.manning_n)
    return replace(
        conduit, rates=with_own_rates(conduit.rates, method), friction=friction, fixed_cost=fixed_cost
    )


def alternatives(study: CostStudy, place: int) -> Iterator[Alternative]:
    """For a tunnel, the other regime and each method. For steel, other numbers of barrels, and stepped bores."""
    costs = study.costs
    conduit = costs.conduits[place]

    def sized(*parts: Conduit) -> tuple[tuple[Quantities, ...], Accounts]:
        other = costs.with_conduit(place, *parts)
        own_places = range(place, place + len(parts))
        own_start = [study.best[place] * conduit.barrels / part.barrels for part in parts]
        start = (*study.best[:place], *own_start, *study.best[place + 1 :])
        areas = cheapest_sizes(other, start, own_places)
        quantities = tuple(Quantities.of(other, areas, each) for each in own_places)
        return quantities, Accounts.of(other, areas)

    if conduit.keeps_its_size:
        return
    if other_regime := in_the_other_regime(costs, place):
        built = other_regime.conduits[place]
        title = "Under pressure" if built.regime == "pressure" else "Free flow"
        yield Alternative(title, "regime", 0, *sized(built))
        for index, method in enumerate(costs.economics.methods):
            yield Alternative(method.name, "method", index, *sized(_by_method(costs, conduit, index)))
    if conduit.shell:
        for count in sorted({1, 2, 3, min(conduit.barrels + 1, _MOST_BARRELS)} - {conduit.barrels}):
            title = "One barrel" if count == 1 else f"{count} barrels"
            yield Alternative(title, "barrels", count, *sized(replace(conduit, barrels=count)))
        if np.ptp(conduit.shell.elevations) > _LEAST_FALL_M:
            for count in _BORES:
                lengths = in_lengths(conduit, count)
                yield Alternative(f"{count} bores in steps", "bores", count, *sized(*lengths))
