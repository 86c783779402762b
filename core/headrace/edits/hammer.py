"""Layouts of the penstock, and a first event, for water hammer."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from headrace.edits.machines import made_up_machine
from headrace.edits.nodes import DEVICE_GROUPS, forget_node
from headrace.edits.prices import forget_lost_prices, share_price
from headrace.edits.sections import starting_station, unused_name, working_flow
from headrace.edits.tanks import Table, tidy
from headrace.errors import refuse
from headrace.plant.columns import tunnel_links
from headrace.plant.parts import USUAL_WAVE_SPEED_M_S, Pipe, node_name
from headrace.plant.places import places
from headrace.plant.resolve import resolve
from headrace.plant.waterway import Waterway
from headrace.project.connections import RESERVOIR, SHORT_FORM_TANKS, STATION, TAILWATER
from headrace.project.file import from_data
from headrace.project.model import Project
from headrace.project.placeholders import with_placeholders
from headrace.project.transients import EVERY_NODE
from headrace.results import plain

UnitType: TypeAlias = Literal["nozzles", "francis", "pump-turbine"]
LONGEST_STROKE_S = 3600


def _penstock(waterway: Waterway, surfaces: list[str]) -> list[Pipe]:
    """The pipes that lie between the turbines and the nearest of these nodes, or open water."""
    tunnels = tunnel_links(waterway, surfaces)
    return [pipe for link, pipe in enumerate(waterway.pipes) if link not in tunnels]


def gentle_closing_time(project: Project) -> float:
    """Slow enough for a rise of about a quarter [s]."""
    waterway = resolve(project).waterway
    inertia = sum(
        pipe.inertia * waterway.flow_share(pipe) ** 2 for pipe in _penstock(waterway, waterway.tank_nodes)
    )
    water_time = inertia * working_flow(project) / waterway.gross_head
    return min(tidy(max(7 * water_time, 6), 2), LONGEST_STROKE_S)


def starting_event(project: Project, pumping: bool = False) -> Table:
    """The units close and machines trip: in the station's time, if it has one."""
    station_time = project.station.rejection_time_s if project.station else 0.0
    time = station_time or gentle_closing_time(project)
    if pumping:
        name = "pump trip"
    elif project.machines:
        name = "load rejection"
    else:
        name = "closure"
    table: Table = {
        "name": unused_name(name, (event.name for event in project.events)),
        "duration_s": 3 * time + (80 if project.tanks else 0),
    }
    if station_time:
        table["stroke"] = "close"
    else:
        table["openings"] = {EVERY_NODE: [[0.0, 1.0], [time, 0.0]]}
        if project.machines:
            table["trips"] = {machine.name: 0.0 for machine in project.machines}
    if pumping:
        table["mode"] = "pumping"
    return table


def ready_for_hammer(project: Project) -> Project:
    """The project with whatever water hammer lacks: something to close, wave speeds, and an event."""
    if not project.devices and STATION not in project.nodes:
        project = with_units(project, 1, "nozzles")
    pipes = [
        pipe if pipe.wave_speed_m_s or pipe.wall else pipe.changed(wave_speed_m_s=USUAL_WAVE_SPEED_M_S)
        for pipe in project.pipes
    ]
    return project.changed(pipes=pipes, events=project.events or [starting_event(project)])


def _nodes_of(pipes: list[Pipe]) -> set[str]:
    return {node_name(end) for pipe in pipes for end in (pipe.start, pipe.end)}


@dataclass(frozen=True)
class _OldPenstock:
    """What a new layout keeps of the one that it replaces."""

    pipes: list[Pipe]
    top: str  # the nodes between which it stands
    bottom: str
    units: list[str]
    length: float
    area: float
    wave_speed: float
    loss: float  # at the working flow
    draft_tube_length: float

    @classmethod
    def of(cls, project: Project) -> "_OldPenstock":
        waterway = resolve(project).waterway
        flow = working_flow(project)
        if RESERVOIR not in project.nodes:
            raise refuse("", "This plant is only a tailrace, so it has no penstock to lay out.")
        surfaces = [*waterway.tank_nodes, *(node for node in SHORT_FORM_TANKS if node in project.nodes)]
        surfaces += [node for node, _ in waterway.inflows] + list(project.reservoirs)
        pipes = _penstock(waterway, surfaces)
        along = places(waterway)
        kept = _nodes_of([pipe for pipe in waterway.pipes if pipe not in pipes])
        ends = (kept & _nodes_of(pipes)) or kept  # all of them, if there is no penstock yet
        above = [node for node in ends if waterway.is_upstream(node)]
        below = [node for node in ends if not waterway.is_upstream(node)]
        top = max(above, key=lambda node: along[node], default=RESERVOIR)
        bottom = min(below, key=lambda node: along[node], default=TAILWATER)
        first = [pipe for pipe in pipes if top in (pipe.start, pipe.end)]
        units = [unit.name for unit in waterway.units if unit.kind != "draw"]
        return cls(
            pipes=pipes,
            top=top,
            bottom=bottom,
            units=units,
            length=max((along[node] - along[top] for node in units), default=0.0) or 2 * waterway.gross_head,
            area=sum(pipe.area for pipe in first) or flow / 4,
            wave_speed=next((pipe.wave_speed for pipe in first if pipe.wave_speed), USUAL_WAVE_SPEED_M_S),
            loss=sum(pipe.resistance * abs(waterway.flow_share(pipe)) ** 3 for pipe in pipes) * flow**2,
            draft_tube_length=next((pipe.length_m for pipe in project.pipes if pipe.start in units), 30.0),
        )

    def branch_length(self, count: int) -> float:
        return min(0.1 * self.length, 40.0) if count > 1 else 0.0


def _new_pipes(
    old: _OldPenstock, units: list[str], in_line: bool, flow: float, taken: list[str]
) -> list[Table]:
    def pipe(name: str, start: str, end: str, length: float, share: float, loss: float) -> Table:
        return {
            "name": unused_name(name, taken),
            "from": start,
            "to": end,
            "length_m": tidy(length, 5),
            "area_m2": tidy(old.area * share, 5),
            "friction": {"head_m": tidy(loss, 5), "at_flow_m3s": tidy(flow * share, 6)},
            "wave_speed_m_s": old.wave_speed,
        }

    share = 1 / len(units)
    branch = old.branch_length(len(units))
    branch_loss = old.loss * branch / old.length
    end = "manifold" if branch else units[0]
    pipes = [pipe("penstock", old.top, end, old.length - branch, share=1, loss=old.loss - branch_loss)]
    if branch:
        for number, unit in enumerate(units, start=1):
            pipes.append(pipe(f"branch {number}", "manifold", unit, branch, share, branch_loss))
    if in_line:
        for number, unit in enumerate(units, start=1):
            pipes.append(pipe(f"draft tube {number}", unit, old.bottom, old.draft_tube_length, share, loss=0))
    return pipes


def _jet_level(waterway: Waterway) -> float:
    """The mean level at which the units now discharge."""
    outlets = [unit.outlet for unit in waterway.units]
    levels = [water.level for water in waterway.waters if water.node in outlets]
    return sum(levels) / len(levels) if levels else waterway.tailwater.level


def _add_units(project: Project, data: Table, units: list[str], kind: UnitType, in_line: bool) -> None:
    """Under a station they take their flows from it; else each is given its share."""
    waterway = resolve(project).waterway
    flow = working_flow(project)
    each = flow / len(units)
    if kind != "nozzles":
        head = max(waterway.gross_head - waterway.resistance * flow**2, 0.1 * waterway.gross_head)
        data["machines"] = [made_up_machine(kind, unit, each, head, waterway.gravity) for unit in units]
        if project.station:
            for machine in data["machines"]:
                del machine["runner_diameter_m"]
        if project.station and project.station.turbine == "pelton":
            data["station"]["turbine"] = "francis-slow"
            data["station"].pop("deflector_time_s", None)
    elif len(units) > 1:
        table: Table = {} if project.station else {"flow_m3s": tidy(each, 6)}
        if not in_line:
            table["elevation_m"] = _jet_level(waterway)
        data["valves" if in_line else "nozzles"] = [{"name": unit, **table} for unit in units]
    elif not project.station and not project.load_cases:
        data["station"] = starting_station(project, flow)
    if "station" in data and units != [STATION]:
        data["station"].pop("units", None)


def _new_elevations(project: Project, old: _OldPenstock, units: list[str], in_line: bool) -> Table:
    """The new units stand where the old ones did."""
    given = dict(resolve(project).waterway.elevations)
    level = next((given[node] for node in old.units if node in given), None)
    if level is None:
        return {}
    elevations = dict.fromkeys(units, level)
    if in_line:
        elevations[old.bottom] = given.get(old.bottom, level)
    if len(units) > 1 and old.top in given:
        share = 1 - old.branch_length(len(units)) / old.length
        elevations["manifold"] = round(given[old.top] + share * (level - given[old.top]), 2)
    return elevations


def with_units(project: Project, count: int, kind: UnitType) -> Project:
    """Replace all between the tanks by one penstock to the station, or by a manifold of equal units.

    Length, area and loss stay as they were, and so does the surge. The events start afresh.
    """
    old = _OldPenstock.of(project)
    data = plain(project)
    units = [f"unit {number + 1}" for number in range(count)]
    if count == 1 and kind == "nozzles":
        units = [STATION]
    in_line = kind != "nozzles" or old.bottom != TAILWATER
    gone = [pipe.name for pipe in old.pipes]
    place = min(
        (index for index, pipe in enumerate(project.pipes) if pipe.name in gone), default=len(project.pipes)
    )
    kept = [pipe for pipe in data["pipes"] if pipe["name"] not in gone]
    remaining = {pipe[end] for pipe in kept for end in ("from", "to")} | {old.top, old.bottom}
    for node in set(project.nodes) - remaining:
        forget_node(data, node)
    new = _new_pipes(old, units, in_line, working_flow(project), [pipe["name"] for pipe in kept])
    data["pipes"] = kept[:place] + new + kept[place:]
    data["elevations_m"] = data.get("elevations_m", {}) | _new_elevations(project, old, units, in_line)
    in_the_tunnels = data.pop("valves", [])
    _add_units(project, data, units, kind, in_line)
    data["valves"] = in_the_tunnels + data.get("valves", [])
    for old_pipe in sorted(old.pipes, key=lambda pipe: -pipe.length):
        share_price(data, old_pipe.name, [pipe["name"] for pipe in new if pipe["from"] not in units])
    forget_lost_prices(data)
    for key in (*DEVICE_GROUPS, "dead_ends", "elevations_m"):
        if not data.get(key):
            data.pop(key, None)
    data.pop("events", None)
    project = from_data(data)
    events = [starting_event(project)]
    if kind == "pump-turbine":
        events.append(starting_event(project, pumping=True))
    made_up = [
        f"machines.{machine.name}.{key}"
        for machine in project.machines
        for key in ("characteristic", "gd2_t_m2")
    ]
    project = project.changed(events=events)
    return with_placeholders(project, made_up) if made_up else project
