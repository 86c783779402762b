"""A run as the kernels see it. The reduction to branches and loops is explained in plant/columns.py.

The state holds each basin's level, then each loop's momentum flow, then the volume that each tank has spilled.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from headrace.hydraulics.kernels.layout import Basin, TankParts
from headrace.results import Floats
from headrace.solvers.jit.records import RecordsOf

# What the schedule sets: the turbines' flow, their gate, or their power.
FLOW, GATE, POWER = range(3)
# How a run ends.
OK, OVERTOPPED, DRAINED, COLLAPSED, UNSOLVED = range(5)
# Why a run has no steady state to start from.
NO_FAULT, NO_BALANCE, HEAD_ALL_LOST, PENSTOCK_LOSES_A_THIRD, ALWAYS_SPILLS, AIR_IN_VACUUM = range(6)


@dataclass
class Branch:
    """Links that always carry the same flow."""

    resistance: float  # s²/m⁵, its loss over the flow squared
    reverse_resistance: float  # s²/m⁵, the same for a flow against its direction
    inertia: float  # s²/m², Σ L / (g A)
    draw_share: float  # its part in a sudden change of the turbines' flow
    head_weight: float  # its part in the head across the turbines
    swings: bool  # whether any loop passes through it
    # Set during a run.
    level: float = 0.0  # m, the drop in head that open water puts on it
    inflow: float = 0.0  # m³/s, its share of the inflows
    flow: float = 0.0  # m³/s, as last worked out


@dataclass
class Coupling:
    """How one branch and one loop bear on each other."""

    route: float  # the branch's flow for one m³/s round the loop
    response: float  # m²/s², the momentum flow that the loop gains each second from a metre of head
    tunnel_share: float  # the branch's part in the tunnel flow of the loop's tank


@dataclass
class Run:
    """One load case, at one end of each range."""

    design: int = 0  # its row of tanks and basins
    boundary: int = 0  # its row of levels and inflows
    control: int = FLOW  # FLOW, GATE or POWER
    full_gate: float = 0.0  # m³/s at the starting head, past which a governor cannot open; zero for no bound
    changes: int = 0  # how many rows of its schedule count
    initial_flow: float = 0.0  # m³/s, of the turbines
    friction: float = 1.0  # the factor on the pipes' losses
    penstock_resistance: float = 0.0  # s²/m⁵, of the pipes that carry only the turbines' flow
    duration: float = 0.0  # s; zero for as long as the extremes need
    periods: float = 2.0  # the least that it then goes on for after the last change
    patience: float = 0.0  # periods that must pass with no new extreme, where several swings beat
    tolerance: float = 0.0  # of each step, as a share of the swing
    least_flow: float = 0.0  # m³/s, for the scale of that tolerance
    first_row: int = 0  # of the tailwater's table
    end_row: int = 0  # one past its last row; the same as the first if there is no table
    by_time: bool = False  # whether that table is against time, rather than flow
    watch_from: float = 0.0  # s, when the extremes begin to count
    detailed: bool = False  # whether to follow more than the levels
    # Kept by the kernel.
    start_head: float = 0.0  # m, across the turbines and their penstock
    piece_time: float = 0.0  # s, where the present straight piece of the schedule begins
    piece_flow: float = 0.0  # m³/s, scheduled there
    piece_slope: float = 0.0  # m³/s², of the scheduled flow along it
    period: float = 0.0  # s, of the slowest swing
    shortest_period: float = 0.0  # s, of any one tank alone
    flow_scale: float = 0.0  # m³/s, the largest flow in the schedule, or the least flow if that is more
    level_scale: float = 0.0  # m, the least of the tanks' frictionless amplitudes at that flow
    time: float = 0.0  # s, reached so far
    step: float = 0.0  # s, the next to try
    states: int = 0  # how many are integrated; the spilled volumes only if there is a spillway
    stiff: bool = False  # whether the steps are made by the stiff method
    attempts: int = 0  # steps tried, those that were refused included
    failed: bool = False  # whether the last trial step found no flow that gives the power
    # Found.
    fault: int = NO_FAULT  # why there is no steady state to start from
    fault_tank: int = 0  # the index of the tank at fault, if one is
    fault_head: float = 0.0  # m: the net head, or the head at that tank
    final_flow: float = math.nan  # m³/s, once the swings have died out; NaN if no flow gives the power
    outcome: int = OK  # OK, or the first thing that went wrong
    outcome_basin: int = 0  # the index of the basin that was overtopped or drained
    outcome_time: float = math.nan  # s, when it went wrong
    stopped: bool = False  # whether it could not be followed to its end
    samples: int = 0  # how many the series needs room for


class Couplings(Protocol):
    """An array of them, with a row for each branch and a column for each loop."""

    @property
    def shape(self) -> tuple[int, int]: ...

    def __getitem__(self, branch_and_loop: tuple[int, int], /) -> Coupling: ...


class System(NamedTuple):
    """All that the equations need."""

    tanks: RecordsOf[TankParts]
    basins: RecordsOf[Basin]
    rows: Floats  # the table of the basins' shapes
    branches: RecordsOf[Branch]  # each tank's foot, then the tailwater, then the rest
    couplings: Couplings
    tailwater: Floats  # the tables of all runs
    run: Run


class Masses(NamedTuple):
    """What only the start of a run needs."""

    draw_momenta: Floats  # by loop, its momentum flow for each m³/s that the turbines draw steadily
    tank_inertias: Floats  # s²/m², tank by tank, with the other loops left free


# Columns of a run's boundary, which has a row for each branch: its level [m] and its inflow [m³/s].
LEVEL, INFLOW = range(2)

# Columns of a schedule, which has a row for each change of flow: when [s], how long [s], and to what [m³/s].
AT, OVER, TO_FLOW = range(3)

# A reading holds the basins' levels, then the head across each chamber's wall (a shaft's slot is unused),
# then these for each tank, then the turbines' flow, and last the momentum flows, whose extremes are not kept.
FOOT_HEAD, TUNNEL_FLOW, THROTTLE_HEAD, SPILLED, PER_TANK = range(5)

# Columns of the extremes, which have a row for each quantity in a reading.
HIGHEST, HIGHEST_AT, LOWEST, LOWEST_AT = range(4)

# Rows of the work array. Between STATE and NEXT the solution is a cubic with two terms more than a line.
(
    STATE,  # at the start of the step
    NEXT,  # at its end
    RATE,  # of the state, at the start
    NEXT_RATE,  # and at the end
    TRIAL,  # any other state that is being tried
    ERROR,  # of the step; at other times, scratch
    QUADRATIC,  # the two further terms of the cubic
    CUBIC,
    SCALE,  # the error that a step may make
    TIME_RATE,  # how fast the rates change with time alone
    PIVOTS,  # of the matrix
    STAGE,  # the first of the stages' rows
) = range(12)
STAGES = 7  # of the method that has most
READINGS = 4  # at the start of a step, and after each third of it
READING = STAGE + STAGES  # the first of the readings' rows
MATRIX = READING + READINGS  # the first of the matrix's rows, of which there is one for each state


def watched_size(tanks: int, basins: int) -> int:
    """The number of quantities whose extremes are kept. The turbines' flow is the last of them."""
    return 2 * basins + PER_TANK * tanks + 1
