"""The tank page, put together."""

from headrace_dashboard.components.view import Page
from headrace_dashboard.pages.tank import behaviour, levels, sidebar, taper

PAGE = Page(
    "/tank",
    "Tank geometry",
    levels.answer,
    {
        "Tank": levels.drawing,
        "Choosing K": taper.choosing,
        "Stability": behaviour.stable,
        "Hand check": behaviour.by_hand,
        "Siphon": behaviour.siphon,
    },
    sidebar.sidebar,
    sections=("tank", "tailrace_tank", "taper", "siphon"),
    actions=sidebar.ACTIONS,
)
