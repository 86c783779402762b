"""Nozzles, valves and machines, and the events that move them."""

from collections.abc import Iterator
from typing import Literal, TypeAlias

from pydantic import StrictFloat

from headrace.errors import Fault
from headrace.project.fields import (
    LONGEST_RUN_S,
    Meta,
    Name,
    Pairs,
    Section,
    about,
    level,
    number,
    range_faults,
    table,
)
from headrace.records.table import Column

EVERY_NODE = "*"

Quads: TypeAlias = tuple[tuple[StrictFloat, StrictFloat, StrictFloat, StrictFloat], ...]


class Nozzle(Section):
    """An outlet to the air."""

    name: Name = about("Name", "The node at which it stands.")
    flow_m3s: float = number(
        "Flow", "m³/s", "Steady flow with everything open and the reservoir full.", 1e-7, 1e5
    )
    elevation_m: float | None = level(
        "Elevation", "Of the jet. Blank: its node's, else the tailwater's level.", None
    )


class Valve(Section):
    """A valve in the line. Pipes that end at it are on its inlet side; those that start there, its outlet."""

    name: Name = about("Name", "The node at which it stands.")
    flow_m3s: float = number(
        "Flow", "m³/s", "Steady flow with everything open and the reservoir full.", 1e-7, 1e5
    )
    head_loss_m: float | None = number(
        "Loss when open", "m", "At that flow. Needed where something else sets the flow.", 1e-6, 2000, None
    )


class Machine(Section):
    """A turbine, pump or pump-turbine. Flow from its inlet (the high side) to its outlet is positive."""

    alternatives = (("characteristic", "suter"), ("gd2_t_m2", "inertia_kg_m2"))

    name: Name = about("Name", "The node at which it stands.")
    note: str = about("Note", "Where the curves came from.", "", max_length=2000, strict=True)
    speed_rpm: float = number(
        "Speed", "rpm", "Held by the grid until a trip. A pump's is positive too.", 1, 1e5
    )
    gd2_t_m2: float | None = number("GD²", "t·m²", "Flywheel effect of all that turns.", 1e-7, 1e8, None)
    inertia_kg_m2: float | None = number("Inertia", "kg·m²", "Of all that turns.", 1e-5, 1e11, None)
    characteristic: Quads | None = table(
        "Unit curves",
        "For each opening, points in order along the curve; all positive when generating.",
        [
            Column("opening", "Opening"),
            Column("n11_rpm", "n11 (rpm)"),
            Column("q11_m3s", "q11 (m³/s)"),
            Column("t11_nm", "t11 (N·m)"),
        ],
        None,
    )
    suter: Quads | None = table(
        "Suter curves",
        "x = 180° + atan2(flow, speed), with flow, speed and torque positive when pumping.",
        [Column("opening", "Opening"), Column("x_deg", "x (°)"), Column("wh", "WH"), Column("wb", "WB")],
        None,
    )
    runner_diameter_m: float | None = number(
        "Runner diameter", "m", "Scales the unit curves.", 0.01, 30, None
    )
    rated_flow_m3s: float | None = number("Rated flow", "m³/s", "Scales Suter curves.", 1e-6, 1e4, None)
    rated_head_m: float | None = number("Rated head", "m", "Scales Suter curves.", 0.01, 3000, None)
    rated_efficiency: float = number(
        "Rated efficiency", "", "Gives Suter curves their rated torque.", 0.1, 1, 0.85
    )

    def faults(self) -> Iterator[Fault]:
        form = "characteristic" if self.suter is None else "suter"
        for key in ("runner_diameter_m",) if self.suter is None else ("rated_flow_m3s", "rated_head_m"):
            if getattr(self, key) is None:
                yield Fault(key, f"is missing; {form} needs it")
        rows = getattr(self, form)
        if len(rows) < 2:
            yield Fault(form, "needs at least 2 rows")
        yield from range_faults(form, (row[0] for row in rows), "opening", 0, 10)
        yield from range_faults(form, (max(map(abs, row)) for row in rows), "largest value", 0, 1e7)


class Event(Section):
    """A water hammer run: how the openings move, and which machines trip."""

    name: Name = about("Name", "What results call this event.")
    duration_s: float = number("Duration", "s", "Length of the run.", 0.001, LONGEST_RUN_S)
    openings: dict[Name, Pairs] = about(
        "Openings",
        'For a node, its opening against time. "*" stands for all others; else they stay at 1.',
        {},
        meta=Meta(
            columns=(
                Column("time_s", "Time", "s", "From the start of the event."),
                Column("opening", "Opening", "", "1 is fully open."),
            )
        ),
    )
    trips: dict[Name, StrictFloat] = about("Trips", "When a machine loses the grid.", {}, meta=Meta("s"))
    reservoir_level_m: float | None = level("Reservoir", "Reservoir level. Blank: full.", None)
    mode: Literal["generating", "pumping"] | None = about(
        "Machines start", "Blank: pumping on Suter curves, else generating.", None
    )
    time_step_s: float | None = number("Time step", "s", "Blank: chosen to fit the pipes.", 1e-6, 10, None)
    full_grid: bool = about("Full grid", "One segment for each time step; slower.", False, strict=True)
    rigid_tunnel: bool = about("Rigid tunnel", "No waves between reservoir and tank.", False, strict=True)

    def __hash__(self) -> int:
        return hash((self.name, self.duration_s, *self.openings.values(), *self.trips.values()))

    def faults(self) -> Iterator[Fault]:
        for node, law in self.openings.items():
            key, times = f"openings.{node}", [row[0] for row in law]
            if not law:
                yield Fault(key, "needs at least one row of time and opening")
            if times != sorted(times):
                yield Fault(key, "is out of order: times must not fall from row to row")
            yield from range_faults(key, times, "time", 0, LONGEST_RUN_S)
            yield from range_faults(key, (row[1] for row in law), "opening", 0, 10)
        for node, time in self.trips.items():
            if not 0 <= time <= LONGEST_RUN_S:
                yield Fault(f"trips.{node}", f"must be from 0 to {LONGEST_RUN_S:g} s, not {time:g}")
