"""Checks of levels, chambers, stability and the siphon."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from headrace.checks.check import Check, Verdict, at_least, at_most
from headrace.conditions.cases import generated_cases
from headrace.conditions.stability import largest_flow, stability
from headrace.errors import InputError
from headrace.hydraulics.tanks import pack_tanks
from headrace.hydraulics.waterway import tunnel_of
from headrace.project.model import Project
from headrace.project.studies import Limits
from headrace.siphon.design import design_siphon
from headrace.surge.result import SurgeResult
from headrace.surge.simulate import simulate_surge
from headrace.surge.studies import governed_decay


def surge_checks(
    project: Project, simulate: Callable[[Project], SurgeResult] = simulate_surge
) -> Iterator[Check]:
    """The checks of mass oscillation, for each tank."""
    if not project.tanks or (project.events and not (project.load_cases or generated_cases(project))):
        return
    limits, surge = project.limits or Limits.model_validate({}), simulate(project)
    for name, case in surge.cases.items():
        if not case.completed:
            yield Check(
                "Load is held", "fail", case=name, note="The governor drains the tank: the plant collapses."
            )
        elif any(tank.cases[name].growing for tank in surge.each_tank):
            yield Check("Swings do not grow", "fail", case=name, note="They grow under the governor.")
    for found in surge.each_tank:
        prefix = "Tailrace tank: " if found.tank != "tank" else ""
        own = [*_level_checks(project, limits, found), *_chamber_checks(project, limits, found)]
        for check in (*own, *_stability_checks(project, limits, found)):
            yield replace(check, name=prefix + check.name)
    if not any(case.worst_at_s is not None for case in surge.cases.values()):
        yield Check(
            "Combined load cases", "not run", note="A second load change at the worst moment goes further."
        )
    if project.siphon:
        siphon = design_siphon(project)
        yield at_least(
            "Siphon capacity", siphon.capacity_m3s, siphon.needed_capacity_m3s, "m³/s", siphon.case
        )
        yield at_least("Siphon basin", siphon.basin_area_m2, siphon.needed_basin_area_m2, "m²", siphon.case)
        yield at_most(
            "Siphon suction", siphon.crown_suction_m, siphon.crown_suction_m + siphon.vapour_margin_m, "m"
        )
        yield from (Check("Pond for a load rise", "caution", note=note) for note in siphon.notes)


def _level_checks(project: Project, limits: Limits, surge: SurgeResult) -> Iterator[Check]:
    tank = project.tanks[surge.tank]
    high, low = surge.highest_level_m, surge.lowest_level_m
    if surge.tank == next(iter(project.tanks)):
        if limits.highest_level_m is not None:
            yield at_most("Highest level", high, limits.highest_level_m, "m", surge.highest_case)
        if limits.lowest_level_m is not None:
            yield at_least("Lowest level", low, limits.lowest_level_m, "m", surge.lowest_case)
    if tank.top_level_m is not None:
        yield at_least("Freeboard", tank.top_level_m - high, limits.freeboard_m, "m", surge.highest_case)
    elif not tank.air_cushion:
        yield Check("Freeboard", "not run", note="The tank has no top level.")
    if tank.floor_level_m is not None:
        yield at_least("Water over the floor", low - tank.floor_level_m, 0.0, "m", surge.lowest_case)
    if (centre := project.elevations_m.get(surge.tank)) is None:
        yield Check("Cover over the tunnel's crown", "not run", note="The tank's node has no elevation.")
    else:
        pipes = [project.pipes[index] for index in tunnel_of(project, surge.tank).pipes]
        crown = centre + max(pipe.bore_m for pipe in pipes if surge.tank in (pipe.start, pipe.end)) / 2
        # A throttle can pull the head at the foot below the surface.
        lows = {name: min(case.lowest_level_m, case.lowest_foot_head_m) for name, case in surge.cases.items()}
        case = min(lows, key=lambda name: lows[name])
        yield at_least("Cover over the tunnel's crown", lows[case] - crown, limits.cover_m, "m", case)
    feet = {name: case.lowest_foot_head_m for name, case in surge.cases.items()}
    case = min(feet, key=lambda name: feet[name])
    if surge.tank == "tank" and feet[case] < project.tailwater.level_m:
        yield at_least("Head over the tailwater", feet[case], project.tailwater.level_m, "m", case)


def _chamber_checks(project: Project, limits: Limits, surge: SurgeResult) -> Iterator[Check]:
    for chamber in project.tanks[surge.tank].chambers:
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


def _stability_checks(project: Project, limits: Limits, surge: SurgeResult) -> Iterator[Check]:
    if largest_flow(project) == 0:
        return
    found = stability(project, pack_tanks(project), surge.tank)
    rule = "Svee" if project.tanks[surge.tank].air_cushion else "Thoma"
    needed = 1.0 if limits.stability_margin is None else limits.stability_margin
    note = "Least over all steady levels." if found.margin else "No area is stable: no friction, or too much."
    yield at_least(f"Stability margin ({rule})", found.margin, needed, "", note=note)
    jaeger = at_least("Large swings (Jaeger)", found.margin, found.jaeger_margin, "")
    yield jaeger if jaeger.verdict == "pass" else replace(jaeger, verdict="caution")
    yield at_most("Loss over gross head", found.loss_share, 1 / 3, "%")
    name = "Swings die out under a governor"
    try:
        ratio = governed_decay(project, surge.tank, found, surge.period_s).ratio
    except InputError as error:
        yield Check(name, "not run", note=error.faults[0].reason.capitalize() + ".")
        return
    if ratio == float("inf"):
        yield Check(name, "fail", note="The swings grow until the plant collapses.")
    else:
        yield at_most(name, ratio, 1.0, "", note="Each swing over the one before.")
