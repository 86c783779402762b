"""Ten conduits sized together, beside one."""

from functools import partial
from itertools import pairwise

import headrace
from benchmarks.timing import side_by_side, unseen
from headrace.project.file import from_data
from headrace.results import plain


def _ten_conduits() -> headrace.Project:
    """Five tunnels and five steel pipes in series, on a given design level."""
    data = plain(headrace.example("enomoto-today"))
    nodes = ["reservoir", *"abcd", "tank", *"efgh", "station"]
    steel = data["economics"]["conduits"][0]
    steel["steel"]["design_level_m"] = 180.0
    data["pipes"] = [
        data["pipes"][index // 5] | {"name": f"pipe {index}", "from": start, "to": end, "length_m": 200.0}
        for index, (start, end) in enumerate(pairwise(nodes))
    ]
    for pipe in data["pipes"][:5]:
        pipe["friction"] = {"manning_n": 0.013}
    data["elevations_m"] = dict(zip(nodes, [100, 97, 94, 91, 88, 86, 70, 50, 30, 10, -2], strict=True))
    data["economics"]["conduit"] = "pipe 0"
    data["economics"]["conduits"] = [
        (steel if index >= 5 else {}) | {"pipe": f"pipe {index}"} for index in range(10)
    ]
    data["economics"]["cap_at_rated_power"] = False
    return from_data(data)


def _size_afresh(project: headrace.Project) -> None:
    headrace.size_conduit(unseen(project))


def main() -> None:
    ten, one = _ten_conduits(), partial(_size_afresh, headrace.example("enomoto"))
    assert ten.economics is not None
    plants = {
        "ten conduits on a given design level": ten,
        "the same, capped at the rated power": ten.changed(
            economics=ten.economics.changed(cap_at_rated_power=True)
        ),
        "a tunnel, and a penstock on its envelope": headrace.example("enomoto-today"),
    }
    for name, project in plants.items():
        own, single = side_by_side(partial(_size_afresh, project), one, rounds=15)
        print(f"{name}: {1000 * own:.0f} ms, {own / single:.1f} times one tunnel alone")
