"""Whether the swings of a run grow or die out."""

from collections.abc import Sequence

import numpy as np

from headrace.results import Floats

_RIPPLE = 10.0  # a swing this many times the one before has not grown from it
# Shares of a level's whole range.
_TRUE_SWING = 0.05
_FADED_SWING = 2e-3
_STILL_VARIANCE_M2 = 1e-8  # a tenth of a millimetre
_DIED_OUT = 1e-3  # of the first energy


def swing_heights(levels: Floats) -> Floats:
    """From each turn of a level to the next, until they fade.

    While a wide chamber holds the level, it ripples. The count starts after the last such ripple.
    """
    changes = np.diff(levels)
    moving = np.flatnonzero(np.abs(changes) > 1e-12 * np.abs(levels).max())
    reverses = np.diff(np.sign(changes[moving])) != 0
    turns = levels[moving[1:][reverses]]
    swings = np.abs(np.diff(turns))
    whole_range = np.ptp(levels)
    before, after = swings[:-1], swings[1:]
    ripples = np.flatnonzero((after > _RIPPLE * before) & (after > _TRUE_SWING * whole_range))
    if len(ripples):
        swings = swings[ripples[-1] + 1 :]
    first_faded = int(np.argmax(np.append(swings, 0) < _FADED_SWING * whole_range))
    return np.asarray(swings[:first_faded])


def joint_swing_ratio(times: Floats, levels: Sequence[Floats], areas: Floats, period: float) -> float:
    """Each swing over the one a period before, for several tanks together; 0 if the run is too short to say.

    One tank's swing may grow at another's cost, so this goes by their energy, Σ A var(z), in the last two
    thirds of the run.
    """
    third = (times[-1] - times[0]) / 3
    if third < 0.99 * period:
        return 0.0
    # Tapered, so that a part of a swing at either end counts for little.
    weights = np.hanning(1000)

    def energy(start: float, length: float) -> float:
        window = times[0] + np.linspace(start, start + length, len(weights))
        variances = [np.cov(np.interp(window, times, own), aweights=weights) for own in levels]
        return max(float(areas @ np.array(variances)), 1e-300)

    first = energy(0, third)
    if first < _STILL_VARIANCE_M2 * areas.sum():
        return 0.0
    # Energy goes with the square of the swing. Each ratio is over the time between two windows' centres.
    last = energy(1.5 * third, 1.5 * third)
    if last < _DIED_OUT * first:  # what is left may be the solver's own error, which does not die out
        return float((last / first) ** (period / (1.75 * third) / 2))
    middle = energy(0.5 * third, 1.5 * third)
    return float((last / middle) ** (period / third / 2))
