"""Two embedded one-step methods. Each leaves the next state, its error, and the cubic between.

Dormand and Prince's explicit 5(4) pair is the quicker. Hairer and Wanner's RODAS4 is L-stable,
and takes the stiff square-root laws of chambers and tight throttles in its stride.

Dormand and Prince (1980), A family of embedded Runge-Kutta formulae.
Hairer and Wanner (1996), Solving Ordinary Differential Equations II, section IV.7.
"""

import numpy as np

from headrace.results import Floats
from headrace.solvers.jit.decorators import inlined, kernel
from headrace.solvers.rigid.kernels.equations import rates, rates_in_line
from headrace.solvers.rigid.kernels.layout import (
    CUBIC,
    ERROR,
    MATRIX,
    NEXT,
    NEXT_RATE,
    QUADRATIC,
    RATE,
    SCALE,
    STAGE,
    STATE,
    TIME_RATE,
    TRIAL,
    System,
)
from headrace.solvers.rigid.kernels.linear import factorise, solve


def _square(*rows: list[float]) -> Floats:
    """A lower triangle, filled out with zeros."""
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
_DP_STAGES = len(_DP_TIMES)

_GAMMA = 0.25
_RODAS_TIMES = np.array([0, 0.386, 0.21, 0.63, 1, 1])
_RODAS_TIME_WEIGHTS = np.array([0.25, -0.1043, 0.1035, -0.0362, 0, 0])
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
_RODAS_QUADRATIC = np.array(
    [10.12623508344586, -7.487995877610167, -34.80091861555747, -7.992771707568823, 1.025137723295662]
)
_RODAS_CUBIC = np.array(
    [-0.6762803392801253, 6.087714651680015, 16.43084320892478, 24.76722511418386, -6.594389125716872]
)
_RODAS_STAGES = len(_RODAS_TIMES)

_NUDGE = 1e-3  # of the error that a step may make; slopes are taken over it


@inlined
def _weighted_stages(work: Floats, weights: Floats, stages: int, index: int) -> float:
    """Σ weight × stage over the first so many stages, for one state."""
    total = 0.0
    for stage in range(stages):
        total += weights[stage] * work[STAGE + stage, index]
    return total


@kernel
def explicit_step(system: System, time: float, step: float, work: Floats) -> None:
    """One step h of Dormand and Prince, for dy/dt = f(t, y): k_i = f(t + c_i h, y + h Σ a_ij k_j).

    The last stage is taken at the next state, and so is the rate there. The cubic is Hermite's.
    """
    size = system.run.states
    for i in range(size):
        work[STAGE, i] = work[RATE, i]
    for stage in range(1, _DP_STAGES):
        for i in range(size):
            work[NEXT, i] = work[STATE, i] + step * _weighted_stages(work, _DP_WEIGHTS[stage], stage, i)
        rates_in_line(system, time + _DP_TIMES[stage] * step, work[NEXT], work[STAGE + stage])
    for i in range(size):
        change = work[NEXT, i] - work[STATE, i]
        work[NEXT_RATE, i] = work[STAGE + _DP_STAGES - 1, i]
        work[ERROR, i] = step * _weighted_stages(work, _DP_ERROR, _DP_STAGES, i)
        work[QUADRATIC, i] = step * work[RATE, i] - change
        work[CUBIC, i] = change - step * work[NEXT_RATE, i] - work[QUADRATIC, i]


@kernel
def _linearise(system: System, time: float, step: float, work: Floats) -> None:
    """Fill the matrix with 1 / (γ h) less the Jacobian, and TIME_RATE with the rates' change in time."""
    size = system.run.states
    for i in range(size):
        work[TRIAL, i] = work[STATE, i]
        work[TIME_RATE, i] = 0.0
    for j in range(size):
        work[TRIAL, j] += max(_NUDGE * work[SCALE, j], 1e-12 * abs(work[STATE, j]))
        nudge = work[TRIAL, j] - work[STATE, j]
        rates_in_line(system, time, work[TRIAL], work[ERROR])
        work[TRIAL, j] = work[STATE, j]
        for i in range(size):
            work[MATRIX + i, j] = (work[RATE, i] - work[ERROR, i]) / nudge
        work[MATRIX + j, j] += 1 / (_GAMMA * step)
    run = system.run
    if run.piece_slope != 0 or run.by_time:
        if run.by_time:
            interval = 1e-9 * run.period
        else:
            flow_nudge = _NUDGE * run.tolerance * run.flow_scale
            interval = flow_nudge / abs(run.piece_slope)
        interval = (time + interval) - time  # as it comes out in floating point
        rates(system, time + interval, work[STATE], work[ERROR])
        for i in range(size):
            work[TIME_RATE, i] = (work[ERROR, i] - work[RATE, i]) / interval if interval > 0 else 0.0


@kernel
def stiff_step(system: System, time: float, step: float, work: Floats) -> None:
    """One step h of RODAS4, for dy/dt = f(t, y) with the Jacobian J. Each stage u_i solves

        (1 / (γ h) - J) u_i = f(t + α_i h, y + Σ a_ij u_j) + Σ c_ij u_j / h + γ_i h ∂f/∂t

    The last stage is the step's error.
    """
    size = system.run.states
    _linearise(system, time, step, work)
    factorise(work, size)
    last_stage = _RODAS_STAGES - 1
    for stage in range(_RODAS_STAGES):
        row = STAGE + stage
        for i in range(size):
            work[NEXT, i] = work[STATE, i] + _weighted_stages(work, _RODAS_WEIGHTS[stage], stage, i)
            work[row, i] = work[RATE, i]
        if stage > 0:
            rates_in_line(system, time + _RODAS_TIMES[stage] * step, work[NEXT], work[row])
        for i in range(size):
            work[row, i] += _weighted_stages(work, _RODAS_COUPLING[stage], stage, i) / step
            work[row, i] += step * _RODAS_TIME_WEIGHTS[stage] * work[TIME_RATE, i]
        solve(work, size, row)
    for i in range(size):
        work[ERROR, i] = work[STAGE + last_stage, i]
        work[NEXT, i] += work[ERROR, i]
        work[QUADRATIC, i] = _weighted_stages(work, _RODAS_QUADRATIC, last_stage, i)
        work[CUBIC, i] = _weighted_stages(work, _RODAS_CUBIC, last_stage, i)
    rates(system, time + step, work[NEXT], work[NEXT_RATE])
