"""Which limit holds in which runs."""

from collections.abc import Iterator
from typing import NamedTuple, get_args

import numpy as np

from headrace.project.open_water import LoadClass
from headrace.project.studies import Limits
from headrace.verdict.checks.check import Check, not_run
from headrace.verdict.envelope.model import Envelope

CLASSES: tuple[LoadClass, ...] = get_args(LoadClass)
_NEARLY_ALL = 0.8  # a gate passes less at low water


class Bound(NamedTuple):
    """A limit, and the runs that must keep it."""

    name: str  # of its check
    limit: float
    key: str
    runs: np.ndarray
    load_class: LoadClass = "normal"
    asked: bool = True  # False for a margin that is left at its default

    @classmethod
    def in_every_run(cls, name: str, limit: float, key: str, envelope: Envelope) -> "Bound":
        return cls(name, limit, key, np.full(len(envelope.runs), True))


def _limits_by_rank(field: str, limits: Limits) -> dict[int, float]:
    """For each class that sets this limit, by its place in CLASSES, mildest first."""
    given = {}
    for rank, section in enumerate((limits, limits.emergency, limits.exceptional)):
        limit = getattr(section, field, None)
        if limit is not None:
            given[rank] = float(limit)
    return given


def bounds(name: str, field: str, limits: Limits, envelope: Envelope) -> Iterator[Bound]:
    """One for each class that sets this limit. It holds up to the next class that does, and for all milder runs."""
    given = _limits_by_rank(field, limits)
    run_ranks = np.array([CLASSES.index(run.load_class) for run in envelope.runs])
    for rank, limit in given.items():
        next_rank = min((other for other in given if other > rank), default=len(CLASSES))
        runs = run_ranks < next_rank
        load_class = CLASSES[rank]
        if load_class == "normal":
            asked = limit != Limits.model_fields[field].default
            yield Bound(name, limit, f"limits.{field}", runs, asked=asked)
        else:
            yield Bound(f"{name} ({load_class})", limit, f"limits.{load_class}.{field}", runs, load_class)


def every_limit_in(load_class: LoadClass, field: str, limits: Limits) -> list[float]:
    """Those that a run of this class must keep: its own or the nearest milder class's, and then any rarer ones'."""
    given = _limits_by_rank(field, limits)
    nearest = max((rank for rank in given if rank <= CLASSES.index(load_class)), default=0)
    return [limit for rank, limit in given.items() if rank >= nearest]


def limit_in(load_class: LoadClass, field: str, limits: Limits) -> float | None:
    """The first of those, which is the one to show beside the run."""
    return next(iter(every_limit_in(load_class, field, limits)), None)


def _untested(bound: Bound, wanted: str) -> Check:
    mend = "Add one, or turn on the design events."
    return not_run(bound.name, f"There is no {wanted}.", mend, "station.design_events", asked=True)


def unless_untested(check: Check, bound: Bound, envelope: Envelope, tests: np.ndarray, wanted: str) -> Check:
    """A failure stands whatever is missing. A pass needs one of the runs that `tests`, of its class or rarer."""
    rare_enough = [CLASSES.index(run.load_class) >= CLASSES.index(bound.load_class) for run in envelope.runs]
    if check.verdict == "fail" or (bound.runs & rare_enough & tests).any():
        return check
    every_class = bound.runs.all() and bound.load_class == "normal"
    return _untested(bound, wanted if every_class else f"{bound.load_class} {wanted}")


def unless_still(check: Check, bound: Bound, envelope: Envelope) -> Check:
    """For a limit that any surge tests."""
    moving = np.array([run.moves for run in envelope.runs])
    return unless_untested(check, bound, envelope, moving, "load case or event that moves the water")


def unless_no_waves(check: Check, bound: Bound, envelope: Envelope) -> Check:
    """For a limit that only waves test. If a load case shuts off the flow, some event must as well."""
    events = envelope.of_kind("event") & [run.moves for run in envelope.runs]
    shed = np.array([run.shed for run in envelope.runs])
    in_load_cases = min(shed[~envelope.of_kind("event")].max(), envelope.waterway.rated_flow)
    check = unless_untested(check, bound, envelope, events, "event that moves the water")
    if check.verdict == "pass" and shed[events & bound.runs].max() < _NEARLY_ALL * in_load_cases:
        return _untested(bound, "event that shuts off the flow, as a load case does")
    return check
