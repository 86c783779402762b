"""What a water hammer simulation gives."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from headrace.readable import Analysis, Readable, Rows
from headrace.results import Columns, Floats, bulk, frame, plain_fields
from headrace.solvers.runs import Mishap

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class PipeFit:
    """How a pipe was fitted to the time step. It keeps its length, its inertia and its loss."""

    wave_speed_m_s: float
    used_wave_speed_m_s: float
    used_length_m: float
    reaches: int
    segments: int
    rigid_length_m: float  # the part that is too short for a step, and so carries no wave


@dataclass(frozen=True)
class NodeResult:
    initial_head_m: float
    highest_head_m: float
    highest_at_s: float
    lowest_head_m: float
    lowest_at_s: float


@dataclass(frozen=True)
class TankResult:
    highest_level_m: float
    lowest_level_m: float
    outcome: Literal["ok", "overtopped", "drained"]
    outcomes: tuple[Mishap, ...]  # all that goes wrong, in order; `outcome` is the first
    basins: Floats = bulk()  # for the shaft and each chamber: its highest level and when, its lowest and when


@dataclass(frozen=True)
class MachineResult:
    """Speed is positive in the direction in which the machine starts; flow, from its inlet to its outlet."""

    initial_flow_m3s: float
    highest_speed_rpm: float
    lowest_speed_rpm: float
    overspeed: float  # the share by which it passes its rated speed, either way


@dataclass(frozen=True)
class Vapour:
    """Where and when the pressure first falls to vapour, if it does."""

    checked: bool  # whether every pipe had the elevations for it
    reached: bool
    place: str | None
    at_s: float | None
    least_pressure_head_m: float | None  # gauge, where elevations are known


@dataclass(frozen=True)
class Peak:
    """The highest head at a node, as the level of the nearest free surface then and the wave that rides on it.

    `stroke_head_m` is the most that it reaches while the strokes last, and until their waves are back.
    """

    node: str
    head_m: float
    at_s: float
    stroke_head_m: float
    surface: str
    surface_head_m: float
    wave_m: float
    governs: Literal["stroke", "ringing"]


@dataclass(frozen=True)
class EventResult(Readable):
    """`nodes` holds the inlet side of a valve or machine, and `outlets` its other side.

    `tanks` has every tank by its node. `tank` is the main one if that is upstream of the turbines,
    and `tailrace_tank` the first below them.
    """

    pressure_rise: float  # of the highest head over the highest static level, as a share of the gross head
    highest_head_m: float
    highest_node: str
    time_step_s: float
    nodes: Mapping[str, NodeResult]
    outlets: Mapping[str, NodeResult]
    tank: TankResult | None
    tailrace_tank: TankResult | None
    tanks: Mapping[str, TankResult]
    machines: Mapping[str, MachineResult]
    pipes: Mapping[str, PipeFit]
    vapour: Vapour
    notes: tuple[str, ...]
    peak: Peak | None
    samples: Columns = bulk()
    envelopes: Mapping[str, Columns] = bulk()
    cut_short: bool = bulk()  # whether it ends with something still moving outward

    @property
    def series(self) -> "pd.DataFrame":
        """Heads, flows, speeds and levels against time. A long run is thinned, keeping the heads' peaks."""
        return frame(self.samples)

    def envelope(self, pipe: str) -> "pd.DataFrame":
        """The highest and lowest head along a pipe."""
        return frame(self.envelopes[pipe])

    _ROWS_ARE = ("node",)

    def _rows(self) -> Rows:
        return {name: plain_fields(node) for name, node in self.nodes.items()}


@dataclass(frozen=True)
class HammerResult(Analysis):
    events: Mapping[str, EventResult]
    notes: tuple[str, ...]

    _ROWS_ARE = ("event",)

    def _headlines(self) -> dict[str, object]:
        name = max(self.events, key=lambda name: self.events[name].highest_head_m)
        highest = self.events[name]
        return {"highest head": f'{highest.highest_head_m:.6g} m at "{highest.highest_node}", in "{name}"'}

    def _rows(self) -> Rows:
        return {
            name: plain_fields(event) | {"reaches_vapour": event.vapour.reached}
            for name, event in self.events.items()
        }
