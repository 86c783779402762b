"""What a chart shows, in SI and with no styling. Pages, the report and CSV all start from this."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from headrace.results import Floats

Style = Literal[
    "solid",
    "thin",
    "dash",
    "dot",
    "points",
    "crosses",
    "labels",
    "area",
    "fill",
    "void",
    "wall",
    "lining",
    "bars",
    "grouped bars",
]
# Of the styles that are filled. A void is the colour of the paper, and hides what is under it.
OPACITIES = {"area": 0.24, "fill": 0.62, "void": 1.0}

# Colours by role. A design keeps its colour on every page.
DESIGN, OTHER, GOOD, BAD, INK, MUTED = "0", "1", "2", "5", "ink", "muted"


def colour(index: int) -> str:
    """The colour of the n-th of several designs or cases."""
    return str(index % 6)


@dataclass(frozen=True)
class Axis:
    title: str
    unit: str = ""
    span: tuple[float, float] | None = None
    ticks: Sequence[str] = ()  # names for 0, 1, 2 and so on
    hidden: bool = False
    log: bool = False  # for the x axis alone; it needs a span


@dataclass(frozen=True)
class Line:
    """NaN breaks a line. `labels` name its points: on hover, or in print for the style "labels"."""

    name: str
    x: ArrayLike
    y: ArrayLike
    colour: str = DESIGN
    style: Style = "solid"
    legend: bool = True
    ghost: bool = False  # whether a pinned baseline shows its own behind this one
    labels: Sequence[str] = ()
    parts: Sequence[str] = ()  # for each point, the part of the plant that a click on it picks


@dataclass(frozen=True)
class Mark:
    """A line across the chart at one value, or a band up to a second."""

    axis: Literal["x", "y"]
    value: float
    label: str = ""
    colour: str = MUTED
    until: float | None = None
    quoted: bool = False  # whether the label ends with the value


@dataclass(frozen=True)
class Field:
    """A quantity over a grid of x and y. A line is drawn where `outline` is zero."""

    quantity: Axis
    x: Floats
    y: Floats
    values: Floats
    outline: Floats


@dataclass(frozen=True)
class Chart:
    x: Axis
    y: Axis
    lines: Sequence[Line]
    marks: Sequence[Mark] = ()
    to_scale: bool = False
    map: Field | None = None
    click: dict[str, Any] = field(default_factory=dict)  # an action, given the point clicked


def broken(pieces: Iterable[Sequence[float]]) -> list[float]:
    """Several pieces as one line with breaks."""
    return [value for piece in pieces for value in (*piece, np.nan)]


def stairs(starts: Floats, end: float, values: Floats) -> tuple[Floats, Floats]:
    """The corners of a line on which each value holds until the next one starts."""
    return np.append(starts, end).repeat(2)[1:-1], values.repeat(2)
