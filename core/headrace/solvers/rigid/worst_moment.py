"""Seeking the worst moment for the last change of flow in a load case."""

from typing import NamedTuple

import numpy as np

from headrace.plant.waterway import Waterway
from headrace.results import Floats
from headrace.solvers.jit.records import Records, selected
from headrace.solvers.rigid.kernels.layout import AT, FLOW, HIGHEST, LOWEST, OVER, TO_FLOW
from headrace.solvers.rigid.solver import Batch, Designs, Solver

SEARCH_PERIODS = 1.5  # twice as many where several swings beat
LEAST_MOMENTS = 37
MOST_MOMENTS = 200
_MOMENTS_PER_SHORTEST_PERIOD = 8


class _Effort(NamedTuple):
    tolerance: float
    periods: float  # after the last change, under imposed flow; longer if a level is still moving outward


# No looser: at 3e-4 a step may leap a weir, and the scan then finds a false peak.
_SCAN = _Effort(3e-5, periods=1.0)
# Near a worst moment, the change adds to the swing, and the extreme comes in a quarter of a period or so.
_CLOSING_IN = (_Effort(3e-5, periods=0.5), _Effort(1e-5, periods=0.5))


class Search(NamedTuple):
    """The moments [s] that were scanned, and the extreme level [m] that followed each."""

    moments: Floats
    levels: Floats


class _Trials(NamedTuple):
    extremes: Floats  # by run, moment and tank
    runs: Records


def _trials(
    solver: Solver, designs: Designs, batch: Batch, runs: np.ndarray, moments: Floats, effort: _Effort
) -> _Trials:
    """Each of these runs with its last change at each moment of its row."""
    owners = np.repeat(runs, moments.shape[1])
    trials = Batch(selected(batch.runs, owners), batch.schedules[owners], batch.boundaries)
    trials.schedules[np.arange(len(owners)), trials.runs["changes"] - 1, AT] = moments.ravel()
    trials.runs["watch_from"] = moments.ravel()
    trials.runs["tolerance"] = np.maximum(trials.runs["tolerance"], effort.tolerance)
    trials.runs["periods"] = np.where(trials.runs["control"] == FLOW, effort.periods, trials.runs["periods"])
    trials.runs["detailed"] = False
    extremes, _ = solver.solve(designs, trials)
    of_shafts = extremes[:, designs.tanks["shaft"][0]]
    return _Trials(of_shafts.reshape(*moments.shape, -1, 4), trials.runs)


def _moments_to_scan(solver: Solver, designs: Designs, batch: Batch, runs: np.ndarray) -> Floats:
    """From the end of the change before, over the slowest swings, finely enough for the quickest."""
    before = batch.schedules[runs, batch.runs["changes"][runs] - 2]
    earliest = before[:, AT] + before[:, OVER]
    first = _trials(solver, designs, batch, runs, earliest[:, None], _SCAN).runs
    periods = SEARCH_PERIODS * np.where(first["patience"] > 0, 2, 1)
    durations = np.where(first["duration"] > 0, first["duration"] * (1 - 1e-9), np.inf)
    latest = np.minimum(earliest + np.nan_to_num(periods * first["period"]), durations)
    counts = _MOMENTS_PER_SHORTEST_PERIOD * (latest - earliest) / first["shortest_period"]
    needed = np.nan_to_num(counts).max()
    return np.linspace(earliest, latest, int(np.clip(needed, LEAST_MOMENTS, MOST_MOMENTS)), axis=1)


def _two_best_peaks(moments: Floats, severities: Floats) -> Floats:
    """For each row, the moments of its two highest local maxima."""
    padded = np.pad(severities, ((0, 0), (1, 1)), constant_values=-np.inf)
    is_peak = (severities >= padded[:, :-2]) & (severities >= padded[:, 2:])
    peaks = np.where(is_peak, severities, -np.inf)
    highest_first = np.argsort(-peaks, axis=1, kind="stable")
    return np.take_along_axis(moments, highest_first[:, :2], axis=1)


def _set_worst_moments(
    solver: Solver, designs: Designs, batch: Batch, timed: np.ndarray, places: list[int], upstream: list[bool]
) -> dict[int, Search]:
    """Time the last change of each `timed` run: scan, then close in on the two best peaks.

    Those runs come in groups, with one run for each of the tanks at `places`, and a group shares its scan. A fall in flow is
    timed for the highest level upstream of the turbines and the lowest below them; a rise, the reverse.
    """
    tank_count = len(places)
    each = np.arange(len(timed))
    tanks = np.array(places)[each % tank_count]
    last = batch.runs["changes"][timed] - 1
    flow_falls = batch.schedules[timed, last, TO_FLOW] < batch.schedules[timed, last - 1, TO_FLOW]
    upward = (flow_falls == np.array(upstream)[tanks])[:, None]

    def severity(extremes: Floats) -> Floats:
        """How bad each moment is for each run's own tank. More is worse."""
        own = extremes[each, :, tanks]
        return np.where(upward, own[..., HIGHEST], -own[..., LOWEST])

    shared_scan = _moments_to_scan(solver, designs, batch, timed[::tank_count])
    shared_extremes = _trials(solver, designs, batch, timed[::tank_count], shared_scan, _SCAN).extremes
    scan = shared_scan.repeat(tank_count, axis=0)
    scanned = severity(shared_extremes.repeat(tank_count, axis=0))
    centres = _two_best_peaks(scan, scanned)
    spacing = scan[:, 1] - scan[:, 0]
    for effort in _CLOSING_IN:
        # Seven moments about each centre fill the gaps to its neighbours of the round before.
        spacing = spacing / 4
        near = (centres[:, :, None] + spacing[:, None, None] * np.arange(-3, 4)).reshape(len(timed), -1)
        near = np.clip(near, scan[:, :1], scan[:, -1:])
        worst = severity(_trials(solver, designs, batch, timed, near, effort).extremes).argmax(axis=1)
        centres = near[each, worst][:, None]
    batch.schedules[timed, last, AT] = centres[:, 0]
    levels = np.where(upward, scanned, -scanned)
    return {int(run): Search(scan[i], levels[i]) for i, run in enumerate(timed)}


class Side(NamedTuple):
    """The tanks of a whole waterway that swing together."""

    whole: Waterway
    waterway: Waterway
    solver: Solver

    def set_worst_moments(
        self, designs: Designs, batch: Batch, timed: np.ndarray, nodes: list[str]
    ) -> dict[int, Search]:
        """Time runs of the whole waterway's batch, which come in groups with one for each of these tanks."""
        solver = self.solver
        own_nodes = self.waterway.tank_nodes
        if self.waterway is not self.whole:
            designs = designs.only([self.whole.tank_nodes.index(node) for node in own_nodes])
            runs = selected(batch.runs, np.arange(len(batch.runs)))
            if len(own_nodes) == 1:
                runs["patience"] = 0.0  # one tank has no beats to wait for
            batch = Batch(runs, batch.schedules, solver.boundaries(solver.levels, solver.inflows))
        places = [own_nodes.index(node) for node in nodes]
        upstream = [tank.upstream for tank in self.waterway.tanks]
        return _set_worst_moments(solver, designs, batch, timed, places, upstream)
