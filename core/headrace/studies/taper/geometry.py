"""Closed forms for a tank whose radius is r0 + K y²."""

import math
from typing import NamedTuple

_LEAST_REACH_M = 1e-3


class UsefulRange(NamedTuple):
    """Of a flare K [1/m]."""

    least: float  # at which the end is as wide as the uniform tank
    most: float  # at which no volume is saved


def useful_range(waist_radius: float, uniform_radius: float, reach: float) -> UsefulRange | None:
    """The flares worth having over a height y from the waist, by Enomoto (1936), eqs. 24 and 25.

        least:  K y² = R - r0
        most:   K y² = √(25/9 r0² + 5 (R² - r0²)) - 5/3 r0

    None unless the waist r0 is narrower than the uniform tank R, and the height is positive.

    >>> [round(k, 4) for k in useful_range(waist_radius=4.4, uniform_radius=5.35, reach=21.63)]
    [0.002, 0.0057]
    """
    if waist_radius >= uniform_radius or reach < _LEAST_REACH_M:
        return None
    root = math.sqrt(25 / 9 * waist_radius**2 + 5 * (uniform_radius**2 - waist_radius**2))
    return UsefulRange(
        least=(uniform_radius - waist_radius) / reach**2,
        most=(root - 5 / 3 * waist_radius) / reach**2,
    )
