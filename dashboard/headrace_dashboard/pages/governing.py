"""Which load governs a tank's levels, and why."""

import htpy as h

from headrace.plant.runs import Case
from headrace.verdict.envelope.model import Extreme, Side
from headrace_dashboard.components.view import Scene
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.verdicts import (
    collapse_sentence,
    failure_sentence,
    room_in_words,
    run_in_words,
    tank_in_words,
)


def _steps_begun(scene: Scene, node: str, case: Case, time: float) -> int:
    """How many of a case's load changes have begun by a time."""
    worst = analyses.surge(scene.project).tanks[node].cases[case.name].worst_at_s or 0.0
    starts = [worst if change.at is None else change.at for change in case.changes]
    return len([start for start in starts if start < time])


def _cause(scene: Scene, node: str, side: Side, found: Extreme) -> str:
    run = found.run
    show = scene.show
    upstream = scene.plant.waterway.tank(node).upstream
    start = f", reservoir {show(run.reservoir_level, 'm')}" if upstream else ""
    case = next((case for case in scene.plant.cases() if case.name == run.name), None)
    if run.kind == "steady":
        return "no swing goes further"
    if case is None or run.kind != "load case" or not case.changes:
        return f"after {found.at:.0f} s{start}"
    if found.at == 0:
        return "where it starts"
    begun = _steps_begun(scene, node, case, found.at)
    if begun > 1:
        if case.worst_timed and begun == len(case.changes):
            return "its last step falls at the worst moment"
        return f"after {begun} load changes{start}"
    change = case.flows[begun] - case.flows[0]
    if change == 0:
        return f"after {found.at:.0f} s{start}"
    step = f"{show(abs(change), 'm³/s')} {'taken on' if change > 0 else 'shut off'}{start}"
    # A rejection first raises a tank upstream of the units, and first lowers one downstream.
    first_swing: Side = "highest" if (change < 0) == upstream else "lowest"
    return step if side == first_swing else f"back-swing of {step}"


def governing_sentence(scene: Scene, node: str) -> h.Node:
    if collapse := collapse_sentence(scene, node):
        return collapse
    envelope = analyses.envelope_so_far(scene)
    whose = tank_in_words(scene, node)
    failure = failure_sentence(scene, node)

    def clause(side: Side) -> h.Node:
        found = envelope.tank_level(side, node)
        room = "" if failure else room_in_words(scene, node, side, found)  # a chamber's rim may be what fails
        return [run_in_words(found.run.name), f" ({_cause(scene, node, side, found)}){room}"]

    peak = "The peak" if whose == "tank" else f"The peak in the {whose}"
    return [
        failure,
        [f"{peak} comes in ", clause("highest")],
        ["; the trough in ", clause("lowest"), "."],
    ]
