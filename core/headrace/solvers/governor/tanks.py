"""The tanks' stability under a real governor."""

import math

import numpy as np

from headrace.project.governor import Governor
from headrace.solvers.governor.impedance import pipe_mesh, surface_of
from headrace.solvers.governor.kernels.nyquist import Complexes
from headrace.solvers.governor.loop import controller
from headrace.solvers.governor.points import OperatingPoint

_FREQUENCIES = np.geomspace(1e-5, 3.0, 280)  # rad/s; any tank swings within these
_NEXT_TO_NO_AREA = 1e-4  # of the tanks' own


def _governed_admittance(
    point: OperatingPoint, starting_time: float, governor: Governor, rates: Complexes
) -> Complexes:
    """The flow that the units draw for a change of head, with the loop closed, per unit."""
    slopes = point.slopes
    gate_by_speed = -controller(governor, rates) / (1 + governor.servo_time_s * rates)
    rotor = starting_time * rates - slopes.power_by_speed - slopes.power_by_gate * gate_by_speed
    speed_by_head = slopes.power_by_head / rotor
    return np.asarray(
        slopes.flow_by_head + (slopes.flow_by_gate * gate_by_speed + slopes.flow_by_speed) * speed_by_head
    )


def _surface_admittances(point: OperatingPoint, starting_time: float, governor: Governor) -> Complexes:
    """What the tanks' free surfaces meet [m²/s]: a matrix of surface by surface at each frequency."""
    rates = 1j * _FREQUENCIES
    surfaces = [surface_of(node) for node in point.waterway.tank_nodes]
    mesh = pipe_mesh(point, rates, _governed_admittance(point, starting_time, governor, rates))
    mesh.reduce(kept=surfaces)
    admittances = np.zeros((len(rates), len(surfaces), len(surfaces)), dtype=complex)
    for row, surface in enumerate(surfaces):
        admittances[:, row, row] = sum(mesh.links[surface].values(), mesh.shunts.get(surface, 0.0))
        for other, admittance in mesh.links[surface].items():
            admittances[:, row, surfaces.index(other)] = -admittance
    return admittances


def governed_tank_margin(point: OperatingPoint, starting_time: float, governor: Governor) -> float:
    """The factor by which all free surfaces can be divided before their swing grows.

    Zero if no area is stable, and infinite if every area is.
    With Y the admittance that the surfaces meet, they swing for ever where Y + jω A / margin is singular.
    """
    scaled = _surface_admittances(point, starting_time, governor) / point.tank_areas[:, None]
    roots: Complexes = scaled[:, 0] if len(point.tank_areas) == 1 else np.linalg.eigvals(scaled)
    # A root's real part is what damps that swing, and its imaginary part gives the area that is in tune.
    roots = np.take_along_axis(roots, np.argsort(roots.real, axis=1), axis=1)
    if roots[0, 0].real <= 0:
        return 0.0
    # Between two frequencies at which the damping changes its sign, the area is interpolated.
    places, columns = np.nonzero((roots.real[:-1] > 0) != (roots.real[1:] > 0))
    before, after = roots[places, columns], roots[places + 1, columns]
    share = before.real / (before.real - after.real)
    area_shares = (
        -(1 - share) * before.imag / _FREQUENCIES[places] - share * after.imag / _FREQUENCIES[places + 1]
    )
    least_stable_share = float(area_shares.max(initial=0.0))
    return 1 / least_stable_share if least_stable_share > _NEXT_TO_NO_AREA else math.inf
