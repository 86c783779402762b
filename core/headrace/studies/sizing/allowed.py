"""The levels that each shaft and chamber must keep in each load case, as the checks hold them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from headrace.plant.model import Plant
from headrace.plant.parts import SurgeTank
from headrace.project.open_water import LoadClass
from headrace.results import Floats
from headrace.solvers.rigid.runner import Runner
from headrace.verdict.checks.bounds import every_limit_in


class AllowedLevels(NamedTuple):
    """In metres, and infinite where nothing is asked. Each has a row for each run, and a column for each basin."""

    highest: Floats
    lowest: Floats
    under_freeboard: Floats

    @classmethod
    def of(cls, plant: Plant, runner: Runner) -> "AllowedLevels":
        by_run = [
            [levels for tank in plant.waterway.tanks for levels in _of_tank(plant, tank, run.case.load_class)]
            for run in runner.variants
        ]
        return cls(*np.moveaxis(np.array(by_run), -1, 0))


def _level_limits(plant: Plant, tank: SurgeTank, load_class: LoadClass, field: str) -> list[float]:
    """`[limits]` gives levels for the main tank alone. A tank's own hold in every class."""
    is_main = tank.node == plant.waterway.tank_nodes[0]
    limits = every_limit_in(load_class, field, plant.limits) if is_main else []
    own = getattr(plant.brief(tank.node).own_limits, field, None)
    return limits if own is None else [*limits, own]


def _of_tank(plant: Plant, tank: SurgeTank, load_class: LoadClass) -> Iterator[tuple[float, float, float]]:
    """The three levels for its shaft, and then for each chamber."""
    freeboard = max(every_limit_in(load_class, "freeboard_m", plant.limits))

    def under_freeboard(top: float | None) -> float:
        return top - freeboard if freeboard and top is not None else math.inf

    highest = min(_level_limits(plant, tank, load_class, "highest_level_m"), default=math.inf)
    lowest = max(_level_limits(plant, tank, load_class, "lowest_level_m"), default=-math.inf)
    yield highest, lowest, under_freeboard(tank.design.top_level_m)
    for chamber in tank.design.chambers:
        yield math.inf, -math.inf, under_freeboard(chamber.top_level_m)


def has_levels_to_keep(plant: Plant, tank: SurgeTank) -> bool:
    """Whether it has an allowed level in any class, a top or a floor."""
    design = tank.design
    walls = [design.top_level_m, design.floor_level_m, *(chamber.top_level_m for chamber in design.chambers)]
    limits = [_level_limits(plant, tank, "normal", field) for field in ("highest_level_m", "lowest_level_m")]
    return any(limits) or any(level is not None for level in walls)
