"""Large networks, and the plain plant beside the first release."""

import os
import statistics
import subprocess
import sys
import tempfile
from itertools import pairwise
from pathlib import Path

import headrace
from benchmarks.timing import median_seconds, unseen
from headrace.project.file import from_data

ROOT = Path(__file__).parents[1]
FIRST_RELEASE = "58f47f8"
# Runs in either version: it prints one time for each line that it is sent.
_TIMER = """
import statistics, sys, time, headrace
projects = {"simulate_surge": "enomoto-uniform", "simulate_hammer": "speed-waterway"}
for count, line in enumerate(sys.stdin):
    name, times = line.strip(), []
    plant = headrace.load(f"tests/cases/{projects[name]}.toml")
    for repeat in range(20):
        tunnel = plant.pipes[0].changed(length_m=plant.pipes[0].length_m + 1e-6 * (20 * count + repeat))
        project = plant.changed(pipes=[tunnel, *plant.pipes[1:]])
        started = time.perf_counter()
        getattr(headrace, name)(project)
        times.append(time.perf_counter() - started)
    print(statistics.median(times), flush=True)
"""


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


def beside_the_first_release() -> None:
    """In turns, so that a drift in the machine's speed falls on both."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(
            ["git", "archive", FIRST_RELEASE, "core"], cwd=ROOT, capture_output=True, check=True
        )
        subprocess.run(["tar", "x", "-C", folder], input=archive.stdout, check=True)
        timers = [
            subprocess.Popen(
                [sys.executable, "-c", _TIMER],
                cwd=ROOT,
                env=os.environ | {"PYTHONPATH": str(Path(root, "core"))},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
            )
            for root in (ROOT, folder)
        ]

        def seconds(timer: subprocess.Popen[str], name: str) -> float:
            print(name, file=timer.stdin, flush=True)
            return float(timer.stdout.readline())

        for name in ("simulate_surge", "simulate_hammer"):
            rounds = [[seconds(timer, name) for timer in timers] for _ in range(41)]
            now, first = (statistics.median(times) for times in zip(*rounds, strict=True))
            ratio = statistics.median(one / other for one, other in rounds)
            print(
                f"one tank, {name}: {1e3 * now:.2f} ms; first release {1e3 * first:.2f} ms; ratio {ratio:.2f}"
            )
        for timer in timers:
            timer.communicate()


def main() -> None:
    beside_the_first_release()
    for count in (20, 40, 80, 160):
        project = five_tanks(count)
        seconds = median_seconds(lambda project=project: headrace.simulate_surge(unseen(project)))
        cases = len(headrace.simulate_surge(project).cases)
        print(f"five tanks, {len(project.pipes)} pipes, {cases} cases: {1e3 * seconds:.1f} ms")
