"""Several conduits, steel, the cap and the accounts, against closed forms and plain sums."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import headrace
from headrace.edits import adopting
from headrace.edits.hammer import with_units
from headrace.edits.layouts import split_pipe
from headrace.edits.plant import Outline, new_plant
from headrace.plant.resolve import resolve
from headrace.results import plain
from headrace.studies.economics.alternatives import alternatives
from headrace.studies.economics.closure import steel_against_closing_time
from headrace.studies.economics.energy import beta_durations
from headrace.studies.economics.river import hours_of_use, river_use
from support import case, edited, faults_of, variant

STEEL = "economics.conduits.0.steel"
TODAY = plain(headrace.example("enomoto-today"))


def size(changes=()):
    return headrace.size_conduit(variant("steel-penstock", dict(changes)))


def plain_cost_per_kwh(tunnel, penstock):
    """The case file's plant, written out from the equations for two diameters."""
    lining = math.pi * tunnel * 0.3 + math.pi * 0.3**2
    tunnel_cost = 4000 * (150 * (math.pi / 4 * tunnel**2 + lining) + 450 * lining)
    heads = 460 - np.linspace(360, 98, 2001)
    walls = np.maximum(9810 * heads * penstock / (2 * 170e6 * 0.9) + 0.0015, (penstock + 0.5) / 400)
    steel_cost = 5 * 7850 * math.pi * penstock * 700 * np.trapezoid(walls, dx=1 / 2000) * 1.15
    loss = 0.013**2 * 4000 * (30 / (math.pi / 4 * tunnel**2)) ** 2 / (tunnel / 4) ** (4 / 3)
    loss += 0.011 * 700 / penstock * (30 / (math.pi / 4 * penstock**2)) ** 2 / (2 * 9.81)
    energy = 9.81 * 0.89 * 30 * 0.55 * 8760 * (300 - 2.2 * 0.55**2 * loss)
    return (0.07 * (tunnel_cost + steel_cost + 150e6) + 2e6) / energy


def test_the_sizes_are_the_least_on_a_brute_force_grid():
    grid = [(t, p) for t in np.arange(3.2, 3.8, 0.01) for p in np.arange(2.53, 2.9, 0.01)]
    costs = [plain_cost_per_kwh(*pair) for pair in grid]
    found = size()
    assert [each.diameter_m for each in found.conduits.values()] == pytest.approx(
        grid[np.argmin(costs)], abs=0.01
    )
    assert min(costs) * (1 - 1e-5) < found.cost_per_kwh <= min(costs) * (1 + 1e-7)
    assert found.today.cost_per_kwh == pytest.approx(plain_cost_per_kwh(3.6, 2.6), rel=1e-6)


def test_kelvins_steel_pipe_under_a_constant_head_has_its_closed_form():
    level = {"elevations_m.tank": 98, f"{STEEL}.corrosion_mm": 0, "economics.max_velocity_m_s": 20}
    found = size(level | {"economics.energy_price_per_kwh": 0.05})
    charges_over_d2 = 0.07 * 5 * 7850 * math.pi * 1.15 * 9810 * (460 - 98) / (2 * 170e6 * 0.9)
    worth_times_d5 = 0.05 * 9.81 * 0.89 * 30 * 8760 * 2.2 * 0.55**3 * 8 * 0.011 * 30**2 / (9.81 * math.pi**2)
    diameter = (5 * worth_times_d5 / (2 * charges_over_d2)) ** (1 / 7)
    assert found.conduits["penstock"].kelvin_area_m2 == pytest.approx(math.pi / 4 * diameter**2, rel=1e-5)


@pytest.mark.parametrize(
    "data", [plain(split_pipe(case("steel-penstock"), 1)), TODAY], ids=["three", "capped"]
)
def test_kelvins_sizes_are_enomotos_when_the_price_is_the_least_cost(data):
    least = headrace.size_conduit(edited(data, {})).cost_per_kwh
    for each in headrace.size_conduit(
        edited(data, {"economics.energy_price_per_kwh": least})
    ).conduits.values():
        assert each.kelvin_area_m2 == pytest.approx(each.area_m2, rel=1e-4)


def test_the_plant_has_one_cost_whichever_pipe_is_named():
    both = [*plain(case("steel-penstock"))["economics"]["conduits"], {"pipe": "tunnel"}]
    other = size({"economics.conduit": "penstock", "economics.conduits": both})
    assert other.cost_per_kwh == pytest.approx(size().cost_per_kwh, rel=1e-10)
    assert other.area_m2 == other.conduits["penstock"].area_m2


@pytest.mark.parametrize("index", [0, 1])
def test_cutting_a_pipe_in_two_keeps_its_cost_and_its_rating(index):
    whole = variant(
        "steel-penstock", {"economics.conduit_fixed_cost": 3e6, f"pipes.{index}.pressure_rating_m": 500}
    )
    cut = split_pipe(whole, index)
    found = headrace.size_conduit(cut)
    assert found.today.cost_per_kwh == pytest.approx(
        headrace.size_conduit(whole).today.cost_per_kwh, rel=1e-6
    )
    assert found.unpriced == ()
    assert [pipe.pressure_rating_m for pipe in adopting.with_best_sizes(cut).pipes].count(500) == 2


def test_a_manifold_takes_over_the_penstocks_price():
    found = headrace.size_conduit(with_units(edited(TODAY, {}), 2, "nozzles"))
    assert [each.kind for each in found.conduits.values()] == ["tunnel", "steel", "steel", "steel"]


def test_a_pipe_with_no_price_is_named():
    found = headrace.size_conduit(case("enomoto-pressure"))
    assert found.unpriced == ("penstock",)
    assert any('"penstock"' in note for note in found.notes)


@pytest.mark.parametrize("step", [0, 2, 5])
def test_the_mass_is_that_of_the_plates_along_a_profile(step):
    profile = [[0, 360], [200, 355], [300, 200], [500, 200], [700, 98]]
    found = size({f"{STEEL}.plate_step_mm": step, "pipes.1.profile": profile, "pipes.1.count": 2})
    heads = 460 - np.interp(np.linspace(0, 700, 700_001), *np.transpose(profile))
    walls = np.maximum(9810 * heads * 2.6 / (2 * 170e3 * 0.9) + 1.5, 3100 / 400)
    walls = step * np.ceil(walls / step) if step else walls
    today = found.conduits["penstock"].today
    assert today.steel_kg == pytest.approx(2 * 7.85 * math.pi * 2.6 * 700 * walls.mean() * 1.15, rel=1e-5)
    assert today.thickest_wall_mm == pytest.approx(walls.max())


def test_a_liner_also_pays_for_its_tunnel():
    bare, liner = (size({f"{STEEL}.liner": liner}).conduits["penstock"].today for liner in (False, True))
    ring = math.pi * (1.6**2 - 1.3**2)
    assert liner.cost - bare.cost == pytest.approx(700 * (150 * math.pi * 1.6**2 + 450 * ring), rel=1e-5)


def test_a_pipe_that_keeps_its_size_is_priced_and_loses_as_designed():
    found = size({"economics.conduits.0.keep_size": True})
    tunnel = optimize.minimize_scalar(lambda d: plain_cost_per_kwh(d, 2.6), (3, 4))
    assert found.conduits["penstock"].diameter_m == pytest.approx(2.6)
    assert found.cost_per_kwh == pytest.approx(tunnel.fun, rel=1e-6)


def test_the_envelopes_steel_is_best_among_plants_that_are_each_run_afresh():
    data = plain(edited(TODAY, {f"{STEEL}.plate_step_mm": 0, "events.0.openings.station": [[0, 1], [2, 0]]}))
    found = headrace.size_conduit(edited(data, {}))
    best, adopted = found.conduits["penstock"], plain(adopting.with_best_sizes(edited(data, {})))

    def as_designed(share):
        return headrace.size_conduit(edited(adopted, {"pipes.1.diameter_m": share * best.diameter_m}))

    narrower, there, wider = map(as_designed, (0.97, 1, 1.03))
    assert there.today.cost_per_kwh < min(narrower.today.cost_per_kwh, wider.today.cost_per_kwh)
    assert there.conduits["penstock"].today.steel_kg == pytest.approx(best.steel_kg, rel=0.003)
    highest = headrace.check_design(edited(adopted, {})).envelope.nodes["station"].highest_m
    assert best.design_level_m == pytest.approx(highest, rel=0.005)


def test_a_slower_closure_saves_what_michauds_rise_says():
    alone = {
        "tank": None,
        "taper": None,
        "limits": None,
        "pipes.0.length_m": 1,
        "station.load_factor_wet": None,
    }
    ramp = {"name": "ramp", "duration_s": 20, "flows_m3s": {"station": [[0, 50], [6, 0]]}}
    masses = steel_against_closing_time(edited(TODAY, alone | {"events": [ramp]}), 1)
    michaud = 2 * 300 * 50 / (2 * math.pi * 1.6**2) / (9.8 * masses["closing_time_s"])
    assert masses["design_level_m"] - 123.2 == pytest.approx(michaud, abs=3.5)  # less the steady loss
    assert (np.diff(masses["steel_kg"]) <= 0).all()


def test_a_typed_design_level_under_the_envelope_fails_the_design():
    checks = headrace.check_design(edited(TODAY, {f"{STEEL}.design_level_m": 150}))
    assert [check.name for check in checks.obstacles] == ["Design level of “penstock”"]


@pytest.mark.parametrize(("load", "cube"), [(0.55, 1.6), (0.3, 8.0), (0.9, 1.02)])
def test_the_hours_have_the_load_and_cube_factors(load, cube):
    shares, flows = beta_durations(np.array(load), np.array(cube), 0.0)
    assert (shares.sum(), shares @ flows) == pytest.approx((1, load))
    assert shares @ flows**3 / load**3 == pytest.approx(cube, rel=2e-3)


def test_a_rivers_hours_have_its_factors_too():
    plant = resolve(headrace.example("made-up-river"))
    use, (shares, flows) = river_use(plant, plant.peak_flow), hours_of_use(plant, plant.peak_flow)
    assert (shares @ flows, shares @ flows**3) == pytest.approx(
        (use.load_factor, use.cube_factor * use.load_factor**3)
    )


def test_the_cap_clips_each_hour_at_the_rated_power():
    station = {
        "station": {"rated_flow_m3s": 30, "rated_power_kw": 50_000},
        "economics.cap_at_rated_power": True,
    }
    found = size(station)
    loss = sum(each.today.loss_m for each in found.conduits.values())
    total = optimize.brentq(lambda n: stats.beta(0.55 * n, 0.45 * n).moment(3) - 2.2 * 0.55**3, 0.1, 50)
    flows = stats.beta(0.55 * total, 0.45 * total).ppf(np.linspace(0, 1, 20_001))
    powers = np.minimum(9.81 * 0.89 * 30 * flows * (300 - loss * flows**2), 50_000)
    assert found.today.annual_energy_kwh == pytest.approx(
        8760 * integrate.trapezoid(powers) / 20_000, rel=2e-4
    )
    flat_out = size(station | {"economics.load_factor": 1, "economics.cube_factor": 1})
    assert flat_out.annual_energy_kwh == pytest.approx(50_000 * 8760, rel=1e-6)


def test_the_accounts_are_those_of_a_table_of_cash_flows():
    rates = {
        "economics.conduit_charge_rate": None,
        "economics.discount_rate": 0.05,
        "economics.life_years": 30,
    }
    accounts = size(rates | {"economics.energy_price_per_kwh": 0.06}).accounts
    years = np.arange(1, 31)

    def present_value(price, rate):
        return ((price * accounts.annual_energy_kwh - 2e6) / (1 + rate) ** years).sum() - accounts.capital

    assert accounts.net_present_value == pytest.approx(present_value(0.06, 0.05))
    assert present_value(0.06, accounts.rate_of_return) == pytest.approx(0, abs=1)
    assert present_value(accounts.levelised_cost_per_kwh, 0.05) == pytest.approx(0, abs=1)
    assert accounts.cost_per_kwh == pytest.approx(accounts.levelised_cost_per_kwh)
    assert accounts.payback_years * (0.06 * accounts.annual_energy_kwh - 2e6) == pytest.approx(
        accounts.capital
    )
    losing = size(rates | {"economics.energy_price_per_kwh": 0.001}).accounts
    assert (losing.rate_of_return, losing.payback_years) == (None, None)


def test_the_tanks_cost_is_their_dug_volume_at_their_rate_and_favours_a_wider_tunnel():
    uniform = {"tank.shape": {"kind": "uniform", "area_m2": 120}, "sizing": {"dug_per_m3": 3000}}
    project = edited(TODAY, uniform | {"economics.with_tanks": True})
    found, tank = headrace.size_conduit(project), project.tank
    assert found.accounts_today.tanks_cost == pytest.approx(
        3000 * 120 * (tank.top_level_m - tank.floor_level_m)
    )
    assert found.area_m2 > 1.02 * headrace.size_conduit(edited(TODAY, uniform)).area_m2


def test_each_alternative_costs_what_it_promised_once_adopted():
    project = edited(TODAY, {f"{STEEL}.design_level_m": 200, f"{STEEL}.plate_step_mm": 0})
    study = headrace.size_conduit(project).study
    builders = {"method": adopting.by_method, "barrels": adopting.with_barrels, "bores": adopting.with_bores}
    others = [
        (name, other)
        for place, name in enumerate(["tunnel", "penstock"])
        for other in alternatives(study, place)
    ]
    assert {other.kind for _, other in others} == {"regime", *builders}
    for name, other in others[1:]:
        built = headrace.size_conduit(builders[other.kind](project, name, other.choice))
        assert built.cost_per_kwh == pytest.approx(other.accounts.cost_per_kwh, rel=1e-6)
    bores = [part.diameter_m for part in others[-1][1].parts]
    assert bores[0] > bores[1] > bores[2]


@pytest.mark.parametrize("tunnel", [4000, 0])
def test_a_new_plant_prices_every_pipe_and_is_capped(tunnel):
    found = headrace.size_conduit(new_plant(Outline(tunnel_length_m=tunnel)))
    assert (found.unpriced, found.conduits["penstock"].kind) == ((), "steel")
    assert found.accounts.over_the_cap_kwh > 0


@pytest.mark.parametrize(
    ("key", "value"),
    [
        (f"{STEEL}.price_per_kg", 0),
        (f"{STEEL}.allowable_stress_mpa", 170e6),
        (f"{STEEL}.weld_efficiency", 90),
        (f"{STEEL}.design_level_m", 300),
        ("economics.conduits.0.pipe", "penstok"),
        ("economics.conduits.0.excavation_per_m3", 100),
        ("economics.excavation_per_m3", None),
        ("economics.conduit_charge_rate", None),
        ("economics.discount_rate", 6),
        ("economics.cap_at_rated_power", True),
    ],
)
def test_what_makes_no_sense_is_refused_by_name(key, value):
    assert key in faults_of(lambda: size({key: value}))
