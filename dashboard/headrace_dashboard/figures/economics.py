"""Charts of the conduits' cost."""

from collections.abc import Mapping

import numpy as np

from headrace.hydraulics.sections import outline
from headrace.results import Columns, Floats
from headrace.studies.economics.conduit import fill_of
from headrace.studies.economics.costs import with_area
from headrace.studies.economics.result import EconomicsResult
from headrace_dashboard.figures.chart import DESIGN, GOOD, INK, MUTED, OTHER, Axis, Chart, Line, Mark

AREA, COST = Axis("Wetted area", "m²"), Axis("Cost of a kWh", "¤/kWh")
_MOST_BARS = 10


def _cost_axis(curve: Columns, best: float, designed: float) -> Axis:
    """The bottom of the curve, which is flat and would be lost under its steep side."""
    least = min(best, float(curve["cost_per_kwh"].min()))
    most = min(max(1.02 * best, curve["cost_per_kwh"][-1], 1.01 * designed), 2 * best)
    return Axis(COST.title, COST.unit, (least - 0.08 * (most - least), most))


def cost_chart(result: EconomicsResult, name: str, by_velocity: bool = False) -> Chart:
    """Cost per kWh against one conduit's area or velocity, while the others are at their best."""
    costs = result.study.costs
    best = result.conduits[name]
    place = costs.place_of(name)
    conduit = costs.conduits[place]
    curve = best.curve
    key, axis = ("velocity_m_s", Axis("Velocity at the peak", "m/s")) if by_velocity else ("area_m2", AREA)

    def at(area: float) -> float:
        return conduit.barrel_flow / area if by_velocity else area

    designed = float(costs.cost_per_kwh(with_area(result.study.best, place, conduit.designed_area)))
    lines = [
        Line("Cost", curve[key], curve["cost_per_kwh"], legend=False, ghost=True),
        Line("Best", [at(best.area_m2)], [result.cost_per_kwh], DESIGN, "points"),
        Line("As designed", [at(conduit.designed_area)], [designed], OTHER, "points"),
    ]
    marks = [
        Mark("x", at(best.near_best_m2[0]), "Within 1 % of best", GOOD, at(best.near_best_m2[1])),
        Mark("x", at(conduit.least_area), "Bound", MUTED),
    ]
    if best.kelvin_area_m2:
        marks.append(Mark("x", at(best.kelvin_area_m2), "Kelvin", INK))
    across = Axis(axis.title, axis.unit, (curve[key].min(), curve[key].max()))
    return Chart(across, _cost_axis(curve, result.cost_per_kwh, designed), lines, marks)


def trade_chart(result: EconomicsResult, name: str, price: float) -> Chart:
    """What one conduit's size puts on the yearly charges, against the worth of the energy that it loses."""
    costs = result.study.costs
    best = result.conduits[name]
    place = costs.place_of(name)
    own = best.curve["area_m2"]
    others = result.study.kelvin or result.study.best
    areas = with_area(others, place, own)
    own_charges = costs.conduits[place].charge_rate * costs.conduit_costs(others)[place]
    capital = np.asarray(costs.yearly_cost(areas) - costs.yearly_cost(others) + own_charges)
    lossless = with_area(others, place, 1e6 * best.area_m2)  # so wide that it loses no head
    lost = price * (costs.energy(lossless) - costs.energy(areas))
    total = capital + lost
    lines = [
        Line("Capital charges", own, capital, OTHER),
        Line("Lost energy", own, lost, GOOD),
        Line("Sum", own, total, ghost=True),
    ]
    axis = Axis("Yearly cost", "¤/year", (0, 1.4 * float(max(total.min(), total[-1]))))
    return Chart(AREA, axis, lines, [Mark("x", others[place], "Least sum", INK, quoted=True)])


def kelvin_chart(result: EconomicsResult, name: str, sizes: Columns) -> Chart:
    """Kelvin's size against the price guessed; Enomoto's size needs no price."""
    best = result.conduits[name]
    price = result.study.costs.economics.energy_price_per_kwh
    lines = [
        Line("Kelvin's size", sizes["price_per_kwh"], sizes["area_m2"], ghost=True),
        Line("Enomoto's, at the least cost", [result.cost_per_kwh], [best.area_m2], INK, "points"),
    ]
    if price is not None and best.kelvin_area_m2:
        lines.append(Line("At your price", [price], [best.kelvin_area_m2], OTHER, "points"))
    return Chart(Axis("Price of energy", "¤/kWh"), AREA, lines)


def bar_chart(axis: Axis, amounts: Mapping[str, tuple[float, float]]) -> Chart:
    """For each part, a bar as designed and one at the best sizes. Of very many, the least are summed."""
    names = list(amounts)
    if len(names) > _MOST_BARS:
        names = sorted(names, key=lambda name: -max(amounts[name]))[: _MOST_BARS - 1]
    rows = [amounts[name] for name in names]
    others = [pair for name, pair in amounts.items() if name not in names]
    if others:
        names.append(f"({len(others)} more)")
        rows.append((sum(pair[0] for pair in others), sum(pair[1] for pair in others)))
    designed, best = np.array(rows).T
    places = np.arange(len(names))
    lines = [
        Line("As designed", designed, places, OTHER, "grouped bars", labels=names),
        Line("Best sizes", best, places, DESIGN, "grouped bars", labels=names),
    ]
    across = Axis(axis.title, axis.unit, (0.0, 1.14 * float(np.max(rows)) or 1.0))
    return Chart(across, Axis("", span=(len(names) - 0.5, -0.5), ticks=names), lines)


def regimes_chart(regimes: Columns, load_factor: float, crossing: float | None) -> Chart:
    """How much more free flow costs than pressure, each at its own best size."""
    extra = regimes["free-flow"] / regimes["pressure"] - 1
    marks = [Mark("y", 0.0, "Equal", INK), Mark("x", load_factor, "This plant", OTHER)]
    if crossing:
        marks.append(Mark("x", crossing, "Crossover", MUTED, quoted=True))
    line = Line("Free flow over pressure", regimes["load_factor"], extra, ghost=True)
    return Chart(Axis("Yearly load factor"), Axis("Free flow's extra cost per kWh", "%"), [line], marks)


def section_chart(result: EconomicsResult, name: str) -> Chart:
    """The best section with its water, and the designed one."""
    best = result.conduits[name]
    economics = result.study.costs.conduit(name).rates

    def perimeter(height: float, depth: float = 1.0) -> tuple[Floats, Floats]:
        """Down the left side and up the right, as far as a share `depth` of the height."""
        widths, heights = outline(economics.section, depth, economics.side_slope, points=61)
        xs = [*-widths[::-1], *widths]
        ys = [*heights[::-1], *heights]
        if economics.section != "canal":  # which is open at the top
            xs.append(-widths[-1])
            ys.append(depth)
        return height * np.array(xs), height * np.array(ys)

    fill = fill_of(economics, economics.regime)
    lines = [
        Line("Water", *perimeter(best.height_m, fill), DESIGN, "area", legend=False),
        Line("Best", *perimeter(best.height_m), DESIGN, "wall", ghost=True),
        Line("As designed", *perimeter(best.today.height_m), OTHER, "dash"),
    ]
    return Chart(Axis("Width", "m"), Axis("Height", "m"), lines, to_scale=True)
