"""How fast the gates may close, and the unit that sets it."""

import math

import htpy as h

from headrace.project.closures import closing_time
from headrace.studies.regulation.window import ClosingWindow, speed_rise_by_hand
from headrace.verdict.regulation import Regulation
from headrace_dashboard.components.view import Panel, Scene
from headrace_dashboard.components.widgets import button, buttons, picker, remark, table
from headrace_dashboard.figures.regulation import window_chart
from headrace_dashboard.pages import analyses

_TANKS = {"with": "With the tanks", "without": "Without them"}
_UNIT = {
    "power_kw": ("Power", "kW"),
    "speed_rpm": ("Speed", "rpm"),
    "specific_speed": ("Specific speed", "m-kW"),
    "gd2_t_m2": ("GD²", "t·m²"),
    "mechanical_starting_time_s": ("Starting time Tm", "s"),
    "runaway_speed": ("Runaway speed, over rated", ""),
}


def window_in_words(window: ClosingWindow, has_pressure_limit: bool, has_speed_limit: bool) -> str:
    times = window.curves["closing_time_s"]
    quickest, slowest = window.quickest_s, window.slowest_s
    if has_pressure_limit and quickest is None:
        return f"No closure of up to {times[-1]:g} s keeps the pressure limit."
    if has_speed_limit and slowest is None:
        return f"No closure as quick as {times[0]:g} s keeps the speed limit."
    if quickest and slowest and not window.is_open:
        return (
            f"No time keeps both limits: the pressure needs {quickest:.1f} s, and the speed {slowest:.1f} s."
        )
    if quickest and slowest:
        beyond = ", or longer" if slowest == times[-1] else ""
        return f"Closing in {quickest:.1f} to {slowest:.1f} s{beyond} keeps both limits."
    if quickest:
        return (
            f"The pressure limit allows {quickest:.1f} s or longer. Set a limit on speed to close the window."
        )
    if slowest:
        return f"The speed limit allows up to {slowest:.1f} s. Set a limit on pressure to close the window."
    return "Set limits on the pressure rise and the overspeed to see the times that keep both."


def _least_inertia(scene: Scene, study: Regulation, window: ClosingWindow) -> h.Node:
    if window.least_starting_time_s is None or window.least_gd2_t_m2 is None:
        return None
    gd2 = scene.show(float(f"{window.least_gd2_t_m2:.3g}"), "t·m²")
    words = f"The least inertia that opens a window is Tm = {window.least_starting_time_s:.1f} s, or a GD² of {gd2}."
    has_curves = any(unit.machine for unit in study.waterway.units)
    can_adopt = not (window.is_open or scene.session.printing or has_curves)
    time = math.ceil(10.1 * window.least_starting_time_s) / 10  # 1 % more, rounded up to 0.1 s
    return h.p[words, " ", can_adopt and button("Use this inertia", "set_starting_time", seconds=time)]


def _unit_panel(scene: Scene, study: Regulation) -> Panel:
    unit, station = study.regulated.unit, study.regulated.station
    rows = [
        [label, scene.show(getattr(unit, key), shown_in), "estimated" if key in unit.estimated else ""]
        for key, (label, shown_in) in _UNIT.items()
        if getattr(unit, key) is not None
    ]
    if study.waterway.tanks:
        times = {"With the tanks": study.water_time, "Without them": study.water_time_without_tanks}
    else:
        times = {"With no tank": study.water_time}
    ratios = [
        [name, f"{time:.2f}\u00a0s", f"{study.starting_time / time:.1f}"] for name, time in times.items()
    ]
    by_hand = None
    if stroke := study.regulated.rotor.deflector_time or closing_time(scene.project):
        rise = speed_rise_by_hand(station.dead_time_s, stroke, study.starting_time)
        by_hand = f" By hand, with the power falling evenly and no water hammer, the speed rises {scene.show(rise, '%')}."
    keep = study.regulated.inertia_is_estimated and not scene.session.printing
    body = [
        table(["Each unit", "Value", "Source"], rows, numeric=(1,)),
        keep
        and buttons(button("Keep this inertia", "set_starting_time", seconds=round(study.starting_time, 2))),
        table(["Waterway", "Tw", "Tm / Tw"], ratios, numeric=(1, 2)),
        remark(
            "As rules of thumb, a Tw under 1 s is easy, one over 2 to 4 s calls for a tank, a relief valve or "
            "a flywheel, and Tm / Tw should pass 2.5 to 4.",
            by_hand,
        ),
    ]
    return Panel(
        "The unit, from its curves" if unit.runaway_speed is None else "The unit, from its rated data",
        body=body,
        width=5,
    )


def closing_tab(scene: Scene) -> list[Panel]:
    study = analyses.regulation(scene.project)
    criteria = scene.plant.criteria
    chosen = scene.chosen("tanks", _TANKS) if study.waterway.tanks else "with"
    window = analyses.window(scene.project, chosen == "with")
    body = [
        h.p[window_in_words(window, bool(criteria.pressure_rise), bool(criteria.overspeed))],
        _least_inertia(scene, study, window),
        [h.p(".notes")[note] for note in map(scene.reword, window.notes)],
        remark(
            "These are the rises that the verdict finds over all load cases, with each class held to its own limit."
        ),
    ]
    chart = window_chart(window)
    controls = bool(study.waterway.tanks) and picker("Waterway", "tanks", _TANKS, chosen)
    return [
        Panel("Rises after a trip", chart, body, width=7, controls=controls, short=True),
        _unit_panel(scene, study),
    ]
