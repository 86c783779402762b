"""Each fact is entered once, and the rest follows."""

import pytest

import headrace
from headrace.edits.hammer import with_units
from headrace.edits.plant import Outline, new_plant
from headrace.examples import example_names
from headrace.plant.agreement import disagreements
from headrace.plant.resolve import resolve
from headrace.results import plain
from headrace.solvers.rigid.runner import Runner
from headrace_dashboard.pages import analyses
from support import case, edited, faults_of, variant

NEW = new_plant(Outline())


def found_in(project):
    return {found.subject: found for found in disagreements(resolve(project))}


@pytest.mark.parametrize("kind", ["nozzles", "francis", "pump-turbine"])
def test_units_cases_and_events_follow_the_station(kind):
    project = with_units(NEW, 3, kind)
    case = {
        "name": "own",
        "initial_flow_m3s": "rated",
        "steps": [{"at_s": 0, "to_flow_m3s": 0, "over_s": "station"}],
    }
    project = project.changed(
        station=project.station.changed(rated_flow_m3s=26, rejection_time_s=11), load_cases=[case]
    )
    series = next(iter(headrace.simulate_hammer(project).events.values())).series
    assert series["tank.flow_m3s"][0] == pytest.approx(26, rel=1e-3)
    assert series.time_s[(series["unit 3.opening"] == 0).idxmax()] == pytest.approx(11, abs=0.1)
    surge = headrace.simulate_surge(project).cases
    assert surge["own"].highest_level_m == surge["rejection"].highest_level_m
    assert (resolve(project).station.units, found_in(project)) == (3, {})


@pytest.mark.parametrize("name", example_names())
def test_no_example_disagrees_with_itself(name):
    assert found_in(headrace.example(name)) == {}


OLD_FILES = {
    "rated flow": lambda: case("unsafe/two-rated-flows"),
    "number of units": lambda: edited(plain(headrace.example("francis")), {"station.units": 4}),
    "closing time": lambda: edited(plain(headrace.example()), {"station.rejection_time_s": 8}),
}


@pytest.mark.parametrize("subject", OLD_FILES)
def test_a_fact_given_twice_is_in_the_checks_and_each_remedy_ends_it(subject):
    project = OLD_FILES[subject]()
    assert f"One {subject}" in [check.name for check in headrace.check_design(project).checks]
    for remedy in found_in(project)[subject].remedies:
        changes = {".".join(map(str, path)): value for path, value in remedy.values}
        assert found_in(edited(plain(project), changes)) == {}, remedy.label


def test_what_follows_a_station_needs_one():
    changes = {"nozzles.0.flow_m3s": None, "events.0.stroke": "close"}
    faults = faults_of(lambda: variant("joukowsky", changes))
    assert "[station]" in faults["nozzles.0.flow_m3s"]
    assert "[station]" in faults["events.0.stroke"]


def test_editing_a_note_a_price_or_a_limit_runs_no_surge(monkeypatch):
    project = headrace.example()
    study = analyses.taper_study(resolve(project), "tank")
    before = (analyses.envelope(project), study.uniform.envelope, analyses.checks(project))
    monkeypatch.setattr(Runner, "run", lambda *args, **kwargs: pytest.fail("a surge was run"))
    changes = {"notes": "new", "name": "new", "economics.excavation_per_m3": 20, "limits.freeboard_m": 0.5}
    after = edited(plain(project), changes)
    assert (
        analyses.envelope(after),
        analyses.taper_study(resolve(after), "tank").uniform.envelope,
    ) == before[:2]
    assert analyses.checks(after).passed


def test_changed_takes_a_key_of_the_file_and_tanks_still_lists_them_all():
    project = case("brook-intake")
    wider = project.changed(tanks={"brook": {"shape": {"kind": "uniform", "area_m2": 30}}})
    assert list(wider.tanks) == ["tank", "brook", "tailrace_tank"]
    assert wider.tanks["brook"].shape.area_m2 == 30
