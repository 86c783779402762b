"""Laws against time: cubic ones as straight pieces, and those that a measurement gives."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from headrace.errors import refuse
from headrace.plant.parts import Node
from headrace.plant.runs import Case, FlowChange, Transient
from headrace.plant.waterway import Waterway
from headrace.project.fields import LONGEST_RUN_S, Pairs
from headrace.project.measurements import Measurement

_ALONG_A_SPAN = np.arange(1, 33) / 32
_WIDEST_OPENING = 10
_MOST_CURVED_ROWS = 500  # a longer law is close enough to its own curve


def as_straight_pieces(law: Pairs) -> Pairs:
    """The cubic Hermite curve that WHAMO draws through a schedule's rows.

    With spans h and chords s, the slope at an inner row is (h2 s1 + h1 s2) / (h1 + h2). It is zero
    at both ends, and a span between equal values stays flat.

    >>> dict(as_straight_pieces(((0, 0), (8, 1))))[2.0]  # 3 x² - 2 x³ at a quarter
    0.15625
    """
    if not 2 <= len(law) <= _MOST_CURVED_ROWS:
        return law
    times, values = np.array(law, dtype=float).T
    spans = np.diff(times)
    chords = np.divide(np.diff(values), spans, out=np.zeros_like(spans), where=spans > 0)
    inner = (spans[1:] * chords[:-1] + spans[:-1] * chords[1:]) / np.maximum(spans[1:] + spans[:-1], 1e-12)
    slopes = np.concatenate([[0.0], inner, [0.0]])
    x = _ALONG_A_SPAN
    rows = [law[0]]
    for row, (span, chord) in enumerate(zip(spans.tolist(), chords.tolist(), strict=True)):
        if chord:
            bend = (slopes[row] - chord) * (1 - x) - (slopes[row + 1] - chord) * x
            curve = values[row] + span * x * (chord + (1 - x) * bend)
            rows += zip((times[row] + span * x[:-1]).tolist(), curve[:-1].tolist(), strict=True)
        rows.append(law[row + 1])
    return tuple(rows)


def _law_of(measurement: Measurement, key: str) -> Pairs:
    """In the run's time, from its start."""
    if measurement.rows is None:
        raise refuse(f"{key}.rows", "is missing; give the readings, or the path of a file")
    times, values = np.add(measurement.rows, (measurement.time_shift_s, measurement.offset)).T
    if measurement.quantity == "opening":
        values = np.clip(values, 0, _WIDEST_OPENING)
    later = (times > 0) & (times <= LONGEST_RUN_S)
    first = (0.0, float(np.interp(0, times, values)))
    return (first, *zip(times[later].tolist(), values[later].tolist(), strict=True))


def _drivers(measurements: Sequence[Measurement], run: str) -> list[tuple[Measurement, str]]:
    return [
        (each, f"measurements.{index}")
        for index, each in enumerate(measurements)
        if each.drives and each.run == run
    ]


def driven_case(case: Case, measurements: Sequence[Measurement]) -> Case:
    """With the sum of any measured flows in place of its own steps."""
    drivers = _drivers(measurements, case.name)
    for measurement, key in drivers:
        if measurement.quantity != "flow":
            raise refuse(f"{key}.run", f'"{case.name}" is a load case; an opening can drive only an event')
    if not drivers:
        return case
    laws = [np.array(_law_of(*driver)).T for driver in drivers]
    times = np.unique(np.concatenate([law[0] for law in laws]).round(6))
    total = np.sum([np.interp(times, *law) for law in laws], axis=0)
    rows = list(zip(times.tolist(), total.tolist(), strict=True))
    changes = tuple(FlowChange(start, end - start, flow) for (start, _), (end, flow) in pairwise(rows))
    duration = max(case.duration or 0.0, float(times[-1])) or None
    return replace(case, initial_flow=float(total[0]), changes=changes, control="flow", duration=duration)


def _drivable_nodes(waterway: Waterway, is_flow: bool) -> set[Node]:
    """An opening can be set at a device; a flow, at a pipe's end too. Neither can at open water."""
    nodes: set[Node] = {device.name for device in waterway.devices if device.kind != "draw"}
    if is_flow:
        for pipe in waterway.pipes:
            nodes.update((pipe.start, pipe.end))
    return nodes - {water.node for water in waterway.waters}


def driven_event(event: Transient, measurements: Sequence[Measurement], waterway: Waterway) -> Transient:
    """With any measured flow or opening in place of its own law at that node."""
    for measurement, key in _drivers(measurements, event.name):
        node = measurement.node
        is_flow = measurement.quantity == "flow"
        law = _law_of(measurement, key)
        if node not in _drivable_nodes(waterway, is_flow):
            what = "a flow" if is_flow else "an opening"
            raise refuse(f"{key}.node", f'"{node}" is no place where {what} can be set')
        flows = tuple((name, own) for name, own in event.flows if name != node)
        openings = tuple((name, own) for name, own in event.openings if name != node)
        trips = event.trips
        if is_flow:
            flows += ((node, law),)
            trips = tuple((name, time) for name, time in trips if name != node)
        else:
            openings += ((node, law),)
        duration = max(event.duration, law[-1][0])
        event = replace(event, flows=flows, openings=openings, trips=trips, duration=duration)
    return event
