"""Surge conditions: the drawdown, the load cases, and the levels that they give."""

import math
from dataclasses import replace

import htpy as h

from headrace.plant.runs import Case
from headrace.solvers.rigid.result import CaseResult, TankSurge
from headrace.solvers.rigid.simulate import remembered_surge
from headrace.solvers.rigid.studies import Habit, load_factor_study
from headrace.studies.conditions.design import ConditionsResult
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

_PAST_THE_LAST_EXTREME = 1.2  # how long the cases are drawn, over the time of that extreme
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
    surge = shown_surge(scene)
    conditions = analyses.conditions(scene.project) if scene.project.station else None
    sentence = governing_sentence(scene, surge.tank)
    lines = level_headlines(scene, surge.tank)
    notes = list(surge.notes)
    if conditions:
        lines += _station_headlines(scene, conditions)
        notes += conditions.notes
    return Answer(sentence, lines, notes)


def _flows(scene: Scene, case: Case, found: CaseResult) -> str:
    flows = " → ".join(scene.units.number(flow, "m³/s") for flow in case.flows)
    return flows if found.worst_at_s is None else f"{flows} (at {found.worst_at_s:.0f} s)"


def _outcome(found: CaseResult) -> str:
    return found.outcome if found.outcome_at_s is None else f"{found.outcome} at {found.outcome_at_s:.0f} s"


def _level_cell(scene: Scene, level: float, *, governs: bool) -> h.Element:
    number = scene.units.number(level, "m")
    return h.strong[number] if governs else h.span[number]


def cases_table(scene: Scene) -> h.Element:
    surge = shown_surge(scene)
    units = scene.units
    rows: list[list[h.Node]] = []
    for case in scene.plant.cases():
        found = surge.cases[case.name]
        rows.append(
            [
                h.span(title=case.name)[run_title(case.name)],
                units.number(case.surroundings[0].reservoir_level, "m"),
                _flows(scene, case, found),
                case.control,
                _level_cell(scene, found.highest_level_m, governs=case.name == surge.highest_case),
                _level_cell(scene, found.lowest_level_m, governs=case.name == surge.lowest_case),
                _outcome(found),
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
    wanted = min(_PAST_THE_LAST_EXTREME * last_extreme, max(ends.values()))
    until = max(wanted, min(ends.values()), 1e-3)
    short = tuple(
        replace(case, duration=until)
        for case in scene.plant.cases()
        if ends[case.name] < 0.999 * until and case.duration is None and surge.cases[case.name].completed
    )
    longer = analyses.attempt(remembered_surge, scene.plant.waterway, short) if short else None
    if longer:
        surge = replace(surge, cases={**surge.cases, **longer.tanks[surge.tank].cases})
    return surge, until


def envelope(scene: Scene) -> list[Panel]:
    brief = scene.plant.brief(shown_node(scene))
    surge, until = _to_one_end(scene, shown_surge(scene))
    chart = charts.all_cases_chart(brief, surge, until)
    return [
        Panel("Level in every load case", chart, controls=tank_picker(scene), short=True),
        Panel("Load cases; the governing levels are bold", body=cases_table(scene)),
    ]


def _habit_words(scene: Scene, habit: Habit) -> str:
    if not math.isfinite(habit.extra_depth_m):
        return "cannot be compared"
    if abs(habit.extra_depth_m) < _SAME_DEPTH_M:
        return "builds what this plant needs"
    amount = f"{scene.show(abs(habit.extra_depth_m), 'm')} and {scene.show(abs(habit.extra_volume_m3), 'm³')}"
    return f"{'over' if habit.extra_depth_m > 0 else 'under'}-builds by {amount}"


def load_factor(scene: Scene) -> list[Panel]:
    node = shown_surge(scene).tank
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
    analyses.conditions(scene.project)  # refuses a design that has none
    found = scene.plant.drawdown
    chart = charts.drawdown_chart(found) if found.curves else None
    return [
        Panel("Where full gate only just gives the rated power", chart, found.note and remark(found.note))
    ]


def worst_moment(scene: Scene) -> list[Panel]:
    chart = charts.worst_moment_chart(shown_surge(scene))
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
