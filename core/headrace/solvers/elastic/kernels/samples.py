"""The samples that a run keeps."""

import math

from headrace.results import Floats
from headrace.solvers.elastic.kernels.layout import (
    DEVICE_FLOW,
    DEVICE_OPENING,
    DEVICE_SPEED,
    DEVICE_TORQUE,
    LEVEL,
    PER_DEVICE,
    Column,
    Device,
    Line,
    Node,
)
from headrace.solvers.elastic.kernels.pipes import end_flows
from headrace.solvers.jit.decorators import inlined, kernel
from headrace.solvers.jit.records import RecordsOf

_TIE_M = 1e-9  # a later peak that only ties with an earlier one leaves its time alone


@inlined
def watch_head(node: Node, step: int) -> None:
    """Keep a node's highest and lowest head since the last samples."""
    if node.head > node.span_high:
        node.span_high, node.span_high_step = node.head, step
    if node.head < node.span_low:
        node.span_low, node.span_low_step = node.head, step


@kernel
def close_spans(nodes: RecordsOf[Node], series: Floats, sample: int, keep_peaks: bool) -> None:
    """Give the last two samples of each head its highest and lowest since, so that no peak is lost."""
    for index in range(len(nodes)):
        node = nodes[index]
        if keep_peaks:
            rising = node.span_high_step > node.span_low_step
            earlier = sample - 1 if sample % 2 == 0 else sample  # an odd last sample has no partner
            series[earlier, index] = node.span_low if rising else node.span_high
            series[sample, index] = node.span_high if rising else node.span_low
        if node.span_high > node.highest + _TIE_M:
            node.highest, node.highest_step = node.span_high, node.span_high_step
        if node.span_low < node.lowest - _TIE_M:
            node.lowest, node.lowest_step = node.span_low, node.span_low_step
        node.span_high, node.span_low = -math.inf, math.inf


@kernel
def take_sample(
    nodes: RecordsOf[Node],
    lines: RecordsOf[Line],
    columns: RecordsOf[Column],
    devices: RecordsOf[Device],
    levels: Floats,
    row: Floats,
) -> None:
    """The heads; each line's flow at its two ends; each column's flow; each device's state; the levels."""
    for index in range(len(nodes)):
        row[index] = nodes[index].head
    place = len(nodes)
    for line in lines:
        row[place], row[place + 1] = end_flows(line, nodes)
        place += 2
    for column in columns:
        row[place] = column.flow
        place += 1
    for device in devices:
        row[place + DEVICE_FLOW] = device.flow
        row[place + DEVICE_SPEED] = device.speed
        row[place + DEVICE_OPENING] = device.opening
        row[place + DEVICE_TORQUE] = device.torque
        place += PER_DEVICE
    for index in range(levels.shape[1]):
        row[place + index] = levels[LEVEL, index]
