"""Each measurement's place and timing, and the inputs that can be fitted."""

from collections.abc import Iterator

import htpy as h

from headrace.edits.sections import unused_name
from headrace.errors import refuse
from headrace.plant.resolve import resolve
from headrace.project.model import Project
from headrace.project.waterway import Friction
from headrace_dashboard.components.described import key_label
from headrace_dashboard.components.form import Form
from headrace_dashboard.components.view import Scene
from headrace_dashboard.components.widgets import button, buttons, file_button, labelled, options
from headrace_dashboard.editing.draft import Path, dotted
from headrace_dashboard.editing.session import Arguments, Session, by_name
from headrace_dashboard.pages import analyses

_MORE = ["name", "from_s", "to_s", "offset", "elevation_m", "at_outlet", "column"]


def _runs(project: Project) -> list[str]:
    plant = analyses.attempt(resolve, project)
    generated = [case.name for case in plant.rigid_cases if case.key is None] if plant else []
    return [*(run.name for run in (*project.events, *project.load_cases)), *generated]


def add_measurement(session: Session, args: Arguments) -> None:
    """A new one at a likely place, whose readings are then taken from the file."""
    project = session.usable_project()
    if not (runs := _runs(project)):
        raise refuse("", "There is no run to compare with. Add a load case, or an event, first.")
    plant = resolve(project)
    if project.tanks:
        node, quantity = plant.brief().node, "level"
    else:
        node, quantity = plant.waterway.units[0].name, "pressure"
    stem = session.upload.name.rpartition(".")[0][:100] if session.upload else ""
    name = unused_name(stem or "record", (each.name for each in project.measurements))
    listed = session.design.setdefault("measurements", [])
    listed.append({"name": name, "run": runs[0], "node": node, "quantity": quantity})
    session.begin_import(["measurements", len(listed) - 1, "rows"])
    session.options["measurement"] = name


ACTIONS = by_name(add_measurement)


def _menu(form: Form, path: Path, choices: list[str]) -> h.Node:
    value = form.value(path) or ""
    select = h.select(form.bound(path), name=dotted(path))[options([*choices, value], value)]
    return [labelled(form.spec(path).label, select), form.fault(path)]


def _measurement(form: Form, scene: Scene, index: int) -> h.Node:
    path: Path = ["measurements", index]
    rows: Path = [*path, "rows"]
    can_drive = form.value([*path, "quantity"]) in ("flow", "opening") or form.raw([*path, "drives"])
    return form.group(
        f"“{form.value([*path, 'name']) or ''}”",
        [path],
        _menu(form, [*path, "run"], _runs(scene.project)),
        _menu(form, [*path, "node"], scene.project.nodes),
        form.fields(path, ["quantity", "time_shift_s", *(["drives"] if can_drive else [])]),
        form.table(rows) if form.raw(rows) is None else form.group("Readings", [rows], form.table(rows)),
        form.folded("More", path, _MORE),
        button("Remove", "remove", "quiet danger", f"Remove measurement {index + 1}", path=path),
        start_open=True,
    )


def _fittable(project: Project) -> Iterator[str]:
    """The inputs that a record most often corrects."""
    with_waves = {each.run for each in project.measurements} & {event.name for event in project.events}
    for index, pipe in enumerate(project.pipes):
        for key in Friction.alternatives[0]:
            if getattr(pipe.friction, key, None):
                yield f"pipes.{index}.friction.{key}"
        if with_waves and pipe.wave_speed_m_s:
            yield from (f"pipes.{index}.wave_speed_m_s", f"pipes.{index}.damping_per_s")
    for node, tank in project.tanks.items():
        path = dotted(project.tank_path(node))
        for key in ("area_m2", "diameter_m", "waist_radius_m"):
            if getattr(tank.shape, key, None):
                yield f"{path}.shape.{key}"
        if tank.throttle:
            yield from (f"{path}.throttle.inflow_coefficient", f"{path}.throttle.outflow_coefficient")
    for index, measurement in enumerate(project.measurements):
        if not measurement.drives:
            yield from (f"measurements.{index}.time_shift_s", f"measurements.{index}.offset")


def sidebar(form: Form, scene: Scene) -> h.Node:
    count = len(form.raw(["measurements"]) or [])
    keys = form.raw(["fit", "keys"]) or []
    upload = file_button("Upload a record…", "add_measurement", style="" if count else "primary")
    choices = {key: key_label(scene.project, key) for key in [*_fittable(scene.project), *keys]}
    return [
        h.div(".field")[buttons(upload), form.fault(["measurements"])],
        [_measurement(form, scene, index) for index in range(count)],
        bool(count or keys)
        and form.group("Fit", [["fit"]], form.names(["fit", "keys"], choices), start_open=True),
    ]
