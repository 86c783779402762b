"""Stability, the hand check, and the siphon."""

import math
from dataclasses import replace

import htpy as h
import numpy as np

from headrace.solvers.linear.stability import Stability, stability
from headrace.solvers.rigid.akimoto import hand_check
from headrace.solvers.rigid.decay import governed_decay
from headrace.solvers.runs import surface_speed
from headrace.verdict.other_loads import peak_against_closing_time
from headrace.verdict.rigid_surge import surge_in_every_case
from headrace.verdict.siphon import design_siphon
from headrace_dashboard.components.view import Panel, Scene
from headrace_dashboard.components.widgets import picker, remark, table
from headrace_dashboard.figures import surge as charts
from headrace_dashboard.figures.chart import DESIGN, GOOD, MUTED, OTHER, Axis, Chart, Line, Mark
from headrace_dashboard.pages.tank.levels import chosen_run, uniform_run
from headrace_dashboard.pages.tank.saving import taper_comparison
from headrace_dashboard.pages.verdicts import shown_node, shown_size

_MOST_CRESTS_MARKED = 8


def _modes_table(scene: Scene, found: Stability) -> h.Node:
    rows = [
        [
            scene.show(mode.period_s, "s"),
            scene.show(mode.decay, "") + (", grows" if mode.decay > 1 else ""),
            mode.tank,
        ]
        for mode in found.modes
    ]
    state = f"{scene.show(found.flow_m3s, 'm³/s')} with the reservoir at {scene.show(found.surroundings.reservoir_level, 'm')}"
    return [
        table(["Period", "Each swing over the last", "Mostly in"], rows, numeric=(0, 1))
        if rows
        else remark("Nothing swings."),
        remark(f"Small swings under an ideal governor, at the least stable state: {state}."),
    ]


def stable(scene: Scene) -> list[Panel]:
    plant = scene.plant
    size = shown_size(scene)
    compared = taper_comparison(scene, size)
    run, cases = chosen_run(scene, size)
    designs = {"This tank": plant.waterway}
    if compared:
        designs["Uniform"] = compared.other.envelope.waterway
    margins = {label: stability(design, plant.peak_flow) for label, design in designs.items()}
    runs = {"This tank": run, "Uniform": uniform_run(compared, run)}
    speeds = {label: surface_speed(found.traces[size.node]) for label, found in runs.items() if found}
    decay = governed_decay(plant.waterway, margins["This tank"])
    if math.isinf(decay.ratio):
        outcome = "the plant collapses"
    elif decay.ratio:
        outcome = f"each swing is {decay.ratio:.2f} of the last"
    else:
        outcome = "it settles without swinging"
    return [
        Panel(
            "Margin at each steady level",
            charts.margin_chart(margins, size.node, plant.criteria.needed_margin),
            width=6,
            short=True,
        ),
        Panel(
            "Surface speed",
            charts.speed_chart(speeds),
            width=6,
            controls=cases,
            subject=run.case.label,
            short=True,
        ),
        Panel(
            f"A 2 % load rise under an ideal governor: {outcome}",
            Chart(
                charts.TIME,
                charts.LEVEL,
                [charts.level_line("This tank", decay.runs[size.node], ghost=True)],
            ),
            width=7,
            short=True,
        ),
        Panel("Modes", body=_modes_table(scene, margins["This tank"]), width=5),
    ]


def has_hand_check(scene: Scene) -> bool:
    node = shown_node(scene)
    return any(hand_check(scene.plant.waterway, node, case) for case in scene.plant.rigid_cases)


def by_hand(scene: Scene) -> list[Panel]:
    waterway = scene.plant.waterway
    node = shown_size(scene).node
    checks = {
        case.name: (case, found)
        for case in scene.plant.rigid_cases
        if (found := hand_check(waterway, node, case))
    }
    if not checks:
        return []
    name = scene.chosen("case", checks)
    case, (damped, start) = checks[name]
    surge = surge_in_every_case(scene.plant).tanks[node]
    closures = {"No friction": replace(damped, tunnel_damping=0.0), "Linearised friction": damped}
    times = np.linspace(0, max(surge.period_s, 1.2 * damped.closure_time), 11)
    lines = [
        Line(
            "Simulated", times, peak_against_closing_time(scene.plant, node, case, times), DESIGN, ghost=True
        )
    ]
    for (label, closure), shade in zip(closures.items(), (OTHER, GOOD), strict=True):
        peak_levels = [start + replace(closure, closure_time=time).peak()[0] for time in times.tolist()]
        lines.append(Line(label, times, peak_levels, shade, "dash"))
    peaks = Chart(
        Axis("Closure time", "s"),
        Axis("Highest level", "m"),
        lines,
        [Mark("x", damped.closure_time, "This case")],
    )
    caveat = remark(
        "The closed forms take a simple, uniform tank with the surface that the upstream shafts start with. "
        "They swing about the starting level rather than the reservoir's, which alone makes them low by up to the tunnel's loss."
    )
    chart = charts.hand_check_chart(surge.cases[name].highest_run, closures, start)
    return [
        Panel(
            "Akimoto's closed forms",
            chart,
            caveat,
            width=7,
            controls=picker("Load case", "case", {each: scene.label(each) for each in checks}, name),
            subject=scene.label(name),
            short=True,
        ),
        Panel("Peak against closure time", peaks, width=5, short=True),
    ]


def siphon(scene: Scene) -> list[Panel]:
    found = design_siphon(scene.plant)
    show = scene.show
    crests = f"{show(found.crest_levels_m[0], 'm')} to {show(found.crest_levels_m[-1], 'm')}"
    rows = [
        ["Capacity needed", show(found.needed_capacity_m3s, "m³/s")],
        ["Barrels", f"{found.barrels} × {show(found.barrel_flow_m3s, 'm³/s')}"],
        ["Crests", crests],
        ["Basin needed", show(found.needed_basin_area_m2, "m²")],
        ["Basin routed", show(found.basin_area_m2, "m²")],
        ["Highest basin level", show(found.highest_basin_level_m, "m")],
        ["Suction at the crown", show(found.crown_suction_m, "m")],
        ["Margin to vapour pressure", show(found.vapour_margin_m, "m")],
    ]
    notes = [remark(scene.reword(note)) for note in found.notes]
    notes.append(remark("The basin's level does not act back on the surge."))
    marks = [
        Mark("y", level, f"Crest {index + 1}", MUTED)
        for index, level in enumerate(found.crest_levels_m[:_MOST_CRESTS_MARKED])
    ]
    chart = Chart(
        charts.TIME, Axis("Basin level", "m"), [charts.level_line("Basin", found.routed, ghost=True)], marks
    )
    return [
        Panel(f"The basin as barrels prime, in “{scene.label(found.basin_case)}”", chart, width=7),
        Panel("Utsumi's rules", body=[table(["Quantity", "Value"], rows, numeric=(1,)), notes], width=5),
    ]
