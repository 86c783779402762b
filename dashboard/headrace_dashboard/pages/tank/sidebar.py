"""The tank's inputs, and the actions that replace the tank."""

import math
from typing import get_args

import htpy as h

from headrace.edits.proposals import with_proposal, with_tank_type
from headrace.edits.tanks import TankType, tank_type, tidy
from headrace.errors import refuse
from headrace.plant.resolve import resolve
from headrace.project.connections import SHORT_FORM_TANKS
from headrace.results import plain
from headrace.studies.taper.choose import tapered_proposal
from headrace.studies.taper.geometry import UsefulRange
from headrace.studies.taper.study import TaperStudy
from headrace_dashboard.components.form import Form
from headrace_dashboard.components.view import Scene
from headrace_dashboard.components.widgets import as_json, button, buttons, labelled, options
from headrace_dashboard.editing.draft import Path, dotted
from headrace_dashboard.editing.references import draft_tanks
from headrace_dashboard.editing.session import Action, Arguments, Session
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.analyses import attempt
from headrace_dashboard.pages.verdicts import picked_node, shown_node, tank_picker
from headrace_dashboard.units import Units

RULE_NAMES = {"same-levels": "Same levels", "given-limits": "Given limits", "same-volume": "Same volume"}
_RATES = ("dug_per_m3", "lined_per_m2")
_PARTS = ("throttle", "chambers", "spillway", "air_cushion", "neck")


def choose_type(session: Session, args: Arguments) -> None:
    """Replace a tank by a starting design of another type."""
    session.design = plain(with_tank_type(session.project(), args["node"], args["value"]))


def apply_rule(session: Session, args: Arguments) -> None:
    """Adopt the taper that a rule proposes."""
    project, node = session.project(), args["node"]
    found = analyses.taper(resolve(project), node, args["rule"])
    if found.tank is None:
        raise refuse("", " ".join(found.notes))
    session.design = plain(with_proposal(project, node, found.tank, args["rule"]))
    session.message = " ".join(
        ["The taper is adopted, with the top and the floor that it needs.", *found.notes]
    )


def pick_flares(session: Session, args: Arguments) -> None:
    """Set K1 and K2 from a click on their map."""
    k1, k2 = (tidy(max(Units(session.units).to_si(args[axis], "1/m"), 0.0), 5) for axis in "xy")
    project = session.project()
    plant, node = resolve(project), picked_node(project, session)
    tank = tapered_proposal(plant, analyses.taper_study(plant, node), k1, k2)
    session.design = plain(with_proposal(project, node, tank))


ACTIONS: dict[str, Action] = {
    "pick_flares": pick_flares,
    "choose_type": choose_type,
    "apply_rule": apply_rule,
}


def rule_buttons(node: str) -> h.Element:
    return buttons([button(name, "apply_rule", rule=rule, node=node) for rule, name in RULE_NAMES.items()])


def _roomy(value: float) -> float:
    """The next round number up, so that a slider's end stays put while it is dragged."""
    return float(2 ** math.ceil(math.log2(max(value, 1e-9))))


def _flare_slider(form: Form, path: Path, useful: UsefulRange | None) -> h.Node:
    """With the useful range shaded, where that is known."""
    end = 2 * useful.most if useful else _roomy(1.01 * (form.value(path) or 0.01))
    return form.slider(path, 0.0, end, useful)


def _waist_slider(form: Form, path: Path, study: TaperStudy | None) -> h.Node:
    """Shaded from the narrowest stable radius to that of the uniform tank."""
    widest = study.uniform_radius if study else _roomy(1.01 * (form.value(path) or 1.0))
    useful = (study.thoma_radius, widest) if study and study.thoma_radius < widest else None
    return form.slider(path, 0.3 * widest, 1.2 * widest, useful)


def _add_sliders(form: Form, node: str, tank: Path, study: TaperStudy | None) -> None:
    k1_range, k2_range = (study and attempt(lambda: study.useful_ranges(study.design_reaches))) or (
        None,
        None,
    )
    rules = h.div(".field")[
        rule_buttons(node),
        h.p(".help")["A rule sets K1, K2, the top and the floor. The useful ranges are shaded."],
    ]
    shape = f"{dotted(tank)}.shape"
    form.custom |= {
        f"{shape}.k1_per_m": lambda path: _flare_slider(form, path, k1_range),
        f"{shape}.k2_per_m": lambda path: _flare_slider(form, path, k2_range),
        f"{shape}.waist_radius_m": lambda path: [_waist_slider(form, path, study), rules],
    }


def tank_fields(form: Form, scene: Scene, node: str) -> h.Node:
    """The type, shape and parts of the tank at a node."""
    tank = scene.project.tanks.get(node)
    path = draft_tanks(form.draft)[node]
    action = as_json({"do": "choose_type", "node": node})
    types = h.select(data_action=action, aria_label="Type")[
        options(get_args(TankType), tank and tank_type(tank))
    ]
    present = [part for part in _PARTS if form.raw([*path, part])]
    absent = [part for part in _PARTS if part not in present]
    return [
        labelled("Type", types, "Choosing a type starts a new design for this plant."),
        form.fault(path),
        form.fields(path, ["shape", "top_level_m", "floor_level_m", "slope_deg", *present]),
        form.group("Add a part", [[*path, part] for part in absent], form.fields(path, absent)),
    ]


def _shown_tank(form: Form, scene: Scene) -> str | None:
    """One with a fault, or else the one that the reader has picked."""
    tanks = draft_tanks(form.draft)
    for node, path in tanks.items():
        if form.faulty_under([path]):
            return node
    picked = attempt(shown_node, scene)
    return picked if picked in tanks else next(iter(tanks), None)


def _holders(form: Form, scene: Scene, node: str | None, part: str) -> list[Path]:
    """Where a tank's taper study or limits stand. The main tank's are the plant's, unless it has its own."""
    plant = attempt(resolve, scene.project)
    tank = draft_tanks(form.draft).get(node or "")
    is_main = not plant or not plant.briefs or node in (None, plant.brief().node)
    holders: list[Path] = [[]] if is_main else []
    if tank and (not is_main or form.raw([*tank, part]) is not None):
        holders.append(tank)
    return holders


def name_the_cases(form: Form, scene: Scene, keys: list[str]) -> None:
    """Have the form show these lists of cases as boxes to tick."""
    plant = attempt(resolve, scene.project)
    cases = plant.load_cases if plant else ()
    titles = {case.name: case.label for case in cases if case.solver != "steady"}
    for key in keys:
        form.custom[key] = lambda path: form.names(path, titles)


def limit_fields(form: Form, scene: Scene, node: str | None, start_open: bool = False) -> h.Node:
    limits: list[Path] = [
        [*holder, "limits", key]
        for holder in _holders(form, scene, node, "limits")
        for key in ("highest_level_m", "lowest_level_m")
    ]
    limits.append(["limits", "stability_margin"])
    return form.group("Limits", limits, [form.field(path) for path in limits], start_open=start_open)


def _study_fields(form: Form, scene: Scene, node: str | None) -> h.Node:
    studies = [[*holder, "taper"] for holder in _holders(form, scene, node, "taper")]
    name_the_cases(form, scene, [dotted([*study, "cases"]) for study in studies])
    return [form.part(study, start_open=False) for study in studies]


def sidebar(form: Form, scene: Scene) -> h.Node:
    tanks = draft_tanks(form.draft)
    node = _shown_tank(form, scene)
    own: h.Node = None
    if node is not None:
        if form.raw([*tanks[node], "shape", "kind"]) == "tapered":
            _add_sliders(
                form,
                node,
                tanks[node],
                attempt(analyses.taper_study, scene.plant, node) if attempt(resolve, scene.project) else None,
            )
        remove = button("Remove this tank", "remove", "quiet danger", path=tanks[node])
        own = h.div(data_key=node)[tank_fields(form, scene, node), remove]
    return [
        tank_picker(scene),
        own,
        _study_fields(form, scene, node),
        limit_fields(form, scene, node, start_open=True),
        form.group("Rates", [["sizing", rate] for rate in _RATES], form.fields(["sizing"], _RATES)),
        [form.part([node]) for node in SHORT_FORM_TANKS if node not in tanks],
        form.part(["siphon"], start_open=False),
    ]
