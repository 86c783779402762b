"""How the envelope moves with each uncertain input, and with all at once."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from headrace.economics.study import designed_costs
from headrace.plant.resolve import resolve
from headrace.project.model import Project
from headrace.results import Floats, plain
from headrace.sizing import uncertainty
from headrace_dashboard.components.jobs import progress
from headrace_dashboard.components.view import Job, Panel, Scene
from headrace_dashboard.components.widgets import remark, table
from headrace_dashboard.figures.chart import DESIGN, INK, OTHER, Axis, Chart, Line, Mark, broken, colour
from headrace_dashboard.figures.surge import LEVEL, TIME, limit_marks
from headrace_dashboard.pages.analyses import attempt, envelope_so_far
from headrace_dashboard.pages.verdicts import shown_node
from headrace_dashboard.run_titles import run_title


def _batch(project: Project, parts: Sequence[Any], node: str) -> Any:
    return plain(uncertainty.monte_carlo_batch(resolve(project), node, len(parts)))


JOBS = {"monte carlo": Job(lambda project: uncertainty.batch_count(resolve(project)), _batch)}


def _tornado(changes: Mapping[str, Floats], unit: str) -> Chart:
    names = sorted(changes, key=lambda name: float(np.nan_to_num(np.ptp(changes[name]))))
    rows, labels = broken((row, row) for row in range(len(names))), [name for name in names for _ in range(3)]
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


def _monte_carlo(scene: Scene) -> list[Panel]:
    node, show = shown_node(scene), scene.show
    work = progress(scene, "monte carlo", f"Run {scene.plant.uncertainty.runs:,} plants", scene.project, node)
    about = remark(
        "Inputs are independent and normal, with the spreads under “Uncertainty”, on the left. "
        "Those are made up until you set them."
    )
    if not work.parts:
        return [Panel("All inputs together, at random", body=[about, work.controls])]
    batches, lines = [uncertainty.Batch(**part) for part in work.parts], []
    runs = sum(batch.runs for batch in batches)
    for index, (name, (times, low, middle, high)) in enumerate(batches[0].bands.items()):
        lines.append(
            Line(
                f"{run_title(name)}, 5 to 95 %",
                times + times[::-1],
                low + high[::-1],
                colour(3 * index),
                "area",
                legend=False,
            )
        )
        lines.append(Line(run_title(name), times, middle, colour(3 * index)))
    rows = [
        [
            name,
            *(
                f"{100 * p:.2f} %"
                for p in uncertainty.chance(sum(batch.broken[name] for batch in batches), runs)
            ),
        ]
        for name in batches[0].broken
    ]
    levels = [
        [
            f"{end.capitalize()} level",
            *(show(uncertainty.pooled_level(batches, end, share), "m") for share in (0.05, 0.5, 0.95)),
        ]
        for end in ("highest", "lowest")
    ]
    body = [
        work.controls,
        table(["Chance", "Found", "At most"], rows, numeric=(1, 2)),
        table(["Share of plants under", "5 %", "50 %", "95 %"], levels, numeric=(1, 2, 3)),
        about,
    ]
    chart = Chart(TIME, LEVEL, lines, limit_marks(scene.plant.brief(node)))
    return [
        Panel("The governing cases, with 90 % of plants shaded", chart, width=6, short=True),
        Panel(f"In {runs:,} plants", body=body, width=6),
    ]


def risk_tab(scene: Scene) -> list[Panel]:
    levels = uncertainty.level_tornado(scene.plant, shown_node(scene))
    charts = {
        f"{end.capitalize()} level": _tornado(
            dict(zip(uncertainty.INPUTS.values(), changes, strict=True)), "m"
        )
        for end, changes in levels.items()
    }
    if costs := attempt(designed_costs, scene.plant, envelope_so_far(scene)):
        charts["Cost of a kWh"] = _tornado(uncertainty.cost_tornado(costs, scene.plant.uncertainty), "%")
    return [
        *(Panel(title, chart, width=12 // len(charts), short=True) for title, chart in charts.items()),
        *_monte_carlo(scene),
    ]
