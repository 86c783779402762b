"""Reservoirs and the tailwater, and what a run may change of them."""

from collections.abc import Iterator
from typing import Literal, TypeAlias

from headrace.errors import Fault
from headrace.io.records.table import Column
from headrace.project.fields import (
    FLOW,
    FLOW_RANGE_M3S,
    LEVEL,
    LEVEL_RANGE_M,
    LONGEST_RUN_S,
    Flow,
    Level,
    Name,
    Pairs,
    Section,
    about,
    curve_faults,
    level,
    level_fault,
    table,
)

LoadClass: TypeAlias = Literal["normal", "emergency", "exceptional"]


class Reservoir(Section):
    """Open water, whose level the plant does not move."""

    full_level_m: float = level("Full level", "Highest operating level of the reservoir.")
    low_level_m: float | None = level(
        "Low level", "Lowest operating level. Blank: full less the usable drawdown, else full.", None
    )
    flood_level_m: float | None = level("Flood level", "Adds a rejection at this level.", None)

    def faults(self) -> Iterator[Fault]:
        if self.low_level_m is not None and self.low_level_m > self.full_level_m:
            yield level_fault("low_level_m", "is above the full level", self.full_level_m)
        if self.flood_level_m is not None and self.flood_level_m < self.full_level_m:
            yield level_fault("flood_level_m", "is under the full level", self.full_level_m)


class Tailwater(Section):
    """The water below the station: a level with an optional range, or a rating curve."""

    alternatives = (("level_m", "rating"),)

    level_m: float | None = level("Tailwater level", "Usual water level below the station.", None)
    low_level_m: float | None = level("Lowest tailwater", "Load cases run at both ends of the range.", None)
    high_level_m: float | None = level("Highest tailwater", "Blank: the usual level.", None)
    rating: Pairs | None = table(
        "Tailwater rating",
        "Level against the plant's outflow: linear between rows, constant beyond them.",
        [Column("flow_m3s", "Outflow", "m³/s"), Column("level_m", "Level", "m")],
        None,
    )

    def faults(self) -> Iterator[Fault]:
        if self.rating is not None:
            yield from self._rating_faults(self.rating)
        if self.level_m is not None:
            if self.low_level_m is not None and self.low_level_m > self.level_m:
                yield level_fault("low_level_m", "is above the usual level", self.level_m)
            if self.high_level_m is not None and self.high_level_m < self.level_m:
                yield level_fault("high_level_m", "is under the usual level", self.level_m)

    def _rating_faults(self, rating: Pairs) -> Iterator[Fault]:
        levels = [row[1] for row in rating]
        yield from curve_faults("rating", rating, outflow=FLOW_RANGE_M3S, level=LEVEL_RANGE_M)
        if levels != sorted(levels):
            yield Fault("rating", "is out of order: the level must not fall as the outflow grows")
        for key in ("low_level_m", "high_level_m"):
            if getattr(self, key) is not None:
                yield Fault(key, "goes with level_m; a rating curve gives the range itself")

    @property
    def levels(self) -> list[float]:
        """Every level that is given."""
        given = [level for level in (self.level_m, self.low_level_m, self.high_level_m) if level is not None]
        return given + [row[1] for row in self.rating or ()]


class Run(Section):
    """What a load case and an event share: the water levels and inflows that they run under."""

    alternatives = (("tailwater_level_m", "tailwater_schedule"),)
    alternative_required = False

    name: Name = about("Name", "What results call this run.")
    load_class: LoadClass = about("Class", "Rarer runs may have limits of their own.", "normal")
    reservoir_level_m: float | None = level("Reservoir", "Reservoir level. Blank: full.", None)
    tailwater_level_m: float | None = level("Tailwater", "Blank: the plant's.", None)
    tailwater_schedule: Pairs | None = table(
        "Tailwater against time",
        "Linear between rows, constant beyond them.",
        [Column("time_s", "Time", "s"), Column("level_m", "Level", "m")],
        None,
    )
    levels_m: dict[Name, Level] = about("Other reservoirs", "The level of each. Blank: full.", {}, meta=LEVEL)
    inflows_m3s: dict[Name, Flow] = about("Inflows", "At each node. Blank: the plant's.", {}, meta=FLOW)

    def faults(self) -> Iterator[Fault]:
        rows = self.tailwater_schedule
        return curve_faults(
            "tailwater_schedule", rows, least_rows=1, time=(0, LONGEST_RUN_S), level=LEVEL_RANGE_M
        )
