"""The tank's answer, its drawing, and what each part carries."""

from dataclasses import replace

import htpy as h
import numpy as np

from headrace.conditions.stability import stability
from headrace.project.tank import TaperedShape
from headrace.results import Columns
from headrace.surge.result import TankSurge, chamber_column
from headrace.taper.study import TaperStudy
from headrace_dashboard.components.view import Answer, Headline, Panel, Scene
from headrace_dashboard.components.widgets import picker, remark, table
from headrace_dashboard.figures.surge import surfaces_chart
from headrace_dashboard.figures.tank import tank_chart
from headrace_dashboard.figures.waterway import tank_spans
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.analyses import attempt
from headrace_dashboard.pages.verdicts import level_headlines, shown_surge, surge_sentence, volume_headline

_SLIDER_STEPS = 500


def compared_study(scene: Scene, surge: TankSurge) -> TaperStudy | None:
    """The study whose uniform tank this one is set against, if this one is tapered."""
    if not isinstance(scene.project.tanks[surge.tank].shape, TaperedShape):
        return None
    study = attempt(analyses.taper_study, scene.project, surge.tank)
    return study if study and attempt(lambda: study.uniform) else None


def _saving_headlines(scene: Scene, study: TaperStudy, surge: TankSurge) -> list[Headline]:
    waterway = scene.plant.waterway
    own = study.surge_in(waterway) if study.settings.cases else surge
    saving, rule = study.savings(waterway, own)[2], attempt(analyses.taper, scene.project, surge.tank)
    held = all(case.completed for result in (own, study.uniform) for case in result.cases.values())
    equal = rule.equal_margin.saving if rule and rule.equal_margin else None
    return [
        Headline(
            "Saving as entered",
            saving.saving if held else None,
            "%",
            f"of {scene.show(saving.uniform_m3, 'm³')} uniform",
        ),
        Headline("At equal margin", equal, "%", "for a matched taper"),
    ]


def answer(scene: Scene) -> Answer:
    surge = shown_surge(scene)
    margin, needed = stability(scene.plant.waterway, scene.plant.peak_flow).margin, scene.plant.needed_margin
    whose = ", of all tanks" if len(scene.project.tanks) > 1 else ""
    lines = [
        *level_headlines(scene, surge.tank),
        volume_headline(scene, surge.tank, "Volume"),
    ]
    if study := compared_study(scene, surge):
        lines += _saving_headlines(scene, study, surge)
    lines.append(
        Headline(
            "Stability margin", margin, "", f"{needed:g} needed{whose}", "fail" if margin < needed else ""
        )
    )
    return Answer(
        surge_sentence(scene, surge.tank),
        lines,
        surge.notes,
    )


def chosen_run(scene: Scene, surge: TankSurge) -> tuple[str, Columns, h.Element]:
    """The case that the reader has picked, its run, and the picker."""
    name = scene.chosen("case", surge.cases, surge.highest_case)
    case = surge.cases[name]
    run = case.lowest_run if name == surge.lowest_case != surge.highest_case else case.highest_run
    return name, run, picker("Case", "case", list(surge.cases), name)


def uniform_run(study: TaperStudy | None, name: str) -> Columns | None:
    return study.uniform.cases[name].highest_run if study and name in study.uniform.cases else None


def drawing(scene: Scene) -> list[Panel]:
    surge = shown_surge(scene)
    name, run, case_picker = chosen_run(scene, surge)
    case, study, end = surge.cases[name], compared_study(scene, surge), float(run["time_s"][-1])
    position = scene.session.options.get("moment", "0")
    now = end * min(int(position) / _SLIDER_STEPS, 1) if position.isdecimal() else 0.0
    levels = [
        float(np.interp(now, run["time_s"], run[key]))
        for key in ("level_m", *map(chamber_column, case.chambers))
    ]
    slider = h.input(
        type="range", min=0, max=_SLIDER_STEPS, value=position, data_option="moment", aria_label="Time drawn"
    )
    clock = h.label(".picker")[slider, h.span(".clock")[f"{now:.0f} s"]]
    lowest, highest = tank_spans(analyses.envelope_so_far(scene))[surge.tank]
    reach = replace(surge, highest_level_m=highest, lowest_level_m=lowest)  # as in the headlines
    chart = tank_chart(
        scene.plant.waterway, reach, levels, (study.uniform_waterway, study.uniform) if study else None
    )
    return [
        Panel("To scale" if chart.to_scale else "Heights exaggerated", chart, width=5, controls=clock),
        Panel(
            "Levels against time",
            surfaces_chart(scene.project.tanks[surge.tank], case, run, uniform_run(study, name), now),
            width=7,
            controls=case_picker,
            subject=name,
        ),
        Panel("What each part carries", body=_parts_table(scene, surge)),
    ]


def _parts_table(scene: Scene, surge: TankSurge) -> h.Node:
    tank, cases = scene.project.tanks[surge.tank], surge.cases

    def largest(label: str, values: dict[str, float], unit: str) -> list[str]:
        name = max(values, key=lambda name: values[name])
        return [label, scene.show(values[name], unit), name]

    rows = [["Volume in the shaft", scene.show(surge.shaft_volume_m3, "m³"), ""]]
    for part, volume in surge.chamber_volumes_m3.items():
        rows.append([f"Volume in “{part}”", scene.show(volume, "m³"), ""])
        heads = {name: case.chambers[part].largest_wall_head_m for name, case in cases.items()}
        rows.append(largest(f"Largest head between shaft and “{part}”", heads, "m"))
    if tank.throttle:
        rows.append(
            largest(
                "Largest head across the throttle",
                {n: c.largest_throttle_head_m for n, c in cases.items()},
                "m",
            )
        )
    if tank.spillway:
        rows.append(largest("Spilled", {name: case.spilled_m3 for name, case in cases.items()}, "m³"))
    rows.append(
        largest(
            "Highest head at the foot", {name: case.highest_foot_head_m for name, case in cases.items()}, "m"
        )
    )
    rows.append(
        largest("Largest backflow", {name: case.largest_backflow_m3s for name, case in cases.items()}, "m³/s")
    )
    return [
        table(["Quantity", "Value", "Governing case"], rows, numeric=(1,)),
        remark(
            "Volumes are of the water between each part's lowest and highest levels. "
            "Parts are drawn upright, as circles of their free surface."
        ),
    ]
