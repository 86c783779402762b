"""The closing times that keep both the limit on pressure and the limit on speed."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from headrace.plant.resolve import resolve
from headrace.progress import report
from headrace.project.closures import closing_time, typed_alike
from headrace.project.model import Project
from headrace.results import Columns, bulk, frame
from headrace.studies.edge import edge
from headrace.studies.regulation.rises import Rises, rises_at
from headrace.verdict.checks.check import Check
from headrace.verdict.regulation import Regulation

if TYPE_CHECKING:
    import pandas as pd

_TIMES = 8
_STEP_S = 0.05  # to which the window's ends are found
_MOST_CONFIRMATIONS = 4
_INERTIA_PASSES = 4


@dataclass(frozen=True)
class ClosingWindow:
    """The rises are the verdict's, in the mildest class that has a limit. A time is None where no limit says."""

    closing_time_s: float | None  # as designed
    pressure_rise: float | None  # at that time
    speed_rise: float | None
    quickest_s: float | None  # that the pressure limits allow
    slowest_s: float | None  # that the speed limits allow
    is_open: bool | None  # whether some time keeps both; None unless both are set
    least_starting_time_s: float | None  # the inertia that just opens it
    least_gd2_t_m2: float | None
    curves: Columns = bulk()
    checks: dict[str, Check] = bulk()  # for each curve, one of the checks that it is of
    notes: tuple[str, ...] = bulk()

    @property
    def series(self) -> "pd.DataFrame":
        """Both rises against the closing time. They are missing where a load case could not be run."""
        return frame(self.curves)


def speed_rise_by_hand(dead_time: float, power_time: float, starting_time: float) -> float:
    """If the power falls evenly over a time [s], with no water hammer and no fall of torque with speed.

    The rotor takes up that energy, so that the rise is √(1 + (2 dead time + power time) / Tm) - 1.

    >>> round(speed_rise_by_hand(dead_time=0.2, power_time=4, starting_time=10), 2)
    0.2
    """
    return math.sqrt(1 + (2 * dead_time + power_time) / starting_time) - 1


def _keeps_the_pressure(found: Rises) -> bool:
    return found.spare(found.pressure) >= 0


def _keeps_the_speed(found: Rises) -> bool:
    return found.spare(found.speed) >= 0


class _Search:
    """It runs the load cases that govern, and confirms on the whole list, which may add to those."""

    def __init__(self, project: Project, with_tanks: bool) -> None:
        self.project = project
        self.with_tanks = with_tanks
        self.governing: frozenset[str] = frozenset()
        self.confirmed: dict[float, Rises] = {}
        self.quick: dict[tuple[float, frozenset[str]], Rises] = {}

    def confirm(self, time: float) -> Rises:
        if time not in self.confirmed:
            found = self.confirmed[time] = rises_at(self.project, time, with_tanks=self.with_tanks)
            self.governing |= {check.case for check in (*found.pressure, *found.speed) if check.case}
        return self.confirmed[time]

    def at(self, time: float) -> Rises:
        if time in self.confirmed or not self.governing:
            return self.confirm(time)
        if (time, self.governing) not in self.quick:
            self.quick[time, self.governing] = rises_at(
                self.project, time, 1.0, self.governing, self.with_tanks
            )
        return self.quick[time, self.governing]

    def last_kept(self, times: list[float], keeps: Callable[[Rises], bool]) -> float | None:
        """Going along the times, the last before a limit is first broken. None if it is at once."""
        first_broken = next((place for place, time in enumerate(times) if not keeps(self.at(time))), None)
        if first_broken is None:
            return times[-1]
        if first_broken == 0:
            return None
        good, bad = (round(times[place] / _STEP_S) for place in (first_broken - 1, first_broken))
        steps = edge(lambda steps: keeps(self.at(round(steps * _STEP_S, 2))), good, bad, 1, whole=True)
        return times[first_broken - 1] if steps == good else round(steps * _STEP_S, 2)

    def ends(self, times: list[float]) -> tuple[float | None, float | None]:
        """The quickest and the slowest time. A time that cannot be run splits the others, and the best stretch counts."""
        found: list[tuple[float | None, float | None]] = []
        for was_run, run in groupby(
            sorted({*times, *self.confirmed}), key=lambda time: self.at(time).was_run
        ):
            if was_run:
                stretch = list(run)
                found.append(
                    (
                        self.last_kept(stretch[::-1], _keeps_the_pressure),
                        self.last_kept(stretch, _keeps_the_speed),
                    )
                )
        return max(found, key=lambda ends: (ends[1] or 0.0) / (ends[0] or math.inf), default=(None, None))


def _least_inertia_factor(search: _Search, time: float) -> float | None:
    """By the secant method on log scales, along which the speed rise is nearly straight."""

    def excess(found: Rises) -> float:
        shares = [
            1 - check.spare / check.limit for check in found.speed if check.limit and check.spare is not None
        ]
        return math.log(max([*shares, 1e-9])) if shares else math.nan

    factor_before, before = 1.0, excess(search.at(time))
    factor = min(max(math.exp(before), 0.1), 20.0)
    for _ in range(_INERTIA_PASSES):
        if math.isnan(before):  # as when so light a rotor outruns the time step
            return None
        now = excess(rises_at(search.project, time, factor, search.governing, search.with_tanks))
        if abs(now) < 1e-3 or factor == factor_before:
            break
        slope = min((now - before) / math.log(factor / factor_before), -0.1)
        factor_before, before = factor, now
        factor *= math.exp(-now / slope)
    return None if math.isnan(factor) else factor


def _notes(project: Project, unrun: list[float], found: Rises) -> Iterator[str]:
    if unrun:
        listed = ", ".join(f"{time:g}" for time in unrun)
        yield (
            f"Some load case cannot be run when closing in {listed} s, as when a machine leaves its curves. "
            "The window leaves that out."
        )
    if alike := typed_alike(project):
        yield f'"{alike[0]}" has a closing law of its own, which is stretched to each time here. Change it with the closing time.'
    for check in (*found.pressure, *found.speed):
        case = check.load_case
        is_fixed = case and case.origin == "own" and not case.follows_station and case.name not in alike
        if is_fixed and check.verdict == "fail":
            yield f'"{check.case}" breaks the limit with its own strokes, whatever the closing time is.'


def closing_window(project: Project, with_tanks: bool = True) -> ClosingWindow:
    """Each end of the window is confirmed on the whole list of load cases."""
    plant = resolve(project)
    study = Regulation(plant)
    designed = closing_time(project)
    water_time = study.water_time if with_tanks else study.water_time_without_tanks
    spaced = np.geomspace(max(1.5 * water_time, 1.0), max(30 * water_time, 24.0), _TIMES).round(1).tolist()
    times = sorted({*spaced, designed} - {0.0})
    search = _Search(project, with_tanks)
    as_designed = search.confirm(designed or times[_TIMES // 2])
    for done in range(_MOST_CONFIRMATIONS):
        report("Finding the closing times that keep the limits", done, _MOST_CONFIRMATIONS)
        quickest, slowest = search.ends(times)
        if not (unconfirmed := {quickest, slowest} - {None, *search.confirmed}):
            break
        for time in sorted(filter(None, unconfirmed)):
            search.confirm(time)
    else:  # the stand-in keeps missing some load case, so run them all
        search.governing = frozenset(case.name for case in plant.load_cases) | search.governing
        quickest, slowest = search.ends(times)

    has_pressure_limit, has_speed_limit = bool(plant.criteria.pressure_rise), bool(plant.criteria.overspeed)
    quickest = quickest if has_pressure_limit else None
    slowest = slowest if has_speed_limit else None
    factor = _least_inertia_factor(search, quickest) if quickest and has_speed_limit else None
    curves = {
        "closing_time_s": np.array(times),
        "pressure_rise": np.full(len(times), np.nan),
        "speed_rise": np.full(len(times), np.nan),
    }
    checks = {}
    for row, found in enumerate(map(search.at, times)):
        for name, own in (("pressure_rise", found.pressure), ("speed_rise", found.speed)):
            for check in own:
                column = name if check is own[0] else f"{name}_{check.rule.load_class}"
                curves.setdefault(column, np.full(len(times), np.nan))[row] = check.value
                checks[column] = check
    unit = study.regulated.unit
    return ClosingWindow(
        closing_time_s=designed or None,
        pressure_rise=as_designed.pressure[0].value if designed and as_designed.pressure else None,
        speed_rise=as_designed.speed[0].value if designed and as_designed.speed else None,
        quickest_s=quickest,
        slowest_s=slowest,
        is_open=bool(quickest and slowest and quickest <= slowest)
        if has_pressure_limit and has_speed_limit
        else None,
        least_starting_time_s=factor and factor * unit.mechanical_starting_time_s,
        least_gd2_t_m2=factor and factor * unit.gd2_t_m2,
        curves=curves,
        checks=checks,
        notes=tuple(_notes(project, [time for time in times if not search.at(time).was_run], as_designed)),
    )
