"""Waves along the lines (Yamaguchi): H + B Q and H - B Q travel unchanged, but for friction."""

from numba import uint64

from headrace.solvers.elastic.kernels.layout import (
    Line,
    Node,
    Waves,
)
from headrace.solvers.jit.decorators import inlined
from headrace.solvers.jit.records import RecordsOf


@inlined
def slot_of(line: Line, offset: int, reach: int) -> int:
    """Where the wave in a reach is kept, in a ring that has turned by this offset."""
    place = offset + reach
    if place >= line.reaches:
        place -= line.reaches
    slot: int = uint64(line.first_slot + place)  # unsigned, to spare the test for a negative index
    return slot


@inlined
def arrive(waves: Waves, nodes: RecordsOf[Node]) -> None:
    """Move time on a step, and gather the waves that reach each node."""
    for line in waves.lines:
        line.down_offset = line.down_offset - 1 if line.down_offset != 0 else line.reaches - 1
        line.down_arrival = waves.down[uint64(line.first_slot + line.down_offset)]
        line.up_arrival = waves.up[uint64(line.first_slot + line.up_offset)]
        nodes[uint64(line.start)].gathered += line.admittance * line.up_arrival
        nodes[uint64(line.end)].gathered += line.admittance * line.down_arrival


@inlined
def end_flows(line: Line, nodes: RecordsOf[Node]) -> tuple[float, float]:
    """The flow at a line's start and at its end."""
    at_start = line.admittance * (nodes[line.start].head - line.up_arrival)
    at_end = line.admittance * (line.down_arrival - nodes[line.end].head)
    return at_start, at_end


@inlined
def depart(line: Line, nodes: RecordsOf[Node], waves: Waves) -> None:
    """Send a wave from each end, into the slot that the arriving one has left. The two add up to 2 H."""
    start, end = nodes[uint64(line.start)], nodes[uint64(line.end)]
    waves.down[uint64(line.first_slot + line.down_offset)] = 2 * start.head - line.up_arrival
    waves.up[uint64(line.first_slot + line.up_offset)] = 2 * end.head - line.down_arrival
    line.up_offset = line.up_offset + 1 if line.up_offset + 1 < line.reaches else 0
