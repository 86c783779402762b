"""Timing that no cache can flatter."""

import itertools
import statistics
import time
from collections.abc import Callable
from pathlib import Path

from headrace.project.model import Project

_copies = itertools.count()


def median_seconds(work: Callable[[], object], repeats: int = 15) -> float:
    """After one call to warm up."""
    work()
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def side_by_side(one: Callable[[], object], other: Callable[[], object], rounds: int) -> tuple[float, float]:
    """Two medians taken in turns, so that a drift in the machine's speed falls on both."""
    first, second = zip(
        *((median_seconds(one, 1), median_seconds(other, 1)) for _ in range(rounds)), strict=True
    )
    return statistics.median(first), statistics.median(second)


def unseen(project: Project) -> Project:
    """The same plant with its first pipe a trace longer, so that no result is remembered of it."""
    first, *others = project.pipes
    longer = first.model_copy(update={"length_m": first.length_m + 1e-9 * next(_copies)})
    return project.model_copy(update={"pipes": (longer, *others)})


def unseen_seconds(analysis: Callable[[Project], object], project: Project, repeats: int = 15) -> float:
    """The median of whole calls, each on a new project. The projects are made before the clock starts."""
    projects = [unseen(project) for _ in range(repeats + 1)]
    return median_seconds(lambda: analysis(projects.pop()), repeats)


def megabytes(process: int | str = "self", measure: str = "VmHWM") -> float:
    """A process's peak memory, or with VmRSS its present memory. Linux only."""
    line = next(
        line for line in Path(f"/proc/{process}/status").read_text().splitlines() if line.startswith(measure)
    )
    return int(line.split()[1]) / 1000
