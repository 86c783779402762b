"""The time loop."""

import math

from numba import uint64

from headrace.compiled import entry, inlined, kernel
from headrace.compiled_records import Records
from headrace.hammer.kernels.damping import damp
from headrace.hammer.kernels.joints import solve_joints
from headrace.hammer.kernels.layout import (
    BEFORE,
    IMPOSED,
    LAST,
    MACHINE,
    Damping,
    Devices,
    Joints,
    Settings,
    Tanks,
    Units,
    Waters,
    Waves,
)
from headrace.hammer.kernels.machines import begin_turn
from headrace.hammer.kernels.nodes import move, open_cavity, orifice_flow, pass_flow
from headrace.hammer.kernels.pipes import (
    arrive,
    cross_all,
    cross_some,
    cross_with_gas,
    date_extremes,
    depart,
    end_flows,
)
from headrace.hammer.kernels.rotors import govern, turn_freely
from headrace.hammer.kernels.samples import close_spans, take_sample, watch_head
from headrace.hammer.kernels.tanks import feed, move_levels, prepare_foot
from headrace.hydraulics.kernels.tables import look_up
from headrace.results import Floats

_STEPS_BETWEEN_DATES = 64  # to which a dense line's extremes are timed


@kernel
def _move_tailwater(
    settings: Settings,
    table: Floats,
    nodes: Records,
    lines: Records,
    columns: Records,
    devices: Records,
    time: float,
) -> None:
    """Set the tailwater by its schedule, or by its rating curve at the last step's inflow."""
    node, inflow = settings.tailwater, 0.0
    for line in lines:
        at_start, at_end = end_flows(line, nodes)
        inflow += at_end * (line.end == node) - at_start * (line.start == node)
    for column in columns:
        inflow += column.flow * ((column.end == node) - (column.start == node))
    for device in devices:
        inflow += device.flow * ((device.outlet == node) - (device.inlet == node))
    level = look_up(table, 0, len(table), time if settings.tailwater_by_time else inflow)[0]
    nodes[node].level += settings.tailwater_easing * (level - nodes[node].level)


@inlined
def _follow_laws(devices: Devices, nodes: Records, time: float, time_step: float) -> None:
    """Set each opening, and each imposed flow."""
    for device in devices.records:
        move(device, devices.laws, time)
        if device.kind == MACHINE:
            begin_turn(device, time, time_step)
        elif device.kind == IMPOSED:
            device.flow = device.opening
            nodes[device.inlet].gathered -= device.flow
            nodes[device.outlet].gathered += device.flow


@inlined
def _gather(nodes: Records, cavities: bool, time_step: float) -> None:
    """Reduce each node's lines to one source. That is its head, unless something draws from it."""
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
def _pass_flows(devices: Devices, nodes: Records, cavities: bool) -> None:
    """Solve each device that stands alone between two sources."""
    for device in devices.records:
        if device.joined or device.kind == IMPOSED:
            continue
        inlet, outlet = nodes[uint64(device.inlet)], nodes[uint64(device.outlet)]
        if cavities or device.kind == MACHINE:
            pass_flow(device, inlet, outlet, devices)
        else:
            device.flow = orifice_flow(
                device, inlet.source - outlet.source, inlet.impedance + outlet.impedance
            )
        inlet.head = inlet.source = inlet.source - inlet.impedance * device.flow
        outlet.head = outlet.source = outlet.source + outlet.impedance * device.flow


@inlined
def _watch_machines(devices: Records) -> bool:
    """False if one has left its curves."""
    for device in devices:
        if device.kind == MACHINE:
            if device.lost:
                return False
            device.highest_speed = max(device.highest_speed, device.speed)
            device.lowest_speed = min(device.lowest_speed, device.speed)
    return True


@inlined
def _send_waves(
    waves: Waves, nodes: Records, cavities: bool, step: int, last: bool, time_step: float
) -> None:
    for line in waves.lines:
        depart(line, nodes, waves)
        if cavities:
            cross_with_gas(line, waves, step, time_step)
        elif line.dense:
            cross_all(line, waves.down, waves.up, waves.points)
            if step % _STEPS_BETWEEN_DATES == 0 or last:
                date_extremes(line, waves.points, step)
        else:
            cross_some(line, waves, step)


@entry
def run(
    run_settings: Records,
    nodes: Records,
    waves: Waves,
    damping: Damping,
    joints: Joints,
    devices: Devices,
    units: Units,
    tanks: Tanks,
    waters: Waters,
    series: Floats,
) -> int:
    """Make the steps, sampling every stride. Gives the step at which a machine was lost, or 0."""
    settings = run_settings[0]
    steps, time_step, cavities = settings.steps, settings.time_step, settings.cavities != 0
    take_sample(nodes, waves.lines, joints.columns, devices.records, tanks.levels, series[0])
    has_joints = len(joints.changes) + len(joints.columns) > 0
    is_governed = len(units.governors) > 0
    has_free_rotors = len(units.rotors) > 0 and not is_governed
    if has_free_rotors:
        turn_freely(units, devices.records, nodes, 0.0, time_step)
    sample, due = 0, settings.stride
    for step in range(1, steps + 1):
        time = step * time_step
        for water in waters.moving:
            nodes[water.node].level = look_up(waters.levels, water.first_row, water.end_row, time)[0]
        if len(waters.tailwater):
            _move_tailwater(
                settings, waters.tailwater, nodes, waves.lines, joints.columns, devices.records, time
            )
        if is_governed:
            govern(units, devices.records, nodes, time_step)
        arrive(waves, nodes)
        _follow_laws(devices, nodes, time, time_step)
        _gather(nodes, cavities, time_step)
        _pass_flows(devices, nodes, cavities)
        for index in range(len(tanks.feet)):
            foot = tanks.feet[index]
            prepare_foot(foot, tanks.parts[index], tanks, time_step)
            if not foot.joined:
                feed(foot, tanks.parts[index], nodes[uint64(foot.node)])
        if has_joints:
            solve_joints(joints, nodes, devices, tanks, step, time_step)
        for index in range(len(tanks.feet)):
            move_levels(tanks.feet[index], tanks.parts[index], tanks, step, time_step)
        if len(devices.curves) and not _watch_machines(devices.records):
            return step
        for node in nodes:
            if cavities and node.vapour > -math.inf and not node.joined:
                open_cavity(node, step, time_step)
            watch_head(node, step)
        if has_free_rotors:
            turn_freely(units, devices.records, nodes, time, time_step)
        _send_waves(waves, nodes, cavities, step, step == steps, time_step)
        if len(damping.lines):
            damp(damping, waves)
        if step == min(due, steps):
            sample += 1
            due += settings.stride
            take_sample(nodes, waves.lines, joints.columns, devices.records, tanks.levels, series[sample])
            if sample % 2 == 0 or step == steps:
                close_spans(nodes, series, sample, settings.keep_peaks != 0)
    return 0
