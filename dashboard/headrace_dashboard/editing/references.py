"""Keeping what refers to a name in step when the name changes or goes."""

from typing import Any

from headrace.project.schema import Spec
from headrace_dashboard.editing.draft import Draft, Reading, value_at
from headrace_dashboard.editing.session import Action, Session

DEVICES = ("nozzles", "valves", "machines")


def name_of(value: Any) -> Any:
    return Reading().read(Spec("text"), value, ())


def _keyed_by_node(design: Draft) -> list[dict[str, Any]]:
    laws = [event.get(key, {}) for event in design.get("events", []) for key in ("openings", "trips")]
    return [design.get("elevations_m", {}), *laws]


def _rename_node(design: Draft, old: str, new: str) -> None:
    for pipe in design["pipes"]:
        pipe |= {end: new for end in ("from", "to") if name_of(pipe.get(end)) == old}
    for table in _keyed_by_node(design):
        if old in table:
            table.setdefault(new, table.pop(old))
    if old in design.get("dead_ends", ()):
        design["dead_ends"] = [new if name == old else name for name in design["dead_ends"]]


def rename(session: Session, args: dict[str, Any]) -> None:
    """The user has finished changing a name from `old`."""
    design, (group, index, key), old = session.design, args["path"], args["old"].strip()
    new = name_of(value_at(design, [group, index, key]))
    keys = ("name",) if key == "name" else ("from", "to")
    if not new or any(name_of(item.get(each)) == old for item in design[group] for each in keys):
        return  # the old name is still in use, so this was no renaming
    if group in DEVICES or key != "name":
        _rename_node(design, old, new)
    elif group == "pipes" and name_of(value_at(design, ["economics", "conduit"])) == old:
        design["economics"]["conduit"] = new
    elif group == "load_cases":
        for study in (design.get(section, {}) for section in ("taper", "sizing")):
            study |= (
                {"cases": [new if name == old else name for name in study["cases"]]}
                if "cases" in study
                else {}
            )
    elif group == "events" and session.options.get("event") == old:
        session.options["event"] = new


def forget_device(design: Draft, group: str, index: int) -> None:
    """A valve leaves a junction. A unit takes its own pipes with it, unless it is the last and becomes the station."""
    name = name_of(design[group][index].get("name"))
    others = [
        each
        for kind in ("nozzles", "machines")
        for each in design.get(kind, [])
        if name_of(each.get("name")) != name
    ]
    nodes = {name_of(pipe.get(end)) for pipe in design["pipes"] for end in ("from", "to")}
    if group != "valves" and not others and "station" not in nodes:
        _rename_node(design, name, "station")
        for event in design.get("events", []):
            event.pop("trips", None)
        return
    for table in _keyed_by_node(design)[group == "valves" :]:
        table.pop(name, None)
    if group != "valves":
        design["pipes"] = [
            pipe for pipe in design["pipes"] if name not in map(name_of, (pipe.get("from"), pipe.get("to")))
        ] or design["pipes"]


ACTIONS: dict[str, Action] = {"rename": rename}
