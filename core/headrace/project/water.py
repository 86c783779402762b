"""The river and the day's load, from which load factors follow."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, Literal, TypeAlias

from headrace.errors import Fault
from headrace.io.records.table import Column
from headrace.project.fields import (
    LEVEL_RANGE_M,
    Pairs,
    Section,
    about,
    curve_faults,
    flag,
    level,
    number,
    order_faults,
    table,
)

Arrangement: TypeAlias = Literal["no-pond", "dry-season-pond", "all-year-pond"]

DURATION_COLUMNS = (Column("time_share", "Share of time"), Column("flow_m3s", "Flow", "m³/s"))
DAY_COLUMNS = (Column("hour", "Hour"), Column("load_kw", "Load", "kW"))


def _source() -> Any:
    return about(
        "Source", "Where the data came from; shown with the results.", "", max_length=2000, strict=True
    )


class River(Section):
    """The river's flows, and how the plant uses them."""

    arrangement: Arrangement = about("Pond", "When a pond lets the plant follow the load.", "no-pond")
    wet_load_factor: float | None = number(
        "Wet load factor f′",
        "",
        "Mean over peak flow on days with water enough. Blank: the station's.",
        0.01,
        1,
        None,
    )
    waste_share: float = number("Wasted share p", "", "Of the river, on the drier days.", 0, 0.99, 0.0)
    head_tank_overflows: bool = flag(
        "Head tank overflows", "With a pond, the wasted share is lost only if it does."
    )
    source: str = _source()
    flows: Pairs | None = table(
        "Duration curve",
        "Wettest first: each flow holds up to its share of the time, and the last share is 1.",
        DURATION_COLUMNS,
        None,
    )
    dry_a_m3s: float | None = number(
        "Dry end, a", "m³/s", "With no record: the flow is a + b n + c n².", 0, 1e5, None
    )
    dry_b_m3s: float = number(
        "Dry end, b", "m³/s", "n counts days from the driest of the year.", -1e5, 1e5, 0.0
    )
    dry_c_m3s: float = number(
        "Dry end, c", "m³/s", "The curve must rise to the plant's threshold.", -1e5, 1e5, 0.0
    )

    def faults(self) -> Iterator[Fault]:
        if self.flows is None:
            if self.dry_a_m3s is None:
                yield Fault(
                    "flows", "is missing; give a record, or the dry end's dry_a_m3s, dry_b_m3s and dry_c_m3s"
                )
            return
        yield from curve_faults("flows", self.flows, least_rows=1, share=(1e-9, 1), flow=(0, 1e7))
        if self.flows and self.flows[-1][0] != 1:
            yield Fault("flows", "must end at a share of 1")
        if any(after[1] > before[1] for before, after in pairwise(self.flows)):
            yield Fault("flows", "is out of order: the flows must fall from row to row")


class WaterLoad(Section):
    """A day's electric load in each season, and the pond that feeds it."""

    source: str = _source()
    wet_inflow_m3s: float | None = number("Wet inflow", "m³/s", "Blank: what the day uses.", 0, 1e5, None)
    dry_inflow_m3s: float | None = number("Dry inflow", "m³/s", "Blank: what the day uses.", 0, 1e5, None)
    start_level_m: float | None = level("Level at midnight", "Blank: full.", None)
    scale_to_rated: bool = flag("Scale to rated power", "Off: the loads are this plant's own.", default=True)
    wet_load: Pairs | None = table(
        "Wet-season load", "Each load holds until the next hour given.", DAY_COLUMNS, None
    )
    dry_load: Pairs | None = table(
        "Dry-season load", "Each load holds until the next hour given.", DAY_COLUMNS, None
    )
    pond: Pairs | None = table(
        "Pond's volume",
        "Against level. With none, the level stays as it starts.",
        [Column("level_m", "Level", "m"), Column("volume_m3", "Volume", "m³")],
        None,
    )

    def faults(self) -> Iterator[Fault]:
        if self.wet_load is None and self.dry_load is None:
            yield Fault("wet_load", "is missing; give a load curve for at least one season")
        for key in ("wet_load", "dry_load"):
            if (rows := getattr(self, key)) is not None:
                yield from curve_faults(key, rows, least_rows=1, hour=(0, 23.99), load=(0, 1e10))
                if len(rows) > 288 or max((row[1] for row in rows), default=1) < 1e-6:
                    yield Fault(key, "must have some load, and at most 288 rows")
        if self.pond is not None:
            yield from curve_faults("pond", self.pond, level=LEVEL_RANGE_M, volume=(0, 1e13))
            yield from order_faults("pond", [row[::-1] for row in self.pond], "volume", least_rows=0)
