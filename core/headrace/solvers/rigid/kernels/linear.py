"""Solving a small system of equations in the rows of the work array."""

from headrace.results import Floats
from headrace.solvers.jit.decorators import inlined, kernel
from headrace.solvers.rigid.kernels.layout import MATRIX, PIVOTS


@kernel
def factorise(work: Floats, size: int) -> None:
    """LU in place, with row pivots, leaving each diagonal term inverted. LAPACK's call alone would cost more."""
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
def solve(work: Floats, size: int, row: int) -> None:
    """Replace the right-hand side in a row by the solution, once the matrix is factorised."""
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
