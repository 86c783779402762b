"""The time loop, and the samples that it keeps."""

import math

from numba import uint64

from headrace.compiled import Record, Records, inlined, kernel
from headrace.hammer.kernels.layout import LEVEL, MACHINE
from headrace.hammer.kernels.nodes import move, open_cavity, orifice_flow, pass_flow
from headrace.hammer.kernels.pipes import arrive, cross_all, cross_some, cross_with_gas, depart
from headrace.hammer.kernels.tanks import drive_column, fill
from headrace.results import Floats

_TIE_M = 1e-9  # a later peak that only ties with an earlier one leaves its time alone


@inlined
def _watch(node: Record, step: int) -> None:
    if node.head > node.span_high:
        node.span_high, node.span_high_step = node.head, step
    if node.head < node.span_low:
        node.span_low, node.span_low_step = node.head, step


@kernel
def _close_spans(nodes: Records, series: Floats, sample: int) -> None:
    """Give the last two samples of each head its highest and lowest since, so that no peak is lost."""
    for index in range(len(nodes)):
        node = nodes[index]
        rising = node.span_high_step > node.span_low_step
        series[sample - 1 + sample % 2, index] = node.span_low if rising else node.span_high
        series[sample, index] = node.span_high if rising else node.span_low
        if node.span_high > node.highest + _TIE_M:
            node.highest, node.highest_step = node.span_high, node.span_high_step
        if node.span_low < node.lowest - _TIE_M:
            node.lowest, node.lowest_step = node.span_low, node.span_low_step
        node.span_high, node.span_low = -math.inf, math.inf


@kernel
def _sample(pipes: Records, nodes: Records, devices: Records, levels: Floats, row: Floats) -> None:
    """Heads; each pipe's flow at its two ends; each device's flow, speed, opening and torque; levels."""
    for index in range(len(nodes)):
        row[index] = nodes[index].head
    column = len(nodes)
    for pipe in pipes:
        row[column] = pipe.admittance * (nodes[pipe.start].head - pipe.up_arrival)
        row[column + 1] = pipe.admittance * (pipe.down_arrival - nodes[pipe.end].head)
        column += 2
    for device in devices:
        row[column], row[column + 1], row[column + 2] = device.flow, device.speed, device.opening
        row[column + 3] = device.torque
        column += 4
    for index in range(levels.shape[1]):
        row[column + index] = levels[LEVEL, index]


@inlined
def _gather(nodes: Records, cavities: bool, time_step: float) -> None:
    """Reduce each node's pipes to one source. That is its head, unless something draws from it."""
    for node in nodes:
        node.head = node.source = node.fixed + node.impedance * node.gathered
        node.gathered = 0.0
        if cavities:
            node.source -= node.impedance * node.cavity / time_step


@inlined
def _work_devices(
    devices: Records,
    nodes: Records,
    laws: Floats,
    pairs: Records,
    vertices: Floats,
    cavities: bool,
    step: int,
    time_step: float,
) -> bool:
    """False if a machine has left its curves."""
    for device in devices:
        inlet, outlet = nodes[uint64(device.inlet)], nodes[uint64(device.outlet)]
        move(device, laws, step * time_step)
        if cavities or device.kind == MACHINE:
            pass_flow(device, inlet, outlet, pairs, vertices, step * time_step, time_step)
            if device.lost:
                return False
        else:
            device.flow = orifice_flow(
                device, inlet.source - outlet.source, inlet.impedance + outlet.impedance
            )
        inlet.head = inlet.source = inlet.source - inlet.impedance * device.flow
        outlet.head = outlet.source = outlet.source + outlet.impedance * device.flow
    return True


@kernel
def run(
    pipes: Records,
    reaches: Records,
    down: Floats,
    up: Floats,
    points: Floats,
    nodes: Records,
    devices: Records,
    laws: Floats,
    pairs: Records,
    vertices: Floats,
    feet: Records,
    tanks: Records,
    basins: Records,
    rows: Floats,
    levels: Floats,
    series: Floats,
    stride: int,
    steps: int,
    time_step: float,
    cavities: bool,
) -> int:
    """Make the steps, sampling every `stride`. Gives the step at which a machine was lost, or 0."""
    _sample(pipes, nodes, devices, levels, series[0])
    sample, due = 0, stride
    for step in range(1, steps + 1):
        arrive(pipes, nodes, down, up)
        for foot in feet:
            if foot.column_gain > 0:
                drive_column(foot, nodes[foot.tunnel_node])
        _gather(nodes, cavities, time_step)
        if not _work_devices(devices, nodes, laws, pairs, vertices, cavities, step, time_step):
            return step
        for index in range(len(feet)):
            foot = feet[index]
            fill(foot, nodes[uint64(foot.node)], tanks[index], basins, rows, levels, time_step)
            foot.column_flow -= foot.column_gain * nodes[uint64(foot.tunnel_node)].head
        for node in nodes:
            if cavities and node.vapour > -math.inf:
                open_cavity(node, step, time_step)
            _watch(node, step)
        for pipe in pipes:
            depart(pipe, nodes, down, up)
            if cavities:
                cross_with_gas(pipe, reaches, down, up, points, step, time_step)
            elif pipe.light and pipe.points == pipe.reaches and pipe.reaches > 32:
                cross_all(pipe, down, up, points)
            else:
                cross_some(pipe, reaches, down, up, points)
        if step == min(due, steps):
            sample, due = sample + 1, due + stride
            _sample(pipes, nodes, devices, levels, series[sample])
            if sample % 2 == 0 or step == steps:
                _close_spans(nodes, series, sample)
    return 0
