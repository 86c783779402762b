"""The tank page, put together."""

from headrace_dashboard.components.view import Page, Scene
from headrace_dashboard.pages.tank import behaviour, capacity, levels, saving, sidebar, taper
from headrace_dashboard.pages.verdicts import shown_node


def _has_taper_study(scene: Scene) -> bool:
    return scene.plant.brief(shown_node(scene)).taper is not None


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
        "Choosing K": _has_taper_study,
        "K map": _has_taper_study,
        "Hand check": behaviour.has_hand_check,
        "Siphon": lambda scene: scene.project.siphon is not None,
    },
)
