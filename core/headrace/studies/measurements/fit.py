"""Fitting inputs to measurements, by least squares."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TypedDict

import numpy as np

from headrace.errors import InputError, missing, refuse
from headrace.plant.resolve import resolve
from headrace.plant.runs import Transient
from headrace.progress import checkpoint, report
from headrace.project.model import Project
from headrace.readable import Analysis, Rows, of_project
from headrace.results import Floats, bulk
from headrace.studies.measurements.computed import computed_values, gauges_of
from headrace.studies.measurements.overlay import Overlay, overlays
from headrace.studies.measurements.unknowns import unknowns_of

# A wrong period can settle a whole swing out of step. So a poor first fit is tried again on a growing
# share of each record, which finds the first swing before the later ones.
_SHARES = (1.0, 0.1, 0.25, 0.5, 1.0)
ROUNDS = len(_SHARES) + 1
_POOR = 0.2  # a misfit, over the spread of its record
# The steps by which slopes are found. A wave's time moves by whole time steps, so it needs a longer one.
_RIGID_STEP = 1e-3
_WAVE_STEP = 1e-2
# How firmly the positions are held to their start, against a part of each record and against the whole.
_PART_HOLD = 0.3
_WHOLE_HOLD = 1e-6
_ALIKE = 0.99  # the correlation past which two inputs cannot be told apart
_UNBOUNDED = 100.0  # the standard error of a position on which the records set no bound
_FAILED = 1e3  # the misfit of a plant that cannot run


class FitState(TypedDict):
    """What one round hands to the next. It is plain data, so that any worker can go on from it."""

    round: int  # how many are done
    best: list[float]  # the positions that match the whole records best so far
    misfit: float  # theirs
    growing: list[float]  # the positions from the last share of the records


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))


@dataclass(frozen=True)
class FitResult(Analysis):
    """`values`, `uncertainties` and `starting_values` are in the order of `keys`. `rms` is by measurement."""

    keys: tuple[str, ...]
    values: tuple[float, ...]
    uncertainties: tuple[float | None, ...]  # one standard error; None where the records set no bound
    starting_values: tuple[float, ...]
    rms: Mapping[str, float]
    rms_before: Mapping[str, float]
    overlays: Mapping[str, Overlay]
    notes: tuple[str, ...]
    project: Project = bulk()  # with those values

    _ROWS_ARE = ("key",)

    def _rows(self) -> Rows:
        each = zip(self.keys, self.starting_values, self.values, self.uncertainties, strict=True)
        return {
            key: {"start": start, "value": value, "uncertainty": error} for key, start, value, error in each
        }


class Fitting:
    """Positions are on the unknowns' own scales, with zero at the start."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self.gauges = gauges_of(resolve(project))
        if not self.gauges:
            raise missing("measurements", "add [[measurements]] with a run, a node, a quantity and rows")
        self.unknowns = unknowns_of(project)
        self.counted = [gauge.compared for gauge in self.gauges]  # fixed, though a time shift may be fitted
        if sum(map(np.sum, self.counted)) <= len(self.unknowns):
            raise refuse("fit.keys", "names more inputs than there are readings")
        self.spreads = [max(float(gauge.readings[1][gauge.compared].std()), 1e-6) for gauge in self.gauges]
        has_waves = any(isinstance(gauge.run, Transient) for gauge in self.gauges)
        self.step = _WAVE_STEP if has_waves else _RIGID_STEP
        self.lower, self.upper = np.array([unknown.bounds for unknown in self.unknowns]).T

    def project_at(self, positions: Floats) -> Project:
        pairs = zip(self.unknowns, positions.tolist(), strict=True)
        return self.project.with_values({unknown.key: unknown.value(position) for unknown, position in pairs})

    def misfits(self, positions: Floats) -> list[Floats]:
        """For each gauge, in its own unit."""
        checkpoint()
        gauges = gauges_of(resolve(self.project_at(positions)))
        each = zip(gauges, computed_values(gauges), self.counted, strict=True)
        return [(computed - gauge.readings[1])[counted] for gauge, computed, counted in each]

    def _lengths(self, share: float) -> list[int]:
        """How many readings of each gauge count: those before it first moves, and a share of the rest."""
        lengths = []
        for gauge, counted, spread in zip(self.gauges, self.counted, self.spreads, strict=True):
            values = gauge.readings[1][counted]
            first = int(np.argmax(np.abs(values - values[0]) > spread / 2))
            lengths.append(first + math.ceil(share * (len(values) - first)))
        return lengths

    def weighted(self, positions: Floats, scales: Sequence[float], share: float = 1.0) -> Floats:
        """All the misfits end to end, each over its gauge's scale."""
        lengths = self._lengths(share)
        try:
            each = zip(self.misfits(positions), scales, lengths, strict=True)
        except InputError:
            return np.full(sum(lengths), _FAILED)
        return np.concatenate([misfits[:length] / scale for misfits, scale, length in each])

    def slopes(self, positions: Floats, here: Floats, scales: Sequence[float], share: float = 1.0) -> Floats:
        """By a step forward, or backward where a bound or a failure is in the way."""
        columns = []
        for nudge in self.step * np.eye(len(positions)):
            sign = -1 if (positions + nudge > self.upper).any() else 1
            there = self.weighted(positions + sign * nudge, scales, share)
            if there[0] == _FAILED:
                sign = -sign
                there = self.weighted(positions + sign * nudge, scales, share)
            if there[0] == _FAILED:
                columns.append(np.zeros_like(here))
            else:
                columns.append((there - here) / (sign * self.step))
        return np.column_stack(columns)

    def solve(self, start: Floats, scales: Sequence[float], share: float = 1.0) -> tuple[Floats, float]:
        """The best positions near a start, and their misfit. A part of a record holds them loosely to that start."""
        from scipy.optimize import least_squares

        hold = (_PART_HOLD if share < 1 else _WHOLE_HOLD) * np.eye(len(start))
        last: dict[bytes, Floats] = {}  # the slopes are mostly asked for where the misfits just were

        def residuals(steps: Floats) -> Floats:
            last.clear()
            last[steps.tobytes()] = self.weighted(start + steps, scales, share)
            return np.concatenate([last[steps.tobytes()], hold @ steps])

        def jacobian(steps: Floats) -> Floats:
            here = last.get(steps.tobytes())
            if here is None:
                here = self.weighted(start + steps, scales, share)
            return np.vstack([self.slopes(start + steps, here, scales, share), hold])

        bounds = (np.minimum(self.lower - start, -1e-9), np.maximum(self.upper - start, 1e-9))
        found = least_squares(
            residuals, 0 * start, jacobian, bounds, method="dogbox", ftol=1e-5, xtol=1e-5, max_nfev=30
        )
        return start + found.x, _rms(found.fun[: -len(start)])

    def rms(self, positions: Floats) -> list[float]:
        return [_rms(misfits) for misfits in self.misfits(positions)]

    def next_round(self, before: FitState | None) -> FitState:
        """One of ROUNDS, from the state that the last gave."""
        origin = [0.0] * len(self.unknowns)
        if before is None:
            self.misfits(np.array(origin))  # to refuse a project that cannot run at all
            before = FitState(round=0, best=origin, misfit=_FAILED, growing=origin)
        done = before["round"]
        state = before.copy()
        state["round"] = done + 1
        if done == len(_SHARES):
            if len(self.gauges) > 1:  # each record then counts by how well it can be matched
                best = np.array(state["best"])
                positions, _ = self.solve(best, [max(rms, 1e-9) for rms in self.rms(best)])
                state["best"] = positions.tolist()
        elif state["misfit"] > _POOR:
            positions, misfit = self.solve(np.array(state["growing"]), self.spreads, _SHARES[done])
            state["growing"] = origin if done == 0 else positions.tolist()
            if _SHARES[done] == 1 and misfit < state["misfit"]:
                state["best"] = positions.tolist()
                state["misfit"] = misfit
        return state

    def _covariance(self, positions: Floats) -> Floats:
        """Of the positions: the inverse of Jᵀ J (1 - ρ) / (1 + ρ), with J the slopes of the misfits.

        ρ is the correlation of each misfit with the next: those that run together count as fewer readings.
        """
        misfits = self.misfits(positions)
        scales = [max(_rms(each), 1e-9) for each in misfits]
        here = np.concatenate([each / scale for each, scale in zip(misfits, scales, strict=True)])
        correlation = float(here[1:] @ here[:-1]) / max(float(here @ here), 1e-12)
        correlation = min(max(correlation, 0.0), 1 - 2 / len(here))
        slopes = self.slopes(positions, here, scales)
        information = slopes.T @ slopes * (1 - correlation) / (1 + correlation)
        return np.asarray(np.linalg.inv(information + np.diag(1e-12 * information.diagonal() + 1e-8)))

    def _doubts(self, positions: Floats, covariance: Floats, rms: Sequence[float]) -> Iterator[str]:
        errors = np.sqrt(covariance.diagonal())
        keys = [f'"{unknown.key}"' for unknown in self.unknowns]
        for one, other in combinations(range(len(keys)), 2):
            correlation = covariance[one, other] / (errors[one] * errors[other])
            if abs(correlation) > _ALIKE:
                yield (
                    f"The records cannot tell {keys[one]} from {keys[other]} (correlation {correlation:+.3f}). "
                    "Fit one of them, or add a measurement."
                )
        for place, key in enumerate(keys):
            if errors[place] > 1:
                yield f"The records say next to nothing of {key}; do not trust its value."
            elif min(positions[place] - self.lower[place], self.upper[place] - positions[place]) < 1e-6:
                yield f"{key} has come to the end of its range."
        for gauge, misfit, spread in zip(self.gauges, rms, self.spreads, strict=True):
            if misfit > _POOR * spread:
                yield (
                    f'"{gauge.measurement.name}" is still missed by {misfit / spread:.0%} of its own spread, so the '
                    "model may lack something, and the uncertainties are too small."
                )

    def result(self, state: FitState) -> FitResult:
        positions = np.array(state["best"])
        covariance = self._covariance(positions)
        errors = np.sqrt(covariance.diagonal())
        fitted = self.project_at(positions)
        names = [gauge.measurement.name for gauge in self.gauges]
        rms = self.rms(positions)
        values = []
        uncertainties = []
        for unknown, position, error in zip(self.unknowns, positions.tolist(), errors.tolist(), strict=True):
            values.append(unknown.value(position))
            uncertainties.append(None if error > _UNBOUNDED else error * unknown.slope(position))
        return FitResult(
            keys=tuple(unknown.key for unknown in self.unknowns),
            values=tuple(values),
            uncertainties=tuple(uncertainties),
            starting_values=tuple(unknown.start for unknown in self.unknowns),
            rms=dict(zip(names, rms, strict=True)),
            rms_before=dict(zip(names, self.rms(0 * positions), strict=True)),
            overlays=overlays(resolve(fitted)),
            notes=tuple(self._doubts(positions, covariance, rms)),
            project=fitted,
        )


def fit_measurements(project: Project) -> FitResult:
    """Adjust the inputs named in `[fit]` until the runs match the measurements, by least squares.

    Parameters
    ----------
    project : Project
        Needs `[[measurements]]` and `[fit]`.

    Returns
    -------
    FitResult
        Each value in the unit of its key, with its standard error; each measurement's misfit;
        and as `project`, the project with those values.

    Examples
    --------
    >>> from headrace import example
    >>> found = fit_measurements(example("commissioning"))  # made up with n = 0.016 and a coefficient of 0.6
    >>> round(found.values[0], 3), round(found.values[1], 1)
    (0.016, 0.6)
    """
    fitting = Fitting(project)
    state = None
    for done in range(ROUNDS):
        report("Fitting", done, ROUNDS)
        state = fitting.next_round(state)
    assert state is not None
    found = fitting.result(state)
    return of_project(found, found.project)
