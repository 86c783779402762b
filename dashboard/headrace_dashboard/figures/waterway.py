"""The waterway in long section."""

import numpy as np

from headrace.hydraulics.profile import chainages, steady_heads
from headrace.hydraulics.waterway import rated_flow
from headrace.project.model import Project
from headrace.surge.result import SurgeResult
from headrace_dashboard.figures.chart import DESIGN, GOOD, INK, MUTED, OTHER, Axis, Chart, Line, Mark, broken

CHAINAGE = Axis("Distance along the waterway", "m")
ELEVATION = Axis("Elevation", "m")


def box(
    name: str, left: float, right: float, bottom: float, top: float, colour: str, legend: bool = False
) -> Line:
    """A filled rectangle."""
    return Line(name, [left, right, right, left], [bottom, bottom, top, top], colour, "area", legend)


def sketched_elevations(project: Project, lowest: float, lowest_below: float) -> dict[str, float]:
    """The given elevations, and for a drawing only, likely ones for the other nodes."""
    tail, places = project.tailwater.level_m, chainages(project)
    room = 0.05 * (project.reservoir.full_level_m - tail)
    known = {"reservoir": lowest - room, "tank": lowest - 1.5 * room, "tailwater": tail - room}
    known |= dict.fromkeys(
        ["tailrace_tank", *(machine.name for machine in project.machines)], lowest_below - 2 * room
    )
    known |= {"station": lowest_below - room / 2} | {
        n.name: tail if n.elevation_m is None else n.elevation_m for n in project.nozzles
    }
    known = {node: level for node, level in (known | project.elevations_m).items() if node in places}
    xs, levels = zip(*sorted((places[node], level) for node, level in known.items()), strict=True)
    return {node: known.get(node, float(np.interp(place, xs, levels))) for node, place in places.items()}


def pipe_profile(project: Project, elevations: dict[str, float]) -> Line:
    """The pipes' centre lines."""
    places, given = chainages(project), set(project.nodes) <= set(project.elevations_m)
    xs = broken((places[pipe.start], places[pipe.end]) for pipe in project.pipes)
    ys = broken((elevations[pipe.start], elevations[pipe.end]) for pipe in project.pipes)
    names = [pipe.name for pipe in project.pipes for _ in range(3)]
    return Line("Pipes" if given else "Pipes (elevations sketched)", xs, ys, INK, "wall", labels=names)


def long_section(project: Project, low_level: float, surge: SurgeResult | None) -> Chart:
    """Reservoir, pipes, tanks and tailwater, with the steady head and the surge's reach."""
    full, tail, places = project.reservoir.full_level_m, project.tailwater.level_m, chainages(project)
    tanks = surge.each_tank if surge else ()
    lows = {found.tank: found.lowest_level_m for found in tanks}
    levels = sketched_elevations(
        project, min(low_level, lows.get("tank", low_level)), lows.get("tailrace_tank", tail)
    )
    length, depth = max(places.values()), 0.04 * (full - tail)
    end = places.get("tailwater", length)
    lines = [
        box("Reservoir", -0.08 * length, 0, levels["reservoir"] - depth, full, DESIGN),
        box(
            "Tailwater",
            end,
            end + 0.06 * length,
            min(levels.get("tailwater", tail), tail) - depth,
            tail,
            DESIGN,
        ),
        pipe_profile(project, levels),
    ]
    steady = [
        (pipe, heads)
        for pipe, heads in zip(project.pipes, steady_heads(project, rated_flow(project)), strict=True)
        if heads
    ]
    xs = broken((places[pipe.start], places[pipe.end]) for pipe, _ in steady)
    lines.append(
        Line("Head at rated flow", xs, broken(heads for _, heads in steady), GOOD, "dash", ghost=True)
    )
    marks = [Mark("y", full, "Full", MUTED, quoted=True), Mark("y", tail, "Tailwater", MUTED, quoted=True)]
    marks += [Mark("y", low_level, "Low", MUTED, quoted=True)] * (low_level < full)
    for found in tanks:
        left, right = places[found.tank] - 0.012 * length, places[found.tank] + 0.012 * length
        tank = project.tanks[found.tank]
        top, foot = (
            tank.top_level_m,
            min(
                levels[found.tank], found.lowest_level_m if tank.floor_level_m is None else tank.floor_level_m
            ),
        )
        top = found.highest_level_m + depth / 2 if top is None else top
        lines.append(
            Line("Tank", [left, left, right, right], [top, foot, foot, top], INK, "thin", legend=False)
        )
        lines.append(
            box("Surge", left, right, found.lowest_level_m, found.highest_level_m, OTHER, found is surge)
        )
        marks.append(Mark("y", found.highest_level_m, "Highest", OTHER, quoted=True))
        marks.append(Mark("y", found.lowest_level_m, "Lowest", OTHER, quoted=True))
    marks += [Mark("x", places[node], node, MUTED, until=places[node]) for node in project.nodes[:8]]
    return Chart(CHAINAGE, ELEVATION, lines, marks)
