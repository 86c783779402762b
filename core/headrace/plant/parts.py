"""The parts of a waterway. Each `key` says where in the project file the part was given."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from headrace.project import waterway as written
from headrace.project.fields import Pairs
from headrace.project.tank import Tank
from headrace.project.transients import Machine
from headrace.results import Numbers

USUAL_WAVE_SPEED_M_S = 1000.0  # stands in where a pipe gives none


class Outlet(NamedTuple):
    """The side of a station, valve or machine from which pipes start. Its name alone is the other side."""

    name: str


Node: TypeAlias = str | Outlet
Stage: TypeAlias = Literal["low", "usual", "high"]


def given_or(value: float | None, default: float) -> float:
    """A value of the project, or its default if it is blank. Zero is a value."""
    return default if value is None else value


def node_name(node: Node) -> str:
    """The name that the project gives a node, whichever side of it this is."""
    return node.name if isinstance(node, Outlet) else node


@dataclass(frozen=True)
class OpenWater:
    """A reservoir, the tailwater, or the air at a nozzle's jet. Levels are in m."""

    node: Node
    level: float  # a reservoir's full level; the tailwater's usual one
    low_level: float
    high_level: float  # a reservoir's flood level
    upstream: bool  # of the turbines

    def at(self, stage: Stage) -> float:
        if stage == "usual":
            return self.level
        return self.low_level if stage == "low" else self.high_level


class PointLoss(NamedTuple):
    """A loss at a distance [m] along a pipe, as a resistance each way."""

    distance: float
    resistance: float
    reverse_resistance: float


@dataclass(frozen=True)
class Pipe:
    """All the barrels of a tunnel or pipe together. A resistance is the loss over the flow squared [s²/m⁵]."""

    name: str
    key: str
    start: Node
    end: Node
    length: float  # m
    area: float  # m², at the start
    widening: float  # the diameter at the end over that at the start
    inertia: float  # s²/m², the integral of dx / (g A)
    spread_resistance: float  # of friction and minor losses, which are spread along it
    spread_reverse_resistance: float
    point_losses: tuple[PointLoss, ...]
    wave_speed: float | None  # m/s
    profile: Pairs  # distance and elevation of the centre line from end to end; empty if unknown
    design: written.Pipe  # without its pressure rating, which moves no water

    @property
    def resistance(self) -> float:
        return self.spread_resistance + sum(loss.resistance for loss in self.point_losses)

    @property
    def reverse_resistance(self) -> float:
        return self.spread_reverse_resistance + sum(loss.reverse_resistance for loss in self.point_losses)

    def _widening_at(self, distance: Numbers) -> Numbers:
        """The diameter at a distance along the pipe, over that at its start."""
        return 1 + (self.widening - 1) * distance / self.length

    def bore(self, distance: Numbers) -> Numbers:
        """One barrel's diameter [m]; of a circle of its area, if it is not round."""
        return self.design.bore_m * self._widening_at(distance)

    def elevation(self, distance: Numbers) -> Numbers:
        """Of the centre line [m]. The profile must be known."""
        distances, elevations = zip(*self.profile, strict=True)
        found: Numbers = np.interp(distance, distances, elevations)
        return found

    def inertia_share(self, distance: Numbers) -> Numbers:
        """The share of the inertia that lies before a distance along the pipe."""
        return distance / self.length * self.widening / self._widening_at(distance)

    def loss_share(self, distance: Numbers) -> Numbers:
        """The same for the spread losses, which go with the diameter to the power of -5."""
        if abs(self.widening - 1) < 1e-6:
            return distance / self.length
        return (1 - self._widening_at(distance) ** -4) / (1 - self.widening**-4)


@dataclass(frozen=True)
class Device:
    """What passes flow from one node to another: a unit, or a valve in the line.

    A "draw" stands for the turbines of a plant that names none. Water hammer leaves it out.
    """

    name: str
    key: str
    kind: Literal["nozzle", "valve", "machine", "draw", "relief"]
    inlet: Node  # a machine's is its high side, whichever way its pipes are drawn
    outlet: Node
    flow: float  # m³/s, with everything open and the reservoir full
    is_unit: bool  # whether it takes a share of the plant's flow
    head_loss: float | None = None  # m, of a valve in the line at that flow
    machine: Machine | None = None


@dataclass(frozen=True)
class SurgeTank:
    """A tank at a node."""

    node: str
    key: str
    design: Tank  # without its limits and its taper study, which move no water
    upstream: bool  # of the turbines
    rated_head: float  # m, at its foot in steady flow: full reservoir, rated flow
