"""Head loss in a conduit, as a resistance: the loss divided by the flow squared [s²/m⁵]."""

import math

import numpy as np

from headrace.errors import refuse
from headrace.project.waterway import Conduit, Friction
from headrace.results import Floats, Numbers

WATER_VISCOSITY_M2_S = 1.31e-6  # at 10 °C
_LEAST_TURBULENT_REYNOLDS = 4000.0
_ALONG = (np.arange(400) + 0.5) / 400  # shares of its length at which a transition's friction is taken


def colebrook_factor(relative_roughness: Numbers, reynolds: Numbers) -> Floats:
    """Darcy's f in turbulent flow (Reynolds numbers under 4000 are taken as 4000).

    By iteration on Colebrook's (1939) 1 / √f = -2 log10(relative roughness / 3.7 + 2.51 / (Re √f)).

    >>> round(float(colebrook_factor(0.001, 1e5)), 4)  # Moody's chart
    0.0222
    """
    rough = np.minimum(relative_roughness, 1.0) / 3.7
    viscous = 2.51 / np.maximum(reynolds, _LEAST_TURBULENT_REYNOLDS)
    inverse_root: Floats = np.asarray(8.0)
    for _ in range(20):
        inverse_root = -2 * np.log10(np.maximum(rough + viscous * inverse_root, 1e-300))
    return inverse_root**-2


def kutter_chezy(roughness: float, radius: Numbers) -> Floats:
    """Chézy's C [√m/s] by the short form of Kutter's formula, for a hydraulic radius R [m].

    C = 100 √R / (100 n - 1 + √R)

    >>> round(float(kutter_chezy(0.015, 1.26)))  # Enomoto (1936)
    69
    """
    root = np.sqrt(radius)
    if np.min(root) + 100 * roughness - 1 <= 0:
        raise refuse("friction.kutter_n", "is too small for Kutter's formula in so narrow a conduit")
    return np.asarray(100 * root / (100 * roughness - 1 + root))


def friction_slope(friction: Friction | None, radius: Numbers, velocity: Numbers, gravity: float) -> Numbers:
    """Loss per metre over velocity squared [s²/m²]. The velocity matters only to Colebrook's law.

    With R the hydraulic radius, it is n² / R^(4/3) by Manning, 1 / (C² R) by Chézy, and f / (8 g R) by Darcy.
    """
    if friction is None:
        return 0.0
    if friction.manning_n is not None:
        return friction.manning_n**2 / np.power(radius, 4 / 3)
    if friction.kutter_n is not None:
        return 1 / (kutter_chezy(friction.kutter_n, radius) ** 2 * radius)
    if friction.roughness_mm is not None:
        reynolds = 4 * radius * velocity / WATER_VISCOSITY_M2_S
        relative_roughness = friction.roughness_mm / 4000 / radius  # in metres, over a diameter of 4 R
        return colebrook_factor(relative_roughness, reynolds) / (8 * gravity * radius)
    assert friction.darcy_f is not None, "a measured loss has no slope until it is given a section"
    return friction.darcy_f / (8 * gravity * radius)


def measured_resistance(friction: Friction | None) -> float | None:
    """The resistance that a measured loss gives, if the friction has that form."""
    if friction is None or friction.head_m is None or friction.at_flow_m3s is None:
        return None
    return friction.head_m / friction.at_flow_m3s**2


def wall_resistance(
    conduit: Conduit, gravity: float, barrels: int = 1, flow: float = 0.0, widening: float = 1.0
) -> float:
    """Friction of all barrels together. A roughness is taken at this flow, or with none as fully rough.

    `widening` is a transition's diameter at its end over that at its start.
    """
    measured = measured_resistance(conduit.friction)
    if measured is not None:
        return measured
    scale: Numbers = 1.0 if widening == 1 else 1 + (widening - 1) * _ALONG
    area = barrels * conduit.section_m2 * scale**2
    radius = (conduit.hydraulic_radius_m or conduit.bore_m / 4) * scale
    velocity = abs(flow) / area if flow else math.inf
    per_metre = friction_slope(conduit.friction, radius, velocity, gravity) / area**2
    return conduit.length_m * float(per_metre if widening == 1 else np.mean(per_metre))


def minor_resistance(velocity_heads: float, area: float, gravity: float) -> float:
    """A loss of so many velocity heads, in a section of this area."""
    return velocity_heads / (2 * gravity * area**2)


def resistance(conduit: Conduit, gravity: float, flow: float = 0.0) -> float:
    """Friction and minor losses of a plain conduit."""
    minor = minor_resistance(conduit.minor_loss, conduit.section_m2, gravity)
    return wall_resistance(conduit, gravity, flow=flow) + minor
