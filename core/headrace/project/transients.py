"""Nozzles, valves and machines, and the events that move them."""

from collections.abc import Iterator
from typing import Literal, TypeAlias

from pydantic import StrictFloat

from headrace.errors import Fault
from headrace.io.records.table import Column
from headrace.project.fields import (
    FLOW_RANGE_M3S,
    LEVEL_RANGE_M,
    LONGEST_RUN_S,
    Name,
    Pairs,
    Section,
    about,
    flag,
    level,
    number,
    range_faults,
    schedule_faults,
    table,
)
from headrace.project.open_water import Run
from headrace.project.schema import Meta

EVERY_NODE = "*"
_FLOW_HELP = "With everything open and the reservoir full. Blank: its share of the station's."
_TIME = Column("time_s", "Time", "s", "From the start of the event.")

Quads: TypeAlias = tuple[tuple[StrictFloat, StrictFloat, StrictFloat, StrictFloat], ...]


class Nozzle(Section):
    """An outlet to the air."""

    name: Name = about("Name", "The node at which it stands.")
    flow_m3s: float | None = number("Flow", "m³/s", _FLOW_HELP, 1e-7, 1e5, None)
    elevation_m: float | None = level(
        "Elevation", "Of the jet. Blank: its node's, else the tailwater's level.", None
    )


class Valve(Section):
    """A valve in the line. Pipes that end at it are on its inlet side; those that start there, its outlet."""

    name: Name = about("Name", "The node at which it stands.")
    flow_m3s: float | None = number("Flow", "m³/s", _FLOW_HELP, 1e-7, 1e5, None)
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
        "Runner diameter",
        "m",
        "Scales the unit curves. Blank: sized for its share of the station's flow.",
        0.01,
        30,
        None,
    )
    rated_flow_m3s: float | None = number(
        "Rated flow", "m³/s", "Scales Suter curves. Blank: its share of the station's.", 1e-6, 1e4, None
    )
    rated_head_m: float | None = number("Rated head", "m", "Scales Suter curves.", 0.01, 3000, None)
    rated_efficiency: float = number(
        "Rated efficiency", "", "Gives Suter curves their rated torque.", 0.1, 1, 0.85
    )

    def faults(self) -> Iterator[Fault]:
        form = "characteristic" if self.suter is None else "suter"
        if self.suter is not None and self.rated_head_m is None:
            yield Fault("rated_head_m", "is missing; suter needs it")
        rows = getattr(self, form)
        if len(rows) < 2:
            yield Fault(form, "needs at least 2 rows")
        yield from range_faults(form, (row[0] for row in rows), "opening", 0, 10)
        yield from range_faults(form, (max(map(abs, row)) for row in rows), "largest value", 0, 1e7)


class Event(Run):
    """A water hammer run: how the openings move, and which machines trip."""

    duration_s: float = number("Duration", "s", "Length of the run.", 0.001, LONGEST_RUN_S)
    stroke: Literal["close", "open"] | None = about(
        "Units' stroke", "Units with no law of their own close or open in the station's time.", None
    )
    openings: dict[Name, Pairs] = about(
        "Openings",
        'For a node, its opening against time. "*" stands for all others; else they stay at 1.',
        {},
        meta=Meta(columns=(_TIME, Column("opening", "Opening", "", "1 is fully open."))),
    )
    flows_m3s: dict[Name, Pairs] = about(
        "Imposed flows",
        "For a node, the flow that it passes or draws against time, whatever the head.",
        {},
        meta=Meta(columns=(_TIME, Column("flow_m3s", "Flow", "m³/s", "Positive when generating."))),
    )
    level_schedules_m: dict[Name, Pairs] = about(
        "Levels against time",
        "For the reservoir, the tailwater or any other open water.",
        {},
        meta=Meta(columns=(_TIME, Column("level_m", "Level", "m"))),
    )
    interpolation: Literal["linear", "cubic"] = about(
        "Between rows", "Of imposed flows and those levels: straight, or WHAMO's cubic.", "linear"
    )
    trips: dict[Name, StrictFloat] = about("Trips", "When a unit loses the grid.", {}, meta=Meta("s"))
    mode: Literal["generating", "pumping"] | None = about(
        "Machines start", "Blank: pumping on Suter curves, else generating.", None
    )
    from_rest: bool = flag(
        "Machines at rest", "They start still: a turbine runs up freely, a pump by its motor."
    )
    motor_start_s: float = number(
        "Motor's start", "s", "Time to bring a pump from rest to its speed.", 0.01, 3600, 10.0
    )
    time_step_s: float | None = number("Time step", "s", "Blank: chosen to fit the pipes.", 1e-6, 10, None)
    full_grid: bool = flag("Full grid", "One segment for each time step; slower.")
    rigid_tunnel: bool = flag("Rigid tunnel", "No waves between the tanks and open water.")
    cavities: bool = flag("Cavities", "The water may part at vapour pressure.", default=True)
    unsteady_friction: bool = flag("Unsteady friction", "Waves die sooner; the first peak hardly moves.")
    viscosity_m2_s: float = number("Viscosity", "m²/s", "For unsteady friction alone.", 1e-7, 1e-3, 1.31e-6)

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        for node, schedule in self.level_schedules_m.items():
            yield from schedule_faults(f"level_schedules_m.{node}", schedule, "level", *LEVEL_RANGE_M)
        if self.tailwater_schedule and "tailwater" in self.level_schedules_m:
            yield Fault("tailwater_schedule", "is given in level_schedules_m too; give only one")
        for node, schedule in self.openings.items():
            yield from schedule_faults(f"openings.{node}", schedule, "opening", 0, 10)
        for node, schedule in self.flows_m3s.items():
            yield from schedule_faults(f"flows_m3s.{node}", schedule, "flow", *FLOW_RANGE_M3S)
            if node in self.openings or node in self.trips:
                yield Fault(
                    f"flows_m3s.{node}",
                    f'"{node}" cannot also have an opening or a trip: its flow is imposed',
                )
        for node, time in self.trips.items():
            if not 0 <= time <= LONGEST_RUN_S:
                yield Fault(f"trips.{node}", f"must be from 0 to {LONGEST_RUN_S:g} s, not {time:g}")
