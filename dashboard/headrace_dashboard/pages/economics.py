"""Conduit economics: the size that makes the cheapest kWh."""

import math
from typing import Any

import htpy as h

from headrace.economics.conduit import ConduitModel
from headrace.economics.optimum import ConduitSize
from headrace.economics.studies import crossover, kelvin_against_price, regimes_against_load_factor
from headrace.results import plain
from headrace.starters.layouts import resized
from headrace.starters.tanks import tidy
from headrace_dashboard.components.form import Form
from headrace_dashboard.components.uploads import record_section
from headrace_dashboard.components.view import Answer, Headline, Page, Panel, Scene
from headrace_dashboard.components.widgets import button, labelled, options, remark, table
from headrace_dashboard.editing.draft import Path, dotted
from headrace_dashboard.editing.session import Session
from headrace_dashboard.figures import economics as charts
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.river import river_tab


def answer(scene: Scene) -> Answer:
    found, show = analyses.economics(scene.project), scene.show
    assert scene.project.economics is not None
    extra = found.today.cost_per_kwh / found.cost_per_kwh - 1
    today = f"costs {show(abs(extra), '%')} {'more' if extra >= 0 else 'less, but breaks a bound'}"
    sentence = [
        "The cheapest kWh comes with ",
        h.code[scene.project.economics.conduit],
        f" at {show(found.area_m2, 'm²')} and {show(found.velocity_m_s, 'm/s')}. Today's {show(found.today.area_m2, 'm²')} ",
        f"{today if math.isfinite(extra) else 'loses the whole head'}.",
    ]
    near = f"{scene.units.number(found.near_best_m2[0], 'm²')} to {scene.units.number(found.near_best_m2[1], 'm²')} within 1 %"
    lines = [
        Headline("Best area", found.area_m2, "m²", near),
        Headline("Velocity", found.velocity_m_s, "m/s", f"{show(found.loss_m, 'm')} lost at the peak"),
        Headline("Cost of a kWh", found.cost_per_kwh, "¤/kWh", "with the cost of the rest"),
        Headline(
            "Energy",
            found.annual_energy_kwh / 1e6,
            "GWh/year",
            f"f {found.load.load_factor:.3f}, K {found.load.cube_factor:.3f}",
        ),
        Headline(
            "Kelvin's area",
            found.kelvin_area_m2,
            "m²",
            "most profit at your price" if found.kelvin_area_m2 else "needs a price",
        ),
    ]
    return Answer(sentence, lines, found.notes)


def adopt_size(session: Session, args: dict[str, Any]) -> None:
    """Give the conduit an area."""
    session.design["pipes"] = plain(resized(session.project(), tidy(args["area"], 4)).pipes)
    session.message = "The conduit has its new size. The surge and Thoma's area have changed with it."


def _sources(scene: Scene) -> h.Node:
    load = analyses.economics(scene.project).load
    names = {
        "peak_flow_m3s": ("Peak flow", "m³/s"),
        "efficiency": ("Efficiency", "%"),
        "load_factor": ("Load factor", "%"),
        "cube_factor": ("Cube factor", ""),
    }
    return remark(
        [
            f"{name} {scene.show(getattr(load, key), unit)}: {load.sources[key]}. "
            for key, (name, unit) in names.items()
        ]
    )


def _capacity(scene: Scene) -> h.Node:
    found = analyses.economics(scene.project)
    words = "“Cost of the rest” must hold everything but this conduit, other pipes included."
    if found.capacity_factor is None:
        return remark(words)
    share = scene.show(found.capacity_factor, "%")
    return remark(
        f"The energy follows the flow, uncapped by the rated power: it is {share} of a year at that power. {words}"
    )


def optimum(scene: Scene) -> list[Panel]:
    found, model = analyses.economics(scene.project), ConduitModel.of(scene.plant)
    adopt = button("Use this size", "adopt_size", area=found.area_m2)
    sizes = {"Best": found, "Today": found.today}
    by_formula = scene.show(found.closed_form_area_m2, "m²")
    closed = f"Enomoto's closed form, with friction and prices frozen at today's size, gives {by_formula}."
    return [
        Panel("Cost against area", charts.cost_chart(found, model), width=5, short=True),
        Panel("Against velocity", charts.cost_chart(found, model, by_velocity=True), width=4, short=True),
        Panel("Section", charts.section_chart(found, model), width=3, short=True),
        Panel(
            "The best size beside today's",
            body=[_sizes_table(scene, sizes), _sources(scene), remark(closed), _capacity(scene)],
            controls=adopt,
        ),
    ]


def _sizes_table(scene: Scene, sizes: dict[str, ConduitSize]) -> h.Element:
    columns = {
        "area_m2": ("Wetted area", "m²"),
        "height_m": ("Height", "m"),
        "velocity_m_s": ("Velocity", "m/s"),
        "loss_m": ("Loss", "m"),
        "conduit_cost": ("Conduit", "¤"),
        "annual_energy_kwh": ("Energy", "kWh/year"),
        "cost_per_kwh": ("Cost", "¤/kWh"),
    }
    rows = [
        [name, *(scene.units.number(getattr(size, key), unit) for key, (_, unit) in columns.items())]
        for name, size in sizes.items()
    ]
    return table(
        ["Design", *(scene.units.title(*column) for column in columns.values())], rows, numeric=range(1, 8)
    )


def kelvin(scene: Scene) -> list[Panel]:
    found, model = analyses.economics(scene.project), ConduitModel.of(scene.plant)
    price = model.economics.energy_price_per_kwh
    worth = found.cost_per_kwh if price is None else price
    questions = remark(
        "Enomoto's size gives the cheapest kWh and needs no price. Kelvin's gives the most profit at a known price. "
        "They agree exactly when that price is the least cost of a kWh."
    )
    return [
        Panel(
            f"Capital against energy lost at {scene.show(worth, '¤/kWh')}",
            charts.trade_chart(found, model, worth),
            width=6,
            short=True,
        ),
        Panel(
            "Kelvin's size against price",
            charts.kelvin_chart(found, kelvin_against_price(model, found.cost_per_kwh), price),
            width=6,
            short=True,
        ),
        Panel("Two questions", body=questions),
    ]


def regimes(scene: Scene) -> list[Panel]:
    found, model = analyses.economics(scene.project), ConduitModel.of(scene.plant)
    if found.other_regime is None:
        return [
            Panel(
                "Free flow or pressure",
                body=remark(
                    "A canal's rates say nothing of a pressure tunnel. Choose a tunnel's section to compare."
                ),
            )
        ]
    costs = regimes_against_load_factor(model)
    crossing, winner = (
        crossover(costs),
        min(found, found.other_regime, key=lambda size: size.cost_per_kwh).regime,
    )
    where = (
        f"Pressure wins below a load factor of {crossing:.2f}, free flow above."
        if crossing
        else "It wins at every load factor plotted."
    )
    sizes: dict[str, ConduitSize] = {size.regime.capitalize(): size for size in (found, found.other_regime)}
    words = remark(
        f"Here {winner} is cheaper. {where} Pressure works cost {scene.show(model.economics.pressure_extra_cost, '%')} more. "
        "Along the curve the cube factor keeps its place between its bounds."
    )
    return [
        Panel(
            "Above zero, pressure wins",
            charts.regimes_chart(costs, found.load.load_factor, crossing),
            short=True,
        ),
        Panel("Each at its own best size", body=[_sizes_table(scene, sizes), words]),
    ]


def sidebar(form: Form, scene: Scene) -> h.Node:
    def conduit(path: Path) -> h.Node:
        names = dict.fromkeys(
            [
                *(form.value(["pipes", i, "name"]) or "" for i in range(len(form.raw(["pipes"])))),
                form.value(path) or "",
            ]
        )
        select = h.select(form.bound(path), name=dotted(path))[options(list(names), form.value(path))]
        return [labelled("Conduit", select, form.spec(path).help), form.fault(path)]

    form.custom["economics.conduit"] = conduit
    first = [
        "conduit",
        "regime",
        "section",
        "load_factor",
        "cube_factor",
        "excavation_per_m3",
        "concrete_per_m3",
        "energy_price_per_kwh",
    ]
    river = record_section(
        form, "river", {"flows": "Upload a flow record…"}, ["arrangement", "wet_load_factor", "waste_share"]
    )
    return [form.part(["economics"], first), river]


PAGE = Page(
    "/economics",
    "Conduit economics",
    answer,
    {"Best size": optimum, "Kelvin's rule": kelvin, "Free flow or pressure": regimes, "River": river_tab},
    sidebar,
    sections=("economics", "river"),
    actions={"adopt_size": adopt_size},
)
