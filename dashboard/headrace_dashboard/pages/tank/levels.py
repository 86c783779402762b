"""The tank's drawing, and what each part carries."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import htpy as h
import numpy as np

from headrace.plant.criteria import SIDES, Side
from headrace.solvers.rigid.result import CaseResult
from headrace.solvers.runs import Run, chamber_column
from headrace.studies.saving import Comparison
from headrace.verdict.rigid_surge import surge_in_every_case
from headrace.verdict.tank_size import TankSize
from headrace_dashboard.components.view import Panel, Scene
from headrace_dashboard.components.widgets import button, picker, remark, table
from headrace_dashboard.figures.chart import OTHER, Chart
from headrace_dashboard.figures.section import Section
from headrace_dashboard.figures.surge import run_line, surfaces_chart
from headrace_dashboard.pages.tank.saving import taper_comparison
from headrace_dashboard.pages.verdicts import shown_size

_SLIDER_STEPS = 500
_SLENDER = 0.4  # a drawing's width over its height
_VIEWS = {"true": "To scale", "wide": "Widths stretched"}


def chosen_run(scene: Scene, size: TankSize) -> tuple[Run, h.Element]:
    """The run of the load case that the reader has picked, and the picker. At first it is the one that goes highest."""
    envelope, node = size.envelope, size.node
    cases = {case.name: case for case in envelope.by_case if case.solver != "steady"}
    highest, lowest = (envelope.run_to_draw(node, side).case for side in SIDES)
    case = cases[scene.chosen("case", cases, highest.name)]
    side: Side = "lowest" if case == lowest and case != highest else "highest"
    labels = {name: each.label for name, each in cases.items()}
    return envelope.by_case[case].run_to_draw(node, side), picker(
        "", "case", labels, case.name, hint="Load case"
    )


def uniform_run(found: Comparison | None, run: Run) -> Run | None:
    """The same run with the uniform tank."""
    if found is None:
        return None
    own, other = (size.envelope.by_case.get(run.case) for size in (found.own, found.other))
    if own is None or other is None or run not in own.runs or len(own.runs) != len(other.runs):
        return None
    return other.runs[own.runs.index(run)]


def section_chart(scene: Scene, size: TankSize, levels: Sequence[float] = ()) -> Chart:
    """An equivalent simple tank may swing about another level, so only a taper's uniform tank is laid over it."""
    found = taper_comparison(scene, size)
    return Section(size, scene.units).chart(levels, found.other if found else None)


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
    size = shown_size(scene)
    run, cases = chosen_run(scene, size)
    trace = run.traces[size.node]
    end = float(trace["time_s"][-1])
    position = scene.session.options.get("moment", "0")
    now = end * min(int(position) / _SLIDER_STEPS, 1) if position.isdecimal() else 0.0
    columns = ["level_m", *(chamber_column(chamber.name) for chamber in size.design.chambers)]
    levels = [float(np.interp(now, trace["time_s"], trace[column])) for column in columns]
    chart, title, views = _as_viewed(scene, section_chart(scene, size, levels))
    exports = [
        button(kind.upper(), "download_section", "quiet", f"The section as {kind.upper()}", kind=kind)
        for kind in ("svg", "dxf")
    ]
    uniform = uniform_run(taper_comparison(scene, size), run)
    uniform_line = run_line("Uniform", uniform, size.envelope, size.node, OTHER, "dash") if uniform else None
    surfaces = surfaces_chart(size, run, uniform_line, now)
    return [
        Panel(title, chart, width=6, controls=[views, exports]),
        Panel(
            "Levels",
            surfaces,
            width=6,
            controls=[_player(scene, position, now), cases],
            subject=run.case.label,
        ),
        Panel("What each part carries", body=_parts_table(scene, size)),
    ]


def _parts_table(scene: Scene, size: TankSize) -> h.Node:
    tank = size.design
    cases = surge_in_every_case(scene.plant).tanks[size.node].cases

    def largest(label: str, unit: str, value_in: Callable[[CaseResult], float]) -> list[str]:
        name = max(cases, key=lambda name: value_in(cases[name]))
        return [label, scene.show(value_in(cases[name]), unit), scene.label(name)]

    def wall_head(part: str) -> list[str]:
        label = f"Largest head between shaft and “{part}”"
        return largest(label, "m", lambda case: case.chambers[part].largest_wall_head_m)

    rows = []
    for part, name in enumerate(["the shaft", *(f"“{chamber.name}”" for chamber in tank.chambers)]):
        rows.append(
            [
                f"Swept volume of {name}",
                scene.show(size.packed.volume(size.node, part, *size.spans[part]), "m³"),
                "",
            ]
        )
    rows += [wall_head(chamber.name) for chamber in tank.chambers]
    if tank.throttle:
        rows.append(
            largest("Largest head across the throttle", "m", lambda case: case.largest_throttle_head_m)
        )
    if tank.spillway:
        rows.append(largest("Spilled", "m³", lambda case: case.spilled_m3))
    if foot := size.envelope.head("highest", points=size.envelope.at_node(size.node)):
        rows.append(["Highest head at the foot", scene.show(foot.value, "m"), foot.case.label])
    rows.append(largest("Largest backflow", "m³/s", lambda case: case.largest_backflow_m3s))
    return [
        table(["Quantity", "Value", "Governing load case"], rows, numeric=(1,)),
        remark(
            "A swept volume lies between a part's lowest and highest levels. Flows and heads across a part are by rigid columns. "
            "A shaft is drawn upright, as a circle of its free surface. A gallery is shortened to fit."
        ),
    ]
