"""The searches, in units of one `simulate_surge`."""

import headrace
from benchmarks.timing import median_seconds, megabytes, unseen
from headrace.plant.resolve import resolve
from headrace.sizing.uncertainty import batch_count, monte_carlo_batch
from support import case


def main() -> None:
    project = case("sizing")
    one = median_seconds(lambda: headrace.simulate_surge(unseen(project)), 101)
    sizing = median_seconds(lambda: headrace.size_tank(unseen(project)), 3)
    volumes = {kind: round(found.volume_m3) for kind, found in headrace.size_tank(project).designs.items()}
    print(f"five types: {sizing:.1f} s, as long as {sizing / one:,.0f} simulations; m³: {volumes}")
    drawn = median_seconds(
        lambda: [
            monte_carlo_batch(resolve(project), "tank", index)
            for index in range(batch_count(resolve(project)))
        ],
        3,
    )
    print(f"10,000 random plants, four cases each: {drawn:.2f} s, as long as {drawn / one:,.0f} simulations")
    print(f"peak memory: {megabytes():.0f} MB")
