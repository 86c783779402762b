"""A station and its load cases, derived from the flows that a deck imposes."""

from collections.abc import Mapping
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from headrace.io.decks.model import Rows
from headrace.io.decks.parts import Table, rounded

_MOST_STEPS = 200
_LONGEST_STROKE_S = 3600.0
_INSTANT_S = 1e-9


class Stroke(NamedTuple):
    """A stretch of time in which a flow goes one way."""

    start: float
    end: float
    from_flow: float
    to_flow: float


def _straight_changes(rows: Rows) -> list[Stroke]:
    return [
        Stroke(start, end, before, after)
        for (start, before), (end, after) in pairwise(rows)
        if before != after
    ]


def _strokes(rows: Rows) -> list[Stroke]:
    """Changes that go the same way are joined, over any pause between them."""
    strokes = []
    for _, same_way in groupby(_straight_changes(rows), key=lambda each: each.to_flow > each.from_flow):
        changes = list(same_way)
        first, last = changes[0], changes[-1]
        strokes.append(Stroke(first.start, last.end, first.from_flow, last.to_flow))
    return strokes


def largest_flow(rows: Rows) -> float:
    return max(abs(flow) for _, flow in rows)


def station_table(schedules: Mapping[str, Rows]) -> Table:
    """Each unit's largest flow is its rated one. The times are those of the quickest strokes of half that or more."""
    table: Table = {"rated_flow_m3s": rounded(sum(map(largest_flow, schedules.values())))}
    times: dict[str, list[float]] = {"rejection_time_s": [], "acceptance_time_s": []}
    for rows in schedules.values():
        for stroke in _strokes(rows):
            change = abs(stroke.to_flow) - abs(stroke.from_flow)
            if change and abs(change) >= largest_flow(rows) / 2:
                key = "acceptance_time_s" if change > 0 else "rejection_time_s"
                times[key].append(stroke.end - stroke.start)
    return table | {key: rounded(min(*found, _LONGEST_STROKE_S)) for key, found in times.items() if found}


def _total(schedules: Mapping[str, Rows]) -> Rows:
    """All the units' flow. A schedule may jump, so it is taken on both sides of each time."""
    times = sorted({0.0, *(time for rows in schedules.values() for time, _ in rows)})
    tables = [np.array(rows).T for rows in schedules.values()]

    def at(time: float) -> float:
        total = sum(float(np.interp(time, *table)) for table in tables)
        return round(float(f"{total:.6g}"), 4)  # so that the two sides differ only at a true jump

    return [[time, at(time + side)] for time in times for side in (-_INSTANT_S, _INSTANT_S)]


def _steps(changes: list[Stroke]) -> list[Table]:
    return [
        {"at_s": change.start, "to_flow_m3s": change.to_flow, "over_s": rounded(change.end - change.start)}
        for change in changes
    ]


def load_case_tables(schedules: Mapping[str, Rows]) -> list[Table]:
    """The units' total flow along straight lines; and if it turns, the same with its last turn at the worst moment."""
    total = _total(schedules)
    changes = _straight_changes(total)
    strokes = _strokes(total)
    if not 0 < len(changes) <= _MOST_STEPS:
        return []
    cases = [{"name": "total flow", "initial_flow_m3s": total[0][1], "steps": _steps(changes)}]
    if len(strokes) > 1:
        last = strokes[-1]
        before = [change for change in changes if change.end <= last.start and change.start < last.end]
        if before:
            steps = _steps([*before, last])
            steps[-1]["at_s"] = "worst"
            cases.append(cases[0] | {"name": "total flow, at the worst moment", "steps": steps})
    return cases
