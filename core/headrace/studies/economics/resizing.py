"""A project with its conduits at other sizes, losing what the economics say that they do."""

import math
from collections.abc import Sequence

from headrace.plant.model import Plant
from headrace.plant.resolve import resolve
from headrace.project.model import Project
from headrace.project.open_water import LoadClass
from headrace.project.waterway import Pipe
from headrace.results import plain
from headrace.studies.economics.conduit import Conduit, diameter_of
from headrace.verdict.tank_size import Allowed, TankSize, allowed_in, refitted


def _rounded(value: float) -> float:
    return float(f"{value:.6g}")


def _resized_pipe(pipe: Pipe, conduit: Conduit, area: float) -> Pipe:
    changes: dict[str, object] = {"area_m2": None, "diameter_m": None, "hydraulic_radius_m": None}
    if conduit.is_round:
        changes["diameter_m"] = _rounded(float(diameter_of(area)))
    else:
        changes["area_m2"] = _rounded(area)
        changes["hydraulic_radius_m"] = _rounded(float(conduit.hydraulic_radius(area)))
    if conduit.barrels != pipe.count:
        changes["count"] = conduit.barrels
    if conduit.friction:
        changes["friction"] = {key: _rounded(value) for key, value in plain(conduit.friction).items()}
    return pipe.changed(**changes)


def resized(project: Project, conduits: Sequence[Conduit], areas: Sequence[float]) -> Project:
    """Each conduit that is sized gets its wetted area, its barrels and its friction."""
    pipes = {pipe.name: pipe for pipe in project.pipes}
    for conduit, area in zip(conduits, areas, strict=True):
        if not conduit.keeps_its_size:
            pipes[conduit.name] = _resized_pipe(pipes[conduit.name], conduit, area)
    return project.model_copy(update={"pipes": tuple(pipes.values())})


def with_tanks_refitted(before: Project, after: Project) -> Project:
    """Other conduits give another surge. So each tank's top and floor move to keep their clearances.

    The tunnel at a tank is lowered as far as its submergence needs, unless it was short of that before.
    """
    was, plant = resolve(before), resolve(after)
    values: dict[str, object] = {}
    for node in plant.waterway.tank_nodes:
        own = TankSize.of(was, node)
        tank = refitted(plant, node, own)
        key = ".".join(after.tank_path(node))
        values |= {f"{key}.top_level_m": tank.top_level_m, f"{key}.floor_level_m": tank.floor_level_m}
        if tank.chambers:
            values[f"{key}.chambers"] = plain(tank.chambers)
        lacking = _submergence_lacking(plant, node)
        if (
            node in after.elevations_m
            and lacking > 0 >= _submergence_lacking(was, node)
            and math.isfinite(lacking)
        ):
            values[f"elevations_m.{node}"] = math.floor(100 * (after.elevations_m[node] - lacking)) / 100
    return after.with_values(values) if values else after


def _submergence_lacking(plant: Plant, node: str) -> float:
    def submerged(load_class: LoadClass) -> Allowed:
        allowed = allowed_in(plant, node, load_class)
        return allowed._replace(lowest=allowed.lowest_foot_head)

    return TankSize.of(plant, node).overshoots(submerged)[1]
