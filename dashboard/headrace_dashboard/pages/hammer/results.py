"""The water hammer page's tabs."""

from collections.abc import Sequence
from typing import Any

import htpy as h

from headrace.hammer import closing
from headrace.plant.resolve import resolve
from headrace.project.model import Project
from headrace.starters.hammer import ready_for_hammer
from headrace_dashboard.components.jobs import progress
from headrace_dashboard.components.schematic import schematic
from headrace_dashboard.components.view import Job, Panel, Scene
from headrace_dashboard.components.widgets import button, picker, remark, table
from headrace_dashboard.figures import hammer as charts
from headrace_dashboard.figures.chart import Axis
from headrace_dashboard.pages.hammer.shown import Shown


def in_time(scene: Scene) -> list[Panel]:
    shown = Shown.of(scene)
    found, node = shown.found, scene.chosen("node", shown.found.nodes, shown.device())
    lower = [
        ("Flow", Axis("Flow", "m³/s"), "flow_m3s"),
        ("Opening", Axis("Opening", "%"), "opening"),
        ("Speed", Axis("Speed", "rpm"), "speed_rpm"),
    ]
    lower = [each for each in lower if f"{node}.{each[2]}" in found.samples]
    head = Panel(
        "Head",
        charts.head_chart(found, node, shown.hand_check(node)),
        controls=picker("Node", "node", list(found.nodes), node),
        subject=node,
        width=8 if node in found.machines else 12,
        short=True,
    )
    small = [
        Panel(title, charts.time_chart(found, node, axis, {key: title}), width=6, short=True)
        for title, axis, key in lower
    ]
    if node in found.machines:
        return [head, Panel("Speed", small[2].chart, width=4, short=True), *small[:2]]
    return [head, *small]


def along(scene: Scene) -> list[Panel]:
    shown = Shown.of(scene)
    found, number = shown.found, scene.units.number
    nodes = [*found.nodes.items(), *((f"{name}, outlet", node) for name, node in found.outlets.items())]
    rows = [
        [
            name,
            number(n.initial_head_m, "m"),
            number(n.highest_head_m, "m"),
            f"{n.highest_at_s:.2f}",
            number(n.lowest_head_m, "m"),
            f"{n.lowest_at_s:.2f}",
        ]
        for name, n in nodes
    ]
    headings = [
        "Node",
        *(
            scene.units.title(*each)
            for each in (("Steady", "m"), ("Highest", "m"), ("At", "s"), ("Lowest", "m"), ("At", "s"))
        ),
    ]
    tanks = [
        [
            shown.plant.brief(node).title,
            number(tank.highest_level_m, "m"),
            number(tank.lowest_level_m, "m"),
            tank.outcome,
        ]
        for node, tank in found.tanks.items()
    ]
    tank_headings = ["Tank", scene.units.title("Highest", "m"), scene.units.title("Lowest", "m"), "Outcome"]
    return [
        Panel(
            "Highest and lowest head along the waterway",
            charts.envelope_chart(shown.plant.waterway, found.envelopes),
        ),
        Panel("Heads at the nodes", body=table(headings, rows, numeric=range(1, 6))),
        *([Panel("Levels in the tanks", body=table(tank_headings, tanks, numeric=(1, 2)))] if tanks else []),
    ]


def on_curves(scene: Scene) -> list[Panel]:
    shown = Shown.of(scene)
    machines = {
        d.name: d.machine
        for d in shown.plant.waterway.devices
        if d.machine and d.name in shown.found.machines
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
            6,
            picker("Machine", "node", list(machines), machine.name),
        ),
        Panel("Torque", torque, width=6),
    ]


def _search_step(project: Project, parts: Sequence[Any], name: str) -> Any:
    plant = resolve(project if project.events else ready_for_hammer(project))
    event = next(event for event in plant.events if event.name == name)
    return closing.search_round(plant, event, parts[-1] if parts else None)


JOBS = {"closing": Job(lambda project: closing.SEARCH_ROUNDS, _search_step)}


def _search(scene: Scene, shown: Shown) -> h.Node:
    work = progress(scene, "closing", "Search for the best law", scene.project, shown.event.name)
    aim = remark(
        "It seeks the two slopes that keep pressure rise and overspeed furthest under their limits. "
        "With no overspeed, it keeps within the present closing time."
    )
    if not work.parts:
        return [aim, work.controls]
    best, limits = work.parts[-1], shown.limits()
    law = next(law for law in best["openings"].values() if law[-1][1] < law[0][1])
    rows = [
        ["Closing law", ", ".join(f"{opening:.0%} at {time:.3g} s" for time, opening in law)],
        ["Pressure rise", scene.show(best["pressure_rise"], "%")],
    ]
    rows += [["Overspeed", scene.show(best["overspeed"], "%")]] * (best["overspeed"] is not None)
    misses = best["vapour"] or any(limit and (best[key] or 0) > limit for key, limit in limits.items())
    words = (
        "No law was found that keeps the limits and avoids vapour; this comes nearest."
        if misses
        else "It is better than the present law."
        if best["better"]
        else "The present law is as good."
    )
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
    if not any(law[-1][1] < law[0][1] for _, law in shown.event.openings):
        return [Panel("Closing time", body=remark("Nothing closes in this event."))]
    sweep = closing.against_closing_time(shown.plant.waterway, shown.event)
    chart = charts.sweep_chart(sweep, closing.closing_time(shown.event), shown.limits())
    return [
        Panel("Closing along one slope", chart if chart.lines else None, width=7),
        Panel("Two slopes", body=_search(scene, shown), width=5),
    ]


def network(scene: Scene) -> list[Panel]:
    shown, units = Shown.of(scene), scene.units
    rows = [
        [
            name,
            *(units.number(v, "m/s") for v in (fit.wave_speed_m_s, fit.used_wave_speed_m_s)),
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
