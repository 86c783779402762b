"""The verdict beside the released version's, and the taper of a new plant."""

import subprocess
import sys
import tarfile
import tempfile
from io import BytesIO
from os import environ
from pathlib import Path

import headrace
from benchmarks.timing import median_seconds, unseen
from headrace.edits.plant import Outline, new_plant
from support import CASES, ROOT

BEFORE_THE_OPERATING_RANGE = "9e16d91"
# Each line that it reads is a file, and it answers with the seconds that a fresh verdict takes.
TIMER = """
import itertools, sys, time, headrace
for count, line in zip(itertools.count(1), sys.stdin):
    project = headrace.load(line.strip())
    project = project.with_values({"pipes.0.length_m": project.pipes[0].length_m + 1e-7 * count})
    started = time.perf_counter()
    headrace.check_design(project)
    print(time.perf_counter() - started, flush=True)
"""


def timer(root: Path) -> subprocess.Popen[str]:
    environment = environ | {"PYTHONPATH": str(root / "core")}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-c", TIMER], env=environment, text=True, **pipes)


def seconds(process: subprocess.Popen[str], file: Path) -> float:
    print(file, file=process.stdin, flush=True)
    return float(process.stdout.readline())


def main() -> None:
    files = [*sorted((CASES / "plants").glob("*.toml")), ROOT / "core/headrace/examples/brook-intakes.toml"]
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", BEFORE_THE_OPERATING_RANGE, "core"], cwd=ROOT)
        with tarfile.open(fileobj=BytesIO(archive)) as released:
            released.extractall(folder, filter="data")
        with timer(Path(folder)) as before, timer(ROOT) as now:
            for file in files:
                rounds = [(seconds(before, file), seconds(now, file)) for _ in range(8)]  # in turns
                old, new = (min(times[1:]) for times in zip(*rounds, strict=True))
                print(f"{file.stem}: the verdict in {new:.3f} s, {old / new:.2f} times as fast as before")
    outline = Outline(full_level_m=320, rated_flow_m3s=40, tunnel_length_m=5000, penstock_length_m=500)
    project = new_plant(outline).with_values({"taper.rule": "same-levels"})
    taper = median_seconds(lambda: headrace.choose_taper(unseen(project)), 7)
    verdict = median_seconds(lambda: headrace.check_design(unseen(project)), 7)
    print(f"a new plant: the taper in {taper:.2f} s, as long as {taper / verdict:.1f} verdicts")
