"""The speed loop, against figures computed apart from Headrace, exact limits, and a plain SciPy model."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import headrace
from headrace.plant.resolve import resolve
from headrace.results import plain
from headrace.solvers.governor.impedance import head_lost
from headrace.solvers.governor.step import load_step
from headrace.verdict.regulation import Regulation
from support import case, edited, faults_of, variant

RIGID = {"pipes.0.wave_speed_m_s": None}
# The same water starting time, with a wave time of 0.05 s.
STIFF = {"pipes.0.length_m": 100, "pipes.0.area_m2": 1, "pipes.0.wave_speed_m_s": 2000}
# kp, ki, kd; the dip under a 10 % step and its time; rigid margins; elastic margins. Tw 2 s, Tm 10 s, Te 1 s.
RULES = {
    "Hovey": ((2.5, 0.3125, 0), (0.04840, 5.39), (4.44, 19.5), (3.45, 18.1)),
    "Paynter": ((2, 0.17, 0), (0.05166, 6.59), (7.02, 32.1), (5.98, 31.5)),
    "Kundur": ((2.3256, 0.2584, 0), (0.04915, 5.72), (5.31, 23.7), (4.31, 22.6)),
    "Hagihara": ((4, 0.6, 2.7), (0.03440, 2.81), (5.35, 20.3), (1.43, 14.1)),
}


def settings(kp, ki, kd=0, **others):
    return {
        f"governor.{key}": value for key, value in ({"kp": kp, "ki_per_s": ki, "kd_s": kd} | others).items()
    }


def study(changes):
    return Regulation(resolve(variant("governor", changes)))


def stepped(found, size, duration, load=1.0):
    """Room is left above the rated gate, so that it meets no stop."""
    return load_step(found.regulated, found.governor.changed(load=load, load_step=size), duration)


ROOM = {"station.best_opening": 0.5}


@pytest.mark.parametrize("rule", RULES)
def test_margins_of_the_classic_rules(rule):
    gains, _, rigid, elastic = RULES[rule]
    for changes, (gain, phase) in ((RIGID, rigid), ({}, elastic)):
        found = study(settings(*gains) | changes).margins[0]
        assert found.gain_margin_db == pytest.approx(gain, abs=0.02)
        assert found.phase_margin_deg == pytest.approx(phase, abs=0.1)


@pytest.mark.parametrize("rule", RULES)
def test_a_small_step_dips_as_the_linear_model_does(rule):
    gains, (dip, at), _, _ = RULES[rule]
    step = stepped(study(settings(*gains) | STIFF | ROOM), 1e-4, 20.0)
    assert -1000 * step.speed_change == pytest.approx(dip, rel=0.005)
    assert step.at_s == pytest.approx(at, abs=0.1)


def test_the_summed_error_is_the_step_over_ki():
    samples = stepped(study(ROOM), 1e-4, 300.0).samples
    assert np.trapezoid(samples["speed_change"], samples["time_s"]) == pytest.approx(-1e-4 / 0.17, rel=1e-3)


def test_droop_leaves_its_share_of_the_step():
    assert stepped(study(ROOM | {"governor.droop": 0.04}), 0.05, 400.0).samples["speed_change"][
        -1
    ] == pytest.approx(-0.04 * 0.05, rel=1e-3)


@pytest.mark.parametrize("share", [0.1, 0.5, 0.9])
def test_the_limit_of_a_pi_governor_on_a_rigid_penstock(share):
    kp = share * 10 / 2
    limit = kp / 2 * (1 - share) / (1.5 - share)
    under, over = (study(settings(kp, factor * limit) | RIGID).margins[0] for factor in (0.99, 1.01))
    assert (under.stable, over.stable, over.gain_margin_db, over.phase_margin_deg) == (
        True,
        False,
        None,
        None,
    )


def growth(step):
    swings = np.array_split(step.samples["speed_change"], 4)
    return np.ptp(swings[3]) / np.ptp(swings[2])


@pytest.mark.parametrize("name", ["pipe", "tank", "curves"])
def test_the_simulation_turns_unstable_where_the_gain_margin_says(name):
    flat = {"station.turbine": None, "station.best_opening": 0.5, "station.mechanical_starting_time_s": 8}
    data = {
        "pipe": plain(variant("governor", ROOM)),
        "tank": plain(
            edited(plain(headrace.example()), flat | {"tank.shape": {"kind": "uniform", "area_m2": 900}})
        ),
        "curves": plain(
            edited(
                plain(headrace.example("francis")),
                {"station.rated_flow_m3s": 42, "tank.shape.waist_radius_m": 17},
            )
        ),
    }[name]
    slow = Regulation(resolve(edited(data, settings(2, 0.2, servo_time_s=0.3))))
    critical = 10 ** (slow.margins[0].gain_margin_db / 20)
    for share in (0.97, 1.03):
        gains = settings(2 * share * critical, 0.2 * share * critical, servo_time_s=0.3)
        found = Regulation(resolve(edited(data, gains)))
        assert found.margins[0].stable == (share < 1)
        assert (growth(stepped(found, -1e-6, 100.0)) < 1) == (share < 1)


def hygov(step, filter_time, small_change_rotor):
    """A rigid penstock of 1 s with p = 1.2 h (q - 0.08), under kp 4, ki 1 and a droop of 0.05."""
    first = 0.7 / 1.2 + 0.08

    def rates(time, state):
        speed, flow, gate, integral, filtered = state
        head = (flow / gate) ** 2
        error = filtered if filter_time else (1 - speed - 0.05 * integral) / (1 + 0.05 * 4)
        command = 4 * error + integral
        surplus = 1.2 * head * (flow - 0.08) - 0.7 - step
        filtering = (1 - speed - 0.05 * command - filtered) / filter_time if filter_time else 0
        rotor = 8 * (1 if small_change_rotor else speed)
        return surplus / rotor, 1 - head, (first + command - gate) / 0.2, error, filtering

    times = np.linspace(0, 6, 1201)
    speeds = solve_ivp(rates, (0, 6), [1, first, first, 0, 0], t_eval=times, rtol=1e-9, atol=1e-11).y[0] - 1
    return speeds[np.abs(speeds).argmax()], times[np.abs(speeds).argmax()]


@pytest.mark.parametrize(("step", "change", "at"), [(0.1, -0.026586, 2.92), (-0.1, 0.024478, 2.71)])
def test_a_large_step_agrees_with_a_model_that_gives_the_figures_of_andes(step, change, at):
    assert hygov(step, 0.05, small_change_rotor=True) == pytest.approx((change, at), rel=0.004)
    flows = np.linspace(0.3, 1.3, 201)
    plant = {
        "pipes.0.area_m2": 2,
        "station.efficiency_table": np.column_stack([flows, 1 - 0.08 / flows]).tolist(),
        "station.mechanical_starting_time_s": 8 / 1.104,
    }
    found = study(STIFF | ROOM | plant | settings(4, 1, droop=0.05, servo_time_s=0.2))
    ours = stepped(found, step / 1.104, 6.0, load=0.7 / 1.104)
    expected, when = hygov(step, 0, small_change_rotor=False)
    assert (ours.speed_change, ours.at_s) == (
        pytest.approx(expected, rel=0.002),
        pytest.approx(when, abs=0.05),
    )


def thomas_plant(area_over_thomas, kp, ki):
    """A tunnel of 10 s that loses 5 % of the net head, and a penstock of 1 s."""
    pipes = [
        {"name": "tunnel", "from": "reservoir", "to": "tank", "length_m": 5000, "area_m2": 10},
        {"name": "penstock", "from": "tank", "to": "station", "length_m": 500, "area_m2": 10},
    ]
    pipes[0]["friction"] = {"head_m": 5, "at_flow_m3s": 19.62}
    thoma = 5000 / (9.81 * 10) / (2 * 5 / 19.62**2 * 100)
    plant = {"pipes": pipes, "reservoir.full_level_m": 105, "station.mechanical_starting_time_s": 8}
    return plant | settings(kp, ki) | {"tank.shape": {"kind": "uniform", "area_m2": area_over_thomas * thoma}}


@pytest.mark.parametrize(("kp", "ki", "needed"), [(4, 1, 1.02), (2, 0.2, 1.05), (1, 0.05, 1.13)])
def test_a_real_governor_needs_more_than_thomas_area(kp, ki, needed):
    found = study(thomas_plant(1.0, kp, ki))
    assert (found.water_time, found.water_time_without_tanks) == pytest.approx((1, 11))
    assert 1 / found.tank_margin == pytest.approx(needed, abs=0.005)
    for share in (0.98, 1.02):  # by Nyquist's criterion, which shares no step with that margin
        assert study(thomas_plant(share * needed, kp, ki)).is_stable == (share > 1)


def test_a_tank_that_passes_thoma_fails_under_a_slow_governor():
    checks = headrace.check_design(variant("governor", thomas_plant(1.08, 1, 0.05)))
    verdicts = {check.name: check.verdict for check in checks.checks}
    assert verdicts["Stability margin (Thoma)"] == "pass"
    assert verdicts["Stability margin under this governor"] == verdicts["Speed loop is stable"] == "fail"


@pytest.mark.parametrize(("kp", "verdict"), [(0.1, "fail"), (0.5, "pass")])
def test_a_stable_loop_that_cannot_carry_its_load_step_fails(kp, verdict):
    """With no integral, a step of 10 % costs 0.1 / kp of the speed."""
    project = variant("governor", settings(kp, 0))
    verdicts = {check.name: check.verdict for check in headrace.check_design(project).checks}
    assert (verdicts["Speed loop is stable"], verdicts["Speed holds in the load step"]) == ("pass", verdict)
    collapses = verdict == "fail"
    assert ("collapses" in repr(headrace.study_regulation(project))) == collapses
    swept = headrace.sweep(project, "governor.kp", [kp], headrace.study_regulation)
    assert (swept["step.outcome"][0] == "collapses") == collapses


def test_a_governor_under_which_any_tank_is_stable_gives_no_margin():
    project = variant("governor", thomas_plant(1.0, 0.1, 0.0005))
    found = headrace.study_regulation(project)
    assert found.tank_margin is None
    assert any("no tank is too small" in note for note in found.notes)
    for share in (0.3, 0.03):  # by Nyquist's criterion
        assert study(thomas_plant(share, 0.1, 0.0005)).is_stable
    verdicts = {check.name: check.verdict for check in headrace.check_design(project).checks}
    assert verdicts["Stability margin under this governor"] == "pass"


def test_a_falling_efficiency_asks_for_more_tank():
    """With a quick governor, Thoma's area grows by the head's elasticity over the flow's."""
    falling = {"station.efficiency_table": [[0.5, 0.99], [1.5, 0.81]]}  # q η' / η = -0.2
    flat, curved = (study(thomas_plant(1.5, 4, 1) | changes).tank_margin for changes in ({}, falling))
    assert flat / curved == pytest.approx(1 / 0.8, rel=0.02)


def test_an_elastic_pipe_has_its_exact_impedance_however_it_is_cut():
    halves = [
        {"name": "upper", "from": "reservoir", "to": "joint", "length_m": 300, "area_m2": 10},
        {"name": "left", "from": "station", "to": "joint", "length_m": 700, "area_m2": 4},
        {"name": "right", "from": "joint", "to": "station", "length_m": 700, "area_m2": 6},
    ]
    found = study({"pipes": [pipe | {"wave_speed_m_s": 1000} for pipe in halves]})
    rates = 1j * np.geomspace(0.01, 30, 50)
    impedance = 2 * np.tanh(rates)
    assert found.water_time == pytest.approx(2)
    assert head_lost(found.points[0], rates)[0] == pytest.approx(impedance / (1 + impedance / 2), rel=1e-6)


@pytest.mark.parametrize("name", ["enomoto", "francis", "yamaguchi-pump-turbine"])
def test_tuning_keeps_the_margins_and_no_much_larger_ki_does(name):
    data = plain(headrace.example(name))
    data.setdefault("station", {"rated_flow_m3s": resolve(headrace.example(name)).waterway.rated_flow})
    found = Regulation(resolve(edited(data, {"limits.gain_margin_db": 5, "limits.phase_margin_deg": 35})))
    assert found.least("gain_margin_db").gain_margin_db >= 5
    assert found.least("phase_margin_deg").phase_margin_deg >= 35
    plane = found.settings_map()
    assert not (plane.room[plane.kis > 1.03 * found.governor.ki_per_s] >= 0).any()


def test_the_gate_keeps_its_rate_limits_and_stops_and_does_not_wind_up():
    limited = {"station.rejection_time_s": 20, "station.acceptance_time_s": 40, "station.best_opening": 0.98}
    found = study(limited | STIFF)
    for load, size in ((0.8, 0.18), (1.0, -0.6)):
        step = stepped(found, size, 900.0, load)
        rates = np.diff(step.samples["gate"]) / np.diff(step.samples["time_s"])
        assert (rates.max() if size > 0 else rates.min()) == pytest.approx(1 / 40 if size > 0 else -1 / 20)
        assert step.samples["gate"].max() <= 1 / 0.98
        assert step.outcome == "settles"
        assert (step.samples["speed_change"] / step.speed_change).min() > -0.35  # little overshoot


def test_an_unstable_loop_is_a_result():
    found = headrace.study_regulation(variant("governor", settings(6, 2)))
    assert (found.stable, found.gain_margin_db, found.step.outcome != "settles") == (False, None, True)
    assert all(math.isfinite(value) for value in found.step.samples["speed_change"])


def test_margins_are_signed_only_on_a_typed_inertia_and_a_governor():
    limits = {"limits.gain_margin_db": 3, "limits.phase_margin_deg": 35}

    def verdicts(changes):
        checks = headrace.check_design(variant("governor", limits | changes)).checks
        return [check.verdict for check in checks if check.name in ("Gain margin", "Phase margin")]

    assert verdicts({}) == ["pass", "fail"]
    assert verdicts({"governor": None}) == ["not run", "not run"]
    assert verdicts({"station.mechanical_starting_time_s": None} | settings(0.5, 0.01)) == [
        "not run",
        "not run",
    ]


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("governor.kp", 0),
        ("governor.ki_per_s", -0.1),
        ("governor.droop", 4),
        ("governor.load", 1.3),
        ("governor.load_step", -0.9),
        ("station.mechanical_starting_time_s", 0),
        ("station.gd2_t_m2", 300),
        ("station.runaway_speed", 0.9),
    ],
)
def test_what_makes_no_sense_is_refused_by_name(key, value):
    assert key in faults_of(lambda: headrace.study_regulation(variant("governor", {key: value})))


def test_the_starting_time_follows_from_gd2_and_speed():
    unit = {"gd2_t_m2": 500, "speed_rpm": 300, "rated_power_kw": 18_000, "units": 2, "rated_flow_m3s": 19.62}
    found = headrace.study_regulation(case("governor").changed(station=unit))
    assert found.mechanical_starting_time_s == pytest.approx(500 * 300**2 / (365 * 9000), rel=1e-3)
    assert found.unit.estimated == ("runaway_speed",)
