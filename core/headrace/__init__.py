"""Design the waterway of a hydropower plant.

The names listed in `__all__` are the public interface. Submodules are private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from headrace.errors import InputError
    from headrace.examples import example
    from headrace.io.opening import load, loads
    from headrace.io.records.record import read_record
    from headrace.project.file import dumps, save
    from headrace.project.model import Project
    from headrace.solvers.elastic.simulate import simulate_hammer
    from headrace.solvers.rigid.akimoto import AkimotoClosure
    from headrace.solvers.rigid.simulate import simulate_surge
    from headrace.studies.conditions.design import design_conditions
    from headrace.studies.economics.optimum import size_conduit
    from headrace.studies.measurements.fit import fit_measurements
    from headrace.studies.regulation.result import study_regulation
    from headrace.studies.siphon import size_siphon
    from headrace.studies.sizing.risk import run_monte_carlo
    from headrace.studies.sizing.search import size_tank
    from headrace.studies.sweeps import sweep
    from headrace.studies.taper.choose import choose_taper
    from headrace.verdict.checks.design import check_design
    from headrace.verdict.envelope.study import find_envelope

__version__ = "0.1.0"
__all__ = [
    "AkimotoClosure",
    "InputError",
    "Project",
    "check_design",
    "choose_taper",
    "design_conditions",
    "dumps",
    "example",
    "find_envelope",
    "fit_measurements",
    "load",
    "loads",
    "read_record",
    "run_monte_carlo",
    "save",
    "simulate_hammer",
    "simulate_surge",
    "size_conduit",
    "size_siphon",
    "size_tank",
    "study_regulation",
    "sweep",
]

# Each name is imported on first use, so that a command loads only the solver that it needs.
_HOMES = {
    "errors": ["InputError"],
    "examples": ["example"],
    "io.opening": ["load", "loads"],
    "io.records.record": ["read_record"],
    "project.file": ["dumps", "save"],
    "project.model": ["Project"],
    "solvers.elastic.simulate": ["simulate_hammer"],
    "solvers.rigid.akimoto": ["AkimotoClosure"],
    "solvers.rigid.simulate": ["simulate_surge"],
    "studies.conditions.design": ["design_conditions"],
    "studies.economics.optimum": ["size_conduit"],
    "studies.measurements.fit": ["fit_measurements"],
    "studies.regulation.result": ["study_regulation"],
    "studies.siphon": ["size_siphon"],
    "studies.sizing.risk": ["run_monte_carlo"],
    "studies.sizing.search": ["size_tank"],
    "studies.sweeps": ["sweep"],
    "studies.taper.choose": ["choose_taper"],
    "verdict.checks.design": ["check_design"],
    "verdict.envelope.study": ["find_envelope"],
}


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"headrace.{module}"), name)
        raise AttributeError(f"module 'headrace' has no attribute {name!r}")
