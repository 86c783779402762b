"""A network as the kernels see it.

A line is two delay lines, for the waves H + B Q going down it and H - B Q coming up. A wave stays
in its slot from one end to the other; only the offset of the ring moves. At a few points along
the line, the two waves that cross there suffer the friction of the segment around the point.

Water too short for a wave to cross in a step is a rigid column. Nodes that columns join,
or that hold both a tank and a device, are "joined": their heads are solved together.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from headrace.compiled_records import Records
from headrace.results import Floats

NOZZLE, VALVE, MACHINE, IMPOSED = range(4)
# The two-step backward formula: a rate is these times the last three values, over the time step.
NEW, LAST, BEFORE = 1.5, -2.0, 0.5
BOILING_M = 0.1  # a point within this of vapour pressure has boiled


@dataclass
class Line:
    """A length of pipe that carries waves."""

    start: int  # its nodes
    end: int
    admittance: float  # m²/s, 1 / B = g A / a
    friction: float  # 1/m, a segment's resistance over 4 B²
    reverse_friction: float
    slight_friction: bool  # whether a series will do for the loss
    dense: bool  # whether every reach has a point, with the same slight friction either way
    reaches: int  # time steps that a wave takes along it
    first_slot: int  # in the rings
    first_point: int
    points: int
    down_arrival: float  # m, the wave now reaching its end
    up_arrival: float  # m, the wave now reaching its start
    down_offset: int = 0
    up_offset: int = 0


@dataclass
class DampedLine:
    """A line with unsteady friction, or a damping of its own."""

    line: int
    first_point: int  # the line's
    first_term: int
    terms: int  # of the weighting function, that each point remembers
    first_memory: int
    total_weight: float  # of all terms, those that fade within a step included
    giving: float  # the share of a head over its mean that a point takes from both waves
    following: float  # the share of its way to the head that the mean goes in a step


@dataclass
class MovingWater:
    """Open water whose level follows a table against time."""

    node: int
    first_row: int
    end_row: int


@dataclass
class Column:
    """Rigid water between two nodes: head across = inertia × dQ/dt + resistance × Q|Q|.

    Rates are taken by the two-step backward formula, which neither rings nor damps a slow wave.
    """

    start: int
    end: int
    inertia: float  # s/m², L / (g A) over the time step
    resistance: float  # s²/m⁵
    reverse_resistance: float
    least_slope: float  # s/m², for a loss at a point, which has none in still water
    flow: float  # m³/s
    last_flow: float
    flow_before: float
    conductance: float = 0.0  # m²/s, the slope of its flow with the head across it


@dataclass
class Node:
    """The lines at a node act as one source: head = source - impedance × (flow drawn)."""

    head: float  # m
    highest: float
    lowest: float
    level: float = 0.0  # m, if it is open water
    impedance: float = 0.0  # s/m²; none for open water or a joined node
    inflow: float = 0.0  # m³/s
    gathered: float = 0.0  # m³/s, what would flow in at a head of zero
    source: float = 0.0  # m
    vapour: float = -math.inf  # m, the head at which a cavity opens
    cavity: float = 0.0  # m³
    boiled_step: int = 0
    highest_step: int = 0
    lowest_step: int = 0
    # Of the heads since the last sample.
    span_high: float = -math.inf
    span_low: float = math.inf
    span_high_step: int = 0
    span_low_step: int = 0
    # Of a joined node. These come first among the nodes.
    joined: bool = False
    admittance: float = 0.0  # m²/s, of its lines and its storage
    head_before: float = 0.0  # m, a step ago
    storage: float = 0.0  # m²/s, the give of its columns' water and walls, over the time step
    supply: float = 0.0  # m³/s, what would flow in at a head of zero, in this step
    band_end: int = 0  # one past the last node that its equation reaches
    boiling: bool = False
    tie: float = 0.0  # m²/s, the conductance that holds it at vapour pressure while it boils


@dataclass
class Device:
    """A nozzle, valve or machine; or a flow that is imposed, whose law then gives that flow."""

    kind: int
    law_row: int  # the next row of its law
    law_end: int
    opening: float  # the value of its law now
    inlet: int = 0  # its nodes
    outlet: int = 0
    joined: bool = False
    conductance: float = 0.0  # m^2.5/s, flow over √head when fully open
    flow: float = 0.0  # m³/s
    tangent: float = 0.0  # m²/s, the slope of its flow with the head across it, if it is joined
    # Of a machine. Speed, flow and torque are positive when generating.
    first_curve: int = 0
    end_curve: int = 0
    segment: int = 0  # of its curves, where it was last found
    lost: bool = False  # whether it has left its curves
    gate_resistance: float = 0.0  # s²/m⁵, of the gate at the least opening measured
    inertia: float = 0.0  # kg·m²
    grid_speed: float = 0.0  # rad/s
    trip_time: float = math.inf  # s
    starting: bool = False  # whether it is still running up from rest
    motor_start: float = 0.0  # s
    speed: float = 0.0  # rad/s
    torque: float = 0.0  # N·m
    speed_before: float = 0.0
    torque_before: float = 0.0
    free_time: float = 0.0  # s, the part of this step that it spends off the grid
    highest_speed: float = 0.0
    lowest_speed: float = 0.0


@dataclass
class Rotor:
    """A unit whose speed follows from its rated data, or from the grid's. Its device holds that speed."""

    device: int
    share: float  # of the plant's rated flow
    rated_flow: float  # m³/s
    rated_head: float  # m
    rated_opening: float
    rated_power: float  # W, if it has curves
    rated_efficiency: float
    flow_sensitivity: float  # Enomoto's ξ
    head_sensitivity: float  # and σ1
    starting_time: float  # s, Tm
    runaway_speed: float  # over the rated one
    deflected_at: float  # s, when the whole jet is off the wheel
    deflection_time: float  # s
    torque: float = 0.0  # over the rated one, at the last step


@dataclass
class Governor:
    """Of an isolated grid. Speed, gate and power are over their rated values."""

    kp: float
    ki: float  # 1/s
    kd: float  # s
    filter_time: float  # s
    droop: float
    servo_time: float  # s
    servo_decay: float  # the share of the servo's lag that is left after a step
    closing_rate: float  # 1/s
    opening_rate: float
    full_gate: float
    starting_time: float  # s, Tm
    load: float  # after the step
    first_gate: float
    gate: float
    command: float
    power: float  # at the last step
    speed: float = 1.0
    error: float = 0.0
    integral: float = 0.0
    derivative: float = 0.0
    held_back: float = 0.0  # how much further the gate would have gone but for a limit


@dataclass
class Curve:
    """A machine's curve at one opening. Its vertices answer, one for one, to those of its other curves."""

    opening: float
    offset: int  # of its vertices
    first: int  # the range of them that was measured
    last: int


@dataclass
class Foot:
    """A tank's connection: head = rest_head + impedance × Q + the losses of throttle and neck, Q going in."""

    node: int
    joined: bool
    neck_inertia: float  # s/m², L / (g A) over the time step; none if the neck is a line
    neck_resistance: float  # s²/m⁵
    brook: float  # m³/s, falling into the shaft
    inflow: float  # m³/s
    last_inflow: float = 0.0
    passed: float = 0.0  # m³/s, from the shaft to its chambers and spillway
    rise_per_flow: float = 0.0  # s/m², the time step over the shaft's area
    rest_head: float = 0.0  # m
    impedance: float = 0.0  # s/m²
    conductance: float = 0.0  # m²/s, if it is joined


@dataclass
class Settings:
    """Of one run."""

    steps: int
    time_step: float  # s
    stride: int  # steps between samples
    keep_peaks: bool  # whether the heads' samples are moved to their extremes
    cavities: bool
    tailwater: int  # its node
    tailwater_by_time: bool  # whether its table is against time, rather than its inflow
    tailwater_easing: float  # the share of its way to the rating curve that it goes in a step


class Waves(NamedTuple):
    lines: Records
    point_reaches: Records  # the reach in which each point stands
    down: Floats  # the rings
    up: Floats
    points: Floats


class Damping(NamedTuple):
    lines: Records
    terms: Floats
    memories: Floats  # m, the loss that each term of each point still causes
    points: Floats


class Waters(NamedTuple):
    moving: Records
    levels: Floats  # rows of time and level
    tailwater: Floats  # its own schedule, or its rating curve


class Devices(NamedTuple):
    records: Records
    laws: Floats
    curves: Records
    vertices: Floats


class Units(NamedTuple):
    rotors: Records
    governors: Records  # one, or none
    efficiencies: Floats  # a turbine's best against its flow


class Tanks(NamedTuple):
    feet: Records
    parts: Records
    basins: Records
    rows: Floats
    levels: Floats


class Joints(NamedTuple):
    columns: Records
    matrix: Floats
    changes: Floats  # of the joined nodes' heads
    response: Floats  # of those heads to a machine's flow


# Columns of the laws. The slope is that which leads up to the row.
LAW_TIME, LAW_VALUE, LAW_SLOPE = range(3)
# Columns of a vertex of a curve. Speed and flow scale with some u > 0, and head and torque with u².
SPEED, FLOW, HEAD, TORQUE = range(4)
# Rows of the array of points.
HIGH, LOW, HIGH_STEP, LOW_STEP, DATED_HIGH, DATED_LOW, VAPOUR, GAS, CAVITY, BOILED_STEP, POINT_ROWS = range(
    11
)
# Rows of the array of the basins' levels.
LEVEL, HIGHEST_LEVEL, LOWEST_LEVEL, HIGHEST_STEP, LOWEST_STEP, LEVEL_ROWS = range(6)
# What is sampled of each device.
DEVICE_FLOW, DEVICE_SPEED, DEVICE_OPENING, DEVICE_TORQUE, PER_DEVICE = range(5)
# Rows of the terms of unsteady friction: what is left of one after a step, and its part in a new change.
DECAY, WEIGHT = range(2)
# Rows of the damped points: the difference of the two waves a step ago, and the recent mean of the head.
LAST_DIFFERENCE, MEAN_HEAD, DAMPED_POINT_ROWS = range(3)
