"""The basin's level as barrels prime and break."""

import math
from typing import NamedTuple

from headrace.results import Floats
from headrace.solvers.jit.decorators import entry

# Columns of the priming, which has a row for each barrel:
# +1 while it primes and -1 while it breaks; and how far it has come, from 0 (a weir) to 1 (running full).
DIRECTION, PRIMED_SHARE, PRIMING_COLUMNS = range(3)


class Barrel(NamedTuple):
    """One of a siphon's equal barrels."""

    weir_factor: float  # m^1.5/s, 2/3 c b √(2 g)
    full_flow: float  # m³/s, once primed
    priming_depth: float  # m over its crest, at which it begins to prime
    priming_time: float  # s, to prime or to break


@entry
def route(
    surplus: Floats,
    step: float,
    area: float,
    crests: Floats,
    barrel: Barrel,
    priming: Floats,
    levels: Floats,
    spills: Floats,
) -> None:
    """Fill in levels and spills by Euler's method on A dz/dt = surplus - spill.

    The surplus is the flow that the conduit does not take. A barrel is a weir until the level primes it,
    and runs until the level falls to its crest. `priming` is work space.
    """
    level = crests[0]
    for sample in range(len(surplus)):
        spill = 0.0
        for index in range(len(crests)):
            depth = level - crests[index]
            if depth <= 0:
                priming[index, DIRECTION] = -1.0
            elif depth >= barrel.priming_depth:
                priming[index, DIRECTION] = 1.0
            share = priming[index, PRIMED_SHARE] + priming[index, DIRECTION] * step / barrel.priming_time
            share = min(max(share, 0.0), 1.0)
            priming[index, PRIMED_SHARE] = share
            weir_flow = 0.0
            if depth > 0:
                weir_flow = min(barrel.weir_factor * depth * math.sqrt(depth), barrel.full_flow)
            spill += share * barrel.full_flow + (1 - share) * weir_flow
        levels[sample] = level
        spills[sample] = spill
        level += step * (surplus[sample] - spill) / area
