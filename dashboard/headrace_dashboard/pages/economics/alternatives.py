"""Other ways to build each conduit, beside the design."""

import htpy as h

from headrace.memory import remembered
from headrace.studies.economics.alternatives import Alternative, alternatives
from headrace.studies.economics.result import Accounts
from headrace.studies.economics.studies import crossover, regimes_against_load_factor
from headrace.studies.economics.study import CostStudy
from headrace_dashboard.components.view import Panel, Scene
from headrace_dashboard.components.widgets import button, remark, table
from headrace_dashboard.figures import economics as charts
from headrace_dashboard.pages.economics.selection import (
    MILLIONS,
    conduit_picker,
    found_in,
    millions,
    shown_name,
    size_in_words,
    sized_names,
)

_MOST_AT_ONCE = 3  # conduits whose alternatives share the table


@remembered
def alternatives_to(study: CostStudy, name: str) -> list[Alternative]:
    return list(alternatives(study, study.costs.place_of(name)))


def _differences(scene: Scene, accounts: Accounts) -> list[h.Node]:
    """From the design. The energy is worth its price, or else the least cost of a kWh."""
    found = found_in(scene)
    designed = found.accounts_today
    price = found.study.costs.economics.energy_price_per_kwh
    more_energy = accounts.annual_energy_kwh - designed.annual_energy_kwh
    worth = found.cost_per_kwh if price is None else price
    gain = worth * more_energy - (accounts.yearly_cost - designed.yearly_cost)
    present_value = None
    if accounts.net_present_value is not None and designed.net_present_value is not None:
        present_value = accounts.net_present_value - designed.net_present_value
    return [
        scene.units.number(accounts.cost_per_kwh, "¤/kWh"),
        millions(scene, accounts.capital - designed.capital, signed=True),
        scene.units.number(more_energy / 1e6, "GWh/year", signed=True),
        scene.units.number(float(f"{gain:.3g}"), "¤/year", signed=True),
        millions(scene, present_value, signed=True),
    ]


def _row(scene: Scene, name: str, other: Alternative) -> list[h.Node]:
    is_steel = found_in(scene).conduits[name].kind == "steel"
    can_adopt = other.kind != "regime" and not scene.session.printing
    hint = f"Use “{other.title}” for “{name}”"
    use = can_adopt and button(
        "Use", "adopt_alternative", "", hint, pipe=name, kind=other.kind, choice=other.choice
    )
    return [
        name,
        h.span(".run")[other.title],
        size_in_words(scene, other.parts, is_steel),
        *_differences(scene, other.accounts),
        use,
    ]


def _table_panel(scene: Scene, names: list[str]) -> Panel:
    found = found_in(scene)
    title = scene.units.title
    all_at_once = len(names) <= _MOST_AT_ONCE or scene.session.printing
    designed_cost = scene.units.number(found.accounts_today.cost_per_kwh, "¤/kWh")
    rows: list[list[h.Node]] = [
        ["All", "As designed", "", designed_cost, *[""] * 5],
        ["All", "Best sizes", "", *_differences(scene, found.accounts), ""],
    ]
    for name in names if all_at_once else [shown_name(scene, names)]:
        rows += [_row(scene, name, other) for other in alternatives_to(found.study, name)]
    headings: list[h.Node] = [
        "Conduit",
        "Built as",
        "Size",
        title("Cost", "¤/kWh"),
        title("Capital", MILLIONS),
        title("Energy", "GWh/year"),
        title("Net gain", "¤/year"),
        title("Present value", MILLIONS),
    ]
    priced = found.study.costs.economics.energy_price_per_kwh is not None
    kinds = {found.conduits[name].kind for name in names}
    lacks_methods = "tunnel" in kinds and not (found.study.costs.economics.methods or scene.session.printing)
    words = remark(
        "Each has every conduit at its own best size. Signed figures are differences from the design. "
        f"The net gain takes energy at {'your price' if priced else 'the least cost of a kWh'}. ",
        "steel" in kinds and "A step in a bore is charged no loss or cost of its own. ",
        lacks_methods and "Add tunnel methods on the left to compare lined, unlined and bored.",
    )
    return Panel(
        "Each alternative against the design",
        body=[table([*headings, h.span(".unseen")["Action"]], rows, numeric=range(2, 8)), words],
        controls=not all_at_once and conduit_picker(scene, names),
    )


def _regimes_panel(scene: Scene, name: str) -> Panel:
    found = found_in(scene)
    costs = found.study.costs
    place = costs.place_of(name)
    regimes = regimes_against_load_factor(costs, found.study.best, place)
    crossing = crossover(regimes)
    where = "The same regime wins at every load factor plotted."
    if crossing:
        where = f"The two cost the same at a load factor of {crossing:.2f}."
    premium = scene.show(costs.conduits[place].rates.pressure_extra_cost, "%")
    words = remark(
        f"{where} Pressure works cost {premium} more. Along the curve the cube factor keeps its place "
        "between its bounds, and the other conduits keep their best sizes."
    )
    chart = charts.regimes_chart(regimes, found.load.load_factor, crossing)
    return Panel(f"Free flow or pressure for “{name}”: above zero, pressure wins", chart, words, short=True)


def alternatives_tab(scene: Scene) -> list[Panel]:
    found = found_in(scene)
    if not (names := sized_names(found)):
        return [Panel("Alternatives", body=remark("Every priced pipe keeps its size."))]
    tunnels = [name for name in names if found.conduits[name].kind == "tunnel"]
    regimes = [_regimes_panel(scene, shown_name(scene, tunnels))] if tunnels else []
    return [_table_panel(scene, names), *regimes]
