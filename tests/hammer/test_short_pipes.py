"""Rigid columns and joined nodes, against a grid fine enough to carry waves in every pipe."""

import numpy as np
import pytest

import headrace
from headrace.results import plain
from support import case, case_data, edited, variant


def pipe(name, start, end, length, diameter, **keys):
    return {
        "name": name,
        "from": start,
        "to": end,
        "length_m": length,
        "diameter_m": diameter,
        "wave_speed_m_s": 1000,
        **keys,
    }


def run(data, **event):
    return next(
        iter(
            headrace.simulate_hammer(
                edited(data, {f"events.0.{k}": v for k, v in event.items()})
            ).events.values()
        )
    )


def line(*pipes, **keys):
    event = {"name": "e", "duration_s": 15, "openings": {"outlet": [[0, 1], [3, 0]]}}
    return case_data("joukowsky") | {"pipes": list(pipes), "events": [event]} | keys


def test_a_short_narrow_piece_keeps_its_inertia():
    """An imposed flow falls evenly, so the head is Joukowsky's plus the piece's L / (g A) × dQ/dt."""
    data = line(pipe("long", "reservoir", "j", 10_000, 1), pipe("piece", "j", "outlet", 1, 0.2))
    found = run(data, openings={}, flows_m3s={"outlet": [[0, 1], [2, 0]]}, time_step_s=0.05)
    assert found.pipes["piece"].rigid_length_m == 1
    assert found.highest_head_m == pytest.approx(
        150 + 1000 / (9.81 * np.pi / 4) + 0.5 / (9.81 * np.pi / 100), abs=0.05
    )


TANK = {"shape": {"kind": "uniform", "area_m2": 2}, "throttle": {"area_m2": 0.1}}
LAYOUTS = {
    "a narrow piece before the nozzle": line(
        pipe("a", "reservoir", "j", 2000, 1), pipe("b", "j", "outlet", 4, 0.4)
    ),
    "an orifice plate": line(
        pipe("a", "reservoir", "j", 1000, 1),
        pipe("b", "j", "k", 2, 0.5, minor_loss=30),
        pipe("c", "k", "outlet", 500, 1),
    ),
    "a pipe of one and a half steps": line(
        pipe("a", "reservoir", "j", 1000, 1), pipe("b", "j", "outlet", 30, 0.8)
    ),
    "a valve a step from the nozzle": line(
        pipe("a", "reservoir", "valve", 1000, 1),
        pipe("b", "valve", "outlet", 2, 1),
        valves=[{"name": "valve", "flow_m3s": 1, "head_loss_m": 2}],
    ),
    "two nozzles on a short manifold": line(
        pipe("a", "reservoir", "j", 1000, 1),
        pipe("b", "j", "outlet", 4, 0.7),
        pipe("c", "j", "other", 6, 0.7),
        nozzles=[{"name": "outlet", "flow_m3s": 1}, {"name": "other", "flow_m3s": 1}],
    ),
    "a tank on a stub": line(
        pipe("a", "reservoir", "j", 1000, 1),
        pipe("stub", "j", "tank", 2, 0.5),
        pipe("c", "j", "outlet", 200, 1),
        tank=TANK,
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_coarse_step_gives_the_peak_of_a_fine_one(name):
    coarse, fine = (run(LAYOUTS[name], time_step_s=step) for step in (0.02, 0.002))
    assert any(fit.rigid_length_m for fit in coarse.pipes.values())
    assert not any(fit.rigid_length_m for fit in fine.pipes.values())
    assert coarse.highest_head_m == pytest.approx(
        fine.highest_head_m, abs=0.015 * (fine.highest_head_m - 150)
    )


def test_a_tank_at_a_nozzles_own_node_is_one_just_before_it():
    at_the_node = run(
        line(pipe("a", "reservoir", "outlet", 1000, 1), tanks={"outlet": TANK}), time_step_s=0.001
    )
    before = run(
        line(pipe("a", "reservoir", "tank", 1000, 1), pipe("b", "tank", "outlet", 1, 1), tank=TANK),
        time_step_s=0.001,
    )
    assert at_the_node.tanks["outlet"].highest_level_m == pytest.approx(
        before.tank.highest_level_m, abs=0.005
    )


def test_machines_on_short_branches_trip_as_on_a_fine_grid():
    data = plain(headrace.example("francis"))
    for each in data["pipes"][2:]:
        each["length_m"] = 4
    coarse, fine = (run(data, time_step_s=step, duration_s=7) for step in (0.01, 0.002))
    assert coarse.pipes["branch 1"].rigid_length_m == 4
    assert coarse.machines["unit 2"].overspeed == pytest.approx(fine.machines["unit 2"].overspeed, rel=2e-3)
    assert coarse.highest_head_m == pytest.approx(fine.highest_head_m, abs=0.1)


def test_a_cavity_opens_at_a_joined_node():
    data = line(
        pipe("a", "reservoir", "j", 1000, 0.6),
        pipe("b", "j", "outlet", 2, 0.6),
        elevations_m={"reservoir": 0, "j": 0, "outlet": 0},
    )
    coarse, fine = (
        run(data, time_step_s=step, duration_s=10, openings={"outlet": [[0, 1], [0.5, 0]]})
        for step in (0.01, 0.002)
    )
    assert coarse.nodes["outlet"].lowest_head_m == pytest.approx(0.24 - 101.325 / 9.81, abs=1e-3)
    collapses = [
        found.series.time_s[(found.series.time_s > 3) & (found.series["outlet.head_m"] > 200)].iloc[0]
        for found in (coarse, fine)
    ]
    assert collapses[0] == pytest.approx(collapses[1], abs=0.05)


def test_a_loss_at_a_point_differs_by_direction():
    data = line(pipe("a", "reservoir", "outlet", 1000, 1, point_losses=[[400, 50, 200]]))
    velocity_head = (4 / np.pi) ** 2 / 19.62
    for flow, loss in ((1, 50), (-1, -200)):
        along = run(data, openings={}, flows_m3s={"outlet": [[0, flow]]}).envelope("a")
        assert list(along.lowest_head_m[along.distance_m == 400]) == pytest.approx(
            [150, 150 - loss * velocity_head]
        )


def test_a_transition_is_many_short_pipes():
    cone = line(pipe("a", "reservoir", "outlet", 1000, 2, end_diameter_m=1))
    nodes = ["reservoir", *map(str, range(49)), "outlet"]
    steps = line(*(pipe(f"p{n}", nodes[n], nodes[n + 1], 20, 2 - (n + 0.5) / 50) for n in range(50)))
    found, expected = (run(data, time_step_s=0.005).highest_head_m for data in (cone, steps))
    assert found == pytest.approx(expected, abs=0.01 * (expected - 150))


def test_the_least_pressure_is_found_at_a_ridge_between_the_grids_points():
    ridge = variant("joukowsky", {"pipes.0.profile": [[0, 0], [333.3, 0], [337, 20], [340, 0], [1200, 0]]})
    assert headrace.simulate_hammer(ridge).events[
        case("joukowsky").events[0].name
    ].vapour.least_pressure_head_m == pytest.approx(150 - 1200 / 9.81 - 20)
