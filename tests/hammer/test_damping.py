"""Unsteady friction, against an exact solution and a converged one; and a pipe's own damping."""

import math

import numpy as np
import pytest
from scipy.special import jn_zeros

import headrace
from headrace.solvers.elastic.damping import laminar_terms, turbulent_terms
from support import edited


def pipe_closing(length, diameter, speed, head, velocity, friction, closure, duration, changes):
    flow = velocity * math.pi / 4 * diameter**2
    pipe = {"name": "pipe", "from": "reservoir", "to": "valve", "length_m": length, "diameter_m": diameter}
    event = {"name": "run", "duration_s": duration, "flows_m3s": {"valve": [[0, flow], [closure, 0]]}}
    data = {"format": 1, "reservoir": {"full_level_m": head}, "tailwater": {"level_m": 0}, "events": [event]}
    data["pipes"] = [pipe | {"wave_speed_m_s": speed, "friction": {"darcy_f": friction}}]
    return (
        headrace.simulate_hammer(edited(data, changes))
        .events["run"]
        .series.set_index("time_s")["valve.head_m"]
    )


def test_the_terms_sum_to_their_weighting_functions():
    times = np.array([1e-4, 1e-3, 1e-2, 0.1])
    rates, weights = laminar_terms(1e8)
    assert np.exp(-np.outer(times, jn_zeros(2, 400) ** 2)).sum(1) == pytest.approx(
        [26.970, 7.7050, 1.6865, 0.07238], rel=1e-4
    )
    assert np.exp(-np.outer(times, rates)) @ weights == pytest.approx(
        [26.970, 7.7050, 1.6865, 0.07238], rel=0.003
    )
    times, (rates, weights) = np.geomspace(1e-9, 1e-4, 20), turbulent_terms(1e7, 1e12)
    decay = 1e7 ** math.log10(15.29 / 1e7**0.0567) / 12.86
    assert np.exp(-np.outer(times, rates)) @ weights == pytest.approx(
        np.exp(-decay * times) / (2 * np.sqrt(np.pi * times)), rel=3e-4
    )


@pytest.mark.parametrize("full_grid", [False, True])
@pytest.mark.parametrize(
    ("unsteady", "exact"), [(False, [45.43, 45.20, 44.91]), (True, [45.65, 42.40, 38.82])]
)
def test_laminar_water_hammer_has_its_exact_heads(unsteady, exact, full_grid):
    changes = {
        "events.0.unsteady_friction": unsteady,
        "events.0.viscosity_m2_s": 1.182e-6,
        "events.0.full_grid": full_grid,
    }
    heads = pipe_closing(37.23, 0.0221, 1319, 32, 0.1, 64 * 1.182e-6 / (0.1 * 0.0221), 0.009, 1.1, changes)
    times = (np.array([1, 5, 10]) - 0.75) * 4 * 37.23 / 1319
    assert np.interp(times, heads.index, heads) == pytest.approx(exact, abs=0.2)


@pytest.mark.parametrize(("unsteady", "peak", "amplitude"), [(False, 368.94, 67.55), (True, 368.80, 62.66)])
def test_a_large_smooth_penstock_rings_on(unsteady, peak, amplitude):
    heads = pipe_closing(600, 3, 1200, 300, 4, 0.012, 7, 62, {"events.0.unsteady_friction": unsteady})
    assert heads.max() == pytest.approx(peak, abs=0.1)
    assert np.ptp(heads.loc[60:]) / 2 == pytest.approx(amplitude, abs=0.3)


def test_waves_die_at_the_rate_of_the_damping_and_a_steady_state_stays_still():
    damped = {"pipes.0.damping_per_s": 0.05, "events.0.unsteady_friction": False}
    heads = pipe_closing(600, 3, 1200, 300, 4, 0, 7, 62, damped)
    period = np.linspace(0, 2, 400, endpoint=False)
    early, late = (np.interp(start + period, heads.index, heads).std() for start in (20, 60))
    assert late / early == pytest.approx(math.exp(-0.05 * 40), rel=0.02)
    held = {"events.0.flows_m3s.valve": [[0, 28]], "events.0.unsteady_friction": True}
    assert np.ptp(pipe_closing(600, 3, 1200, 300, 4, 0.012, 7, 30, damped | held)) < 1e-6
