"""Changes to the pipe network that keep it one connected waterway."""

import math

from headrace.edits.nodes import rename_node
from headrace.edits.prices import share_price
from headrace.edits.sections import unused_name, working_flow
from headrace.edits.tanks import Table, starting_tank, tidy
from headrace.errors import refuse
from headrace.plant.parts import Pipe
from headrace.plant.resolve import resolve
from headrace.project.connections import HEADRACE_TANK, RESERVOIR, STATION, TAILRACE_TANK, TAILWATER
from headrace.project.file import from_data
from headrace.project.model import Project
from headrace.project.tank import Tank
from headrace.results import plain

LINED_MANNING_N = 0.013


def lined_pipe(name: str, start: str, end: str, length: float, flow: float, velocity: float) -> Table:
    """A circular pipe that carries this flow at this velocity."""
    diameter = tidy(math.sqrt(4 * flow / (math.pi * velocity)))
    return {
        "name": name,
        "from": start,
        "to": end,
        "length_m": length,
        "diameter_m": diameter,
        "friction": {"manning_n": LINED_MANNING_N},
        "wave_speed_m_s": 1000.0,
    }


def _part_of(pipe: Pipe, start: float, end: float) -> Table:
    """A pipe between two distances along it. A part that is not the first has no minor loss of its own."""
    table: Table = plain(pipe.design) | {"length_m": tidy(end - start, 9)}
    share_of_loss = float(pipe.loss_share(end) - pipe.loss_share(start))
    if "head_m" in table.get("friction", {}):
        table["friction"]["head_m"] = tidy(table["friction"]["head_m"] * share_of_loss, 9)
    if pipe.design.end_diameter_m:
        table.pop("area_m2", None)
        table |= {
            "diameter_m": tidy(float(pipe.bore(start)), 9),
            "end_diameter_m": tidy(float(pipe.bore(end)), 9),
        }
        if pipe.design.hydraulic_radius_m:
            table["hydraulic_radius_m"] *= table["diameter_m"] / pipe.design.bore_m
    # A transition's minor loss is at its narrower end, so it goes with that part.
    is_first = start == 0
    narrows = pipe.widening < 1
    keeps_the_minor_loss = not is_first if narrows else is_first
    if not keeps_the_minor_loss:
        table.pop("minor_loss", None)
        table.pop("reverse_minor_loss", None)
    if pipe.design.profile:
        distances = [start, *(distance for distance, _ in pipe.profile if start < distance < end), end]
        table["profile"] = [[tidy(at - start, 9), round(float(pipe.elevation(at)), 3)] for at in distances]
    losses = [
        [min(tidy(at - start, 9), table["length_m"]), forward, reverse]
        for at, forward, reverse in table.pop("point_losses", ())
        if start < at <= end or at == start == 0
    ]
    if losses:
        table["point_losses"] = losses
    return table


def split_pipe(project: Project, index: int, node: str | None = None, share: float = 0.5) -> Project:
    """Cut a pipe in two at a new node. The plant's losses, inertia, profile and cost stay as they were."""
    pipe = resolve(project).waterway.pipes[index]
    data = plain(project)
    node = node or unused_name("junction", project.nodes)
    cut = tidy(share * pipe.length, 6)
    second_name = unused_name(pipe.name, (other.name for other in project.pipes))
    rating = project.pipes[index].pressure_rating_m
    rated = {"pressure_rating_m": rating} if rating else {}
    data["pipes"][index : index + 1] = [
        _part_of(pipe, 0.0, cut) | rated | {"to": node},
        _part_of(pipe, cut, pipe.length) | rated | {"from": node, "name": second_name},
    ]
    share_price(data, pipe.name, [second_name])
    if pipe.profile:
        data.setdefault("elevations_m", {})[node] = round(float(pipe.elevation(cut)), 3)
    return from_data(data)


def _with_tank_node(project: Project) -> Project:
    from_reservoir = [
        (index, pipe) for index, pipe in enumerate(project.pipes) if RESERVOIR in (pipe.start, pipe.end)
    ]
    if not from_reservoir:
        raise refuse("pipes", 'must start from "reservoir" before a tank can stand above the turbines')
    index, first = from_reservoir[0]
    named = {
        STATION,
        TAILWATER,
        RESERVOIR,
        *project.devices,
        *project.dead_ends,
        *project.tanks,
        *project.reservoirs,
    }
    if first.end in named:
        return split_pipe(project, index, HEADRACE_TANK, share=0.9)
    data = plain(project)
    rename_node(data, first.end, HEADRACE_TANK)
    return from_data(data)


def _with_tailrace_node(project: Project) -> Project:
    last = [index for index, pipe in enumerate(project.pipes) if pipe.end == TAILWATER]
    if len(last) == 1:
        return split_pipe(project, last[0], TAILRACE_TANK, share=0.1)
    data = plain(project)
    flow = working_flow(project)
    names = [pipe.name for pipe in project.pipes]
    if last:
        rename_node(data, TAILWATER, TAILRACE_TANK)
    elif STATION in project.nodes:
        name = unused_name("draft tube", names)
        data["pipes"].append(lined_pipe(name, STATION, TAILRACE_TANK, length=30.0, flow=flow, velocity=3))
    else:
        raise refuse(
            "pipes", 'must reach "station" or "tailwater" before a tailrace tank can stand below them'
        )
    name = unused_name("tailrace", names)
    data["pipes"].append(lined_pipe(name, TAILRACE_TANK, TAILWATER, length=800.0, flow=flow, velocity=3))
    return from_data(data)


def main_tank(project: Project) -> str | None:
    return resolve(project).brief().node if project.tanks else None


def keeping_briefs(old_main: str | None, data: Table) -> Project:
    """A changed project. If another tank has become the main one, the old one keeps its limits and taper study."""
    after = from_data(data)
    if old_main is None or main_tank(after) in (None, old_main):
        return after
    levels = {
        key: data["limits"].pop(key)
        for key in ("highest_level_m", "lowest_level_m")
        if key in data.get("limits", {})
    }
    taper = data.pop("taper", None)
    if old_main in after.tanks:
        tank = data["tanks"][old_main] if old_main in after.named_tanks else data[old_main]
        if levels:
            tank["limits"] = levels | tank.get("limits", {})
        if taper:
            tank.setdefault("taper", taper)
    return from_data(data)


def with_tank_design(project: Project, node: str, tank: Tank) -> Project:
    """The project with this tank at a node. One that it replaces leaves it its limits and its taper study."""
    data = plain(project)
    old = project.tanks.get(node)
    kept = {key: value for key, value in plain(old).items() if key in ("limits", "taper")} if old else {}
    place = data.setdefault("tanks", {}) if project.tank_path(node)[0] == "tanks" else data
    place[node] = plain(tank) | kept
    return keeping_briefs(main_tank(project), data)


def with_tank(project: Project, node: str) -> Project:
    """The project with a simple tank at this node. "tank" and "tailrace_tank" get their nodes if they have none."""
    if node not in project.nodes:
        project = _with_tank_node(project) if node == HEADRACE_TANK else _with_tailrace_node(project)
    return with_tank_design(project, node, starting_tank(resolve(project), node, "simple"))
