"""The tank's inputs, and the actions that replace the tank."""

import math
from typing import Any, get_args

import htpy as h

from headrace.conditions.cases import all_cases
from headrace.errors import refuse
from headrace.project.tank import TaperedShape
from headrace.results import plain
from headrace.starters.sections import starting_table
from headrace.starters.tanks import TankType, starting_tank, tank_type, tidy
from headrace.taper.choose import TaperResult
from headrace_dashboard.components.form import Form
from headrace_dashboard.components.view import Scene
from headrace_dashboard.components.widgets import as_json, button, buttons, labelled, options
from headrace_dashboard.editing.draft import Path, put
from headrace_dashboard.editing.session import Action, Session
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.analyses import attempt
from headrace_dashboard.pages.verdicts import TANK_NAMES, tank_picker
from headrace_dashboard.units import Units

RULE_NAMES = {"same-levels": "Same levels", "given-limits": "Given limits", "same-volume": "Same volume"}
_PARTS = ("throttle", "chambers", "spillway", "air_cushion", "neck")


def choose_type(session: Session, args: dict[str, Any]) -> None:
    """Replace a tank by a starting design of another type."""
    project, node = session.project(), args["node"]
    tank = starting_tank(project, node, args["value"])
    session.design[node] = plain(tank)
    if node == next(iter(project.tanks)) and (project.taper or args["value"] == "tapered"):
        rule = {"rule": "same-volume"} if tank.chambers else {}
        session.design["taper"] = starting_table(session.project(), ["taper"]) | rule


def set_taper(session: Session, k1: float, k2: float) -> None:
    """Give the first tank the taper study's waist, and these flares."""
    study = analyses.taper_study(session.project())
    shape = {
        "kind": "tapered",
        "k1_per_m": tidy(k1, 5),
        "k2_per_m": tidy(k2, 5),
        "waist_radius_m": tidy(study.waist_radius, 6),
    }
    if (
        study.tank
        and isinstance(study.tank.shape, TaperedShape)
        and study.tank.shape.waist_level_m is not None
    ):
        shape["waist_level_m"] = study.waist_level
    put(session.design, [study.node, "shape"], shape)
    # From here on the tank holds the waist, and the study holds the uniform tank.
    for key in ("waist_radius_m", "waist_margin"):
        put(session.design, ["taper", key], None)
    if study.settings.uniform_margin is None:
        put(session.design, ["taper", "uniform_area_m2"], study.uniform_area)


def apply_rule(session: Session, args: dict[str, Any]) -> None:
    """Set K1 and K2 by a rule."""
    if "taper" not in session.design:
        session.design["taper"] = starting_table(session.project(), ["taper"])
    found = analyses.taper(session.project(), args["rule"])
    if found.k1_per_m is None or found.k2_per_m is None:
        raise refuse("", " ".join(found.notes))
    # Rounded up a hair, so that a tank made to reach its limits does not pass them.
    set_taper(session, 1.0005 * found.k1_per_m, 1.0005 * found.k2_per_m)
    put(session.design, ["taper", "rule"], args["rule"])


def pick_flares(session: Session, args: dict[str, Any]) -> None:
    """Set K1 and K2 from a click on their map."""
    set_taper(session, *(max(Units(session.units).to_si(args[axis], "1/m"), 0.0) for axis in "xy"))


ACTIONS: dict[str, Action] = {
    "pick_flares": pick_flares,
    "choose_type": choose_type,
    "apply_rule": apply_rule,
}


def rule_buttons() -> h.Element:
    return buttons([button(name, "apply_rule", rule=rule) for rule, name in RULE_NAMES.items()])


def _roomy(value: float) -> float:
    """The next round number up, so that a slider's end stays put while it is dragged."""
    return float(2 ** math.ceil(math.log2(max(value, 1e-9))))


def _add_sliders(form: Form, node: str, found: TaperResult | None) -> None:
    def flare(path: Path) -> h.Node:
        name = str(path[-1])[:2]
        least, most = (getattr(found, f"{name}_{end}_per_m", None) for end in ("min", "max"))
        band = (least, most) if least and most else None
        return form.slider(path, 0.0, 2 * most if most else _roomy(1.01 * (form.value(path) or 0.01)), band)

    def waist(path: Path) -> h.Node:
        widest = (
            math.sqrt(found.uniform_area_m2 / math.pi) if found else _roomy(1.01 * (form.value(path) or 1.0))
        )
        stable = (
            found.waist_radius_m / math.sqrt(found.waist_margin) if found and found.waist_margin else None
        )
        slider = form.slider(
            path, 0.3 * widest, 1.2 * widest, (stable, widest) if stable and stable < widest else None
        )
        return [
            slider,
            h.div(".field")[
                rule_buttons(), h.p(".help")["Set K1 and K2 by a rule. The useful ranges are shaded."]
            ],
        ]

    form.custom |= {
        f"{node}.shape.k1_per_m": flare,
        f"{node}.shape.k2_per_m": flare,
        f"{node}.shape.waist_radius_m": waist,
    }


def _tank_fields(form: Form, scene: Scene, node: str) -> h.Node:
    tank, first = scene.project.tanks.get(node), node == next(iter(scene.project.tanks), None)
    if first and form.raw([node, "shape", "kind"]) == "tapered":
        _add_sliders(form, node, attempt(analyses.taper, scene.project))
    action = as_json({"do": "choose_type", "node": node})
    types = h.select(data_action=action, aria_label="Type")[
        options(get_args(TankType), tank and tank_type(tank))
    ]
    absent = [part for part in _PARTS if not form.raw([node, part])]
    return [
        labelled("Type", types, "Choosing a type starts a new design for this plant."),
        form.fault([node]),
        form.fields(
            [node],
            ["shape", "top_level_m", "floor_level_m", *(part for part in _PARTS if part not in absent)],
        ),
        form.group("Add a part", [[node, part] for part in absent], form.fields([node], absent)),
        button(f"Remove {TANK_NAMES[node].lower()}", "remove", "quiet danger", path=[node]),
    ]


def sidebar(form: Form, scene: Scene) -> h.Node:
    present = [node for node in TANK_NAMES if form.raw([node]) is not None]
    cases = [case.name for case in attempt(all_cases, scene.project) or ()]
    form.custom |= dict.fromkeys(("taper.cases", "sizing.cases"), lambda path: form.names(path, cases))
    limits: list[Path] = [
        ["limits", key] for key in ("highest_level_m", "lowest_level_m", "stability_margin")
    ]
    return [
        tank_picker(scene),
        bool(present) and _tank_fields(form, scene, scene.chosen("tank", present)),
        form.part(["taper"], start_open=False),
        form.group("Limits", limits, [form.field(path) for path in limits]),
        [form.group(form.spec([key]).label, [[key]], form.some([key])) for key in ("sizing", "uncertainty")],
        [form.part([node]) for node in TANK_NAMES if node not in present],
        form.part(["siphon"], start_open=False),
    ]
