"""How the envelope moves with each uncertain input, and with all at once."""

from collections.abc import Mapping, Sequence
from typing import Any

import htpy as h
import numpy as np

from headrace.plant.resolve import resolve
from headrace.project.model import Project
from headrace.results import Floats, plain
from headrace.studies.economics.study import designed_costs
from headrace.studies.risk import sampling, sensitivity
from headrace.studies.risk.result import MonteCarloResult, notes_on
from headrace_dashboard.components.jobs import progress
from headrace_dashboard.components.view import Job, Panel, Scene
from headrace_dashboard.components.widgets import remark, table
from headrace_dashboard.figures.chart import DESIGN, INK, OTHER, Axis, Chart, Line, Mark, broken, colour
from headrace_dashboard.figures.surge import LEVEL, TIME, limit_marks
from headrace_dashboard.pages.analyses import attempt, envelope_so_far
from headrace_dashboard.pages.verdicts import shown_node

BANDS_TITLE = "The governing cases, with 90 % of plants shaded"


def _batch(project: Project, parts: Sequence[Any], node: str) -> Any:
    return plain(sampling.monte_carlo_batch(resolve(project), node, len(parts)))


JOBS = {"monte carlo": Job(lambda project: sampling.batch_count(resolve(project)), _batch)}


def _tornado(changes: Mapping[str, Floats], unit: str) -> Chart:
    """For each input, a bar from zero to the change that its low value makes, and one for its high."""
    names = sorted(changes, key=lambda name: float(np.nan_to_num(np.ptp(changes[name]))))
    rows = broken((row, row) for row in range(len(names)))
    labels = [name for name in names for _ in range(3)]  # a bar is two points and a break
    lines = [
        Line(title, broken((0.0, changes[name][end]) for name in names), rows, shade, "bars", labels=labels)
        for end, (title, shade) in enumerate((("Input low", DESIGN), ("Input high", OTHER)))
    ]
    return Chart(
        Axis("Change", unit),
        Axis("", span=(-0.6, len(names) - 0.4), ticks=names),
        lines,
        [Mark("x", 0.0, "", INK)],
    )


def bands_chart(scene: Scene, found: MonteCarloResult) -> Chart:
    lines = []
    for index, (title, (times, low, middle, high)) in enumerate(found.batches[0].bands.items()):
        shade = colour(3 * index)
        lines.append(
            Line(f"{title}, 5 to 95 %", times + times[::-1], low + high[::-1], shade, "area", legend=False)
        )
        lines.append(Line(title, times, middle, shade))
    return Chart(TIME, LEVEL, lines, limit_marks(scene.plant.criteria, found.tank))


def _tables(scene: Scene, found: MonteCarloResult) -> h.Node:
    chances = [
        [name, f"{100 * each.found:.2f} %", f"{100 * each.at_most:.2f} %"]
        for name, each in found.chances.items()
    ]
    spreads = {"Highest level": found.highest_level_m, "Lowest level": found.lowest_level_m}
    levels = [
        [name, *(scene.show(level, "m") for level in (spread.low, spread.median, spread.high))]
        for name, spread in spreads.items()
    ]
    return [
        table(["Failure", "Chance", "At most"], chances, numeric=(1, 2)),
        table(["Share of plants under", "5 %", "50 %", "95 %"], levels, numeric=(1, 2, 3)),
    ]


def _monte_carlo(scene: Scene) -> list[Panel]:
    node = shown_node(scene)
    work = progress(scene, "monte carlo", f"Run {scene.plant.uncertainty.runs:,} plants", scene.project, node)
    about = remark(
        "Inputs are independent and normal, with the spreads under “Uncertainty”. Those are made up until you set them."
    )
    if not work.parts:
        return [Panel("All inputs together, at random", body=[about, work.controls])]
    found = MonteCarloResult.of(node, [sampling.Batch(**part) for part in work.parts], notes_on(scene.plant))
    return [
        Panel(BANDS_TITLE, bands_chart(scene, found), width=6, short=True),
        Panel(
            f"In {found.runs:,} plants",
            body=[work.controls, _tables(scene, found), remark(" ".join(found.notes)), about],
            width=6,
        ),
    ]


def risk_tab(scene: Scene) -> list[Panel]:
    levels = sensitivity.level_tornado(scene.plant, shown_node(scene))
    charts = {
        f"{end.capitalize()} level": _tornado(
            dict(zip(sensitivity.INPUTS.values(), changes, strict=True)), "m"
        )
        for end, changes in levels.items()
    }
    if costs := attempt(designed_costs, scene.plant, envelope_so_far(scene)):
        charts["Cost of a kWh"] = _tornado(sensitivity.cost_tornado(costs, scene.plant.uncertainty), "%")
    return [
        *(Panel(title, chart, width=12 // len(charts), short=True) for title, chart in charts.items()),
        *_monte_carlo(scene),
    ]
