"""`simulate_surge` beside the script that an engineer would write."""

import math
import statistics
from collections.abc import Callable

from scipy.integrate import solve_ivp

import headrace
from benchmarks.timing import median_seconds, unseen_seconds
from headrace.project.model import Project
from support import INERTIA, RESISTANCE, case

PEAK, PENSTOCK, AREA = 50 / 0.85, 0.06 / 50**2, 89.9
CASES = {
    "rejection": (123.2, 50, 0),
    "acceptance-dry": (112.2, 0.5 * PEAK, PEAK),
    "acceptance-wet": (112.2, 0.85 * PEAK, PEAK),
    "rejection-low": (112.2, PEAK, 0),
}


def extreme_levels(
    rates: Callable[..., list[float]], level: float, flow: float, duration: float, tolerance: float
) -> list[float]:
    solved = solve_ivp(
        rates,
        (0, duration),
        [level, flow],
        rtol=tolerance,
        atol=tolerance,
        events=lambda t, y: rates(t, y)[0],
    )
    levels = [level, *solved.y_events[0][:, 0]]
    return [max(levels), min(levels)]


def script_case(reservoir: float, start: float, end: float, tolerance: float) -> list[float]:
    level = reservoir - RESISTANCE * start**2
    power = end * (level - PENSTOCK * end**2)

    def draw(head: float) -> float:
        flow = power / head
        for _ in range(3):
            flow = power / (head - PENSTOCK * flow**2)
        return flow

    def rates(time: float, state: list[float]) -> list[float]:
        head, flow = state
        return [(flow - draw(head)) / AREA, (reservoir - head - RESISTANCE * flow * abs(flow)) / INERTIA]

    return extreme_levels(rates, level, start, 4 * math.pi * math.sqrt(INERTIA * AREA), tolerance)


def four_cases(tolerance: float) -> list[float]:
    return [level for flows in CASES.values() for level in script_case(*flows, tolerance)]


def tapered_case(tolerance: float) -> list[float]:
    def rates(time: float, state: list[float]) -> list[float]:
        head, flow = state
        area = math.pi * (4.4 + 0.004 * (head - 120.075) ** 2) ** 2
        return [flow / area, (123.2 - head - RESISTANCE * flow * abs(flow)) / INERTIA]

    return extreme_levels(rates, 120.075, 50, 300, tolerance)


def compare(project: Project, names: list[str], script: Callable[[float], list[float]]) -> float:
    """Print both times for these load cases, and give the script's."""
    exact = script(1e-12)

    def error(levels: list[float]) -> float:
        return max(abs(level - true) for level, true in zip(levels, exact, strict=True))

    found = headrace.simulate_surge(project).cases
    ours = error(
        [level for name in names for level in (found[name].highest_level_m, found[name].lowest_level_m)]
    )
    # The loosest setting that comes within twice our error, so that any doubt favours the script.
    tolerance = next(10 ** (-n / 2) for n in range(6, 24) if error(script(10 ** (-n / 2))) <= 2 * ours)
    rounds = [
        (unseen_seconds(headrace.simulate_surge, project), median_seconds(lambda: script(tolerance), 3))
        for _ in range(31)  # in turns, so that a drift in the machine's speed falls on both
    ]
    own, theirs = (statistics.median(times) for times in zip(*rounds, strict=True))
    print(
        f"{', '.join(names)}: {1e3 * own:.2f} ms, error {1e3 * ours:.2f} mm;",
        f"solve_ivp {1e3 * theirs:.1f} ms, error {1e3 * error(script(tolerance)):.2f} mm; ratio {theirs / own:.0f}",
    )
    return theirs


def main() -> None:
    compare(case("enomoto-tapered-004"), ["full rejection"], tapered_case)
    theirs = compare(case("enomoto-uniform"), list(CASES), four_cases)
    envelope = unseen_seconds(headrace.simulate_surge, headrace.example("differential"))
    print(
        f"differential tank, six cases, two worst-timed: {1e3 * envelope:.0f} ms, {envelope / theirs:.1f} of the script"
    )
