"""The memory of results."""

import tracemalloc

import numpy as np

import headrace
from headrace import memory
from headrace.plant.resolve import resolve


def test_equal_arguments_are_worked_out_once():
    calls = []
    double = memory.remembered(lambda value: calls.append(value) or 2 * value)
    assert [double(1), double(2), double(1)] == [2, 4, 2]
    assert calls == [1, 2]


def test_bulky_results_stay_within_the_limit_and_do_not_push_out_small_ones(monkeypatch):
    memory.forget_all()
    monkeypatch.setattr(memory, "MOST_BYTES", 5_000_000)
    small = memory.remembered(lambda: object())
    bulky = memory.remembered(lambda seed: {"a view": np.full(125_000, float(seed))[:1]})
    first = small()
    tracemalloc.start()
    for seed in range(100):
        bulky(seed)
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < 5_500_000
    assert small() is first
    assert bulky(99) is bulky(99)


def test_projects_that_are_equal_but_written_differently_keep_their_own_order():
    project = headrace.example("brook-intakes")
    data = headrace.results.plain(project)
    data["tanks"] = dict(reversed(data["tanks"].items()))
    turned = headrace.project.file.from_data(data)
    assert turned == project
    assert resolve(project).waterway.tank_nodes != resolve(turned).waterway.tank_nodes
