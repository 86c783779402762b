"""The Dash application."""

from typing import Any

import flask
from dash import ClientsideFunction, Dash, Input, Output, dcc, html, no_update

from headrace.project.model import Project
from headrace_dashboard.figures.plot import GRAPH_CONFIG
from headrace_dashboard.resources import resource
from headrace_dashboard.web.access import Access, guard
from headrace_dashboard.web.hosting import host
from headrace_dashboard.web.polling import reply_in_time, step_in_time
from headrace_dashboard.web.protocol import ScreenRequest
from headrace_dashboard.web.screen import SLOTS

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="/assets/icon.svg">{%css%}</head>
<body>{%app_entry%}<div hidden>{%config%}{%scripts%}{%renderer%}</div></body>
</html>"""


def _slot(index: int) -> html.Section:
    config: Any = GRAPH_CONFIG
    graph = dcc.Graph(
        id=f"graph-{index}", config=config, responsive=True, className="graph", style={"height": None}
    )
    parts = [
        html.Div(id=f"head-{index}", className="head"),
        graph,
        html.Div(id=f"body-{index}", className="body"),
        html.Div(id=f"component-{index}"),
    ]
    return html.Section(parts, id=f"slot-{index}", className="slot unused")


def _layout() -> html.Div:
    """Empty regions that each reply fills, and the graphs, which stay mounted so that zoom survives."""
    results = [
        html.Div(html.P("Loading…", className="sentence"), id="waiting"),
        html.Div(id="welcome"),
        html.Div(id="summary"),
        html.Div(id="tabs"),
        html.Div([_slot(index) for index in range(SLOTS)], id="panels"),
        html.Div(id="editor"),
        html.Div(id="dialog"),
        html.Div(id="message", role="status"),
    ]
    stores = [dcc.Store(id=name) for name in ("request", "reply", "job-request", "job-reply")]
    inputs = html.Aside([html.Div(id="form"), html.Div(id="hint")], id="side")
    return html.Div([html.Header(id="header"), inputs, html.Main(results), *stores], id="shell")


def create_app(access: Access, first: Project | None = None) -> Dash:
    """`first` is what a new visitor sees, in place of the complete example."""
    app = Dash(
        "headrace",
        assets_folder=str(resource("assets")),
        title="Headrace",
        update_title="",
        index_string=_INDEX,
        compress=True,
        assets_ignore="report.css",
        hooks={"callback_resolved": "(callback, result) => headrace.onResolved(result)"},
    )
    app.layout = _layout()
    graphs = [Output(f"graph-{index}", "figure") for index in range(SLOTS)]

    @app.callback(Output("reply", "data"), *graphs, Input("request", "data"), prevent_initial_call=True)
    def on_request(request: ScreenRequest) -> list[Any]:
        reply, figures = reply_in_time(request, first, flask.g.get("author", ""))
        unused = [None] * (SLOTS - len(figures))
        return [reply, *(figure or no_update for figure in [*figures, *unused])]

    app.callback(Output("job-reply", "data"), Input("job-request", "data"), prevent_initial_call=True)(
        step_in_time
    )
    in_browser: Any = app.clientside_callback
    in_browser(ClientsideFunction("headrace", "onReply"), Input("reply", "data"))
    in_browser(
        ClientsideFunction("headrace", "onJobReply"), Input("job-reply", "data"), prevent_initial_call=True
    )
    clicks = [Input(f"graph-{index}", "clickData") for index in range(SLOTS)]
    in_browser(ClientsideFunction("headrace", "onPlotClick"), *clicks, prevent_initial_call=True)
    guard(app.server, access)
    host(app.server, app.csp_hashes())
    return app
