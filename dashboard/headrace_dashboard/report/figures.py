"""A report's figures and tables, numbered as they come."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import htpy as h
import orjson
from markupsafe import Markup

from headrace_dashboard.components.view import Panel
from headrace_dashboard.figures.chart import Chart
from headrace_dashboard.figures.plot import figure
from headrace_dashboard.units import Units

_WIDTH_PX = 680
_HEIGHT_PX = 240
_TALL_PX = 400  # for a map, or a tank's section


def _fits_half(panel: Panel) -> bool:
    """A narrow plot with no text under it, and no label in its margin."""
    chart = panel.chart
    if chart is None or panel.width > 6 or panel.body or chart.to_scale or chart.map:
        return False
    return not any(mark.label and mark.axis == "y" for mark in chart.marks)


def _title(panel: Panel) -> str:
    return f"{panel.title}: {panel.subject}" if panel.subject else panel.title


@dataclass
class Numbering:
    units: Units
    figures: int = 0
    tables: int = 0

    def figure(self, title: str, content: h.Node) -> h.Element:
        self.figures += 1
        return h.figure[content, h.figcaption[h.b[f"Figure {self.figures}. "], title]]

    def chart(self, title: str, chart: Chart, height: int = _HEIGHT_PX, width: int = _WIDTH_PX) -> h.Element:
        plot_size = (max(width - 220, 250), height - 100)  # inside its axes and labels
        drawn = figure(chart, self.units, "light", size=plot_size, type_scale=0.85)
        drawn["layout"] |= {"width": width, "height": height}
        return self.figure(title, h.div(data_figure=orjson.dumps(drawn).decode(), style=f"height:{height}px"))

    def with_captions(self, title: str, body: h.Node) -> Markup:
        """Markup with a caption on each of its tables. A user's text is escaped by now, so it holds no tag."""

        def captioned(tag: re.Match[str]) -> str:
            self.tables += 1
            caption = h.caption[h.b[f"Table {self.tables}. "], title]
            return f"{tag[0]}{caption}"

        return Markup(re.sub(r"<table\b[^>]*>", captioned, str(h.fragment[body])))

    def panel(self, panel: Panel) -> h.Node:
        title = _title(panel)
        if panel.chart:
            is_tall = panel.chart.map or any(line.style == "void" for line in panel.chart.lines)
            drawn = self.chart(title, panel.chart, _TALL_PX if is_tall else _HEIGHT_PX)
            return [drawn, self.with_captions(title, panel.body)]
        body = self.with_captions(title, panel.body)
        if "<svg" in body:
            return self.figure(title, body)
        if "<table" in body:
            return body
        if "data-command" in body:  # a search that was not run says nothing
            return None
        return [h.h3[title], body]

    def panels(self, panels: Sequence[Panel]) -> list[h.Node]:
        """In order, with neighbours that fit side by side."""
        left = list(panels)
        done: list[h.Node] = []
        while left:
            if len(left) > 1 and _fits_half(left[0]) and _fits_half(left[1]):
                pair = [(_title(panel), panel.chart) for panel in (left.pop(0), left.pop(0))]
                halves = [self.chart(title, chart, width=_WIDTH_PX // 2) for title, chart in pair if chart]
                done.append(h.div(".pair")[halves])
            else:
                done.append(self.panel(left.pop(0)))
        return done
