"""A deck as an ordinary project."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np

from headrace.decks.commands import read_commands
from headrace.decks.model import Boundary, Deck, Rows, SurgeTank
from headrace.decks.network import FOOT, Link, network_of
from headrace.decks.parts import DUMMY_LENGTH_M, Table, pipe_tables, rounded, tank_table
from headrace.decks.station import largest_flow, load_case_tables, station_table
from headrace.decks.words import at_line
from headrace.errors import Fault, InputError, refuse
from headrace.project.connections import RESERVOIR, TAILWATER, reachable
from headrace.project.fields import LONGEST_RUN_S
from headrace.project.file import from_data
from headrace.project.model import FORMAT, Project

_ASSUMED_HEAD_M = 100.0
_LONGEST_NOTES = 10_000


def _listed(names: list[str]) -> str:
    return ", ".join(name[:30] for name in names[:12]) + (
        f" and {len(names) - 12} more" if len(names) > 12 else ""
    )


class _Builder:
    """Nodes go by the deck's numbers until `names` gives them the project's."""

    def __init__(self, deck: Deck, as_written: bool) -> None:
        self.deck, self.network, self.notes = deck, network_of(deck), deck.notes
        self.scale = self.network.scale
        self.names: dict[str, str] = {}
        self.lines: dict[str, tuple[int, str]] = {}  # by a key of the project: the line and id behind it
        self.data: Table = {
            "format": FORMAT,
            "gravity_m_s2": 9.81 if deck.is_metric else rounded(32.2 * FOOT),
        }
        self.event: Table = {"name": "run", "duration_s": deck.duration, "cavities": False}
        if not as_written:
            self.event["interpolation"] = "cubic"
        boundaries = {
            node: each.element
            for node, each in self.network.standing.items()
            if isinstance(each.element, Boundary)
        }
        self.flows = {node: self._law(node, each) for node, each in boundaries.items() if each.is_flow}
        self.levels = {node: self._law(node, each) for node, each in boundaries.items() if not each.is_flow}
        self.draws = [node for node in self.flows if self._is_a_draw(node)]
        self.supplies = [node for node in self.flows if node not in self.draws]
        self.units: dict[str, Rows] = {}

    def name(self, node: str) -> str:
        return self.names.get(node, node)

    def _law(self, node: str, boundary: Boundary) -> Rows:
        """Rows of time and value in SI, ending within the longest run."""
        name, letter = self.network.standing[node].placing.id[:30], "Q" if boundary.is_flow else "H"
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
        ends_here, placing = (
            {link.end == node for link in self.network.links_at(node)},
            self.network.standing[node].placing,
        )
        if len(ends_here) != 1:
            raise at_line(
                placing.line, f"{placing.id[:30]} must stand where a conduit starts or ends, not between two"
            )
        return ends_here.pop()

    def _elevation(self, node: str) -> float | None:
        own = [node, *(gone for gone, kept in self.network.merged.items() if kept == node)]
        own.sort(key=lambda each: each not in self.deck.elevations or self._is_a_tanks_own(each))
        found = self.deck.elevations.get(own[0])
        return None if found is None else rounded(self.scale * found)

    def _is_a_tanks_own(self, node: str) -> bool:
        return any(
            placing.nodes == (node,) and isinstance(each, SurgeTank)
            for placing, each in self.network.standing.values()
        )

    def _sides(self) -> tuple[list[str], list[str]]:
        """The reservoirs' nodes above the units, and those below them."""
        ends = [(link.start, link.end) for link in self.network.links]
        above, below = list[str](), list[str]()
        for node in [*self.levels, *self.flows]:
            joined = reachable(node, ends)
            if not joined & self.levels.keys():
                placing = self.network.standing[node].placing
                raise at_line(placing.line, f"no reservoir fixes the head at {placing.id[:30]}")
            if node in self.levels:
                is_supplied = joined.intersection(self.supplies) and not joined.intersection(self.draws)
                (below if is_supplied else above).append(node)
        if not self.levels:
            raise refuse("SYSTEM", "places no RESERVOIR, so nothing fixes the head")
        return above, below

    def _pair_units(self, above: list[str], below: list[str]) -> None:
        """Where a deck has both sides, a draw and a supply with one schedule are the two sides of a unit."""
        for draw in self.draws if above and below else ():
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
        for nodes, main_name, choose in ((above, RESERVOIR, max), (below, TAILWATER, min)):
            if main_name == TAILWATER and above and not self.units:
                main = None  # no unit leads to it, so it is an outfall like any other
            else:
                main = choose(nodes, key=lambda node: self.levels[node][0][1], default=None)
            for node in nodes:
                is_main = main is not None and self.levels[node] == self.levels[main]
                self._add_water(node, main_name if is_main else node)
        self._assume_the_other_side()

    def _add_water(self, node: str, name: str) -> None:
        law, self.names[node] = self.levels[node], name
        key = name if name in (RESERVOIR, TAILWATER) else f"reservoirs.{name}"
        place = self.data if name in (RESERVOIR, TAILWATER) else self.data.setdefault("reservoirs", {})
        place[name] = {"level_m" if name == TAILWATER else "full_level_m": law[0][1]}
        self.lines[key] = self._source(node)
        if len({level for _, level in law}) > 1:
            self.event.setdefault("level_schedules_m", {})[name] = law

    def _source(self, node: str) -> tuple[int, str]:
        placing, element = self.network.standing[node]
        return element.line, placing.id

    def _assume_the_other_side(self) -> None:
        if RESERVOIR not in self.data:
            level = rounded(max(row[1] for law in self.levels.values() for row in law) + _ASSUMED_HEAD_M)
            self.data[RESERVOIR] = {"full_level_m": level}
            self.notes.append(
                f"The deck has no reservoir, so one was assumed at {level:.2f} m. It moves no head or level "
                "of the run, but the stability and the pressure rise rest on it: set it."
            )
        if TAILWATER not in self.data:
            lowest_water = min(row[1] for law in self.levels.values() for row in law)
            at_units = [found for node in self.draws if (found := self._elevation(node)) is not None]
            level = min(at_units, default=lowest_water)
            level = level if level < lowest_water - 1 else rounded(lowest_water - _ASSUMED_HEAD_M)
            self.data[TAILWATER] = {"level_m": level}
            self.notes.append(
                f"The deck has no tailwater, so one was assumed at {level:.2f} m. It moves no head or level "
                "of the run, but the stability and the pressure rise rest on it: set it."
            )

    def add_flows(self) -> None:
        """Draws become nozzles. Supplies become the outlets of units, if the deck is a tailrace alone."""
        is_a_tailrace = RESERVOIR not in self.names.values()
        for node in [*self.draws, *self.supplies]:
            law = self.event.setdefault("flows_m3s", {})[node] = self.flows[node]
            self.lines[f"events.0.flows_m3s.{node}"] = self._source(node)
            if node in self.units or not largest_flow(law):
                continue
            if node in self.draws or is_a_tailrace:
                group = "nozzles" if node in self.draws else "valves"
                unit: Table = {"name": node, "flow_m3s": largest_flow(law)}
                self.lines[f"{group}.{len(self.data.get(group, []))}"] = self._source(node)
                self.data.setdefault(group, []).append(unit)
                self.units[node] = law
            else:
                self.data.setdefault("inflows_m3s", {})[node] = law[0][1]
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
            name = placing.id[:100].replace(".", "_")
            name = f"{name} at {placing.nodes[0]}" if uses[placing.id] > 1 or name.isdecimal() else name
            self.names[node], self.lines[f"tanks.{name}"] = name, self._source(node)
            table = tank_table(tank, name, self.network.throttles.get(node), self.scale)
            self.data.setdefault("tanks", {})[name] = table
        if any(tank.has_column for _, tank in tanks.values() if isinstance(tank, SurgeTank)):
            self.deck.ignored.append("the celerity and friction of a tank's own column")
        if tanks and (cases := load_case_tables(self.units) if self.units else []):
            self.data["load_cases"] = cases
            self.notes.append(
                "The load cases are the units' total flow along straight lines, shared by rated flow."
            )

    def _add_pipe(self, link: Link, name: str) -> None:
        tables = pipe_tables(link, self.scale)
        inner = [f"{name} joint {number}" for number in range(1, len(tables))]
        ends = [self._elevation(link.start), self._elevation(link.end)]
        distances = np.cumsum([0.0, *(table["length_m"] for table in tables)])
        for number, (table, (start, end)) in enumerate(
            zip(tables, pairwise([self.name(link.start), *inner, self.name(link.end)]), strict=True)
        ):
            pipe: Table = {
                "name": name if len(tables) == 1 else f"{name} part {number + 1}",
                "from": start,
                "to": end,
            }
            if ends[0] is not None and ends[1] is not None:
                heights = np.interp(distances[number : number + 2], distances[[0, -1]], [ends[0], ends[1]])
                known = [
                    self.data["elevations_m"].setdefault(node, rounded(z))
                    for node, z in zip((start, end), heights, strict=True)
                ]
                if not np.allclose(known, heights):  # two intakes of one reservoir, say
                    table["profile"] = [[0.0, rounded(heights[0])], [table["length_m"], rounded(heights[1])]]
            self.lines[f"pipes.{len(self.data['pipes'])}"] = link.conduit.line, link.placing.id
            self.data["pipes"].append(pipe | table)

    def add_pipes(self) -> None:
        links = self.network.links
        nodes = list(dict.fromkeys(node for link in links for node in (link.start, link.end)))
        known = {
            self.name(node): level for node in reversed(nodes) if (level := self._elevation(node)) is not None
        }
        self.data |= {"pipes": [], "elevations_m": known}
        uses = Counter(link.placing.id for link in links)
        for link in links:
            name, (start, end) = link.placing.id[:100], link.placing.nodes
            self._add_pipe(link, f"{name} {start}-{end}" if uses[link.placing.id] > 1 else name)
        if dead_ends := [
            node
            for node in nodes
            if len(self.network.links_at(node)) == 1 and node not in self.network.standing
        ]:
            self.data["dead_ends"] = dead_ends
            self.notes.append(f"These nodes were taken as closed ends: {_listed(dead_ends)}.")
        if lacking := [node for node in nodes if self.name(node) not in known]:
            self.notes.append(
                f"These nodes have no elevation, so no pressure is checked there: {_listed(lacking)}."
            )
        if dummies := [link.placing.id for link in links if link.conduit.is_dummy]:
            self.notes.append(f"These dummies became pipes of {DUMMY_LENGTH_M:g} m: {_listed(dummies)}.")
        if any(len(link.conduit.areas) > 1 and any(link.losses) for link in links):
            self.notes.append("A transition's added loss was taken on its narrower end.")
        others = {
            node: self.name(node) for node in nodes if self.name(node) != node and node not in self.flows
        }
        others |= {gone: self.name(kept) for gone, kept in self.network.merged.items()}
        self.data["node_aliases"] = {alias: node for alias, node in others.items() if alias != node}

    def note_the_rest(self) -> None:
        deck, laid = self.deck, {placing.id for placing in self.deck.placings}
        followed = [each for each in deck.elements.values() if isinstance(each, Boundary)]
        unused = [name for name in deck.elements if name not in laid]
        for letter, schedules in (("Q", deck.flow_schedules), ("H", deck.level_schedules)):
            used = {each.schedule for each in followed if each.is_flow == (letter == "Q")}
            unused += [f"{letter}SCHEDULE {number}" for number in schedules if number not in used]
        linked = {node for placing in deck.placings for node in placing.nodes}
        unused += [f"NODE {node}" for node in deck.elevations if node not in linked]
        if unused:
            self.notes.append(f"Given, but never used: {_listed(unused)}.")
        ignored = ", ".join(dict.fromkeys([*deck.ignored, "any NUMSEG"]))
        self.notes.append(f"Ignored, since Headrace has its own grid and output: {ignored}.")

    def by_line(self, fault: Fault) -> Fault:
        """A fault of the project, at the line of the deck that gave it."""
        known = self.lines | {"events.0.duration_s": (self.deck.duration_line, "TMAX")}
        for key, (line, name) in known.items():
            if f"{fault.key}.".startswith(f"{key}."):
                field = fault.key[len(key) + 1 :]
                return Fault(f"line {line}", f"{name[:30]}{field and f', as {field},'} {fault.reason}")
        return fault


def deck_project(text: str, as_written: bool = False) -> Project:
    """As WHAMO runs it, or else `as_written`: with no cut at column 80, and straight lines in its schedules."""
    deck = read_commands(text, as_written)
    if deck.duration is None:
        raise refuse("CONTROL", "gives no TMAX, so the run has no duration")
    builder = _Builder(deck, as_written)
    for step in (
        builder.add_open_water,
        builder.add_flows,
        builder.add_tanks,
        builder.add_pipes,
        builder.note_the_rest,
    ):
        step()
    how = "as written, with straight schedules" if as_written else "as WHAMO runs it, with cubic schedules"
    lead = f"A WHAMO deck in {'metres' if deck.is_metric else 'feet'}, read {how} and no cavities."
    title = re.sub(r"^\s*[Cc]\s|[^\w\s(),./%-]", " ", deck.title)
    data = {key: value for key, value in builder.data.items() if value}
    data |= {"name": " ".join(title.split())[:200] or "WHAMO deck", "events": [builder.event]}
    try:
        return from_data(data | {"notes": "\n".join([lead, *deck.notes])[:_LONGEST_NOTES]})
    except InputError as error:
        raise InputError(map(builder.by_line, error.faults)) from None
