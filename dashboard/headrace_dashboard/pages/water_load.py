"""The water-load curve, a tab of the surge conditions."""

from dataclasses import replace

from headrace.memory import remembered
from headrace.studies.conditions.water_load import Day, water_load
from headrace_dashboard.components.view import Panel, Scene
from headrace_dashboard.components.widgets import button, remark, table
from headrace_dashboard.figures.chart import BAD, DESIGN, OTHER, Axis, Chart, Line, stairs

HOUR = Axis("Hour", span=(0, 24))
_SEASONS = {"wet": DESIGN, "dry": OTHER}
_days = remembered(water_load)


def _day_lines(days: dict[str, Day], key: str, name: str = "", shade: str | None = None) -> list[Line]:
    """One quantity in each season; one that is named is drawn only where it is not zero."""
    return [
        Line(
            f"{season.capitalize()} {name}".strip(),
            *stairs(day.steps["hour"], 24, day.steps[key]),
            shade or _SEASONS[season],
            "dash" if name else "solid",
            ghost=not name,
        )
        for season, day in days.items()
        if not name or day.steps[key].any()
    ]


def _with_shortfall(day: Day) -> Day:
    shortfall = (day.steps["load_kw"] - day.steps["power_kw"]).round(3)
    return replace(day, steps={**day.steps, "shortfall_kw": shortfall})


def _chart_panels(days: dict[str, Day]) -> list[Panel]:
    short_days = {name: _with_shortfall(day) for name, day in days.items()}
    flows = _day_lines(days, "flow_m3s") + _day_lines(days, "spill_m3s", "spill")
    loads = _day_lines(days, "load_kw") + _day_lines(short_days, "shortfall_kw", "shortfall", BAD)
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
    charts = {
        "Flow and spill": Chart(HOUR, Axis("Flow", "m³/s"), flows),
        "Pond level": Chart(HOUR, Axis("Level", "m"), levels),
        "Load and shortfall": Chart(HOUR, Axis("Power", "kW"), loads),
        "Units running": Chart(HOUR, Axis("Units"), _day_lines(days, "units")),
    }
    return [Panel(title, chart, width=6, short=True) for title, chart in charts.items()]


def water_load_tab(scene: Scene) -> list[Panel]:
    days = _days(scene.plant)
    show = scene.show
    assert scene.project.water_load is not None
    rows = [
        [
            name.capitalize(),
            show(day.electric_load_factor, "%"),
            show(day.water_load_factor, "%"),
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
        *_chart_panels(days),
    ]
