"""Checks of Utsumi's siphon."""

from collections.abc import Iterator

from headrace.errors import InputError
from headrace.plant.model import Plant
from headrace.verdict.checks.check import Check, Rule, at_least, at_most, not_run
from headrace.verdict.siphon import design_siphon

_CAPACITY = Rule("siphon_capacity", "Siphon capacity")


def siphon_checks(plant: Plant) -> Iterator[Check]:
    if not plant.siphon:
        return
    try:
        siphon = design_siphon(plant)
    except InputError as error:
        fault = error.faults[0]
        yield not_run(_CAPACITY, str(fault), "Mend that input.", fault.key, asked=True)
        return
    capacity = at_least(_CAPACITY, siphon.capacity_m3s, siphon.needed_capacity_m3s, "m³/s", siphon.case)
    yield capacity.mended_by("Add barrels, or make them larger.", "siphon")
    basin = at_least(
        Rule("siphon_basin", "Siphon basin"),
        siphon.basin_area_m2,
        siphon.needed_basin_area_m2,
        "m²",
        siphon.case,
    )
    yield basin.mended_by("Make the basin larger.", "siphon")
    suction = siphon.crown_suction_m
    boiling_suction = suction + siphon.vapour_margin_m
    check = at_most(Rule("siphon_suction", "Siphon suction"), suction, boiling_suction, "m")
    yield check.mended_by("Lessen the siphon's head.", "siphon")
    yield from (
        Rule(each.kind, each.subject, each.case).gives("caution", each.note) for each in siphon.cautions
    )
