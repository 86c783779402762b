"""Which load governs a tank's levels, and why."""

import htpy as h

from headrace.plant.criteria import Side
from headrace.plant.rigid_form import turning_flows
from headrace.plant.runs import Steady
from headrace.verdict.envelope.model import Extreme
from headrace_dashboard.components.view import Scene
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.verdicts import (
    case_in_words,
    collapse_sentence,
    failure_sentence,
    room_in_words,
    tank_in_words,
)


def _cause(scene: Scene, node: str, side: Side, found: Extreme) -> str:
    run, setup = found.run, found.case.setup
    if isinstance(setup, Steady):
        return "no swing goes further"
    if found.at == 0:
        return "where it starts"
    upstream = scene.plant.waterway.tank(node).upstream
    start = f", reservoir {scene.show(run.surroundings.reservoir_level, 'm')}" if upstream else ""
    if run.second_change_at is not None and found.at > run.second_change_at:
        return "with its second change at the worst moment"
    flows = turning_flows(scene.plant.waterway, setup, before=found.at)
    if len(flows) != 2:
        return f"after {found.at:.0f} s{start}"
    change = flows[1] - flows[0]
    step = f"{scene.show(abs(change), 'm³/s')} {'taken on' if change > 0 else 'shut off'}{start}"
    # A rejection first raises a tank upstream of the units, and first lowers one downstream.
    first_swing: Side = "highest" if (change < 0) == upstream else "lowest"
    return step if side == first_swing else f"back-swing of {step}"


def governing_sentence(scene: Scene, node: str) -> h.Node:
    if collapse := collapse_sentence(scene):
        return collapse
    envelope = analyses.envelope_so_far(scene)
    whose = tank_in_words(scene, node)
    failure = failure_sentence(scene, node)

    def clause(side: Side) -> h.Node:
        found = envelope.tank_level(side, node)
        room = "" if failure else room_in_words(scene, node, side, found)  # a chamber's rim may be what fails
        return [case_in_words(found.case), f" ({_cause(scene, node, side, found)}){room}"]

    peak = "The level is highest" if whose == "tank" else f"The level in the {whose} is highest"
    return [
        failure,
        [f"{peak} in ", clause("highest")],
        [", and lowest in ", clause("lowest"), "."],
    ]
