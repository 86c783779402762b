"""On random plants with classes and design events, advice that is taken gives what it promised."""

import random

import pytest

import headrace
from headrace.edits.adopting import with_best_sizes
from headrace.edits.plant import Outline, new_plant
from headrace.edits.proposals import with_proposal
from headrace.memory import forget_all
from headrace.plant.resolve import resolve
from headrace.results import plain
from headrace.studies.sizing.smallest import smallest
from headrace.studies.sizing.task import SizingTask
from headrace.verdict.tank_size import TankSize

SEEDS = range(4)


def random_plant(seed):
    """A new plant, with limits by class that its tank keeps with a little to spare."""
    draw = random.Random(seed)
    head = draw.uniform(90, 400)
    outline = Outline(
        full_level_m=100 + head,
        low_level_m=100 + draw.uniform(0.92, 0.99) * head,
        rated_flow_m3s=draw.uniform(10, 80),
        tunnel_length_m=draw.uniform(1500, 6000),
        penstock_length_m=draw.uniform(1.1, 2) * head,
    )
    project = new_plant(outline).with_values({"station.mechanical_starting_time_s": draw.uniform(8, 12)})
    found = headrace.check_design(project)
    normal = [run.tanks["tank"] for run in found.runs.values() if run.load_class == "normal"]
    whole = found.envelope.tanks["tank"]
    rises = {check.id: check.value for check in found.checks}
    limits = {
        "highest_level_m": max(reach.highest_m for reach in normal) + draw.uniform(0.2, 3),
        "lowest_level_m": min(reach.lowest_m for reach in normal) - draw.uniform(0.2, 3),
        "freeboard_m": draw.uniform(0, 1),
        "stability_margin": 1.2,
        "pressure_rise": 1.15 * rises["pressure_rise"],
        "overspeed": 1.5 * rises["overspeed"],
        "emergency": {
            "highest_level_m": whole.highest_m + draw.uniform(0.2, 3),
            "lowest_level_m": whole.lowest_m - draw.uniform(0.2, 3),
            "pressure_rise": 1.6 * rises["pressure_rise"],
        },
    }
    return project.with_values({"limits": limits, "sizing.dug_per_m3": 250, "economics.with_tanks": True})


def unmet(project):
    return tuple(check.name for check in headrace.check_design(project).obstacles)


@pytest.mark.parametrize("rule", ["same-levels", "given-limits"])
@pytest.mark.parametrize("seed", SEEDS)
def test_an_adopted_taper_has_the_levels_the_volume_and_the_verdict_that_it_promised(seed, rule):
    project = random_plant(seed).with_values({"taper.rule": rule})
    own = TankSize.of(resolve(project), "tank")
    found = headrace.choose_taper(project)
    adopted = headrace.loads(headrace.dumps(with_proposal(project, "tank", found.tank)))
    size = TankSize.of(resolve(adopted), "tank")
    assert (size.highest_level, size.lowest_level) == pytest.approx(
        (found.highest_level_m, found.lowest_level_m)
    )
    assert size.dug_volume() == pytest.approx(found.dug.tapered_m3)
    assert found.dug.uniform_m3 == pytest.approx(own.dug_volume(), rel=1e-3)
    assert unmet(adopted) == found.unmet
    if rule == "given-limits":
        assert not [name for name in found.unmet if name.startswith(("Highest", "Lowest", "Freeboard"))]
    else:
        assert (size.highest_level, size.lowest_level) == pytest.approx(
            (own.highest_level, own.lowest_level), abs=0.04
        )


@pytest.mark.parametrize(
    ("seed", "kind"), list(zip(SEEDS, ["simple", "tapered", "throttled", "differential"], strict=True))
)
def test_the_smallest_tank_passes_and_has_the_volume_that_it_promised(seed, kind):
    project = random_plant(seed)
    assert unmet(project) == ()
    found = smallest(SizingTask.of(resolve(project)), kind, starts=1)
    adopted = project.changed(tank=found.tank)
    assert unmet(adopted) == ()
    assert TankSize.of(resolve(adopted), "tank").dug_volume() == pytest.approx(found.volume_m3)
    assert found.volume_m3 <= TankSize.of(resolve(project), "tank").dug_volume()


@pytest.mark.parametrize("seed", SEEDS)
def test_the_ends_of_the_closing_window_pass_and_times_beyond_them_do_not(seed):
    project = random_plant(seed)
    window = headrace.study_regulation(project).closing

    def keeps_both(time):
        return not [
            name
            for name in unmet(project.with_values({"station.rejection_time_s": time}))
            if name.startswith(("Pressure rise", "Overspeed"))
        ]

    assert window.is_open
    assert keeps_both(window.quickest_s)
    assert keeps_both(window.slowest_s)
    assert not keeps_both(window.quickest_s - 0.1)
    assert not keeps_both(window.slowest_s + 0.1)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_best_conduits_cost_what_was_promised_and_the_tank_still_holds_the_surge(seed):
    project = random_plant(seed)
    promised = headrace.size_conduit(project).cost_per_kwh
    adopted = with_best_sizes(project)
    assert headrace.size_conduit(adopted).today.cost_per_kwh == pytest.approx(promised, rel=2e-5)
    assert not {"Freeboard", "Water over the floor"} & set(unmet(adopted))


@pytest.mark.parametrize("seed", SEEDS[:2])
def test_no_result_depends_on_the_order_of_calls(seed):
    project = random_plant(seed).with_values({"taper.rule": "same-levels", "uncertainty.runs": 100})
    analyses = [
        headrace.check_design,
        headrace.choose_taper,
        headrace.study_regulation,
        headrace.run_monte_carlo,
        headrace.size_conduit,
        headrace.find_envelope,
    ]
    results = []
    for order in (analyses, random.Random(seed).sample(analyses, len(analyses))[::-1]):
        forget_all()
        results.append({analysis: plain(analysis(project)) for analysis in order})
    assert results[0] == results[1]


def test_a_blank_number_of_units_and_a_typed_one_give_the_same_in_either_order():
    blank = headrace.example("brook-intakes").with_values(
        {"station.units": None, "station.design_events": False}
    )
    typed = blank.with_values({"station.units": 1})
    results = []
    for order in ((blank, typed), (typed, blank)):
        forget_all()
        results += [plain(headrace.study_regulation(project).unit) for project in order]
    assert all(found == results[0] for found in results)


def test_a_taper_that_is_not_needed_at_one_end_has_no_flare_there_and_says_so():
    roomy = {
        "taper.rule": "given-limits",
        "limits.lowest_level_m": 101,
        "limits.emergency.lowest_level_m": 101,
    }
    found = headrace.choose_taper(random_plant(0).with_values(roomy))
    assert (found.k1_per_m > 0, found.k2_per_m) == (True, 0)
    assert any(note.startswith("K2 is 0") for note in found.notes)


def test_the_taper_study_follows_the_users_own_tank():
    project = random_plant(0).with_values({"taper.rule": "same-levels", "tank.shape.area_m2": 120})
    assert headrace.choose_taper(project).uniform_area_m2 == 120
