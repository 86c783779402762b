"""The network as a schematic, whose parts can be picked. Water runs from left to right."""

from collections.abc import Iterable
from typing import NamedTuple

import htpy as h

from headrace.plant.parts import SurgeTank, node_name
from headrace.plant.places import places
from headrace.plant.waterway import Waterway

# In the drawing's own pixels.
_WIDTH = 1060
_MARGIN = 55
_LEAST_COLUMN = 96
_BEND = 20  # the run in which a pipe changes rows
_TOP = 70  # over a first row that has a tank
_ROW = 52
_TALL_ROW = 80  # one with a tank or open water
_LETTER = 6.3

_WATER = "M-20,-16 L-13,8 H13 L20,-16 Z"
_LEVEL_SIGN = "M-5,-24 H5 L0,-16 Z"
_SYMBOLS = {
    "junction": [("solid", "M-3.5,0 a3.5,3.5 0 1 0 7,0 a3.5,3.5 0 1 0 -7,0")],
    "dead end": [("wall", "M0,-9 V9")],
    "open water": [("water", _WATER), ("wall", "M-22,-23 L-13,8 H13 L22,-23"), ("solid", _LEVEL_SIGN)],
    "valve": [("hollow", "M-11,-8 V8 L11,-8 V8 Z")],
    "unit": [("hollow", "M-12,0 a12,12 0 1 0 24,0 a12,12 0 1 0 -24,0"), ("solid", "M-5,-7 V7 L8,0 Z")],
    "nozzle": [("hollow", "M-10,-9 V9 L6,3 V-3 Z"), ("jet", "M9,0 H21 M9,-2 L20,-7 M9,2 L20,7")],
}
_INFLOW = ("jet", "M-27,-12 L-13,0 M-13,-7 V0 H-20")


class _Ends(NamedTuple):
    left: str
    right: str


class _Grid:
    """A column and a row for each node, and a row for each pipe, by its index.

    Each chain of nodes goes in the highest row that is free along it, from left to right.
    """

    def __init__(self, waterway: Waterway) -> None:
        self.columns = {node: round(place) for node, place in places(waterway, lambda pipe: 1.0).items()}
        self.rows: dict[str, int] = {}
        self.pipe_rows: dict[int, int] = {}
        self._taken: set[tuple[int, int]] = set()  # rows, and the gaps after columns
        self._ends = [
            _Ends(*self._left_to_right([node_name(pipe.start), node_name(pipe.end)]))
            for pipe in waterway.pipes
        ]
        for node in self._left_to_right(self.columns):
            if node not in self.rows:
                self._place_chain(node)
        for index, (left, right) in enumerate(self._ends):
            if index not in self.pipe_rows:  # it runs beside another
                below = min(self.rows[left], self.rows[right]) + 1
                self.pipe_rows[index] = self._take_row(self.columns[left], self.columns[right], below)

    def _left_to_right(self, nodes: Iterable[str]) -> list[str]:
        return sorted(nodes, key=lambda node: self.columns[node])

    def _take_row(self, first_column: int, last_column: int, highest: int) -> int:
        gaps = range(first_column, max(last_column, first_column + 1))
        row = highest
        while any((row, gap) in self._taken for gap in gaps):
            row += 1
        self._taken.update((row, gap) for gap in gaps)
        return row

    def _pipes_from(self, node: str) -> list[int]:
        return [index for index, ends in enumerate(self._ends) if ends.left == node]

    def _pipes_to(self, node: str) -> list[int]:
        return [index for index, ends in enumerate(self._ends) if ends.right == node]

    def _chain_from(self, start: str) -> tuple[list[str], list[int]]:
        """Nodes that have no row yet, each the nearest to the right of the last; and the pipes between."""
        nodes = [start]
        pipes: list[int] = []
        while True:
            placed = {*self.rows, *nodes}
            onward = [index for index in self._pipes_from(nodes[-1]) if self._ends[index].right not in placed]
            if not onward:
                return nodes, pipes
            nearest = min(onward, key=lambda index: self.columns[self._ends[index].right])
            pipes.append(nearest)
            nodes.append(self._ends[nearest].right)

    def _place_chain(self, start: str) -> None:
        nodes, pipes = self._chain_from(start)
        # The chain's row also carries a pipe that leads into it, and one out of it.
        joining = self._pipes_to(start)[:1] + self._pipes_from(nodes[-1])[:1]
        neighbours = [node for index in joining for node in self._ends[index]]
        columns = [self.columns[node] for node in nodes + neighbours]
        row = self._take_row(min(columns), max(columns), highest=1 if self.rows else 0)
        self.rows |= dict.fromkeys(nodes, row)
        self.pipe_rows |= dict.fromkeys(pipes + joining, row)


def _tank_symbol(tank: SurgeTank, has_brook: bool) -> list[tuple[str, str]]:
    design = tank.design
    lean = -12 if design.slope_deg < 80 else 0
    half = 6 if lean else 9
    strokes = [
        ("water", f"M{-half},-8 L{-half + 0.6 * lean},-29 H{half + 0.6 * lean} L{half},-8 Z"),
        (
            "wall",
            f"M{lean - half},-44 L{-half},-8 H{half} L{lean + half},-44{' Z' if design.air_cushion else ''} M0,-8 V0",
        ),
    ]
    if design.throttle:
        strokes.append(("wall", "M-7,-4 H-2 M2,-4 H7"))
    if design.chambers:
        strokes.append(("wall", f"M{half + lean},-33 h13 v-11"))
    if has_brook:
        strokes.append(("jet", f"M{lean - 26},-46 Q{lean - 2},-48 {lean},-34 m-5,-5 l5,5 l4,-6"))
    return strokes


def _node_symbol(waterway: Waterway, node: str) -> tuple[str, list[tuple[str, str]], int]:
    """What stands at a node, its strokes, and their height."""
    device = next(
        (device for device in waterway.devices if device.name == node and device.kind != "draw"), None
    )
    has_inflow = bool(dict(waterway.inflows).get(node))
    if device:
        kind = "unit" if device.is_unit else "valve"
        if device.kind == "nozzle" and device.key != "station":  # it discharges to the air
            kind = "nozzle"
    elif any(water.node == node for water in waterway.waters):
        kind = "open water"
    else:
        pipes = sum(node in (pipe.start, pipe.end) for pipe in waterway.pipes)
        kind = "dead end" if pipes == 1 and node not in waterway.tank_nodes else "junction"
    if node in waterway.tank_nodes:
        return "tank", [*_tank_symbol(waterway.tank(node), has_inflow), *_SYMBOLS[kind]], 48
    strokes = [*_SYMBOLS[kind], _INFLOW] if has_inflow else _SYMBOLS[kind]
    return kind, strokes, 26 if kind == "open water" else 14


def _clipped(text: str, width: float) -> str:
    most = max(int(width / _LETTER), 4)
    return text if len(text) <= most else text[: most - 1] + "…"


def _part(part: str, label: str, picked: str | None, *content: h.Node, **attributes: str) -> h.Element:
    """`picked` is None where nothing can be picked, as in a report."""
    if picked is not None:
        attributes |= {
            "data_part": part,
            "role": "button",
            "tabindex": "0",
            "aria_pressed": str(part == picked).lower(),
        }
    return h.Element("g")(class_="part", aria_label=label if picked is not None else None, **attributes)[
        h.title[label], content
    ]


def _row_heights(waterway: Waterway, grid: _Grid) -> list[int]:
    """How far down the drawing each row is."""
    tank_rows = {grid.rows[node] for node in waterway.tank_nodes}
    waters = {water.node for water in waterway.waters}
    tall_rows = tank_rows | {row for node, row in grid.rows.items() if node in waters}
    last_row = max(*grid.pipe_rows.values(), *grid.rows.values())
    heights = [_TOP if 0 in tank_rows else _ROW]
    for row in range(1, last_row + 1):
        heights.append(heights[-1] + (_TALL_ROW if row in tall_rows else _ROW + 10))
    return heights


def schematic(waterway: Waterway, picked: str | None) -> h.Element:
    path, text = h.Element("path"), h.Element("text")
    grid = _Grid(waterway)
    last_column = max(*grid.columns.values(), 1)
    column = max((_WIDTH - 2 * _MARGIN) / last_column, _LEAST_COLUMN)
    heights = _row_heights(waterway, grid)

    def place(node: str) -> tuple[int, int]:
        return round(_MARGIN + column * grid.columns[node]), heights[grid.rows[node]]

    parts = []
    for index, pipe in enumerate(waterway.pipes):
        (x1, y1), (x2, y2) = sorted(place(node_name(node)) for node in (pipe.start, pipe.end))
        y = heights[grid.pipe_rows[index]]
        line = f"M{x1},{y1} L{x1 + _BEND},{y} H{x2 - _BEND} L{x2},{y2}"
        name = text(".aside", x=str((x1 + x2) // 2), y=str(y + 16))[_clipped(pipe.name, x2 - x1 - 22)]
        parts.append(
            _part(
                f"pipe:{index}",
                f"Pipe “{pipe.name}”",
                picked,
                path(".reach", d=line),
                path(".pipe", d=line),
                name,
            )
        )
    for node in grid.columns:
        kind, strokes, height = _node_symbol(waterway, node)
        content: list[h.Node] = [
            path(".reach", d=f"M0,4 V{-height - 8}"),
            [path(class_=style, d=outline) for style, outline in strokes],
            text(y=str(-height - 4))[_clipped(node, column - 6)],
        ]
        at = "translate({},{})".format(*place(node))
        parts.append(_part(f"node:{node}", f"{kind.capitalize()} “{node}”", picked, content, transform=at))
    width, height = round(2 * _MARGIN + column * last_column), heights[-1] + 24
    drawing = h.Element("svg")(
        ".schematic",
        viewBox=f"0 0 {width} {height}",
        role="group",
        aria_label="Schematic",
        style=f"--least-width:{0.7 * width:.0f}px",
    )
    return h.div(".scroll", tabindex="0" if picked is None else None)[drawing[parts]]
