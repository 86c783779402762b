import math

import pytest

import headrace
from headrace.edits.layouts import split_pipe
from headrace.plant.columns import tunnel_inertia
from headrace.plant.resolve import resolve
from headrace.results import plain
from support import INERTIA, RESISTANCE, case, edited, variant

AREA, RADIUS, VELOCITY = math.pi, 0.5, 50 / math.pi  # of a pipe of 2 m


def pipe(name, start, end, length, area, loss):
    return {
        "name": name,
        "from": start,
        "to": end,
        "length_m": length,
        "area_m2": area,
        "friction": {"head_m": loss, "at_flow_m3s": 1},
    }


@pytest.mark.parametrize(
    ("friction", "loss"),
    [
        ({"head_m": 2, "at_flow_m3s": 25}, 8),
        ({"manning_n": 0.013}, 0.013**2 * 3000 * VELOCITY**2 / RADIUS ** (4 / 3)),
        ({"kutter_n": 0.015}, 3000 * VELOCITY**2 / ((100 * RADIUS**0.5 / (0.5 + RADIUS**0.5)) ** 2 * RADIUS)),
        ({"darcy_f": 0.02}, 0.02 * 1500 * VELOCITY**2 / 19.6),
    ],
)
def test_each_form_of_friction(friction, loss):
    project = variant("neck", {"pipes.0.area_m2": AREA, "pipes.0.friction": friction})
    assert resolve(project).waterway.resistance * 50**2 == pytest.approx(loss)


def test_roughness_obeys_colebrook_at_the_rated_flow():
    project = variant(
        "enomoto-uniform", {"pipes.0.area_m2": AREA, "pipes.0.friction": {"roughness_mm": 0.01}}
    )
    darcy = resolve(project).waterway.pipes[0].resistance * AREA**2 * 19.6 / 1500
    reynolds = VELOCITY * 2 / 1.31e-6
    assert darcy**-0.5 == pytest.approx(-2 * math.log10(5e-6 / 3.7 + 2.51 / (reynolds * darcy**0.5)))


def test_roughness_is_fully_rough_only_where_the_project_names_no_flow():
    changes = {"pipes.0.area_m2": AREA, "pipes.0.friction": {"roughness_mm": 2}, "load_cases": None}
    nikuradse = (2 * math.log10(3.7 * 1000)) ** -2
    assert resolve(variant("neck", changes)).waterway.resistance == pytest.approx(
        nikuradse * 1500 / AREA**2 / 19.6
    )


@pytest.mark.parametrize("name", ["neck", "inline-valve", "francis-trip", "joukowsky", "units-in-turn"])
def test_roughness_obeys_colebrook_at_the_flow_that_anything_gives(name):
    """Load cases, a valve, a machine's curves, a nozzle, and two of them."""
    project = edited(plain(case(name)), {"pipes.0.friction": {"roughness_mm": 0.002}})
    pipe = resolve(project).waterway.pipes[0]
    flow = 50
    if project.events:
        fully_open = project.changed(events=[{"name": "e", "duration_s": 1}])
        flow = headrace.simulate_hammer(fully_open).events["e"].series["reservoir.flow_m3s"][0]
    bore = pipe.design.bore_m
    darcy = pipe.resistance * pipe.area**2 * 2 * project.gravity_m_s2 * bore / pipe.length
    reynolds = flow / pipe.area * bore / 1.31e-6
    assert darcy**-0.5 == pytest.approx(
        -2 * math.log10(2e-6 / bore / 3.7 + 2.51 / (reynolds * darcy**0.5)), rel=1e-3
    )


def test_pipes_in_series_add_up():
    waterway = resolve(split_pipe(case("enomoto-uniform"), 0, share=0.3)).waterway
    assert tunnel_inertia(waterway, "tank") == pytest.approx(INERTIA)
    assert waterway.pipes[0].resistance + waterway.pipes[1].resistance == pytest.approx(RESISTANCE)


def test_parallel_pipes_share_the_flow_by_their_conductance():
    pipes = [pipe("a", "reservoir", "tank", 1000, 10, 0.004), pipe("b", "tank", "reservoir", 1000, 10, 0.016)]
    waterway = resolve(variant("neck", {"pipes": pipes})).waterway
    assert list(map(waterway.flow_share, waterway.pipes)) == pytest.approx((2 / 3, -1 / 3))
    assert waterway.resistance == pytest.approx((0.004**-0.5 + 0.016**-0.5) ** -2)


def test_a_tank_on_a_side_branch_is_a_tank_on_a_neck():
    friction = {"head_m": 2, "at_flow_m3s": 50}
    pipes = [
        pipe("tunnel", "reservoir", "tee", 3000, 20, RESISTANCE),
        pipe("branch", "tee", "tank", 170, 12, 2 / 50**2),
        pipe("penstock", "tee", "station", 100, 20, 0),
    ]
    on_a_branch = headrace.simulate_surge(variant("neck", {"pipes": pipes, "tank.neck": None}))
    on_a_neck = headrace.simulate_surge(variant("neck", {"tank.neck.friction": friction}))
    assert on_a_branch.highest_level_m == pytest.approx(on_a_neck.highest_level_m, abs=1e-4)
    assert on_a_neck.highest_level_m < headrace.simulate_surge(case("neck")).highest_level_m - 0.5


def test_a_transition_has_the_inertia_and_friction_of_a_cone():
    changes = {"pipes.0.area_m2": AREA, "pipes.0.end_diameter_m": 4, "pipes.0.friction": {"darcy_f": 0.02}}
    cone = resolve(variant("neck", changes)).waterway.pipes[0]
    assert cone.inertia == pytest.approx(3000 / (9.8 * math.pi * 2 * 4 / 4))
    assert cone.resistance == pytest.approx(
        8 * 0.02 / (9.8 * math.pi**2) * 3000 * (2**-4 - 4**-4) / (4 * 2), rel=1e-5
    )
