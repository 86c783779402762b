"""What a surge simulation gives."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from headrace.results import Columns, Floats, bulk, frame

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
class CaseResult:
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
class SurgeResult:
    """One tank's envelope. Where a plant has two, this is the upstream one and `tailrace` the other."""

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
    tailrace: "SurgeResult | None"
    notes: tuple[str, ...]

    @property
    def each_tank(self) -> tuple["SurgeResult", ...]:
        """This result, then the tailrace tank's if there is one."""
        return (self, self.tailrace) if self.tailrace else (self,)


def chamber_column(name: str) -> str:
    """The column of a series that holds a chamber's level."""
    return f"chambers.{name}.level_m"


def swing_heights(levels: Floats) -> Floats:
    """From each turn of a level to the next, until they fade."""
    changes = np.diff(levels)
    moving = np.flatnonzero(np.abs(changes) > 1e-12 * np.abs(levels).max())
    turns = levels[moving[1:][np.diff(np.sign(changes[moving])) != 0]]
    swings = np.abs(np.diff(turns))
    faded = int(np.argmax(np.append(swings, 0) < 2e-3 * np.ptp(levels)))
    return np.asarray(swings[:faded])
