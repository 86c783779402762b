"""Simulating every load case, and gathering each tank's envelope."""

from collections.abc import Sequence
from typing import Any

from headrace.memory import remembered
from headrace.plant.resolve import resolve
from headrace.plant.runs import Case
from headrace.plant.waterway import Waterway
from headrace.project.model import Project
from headrace.readable import of_project
from headrace.solvers.rigid.reader import TankReader
from headrace.solvers.rigid.result import SurgeResult, TankSurge
from headrace.solvers.rigid.runner import TOLERANCE, Runner, Solved

# Room for a run's samples at the first try; one that needs more is made again.
_SAMPLES_FOR_ONE_TANK = 1024
_SAMPLES_FOR_SEVERAL = 12_000


def simulate_surge(project: Project) -> SurgeResult:
    """Simulate the mass oscillation of every surge tank, in every load case.

    The pipes are rigid columns, each with its own inertia, after Akimoto (1915) and Enomoto (1936).

    Parameters
    ----------
    project : Project
        Needs a tank, and either load factors or listed load cases.

    Returns
    -------
    SurgeResult
        Extreme levels [m] by tank and case, with their time series.

    Examples
    --------
    >>> from headrace import example
    >>> round(simulate_surge(example("enomoto")).highest_level_m, 1)
    141.8
    """
    plant = resolve(project)
    return of_project(simulate_cases(plant.waterway, plant.cases()), project)


def solve_cases(
    waterway: Waterway, cases: Sequence[Case], timed_for: str | None = None, tolerance: float = TOLERANCE
) -> tuple[Runner, Solved]:
    """Every run of these cases, with its series."""
    runner = Runner(waterway, cases, tolerance, timed_for)
    samples = _SAMPLES_FOR_ONE_TANK if len(waterway.tanks) == 1 else _SAMPLES_FOR_SEVERAL
    samples += 3 * max(len(case.changes) for case in cases)
    return runner, runner.run(detailed=True, samples=samples)


def read_tanks(runner: Runner, solved: Solved) -> SurgeResult:
    """Every tank's envelope over those runs."""
    growing: dict[int, bool] = {}
    main, *others = runner.waterway.tanks
    tanks = {tank.node: TankReader(runner, solved, tank, growing).result() for tank in (main, *others)}
    below = next((tanks[tank.node] for tank in others if not tank.upstream), None)
    tailrace = SurgeResult(**vars(below), tailrace=None, tanks={}) if below else None
    notes = tuple(dict.fromkeys(note for found in tanks.values() for note in found.notes))
    own: dict[str, Any] = vars(tanks[main.node]) | {"notes": notes}
    return SurgeResult(**own, tailrace=tailrace, tanks=tanks)


def simulate_cases(waterway: Waterway, cases: Sequence[Case]) -> SurgeResult:
    """The surge in these cases alone."""
    return read_tanks(*solve_cases(waterway, cases))


def simulate_tank(waterway: Waterway, cases: Sequence[Case], node: str) -> TankSurge:
    """One tank's surge, with the worst moments sought for it alone."""
    runner, solved = solve_cases(waterway, cases, timed_for=node)
    return TankReader(runner, solved, waterway.tank(node), growing={}).result()


remembered_runs = remembered(solve_cases)


@remembered
def remembered_surge(waterway: Waterway, cases: tuple[Case, ...]) -> SurgeResult:
    """The same, shared by all who ask. An edit that moves no water finds it here."""
    return read_tanks(*remembered_runs(waterway, cases))
