"""Choosing K1 and K2, and what the taper saves."""

import math
from dataclasses import dataclass, replace

from headrace.errors import InputError
from headrace.memory import remembered
from headrace.plant.model import Plant
from headrace.plant.resolve import resolve
from headrace.project.model import Project
from headrace.project.studies import TaperRule
from headrace.project.tank import Tank, TaperedShape
from headrace.readable import Analysis, of_project
from headrace.solvers.linear.thoma import with_tank_at
from headrace.studies.saving import against_uniform
from headrace.studies.taper.rules import apply_rule
from headrace.studies.taper.study import TaperStudy
from headrace.verdict.judgement import judge
from headrace.verdict.tank_size import TankSize, refitted


@dataclass(frozen=True)
class Saving:
    """Volumes of the two tanks; `saving` is 1 less their ratio."""

    uniform_m3: float
    tapered_m3: float
    saving: float

    @classmethod
    def of(cls, uniform: float, tapered: float) -> "Saving":
        return cls(uniform, tapered, 1 - tapered / uniform if uniform > 0 else 0.0)


@dataclass(frozen=True)
class TaperResult(Analysis):
    """Where no K meets the rule, all that depends on K is None and `notes` says why.

    `upper`, `lower` and `whole` compare the volumes that the water sweeps, as Enomoto did. `dug` compares the
    excavations. `tank` is the whole proposal, with its top and floor, and `unmet` names the checks that it fails.
    """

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
    dug: Saving | None = None
    tank: Tank | None = None
    unmet: tuple[str, ...] = ()


def choose_taper(project: Project, *, tank: str | None = None) -> TaperResult:
    """Choose the flares of a tapered tank, and find the volume that it saves, after Enomoto (1936), chapter 2.

    The levels are those of the whole list of load cases, and each class is held to its own limits.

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
    plant = resolve(project)
    study = TaperStudy.of(plant, tank)
    settings = plant.brief(tank).taper
    assert settings is not None
    found = taper_by_rule(plant, study, settings.rule)
    return of_project(replace(found, equal_margin=at_equal_margin(study, settings.rule)), project, tank)


def tapered_proposal(plant: Plant, study: TaperStudy, k1: float, k2: float) -> Tank:
    """The plant's tank with these flares, and with a top and a floor that keep its present clearances."""
    plant = replace(plant, waterway=with_tank_at(plant.waterway, study.node))
    own = TankSize.of(plant, study.node)
    shape = TaperedShape.model_validate(study.tapered(k1, k2).shape.model_dump())
    return refitted(plant.with_tank(study.node, own.design.changed(shape=shape)), study.node, own)


def _without_flares(study: TaperStudy, rule: TaperRule, reaches: tuple[float, float]) -> TaperResult:
    k1_range, k2_range = study.useful_ranges(reaches)
    return TaperResult(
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
        notes=(),
    )


def taper_by_rule(plant: Plant, study: TaperStudy, rule: TaperRule) -> TaperResult:
    """The proposal of any rule, but for its saving at equal margin."""
    flares = apply_rule(study, rule)
    found = replace(_without_flares(study, rule, flares.reaches), notes=flares.notes)
    if not flares.meet_the_rule:
        return found
    node, waist = study.node, study.waist_level
    uniform, tapered = study.uniform, study.size_of(study.tapered(flares.k1, flares.k2))
    whole = Saving.of(uniform.swept_volume(), tapered.swept_volume())
    lower = Saving.of(uniform.swept_volume(under=waist), tapered.swept_volume(under=waist))
    proposal = tapered_proposal(plant, study, flares.k1, flares.k2)
    adopted = plant.with_tank(node, proposal)
    compared = against_uniform(adopted, study)
    dug = Saving.of(compared.other.dug_volume(), compared.own.dug_volume()) if compared else None
    notes = list(flares.notes)
    if dug and dug.saving <= 0 and rule != "given-limits":
        notes.append("A taper does not help here: it needs as much excavation as the uniform tank, or more.")
    if study.plant.chosen:
        notes.append("The taper is matched on the chosen cases alone; it may do worse on the others.")
    return replace(
        found,
        notes=tuple(notes),
        k1_per_m=flares.k1,
        k2_per_m=flares.k2,
        highest_level_m=tapered.highest_level,
        highest_case=tapered.envelope.tank_level("highest", node).case.name,
        lowest_level_m=tapered.lowest_level,
        lowest_case=tapered.envelope.tank_level("lowest", node).case.name,
        upper=Saving.of(whole.uniform_m3 - lower.uniform_m3, whole.tapered_m3 - lower.tapered_m3),
        lower=lower,
        whole=whole,
        dug=dug,
        tank=proposal,
        unmet=tuple(check.name for check in judge(adopted).failures),
    )


@remembered
def at_equal_margin(given: TaperStudy, rule: TaperRule) -> Saving | None:
    """Much of a taper's saving of swept volume comes from the smaller margin at its waist; this takes that away."""
    if math.isinf(given.thoma_low) or math.isinf(given.thoma_full):
        return None
    study = given.with_uniform_area(math.pi * given.waist_radius**2 * given.thoma_low / given.thoma_full)
    try:
        found = apply_rule(study, "same-volume" if rule == "same-volume" else "same-levels")
        if not found.meet_the_rule:
            return None
        return Saving.of(
            study.uniform.swept_volume(), study.size_of(study.tapered(found.k1, found.k2)).swept_volume()
        )
    except InputError:  # so wide a riser would not fit in its chamber
        return None
