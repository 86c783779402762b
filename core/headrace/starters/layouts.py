"""Changes to the pipe network that keep it one connected waterway."""

import math

from headrace.economics.conduit import ConduitModel
from headrace.errors import refuse
from headrace.project.model import Project
from headrace.project.waterway import Pipe
from headrace.results import plain
from headrace.starters.sections import unused_name, working_flow
from headrace.starters.tanks import Table, starting_tank, tidy


def lined_pipe(name: str, start: str, end: str, length: float, flow: float, velocity: float) -> Table:
    """A circular pipe that carries this flow at this velocity."""
    diameter = tidy(math.sqrt(4 * flow / (math.pi * velocity)))
    table: Table = {"name": name, "from": start, "to": end, "length_m": length, "diameter_m": diameter}
    return table | {"friction": {"manning_n": 0.013}, "wave_speed_m_s": 1000.0}


def split_pipe(project: Project, index: int, node: str | None = None, share: float = 0.5) -> Project:
    """Cut a pipe in two at a new node. The plant's losses and inertia stay as they were."""
    pipe, node = project.pipes[index], node or unused_name("junction", project.nodes)
    name = unused_name(pipe.name, (other.name for other in project.pipes))
    halves: list[Pipe] = []
    for part, changes in (
        (share, {"end": node}),
        (1 - share, {"start": node, "name": name, "minor_loss": 0.0}),
    ):
        half = pipe.changed(length_m=tidy(pipe.length_m * part, 6), **changes)
        if pipe.friction and pipe.friction.head_m is not None:
            half = half.changed(friction=pipe.friction.changed(head_m=tidy(pipe.friction.head_m * part, 6)))
        halves.append(half)
    levels = project.elevations_m
    if pipe.start in levels and pipe.end in levels:
        levels = levels | {
            node: round(levels[pipe.start] + share * (levels[pipe.end] - levels[pipe.start]), 2)
        }
    return project.changed(
        pipes=(*project.pipes[:index], *halves, *project.pipes[index + 1 :]), elevations_m=levels
    )


def _rename(project: Project, old: str, new: str) -> Project:
    pipes = [p.changed(**{k: new for k in ("start", "end") if getattr(p, k) == old}) for p in project.pipes]
    return project.changed(
        pipes=pipes, elevations_m={new if k == old else k: v for k, v in project.elevations_m.items()}
    )


def _with_tank_node(project: Project) -> Project:
    index, first = next((i, p) for i, p in enumerate(project.pipes) if "reservoir" in (p.start, p.end))
    if first.end not in {"station", "tailwater", "reservoir", *project.devices, *project.dead_ends}:
        return _rename(project, first.end, "tank")
    return split_pipe(project, index, "tank", 0.9)


def _with_tailrace_node(project: Project) -> Project:
    last = [index for index, pipe in enumerate(project.pipes) if pipe.end == "tailwater"]
    if len(last) == 1:
        return split_pipe(project, last[0], "tailrace_tank", 0.1)
    flow, names = working_flow(project), [pipe.name for pipe in project.pipes]
    tunnel = lined_pipe(unused_name("tailrace", names), "tailrace_tank", "tailwater", 800.0, flow, 3)
    if last:
        return project.changed(pipes=(*_rename(project, "tailwater", "tailrace_tank").pipes, tunnel))
    if "station" not in project.nodes:
        raise refuse(
            "pipes", 'must reach "station" or "tailwater" before a tailrace tank can stand below them'
        )
    draft_tube = lined_pipe(unused_name("draft tube", names), "station", "tailrace_tank", 30.0, flow, 3)
    return project.changed(pipes=(*project.pipes, draft_tube, tunnel))


def with_tank(project: Project, node: str) -> Project:
    """The project with a simple tank at this node, and with the node itself if it had none."""
    if node not in project.nodes:
        project = _with_tank_node(project) if node == "tank" else _with_tailrace_node(project)
    return project.changed(**{node: plain(starting_tank(project, node, "simple"))})


def resized(project: Project, area: float) -> Project:
    """The project with its economic conduit at another wetted area, and losing what the economics say it does."""
    model = ConduitModel.of(project)
    radius = area / (model.section.wetted_perimeter * float(model.height(area)))
    friction = model.friction and model.friction.changed(
        **{k: tidy(v, 5) for k, v in plain(model.friction).items()}
    )
    circle = model.economics.section == "circle" and model.regime == "pressure"
    pipe = model.pipe.changed(
        area_m2=area,
        diameter_m=None,
        hydraulic_radius_m=None if circle else tidy(radius, 5),
        friction=friction,
    )
    return project.changed(pipes=[pipe if old is model.pipe else old for old in project.pipes])
