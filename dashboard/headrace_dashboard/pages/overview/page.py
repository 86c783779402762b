"""The Overview's answer, tabs and inputs."""

import math

import htpy as h

from headrace.plant.criteria import limit_in
from headrace.studies.economics.study import designed_costs
from headrace.verdict.envelope.model import Envelope
from headrace.verdict.judgement import Judgement
from headrace.verdict.tightness import length_scale, tightest
from headrace_dashboard.components.checks import checks_table, placeholder_links
from headrace_dashboard.components.form import Form
from headrace_dashboard.components.pipes import pipes_grid
from headrace_dashboard.components.schematic import schematic
from headrace_dashboard.components.view import Answer, Headline, Page, Panel, Scene
from headrace_dashboard.editing.draft import Path
from headrace_dashboard.editing.references import draft_nodes
from headrace_dashboard.figures.waterway import long_section, tank_spans
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.analyses import attempt
from headrace_dashboard.pages.overview import parts
from headrace_dashboard.pages.overview.envelope import envelope_tab
from headrace_dashboard.pages.verdicts import (
    case_in_words,
    collapse_sentence,
    failure_sentence,
    level_headlines,
    run_detail,
    surge_notes,
    volume_headline,
)


def _pressure_rise_headline(scene: Scene, envelope: Envelope | None) -> Headline | None:
    if analyses.events_can_wait(scene):
        return Headline("Pressure rise", None, "%", "checking…", link="/hammer")
    if envelope is None or not envelope.with_waves.any():
        return None
    rise = envelope.pressure_rise()
    if rise is None or not envelope.waterway.has_headrace:
        return None
    limit = limit_in(scene.plant.criteria.pressure_rise, rise.case.load_class)
    limits = [limit] if limit else []
    return Headline("Pressure rise", rise.value, "%", run_detail(scene, rise), link="/hammer", limits=limits)


def plant_headlines(scene: Scene) -> list[Headline]:
    lines = []
    if conditions := attempt(analyses.conditions, scene.project):
        detail = f"peak flow {scene.show(conditions.peak_flow_m3s, 'm³/s')}"
        lines.append(
            Headline("Usable drawdown", conditions.usable_drawdown_m, "m", detail, link="/conditions")
        )
    envelope = attempt(analyses.envelope_so_far, scene)
    if envelope and envelope.has_surge:
        node = scene.plant.brief().node
        lines += attempt(level_headlines, scene, node, "/conditions") or []
        lines.append(volume_headline(scene, node, "/tank"))
    if envelope and (costs := attempt(designed_costs, scene.plant, envelope)):
        cost = float(costs.cost_per_kwh(costs.designed_areas))
        detail = "as designed" if math.isfinite(cost) else "no energy is left"
        lines.append(Headline("Cost of a kWh", cost, "¤/kWh", detail, link="/economics"))
    if rise := _pressure_rise_headline(scene, envelope):
        lines.append(rise)
    return lines


def _tightest_in_words(scene: Scene, found: Judgement) -> h.Node:
    check = tightest(found.checks, length_scale(analyses.envelope(scene.project)))
    if check is None or check.margin is None or (found.verdict == "fail" and check.verdict == "pass"):
        return None
    amount = scene.show(abs(check.margin), check.unit)
    if check.verdict == "fail":
        shows_as_zero = scene.units.number(abs(check.margin), check.unit) == scene.units.number(
            0.0, check.unit
        )
        lead = "Furthest out"
        room = "just past its limit" if shows_as_zero else f"{amount} past its limit"
    else:
        lead = "Tightest"
        room = f"with {amount} to spare"
    run = [" in ", case_in_words(check.load_case)] if check.load_case else None
    return [f"{lead} is ", h.code[check.name], f", {room}", run, "."]


def _sentence(scene: Scene) -> h.Node:
    if analyses.events_can_wait(scene):
        return "The load cases are in; the verdict waits for the events."
    found = analyses.checks(scene.project)
    verdicts = [check.verdict for check in found.checks]
    passed, failed = verdicts.count("pass"), verdicts.count("fail")
    tally = {
        "pass": f"The design passes {'its one check' if passed == 1 else f'all {passed} of its checks'}. ",
        "fail": f"The design fails {failed} of its {passed + failed} checks. ",
        "incomplete": "No check fails, but the design cannot be passed yet. ",
    }
    for node in scene.plant.waterway.tank_nodes:
        if failure := collapse_sentence(scene) or failure_sentence(scene, node):
            return [tally[found.verdict], failure]
    return [tally[found.verdict], _tightest_in_words(scene, found)]


def answer(scene: Scene) -> Answer:
    project = scene.project
    conditions = attempt(analyses.conditions, project)
    notes = conditions.notes if conditions else ()
    return Answer(_sentence(scene), plant_headlines(scene), [*surge_notes(scene), *notes])


def _tank_spans(envelope: Envelope) -> dict[str, tuple[float, float]]:
    return tank_spans(envelope) if envelope.has_surge else {}


def section(scene: Scene) -> list[Panel]:
    waterway = scene.plant.waterway
    picked = scene.session.options.get("part", "")
    chart = long_section(waterway, _tank_spans(analyses.envelope_so_far(scene)))
    on_screen = not scene.session.printing
    return [
        Panel("Long section, with heights exaggerated", chart, short=True),
        Panel(
            "Schematic: click a part to edit it, or a pipe to add one" if on_screen else "Schematic",
            body=schematic(waterway, picked if on_screen else None),
        ),
    ]


def checks(scene: Scene) -> list[Panel]:
    found = analyses.checks(scene.project)
    return [Panel(found.tally, body=[checks_table(found.checks, scene), placeholder_links(found, scene)])]


def sidebar(form: Form, scene: Scene) -> h.Node:
    nodes = draft_nodes(form.draft)
    stray = [
        node for node in form.raw(["elevations_m"]) or {} if form.value(["elevations_m", node]) is not None
    ]
    elevations = [form.field(["elevations_m", node], label=node) for node in dict.fromkeys([*nodes, *stray])]
    others = [
        form.group(
            f"Reservoir “{node}”",
            [["reservoirs", node]],
            form.fault(["reservoirs", node]),
            form.some(["reservoirs", node]),
        )
        for node in form.raw(["reservoirs"]) or {}
    ]
    inflows = [form.field(["inflows_m3s", node], label=node) for node in form.raw(["inflows_m3s"]) or {}]
    ranges: list[Path] = [
        ["reservoir", "flood_level_m"],
        ["tailwater", "low_level_m"],
        ["tailwater", "high_level_m"],
    ]
    constants = ["notes", "gravity_m_s2", "atmosphere_kpa"]
    return [
        parts.part_editor(form, scene),
        form.item(["name"]),
        form.fields(["reservoir"], ["full_level_m", "low_level_m"]),
        form.item(["tailwater", "level_m"]),
        form.group("Flood and tailwater range", ranges, [form.field(path) for path in ranges]),
        others,
        bool(inflows) and form.group("Inflows", [["inflows_m3s"]], inflows, start_open=True),
        form.part(["limits"], ["highest_level_m", "lowest_level_m", "stability_margin"]),
        form.group("Elevations of the pipes", [["elevations_m"]], elevations),
        form.group(
            "Notes and constants",
            [[key] for key in (*constants, "dead_ends")],
            form.fields([], constants),
            form.names(["dead_ends"], nodes[1:]),
        ),
    ]


PAGE = Page(
    "/",
    "Overview",
    answer,
    {"Waterway": section, "Envelope": envelope_tab, "Checks": checks},
    sidebar,
    lambda form, scene: pipes_grid(form, ["friction"]),
    sections=(
        "name",
        "notes",
        "gravity_m_s2",
        "dead_ends",
        "elevations_m",
        "reservoir",
        "reservoirs",
        "inflows_m3s",
        "atmosphere_kpa",
        "tailwater",
        "pipes",
        "limits",
    ),
    actions=parts.ACTIONS,
)
