"""Surge conditions: the drawdown, the load cases, and the levels that they give."""

import math
from dataclasses import replace

import htpy as h

from headrace.plant.runs import Case
from headrace.surge.result import TankSurge
from headrace.surge.simulate import remembered_surge
from headrace.surge.studies import Habit, load_factor_study
from headrace_dashboard.components.form import Form
from headrace_dashboard.components.uploads import record_section
from headrace_dashboard.components.view import Answer, Headline, Page, Panel, Scene
from headrace_dashboard.components.widgets import button, remark, table
from headrace_dashboard.figures import surge as charts
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.governing import governing_sentence
from headrace_dashboard.pages.verdicts import (
    level_headlines,
    shown_node,
    shown_surge,
    tank_picker,
)
from headrace_dashboard.pages.water_load import water_load_tab
from headrace_dashboard.run_titles import run_title


def answer(scene: Scene) -> Answer:
    surge, lines, notes = shown_surge(scene), [], []
    if scene.project.station:
        found = analyses.conditions(scene.project)
        lines = [
            Headline(
                "Usable drawdown",
                found.usable_drawdown_m,
                "m",
                f"low level {scene.show(found.low_level_m, 'm')}",
            ),
            Headline("Peak flow", found.peak_flow_m3s, "m³/s", "at full gate"),
            Headline(
                "Thoma's area",
                found.thoma_area_low_m2,
                "m²",
                f"{scene.show(found.thoma_area_full_m2, 'm²')} when full"
                if len(scene.project.tanks) < 2
                else "for the main tank alone",
            ),
        ]
        notes = list(found.notes)
    return Answer(
        governing_sentence(scene, surge.tank),
        level_headlines(scene, surge.tank) + lines,
        [*surge.notes, *notes],
    )


def _flows(scene: Scene, case: Case) -> str:
    return " → ".join(scene.units.number(flow, "m³/s") for flow in case.flows)


def cases_table(scene: Scene) -> h.Element:
    surge, units, rows = shown_surge(scene), scene.units, []
    for case in scene.plant.cases():
        found = surge.cases[case.name]
        reservoir = case.surroundings[0].reservoir_level
        ends = ((found.highest_level_m, surge.highest_case), (found.lowest_level_m, surge.lowest_case))
        levels = [
            (h.strong if case.name == governs else h.span)[units.number(level, "m")]
            for level, governs in ends
        ]
        outcome = found.outcome + ("" if found.outcome_at_s is None else f" at {found.outcome_at_s:.0f} s")
        worst = "" if found.worst_at_s is None else f" (at {found.worst_at_s:.0f} s)"
        rows.append(
            [
                h.span(title=case.name)[run_title(case.name)],
                units.number(reservoir, "m"),
                _flows(scene, case) + worst,
                case.control,
                *levels,
                outcome,
            ]
        )
    headings = ["Case", units.title("Reservoir", "m"), units.title("Flow", "m³/s"), "Control"]
    return table(
        [*headings, units.title("Highest", "m"), units.title("Lowest", "m"), "Outcome"],
        rows,
        numeric=(1, 4, 5),
    )


def _to_one_end(scene: Scene, surge: TankSurge) -> tuple[TankSurge, float]:
    """A time that shows every extreme, and the cases with any that ended sooner run on to it."""
    ends = {
        name: float(min(found.highest_run["time_s"][-1], found.lowest_run["time_s"][-1]))
        for name, found in surge.cases.items()
    }
    last_extreme = max(max(found.highest_at_s, found.lowest_at_s) for found in surge.cases.values())
    until = max(min(ends.values()), min(1.2 * last_extreme, max(ends.values())), 1e-3)
    short = tuple(
        replace(case, duration=until)
        for case in scene.plant.cases()
        if ends[case.name] < 0.999 * until and case.duration is None and surge.cases[case.name].completed
    )
    longer = analyses.attempt(remembered_surge, scene.plant.waterway, short) if short else None
    return (
        replace(surge, cases={**surge.cases, **longer.tanks[surge.tank].cases}) if longer else surge
    ), until


def envelope(scene: Scene) -> list[Panel]:
    chart = charts.all_cases_chart(
        scene.plant.brief(shown_node(scene)), *_to_one_end(scene, shown_surge(scene))
    )
    return [
        Panel("Level in every load case", chart, controls=tank_picker(scene), short=True),
        Panel("Load cases; the governing levels are bold", body=cases_table(scene)),
    ]


def _habit_words(scene: Scene, habit: Habit) -> str:
    if not math.isfinite(habit.extra_depth_m):
        return "cannot be compared"
    if abs(habit.extra_depth_m) < 0.005:
        return "builds what this plant needs"
    amount = f"{scene.show(abs(habit.extra_depth_m), 'm')} and {scene.show(abs(habit.extra_volume_m3), 'm³')}"
    return f"{'over' if habit.extra_depth_m > 0 else 'under'}-builds by {amount}"


def load_factor(scene: Scene) -> list[Panel]:
    node = shown_surge(scene).tank
    study, rise = load_factor_study(scene.plant, node), analyses.conditions(scene.project).downsurge
    title = "Lowest level" if scene.plant.waterway.tank(node).upstream else "Highest level"
    chart = charts.load_factor_chart(study, rise.from_flow_m3s / rise.to_flow_m3s if rise else None, title)
    rows = [
        [name.capitalize(), scene.show(habit.level_m, "m"), _habit_words(scene, habit)]
        for name, habit in study.habits.items()
    ]
    body = [
        table(["Habit", title, "Against this plant's load rises"], rows, numeric=(1,)),
        remark(
            f"This plant's own load rises reach {scene.show(study.own_level_m, 'm')}. A rejection's back-swing may go further."
        ),
        remark(
            "The seventeen plants are marked at their lower electric load factor (Enomoto 1936, table 6)."
        ),
    ]
    return [
        Panel(f"{title} against load factor", chart, width=7, controls=tank_picker(scene)),
        Panel("What each habit would build", body=body, width=5),
    ]


def drawdown(scene: Scene) -> list[Panel]:
    analyses.conditions(scene.project)
    found = scene.plant.drawdown
    chart = charts.drawdown_chart(found) if found.curves else None
    return [
        Panel("Where full gate only just gives the rated power", chart, found.note and remark(found.note))
    ]


def worst_moment(scene: Scene) -> list[Panel]:
    chart, station = charts.worst_moment_chart(shown_surge(scene)), scene.project.station
    if chart.lines:
        return [
            Panel(
                "The extreme against the moment of a second load change", chart, controls=tank_picker(scene)
            )
        ]
    switch = station and button(
        "Run the combined cases", "set_values", "primary", values=[[["station", "combined_cases"], True]]
    )
    advice = "No case has a worst-timed step. Turn on the combined cases, or type “worst” as the time of a last step."
    return [Panel("The worst moment for a second load change", body=[remark(advice), switch])]


def sidebar(form: Form, scene: Scene) -> h.Node:
    first = [
        "load_factor_dry",
        "load_factor_wet",
        "rated_flow_m3s",
        "units",
        "rejection_time_s",
        "rated_power_kw",
        "turbine",
        "control",
        "combined_cases",
        "design_events",
    ]
    uploads = {"wet_load": "Wet season…", "dry_load": "Dry season…"}
    return [
        form.part(["station"], first),
        form.part(["friction_range"]),
        record_section(
            form,
            "water_load",
            uploads,
            ["wet_inflow_m3s", "dry_inflow_m3s", "start_level_m", "scale_to_rated"],
        ),
    ]


def cases_editor(form: Form, scene: Scene) -> h.Node:
    keys = ["name", "load_class", "reservoir_level_m", "initial_flow_m3s", "control", "duration_s", "steps"]
    return [
        h.h2["Your own load cases"],
        h.div(".scroll")[form.grid(["load_cases"], keys)],
        remark(
            "A blank reservoir is full; a blank duration is long enough. The last step's time may be “worst”. "
            "A flow may be “rated” or “peak”, and a step may take the “station” time."
        ),
    ]


PAGE = Page(
    "/conditions",
    "Surge conditions",
    answer,
    {
        "Envelope": envelope,
        "Load factor": load_factor,
        "Drawdown": drawdown,
        "Worst moment": worst_moment,
        "Water load": water_load_tab,
    },
    sidebar,
    cases_editor,
    sections=("station", "friction_range", "load_cases", "water_load"),
)
