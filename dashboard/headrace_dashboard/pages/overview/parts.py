"""Editing the part that is picked in the schematic or the long section."""

import htpy as h

from headrace.edits.layouts import with_tank
from headrace.edits.nodes import DEVICE_GROUPS
from headrace.edits.parts import ADDITIONS, without_node, without_pipe
from headrace.errors import refuse
from headrace.project.connections import RESERVOIR, STATION, TAILRACE_TANK, TAILWATER
from headrace.results import plain
from headrace_dashboard.components.form import Form
from headrace_dashboard.components.view import Scene
from headrace_dashboard.components.widgets import as_json, button, buttons, labelled
from headrace_dashboard.editing.draft import Path
from headrace_dashboard.editing.numbers import parse_number
from headrace_dashboard.editing.references import draft_nodes, draft_tanks, name_of
from headrace_dashboard.editing.session import Arguments, Session, by_name
from headrace_dashboard.pages.tank.sidebar import tank_fields
from headrace_dashboard.units import Units

_ADDITIONS = {
    "tank": ("+ Tank", "Add a tank on this pipe"),
    "brook": ("+ Brook", "Add a brook intake on this pipe"),
    "branch": ("+ Branch", "Add a tunnel to another reservoir"),
    "unit": ("+ Unit", "Add a unit on a branch from this pipe"),
    "valve": ("+ Valve", "Add a valve in this pipe"),
    "parallel": ("+ Parallel pipe", "Add a second pipe beside this one"),
    "junction": ("Split", "Split this pipe in two"),
}
_WHERE = "add at"
_SHORTEST_PIPE_M = 0.01


def pick_part(session: Session, args: Arguments) -> None:
    session.options["part"] = args.get("part") or ""


def _share_along(session: Session, length: float) -> float:
    """Where on a pipe the user has asked for a part; the middle by default."""
    units = Units(session.units)
    text = session.options.pop(_WHERE, "")
    if not text.strip():
        return 0.5
    try:
        share = units.to_si(parse_number(text, units.name("m")), "m") / length
    except ValueError as error:
        raise refuse("", f"The distance along the pipe: {error}.") from None
    if not _SHORTEST_PIPE_M <= share * length <= length - _SHORTEST_PIPE_M:
        raise refuse(
            "", f"The distance along the pipe must lie inside it, between 0 and {units.show(length, 'm')}."
        )
    return share


def add_part(session: Session, args: Arguments) -> None:
    project = session.project()
    index = args["pipe"]
    share = _share_along(session, project.pipes[index].length_m)
    project, name = ADDITIONS[args["kind"]](project, index, share)
    session.design = plain(project)
    session.options["part"] = f"pipe:{index + 1}" if args["kind"] == "parallel" else f"node:{name}"
    session.message = f"“{name}” has made-up starting values for you to change."


def add_tank_at(session: Session, args: Arguments) -> None:
    session.design = plain(with_tank(session.project(), args["node"]))
    session.options["part"] = f"node:{args['node']}"


def remove_part(session: Session, args: Arguments) -> None:
    project = session.project()
    if "pipe" in args:
        session.design = plain(without_pipe(project, args["pipe"]))
    else:
        session.design = plain(without_node(project, args["node"]))
    session.options["part"] = ""


ACTIONS = by_name(pick_part, add_part, add_tank_at, remove_part)


def _pipe_editor(form: Form, scene: Scene, index: int) -> tuple[str, h.Node]:
    path: Path = ["pipes", index]
    where = h.input(
        ".number",
        type="text",
        name=_WHERE,
        data_option=_WHERE,
        value=scene.session.options.get(_WHERE, ""),
        placeholder="middle",
    )
    additions = [
        button(label, "add_part", hint=hint, kind=kind, pipe=index)
        for kind, (label, hint) in _ADDITIONS.items()
    ]
    return f"Pipe “{form.value([*path, 'name']) or ''}”", [
        h.div(".field.number")[
            h.label[h.span(".name")["Add a part at"], where, h.span(".unit")[form.units.name("m")]],
            buttons(additions),
        ],
        form.some(path, ["name", "length_m", "area_m2", "friction", "profile"]),
        button("Remove pipe", "remove_part", "quiet danger", pipe=index),
    ]


def _device_path(form: Form, node: str) -> Path | None:
    for group in DEVICE_GROUPS:
        for index, device in enumerate(form.raw([group]) or []):
            if name_of(device.get("name")) == node:
                return [group, index]
    return None


def _own_fields(form: Form, scene: Scene, node: str) -> tuple[str, h.Node]:
    """What kind of thing stands at a node, and its inputs."""
    offer_tailrace = TAILRACE_TANK not in draft_nodes(form.draft) and buttons(
        button("+ Tailrace tank", "add_tank_at", hint="Add a tailrace tank", node=TAILRACE_TANK)
    )
    if node == RESERVOIR:
        return "Reservoir", form.some([RESERVOIR])
    if node == TAILWATER:
        return "Tailwater", [form.some([TAILWATER]), offer_tailrace]
    if node in (form.raw(["reservoirs"]) or {}):
        return "Reservoir", form.some(["reservoirs", node])
    if node == STATION:
        first = ["rated_flow_m3s", "units", "rejection_time_s", "acceptance_time_s"]
        return "Station", [offer_tailrace, form.part([STATION], first)]
    if path := _device_path(form, node):
        return form.spec(path[:1]).label.removesuffix("s"), form.some(path, skip=["name"])
    inflow = form.field(["inflows_m3s", node], label="Brook's inflow")
    if node in draft_tanks(form.draft):
        return "Tank", [inflow, tank_fields(form, scene, node)]
    return "Junction", [
        inflow,
        buttons(button("+ Tank", "add_tank_at", hint="Add a tank at this junction", node=node)),
    ]


def _node_editor(form: Form, scene: Scene, node: str) -> tuple[str, h.Node]:
    kind, fields = _own_fields(form, scene, node)
    elevation = form.field(["elevations_m", node], label="Pipe's elevation")
    if node in (RESERVOIR, STATION, TAILWATER):
        return kind, [fields, elevation]
    name = h.input(
        type="text", value=node, data_action=as_json({"do": "rename_part", "node": node}), autocomplete="off"
    )
    remove = button(f"Remove {kind.lower()}", "remove_part", "quiet danger", node=node)
    return f"{kind} “{node}”", [labelled("Name", name), elevation, fields, remove]


def part_editor(form: Form, scene: Scene) -> h.Node:
    """It works from the draft, so that it stays while a value in it is wrong."""
    part = scene.session.options.get("part", "")
    kind, _, name = part.partition(":")
    if kind == "pipe" and name.isdecimal() and int(name) < len(form.raw(["pipes"])):
        title, content = _pipe_editor(form, scene, int(name))
    elif kind == "node" and name in draft_nodes(form.draft):
        title, content = _node_editor(form, scene, name)
    else:
        return None
    close = button("✕", "pick_part", "quiet", "Close this part")
    return h.section(".part-editor", data_key=part, aria_label=title)[
        h.div(".head")[h.h2[title], close], content
    ]
