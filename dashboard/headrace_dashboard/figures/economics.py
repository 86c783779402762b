"""Charts of the conduit's cost."""

import numpy as np

from headrace.economics.conduit import ConduitModel
from headrace.economics.optimum import EconomicsResult
from headrace.hydraulics.sections import outline
from headrace.results import Columns
from headrace_dashboard.figures.chart import DESIGN, GOOD, INK, MUTED, OTHER, Axis, Chart, Line, Mark

AREA, COST = Axis("Wetted area", "m²"), Axis("Cost of a kWh", "¤/kWh")


def _cost_axis(result: EconomicsResult) -> Axis:
    """The bottom of the curve, which is flat and would be lost under its steep side."""
    least, costs = (
        min(result.cost_per_kwh, float(result.curve["cost_per_kwh"].min())),
        result.curve["cost_per_kwh"],
    )
    most = min(
        max(1.03 * least, costs[-1], 1.01 * result.today.cost_per_kwh, 1.02 * result.cost_per_kwh),
        2 * result.cost_per_kwh,
    )
    return Axis(COST.title, COST.unit, (least - 0.08 * (most - least), most))


def cost_chart(result: EconomicsResult, model: ConduitModel, by_velocity: bool = False) -> Chart:
    """Cost per kWh against the area or the velocity."""
    key, axis = ("velocity_m_s", Axis("Velocity at the peak", "m/s")) if by_velocity else ("area_m2", AREA)
    curve = result.curve

    def place(area: float) -> float:
        return model.barrel_flow / area if by_velocity else area

    lines = [
        Line("Cost", curve[key], curve["cost_per_kwh"], legend=False, ghost=True),
        Line("Best", [getattr(result, key)], [result.cost_per_kwh], DESIGN, "points"),
        Line("Today", [getattr(result.today, key)], [result.today.cost_per_kwh], OTHER, "points"),
    ]
    marks = [
        Mark("x", place(result.near_best_m2[0]), "Within 1 % of best", GOOD, place(result.near_best_m2[1]))
    ]
    marks.append(Mark("x", place(max(model.bounds().values())), "Bound", MUTED))
    if result.kelvin_area_m2:
        marks.append(Mark("x", place(result.kelvin_area_m2), "Kelvin", INK))
    return Chart(
        Axis(axis.title, axis.unit, (curve[key].min(), curve[key].max())), _cost_axis(result), lines, marks
    )


def trade_chart(result: EconomicsResult, model: ConduitModel, price: float) -> Chart:
    """The conduit's yearly charges against the worth of the energy that it loses."""
    areas = result.curve["area_m2"]
    capital, total = model.kelvin_cost(areas, 0.0), model.kelvin_cost(areas, price)
    lines = [
        Line("Capital charges", areas, capital, OTHER),
        Line("Lost energy", areas, total - capital, GOOD),
        Line("Sum", areas, total, ghost=True),
    ]
    axis = Axis("Yearly cost", "¤/year", (0, 1.4 * float(max(total.min(), total[-1]))))
    return Chart(
        AREA, axis, lines, [Mark("x", result.kelvin_area_m2 or result.area_m2, "Least sum", INK, quoted=True)]
    )


def kelvin_chart(result: EconomicsResult, sizes: Columns, price: float | None) -> Chart:
    """Kelvin's size against the price guessed; Enomoto's size needs no price."""
    lines = [
        Line("Kelvin's size", sizes["price_per_kwh"], sizes["area_m2"], ghost=True),
        Line("Enomoto's, at the least cost", [result.cost_per_kwh], [result.area_m2], INK, "points"),
    ]
    if price is not None and result.kelvin_area_m2:
        lines.append(Line("At your price", [price], [result.kelvin_area_m2], OTHER, "points"))
    return Chart(Axis("Price of energy", "¤/kWh"), AREA, lines)


def regimes_chart(regimes: Columns, load_factor: float, crossing: float | None) -> Chart:
    """How much more free flow costs than pressure, each at its own best size."""
    extra = regimes["free-flow"] / regimes["pressure"] - 1
    marks = [Mark("y", 0.0, "Equal", INK), Mark("x", load_factor, "This plant", OTHER)]
    marks += [Mark("x", crossing, "Crossover", MUTED, quoted=True)] if crossing else []
    line = Line("Free flow over pressure", regimes["load_factor"], extra, ghost=True)
    return Chart(Axis("Yearly load factor"), Axis("Free flow's extra cost per kWh", "%"), [line], marks)


def section_chart(result: EconomicsResult, model: ConduitModel) -> Chart:
    """The best section with its water, and today's."""
    economics = model.economics

    def ring(height: float, depth: float = 1.0) -> tuple[np.ndarray, np.ndarray]:
        widths, heights = outline(economics.section, depth, economics.side_slope, points=61)
        closed = economics.section != "canal"
        xs, ys = (
            [*-widths[::-1], *widths, *[-widths[-1]] * closed],
            [*heights[::-1], *heights, *[depth] * closed],
        )
        return height * np.array(xs), height * np.array(ys)

    fill = economics.fill if model.regime == "free-flow" and economics.section != "canal" else 1.0
    lines = [
        Line("Water", *ring(result.height_m, fill), DESIGN, "area", legend=False),
        Line("Best", *ring(result.height_m), DESIGN, "wall", ghost=True),
        Line("Today", *ring(result.today.height_m), OTHER, "dash"),
    ]
    return Chart(Axis("Width", "m"), Axis("Height", "m"), lines, to_scale=True)
