"""The pressure rise and the speed rise as the verdict finds them, at other closing times and inertias."""

import math
from dataclasses import dataclass, replace

from headrace.errors import InputError
from headrace.plant.resolve import resolve
from headrace.project.closures import with_closing_time
from headrace.project.model import Project
from headrace.solvers.governor.units import Regulated
from headrace.verdict.checks.check import Check
from headrace.verdict.checks.hammer import OVERSPEED, PRESSURE_RISE, measured_rises
from headrace.verdict.envelope.model import plant_envelope
from headrace.verdict.trip import with_a_trip


@dataclass(frozen=True)
class Rises:
    """The checks of both rises, one for each class that has a limit. There are none if some run was refused."""

    pressure: tuple[Check, ...] = ()
    speed: tuple[Check, ...] = ()

    @property
    def was_run(self) -> bool:
        return bool(self.pressure or self.speed)

    def spare(self, checks: tuple[Check, ...]) -> float:
        """The least margin among these. It is negative if they could not be run."""
        margins = [check.spare for check in checks if check.spare is not None]
        return min(margins, default=math.inf) if self.was_run else -math.inf


def _with_inertia(project: Project, factor: float) -> Project:
    """Every unit's inertia times a factor. One that was estimated is typed, so that the units trip in the load cases."""
    machines = []
    for machine in project.machines:
        key = "gd2_t_m2" if machine.gd2_t_m2 else "inertia_kg_m2"
        machines.append(machine.changed(**{key: factor * getattr(machine, key)}))
    station = project.station
    plant = resolve(project)
    if (
        station
        and not all(unit.machine for unit in plant.waterway.units)
        and (factor != 1 or not station.has_inertia)
    ):
        time = factor * Regulated.of(plant).unit.mechanical_starting_time_s
        station = station.changed(mechanical_starting_time_s=time, gd2_t_m2=None, inertia_kg_m2=None)
    return project.changed(machines=machines, station=station)


def rises_at(
    project: Project,
    closing_time: float,
    inertia_factor: float = 1.0,
    only: frozenset[str] | None = None,
    with_tanks: bool = True,
) -> Rises:
    """Over the whole list of load cases, or `only` over those with these names."""
    try:
        plant = resolve(with_closing_time(_with_inertia(project, inertia_factor), closing_time))
        if not with_tanks:
            plant = replace(plant, waterway=replace(plant.waterway, tanks=()))
        plant = with_a_trip(plant, closing_time)
        if only is not None:
            plant = plant.only(
                [case.name for case in plant.load_cases if case.name in only or case.solver == "steady"]
            )
        envelope = plant_envelope(plant)
    except InputError:  # as when the steps of a load case would overlap
        return Rises()
    if envelope.refusals:
        return Rises()
    checks = measured_rises(plant, envelope)
    return Rises(
        pressure=tuple(check for check in checks if check.rule.kind == PRESSURE_RISE.kind),
        speed=tuple(check for check in checks if check.rule.kind == OVERSPEED.kind),
    )
