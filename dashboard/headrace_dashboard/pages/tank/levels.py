"""The tank's drawing, and what each part carries."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import htpy as h
import numpy as np

from headrace.results import Columns
from headrace.solvers.rigid.result import CaseResult, TankSurge, chamber_column
from headrace.studies.taper.study import TaperStudy
from headrace_dashboard.components.view import Panel, Scene
from headrace_dashboard.components.widgets import button, case_picker, picker, remark, table
from headrace_dashboard.figures.chart import Chart
from headrace_dashboard.figures.section import Section, Uniform
from headrace_dashboard.figures.surge import surfaces_chart
from headrace_dashboard.figures.waterway import tank_spans
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.tank.saving import compared_study, comparison
from headrace_dashboard.pages.verdicts import shown_surge
from headrace_dashboard.run_titles import run_title

_SLIDER_STEPS = 500
_SLENDER = 0.4  # a drawing's width over its height
_VIEWS = {"true": "To scale", "wide": "Widths stretched"}


def chosen_run(scene: Scene, surge: TankSurge) -> tuple[str, Columns, h.Element]:
    """The case that the reader has picked, its run, and the picker."""
    name = scene.chosen("case", surge.cases, surge.highest_case)
    case = surge.cases[name]
    governs_only_the_lowest = name == surge.lowest_case and name != surge.highest_case
    run = case.lowest_run if governs_only_the_lowest else case.highest_run
    return name, run, case_picker(surge.cases, name)


def uniform_run(study: TaperStudy | None, name: str) -> Columns | None:
    return study.uniform.cases[name].highest_run if study and name in study.uniform.cases else None


def section_of(scene: Scene, surge: TankSurge) -> Section:
    """The tank with its levels as in the headlines, over the uniform tank that it is compared with."""
    lowest, highest = tank_spans(analyses.envelope_so_far(scene))[surge.tank]
    reach = replace(surge, highest_level_m=highest, lowest_level_m=lowest)
    return Section(scene.plant.waterway, reach, scene.units)


def section_chart(scene: Scene, surge: TankSurge, levels: Sequence[float] = ()) -> Chart:
    section = section_of(scene, surge)
    found = comparison(scene, surge)
    # A plain shaft may swing about another level, so only a taper's own uniform tank is laid over it.
    if found is None or found.study is None:
        return section.chart(levels)
    return section.chart(levels, Uniform(found.own, found.uniform_waterway, found.uniform))


def _player(scene: Scene, position: str, now: float) -> h.Node:
    playing = scene.session.options.get("playing")
    slider = h.input(
        type="range", min=0, max=_SLIDER_STEPS, value=position, data_option="moment", aria_label="Time drawn"
    )
    return [
        h.button(".play", type="button", data_command="play")["Pause" if playing else "Play"],
        h.label(".picker")[slider, h.span(".clock")[f"{now:.0f} s"]],
    ]


def _as_viewed(scene: Scene, chart: Chart) -> tuple[Chart, str, h.Node]:
    """The section, its title, and the choice of its scales. At one scale, what a taper saves is a sliver."""
    if not chart.to_scale:
        return chart, "Section, heights exaggerated", None
    rock = chart.lines[0]
    is_slender = np.ptp(np.array(rock.x)[:-1]) < _SLENDER * np.ptp(np.array(rock.y)[:-1])
    usual = "wide" if is_slender or any(line.style == "fill" for line in chart.lines) else "true"
    view = scene.chosen("section scales", _VIEWS, usual)
    views = picker("", "section scales", _VIEWS, view, hint="Scales")
    subject = f", {_VIEWS[view].lower()}" if scene.session.printing else ""
    return replace(chart, to_scale=view == "true"), f"Section{subject}", views


def drawing(scene: Scene) -> list[Panel]:
    surge = shown_surge(scene)
    name, run, cases = chosen_run(scene, surge)
    case = surge.cases[name]
    study = compared_study(scene, surge)
    end = float(run["time_s"][-1])
    position = scene.session.options.get("moment", "0")
    now = end * min(int(position) / _SLIDER_STEPS, 1) if position.isdecimal() else 0.0
    levels = [
        float(np.interp(now, run["time_s"], run[key]))
        for key in ("level_m", *map(chamber_column, case.chambers))
    ]
    chart, title, views = _as_viewed(scene, section_chart(scene, surge, levels))
    exports = [
        button(kind.upper(), "download_section", "quiet", f"The section as {kind.upper()}", kind=kind)
        for kind in ("svg", "dxf")
    ]
    surfaces = surfaces_chart(scene.project.tanks[surge.tank], case, run, uniform_run(study, name), now)
    return [
        Panel(title, chart, width=6, controls=[views, exports]),
        Panel(
            "Levels",
            surfaces,
            width=6,
            controls=[_player(scene, position, now), cases],
            subject=run_title(name),
        ),
        Panel("What each part carries", body=_parts_table(scene, surge)),
    ]


def _parts_table(scene: Scene, surge: TankSurge) -> h.Node:
    tank = scene.project.tanks[surge.tank]

    def largest(label: str, unit: str, value_in: Callable[[CaseResult], float]) -> list[str]:
        name = max(surge.cases, key=lambda name: value_in(surge.cases[name]))
        return [label, scene.show(value_in(surge.cases[name]), unit), run_title(name)]

    def wall_head(part: str) -> list[str]:
        label = f"Largest head between shaft and “{part}”"
        return largest(label, "m", lambda case: case.chambers[part].largest_wall_head_m)

    rows = [["Volume in the shaft", scene.show(surge.shaft_volume_m3, "m³"), ""]]
    for part, volume in surge.chamber_volumes_m3.items():
        rows.append([f"Volume in “{part}”", scene.show(volume, "m³"), ""])
        rows.append(wall_head(part))
    if tank.throttle:
        rows.append(
            largest("Largest head across the throttle", "m", lambda case: case.largest_throttle_head_m)
        )
    if tank.spillway:
        rows.append(largest("Spilled", "m³", lambda case: case.spilled_m3))
    rows.append(largest("Highest head at the foot", "m", lambda case: case.highest_foot_head_m))
    rows.append(largest("Largest backflow", "m³/s", lambda case: case.largest_backflow_m3s))
    return [
        table(["Quantity", "Value", "Governing case"], rows, numeric=(1,)),
        remark(
            "Volumes are of the water between each part's lowest and highest levels. "
            "A shaft is drawn upright, as a circle of its free surface. A gallery is shortened to fit."
        ),
    ]
