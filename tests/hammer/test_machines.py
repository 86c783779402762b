import math
from itertools import pairwise

import numpy as np
import pytest

import headrace
from headrace.edits.hammer import with_units
from headrace.edits.layouts import split_pipe
from headrace.plant.resolve import resolve
from headrace.project.file import from_data
from headrace.solvers.elastic.simulate import simulate_event
from headrace.studies.closing_law import SEARCH_ROUNDS, against_closing_time, search_round, with_law
from support import case, faults_of

FRANCIS = case("francis-trip")
PUMP_TURBINE = headrace.example("yamaguchi-pump-turbine")


def run(project, **changes):
    plant = resolve(project.changed(events=[project.events[0].changed(**changes)]))
    return simulate_event(plant.waterway, plant.events[0])


@pytest.mark.parametrize("mode", ["generating", "pumping"])
def test_a_machine_on_the_grid_holds_its_steady_state(mode):
    found = run(PUMP_TURBINE, trips={}, openings={"unit": [[0, 0.6]]}, mode=mode, duration_s=3)
    assert found.nodes["unit"].highest_head_m - found.nodes["unit"].lowest_head_m < 1e-7
    assert (found.machines["unit"].initial_flow_m3s < 0) == (mode == "pumping")


def test_runaway_settles_where_the_torque_is_zero():
    last = run(FRANCIS, openings={}, duration_s=200).series.iloc[-1]
    head = last["unit.head_m"] - last["unit.outlet_head_m"]
    # At full opening the table's torque falls on a straight line from 2300 N m, by 274.6154 every 15 rpm.
    assert last["unit.speed_rpm"] * 1.8 / math.sqrt(head) == pytest.approx(15 * 2300 / 274.6154, rel=1e-5)


def test_the_first_gain_of_speed_is_torque_over_inertia():
    series = run(FRANCIS, openings={}, duration_s=0.02, time_step_s=0.001).series
    head = series["unit.head_m"][0] - series["unit.outlet_head_m"][0]
    torque = (2300 - 274.6154 / 15 * 375 * 1.8 / math.sqrt(head)) * 1.8**3 * head
    assert (series["unit.speed_rpm"][1] - 375) * math.pi / 30 / 0.001 == pytest.approx(
        torque / (250 * 320), rel=1e-3
    )


def suter_pump(drawn_uphill):
    """A made-up pump whose head is 1.3 α² - 0.3 v|v|, and whose torque is zero where α = 0.8 v."""
    angles = np.radians(np.arange(0, 361, 5))
    speed, flow = -np.cos(angles), -np.sin(angles)
    torque = np.where(speed > 0, 0.6 * speed**2 + 0.4 * flow**2, 0.4 * flow**2 - 0.625 * speed**2)
    rows = np.column_stack([np.ones(73), np.degrees(angles), 1.3 * speed**2 - 0.3 * flow * abs(flow), torque])
    ends = [("reservoir", "pump", 600), ("pump", "tailwater", 30)]
    pipes = [
        {
            "name": a,
            "from": b if drawn_uphill else a,
            "to": a if drawn_uphill else b,
            "length_m": n,
            "area_m2": 0.5,
            "wave_speed_m_s": 1000,
        }
        for a, b, n in ends
    ]
    pump = {
        "name": "pump",
        "speed_rpm": 1000,
        "inertia_kg_m2": 150,
        "rated_flow_m3s": 1,
        "rated_head_m": 80,
        "suter": rows.tolist(),
    }
    levels = {"reservoir": {"full_level_m": 80}, "tailwater": {"level_m": 0}}
    return from_data(
        {
            "format": 1,
            **levels,
            "pipes": pipes,
            "machines": [pump],
            "events": [{"name": "trip", "duration_s": 150, "trips": {"pump": 0.5}}],
        }
    )


@pytest.mark.parametrize("drawn_uphill", [False, True])
def test_a_pump_trip_reverses_its_flow_then_its_speed(drawn_uphill):
    series = run(suter_pump(drawn_uphill)).series
    lifted, speed = series["pump.flow_m3s"] * (1 if drawn_uphill else -1), series["pump.speed_rpm"]
    assert (lifted[0], speed[0]) == pytest.approx((1, 1000), rel=2e-3)
    assert 0 < (lifted < 0).idxmax() < (speed < 0).idxmax()
    backward = (1.3 * 0.64 + 0.3) ** -0.5
    assert (lifted.iloc[-1], speed.iloc[-1]) == pytest.approx((-backward, -800 * backward), rel=5e-3)


def test_a_gate_shuts_a_pump_that_has_only_one_curve():
    series = run(suter_pump(True), openings={"pump": [[0, 1], [12, 0]]}, duration_s=20).series
    assert abs(series["pump.flow_m3s"][series.time_s > 12.1]).max() < 1e-6


def test_a_trip_through_the_s_converges_as_the_step_shrinks():
    light = PUMP_TURBINE.changed(machines=[PUMP_TURBINE.machines[0].changed(gd2_t_m2=150)], elevations_m={})
    runs = [
        run(light, openings={"unit": [[0, 0.9]]}, duration_s=16, time_step_s=step)
        for step in (0.004, 0.002, 0.001, 0.0005)
    ]
    assert runs[-1].series["unit.flow_m3s"].min() < 0  # it has gone round the S, into pumping backward
    errors = [abs(a.series["unit.speed_rpm"] - b.series["unit.speed_rpm"]).max() for a, b in pairwise(runs)]
    assert errors[2] < errors[1] / 2 < errors[0] / 4 < 0.01
    assert runs[-2].highest_head_m == pytest.approx(runs[-1].highest_head_m, abs=0.02)


def test_leaving_the_curves_is_refused_by_name():
    machine = FRANCIS.machines[0]
    short = FRANCIS.changed(
        machines=[machine.changed(characteristic=[row for row in machine.characteristic if row[1] <= 75])]
    )
    assert '"unit" leaves its curves at' in faults_of(lambda: run(short))["machines.0"]
    assert "opens to 1.2" in faults_of(lambda: run(FRANCIS, openings={"unit": [[0, 1.2]]}))["machines.0"]


def test_slower_closing_trades_pressure_for_speed_and_two_slopes_beat_one():
    project = FRANCIS.changed(limits={"pressure_rise": 0.2, "overspeed": 0.5})
    plant = resolve(project)
    event, best = plant.events[0], None
    sweep = against_closing_time(plant.waterway, event)
    assert (np.diff(sweep["pressure_rise"]) < 0).all()
    assert (np.diff(sweep["overspeed"]) > 0).all()
    for _ in range(SEARCH_ROUNDS):
        best = search_round(plant, event, best)
    straight = [simulate_event(plant.waterway, with_law(event, time)) for time in np.linspace(3, 12, 19)]
    least = min(max(found.pressure_rise / 0.2, found.machines["unit"].overspeed / 0.5) for found in straight)
    assert max(best["pressure_rise"] / 0.2, best["overspeed"] / 0.5) <= least


@pytest.mark.parametrize("kind", ["nozzles", "francis", "pump-turbine"])
@pytest.mark.parametrize("count", [1, 3])
def test_a_layout_runs_and_leaves_the_surge_as_it_was(count, kind):
    before = headrace.example()
    after = with_units(before, count, kind)
    assert headrace.simulate_surge(after).lowest_level_m == pytest.approx(
        headrace.simulate_surge(before).lowest_level_m, abs=1e-3
    )
    found = next(iter(headrace.simulate_hammer(after).events.values()))
    assert found.series["tank.flow_m3s"][0] == pytest.approx(50, rel=0.01)


def test_curves_of_unequal_range_give_what_whole_ones_do():
    """They are proportional to the opening, so the rows that only full gate has must change nothing."""
    unequal = case("unsafe/curves-of-unequal-range")
    machine = unequal.machines[0]
    equal = unequal.changed(
        machines=[machine.changed(characteristic=[row for row in machine.characteristic if row[1] >= 0])]
    )
    found, expected = (run(project).machines["u"] for project in (unequal, equal))
    assert found.initial_flow_m3s == pytest.approx(0.75 * 0.92 * 2**2 * 10)
    assert found.overspeed == pytest.approx(expected.overspeed, rel=1e-6)
    assert found.overspeed > 0.3


def behind_a_valve(project):
    project = split_pipe(
        project, next(i for i, p in enumerate(project.pipes) if p.start == "reservoir"), "valve", 0.9
    )
    return project.changed(valves=[{"name": "valve", "flow_m3s": 1, "head_loss_m": 0.001}])


def test_a_pump_starts_from_rest_against_a_shut_valve():
    """Its head against the valve is 1.3 times the rated, by the square of its speed. Once open, it lifts its rated flow."""
    law = {"valve": [[0, 0], [30, 0], [40, 0.02], [50, 1]]}
    series = run(
        behind_a_valve(suter_pump(False)), trips={}, openings=law, from_rest=True, motor_start_s=20
    ).series
    at = series.set_index("time_s").reindex([10, 25, 150], method="nearest")
    assert list(at["pump.speed_rpm"]) == pytest.approx([500, 1000, 1000], abs=3)
    assert list(at["pump.head_m"][:2]) == pytest.approx([1.3 * 80 / 4, 1.3 * 80], rel=0.02)
    assert at["pump.flow_m3s"].iloc[-1] == pytest.approx(-1, rel=5e-3)


def test_a_pump_that_runs_against_a_shut_valve_stays_at_its_shut_off_head():
    found = run(
        behind_a_valve(suter_pump(False)), trips={}, openings={"valve": [[0, 0]]}, duration_s=5
    ).nodes["pump"]
    assert (found.lowest_head_m, found.highest_head_m) == pytest.approx((1.3 * 80, 1.3 * 80), abs=1e-3)


def test_a_turbine_runs_up_from_rest_as_its_valve_opens_and_is_then_held():
    law = {"valve": [[0, 0], [2, 0], [12, 1]], "unit": [[0, 0.3]]}
    series = run(behind_a_valve(FRANCIS), trips={}, openings=law, from_rest=True, duration_s=90).series
    speed = series["unit.speed_rpm"]
    assert (speed[series.time_s < 2].max(), speed.iloc[-1]) == pytest.approx((0, 375))
    assert speed.max() < 376
