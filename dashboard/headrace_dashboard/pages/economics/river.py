"""The river's load factors, a tab of the conduit economics."""

from dataclasses import replace

import htpy as h
import numpy as np

from headrace.studies.economics.costs import PlantCosts
from headrace.studies.economics.load import economics_of
from headrace.studies.economics.river import (
    RiverUse,
    arrangements,
    cube_against_load_factor,
    river_of,
    river_use,
)
from headrace.studies.economics.search import cheapest_sizes
from headrace_dashboard.components.view import Panel, Scene
from headrace_dashboard.components.widgets import button, remark, table
from headrace_dashboard.figures.chart import DESIGN, GOOD, INK, MUTED, OTHER, Axis, Chart, Line, Mark, stairs
from headrace_dashboard.pages import analyses


def _steady_error(scene: Scene, cube_factor: float) -> str:
    """What sizing with K = 1 would get wrong."""
    study = analyses.economics(scene.project).study
    costs = study.costs
    places = [place for place in costs.sized_places if costs.conduits[place].regime == "pressure"]
    if not places:
        return "Free flow loses its head at any flow, so K touches only the other pipes."

    def with_cube_factor(factor: float) -> PlantCosts:
        return replace(costs, generation=costs.generation.with_factors(costs.load.load_factor, factor))

    true_costs = with_cube_factor(cube_factor)
    right = cheapest_sizes(true_costs, study.best)
    wrong = cheapest_sizes(with_cube_factor(1.0), study.best)
    dearer = float(true_costs.cost_per_kwh(wrong) / true_costs.cost_per_kwh(right)) - 1
    sizes = f"{scene.show(wrong[places[0]], 'm²')} for {scene.show(right[places[0]], 'm²')}"
    return (
        f"Taking K = 1 would miss {scene.show(1 - 1 / cube_factor, '%')} of the loss under pressure, and size "
        f"“{costs.conduits[places[0]].name}” at {sizes}: each kWh {100 * dearer:.2f} % dearer."
    )


def _duration_chart(use: RiverUse) -> Chart:
    starts = 365 * (np.cumsum(use.weights) - use.weights)
    days, used = stairs(starts, 365, use.used)
    lines = [
        Line("Used", [0, *days, 365], [0, *used, 0], DESIGN, "area"),
        Line("River", *stairs(starts, 365, use.river), INK, ghost=True),
    ]
    return Chart(
        Axis("Days a year with at least this flow"),
        Axis("Flow", "m³/s", span=(0, 2.2 * use.peak_flow)),
        lines,
        [Mark("y", use.peak_flow, "Peak", OTHER)],
    )


def _cube_factor_chart(scene: Scene, use: RiverUse, peak_flow: float) -> Chart:
    factors, cubes = cube_against_load_factor(scene.plant, peak_flow)
    bound = np.linspace(max(factors.min(), 0.02), 1, 40)
    lines = [
        Line("Plants on this river", factors, cubes, ghost=True),
        Line("Bound, 1 / f²", bound, bound**-2, MUTED, "dot"),
        Line("This plant", [use.load_factor], [use.cube_factor], GOOD, "points"),
    ]
    span = (0.9, 1.15 * max(cubes.max(), use.cube_factor))
    return Chart(Axis("Yearly load factor f"), Axis("Cube factor K", span=span), lines)


def river_tab(scene: Scene) -> list[Panel]:
    project, show = scene.project, scene.show
    river = river_of(scene.plant)
    load = analyses.economics(project).load
    use = river_use(scene.plant, load.peak_flow_m3s)
    duration = _duration_chart(use)
    cube = _cube_factor_chart(scene, use, load.peak_flow_m3s)
    rows: list[list[h.Node]] = [
        [
            (h.strong if name == river.arrangement else h.span)[name],
            show(each.peak_flow, "m³/s"),
            f"{each.load_factor:.3f}",
            f"{each.cube_factor:.3f}",
        ]
        for name, each in arrangements(scene.plant, use.standard_flow).items()
    ]
    economics = economics_of(scene.plant)
    typed = bool(economics.load_factor or economics.cube_factor)
    clear = [[["economics", key], None] for key in ("load_factor", "cube_factor")]
    steady_error = _steady_error(scene, use.cube_factor)
    if not project.water_load:
        steady_error += " With no load curve, each day's flow is steady, and K is too low."
    source = f"Source: {river.source or 'typed'}. "
    if typed:
        source += "The costs still use the factors that you typed."
    body = [
        table(["Pond", "Peak flow", "Load factor", "Cube factor"], rows, numeric=(1, 2, 3)),
        remark(steady_error),
        remark(source),
    ]
    return [
        Panel("Duration curve", duration, width=6, short=True),
        Panel("K against load factor", cube, width=6, short=True),
        Panel(
            f"Each use of a pond, for a standard flow of {show(use.standard_flow, 'm³/s')}",
            body=body,
            controls=typed and button("Use the river's factors", "set_values", "primary", values=clear),
        ),
    ]
