"""The speed loop: in time, in frequency, and over its settings."""

import htpy as h

from headrace.solvers.governor.step import StepResult
from headrace.verdict.regulation import Regulation
from headrace_dashboard.components.view import Panel, Scene
from headrace_dashboard.components.widgets import button, picker, remark, table
from headrace_dashboard.figures import regulation as charts
from headrace_dashboard.figures.chart import Axis
from headrace_dashboard.pages import analyses

_OUTCOMES = {
    "settles": "and settles",
    "swings": "and is still swinging at the end",
    "collapses": "and the grid collapses",
}


def _step_in_words(scene: Scene, step: StepResult) -> str:
    loads = f"{scene.units.number(step.load, '%')} to {scene.show(step.load + step.load_step, '%')}"
    moves = f"{'rises' if step.speed_change > 0 else 'dips'} by {100 * abs(step.speed_change):.2f} %"
    stop = " The gate reaches a stop." if step.reaches_a_stop else ""
    return f"The load steps from {loads}. The speed {moves} at {step.at_s:.1f} s, {_OUTCOMES[step.outcome]}.{stop}"


def step_tab(scene: Scene) -> list[Panel]:
    study = analyses.regulation(scene.project)
    step = study.step
    levels = {f"{node}.level_m": node for node in study.waterway.tank_nodes}
    speed = charts.step_chart(step, Axis("Change of speed", "%"), {"speed_change": "Speed"})
    gate = charts.step_chart(step, Axis("Gate, over rated", "%"), {"gate": "Gate"})
    panels = [
        Panel("Speed", speed, remark(_step_in_words(scene, step)), width=7, short=True),
        Panel("Gate", gate, width=5, short=True),
    ]
    if "inlet_head_m" in step.samples:
        head = charts.step_chart(step, Axis("Head", "m"), {"inlet_head_m": "Head"})
        panels.append(Panel("Head before the unit", head, width=7 if levels else 12, short=True))
    if levels:
        level = charts.step_chart(study.long_step, Axis("Level", "m"), levels)
        panels.append(Panel("Tank level, over two swings", level, width=5, short=True))
    return panels


def _margins_table(scene: Scene, study: Regulation) -> h.Node:
    number = scene.units.number
    rows = [
        [
            each.point.capitalize(),
            "stable" if each.stable else h.strong(".fail")["unstable"],
            number(each.gain_margin_db, "dB"),
            number(each.phase_margin_deg, "°"),
        ]
        for each in study.margins
    ]
    words = "Each margin is the least over all crossings. The checks take the least over these steady states."
    if study.tank_margin is not None:
        words += (
            f" The tanks' stability margin is {number(study.tank_margin, '')} under this governor, "
            f"and {number(study.ideal_tank_margin, '')} under an ideal one."
        )
    return [
        table(["Steady state", "Loop", "Gain margin (dB)", "Phase margin (°)"], rows, numeric=(2, 3)),
        remark(words),
    ]


def _tune_button(study: Regulation) -> h.Node:
    label = f"Tune to {study.wanted.gain_db:g} dB and {study.wanted.phase_deg:g}°"
    return button(label, "tune", "primary")


def margins_tab(scene: Scene) -> list[Panel]:
    study = analyses.regulation(scene.project)
    names = [point.name for point in study.points]
    name = scene.chosen("point", names)
    point = names.index(name)
    loop = study.loops[point]
    gain, phase = charts.bode_charts(loop, study.margins[point])
    controls = [len(names) > 1 and picker("Plots at", "point", names, name), _tune_button(study)]
    return [
        Panel("Bode: gain", gain, width=4, short=True, subject=name),
        Panel("Bode: phase", phase, width=4, short=True, subject=name),
        Panel("Nyquist", charts.nyquist_chart(loop), width=4, short=True, subject=name),
        Panel("Margins", body=_margins_table(scene, study), controls=controls),
    ]


def settings_tab(scene: Scene) -> list[Panel]:
    study = analyses.regulation(scene.project)
    wanted = f"{study.wanted.gain_db:g} dB and {study.wanted.phase_deg:g}°"
    words = f"The loop is stable in the shaded part, and keeps {wanted} inside the orange line, at every steady state."
    clicks = "" if scene.session.printing else " Click to set kp and ki."
    chart = charts.settings_chart(study.settings_map(), study.governor, study.tuned())
    return [Panel("Phase margin over kp and ki", chart, remark(words, clicks), controls=_tune_button(study))]
