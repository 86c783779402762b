"""The siphon spillway of a project."""

from headrace.plant.resolve import resolve
from headrace.project.model import Project
from headrace.readable import of_project
from headrace.verdict.siphon import SiphonResult, design_siphon


def size_siphon(project: Project) -> SiphonResult:
    """Size a run-of-river plant's siphon spillway and its basin from the surge, after Utsumi (1943).

    Parameters
    ----------
    project : Project
        Needs `[siphon]`, a tank and load cases.

    Returns
    -------
    SiphonResult
        The capacity needed [m³/s], the barrels, their crests [m], the basin's area [m²] and the margin
        to vapour pressure [m]. Its `series` is the basin's level as the barrels prime.

    Examples
    --------
    >>> from headrace import example
    >>> found = size_siphon(example("utsumi"))
    >>> found.capacity_m3s >= found.needed_capacity_m3s
    True
    """
    return of_project(design_siphon(resolve(project)), project)
