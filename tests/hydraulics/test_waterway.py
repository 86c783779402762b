import math

import pytest

import headrace
from headrace.hydraulics.waterway import reduce_waterway
from headrace.starters.layouts import split_pipe
from support import INERTIA, RESISTANCE, case, faults_of, variant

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
        ({"roughness_mm": 2}, (2 * math.log10(3.7 * 1000)) ** -2 * 1500 * VELOCITY**2 / 19.6),  # Nikuradse
    ],
)
def test_each_form_of_friction(friction, loss):
    project = variant("neck", {"pipes.0.area_m2": AREA, "pipes.0.friction": friction})
    assert reduce_waterway(project).resistance * 50**2 == pytest.approx(loss)


def test_roughness_obeys_colebrook_at_the_rated_flow():
    project = variant(
        "enomoto-uniform", {"pipes.0.area_m2": AREA, "pipes.0.friction": {"roughness_mm": 0.01}}
    )
    darcy = reduce_waterway(project).tunnels["tank"].resistance * AREA**2 * 19.6 / 1500
    reynolds = VELOCITY * 2 / 1.31e-6
    assert darcy**-0.5 == pytest.approx(-2 * math.log10(5e-6 / 3.7 + 2.51 / (reynolds * darcy**0.5)))


def test_pipes_in_series_add_up():
    tunnel = reduce_waterway(split_pipe(case("enomoto-uniform"), 0, share=0.3)).tunnels["tank"]
    assert (tunnel.inertia, tunnel.resistance) == pytest.approx((INERTIA, RESISTANCE))


def test_parallel_pipes_share_the_flow_by_their_conductance():
    pipes = [pipe("a", "reservoir", "tank", 1000, 10, 0.004), pipe("b", "tank", "reservoir", 1000, 10, 0.016)]
    waterway = reduce_waterway(variant("neck", {"pipes": pipes}))
    assert waterway.shares == pytest.approx((2 / 3, -1 / 3))
    assert waterway.resistance == pytest.approx((0.004**-0.5 + 0.016**-0.5) ** -2)


def test_a_tank_that_the_flow_bypasses_is_refused():
    ends = [("reservoir", "tee"), ("tee", "tank"), ("tee", "station")]
    project = variant("neck", {"pipes": [pipe(end, start, end, 100, 20, 1e-4) for start, end in ends]})
    assert "neck" in faults_of(lambda: headrace.simulate_surge(project))["pipes"]
