"""The period and decay of a record's strongest swing."""

import math
from dataclasses import dataclass

import numpy as np

from headrace.results import Floats

_LEAST_READINGS = 12
_LEAST_CYCLES = 1.2
_PADDING = 8  # the spectrum is of a record this many times as long, which places its peak more finely
_LEAST_SHARE = 0.3  # of the variance, that the swing must account for


@dataclass(frozen=True)
class Swing:
    period_s: float
    decay: float  # each swing over the one before


def _left_over(times: Floats, values: Floats, frequency: float, rate: float) -> Floats:
    """After the best constant, and the best sine of this frequency that fades at this rate."""
    fading = np.exp(-rate * times)
    shapes = np.column_stack(
        [np.ones_like(times), fading * np.cos(frequency * times), fading * np.sin(frequency * times)]
    )
    return np.asarray(values - shapes @ np.linalg.lstsq(shapes, values)[0])


def strongest_swing(times: Floats, values: Floats) -> Swing | None:
    """One fading sine, by least squares from the peak of the spectrum. None if there is no clear swing.

    >>> times = np.arange(400.0)
    >>> found = strongest_swing(times, 5 + 0.8 ** (times / 90) * np.sin(2 * np.pi * times / 90))
    >>> round(found.period_s, 3), round(found.decay, 3)
    (90.0, 0.8)
    """
    from scipy.optimize import least_squares

    if len(times) < _LEAST_READINGS or np.ptp(values) < 1e-6:
        return None
    span = float(times[-1] - times[0])
    # Time runs from 0 to 1 over the record, and the values are scaled to a variance of 1.
    shares = (times - times[0]) / span
    values = (values - values.mean()) / values.std()
    evenly = np.interp(np.linspace(0, 1, len(times)), shares, values)
    spectrum = np.abs(np.fft.rfft(evenly, _PADDING * len(times)))
    cycles = np.fft.rfftfreq(_PADDING * len(times), 1 / (len(times) - 1))
    start = 2 * math.pi * cycles[np.argmax(np.where(cycles >= _LEAST_CYCLES, spectrum, 0.0))]

    def left_over(guess: Floats) -> Floats:
        return _left_over(shares, values, guess[0], guess[1])

    found = least_squares(
        left_over,
        [start, 1.0],
        bounds=([0, -10], [np.inf, 200]),
        max_nfev=30,
    )
    frequency, rate = found.x.tolist()
    if frequency < 2 * math.pi * _LEAST_CYCLES or np.mean(found.fun**2) > 1 - _LEAST_SHARE:
        return None
    return Swing(2 * math.pi / frequency * span, math.exp(-rate * 2 * math.pi / frequency))
