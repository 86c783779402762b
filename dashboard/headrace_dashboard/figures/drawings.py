"""A chart as a drawing to take away: SVG for documents, and DXF for CAD."""

import io
from collections.abc import Iterator, Sequence

import htpy as h
import numpy as np

from headrace.results import Floats
from headrace_dashboard.figures.chart import MUTED, OPACITIES, Chart, Line
from headrace_dashboard.figures.plot import palette, spread
from headrace_dashboard.figures.section import Section
from headrace_dashboard.units import Units

_STROKES = {"lining": 4.5, "wall": 2.4, "solid": 2.4}
_HALO = {"stroke": "#fff", "stroke_width": "3", "paint_order": "stroke"}
_DASHES = {"dash": "7 4", "dot": "2 4"}
_SHEET_PX = 720
_MARGIN_PX = 30
_LABELS_PX = 150  # room on the right for the levels
_LINE_PX = 17  # of text
_LETTER_PX = 7.5  # about the width of one
_DXF_UNITS = {"si": 6, "us": 2}  # metres and feet, as DXF numbers them
_DXF_COLOURS = {
    "TANK": 7,
    "PASSAGES": 7,
    "TUNNEL": 7,
    "INNER_WALLS": 1,
    "LEVELS": 5,
    "DIMENSIONS": 8,
    "TITLE": 7,
}


def _pieces(line: Line) -> Iterator[Floats]:
    """Its points, in the runs between its breaks."""
    points = np.column_stack([np.array(line.x, dtype=float, ndmin=1), np.array(line.y, dtype=float, ndmin=1)])
    for piece in np.split(points, np.flatnonzero(np.isnan(points).any(axis=1))):
        finite = piece[np.isfinite(piece).all(axis=1)]
        if len(finite):
            yield finite


class _Sheet:
    """From metres to pixels, with the chart's lines filling a box."""

    def __init__(self, chart: Chart, width: float, height: float, margin: float) -> None:
        points = np.concatenate([piece for line in chart.lines for piece in _pieces(line)])
        self.least, self.most = points.min(axis=0), points.max(axis=0)
        self.margin = margin
        self.scales = np.array([width, height]) / np.maximum(self.most - self.least, 1e-9)
        if chart.to_scale:
            self.scales[:] = self.scales.min()
        self.width, self.height = ((self.most - self.least) * self.scales + 2 * margin).tolist()
        self.colours = palette("light")

    def x(self, distance: float) -> float:
        return round(float(self.margin + (distance - self.least[0]) * self.scales[0]), 2)

    def y(self, level: float) -> float:
        return round(float(self.margin + (self.most[1] - level) * self.scales[1]), 2)

    def _words(self, words: str, distance: float, level: float, colour: str) -> h.Element:
        """Centred just above a point."""
        x, y = self.x(distance), self.y(level) - 5
        return h.text(x=str(x), y=str(y), text_anchor="middle", fill=colour, **_HALO)[words]

    def _path(self, points: Floats) -> h.Element:
        corners = " ".join(f"{self.x(x)},{self.y(y)}" for x, y in points.tolist())
        return h.path(d=f"M{corners}")

    def shape(self, line: Line) -> h.Node:
        colour = self.colours["paper" if line.style == "void" else line.colour]
        if line.style == "labels":
            places = zip(next(_pieces(line)).tolist(), line.labels, strict=True)
            return [self._words(words, x, y, colour) for (x, y), words in places]
        style: dict[str, str | None] = {"fill": colour, "fill-opacity": str(OPACITIES.get(line.style, 0))}
        if line.style not in OPACITIES:
            style |= {"stroke": colour, "stroke-width": str(_STROKES.get(line.style, 1.2))}
            style["stroke-dasharray"] = _DASHES.get(line.style)
        return h.g(style, data_name=line.name)[[self._path(piece) for piece in _pieces(line)]]


def _is_annotation(line: Line) -> bool:
    is_dimension_line = line.style == "thin" and line.colour == MUTED
    return is_dimension_line or line.style in ("labels", "points")


def thumbnail(chart: Chart) -> h.Element:
    """Its lines alone, small."""
    sheet = _Sheet(chart, width=150, height=84, margin=4)
    shapes = [sheet.shape(line) for line in chart.lines if not _is_annotation(line)]
    box = f"0 0 {sheet.width:.0f} {sheet.height:.0f}"
    return h.svg(".thumbnail", viewBox=box, aria_hidden="true")[shapes]


def _level_marks(chart: Chart, sheet: _Sheet, units: Units) -> Iterator[h.Node]:
    marks = sorted((mark for mark in chart.marks if mark.axis == "y"), key=lambda mark: -mark.value)
    places = spread([sheet.y(mark.value) for mark in marks], _LINE_PX, np.inf)
    for mark, place in zip(marks, places, strict=True):
        colour = sheet.colours[mark.colour]
        right = sheet.width - sheet.margin
        path = f"M{sheet.margin},{sheet.y(mark.value)} H{right:.1f} L{right + 14:.1f},{place}"
        yield h.path(d=path, fill="none", stroke=colour, stroke_dasharray="2 3")
        yield h.text(x=f"{right + 18:.1f}", y=str(place + 4), fill=colour)[
            f"{mark.label} {units.show(mark.value, 'm')}"
        ]


def section_svg(chart: Chart, units: Units, title: str, caveats: Sequence[str]) -> bytes:
    # XML holds no control character.
    title = "".join(letter if letter.isprintable() else " " for letter in title)
    sheet = _Sheet(chart, _SHEET_PX, _SHEET_PX, _MARGIN_PX)
    captions = [(title, "ink"), ("To scale." if chart.to_scale else "Heights exaggerated.", "muted")]
    captions += [(caveat, "ink") for caveat in caveats]
    captions += [
        (f"Dotted: {line.name.lower()}" if line.style == "dot" else line.name, line.colour)
        for line in chart.lines
        if line.legend
    ]
    width = max(
        sheet.width + _LABELS_PX, 2 * _MARGIN_PX + _LETTER_PX * max(len(words) for words, _ in captions)
    )
    height = sheet.height + _LINE_PX * (len(captions) + 1)
    content: list[h.Node] = [
        h.title[title],
        h.rect(width="100%", height="100%", fill=sheet.colours["paper"]),
        [sheet.shape(line) for line in chart.lines],
        list(_level_marks(chart, sheet, units)),
        [
            h.text(x=str(_MARGIN_PX), y=f"{sheet.height + _LINE_PX * row:.0f}", fill=sheet.colours[colour])[
                words
            ]
            for row, (words, colour) in enumerate(captions)
        ],
    ]
    size = {"width": f"{width:.0f}", "height": f"{height:.0f}", "viewBox": f"0 0 {width:.0f} {height:.0f}"}
    return str(
        h.svg(size, xmlns="http://www.w3.org/2000/svg", font_family="sans-serif", font_size="13")[content]
    ).encode()


def section_dxf(section: Section, title: str) -> bytes:
    """At full size, in metres or feet, with y the elevation. Each hollow is a closed polyline."""
    from ezdxf.enums import TextEntityAlignment
    from ezdxf.filemanagement import new

    units = section.units
    document = new("R2010", units=_DXF_UNITS[units.system])
    space = document.modelspace()
    letter_height = section.size / 55  # m
    text_height = units.from_si(letter_height, "m")
    for layer, colour in _DXF_COLOURS.items():
        document.layers.add(layer, color=colour)

    def draw(layer: str, xs: list[float], ys: list[float], closed: bool = False) -> None:
        points = units.from_si(np.column_stack([xs, ys]), "m").tolist()
        space.add_lwpolyline(points[:-1] if closed else points, close=closed, dxfattribs={"layer": layer})

    def write(layer: str, words: str, x: float, y: float, centred: bool = False) -> None:
        # CAD reads "%%" and a backslash as codes.
        plain = words.replace("\u00a0", " ").replace("%%", "% %").replace("\\", "/")
        text = space.add_text(" ".join(plain.split()), height=text_height, dxfattribs={"layer": layer})
        align = TextEntityAlignment.BOTTOM_CENTER if centred else TextEntityAlignment.BOTTOM_LEFT
        text.set_placement((units.from_si(x, "m"), units.from_si(y, "m")), align=align)

    layers = {"TANK": section.basins, "PASSAGES": section.passages, "TUNNEL": [section.tunnel]}
    for layer, hollows in layers.items():
        for hollow in hollows:
            draw(layer, *hollow.outline, closed=True)
    for xs, ys in section.inner_walls():
        draw("INNER_WALLS", xs, ys)
    for label in section.labels():
        if label.left < label.right:
            draw("DIMENSIONS", [label.left, label.right], [label.level] * 2)
        write("DIMENSIONS", label.words, label.middle, label.level, centred=True)
    left = min(float(hollow.left.min()) for hollow in section.hollows)
    right = max(float(hollow.right.max()) for hollow in section.hollows)
    marks = sorted(section.marks, key=lambda mark: mark.value)
    line_height = section.size / 40
    places = spread([mark.value for mark in marks], line_height, np.inf)
    for mark, place in zip(marks, places, strict=True):
        draw("LEVELS", [left, right], [mark.value] * 2)
        write("LEVELS", f"{mark.label} {units.show(mark.value, 'm')}", right + letter_height, place)
    for row, words in enumerate([title, *section.caveats]):
        write("TITLE", words, left, float(section.tunnel.levels[0]) - (0.16 + 0.04 * row) * section.size)
    content = io.StringIO()
    document.write(content)
    return content.getvalue().encode()
