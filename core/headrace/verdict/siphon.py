"""Sizing the siphon from the simulated surge."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from headrace.errors import missing, refuse
from headrace.messages import Message, Quantity
from headrace.plant.model import Plant, no_load_cases
from headrace.project.tank import Siphon
from headrace.readable import Analysis
from headrace.results import Columns, Floats, bulk, frame
from headrace.solvers.rigid.result import CaseResult, SurgeResult
from headrace.solvers.rigid.simulate import remembered_surge
from headrace.solvers.siphon.kernels.routing import PRIMING_COLUMNS, Barrel, route
from headrace.verdict.rigid_surge import surge_in_every_case

if TYPE_CHECKING:
    import pandas as pd

MOST_BARRELS = 200
_WEIR_COEFFICIENT = 0.62
_STEPS_TO_PRIME = 20  # and in the time that all barrels take to draw off the priming depth
_LEAST_STEPS, _MOST_STEPS = 500, 200_000
# Of runs that tie, a load case as it is given governs.
_TIE = 1 - 1e-4  # of the largest backflow
_TIE_M = 1e-3  # of the basin's level
_NOTED_RISE = 0.2  # of the tank's swing


class Caution(NamedTuple):
    kind: str
    subject: str
    note: str
    case: str = ""


class _Routing(NamedTuple):
    """The basin through one run of the surge."""

    case: str
    tank_swing: float  # m, from its lowest level to its highest
    highest_level: float  # m, in the basin
    columns: Columns


@dataclass(frozen=True)
class SiphonResult(Analysis):
    """`case` sets the capacity, and `basin_case` raises the basin highest. The basin does not act back on the surge."""

    needed_capacity_m3s: float
    barrel_flow_m3s: float
    barrels: int
    capacity_m3s: float
    crest_levels_m: tuple[float, ...]
    needed_basin_area_m2: float
    basin_area_m2: float
    crown_suction_m: float  # below the atmosphere
    vapour_margin_m: float
    case: str
    highest_basin_level_m: float
    basin_case: str
    notes: tuple[str, ...]
    cautions: tuple[Caution, ...] = bulk()
    routed: Columns = bulk()

    @property
    def series(self) -> "pd.DataFrame":
        """The basin's level and spill against time."""
        return frame(self.routed)


def design_siphon(plant: Plant) -> SiphonResult:
    """Capacity, barrels, crests and basin by Utsumi's (1943) rules.

    capacity = the largest turbine flow + the largest backflow
    basin's area = capacity / the allowed rate of rise
    a barrel's flow = C b d √(2 g H), and the suction at its crown = d + v² / (2 g)
    """
    siphon, waterway = plant.siphon, plant.waterway
    gravity = waterway.gravity
    full_level = waterway.reservoir.level
    if siphon is None:
        raise missing("siphon", "add [siphon] with a barrel's size, its fall and the allowed rate of rise")
    if not plant.rigid_cases:
        raise no_load_cases()
    surge = remembered_surge(waterway, plant.rigid_cases)
    runs = [*surge.cases.items(), *surge_in_every_case(plant).cases.items()]
    largest_backflow = max(found.largest_backflow_m3s for _, found in runs)
    case, governing = next(run for run in runs if run[1].largest_backflow_m3s >= _TIE * largest_backflow)
    draw = max(float(found.highest_run["turbine_flow_m3s"].max()) for _, found in runs)
    needed = max(draw, siphon.inflow_m3s or 0.0) + governing.largest_backflow_m3s
    velocity = siphon.discharge_coefficient * math.sqrt(2 * gravity * siphon.fall_m)
    barrel_flow = velocity * siphon.barrel_width_m * siphon.throat_depth_m
    barrels = siphon.barrels or max(math.ceil(needed / barrel_flow), 1)
    if barrels > MOST_BARRELS:
        raise refuse("siphon.barrel_width_m", f"would take {barrels:,} barrels; the limit is {MOST_BARRELS}")
    crests = full_level + siphon.crest_stagger_m * np.arange(barrels)
    area = siphon.basin_area_m2 or max(needed / siphon.rise_rate_m_s, 1.0)
    weir_factor = 2 / 3 * _WEIR_COEFFICIENT * siphon.barrel_width_m * math.sqrt(2 * gravity)
    barrel = Barrel(
        weir_factor=weir_factor,
        full_flow=barrel_flow,
        priming_depth=siphon.priming_depth_m,
        priming_time=siphon.priming_time_s,
    )
    routing = _highest_routing(runs, partial(_route, siphon, area=area, crests=crests, barrel=barrel))
    # Worst just before a barrel breaks, with the basin down at its crest.
    suction = siphon.throat_depth_m + velocity**2 / (2 * gravity)
    cautions = list(_starved_cases(siphon, surge))
    rise = routing.highest_level - full_level
    if rise > _NOTED_RISE * routing.tank_swing:
        note = Message(
            "The basin rises by ",
            Quantity(rise, "m", ".2f"),
            ". The surge leaves that out, so the tank may stand higher.",
        )
        cautions.append(Caution("siphon_rise", "Rise of the siphon's basin", note))
    found = SiphonResult(
        needed_capacity_m3s=needed,
        barrel_flow_m3s=barrel_flow,
        barrels=barrels,
        capacity_m3s=barrels * barrel_flow,
        crest_levels_m=tuple(crests.tolist()),
        needed_basin_area_m2=needed / siphon.rise_rate_m_s,
        basin_area_m2=area,
        crown_suction_m=suction,
        vapour_margin_m=full_level - float(waterway.vapour_head(full_level)) - suction,
        case=case,
        highest_basin_level_m=routing.highest_level,
        basin_case=routing.case,
        notes=tuple(caution.note for caution in cautions),
        cautions=tuple(cautions),
        routed=routing.columns,
    )
    return replace(found, notes=(*_shortcomings(found), *found.notes))


def _shortcomings(found: SiphonResult) -> Iterator[str]:
    if found.capacity_m3s < found.needed_capacity_m3s:
        yield "The barrels pass less than the capacity that is needed."
    if found.basin_area_m2 < found.needed_basin_area_m2:
        yield "The basin is too small for the allowed rate of rise."
    if found.vapour_margin_m < 0:
        yield "The water would boil at the crown; lessen the siphon's head."


def _highest_routing(runs: list[tuple[str, CaseResult]], route_run: Callable[[Columns], Columns]) -> _Routing:
    """Every run is routed, since that with the largest backflow need not leave the largest surplus."""
    highest = None
    for case, found in runs:
        ends_of_the_friction_range = [found.highest_run]
        if found.lowest_run is not found.highest_run:
            ends_of_the_friction_range.append(found.lowest_run)
        for run in ends_of_the_friction_range:
            columns = route_run(run)
            level = float(columns["level_m"].max())
            if highest is None or level > highest.highest_level + _TIE_M:
                highest = _Routing(case, float(np.ptp(run["level_m"])), level, columns)
    assert highest is not None  # a plant with no load case is refused before this
    return highest


def _route(siphon: Siphon, run: Columns, area: float, crests: Floats, barrel: Barrel) -> Columns:
    """The basin's level and spill through one run of the surge."""
    duration = float(run["time_s"][-1])
    draw_off_time = barrel.priming_depth * area / (barrel.full_flow * len(crests))
    step = min(barrel.priming_time, draw_off_time) / _STEPS_TO_PRIME
    times = np.linspace(0, duration, int(np.clip(duration / step, _LEAST_STEPS, _MOST_STEPS)))
    inflow = run["turbine_flow_m3s"][0] if siphon.inflow_m3s is None else siphon.inflow_m3s
    surplus = inflow - np.interp(times, run["time_s"], run["tunnel_flow_m3s"])
    priming = np.zeros((len(crests), PRIMING_COLUMNS))
    levels, spills = np.empty_like(times), np.empty_like(times)
    route(surplus, float(times[1]), area, crests, barrel, priming, levels, spills)
    return {"time_s": times, "level_m": levels, "surplus_m3s": surplus, "spill_m3s": spills}


def _starved_cases(siphon: Siphon, surge: SurgeResult) -> Iterator[Caution]:
    for name, case in surge.cases.items():
        draws = case.highest_run["turbine_flow_m3s"]
        inflow = draws[0] if siphon.inflow_m3s is None else siphon.inflow_m3s
        if draws.max() > inflow * (1 + 1e-6):
            note = f'"{name}" draws more than the inflow, but no pond stands behind a siphon to feed a load rise.'
            yield Caution("siphon_pond", "Pond for a load rise", note, name)
