"""Choosing K1 and K2, and what the taper saves."""

import math
from dataclasses import dataclass
from functools import lru_cache

from headrace.errors import InputError
from headrace.plant.resolve import resolve
from headrace.project.model import Project
from headrace.project.studies import TaperRule
from headrace.readable import Analysis, of_project
from headrace.taper.geometry import useful_range
from headrace.taper.rules import apply_rule
from headrace.taper.study import Saving, TaperStudy, TaperTask


@dataclass(frozen=True)
class TaperResult(Analysis):
    """Where no K meets the rule, all that depends on K is None and `notes` says why."""

    rule: TaperRule
    uniform_area_m2: float
    uniform_margin: float
    waist_radius_m: float
    waist_level_m: float
    waist_margin: float
    k1_min_per_m: float | None
    k1_max_per_m: float | None
    k2_min_per_m: float | None
    k2_max_per_m: float | None
    notes: tuple[str, ...]
    k1_per_m: float | None = None
    k2_per_m: float | None = None
    highest_level_m: float | None = None
    highest_case: str | None = None
    lowest_level_m: float | None = None
    lowest_case: str | None = None
    upper: Saving | None = None
    lower: Saving | None = None
    whole: Saving | None = None
    equal_margin: Saving | None = None  # the whole, were the uniform tank allowed the waist's margin


def choose_taper(project: Project, *, tank: str | None = None) -> TaperResult:
    """Choose the flares of a tapered tank, and find the volume that it saves, after Enomoto (1936), chapter 2.

    Parameters
    ----------
    project : Project
        Needs load cases, and a taper study for the tank.
    tank : str, optional
        The tank's node. By default, the main tank.

    Returns
    -------
    TaperResult
        K1 and K2 [1/m] by the study's rule, their useful ranges, and the volumes [m³].

    Examples
    --------
    >>> from headrace import example
    >>> round(choose_taper(example("enomoto")).whole.saving, 1)
    0.1
    """
    study = TaperStudy(TaperTask.of(resolve(project), tank))
    return of_project(taper_by_rule(study, study.settings.rule), project, tank)


def taper_by_rule(study: TaperStudy, rule: TaperRule) -> TaperResult:
    """The same by any rule."""
    found = apply_rule(study, rule)
    ranges = [
        useful_range(study.waist_radius, study.uniform_radius, reach) or (None, None)
        for reach in found.reaches
    ]
    waist_margin = math.pi * study.waist_radius**2 / study.thoma_full
    known = (
        *(rule, study.uniform_area, study.uniform_area / study.thoma_low),
        *(study.waist_radius, study.waist_level, waist_margin),
        *(ranges[0][0], ranges[0][1], ranges[1][0], ranges[1][1]),
    )
    if found.notes:
        return TaperResult(*known, found.notes)
    tapered = study.tapered(*found.flares)
    surge = study.surge_in(tapered)
    upper, lower, whole = study.savings(tapered, surge)
    notes = list(surge.notes)
    if study.settings.cases:
        notes.append("The taper is matched on the chosen cases alone; it may do worse on the others.")
    return TaperResult(
        *known,
        tuple(notes),
        k1_per_m=found.flares[0],
        k2_per_m=found.flares[1],
        highest_level_m=surge.highest_level_m,
        highest_case=surge.highest_case,
        lowest_level_m=surge.lowest_level_m,
        lowest_case=surge.lowest_case,
        upper=upper,
        lower=lower,
        whole=whole,
        equal_margin=_at_equal_margin(study, "same-volume" if rule == "same-volume" else "same-levels"),
    )


@lru_cache(maxsize=8)
def _at_equal_margin(given: TaperStudy, rule: TaperRule) -> Saving | None:
    """Much of a taper's saving comes from the smaller margin at its waist; this takes that away."""
    if math.isinf(given.thoma_low) or math.isinf(given.thoma_full):
        return None
    study = TaperStudy(given.task, math.pi * given.waist_radius**2 * given.thoma_low / given.thoma_full)
    try:
        found = apply_rule(study, rule)
        tapered = study.tapered(*found.flares)
        return None if found.notes else study.savings(tapered, study.surge_in(tapered))[2]
    except InputError:  # so wide a riser would not fit in its chamber
        return None
