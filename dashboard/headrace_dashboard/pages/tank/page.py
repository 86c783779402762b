"""The tank page, put together."""

from headrace_dashboard.components.view import Page, Scene
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.tank import behaviour, capacity, levels, saving, sidebar, taper
from headrace_dashboard.pages.verdicts import shown_node


def _can_be_tapered(scene: Scene) -> bool:
    return analyses.attempt(analyses.taper_study, scene.plant, shown_node(scene)) is not None or bool(
        scene.plant.brief(shown_node(scene)).taper
    )


PAGE = Page(
    "/tank",
    "Tank geometry",
    saving.answer,
    {
        "Tank": levels.drawing,
        "Capacity curve": capacity.capacity_tab,
        "Choosing K": taper.choosing,
        "K map": taper.flare_map,
        "Stability": behaviour.stable,
        "Hand check": behaviour.by_hand,
        "Siphon": behaviour.siphon,
    },
    sidebar.sidebar,
    sections=("tank", "tailrace_tank", "tanks", "taper", "siphon"),
    actions=sidebar.ACTIONS | capacity.ACTIONS,
    applies={
        "Choosing K": _can_be_tapered,
        "K map": _can_be_tapered,
        "Hand check": behaviour.has_hand_check,
        "Siphon": lambda scene: scene.project.siphon is not None,
    },
)
