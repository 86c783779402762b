"""Each measurement laid over its run."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from headrace.plant.model import Plant
from headrace.plant.runs import Case, Transient
from headrace.results import Columns, Floats, bulk, frame
from headrace.studies.measurements.computed import Gauge, computed_values, gauges_of
from headrace.studies.measurements.swing import Swing, strongest_swing

if TYPE_CHECKING:
    import pandas as pd

_AT_REST = 0.03  # of its range: a law that stays so near its last value has stopped


@dataclass(frozen=True)
class Overlay:
    """Over the readings that are compared, in the measurement's unit. The swings are those after the last stroke."""

    rms: float
    mean_misfit: float  # computed less measured
    measured_range: float
    measured_swing: Swing | None
    computed_swing: Swing | None
    samples: Columns = bulk()

    @property
    def series(self) -> "pd.DataFrame":
        """The measured and the computed value at the time of each reading."""
        return frame(self.samples)


def _laws(run: Case | Transient) -> list[Floats]:
    if isinstance(run, Transient):
        return [np.array(law) for _, law in (*run.openings, *run.flows)]
    rows = [(0.0, run.initial_flow)]
    for at, over, flow in run.changes:
        last_time, last_flow = rows[-1]
        start = last_time if at is None else at
        rows += [(start, last_flow), (start + over, flow)]
    return [np.array(rows)]


def _last_stroke_end(run: Case | Transient, until: float) -> float:
    """When the run's laws come to rest, within their noise, before a time."""
    ends = [0.0]
    for law in _laws(run):
        times, values = law[law[:, 0] <= until].T
        moving = np.flatnonzero(np.abs(values - values[-1:]) > _AT_REST * np.ptp(law[:, 1]))
        if len(moving):
            ends.append(float(times[moving[-1] + 1]))
    return max(ends)


def _overlay(gauge: Gauge, computed: Floats) -> Overlay:
    times, measured = gauge.readings
    counted = gauge.compared
    misfits = (computed - measured)[counted]
    free = counted & (times >= _last_stroke_end(gauge.run, float(times[counted][-1])))
    return Overlay(
        rms=float(np.sqrt(np.mean(misfits**2))),
        mean_misfit=float(misfits.mean()),
        measured_range=float(np.ptp(measured[counted])),
        measured_swing=strongest_swing(times[free], measured[free]),
        computed_swing=strongest_swing(times[free], computed[free]),
        samples={
            "time_s": times,
            "measured": measured,
            "computed": computed,
            "compared": counted.astype(float),
        },
    )


def overlays(plant: Plant) -> dict[str, Overlay]:
    """By name, for every measurement that has readings and does not drive a run."""
    gauges = [gauge for gauge in gauges_of(plant) if gauge.measurement.rows]
    each = zip(gauges, computed_values(gauges, whole=True), strict=True)
    return {gauge.measurement.name: _overlay(gauge, computed) for gauge, computed in each}
