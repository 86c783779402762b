"""Checks of levels, chambers, stability and the siphon."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from headrace.checks.check import Check, Verdict, at_least, at_most
from headrace.conditions.stability import stability
from headrace.errors import InputError
from headrace.plant.model import Plant
from headrace.plant.parts import node_name
from headrace.plant.waterway import Waterway
from headrace.siphon.design import design_siphon
from headrace.surge.result import TankSurge
from headrace.surge.simulate import remembered_surge
from headrace.surge.studies import governed_decay


def surge_checks(plant: Plant) -> Iterator[Check]:
    """The checks of mass oscillation, for each tank."""
    if not plant.waterway.tanks or (plant.events and not plant.has_cases):
        return
    surge = remembered_surge(plant.waterway, plant.cases())
    for name, case in surge.cases.items():
        if not case.completed:
            yield Check(
                "Load is held", "fail", case=name, note="The governor drains the tank: the plant collapses."
            )
        elif any(tank.cases[name].growing for tank in surge.each_tank):
            yield Check("Swings do not grow", "fail", case=name, note="They grow under the governor.")
    for found in surge.each_tank:
        title = plant.brief(found.tank).title
        for check in (*_level_checks(plant, found), *_chamber_checks(plant, found)):
            yield check if found is surge else replace(check, name=f"{title}: {check.name}")
    if plant.peak_flow:
        yield from _stability_checks(plant.waterway, plant.peak_flow, plant.needed_margin, surge.period_s)
    if not any(case.worst_at_s is not None for case in surge.cases.values()):
        yield Check(
            "Combined load cases", "not run", note="A second load change at the worst moment goes further."
        )
    if plant.siphon:
        siphon = design_siphon(plant)
        yield at_least(
            "Siphon capacity", siphon.capacity_m3s, siphon.needed_capacity_m3s, "m³/s", siphon.case
        )
        yield at_least("Siphon basin", siphon.basin_area_m2, siphon.needed_basin_area_m2, "m²", siphon.case)
        yield at_most(
            "Siphon suction", siphon.crown_suction_m, siphon.crown_suction_m + siphon.vapour_margin_m, "m"
        )
        yield from (Check("Pond for a load rise", "caution", note=note) for note in siphon.notes)


def _level_checks(plant: Plant, surge: TankSurge) -> Iterator[Check]:
    waterway, limits, brief = plant.waterway, plant.limits, plant.brief(surge.tank)
    tank = waterway.tank(surge.tank).design
    high, low = surge.highest_level_m, surge.lowest_level_m
    if brief.highest_level is not None:
        yield at_most("Highest level", high, brief.highest_level, "m", surge.highest_case)
    if brief.lowest_level is not None:
        yield at_least("Lowest level", low, brief.lowest_level, "m", surge.lowest_case)
    if tank.top_level_m is not None:
        yield at_least("Freeboard", tank.top_level_m - high, limits.freeboard_m, "m", surge.highest_case)
    elif not tank.air_cushion:
        yield Check("Freeboard", "not run", note="The tank has no top level.")
    if tank.floor_level_m is not None:
        yield at_least("Water over the floor", low - tank.floor_level_m, 0.0, "m", surge.lowest_case)
    if (centre := dict(waterway.elevations).get(surge.tank)) is None:
        yield Check("Cover over the tunnel's crown", "not run", note="The tank's node has no elevation.")
    else:
        pipes = [pipe for pipe in waterway.pipes if surge.tank in map(node_name, (pipe.start, pipe.end))]
        crown = centre + max(pipe.design.bore_m for pipe in pipes) / 2
        # A throttle can pull the head at the foot below the surface.
        lows = {name: min(case.lowest_level_m, case.lowest_foot_head_m) for name, case in surge.cases.items()}
        case = min(lows, key=lambda name: lows[name])
        yield at_least("Cover over the tunnel's crown", lows[case] - crown, limits.cover_m, "m", case)
    feet = {name: case.lowest_foot_head_m for name, case in surge.cases.items()}
    case = min(feet, key=lambda name: feet[name])
    if waterway.tank(surge.tank).upstream and feet[case] < waterway.tailwater.level:
        yield at_least("Head over the tailwater", feet[case], waterway.tailwater.level, "m", case)


def _chamber_checks(plant: Plant, surge: TankSurge) -> Iterator[Check]:
    limits = plant.limits
    for chamber in plant.waterway.tank(surge.tank).design.chambers:
        found = {name: case.chambers[chamber.name] for name, case in surge.cases.items()}
        name = f"Capacity of chamber “{chamber.name}”"
        if chamber.top_level_m is not None:
            case = max(found, key=lambda name: found[name].highest_level_m)
            room = chamber.top_level_m - found[case].highest_level_m
            yield at_least(name, room, limits.freeboard_m, "m", case, "Freeboard under its rim.")
        elif chamber.roof_level_m is not None:
            case = min(found, key=lambda name: found[name].lowest_level_m)
            left = found[case].lowest_level_m - chamber.floor_level_m
            verdict: Verdict = "pass" if left > 0.005 else "caution"
            note = (
                "Water left over its floor."
                if left > 0.005
                else "It runs empty; the shaft alone feeds the rest."
            )
            yield Check(name, verdict, left, 0.0, left, "m", case, note)
        else:
            yield Check(name, "not run", note="The chamber has no top level.")


@lru_cache(maxsize=16)
def _stability_checks(
    waterway: Waterway, peak_flow: float, needed: float, period: float
) -> tuple[Check, ...]:
    return tuple(_stability(waterway, peak_flow, needed, period))


def _stability(waterway: Waterway, peak_flow: float, needed: float, period: float) -> Iterator[Check]:
    found = stability(waterway, peak_flow)
    rule = "Svee" if waterway.tanks[0].design.air_cushion else "Thoma"
    note = "Least over all steady levels." if found.margin else "No area is stable: no friction, or too much."
    yield at_least(f"Stability margin ({rule})", found.margin, needed, "", note=note)
    jaeger = at_least("Large swings (Jaeger)", found.margin, found.jaeger_margin, "")
    yield jaeger if jaeger.verdict == "pass" else replace(jaeger, verdict="caution")
    yield at_most("Loss over gross head", found.loss_share, 1 / 3, "%")
    name = "Swings die out under a governor"
    try:
        ratio = governed_decay(waterway, found, period).ratio
    except InputError as error:
        yield Check(name, "not run", note=error.faults[0].reason.capitalize() + ".")
        return
    if ratio == float("inf"):
        yield Check(name, "fail", note="The swings grow until the plant collapses.")
    else:
        yield at_most(name, ratio, 1.0, "", note="Each swing over the one before.")
