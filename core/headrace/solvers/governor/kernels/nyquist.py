"""Stability and margins of the speed loop, by Nyquist's criterion, for many settings at once."""

import math
from typing import Any, TypeAlias

from numpy.typing import NDArray

from headrace.results import Floats
from headrace.solvers.jit.decorators import entry, inlined, kernel

Complexes: TypeAlias = NDArray[Any]  # numpy's types lose the kind of a product with 1j
# Columns of the results: 1 if stable; the margins [dB and degrees]; and the frequency [rad/s] of each.
STABLE, GAIN_MARGIN, PHASE_MARGIN, GAIN_FREQUENCY, PHASE_FREQUENCY, MARGIN_COLUMNS = range(6)
_TAIL = 0.1  # the share of the frequencies, at the top, that stands for all higher ones


@inlined
def _squared(value: complex) -> float:
    return value.real * value.real + value.imag * value.imag


@inlined
def _crosses_real_axis(before: complex, after: complex) -> bool:
    return (before.imag < 0) != (after.imag < 0)


@inlined
def _crosses_unit_circle(before: complex, after: complex) -> bool:
    return (_squared(before) < 1) != (_squared(after) < 1)


@inlined
def _on_the_real_axis(before: complex, after: complex) -> float:
    """Where the chord between two points crosses the real axis."""
    return before.real + (after.real - before.real) * before.imag / (before.imag - after.imag)


@inlined
def _note_gain(gain: float, frequency: float, found: Floats) -> None:
    """A gain over 1 gives a margin too: the fall that would make the loop unstable."""
    margin = abs(20 * math.log10(gain))
    if margin < found[GAIN_MARGIN]:
        found[GAIN_MARGIN] = margin
        found[GAIN_FREQUENCY] = frequency


@kernel
def _note_crossings(before: complex, after: complex, low: float, high: float, found: Floats) -> None:
    """Between two frequencies, the loop may cross the negative real axis, or the unit circle."""
    if _crosses_real_axis(before, after):
        crossing = _on_the_real_axis(before, after)
        if crossing < 0:
            frequency = low + (high - low) * before.imag / (before.imag - after.imag)
            _note_gain(-crossing, frequency, found)
    size_before, size_after = math.sqrt(_squared(before)), math.sqrt(_squared(after))
    if (size_before < 1) != (size_after < 1):
        share = (size_before - 1) / (size_before - size_after)
        point = before + share * (after - before)
        margin = abs(math.degrees(math.atan2(-point.imag, -point.real)))
        if margin < found[PHASE_MARGIN]:
            found[PHASE_MARGIN] = margin
            found[PHASE_FREQUENCY] = low + share * (high - low)


@inlined
def _loop(
    kp: float, ki: float, droop: float, frequency: float, derivative: complex, plant: complex
) -> complex:
    """The open loop at s = j ω: plant × C / (1 + droop C), where C = kp + ki / s + the derivative term."""
    control = complex(kp + derivative.real, derivative.imag - ki / frequency)
    if droop > 0:
        divisor = 1 + droop * control
        control = control * divisor.conjugate() * (1 / _squared(divisor))
    return control * plant


@entry
def margins(
    kps: Floats,
    kis: Floats,
    droop: float,
    frequencies: Floats,
    derivatives: Complexes,
    plants: Complexes,
    rotors: Complexes,
    results: Floats,
) -> None:
    """Fill a row of `results` for each pair of kp and ki. `plants` is the loop without the controller.

    The characteristic function, rotor × (1 + loop), has no pole on the right and tends to Tm s.
    So it has no root there if it starts on the positive side, and never winds round the origin.
    """
    tail = int((1 - _TAIL) * len(frequencies))
    for row in range(len(kps)):
        kp, ki = kps[row], kis[row]
        found = results[row]
        found[GAIN_MARGIN] = found[PHASE_MARGIN] = math.inf
        before = _loop(kp, ki, droop, frequencies[0], derivatives[0], plants[0])
        characteristic_before = rotors[0] * (1 + before)
        integrates = ki > 0 and droop == 0
        starts_well = characteristic_before.imag < 0 if integrates else characteristic_before.real > 0
        turns = 0
        tail_gain_squared = 0.0
        for index in range(1, len(frequencies)):
            after = _loop(kp, ki, droop, frequencies[index], derivatives[index], plants[index])
            characteristic = rotors[index] * (1 + after)
            changes_side = _crosses_real_axis(characteristic_before, characteristic)
            if changes_side and _on_the_real_axis(characteristic_before, characteristic) < 0:
                turns += 1 if characteristic.imag >= 0 else -1
            if _crosses_real_axis(before, after) or _crosses_unit_circle(before, after):
                _note_crossings(before, after, frequencies[index - 1], frequencies[index], found)
            if index >= tail:
                tail_gain_squared = max(tail_gain_squared, _squared(after))
            before = after
            characteristic_before = characteristic
        _note_gain(math.sqrt(tail_gain_squared), frequencies[-1], found)
        found[STABLE] = starts_well and turns == 0 and tail_gain_squared < 1
