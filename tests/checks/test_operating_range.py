"""A pass covers the operating range, and says what it rests on."""

import random

import pytest

import headrace
from headrace.edits.hammer import with_units
from headrace.edits.plant import Outline, new_plant
from support import case


def checks_of(project):
    return {check.id: check for check in headrace.check_design(project).checks}


@pytest.mark.parametrize(
    ("name", "check", "value", "within", "governs"),
    [  # The values are an independent solver's, for the manoeuvre that was once left out.
        ("tailwater-hides-overspeed", "overspeed", 0.517, 0.01, "trip on the gates · highest head"),
        ("overload-ignored-on-curves", "overspeed", 0.427, 0.01, "trip on the curves"),
        ("staggered-trip", "draft_tube_pressure", -5.4, 0.3, "staggered trip"),
        ("pump-trip-never-run", "vapour", -11.8, 0.3, "pumps lose power"),
    ],
)
def test_a_corner_of_the_range_fails_the_design(name, check, value, within, governs):
    found = checks_of(case(f"uncovered/{name}"))[check]
    assert (found.verdict, found.value) == ("fail", pytest.approx(value, abs=within))
    assert found.case.startswith(governs)


def test_luck_does_not_decide_the_pressure_at_a_knee_or_the_rise():
    project = case("uncovered/lucky-closing-time")
    found = [checks_of(project.with_values({"station.rejection_time_s": time})) for time in range(11, 19)]
    rises, least_pressures = ([checks[key].value for checks in found] for key in ("pressure_rise", "vapour"))
    assert rises == sorted(rises, reverse=True)
    assert least_pressures == sorted(least_pressures)
    assert found[1]["vapour"].verdict == "fail"  # 12 s is a whole number of periods, which leaves no ringing


@pytest.mark.parametrize(
    ("name", "changes", "words", "key"),
    [
        ("uncovered/uprated-runs-are-not", {}, "rated flow of 46 m³/s", "station.design_events"),
        ("uncovered/canal-run-as-a-pipe", {}, "free surface", "economics.regime"),
        (
            "uncovered/trip-on-rated-data",
            {"limits.overspeed": None},
            "linear flow gives 25",
            "station.rejection_time_s",
        ),
        (
            "uncovered/trip-on-rated-data",
            {"limits.pressure_rise": None},
            "may rise by 48",
            "station.mechanical_starting_time_s",
        ),
        (
            "uncovered/trip-on-rated-data",
            {"station.rejection_time_s": None},
            "Enter the closing time",
            "station.rejection_time_s",
        ),
        (
            "storage-low-water",
            {"station.rejection_time_s": None},
            "Enter the closing time",
            "station.rejection_time_s",
        ),
        (
            "storage-low-water",
            {"station.acceptance_time_s": None},
            "Enter the opening time",
            "station.acceptance_time_s",
        ),
        ("storage-low-water", {"pipes.0.wave_speed_m_s": None}, "wave_speed", "pipes.0.wave_speed_m_s"),
    ],
)
def test_incomplete_names_its_real_cause(name, changes, words, key):
    found = headrace.check_design(case(name).with_values(changes))
    assert found.verdict == "incomplete"
    assert words in found.cause
    assert found.obstacles[0].key == key


def test_rated_data_pass_once_the_limits_are_clear_of_their_error():
    limits = {"limits.pressure_rise": 0.26, "limits.overspeed": 0.5}  # Michaud's 25 %, and 1.25 times 38.9 %
    assert headrace.check_design(case("uncovered/trip-on-rated-data").with_values(limits)).passed


def test_a_trip_at_low_water_is_judged_from_the_full_level():
    project = case("storage-low-water")
    found = headrace.check_design(project)
    peak = max(reach.highest_m for reach in found.envelope.nodes.values())
    assert found.passed
    assert checks_of(project)["pressure_rise"].value == pytest.approx((peak - 320) / 120)
    assert headrace.simulate_hammer(project).events["trip on the gates · low water"].pressure_rise == 0


def test_a_relief_valve_that_works_is_normal_and_one_that_sticks_is_an_emergency():
    project = case("relief-valve")
    found = checks_of(project)
    assert headrace.check_design(project).passed
    assert "stuck" in found["pressure_rise/emergency"].case
    assert found["pressure_rise/emergency"].value > 5 * found["pressure_rise"].value
    assert found["overspeed_with_stuck_relief"].verdict == "caution"
    assert (
        checks_of(project.with_values({"limits.emergency.overspeed": 0.46}))["overspeed/emergency"].verdict
        == "fail"
    )


def test_a_new_plant_has_a_limit_on_its_pressure_rise_and_says_which_inputs_are_placeholders():
    project = new_plant(Outline())
    found = headrace.check_design(project)
    assert (found.verdict, checks_of(project)["pressure_rise"].verdict) == ("pass", "pass")
    assert {"limits.pressure_rise", "station.turbine_efficiency", "pipes.0.friction.manning_n"} <= set(
        found.placeholders
    )
    assert "station.rated_flow_m3s" not in found.placeholders
    replaced = headrace.loads(headrace.dumps(project.with_values({"limits.pressure_rise": 0.4})))
    assert set(found.placeholders) - set(headrace.check_design(replaced).placeholders) == {
        "limits.pressure_rise"
    }
    assert "pressure rise" in found.basis.split("Not checked")[0]


def test_placeholder_curves_and_inertia_give_no_pass_until_both_are_replaced():
    project = with_units(new_plant(Outline()), 1, "francis")
    assert "placeholder curves" in headrace.check_design(project).cause
    rows = [
        [opening, speed, 1.001 * flow, torque]
        for opening, speed, flow, torque in project.machines[0].characteristic
    ]
    project = project.with_values({"machines.0.characteristic": rows})
    assert "placeholder inertia" in headrace.check_design(project).cause
    assert headrace.check_design(project.with_values({"machines.0.gd2_t_m2": 900})).passed


def test_a_tank_that_drains_and_then_overtops_reports_both_in_order():
    rise = {"name": "rise", "initial_flow_m3s": 0, "steps": [{"at_s": 0, "to_flow_m3s": 50}]}
    event = {"name": "e", "duration_s": 300, "flows_m3s": {"station": [[0, 0], [10, 50]]}}
    walls = {"tank.floor_level_m": 110, "tank.top_level_m": 125}
    project = case("enomoto-hammer").with_values({"load_cases": [rise], "events": [event]} | walls)
    surge = headrace.simulate_surge(project)
    assert surge.cases["rise"].outcomes == ("drained", "overtopped")
    assert any("is drained, and then overtopped" in note for note in surge.notes)
    assert headrace.simulate_hammer(project).events["e"].tank.outcomes == ("drained", "overtopped")


def random_plant(draw):
    head = draw.choice([60, 150, 400, 800]) * draw.uniform(0.8, 1.2)
    outline = Outline(
        full_level_m=100 + head,
        low_level_m=100 + draw.uniform(0.9, 0.99) * head,
        rated_flow_m3s=draw.uniform(10, 60),
        tunnel_length_m=draw.choice([0, draw.uniform(1500, 5000)]),
        penstock_length_m=draw.uniform(1.2, 3) * head,
    )
    project = with_units(new_plant(outline), draw.randint(1, 3), draw.choice(["nozzles", "francis"]))
    # With no overload, so that its margin hides no missing load case.
    values = {"station.overload": 1, "station.best_opening": 1, "tailwater.high_level_m": 100 + 0.03 * head}
    closing = project.station.rejection_time_s * draw.uniform(1, 1.6)
    return project.with_values(values | {"station.rejection_time_s": closing, "events": None})


def random_trip(project, draw):
    """Some of the units trip, from any opening and with any delay, at any water levels."""
    units = [unit.name for unit in (*project.machines, *project.nozzles)] or ["station"]
    time, opening = project.station.rejection_time_s, draw.choice([1, draw.uniform(0.1, 1)])
    delays = {
        unit: draw.choice([0, draw.uniform(0, time)])
        for unit in draw.sample(units, draw.randint(1, len(units)))
    }
    laws = {unit: [[0, opening]] for unit in units}
    laws |= {unit: [[delay, opening], [delay + opening * time, 0]] for unit, delay in delays.items()}
    reservoir, tailwater = project.reservoir, project.tailwater
    return {
        "name": "trial",
        "duration_s": 400 if project.tanks else 60,
        "reservoir_level_m": draw.choice([reservoir.low_level_m, reservoir.full_level_m]),
        "tailwater_level_m": draw.choice([tailwater.level_m, tailwater.high_level_m]),
        "openings": laws,
        "trips": delays if project.machines else {},
    }


@pytest.mark.parametrize("seed", range(10))
def test_no_ordinary_manoeuvre_leaves_the_envelope_of_the_normal_load_cases(seed):
    draw = random.Random(seed)
    project = random_plant(draw)
    design = headrace.check_design(project)
    normal = [run for run in design.runs.values() if run.load_class == "normal"]
    for _ in range(6):
        trip = random_trip(project, draw)
        alone = project.changed(events=[trip]).with_values({"station.design_events": False})
        found = headrace.simulate_hammer(alone).events["trial"]
        for node, heads in found.nodes.items():
            reaches = [run.nodes[node] for run in normal if node in run.nodes]
            highest, lowest = max(each.highest_m for each in reaches), min(each.lowest_m for each in reaches)
            slack = 0.02 * (highest - lowest) + 1e-6
            assert lowest - slack <= heads.lowest_head_m <= heads.highest_head_m <= highest + slack, (
                node,
                trip,
            )
        if found.machines:
            fastest = max(machine.overspeed for machine in found.machines.values())
            assert fastest <= 1.02 * checks_of(project)["overspeed"].value, trip


@pytest.mark.parametrize(
    ("name", "event", "place", "figures", "within"),
    [
        ("differential-beside-swmm", "reject", "level", (163.97, 145.737), 0.05),  # EPA SWMM 5.2.4
        ("air-cushion-beside-whamo", "reject", "head", (463.997, 385.999), 0.3),  # WHAMO 3.1
    ],
)
def test_tanks_agree_with_other_programs(name, event, place, figures, within):
    found = headrace.simulate_hammer(case(name)).events[event]
    ours = (found.tank.highest_level_m, found.tank.lowest_level_m)
    if place == "head":
        ours = (found.nodes["tank"].highest_head_m, found.nodes["tank"].lowest_head_m)
    assert ours == pytest.approx(figures, abs=within)


def assert_covered(project, event, check, within):
    """The generated load cases come as far as a manoeuvre that is run alone, with waves throughout."""
    alone = project.changed(events=[event]).with_values({"station.design_events": False})
    own, generated = (checks_of(each)[check].value for each in (alone, project))
    worse = -1 if check.startswith(("vapour", "draft")) else 1
    assert worse * (own - generated) < within


def test_ringing_rides_on_the_surge_of_a_trip_after_loading():
    law = [[0, 0.1], [18, 1.1], [170, 1.1], [177.7, 0]]
    project = case("plants/one-tank")
    event = {"name": "e", "load_class": "emergency", "duration_s": 500, "openings": {"*": law}}
    assert_covered(project, event, "pressure_rise/emergency", within=0.005)


def test_a_trip_from_part_load_rings_past_a_neck_into_the_tunnel():
    project = case("plants/one-tank").with_values(
        {
            "tank.neck": {"length_m": 80, "diameter_m": 3},
            "pipes.0.profile": [[0, 327], [1300, 290], [2600, 300]],
            "pipes.0.pressure_rating_m": 75,
        }
    )
    event = {"name": "e", "duration_s": 200, "openings": {"*": [[0, 0.45], [3.15, 0]]}}
    assert_covered(project, event, "pressure_rating:tunnel", within=0.5)


def test_a_staggered_trip_may_delay_the_unit_in_the_middle():
    project = with_units(case("plants/no-tank"), 3, "pump-turbine")
    draft_tube = [pipe.name for pipe in project.pipes].index("draft tube 2")
    values = {f"pipes.{draft_tube}.length_m": 90, "station.rejection_time_s": 15, "events": None}
    delays = {"unit 1": 0, "unit 2": 0.55, "unit 3": 0}
    laws = {unit: [[delay, 1], [delay + 15, 0]] for unit, delay in delays.items()}
    event = {"name": "e", "duration_s": 45, "tailwater_level_m": 199, "openings": laws, "trips": delays}
    assert_covered(project.with_values(values), event, "draft_tube_pressure", within=0.1)


def test_pumps_may_lose_power_when_their_start_has_drawn_the_tank_down():
    outline = Outline(
        full_level_m=700, low_level_m=690, rated_flow_m3s=60, tunnel_length_m=3000, penstock_length_m=900
    )
    project = with_units(new_plant(outline), 1, "pump-turbine")
    elevations = {"reservoir": 670, "tank": 615, project.machines[0].name: 35, "tailwater": 85}
    knee = [[450, 611]]
    project = project.with_values({"elevations_m": elevations, "pipes.1.profile": knee, "events": None})
    opening, closing = project.station.acceptance_time_s, project.station.rejection_time_s
    unit = project.machines[0].name
    for moment in (90, 120, 150, 180):
        event = {
            "name": "e",
            "duration_s": 300,
            "mode": "pumping",
            "cavities": False,
            "reservoir_level_m": 690,
            "openings": {unit: [[0, 0.02], [opening, 1], [moment, 1], [moment + closing, 0]]},
            "trips": {unit: moment},
        }
        assert_covered(project, event, "vapour", within=0.5)


def test_behind_a_throttle_a_trip_is_timed_for_the_head_under_it():
    project = case("plants/one-tank").with_values({"tank.throttle": {"area_m2": 4}})
    law = [[0, 0.1], [18, 1.1], [150, 1.1], [157.7, 0]]
    event = {"name": "e", "load_class": "emergency", "duration_s": 350, "openings": {"*": law}}
    assert_covered(project, event, "pressure_rise/emergency", within=0.005)


def test_each_draft_tube_has_its_own_worst_delay():
    project = with_units(case("plants/no-tank"), 2, "pump-turbine")
    places = {pipe.name: place for place, pipe in enumerate(project.pipes)}
    values = {
        f"pipes.{places['draft tube 1']}.length_m": 63,
        f"pipes.{places['draft tube 2']}.length_m": 60,
        "elevations_m.unit 2": project.elevations_m["unit 1"] + 2,
        "station.rejection_time_s": 15,
        "events": None,
    }
    delays = {"unit 1": 0, "unit 2": 4.5}
    laws = {unit: [[delay, 1], [delay + 15, 0]] for unit, delay in delays.items()}
    event = {"name": "e", "duration_s": 35, "tailwater_level_m": 199, "openings": laws, "trips": delays}
    assert_covered(project.with_values(values), event, "draft_tube_pressure", within=0.1)


def test_a_turbine_stands_shut_while_a_pump_turbine_beside_it_pumps():
    pumps, turbines = (
        with_units(case("plants/tailrace-tank"), 2, kind) for kind in ("pump-turbine", "francis")
    )
    project = pumps.changed(machines=[pumps.machines[0], turbines.machines[1]], events=[])
    events = headrace.simulate_hammer(project).events
    flows = next(event for name, event in events.items() if name.startswith("pumps lose power")).series
    assert flows["unit 1.flow_m3s"].iloc[0] < 0
    assert flows["unit 2.flow_m3s"].abs().max() < 1e-6


def test_a_new_plant_with_a_large_surge_closes_slowly_enough_for_its_own_limit():
    outline = Outline(full_level_m=250, rated_flow_m3s=100, tunnel_length_m=5700, penstock_length_m=480)
    assert headrace.check_design(new_plant(outline)).passed
