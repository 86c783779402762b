"""The area that a tank needs to be stable under a governor."""

import numpy as np

from headrace.hydraulics.waterway import reduce_waterway, tunnel_of
from headrace.project.model import Project
from headrace.results import Floats, Numbers


def thoma_area(inertia: float, resistance: Numbers, net_head: Numbers) -> Floats:
    """Least free-surface area [m²] at which small swings die out under constant power.

    Enomoto (1936), eq. 14. Infinite without friction.

    >>> round(float(thoma_area(inertia=15.306, resistance=0.00125, net_head=107.88)), 1)
    56.8
    """
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(inertia / (2 * resistance * np.maximum(net_head, 0.0)))


def thoma_area_at(
    project: Project, node: str, reservoir: Numbers, flow: Numbers, friction: Numbers = 1.0
) -> Floats:
    """Thoma's area for a tank in one steady state. The penstock's loss counts three times."""
    waterway, tunnel = reduce_waterway(project), tunnel_of(project, node)
    loss = friction * (waterway.resistance + 2 * waterway.penstock_resistance) * flow**2
    return thoma_area(
        tunnel.inertia, friction * tunnel.resistance, reservoir - waterway.discharge_level - loss
    )


def jaeger_margin(amplitude: float, net_head: float) -> float:
    """The margin over Thoma's area that large swings need, from the frictionless amplitude [m].

    >>> round(jaeger_margin(amplitude=20, net_head=100), 4)
    1.0964
    """
    return 1 + 0.482 * amplitude / net_head


def svee_factor(polytropic_index: float, air_pressure: Numbers, air_height: float) -> Numbers:
    """What an air cushion multiplies Thoma's area by. The pressure is absolute, as a head [m].

    >>> svee_factor(polytropic_index=1.25, air_pressure=200, air_height=10)
    26.0
    """
    return 1 + polytropic_index * air_pressure / air_height


def friction_ends(project: Project) -> tuple[float, ...]:
    """The factors on the losses at which every case is run."""
    ends = project.friction_range
    return tuple(dict.fromkeys((ends.smooth_factor, ends.rough_factor))) if ends else (1.0,)
