"""The speed loop in frequency."""

import math
from dataclasses import dataclass

import numpy as np

from headrace.memory import remembered
from headrace.project.governor import Governor
from headrace.results import Columns, Floats
from headrace.solvers.governor.impedance import head_lost, water_time_scale
from headrace.solvers.governor.kernels import nyquist
from headrace.solvers.governor.kernels.nyquist import Complexes
from headrace.solvers.governor.points import OperatingPoint

_SLOWEST = 1e-5  # rad/s
_FASTEST = 300.0  # over the water starting time
_PER_DECADE = 40
_RESOLVED_TONES = 40  # of all the pipes end to end; higher ones are only sampled
_DECAY = 1e-7  # of the frequency, so that a tone with no loss has a width
_PARTS = np.arange(1, 6) / 6  # of a gap that is too wide
_MOST_PASSES = 9
_MOST_POINTS = 6000
# Between neighbouring frequencies.
_LARGEST_CHANGE = 0.15  # of the head lost, per unit
_LARGEST_TURN = 1.2  # rad, of the determinant's phase


@dataclass(frozen=True)
class Margins:
    """The least over all crossings. An unstable loop has none."""

    stable: bool
    gain_margin_db: float | None
    phase_margin_deg: float | None
    gain_margin_at_rad_s: float | None
    phase_margin_at_rad_s: float | None
    point: str  # the steady state that they are for


def _first_frequencies(point: OperatingPoint) -> tuple[Floats, float]:
    """Evenly on a log scale, with several to each tone; and the frequency up to which tones are resolved."""
    fastest = _FASTEST / water_time_scale(point.waterway)
    frequencies = np.geomspace(_SLOWEST, fastest, round(_PER_DECADE * math.log10(fastest / _SLOWEST)))
    crossing = sum(pipe.length / pipe.wave_speed for pipe in point.waterway.pipes if pipe.wave_speed)
    if not crossing:
        return frequencies, fastest
    tones = np.arange(1, 5 * _RESOLVED_TONES) * math.pi / (5 * crossing)
    return np.union1d(frequencies, tones[tones < fastest]), float(tones[-1])


@remembered
def waterway_response(point: OperatingPoint) -> tuple[Floats, Complexes]:
    """Frequencies [rad/s], and the head lost at each. They crowd together at every resonance."""
    frequencies, resolved = _first_frequencies(point)
    lost, phases = head_lost(point, frequencies * (_DECAY + 1j))
    for attempt in range(_MOST_PASSES):
        changed = np.abs(np.diff(lost)) > _LARGEST_CHANGE
        turned = np.abs(np.diff(phases)) > _LARGEST_TURN
        too_wide = (changed | turned) & (frequencies[1:] <= resolved)
        if attempt == 0:
            too_wide |= changed
        if not too_wide.any() or len(frequencies) > _MOST_POINTS:
            break
        added = (frequencies[:-1, None] + np.diff(frequencies)[:, None] * _PARTS)[too_wide].ravel()
        more_lost, more_phases = head_lost(point, added * (_DECAY + 1j))
        order = np.argsort(np.concatenate([frequencies, added]), kind="stable")
        frequencies = np.concatenate([frequencies, added])[order]
        lost = np.concatenate([lost, more_lost])[order]
        phases = np.concatenate([phases, more_phases])[order]
    return frequencies, lost


def derivative_term(governor: Governor, rates: Complexes) -> Complexes:
    return governor.kd_s * rates / (1 + governor.filter_time_s * rates)


def controller(governor: Governor, rates: Complexes) -> Complexes:
    """From the speed's error to the gate's command: C / (1 + droop C), with C = kp + ki / s + kd s / (1 + Tf s)."""
    plain = governor.kp + governor.ki_per_s / rates + derivative_term(governor, rates)
    return np.asarray(plain / (1 + governor.droop * plain))


class Loop:
    """For a plain nozzle: controller / (1 + Tg s) × (1 - Z) / (1 + Z / 2) / (Tm s)."""

    def __init__(self, point: OperatingPoint, starting_time: float, governor: Governor) -> None:
        self.point = point
        self.governor = governor
        self.frequencies, lost = waterway_response(point)
        slopes = point.slopes
        rates = 1j * self.frequencies
        power_by_gate = slopes.power_by_gate - slopes.power_by_head * lost * slopes.flow_by_gate
        power_by_speed = slopes.power_by_speed - slopes.power_by_head * lost * slopes.flow_by_speed
        self.rotors = starting_time * rates - power_by_speed
        self.plants = power_by_gate / ((1 + governor.servo_time_s * rates) * self.rotors)
        self.derivatives = derivative_term(governor, rates)

    @property
    def response(self) -> Complexes:
        """Of the open loop, at each frequency."""
        return np.asarray(controller(self.governor, 1j * self.frequencies) * self.plants)

    def bode(self) -> Columns:
        """Its phase is taken to lie between -360° and 0°."""
        return {
            "frequency_rad_s": self.frequencies,
            "gain_db": 20 * np.log10(np.maximum(np.abs(self.response), 1e-300)),
            "phase_deg": np.degrees(np.angle(-self.response)) - 180,
        }

    def table(self, kps: Floats, kis: Floats) -> Floats:
        """For each pair of gains, a row of the kernel's columns."""
        results = np.zeros((kps.size, nyquist.MARGIN_COLUMNS))
        kps, kis = np.array(kps).ravel(), np.array(kis).ravel()
        droop = float(self.governor.droop)
        nyquist.margins(
            kps, kis, droop, self.frequencies, self.derivatives, self.plants, self.rotors, results
        )
        return results

    def margins(self) -> Margins:
        row = self.table(np.array([self.governor.kp]), np.array([self.governor.ki_per_s]))[0].tolist()
        if not row[nyquist.STABLE]:
            return Margins(False, None, None, None, None, self.point.name)
        return Margins(
            stable=True,
            gain_margin_db=row[nyquist.GAIN_MARGIN],
            phase_margin_deg=min(row[nyquist.PHASE_MARGIN], 180.0),
            gain_margin_at_rad_s=row[nyquist.GAIN_FREQUENCY],
            phase_margin_at_rad_s=row[nyquist.PHASE_FREQUENCY],
            point=self.point.name,
        )
