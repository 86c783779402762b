"""Reading a table of two columns: linear between its rows, constant beyond them."""

from headrace.results import Floats
from headrace.solvers.jit.decorators import kernel


@kernel
def look_up(table: Floats, first: int, end: int, argument: float) -> tuple[float, float]:
    """The value at an argument, and its slope, in the rows from `first` up to `end`."""
    low, high = first, end - 1
    if argument < table[low, 0]:
        return table[low, 1], 0.0
    if argument >= table[high, 0]:
        return table[high, 1], 0.0
    while high - low > 1:
        middle = (low + high) // 2
        if table[middle, 0] <= argument:
            low = middle
        else:
            high = middle
    slope = (table[high, 1] - table[low, 1]) / (table[high, 0] - table[low, 0])
    return table[low, 1] + slope * (argument - table[low, 0]), slope
