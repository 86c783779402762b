"""Where the capital goes, where the head is lost, and what the plant returns."""

import htpy as h

from headrace.economics.result import Accounts, EconomicsResult
from headrace_dashboard.components.view import Panel, Scene
from headrace_dashboard.components.widgets import remark, table
from headrace_dashboard.figures.chart import Axis
from headrace_dashboard.figures.economics import bar_chart
from headrace_dashboard.pages.economics.shown import MILLIONS, found_in

# For each field: its label, its unit, and how many of the field's own make one of that unit.
_ACCOUNTS = {
    "cost_per_kwh": ("Cost of a kWh, by the charge rates", "¤/kWh", 1.0),
    "levelised_cost_per_kwh": ("Levelised cost", "¤/kWh", 1.0),
    "annual_energy_kwh": ("Energy", "GWh/year", 1e6),
    "capital": ("Capital", MILLIONS, 1e6),
    "net_present_value": ("Net present value", MILLIONS, 1e6),
    "rate_of_return": ("Rate of return", "%", 1.0),
    "payback_years": ("Simple payback", "years", 1.0),
}
QUANTITIES = {
    "diameter_m": ("Diameter", "m", 1.0),
    "area_m2": ("Wetted area", "m²", 1.0),
    "excavation_m3": ("Excavation", "m³", 1.0),
    "concrete_m3": ("Concrete", "m³", 1.0),
    "steel_kg": ("Steel", "t", 1e3),
    "thickest_wall_mm": ("Thickest wall", "mm", 1.0),
    "cost": ("Cost", MILLIONS, 1e6),
}


def _scaled(value: float | None, scale: float) -> float | None:
    return None if value is None else value / scale


def accounts_by_sizes(found: EconomicsResult) -> dict[str, Accounts]:
    each, study = {"As designed": found.accounts_today, "Best sizes": found.accounts}, found.study
    return each | ({"Kelvin's sizes": Accounts.of(study.costs, study.kelvin)} if study.kelvin else {})


def account_rows(found: EconomicsResult) -> list[tuple[str, str, list[float | None]]]:
    """Each line's label, its unit, and its value for each set of sizes."""
    each = accounts_by_sizes(found).values()
    return [
        (label, unit, [_scaled(getattr(accounts, key), scale) for accounts in each])
        for key, (label, unit, scale) in _ACCOUNTS.items()
    ]


def quantity_rows(found: EconomicsResult) -> list[tuple[str, str, int, list[float | None]]]:
    """Each conduit as designed and at its best: its name, which of those, its barrels, and QUANTITIES."""
    return [
        (
            name,
            sizes,
            own.barrels,
            [_scaled(getattr(own, key) or None, each[2]) for key, each in QUANTITIES.items()],
        )
        for name, best in found.conduits.items()
        for sizes, own in (("as designed", best.today), ("best", best))
    ]


def _returns(scene: Scene) -> h.Node:
    found, units = found_in(scene), scene.units
    economics = found.study.costs.economics
    rows = [
        [units.title(label, unit), *(units.number(value, unit) for value in values)]
        for label, unit, values in account_rows(found)
    ]
    words = "All capital is spent at the start. There is no tax, inflation or interest during construction. "
    if economics.discount_rate is None:
        words += "The levelised cost, the present value and the return need a discount rate and a life. "
    if economics.energy_price_per_kwh is None:
        words += "The present value, the return and the payback need an energy price."
    return [table(["Result", *accounts_by_sizes(found)], rows, numeric=(1, 2, 3)), remark(words)]


def _quantities(scene: Scene) -> h.Element:
    units, columns = scene.units, QUANTITIES.values()
    rows = [
        [name, sizes, str(barrels), *(units.number(v, c[1]) for v, c in zip(values, columns, strict=True))]
        for name, sizes, barrels, values in quantity_rows(found_in(scene))
    ]
    headings = ["Conduit", "Size", "Barrels", *(units.title(label, unit) for label, unit, _ in columns)]
    return table(headings, rows, numeric=range(2, len(headings)))


def accounts_tab(scene: Scene) -> list[Panel]:
    found = found_in(scene)
    costs = found.study.costs
    capital = {name: (best.today.cost / 1e6, best.cost / 1e6) for name, best in found.conduits.items()}
    if costs.economics.with_tanks:
        capital["(tanks)"] = (found.accounts_today.tanks_cost / 1e6, found.accounts.tanks_cost / 1e6)
    capital["(the rest)"] = (costs.economics.plant_cost / 1e6,) * 2
    losses = {name: (best.today.loss_m, best.loss_m) for name, best in found.conduits.items()}
    losses |= {name: (costs.unsized_losses[name],) * 2 for name in found.unpriced}
    if other_loss := costs.economics.other_loss_m:
        losses["(other loss)"] = (other_loss, other_loss)
    return [
        Panel("Where the capital goes", bar_chart(Axis("Capital", MILLIONS), capital), width=6, short=True),
        Panel(
            "Where the head is lost", bar_chart(Axis("Loss at the peak", "m"), losses), width=6, short=True
        ),
        Panel("Cost and return", body=_returns(scene)),
        Panel("Quantities", body=_quantities(scene)),
    ]
