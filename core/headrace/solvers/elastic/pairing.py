"""Pairing the points of a machine's curves by where they lie.

One opening's curve may cover quadrants that its neighbour's does not, so neither the number of a row
nor its share of the curve's length says which points answer to each other.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from headrace.plant.machines import before_the_s
from headrace.results import Floats

_ANGLE_SPACING = np.radians(2.0)


class Paired(NamedTuple):
    """A curve at the places that all the curves share. Only the points from `first` to `last` were measured."""

    points: Floats
    first: int
    last: int


def _within(points: Floats, inside: np.ndarray) -> Paired:
    measured = np.flatnonzero(inside)
    return Paired(points, int(measured[0]), int(measured[-1])) if len(measured) else Paired(points, 0, 0)


def _at_first_column(curve: Floats, places: Floats) -> Paired:
    points = np.column_stack([np.interp(places, curve[:, 0], column) for column in curve.T])
    return _within(points, (places >= curve[0, 0]) & (places <= curve[-1, 0]))


def by_first_column(curves: Sequence[Floats], spacing: float | None = None) -> list[Paired]:
    """For curves along which the speed, or Suter's angle, always rises."""
    places = np.unique(np.concatenate([curve[:, 0] for curve in curves]))
    if spacing:
        places = np.union1d(places, np.arange(places[0], places[-1], spacing))
    return [_at_first_column(curve, places) for curve in curves]


def _flow_scale(curve: Floats, speed: float) -> float:
    """A curve's flow at a speed short of its S; or its largest, if it has next to none there."""
    rows = before_the_s(curve)
    flow = abs(float(np.interp(speed, rows[:, 0], rows[:, 1])))
    largest = float(np.abs(curve[:, 1]).max())
    return flow if flow > 0.05 * largest else largest


def _angles(scaled: Floats) -> Floats:
    """Clockwise from the axis of flow: pumping is about -3/4 π, generating π/4, and pumping backward 3/4 π."""
    angles = np.maximum.accumulate(np.arctan2(scaled[:, 0], scaled[:, 1]))
    return np.asarray(angles + 1e-12 * np.arange(len(angles)))


def _at_angles(curve: Floats, scaled: Floats, places: Floats) -> Paired:
    """Where the ray at each angle cuts the curve."""
    angles = _angles(scaled)
    inside = (places >= angles[0]) & (places <= angles[-1])
    places = np.clip(places, angles[0], angles[-1])
    segments = np.clip(np.searchsorted(angles, places, "right") - 1, 0, len(curve) - 2)
    radii = np.hypot(scaled[:, 0], scaled[:, 1])
    behind = radii[segments] * np.sin(places - angles[segments])
    ahead = radii[segments + 1] * np.sin(angles[segments + 1] - places)
    shares = behind / np.maximum(behind + ahead, 1e-300)
    return _within(curve[segments] + shares[:, None] * (curve[segments + 1] - curve[segments]), inside)


def by_angle(curves: Sequence[Floats]) -> list[Paired]:
    """For curves that bend back in an S: by the angle of n11 and q11.

    Each curve's flows are first divided by its own at one speed, so that curves which differ only in
    size are paired at equal speeds. A shut gate has no angle, and is paired by speed with its neighbour.
    """
    common_speed = max(0.0, *(curve[:, 0].min() for curve in curves))
    driving_speeds = np.concatenate([curve[curve[:, 2] > 0, 0] for curve in curves])
    speed_scale = float(np.max(driving_speeds, initial=0.0)) or 1.0  # about the runaway speed
    scaled = {
        index: curve[:, :2] / [speed_scale, _flow_scale(curve, common_speed)]
        for index, curve in enumerate(curves)
        if curve[:, 1].any()
    }
    paired = {}
    if scaled:
        places = np.unique(np.concatenate([_angles(points) for points in scaled.values()]))
        places = np.union1d(places, np.arange(places[0], places[-1], _ANGLE_SPACING))
        paired = {index: _at_angles(curves[index], points, places) for index, points in scaled.items()}
    for index in set(range(len(curves))) - scaled.keys():
        _, by_speed = np.unique(curves[index][:, 0], return_index=True)
        neighbour = min(scaled, key=lambda other: abs(other - index), default=None)
        speeds = curves[0][:, 0] if neighbour is None else paired[neighbour].points[:, 0]
        paired[index] = _at_first_column(curves[index][by_speed], speeds)
    return [paired[index] for index in range(len(curves))]
