"""Design the waterway of a hydropower plant.

The names listed in `__all__` are the public interface. Submodules are private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from headrace.checks.design import check_design
    from headrace.conditions.design import design_conditions
    from headrace.economics.optimum import size_conduit
    from headrace.envelope.study import find_envelope
    from headrace.errors import InputError
    from headrace.examples import example
    from headrace.hammer.simulate import simulate_hammer
    from headrace.measurements.fit import fit_measurements
    from headrace.opening import load, loads
    from headrace.project.file import dumps, save
    from headrace.project.model import Project
    from headrace.records.record import read_record
    from headrace.regulation.result import study_regulation
    from headrace.siphon.study import size_siphon
    from headrace.sizing.risk import run_monte_carlo
    from headrace.sizing.search import size_tank
    from headrace.surge.akimoto import AkimotoClosure
    from headrace.surge.simulate import simulate_surge
    from headrace.sweeps import sweep
    from headrace.taper.choose import choose_taper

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
    "checks.design": ["check_design"],
    "conditions.design": ["design_conditions"],
    "economics.optimum": ["size_conduit"],
    "envelope.study": ["find_envelope"],
    "errors": ["InputError"],
    "examples": ["example"],
    "hammer.simulate": ["simulate_hammer"],
    "measurements.fit": ["fit_measurements"],
    "opening": ["load", "loads"],
    "project.file": ["dumps", "save"],
    "project.model": ["Project"],
    "records.record": ["read_record"],
    "regulation.result": ["study_regulation"],
    "siphon.study": ["size_siphon"],
    "sizing.risk": ["run_monte_carlo"],
    "sizing.search": ["size_tank"],
    "surge.akimoto": ["AkimotoClosure"],
    "surge.simulate": ["simulate_surge"],
    "sweeps": ["sweep"],
    "taper.choose": ["choose_taper"],
}


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"headrace.{module}"), name)
        raise AttributeError(f"module 'headrace' has no attribute {name!r}")
