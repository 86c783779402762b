"""Resolving a pipe: its sides, inertia, losses, wave speed and profile."""

import math
from collections.abc import Mapping

from headrace.errors import InputError, refuse
from headrace.hydraulics.friction import minor_resistance, wall_resistance
from headrace.plant.parts import Node, Outlet, Pipe, PointLoss
from headrace.project import waterway as written
from headrace.project.connections import RESERVOIR, STATION, TAILWATER, reachable
from headrace.project.fields import Pairs
from headrace.project.model import Project

BULK_MODULUS_PA = 2.19e9
WATER_DENSITY = 1000.0  # kg/m³


def thin_wall_wave_speed(diameter: float, thickness: float, modulus: float) -> float:
    """Korteweg's a = √(K / ρ / (1 + K D / (E e))) [m/s]; lengths in m, Young's modulus in Pa.

    >>> round(thin_wall_wave_speed(diameter=1, thickness=0.01, modulus=219e9))  # K D / (E e) = 1
    1046
    """
    return math.sqrt(
        BULK_MODULUS_PA / WATER_DENSITY / (1 + BULK_MODULUS_PA * diameter / (modulus * thickness))
    )


def pipe_ends(project: Project) -> list[tuple[Node, Node]]:
    """Each pipe's nodes, with the two sides of the station, a valve or a machine told apart."""
    in_line = set(project.in_line)
    ends: list[tuple[Node, Node]] = []
    for pipe in project.pipes:
        start: Node = Outlet(pipe.start) if pipe.start in in_line else pipe.start
        end: Node = pipe.end
        if pipe.start == STATION:
            start = _station_side(project, pipe.end, as_drawn=Outlet(STATION))
        if pipe.end == STATION:
            end = _station_side(project, pipe.start, as_drawn=STATION)
        ends.append((start, end))
    return ends


def _station_side(project: Project, far_end: str, as_drawn: Node) -> Node:
    """A pipe that leads to the reservoir alone is at the station's inlet; to the tailwater alone, its outlet."""
    units = {STATION, *(machine.name for machine in project.machines)}
    beyond = reachable(far_end, ((p.start, p.end) for p in project.pipes if not units & {p.start, p.end}))
    if (RESERVOIR in beyond) == (TAILWATER in beyond):
        return as_drawn
    return STATION if RESERVOIR in beyond else Outlet(STATION)


def node_elevations(project: Project) -> dict[str, float]:
    """As given; else where a pipe's profile ends, or where a nozzle's jet is."""
    elevations = {
        nozzle.name: nozzle.elevation_m for nozzle in project.nozzles if nozzle.elevation_m is not None
    }
    surveyed: dict[str, list[float]] = {}
    for pipe in project.pipes:
        if pipe.profile:
            surveyed.setdefault(pipe.start, []).append(pipe.profile[0][1])
            surveyed.setdefault(pipe.end, []).append(pipe.profile[-1][1])
    # Where surveys differ at a node, the highest has the least pressure.
    return elevations | {node: max(found) for node, found in surveyed.items()} | project.elevations_m


def _profile(pipe: written.Pipe, elevations: Mapping[str, float]) -> Pairs:
    if not pipe.profile and not {pipe.start, pipe.end} <= elevations.keys():
        return ()
    slack = written.SURVEY_TOLERANCE * pipe.length_m
    rows = pipe.profile or ()
    surveyed_from_start = rows and rows[0][0] <= slack
    surveyed_to_end = rows and rows[-1][0] >= pipe.length_m - slack
    first = rows[0][1] if surveyed_from_start else elevations[pipe.start]
    last = rows[-1][1] if surveyed_to_end else elevations[pipe.end]
    between = (row for row in rows if 0 < row[0] < pipe.length_m)
    return ((0.0, first), *between, (pipe.length_m, last))


def _wave_speed(pipe: written.Pipe, widening: float) -> float | None:
    if pipe.wall is None:
        return pipe.wave_speed_m_s
    mean_bore = pipe.bore_m * (1 + widening) / 2
    return thin_wall_wave_speed(mean_bore, pipe.wall.thickness_mm / 1000, pipe.wall.modulus_gpa * 1e9)


def resolve_pipe(
    project: Project, index: int, ends: tuple[Node, Node], elevations: Mapping[str, float], flow: float
) -> Pipe:
    """One pipe, with Colebrook's law taken at this flow. A transition's minor loss is at its narrower end."""
    pipe = project.pipes[index]
    key = f"pipes.{index}"
    gravity = project.gravity_m_s2
    area = pipe.section_m2 * pipe.count
    widening = pipe.end_diameter_m / pipe.bore_m if pipe.end_diameter_m else 1.0
    try:
        friction = wall_resistance(pipe, gravity, pipe.count, flow, widening)
    except InputError as error:
        raise refuse(f"{key}.{error.faults[0].key}", error.faults[0].reason) from None
    velocity_head = minor_resistance(1.0, area * min(widening, 1.0) ** 2, gravity)
    reverse_minor_loss = pipe.minor_loss if pipe.reverse_minor_loss is None else pipe.reverse_minor_loss
    point_losses = []
    for distance, forward, reverse in pipe.point_losses or ():
        area_there = area * (1 + (widening - 1) * distance / pipe.length_m) ** 2
        each = minor_resistance(1.0, area_there, gravity)
        point_losses.append(PointLoss(distance, forward * each, reverse * each))
    return Pipe(
        name=pipe.name,
        key=key,
        start=ends[0],
        end=ends[1],
        length=pipe.length_m,
        area=area,
        widening=widening,
        inertia=pipe.length_m / (gravity * area * widening),
        spread_resistance=friction + pipe.minor_loss * velocity_head,
        spread_reverse_resistance=friction + reverse_minor_loss * velocity_head,
        point_losses=tuple(point_losses),
        wave_speed=_wave_speed(pipe, widening),
        profile=_profile(pipe, elevations),
        design=pipe.model_copy(update={"pressure_rating_m": None}) if pipe.pressure_rating_m else pipe,
    )
