"""A plant with its uncertain inputs moved."""

import math
from dataclasses import replace
from typing import NamedTuple

from headrace.plant.circuit import Surroundings
from headrace.plant.model import Plant
from headrace.plant.parts import Device, OpenWater
from headrace.plant.runs import Case, Transient
from headrace.plant.waterway import Waterway
from headrace.project.station import Station
from headrace.project.tank import Shape, TableShape, Tank, TaperedShape, UniformShape


class Variation(NamedTuple):
    """How far each input is out. All but the level are shares of the input."""

    friction: float = 0.0
    flow: float = 0.0
    tank_area: float = 0.0
    load_factor: float = 0.0
    reservoir_level_m: float = 0.0


def _wider_shape(shape: Shape, factor: float) -> Shape:
    if isinstance(shape, TableShape):
        rows = tuple((level, factor * area) for level, area in shape.level_m_area_m2)
        return shape.model_copy(update={"level_m_area_m2": rows})
    if isinstance(shape, TaperedShape):
        keys = ("waist_radius_m", "k1_per_m", "k2_per_m")
        return shape.model_copy(update={key: math.sqrt(factor) * getattr(shape, key) for key in keys})
    return UniformShape.model_construct(kind="uniform", area_m2=factor * shape.section_m2)


def _wider_tank(tank: Tank, factor: float) -> Tank:
    chambers = tuple(
        each.model_copy(update={"shape": _wider_shape(each.shape, factor)}) for each in tank.chambers
    )
    return tank.model_copy(update={"shape": _wider_shape(tank.shape, factor), "chambers": chambers})


def _larger_device(device: Device, factor: float) -> Device:
    """A runner passes a flow that goes with the square of its diameter."""
    machine = device.machine
    if machine and machine.runner_diameter_m:
        machine = machine.model_copy(
            update={"runner_diameter_m": math.sqrt(factor) * machine.runner_diameter_m}
        )
    if machine and machine.rated_flow_m3s:
        machine = machine.model_copy(update={"rated_flow_m3s": factor * machine.rated_flow_m3s})
    return replace(device, flow=factor * device.flow, machine=machine) if device.is_unit else device


def _raised(water: OpenWater, by: float) -> OpenWater:
    if not water.upstream:
        return water
    return replace(
        water, level=water.level + by, low_level=water.low_level + by, high_level=water.high_level + by
    )


def _varied_waterway(waterway: Waterway, by: Variation) -> Waterway:
    flow = 1 + by.flow
    moved = replace(
        waterway,
        waters=tuple(_raised(water, by.reservoir_level_m) for water in waterway.waters),
        inflows=tuple((node, flow * inflow) for node, inflow in waterway.inflows),
        devices=tuple(_larger_device(device, flow) for device in waterway.devices),
        tanks=tuple(
            replace(tank, design=_wider_tank(tank.design, 1 + by.tank_area)) for tank in waterway.tanks
        ),
        rated_flow=flow * waterway.rated_flow,
        friction_ends=tuple((1 + by.friction) * end for end in waterway.friction_ends),
    )
    return replace(moved, rated=moved.circuit.steady_in(moved.surroundings(), moved.reference_flow))


def _varied_station(station: Station, by: Variation) -> Station:
    changes = {"rated_flow_m3s": (1 + by.flow) * station.rated_flow_m3s}
    for key in ("load_factor_wet", "load_factor_dry"):
        if (factor := getattr(station, key)) is not None:
            changes[key] = min((1 + by.load_factor) * factor, 1.0)
    return station.model_copy(update=changes)


def _varied_case(waterway: Waterway, setup: Case | Transient, by: Variation) -> Case | Transient:
    flow = 1 + by.flow

    def moved(state: Surroundings) -> Surroundings:
        pairs = zip(state.levels, waterway.waters, strict=True)
        levels = tuple(level + by.reservoir_level_m if water.upstream else level for level, water in pairs)
        return replace(state, levels=levels, inflows=tuple(flow * inflow for inflow in state.inflows))

    if isinstance(setup, Transient):
        flows = tuple((node, tuple((time, flow * value) for time, value in law)) for node, law in setup.flows)
        friction = (1 + by.friction) * setup.friction
        return replace(setup, surroundings=moved(setup.surroundings), flows=flows, friction=friction)
    return replace(
        setup,
        surroundings=tuple(map(moved, setup.surroundings)),
        initial_flow=flow * setup.initial_flow,
        changes=tuple(change._replace(to_flow=flow * change.to_flow) for change in setup.changes),
        full_gate=setup.full_gate and flow * setup.full_gate,
    )


def varied(plant: Plant, by: Variation) -> Plant:
    """The plant as it might turn out. Its criteria stay as they are."""
    return replace(
        plant,
        waterway=_varied_waterway(plant.waterway, by),
        station=plant.station and _varied_station(plant.station, by),
        own_cases=tuple(_varied_case(plant.waterway, setup, by) for setup in plant.own_cases),
    )
