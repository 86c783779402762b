import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import headrace
from headrace.plant.resolve import resolve
from headrace.solvers.rigid.akimoto import hand_check
from support import case

FREE = headrace.AkimotoClosure(
    length=1710, tunnel_area=175, tank_area=7000, flow=1000, closure_time=3, gravity=32.2, tank_depth=15
)
DAMPED = replace(FREE, tunnel_damping=0.08072)
INERTIA = (1710 + 15 / 40) / 32.2


def test_his_example_recomputed():
    assert FREE.energy_bound == pytest.approx(6.584, abs=5e-4)
    assert FREE.peak() == (pytest.approx(6.582, abs=5e-4), pytest.approx(73.90, abs=0.005))
    assert FREE.rise([10.7, 29.1, 65.9]) == pytest.approx([1.305, 3.710, 6.483], abs=1e-3)
    assert DAMPED.decay_rate == pytest.approx(0.0007598, abs=5e-8)
    assert math.sqrt(DAMPED.frequency_squared) == pytest.approx(0.02168, abs=5e-6)
    assert DAMPED.peak(short_closure=True) == (pytest.approx(6.257, abs=5e-4), pytest.approx(72.3, abs=0.05))


def test_a_slow_closure_peaks_at_twice_p_while_closing():
    rise, time = replace(FREE, closure_time=400).peak()
    assert (rise, time) == pytest.approx(
        (2 * 1000 * 1710 / (32.2 * 400 * 175), math.pi * math.sqrt(40 * INERTIA)), rel=1e-4
    )


@pytest.mark.parametrize("share_of_critical", [0.2, 1.0, 3.0])
def test_each_regime_solves_his_equation(share_of_critical):
    damping = share_of_critical * 2 * math.sqrt(INERTIA / 40)

    def rates(time, state):
        drive = (1710 * 1000 / (32.2 * 40 * 7000) - damping * (1 - time / 40) / 7) * (time < 40)
        return [state[1], (drive - damping * state[1] - state[0] / 40) / INERTIA]

    times = np.linspace(0, 300, 31)
    solved = solve_ivp(rates, (0, 300), [0, 0], t_eval=times, rtol=1e-10, atol=1e-12)
    assert replace(FREE, closure_time=40, tunnel_damping=damping).rise(times) == pytest.approx(
        solved.y[0], abs=1e-6
    )


def test_the_hand_check_meets_the_simulation_without_friction():
    project = case("akimoto-frictionless")
    closure, start = hand_check(resolve(project).waterway, "tank", resolve(project).own_cases[0])
    series = headrace.simulate_surge(project).cases["closure in 3 s"].series
    np.testing.assert_allclose(start + closure.rise(series.time_s), series.level_m, atol=1e-4)
