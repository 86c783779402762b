"""The plant's units as one, and their law for small changes. All is per unit of the rated point."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from headrace.errors import refuse
from headrace.plant.model import Plant
from headrace.plant.parts import Device
from headrace.plant.rated_unit import KG_M2_PER_GD2, RatedUnit, rated_unit, rotor_of
from headrace.plant.runs import Efficiency, Rotor
from headrace.plant.turbines import peak_flow
from headrace.plant.waterway import Waterway
from headrace.project.station import Station
from headrace.solvers.elastic.curves import inertia
from headrace.solvers.elastic.on_curves import OnCurves, rated_points

_NUDGE = 1e-5
UnitLaw = Callable[[float, float, float], tuple[float, float]]  # from gate, head and speed, to flow and power


class Slopes(NamedTuple):
    """Of the units' flow and power, against gate, head and speed."""

    flow_by_gate: float
    flow_by_head: float
    flow_by_speed: float
    power_by_gate: float
    power_by_head: float
    power_by_speed: float


@dataclass(frozen=True)
class Regulated:
    """A plant's generating units, on their waterway."""

    waterway: Waterway
    station: Station
    unit: RatedUnit
    rotor: Rotor  # its starting time is that of all the units together

    @classmethod
    def of(cls, plant: Plant) -> "Regulated":
        waterway, station = plant.waterway, plant.station
        if station is None and waterway.rated_flow and all(unit.machine for unit in waterway.units):
            station = Station.model_construct(rated_flow_m3s=waterway.rated_flow, units=len(waterway.units))
        station = station or plant.required_station()
        for device in waterway.units:
            if device.machine and device.machine.suter is not None:
                raise refuse(
                    device.key, f'"{device.name}" is a pump on Suter curves; regulation is of turbines'
                )
        if any(device.kind == "draw" for device in waterway.devices):
            waterway = replace(waterway, devices=tuple(map(_as_a_nozzle, waterway.devices)))
        unit = _with_curves(waterway, rated_unit(waterway, station))
        rotor = rotor_of(waterway, station)
        return cls(waterway, station, unit, replace(rotor, starting_time=unit.mechanical_starting_time_s))

    @property
    def peak_flow(self) -> float:
        return peak_flow(self.station)

    @property
    def full_gate(self) -> float:
        """Over the rated opening."""
        by_type = self.peak_flow / self.station.rated_flow_m3s
        return min(point.widest_gate or by_type for point in rated_points(self.waterway).values())

    @property
    def inertia_is_estimated(self) -> bool:
        return "mechanical_starting_time_s" in self.unit.estimated

    def without_tanks(self) -> "Regulated":
        return replace(self, waterway=replace(self.waterway, tanks=()))


def _as_a_nozzle(device: Device) -> Device:
    return replace(device, kind="nozzle") if device.kind == "draw" else device


def _with_curves(waterway: Waterway, unit: RatedUnit) -> RatedUnit:
    """A maker's data stand in for the station's. The largest machine describes the unit."""
    points = rated_points(waterway)
    machines = [(points[device.name], device.machine) for device in waterway.units if device.machine]
    if not machines:
        return unit
    point, machine = max(machines, key=lambda each: each[0].power)
    times = [each.share * (each.starting_time or unit.mechanical_starting_time_s) for each in points.values()]
    estimated: tuple[str, ...] = ()
    some_lack_curves = len(machines) < len(points)
    if some_lack_curves and "mechanical_starting_time_s" in unit.estimated:
        estimated = ("mechanical_starting_time_s",)
    power_kw = point.power / 1000
    return RatedUnit(
        power_kw=power_kw,
        speed_rpm=machine.speed_rpm,
        specific_speed=machine.speed_rpm * power_kw**0.5 / point.head**1.25,
        gd2_t_m2=inertia(machine) / KG_M2_PER_GD2,
        mechanical_starting_time_s=sum(times),
        runaway_speed=None,
        estimated=estimated,
    )


def _law_and_gate(
    waterway: Waterway, device: Device, efficiency: Efficiency, flow: float, head: float
) -> tuple[UnitLaw, float]:
    """One unit's law, and the gate at which it passes a flow under a head."""
    point = rated_points(waterway)[device.name]

    def by_rated_data(gate: float, head: float, speed: float) -> tuple[float, float]:
        flow = gate * head**0.5
        return flow, flow * head * efficiency.at(flow, head) / efficiency.at(1.0, 1.0)

    if device.machine is None:
        return by_rated_data, flow / head**0.5
    curves = OnCurves(waterway, device)

    def by_curves(gate: float, head: float, speed: float) -> tuple[float, float]:
        flow, power = curves.at(gate * point.opening, head * point.head, speed)
        return flow / point.flow, power / point.power

    opening = min(curves.opening_for(flow * point.flow, head * point.head), curves.widest * (1 - 10 * _NUDGE))
    return by_curves, opening / point.opening


def unit_slopes(waterway: Waterway, efficiency: Efficiency, flow: float, head: float) -> Slopes:
    """At a flow and a net head, as a mean over the units. At a kink of a curve, both sides count alike."""
    slopes = np.zeros((2, 3))
    for device in waterway.units:
        law, gate = _law_and_gate(waterway, device, efficiency, flow, head)
        point = np.array([gate, head, 1.0])
        for column, nudge in enumerate(_NUDGE * np.eye(3)):
            change = np.subtract(law(*(point + nudge).tolist()), law(*(point - nudge).tolist()))
            slopes[:, column] += rated_points(waterway)[device.name].share * change / (2 * _NUDGE)
    return Slopes(*slopes.ravel().tolist())
