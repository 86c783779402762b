"""The water hammer page, put together."""

from headrace_dashboard.components.view import Page
from headrace_dashboard.pages.hammer import inputs, results
from headrace_dashboard.pages.hammer.answer import answer

PAGE = Page(
    "/hammer",
    "Water hammer",
    answer,
    {
        "In time": results.in_time,
        "Along the line": results.along,
        "Machine": results.on_curves,
        "Closing time": results.closing_time,
        "Network": results.network,
    },
    inputs.sidebar,
    inputs.editor,
    sections=("events", "nozzles", "valves", "machines"),
    actions=inputs.ACTIONS,
    jobs=results.JOBS,
)
