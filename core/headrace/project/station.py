"""The power station and the load cases that it puts on the waterway."""

from collections.abc import Iterator
from typing import Annotated, Literal, TypeAlias

from pydantic import Field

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
    order_faults,
    range_faults,
    table,
)
from headrace.records.table import Column

Control: TypeAlias = Literal["flow", "gate", "power"]
TurbineType: TypeAlias = Literal["pelton", "francis-slow", "francis-medium", "francis-fast", "propeller"]

_CONTROL_HELP = "flow: as scheduled. gate: a fixed opening. power: an ideal governor."


class Station(Section):
    """All the turbines together."""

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
    units: int = number("Units", "", "Number of equal machines.", 1, 100, 1)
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

    def faults(self) -> Iterator[Fault]:
        if (rows := self.efficiency_table) is not None:
            yield from order_faults("efficiency_table", rows, "flow share")
            yield from range_faults("efficiency_table", (row[0] for row in rows), "flow share", 0, 4)
            yield from range_faults("efficiency_table", (row[1] for row in rows), "efficiency", 0, 1)


class Step(Section):
    """One change of the turbines' flow, linear in time."""

    at_s: Annotated[float, Field(ge=0, le=LONGEST_RUN_S, strict=True)] | Literal["worst"] = about(
        "At", 'When the change begins, or "worst" to search for the worst moment.', meta=Meta("s")
    )
    to_flow_m3s: float = number("To flow", "m³/s", "Flow after the change; negative when pumping.", -1e5, 1e5)
    over_s: float = number("Over", "s", "How long the change takes.", 0, LONGEST_RUN_S, 0.0)


class LoadCase(Section):
    """A steady state and the load changes that follow it."""

    name: Name = about("Name", "What results call this case.")
    reservoir_level_m: float | None = level("Reservoir", "Reservoir level. Blank: full.", None)
    initial_flow_m3s: float = number("Initial flow", "m³/s", "Steady flow before the first step.", -1e5, 1e5)
    control: Control = about("Control", _CONTROL_HELP, "flow")
    duration_s: float | None = number(
        "Duration", "s", "Length of the run. Blank: long enough for the extremes.", 0.01, LONGEST_RUN_S, None
    )
    steps: tuple[Step, ...] = about("Steps", "Load changes, in order of time.", (), max_length=200)

    def faults(self) -> Iterator[Fault]:
        free_from = 0.0
        for index, step in enumerate(self.steps):
            key = f"steps.{index}.at_s"
            start = free_from if step.at_s == "worst" else step.at_s
            if step.at_s == "worst" and (index == 0 or index < len(self.steps) - 1):
                yield Fault(key, '"worst" is for the last step, and needs a step before it')
            elif start < free_from - 1e-9:
                yield Fault(key, f"is before the end of the step before, at {free_from:g} s")
            elif self.duration_s is not None and start >= self.duration_s:
                yield Fault("duration_s", f"ends the run before step {index + 1} begins, at {start:g} s")
            free_from = start + step.over_s
        flows = [self.initial_flow_m3s, *(step.to_flow_m3s for step in self.steps)]
        if min(flows) < 0 and self.control != "flow":
            yield Fault("control", 'must be "flow" in a case that pumps (a negative flow)')
