"""The page's answer, its inputs and its tabs."""

import htpy as h

from headrace_dashboard.components.form import Form
from headrace_dashboard.components.view import Answer, Page, Scene
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.searches import risk, sizing
from headrace_dashboard.pages.tank.sidebar import limit_fields, name_the_cases
from headrace_dashboard.pages.verdicts import (
    level_headlines,
    shown_node,
    shown_size,
    tank_picker,
    volume_headline,
)


def answer(scene: Scene) -> Answer:
    node = shown_size(scene).node
    designed = volume_headline(scene, node)
    found = analyses.attempt(sizing.sized_so_far, scene) or {}
    volumes = {kind: part["volume_m3"] for kind, part in found.items() if part["tank"]}
    sentence = f"The tank as designed needs {scene.show(designed.value, 'm³')} of excavation."
    if volumes:
        least = min(volumes, key=volumes.__getitem__)
        sentence += f" The smallest proposal is the {least} tank, of {scene.show(volumes[least], 'm³')}."
    elif len(found) == len(sizing.TYPES):
        sentence += " No tank was found that keeps the limits."
    else:
        sentence += " Search for a smaller one, or for the chance that the design fails."
    return Answer(sentence, [*level_headlines(scene, node), designed])


def sidebar(form: Form, scene: Scene) -> h.Node:
    name_the_cases(form, scene, ["sizing.cases"])
    on_risk = scene.session.options.get("tab:/searches") == "Sensitivity and risk"
    return [
        tank_picker(scene),
        limit_fields(form, scene, analyses.attempt(shown_node, scene), start_open=True),
        form.group("Sizing", [["sizing"]], form.some(["sizing"]), start_open=True),
        form.group("Uncertainty", [["uncertainty"]], form.some(["uncertainty"]), start_open=on_risk),
    ]


PAGE = Page(
    "/searches",
    "Searches",
    answer,
    {
        "Tank sizing": sizing.smallest_tab,
        "Trade-offs": sizing.trade_offs,
        "Sensitivity and risk": risk.risk_tab,
    },
    sidebar,
    sections=("sizing", "uncertainty"),
    actions=sizing.ACTIONS,
    jobs=sizing.JOBS | risk.JOBS,
)
