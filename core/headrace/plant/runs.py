"""What each solver is given for a load case, with every blank filled in."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from headrace.plant.circuit import Surroundings
from headrace.plant.parts import Node, Outlet
from headrace.project.fields import Pairs
from headrace.project.governor import Governor, ReliefValve
from headrace.project.open_water import LoadClass
from headrace.project.station import Control
from headrace.project.transients import EVERY_NODE

Laws = tuple[tuple[str, Pairs], ...]  # by the name of a unit or valve

FULLY_OPEN: Pairs = ((0.0, 1.0),)


class FlowChange(NamedTuple):
    """One change of the turbines' flow, linear in time."""

    at: float | None  # s; None for the worst moment
    over: float  # s
    to_flow: float  # m³/s


@dataclass(frozen=True)
class Steady:
    """The plant at rest and at its top flow, with the reservoirs at one stage."""

    name: str
    surroundings: tuple[Surroundings, ...]  # one, or one for each end of the tailwater's range
    top_flow: float  # m³/s
    load_class: LoadClass


@dataclass(frozen=True)
class Case:
    """A steady state and the load changes that follow it, for rigid columns."""

    name: str
    surroundings: tuple[Surroundings, ...]  # one, or one for each end of the tailwater's range
    initial_flow: float  # m³/s
    changes: tuple[FlowChange, ...]
    control: Control = "flow"
    duration: float | None = None  # s; None for as long as the extremes need
    key: str | None = None  # None if it was generated
    full_gate: float | None = None  # m³/s at the starting head; None if the project does not say
    load_class: LoadClass = "normal"
    patient: bool = False  # whether to wait for beats between tanks that only the turbines couple
    friction: float | None = None  # the factor on the pipes' losses; None for each end of their range

    @property
    def governed(self) -> bool:
        return self.control in ("power", "limited-power")

    @property
    def worst_timed(self) -> bool:
        return bool(self.changes) and self.changes[-1].at is None

    @property
    def flows(self) -> list[float]:
        """The flow at the start, and after each change."""
        return [self.initial_flow, *(change.to_flow for change in self.changes)]

    def key_of(self, field: str) -> str:
        """The key to blame for a fault: the case's own, or the station's if it was generated."""
        return f"{self.key}.{field}" if self.key else "station.rated_flow_m3s"


class Efficiency(NamedTuple):
    """A turbine's efficiency against its flow and its net head, each over the rated one (Enomoto 1936)."""

    best: Pairs  # against the flow, at the rated head
    flow_sensitivity: float
    head_sensitivity: float

    def at(self, flow: float, head: float) -> float:
        """η = best / (1 + σ1 (1 - h)²) - ξ max(q, 1 / q)², and never under zero."""
        if len(self.best) == 1:
            best = self.best[0][1]
        else:
            flows, efficiencies = np.array(self.best).T
            best = float(np.interp(flow, flows, efficiencies))
        at_head = best / (1 + self.head_sensitivity * (1 - head) ** 2)
        flow_loss = self.flow_sensitivity * max(flow, 1 / max(flow, 1e-9)) ** 2
        return max(at_head - flow_loss, 0.0)


CONSTANT_EFFICIENCY = Efficiency(((1.0, 1.0),), 0.0, 0.0)


@dataclass(frozen=True)
class Rotor:
    """What gives the speed of a unit that has no curves."""

    speed: float  # rpm, rated
    starting_time: float  # s
    is_estimated: bool  # that time
    runaway_speed: float  # over the rated one
    dead_time: float  # s, before any deflector moves
    deflector_time: float | None  # s
    efficiency: Efficiency


@dataclass(frozen=True)
class IsolatedGrid:
    """All the units at one speed, under one governor, whose load steps at t = 0. Gates are over the rated one."""

    governor: Governor
    first_gate: float
    full_gate: float
    closing_time: float  # s, for the rated gate; zero for no limit
    opening_time: float
    quickest_change: float  # s, that the time step must follow


class SecondChange(NamedTuple):
    """Strokes that follow a run's first ones, at the worst moment. Their times count from that moment."""

    timed_for: str | None  # the tank for which that moment is worst; None if there is no tank
    flows: Laws = ()
    openings: Laws = ()
    trips: tuple[tuple[str, float], ...] = ()
    for_the_pipes: bool = False  # whether it is timed for the head under that tank, and not for its level


TripOrder = tuple[tuple[str, int], ...]  # the units that trip later, each with its number of delays


class DelayedTrip(NamedTuple):
    """Some units trip after the others, in the order and by the delay that are worst for something."""

    orders: tuple[TripOrder, ...]
    worst_for: Literal["pressure", "speed"] | Outlet  # or for the lowest head in that draft tube


@dataclass(frozen=True)
class Transient:
    """A steady state and the strokes that follow it, with waves. Each law is rows of time [s] and value."""

    name: str
    key: str
    surroundings: Surroundings
    duration: float  # s; zero for the solver to choose
    openings: Laws = ()
    flows: Laws = ()  # imposed, m³/s
    levels: tuple[tuple[Node, Pairs], ...] = ()  # of open waters, m
    viscosity: float | None = None  # m²/s; None unless friction is unsteady
    trips: tuple[tuple[str, float], ...] = ()  # when each machine loses the grid, s
    mode: Literal["generating", "pumping"] | None = None
    motor_start: float | None = None  # s; None unless the machines start from rest
    time_step: float | None = None  # s
    full_grid: bool = False
    rigid_tunnel: bool = False
    friction: float = 1.0  # the factor on the pipes' losses
    load_class: LoadClass = "normal"
    cavities: bool = True  # whether the column may part, where the pressure falls to vapour
    generated: bool = False
    follows_station: bool = False  # whether its strokes take the station's times
    rotor: Rotor | None = None  # if a unit with no curves trips, or the units are governed
    relief: ReliefValve | None = None
    grid: IsolatedGrid | None = None
    second_change: SecondChange | None = None
    delayed_trip: DelayedTrip | None = None
    understated: tuple[str, ...] = ()  # the reaction turbines on rated data, whose rises are known to be low

    @property
    def counts_only_its_strokes(self) -> bool:
        """An imposed flow damps no ringing, as an open turbine would. So a generated one's later waves do not count."""
        return self.generated and bool(self.flows)

    @property
    def strokes_end(self) -> float:
        """When the last law, trip or start has ended [s]."""
        laws = [law for _, law in (*self.openings, *self.flows, *self.levels)] + [self.surroundings.schedule]
        ends = []
        for law in laws:
            ends += [time for (_, before), (time, after) in pairwise(law) if after != before]
        if self.relief and self.openings:
            ends = [end + self.relief.closing_time_s for end in ends]
        return max([self.motor_start or 0.0, *ends, *(time for _, time in self.trips)])

    def key_of(self, field: str) -> str:
        """The key to blame for a fault: the event's own, or the switch that generated it."""
        return self.key if self.generated else f"{self.key}.{field}"

    def opening_of(self, name: str) -> Pairs:
        """A device's opening against time."""
        laws = dict(self.openings)
        return laws.get(name) or laws.get(EVERY_NODE) or FULLY_OPEN
