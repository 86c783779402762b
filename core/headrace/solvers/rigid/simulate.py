"""Simulating every load case, and gathering each tank's envelope."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from headrace.memory import remembered
from headrace.plant.model import no_load_cases
from headrace.plant.resolve import resolve
from headrace.plant.runs import Case
from headrace.plant.waterway import Waterway
from headrace.project.model import Project
from headrace.readable import of_project
from headrace.solvers.rigid.reader import TankReader
from headrace.solvers.rigid.result import SurgeResult
from headrace.solvers.rigid.runner import TOLERANCE, Runner, Solved

# Room for a run's samples at the first try; one that needs more is made again.
_SAMPLES_FOR_ONE_TANK = 1024
_SAMPLES_FOR_SEVERAL = 12_000
_MORE_LOAD_CASES = (
    "These levels leave out the load cases that are solved with waves, which usually go further. "
    "The envelope of the design check has them all."
)


def simulate_surge(project: Project) -> SurgeResult:
    """Simulate the mass oscillation of every surge tank, in the load cases that are solved with rigid columns.

    The pipes are rigid columns, each with its own inertia, after Akimoto (1915) and Enomoto (1936).
    `find_envelope` gives the levels over all load cases, those with waves included.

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
    plant.refuse_names_used_twice()
    if not (cases := plant.rigid_cases):
        raise no_load_cases()
    found = read_tanks(*solve_cases(plant.waterway, cases))
    if plant.station and plant.station.design_events:
        found = replace(found, notes=(*found.notes, _MORE_LOAD_CASES))
    return of_project(found, project)


def solve_cases(
    waterway: Waterway, cases: Sequence[Case], tolerance: float = TOLERANCE, strict: bool = True
) -> tuple[Runner, Solved]:
    """Every run of these cases, with its series."""
    runner = Runner(waterway, cases, tolerance)
    samples = _SAMPLES_FOR_ONE_TANK if len(waterway.tanks) == 1 else _SAMPLES_FOR_SEVERAL
    samples += 3 * max(len(case.changes) for case in cases)
    return runner, runner.run(detailed=True, samples=samples, strict=strict)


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


@remembered
def remembered_surge(waterway: Waterway, cases: tuple[Case, ...]) -> SurgeResult:
    """The surge in these cases, shared by all who ask. An edit that moves no water finds it here."""
    return read_tanks(*solve_cases(waterway, cases))
