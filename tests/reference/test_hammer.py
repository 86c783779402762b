"""The library's water hammer beside the textbook method's, on random plants."""

from itertools import product

import numpy as np
import pytest

import headrace
from headrace.project.file import from_data
from reference import hammer
from reference.conduits import resistance
from reference.plants import FRICTIONS, hammer_plant

TANKS = ("uniform", "tapered", "throttled")
GATES = ("nozzle", "valve")
STROKES = ("closure", "two-stage closure", "opening")
PLANTS = [
    (seed, tank, gate, stroke, FRICTIONS[seed % len(FRICTIONS)])
    for seed, (tank, gate, stroke) in enumerate(product(TANKS, GATES, STROKES))
]
# A long run is slow in plain Python. These few still hold every tank, gate and stroke.
LONG_RUNS = [PLANTS[seed] for seed in (0, 5, 7, 14, 15)]

# What the library promises of its default grid, which lumps the friction of many reaches.
SHARE_OF_RISE = 0.005


def both_results(plant):
    found = headrace.simulate_hammer(from_data(plant)).events["event"]
    return found, hammer.simulate(plant, plant["events"][0])


def loss_in_one_reach_of_each_pipe(plant):
    """On the same grid, the two methods differ only in where along a reach they take its loss."""
    flow = plant["station"]["rated_flow_m3s"]
    time_step = plant["events"][0]["time_step_s"]
    return sum(
        resistance(plant, pipe) * flow**2 * pipe["wave_speed_m_s"] * time_step / pipe["length_m"]
        for pipe in plant["pipes"]
    )


@pytest.mark.parametrize(("seed", "tank", "gate", "stroke", "friction"), PLANTS)
def test_the_full_grid_agrees_at_every_step(seed, tank, gate, stroke, friction):
    plant = hammer_plant(seed, tank, gate, stroke, friction)
    # The library thins a longer record for its charts.
    plant["events"][0] |= {"full_grid": True, "duration_s": 20}
    found, expected = both_results(plant)
    metres = loss_in_one_reach_of_each_pipe(plant)

    for node in ("tank", gate):
        heads = expected["nodes"][node]["head_m"]
        assert found.samples[f"{node}.head_m"] == pytest.approx(heads, abs=metres)
    for key in ("highest_head_m", "lowest_head_m"):
        for valve, outlet in expected["outlets"].items():
            assert getattr(found.outlets[valve], key) == pytest.approx(outlet[key], abs=metres)
    for key, level in expected["tank"].items():
        assert getattr(found.tank, key) == pytest.approx(level, abs=metres)


@pytest.mark.parametrize(("seed", "tank", "gate", "stroke", "friction"), LONG_RUNS)
def test_the_default_grid_finds_the_extremes_of_a_whole_surge(seed, tank, gate, stroke, friction):
    found, expected = both_results(hammer_plant(seed, tank, gate, stroke, friction))

    for node in ("tank", gate):
        record = expected["nodes"][node]
        rise = np.abs(record["head_m"] - record["head_m"][0]).max()
        for key in ("highest_head_m", "lowest_head_m"):
            assert getattr(found.nodes[node], key) == pytest.approx(record[key], abs=SHARE_OF_RISE * rise)
    swing = expected["tank"]["highest_level_m"] - expected["tank"]["lowest_level_m"]
    for key, level in expected["tank"].items():
        assert getattr(found.tank, key) == pytest.approx(level, abs=SHARE_OF_RISE * swing)
