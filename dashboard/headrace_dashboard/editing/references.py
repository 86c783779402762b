"""Keeping what refers to a name in step when the name changes or goes."""

from typing import Any

from headrace.edits.layouts import keeping_briefs
from headrace.edits.nodes import DEVICE_GROUPS, rename_node
from headrace.errors import refuse
from headrace.plant.resolve import resolve
from headrace.project.connections import RESERVOIR, SHORT_FORM_TANKS, STATION, TAILWATER
from headrace.project.schema import Spec
from headrace.project.transients import EVERY_NODE
from headrace.results import plain
from headrace_dashboard.editing.draft import Draft, Reading, value_at
from headrace_dashboard.editing.session import Arguments, Session, by_name


def name_of(value: Any) -> Any:
    return Reading().read(Spec("text"), value, ())


def draft_nodes(design: Draft) -> list[str]:
    """Every node that a draft's pipes name, valid or not."""
    ends = (name_of(pipe.get(end)) for pipe in design["pipes"] for end in ("from", "to"))
    return list(dict.fromkeys(node for node in ends if node))


def draft_tanks(design: Draft) -> dict[str, list[str | int]]:
    """The path to each of a draft's tanks, by its node."""
    short_forms: dict[str, list[str | int]] = {node: [node] for node in SHORT_FORM_TANKS if node in design}
    return short_forms | {node: ["tanks", node] for node in design.get("tanks", {})}


def _rename_case_in_studies(design: Draft, old: str, new: str) -> None:
    own_tapers = [value_at(design, [*path, "taper"]) for path in draft_tanks(design).values()]
    for study in (design.get("taper"), design.get("sizing"), *own_tapers):
        if study and "cases" in study:
            study["cases"] = [new if name == old else name for name in study["cases"]]


def _rename_price(economics: Draft, old: str, new: str) -> None:
    if name_of(economics.get("conduit")) == old:
        economics["conduit"] = new
    for entry in economics.get("conduits", ()):
        if entry["pipe"] == old:
            entry["pipe"] = new


def _rename_run(design: Draft, old: str, new: str) -> None:
    for measurement in design.get("measurements", ()):
        if name_of(measurement.get("run")) == old:
            measurement["run"] = new


def rename_part(session: Session, args: Arguments) -> None:
    """Give a node another name, in all that refers to it."""
    old, new = args["node"], args["value"].strip()
    if new == old:
        return
    taken = (*draft_nodes(session.design), RESERVOIR, STATION, TAILWATER, EVERY_NODE)
    if not new or len(new) > 200 or new in taken:
        raise refuse("", "A node needs a name of its own, of at most 200 letters.")
    before = session.project()
    rename_node(session.design, old, new, name_of)
    if old in before.tanks:
        renamed = plain(session.project())
        main = resolve(before).brief().node
        session.design = plain(keeping_briefs(new if main == old else main, renamed))
    session.options["part"] = f"node:{new}"


def rename(session: Session, args: Arguments) -> None:
    """The user has finished changing a name from `old`."""
    design = session.design
    group, index, key = args["path"]
    old = args["old"].strip()
    new = name_of(value_at(design, [group, index, key]))
    keys = ("name",) if key == "name" else ("from", "to")
    if not new or any(name_of(item.get(each)) == old for item in design[group] for each in keys):
        return  # the old name is still in use, so this was no renaming
    if group in DEVICE_GROUPS or key != "name":
        rename_node(design, old, new, name_of)
    elif group == "pipes":
        _rename_price(design.get("economics", {}), old, new)
    elif group == "load_cases":
        _rename_run(design, old, new)
        _rename_case_in_studies(design, old, new)
    elif group == "events":
        _rename_run(design, old, new)
        if session.options.get("event") == old:
            session.options["event"] = new


ACTIONS = by_name(rename, rename_part)
