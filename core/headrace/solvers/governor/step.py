"""A load step on an isolated grid, with waves."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from headrace.errors import refuse
from headrace.memory import remembered
from headrace.plant.parts import USUAL_WAVE_SPEED_M_S
from headrace.plant.runs import IsolatedGrid, Transient
from headrace.plant.waterway import Waterway
from headrace.project.fields import Pairs
from headrace.project.governor import Governor
from headrace.results import Columns, Floats, bulk, frame
from headrace.solvers.elastic.devices import event_devices, pack_devices
from headrace.solvers.elastic.on_curves import rated_points
from headrace.solvers.elastic.simulate import simulate_event
from headrace.solvers.elastic.steady import steady_state
from headrace.solvers.governor.impedance import water_starting_time, water_time_scale
from headrace.solvers.governor.units import Regulated

if TYPE_CHECKING:
    import pandas as pd

Outcome: TypeAlias = Literal["settles", "swings", "collapses"]

_MOST_SECANTS = 40
_COLLAPSED = 0.5  # of the rated speed
_DIED_AWAY = 0.25  # the speed's range late in the run, over its whole range


@dataclass(frozen=True)
class StepResult:
    """Speeds are changes from the rated one, as a share of it. The load steps at t = 0."""

    load: float
    load_step: float
    speed_change: float  # the largest, either way
    at_s: float
    outcome: Outcome
    reaches_a_stop: bool  # whether the gate comes to full or shut
    samples: Columns = bulk()

    @property
    def series(self) -> "pd.DataFrame":
        """Speed, gate, net head, flow and the tanks' levels against time."""
        return frame(self.samples)


@remembered
def with_wave_speeds(waterway: Waterway) -> Waterway:
    """A run in time needs one for every pipe."""
    if all(pipe.wave_speed for pipe in waterway.pipes):
        return waterway
    pipes = (replace(pipe, wave_speed=pipe.wave_speed or USUAL_WAVE_SPEED_M_S) for pipe in waterway.pipes)
    return replace(waterway, pipes=tuple(pipes))


def _held_at(waterway: Waterway, gate: float) -> tuple[tuple[str, Pairs], ...]:
    return tuple((name, ((0.0, gate * point.opening),)) for name, point in rated_points(waterway).items())


def _steady_power(plant: Regulated, event: Transient, gate: float) -> float:
    """At a gate, per unit."""
    waterway = plant.waterway
    efficiency = plant.rotor.efficiency
    event = replace(event, openings=_held_at(waterway, gate))
    devices = event_devices(waterway, event)
    packed = pack_devices(waterway, event, devices)
    heads = steady_state(waterway, devices, packed, event).heads
    total = 0.0
    for device, record in zip(devices, packed.records, strict=True):
        point = rated_points(waterway).get(device.name)
        if point is None:
            continue
        if device.machine:
            power = record.torque * record.speed / point.power
        else:
            flow = record.flow / point.flow
            head = (heads[device.inlet] - heads[device.outlet]) / point.head
            power = flow * head * efficiency.at(flow, head) / efficiency.at(1.0, 1.0)
        total += point.share * power
    return float(total)


@remembered
def gate_for(plant: Regulated, load: float) -> float:
    """The gate that carries a load, by the secant method from the rated point."""
    event = Transient("load step", "governor", plant.waterway.surroundings(), 0.0, mode="generating")
    widest = plant.full_gate * (1 - 1e-9)
    gate_before = power_before = 1.0
    gate = min(0.25 + 0.74 * load, widest)  # a first guess, which is not the rated point even at rated load
    for _ in range(_MOST_SECANTS):
        power = _steady_power(plant, event, gate)
        if abs(power - load) < 1e-9 or (gate == widest and abs(power - load) < 1e-6):
            return gate
        if power == power_before:
            break
        following = gate + (load - power) * (gate - gate_before) / (power - power_before)
        gate_before, power_before = gate, power
        gate = min(max(following, gate / 2), widest)
    raise refuse("governor.load", f"is {load:.0%} of the rated power, which no gate gives")


def settling_duration(plant: Regulated, governor: Governor) -> float:
    """Long enough for the speed to come back, if the governor is well set [s]."""
    reset_time = governor.kp / governor.ki_per_s if governor.ki_per_s else 0.0
    rotor_time = plant.rotor.starting_time / governor.kp
    return min(max(8 * reset_time, 12 * rotor_time, 30 * water_starting_time(plant.waterway), 30.0), 1200.0)


@remembered
def load_step(plant: Regulated, governor: Governor, duration: float) -> StepResult:
    """From steady flow with the reservoirs full. The load is of constant power, and no relief valve opens."""
    waterway = with_wave_speeds(plant.waterway)
    station = plant.station
    grid = IsolatedGrid(
        governor=governor,
        first_gate=gate_for(plant, governor.load),
        full_gate=plant.full_gate * (1 - 1e-9),
        closing_time=station.rejection_time_s,
        opening_time=station.acceptance_time_s,
        quickest_change=min(plant.rotor.starting_time, 5 * water_time_scale(waterway)),
    )
    event = Transient(
        name="load step",
        key="governor",
        surroundings=waterway.surroundings(),
        duration=duration,
        openings=_held_at(waterway, grid.first_gate),
        mode="generating",
        cavities=False,
        generated=True,
        rotor=plant.rotor,
        grid=grid,
    )
    found = simulate_event(waterway, event)
    samples = _samples(waterway, plant, found.samples)
    changes, gates = samples["speed_change"], samples["gate"]
    largest = int(np.abs(changes).argmax())
    return StepResult(
        load=governor.load,
        load_step=governor.load_step,
        speed_change=float(changes[largest]),
        at_s=float(samples["time_s"][largest]),
        outcome=_outcome(changes),
        reaches_a_stop=bool(gates.max() >= grid.full_gate - 1e-9 or gates.min() <= 0),
        samples=samples,
    )


def _outcome(speed_changes: Floats) -> Outcome:
    if speed_changes.min() < -_COLLAPSED:
        return "collapses"
    last_quarter = speed_changes[-len(speed_changes) // 4 :]
    return "swings" if np.ptp(last_quarter) > _DIED_AWAY * np.ptp(speed_changes) else "settles"


def _samples(waterway: Waterway, plant: Regulated, event: Columns) -> Columns:
    unit = max(waterway.units, key=lambda unit: unit.flow)
    speeds = event[f"{unit.name}.speed_rpm"]
    columns = {
        "time_s": event["time_s"],
        "speed_change": speeds / speeds[0] - 1,
        "gate": event[f"{unit.name}.opening"] / rated_points(plant.waterway)[unit.name].opening,
        "flow_m3s": np.sum([event[f"{each.name}.flow_m3s"] for each in waterway.units], axis=0),
    }
    if f"{unit.name}.head_m" in event:
        columns["inlet_head_m"] = event[f"{unit.name}.head_m"]
    return columns | {f"{node}.level_m": event[f"{node}.level_m"] for node in waterway.tank_nodes}
