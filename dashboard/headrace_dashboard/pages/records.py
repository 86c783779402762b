"""What records drive: the water-load curve, and the river's load factors."""

from dataclasses import replace
from functools import lru_cache

import htpy as h
import numpy as np

from headrace.conditions.water_load import Day, water_load
from headrace.economics.conduit import ConduitModel
from headrace.economics.optimum import best_size
from headrace.economics.river import arrangements, cube_against_load_factor, river_of, river_use
from headrace.results import Floats
from headrace_dashboard.components.form import Form
from headrace_dashboard.components.view import Panel, Scene
from headrace_dashboard.components.widgets import button, buttons, file_button, remark, table
from headrace_dashboard.editing.draft import Path, dotted
from headrace_dashboard.figures.chart import BAD, DESIGN, GOOD, INK, MUTED, OTHER, Axis, Chart, Line, Mark
from headrace_dashboard.pages import analyses

HOUR = Axis("Hour", span=(0, 24))
_SEASONS = {"wet": DESIGN, "dry": OTHER}
_days = lru_cache(maxsize=4)(water_load)


def _stairs(starts: Floats, end: float, values: Floats) -> tuple[Floats, Floats]:
    return np.append(starts, end).repeat(2)[1:-1], values.repeat(2)


def _day_lines(days: dict[str, Day], key: str, name: str = "", shade: str | None = None) -> list[Line]:
    """One quantity in each season; one that is named is drawn only where it is not zero."""
    return [
        Line(
            f"{season.capitalize()} {name}".strip(),
            *_stairs(day.steps["hour"], 24, day.steps[key]),
            shade or _SEASONS[season],
            "dash" if name else "solid",
            ghost=not name,
        )
        for season, day in days.items()
        if not name or day.steps[key].any()
    ]


def water_load_tab(scene: Scene) -> list[Panel]:
    days, show = _days(scene.project), scene.show
    assert scene.project.water_load is not None
    short = {
        name: replace(
            day, steps={**day.steps, "short": (day.steps["load_kw"] - day.steps["power_kw"]).round(3)}
        )
        for name, day in days.items()
    }
    levels = [
        Line(
            name.capitalize(),
            [*day.steps["hour"], 24],
            [*day.steps["level_m"], day.end_level_m],
            _SEASONS[name],
            ghost=True,
        )
        for name, day in days.items()
    ]
    rows = [
        [
            name.capitalize(),
            *(show(f, "%") for f in (day.electric_load_factor, day.water_load_factor)),
            show(day.peak_flow_m3s, "m³/s"),
            show(day.inflow_m3s, "m³/s"),
            show(day.spilled_m3, "m³"),
            show(round(day.shortfall_kwh), "kWh"),
        ]
        for name, day in days.items()
    ]
    headings = [
        "Season",
        "Electric load factor",
        "Water load factor",
        "Peak flow",
        "Inflow",
        "Spill",
        "Shortfall",
    ]
    values = [
        [["station", f"load_factor_{name}"], round(day.water_load_factor, 3)] for name, day in days.items()
    ]
    apply = button(
        "Apply to the load cases",
        "set_values",
        "primary",
        values=values,
        message="The load cases now use these water load factors.",
    )
    source = remark(
        f"Source: {scene.project.water_load.source or 'typed'}. The number of units running is that which takes least water."
    )
    return [
        Panel(
            "Load factors of the day",
            body=[table(headings, rows, numeric=range(1, 7)), source],
            controls=apply,
        ),
        Panel(
            "Flow and spill",
            Chart(
                HOUR,
                Axis("Flow", "m³/s"),
                _day_lines(days, "flow_m3s") + _day_lines(days, "spill_m3s", "spill"),
            ),
            width=6,
            short=True,
        ),
        Panel("Pond level", Chart(HOUR, Axis("Level", "m"), levels), width=6, short=True),
        Panel(
            "Load and shortfall",
            Chart(
                HOUR,
                Axis("Power", "kW"),
                _day_lines(days, "load_kw") + _day_lines(short, "short", "shortfall", BAD),
            ),
            width=6,
            short=True,
        ),
        Panel("Units running", Chart(HOUR, Axis("Units"), _day_lines(days, "units")), width=6, short=True),
    ]


def _steady_error(scene: Scene, cube_factor: float) -> str:
    """What sizing with K = 1 would get wrong."""
    model = replace(ConduitModel.of(scene.project), cube_factor=cube_factor).in_regime("pressure")
    if model.economics.section == "canal":
        return "A canal loses its head at any flow, so K touches only the other pipes."
    right, wrong = best_size(model), best_size(replace(model, cube_factor=1.0))
    dearer = float(model.cost_per_kwh(wrong.area_m2)) / right.cost_per_kwh - 1
    return (
        f"Taking K = 1 would miss {scene.show(1 - 1 / cube_factor, '%')} of a pressure conduit's loss, and size it at "
        f"{scene.show(wrong.area_m2, 'm²')} for {scene.show(right.area_m2, 'm²')}: each kWh {100 * dearer:.2f} % dearer."
    )


def river_tab(scene: Scene) -> list[Panel]:
    project, show = scene.project, scene.show
    river, load = river_of(project), analyses.economics(project).load
    use = river_use(project, load.peak_flow_m3s)
    starts = 365 * (np.cumsum(use.weights) - use.weights)
    days, used = _stairs(starts, 365, use.used)
    lines = [
        Line("Used", [0, *days, 365], [0, *used, 0], DESIGN, "area"),
        Line("River", *_stairs(starts, 365, use.river), INK, ghost=True),
    ]
    duration = Chart(
        Axis("Days a year with at least this flow"),
        Axis("Flow", "m³/s", (0, 2.2 * use.peak_flow)),
        lines,
        [Mark("y", use.peak_flow, "Peak", OTHER)],
    )
    factors, cubes = cube_against_load_factor(project, load.peak_flow_m3s)
    bound = np.linspace(max(factors.min(), 0.02), 1, 40)
    lines = [
        Line("Plants on this river", factors, cubes, ghost=True),
        Line("Bound, 1 / f²", bound, bound**-2, MUTED, "dot"),
        Line("This plant", [use.load_factor], [use.cube_factor], GOOD, "points"),
    ]
    cube = Chart(
        Axis("Yearly load factor f"),
        Axis("Cube factor K", "", (0.9, 1.15 * max(cubes.max(), use.cube_factor))),
        lines,
    )
    rows: list[list[h.Node]] = [
        [
            (h.strong if name == river.arrangement else h.span)[name],
            show(each.peak_flow, "m³/s"),
            f"{each.load_factor:.3f}",
            f"{each.cube_factor:.3f}",
        ]
        for name, each in arrangements(project, use.standard_flow).items()
    ]
    typed = "typed" in (load.sources["load_factor"], load.sources["cube_factor"])
    clear = [[["economics", key], None] for key in ("load_factor", "cube_factor")]
    body = [
        table(["Pond", "Peak flow", "Load factor", "Cube factor"], rows, numeric=(1, 2, 3)),
        remark(
            _steady_error(scene, use.cube_factor),
            " With no load curve, each day's flow is steady, and K is too low." * (not project.water_load),
        ),
        remark(
            f"Source: {river.source or 'typed'}. ", "The costs still use the factors that you typed." * typed
        ),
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


def record_section(form: Form, section: str, uploads: dict[str, str], first: list[str]) -> h.Node:
    """A section that is fed by files: its uploads stand first, whether or not it exists yet."""

    def folded(path: Path) -> h.Node:
        return form.group(form.spec(path).label, [path], form.table(path))

    tables = [[section, key] for key in form.keys([section]) if form.spec([section, key]).kind == "table"]
    form.custom |= {dotted(path): folded for path in tables}
    loaders = buttons(
        [file_button(label, "begin_import", path=[section, key]) for key, label in uploads.items()]
    )
    if form.raw([section]) is None:
        content: h.Node = [
            form.add_button([section], "Made-up data, to try"),
            h.p(".help")[form.spec([section]).help],
        ]
    else:
        content = [form.some([section], first), button("Remove", "remove", "quiet danger", path=[section])]
    return form.group(
        form.spec([section]).label, [[section]], h.div(".field")[loaders], content, start_open=True
    )
