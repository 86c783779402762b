"""The page's answer, and its tabs."""

import math

import htpy as h

from headrace.economics.result import EconomicsResult
from headrace_dashboard.components.view import Answer, Headline, Page, Scene, Tone
from headrace_dashboard.pages.economics.accounts import accounts_tab
from headrace_dashboard.pages.economics.actions import ACTIONS
from headrace_dashboard.pages.economics.alternatives import alternatives_tab
from headrace_dashboard.pages.economics.river import river_tab
from headrace_dashboard.pages.economics.shown import (
    MILLIONS,
    found_in,
    money,
    shown_name,
    size_in_words,
    sized_names,
)
from headrace_dashboard.pages.economics.sidebar import sidebar
from headrace_dashboard.pages.economics.sizes import best_size_tab, kelvin_tab
from headrace_dashboard.pages.economics.steel import steel_tab

_MOST_NAMED = 2
_SAME_COST = 1e-4


def _against_the_design(scene: Scene, found: EconomicsResult) -> str:
    designed, best = found.accounts_today, found.accounts
    extra = designed.cost_per_kwh / best.cost_per_kwh - 1
    costs = found.study.costs
    if not math.isfinite(extra):
        return "As designed, the conduits lose the whole head."
    if any(
        costs.conduits[place].designed_area < 0.999 * costs.conduits[place].least_area
        for place in costs.sized_places
    ):
        return f"As designed it costs {scene.show(abs(extra), '%')} {'more' if extra >= 0 else 'less'}, and breaks a bound."
    if extra < _SAME_COST:
        return "The design is already there."
    capital, energy = designed.capital - best.capital, designed.annual_energy_kwh - best.annual_energy_kwh
    return (
        f"As designed it costs {scene.show(extra, '%')} more: {money(scene, abs(capital))} {_more(capital)} capital "
        f"for {scene.show(float(f'{abs(energy) / 1e6:.3g}'), 'GWh/year')} {_more(energy)}."
    )


def _more(difference: float) -> str:
    return "more" if difference >= 0 else "less"


def _sentence(scene: Scene, found: EconomicsResult) -> h.Node:
    names = sized_names(found)
    if not names:
        return f"A kWh costs {scene.show(found.cost_per_kwh, '¤')}. Every priced pipe keeps its size."
    sizes: list[h.Node] = [
        [" and " * bool(index), h.code[name], " at ", size_in_words(scene, [best], best.kind == "steel")]
        for index, name in enumerate(names[:_MOST_NAMED])
        for best in [found.conduits[name]]
    ]
    if len(names) > _MOST_NAMED:
        sizes = [sizes[0], f" and {len(names) - 1} more conduits resized"]
    return ["The cheapest kWh comes with ", sizes, ". ", _against_the_design(scene, found)]


def answer(scene: Scene) -> Answer:
    found, show = found_in(scene), scene.show
    accounts, economics = found.accounts, found.study.costs.economics
    designed = f"{scene.units.number(found.accounts_today.cost_per_kwh, '¤/kWh')} as designed"
    lines = [Headline("Cost of a kWh", found.cost_per_kwh, "¤/kWh", designed)]
    if names := sized_names(found):
        name = shown_name(scene, names)
        best = found.conduits[name]
        lines.append(
            Headline("Best area", best.area_m2, "m²", f"{name}, at {show(best.velocity_m_s, 'm/s')}")
        )
    conduits = sum(conduit.cost for conduit in found.conduits.values())
    capped = "capped at rated power" if economics.cap_at_rated_power else "not capped"
    lines += [
        Headline("Energy", found.annual_energy_kwh / 1e6, "GWh/year", capped),
        Headline(
            "Capital",
            accounts.capital / 1e6,
            MILLIONS,
            f"{show(conduits / accounts.capital, '%')} in conduits",
        ),
    ]
    if accounts.net_present_value is not None:
        detail = f"a return of {show(accounts.rate_of_return, '%')}"
        detail = detail if accounts.rate_of_return is not None else "it never pays back"
        tone: Tone = "fail" if accounts.net_present_value < 0 else ""
        lines.append(Headline("Net present value", accounts.net_present_value / 1e6, MILLIONS, detail, tone))
    elif economics.energy_price_per_kwh is not None:
        lines.append(Headline("Simple payback", accounts.payback_years, "years", "at your price"))
    return Answer(_sentence(scene, found), lines, found.notes)


PAGE = Page(
    "/economics",
    "Conduit economics",
    answer,
    {
        "Best size": best_size_tab,
        "Money and losses": accounts_tab,
        "Alternatives": alternatives_tab,
        "Steel": steel_tab,
        "Kelvin's rule": kelvin_tab,
        "River": river_tab,
    },
    sidebar,
    sections=("economics", "river"),
    actions=ACTIONS,
)
