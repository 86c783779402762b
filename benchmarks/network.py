"""Large networks."""

from itertools import pairwise

import headrace
from benchmarks.timing import median_seconds, unseen
from headrace.project.file import from_data


def five_tanks(pipe_count: int) -> headrace.Project:
    """A made-up 12 km headrace with three brooks and a surge tank, and a tailrace with its own."""
    each = (pipe_count - 4) // 4
    shafts = ["brook 1", "brook 2", "brook 3", "tank"]
    nodes = [
        "reservoir",
        *(shaft if n == each - 1 else f"{shaft}.{n}" for shaft in shafts for n in range(each)),
    ]
    legs = [(start, end, 3000 / each) for start, end in pairwise(nodes)]
    legs += [
        ("tank", "bend", 300),
        ("bend", "station", 300),
        ("station", "tailrace_tank", 50),
        ("tailrace_tank", "tailwater", 1500),
    ]
    pipes = [
        {
            "name": end,
            "from": start,
            "to": end,
            "length_m": length,
            "diameter_m": 5.5,
            "friction": {"manning_n": 0.028},
        }
        for start, end, length in legs
    ]
    areas = {"brook 1": 9, "brook 2": 12, "brook 3": 15, "tank": 70, "tailrace_tank": 120}
    return from_data(
        {
            "format": 1,
            "reservoir": {"full_level_m": 600, "low_level_m": 585},
            "tailwater": {"level_m": 100},
            "station": {
                "rated_flow_m3s": 40,
                "load_factor_wet": 0.8,
                "load_factor_dry": 0.4,
                "rejection_time_s": 10,
            },
            "inflows_m3s": dict.fromkeys(shafts[:3], 2),
            "tanks": {node: {"shape": {"kind": "uniform", "area_m2": area}} for node, area in areas.items()},
            "pipes": pipes,
        }
    )


def main() -> None:
    for count in (20, 40, 80, 160):
        project = five_tanks(count)
        seconds = median_seconds(lambda project=project: headrace.simulate_surge(unseen(project)))
        cases = len(headrace.simulate_surge(project).cases)
        print(f"five tanks, {len(project.pipes)} pipes, {cases} cases: {1e3 * seconds:.1f} ms")
