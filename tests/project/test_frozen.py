import copy
import pickle

import pytest

import headrace
from headrace.examples import example_names
from support import faults_of


def containers(value):
    if hasattr(value, "model_fields_set"):
        for name in type(value).model_fields:
            yield from containers(getattr(value, name))
    elif isinstance(value, dict | list | set | tuple):
        yield value
        for item in value.values() if isinstance(value, dict) else value:
            yield from containers(item)


@pytest.mark.parametrize("name", example_names())
def test_nothing_in_a_project_or_its_copies_can_change(name):
    project = headrace.example(name)
    for same in (
        project,
        copy.deepcopy(project),
        pickle.loads(pickle.dumps(project)),
        project.with_values({}),
    ):
        assert (same, hash(same)) == (project, hash(project))
        for container in containers(same):
            with pytest.raises(TypeError):
                container[0] = 1


@pytest.mark.parametrize("change", ["clear", "popitem", "update"])
def test_a_map_refuses_its_methods_and_is_not_the_callers_own(change):
    elevations = {"tank": 80.0}
    project = headrace.example().changed(elevations_m=elevations)
    elevations["tank"] = 1.0
    with pytest.raises(TypeError, match="with_values"):
        getattr(project.elevations_m, change)()
    assert project.elevations_m | {"station": 0} == {"tank": 80, "station": 0}


def test_the_constructor_names_what_is_missing():
    assert set(faults_of(lambda: headrace.Project(format=1))) == {"reservoir", "tailwater", "pipes"}


def test_with_values_keeps_the_top_that_changed_drops():
    project, narrow = headrace.example().with_values({"taper": None}), {"kind": "uniform", "area_m2": 30}
    assert headrace.simulate_surge(project.with_values({"tank.shape": narrow})).outcome != "ok"
    assert project.changed(tank={"shape": narrow}).tank.top_level_m is None
