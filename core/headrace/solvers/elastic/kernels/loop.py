"""The time loop."""

import math

from numba import uint64

from headrace.hydraulics.kernels.tables import look_up
from headrace.results import Floats
from headrace.solvers.elastic.kernels.crossings import (
    cross_all,
    cross_some,
    cross_with_gas,
    date_extremes,
    widest_window,
)
from headrace.solvers.elastic.kernels.damping import damp
from headrace.solvers.elastic.kernels.joints import solve_joints
from headrace.solvers.elastic.kernels.layout import (
    BEFORE,
    IMPOSED,
    LAST,
    MACHINE,
    Column,
    Damping,
    Device,
    Devices,
    Joints,
    Line,
    Node,
    Settings,
    Tanks,
    Units,
    Waters,
    Waves,
)
from headrace.solvers.elastic.kernels.machines import begin_turn
from headrace.solvers.elastic.kernels.nodes import follow_law, open_cavity, orifice_flow, pass_flow
from headrace.solvers.elastic.kernels.pipes import arrive, depart, end_flows
from headrace.solvers.elastic.kernels.rotors import govern, turn_freely
from headrace.solvers.elastic.kernels.samples import close_spans, take_sample, watch_head
from headrace.solvers.elastic.kernels.tanks import feed, move_levels, prepare_foot
from headrace.solvers.jit.decorators import entry, inlined, kernel
from headrace.solvers.jit.records import RecordsOf

_STEPS_BETWEEN_DATES = 64  # to which a dense line's extremes are timed


@inlined
def _inflow_at(node: int, start: int, end: int, flow_at_start: float, flow_at_end: float) -> float:
    """What a link from `start` to `end` brings to a node."""
    arriving = flow_at_end if end == node else 0.0
    leaving = flow_at_start if start == node else 0.0
    return arriving - leaving


@kernel
def _move_tailwater(
    settings: Settings,
    table: Floats,
    nodes: RecordsOf[Node],
    lines: RecordsOf[Line],
    columns: RecordsOf[Column],
    devices: RecordsOf[Device],
    time: float,
) -> None:
    """Set the tailwater by its schedule, or by its rating curve at the last step's inflow."""
    node = settings.tailwater
    inflow = 0.0
    for line in lines:
        at_start, at_end = end_flows(line, nodes)
        inflow += _inflow_at(node, line.start, line.end, at_start, at_end)
    for column in columns:
        inflow += _inflow_at(node, column.start, column.end, column.flow, column.flow)
    for device in devices:
        inflow += _inflow_at(node, device.inlet, device.outlet, device.flow, device.flow)
    level = look_up(table, 0, len(table), time if settings.tailwater_by_time else inflow)[0]
    nodes[node].level += settings.tailwater_easing * (level - nodes[node].level)


@inlined
def _follow_laws(devices: Devices, nodes: RecordsOf[Node], time: float, time_step: float) -> None:
    """Set each opening, and each imposed flow."""
    for device in devices.records:
        follow_law(device, devices.laws, time)
        if device.kind == MACHINE:
            begin_turn(device, time, time_step)
        elif device.kind == IMPOSED:
            device.flow = device.opening
            nodes[device.inlet].gathered -= device.flow
            nodes[device.outlet].gathered += device.flow


@inlined
def _gather(nodes: RecordsOf[Node], cavities: bool, time_step: float) -> None:
    """Reduce each node's lines to one source, Σ (wave / B) / Σ (1 / B). That is its head, unless something draws."""
    for node in nodes:
        if cavities:
            node.gathered -= node.cavity / time_step
        if node.joined:
            node.supply = node.gathered - node.storage * (LAST * node.head + BEFORE * node.head_before)
            node.head_before = node.head
        else:
            node.head = node.source = node.level + node.impedance * node.gathered
        node.gathered = node.inflow


@inlined
def _pass_flows(devices: Devices, nodes: RecordsOf[Node], cavities: bool) -> None:
    """Solve each device that stands alone between two sources."""
    for device in devices.records:
        if device.joined or device.kind == IMPOSED:
            continue
        inlet, outlet = nodes[uint64(device.inlet)], nodes[uint64(device.outlet)]
        if cavities or device.kind == MACHINE:
            pass_flow(device, inlet, outlet, devices)
        else:
            drive = inlet.source - outlet.source
            device.flow = orifice_flow(device, drive, inlet.impedance + outlet.impedance)
        inlet.head = inlet.source = inlet.source - inlet.impedance * device.flow
        outlet.head = outlet.source = outlet.source + outlet.impedance * device.flow


@inlined
def _watch_machines(devices: RecordsOf[Device]) -> bool:
    """Keep the machines' extreme speeds. False if one has left its curves."""
    for device in devices:
        if device.kind == MACHINE:
            if device.lost:
                return False
            device.highest_speed = max(device.highest_speed, device.speed)
            device.lowest_speed = min(device.lowest_speed, device.speed)
    return True


@inlined
def _send_waves(
    waves: Waves, nodes: RecordsOf[Node], cavities: bool, step: int, last_step: int, time_step: float
) -> None:
    """Send new waves from the nodes, and let all the waves cross at the points."""
    for line in waves.lines:
        depart(line, nodes, waves)
        if cavities:
            cross_with_gas(line, waves, step, time_step)
        elif line.dense:
            cross_all(line, waves.down, waves.up, waves.points)
            if step % _STEPS_BETWEEN_DATES == 0 or step == last_step:
                date_extremes(line, waves.points, step)
        else:
            cross_some(line, waves, step, last_step)


@entry
def run(
    run_settings: RecordsOf[Settings],
    nodes: RecordsOf[Node],
    waves: Waves,
    damping: Damping,
    joints: Joints,
    devices: Devices,
    units: Units,
    tanks: Tanks,
    waters: Waters,
    series: Floats,
) -> int:
    """Make the steps, sampling every stride. Gives the step at which a machine was lost, or 0.

    This is the method of characteristics, after Yamaguchi. In each step the waves arrive at the nodes,
    each node's head is solved with what stands there, and new waves leave.
    """
    settings = run_settings[0]
    steps = settings.steps
    time_step = settings.time_step
    cavities = settings.cavities
    moving_nodes = nodes[: settings.moving_nodes]
    take_sample(nodes, waves.lines, joints.columns, devices.records, tanks.levels, series[0])
    has_joints = len(joints.changes) + len(joints.columns) > 0
    is_governed = len(units.governors) > 0
    has_free_rotors = len(units.rotors) > 0 and not is_governed
    if has_free_rotors:
        turn_freely(units, devices.records, nodes, 0.0, time_step)
    if not len(damping.lines):  # which reads the waves after every crossing
        for line in waves.lines:
            line.window = widest_window(line, waves.point_reaches)
    sample = 0
    next_sample_step = settings.stride
    for step in range(1, steps + 1):
        time = step * time_step

        # What is set from outside: levels and gates.
        for water in waters.moving:
            nodes[water.node].level = look_up(waters.levels, water.first_row, water.end_row, time)[0]
        if len(waters.tailwater):
            _move_tailwater(
                settings, waters.tailwater, nodes, waves.lines, joints.columns, devices.records, time
            )
        if is_governed:
            govern(units, devices.records, nodes, time_step)

        # The heads at the nodes.
        arrive(waves, nodes)
        _follow_laws(devices, nodes, time, time_step)
        _gather(moving_nodes, cavities, time_step)
        _pass_flows(devices, nodes, cavities)
        for index in range(len(tanks.connections)):
            foot = tanks.connections[index]
            prepare_foot(foot, tanks.parts[index], tanks, time_step)
            if not foot.joined:
                feed(foot, tanks.parts[index], nodes[uint64(foot.node)])
        if has_joints:
            solve_joints(joints, nodes, devices, tanks, step, time_step)
        for index in range(len(tanks.connections)):
            move_levels(tanks.connections[index], tanks.parts[index], tanks, step, time_step)
        if len(devices.curves) and not _watch_machines(devices.records):
            return step
        for node in moving_nodes:
            if cavities and node.vapour > -math.inf and not node.joined:
                open_cavity(node, step, time_step)
            watch_head(node, step)
        if has_free_rotors:
            turn_freely(units, devices.records, nodes, time, time_step)

        # Along the lines.
        _send_waves(waves, nodes, cavities, step, steps, time_step)
        if len(damping.lines):
            damp(damping, waves)

        if step == min(next_sample_step, steps):
            sample += 1
            next_sample_step += settings.stride
            take_sample(nodes, waves.lines, joints.columns, devices.records, tanks.levels, series[sample])
            if sample % 2 == 0 or step == steps:
                close_spans(moving_nodes, series, sample, settings.keep_peaks)
    return 0
