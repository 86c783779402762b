"""The network as a schematic, whose parts can be picked. Water runs from left to right."""

from dataclasses import dataclass

import htpy as h

from headrace.plant.parts import SurgeTank, node_name
from headrace.plant.places import places
from headrace.plant.waterway import Waterway

# In the drawing's own pixels.
_WIDTH, _MARGIN, _LEAST_COLUMN, _BEND = 1060, 55, 96, 20
_TOP, _ROW, _TALL_ROW = 70, 52, 80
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


@dataclass(frozen=True)
class _Grid:
    columns: dict[str, int]
    rows: dict[str, int]
    pipe_rows: list[int]


def _grid(waterway: Waterway) -> _Grid:
    """Each chain of nodes goes in the highest row that is free along it, the longest chains first."""
    columns = {node: round(place) for node, place in places(waterway, lambda pipe: 1.0).items()}
    ends = [
        sorted(map(node_name, (pipe.start, pipe.end)), key=columns.__getitem__) for pipe in waterway.pipes
    ]
    taken: set[tuple[int, int]] = set()  # rows, and the gaps after columns
    rows: dict[str, int] = {}
    pipe_rows: dict[int, int] = {}

    def free_row(first: int, last: int, highest: int = 0) -> int:
        gaps = range(first, max(last, first + 1))
        row = next(
            row
            for row in range(highest, highest + len(ends) + 2)
            if not any((row, gap) in taken for gap in gaps)
        )
        taken.update((row, gap) for gap in gaps)
        return row

    for start in sorted(columns, key=columns.__getitem__):
        chain, links = [start], list[int]()
        while start not in rows and (
            onward := [i for i, (a, b) in enumerate(ends) if a == chain[-1] and b not in (*rows, *chain)]
        ):
            links.append(min(onward, key=lambda i: columns[ends[i][1]]))
            chain.append(ends[links[-1]][1])
        if start in rows:
            continue
        # The chain's row also carries the pipes that lead into it, and out of it.
        joining = [i for i, (_, b) in enumerate(ends) if b == start][:1] + [
            i for i, (a, _) in enumerate(ends) if a == chain[-1]
        ][:1]
        span = [columns[node] for node in (*chain, *(node for i in joining for node in ends[i]))]
        row = free_row(min(span), max(span), highest=1 if rows else 0)
        rows |= dict.fromkeys(chain, row)
        pipe_rows |= dict.fromkeys(links + joining, row)
    for index, (start, end) in enumerate(ends):
        if index not in pipe_rows:
            pipe_rows[index] = free_row(columns[start], columns[end], highest=min(rows[start], rows[end]) + 1)
    return _Grid(columns, rows, [pipe_rows[index] for index in range(len(ends))])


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
        to_the_air = device.kind == "nozzle" and device.key != "station"
        kind = "nozzle" if to_the_air else "unit" if device.is_unit else "valve"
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


def schematic(waterway: Waterway, picked: str | None) -> h.Element:
    path, text, grid = h.Element("path"), h.Element("text"), _grid(waterway)
    last_column = max(*grid.columns.values(), 1)
    column = max((_WIDTH - 2 * _MARGIN) / last_column, _LEAST_COLUMN)
    tall_rows = {grid.rows[node] for node in waterway.tank_nodes}
    heights = [_TOP if 0 in tall_rows else _ROW]
    tall_rows |= {
        row for node, row in grid.rows.items() if any(water.node == node for water in waterway.waters)
    }
    for row in range(1, max(*grid.pipe_rows, *grid.rows.values()) + 1):
        heights.append(heights[-1] + (_TALL_ROW if row in tall_rows else _ROW + 10))

    def place(node: str) -> tuple[int, int]:
        return round(_MARGIN + column * grid.columns[node]), heights[grid.rows[node]]

    parts = []
    for index, (pipe, row) in enumerate(zip(waterway.pipes, grid.pipe_rows, strict=True)):
        (x1, y1), (x2, y2) = sorted(place(node_name(node)) for node in (pipe.start, pipe.end))
        y = heights[row]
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
