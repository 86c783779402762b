"""What a surge simulation gives."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Literal, TypeAlias

from headrace.readable import Analysis, Readable, Rows
from headrace.results import Columns, bulk, frame, plain_fields

if TYPE_CHECKING:
    import pandas as pd

Outcome: TypeAlias = Literal["ok", "overtopped", "drained", "collapsed"]


@dataclass(frozen=True)
class ChamberResult:
    """One chamber in one load case."""

    highest_level_m: float
    lowest_level_m: float
    largest_wall_head_m: float  # between shaft and chamber, either way


@dataclass(frozen=True)
class CaseResult(Readable):
    """One tank in one load case. Past a top or a floor, levels are those of walls that went on."""

    highest_level_m: float
    highest_at_s: float
    lowest_level_m: float
    lowest_at_s: float
    highest_foot_head_m: float
    lowest_foot_head_m: float
    largest_throttle_head_m: float
    largest_backflow_m3s: float
    spilled_m3: float
    worst_at_s: float | None
    outcome: Outcome
    outcome_at_s: float | None
    completed: bool  # False if the plant collapsed, even after another outcome
    growing: bool  # the swings grow under the governor, so a longer run would go further
    chambers: Mapping[str, ChamberResult]
    outcomes: tuple[Outcome, ...]  # all that goes wrong, in order; `outcome` is the first
    highest_run: Columns = bulk()
    lowest_run: Columns = bulk()
    moments: Columns = bulk()

    @property
    def series(self) -> "pd.DataFrame":
        """Levels and flows at the solver's own times. Over a range of friction, the run that goes highest."""
        return frame(self.highest_run)

    @property
    def lowest_series(self) -> "pd.DataFrame":
        """The same for the run that goes lowest."""
        return frame(self.lowest_run)

    @property
    def search(self) -> "pd.DataFrame":
        """For a worst-timed step: the extreme level that follows each moment tried."""
        return frame(self.moments)


@dataclass(frozen=True)
class TankSurge(Readable):
    """One tank over all load cases. `tank` is its node, and `period_s` that of the plant's slowest swing."""

    tank: str
    highest_level_m: float
    highest_case: str
    lowest_level_m: float
    lowest_case: str
    outcome: Outcome
    period_s: float
    volume_m3: float  # of water, between the lowest and highest levels
    shaft_volume_m3: float
    chamber_volumes_m3: Mapping[str, float]
    cases: Mapping[str, CaseResult]
    notes: tuple[str, ...]

    _ROWS_ARE: ClassVar[tuple[str, ...]] = ("case",)

    def _rows(self) -> Rows:
        return {name: plain_fields(case) for name, case in self.cases.items()}


@dataclass(frozen=True)
class SurgeResult(TankSurge, Analysis):
    """The main tank's envelope, and in `tanks` that of every tank by its node. The notes are those of all.

    `tailrace` is the first other tank below the turbines, if there is one.
    """

    tailrace: "SurgeResult | None"
    tanks: Mapping[str, TankSurge]

    @property
    def each_tank(self) -> tuple[TankSurge, ...]:
        """The main tank's result, then the others'."""
        return (self, *(found for node, found in self.tanks.items() if node != self.tank))

    _ROWS_ARE = ("tank", "case")

    def _rows(self) -> Rows:
        return {
            (tank.tank, name): plain_fields(case)
            for tank in self.each_tank
            for name, case in tank.cases.items()
        }
