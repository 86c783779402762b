"""The power station and the load cases that it puts on the waterway."""

from collections.abc import Iterator, Sequence
from typing import Literal, TypeAlias

from headrace.errors import Fault
from headrace.io.records.table import Column
from headrace.project.fields import (
    FLOW,
    LONGEST_RUN_S,
    SECONDS,
    Flow,
    Name,
    Pairs,
    Seconds,
    Section,
    about,
    number,
    order_faults,
    range_faults,
    table,
)
from headrace.project.governor import ReliefValve
from headrace.project.open_water import Run

Control: TypeAlias = Literal["flow", "gate", "power", "limited-power"]
TurbineType: TypeAlias = Literal["pelton", "francis-slow", "francis-medium", "francis-fast", "propeller"]
StationFlow: TypeAlias = Literal["rated", "peak"]

_STATION_FLOW_HELP = '"rated" and "peak" follow the station.'
_CONTROL_HELP = (
    "flow: as scheduled. gate: a fixed opening. power: an ideal governor. "
    "limited-power: the same, up to full gate."
)


class Station(Section):
    """All the turbines together."""

    alternatives = (
        ("mechanical_starting_time_s", "gd2_t_m2", "inertia_kg_m2"),
        ("speed_rpm", "specific_speed"),
    )
    alternative_required = False

    rated_flow_m3s: float = number(
        "Rated flow", "m³/s", "All units, at full level and rated power.", 1e-4, 1e5
    )
    load_factor_wet: float | None = number(
        "Wet load factor", "", "Mean over peak flow, wet season.", 0, 1, None
    )
    load_factor_dry: float | None = number(
        "Dry load factor", "", "Mean over peak flow, dry season.", 0, 1, None
    )
    turbine: TurbineType | None = about(
        "Turbine", "Sets the efficiency curve and the flow at full gate.", None
    )
    rated_power_kw: float | None = number(
        "Rated power", "kW", "All units, at the generators.", 0.01, 1e8, None
    )
    units: int = number(
        "Units", "", "Number of equal machines. Blank or 1: as many as the layout has.", 1, 100, 1
    )
    turbine_efficiency: float | None = number("Turbine efficiency", "", "At its best point.", 0.1, 1, None)
    generator_efficiency: float | None = number(
        "Generator efficiency", "", "At its best point.", 0.1, 1, None
    )
    dry_peak_share: float = number("Dry peak share", "", "Dry-season peak over the peak flow.", 0.01, 1, 1.0)
    rejection_time_s: float = number("Rejection time", "s", "Time to shut off the flow.", 0, 3600, 0.0)
    acceptance_time_s: float = number("Acceptance time", "s", "Time to take on load.", 0, 3600, 0.0)
    control: Control = about("Control on load rise", _CONTROL_HELP, "power")
    combined_cases: bool = about(
        "Combined cases",
        "Add two cases whose second load change comes at the worst moment.",
        False,
        strict=True,
    )
    design_events: bool = about(
        "Design events",
        "Generate the standard trips and loadings, and run them with waves.",
        False,
        strict=True,
    )
    switched_off: tuple[Name, ...] = about(
        "Switched off", "The names of generated load cases that are not to be run.", (), max_length=500
    )
    overload: float = number(
        "Overload", "%", "The design events' top flow, over the rated flow.", 0.5, 2, 1.1
    )
    no_load_flow: float = number(
        "No-load flow", "%", "Of a unit that idles, over its rated flow.", 0, 0.45, 0.1
    )
    head_sensitivity: float | None = number(
        "Head sensitivity σ1", "", "Efficiency lost off the rated head. Blank: by turbine type.", 0, 10, None
    )
    best_opening: float | None = number(
        "Best opening", "", "Rated flow over flow at full gate. Blank: by turbine type.", 0.3, 1, None
    )
    flow_sensitivity: float | None = number(
        "Flow sensitivity ξ", "", "Efficiency lost off the rated flow. Blank: by turbine type.", 0, 0.3, None
    )
    generator_loss: float = number("Generator loss ε", "", "Efficiency lost at part load.", 0, 0.09, 0.0)
    efficiency_table: Pairs | None = table(
        "Efficiency table",
        "Turbine efficiency at the rated head against flow over rated flow; replaces the curve.",
        [Column("flow_share", "Flow / rated flow"), Column("efficiency", "Efficiency")],
        None,
    )
    mechanical_starting_time_s: float | None = number(
        "Tm", "s", "Mechanical starting time, often 5 to 10. Blank: estimated.", 0.1, 1000, None
    )
    gd2_t_m2: float | None = number("GD²", "t·m²", "Of all that turns in one unit.", 1e-7, 1e8, None)
    inertia_kg_m2: float | None = number(
        "Inertia", "kg·m²", "Of all that turns in one unit.", 1e-5, 1e11, None
    )
    speed_rpm: float | None = number("Speed", "rpm", "Rated. Blank: estimated.", 1, 1e5, None)
    specific_speed: float | None = number(
        "Specific speed", "", "n √P / H^1.25, in rpm, kW and m.", 1, 2000, None
    )
    frequency_hz: float = number(
        "Grid frequency", "Hz", "Makes an estimated speed synchronous.", 10, 400, 50.0
    )
    runaway_speed: float | None = number(
        "Runaway speed", "", "Over the rated speed. Blank: by turbine type.", 1.1, 4, None
    )
    dead_time_s: float = number("Dead time", "s", "From a trip until the gates move.", 0, 60, 0.0)
    deflector_time_s: float | None = number(
        "Deflector time", "s", "To take a Pelton's jets off the wheel. Blank: none.", 0, 60, None
    )
    relief_valve: ReliefValve | None = about("Relief valve", "Opens as the gate shuts, in events.", None)

    @property
    def has_inertia(self) -> bool:
        """Whether it is typed, in any form."""
        return bool(self.mechanical_starting_time_s or self.gd2_t_m2 or self.inertia_kg_m2)

    def faults(self) -> Iterator[Fault]:
        if (self.gd2_t_m2 or self.inertia_kg_m2) and not (self.speed_rpm or self.specific_speed):
            yield Fault("speed_rpm", "is missing; an inertia gives no starting time without it")
        if (rows := self.efficiency_table) is not None:
            yield from order_faults("efficiency_table", rows, "flow share")
            yield from range_faults("efficiency_table", (row[0] for row in rows), "flow share", 0, 4)
            yield from range_faults("efficiency_table", (row[1] for row in rows), "efficiency", 0, 1)


class Step(Section):
    """One change of the turbines' flow, linear in time."""

    at_s: Seconds | Literal["worst"] = about(
        "At", 'When the change begins, or "worst" to search for the worst moment.', meta=SECONDS
    )
    to_flow_m3s: Flow | StationFlow = about(
        "To flow", f"Flow after the change; negative when pumping. {_STATION_FLOW_HELP}", meta=FLOW
    )
    over_s: Seconds | Literal["station"] = about(
        "Over", 'How long it takes, or "station" for its rejection or acceptance time.', 0.0, meta=SECONDS
    )


class LoadCase(Run):
    """A steady state and the load changes that follow it."""

    initial_flow_m3s: Flow | StationFlow = about(
        "Initial flow", f"Steady flow before the first step. {_STATION_FLOW_HELP}", meta=FLOW
    )
    control: Control = about("Control", _CONTROL_HELP, "flow")
    duration_s: float | None = number(
        "Duration", "s", "Length of the run. Blank: long enough for the extremes.", 0.01, LONGEST_RUN_S, None
    )
    steps: tuple[Step, ...] = about("Steps", "Load changes, in order of time.", (), max_length=200)

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        for index, step in enumerate(self.steps):
            if step.at_s == "worst" and (index == 0 or index < len(self.steps) - 1):
                yield Fault(f"steps.{index}.at_s", '"worst" is for the last step, and needs a step before it')
        # The station's times are not known here; they are checked again once they are.
        yield from self.timing_faults(
            [0.0 if step.over_s == "station" else step.over_s for step in self.steps]
        )
        if min(self.typed_flows, default=0) < 0 and self.control != "flow":
            yield Fault("control", 'must be "flow" in a case that pumps (a negative flow)')

    @property
    def typed_flows(self) -> list[float]:
        """The flows that are given as numbers."""
        flows = [self.initial_flow_m3s, *(step.to_flow_m3s for step in self.steps)]
        return [flow for flow in flows if not isinstance(flow, str)]

    def timing_faults(self, lengths: Sequence[float]) -> Iterator[Fault]:
        """Steps that take these times must not overlap, and must begin within the run."""
        free_from = 0.0
        for index, (step, length) in enumerate(zip(self.steps, lengths, strict=True)):
            start = free_from if step.at_s == "worst" else step.at_s
            if start < free_from - 1e-9:
                yield Fault(
                    f"steps.{index}.at_s", f"is before the end of the step before, at {free_from:g} s"
                )
            elif self.duration_s is not None and start >= self.duration_s:
                yield Fault("duration_s", f"ends the run before step {index + 1} begins, at {start:g} s")
            free_from = start + length
