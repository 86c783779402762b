"""An event's rotors and governor, packed for the kernels."""

import math

import numpy as np

from headrace.plant.runs import IsolatedGrid, Rotor
from headrace.solvers.elastic.curves import RPM
from headrace.solvers.elastic.kernels import layout as kernel
from headrace.solvers.elastic.layout import EventLayout
from headrace.solvers.elastic.on_curves import RatedPoint, rated_points
from headrace.solvers.jit.records import pack

_NONE = kernel.Units(pack(kernel.Rotor, []), pack(kernel.Governor, []), np.zeros((0, 2)))


def _rotor(index: int, point: RatedPoint, rotor: Rotor, trip_time: float) -> kernel.Rotor:
    deflected_at = math.inf
    if rotor.deflector_time is not None:
        deflected_at = trip_time + rotor.dead_time + rotor.deflector_time
    return kernel.Rotor(
        device_index=index,
        share=point.share,
        rated_flow=point.flow,
        rated_head=point.head,
        rated_opening=point.opening,
        rated_power=point.power,
        rated_efficiency=rotor.efficiency.at(1.0, 1.0),
        flow_sensitivity=rotor.efficiency.flow_sensitivity,
        head_sensitivity=rotor.efficiency.head_sensitivity,
        starting_time=rotor.starting_time,
        runaway_speed=rotor.runaway_speed,
        deflected_at=deflected_at,
        deflection_time=rotor.deflector_time or 1e-9,
    )


def _governor(grid: IsolatedGrid, starting_time: float, time_step: float) -> kernel.Governor:
    settings = grid.governor
    return kernel.Governor(
        kp=settings.kp,
        ki=settings.ki_per_s,
        kd=settings.kd_s,
        filter_time=settings.filter_time_s,
        droop=settings.droop,
        servo_time=settings.servo_time_s,
        servo_decay=math.exp(-time_step / settings.servo_time_s) if settings.servo_time_s else 0.0,
        closing_rate=1 / grid.closing_time if grid.closing_time else math.inf,
        opening_rate=1 / grid.opening_time if grid.opening_time else math.inf,
        full_gate=grid.full_gate,
        starting_time=starting_time,
        load=settings.load + settings.load_step,
        first_gate=grid.first_gate,
        gate=grid.first_gate,
        command=grid.first_gate,
        power=settings.load,
    )


def pack_units(layout: EventLayout) -> kernel.Units:
    """A rotor for each unit that is governed, or that trips and has no curves. Their devices get their speeds."""
    event, records = layout.event, layout.packed_devices.records
    if event.rotor is None:
        return _NONE
    points = rated_points(layout.waterway)
    trips = dict(event.trips)
    rotors = []
    for index, device in enumerate(layout.devices):
        runs_free = device.name in trips and not device.machine
        if not device.is_unit or not (event.grid or runs_free):
            continue
        record = records[index]
        trip_time = trips.get(device.name, math.inf)
        rotors.append(_rotor(index, points[device.name], event.rotor, trip_time))
        if not device.machine:
            record.trip_time = trip_time
            record.grid_speed = record.speed = event.rotor.speed * RPM
            record.highest_speed = record.lowest_speed = record.speed
        if event.grid:
            record.law_row = record.law_end  # the governor moves it
    governors = [_governor(event.grid, event.rotor.starting_time, layout.time_step)] if event.grid else []
    efficiencies = np.array(event.rotor.efficiency.best, dtype=float)
    return kernel.Units(pack(kernel.Rotor, rotors), pack(kernel.Governor, governors), efficiencies)
