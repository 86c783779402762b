"""The events, layouts and devices, and the actions that change them."""

import math
from typing import Any

import htpy as h

from headrace.edits.hammer import ready_for_hammer, starting_event, with_units
from headrace.edits.tanks import tidy
from headrace.errors import refuse
from headrace.plant.resolve import resolve
from headrace.project.transients import EVERY_NODE
from headrace.results import plain
from headrace_dashboard.components.form import Form
from headrace_dashboard.components.pipes import pipes_grid
from headrace_dashboard.components.view import Scene
from headrace_dashboard.components.widgets import as_json, button, buttons, labelled, options, picker
from headrace_dashboard.editing.draft import Path
from headrace_dashboard.editing.session import Arguments, Session, by_name
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.hammer.selection import wave_cases

_UNIT_TYPES = {"nozzles": "Nozzles", "francis": "Francis (made up)", "pump-turbine": "Pump-turbine (made up)"}
_MOST_ROWS_WITH_SLIDERS = 4


def add_event(session: Session, args: Arguments) -> None:
    project = session.project()
    ready = ready_for_hammer(project)
    if project.events:  # a plant with none has just been given its first
        ready = ready.changed(events=[*ready.events, starting_event(ready)])
    session.design = plain(ready)
    session.options["event"] = ready.events[-1].name


def apply_layout(session: Session, args: Arguments) -> None:
    kind: Any = session.options.get("unit type", "nozzles")
    project = session.project()
    count = int(session.options.get("unit count", "1"))
    session.design = plain(with_units(project, count, kind))
    session.message = "The penstock has its new layout, and the events start afresh. Undo goes back."


def set_slopes(session: Session, args: Arguments) -> None:
    """Make a law one straight stroke, or two."""
    plant = resolve(session.project())
    event = plant.events[args["event"]]
    node = args["value"]
    if not node:
        return
    laws = dict(event.openings)
    plain_closure = ((0.0, 1.0), (event.duration / 3, 0.0))
    law = laws.get(node) or next(iter(laws.values()), plain_closure)
    start_time, first_opening = law[0]
    end_time, last_opening = law[-1]
    rows = [[start_time, first_opening], [end_time, last_opening]]
    if args.get("slopes") == 2:  # two thirds of the stroke in a third of its time
        knee_time = start_time + (end_time - start_time) / 3
        knee_opening = last_opening + (first_opening - last_opening) / 3
        rows.insert(1, [round(knee_time, 2), round(knee_opening, 2)])
    draft = session.design["events"][args["event"]]
    draft.get("flows_m3s", {}).pop(node, None)
    if draft.pop("stroke", None):  # what it stood for is now written out
        draft["openings"] = {name: [list(row) for row in own] for name, own in laws.items()}
        if event.trips:
            draft["trips"] = dict(event.trips)
    all_move_alike = len(laws) == len(plant.waterway.devices) and len(set(laws.values())) == 1
    if node == EVERY_NODE and all_move_alike:
        draft["openings"] = {}
    draft.setdefault("openings", {})[node] = rows


def impose_flow(session: Session, args: Arguments) -> None:
    """Give a unit a flow against time, in place of its opening."""
    plant = resolve(session.project())
    node = args["value"]
    if not node:
        return
    flow = tidy(next(device.flow for device in plant.waterway.devices if device.name == node), 4)
    law = plant.events[args["event"]].opening_of(node)
    draft = session.design["events"][args["event"]]
    for key in ("openings", "trips"):
        draft.get(key, {}).pop(node, None)
    draft.setdefault("flows_m3s", {})[node] = [[time, tidy(flow * opening, 4)] for time, opening in law]


def adopt_law(session: Session, args: Arguments) -> None:
    project = ready_for_hammer(session.project())
    resolved = next((event for event in resolve(project).events if event.name == args["name"]), None)
    if resolved is None:
        raise refuse("", "That event is no longer in the design.")
    changes = {
        "openings": args["openings"],
        "duration_s": args["duration_s"],
        "stroke": None,
        "trips": dict(resolved.trips),
    }
    events = [event.changed(**changes) if event.name == args["name"] else event for event in project.events]
    session.design = plain(project.changed(events=events))


ACTIONS = by_name(add_event, apply_layout, set_slopes, impose_flow, adopt_law)


def _slider_end(time: float | None) -> float:
    """A round time past this one, so that a slider's end stays put while it is dragged."""
    return 5 * 2.0 ** math.ceil(math.log2(max(1.2 * (time or 1), 1) / 5))


def _law_sliders(form: Form, path: Path, row_count: int) -> list[h.Node]:
    """The time and opening of each knee, then the time at which the stroke ends."""
    if not 2 <= row_count <= _MOST_ROWS_WITH_SLIDERS:
        return []
    end_time: Path = [*path, row_count - 1, 0]
    longest = _slider_end(form.value(end_time))
    knees = range(1, row_count - 1)
    sliders: list[h.Node] = []
    for row in knees:
        number = f" {row}" if len(knees) > 1 else ""
        sliders.append(form.slider([*path, row, 0], 0, longest, label=f"Knee{number} at"))
        sliders.append(form.slider([*path, row, 1], 0, 1, label=f"Opening at knee{number}"))
    return [*sliders, form.slider(end_time, 0, longest, label="Stroke ends at")]


def _law(form: Form, path: Path) -> h.Node:
    """Sliders for a law of up to three strokes, over its table."""
    node = str(path[-1])
    row_count = len(form.raw(path))
    sliders = _law_sliders(form, path, row_count)
    slopes = [
        button(name, "set_slopes", event=path[1], value=node, slopes=n)
        for n, name in ((1, "One slope"), (2, "Two slopes"))
    ]
    return form.group(
        "Gate schedule of every unit" if node == EVERY_NODE else f"Gate schedule at “{node}”",
        [path],
        sliders,
        h.div(".field")[buttons(slopes, button("Remove", "remove", "quiet danger", path=path))],
        form.group(
            "As a table",
            [path],
            form.table(path, "Opening against time"),
            start_open=row_count > _MOST_ROWS_WITH_SLIDERS,
        ),
        start_open=True,
    )


def _stroke(form: Form, path: Path) -> h.Node:
    """The station's own time, which the load cases share."""
    stroke = form.value([*path, "stroke"])
    if not stroke or form.raw(["station"]) is None:
        return None
    time: Path = ["station", "rejection_time_s" if stroke == "close" else "acceptance_time_s"]
    two_slopes = button("Two slopes", "set_slopes", event=path[1], value=EVERY_NODE, slopes=2)
    return [
        form.slider(time, 0, _slider_end(form.value(time))),
        h.div(".field")[
            buttons(two_slopes), h.p(".help")["This time is the station's: the load cases use it too."]
        ],
    ]


def _imposed(form: Form, path: Path, quantity: str, start_open: bool) -> h.Node:
    remove = button("Remove", "remove", "quiet danger", path=path)
    law = form.table(path, f"{quantity} against time")
    return form.group(f"{quantity} at “{path[-1]}”", [path], law, remove, start_open=start_open)


def _adder(label: str, action: str, index: int, nodes: dict[str, str], help: str) -> h.Node:
    menu = h.select(data_action=as_json({"do": action, "event": index}), aria_label=label)
    return bool(nodes) and labelled(label, menu[options({"": "Choose a node…"} | nodes, "")], help)


def _event(form: Form, scene: Scene, index: int) -> h.Node:
    path: Path = ["events", index]
    project = scene.project
    laws, flows = (form.raw([*path, key]) or {} for key in ("openings", "flows_m3s"))
    without_law = {node: node for node in project.movable if node not in laws}
    if EVERY_NODE not in laws:
        without_law[EVERY_NODE] = "every other unit"
    without_flow = {node: node for node in project.movable if node not in flows}
    units = analyses.attempt(lambda: scene.plant.waterway.units) or []
    turning = [unit.name for unit in units if unit.machine or (project.station and unit.kind != "draw")]
    tripping = dict.fromkeys([*turning, *(form.raw([*path, "trips"]) or {})])
    placed = ("openings", "flows_m3s", "level_schedules_m", "trips", "duration_s")
    rest = [key for key in form.keys(path) if key not in placed]
    return [
        _stroke(form, path),
        form.disagreement([*path, "openings"]),
        [_law(form, [*path, "openings", node]) for node in laws],
        [_imposed(form, [*path, "flows_m3s", node], "Flow", start_open=len(flows) < 3) for node in flows],
        [
            _imposed(form, [*path, "level_schedules_m", node], "Level", start_open=True)
            for node in form.raw([*path, "level_schedules_m"]) or {}
        ],
        h.hr,
        form.item([*path, "duration_s"]),
        [form.field([*path, "trips", name], label=f"“{name}” trips at") for name in tripping],
        form.group(
            "More of this event",
            [[*path, key] for key in rest],
            _adder(
                "Add a gate schedule", "set_slopes", index, without_law, "For a node that moves on its own."
            ),
            _adder("Impose a flow", "impose_flow", index, without_flow, "Whatever the head."),
            form.fields(path, rest),
            buttons(
                button("+ Event", "add_event", "quiet"),
                button("Remove event", "remove", "quiet danger", path=path),
            ),
        ),
    ]


def _layouts(scene: Scene) -> h.Node:
    def menu(label: str, option: str, choices: dict[str, str]) -> h.Element:
        select = h.select(data_option=option, aria_label=label)
        return labelled(label, select[options(choices, scene.chosen(option, choices))])

    counts = {"1": "One penstock"} | {str(n): f"Manifold of {n} units" for n in range(2, 9)}
    return [
        menu("Penstock", "unit count", counts),
        menu("Units", "unit type", _UNIT_TYPES),
        h.div(".field")[
            button("Apply the layout", "apply_layout"),
            h.p(".help")["Replaces the penstock and the events; keeps its length and loss."],
        ],
    ]


def _station_times(form: Form) -> h.Node:
    """What a design event follows."""
    times: list[Path] = [["station", "rejection_time_s"], ["station", "acceptance_time_s"]]
    return [
        [form.slider(time, 0, _slider_end(form.value(time))) for time in times],
        form.fields(["station"], ["overload", "no_load_flow"]),
        h.div(".field")[buttons(button("+ Event", "add_event", "quiet"))],
    ]


def _chosen_event(form: Form, scene: Scene) -> h.Node:
    count = len(form.raw(["events"]) or [])
    listed = [str(form.value(["events", index, "name"]) or "") for index in range(count)]
    cases = analyses.attempt(lambda: wave_cases(scene.plant)) or {}
    labels = {name: cases[name].label if name in cases else name for name in listed}
    labels |= {name: case.label for name, case in cases.items() if case.origin != "own"}
    names = [*listed, *(name for name in labels if name not in listed)]
    if not names:
        return h.div(".field")[
            button("Keep this event", "add_event", "primary"),
            h.p(".help")["Adds it to the design, so that you can tune it."],
        ]
    faulty = [index for index in range(count) if form.faulty_under([["events", index]])]
    index = faulty[0] if faulty else names.index(scene.chosen("event", names))
    return [
        len(names) > 1 and picker("Load case", "event", labels, names[index]),
        _event(form, scene, index) if index < count else _station_times(form),
    ]


def sidebar(form: Form, scene: Scene) -> h.Node:
    switch = form.raw(["station"]) is not None and form.item(["station", "design_events"])
    machines = ["machines"]
    limits: list[Path] = [["limits", "pressure_rise"], ["limits", "overspeed"]]
    return [
        _chosen_event(form, scene),
        switch,
        form.group("Limits", limits, [form.field(path) for path in limits], start_open=True),
        form.group("Layout", [], _layouts(scene)),
        bool(form.raw(machines)) and form.group("Machines", [machines], form.cards(machines, addable=False)),
    ]


def editor(form: Form, scene: Scene) -> h.Node:
    grids = [
        h.div[h.h3[form.spec([group]).label], form.grid([group], form.keys([group, 0]), addable=False)]
        for group in ("nozzles", "valves")
        if form.raw([group])
    ]
    return [pipes_grid(form, ["wave_speed_m_s"]), h.div(".columns.halves")[grids]]
