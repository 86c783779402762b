"""The table of every load case."""

import htpy as h

from headrace.plant.criteria import SIDES, Side
from headrace.plant.load_case import LoadCase
from headrace.plant.rigid_form import turning_flows
from headrace.plant.runs import Steady, Transient
from headrace.verdict.envelope.model import Envelope
from headrace.verdict.tank_size import TankSize
from headrace_dashboard.components.view import Scene
from headrace_dashboard.components.widgets import button, table

_SOLVERS = {"steady": "steady", "rigid": "rigid", "elastic": "waves"}
_ORIGINS = {"enomoto": "Enomoto's", "own": "your own"}
_GOVERNS: dict[Side, str] = {"highest": "▲", "lowest": "▼"}


def _friction(scene: Scene, case: LoadCase) -> str:
    ends = scene.plant.waterway.friction_ends
    if len(ends) == 1 or (case.friction is not None and case.friction not in ends):
        return "as given"
    if case.friction is None:
        return "both"
    return "smooth" if case.friction == ends[0] else "rough"


def _load_change(scene: Scene, case: LoadCase, own: Envelope | None, node: str) -> h.Node:
    setup = case.setup
    if isinstance(setup, Steady):
        return f"0 and {scene.units.number(setup.top_flow, 'm³/s')}"
    flows = " → ".join(
        scene.units.number(flow, "m³/s") for flow in turning_flows(scene.plant.waterway, setup)
    )
    moments = [own.tank_level(side, node).run.second_change_at for side in SIDES] if own else []
    timing = [f"{moment:.0f}" for moment in dict.fromkeys(moments) if moment is not None]
    if not timing:
        return flows
    words = f"second change at {' or '.join(dict.fromkeys(timing))}\u00a0s"
    second = setup.second_change if isinstance(setup, Transient) else None
    if second and second.for_the_pipes:
        words += ", the worst for the pipes"
    if second and len(scene.project.tanks) > 1:
        words += (
            f" at “{second.timed_for}”" if second.for_the_pipes else f", the worst for “{second.timed_for}”"
        )
    return [flows, h.span(".aside")[words]]


def _level(scene: Scene, size: TankSize, case: LoadCase, side: Side) -> h.Node:
    own = size.envelope.by_case.get(case)
    if own is None:
        return "–"
    if side == "lowest" and own.collapse:
        return "collapses"
    number = scene.units.number(own.tank_level(side, size.node).value, "m")
    if size.envelope.tank_level(side, size.node).case != case:
        return number
    return h.strong(".governs", title="Governs")[f"{_GOVERNS[side]}\u00a0{number}"]


def _outcome(size: TankSize, case: LoadCase) -> str:
    if case.switched_off:
        return "switched off"
    own = size.envelope.by_case.get(case)
    mishaps = TankSize(own, size.criteria, size.node).mishaps() if own else []
    return ", then ".join(f"{mishap.kind} at {mishap.at:.0f}\u00a0s" for mishap in mishaps)


def _switch(scene: Scene, case: LoadCase) -> h.Node:
    if scene.session.printing or not case.can_be_switched_off:
        return None
    names = [each.name for each in scene.plant.listed if each.switched_off != (each is case)]
    label = "Switch on" if case.switched_off else "Switch off"
    values = [[["station", "switched_off"], names or None]]
    return button(label, "set_values", "quiet", f"{label} {case.number}", values=values)


def cases_table(scene: Scene, size: TankSize) -> h.Element:
    """With the levels that each gives in one tank."""
    units = scene.units
    rows: list[list[h.Node]] = []
    for case in scene.plant.listed:
        states = case.starting_states
        remarks = ", ".join(filter(None, [_ORIGINS.get(case.origin), _outcome(size, case)]))
        rows.append(
            [
                case.number,
                [h.span(title=case.name)[case.title], remarks and h.span(".aside")[remarks]],
                case.load_class,
                units.number(states[0].reservoir_level, "m"),
                " and ".join(dict.fromkeys(units.number(state.tailwater_level, "m") for state in states)),
                _friction(scene, case),
                _load_change(scene, case, size.envelope.by_case.get(case), size.node),
                _SOLVERS[case.solver],
                *(_level(scene, size, case, side) for side in SIDES),
                _switch(scene, case),
            ]
        )
    headings: list[h.Node] = [
        "No.",
        "Load case",
        "Class",
        units.title("Reservoir", "m"),
        units.title("Tailwater", "m"),
    ]
    headings += [
        "Friction",
        units.title("Flow", "m³/s"),
        "Solver",
        units.title("Highest", "m"),
        units.title("Lowest", "m"),
    ]
    return h.div(".load-cases")[table([*headings, h.span(".unseen")["Switch"]], rows, numeric=(3, 4, 8, 9))]
