"""The whole list of load cases with rigid columns, for the flows and wall heads that only they report."""

from dataclasses import replace

from headrace.plant.model import Plant
from headrace.plant.rigid_form import rigid_form
from headrace.plant.runs import Case, Steady
from headrace.solvers.rigid.result import SurgeResult
from headrace.solvers.rigid.simulate import remembered_surge


def surge_in_every_case(plant: Plant) -> SurgeResult:
    """Each is run on to its extremes. Of several that differ only in their timing, the first gives its name."""
    plant.require_load_changes()
    names: dict[Case, str] = {}
    for case in plant.load_cases:
        if not isinstance(case.setup, Steady):
            names.setdefault(rigid_form(plant.waterway, case.setup), case.name)
    return remembered_surge(plant.waterway, tuple(replace(form, name=name) for form, name in names.items()))
