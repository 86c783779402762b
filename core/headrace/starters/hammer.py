"""Layouts of the penstock, and a first event, for water hammer."""

from typing import Literal, TypeAlias

from headrace.hydraulics.profile import chainages
from headrace.hydraulics.waterway import pipe_inertia, reduce_waterway
from headrace.project.file import from_data
from headrace.project.model import Project
from headrace.project.transients import EVERY_NODE
from headrace.results import plain
from headrace.starters.layouts import lined_pipe, split_pipe
from headrace.starters.machines import made_up_machine
from headrace.starters.sections import starting_station, unused_name, working_flow
from headrace.starters.tanks import Table, tidy

UnitType: TypeAlias = Literal["nozzles", "francis", "pump-turbine"]
USUAL_WAVE_SPEED_M_S = 1000.0


def starting_event(project: Project, pumping: bool = False) -> Table:
    """Everything closes, slowly enough for a rise of about a quarter; machines trip."""
    waterway, gross = reduce_waterway(project), project.reservoir.full_level_m - project.tailwater.level_m
    behind_tanks = {
        index for node in project.tanks if node in waterway.tunnels for index in waterway.tunnels[node].pipes
    }
    inertia = sum(
        pipe_inertia(pipe, project.gravity_m_s2) * share**2
        for index, (pipe, share) in enumerate(zip(project.pipes, waterway.shares, strict=True))
        if index not in behind_tanks
    )
    time = min(tidy(max(6 * inertia * working_flow(project) / gross, 6), 2), 3600)
    name = "pump trip" if pumping else "load rejection" if project.machines else "closure"
    table: Table = {
        "name": unused_name(name, (event.name for event in project.events)),
        "duration_s": 3 * time + 80 * bool(project.tanks),
    }
    table |= {"openings": {EVERY_NODE: [[0.0, 1.0], [time, 0.0]]}} | ({"mode": "pumping"} if pumping else {})
    return table | (
        {"trips": {machine.name: 0.0 for machine in project.machines}} if project.machines else {}
    )


def ready_for_hammer(project: Project) -> Project:
    """The project with whatever water hammer lacks: something to close, wave speeds, and an event."""
    if not project.devices and "station" not in project.nodes:
        project = with_units(project, 1, "nozzles")
    pipes = [
        p if p.wave_speed_m_s or p.wall else p.changed(wave_speed_m_s=USUAL_WAVE_SPEED_M_S)
        for p in project.pipes
    ]
    return project.changed(pipes=pipes, events=project.events or [starting_event(project)])


def with_units(project: Project, count: int, kind: UnitType) -> Project:
    """Replace all between the tanks by one penstock to the station, or by a manifold of equal units.

    Length, area and loss stay as they were, and so does the surge. The events start afresh.
    """
    waterway, flow, places = reduce_waterway(project), working_flow(project), chainages(project)
    tunnels = {node: waterway.tunnels[node] for node in ("tank", "tailrace_tank") if node in waterway.tunnels}
    kept = {index for tunnel in tunnels.values() for index in tunnel.pipes}
    top, bottom = (
        "tank" if "tank" in tunnels else "reservoir",
        "tailrace_tank" if "tailrace_tank" in tunnels else "tailwater",
    )
    first = [
        pipe
        for index, pipe in enumerate(project.pipes)
        if index not in kept and top in (pipe.start, pipe.end)
    ]
    old_units = [node for node in project.nodes if node == "station" or node in project.devices]
    gross = project.reservoir.full_level_m - project.tailwater.level_m
    length = max((places[node] - places[top] for node in old_units), default=0.0) or 2 * gross
    area = sum(pipe.section_m2 * pipe.count for pipe in first) or flow / 4
    speed = next((pipe.wave_speed_m_s for pipe in first if pipe.wave_speed_m_s), USUAL_WAVE_SPEED_M_S)
    loss, names = waterway.penstock_resistance * flow**2, [project.pipes[index].name for index in kept]

    def pipe(name: str, start: str, end: str, own_length: float, share: float, own_loss: float) -> Table:
        table: Table = {
            "name": unused_name(name, names),
            "from": start,
            "to": end,
            "length_m": tidy(own_length, 5),
        }
        friction = {"head_m": tidy(own_loss, 5), "at_flow_m3s": tidy(flow * share, 6)}
        return table | {"area_m2": tidy(area * share, 5), "friction": friction, "wave_speed_m_s": speed}

    units = ["station"] if (count, kind) == (1, "nozzles") else [f"unit {n + 1}" for n in range(count)]
    branch = min(0.1 * length, 40.0) if count > 1 else 0.0
    pipes = [
        pipe(
            "penstock",
            top,
            "manifold" if branch else units[0],
            length - branch,
            1,
            loss * (1 - branch / length),
        )
    ]
    pipes += [
        pipe(f"branch {n + 1}", "manifold", unit, branch, 1 / count, loss * branch / length)
        for n, unit in enumerate(units)
        if branch
    ]
    draft_tube = next((pipe.length_m for pipe in project.pipes if pipe.start in old_units), 30.0)
    in_line = kind != "nozzles" or bottom == "tailrace_tank"
    pipes += [
        pipe(f"draft tube {n + 1}", unit, bottom, draft_tube, 1 / count, 0)
        for n, unit in enumerate(units)
        if in_line
    ]
    data = {
        k: v
        for k, v in plain(project).items()
        if k not in ("nozzles", "valves", "machines", "events", "dead_ends")
    }
    data["pipes"] = [data["pipes"][i] for i in (tunnels[top].pipes if top in tunnels else ())] + pipes
    data["pipes"] += [plain(project.pipes[i]) for i in tunnels[bottom].pipes] if bottom in tunnels else []
    head = max(gross - waterway.resistance * flow**2, 0.1 * gross)
    if kind != "nozzles":
        data["machines"] = [
            made_up_machine(kind, unit, flow / count, head, project.gravity_m_s2) for unit in units
        ]
        if project.station and project.station.turbine == "pelton":
            data["station"]["turbine"] = "francis-slow"
    elif count > 1:
        jet = {} if in_line else {"elevation_m": waterway.discharge_level}
        data["valves" if in_line else "nozzles"] = [
            {"name": unit, "flow_m3s": tidy(flow / count, 6), **jet} for unit in units
        ]
    elif not project.station and not project.load_cases:
        data["station"] = starting_station(project, flow)
    if "station" in data and count > 1:
        data["station"]["units"] = count
    data["elevations_m"] = _elevations(project, data["pipes"], units, old_units, top, 1 - branch / length)
    if project.economics and project.economics.conduit not in (each["name"] for each in data["pipes"]):
        data["economics"]["conduit"] = pipes[0]["name"]
    project = from_data(data)
    events = [
        starting_event(project, pumping) for pumping in ([False, True] if kind == "pump-turbine" else [False])
    ]
    return project.changed(events=events)


def with_device(project: Project, group: str) -> Project:
    """One more valve in the last pipe; or one more nozzle or machine, on a branch from that pipe's start."""
    takers = {"station", *project.devices}
    index = max(
        (i for i, pipe in enumerate(project.pipes) if pipe.end in takers), default=len(project.pipes) - 1
    )
    last, data, flow = project.pipes[index], plain(project), tidy(working_flow(project) / 4)
    name, names = unused_name(group.removesuffix("s"), project.nodes), [pipe.name for pipe in project.pipes]
    if group == "valves":
        data = plain(split_pipe(project, index, name, 0.9))
        device = {"name": name, "flow_m3s": 4 * flow, "head_loss_m": 0.2}
    else:
        gross = project.reservoir.full_level_m - project.tailwater.level_m
        data["pipes"].append(
            lined_pipe(unused_name("branch", names), last.start, name, last.length_m, flow, 4)
        )
        device = {"name": name, "flow_m3s": flow, "elevation_m": reduce_waterway(project).discharge_level}
        if group == "machines":
            bottom = "tailrace_tank" if "tailrace_tank" in project.nodes else "tailwater"
            data["pipes"].append(lined_pipe(unused_name("draft tube", names), name, bottom, 30.0, flow, 3))
            device = made_up_machine("francis", name, flow, gross, project.gravity_m_s2)
    return from_data(data | {group: [*data.get(group, []), device]})


def _elevations(
    project: Project, pipes: list[Table], units: list[str], old_units: list[str], top: str, share: float
) -> Table:
    """The old elevations, with the new units where the old ones stood."""
    old, nodes = project.elevations_m, {pipe[end] for pipe in pipes for end in ("from", "to")}
    levels = {node: level for node, level in old.items() if node in nodes}
    if (low := next((old[node] for node in old_units if node in old), None)) is not None:
        levels |= dict.fromkeys(units, low) | (
            {"tailwater": old.get("tailwater", low)} if "tailwater" in nodes else {}
        )
        levels |= (
            {"manifold": round(old[top] + share * (low - old[top]), 2)}
            if "manifold" in nodes and top in old
            else {}
        )
    return levels
