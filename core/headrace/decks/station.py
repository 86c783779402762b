"""A station and its load cases, derived from the flows that a deck imposes."""

from collections.abc import Mapping
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from headrace.decks.model import Rows
from headrace.decks.parts import Table, rounded

_MOST_STEPS = 200
_LONGEST_STROKE_S = 3600.0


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
    runs = (
        list(run)
        for _, run in groupby(_straight_changes(rows), key=lambda each: each.to_flow > each.from_flow)
    )
    return [Stroke(run[0].start, run[-1].end, run[0].from_flow, run[-1].to_flow) for run in runs]


def largest_flow(rows: Rows) -> float:
    return max(abs(flow) for _, flow in rows)


def station_table(laws: Mapping[str, Rows]) -> Table:
    """Each unit's largest flow is its rated one. The times are those of the quickest strokes of half that or more."""
    table: Table = {"rated_flow_m3s": rounded(sum(map(largest_flow, laws.values())))}
    times: dict[str, list[float]] = {"rejection_time_s": [], "acceptance_time_s": []}
    for rows in laws.values():
        for stroke in _strokes(rows):
            if (change := abs(stroke.to_flow) - abs(stroke.from_flow)) and 2 * abs(change) >= largest_flow(
                rows
            ):
                times["acceptance_time_s" if change > 0 else "rejection_time_s"].append(
                    stroke.end - stroke.start
                )
    return table | {key: rounded(min(*found, _LONGEST_STROKE_S)) for key, found in times.items() if found}


def _total(laws: Mapping[str, Rows]) -> Rows:
    """All the units' flow. A law may jump, so it is taken on both sides of each time."""
    times = sorted({0.0, *(time for rows in laws.values() for time, _ in rows)})
    tables = [np.array(rows).T for rows in laws.values()]

    def at(time: float) -> float:
        return round(float(f"{sum(float(np.interp(time, *table)) for table in tables):.6g}"), 4)

    return [[time, at(time + side)] for time in times for side in (-1e-9, 1e-9)]


def _steps(changes: list[Stroke]) -> list[Table]:
    return [
        {"at_s": change.start, "to_flow_m3s": change.to_flow, "over_s": rounded(change.end - change.start)}
        for change in changes
    ]


def load_case_tables(laws: Mapping[str, Rows]) -> list[Table]:
    """The units' total flow along straight lines; and if it turns, the same with its last turn at the worst moment."""
    total = _total(laws)
    changes, strokes = _straight_changes(total), _strokes(total)
    if not 0 < len(changes) <= _MOST_STEPS:
        return []
    cases = [{"name": "total flow", "initial_flow_m3s": total[0][1], "steps": _steps(changes)}]
    if len(strokes) > 1:
        before = [
            change for change in changes if change.end <= strokes[-1].start and change.start < strokes[-1].end
        ]
        last = _steps(strokes[-1:])[0] | {"at_s": "worst"}
        if before:
            cases.append(
                cases[0] | {"name": "total flow, at the worst moment", "steps": [*_steps(before), last]}
            )
    return cases
