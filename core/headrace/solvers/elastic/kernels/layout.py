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

import numpy as np
from numpy.typing import NDArray

from headrace.hydraulics.kernels.layout import Basin, TankParts
from headrace.results import Floats
from headrace.solvers.jit.records import RecordsOf

# Kinds of device.
NOZZLE, VALVE, MACHINE, IMPOSED = range(4)
# The two-step backward formula: a rate is these times the last three values, over the time step.
NEW, LAST, BEFORE = 1.5, -2.0, 0.5
BOILING_M = 0.1  # a point within this of vapour pressure has boiled


@dataclass
class Line:
    """A length of pipe that carries waves."""

    start: int  # the index of the node where it starts
    end: int  # and where it ends
    admittance: float  # m²/s, 1 / B = g A / a
    friction: float  # 1/m, a segment's resistance over 4 B²
    reverse_friction: float  # 1/m, the same for a flow from its end to its start
    slight_friction: bool  # whether a series will do for the loss
    dense: bool  # whether every reach has a point, with the same slight friction either way
    reaches: int  # time steps that a wave takes along it
    first_slot: int  # in the rings, where it has one for each reach
    first_point: int  # in the array of points
    points: int  # how many it has
    down_arrival: float  # m, the wave now reaching its end
    up_arrival: float  # m, the wave now reaching its start
    down_offset: int = 0  # how far the ring of waves going down has turned, in slots
    up_offset: int = 0  # the same for those coming up
    window: int = 1  # steps whose crossings are made together
    crossed: int = 0  # the last step whose crossings have been made in a window


@dataclass
class DampedLine:
    """A line with unsteady friction, or a damping of its own."""

    line: int  # its index among all lines
    first_point: int  # the line's
    first_term: int  # in the array of terms
    terms: int  # of the weighting function, that each point remembers
    first_memory: int  # in the array of memories, where it has one for each term of each point
    total_weight: float  # of all terms, those that fade within a step included
    giving: float  # the share of a head over its mean that a point takes from both waves
    following: float  # the share of its way to the head that the mean goes in a step


@dataclass
class MovingWater:
    """Open water whose level follows a table against time."""

    node: int  # the index of its node
    first_row: int  # in the table of levels
    end_row: int  # one past its last


@dataclass
class Column:
    """Rigid water between two nodes: head across = inertia × dQ/dt + resistance × Q|Q|.

    Rates are taken by the two-step backward formula, which neither rings nor damps a slow wave.
    """

    start: int  # the index of the node where it starts
    end: int  # and where it ends
    inertia: float  # s/m², L / (g A) over the time step
    resistance: float  # s²/m⁵, its loss over the flow squared
    reverse_resistance: float  # s²/m⁵, the same for a flow from its end to its start
    least_slope: float  # s/m², for a loss at a point, which has none in still water
    flow: float  # m³/s, now
    last_flow: float  # m³/s, a step ago
    flow_before: float  # m³/s, two steps ago
    conductance: float = 0.0  # m²/s, the slope of its flow with the head across it


@dataclass
class Node:
    """The lines at a node act as one source: head = source - impedance × (flow drawn)."""

    head: float  # m, now
    highest: float  # m, of its heads so far
    lowest: float  # m
    level: float = 0.0  # m, if it is open water
    impedance: float = 0.0  # s/m²; none for open water or a joined node
    inflow: float = 0.0  # m³/s, steady, from outside the waterway
    gathered: float = 0.0  # m³/s, what would flow in at a head of zero
    source: float = 0.0  # m, its head if no more is drawn from it
    vapour: float = -math.inf  # m, the head at which a cavity opens
    cavity: float = 0.0  # m³, the volume of that cavity
    boiled_step: int = 0  # the first at which a cavity opened; zero if none has
    highest_step: int = 0  # the step of its highest head
    lowest_step: int = 0  # and of its lowest
    # Of the heads since the last sample.
    span_high: float = -math.inf  # m, the highest
    span_low: float = math.inf  # m, the lowest
    span_high_step: int = 0  # the step of that highest
    span_low_step: int = 0  # and of that lowest
    # Of a joined node. These come first among the nodes.
    joined: bool = False  # whether it is one
    admittance: float = 0.0  # m²/s, of its lines and its storage
    head_before: float = 0.0  # m, a step ago
    storage: float = 0.0  # m²/s, the give of its columns' water and walls, over the time step
    supply: float = 0.0  # m³/s, what would flow in at a head of zero, in this step
    band_end: int = 0  # one past the last node that its equation reaches
    boiling: bool = False  # whether it is held at vapour pressure now
    tie: float = 0.0  # m²/s, the conductance that holds it at vapour pressure while it boils


@dataclass
class Device:
    """A nozzle, valve or machine; or a flow that is imposed, whose law then gives that flow."""

    kind: int  # NOZZLE, VALVE, MACHINE or IMPOSED
    law_row: int  # the next row of its law
    law_end: int  # one past the last
    opening: float  # the value of its law now; m³/s for an imposed flow
    inlet: int = 0  # the index of the node on its upstream side
    outlet: int = 0  # and on its downstream side
    joined: bool = False  # whether it is solved with the joined nodes
    conductance: float = 0.0  # m^2.5/s, flow over √head when fully open
    flow: float = 0.0  # m³/s, from inlet to outlet
    tangent: float = 0.0  # m²/s, the slope of its flow with the head across it, if it is joined
    # Of a machine. Speed, flow and torque are positive when generating.
    first_curve: int = 0  # in the array of curves, which has one for each measured opening
    end_curve: int = 0  # one past its last
    segment: int = 0  # of its curves, where it was last found
    lost: bool = False  # whether it has left its curves
    gate_resistance: float = 0.0  # s²/m⁵, of the gate at the least opening measured
    inertia: float = 0.0  # kg·m², J of its rotating parts
    grid_speed: float = 0.0  # rad/s, while on the grid; negative for a pump
    trip_time: float = math.inf  # s, when it leaves the grid
    starting: bool = False  # whether it is still running up from rest
    motor_start: float = 0.0  # s, that its motor takes to bring a pump up to speed
    speed: float = 0.0  # rad/s, now
    torque: float = 0.0  # N·m, of the water on the runner
    speed_before: float = 0.0  # rad/s, at the start of this step
    torque_before: float = 0.0  # N·m, at the start of this step
    free_time: float = 0.0  # s, the part of this step that it spends off the grid
    highest_speed: float = 0.0  # rad/s, so far
    lowest_speed: float = 0.0  # rad/s, so far


@dataclass
class Rotor:
    """A unit whose speed follows from its rated data, or from the grid's. Its device holds that speed."""

    device_index: int  # its place among the devices
    share: float  # of the plant's rated flow
    rated_flow: float  # m³/s
    rated_head: float  # m, net
    rated_opening: float  # of its device, at the rated flow and head
    rated_power: float  # W, if it has curves
    rated_efficiency: float  # of the turbine, at that point
    flow_sensitivity: float  # Enomoto's ξ
    head_sensitivity: float  # and σ1
    starting_time: float  # s, Tm
    runaway_speed: float  # over the rated one
    deflected_at: float  # s, when the whole jet is off the wheel
    deflection_time: float  # s, that the deflector takes to cross the jet
    torque: float = 0.0  # over the rated one, at the last step


@dataclass
class Governor:
    """Of an isolated grid. Speed, gate and power are over their rated values."""

    kp: float  # the proportional gain
    ki: float  # 1/s, the integral gain
    kd: float  # s, the derivative gain
    filter_time: float  # s, Tn, the lag on the derivative
    droop: float  # the steady fall in speed for each unit of gate
    servo_time: float  # s, Tg, the lag of the gate behind the command
    servo_decay: float  # the share of the servo's lag that is left after a step
    closing_rate: float  # 1/s, the fastest that the gate may close
    opening_rate: float  # 1/s, and open
    full_gate: float  # the gate's upper stop
    starting_time: float  # s, Tm
    load: float  # on the grid, after its sudden change
    first_gate: float  # in the steady state before that
    gate: float  # y, now
    command: float  # c, the gate that the controller asks for
    power: float  # at the last step
    speed: float = 1.0  # w, of the grid
    error: float = 0.0  # e, the fall in speed less the droop's allowance
    integral: float = 0.0  # the integral term of the command
    derivative: float = 0.0  # its derivative term
    held_back: float = 0.0  # how much further the gate would have gone but for a limit


@dataclass
class Curve:
    """A machine's curve at one opening. Its vertices answer, one for one, to those of its other curves."""

    opening: float  # at which it was measured
    offset: int  # of its first vertex, in the array of all vertices
    first: int  # the first of them that was measured, counted from there
    last: int  # and the last


@dataclass
class Foot:
    """A tank's connection: head = rest_head + impedance × Q + the losses of throttle and neck, Q going in."""

    node: int  # the index of its node
    joined: bool  # whether it is solved with the joined nodes
    neck_inertia: float  # s/m², L / (g A) over the time step; none if the neck is a line
    neck_resistance: float  # s²/m⁵; none if the neck is a line
    brook: float  # m³/s, falling into the shaft
    inflow: float  # m³/s, Q, into the tank
    last_inflow: float = 0.0  # m³/s, a step ago
    passed: float = 0.0  # m³/s, from the shaft to its chambers and spillway
    rise_per_flow: float = 0.0  # s/m², the time step over the shaft's area
    rest_head: float = 0.0  # m, at the end of this step, were Q then zero
    impedance: float = 0.0  # s/m², the head for each m³/s, to fill the shaft and accelerate the neck
    conductance: float = 0.0  # m²/s, the slope of Q with its node's head, if it is joined


@dataclass
class Settings:
    """Of one run."""

    steps: int  # how many to make
    time_step: float  # s
    stride: int  # steps between samples
    keep_peaks: bool  # whether the heads' samples are moved to their extremes
    cavities: bool  # whether the water may boil
    moving_nodes: int  # how many come before the open waters whose levels stay as they are
    tailwater: int  # its node
    tailwater_by_time: bool  # whether its table is against time, rather than its inflow
    tailwater_easing: float  # the share of its way to the rating curve that it goes in a step


class Waves(NamedTuple):
    """All the lines, and the waves on them."""

    lines: RecordsOf[Line]
    point_reaches: NDArray[np.int64]  # the reach in which each point stands
    down: Floats  # m, the rings of H + B Q
    up: Floats  # m, the rings of H - B Q
    points: Floats  # POINT_ROWS by point


class Damping(NamedTuple):
    """The lines whose waves die sooner than by steady friction."""

    lines: RecordsOf[DampedLine]
    terms: Floats  # DECAY and WEIGHT by term
    memories: Floats  # m, the loss that each term of each point still causes
    points: Floats  # DAMPED_POINT_ROWS by point


class Waters(NamedTuple):
    """Open water whose level changes during the run."""

    moving: RecordsOf[MovingWater]
    levels: Floats  # rows of time [s] and level [m]
    tailwater: Floats  # its own schedule, or its rating curve


class Devices(NamedTuple):
    """All the devices, with their gate schedules and the machines' curves."""

    records: RecordsOf[Device]
    laws: Floats  # rows of LAW_TIME, LAW_VALUE and LAW_SLOPE
    curves: RecordsOf[Curve]
    vertices: Floats  # rows of SPEED, FLOW, HEAD and TORQUE


class Units(NamedTuple):
    """The units that are governed, or that trip and have no curves."""

    rotors: RecordsOf[Rotor]
    governors: RecordsOf[Governor]  # one, or none
    efficiencies: Floats  # a turbine's best against its flow


class Tanks(NamedTuple):
    """All the tanks."""

    connections: RecordsOf[Foot]  # one for each tank
    parts: RecordsOf[TankParts]  # in the same order
    basins: RecordsOf[Basin]
    rows: Floats  # the table of the basins' shapes
    levels: Floats  # LEVEL_ROWS by basin


class Joints(NamedTuple):
    """The rigid columns, and the joined nodes' equations: matrix × changes = the flow that each lacks."""

    columns: RecordsOf[Column]
    matrix: Floats  # m²/s, node by node
    changes: Floats  # m, of the joined nodes' heads; before solving, the right-hand side
    response: Floats  # s/m², of those heads to a machine's flow


# Columns of the laws. The slope is that which leads up to the row.
LAW_TIME, LAW_VALUE, LAW_SLOPE = range(3)
# Columns of a vertex of a curve. Speed and flow scale with some u > 0, and head and torque with u².
SPEED, FLOW, HEAD, TORQUE = range(4)
# Rows of the array of points.
(
    HIGH,  # m, the highest head so far
    LOW,  # m, the lowest
    HIGH_STEP,  # the step of the highest
    LOW_STEP,  # and of the lowest
    DATED_HIGH,  # m, on a dense line, the highest head that has been given its step
    DATED_LOW,  # m, and the lowest
    VAPOUR,  # m, the head at which the water boils
    GAS,  # m⁴, the free gas's volume times its head over vapour
    CAVITY,  # m³, that volume
    BOILED_STEP,  # the first step at which it boiled; zero if it has not
    POINT_ROWS,
) = range(11)
# Rows of the array of the basins' levels.
LEVEL, HIGHEST_LEVEL, LOWEST_LEVEL, HIGHEST_STEP, LOWEST_STEP, LEVEL_ROWS = range(6)
# What is sampled of each device.
DEVICE_FLOW, DEVICE_SPEED, DEVICE_OPENING, DEVICE_TORQUE, PER_DEVICE = range(5)
# Rows of the terms of unsteady friction: what is left of one after a step, and its part in a new change.
DECAY, WEIGHT = range(2)
# Rows of the damped points: the difference of the two waves a step ago, and the recent mean of the head.
LAST_DIFFERENCE, MEAN_HEAD, DAMPED_POINT_ROWS = range(3)
