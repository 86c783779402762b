"""The settings that keep the margins, and the best of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from headrace.results import Floats
from headrace.solvers.governor.kernels.nyquist import GAIN_MARGIN, PHASE_MARGIN, STABLE
from headrace.solvers.governor.loop import Loop

_GRID = 9  # values of each gain
_ROUNDS = 5
_MAP_GRID = 32
_LEAST_GAIN, _MOST_GAIN = 1e-3, 100.0  # as the file allows


class Gains(NamedTuple):
    """Of a PI governor."""

    kp: float
    ki: float  # 1/s

    def rounded(self) -> "Gains":
        return Gains(float(f"{self.kp:.3g}"), float(f"{self.ki:.3g}"))


class Wanted(NamedTuple):
    """The margins to keep."""

    gain_db: float
    phase_deg: float


USUAL_MARGINS = Wanted(gain_db=4.0, phase_deg=30.0)


def least_margins(loops: Sequence[Loop], kps: Floats, kis: Floats) -> tuple[Floats, Floats]:
    """The gain and phase margins of each pair of gains, least over the loops; NaN where any is unstable."""
    least = np.min([loop.table(kps, kis) for loop in loops], axis=0)
    stable = least[:, STABLE] > 0
    gain = np.where(stable, least[:, GAIN_MARGIN], np.nan)
    phase = np.where(stable, least[:, PHASE_MARGIN], np.nan)
    return gain.reshape(kps.shape), np.minimum(phase, 180.0).reshape(kps.shape)


def _keep(loops: Sequence[Loop], wanted: Wanted, kps: Floats, kis: Floats) -> np.ndarray:
    """Which pairs keep both margins. Each loop is asked only of those that the ones before have passed."""
    kept = np.full(kps.shape, True)
    for loop in loops:
        gain, phase = least_margins([loop], kps[kept], kis[kept])
        kept[kept] = (gain >= wanted.gain_db) & (phase >= wanted.phase_deg)
    return kept


def paynters_rule(water_time: float, starting_time: float) -> Gains:
    """For a rigid penstock, as a start: kp = 0.4 Tm / Tw, and ki = 0.17 kp / Tw."""
    kp = min(max(0.4 * starting_time / water_time, _LEAST_GAIN), _MOST_GAIN)
    return Gains(kp, min(0.17 * kp / water_time, _MOST_GAIN))


def _as_typed(gains: Floats) -> Floats:
    """To three figures."""
    step = 10.0 ** (np.floor(np.log10(gains)) - 2)
    return np.asarray(np.round(gains / step) * step)


def tuned(loops: Sequence[Loop], wanted: Wanted, water_time: float, starting_time: float) -> Gains | None:
    """The PI gains with the largest ki that keeps the margins, since a step's summed error is its size over ki.

    A grid closes in on them, on log scales. None if no pair keeps the margins.
    """
    start = paynters_rule(water_time + loops[0].governor.servo_time_s, starting_time)
    kp_span = np.log(start.kp) + np.array([-4.0, 1.2])
    ki_span = np.log(start.ki) + np.array([-9.0, 2.0])
    best = None
    for _ in range(_ROUNDS):
        log_kps, log_kis = np.meshgrid(*(np.linspace(low, high, _GRID) for low, high in (kp_span, ki_span)))
        kps = _as_typed(np.clip(np.exp(log_kps.ravel()), _LEAST_GAIN, _MOST_GAIN))
        kis = _as_typed(np.minimum(np.exp(log_kis.ravel()), _MOST_GAIN))
        kept = _keep(loops, wanted, kps, kis)
        if not kept.any():
            break
        top_row = np.flatnonzero(kept & (kis == kis[kept].max()))
        middle = top_row[len(top_row) // 2]
        if best is None or kis[middle] >= best.ki:
            best = Gains(kps[middle], kis[middle]).rounded()
        kp_step, ki_step = (np.ptp(span) / (_GRID - 1) for span in (kp_span, ki_span))
        kp_span = np.log(kps[top_row[[0, -1]]]) + np.array([-kp_step, kp_step])
        ki_span = np.log(kis[middle]) + np.array([0.0, 3 * ki_step])
    return best


class SettingsMap(NamedTuple):
    """Over a grid of kp and ki, with a row for each ki."""

    kps: Floats
    kis: Floats
    phase_margins: Floats  # degrees; NaN where a loop is unstable
    room: Floats  # positive where both margins are kept


def settings_map(
    loops: Sequence[Loop], wanted: Wanted, water_time: float, starting_time: float
) -> SettingsMap:
    """A coarse grid on log scales finds how far the stable settings reach, and an even one then covers them."""
    kp, ki = paynters_rule(water_time + loops[0].governor.servo_time_s, starting_time)
    kps, kis = np.meshgrid(kp * np.geomspace(0.05, 4, 12), ki * np.geomspace(0.002, 8, 14))
    stable = np.isfinite(least_margins(loops, kps, kis)[0])
    if stable.any():
        kp, ki = 1.4 * kps[stable].max(), 1.7 * kis[stable].max()
    along = (np.arange(_MAP_GRID) + 0.2) / _MAP_GRID
    gain, phase = least_margins(loops, *np.meshgrid(kp * along, ki * along))
    # Six degrees of phase count as one decibel of gain.
    room = np.nan_to_num(np.minimum(gain - wanted.gain_db, (phase - wanted.phase_deg) / 6), nan=-10.0)
    return SettingsMap(kp * along, ki * along, phase, room)
