"""The best sizes, by Enomoto's rule and by Kelvin's."""

import htpy as h

from headrace.studies.economics.conduit import diameter_of
from headrace.studies.economics.result import SizedConduit
from headrace.studies.economics.studies import kelvin_against_price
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

_LOAD = {
    "peak_flow_m3s": ("Peak flow", "m³/s"),
    "efficiency": ("Efficiency", "%"),
    "load_factor": ("Load factor", "%"),
    "cube_factor": ("Cube factor", ""),
}


def _sources(scene: Scene) -> h.Element:
    found = found_in(scene)
    words = [
        f"{name} {scene.show(getattr(found.load, key), unit)}: {found.load.sources[key]}. "
        for key, (name, unit) in _LOAD.items()
    ]
    if found.study.costs.economics.cap_at_rated_power:
        words.append(
            f"The rated power caps off {scene.show(found.accounts.over_the_cap_kwh / 1e6, 'GWh/year')}. "
        )
    elif found.capacity_factor is not None:
        words.append("The energy follows the flow, uncapped by the rated power. ")
    if found.capacity_factor is not None:
        words.append(f"Capacity factor {scene.show(found.capacity_factor, '%')}. ")
    if found.closed_form_area_m2 is not None:
        name = sized_names(found)[0]
        area = scene.show(found.closed_form_area_m2, "m²")
        words.append(f"Enomoto's closed form, frozen at the designed size, gives {area} for “{name}”.")
    return remark(words)


def _aside(name: str, best: SizedConduit) -> str:
    """Its kind, unless its name says that; and what sets its size, unless cost does."""
    words: list[str] = []
    if best.kind != name:
        words.append(best.kind)
    if best.keeps_its_size:
        words.append("kept as designed")
    elif best.bound:
        words.append(f"at its {best.bound} bound")
    return ", ".join(words)


def _row(scene: Scene, name: str, best: SizedConduit) -> list[h.Node]:
    is_steel = best.kind == "steel"
    unit = "m" if is_steel else "m²"

    def size(area: float) -> float:
        return float(diameter_of(area)) if is_steel else area

    low, high = map(size, best.near_best_m2)
    kelvin_size = None if best.kelvin_area_m2 is None else size(best.kelvin_area_m2)
    return [
        [name, h.span(".aside")[_aside(name, best)]],
        size_in_words(scene, [best.today], is_steel),
        h.strong[size_in_words(scene, [best], is_steel)],
        "–" if best.keeps_its_size else f"{scene.units.number(low, unit)} to {scene.show(high, unit)}",
        scene.show(kelvin_size, unit),
        scene.units.number(best.velocity_m_s, "m/s"),
        scene.units.number(best.loss_m, "m"),
        millions(scene, best.cost),
    ]


def _sizes_panel(scene: Scene) -> Panel:
    found = found_in(scene)
    title = scene.units.title
    rows = [_row(scene, name, best) for name, best in found.conduits.items()]
    rows += [[[name, h.span(".aside")["no price"]], *["–"] * 7] for name in found.unpriced]
    headings = ["Conduit", "As designed", "Best", "Within 1 %", "Kelvin's"]
    headings += [title("Velocity", "m/s"), title("Loss", "m"), title("Cost", MILLIONS)]
    return Panel(
        "Every conduit at its best size",
        body=[table(headings, rows, numeric=range(1, 8)), _sources(scene)],
        controls=bool(sized_names(found)) and button("Use these sizes", "adopt_sizes", "primary"),
    )


def _cost_panel(scene: Scene, name: str) -> Panel:
    found = found_in(scene)
    picker = conduit_picker(scene, sized_names(found))
    title = "Cost against area"
    return Panel(title, charts.cost_chart(found, name), width=5, controls=picker, short=True, subject=name)


def best_size_tab(scene: Scene) -> list[Panel]:
    found = found_in(scene)
    if not (names := sized_names(found)):
        return [_sizes_panel(scene)]
    if scene.session.printing:
        return [_sizes_panel(scene), *(_cost_panel(scene, name) for name in names)]
    name = shown_name(scene, names)
    return [
        _cost_panel(scene, name),
        Panel("Against velocity", charts.cost_chart(found, name, by_velocity=True), width=4, short=True),
        Panel("Section", charts.section_chart(found, name), width=3, short=True),
        _sizes_panel(scene),
    ]


def kelvin_tab(scene: Scene) -> list[Panel]:
    found = found_in(scene)
    if not (names := sized_names(found)):
        return [Panel("Kelvin's rule", body=remark("Every priced pipe keeps its size."))]
    name = shown_name(scene, names)
    costs = found.study.costs
    price = costs.economics.energy_price_per_kwh
    worth = found.cost_per_kwh if price is None else price
    sizes = kelvin_against_price(costs, found.study.best, costs.place_of(name))
    questions = remark(
        "Enomoto's sizes give the cheapest kWh and need no price. Kelvin's give the most profit at a known price. "
        "They agree exactly when that price is the least cost of a kWh."
    )
    adopt = price is not None and button("Use Kelvin's sizes", "adopt_sizes", kelvin=True)
    return [
        Panel(
            f"Capital against energy lost at {scene.show(worth, '¤/kWh')}",
            charts.trade_chart(found, name, worth),
            width=6,
            short=True,
            subject=name,
        ),
        Panel(
            "Kelvin's size against price",
            charts.kelvin_chart(found, name, sizes),
            width=6,
            controls=conduit_picker(scene, names),
            short=True,
            subject=name,
        ),
        Panel("Two questions", body=questions, controls=adopt),
    ]
