"""The waterway in long section."""

import math
from collections.abc import Mapping

import numpy as np

from headrace.plant.parts import OpenWater, SurgeTank, node_name
from headrace.plant.places import places
from headrace.plant.waterway import Waterway
from headrace.verdict.envelope.model import Envelope
from headrace_dashboard.figures.chart import DESIGN, GOOD, INK, MUTED, OTHER, Axis, Chart, Line, Mark, broken

CHAINAGE = Axis("Distance along the waterway", "m")
ELEVATION = Axis("Elevation", "m")
_POINTS_ON_A_PIPE = 25  # so that a click anywhere along it finds one
_MOST_NAMES = 9

Spans = Mapping[str, tuple[float, float]]  # each tank's lowest level and its highest, the main one's first


def box(
    name: str, left: float, right: float, bottom: float, top: float, colour: str, legend: bool = False
) -> Line:
    """A filled rectangle."""
    return Line(name, [left, right, right, left], [bottom, bottom, top, top], colour, "area", legend)


def node_marks(waterway: Waterway, along: dict[str, float]) -> list[Mark]:
    """Names over the plot: of tanks, open water and units first, and one at each place."""
    waters = [node_name(water.node) for water in waterway.waters]
    ranked = dict.fromkeys([*waterway.tank_nodes, *waters, *(unit.name for unit in waterway.units), *along])
    closest = 0.02 * max(along.values())
    named: dict[str, float] = {}
    for node in ranked:
        if node in along and all(abs(along[node] - taken) > closest for taken in named.values()):
            named[node] = along[node]
    return [Mark("x", at, node, MUTED, until=at) for node, at in list(named.items())[:_MOST_NAMES]]


class LongSection:
    """Where the parts stand. A node with no elevation is given a likely one, for the drawing only."""

    def __init__(self, waterway: Waterway, spans: Spans) -> None:
        self.waterway = waterway
        self.spans = spans
        self.along = places(waterway)
        self.length = max(self.along.values())
        self.room = 0.05 * waterway.gross_head
        self.waters = [water for water in waterway.waters if water.node in self.along]
        self.elevations = self._elevations()

    def _lowest_level(self, upstream: bool) -> float:
        waterway = self.waterway
        levels = [water.low_level for water in waterway.waters if water.upstream == upstream]
        tanks = [tank for tank in waterway.tanks if tank.upstream == upstream]
        levels += [self.spans[tank.node][0] for tank in tanks if tank.node in self.spans]
        levels += [tank.design.floor_level_m for tank in tanks if tank.design.floor_level_m is not None]
        return min(levels)

    def _elevations(self) -> dict[str, float]:
        waterway, room = self.waterway, self.room
        upper, lower = self._lowest_level(upstream=True), self._lowest_level(upstream=False)
        known = {node_name(water.node): water.low_level - room / 2 for water in self.waters}
        known |= {unit.name: lower - room / 2 for unit in waterway.units if unit.kind != "draw"}
        known |= {tank.node: (upper if tank.upstream else lower) - room / 2 for tank in waterway.tanks}
        known |= dict(waterway.elevations)
        points = sorted((self.along[node], level) for node, level in known.items() if node in self.along)
        distances, levels = zip(*points, strict=True)
        return {
            node: known.get(node, float(np.interp(at, distances, levels))) for node, at in self.along.items()
        }

    def pipes(self) -> Line:
        """The centre lines."""
        xs, ys = [], []
        labels: list[str] = []
        parts: list[str] = []
        for index, pipe in enumerate(self.waterway.pipes):
            ends = [node_name(pipe.start), node_name(pipe.end)]
            rows = pipe.profile or ((0.0, self.elevations[ends[0]]), (pipe.length, self.elevations[ends[1]]))
            corners, levels = np.array(rows).T
            distances = np.union1d(corners, np.linspace(0, pipe.length, _POINTS_ON_A_PIPE))
            xs.append(np.interp(distances, [0, pipe.length], [self.along[node] for node in ends]).tolist())
            ys.append(np.interp(distances, corners, levels).tolist())
            points = len(distances) + 1  # with the break that follows
            labels += [pipe.name] * points
            parts += [f"pipe:{index}"] * points
        name = "Pipes" if all(pipe.profile for pipe in self.waterway.pipes) else "Pipes (elevations sketched)"
        return Line(name, broken(xs), broken(ys), INK, "wall", labels=labels, parts=parts)

    def open_water(self, water: OpenWater) -> Line:
        node = node_name(water.node)
        at = self.along[node]
        width = 0.06 * self.length
        if 0 < at < self.length:
            width /= 2  # it stands in front of the tunnel that it joins
        left, right = (at - width, at) if water.upstream else (at, at + width)
        return box(
            node,
            left,
            right,
            min(self.elevations[node], water.low_level) - self.room / 2,
            water.level,
            DESIGN,
        )

    def tank_top(self, tank: SurgeTank) -> float:
        design = tank.design
        highest = self.spans[tank.node][1] if tank.node in self.spans else tank.rated_head
        top = design.air_cushion.roof_level_m if design.air_cushion else design.top_level_m
        return highest + self.room / 2 if top is None else top

    def shaft(self, tank: SurgeTank, legend: bool) -> list[Line]:
        """Its walls at their slope, and the range of the surge. Its width is not to scale."""
        foot = self.elevations[tank.node]
        half_width = 0.007 * self.length
        lean = -1 / math.tan(math.radians(tank.design.slope_deg))

        def outline(bottom: float, top: float) -> tuple[list[float], list[float]]:
            levels = [top, bottom, bottom, top]
            sides = [-half_width, -half_width, half_width, half_width]
            axis = [self.along[tank.node] + lean * (level - foot) for level in levels]
            return [at + side for at, side in zip(axis, sides, strict=True)], levels

        lines = [Line(tank.node, *outline(foot, self.tank_top(tank)), INK, "thin", legend=False)]
        if span := self.spans.get(tank.node):
            lines.append(Line("Surge", *outline(*span), OTHER, "area", legend))
        return lines

    def nodes(self) -> Line:
        """A point to click for each part that is no pipe."""
        levels = self.elevations | {node_name(water.node): water.level for water in self.waters}
        levels |= {tank.node: self.tank_top(tank) for tank in self.waterway.tanks}
        shown = [*self.waterway.tank_nodes, *(node_name(water.node) for water in self.waters)]
        shown += [device.name for device in self.waterway.devices if device.kind != "draw"]
        xs, ys = [self.along[node] for node in shown], [levels[node] for node in shown]
        for index, tank in enumerate(self.waterway.tanks):
            xs[index] -= (ys[index] - self.elevations[tank.node]) / math.tan(
                math.radians(tank.design.slope_deg)
            )
        return Line(
            "Parts",
            xs,
            ys,
            DESIGN,
            "points",
            legend=False,
            labels=shown,
            parts=[f"node:{node}" for node in shown],
        )

    def rated_head(self) -> Line:
        rated = self.waterway.rated
        paths = self.waterway.circuit.network.paths
        ends = [(pipe.start, pipe.end) for pipe in self.waterway.pipes if pipe.start in paths]
        xs = broken([self.along[node_name(node)] for node in pair] for pair in ends)
        ys = broken([float(rated.head(node)) for node in pair] for pair in ends)
        return Line("Head at rated flow", xs, ys, GOOD, "dash", ghost=True)

    def parts(self) -> list[Line]:
        """The open waters, the shafts and the pipes."""
        lines = [self.open_water(water) for water in self.waters]
        tailwater = self.waterway.tailwater
        if tailwater not in self.waters:  # the turbines discharge straight into it
            right, bottom = 1.04 * self.length, tailwater.level - self.room
            lines.append(box(node_name(tailwater.node), self.length, right, bottom, tailwater.level, DESIGN))
        for index, tank in enumerate(self.waterway.tanks):
            lines += self.shaft(tank, legend=index == 0)
        return [*lines, self.pipes()]

    def level_marks(self) -> list[Mark]:
        reservoir, tailwater = self.waterway.reservoir, self.waterway.tailwater
        levels = {tailwater.level: "Tailwater", reservoir.high_level: "Flood", reservoir.low_level: "Low"}
        levels[reservoir.level] = "Full"
        return [Mark("y", level, name, MUTED, quoted=True) for level, name in levels.items()]


def tank_spans(envelope: Envelope) -> dict[str, tuple[float, float]]:
    return {
        node: (envelope.tank_level("lowest", node).value, envelope.tank_level("highest", node).value)
        for node in envelope.waterway.tank_nodes
    }


def long_section(waterway: Waterway, spans: Spans) -> Chart:
    """Reservoirs, pipes, shafts and tailwater, with the steady head and the surge's range."""
    section = LongSection(waterway, spans)
    marks = section.level_marks() + node_marks(waterway, section.along)
    if spans:
        lowest, highest = next(iter(spans.values()))  # the main tank's
        marks.append(Mark("y", highest, "Highest", OTHER, quoted=True))
        marks.append(Mark("y", lowest, "Lowest", OTHER, quoted=True))
    lines = [*section.parts(), section.rated_head(), section.nodes()]
    return Chart(CHAINAGE, ELEVATION, lines, marks, click={"do": "pick_part"})
