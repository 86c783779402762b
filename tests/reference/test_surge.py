"""The library's mass oscillation beside the reference's, on random plants."""

from itertools import product

import numpy as np
import pytest

import headrace
from headrace.project.file import from_data
from reference import surge
from reference.plants import FRICTIONS, TANKS, surge_plant

# The library may err by a millionth of the swing in each step, and two periods take some 200 steps.
SHARE_OF_SWING = 200 * 1e-6
# It also rounds off the laws of a chamber's openings within this head.
ROUNDED_M = 0.001

# Each tank meets each control twice, and the friction forms come round in turn.
PLANTS = [
    (seed, tank, control, FRICTIONS[seed % len(FRICTIONS)])
    for seed, (tank, control) in enumerate(product(TANKS, ["flow", "gate", "power"] * 2))
]


@pytest.mark.parametrize(("seed", "tank", "control", "friction"), PLANTS)
def test_the_whole_swing_agrees(seed, tank, control, friction):
    plant = surge_plant(seed, tank, control, friction)
    expected = surge.simulate(plant, plant["load_cases"][0])
    found = headrace.simulate_surge(from_data(plant)).cases["case"]
    metres = SHARE_OF_SWING * np.ptp(expected["level_m"]) + (ROUNDED_M if expected["chambers"] else 0)
    flow = SHARE_OF_SWING * np.ptp(expected["tunnel_flow_m3s"])

    assert found.outcome == "ok"
    for key in ("highest_level_m", "lowest_level_m"):
        assert getattr(found, key) == pytest.approx(expected[key], abs=metres)
        for name, chamber in expected["chambers"].items():
            assert getattr(found.chambers[name], key) == pytest.approx(chamber[key], abs=metres)
    assert found.largest_backflow_m3s == pytest.approx(expected["largest_backflow_m3s"], abs=flow)
    assert found.spilled_m3 == pytest.approx(expected["spilled_m3"], rel=SHARE_OF_SWING)

    run = found.highest_run
    for key, tolerance in (("level_m", metres), ("tunnel_flow_m3s", flow)):
        at_the_same_times = np.interp(run["time_s"], expected["time_s"], expected[key])
        assert run[key] == pytest.approx(at_the_same_times, abs=tolerance)
