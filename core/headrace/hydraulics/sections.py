"""Cross-sections of tunnels and canals, for a height of 1."""

import math
from dataclasses import dataclass

import numpy as np

from headrace.memory import remembered
from headrace.project.economics import SectionKind
from headrace.results import Floats


@dataclass(frozen=True)
class UnitSection:
    """Areas scale with the height squared, lengths with the height."""

    area: float
    perimeter: float
    wetted_area: float
    wetted_perimeter: float


def half_width(kind: SectionKind, heights: Floats, side_slope: float = 0.0) -> Floats:
    """Half the width at heights from 0 (invert) to 1 (crown, or a canal's water surface).

    The standard horseshoe has a crown of radius 1/2 and walls and invert of radius 1. The D-shape
    is a half circle on a half square. A canal is the trapezoid of least perimeter for its slope.
    """
    if kind == "canal":
        return math.hypot(1, side_slope) - side_slope + side_slope * heights
    circle = np.sqrt(np.maximum(heights * (1 - heights), 0))
    if kind == "horseshoe":
        wall = np.sqrt(1 - (heights - 0.5) ** 2) - 0.5
        invert = np.sqrt(heights * (2 - heights))
        return np.where(heights < 0.5, np.minimum(wall, invert), circle)
    if kind == "d-shape":
        return np.where(heights < 0.5, 0.5, circle)
    return circle


def outline(
    kind: SectionKind, depth: float, side_slope: float = 0.0, points: int = 4001
) -> tuple[Floats, Floats]:
    """Half-widths and heights up to a depth, closest together at the ends, where the wall turns."""
    heights = depth * (1 - np.cos(np.linspace(0, math.pi, points))) / 2
    return half_width(kind, heights, side_slope), heights


def _area_and_perimeter(kind: SectionKind, depth: float, side_slope: float) -> tuple[float, float]:
    widths, heights = outline(kind, depth, side_slope)
    walls = np.hypot(np.diff(widths), np.diff(heights)).sum()
    return 2 * float(np.trapezoid(widths, heights)), 2 * float(walls + widths[0])


@remembered
def unit_section(kind: SectionKind, fill: float = 1.0, side_slope: float = 0.0) -> UnitSection:
    """A section filled to a share of its height.

    >>> section = unit_section("horseshoe", fill=0.82)
    >>> [round(value, 4) for value in vars(section).values()]
    [0.8293, 3.2669, 0.7332, 2.3906]
    """
    area, perimeter = _area_and_perimeter(kind, 1.0, side_slope)
    wetted_area, wetted_perimeter = _area_and_perimeter(kind, fill, side_slope)
    return UnitSection(area, perimeter, wetted_area, wetted_perimeter)
