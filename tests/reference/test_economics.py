"""The library's cheapest tunnel beside the reference's, on random plants."""

from itertools import product

import pytest

import headrace
from headrace.project.file import from_data
from reference import economics
from reference.plants import FRICTIONS, priced_plant

# The library measures a section on a polygon, whose perimeter is good to about 1 in 100,000.
# A loss goes with a few powers of the size, and the search for a flat minimum adds a millionth.
SHARE = 1e-4

KINDS = product(("circle", "horseshoe", "d-shape"), ("pressure", "free-flow"), FRICTIONS)
PLANTS = [(seed, *kind) for seed, kind in enumerate(KINDS)]


@pytest.mark.parametrize(("seed", "section", "regime", "friction"), PLANTS)
def test_the_cheapest_tunnel_agrees(seed, section, regime, friction):
    plant = priced_plant(seed, section, regime, friction)
    found = headrace.size_conduit(from_data(plant))
    for key, expected in economics.cheapest(plant).items():
        assert getattr(found, key) == pytest.approx(expected, rel=SHARE), key
