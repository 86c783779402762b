"""Two embedded one-step methods. Each leaves the next state, its error, and the cubic between.

Dormand and Prince's explicit 5(4) pair is the quicker. Hairer and Wanner's RODAS4 is L-stable,
and takes the stiff square-root laws of chambers and tight throttles in its stride.
"""

import numpy as np

from headrace.compiled import inlined, kernel
from headrace.results import Floats
from headrace.surge.kernels.equations import rates
from headrace.surge.kernels.layout import (
    BEND,
    DRIFT,
    ERROR,
    MATRIX,
    NEXT,
    NEXT_RATE,
    PIVOTS,
    RATE,
    SCALE,
    STAGE,
    STATE,
    TRIAL,
    TWIST,
    Plant,
)


def _square(*rows: list[float]) -> Floats:
    return np.array([row + [0.0] * (len(rows) - len(row)) for row in rows])


_DP_TIMES = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
_DP_WEIGHTS = _square(
    [],
    [1 / 5],
    [3 / 40, 9 / 40],
    [44 / 45, -56 / 15, 32 / 9],
    [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
    [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
    [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
)
_DP_ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])

_GAMMA = 0.25
_RODAS_TIMES = np.array([0, 0.386, 0.21, 0.63, 1, 1])
_RODAS_DRIFT = np.array([0.25, -0.1043, 0.1035, -0.0362, 0, 0])
_RODAS_LAST = [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.687886036105895]
_RODAS_WEIGHTS = _square(
    [],
    [1.544],
    [0.9466785280815826, 0.2557011698983284],
    [3.314825187068521, 2.896124015972201, 0.9986419139977817],
    _RODAS_LAST,
    [*_RODAS_LAST, 1.0],
)
_RODAS_COUPLING = _square(
    [],
    [-5.6688],
    [-2.430093356833875, -0.2063599157091915],
    [-0.1073529058151375, -9.594562251023355, -20.47028614809616],
    [7.496443313967647, -10.24680431464352, -33.99990352819905, 11.7089089320616],
    [8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054],
)
_RODAS_BEND = np.array(
    [10.12623508344586, -7.487995877610167, -34.80091861555747, -7.992771707568823, 1.025137723295662]
)
_RODAS_TWIST = np.array(
    [-0.6762803392801253, 6.087714651680015, 16.43084320892478, 24.76722511418386, -6.594389125716872]
)


@inlined
def _mix(work: Floats, weights: Floats, stages: int, index: int) -> float:
    total = 0.0
    for stage in range(stages):
        total += weights[stage] * work[STAGE + stage, index]
    return total


@kernel
def explicit_step(plant: Plant, time: float, step: float, work: Floats) -> None:
    """One step of Dormand and Prince."""
    size = plant.run.states
    for i in range(size):
        work[STAGE, i] = work[RATE, i]
    for stage in range(1, 7):
        for i in range(size):
            work[NEXT, i] = work[STATE, i] + step * _mix(work, _DP_WEIGHTS[stage], stage, i)
        rates(plant, time + _DP_TIMES[stage] * step, work[NEXT], work[STAGE + stage])
    for i in range(size):
        change = work[NEXT, i] - work[STATE, i]
        work[NEXT_RATE, i] = work[STAGE + 6, i]
        work[ERROR, i] = step * _mix(work, _DP_ERROR, 7, i)
        work[BEND, i] = step * work[RATE, i] - change
        work[TWIST, i] = change - step * work[NEXT_RATE, i] - work[BEND, i]


@kernel
def _linearise(plant: Plant, time: float, step: float, work: Floats) -> None:
    """Fill the matrix with 1 / (γ h) less the Jacobian, and DRIFT with the rates' change in time."""
    size = plant.run.states
    for i in range(size):
        work[TRIAL, i] = work[STATE, i]
        work[DRIFT, i] = 0.0
    for j in range(size):
        work[TRIAL, j] += max(1e-3 * work[SCALE, j], 1e-12 * abs(work[STATE, j]))
        nudge = work[TRIAL, j] - work[STATE, j]
        rates(plant, time, work[TRIAL], work[ERROR])
        work[TRIAL, j] = work[STATE, j]
        for i in range(size):
            work[MATRIX + i, j] = (work[RATE, i] - work[ERROR, i]) / nudge
        work[MATRIX + j, j] += 1 / (_GAMMA * step)
    if plant.run.piece_slope != 0:
        moment = (
            time + 1e-3 * plant.run.tolerance * plant.run.flow_scale / abs(plant.run.piece_slope)
        ) - time
        rates(plant, time + moment, work[STATE], work[ERROR])
        for i in range(size):
            work[DRIFT, i] = (work[ERROR, i] - work[RATE, i]) / moment if moment > 0 else 0.0


@kernel
def _factorise(work: Floats, size: int) -> None:
    """LU in place, with row pivots. LAPACK's call alone would cost more at this size."""
    for k in range(size):
        pivot = k
        for i in range(k + 1, size):
            if abs(work[MATRIX + i, k]) > abs(work[MATRIX + pivot, k]):
                pivot = i
        work[PIVOTS, k] = pivot
        for j in range(k, size):
            work[MATRIX + k, j], work[MATRIX + pivot, j] = work[MATRIX + pivot, j], work[MATRIX + k, j]
        work[MATRIX + k, k] = 1 / work[MATRIX + k, k]
        for i in range(k + 1, size):
            work[MATRIX + i, k] *= work[MATRIX + k, k]
            for j in range(k + 1, size):
                work[MATRIX + i, j] -= work[MATRIX + i, k] * work[MATRIX + k, j]


@inlined
def _solve(work: Floats, size: int, row: int) -> None:
    for k in range(size):
        pivot = int(work[PIVOTS, k])
        work[row, k], work[row, pivot] = work[row, pivot], work[row, k]
        for i in range(k + 1, size):
            work[row, i] -= work[MATRIX + i, k] * work[row, k]
    for i in range(size - 1, -1, -1):
        total = work[row, i]
        for j in range(i + 1, size):
            total -= work[MATRIX + i, j] * work[row, j]
        work[row, i] = total * work[MATRIX + i, i]


@kernel
def stiff_step(plant: Plant, time: float, step: float, work: Floats) -> None:
    """One step of RODAS4."""
    size = plant.run.states
    _linearise(plant, time, step, work)
    _factorise(work, size)
    for stage in range(6):
        row = STAGE + stage
        for i in range(size):
            work[NEXT, i] = work[STATE, i] + _mix(work, _RODAS_WEIGHTS[stage], stage, i)
            work[row, i] = work[RATE, i]
        if stage:
            rates(plant, time + _RODAS_TIMES[stage] * step, work[NEXT], work[row])
        for i in range(size):
            work[row, i] += _mix(work, _RODAS_COUPLING[stage], stage, i) / step
            work[row, i] += step * _RODAS_DRIFT[stage] * work[DRIFT, i]
        _solve(work, size, row)
    for i in range(size):
        work[ERROR, i] = work[STAGE + 5, i]
        work[NEXT, i] += work[ERROR, i]
        work[BEND, i] = _mix(work, _RODAS_BEND, 5, i)
        work[TWIST, i] = _mix(work, _RODAS_TWIST, 5, i)
    rates(plant, time + step, work[NEXT], work[NEXT_RATE])
