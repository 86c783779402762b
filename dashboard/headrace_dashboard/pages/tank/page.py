"""The tank page, put together."""

from headrace_dashboard.components.view import Page
from headrace_dashboard.pages.tank import behaviour, certainty, levels, sidebar, sizing, taper

PAGE = Page(
    "/tank",
    "Tank geometry",
    levels.answer,
    {
        "Tank": levels.drawing,
        "Choosing K": taper.choosing,
        "K map": taper.flare_map,
        "Stability": behaviour.stable,
        "Hand check": behaviour.by_hand,
        "Siphon": behaviour.siphon,
        "Smallest": sizing.smallest_tab,
        "Trade-offs": sizing.trade_offs,
        "How sure": certainty.how_sure,
    },
    sidebar.sidebar,
    sections=("tank", "tailrace_tank", "tanks", "taper", "siphon", "sizing", "uncertainty"),
    actions=sidebar.ACTIONS | sizing.ACTIONS,
    jobs=sizing.JOBS | certainty.JOBS,
)
