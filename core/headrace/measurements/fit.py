"""Fitting inputs to measurements, by least squares."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from headrace.errors import InputError, missing, refuse
from headrace.measurements.computed import computed_values, gauges_of
from headrace.measurements.overlay import Overlay, overlays
from headrace.measurements.unknowns import unknowns_of
from headrace.plant.resolve import resolve
from headrace.plant.runs import Transient
from headrace.progress import checkpoint, report
from headrace.project.model import Project
from headrace.readable import Analysis, Rows, of_project
from headrace.results import Floats, bulk

# A wrong period can settle a whole swing out of step. So a poor first fit is tried again on a growing
# share of each record, which finds the first swing before the later ones.
_SHARES = (1.0, 0.1, 0.25, 0.5, 1.0)
ROUNDS = len(_SHARES) + 1
_POOR = 0.2  # a misfit, over the spread of its record
_RIGID_STEP, _WAVE_STEP = 1e-3, 1e-2  # for slopes; a wave's time moves by whole time steps
_ALIKE = 0.99  # the correlation past which two inputs cannot be told apart
_FAILED = 1e3  # the misfit of a plant that cannot run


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
        self.step = (
            _WAVE_STEP if any(isinstance(gauge.run, Transient) for gauge in self.gauges) else _RIGID_STEP
        )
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
                sign, there = -sign, self.weighted(positions - sign * nudge, scales, share)
            columns.append((there - here) / (sign * self.step) if there[0] != _FAILED else 0 * here)
        return np.column_stack(columns)

    def solve(self, start: Floats, scales: Sequence[float], share: float = 1.0) -> tuple[Floats, float]:
        """The best positions near a start, and their misfit. A part of a record holds them loosely to that start."""
        from scipy.optimize import least_squares

        hold, last = (0.3 if share < 1 else 1e-6) * np.eye(len(start)), dict[bytes, Floats]()

        def residuals(steps: Floats) -> Floats:
            last.clear()
            last[steps.tobytes()] = self.weighted(start + steps, scales, share)
            return np.concatenate([last[steps.tobytes()], hold @ steps])

        def jacobian(steps: Floats) -> Floats:
            here = last.get(steps.tobytes())
            here = self.weighted(start + steps, scales, share) if here is None else here
            return np.vstack([self.slopes(start + steps, here, scales, share), hold])

        bounds = (np.minimum(self.lower - start, -1e-9), np.maximum(self.upper - start, 1e-9))
        found = least_squares(
            residuals, 0 * start, jacobian, bounds, method="dogbox", ftol=1e-5, xtol=1e-5, max_nfev=30
        )
        return start + found.x, float(np.sqrt(np.mean(found.fun[: -len(start)] ** 2)))

    def rms(self, positions: Floats) -> list[float]:
        return [float(np.sqrt(np.mean(misfits**2))) for misfits in self.misfits(positions)]

    def next_round(self, before: Mapping[str, Any] | None) -> dict[str, Any]:
        """One of ROUNDS, from the state that the last gave. That state is plain, so that any worker can go on."""
        origin = [0.0] * len(self.unknowns)
        state = dict(before or {"round": 0, "best": origin, "misfit": _FAILED, "growing": origin})
        done, state["round"] = state["round"], state["round"] + 1
        if done == 0:
            self.misfits(np.array(origin))  # to refuse a project that cannot run at all
        if done == len(_SHARES):
            if len(self.gauges) > 1:  # each record then counts by how well it can be matched
                best = np.array(state["best"])
                state["best"] = self.solve(best, [max(rms, 1e-9) for rms in self.rms(best)])[0].tolist()
        elif state["misfit"] > _POOR:
            positions, misfit = self.solve(np.array(state["growing"]), self.spreads, _SHARES[done])
            state["growing"] = positions.tolist() if done else origin
            if _SHARES[done] == 1 and misfit < state["misfit"]:
                state["best"], state["misfit"] = positions.tolist(), misfit
        return state

    def _covariance(self, positions: Floats) -> Floats:
        """Of the positions. Misfits that run together count as fewer independent readings."""
        misfits = self.misfits(positions)
        scales = [max(float(np.sqrt(np.mean(each**2))), 1e-9) for each in misfits]
        here = np.concatenate([each / scale for each, scale in zip(misfits, scales, strict=True)])
        together = min(
            max(float(here[1:] @ here[:-1]) / max(float(here @ here), 1e-12), 0.0), 1 - 2 / len(here)
        )
        slopes = self.slopes(positions, here, scales)
        information = slopes.T @ slopes * (1 - together) / (1 + together)
        return np.asarray(np.linalg.inv(information + np.diag(1e-12 * information.diagonal() + 1e-8)))

    def _doubts(self, positions: Floats, covariance: Floats, rms: Sequence[float]) -> Iterator[str]:
        errors, keys = np.sqrt(covariance.diagonal()), [f'"{unknown.key}"' for unknown in self.unknowns]
        for one, other in combinations(range(len(keys)), 2):
            if abs(correlation := covariance[one, other] / (errors[one] * errors[other])) > _ALIKE:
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

    def result(self, state: Mapping[str, Any]) -> FitResult:
        positions = np.array(state["best"])
        covariance, fitted = self._covariance(positions), self.project_at(positions)
        names, rms = [gauge.measurement.name for gauge in self.gauges], self.rms(positions)
        each = list(
            zip(self.unknowns, positions.tolist(), np.sqrt(covariance.diagonal()).tolist(), strict=True)
        )
        return FitResult(
            keys=tuple(unknown.key for unknown in self.unknowns),
            values=tuple(unknown.value(position) for unknown, position, _ in each),
            uncertainties=tuple(
                None if error > 100 else error * unknown.slope(position) for unknown, position, error in each
            ),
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
    fitting, state = Fitting(project), None
    for done in range(ROUNDS):
        report("Fitting", done, ROUNDS)
        state = fitting.next_round(state)
    assert state is not None
    found = fitting.result(state)
    return of_project(found, found.project)
