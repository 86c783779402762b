"""Closed forms for a tank whose radius is r0 + K y²."""

import math


def useful_range(waist_radius: float, uniform_radius: float, reach: float) -> tuple[float, float] | None:
    """The K [1/m] at which the end is as wide as the uniform tank, and that at which no volume is saved.

    Enomoto (1936), eqs. 24 and 25. None unless the waist is the narrower and the reach is positive.

    >>> [round(k, 4) for k in useful_range(waist_radius=4.4, uniform_radius=5.35, reach=21.63)]
    [0.002, 0.0057]
    """
    if waist_radius >= uniform_radius or reach < 1e-3:
        return None
    flare = (
        math.sqrt(25 / 9 * waist_radius**2 + 5 * (uniform_radius**2 - waist_radius**2)) - 5 / 3 * waist_radius
    )
    return (uniform_radius - waist_radius) / reach**2, flare / reach**2
