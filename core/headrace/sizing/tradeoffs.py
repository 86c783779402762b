"""The smallest tank against the height allowed, and against the size of the tunnel."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import CubicSpline

from headrace.economics.conduit import ConduitModel
from headrace.economics.optimum import best_size
from headrace.errors import InputError, refuse
from headrace.plant.resolve import resolve
from headrace.project.model import Project
from headrace.sizing.families import SizedType
from headrace.sizing.problem import Problem
from headrace.sizing.search import smallest
from headrace.sizing.task import SizingTask
from headrace.starters.layouts import resized

HEIGHT_SHARES = (0.4, 0.6, 0.8, 1.0, 1.3)  # of the rise that the limit now allows
TUNNEL_SHARES = (0.6, 0.75, 0.88, 1.0, 1.14, 1.33, 1.6)  # of the area that is best for the tunnel alone


def volume_at_height(task: SizingTask, kind: SizedType, share: float) -> tuple[float, float | None]:
    """Another highest allowed level, and the least volume under it."""
    site = Problem(task).site
    level = site.top_steady + share * (site.highest - site.top_steady)
    return level, smallest(Problem(replace(task, highest=level)), kind, starts=1).volume_m3


@dataclass(frozen=True)
class JointPoint:
    """One tunnel with the smallest tank that goes with it. The tank is charged at the conduit's rate."""

    area_m2: float
    tunnel_only_per_kwh: float | None
    with_tank_per_kwh: float | None
    volume_m3: float | None


def joint_point(project: Project, node: str | None, kind: SizedType, share: float) -> JointPoint:
    """It takes the project, since each size of tunnel makes another plant."""
    plant = resolve(project)
    if plant.sizing.dug_per_m3 is None and plant.sizing.lined_per_m2 is None:
        raise refuse("sizing.dug_per_m3", "is missing; the joint optimum needs the tank's rates")
    model = ConduitModel.of(plant)
    if model.regime != "pressure":
        raise refuse("economics.regime", 'must be "pressure" for a tunnel that has a surge tank')
    SizingTask.of(plant, node)  # to refuse here what no size of tunnel would mend
    area = share * best_size(model).area_m2
    alone = float(model.cost_per_kwh(area))
    if area < max(model.bounds().values()) * (1 - 1e-6) or math.isinf(alone):
        return JointPoint(area, None, None, None)
    try:
        tank = smallest(Problem(SizingTask.of(resolve(resized(project, area)), node)), kind, starts=1)
    except InputError:  # so narrow a tunnel cannot pass the flow
        return JointPoint(area, alone, None, None)
    charge = (
        None
        if tank.cost is None
        else alone + model.economics.conduit_charge_rate * tank.cost / float(model.energy(area))
    )
    return JointPoint(area, alone, charge, tank.volume_m3)


def joint_optimum(points: Sequence[JointPoint]) -> tuple[float, float] | None:
    """The area and cost at the lowest point of a spline through the tunnels that have a tank."""
    found = [(point.area_m2, point.with_tank_per_kwh) for point in points if point.with_tank_per_kwh]
    if len(found) < 3:
        return min(found, key=lambda pair: pair[1], default=None)
    areas, costs = np.array(found).T
    fine = np.geomspace(areas[0], areas[-1], 1000)
    curve = CubicSpline(np.log(areas), costs)(np.log(fine))
    return float(fine[curve.argmin()]), float(curve.min())
