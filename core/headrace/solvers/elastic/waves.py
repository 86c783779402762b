"""The lines' delay rings and points, filled with the steady state."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from headrace.results import Floats
from headrace.solvers.elastic.grid import GridNode, Piece
from headrace.solvers.elastic.kernels import layout as kernel
from headrace.solvers.elastic.layout import EventLayout
from headrace.solvers.jit.records import pack

GAS_SHARE = 1e-7  # of a pipe's volume, at atmospheric pressure
_POINTS = 12  # on the longest line, for the envelope
_POINTS_OVER_A_SURVEY = 40  # since a ridge may stand anywhere
_MOST_POINTS = 400
_LOSS_PER_SEGMENT = 0.002  # at most, of Joukowsky's rise
_FASTEST_WATER_M_S = 10  # in any one pipe, with everything open
_DENSE_REACHES = 32  # past this many, it pays to take several at once


def _impedance(layout: EventLayout, line: Piece) -> float:
    """B = a / (g A), at the wave speed that makes the line a whole number of steps long."""
    return line.inertia / (line.reaches * layout.time_step)


def _loss_over_joukowsky(layout: EventLayout, line: Piece) -> float:
    """At its steady flow, or at what it may carry once everything is open."""
    all_open = min(sum(device.flow for device in layout.devices), _FASTEST_WATER_M_S * line.pipe.area)
    flow = max(abs(layout.flows[line.pipe.name]), all_open)
    return max(line.resistance, line.reverse_resistance) * flow / _impedance(layout, line)


def count_points(layout: EventLayout, lines: Sequence[Piece], cavities: bool) -> list[int]:
    """How many points each line has. Each takes the friction of one segment."""
    longest = max((line.length for line in lines), default=0.0)
    counts = []
    for line in lines:
        # Gas at points far apart rings, and gives false spikes.
        if layout.event.full_grid or (cavities and line.pipe.profile):
            counts.append(line.reaches)
            continue
        for_friction = _loss_over_joukowsky(layout, line) / _LOSS_PER_SEGMENT
        surveyed = len(line.pipe.profile) > 2
        for_envelope = (_POINTS_OVER_A_SURVEY if surveyed else _POINTS) * math.sqrt(line.length / longest)
        wanted = math.ceil(min(max(for_friction, for_envelope), _MOST_POINTS))
        counts.append(min(wanted, line.reaches))
    return counts


def _points(layout: EventLayout, line: Piece, distances: Floats, heads: Floats, cavities: bool) -> Floats:
    points = np.zeros((kernel.POINT_ROWS, len(distances)))
    points[kernel.HIGH] = points[kernel.LOW] = points[kernel.DATED_HIGH] = points[kernel.DATED_LOW] = heads
    if cavities and line.pipe.profile:
        elevations = line.pipe.elevation(distances)
        vapour = layout.waterway.vapour_head(elevations)
        points[kernel.VAPOUR] = vapour
        # The gas keeps its absolute pressure head times its volume (Wylie's discrete gas cavities).
        points[kernel.GAS] = (elevations - vapour) * GAS_SHARE * line.pipe.area * line.length / len(distances)
        points[kernel.CAVITY] = points[kernel.GAS] / np.maximum(heads - vapour, 1e-3)
    return points


def pack_waves(
    layout: EventLayout,
    lines: Sequence[Piece],
    counts: Sequence[int],
    index: Mapping[GridNode, int],
    cavities: bool,
) -> tuple[kernel.Waves, list[Floats]]:
    """The lines for the kernel; and for each, its points' distances along its pipe."""
    records: list[kernel.Line] = []
    distances: list[Floats] = []
    reaches = [np.zeros(0, np.int64)]
    down = [np.zeros(0)]
    up = [np.zeros(0)]
    points = [np.zeros((kernel.POINT_ROWS, 0))]
    first_slot = first_point = 0
    for line, count in zip(lines, counts, strict=True):
        impedance = _impedance(layout, line)
        flow = layout.flows[line.pipe.name]
        start_head = layout.heads[line.start]
        joukowsky_head = impedance * flow
        segment_loss = line.loss(flow) / count
        slight = _loss_over_joukowsky(layout, line) / count < _LOSS_PER_SEGMENT
        same_both_ways = line.resistance == line.reverse_resistance
        record = kernel.Line(
            start=index[line.start],
            end=index[line.end],
            admittance=1 / impedance,
            friction=line.resistance / count / (4 * impedance**2),
            reverse_friction=line.reverse_resistance / count / (4 * impedance**2),
            slight_friction=slight,
            dense=slight and same_both_ways and count == line.reaches > _DENSE_REACHES,
            reaches=line.reaches,
            first_slot=first_slot,
            first_point=first_point,
            points=count,
            down_arrival=start_head - segment_loss * count + joukowsky_head,
            up_arrival=start_head - joukowsky_head,
        )
        records.append(record)
        first_slot += line.reaches
        first_point += count
        middles = np.arange(count) + 0.5
        own_reaches = (middles * line.reaches / count).astype(np.int64)
        reaches.append(own_reaches)
        # Half a step on, each wave has just crossed its reach, and any point in it.
        passed = own_reaches.searchsorted(np.arange(-1, line.reaches), "right")
        down.append(start_head + joukowsky_head - segment_loss * passed[1:])
        up.append(start_head - joukowsky_head - segment_loss * passed[:-1])
        own_distances = line.from_m + line.length / line.reaches * (own_reaches + 0.5)
        distances.append(own_distances)
        points.append(_points(layout, line, own_distances, start_head - segment_loss * middles, cavities))
    waves = kernel.Waves(
        lines=pack(kernel.Line, records),
        point_reaches=np.concatenate(reaches),
        down=np.concatenate(down),
        up=np.concatenate(up),
        points=np.concatenate(points, axis=1),
    )
    return waves, distances
