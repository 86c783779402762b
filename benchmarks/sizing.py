"""The searches, in units of one `simulate_surge`."""

from collections.abc import Callable
from unittest.mock import patch

import headrace
from benchmarks.timing import median_seconds, megabytes, side_by_side, unseen
from support import case


def gain_from_the_cores(work: Callable[[], object]) -> float:
    def on_one_core() -> None:
        with patch("headrace.threads.CORES", 1), patch("headrace.solvers.rigid.solver.CORES", 1):
            work()

    alone, shared = side_by_side(on_one_core, work, rounds=3)
    return alone / shared


def main() -> None:
    project = case("sizing")
    one = median_seconds(lambda: headrace.simulate_surge(unseen(project)), 101)
    sizing = median_seconds(lambda: headrace.size_tank(unseen(project)), 3)
    volumes = {kind: round(found.volume_m3) for kind, found in headrace.size_tank(project).designs.items()}
    print(f"five types: {sizing:.1f} s, as long as {sizing / one:,.0f} simulations; m³: {volumes}")
    drawn = median_seconds(lambda: headrace.run_monte_carlo(unseen(project)), 3)
    print(f"10,000 random plants, four cases each: {drawn:.2f} s, as long as {drawn / one:,.0f} simulations")
    with_events = headrace.example("enomoto-uniform").with_values(
        {
            "station.design_events": True,
            "station.rejection_time_s": 8,
            "station.acceptance_time_s": 20,
            "pipes.0.wave_speed_m_s": 1000,
            "pipes.1.wave_speed_m_s": 1000,
        }
    )
    areas = [60.0 + area for area in range(8)]
    long_event = case("speed-waterway").with_values({"events.0.full_grid": True})
    brooks = headrace.example("brook-intakes")
    works = {
        "a sweep of a long event": lambda: headrace.sweep(
            unseen(long_event), "tank.shape.area_m2", areas, headrace.simulate_hammer
        ),
        "sizing": lambda: headrace.size_tank(unseen(project)),
        "the verdict of a plant with four tanks": lambda: headrace.check_design(unseen(brooks)),
        "Monte Carlo": lambda: headrace.run_monte_carlo(unseen(project)),
        "a sweep of the verdict with design events": lambda: headrace.sweep(
            unseen(with_events), "tank.shape.area_m2", areas, headrace.check_design
        ),
    }
    for name, work in works.items():
        print(f"{name}: {gain_from_the_cores(work):.2f} times as fast as on one core")
    print(f"peak memory: {megabytes():.0f} MB")
