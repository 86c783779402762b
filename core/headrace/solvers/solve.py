"""Solving load cases, each with the solver that it asks for."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from headrace.errors import InputError
from headrace.plant.load_case import LoadCase
from headrace.plant.runs import Case, Transient
from headrace.plant.waterway import Waterway
from headrace.solvers.elastic.imposed import imposed_runs
from headrace.solvers.elastic.runs import full_run, plotted_run
from headrace.solvers.rigid.runs import rigid_runs
from headrace.solvers.rigid.steady import steady_run
from headrace.solvers.runs import Refusal, Run
from headrace.threads import analysed


def _as_given_then_run_on(
    subject: str, as_given: Callable[[], list[Run]], run_on: Callable[[], list[Run]]
) -> Iterator[Run | Refusal]:
    try:
        yield from as_given()
    except InputError as error:
        yield Refusal(subject, error, given=True)
        return
    try:
        yield from run_on()
    except InputError as error:
        yield Refusal(f"{subject}, run on", error, given=False)


def _with_rigid_columns(waterway: Waterway, setups: dict[LoadCase, Case]) -> Iterator[Run | Refusal]:
    """Those that may end before their extremes are run a second time, and made to wait for them."""
    several_tanks = len(waterway.tanks) > 1
    longer = {
        case: replace(setup, duration=None, patient=True)
        for case, setup in setups.items()
        if setup.duration or (several_tanks and setup.control != "flow")
    }

    def runs(own: dict[LoadCase, Case]) -> list[Run]:
        return rigid_runs(waterway, tuple(own), tuple(own.values())) if own and waterway.tanks else []

    return _as_given_then_run_on("The load cases", partial(runs, setups), partial(runs, longer))


def _without_walls(waterway: Waterway) -> Waterway:
    """A shaft's top and floor move no water, so changing them need not run the generated load cases again."""
    for tank in waterway.tanks:
        if not tank.design.chambers:
            open_ended = tank.design.model_copy(update={"top_level_m": None, "floor_level_m": None})
            waterway = waterway.with_tank(tank.node, open_ended)
    return waterway


def _with_waves(waterway: Waterway, open_ended: Waterway, case: LoadCase) -> list[Run | Refusal]:
    event = case.setup
    assert isinstance(event, Transient)
    if not event.generated:
        found = _as_given_then_run_on(
            f"The event “{event.name}”",
            lambda: [plotted_run(waterway, case, event)],
            lambda: [full_run(waterway, case, event)],
        )
        return list(found)
    try:
        if event.counts_only_its_strokes:
            return list(imposed_runs(open_ended, case, event))
        return [full_run(open_ended, case, event)]
    except InputError as error:
        return [Refusal("The design events", error, given=False)]


def solve_load_cases(waterway: Waterway, cases: Sequence[LoadCase]) -> list[Run | Refusal]:
    """Every run, each taken on until its extremes have come. One that is refused hides no other."""
    found: list[Run | Refusal] = [steady_run(waterway, case) for case in cases if case.solver == "steady"]
    found += _with_rigid_columns(
        waterway, {case: case.setup for case in cases if isinstance(case.setup, Case)}
    )
    elastic = [case for case in cases if case.solver == "elastic"]
    solve = partial(_with_waves, waterway, _without_walls(waterway))
    for runs in analysed(elastic, solve, "Running the load cases"):
        assert not isinstance(runs, InputError)
        found += runs
    return found
