"""Area and volume of a basin against level."""

import math

from headrace.hydraulics.kernels.layout import ROW_AREA, ROW_LEVEL, ROW_VOLUME, Basin
from headrace.results import Floats
from headrace.solvers.jit.decorators import entry, inlined, kernel
from headrace.solvers.jit.records import RecordsOf

_LEAST_RING_SHARE = 1e-6  # of a chamber's area, left as water however wide the shaft inside it


@inlined
def _row_below(basin: Basin, rows: Floats, level: float) -> int:
    """The last of the basin's rows that is not above a level, or else its first. By bisection."""
    low, high = basin.first_row, basin.first_row + basin.rows - 1
    while low < high:
        middle = (low + high + 1) // 2
        if rows[middle, ROW_LEVEL] <= level:
            low = middle
        else:
            high = middle - 1
    return int(low)


@inlined
def _shape_area(basin: Basin, rows: Floats, level: float) -> float:
    """Of a taper, π (r0 + K y²)² at a height y over the waist (Enomoto 1936, eq. 15). A table is linear."""
    level = min(level, basin.cap)
    if basin.rows == 0:
        height = level - basin.waist
        flare = basin.flare_up if height > 0 else basin.flare_down
        radius = basin.radius + flare * height * height
        return float(math.pi * radius * radius)
    row = _row_below(basin, rows, level)
    if level <= rows[row, ROW_LEVEL] or row == basin.first_row + basin.rows - 1:
        return float(rows[row, ROW_AREA])
    share = (level - rows[row, ROW_LEVEL]) / (rows[row + 1, ROW_LEVEL] - rows[row, ROW_LEVEL])
    return float(rows[row, ROW_AREA] + share * (rows[row + 1, ROW_AREA] - rows[row, ROW_AREA]))


@inlined
def gross_area(basin: Basin, rows: Floats, level: float) -> float:
    """Area inside the basin's wall."""
    return float(basin.stretch * _shape_area(basin, rows, level))


@kernel
def gross_volume(basin: Basin, rows: Floats, level: float) -> float:
    """Volume inside the wall up to a level, from the shape's own datum.

    A taper holds π (r0² y + ⅔ r0 K y³ + ⅕ K² y⁵) up to a height y over its waist (Enomoto 1936, chapter 2).
    """
    capped = min(level, basin.cap)
    area = _shape_area(basin, rows, capped)
    if basin.rows == 0:
        height = capped - basin.waist
        flare = basin.flare_up if height > 0 else basin.flare_down
        widening = flare * height * height
        mean_square_radius = basin.radius**2 + 2 / 3 * basin.radius * widening + widening * widening / 5
        volume = math.pi * height * mean_square_radius
    else:
        row = _row_below(basin, rows, capped)
        volume = rows[row, ROW_VOLUME] + (capped - rows[row, ROW_LEVEL]) * (rows[row, ROW_AREA] + area) / 2
    return float(basin.stretch * (volume + area * (level - capped)))


@inlined
def surface_area(basin: Basin, shaft: Basin, rows: Floats, level: float) -> float:
    """Area of the water in a basin: less the shaft's, where the basin surrounds it."""
    area = gross_area(basin, rows, level)
    if basin.surrounds:
        return max(area - gross_area(shaft, rows, level), _LEAST_RING_SHARE * area)
    return area


@entry
def held_volume(basin: Basin, shaft: Basin, rows: Floats, low: float, high: float) -> float:
    """Water that a basin holds between two levels."""
    volume = gross_volume(basin, rows, high) - gross_volume(basin, rows, low)
    if basin.surrounds:
        volume -= gross_volume(shaft, rows, high) - gross_volume(shaft, rows, low)
    return volume


@entry
def fill_areas(basins: RecordsOf[Basin], index: int, rows: Floats, levels: Floats, areas: Floats) -> None:
    """One basin's gross area at many levels."""
    for point in range(len(levels)):
        areas[point] = gross_area(basins[index], rows, levels[point])
