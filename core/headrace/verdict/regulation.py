"""A plant under its governor. Each part is worked out when it is first asked for."""

import math
from collections.abc import Iterator
from functools import cached_property

from headrace.errors import refuse
from headrace.memory import remembered
from headrace.messages import Message, Quantity
from headrace.plant.model import Plant
from headrace.plant.parts import USUAL_WAVE_SPEED_M_S
from headrace.plant.rated_unit import RATED_DATA_ERROR, reaction_units_without_curves
from headrace.plant.runs import CONSTANT_EFFICIENCY
from headrace.project.governor import Governor
from headrace.solvers.governor.impedance import water_starting_time, water_time_scale
from headrace.solvers.governor.loop import Loop, Margins
from headrace.solvers.governor.points import OperatingPoint, operating_points
from headrace.solvers.governor.step import StepResult, load_step, settling_duration
from headrace.solvers.governor.tanks import governed_tank_margin
from headrace.solvers.governor.tuning import (
    USUAL_MARGINS,
    Gains,
    SettingsMap,
    Wanted,
    paynters_rule,
    settings_map,
    tuned,
)
from headrace.solvers.governor.units import Regulated
from headrace.solvers.linear.stability import stability

_USUAL_GOVERNOR = Governor.model_construct(kp=1.0, ki_per_s=0.1, servo_time_s=0.2)
_LEAST_WATER_TIME_S = 1e-4
_LONGEST_STEP_S = 20_000.0
_ESTIMATES = {
    "power_kw": "power",
    "speed_rpm": "speed",
    "mechanical_starting_time_s": "inertia",
    "runaway_speed": "runaway speed",
}


@remembered
def _tuned(
    points: tuple[OperatingPoint, ...], starting_time: float, governor: Governor, wanted: Wanted
) -> Gains | None:
    loops = [Loop(point, starting_time, governor) for point in points]
    return tuned(loops, wanted, water_time_scale(points[0].waterway), starting_time)


@remembered
def _mapped(
    points: tuple[OperatingPoint, ...], starting_time: float, governor: Governor, wanted: Wanted
) -> SettingsMap:
    loops = [Loop(point, starting_time, governor) for point in points]
    return settings_map(loops, wanted, water_time_scale(points[0].waterway), starting_time)


class Regulation:
    """With no `[governor]`, it proposes one that is tuned to the margins."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.regulated = Regulated.of(plant)
        self.waterway = self.regulated.waterway
        self.starting_time = self.regulated.rotor.starting_time
        self.water_time = water_starting_time(self.waterway)
        if self.water_time < _LEAST_WATER_TIME_S:
            raise refuse(
                "pipes", "leave no penstock between the units and a free surface; regulation needs one"
            )

    @cached_property
    def water_time_without_tanks(self) -> float:
        return water_starting_time(self.regulated.without_tanks().waterway)

    @cached_property
    def points(self) -> tuple[OperatingPoint, ...]:
        """The rated one first."""
        return operating_points(self.waterway, self.regulated.rotor.efficiency, self.regulated.peak_flow)

    @property
    def wanted(self) -> Wanted:
        """The limits on the margins, or the usual ones."""
        limits = self.plant.criteria
        gain = USUAL_MARGINS.gain_db if limits.gain_margin_db is None else limits.gain_margin_db
        phase = USUAL_MARGINS.phase_deg if limits.phase_margin_deg is None else limits.phase_margin_deg
        return Wanted(gain, phase)

    def tuned(self) -> Governor | None:
        """The governor with the kp and ki that keep those margins at every point, if any do."""
        found = _tuned(self.points, self.starting_time, self._fixed_settings, self.wanted)
        if found is None:
            return None
        return (self.plant.governor or _USUAL_GOVERNOR).changed(kp=found.kp, ki_per_s=found.ki)

    @property
    def _fixed_settings(self) -> Governor:
        """Those that tuning leaves alone, so that a new kp or ki finds it remembered."""
        return (self.plant.governor or _USUAL_GOVERNOR).model_copy(update={"kp": 1.0, "ki_per_s": 0.1})

    @cached_property
    def governor(self) -> Governor:
        if found := self.plant.governor or self.tuned():
            return found
        gains = paynters_rule(self.water_time + _USUAL_GOVERNOR.servo_time_s, self.starting_time).rounded()
        return _USUAL_GOVERNOR.changed(kp=gains.kp, ki_per_s=gains.ki)

    @cached_property
    def loops(self) -> list[Loop]:
        return [Loop(point, self.starting_time, self.governor) for point in self.points]

    @cached_property
    def margins(self) -> list[Margins]:
        """At each point."""
        return [loop.margins() for loop in self.loops]

    @property
    def is_stable(self) -> bool:
        return all(margins.stable for margins in self.margins)

    def least(self, field: str) -> Margins:
        """The point with the least of one margin, or the first that is unstable."""
        return min(self.margins, key=lambda each: getattr(each, field) if each.stable else -math.inf)

    @cached_property
    def _governed_margin(self) -> float | None:
        """None with no tank, or where the loop is unstable whatever the tanks."""
        if not self.waterway.tanks:
            return None
        margin = min(governed_tank_margin(point, self.starting_time, self.governor) for point in self.points)
        return margin if self.is_stable or margin < 1 else None

    @property
    def any_tank_is_stable(self) -> bool:
        """As under a governor that is too slow to feed the surge."""
        return self._governed_margin == math.inf

    @property
    def tank_margin(self) -> float | None:
        """None where the tanks' size decides nothing."""
        return None if self.any_tank_is_stable else self._governed_margin

    @cached_property
    def full_gate_tank_margin(self) -> float | None:
        """The same with the station's efficiency curve at every point, if that makes it less."""
        efficiency = self.regulated.rotor.efficiency
        if self._governed_margin is None or efficiency == CONSTANT_EFFICIENCY:
            return None
        points = [point.with_efficiency(efficiency) for point in self.points[1:]]
        margins = [governed_tank_margin(point, self.starting_time, self.governor) for point in points]
        return min((margin for margin in margins if margin < self._governed_margin), default=None)

    @cached_property
    def ideal_tank_margin(self) -> float | None:
        return stability(self.waterway, self.regulated.peak_flow).margin if self.waterway.tanks else None

    @property
    def step(self) -> StepResult:
        return load_step(self.regulated, self.governor, settling_duration(self.regulated, self.governor))

    @property
    def long_step(self) -> StepResult:
        """The same, run on for two of the tanks' slowest swings."""
        modes = stability(self.waterway, self.regulated.peak_flow).modes if self.waterway.tanks else ()
        slowest_period = max((mode.period_s for mode in modes), default=0.0)
        duration = max(settling_duration(self.regulated, self.governor), 2 * slowest_period)
        return load_step(self.regulated, self.governor, min(duration, _LONGEST_STEP_S))

    def settings_map(self) -> SettingsMap:
        return _mapped(self.points, self.starting_time, self._fixed_settings, self.wanted)

    def notes(self) -> Iterator[str]:
        station, unit = self.regulated.station, self.regulated.unit
        if estimated := [words for key, words in _ESTIMATES.items() if key in unit.estimated]:
            *others, last = estimated
            listed = f"{', '.join(others)} and {last}" if others else last
            yield f"Estimated by rules of thumb: the unit's {listed}."
        if reaction_units_without_curves(self.waterway, station):
            yield RATED_DATA_ERROR
        if self.plant.governor is None:
            how = (
                "tuned to the margins" if self.tuned() else "by Paynter's rule, since none keeps the margins"
            )
            yield f"The project has no governor. This one is a proposal, {how}, and counts in no check."
        if self.any_tank_is_stable:
            yield "Under this governor no tank is too small for the surge to die out, so it gives no margin."
        margin = self.full_gate_tank_margin if self.is_stable else None
        if margin is not None and margin < 1:
            yield (
                "Near full gate the efficiency falls as the flow grows, and the tanks' margin is then only "
                f"{margin:.2f}: at low water the surge would grow until the gate meets its stop."
            )
        if rigid := [pipe.name for pipe in self.waterway.pipes if not pipe.wave_speed]:
            yield Message(
                f'"{rigid[0]}" has no wave speed. Such a pipe is rigid in the margins, and is given ',
                Quantity(USUAL_WAVE_SPEED_M_S, "m/s"),
                " in the runs.",
            )
        if station.turbine == "pelton" and station.deflector_time_s is None:
            yield "No deflector is given, so the needles alone limit the speed rise."
        if station.turbine not in (None, "pelton") and station.deflector_time_s is not None:
            yield "Only a Pelton turbine has a deflector, so its time is not used."
        if station.has_inertia and all(each.machine for each in self.waterway.units):
            yield "The machines' own inertia is used, not the station's."
