"""A sensible table for any section or list item that a project lacks."""

import contextlib
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from headrace.edits.prices import starting_economics, starting_methods
from headrace.edits.tanks import Scales, Table, starting_tank, tidy, uniform
from headrace.edits.water import made_up_day, made_up_river
from headrace.errors import InputError
from headrace.plant.model import Plant
from headrace.plant.resolve import resolve
from headrace.plant.runs import Case
from headrace.plant.tanks import pack_tanks, waist_level
from headrace.plant.turbines import generator_efficiency, turbine_efficiency, usual_turbine
from headrace.project.connections import SHORT_FORM_TANKS, TAILWATER
from headrace.project.faults import validated
from headrace.project.model import Project
from headrace.project.station import Station, TurbineType
from headrace.project.tank import TaperedShape, UniformShape
from headrace.results import plain
from headrace.verdict.regulation import Regulation


def unused_name(stem: str, taken: Iterable[str]) -> str:
    """The stem, numbered if it is taken."""
    names = set(taken)
    name = stem
    number = 1
    while name in names:
        number += 1
        name = f"{stem} {number}"
    return name


def working_flow(project: Project) -> float:
    """The flow that the project names, or else 3 m/s in its first pipe."""
    if rated_flow := resolve(project).waterway.rated_flow:
        return rated_flow
    first = project.pipes[0]
    return tidy(3 * first.section_m2 * first.count)


def _peak_flow(project: Project) -> float:
    return resolve(project).peak_flow or working_flow(project)


def starting_station(project: Project, flow: float, turbine: TurbineType | None = None) -> Table:
    """A station whose rated power is what this flow gives."""
    waterway = resolve(project).waterway
    gross = waterway.gross_head
    table: Table = {
        "rated_flow_m3s": flow,
        "turbine_efficiency": 0.92,
        "generator_efficiency": 0.97,
    }
    if len(waterway.units) == 1:
        table["units"] = 2
    drowned = TAILWATER in project.nodes  # a Pelton wheel must run in air
    table["turbine"] = turbine or usual_turbine(gross, drowned)
    if table["turbine"] == "pelton":
        table["deflector_time_s"] = 2.0
    table |= {
        "load_factor_wet": 0.85,
        "load_factor_dry": 0.5,
        "rejection_time_s": 8.0,
        "acceptance_time_s": 15.0,
        "control": "limited-power",
    }
    station = validated(Station, table)
    head = max(gross - waterway.resistance * flow**2, 0.1 * gross)
    efficiency = float(turbine_efficiency(station, 1.0, 1.0) * generator_efficiency(station, 1.0))
    return table | {"rated_power_kw": max(tidy(project.gravity_m_s2 * flow * head * efficiency), 0.01)}


def _economics(project: Project) -> Table:
    return starting_economics(project, working_flow(project))


def _governor(project: Project) -> Table:
    with contextlib.suppress(InputError):
        return dict(plain(Regulation(resolve(project)).governor))
    return {"kp": 2.0, "ki_per_s": 0.2, "servo_time_s": 0.2}


def _next_method(project: Project) -> Table:
    taken = [method.name for method in project.economics.methods] if project.economics else []
    usual = starting_methods(plain(project.economics) or {})
    method = next((method for method in usual if method["name"] not in taken), usual[0])
    return method | {"name": unused_name(method["name"], taken)}


def _taper(plant: Plant, node: str) -> Table:
    scales = Scales.of(plant, node)
    shape = plant.waterway.tank(node).design.shape if node in plant.waterway.tank_nodes else None
    if isinstance(shape, TaperedShape):
        return {"uniform_area_m2": tidy(1.25 * math.pi * shape.waist_radius_m**2)}
    if isinstance(shape, UniformShape):
        return {"rule": "same-levels"}  # it follows the tank's own area
    return {"uniform_area_m2": tidy(scales.area / scales.stretch, 6)}


def _level_limits(plant: Plant, node: str) -> Table:
    scales = Scales.of(plant, node)
    return {"highest_level_m": scales.above(1.3), "lowest_level_m": scales.below(1.3)}


def _limits(project: Project) -> Table:
    plant = resolve(project)
    if not project.tanks:
        return {}
    return _level_limits(plant, plant.brief().node) | {"stability_margin": 1.2}


def _river(project: Project) -> Table:
    table = made_up_river(_peak_flow(project))
    if not project.station:
        table["wet_load_factor"] = 0.85
    return table


def _siphon(project: Project) -> Table:
    depth = tidy(min(math.sqrt(working_flow(project) / 45), 2.0), 2)
    return {
        "barrel_width_m": max(2 * depth, 0.05),
        "throat_depth_m": max(depth, 0.05),
        "fall_m": 5.0,
        "rise_rate_m_s": 0.15,
    }


def _load_case(project: Project) -> Table:
    flow = tidy(_peak_flow(project), 4)
    step: Table = {"at_s": 0.0, "to_flow_m3s": flow, "over_s": 10.0}
    if project.station:
        step |= {"to_flow_m3s": "peak", "over_s": "station"}
    return {
        "name": unused_name("my case", (case.name for case in project.load_cases)),
        "reservoir_level_m": round(resolve(project).waterway.reservoir.low_level, 2),
        "initial_flow_m3s": flow / 2,
        "steps": [step],
    }


def _next_step(project: Project, case_index: int) -> Table:
    """A minute after the last step: a rejection, or a load rise if the plant then stands still."""
    case = resolve(project).own_cases[case_index]
    changes = case.changes if isinstance(case, Case) else ()
    at = flow = 0.0
    if changes:
        last = changes[-1]
        at = 60 + last.over + (last.at or 0.0)
        if not last.to_flow:
            flow = working_flow(project)
    return {"at_s": at, "to_flow_m3s": flow, "over_s": "station" if project.station else 10.0}


def _shape(plant: Plant, node: str, inner_path: Sequence[Any], kind: str) -> Table:
    """A shape of another kind, as near as may be to the one at this path inside a tank."""
    packed = pack_tanks(plant.waterway)
    scales = Scales.of(plant, node)
    basin = packed.shaft(node)
    if inner_path[0] == "chambers":
        basin += 1 + int(inner_path[1])
    stretch = float(packed.basins["stretch"][basin])
    area = float(packed.areas(basin, waist_level(plant.waterway.tank(node)))[0]) / stretch
    if kind == "table":
        levels = np.linspace(scales.below(1), scales.above(1), 5).round(1)
        sections = packed.areas(basin, levels) / stretch
        rows = [[level, tidy(section)] for level, section in zip(levels.tolist(), sections, strict=True)]
        return {"kind": kind, "level_m_area_m2": rows}
    if kind == "uniform":
        return uniform(area)
    radius = math.sqrt(area / math.pi)
    flare = tidy(0.1 * radius / scales.swing**2)
    return {"kind": kind, "k1_per_m": flare, "k2_per_m": flare, "waist_radius_m": tidy(radius)}


def _tank_part(plant: Plant, node: str, part: str) -> Table:
    scales = Scales.of(plant, node)
    if part == "air_cushion":
        return dict(plain(starting_tank(plant, node, "air cushion").air_cushion))
    if part == "taper":
        return _taper(plant, node)
    if part == "limits":
        return _level_limits(plant, node)
    name = unused_name("chamber", (chamber.name for chamber in plant.waterway.tank(node).design.chambers))
    chamber = {"name": name, "shape": uniform(3 * scales.area), "floor_level_m": scales.above(0.3)}
    parts: dict[str, Table] = {
        "throttle": scales.orifice(0.6),
        "port": scales.orifice(0.3),
        "link": {"length_m": 50.0, "minor_loss": 1.5, **scales.orifice(0.4)},
        "neck": {"length_m": 50.0, "area_m2": tidy(scales.tunnel_area)},
        "chambers": chamber | {"weir": {"crest_level_m": scales.above(0.45)}},
    }
    return parts.get(part, {"crest_level_m": scales.above(0.45)})


_SECTIONS: dict[str, Callable[[Project], Table]] = {
    "station": lambda project: starting_station(project, working_flow(project)),
    "economics": _economics,
    "governor": _governor,
    "relief_valve": lambda project: {"flow_share": 0.8, "closing_time_s": 30.0},
    "methods": _next_method,
    "taper": lambda project: _taper(resolve(project), resolve(project).brief().node),
    "limits": _limits,
    "siphon": _siphon,
    "load_cases": _load_case,
    "river": _river,
    "water_load": lambda project: made_up_day(resolve(project), _peak_flow(project)),
    "wall": lambda project: {"thickness_mm": 25.0},
    "friction": lambda project: {"manning_n": 0.013},
}


def starting_table(project: Project, path: Sequence[Any], kind: str | None = None) -> Table:
    """What to put at this path: a section, a shape of this kind, or one more item of a list."""
    in_a_tank = path[0] in (*SHORT_FORM_TANKS, "tanks") and path[-1] != "friction"
    if in_a_tank:
        node, *inner_path = path[1:] if path[0] == "tanks" else path
        if node not in project.tanks:
            raise LookupError(node)
        plant = resolve(project)
        return _shape(plant, node, inner_path, kind) if kind else _tank_part(plant, node, inner_path[-1])
    if path[-1] == "steps":
        return _next_step(project, path[1])
    return _SECTIONS[path[-1]](project) if path[-1] in _SECTIONS else {}
