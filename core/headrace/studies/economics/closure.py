"""The steel that a slower closure saves."""

import contextlib

import numpy as np

from headrace.errors import InputError
from headrace.plant.resolve import resolve
from headrace.progress import report
from headrace.project.closures import closing_time, with_closing_time
from headrace.project.model import Project
from headrace.results import Columns
from headrace.studies.economics.costs import PlantCosts
from headrace.studies.economics.demands import demands_of, with_demands
from headrace.studies.economics.result import Quantities

_FACTORS = (0.5, 0.7, 1.0, 1.4, 2.0, 3.0)  # on the closing times


def steel_against_closing_time(project: Project, place: int) -> Columns:
    """One pipe's steel at the designed sizes, each point from its own envelope. One that fails is left out."""
    plant = resolve(project)
    rows = []
    bare = PlantCosts.of(plant)
    for done, factor in enumerate(_FACTORS):
        report("Running other closing times", done, len(_FACTORS))
        with contextlib.suppress(InputError):
            demands = demands_of(project, with_closing_time(project, factor * closing_time(project)), bare)
            if not demands.refused:
                found = Quantities.of(with_demands(plant, bare, demands), bare.designed_areas, place)
                rows.append([factor * closing_time(project), found.steel_kg, found.design_level_m])
    columns = np.array(rows, dtype=float).reshape(-1, 3).T
    return dict(zip(("closing_time_s", "steel_kg", "design_level_m"), columns, strict=True))
