"""The smallest tank against the height allowed, and against the size of the tunnel."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import CubicSpline

from headrace.errors import InputError, refuse
from headrace.plant.resolve import resolve
from headrace.project.model import Project
from headrace.studies.economics.costs import with_area
from headrace.studies.economics.load import economics_of
from headrace.studies.economics.resizing import resized
from headrace.studies.economics.study import CostStudy
from headrace.studies.sizing.families import SizedType
from headrace.studies.sizing.problem import Problem
from headrace.studies.sizing.smallest import smallest
from headrace.studies.sizing.task import SizingTask

HEIGHT_SHARES = (0.4, 0.6, 0.8, 1.0, 1.3)  # of the rise that the limit now allows
TUNNEL_SHARES = (0.6, 0.75, 0.88, 1.0, 1.14, 1.33, 1.6)  # of the area that is best for the tunnel alone


def volume_at_height(task: SizingTask, kind: SizedType, share: float) -> tuple[float, float | None]:
    """Another highest allowed level, and the least volume under it."""
    site = Problem(task).site
    height = (share - 1) * site.rise
    plant = replace(task.plant, criteria=task.plant.criteria.with_more_height(task.node, height))
    return site.highest + height, smallest(replace(task, plant=plant), kind, starts=1).volume_m3


@dataclass(frozen=True)
class JointPoint:
    """One tunnel with the smallest tank that goes with it. The tank is charged at the conduit's rate."""

    area_m2: float
    tunnel_only_per_kwh: float | None
    with_tank_per_kwh: float | None
    volume_m3: float | None


def without_tanks(project: Project) -> CostStudy:
    """The conduits' own economics, to which the smallest tank is then added."""
    economics = economics_of(resolve(project)).model_copy(update={"with_tanks": False})
    return CostStudy.of(project.model_copy(update={"economics": economics}))


def joint_point(project: Project, node: str | None, kind: SizedType, share: float) -> JointPoint:
    """It takes the project, since each size of tunnel makes another plant. Other pipes stay as designed."""
    plant = resolve(project)
    if plant.sizing.dug_per_m3 is None and plant.sizing.lined_per_m2 is None:
        raise refuse("sizing.dug_per_m3", "is missing; the joint optimum needs the tank's rates")
    study = without_tanks(project)
    costs, place = study.costs, study.first_place
    tunnel = costs.conduits[place]
    area = share * study.best[place]
    if tunnel.regime != "pressure":
        raise refuse("economics.regime", 'must be "pressure" for a tunnel that has a surge tank')
    if tunnel.keeps_its_size:
        raise refuse("economics.conduit", f'"{tunnel.name}" keeps its size, so there is none to choose')
    SizingTask.of(plant, node)  # to refuse here what no size of tunnel would mend
    areas = with_area(costs.designed_areas, place, area)
    alone = float(costs.cost_per_kwh(areas))
    if area < tunnel.least_area * (1 - 1e-6) or math.isinf(alone):
        return JointPoint(area, None, None, None)
    try:
        task = SizingTask.of(resolve(resized(project, [tunnel], [area])), node)
        tank = smallest(task, kind, starts=1)
    except InputError:  # so narrow a tunnel cannot pass the flow
        return JointPoint(area, alone, None, None)
    if tank.cost is None:
        return JointPoint(area, alone, None, tank.volume_m3)
    with_tank = alone + tunnel.charge_rate * tank.cost / float(costs.energy(areas))
    return JointPoint(area, alone, with_tank, tank.volume_m3)


def joint_optimum(points: Sequence[JointPoint]) -> tuple[float, float] | None:
    """The area and cost at the lowest point of a spline through the tunnels that have a tank."""
    found = [(point.area_m2, point.with_tank_per_kwh) for point in points if point.with_tank_per_kwh]
    if len(found) < 3:
        return min(found, key=lambda pair: pair[1], default=None)
    areas, costs = np.array(found).T
    fine = np.geomspace(areas[0], areas[-1], 1000)
    curve = CubicSpline(np.log(areas), costs)(np.log(fine))
    return float(fine[curve.argmin()]), float(curve.min())
