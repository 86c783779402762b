"""The events, layouts and devices, and the actions that change them."""

import math
from typing import Any

import htpy as h

from headrace.errors import refuse
from headrace.project.transients import EVERY_NODE
from headrace.results import plain
from headrace.starters.hammer import ready_for_hammer, starting_event, with_device, with_units
from headrace_dashboard.components.form import Form
from headrace_dashboard.components.pipes import pipes_grid
from headrace_dashboard.components.view import Scene
from headrace_dashboard.components.widgets import as_json, button, buttons, labelled, options, picker
from headrace_dashboard.editing.draft import Path
from headrace_dashboard.editing.session import Action, Session

_UNIT_TYPES = {"nozzles": "Nozzles", "francis": "Francis (made up)", "pump-turbine": "Pump-turbine (made up)"}


def add_event(session: Session, args: dict[str, Any]) -> None:
    project = session.project()
    ready = ready_for_hammer(project)
    ready = ready.changed(events=[*ready.events, starting_event(ready)]) if project.events else ready
    session.design, session.options["event"] = plain(ready), ready.events[-1].name


def apply_layout(session: Session, args: dict[str, Any]) -> None:
    kind: Any = session.options.get("unit type", "nozzles")
    session.design = plain(with_units(session.project(), int(session.options.get("unit count", "1")), kind))
    session.message = "The penstock has its new layout, and the events start afresh. Undo goes back."


def add_device(session: Session, args: dict[str, Any]) -> None:
    session.design = plain(with_device(session.project(), args["group"]))


def set_slopes(session: Session, args: dict[str, Any]) -> None:
    """Make a law one straight stroke, or two."""
    event = session.project().events[args["event"]]
    law = event.openings.get(args["value"]) or ((0.0, 1.0), (event.duration_s / 3, 0.0))
    (start, first), (end, last) = law[0], law[-1]
    knee = [[round(start + (end - start) / 3, 2), round(last + (first - last) / 3, 2)]] * (
        args.get("slopes") == 2
    )
    if args["value"]:
        session.design["events"][args["event"]].setdefault("openings", {})[args["value"]] = [
            [start, first],
            *knee,
            [end, last],
        ]


def adopt_law(session: Session, args: dict[str, Any]) -> None:
    project = ready_for_hammer(session.project())
    if args["name"] not in (event.name for event in project.events):
        raise refuse("", "That event is no longer in the design.")
    changes = {"openings": args["openings"], "duration_s": args["duration_s"]}
    session.design = plain(
        project.changed(
            events=[e.changed(**changes) if e.name == args["name"] else e for e in project.events]
        )
    )


ACTIONS: dict[str, Action] = {
    f.__name__: f for f in (add_event, apply_layout, add_device, set_slopes, adopt_law)
}


def _law(form: Form, path: Path) -> h.Node:
    """Sliders for a law of up to three strokes, over its table."""
    rows, node, sliders = len(form.raw(path)), str(path[-1]), []
    end = form.value([*path, rows - 1, 0]) if rows else None
    longest = 5 * 2.0 ** math.ceil(math.log2(max(1.2 * (end or 1), 1) / 5))
    for row in range(1, rows if rows <= 4 else 0):
        last, number = row == rows - 1, f" {row}" * (rows > 3)
        sliders.append(
            form.slider([*path, row, 0], 0, longest, label="Stroke ends at" if last else f"Knee{number} at")
        )
        sliders += [] if last else [form.slider([*path, row, 1], 0, 1, label=f"Opening at knee{number}")]
    slopes = [
        button(name, "set_slopes", event=path[1], value=node, slopes=n)
        for n, name in ((1, "One slope"), (2, "Two slopes"))
    ]
    return form.group(
        "Law of every unit" if node == EVERY_NODE else f"Law of “{node}”",
        [path],
        sliders,
        h.div(".field")[buttons(slopes, button("Remove", "remove", "quiet danger", path=path))],
        form.group("As a table", [path], form.table(path, "Opening against time"), start_open=rows > 4),
        start_open=True,
    )


def _event(form: Form, scene: Scene, index: int) -> h.Node:
    path: Path = ["events", index]
    laws, project = form.raw([*path, "openings"]) or {}, scene.project
    free = {
        node: node
        for node in (*project.devices, *["station"] * ("station" in project.nodes))
        if node not in laws
    }
    free |= {} if EVERY_NODE in laws else {EVERY_NODE: "every other unit"}
    more = h.select(data_action=as_json({"do": "set_slopes", "event": index}), aria_label="Add a law")[
        options({"": "Choose a node…"} | free, "")
    ]
    tripping = dict.fromkeys(
        [*(machine.name for machine in project.machines), *(form.raw([*path, "trips"]) or {})]
    )
    rest = [key for key in form.keys(path) if key not in ("openings", "trips", "duration_s")]
    return [
        [_law(form, [*path, "openings", node]) for node in laws],
        h.hr,
        form.item([*path, "duration_s"]),
        [form.field([*path, "trips", name], label=f"“{name}” trips at") for name in tripping],
        form.group(
            "More of this event",
            [[*path, key] for key in rest],
            form.fields(path, rest),
            bool(free) and labelled("Add a law", more, "For a node that moves on its own."),
            buttons(
                button("+ Event", "add_event", "quiet"),
                button("Remove event", "remove", "quiet danger", path=path),
            ),
        ),
    ]


def _layouts(scene: Scene) -> h.Node:
    counts = {"1": "One penstock"} | {str(n): f"Manifold of {n} units" for n in range(2, 9)}
    return [
        labelled(
            label,
            h.select(data_option=option, aria_label=label)[options(choices, scene.chosen(option, choices))],
        )
        for label, option, choices in (
            ("Penstock", "unit count", counts),
            ("Units", "unit type", _UNIT_TYPES),
        )
    ] + [
        h.div(".field")[
            button("Apply the layout", "apply_layout"),
            h.p(".help")["Replaces the penstock and the events; keeps its length and loss."],
        ]
    ]


def sidebar(form: Form, scene: Scene) -> h.Node:
    names = [
        str(form.value(["events", index, "name"]) or "") for index in range(len(form.raw(["events"]) or []))
    ]
    if names:
        faulty = [index for index in range(len(names)) if form.faulty_under([["events", index]])]
        index = faulty[0] if faulty else names.index(scene.chosen("event", names))
        event = [len(names) > 1 and picker("Event", "event", names, names[index]), _event(form, scene, index)]
    else:
        event = [
            h.div(".field")[
                button("Keep this event", "add_event", "primary"),
                h.p(".help")["Adds it to the design, so that you can tune it."],
            ]
        ]
    machines = ["machines"]
    limits: list[Path] = [["limits", "pressure_rise"], ["limits", "overspeed"]]
    return [
        event,
        form.group("Limits", limits, [form.field(path) for path in limits], start_open=True),
        form.group("Layout", [], _layouts(scene)),
        form.group(
            "Machines",
            [machines],
            form.cards(machines, addable=False),
            button("+ Machine", "add_device", "quiet", group="machines"),
        ),
    ]


def editor(form: Form, scene: Scene) -> h.Node:
    grids = [
        [
            h.h3[form.spec([group]).label],
            form.grid([group], form.keys([group, 0]), addable=False),
            button(f"+ {label}", "add_device", "quiet", group=group),
        ]
        for group, label in (("nozzles", "Nozzle"), ("valves", "Valve"))
    ]
    return [pipes_grid(form, ["wave_speed_m_s"]), h.div(".columns.halves")[[h.div[grid] for grid in grids]]]
