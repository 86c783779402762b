"""Actions that change a draft's structure: adding, removing, and saying a thing another way."""

import contextlib
import math
from collections.abc import Callable
from typing import Any

from headrace.edits.layouts import main_tank, split_pipe, with_tank
from headrace.edits.nodes import DEVICE_GROUPS
from headrace.edits.parts import without_node
from headrace.edits.prices import price_as
from headrace.edits.sections import starting_table, working_flow
from headrace.edits.tanks import tidy
from headrace.errors import InputError, refuse
from headrace.plant.rated_unit import KG_M2_PER_GD2
from headrace.plant.resolve import resolve
from headrace.project.model import Project
from headrace.project.placeholders import with_placeholders
from headrace.results import plain
from headrace_dashboard.editing.draft import Draft, Path, Reading, dotted, put, spec_at, value_at
from headrace_dashboard.editing.references import draft_tanks, name_of
from headrace_dashboard.editing.session import Arguments, Session, by_name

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
_STARTING_POINT_LOSS = 0.2  # velocity heads, either way
_CONVERSIONS: dict[tuple[str, str], Callable[[float], float]] = {
    ("area_m2", "diameter_m"): lambda area: math.sqrt(4 * abs(area) / math.pi),
    ("diameter_m", "area_m2"): lambda diameter: math.pi / 4 * diameter * diameter,
    ("gd2_t_m2", "inertia_kg_m2"): lambda gd2: KG_M2_PER_GD2 * gd2,
    ("inertia_kg_m2", "gd2_t_m2"): lambda inertia: inertia / KG_M2_PER_GD2,
}

_MADE_UP_SECTIONS = ("station", "economics", "governor", "relief_valve", "siphon")


def add(session: Session, args: Arguments) -> None:
    """Add a section, an item of a list, or a row of a table."""
    path: Path = args["path"]
    spec = spec_at(Project, session.design, path)
    present = value_at(session.design, path)
    if path in (["tank"], ["tailrace_tank"]):
        session.design = plain(with_tank(session.project(), str(path[0])))
    elif path == ["pipes"]:
        session.design["pipes"].append(_next_pipe(session.design["pipes"]))
    elif path[-1] in ("profile", "point_losses") and not present:
        put(session.design, path, _starting_rows(session.project(), int(path[1]), str(path[-1])))
    elif spec.kind == "table":
        blank_row = [{"typed": "", "units": session.units}] * len(spec.columns)
        rows = present or [list(blank_row)]  # a new table starts with two rows
        put(session.design, path, [*rows, blank_row])
    else:
        try:
            table = starting_table(session.usable_project(), path)
        except LookupError:  # the last good design lacks the part that this one belongs to
            table = starting_table(session.project(), path)
        if isinstance(present, dict):  # a section that lacks something keeps what it has
            table |= {key: value for key, value in present.items() if value is not None}
        put(session.design, path, [*(present or []), table] if spec.kind == "list" else table)
        if path[-1] in _MADE_UP_SECTIONS:
            with contextlib.suppress(InputError):  # some other input is at fault
                marked = with_placeholders(session.project(), [dotted(path)])
                session.design["placeholders"] = dict(marked.placeholders)


def _starting_rows(project: Project, pipe_index: int, key: str) -> list[list[float]]:
    """A pipe's first point loss, at its middle; or its profile as it lies now, else level with the tailwater."""
    waterway = resolve(project).waterway
    pipe = waterway.pipes[pipe_index]
    if key == "point_losses":
        return [[pipe.length / 2, _STARTING_POINT_LOSS, _STARTING_POINT_LOSS]]
    level = waterway.tailwater.level
    return [list(row) for row in pipe.profile] or [[0.0, level], [pipe.length, level]]


def _next_pipe(pipes: list[Draft]) -> Draft:
    """A pipe like the last, and beside it, until the user says where it goes."""
    return {**pipes[-1], "name": f"pipe {len(pipes) + 1}"}


def remove(session: Session, args: Arguments) -> None:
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
    """Remove its allowed levels and its taper study, or the next tank would be held to them."""
    if "limits" in session.design:
        put(session.design, ["limits", "highest_level_m"], None)
        put(session.design, ["limits", "lowest_level_m"], None)
    put(session.design, ["taper"], None)
    session.message = "Any allowed levels and taper study were for that tank, and have gone with it."


def split(session: Session, args: Arguments) -> None:
    """Cut a pipe in two, to make pipes in series."""
    session.design = plain(split_pipe(session.project(), args["index"]))


def choose_kind(session: Session, args: Arguments) -> None:
    """Give a shaft or chamber another kind of shape."""
    put(session.design, args["path"], starting_table(session.project(), args["path"], args["value"]))


def _tailwater_as(project: Project, key: str) -> Any:
    """Today's tailwater in another form, with made-up changes for the user to replace."""
    level = round(resolve(project).waterway.tailwater.level, 2)
    flow = tidy(working_flow(project))
    forms = {
        "level_m": level,
        "rating": [[0.0, round(level - 1, 2)], [flow, level], [2 * flow, round(level + 0.6, 2)]],
        "tailwater_schedule": [[0.0, level], [60.0, round(level + 1, 2)]],
    }
    return forms[key]


def choose_key(session: Session, args: Arguments) -> None:
    """Say the same thing by another of a group of keys; no key at all removes the section."""
    path, new = args["path"], args["value"]
    if not new:
        put(session.design, path, None)
        return
    value: Any = _USUAL.get(new, {"typed": "", "units": session.units})
    if new in ("level_m", "rating", "tailwater_schedule"):
        value = _tailwater_as(session.usable_project(), new)
    replaced = list(args["group"])
    if new == "rating":  # a rating curve gives the range itself
        replaced += ["low_level_m", "high_level_m"]
    for old in replaced:
        spec = spec_at(Project, session.design, [*path, old])
        was = Reading().read(spec, value_at(session.design, [*path, old]), ())
        if (old, new) in _CONVERSIONS and isinstance(was, int | float):
            value = tidy(_CONVERSIONS[old, new](was), 7)
        put(session.design, [*path, old], None)
    put(session.design, [*path, new], value)
    if path[-1] == "friction":
        flow = working_flow(session.usable_project()) if new == "head_m" else None
        put(session.design, [*path, "at_flow_m3s"], flow)


def set_values(session: Session, args: Arguments) -> None:
    """Put values at paths, as a button that applies a result does."""
    for path, value in args["values"]:
        put(session.design, path, value)
    session.message = args.get("message", "")


ACTIONS = by_name(add, remove, split, choose_kind, choose_key, set_values)
