"""Published figures beside ours, computed on each call."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from headrace.examples import example
from headrace.plant.resolve import resolve
from headrace.project.model import Project
from headrace.solvers.governor.units import Regulated
from headrace.solvers.rigid.akimoto import AkimotoClosure
from headrace.solvers.rigid.simulate import simulate_surge
from headrace.studies.conditions.design import design_conditions
from headrace.studies.regulation.rises import rises_at
from headrace.studies.taper.choose import choose_taper

_WAIST_M = 120.075
_BY_HAND = "He stepped by hand, a second at a time."


@dataclass(frozen=True)
class Comparison:
    """One figure. Its unit is the paper's, and is never converted."""

    source: str
    figure: str
    published: float
    ours: float
    reason: str


def published_figures() -> list[Comparison]:
    """Every figure of the papers that survives and can be recomputed."""
    return [*_conditions(), *_tapers(), *_chambers(), *_akimoto()]


def _enomoto(figure: str, published: float, ours: float | None, reason: str) -> Comparison:
    return Comparison("Enomoto 1936", figure, published, ours or 0.0, reason)


def _conditions() -> Iterator[Comparison]:
    found = design_conditions(example("enomoto-uniform"))
    slips = "His cubic has slips, and he rounds the peak flow to 59."
    yield _enomoto("Usable drawdown, m", 11.2, found.usable_drawdown_m, slips)
    penstock = "We count the penstock's loss too."
    yield _enomoto("Thoma's area at low level, m²", 56.8, found.thoma_area_low_m2, penstock)
    yield _enomoto("Thoma's area at full level, m²", 51.0, found.thoma_area_full_m2, penstock)


def _tapers() -> Iterator[Comparison]:
    plant = example("enomoto-uniform")
    rises_by_flare = {0: 21.6261, 0.003: 22.3308, 0.004: 21.5734, 0.006: 20.4205, 0.01: 18.7338}
    for flare, published in rises_by_flare.items():
        if flare:
            shape = {"kind": "tapered", "waist_radius_m": 4.4, "k1_per_m": flare, "k2_per_m": flare}
            project = plant.changed(tank={"shape": shape})
            name = f"K1 = {flare}"
        else:
            project = plant
            name = "uniform tank"
        rise = simulate_surge(project).cases["rejection"].highest_level_m - _WAIST_M
        yield _enomoto(f"Rise above the waist, {name}, m", published, rise, _BY_HAND)

    taper = choose_taper(plant)
    yield _enomoto("Least useful K1, 1/m", 0.002, taper.k1_min_per_m, "Rounding.")
    yield _enomoto("Largest useful K1, 1/m", 0.0057, taper.k1_max_per_m, "Rounding.")
    yield _enomoto("K1 for the same rise, 1/m", 0.00399, taper.k1_per_m, "It follows from the rises above.")
    saving = 100 * taper.upper.saving if taper.upper else None
    yield _enomoto("Saving above the waist, %", 10.75, saving, "He expected finer steps to raise it.")
    misprint = "His 89.9 m² is 1.58 times Thoma's area, not 1.53."
    yield _enomoto("Margin of the uniform tank", 1.53, taper.uniform_margin, misprint)


def _chambers() -> Iterator[Comparison]:
    plant = example("enomoto-chamber")
    assert plant.tank is not None
    uniform = plant.changed(tank=plant.tank.changed(shape={"kind": "uniform", "area_m2": 68.5}))
    for name, project, published in (("uniform", uniform, 12.4151), ("tapered", plant, 12.3558)):
        peak = simulate_surge(project).highest_level_m - plant.reservoir.full_level_m
        yield _enomoto(f"Chamber tank's peak over the reservoir, {name} riser, m", published, peak, _BY_HAND)


def _akimoto() -> Iterator[Comparison]:
    free = AkimotoClosure(
        length=1710, tunnel_area=175, tank_area=7000, flow=1000, closure_time=3, gravity=32.2, tank_depth=15
    )
    peak, time = free.peak()
    damped_peak, _ = replace(free, tunnel_damping=0.08072).peak(short_closure=True)
    source = "Akimoto 1915"
    yield Comparison(source, "Energy bound, ft", 6.587, free.energy_bound, "Rounding.")
    yield Comparison(source, "Peak without friction, ft", 6.59, peak, "Rounding.")
    yield Comparison(source, "Time of that peak, s", 73.7, time, "Rounding.")
    slip = "He takes a sine of 0.9977 as 0.9756."
    yield Comparison(source, "Peak with linearised friction, ft", 6.12, damped_peak, slip)


class SpeedRises(NamedTuple):
    """Of the shipped Francis units, after a trip."""

    closing_time_s: float
    by_curves: float
    by_like_data: float  # rated data with the curves' own runaway speed, and no efficiency curve
    by_usual_data: float  # rated data with the runaway speed and efficiency curve of the turbine's type


def speed_rises() -> list[SpeedRises]:
    """The rated data take their starting time from the curves."""
    project = example("francis")
    by_curves = Regulated.of(resolve(project))
    assert project.station is not None
    usual = project.station.changed(mechanical_starting_time_s=by_curves.rotor.starting_time)
    # At full gate the made-up torque, 1.92 - 0.88 n - 0.04 n², is zero at twice the rated speed.
    like = usual.changed(runaway_speed=2.0, turbine_efficiency=None)
    gates = [{"name": machine.name} for machine in project.machines]
    plants = [project, *(project.changed(station=each, machines=[], valves=gates) for each in (like, usual))]

    def speed_rise(plant: Project, time: float) -> float:
        return rises_at(plant.changed(events=[]), time).speed[0].value or math.nan

    return [SpeedRises(time, *(speed_rise(plant, time) for plant in plants)) for time in (3.0, 6.0, 12.0)]
