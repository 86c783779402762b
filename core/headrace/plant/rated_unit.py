"""A unit from its rated data. What is not typed is estimated by rules of thumb, and listed as such."""

import math
from dataclasses import dataclass

from headrace.plant.runs import CONSTANT_EFFICIENCY, Efficiency, Rotor
from headrace.plant.turbines import turbine_curve, usual_turbine
from headrace.plant.waterway import Waterway
from headrace.project.station import Station, TurbineType

_USUAL_EFFICIENCY = 0.89  # water to wire
KG_M2_PER_GD2 = 250  # J = GD² / 4, with GD² in t·m²
_PELTON_JETS = 4
_POWER_FACTOR = 0.9
_RUNAWAY_SPEEDS: dict[TurbineType, float] = {
    "pelton": 1.8,
    "francis-slow": 1.65,
    "francis-medium": 1.85,
    "francis-fast": 2.1,
    "propeller": 2.5,
}


@dataclass(frozen=True)
class RatedUnit:
    """One of the station's equal units. `estimated` names the fields that rest on a rule of thumb."""

    power_kw: float
    speed_rpm: float
    specific_speed: float  # n √P / H^1.25, in rpm, kW and m
    gd2_t_m2: float
    mechanical_starting_time_s: float
    runaway_speed: float | None  # over the rated speed; None where curves give it
    estimated: tuple[str, ...]


def usual_specific_speed(turbine: TurbineType, head: float) -> float:
    """For a net head [m]. A Pelton wheel is taken to have four jets."""
    if turbine == "pelton":
        return float(math.sqrt(_PELTON_JETS) * 85.5 * head**-0.243)
    if turbine == "propeller":
        return float(2419 * head**-0.489)
    return float(3470 * head**-0.625)


def synchronous_speed(speed: float, frequency: float) -> float:
    """The nearest speed [rpm] that a whole number of pole pairs gives.

    >>> synchronous_speed(speed=360, frequency=50)
    375.0
    """
    pole_pairs = max(round(60 * frequency / speed), 1)
    return 60 * frequency / pole_pairs


def natural_gd2(power: float, speed: float) -> float:
    """Of a generator and its turbine with no flywheel [t·m²], for a power [kW] and a speed [rpm]."""
    generator = 15_000 * (power / _POWER_FACTOR / speed**1.5) ** 1.25
    turbine = 1446 * (power / speed**1.5) ** 1.25
    return float(generator + turbine) / KG_M2_PER_GD2


def starting_time(gd2: float, speed: float, power: float) -> float:
    """Tm = J ω² / P [s], for GD² [t·m²], a speed [rpm] and a power [kW].

    >>> round(starting_time(gd2=365, speed=100, power=1000), 1)  # GD² n² / (365 P)
    10.0
    """
    return KG_M2_PER_GD2 * gd2 * (speed * math.pi / 30) ** 2 / (1000 * power)


def rated_unit(waterway: Waterway, station: Station) -> RatedUnit:
    """The power, then the speed, then the inertia: each as typed, or else from those before it."""
    head = max(float(waterway.rated.net_head), 0.1)
    turbine = station.turbine or usual_turbine(head)
    estimated = []

    power = station.rated_power_kw
    if power is None:
        efficiency = _USUAL_EFFICIENCY
        if station.turbine_efficiency and station.generator_efficiency:
            efficiency = station.turbine_efficiency * station.generator_efficiency
        power = waterway.gravity * station.rated_flow_m3s * head * efficiency
        estimated.append("power_kw")
    power /= station.units

    specific_per_rpm = math.sqrt(power) / head**1.25
    speed = station.speed_rpm
    if speed is None:
        specific = station.specific_speed or usual_specific_speed(turbine, head)
        speed = synchronous_speed(specific / specific_per_rpm, station.frequency_hz)
        if not station.specific_speed:
            estimated += ["speed_rpm", "specific_speed"]

    gd2 = station.inertia_kg_m2 / KG_M2_PER_GD2 if station.inertia_kg_m2 else station.gd2_t_m2
    if station.mechanical_starting_time_s:
        gd2 = station.mechanical_starting_time_s / starting_time(1.0, speed, power)
        if estimated:  # it rests on the power and the speed
            estimated.append("gd2_t_m2")
    elif gd2 is None:
        gd2 = natural_gd2(power, speed)
        estimated += ["gd2_t_m2", "mechanical_starting_time_s"]
    if station.runaway_speed is None:
        estimated.append("runaway_speed")
    return RatedUnit(
        power_kw=power,
        speed_rpm=speed,
        specific_speed=speed * specific_per_rpm,
        gd2_t_m2=gd2,
        mechanical_starting_time_s=station.mechanical_starting_time_s or starting_time(gd2, speed, power),
        runaway_speed=station.runaway_speed or _RUNAWAY_SPEEDS[turbine],
        estimated=tuple(estimated),
    )


def relative_efficiency(station: Station) -> Efficiency:
    """The station's efficiency curve; a flat one if it has none."""
    curve = turbine_curve(station)
    if station.efficiency_table:
        efficiency = Efficiency(station.efficiency_table, 0.0, curve.head_sensitivity)
    else:
        best = ((1.0, station.turbine_efficiency or 0.0),)
        efficiency = Efficiency(best, curve.flow_sensitivity, curve.head_sensitivity)
    return efficiency if efficiency.at(1.0, 1.0) > 0 else CONSTANT_EFFICIENCY


def rotor_of(waterway: Waterway, station: Station) -> Rotor:
    unit = rated_unit(waterway, station)
    assert unit.runaway_speed is not None
    return Rotor(
        speed=unit.speed_rpm,
        starting_time=unit.mechanical_starting_time_s,
        is_estimated=not station.has_inertia,
        runaway_speed=unit.runaway_speed,
        dead_time=station.dead_time_s,
        deflector_time=station.deflector_time_s if station.turbine in (None, "pelton") else None,
        efficiency=relative_efficiency(station),
    )


def units_with_speed(waterway: Waterway, station: Station | None) -> list[str]:
    """Those that trip as they close: each that has curves, and the others if their inertia is typed."""
    typed = station is not None and station.has_inertia
    return [unit.name for unit in waterway.units if unit.machine or (typed and unit.kind != "draw")]


# By six trips of Francis units beside WHAMO 3.1, which docs/validation.md lists.
SPEED_RISE_ALLOWANCE = 1.25
RATED_DATA_ERROR = (
    "A reaction turbine with no curves is modelled on its rated data. Beside WHAMO on curves, that model is low "
    "by 16 to 49 % of the head rise and by 3 to 19 % of the speed rise. The verdict allows for this."
)


def reaction_units_without_curves(waterway: Waterway, station: Station | None) -> tuple[str, ...]:
    """Those for which the model on rated data is known to give too low a rise of head and of speed.

    A unit of no type counts if it has an inertia and no deflector.
    """
    if station is None or station.turbine == "pelton":
        return ()
    if station.turbine is None and (not station.has_inertia or station.deflector_time_s is not None):
        return ()
    return tuple(unit.name for unit in waterway.units if not unit.machine and unit.kind != "draw")
