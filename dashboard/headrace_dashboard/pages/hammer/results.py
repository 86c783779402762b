"""The water hammer page's tabs."""

from collections.abc import Sequence
from typing import Any, TypedDict

import htpy as h

from headrace.edits.hammer import ready_for_hammer
from headrace.plant.resolve import resolve
from headrace.project.model import Project
from headrace.studies import closing_law as closing
from headrace_dashboard.components.jobs import progress
from headrace_dashboard.components.schematic import schematic
from headrace_dashboard.components.view import Job, Panel, Scene
from headrace_dashboard.components.widgets import button, picker, remark, table
from headrace_dashboard.figures import hammer as charts
from headrace_dashboard.figures.chart import Axis
from headrace_dashboard.pages.hammer.selection import Shown


class _BestLaw(TypedDict):
    """What this page reads of a round of the search."""

    openings: dict[str, list[list[float]]]  # rows of time and opening, by node
    duration_s: float
    pressure_rise: float
    overspeed: float | None
    vapour: bool
    better: bool  # than the present law


def _closes(law: Sequence[Sequence[float]]) -> bool:
    _, first_opening = law[0]
    _, last_opening = law[-1]
    return last_opening < first_opening


def in_time(scene: Scene) -> list[Panel]:
    shown = Shown.of(scene)
    found = shown.found
    node = scene.chosen("node", found.nodes, shown.device())
    is_machine = node in found.machines

    def small_panel(key: str, axis: Axis, width: int = 6) -> Panel:
        chart = charts.time_chart(found, node, axis, {key: axis.title})
        return Panel(axis.title, chart, width=width, short=True)

    head = Panel(
        "Head",
        charts.head_chart(found, node, shown.hand_check(node)),
        controls=picker("Node", "node", list(found.nodes), node),
        subject=node,
        width=8 if is_machine else 12,
        short=True,
    )
    panels = [head]
    axes = {
        "flow_m3s": Axis("Flow", "m³/s"),
        "opening": Axis("Opening", "%"),
        "speed_rpm": Axis("Speed", "rpm"),
    }
    if is_machine:  # its speed stands beside the head
        panels.append(small_panel("speed_rpm", axes.pop("speed_rpm"), width=4))
    return panels + [small_panel(key, axis) for key, axis in axes.items() if f"{node}.{key}" in found.samples]


def _nodes_table(scene: Scene, shown: Shown) -> h.Element:
    number, title = scene.units.number, scene.units.title
    outlets = [(f"{name}, outlet", node) for name, node in shown.found.outlets.items()]
    rows = [
        [
            name,
            number(node.initial_head_m, "m"),
            number(node.highest_head_m, "m"),
            f"{node.highest_at_s:.2f}",
            number(node.lowest_head_m, "m"),
            f"{node.lowest_at_s:.2f}",
        ]
        for name, node in [*shown.found.nodes.items(), *outlets]
    ]
    at = title("At", "s")
    headings = ["Node", title("Steady", "m"), title("Highest", "m"), at, title("Lowest", "m"), at]
    return table(headings, rows, numeric=range(1, 6))


def _tanks_table(scene: Scene, shown: Shown) -> h.Element:
    number, title = scene.units.number, scene.units.title
    rows = [
        [
            shown.plant.brief(node).title,
            number(tank.highest_level_m, "m"),
            number(tank.lowest_level_m, "m"),
            tank.outcome,
        ]
        for node, tank in shown.found.tanks.items()
    ]
    return table(["Tank", title("Highest", "m"), title("Lowest", "m"), "Outcome"], rows, numeric=(1, 2))


def along(scene: Scene) -> list[Panel]:
    shown = Shown.of(scene)
    chart = charts.envelope_chart(shown.plant.waterway, shown.found.envelopes)
    panels = [
        Panel("Highest and lowest head along the waterway", chart),
        Panel("Heads at the nodes", body=_nodes_table(scene, shown)),
    ]
    if shown.found.tanks:
        panels.append(Panel("Levels in the tanks", body=_tanks_table(scene, shown)))
    return panels


def on_curves(scene: Scene) -> list[Panel]:
    shown = Shown.of(scene)
    machines = {
        device.name: device.machine
        for device in shown.plant.waterway.devices
        if device.machine and device.name in shown.found.machines
    }
    if not machines:
        return [
            Panel(
                "The path on the machine's curves",
                body=remark("This plant has no machine with curves. Choose a layout on the left."),
            )
        ]
    machine = machines[scene.chosen("node", machines)]
    flow, torque = charts.machine_charts(machine, shown.found)
    return [
        Panel(
            "Head" if machine.suter else "Flow",
            flow,
            machine.note and remark(machine.note),
            width=6,
            controls=picker("Machine", "node", list(machines), machine.name),
        ),
        Panel("Torque", torque, width=6),
    ]


def _search_step(project: Project, parts: Sequence[Any], name: str) -> Any:
    plant = resolve(project if project.events else ready_for_hammer(project))
    event = next(event for event in plant.events if event.name == name)
    return closing.search_round(plant, event, parts[-1] if parts else None)


JOBS = {"closing": Job(lambda project: closing.SEARCH_ROUNDS, _search_step)}


def _outcome_of_search(best: _BestLaw, limits: dict[str, float | None]) -> str:
    reached = {"pressure_rise": best["pressure_rise"], "overspeed": best["overspeed"] or 0.0}
    if best["vapour"] or any(limit and reached[key] > limit for key, limit in limits.items()):
        return "No law was found that keeps the limits and avoids vapour; this comes nearest."
    return "It is better than the present law." if best["better"] else "The present law is as good."


def _search(scene: Scene, shown: Shown) -> h.Node:
    work = progress(scene, "closing", "Search for the best law", scene.project, shown.event.name)
    aim = remark(
        "It seeks the two slopes that keep pressure rise and overspeed furthest under their limits. "
        "With no overspeed, it keeps within the present closing time."
    )
    if not work.parts:
        return [aim, work.controls]
    best: _BestLaw = work.parts[-1]
    law = next(law for law in best["openings"].values() if _closes(law))
    rows = [
        ["Closing law", ", ".join(f"{opening:.0%} at {time:.3g} s" for time, opening in law)],
        ["Pressure rise", scene.show(best["pressure_rise"], "%")],
    ]
    if best["overspeed"] is not None:
        rows.append(["Overspeed", scene.show(best["overspeed"], "%")])
    words = _outcome_of_search(best, shown.limits())
    adopt = button(
        "Use this law",
        "adopt_law",
        "primary",
        name=shown.event.name,
        openings=best["openings"],
        duration_s=best["duration_s"],
    )
    return [work.controls, table(["Best so far", ""], rows), work.done and [remark(words), adopt]]


def closing_time(scene: Scene) -> list[Panel]:
    shown = Shown.of(scene)
    if shown.event.generated:
        advice = "A design event follows the station's times. Pick an event of your own to tune its law."
        return [Panel("Closing time", body=remark(advice))]
    if not any(_closes(law) for _, law in shown.event.openings):
        return [Panel("Closing time", body=remark("Nothing closes in this event."))]
    sweep = closing.against_closing_time(shown.plant.waterway, shown.event)
    chart = charts.sweep_chart(sweep, closing.closing_time(shown.event), shown.limits())
    return [
        Panel("Closing along one slope", chart if chart.lines else None, width=7),
        Panel("Two slopes", body=_search(scene, shown), width=5),
    ]


def network(scene: Scene) -> list[Panel]:
    shown = Shown.of(scene)
    units = scene.units
    rows = [
        [
            name,
            units.number(fit.wave_speed_m_s, "m/s"),
            units.number(fit.used_wave_speed_m_s, "m/s"),
            units.number(fit.rigid_length_m, "m"),
            f"{fit.reaches:,}",
            f"{fit.segments:,}",
        ]
        for name, fit in shown.found.pipes.items()
    ]
    headings = [
        "Pipe",
        units.title("Wave speed", "m/s"),
        "As used",
        units.title("Taken as rigid", "m"),
        "Steps",
        "Segments",
    ]
    return [
        Panel("The network", body=schematic(shown.plant.waterway, picked=None)),
        Panel(
            f"Fitted to a time step of {shown.found.time_step_s:.3g} s",
            body=table(headings, rows, numeric=range(1, 6)),
        ),
    ]
