"""Adding a part on a pipe, and removing one. Nodes are named here, so that nobody need type them."""

import itertools
import math
from collections.abc import Callable

from headrace.edits.layouts import (
    keeping_briefs,
    lined_pipe,
    main_tank,
    split_pipe,
    with_tank,
    with_tank_design,
)
from headrace.edits.nodes import DEVICE_GROUPS, forget_node, rename_node, tables_by_node
from headrace.edits.prices import forget_lost_prices, share_price
from headrace.edits.sections import unused_name, working_flow
from headrace.edits.tanks import Table, tidy, walled
from headrace.errors import InputError, refuse
from headrace.plant.parts import Device, Outlet
from headrace.plant.resolve import resolve
from headrace.project.connections import HEADRACE_TANK, RESERVOIR, STATION, TAILRACE_TANK, TAILWATER
from headrace.project.faults import validated
from headrace.project.file import from_data
from headrace.project.model import Project
from headrace.project.tank import Tank
from headrace.project.transients import EVERY_NODE
from headrace.results import plain

# Each takes a pipe's index and a share of its length, and gives the project and the node or pipe that it added.
Addition = Callable[[Project, int, float], tuple[Project, str]]


def _pipe_name(data: Table, stem: str) -> str:
    return unused_name(stem, (pipe["name"] for pipe in data["pipes"]))


def add_junction(project: Project, index: int, share: float) -> tuple[Project, str]:
    node = unused_name("junction", project.nodes)
    return split_pipe(project, index, node, share), node


def add_tank(project: Project, index: int, share: float) -> tuple[Project, str]:
    waterway = resolve(project).waterway
    usual = HEADRACE_TANK if waterway.is_upstream(waterway.pipes[index].end) else TAILRACE_TANK
    node = unused_name("shaft", project.nodes) if usual in project.nodes else usual
    return with_tank(split_pipe(project, index, node, share), node), node


def add_brook(project: Project, index: int, share: float) -> tuple[Project, str]:
    """A tenth of the plant's flow, falling down a narrow inclined shaft."""
    node = unused_name("brook", project.nodes)
    flow = tidy(working_flow(project) / 10, 2)
    bore = project.pipes[index].bore_m
    project = split_pipe(project, index, node, share)
    project = project.changed(inflows_m3s=project.inflows_m3s | {node: flow})
    shaft = validated(
        Tank, {"shape": {"kind": "uniform", "diameter_m": tidy(0.6 * bore, 2)}, "slope_deg": 45.0}
    )
    return with_tank_design(project, node, walled(resolve(project), node, shaft)), node


def add_branch(project: Project, index: int, share: float) -> tuple[Project, str]:
    """A tunnel from a second intake at the reservoir's levels; or below the turbines, to a second outfall."""
    waterway = resolve(project).waterway
    fork = unused_name("fork", project.nodes)
    pipe = waterway.pipes[index]
    upstream = waterway.is_upstream(pipe.end)
    like = waterway.reservoir if upstream else waterway.tailwater
    water = unused_name("intake" if upstream else "outfall", project.nodes)
    data = plain(split_pipe(project, index, fork, share))
    start, end = (water, fork) if upstream else (fork, water)
    tunnel = lined_pipe(
        _pipe_name(data, f"{water} tunnel"),
        start,
        end,
        length=tidy(pipe.length / 2, 2),
        flow=working_flow(project) / 2,
        velocity=2.5,
    )
    data["pipes"].append(tunnel)
    low_level = min(math.ceil(100 * like.low_level) / 100, like.level)
    data.setdefault("reservoirs", {})[water] = {"full_level_m": like.level, "low_level_m": low_level}
    if like.node in project.elevations_m:
        data["elevations_m"][water] = project.elevations_m[str(like.node)]
    return from_data(data), water


def add_parallel_pipe(project: Project, index: int, share: float) -> tuple[Project, str]:
    data = plain(project)
    name = _pipe_name(data, project.pipes[index].name)
    data["pipes"].insert(index + 1, plain(project.pipes[index]) | {"name": name})
    return from_data(data), name


def add_valve(project: Project, index: int, share: float) -> tuple[Project, str]:
    waterway = resolve(project).waterway
    node = unused_name("valve", project.nodes)
    data = plain(split_pipe(project, index, node, share))
    valve: Table = {"name": node, "head_loss_m": 0.2}
    if not project.station:
        flow = abs(waterway.flow_share(waterway.pipes[index])) * working_flow(project)
        valve["flow_m3s"] = tidy(flow or 1.0)
    data.setdefault("valves", []).append(valve)
    for event in data.get("events", []):
        if EVERY_NODE in event.get("openings", {}):
            event["openings"][node] = [[0.0, 1.0]]  # or it would move with the units
    return from_data(data), node


def _built_units(project: Project) -> list[Device]:
    """Those that are a nozzle or a machine, and no bare draw of flow."""
    return [unit for unit in resolve(project).waterway.units if unit.kind != "draw"]


def _station_as_a_unit(project: Project, data: Table) -> None:
    """The node "station" stands for all the turbines, so beside another it must become one of them."""
    name = unused_name("unit 1", project.nodes)
    in_line = any(
        isinstance(unit.outlet, Outlet) for unit in resolve(project).waterway.units if unit.name == STATION
    )
    rename_node(data, STATION, name)
    unit: Table = {"name": name} if project.station else {"name": name, "flow_m3s": working_flow(project)}
    if not in_line:
        unit["elevation_m"] = resolve(project).waterway.tailwater.level
    data.setdefault("valves" if in_line else "nozzles", []).append(unit)


def add_unit(project: Project, index: int, share: float) -> tuple[Project, str]:
    """One more unit like the last, on a branch from this pipe. Under a station, all then share its flow."""
    waterway = resolve(project).waterway
    fork = unused_name("manifold", project.nodes)
    units = _built_units(project)
    pipe = waterway.pipes[index]
    if not units or not waterway.is_upstream(pipe.end):
        raise refuse(
            "", "A further unit branches from a pipe above the turbines, in a plant that has one already."
        )
    data = plain(split_pipe(project, index, fork, share))
    if STATION in project.nodes:
        _station_as_a_unit(project, data)
    forked = from_data(data)
    model = _built_units(forked)[-1]
    group, place = model.key.split(".")
    numbered = (f"unit {number}" for number in itertools.count(1))
    node = next(name for name in numbered if name not in forked.nodes)
    data[group].append(data[group][int(place)] | {"name": node})
    flow = working_flow(project) / (len(units) + 1)
    length = tidy(pipe.length * (1 - share))
    data["pipes"].append(lined_pipe(_pipe_name(data, "branch"), fork, node, length, flow, velocity=4))
    draft_tube = next((each for each in data["pipes"] if each["from"] == model.name), None)
    if draft_tube and group != "nozzles":
        data["pipes"].append(draft_tube | {"name": _pipe_name(data, "draft tube"), "from": node})
    for table in tables_by_node(data):
        if model.name in table and table is not data.get("tanks") and table is not data.get("inflows_m3s"):
            table[node] = table[model.name]
    _recount_units(data)
    return from_data(data), node


def _recount_units(data: Table) -> None:
    """The layout now says how many units there are, and the station what they pass."""
    if "station" not in data:
        return
    data["station"].pop("units", None)
    for unit in (*data.get("nozzles", []), *data.get("valves", [])):
        if "head_loss_m" not in unit:
            unit.pop("flow_m3s", None)


ADDITIONS: dict[str, Addition] = {
    "tank": add_tank,
    "brook": add_brook,
    "branch": add_branch,
    "parallel": add_parallel_pipe,
    "unit": add_unit,
    "valve": add_valve,
    "junction": add_junction,
}


def _has_a_part(data: Table, node: str) -> bool:
    devices = (device["name"] for group in DEVICE_GROUPS for device in data.get(group, []))
    keyed = (
        name for key in ("tanks", "reservoirs", "inflows_m3s", "dead_ends") for name in data.get(key, ())
    )
    short_forms = (name for name in (HEADRACE_TANK, TAILRACE_TANK) if name in data)
    return node in (RESERVOIR, TAILWATER, STATION, *devices, *keyed, *short_forms)


def _can_be_joined(first: Table, second: Table) -> bool:
    """Whether two pipes differ in nothing but their length, and what goes with it."""
    for key in ("end_diameter_m", "point_losses", "reverse_minor_loss"):
        if key in first or key in second:
            return False
    if ("profile" in first) != ("profile" in second):
        return False

    def common_part(pipe: Table) -> Table:
        own = ("name", "from", "to", "length_m", "profile", "minor_loss")
        common = {key: value for key, value in pipe.items() if key not in own}
        common["friction"] = pipe.get("friction", {}) | {"head_m": 0}  # measured losses are summed
        return common

    return common_part(first) == common_part(second)


def _joined(first: Table, second: Table) -> Table:
    """Two such pipes in series as one."""
    pipe = first | {"to": second["to"], "length_m": tidy(first["length_m"] + second["length_m"], 9)}
    if "minor_loss" in second:
        pipe["minor_loss"] = first.get("minor_loss", 0.0) + second["minor_loss"]
    if "head_m" in first.get("friction", {}):
        pipe["friction"] = first["friction"] | {
            "head_m": tidy(first["friction"]["head_m"] + second["friction"]["head_m"], 9)
        }
    if "profile" in first:
        onward = [[at + first["length_m"], elevation] for at, elevation in second["profile"] if at > 0]
        pipe["profile"] = first["profile"] + onward
    return pipe


def _on_a_straight_line(data: Table, first: Table, second: Table) -> bool:
    """Whether the node between two pipes says nothing of their profile that joining them would lose."""
    elevations = data.get("elevations_m", {})
    start, middle, end = (elevations.get(node) for node in (first["from"], first["to"], second["to"]))
    if "profile" in first or middle is None:
        return True
    if start is None or end is None:
        return False
    share = first["length_m"] / (first["length_m"] + second["length_m"])
    return bool(abs(start + share * (end - start) - middle) < 0.01)


def _clear_up(data: Table, nodes: list[str]) -> None:
    """At nodes that have lost something: drop pipes that lead nowhere, and join two that run straight on."""
    for node in nodes:
        pipes = [pipe for pipe in data["pipes"] if node in (pipe["from"], pipe["to"])]
        if not pipes:
            forget_node(data, node)
        elif len(pipes) == 1 and not _has_a_part(data, node):
            _drop_pipes(data, pipes)
        elif len(pipes) == 2 and not _has_a_part(data, node):
            _join_at(data, node, pipes)


def _join_at(data: Table, node: str, pipes: list[Table]) -> None:
    """Make one of the two pipes at a node, if nothing is lost by it."""
    first, second = pipes
    if first["from"] == node:
        first, second = second, first
    in_series = first["to"] == second["from"] and first["from"] != second["to"]
    if not (in_series and _on_a_straight_line(data, first, second) and _can_be_joined(first, second)):
        return
    joined = _joined(first, second)
    data["pipes"] = [joined if pipe is first else pipe for pipe in data["pipes"] if pipe is not second]
    forget_node(data, node)
    share_price(data, second["name"], [joined["name"]])


def _drop_pipes(data: Table, pipes: list[Table]) -> None:
    data["pipes"] = [pipe for pipe in data["pipes"] if pipe not in pipes]
    _clear_up(data, list(dict.fromkeys(pipe[end] for pipe in pipes for end in ("from", "to"))))


def _checked(before: Project, data: Table, name: str) -> Project:
    forget_lost_prices(data)
    for key in ("tanks", "reservoirs", "inflows_m3s", *DEVICE_GROUPS):
        if key in data and not data[key]:
            del data[key]
    try:
        after = keeping_briefs(main_tank(before), data)
        whole = all((node in after.nodes) == (node in before.nodes) for node in (RESERVOIR, STATION))
        if whole:
            resolve(after)  # which refuses a waterway that is in pieces
            return after
    except InputError:
        pass
    raise refuse("", f"“{name}” cannot be removed: the waterway would be broken without it.")


def without_pipe(project: Project, index: int) -> Project:
    """The project without a pipe, and without whatever only that pipe reached."""
    data = plain(project)
    _drop_pipes(data, [data["pipes"][index]])
    return _checked(project, data, project.pipes[index].name)


def without_node(project: Project, node: str) -> Project:
    """The project without what stands at a node. A unit or a reservoir takes its own pipes with it."""
    data = plain(project)
    units = [unit.name for unit in _built_units(project)]
    if units == [node]:
        raise refuse("", f"“{node}” is the last unit, and a plant needs one.")
    elevation = project.elevations_m.get(node)
    forget_node(data, node)
    if node in units or node in project.reservoirs:
        _drop_pipes(data, [pipe for pipe in data["pipes"] if node in (pipe["from"], pipe["to"])])
    else:
        if elevation is not None:
            data["elevations_m"][node] = elevation
        _clear_up(data, [node])
    if node in units:
        _recount_units(data)
    return _checked(project, data, node)
