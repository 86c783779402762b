"""The pressure at which water boils."""

import numpy as np

from headrace.results import Numbers

VAPOUR_PRESSURE_M = 0.24  # of water, absolute, at 20 °C


def standard_atmosphere(elevation: Numbers) -> Numbers:
    """The air's pressure [kPa] at an elevation [m] above the sea.

    >>> round(float(standard_atmosphere(3000)), 1)  # ISO 2533
    70.1
    """
    return 101.325 * np.power(1 - 2.25577e-5 * elevation, 5.25588)
