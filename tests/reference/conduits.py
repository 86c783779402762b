"""The size, friction and inertia of a conduit, from its table in the project file."""

import math

from scipy.optimize import brentq

VISCOSITY = 1.31e-6  # m²/s: water at 10 °C


def gravity(plant):
    return plant.get("gravity_m_s2", 9.81)


def section_area(part):
    if "area_m2" in part:
        return part["area_m2"]
    return math.pi * part["diameter_m"] ** 2 / 4


def flow_area(pipe):
    """Of all its barrels together."""
    return section_area(pipe) * pipe.get("count", 1)


def hydraulic_radius(pipe):
    of_a_circle = math.sqrt(section_area(pipe) / math.pi) / 2
    return pipe.get("hydraulic_radius_m", of_a_circle)


def colebrook(relative_roughness, reynolds):
    """Darcy's f."""

    def misfit(f):
        return 1 / math.sqrt(f) + 2 * math.log10(relative_roughness / 3.7 + 2.51 / (reynolds * math.sqrt(f)))

    return brentq(misfit, 1e-4, 1)


def friction_slope(plant, pipe):
    """The head lost in a metre at 1 m/s."""
    friction = pipe.get("friction", {"darcy_f": 0})
    radius = hydraulic_radius(pipe)
    if "head_m" in friction:
        velocity = friction["at_flow_m3s"] / flow_area(pipe)
        return friction["head_m"] / (pipe["length_m"] * velocity**2)
    if "manning_n" in friction:
        return friction["manning_n"] ** 2 / radius ** (4 / 3)
    if "kutter_n" in friction:
        chezy = 100 * math.sqrt(radius) / (100 * friction["kutter_n"] - 1 + math.sqrt(radius))
        return 1 / (chezy**2 * radius)
    bore = 4 * radius
    if "roughness_mm" in friction:
        velocity = plant["station"]["rated_flow_m3s"] / flow_area(pipe)
        f = colebrook(friction["roughness_mm"] / 1000 / bore, velocity * bore / VISCOSITY)
    else:
        f = friction["darcy_f"]
    return f / (2 * gravity(plant) * bore)


def resistance(plant, pipe):
    """The loss over Q², friction and minor losses together."""
    friction = friction_slope(plant, pipe) * pipe["length_m"]
    minor = pipe.get("minor_loss", 0) / (2 * gravity(plant))
    return (friction + minor) / flow_area(pipe) ** 2


def inertia(plant, pipe):
    """The head that speeds the flow up by 1 m³/s in a second."""
    return pipe["length_m"] / (gravity(plant) * flow_area(pipe))
