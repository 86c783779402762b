"""What a run gives at the place and times of a measurement."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from headrace.errors import refuse
from headrace.plant.circuit import TAILWATER_PLACE
from headrace.plant.model import Plant
from headrace.plant.runs import Case, Transient
from headrace.plant.waterway import Waterway
from headrace.project.faults import nearest
from headrace.project.fields import LONGEST_RUN_S
from headrace.project.measurements import Measurement
from headrace.results import Columns, Floats
from headrace.solvers.elastic.simulate import plain_series
from headrace.solvers.rigid.runs import node_series

_LEAST_READINGS = 3
_SAMPLES_PER_READING = 4
_COLUMNS = {
    "level": "level_m",
    "head": "head_m",
    "pressure": "head_m",
    "flow": "flow_m3s",
    "opening": "opening",
    "speed": "speed_rpm",
}


@dataclass(frozen=True, eq=False)
class Gauge:
    """A measurement of a plant, in the time of its run."""

    measurement: Measurement
    key: str
    plant: Plant

    @cached_property
    def run(self) -> Case | Transient:
        plant, name = self.plant, self.measurement.run
        runs = {
            case.name: case.setup
            for case in plant.listed
            if isinstance(case.setup, Case | Transient) and (case.solver == "rigid" or case.origin == "own")
        }
        if name not in runs:
            raise refuse(f"{self.key}.run", f'no load case or event is named "{name}"' + nearest(name, runs))
        return runs[name]

    @cached_property
    def readings(self) -> tuple[Floats, Floats]:
        """All its times and values, shifted and offset."""
        measurement = self.measurement
        if measurement.rows is None:
            raise refuse(f"{self.key}.rows", "is missing; give the readings, or the path of a file")
        times, values = np.array(measurement.rows).T
        return times + measurement.time_shift_s, values + measurement.offset

    @cached_property
    def compared(self) -> np.ndarray:
        """Which readings count. Before the run starts, they are compared with its steady state."""
        times, _ = self.readings
        counted = times <= LONGEST_RUN_S
        if self.measurement.from_s is not None:
            counted &= times >= self.measurement.from_s
        if self.measurement.to_s is not None:
            counted &= times <= self.measurement.to_s
        if (counted & (times > 0)).sum() < _LEAST_READINGS:
            reason = (
                f"leaves next to no readings within the run: they lie from {times[0]:g} s to {times[-1]:g} s"
            )
            raise refuse(f"{self.key}.time_shift_s", reason)
        return np.asarray(counted)

    def _datum(self, node: str) -> float:
        if self.measurement.quantity != "pressure":
            return 0.0
        elevation = self.measurement.elevation_m
        if elevation is None:
            elevation = dict(self.plant.waterway.elevations).get(node)
        if elevation is None:
            raise refuse(
                f"{self.key}.elevation_m", f'is missing; a pressure needs it, or an elevation for "{node}"'
            )
        return elevation

    def series_in(self, columns: Columns) -> Floats:
        """Its quantity, among a run's columns."""
        measurement = self.measurement
        node = self.plant.node_aliases.get(measurement.node, measurement.node)
        column = _COLUMNS[measurement.quantity]
        if measurement.at_outlet and column == "head_m":
            column = "outlet_head_m"
        if f"{node}.{column}" not in columns:
            places = [name.removesuffix(f".{column}") for name in columns if name.endswith(f".{column}")]
            advice = ""
            if places:
                advice = nearest(node, places)
            elif isinstance(self.run, Case):
                advice = "; an event has one"
            raise refuse(
                f"{self.key}.node", f'"{self.run.name}" gives no {measurement.quantity} at "{node}"{advice}'
            )
        return columns[f"{node}.{column}"] - self._datum(node)

    def computed_in(self, columns: Columns) -> Floats:
        """The same at the time of each reading."""
        times = columns["time_s"]
        values = self.series_in(columns)
        wanted, _ = self.readings
        if isinstance(self.run, Transient):
            return np.asarray(np.interp(wanted, times, values))
        from scipy.interpolate import Akima1DInterpolator

        # Rigid columns take long steps, which a straight line would cut across.
        last_at_its_time = np.append(np.diff(times) > 1e-6, True)
        curve = Akima1DInterpolator(times[last_at_its_time], values[last_at_its_time], method="makima")
        return np.where(wanted <= 0, values[0], curve(np.clip(wanted, curve.x[0], curve.x[-1])))


def gauges_of(plant: Plant) -> list[Gauge]:
    """The measurements that are compared with a run, and do not drive it."""
    return [
        Gauge(measurement, f"measurements.{index}", plant)
        for index, measurement in enumerate(plant.measurements)
        if not measurement.drives
    ]


def _usual(waterway: Waterway, case: Case) -> Case:
    """At the usual tailwater, not at the ends of its range."""
    first = case.surroundings[0]
    if len(case.surroundings) > 1:
        levels = list(first.levels)
        levels[TAILWATER_PLACE] = waterway.tailwater.level
        first = replace(first, levels=tuple(levels))
    return replace(case, surroundings=(first,))


def run_columns(gauges: Sequence[Gauge], whole: bool = False) -> Columns:
    """The one run of these gauges, with the friction as given, until their last reading that counts or `whole`."""
    waterway = gauges[0].plant.waterway
    run = gauges[0].run
    ends = []
    for gauge in gauges:
        times, _ = gauge.readings
        ends.append(float(times.max() if whole else times[gauge.compared].max()))
    duration = min(max(ends), LONGEST_RUN_S)
    if isinstance(run, Transient):
        samples = _SAMPLES_PER_READING * max(len(gauge.readings[0]) for gauge in gauges)
        return plain_series(waterway, replace(run, duration=duration), samples)
    changes = tuple(change for change in run.changes if change.at is None or change.at < duration)
    return node_series(waterway, replace(_usual(waterway, run), changes=changes, duration=duration))


def computed_values(gauges: Sequence[Gauge], whole: bool = False) -> list[Floats]:
    """For each gauge, at the times of all its readings. Each run is made once."""
    by_run: dict[str, list[Gauge]] = {}
    for gauge in gauges:
        by_run.setdefault(gauge.run.name, []).append(gauge)
    columns = {name: run_columns(own, whole) for name, own in by_run.items()}
    return [gauge.computed_in(columns[gauge.run.name]) for gauge in gauges]
