"""What a deck says, in its own units."""

from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

Rows: TypeAlias = list[list[float]]


class Placing(NamedTuple):
    """An element at a node, or between two. An id is a type, so it may be placed many times."""

    id: str
    nodes: tuple[str, ...]
    line: int


class Source(NamedTuple):
    """The line and the id in a deck that a part of the project came from."""

    line: int
    id: str


@dataclass
class AddedLoss:
    """In velocity heads."""

    at: float | None = None  # the distance along the conduit, if the loss is at a point
    forward: float = 0.0
    reverse: float = 0.0


@dataclass
class Conduit:
    line: int
    length: float | None = None
    diameter: float | None = None
    celerity: float | None = None
    friction: float = 0.0  # Darcy's f
    is_dummy: bool = False
    areas: Rows = field(default_factory=list)  # distance and area, of a transition
    losses: list[AddedLoss] = field(default_factory=list)


@dataclass
class SurgeTank:
    line: int
    bottom: float | None = None
    top: float | None = None
    diameter: float | None = None
    areas: Rows = field(default_factory=list)  # elevation and area
    has_column: bool = False  # whether it gives its own column a celerity or a friction


@dataclass
class Boundary:
    """A reservoir's level or an imposed flow: constant, or by the number of a schedule."""

    line: int
    is_flow: bool
    value: float | None = None
    schedule: str | None = None


Element: TypeAlias = Conduit | SurgeTank | Boundary


@dataclass
class Deck:
    title: str
    is_metric: bool = False
    placings: list[Placing] = field(default_factory=list)
    elevations: dict[str, float] = field(default_factory=dict)
    elements: dict[str, Element] = field(default_factory=dict)
    flow_schedules: dict[str, Rows] = field(default_factory=dict)
    level_schedules: dict[str, Rows] = field(default_factory=dict)
    duration: float | None = None
    duration_line: int = 1
    ignored: list[str] = field(default_factory=list)  # what has no bearing here, by name
    notes: list[str] = field(default_factory=list)
