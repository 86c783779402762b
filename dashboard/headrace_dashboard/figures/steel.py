"""Charts of a steel pipe."""

import numpy as np

from headrace.results import Columns, Floats
from headrace.studies.economics.conduit import diameter_of
from headrace.studies.economics.costs import Areas, PlantCosts, with_area
from headrace.studies.economics.result import EconomicsResult
from headrace.studies.economics.steel import SteelShell, least_wall
from headrace_dashboard.figures.chart import DESIGN, INK, MUTED, OTHER, Axis, Chart, Line, Mark

BORE, STEEL = Axis("Bore", "m"), Axis("Steel", "t")
_DRAWN_POINTS = 400


def _shell(costs: PlantCosts, name: str) -> SteelShell:
    shell = costs.conduit(name).shell
    assert shell is not None
    return shell


def _walls(costs: PlantCosts, areas: Areas, name: str) -> tuple[Floats, Floats, Floats]:
    """Distances [m]; and there, the wall that the pressure needs and the plate that is used [mm]."""
    shell = _shell(costs, name)
    bore = diameter_of(areas[costs.place_of(name)])
    distances = np.linspace(0, shell.distances[-1], _DRAWN_POINTS)
    needed = np.interp(distances, shell.distances, shell.wall_for_pressure(bore, costs.changes(areas)))
    plates = np.asarray(shell.as_plates(np.maximum(needed, least_wall(bore))))
    return distances, 1000 * needed, 1000 * plates


def wall_chart(result: EconomicsResult, name: str) -> Chart:
    study = result.study
    distances, needed, plates = _walls(study.costs, study.best, name)
    designed = _walls(study.as_designed, study.costs.designed_areas, name)[2]
    lines = [
        Line("At the best bore", distances, plates, DESIGN, ghost=True),
        Line("For the pressure alone", distances, np.maximum(needed, 0), DESIGN, "dot"),
        Line("As designed", distances, designed, OTHER, "dash"),
    ]
    span = (0.0, 1.1 * float(max(plates.max(), designed.max())))
    return Chart(Axis("Distance along it", "m"), Axis("Wall", "mm", span), lines)


def _about_the_best(result: EconomicsResult, name: str) -> tuple[Floats, Areas, list[Mark]]:
    """Areas of one pipe, the same among all conduits' areas, and marks on its bore."""
    best = result.conduits[name]
    own = best.area_m2 * np.geomspace(0.6, 1.8, 80)
    marks = [Mark("x", best.diameter_m, "Best", INK), Mark("x", best.today.diameter_m, "As designed", OTHER)]
    return own, with_area(result.study.best, result.study.costs.place_of(name), own), marks


def mass_chart(result: EconomicsResult, name: str) -> Chart:
    """With the pipe's own water hammer, and as if that did not change."""
    costs = result.study.costs
    own, areas, marks = _about_the_best(result, name)
    conduit = costs.conduit(name)
    bores = diameter_of(own)
    lines = [Line("Steel", bores, conduit.steel_mass(own, costs.changes(areas)) / 1000, ghost=True)]
    if _shell(costs, name).levels.slopes:
        frozen = conduit.steel_mass(own, costs.changes(result.study.best))
        lines.append(Line("If the design level stayed", bores, frozen / 1000, MUTED, "dash"))
    return Chart(BORE, STEEL, lines, marks)


def level_chart(result: EconomicsResult, name: str) -> Chart:
    costs = result.study.costs
    own, areas, marks = _about_the_best(result, name)
    highest = np.broadcast_to(_shell(costs, name).levels.at(costs.changes(areas)).max(axis=-1), own.shape)
    line = Line("Design level", diameter_of(own), highest, ghost=True)
    return Chart(BORE, Axis("Highest design level", "m"), [line], marks)


def closure_chart(masses: Columns, closing_time: float) -> Chart:
    times, tonnes = masses["closing_time_s"], masses["steel_kg"] / 1000
    lines = [
        Line("Steel", times, tonnes, ghost=True),
        Line("Runs", times, tonnes, DESIGN, "points", legend=False),
    ]
    return Chart(Axis("Closing time", "s"), STEEL, lines, [Mark("x", closing_time, "As designed", OTHER)])
