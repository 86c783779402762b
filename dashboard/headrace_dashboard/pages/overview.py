"""The plant at a glance, and the editor of its waterway."""

import htpy as h

from headrace.conditions.cases import generated_cases
from headrace.conditions.drawdown import low_level
from headrace.economics.conduit import ConduitModel
from headrace.economics.optimum import best_size
from headrace_dashboard.components.form import Form
from headrace_dashboard.components.pipes import pipes_grid
from headrace_dashboard.components.summary import checks_table
from headrace_dashboard.components.view import Answer, Headline, Page, Panel, Scene
from headrace_dashboard.figures.waterway import long_section
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.analyses import attempt
from headrace_dashboard.pages.verdicts import level_headlines, surge_sentence, unmet


def plant_headlines(scene: Scene) -> list[Headline]:
    project, lines = scene.project, []
    if conditions := attempt(analyses.conditions, project):
        detail = f"peak flow {scene.show(conditions.peak_flow_m3s, 'm³/s')}"
        lines.append(
            Headline("Usable drawdown", conditions.usable_drawdown_m, "m", detail, link="/conditions")
        )
    if surge := attempt(analyses.surge, project):
        lines += level_headlines(scene, surge, "/conditions")
        lines.append(Headline("Tank volume", surge.volume_m3, "m³", "lowest to highest level", link="/tank"))
    if economics := attempt(lambda _: best_size(ConduitModel.of(project)), project):
        detail = f"{scene.show(economics.cost_per_kwh, '¤/kWh')}"
        area = economics.area_m2 if economics.annual_energy_kwh else None
        lines.append(Headline("Cheapest conduit", area, "m²", detail, link="/economics"))
    if hammer := attempt(analyses.hammer, project):
        name = max(hammer, key=lambda name: hammer[name].pressure_rise)
        lines.append(Headline("Pressure rise", hammer[name].pressure_rise, "%", name, link="/hammer"))
    return lines


def answer(scene: Scene) -> Answer:
    project, conditions = scene.project, attempt(analyses.conditions, scene.project)
    result, notes = attempt(analyses.checks, project), conditions.notes if conditions else ()
    checked = result.checks if result else ()
    if project.tanks and (generated_cases(project) or project.load_cases):
        surge = analyses.surge(project)
        return Answer(*surge_sentence(scene, surge, checked), plant_headlines(scene), [*surge.notes, *notes])
    gross = scene.show(project.reservoir.full_level_m - project.tailwater.level_m, "m")
    length = scene.show(sum(pipe.length_m for pipe in project.pipes), "m")
    sentence = f"A gross head of {gross} through {length} of pipe, with no surge to simulate.{unmet(checked)}"
    return Answer(sentence, "fail" if unmet(checked) else "", plant_headlines(scene), notes)


def section(scene: Scene) -> list[Panel]:
    chart = long_section(scene.project, low_level(scene.project), attempt(analyses.surge, scene.project))
    return [Panel("Long section, with heights exaggerated", chart, short=True)]


def checks(scene: Scene) -> list[Panel]:
    return [Panel("Checks", body=checks_table(analyses.checks(scene.project).checks, scene.units))]


def _draft_nodes(form: Form) -> list[str]:
    ends = (
        form.value(["pipes", index, key])
        for index in range(len(form.raw(["pipes"])))
        for key in ("from", "to")
    )
    return list(dict.fromkeys(node for node in ends if node))


def sidebar(form: Form, scene: Scene) -> h.Node:
    nodes = _draft_nodes(form)
    levelled = dict.fromkeys(
        [
            *nodes,
            *(
                key
                for key in form.raw(["elevations_m"]) or {}
                if form.value(["elevations_m", key]) is not None
            ),
        ]
    )
    elevations = [form.field(["elevations_m", node], label=node) for node in levelled]
    return [
        form.item(["name"]),
        form.item(["reservoir", "full_level_m"]),
        form.field(["reservoir", "low_level_m"], blank=round(attempt(low_level, scene.project) or 0, 2)),
        form.item(["tailwater"]),
        form.part(["limits"], ["highest_level_m", "lowest_level_m", "stability_margin"]),
        form.group("Elevations of the pipes", [["elevations_m"]], elevations),
        form.group(
            "Notes and constants",
            [["notes"], ["gravity_m_s2"], ["dead_ends"]],
            form.fields([], ["notes", "gravity_m_s2"]),
            form.names(["dead_ends"], nodes[1:]),
        ),
    ]


PAGE = Page(
    "/",
    "Overview",
    answer,
    {"Waterway": section, "Checks": checks},
    sidebar,
    lambda form, scene: pipes_grid(form, ["friction"]),
    sections=(
        "name",
        "notes",
        "gravity_m_s2",
        "dead_ends",
        "elevations_m",
        "reservoir",
        "tailwater",
        "pipes",
        "limits",
    ),
)
