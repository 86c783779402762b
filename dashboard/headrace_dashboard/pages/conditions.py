"""Surge conditions: the drawdown, the load cases, and the levels that they give."""

import math

import htpy as h

from headrace.studies.conditions.design import ConditionsResult
from headrace.studies.conditions.load_factor import Habit, NeededTank, load_factor_study, needed_tanks
from headrace.verdict.rigid_surge import surge_in_every_case
from headrace_dashboard.components.form import Form
from headrace_dashboard.components.uploads import record_section
from headrace_dashboard.components.view import Answer, Headline, Page, Panel, Scene
from headrace_dashboard.components.widgets import button, remark, table
from headrace_dashboard.figures import surge as charts
from headrace_dashboard.figures.chart import DESIGN, GOOD
from headrace_dashboard.figures.tank import side_by_side
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.governing import governing_sentence
from headrace_dashboard.pages.load_cases import cases_table
from headrace_dashboard.pages.verdicts import (
    case_in_words,
    level_headlines,
    shown_size,
    surge_notes,
    tank_picker,
)
from headrace_dashboard.pages.water_load import water_load_tab

_SAME_DEPTH_M = 0.005


def _station_headlines(scene: Scene, found: ConditionsResult) -> list[Headline]:
    low_level = f"low level {scene.show(found.low_level_m, 'm')}"
    if len(scene.project.tanks) > 1:
        thoma_detail = "for the main tank alone"
    else:
        thoma_detail = f"{scene.show(found.thoma_area_full_m2, 'm²')} when full"
    return [
        Headline("Usable drawdown", found.usable_drawdown_m, "m", low_level),
        Headline("Peak flow", found.peak_flow_m3s, "m³/s", "at full gate"),
        Headline("Thoma's area", found.thoma_area_low_m2, "m²", thoma_detail),
    ]


def answer(scene: Scene) -> Answer:
    node = shown_size(scene).node
    conditions = analyses.conditions(scene.project) if scene.project.station else None
    lines = level_headlines(scene, node)
    notes = surge_notes(scene)
    if conditions:
        lines += _station_headlines(scene, conditions)
        notes += conditions.notes
    return Answer(governing_sentence(scene, node), lines, notes)


def envelope(scene: Scene) -> list[Panel]:
    size = shown_size(scene)
    return [
        Panel(
            "Level in every load case", charts.all_cases_chart(size), controls=tank_picker(scene), short=True
        ),
        Panel("Load cases; ▲ governs the highest level, and ▼ the lowest", body=cases_table(scene, size)),
    ]


def _what_makes_the_difference(scene: Scene, his: NeededTank, whole: NeededTank) -> h.Node:
    reasons: list[h.Node] = []
    for found, theirs, word in ((whole.highest, his.highest, "higher"), (whole.lowest, his.lowest, "lower")):
        if (gap := abs(found.value - theirs.value)) > _SAME_DEPTH_M:
            reasons.append(
                [" ", case_in_words(found.case), f" takes the level {scene.show(gap, 'm')} {word}."]
            )
    if not reasons:
        return h.p["Enomoto's load cases govern both levels, so the others ask for no larger tank."]
    extra = scene.show(whole.size.dug_volume() - his.size.dug_volume(), "m³")
    return h.p[f"The whole list needs {extra} more excavation than Enomoto's load cases.", reasons]


def _needed_tanks(scene: Scene, node: str) -> list[Panel]:
    found = needed_tanks(analyses.plant_so_far(scene), node)
    if found is None:
        return []
    show = scene.show
    names = ("Enomoto's cases", "The whole list")
    rows: list[list[h.Node]] = [
        [
            "Highest level",
            *([show(each.highest.value, "m"), f" in {each.highest.case.number}"] for each in found),
        ],
        [
            "Lowest level",
            *([show(each.lowest.value, "m"), f" in {each.lowest.case.number}"] for each in found),
        ],
        ["Height needed", *(show(each.size.top - each.size.floor, "m") for each in found)],
        ["Dug volume needed", *(show(each.size.dug_volume(), "m³") for each in found)],
    ]
    body = [
        _what_makes_the_difference(scene, *found),
        table(["Quantity", *names], rows, numeric=(1, 2)),
        remark(
            "Both have this tank's section, and are dug only as far as their levels and the freeboard need."
        ),
    ]
    chart = side_by_side(
        {name: each.size for name, each in zip(names, found, strict=True)}, (GOOD, DESIGN), [], stretched=True
    )
    return [
        Panel("The tank that each set of load cases needs", chart, width=5, short=True),
        Panel("What makes the difference", body=body, width=7),
    ]


def _habit_words(scene: Scene, habit: Habit) -> str:
    if not math.isfinite(habit.extra_depth_m):
        return "cannot be compared"
    if abs(habit.extra_depth_m) < _SAME_DEPTH_M:
        return "builds what this plant needs"
    amount = f"{scene.show(abs(habit.extra_depth_m), 'm')} and {scene.show(abs(habit.extra_volume_m3), 'm³')}"
    return f"{'over' if habit.extra_depth_m > 0 else 'under'}-builds by {amount}"


def load_factor(scene: Scene) -> list[Panel]:
    node = shown_size(scene).node
    study = load_factor_study(scene.plant, node)
    rise = analyses.conditions(scene.project).downsurge
    title = "Lowest level" if scene.plant.waterway.tank(node).upstream else "Highest level"
    own_factor = rise.from_flow_m3s / rise.to_flow_m3s if rise else None
    chart = charts.load_factor_chart(study, own_factor, title)
    rows = [
        [name.capitalize(), scene.show(habit.level_m, "m"), _habit_words(scene, habit)]
        for name, habit in study.habits.items()
    ]
    body = [
        table(["Habit", title, "Against this plant's load acceptances"], rows, numeric=(1,)),
        remark(
            f"Enomoto's load acceptances reach {scene.show(study.own_level_m, 'm')}. A rejection's back-swing may go further."
        ),
        remark(
            "The seventeen plants are marked at their lower electric load factor (Enomoto 1936, table 6)."
        ),
    ]
    return [
        *_needed_tanks(scene, node),
        Panel(f"{title} against load factor", chart, width=7, controls=tank_picker(scene), short=True),
        Panel("What each habit would build", body=body, width=5),
    ]


def drawdown(scene: Scene) -> list[Panel]:
    analyses.conditions(scene.project)  # refuses a design that has none
    found = scene.plant.drawdown
    chart = charts.drawdown_chart(found) if found.curves else None
    return [
        Panel("Where full gate only just gives the rated power", chart, found.note and remark(found.note))
    ]


def worst_moment(scene: Scene) -> list[Panel]:
    node = shown_size(scene).node
    cases = surge_in_every_case(scene.plant).tanks[node].cases
    chart = charts.worst_moment_chart({scene.label(name): case for name, case in cases.items()})
    if chart.lines:
        return [
            Panel(
                "The extreme against the moment of a second load change", chart, controls=tank_picker(scene)
            )
        ]
    switch = scene.project.station and button(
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
