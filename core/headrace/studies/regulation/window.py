"""Pressure rise and speed rise against the closing time, and the times that keep both limits."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from headrace.errors import InputError
from headrace.memory import remembered
from headrace.plant.runs import Transient
from headrace.plant.waterway import Waterway
from headrace.results import Columns, Floats, bulk, frame
from headrace.solvers.elastic.kernels.layout import HIGH
from headrace.solvers.elastic.layout import lay_out
from headrace.solvers.elastic.model import HammerModel
from headrace.solvers.elastic.on_curves import rated_points
from headrace.solvers.elastic.settling import ringing_period, upsurge_time
from headrace.solvers.governor.impedance import water_starting_time
from headrace.solvers.governor.step import with_wave_speeds
from headrace.solvers.governor.units import Regulated

if TYPE_CHECKING:
    import pandas as pd

_TIMES = 8
_INERTIA_PASSES = 3


@dataclass(frozen=True)
class ClosingWindow:
    """A trip of all the units at full load. Times are between those that were run; None where no limit says."""

    closing_time_s: float | None  # as designed
    pressure_rise: float | None  # at that time
    speed_rise: float | None
    quickest_s: float | None  # that the pressure limit allows
    slowest_s: float | None  # that the speed limit allows
    is_open: bool | None  # whether some time keeps both; None unless both are set
    least_starting_time_s: float | None  # the inertia that just opens it
    least_gd2_t_m2: float | None
    curves: Columns = bulk()

    @property
    def series(self) -> "pd.DataFrame":
        """Both rises against the closing time. They are missing where a machine leaves its curves."""
        return frame(self.curves)

    @property
    def gaps(self) -> tuple[str, ...]:
        """A note, if some closing times could not be run."""
        times = self.curves["closing_time_s"][np.isnan(self.curves["speed_rise"])]
        if not len(times):
            return ()
        listed = ", ".join(f"{time:g}" for time in times)
        return (
            f"A machine leaves its curves when closing in {listed} s, so that counts as past the limits.",
        )


class _Rises(NamedTuple):
    pressure: float  # over the reservoir, as a share of the gross head
    speed: float  # as a share of the rated speed


def speed_rise_by_hand(dead_time: float, power_time: float, starting_time: float) -> float:
    """If the power falls evenly over a time [s], with no water hammer and no fall of torque with speed.

    The rotor takes up that energy, so that the rise is √(1 + (2 dead time + power time) / Tm) - 1.

    >>> round(speed_rise_by_hand(dead_time=0.2, power_time=4, starting_time=10), 2)
    0.2
    """
    return math.sqrt(1 + (2 * dead_time + power_time) / starting_time) - 1


def full_trip(plant: Regulated, closing_time: float) -> Transient:
    """With the design events on, it starts as they do: at high water, and at the overload if there are no curves."""
    waterway, station = plant.waterway, plant.station
    laws = []
    for name, point in rated_points(waterway).items():
        overloaded = station.design_events and point.widest_gate is None
        opening = point.opening * (station.overload if overloaded else 1.0)
        laws.append((name, ((station.dead_time_s, opening), (station.dead_time_s + closing_time, 0.0))))
    return Transient(
        name="trip",
        key="station.rejection_time_s",
        surroundings=waterway.surroundings("usual", "high" if station.design_events else "usual"),
        duration=station.dead_time_s + closing_time,
        openings=tuple(laws),
        trips=tuple((name, 0.0) for name, _ in laws),
        mode="generating",
        friction=waterway.friction_ends[0] if station.design_events else 1.0,
        cavities=False,
        generated=True,
        rotor=plant.rotor,
        relief=station.relief_valve,
    )


@remembered
def _rises(waterway: Waterway, event: Transient) -> _Rises:
    """NaN if a machine leaves its curves."""
    model = HammerModel(lay_out(waterway, event))
    try:
        model.run(most_samples=2)
    except InputError:
        return _Rises(math.nan, math.nan)
    highest = max(model.nodes["highest"].max(), model.waves.points[HIGH].max(initial=-math.inf))
    units = model.layout.packed_devices.records
    units = units[units["grid_speed"] > 0]
    rise = (highest - event.surroundings.reservoir_level) / waterway.gross_head_in(event.surroundings)
    return _Rises(float(rise), float((units["highest_speed"] / units["grid_speed"]).max() - 1))


def speed_rise_in(plant: Regulated, closing_time: float) -> float | None:
    """None if a machine leaves its curves."""
    rise = _rises(with_wave_speeds(plant.waterway), full_trip(plant, closing_time)).speed
    return rise if math.isfinite(rise) else None


@remembered
def against_closing_time(plant: Regulated, designed: float) -> Columns:
    """Each run lasts until the tanks have peaked, since the waves ring on over the surge."""
    waterway = with_wave_speeds(plant.waterway)
    water_time = water_starting_time(plant.waterway)
    times = np.geomspace(max(1.5 * water_time, 1.0), max(30 * water_time, 24.0), _TIMES).round(1)
    times = np.union1d(times, [designed]) if designed else times
    afterward = upsurge_time(waterway, full_trip(plant, times[0])) or 2 * ringing_period(waterway)
    rises = []
    for time in times.tolist():
        event = full_trip(plant, time)
        rises.append(_rises(waterway, replace(event, duration=event.strokes_end + afterward)))
    pressure, speed = np.array(rises).T
    return {"closing_time_s": times, "pressure_rise": pressure, "speed_rise": speed}


def _crossing(times: Floats, rises: Floats, limit: float) -> float:
    """The time between two at which a rise meets its limit, on log scales."""
    if not np.isfinite(rises).all():
        return float(times[np.isfinite(rises)][0])
    logs = np.log(np.maximum(rises, 1e-9))
    return float(times[0] * (times[1] / times[0]) ** ((math.log(limit) - logs[0]) / (logs[1] - logs[0])))


def _last_kept(times: Floats, rises: Floats, limit: float) -> float | None:
    """Going along the times, the last before the rise first passes its limit. None if it does at once."""
    kept = rises <= limit
    if kept.all():
        return float(times[-1])
    first = int(kept.argmin())
    if first == 0:
        return None
    return _crossing(times[first - 1 : first + 1], rises[first - 1 : first + 1], limit)


def with_inertia(plant: Regulated, factor: float) -> Regulated:
    """Every unit's inertia times a factor."""
    devices = []
    for device in plant.waterway.devices:
        if machine := device.machine:
            key = "gd2_t_m2" if machine.gd2_t_m2 else "inertia_kg_m2"
            device = replace(device, machine=machine.model_copy(update={key: factor * getattr(machine, key)}))
        devices.append(device)
    rotor = replace(plant.rotor, starting_time=factor * plant.rotor.starting_time)
    return replace(plant, waterway=replace(plant.waterway, devices=tuple(devices)), rotor=rotor)


@remembered
def _least_inertia_factor(
    plant: Regulated, closing_time: float, limit: float, rise_now: float
) -> float | None:
    """By the secant method on log scales, along which the speed rise is nearly straight."""
    factor_before, rise_before = 1.0, rise_now
    factor = min(max(rise_now / limit, 0.1), 20.0)
    for _ in range(_INERTIA_PASSES):
        heavier = with_inertia(plant, factor)
        try:
            rise = speed_rise_in(heavier, closing_time)
        except InputError:  # so light a rotor outruns the time step
            return None
        if not rise:
            return None
        if abs(math.log(rise / limit)) < 1e-3 or factor == factor_before:
            break
        slope = min(math.log(rise / rise_before) / math.log(factor / factor_before), -0.1)
        factor_before, rise_before = factor, rise
        factor = factor * (limit / rise) ** (1 / slope)
    return factor


def closing_window(
    plant: Regulated, designed: float, pressure_limit: float | None, speed_limit: float | None
) -> ClosingWindow:
    curves = against_closing_time(plant, designed)
    times, pressure, speed = curves["closing_time_s"], curves["pressure_rise"], curves["speed_rise"]
    quickest = _last_kept(times[::-1], pressure[::-1], pressure_limit) if pressure_limit else None
    slowest = _last_kept(times, speed, speed_limit) if speed_limit else None
    is_open = None
    if pressure_limit and speed_limit:
        is_open = bool(quickest and slowest and quickest <= slowest)
    factor = None
    if quickest and speed_limit:
        rise = math.exp(np.interp(math.log(quickest), np.log(times), np.log(np.maximum(speed, 1e-9))))
        if math.isfinite(rise):
            factor = _least_inertia_factor(plant, quickest, speed_limit, rise)

    def as_designed(rises: Floats) -> float | None:
        return next((rise for rise in rises[times == designed].tolist() if math.isfinite(rise)), None)

    return ClosingWindow(
        closing_time_s=designed or None,
        pressure_rise=as_designed(pressure),
        speed_rise=as_designed(speed),
        quickest_s=quickest,
        slowest_s=slowest,
        is_open=is_open,
        least_starting_time_s=None if factor is None else factor * plant.unit.mechanical_starting_time_s,
        least_gd2_t_m2=None if factor is None else factor * plant.unit.gd2_t_m2,
        curves=curves,
    )
