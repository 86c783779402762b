"""A deck's run, and a fit. HEADRACE_DECK names a deck of your own."""

import os
from pathlib import Path

import headrace
from benchmarks.timing import side_by_side, unseen

_OWN_DECK = Path(__file__).parents[1] / "tests" / "decks" / "valley.inp"


def main() -> None:
    path = Path(os.environ.get("HEADRACE_DECK", _OWN_DECK))
    plain, test = headrace.example(), headrace.example("commissioning")
    run, one_event = side_by_side(
        lambda: headrace.simulate_hammer(unseen(headrace.load(path))),
        lambda: headrace.simulate_hammer(unseen(plain)),
        rounds=9,
    )
    duration = headrace.load(path).events[0].duration_s
    print(
        f"{path.name}, read and run for {duration:g} s: {1e3 * run:.0f} ms, {run / one_event:.0f} times the first example's event"
    )
    fit, one_run = side_by_side(
        lambda: headrace.fit_measurements(unseen(test)),
        lambda: headrace.simulate_surge(unseen(test)),
        rounds=9,
    )
    print(f"a fit of two inputs: {1e3 * fit:.0f} ms, {fit / one_run:.0f} times one run")
