"""Records are made from closed forms or a plain SciPy model, so that the values to find are known."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import headrace
from headrace.plant.resolve import resolve
from headrace.results import plain
from headrace.studies.measurements.overlay import overlays
from support import case, edited, faults_of

TEST = plain(case("fit-trace"))
NOISE = np.random.default_rng(1).normal


def plain_surge(times, drawn, manning=0.016, tank=50):
    """The level and the penstock's end head in the case's plant, with no throttle."""
    area = math.pi * 4
    resistance = manning**2 * 4000 / area**2

    def rates(time, state):
        return 9.81 * area / 4000 * (300 - state[1] - resistance * state[0] * abs(state[0])), (
            state[0] - drawn(time)
        ) / tank

    start = [drawn(0), 300 - resistance * drawn(0) ** 2]
    return solve_ivp(rates, (0, times[-1]), start, t_eval=times, max_step=1, rtol=1e-8).y[1]


def rejection(time):
    return np.interp(time, [20, 28], [30, 0])


def with_record(times, values, changes=()):
    return edited(
        TEST,
        {"tank.throttle": None, "measurements.0.rows": np.column_stack([times, values]).tolist()}
        | dict(changes),
    )


def test_the_made_up_test_gives_back_its_friction_and_its_throttle():
    found = headrace.fit_measurements(case("fit-trace"))
    for value, error, true in zip(found.values, found.uncertainties, (0.016, 0.6), strict=True):
        assert abs(value - true) < 3 * error < 0.01 * true
    assert (found.rms["gauge"], found.notes) == (pytest.approx(0.05, abs=0.008), ())
    assert found.project.pipes[0].friction.manning_n == found.values[0]


def test_the_standard_errors_are_the_scatter_of_repeated_fits():
    times = np.arange(0, 500, 5.0)
    levels, keys = (
        plain_surge(times, rejection),
        {"fit.keys": ["pipes.0.friction.manning_n", "tank.shape.area_m2"]},
    )
    fits = [
        headrace.fit_measurements(with_record(times, levels + NOISE(0, 0.1, len(times)), keys))
        for _ in range(20)
    ]
    assert np.mean([fit.values for fit in fits], axis=0) == pytest.approx([0.016, 50], rel=0.002)
    assert np.std([fit.values for fit in fits], axis=0) == pytest.approx(
        np.mean([fit.uncertainties for fit in fits], axis=0), rel=0.45
    )


def test_a_start_that_is_whole_swings_out_of_step_still_finds_the_area_and_the_shift():
    times = np.arange(0, 2400, 4.0)
    changes = {
        "tank.shape.area_m2": 110,
        "pipes.0.friction.manning_n": 0.006,
        "fit.keys": ["tank.shape.area_m2", "measurements.0.time_shift_s"],
    }
    found = headrace.fit_measurements(
        with_record(times + 12, plain_surge(times, rejection, manning=0.006), changes)
    )
    assert found.values == pytest.approx((50, -12), abs=0.05)


def test_it_says_when_two_inputs_cannot_be_told_apart_or_one_does_not_matter():
    keys = [
        "tank.throttle.area_m2",
        "tank.throttle.inflow_coefficient",
        "pipes.0.friction.manning_n",
        "pipes.1.length_m",
    ]
    found = headrace.fit_measurements(edited(TEST, {"fit.keys": keys, "measurements.0.to_s": 80}))
    assert any(
        'cannot tell "tank.throttle.area_m2" from "tank.throttle.inflow_coefficient"' in note
        for note in found.notes
    )
    assert any('next to nothing of "pipes.1.length_m"' in note for note in found.notes)
    assert found.uncertainties[3] is None


def test_period_and_decay_of_both_are_those_of_a_frictionless_swing():
    times, period = np.arange(0, 900, 2.0), 2 * math.pi * math.sqrt(4000 * 50 / (9.81 * math.pi * 4))
    found = overlays(
        resolve(
            with_record(
                times, 300 + 0.9 ** (times / 240) * np.sin(times * math.pi / 120), {"pipes.0.friction": None}
            )
        )
    )["gauge"]
    assert (found.measured_swing.period_s, found.measured_swing.decay) == pytest.approx((240, 0.9))
    assert (found.computed_swing.period_s, found.computed_swing.decay) == pytest.approx((period, 1), rel=1e-4)


@pytest.mark.parametrize("kind", ["load case", "event"])
def test_an_hour_of_measured_flow_drives_a_run(kind):
    times = np.arange(3601.0)
    flows = np.interp(times, [300, 400, 2500, 2560], [0, 30, 30, 0]) + np.sin(times / 40)
    # Elastic pipes store g A L / a² for each metre of head: all of the penstock's, and a third of the tunnel's.
    stored = 9.81 * math.pi * (4 * 4000 / 3 + 2.25 * 400) / 2000**2 if kind == "event" else 0
    levels = plain_surge(times, lambda time: np.interp(time, times, flows), manning=0.013, tank=50 + stored)
    driver = {"name": "flow", "run": "test", "node": "station", "quantity": "flow", "drives": True}
    records = [TEST["measurements"][0] | {"rows": np.column_stack([times, levels]).tolist()}]
    records.append(driver | {"rows": np.column_stack([times, flows]).tolist()})
    waves = {
        "load_cases": None,
        "events": [{"name": "test", "duration_s": 10}],
        "pipes.0.wave_speed_m_s": 2000,
        "pipes.1.wave_speed_m_s": 2000,
    }
    found = overlays(
        resolve(
            edited(
                TEST, {"tank.throttle": None, "measurements": records} | (waves if kind == "event" else {})
            )
        )
    )
    assert found["gauge"].rms < (0.02 if kind == "event" else 0.001)


def test_a_pressure_in_a_load_case_has_the_penstocks_inertia():
    times = np.array([5.0, 22, 24, 26, 40, 60])
    inertial = np.where((times > 20) & (times < 28), 400 / (9.81 * math.pi * 2.25) * 30 / 8, 0)
    pressures = plain_surge(times, rejection, manning=0.013) + inertial - 95
    gauge = {
        f"measurements.0.{key}": value
        for key, value in {"node": "station", "quantity": "pressure", "elevation_m": 95}.items()
    }
    assert overlays(resolve(with_record(times, pressures, gauge)))["gauge"].rms < 0.002


def test_a_wave_speed_and_a_damping_are_found_from_ringing():
    """After an even closure the head is a sum of odd tones, here made to fade at 0.06 a second."""
    times, speed, tones = np.arange(0, 30, 0.02), 1120, np.arange(1, 200, 2)[:, None]
    rates = tones * math.pi * speed / (2 * 600)

    def ramp(since):
        fading = np.exp(-0.06 * np.maximum(since, 0)) * np.cos(rates * np.maximum(since, 0))
        return (8 / (math.pi * tones) ** 2 * (1 - fading)).sum(0)

    heads = 300 + 600 * 2 / (9.81 * 3) * (ramp(times) - ramp(times - 3))
    pipe = {
        "name": "pipe",
        "from": "reservoir",
        "to": "end",
        "length_m": 600,
        "area_m2": 5,
        "wave_speed_m_s": 950,
    }
    record = {
        "name": "gauge",
        "run": "run",
        "node": "end",
        "quantity": "head",
        "rows": np.column_stack([times, heads]).tolist(),
    }
    data = {
        "format": 1,
        "reservoir": {"full_level_m": 300},
        "tailwater": {"level_m": 0},
        "pipes": [pipe],
        "measurements": [record],
    }
    data["events"] = [{"name": "run", "duration_s": 30, "flows_m3s": {"end": [[0, 10], [3, 0]]}}]
    found = headrace.fit_measurements(
        edited(data, {"fit.keys": ["pipes.pipe.wave_speed_m_s", "pipes.0.damping_per_s"]})
    )
    assert found.values == (pytest.approx(speed, rel=0.005), pytest.approx(0.06, rel=0.05))


@pytest.mark.parametrize(
    ("key", "value", "blamed"),
    [
        ("fit.keys", ["pipes.0.friction.maning_n"], "fit.keys"),
        ("fit.keys", ["pipes.7.length_m"], "fit.keys"),
        ("fit.keys", ["name"], "fit.keys"),
        ("fit.keys", ["pipes.1.friction.darcy_f"], "fit.keys"),
        ("fit", None, "fit"),
        ("measurements", None, "measurements"),
        ("measurements.0.run", "tset", "measurements.0.run"),
        ("measurements.0.node", "station", "measurements.0.node"),
        ("measurements.0.quantity", "pressure", "measurements.0.elevation_m"),
        ("measurements.0.time_shift_s", -5000, "measurements.0.time_shift_s"),
        ("measurements.0.drives", True, "measurements.0.drives"),
    ],
)
def test_what_cannot_be_fitted_is_refused_by_name(key, value, blamed):
    assert blamed in faults_of(lambda: headrace.fit_measurements(edited(TEST, {key: value})))
