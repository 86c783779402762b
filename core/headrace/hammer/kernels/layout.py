"""A network as the kernels see it.

A pipe is two delay lines, for the waves H + B Q going down it and H - B Q coming up. A wave stays
in its slot from one end to the other; only the offset of the ring moves. At a few points along
the pipe the two waves that cross there pass through a throttle, which stands for the friction.
"""

import numpy as np

from headrace.hydraulics.kernels.layout import floats, integers

PIPE = np.dtype(
    floats("admittance drag down_arrival up_arrival")
    + integers("start end reaches first_slot first_point points light down_offset up_offset")
)

# The pipes at a node act as one source: head = source - impedance * (flow drawn). Open water has
# no impedance, and its level in `fixed`. The span is of the heads since the last sample.
NODE = np.dtype(
    floats("fixed impedance gathered source head vapour cavity largest_cavity")
    + floats("span_high span_low highest lowest")
    + integers("span_high_step span_low_step highest_step lowest_step boiled_step")
)

NOZZLE, VALVE, MACHINE = 0, 1, 2
DEVICE = np.dtype(
    floats("conductance opening flow speed torque inertia trip_time rated_speed gate_resistance")
    + floats("highest_speed lowest_speed")
    + integers("kind inlet outlet law_row law_end first_pair end_pair segment lost")
)

# A machine's curves between two openings: `count` vertices from `first`, for each of the two.
# At a vertex, speed and flow scale with some u > 0, and head and torque with u².
PAIR = np.dtype(floats("low high") + integers("first count"))
SPEED, FLOW, HEAD, TORQUE = 0, 1, 2, 3

# A tank's foot, and the tunnel behind it if that is a rigid column.
FOOT = np.dtype(
    floats("inflow passed neck_inertia column_gain column_resistance column_level column_flow")
    + integers("node tunnel_node")
)

# Rows of the array of points.
HIGH, LOW, VAPOUR, GAS, CAVITY, BOILED_STEP = range(6)
# Rows of the array of the basins' levels.
LEVEL, HIGHEST_LEVEL, LOWEST_LEVEL = range(3)

BOILING_M = 0.1  # a point within this of vapour pressure has boiled
