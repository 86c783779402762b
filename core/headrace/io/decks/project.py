"""A deck as an ordinary project."""

import re
from collections import Counter

import numpy as np

from headrace.errors import Fault, InputError, refuse
from headrace.io.decks.commands import read_commands
from headrace.io.decks.model import Boundary, Deck, Rows, Source, SurgeTank
from headrace.io.decks.network import Link, network_of
from headrace.io.decks.parts import DUMMY_LENGTH_M, Table, pipe_tables, rounded, tank_table
from headrace.io.decks.station import largest_flow, load_case_tables, station_table
from headrace.io.decks.words import at_line, listed, shown
from headrace.io.records.units import FOOT
from headrace.project.connections import RESERVOIR, TAILWATER, reachable
from headrace.project.fields import LONGEST_RUN_S
from headrace.project.file import from_data
from headrace.project.model import FORMAT, Project

_ASSUMED_HEAD_M = 100.0
_LONGEST_NOTES = 10_000
_LONGEST_NAME = 100
_WHAMO_GRAVITY_FT_S2 = 32.2


def _first_value(schedule: Rows) -> float:
    return schedule[0][1]


class _Builder:
    """Nodes go by the deck's numbers until `names` gives them the project's."""

    def __init__(self, deck: Deck, as_written: bool) -> None:
        self.deck = deck
        self.network = network_of(deck)
        self.notes = deck.notes
        self.scale = self.network.scale
        self.names: dict[str, str] = {}
        self.sources: dict[str, Source] = {}  # by a key of the project
        self.data: Table = {
            "format": FORMAT,
            "gravity_m_s2": 9.81 if deck.is_metric else rounded(_WHAMO_GRAVITY_FT_S2 * FOOT),
        }
        self.event: Table = {"name": "run", "duration_s": deck.duration, "cavities": False}
        if not as_written:
            self.event["interpolation"] = "cubic"
        boundaries = {
            node: each.element
            for node, each in self.network.standing.items()
            if isinstance(each.element, Boundary)
        }
        self.flows = {node: self._schedule(node, each) for node, each in boundaries.items() if each.is_flow}
        self.levels = {
            node: self._schedule(node, each) for node, each in boundaries.items() if not each.is_flow
        }
        self.draws = [node for node in self.flows if self._is_a_draw(node)]
        self.supplies = [node for node in self.flows if node not in self.draws]
        self.units: dict[str, Rows] = {}  # each unit's flow against time

    def name(self, node: str) -> str:
        return self.names.get(node, node)

    def _schedule(self, node: str, boundary: Boundary) -> Rows:
        """Rows of time and value in SI, ending within the longest run."""
        name = shown(self.network.standing[node].placing.id)
        letter = "Q" if boundary.is_flow else "H"
        schedules = self.deck.flow_schedules if boundary.is_flow else self.deck.level_schedules
        if boundary.schedule is not None and boundary.schedule not in schedules:
            raise at_line(
                boundary.line, f"{name} follows {letter}SCHEDULE {boundary.schedule}, which is not given"
            )
        if boundary.schedule is None and boundary.value is None:
            raise at_line(
                boundary.line,
                f"{name} needs {'a QSCHEDULE' if boundary.is_flow else 'an ELEV or an HSCHEDULE'}",
            )
        rows = schedules[boundary.schedule] if boundary.schedule else [[0.0, boundary.value or 0.0]]
        if rows[-1][0] > LONGEST_RUN_S:
            last = [LONGEST_RUN_S, float(np.interp(LONGEST_RUN_S, *np.array(rows).T))]
            rows = [*(row for row in rows if row[0] < LONGEST_RUN_S), last]
        factor = self.scale**3 if boundary.is_flow else self.scale
        return [[time, rounded(factor * value)] for time, value in rows]

    def _is_a_draw(self, node: str) -> bool:
        """A flow is positive along its pipe: a draw at the end of one, and a supply at the start."""
        placing = self.network.standing[node].placing
        ends_here = {link.end == node for link in self.network.links_at(node)}
        if len(ends_here) != 1:
            raise at_line(
                placing.line,
                f"{shown(placing.id)} must stand where a conduit starts or ends, not between two",
            )
        return ends_here.pop()

    def _elevation(self, node: str) -> float | None:
        """Its own, or that of a node merged into it. That of a tank's own node is the last resort."""
        merged = [gone for gone, kept in self.network.merged.items() if kept == node]
        known = [each for each in (node, *merged) if each in self.deck.elevations]
        if not known:
            return None
        best = next((each for each in known if not self._is_a_tanks_own(each)), known[0])
        return rounded(self.scale * self.deck.elevations[best])

    def _is_a_tanks_own(self, node: str) -> bool:
        return any(
            placing.nodes == (node,) and isinstance(each, SurgeTank)
            for placing, each in self.network.standing.values()
        )

    def _sides(self) -> tuple[list[str], list[str]]:
        """The reservoirs' nodes above the units, and those below them."""
        ends = [(link.start, link.end) for link in self.network.links]
        above: list[str] = []
        below: list[str] = []
        for node in [*self.levels, *self.flows]:
            joined = reachable(node, ends)
            if not joined & self.levels.keys():
                placing = self.network.standing[node].placing
                raise at_line(placing.line, f"no reservoir fixes the head at {shown(placing.id)}")
            if node in self.levels:
                is_supplied = joined.intersection(self.supplies) and not joined.intersection(self.draws)
                if is_supplied:
                    below.append(node)
                else:
                    above.append(node)
        if not self.levels:
            raise refuse("SYSTEM", "places no RESERVOIR, so nothing fixes the head")
        return above, below

    def _pair_units(self, above: list[str], below: list[str]) -> None:
        """Where a deck has both sides, a draw and a supply with one schedule are the two sides of a unit."""
        if not (above and below):
            return
        for draw in self.draws:
            if supply := next((node for node in self.supplies if self.flows[node] == self.flows[draw]), None):
                self.supplies.remove(supply)
                self.names[supply] = draw
                self.units[draw] = self.flows[draw]
                self.data.setdefault("valves", []).append(
                    {"name": draw, "flow_m3s": largest_flow(self.flows[draw]) or None}
                )
                self.notes.append(f"Nodes {draw} and {supply} were taken as the two sides of one unit.")

    def add_open_water(self) -> None:
        above, below = self._sides()
        self._pair_units(above, below)

        def first_level(node: str) -> float:
            return _first_value(self.levels[node])

        reservoir = max(above, key=first_level, default=None)
        tailwater = min(below, key=first_level, default=None)
        if above and not self.units:
            tailwater = None  # no unit leads to it, so it is an outfall like any other
        for nodes, main, main_name in ((above, reservoir, RESERVOIR), (below, tailwater, TAILWATER)):
            for node in nodes:
                is_main = main is not None and self.levels[node] == self.levels[main]
                self._add_water(node, main_name if is_main else node)
        self._assume_the_other_side()

    def _add_water(self, node: str, name: str) -> None:
        schedule = self.levels[node]
        self.names[node] = name
        table = {"level_m" if name == TAILWATER else "full_level_m": _first_value(schedule)}
        if name in (RESERVOIR, TAILWATER):
            self.data[name] = table
            self.sources[name] = self._source(node)
        else:
            self.data.setdefault("reservoirs", {})[name] = table
            self.sources[f"reservoirs.{name}"] = self._source(node)
        if len({level for _, level in schedule}) > 1:
            self.event.setdefault("level_schedules_m", {})[name] = schedule

    def _source(self, node: str) -> Source:
        placing, element = self.network.standing[node]
        return Source(element.line, placing.id)

    def _note_assumed(self, water: str, level: float) -> None:
        self.notes.append(
            f"The deck has no {water}, so one was assumed at {level:.2f} m. It moves no head or level "
            "of the run, but the stability and the pressure rise rest on it: set it."
        )

    def _assume_the_other_side(self) -> None:
        levels = [level for schedule in self.levels.values() for _, level in schedule]
        if RESERVOIR not in self.data:
            level = rounded(max(levels) + _ASSUMED_HEAD_M)
            self.data[RESERVOIR] = {"full_level_m": level}
            self._note_assumed("reservoir", level)
        if TAILWATER not in self.data:
            lowest_water = min(levels)
            at_units = [found for node in self.draws if (found := self._elevation(node)) is not None]
            level = min(at_units, default=lowest_water)
            if level >= lowest_water - 1:  # the units' elevation leaves next to no head
                level = rounded(lowest_water - _ASSUMED_HEAD_M)
            self.data[TAILWATER] = {"level_m": level}
            self._note_assumed("tailwater", level)

    def add_flows(self) -> None:
        """Draws become nozzles. Supplies become the outlets of units, if the deck is a tailrace alone."""
        is_a_tailrace = RESERVOIR not in self.names.values()
        for node in [*self.draws, *self.supplies]:
            schedule = self.flows[node]
            self.event.setdefault("flows_m3s", {})[node] = schedule
            self.sources[f"events.0.flows_m3s.{node}"] = self._source(node)
            if node in self.units or not largest_flow(schedule):
                continue
            if node in self.draws or is_a_tailrace:
                group = "nozzles" if node in self.draws else "valves"
                unit: Table = {"name": node, "flow_m3s": largest_flow(schedule)}
                self.sources[f"{group}.{len(self.data.get(group, []))}"] = self._source(node)
                self.data.setdefault(group, []).append(unit)
                self.units[node] = schedule
            else:
                self.data.setdefault("inflows_m3s", {})[node] = _first_value(schedule)
                self.event.setdefault("inflows_m3s", {})[node] = 0.0
                self.notes.append(f"The supply at node {node} keeps its first value in the load cases.")
        if any(map(largest_flow, self.units.values())):
            self.data["station"] = station_table(self.units)
            self.notes.append(
                "The station was derived from the imposed flows: each unit is rated at its largest."
            )

    def add_tanks(self) -> None:
        tanks = {
            node: each for node, each in self.network.standing.items() if isinstance(each.element, SurgeTank)
        }
        uses = Counter(each.placing.id for each in tanks.values())
        for node, (placing, tank) in tanks.items():
            assert isinstance(tank, SurgeTank)
            name = placing.id[:_LONGEST_NAME].replace(".", "_")
            if uses[placing.id] > 1 or name.isdecimal():  # a bare number could be another node's
                name = f"{name} at {placing.nodes[0]}"
            self.names[node] = name
            self.sources[f"tanks.{name}"] = self._source(node)
            table = tank_table(tank, name, self.network.throttles.get(node), self.scale)
            self.data.setdefault("tanks", {})[name] = table
        if any(tank.has_column for _, tank in tanks.values() if isinstance(tank, SurgeTank)):
            self.deck.ignored.append("the celerity and friction of a tank's own column")
        if tanks and self.units and (cases := load_case_tables(self.units)):
            self.data["load_cases"] = cases
            self.notes.append(
                "The load cases are the units' total flow along straight lines, shared by rated flow."
            )

    def _add_pipe(self, link: Link, name: str) -> None:
        tables = pipe_tables(link, self.scale)
        joints = [f"{name} joint {number}" for number in range(1, len(tables))]
        nodes = [self.name(link.start), *joints, self.name(link.end)]
        elevations = self._elevations_along(link, tables)
        for index, table in enumerate(tables):
            pipe: Table = {
                "name": name if len(tables) == 1 else f"{name} part {index + 1}",
                "from": nodes[index],
                "to": nodes[index + 1],
                **table,
            }
            if elevations:
                self._set_elevations(pipe, elevations[index], elevations[index + 1])
            self.sources[f"pipes.{len(self.data['pipes'])}"] = Source(link.conduit.line, link.placing.id)
            self.data["pipes"].append(pipe)

    def _elevations_along(self, link: Link, pieces: list[Table]) -> list[float]:
        """At its ends and its joints, on a straight line; none unless both ends have one."""
        start, end = self._elevation(link.start), self._elevation(link.end)
        if start is None or end is None:
            return []
        distances = np.cumsum([0.0, *(piece["length_m"] for piece in pieces)])
        return [float(each) for each in np.interp(distances, distances[[0, -1]], [start, end])]

    def _set_elevations(self, pipe: Table, start: float, end: float) -> None:
        """They go to its nodes. Where a node has another already, the pipe gets a profile of its own."""
        of_nodes = self.data["elevations_m"]
        at_start = of_nodes.setdefault(pipe["from"], rounded(start))
        at_end = of_nodes.setdefault(pipe["to"], rounded(end))
        if not np.allclose([at_start, at_end], [start, end]):  # two intakes of one reservoir, say
            pipe["profile"] = [[0.0, rounded(start)], [pipe["length_m"], rounded(end)]]

    def add_pipes(self) -> None:
        links = self.network.links
        nodes = list(dict.fromkeys(node for link in links for node in (link.start, link.end)))
        known = {
            self.name(node): level for node in reversed(nodes) if (level := self._elevation(node)) is not None
        }
        self.data |= {"pipes": [], "elevations_m": known}
        uses = Counter(link.placing.id for link in links)
        for link in links:
            name = link.placing.id[:_LONGEST_NAME]
            if uses[link.placing.id] > 1:
                start, end = link.placing.nodes
                name = f"{name} {start}-{end}"
            self._add_pipe(link, name)
        ends = [node for node in nodes if len(self.network.links_at(node)) == 1]
        if dead_ends := [node for node in ends if node not in self.network.standing]:
            self.data["dead_ends"] = dead_ends
            self.notes.append(f"These nodes were taken as closed ends: {listed(dead_ends)}.")
        if lacking := [node for node in nodes if self.name(node) not in known]:
            self.notes.append(
                f"These nodes have no elevation, so no pressure is checked there: {listed(lacking)}."
            )
        if dummies := [link.placing.id for link in links if link.conduit.is_dummy]:
            self.notes.append(f"These dummies became pipes of {DUMMY_LENGTH_M:g} m: {listed(dummies)}.")
        if any(len(link.conduit.areas) > 1 and any(link.losses) for link in links):
            self.notes.append("A transition's added loss was taken on its narrower end.")
        self._add_aliases(nodes)

    def _add_aliases(self, nodes: list[str]) -> None:
        """So that a node that was renamed or merged is still found by the deck's number."""
        others = {
            node: self.name(node) for node in nodes if self.name(node) != node and node not in self.flows
        }
        others |= {gone: self.name(kept) for gone, kept in self.network.merged.items()}
        self.data["node_aliases"] = {alias: node for alias, node in others.items() if alias != node}

    def note_the_rest(self) -> None:
        deck = self.deck
        laid = {placing.id for placing in self.deck.placings}
        followed = [each for each in deck.elements.values() if isinstance(each, Boundary)]
        unused = [name for name in deck.elements if name not in laid]
        for letter, schedules in (("Q", deck.flow_schedules), ("H", deck.level_schedules)):
            used = {each.schedule for each in followed if each.is_flow == (letter == "Q")}
            unused += [f"{letter}SCHEDULE {number}" for number in schedules if number not in used]
        linked = {node for placing in deck.placings for node in placing.nodes}
        unused += [f"NODE {node}" for node in deck.elevations if node not in linked]
        if unused:
            self.notes.append(f"Given, but never used: {listed(unused)}.")
        ignored = ", ".join(dict.fromkeys([*deck.ignored, "any NUMSEG"]))
        self.notes.append(f"Ignored, since Headrace has its own grid and output: {ignored}.")

    def by_line(self, fault: Fault) -> Fault:
        """A fault of the project, at the line of the deck that gave it."""
        sources = self.sources | {"events.0.duration_s": Source(self.deck.duration_line, "TMAX")}
        for key, source in sources.items():
            if f"{fault.key}.".startswith(f"{key}."):
                subject = shown(source.id)
                if field := fault.key[len(key) + 1 :]:
                    subject += f", as {field},"
                return Fault(f"line {source.line}", f"{subject} {fault.reason}")
        return fault


def deck_project(text: str, as_written: bool = False) -> Project:
    """As WHAMO runs it, or else `as_written`: with no cut at column 80, and straight lines in its schedules."""
    deck = read_commands(text, as_written)
    if deck.duration is None:
        raise refuse("CONTROL", "gives no TMAX, so the run has no duration")
    builder = _Builder(deck, as_written)
    builder.add_open_water()
    builder.add_flows()
    builder.add_tanks()
    builder.add_pipes()
    builder.note_the_rest()
    how = "as written, with straight schedules" if as_written else "as WHAMO runs it, with cubic schedules"
    lead = f"A WHAMO deck in {'metres' if deck.is_metric else 'feet'}, read {how} and no cavities."
    title = re.sub(r"^\s*[Cc]\s|[^\w\s(),./%-]", " ", deck.title)
    data = {key: value for key, value in builder.data.items() if value}
    data |= {"name": " ".join(title.split())[:200] or "WHAMO deck", "events": [builder.event]}
    try:
        return from_data(data | {"notes": "\n".join([lead, *deck.notes])[:_LONGEST_NOTES]})
    except InputError as error:
        raise InputError(map(builder.by_line, error.faults)) from None
