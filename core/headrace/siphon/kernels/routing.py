"""The basin's level as barrels prime and break."""

import math

from headrace.compiled import entry
from headrace.results import Floats


@entry
def route(
    surplus: Floats,
    step: float,
    area: float,
    crests: Floats,
    barrel: tuple[float, float, float, float],
    primed: Floats,
    levels: Floats,
    spills: Floats,
) -> None:
    """Fill in levels and spills from the flow that the conduit does not take.

    A barrel is a weir until the level primes it, and runs until the level falls to its crest.
    `primed` is work space: for each barrel, whether it is priming and how far it has come.
    """
    weir_factor, full_flow, priming_depth, priming_time = barrel
    level = crests[0]
    for sample in range(len(surplus)):
        spill = 0.0
        for index in range(len(crests)):
            depth = level - crests[index]
            if depth >= priming_depth or depth <= 0:
                primed[index, 0] = 1.0 if depth > 0 else -1.0
            share = primed[index, 1] = min(
                max(primed[index, 1] + primed[index, 0] * step / priming_time, 0.0), 1.0
            )
            overflow = min(weir_factor * depth * math.sqrt(depth), full_flow) if depth > 0 else 0.0
            spill += share * full_flow + (1 - share) * overflow
        levels[sample], spills[sample] = level, spill
        level += step * (surplus[sample] - spill) / area
