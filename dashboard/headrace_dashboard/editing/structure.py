"""Actions that change a draft's structure: adding, removing, and saying a thing another way."""

import math
from collections.abc import Callable
from typing import Any

from headrace.errors import refuse
from headrace.plant.resolve import resolve
from headrace.project.model import Project
from headrace.results import plain
from headrace.starters.layouts import main_tank, split_pipe, with_tank
from headrace.starters.nodes import DEVICE_GROUPS
from headrace.starters.parts import without_node
from headrace.starters.prices import price_as
from headrace.starters.sections import starting_table, working_flow
from headrace.starters.tanks import tidy
from headrace_dashboard.editing.draft import Path, Reading, put, spec_at, value_at
from headrace_dashboard.editing.references import draft_tanks, name_of
from headrace_dashboard.editing.session import Action, Session

# What a key starts from when it is chosen in place of another.
_USUAL = {
    "manning_n": 0.013,
    "kutter_n": 0.015,
    "darcy_f": 0.015,
    "roughness_mm": 0.5,
    "head_m": 1.0,
    "uniform_margin": 1.5,
    "waist_margin": 1.2,
}
_CONVERSIONS: dict[tuple[str, str], Callable[[float], float]] = {
    ("area_m2", "diameter_m"): lambda area: math.sqrt(4 * abs(area) / math.pi),
    ("diameter_m", "area_m2"): lambda diameter: math.pi / 4 * diameter * diameter,
    ("gd2_t_m2", "inertia_kg_m2"): lambda gd2: 250 * gd2,
    ("inertia_kg_m2", "gd2_t_m2"): lambda inertia: inertia / 250,
}


def add(session: Session, args: dict[str, Any]) -> None:
    """Add a section, an item of a list, or a row of a table."""
    path: Path = args["path"]
    spec, present = spec_at(Project, session.design, path), value_at(session.design, path)
    if path in (["tank"], ["tailrace_tank"]):
        session.design = plain(with_tank(session.project(), str(path[0])))
    elif path == ["pipes"]:
        session.design["pipes"].append(_next_pipe(session.design["pipes"]))
    elif path[-1] in ("profile", "point_losses") and not present:
        pipe = resolve(session.project()).waterway.pipes[int(path[1])]
        level = resolve(session.project()).waterway.tailwater.level
        profile = [list(row) for row in pipe.profile] or [[0.0, level], [pipe.length, level]]
        put(session.design, path, profile if path[-1] == "profile" else [[pipe.length / 2, 0.2, 0.2]])
    elif spec.kind == "table":
        blank = {"typed": "", "units": session.units}
        put(session.design, path, [*(present or [[blank] * len(spec.columns)]), [blank] * len(spec.columns)])
    else:
        try:
            table = starting_table(session.usable_project(), path)
        except LookupError:  # the last good design lacks the part that this one belongs to
            table = starting_table(session.project(), path)
        put(session.design, path, [*(present or []), table] if spec.kind == "list" else table)


def _next_pipe(pipes: list[dict[str, Any]]) -> dict[str, Any]:
    """A pipe like the last, and beside it, until the user says where it goes."""
    return {**pipes[-1], "name": f"pipe {len(pipes) + 1}"}


def remove(session: Session, args: dict[str, Any]) -> None:
    """Remove a section, an item or a row."""
    path = args["path"]
    if path == ["pipes", 0] and len(session.design["pipes"]) == 1:
        raise refuse("", "A waterway needs at least one pipe.")
    if len(path) == 2 and path[0] in DEVICE_GROUPS:
        session.design = plain(
            without_node(session.project(), name_of(value_at(session.design, [*path, "name"])))
        )
        return
    main = main_tank(session.usable_project()) if path in draft_tanks(session.design).values() else None
    if len(path) == 2 and path[0] == "pipes" and "economics" in session.design:
        price_as(session.design["economics"], name_of(value_at(session.design, [*path, "name"])), "none")
    put(session.design, path, None)
    if main == path[-1] and draft_tanks(session.design):
        _forget_main_tanks_brief(session)


def _forget_main_tanks_brief(session: Session) -> None:
    """Or the next tank would be held to them."""
    for key in ("highest_level_m", "lowest_level_m") if "limits" in session.design else ():
        put(session.design, ["limits", key], None)
    put(session.design, ["taper"], None)
    session.message = "Any allowed levels and taper study were for that tank, and have gone with it."


def split(session: Session, args: dict[str, Any]) -> None:
    """Cut a pipe in two, to make pipes in series."""
    session.design = plain(split_pipe(session.project(), args["index"]))


def choose_kind(session: Session, args: dict[str, Any]) -> None:
    """Give a shaft or chamber another kind of shape."""
    put(session.design, args["path"], starting_table(session.project(), args["path"], args["value"]))


def _tailwater_as(project: Project, key: str) -> Any:
    """Today's tailwater in another form, with made-up changes for the user to replace."""
    level, flow = round(resolve(project).waterway.tailwater.level, 2), tidy(working_flow(project))
    forms = {
        "level_m": level,
        "rating": [[0.0, round(level - 1, 2)], [flow, level], [2 * flow, round(level + 0.6, 2)]],
        "tailwater_schedule": [[0.0, level], [60.0, round(level + 1, 2)]],
    }
    return forms[key]


def choose_key(session: Session, args: dict[str, Any]) -> None:
    """Say the same thing by another of a group of keys; no key at all removes the section."""
    path, new = args["path"], args["value"]
    if not new:
        put(session.design, path, None)
        return
    value: Any = _USUAL.get(new, {"typed": "", "units": session.units})
    if new in ("level_m", "rating", "tailwater_schedule"):
        value = _tailwater_as(session.usable_project(), new)
    for old in [*args["group"], *(["low_level_m", "high_level_m"] if new == "rating" else [])]:
        was = Reading().read(
            spec_at(Project, session.design, [*path, old]), value_at(session.design, [*path, old]), ()
        )
        if (old, new) in _CONVERSIONS and isinstance(was, int | float):
            value = tidy(_CONVERSIONS[old, new](was), 7)
        put(session.design, [*path, old], None)
    put(session.design, [*path, new], value)
    if path[-1] == "friction":
        flow = working_flow(session.usable_project()) if new == "head_m" else None
        put(session.design, [*path, "at_flow_m3s"], flow)


def set_values(session: Session, args: dict[str, Any]) -> None:
    """Put values at paths, as a button that applies a result does."""
    for path, value in args["values"]:
        put(session.design, path, value)
    session.message = args.get("message", "")


ACTIONS: dict[str, Action] = {
    f.__name__: f for f in (add, remove, split, choose_kind, choose_key, set_values)
}
