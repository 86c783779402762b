"""Whole calls beside the first release's, on the same files."""

import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
FIRST_RELEASE = "58f47f8"
# The function, its file, the calls that make one time, and the rounds.
WORKS = (
    ("simulate_surge", "enomoto-uniform", 20, 41),
    ("simulate_hammer", "speed-waterway", 20, 41),
    ("simulate_surge", "heavy", 1, 15),
    ("choose_taper", "heavy", 1, 3),
)
# Runs in either version: it prints one time for each line that it is sent.
_TIMER = """
import statistics, sys, time, headrace
for count, line in enumerate(sys.stdin):
    (name, file, repeats), times = line.split(), []
    plant = headrace.load(f"tests/cases/{file}.toml")
    for repeat in range(int(repeats)):
        tunnel = plant.pipes[0].changed(length_m=plant.pipes[0].length_m + 1e-6 * (20 * count + repeat))
        project = plant.changed(pipes=[tunnel, *plant.pipes[1:]])
        started = time.perf_counter()
        getattr(headrace, name)(project)
        times.append(time.perf_counter() - started)
    print(statistics.median(times), flush=True)
"""


def _timer(root: Path | str) -> subprocess.Popen[str]:
    environment = os.environ | {"PYTHONPATH": str(Path(root, "core"))}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-c", _TIMER], cwd=ROOT, env=environment, text=True, **pipes)


def _seconds(timer: subprocess.Popen[str], *work: object) -> float:
    print(*work, file=timer.stdin, flush=True)
    return float(timer.stdout.readline())


def main() -> None:
    """In turns, so that a drift in the machine's speed falls on both."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", FIRST_RELEASE, "core"], cwd=ROOT)
        subprocess.run(["tar", "x", "-C", folder], input=archive, check=True)
        timers = [_timer(ROOT), _timer(folder)]
        for name, file, repeats, count in WORKS:
            rounds = [[_seconds(timer, name, file, repeats) for timer in timers] for _ in range(count)]
            now, first = (statistics.median(times) for times in zip(*rounds, strict=True))
            ratio = statistics.median(other / one for one, other in rounds)
            print(
                f"{name}, {file}: {1e3 * now:.2f} ms; first release {1e3 * first:.2f} ms; {ratio:.2f} times as fast"
            )
        for timer in timers:
            timer.communicate()
