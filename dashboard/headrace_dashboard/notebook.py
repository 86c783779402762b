"""The pages' plots of a library result, for `result.figures()`."""

import base64
import html
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from headrace.errors import refuse
from headrace.io.records.record import Record
from headrace.project.faults import nearest
from headrace.project.model import Project
from headrace.readable import Analysis
from headrace.results import plain
from headrace.solvers.elastic.result import HammerResult
from headrace.solvers.rigid.result import SurgeResult
from headrace.studies.conditions.design import ConditionsResult
from headrace.studies.economics.result import EconomicsResult
from headrace.studies.measurements.fit import FitResult
from headrace.studies.regulation.result import RegulationResult
from headrace.studies.review import ChecksResult
from headrace.studies.risk.result import MonteCarloResult
from headrace.studies.sizing.smallest import SizingResult
from headrace.studies.taper.choose import TaperResult
from headrace.verdict.envelope.result import EnvelopeResult
from headrace.verdict.siphon import SiphonResult
from headrace_dashboard.components.view import Scene, scene_of
from headrace_dashboard.editing.session import Session
from headrace_dashboard.figures.chart import Axis, Chart, Line
from headrace_dashboard.figures.plot import figure
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.registry import PAGES
from headrace_dashboard.pages.searches import risk, sizing
from headrace_dashboard.units import System, Units

_TITLE_PX = 40
# The page and the tab of each plot that a result has.
_TABS: dict[type[Analysis], list[tuple[str, str]]] = {
    ConditionsResult: [("/conditions", "Drawdown"), ("/conditions", "Load factor"), ("/", "Waterway")],
    SurgeResult: [("/conditions", "Envelope"), ("/tank", "Tank"), ("/conditions", "Worst moment")],
    TaperResult: [("/tank", "Choosing K"), ("/tank", "K map")],
    SiphonResult: [("/tank", "Siphon")],
    EconomicsResult: [("/economics", tab) for tab in ("Best size", "Money and losses", "Steel")],
    HammerResult: [("/hammer", tab) for tab in ("In time", "Along the line", "Machine")],
    RegulationResult: [("/regulation", tab) for tab in PAGES["/regulation"].tabs],
    ChecksResult: [("/", "Envelope")],
    EnvelopeResult: [("/", "Envelope")],
    FitResult: [("/measurements", "Record")],
    MonteCarloResult: [("/searches", "Sensitivity and risk")],
    SizingResult: [],
}


def _choices(result: Analysis, project: Project) -> dict[str, list[str]]:
    choices = {"tank": list(project.tanks), "measurement": [each.name for each in project.measurements]}
    if isinstance(result, SurgeResult):
        choices["case"] = list(result.cases)
    if isinstance(result, HammerResult):
        choices |= {"event": list(result.events), "node": project.nodes}
    if isinstance(result, EconomicsResult):
        choices["conduit"] = list(result.conduits)
    return choices


def _refuse_unknown(pickers: Mapping[str, str], choices: Mapping[str, list[str]]) -> None:
    """A page would fall back on its first choice, and so draw something else."""
    for picker, chosen in pickers.items():
        if picker not in choices:
            raise refuse(picker, "is no picker of this result" + nearest(picker, choices))
        if chosen not in choices[picker]:
            raise refuse(picker, f'has no "{chosen}"' + nearest(str(chosen), choices[picker]))


def _charts(result: Analysis, scene: Scene) -> Iterator[tuple[str, Chart | None]]:
    if isinstance(result, MonteCarloResult):
        yield risk.BANDS_TITLE, risk.bands_chart(scene, result)
    if isinstance(result, SizingResult):
        yield "The smallest of each type", sizing.drawings(sizing.shown_task(scene), plain(result.designs))
    for path, tab in _TABS[type(result)]:
        for panel in analyses.attempt(PAGES[path].tabs[tab], scene) or ():
            title = f"{panel.title}: {panel.subject}" if panel.subject else panel.title
            yield title, panel.chart


def _duration_curve(record: Record) -> Chart:
    shares = np.linspace(0, 1, 201)
    axis = Axis("Flow", "m³/s") if record.kind == "flow" else Axis("Load", "kW")
    line = Line(record.column, shares, np.quantile(record.values, 1 - shares))
    return Chart(Axis("Share of the time exceeded", "%"), axis, [line])


def _as_figure(title: str, chart: Chart, units: Units) -> Any:
    drawn = figure(chart, units, "light")
    for trace in drawn["data"]:  # as arrays, which a script can read
        trace |= {axis: _unpacked(trace[axis]) for axis in "xy" if isinstance(trace[axis], dict)}
    layout = drawn["layout"]
    layout["margin"]["t"] += _TITLE_PX
    layout |= {"title": {"text": html.escape(title, quote=False), "y": 0.98}, "template": "none"}
    return go.Figure(drawn)


def _unpacked(packed: Mapping[str, str]) -> NDArray[np.generic]:
    return np.frombuffer(base64.b64decode(packed["bdata"]), f"<{packed['dtype']}")


def figures_of(
    result: Analysis, project: Project | None, system: System, pickers: dict[str, str]
) -> dict[str, Any]:
    if isinstance(result, Record):
        return {"Duration curve": _as_figure("Duration curve", _duration_curve(result), Units(system))}
    if project is None:
        raise refuse(
            "", "this part of a result has no figures of its own; ask the whole result, with a picker"
        )
    lacks_its_tank = isinstance(result, TaperResult | SizingResult) and not project.tanks
    if not lacks_its_tank:
        _refuse_unknown(pickers, _choices(result, project))
    scene = scene_of(project, Session(units=system, options=pickers, printing=True))
    return {title: _as_figure(title, chart, scene.units) for title, chart in _charts(result, scene) if chart}
