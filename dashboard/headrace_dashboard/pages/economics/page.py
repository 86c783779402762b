"""The page's answer, and its tabs."""

import math

import htpy as h

from headrace.studies.economics.result import EconomicsResult
from headrace_dashboard.components.view import Answer, Headline, Page, Scene, Tone
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.economics.accounts import accounts_tab
from headrace_dashboard.pages.economics.actions import ACTIONS
from headrace_dashboard.pages.economics.alternatives import alternatives_tab
from headrace_dashboard.pages.economics.river import river_tab
from headrace_dashboard.pages.economics.selection import (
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

_SAME_COST = 1e-4  # as a share
_AT_ITS_BOUND = 0.999  # of the least area, which a rounded size may just miss


def _against_the_design(scene: Scene, found: EconomicsResult) -> str:
    designed, best = found.accounts_today, found.accounts
    extra = designed.cost_per_kwh / best.cost_per_kwh - 1
    costs = found.study.costs
    if not math.isfinite(extra):
        return "As designed, the conduits lose the whole head."
    sized = [costs.conduits[place] for place in costs.sized_places]
    if any(conduit.designed_area < _AT_ITS_BOUND * conduit.least_area for conduit in sized):
        return f"As designed it costs {scene.show(abs(extra), '%')} {_more(extra)}, and breaks a bound."
    if extra < _SAME_COST:
        return "The design is already there."
    capital = designed.capital - best.capital
    energy = designed.annual_energy_kwh - best.annual_energy_kwh
    energy_gwh = float(f"{abs(energy) / 1e6:.3g}")
    return (
        f"As designed it costs {scene.show(extra, '%')} more: {money(scene, abs(capital))} {_more(capital)} capital "
        f"for {scene.show(energy_gwh, 'GWh/year')} {_more(energy)}."
    )


def _more(difference: float) -> str:
    return "more" if difference >= 0 else "less"


def _unmet(scene: Scene) -> h.Node:
    if analyses.events_can_wait(scene):
        return None
    failures = analyses.attempt(analyses.unmet_at_the_best_sizes, scene.project)
    if not failures:
        return None
    return [
        " ",
        h.strong[f"With the best sizes the design fails: {'; '.join(check.name for check in failures)}."],
    ]


def _sentence(scene: Scene, found: EconomicsResult) -> h.Node:
    names = sized_names(found)
    if not names:
        return f"A kWh costs {scene.show(found.cost_per_kwh, '¤')}. Every priced pipe keeps its size."

    def with_size(name: str) -> h.Node:
        best = found.conduits[name]
        return [h.code[name], " at ", size_in_words(scene, [best], best.kind == "steel")]

    sizes = [with_size(names[0])]
    if len(names) == 2:
        sizes += [" and ", with_size(names[1])]
    elif len(names) > 2:
        sizes.append(f" and {len(names) - 1} more conduits resized")
    return ["The cheapest kWh comes with ", sizes, ". ", _against_the_design(scene, found), _unmet(scene)]


def answer(scene: Scene) -> Answer:
    found = found_in(scene)
    show = scene.show
    accounts = found.accounts
    economics = found.study.costs.economics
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
            f"{show(conduits / accounts.capital, '%')} in conduits" if accounts.capital else "",
        ),
    ]
    if accounts.net_present_value is not None:
        rate = accounts.rate_of_return
        detail = "it never pays back" if rate is None else f"a return of {show(rate, '%')}"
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
