"""Solving the joined nodes' equations, which are symmetric, positive and banded."""

from headrace.results import Floats
from headrace.solvers.elastic.kernels.layout import Node
from headrace.solvers.jit.decorators import inlined
from headrace.solvers.jit.records import RecordsOf


@inlined
def factorise(matrix: Floats, nodes: RecordsOf[Node]) -> None:
    """Gaussian elimination on the upper triangle, in place."""
    for pivot in range(len(matrix)):
        end = nodes[pivot].band_end
        for row in range(pivot + 1, end):
            factor = matrix[pivot, row] / matrix[pivot, pivot]
            for column in range(row, end):
                matrix[row, column] -= factor * matrix[pivot, column]


@inlined
def solve(matrix: Floats, nodes: RecordsOf[Node], values: Floats) -> None:
    """Replace a right-hand side by the solution."""
    for pivot in range(len(matrix)):
        values[pivot] /= matrix[pivot, pivot]
        for row in range(pivot + 1, nodes[pivot].band_end):
            values[row] -= matrix[pivot, row] * values[pivot]
    for row in range(len(matrix) - 1, -1, -1):
        for column in range(row + 1, nodes[row].band_end):
            values[row] -= matrix[row, column] / matrix[row, row] * values[column]
