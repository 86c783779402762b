"""Choosing K1 and K2, and what the taper saves."""

import math
from dataclasses import dataclass, replace

from headrace.errors import InputError
from headrace.memory import remembered
from headrace.plant.resolve import resolve
from headrace.project.model import Project
from headrace.project.studies import TaperRule
from headrace.readable import Analysis, of_project
from headrace.studies.taper.geometry import useful_range
from headrace.studies.taper.rules import apply_rule
from headrace.studies.taper.study import Saving, TaperStudy, TaperTask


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
    k1_range, k2_range = (
        useful_range(study.waist_radius, study.uniform_radius, reach) for reach in found.reaches
    )
    without_flares = TaperResult(
        rule=rule,
        uniform_area_m2=study.uniform_area,
        uniform_margin=study.uniform_area / study.thoma_low,
        waist_radius_m=study.waist_radius,
        waist_level_m=study.waist_level,
        waist_margin=math.pi * study.waist_radius**2 / study.thoma_full,
        k1_min_per_m=k1_range.least if k1_range else None,
        k1_max_per_m=k1_range.most if k1_range else None,
        k2_min_per_m=k2_range.least if k2_range else None,
        k2_max_per_m=k2_range.most if k2_range else None,
        notes=found.notes,
    )
    if found.notes:
        return without_flares
    tapered = study.tapered(found.k1, found.k2)
    surge = study.surge_in(tapered)
    savings = study.savings(tapered, surge)
    notes = list(surge.notes)
    if study.settings.cases:
        notes.append("The taper is matched on the chosen cases alone; it may do worse on the others.")
    return replace(
        without_flares,
        notes=tuple(notes),
        k1_per_m=found.k1,
        k2_per_m=found.k2,
        highest_level_m=surge.highest_level_m,
        highest_case=surge.highest_case,
        lowest_level_m=surge.lowest_level_m,
        lowest_case=surge.lowest_case,
        upper=savings.upper,
        lower=savings.lower,
        whole=savings.whole,
        equal_margin=_at_equal_margin(study, "same-volume" if rule == "same-volume" else "same-levels"),
    )


@remembered
def _at_equal_margin(given: TaperStudy, rule: TaperRule) -> Saving | None:
    """Much of a taper's saving comes from the smaller margin at its waist; this takes that away."""
    if math.isinf(given.thoma_low) or math.isinf(given.thoma_full):
        return None
    uniform_area = math.pi * given.waist_radius**2 * given.thoma_low / given.thoma_full
    study = TaperStudy(given.task, uniform_area)
    try:
        found = apply_rule(study, rule)
        if found.notes:
            return None
        tapered = study.tapered(found.k1, found.k2)
        return study.savings(tapered, study.surge_in(tapered)).whole
    except InputError:  # so wide a riser would not fit in its chamber
        return None
