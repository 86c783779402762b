"""The area that a tank needs to be stable under a governor."""

import math
from dataclasses import replace

import numpy as np

from headrace.plant.parts import Stage
from headrace.plant.waterway import Waterway
from headrace.project.tank import Tank, UniformShape
from headrace.results import Numbers
from headrace.solvers.linear.modes import small_swings

# Stands in for a tank that is yet to be designed.
PLAIN_TANK = Tank.model_construct(shape=UniformShape.model_construct(kind="uniform", area_m2=1.0))
LEAST_FLOW_M3S = 1e-6  # at no flow at all, friction and the governor would both vanish


def with_tank_at(waterway: Waterway, node: str) -> Waterway:
    """The waterway as it is, or with a plain tank at this node if it has none there."""
    return waterway if node in waterway.tank_nodes else waterway.with_tank(node, PLAIN_TANK)


def thoma_area(waterway: Waterway, node: str, stage: Stage, flow: float, friction: float = 1.0) -> float:
    """The least free surface [m²] at which small swings die out under constant power. Infinite without friction.

    For one tunnel it is I / (2 c (gross head - c Q² - 3 c_p Q²)), after Enomoto (1936), eq. 14. It is for this
    tank alone: other shafts on its side of the turbines count as closed, and those beyond as steady.
    """
    waterway = with_tank_at(waterway, node)
    own = waterway.tank(node)
    beyond = [tank for tank in waterway.tanks if tank.upstream != own.upstream]
    waterway = replace(waterway, tanks=(own, *beyond))
    flows, frictions = np.array([max(flow, LEAST_FLOW_M3S)]), np.array([friction])
    steady = waterway.circuit.steady_in(waterway.surroundings(stage, "high"), flows, frictions)
    swings = small_swings(waterway, steady, flows, frictions).holding([tank.node for tank in beyond])
    # Any area will do to find the margin; this one is of the right order.
    trial_area = max(flow, 1e-3)
    margin = float(swings.margins(np.array([[trial_area]]))[0])
    return trial_area / margin if margin > 0 else math.inf


def jaeger_margin(amplitude: float, net_head: float) -> float:
    """The margin over Thoma's area that large swings need, from the frictionless amplitude [m].

    Jaeger's rule: 1 + 0.482 amplitude / net head.

    >>> round(jaeger_margin(amplitude=20, net_head=100), 4)
    1.0964
    """
    return 1 + 0.482 * amplitude / net_head


def svee_factor(polytropic_index: float, air_pressure: Numbers, air_height: float) -> Numbers:
    """What an air cushion multiplies Thoma's area by. The pressure is absolute, as a head [m].

    Svee's rule: 1 + n p / the height of the air.

    >>> svee_factor(polytropic_index=1.25, air_pressure=200, air_height=10)
    26.0
    """
    return 1 + polytropic_index * air_pressure / air_height
