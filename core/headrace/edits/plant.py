"""A whole first design from a handful of numbers."""

from collections.abc import Iterator

from headrace.edits.hammer import LONGEST_STROKE_S, gentle_closing_time, starting_event
from headrace.edits.layouts import LINED_MANNING_N, lined_pipe, with_tank
from headrace.edits.sections import starting_station, starting_table
from headrace.edits.tanks import tidy
from headrace.errors import Fault
from headrace.plant.resolve import resolve
from headrace.project.connections import HEADRACE_TANK, TAILRACE_TANK
from headrace.project.fields import Name, Section, about, level, number
from headrace.project.file import from_data
from headrace.project.model import FORMAT, Project
from headrace.project.placeholders import with_placeholders
from headrace.project.station import TurbineType
from headrace.results import plain
from headrace.verdict.judgement import judge

_MOST_SLOWINGS = 3


class Outline(Section):
    """What is known of a plant before any design."""

    name: Name = about("Plant name", "Heads every page and report.", "New plant")
    full_level_m: float = level("Full level", "Highest level of the reservoir.", 300.0)
    low_level_m: float | None = level("Low level", "Blank: as low as the turbines allow.", None)
    tailwater_level_m: float = level("Tailwater level", "Water level below the station.", 100.0)
    rated_flow_m3s: float = number("Rated flow", "m³/s", "All units together.", 0.01, 1e4, 30.0)
    turbine: TurbineType | None = about("Turbine", "Blank: the usual type for the head.", None)
    tunnel_length_m: float = number(
        "Headrace tunnel", "m", "Reservoir to surge tank. 0: no tank.", 0, 2e5, 4000.0
    )
    penstock_length_m: float = number("Penstock", "m", "On to the station.", 1, 2e4, 400.0)
    tailrace_length_m: float = number("Tailrace tunnel", "m", "With its own tank. 0: none.", 0, 2e5, 0.0)

    def faults(self) -> Iterator[Fault]:
        if self.tailwater_level_m > self.full_level_m - 1:
            yield Fault("tailwater_level_m", "must be at least 1 m under the full level")
        if (
            self.low_level_m is not None
            and not self.tailwater_level_m < self.low_level_m <= self.full_level_m
        ):
            yield Fault("low_level_m", "must lie between the tailwater and the full level")


def _usual_velocity(flow: float, gross_head: float, length: float) -> float:
    """That at which a lined, round waterway loses a twentieth of the head, up to 3 m/s.

    By Manning, the slope is n² v² / R^(4/3); and R² = Q / (4 π v).
    """
    slope = 0.05 * gross_head / length
    four_pi = 12.57
    velocity: float = (slope * (flow / four_pi) ** (2 / 3) / LINED_MANNING_N**2) ** (3 / 8)
    return min(velocity, 3.0)


def new_plant(outline: Outline) -> Project:
    """Pipes at usual velocities, a turbine for the head, simple tanks, and made-up prices."""
    flow = outline.rated_flow_m3s
    length = outline.tunnel_length_m + outline.penstock_length_m + outline.tailrace_length_m
    velocity = _usual_velocity(flow, outline.full_level_m - outline.tailwater_level_m, length)
    top = "tank" if outline.tunnel_length_m else "reservoir"
    pipes = [lined_pipe("penstock", top, "station", outline.penstock_length_m, flow, 1.4 * velocity)]
    if outline.tunnel_length_m:
        pipes.insert(0, lined_pipe("tunnel", "reservoir", "tank", outline.tunnel_length_m, flow, velocity))
    if outline.tailrace_length_m:
        pipes.append(lined_pipe("draft tube", "station", "tailrace_tank", 30.0, flow, velocity))
        pipes.append(
            lined_pipe("tailrace", "tailrace_tank", "tailwater", outline.tailrace_length_m, flow, velocity)
        )
    project = from_data(
        {
            "format": FORMAT,
            "name": outline.name,
            "notes": "A first design from rules of thumb. Its efficiencies, load factors and prices are placeholders.",
            "reservoir": {"full_level_m": outline.full_level_m, "low_level_m": outline.low_level_m},
            "tailwater": {"level_m": outline.tailwater_level_m},
            "pipes": pipes,
            "friction_range": {"smooth_factor": 0.8, "rough_factor": 1.2},
        }
    )
    project = project.changed(station=starting_station(project, flow, outline.turbine))
    nodes = [node for node in (HEADRACE_TANK, TAILRACE_TANK) if node in project.nodes]
    # The tanks give the closing time, and that gives their tops and floors.
    for node in nodes:
        project = with_tank(project, node)
    project = _with_design_events(project)
    for node in nodes:
        project = with_tank(project, node)
    project = project.changed(
        economics=starting_table(project, ["economics"]),
        events=[starting_event(project)],
        limits={"pressure_rise": _usual_pressure_rise(outline.full_level_m - outline.tailwater_level_m)},
    )
    project = _slow_enough(project)
    of_the_pipes = [
        f"pipes.{pipe.name}.{key}" for pipe in project.pipes for key in ("friction", "wave_speed_m_s")
    ]
    of_the_station = [f"station.{key}" for key in plain(project.station) if key != "rated_flow_m3s"]
    return with_placeholders(
        project, ["limits", *of_the_station, *of_the_pipes, "friction_range", "economics"]
    )


def _usual_pressure_rise(gross_head: float) -> float:
    """A common limit, which is the higher the lower the head [m] is."""
    if gross_head < 40:
        return 0.7
    return 0.5 if gross_head < 100 else 0.35


def _slow_enough(project: Project) -> Project:
    """Where a large surge leaves too little of the limit for the water hammer, the gates close more slowly."""
    for _ in range(_MOST_SLOWINGS):
        plant = resolve(project)
        if not any(check.rule.kind == "pressure_rise" for check in judge(plant).failures):
            break
        slower = min(tidy(1.3 * plant.required_station().rejection_time_s, 2), LONGEST_STROKE_S)
        project = project.with_values({"station.rejection_time_s": slower})
    return project


def _with_design_events(project: Project) -> Project:
    """Switched on, with strokes that are gentle enough for the penstock."""
    station = project.station
    assert station is not None
    closing = max(station.rejection_time_s, gentle_closing_time(project))
    opening = max(station.acceptance_time_s, min(2 * closing, LONGEST_STROKE_S))
    return project.changed(
        station=station.changed(rejection_time_s=closing, acceptance_time_s=opening, design_events=True)
    )
