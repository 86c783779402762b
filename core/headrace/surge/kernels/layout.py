"""A run as the kernels see it.

The state holds each basin's level, then each tank's momentum flow (I Q + In Qs) / (I + In),
which stays continuous through an instant step, then the volume that each has spilled.
"""

from typing import NamedTuple

import numpy as np

from headrace.compiled import Record, Records
from headrace.hydraulics.kernels.layout import floats, integers
from headrace.results import Floats

FLOW, GATE, POWER = 0, 1, 2
OK, OVERTOPPED, DRAINED, COLLAPSED, UNSOLVED = 0, 1, 2, 3, 4

RUN = np.dtype(
    # Given. A duration of zero asks for as long as the extremes need; they count from `watch_from`.
    floats("reservoir tailwater penstock_resistance friction initial_flow duration tolerance watch_from")
    + integers("design control steps detailed")
    # Kept by the kernel: the present piece of the schedule, and the scales of the swing.
    + floats("start_head piece_time piece_flow piece_slope period flow_scale level_scale time step")
    + integers("states stiff attempts failed")
    # Found.
    + floats("outcome_time final_flow")
    + integers("outcome outcome_basin stopped samples")
)

# Columns of a schedule's steps.
AT, OVER, TO_FLOW = 0, 1, 2

# A reading holds the basins' levels, then the head across each chamber's wall (a shaft's slot is
# unused), then these for each tank, and last the turbines' flow.
FOOT_HEAD, TUNNEL_FLOW, THROTTLE_HEAD, SPILLED, PER_TANK = 0, 1, 2, 3, 4

# Columns of the extremes, which have a row for each quantity in a reading.
HIGHEST, HIGHEST_AT, LOWEST, LOWEST_AT = 0, 1, 2, 3

# Rows of the work array. Between STATE and NEXT the solution is a cubic with BEND and TWIST.
STATE, NEXT, RATE, NEXT_RATE, TRIAL, ERROR, BEND, TWIST, SCALE, DRIFT, PIVOTS = range(11)
STAGE, READING, MATRIX = 11, 18, 22


class Plant(NamedTuple):
    """All that the equations need."""

    tanks: Records
    basins: Records
    rows: Floats
    run: Record


def reading_size(tanks: int, basins: int) -> int:
    """The number of quantities in a reading."""
    return 2 * basins + PER_TANK * tanks + 1
