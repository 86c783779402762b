"""Where the capital goes, where the head is lost, and what the plant returns."""

from typing import NamedTuple

import htpy as h

from headrace.studies.economics.result import Accounts, EconomicsResult
from headrace_dashboard.components.view import Panel, Scene
from headrace_dashboard.components.widgets import remark, table
from headrace_dashboard.figures.chart import Axis
from headrace_dashboard.figures.economics import bar_chart
from headrace_dashboard.pages.economics.selection import MILLIONS, found_in


class Column(NamedTuple):
    """How a field of a result is shown."""

    label: str
    unit: str
    scale: float = 1.0  # how many of the field's own unit make one of this

    def scaled(self, value: float | None) -> float | None:
        return None if value is None else value / self.scale


class AccountRow(NamedTuple):
    label: str
    unit: str
    values: list[float | None]  # one for each set of sizes


class QuantityRow(NamedTuple):
    conduit: str
    sizes: str  # "as designed" or "best"
    barrels: int
    values: list[float | None]  # those of QUANTITIES


_ACCOUNTS = {
    "cost_per_kwh": Column("Cost of a kWh, by the charge rates", "¤/kWh"),
    "levelised_cost_per_kwh": Column("Levelised cost", "¤/kWh"),
    "annual_energy_kwh": Column("Energy", "GWh/year", 1e6),
    "capital": Column("Capital", MILLIONS, 1e6),
    "net_present_value": Column("Net present value", MILLIONS, 1e6),
    "rate_of_return": Column("Rate of return", "%"),
    "payback_years": Column("Simple payback", "years"),
}
QUANTITIES = {
    "diameter_m": Column("Diameter", "m"),
    "area_m2": Column("Wetted area", "m²"),
    "excavation_m3": Column("Excavation", "m³"),
    "concrete_m3": Column("Concrete", "m³"),
    "steel_kg": Column("Steel", "t", 1e3),
    "thickest_wall_mm": Column("Thickest wall", "mm"),
    "cost": Column("Cost", MILLIONS, 1e6),
}


def accounts_by_sizes(found: EconomicsResult) -> dict[str, Accounts]:
    accounts = {"As designed": found.accounts_today, "Best sizes": found.accounts}
    if found.study.kelvin:
        accounts["Kelvin's sizes"] = Accounts.of(found.study.costs, found.study.kelvin)
    return accounts


def account_rows(found: EconomicsResult) -> list[AccountRow]:
    each = accounts_by_sizes(found).values()
    return [
        AccountRow(column.label, column.unit, [column.scaled(getattr(accounts, key)) for accounts in each])
        for key, column in _ACCOUNTS.items()
    ]


def quantity_rows(found: EconomicsResult) -> list[QuantityRow]:
    """Each conduit as designed and at its best. A quantity that is zero is left blank."""
    rows = []
    for name, best in found.conduits.items():
        for sizes, own in (("as designed", best.today), ("best", best)):
            values = [column.scaled(getattr(own, key) or None) for key, column in QUANTITIES.items()]
            rows.append(QuantityRow(name, sizes, own.barrels, values))
    return rows


def _returns(scene: Scene) -> h.Node:
    found = found_in(scene)
    units = scene.units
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
    units = scene.units
    columns = QUANTITIES.values()
    rows = []
    for row in quantity_rows(found_in(scene)):
        numbers = [
            units.number(value, column.unit) for value, column in zip(row.values, columns, strict=True)
        ]
        rows.append([row.conduit, row.sizes, str(row.barrels), *numbers])
    headings = ["Conduit", "Size", "Barrels", *(units.title(column.label, column.unit) for column in columns)]
    return table(headings, rows, numeric=range(2, len(headings)))


def accounts_tab(scene: Scene) -> list[Panel]:
    found = found_in(scene)
    costs = found.study.costs
    # Each bar is a pair: as designed, and at the best sizes.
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
