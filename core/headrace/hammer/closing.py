"""Closing laws: the hand check, the sweep of closing time, and the search for two slopes."""

import contextlib
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from headrace.errors import InputError, refuse
from headrace.hammer.devices import list_devices
from headrace.hammer.grid import wave_speed
from headrace.hammer.kernels.layout import BOILING_M
from headrace.hammer.model import VAPOUR_HEAD_M
from headrace.hammer.result import EventResult
from headrace.hammer.simulate import simulate_event
from headrace.hydraulics.network import Link, Network
from headrace.hydraulics.waterway import pipe_ends
from headrace.project.fields import Pairs
from headrace.project.model import Project
from headrace.project.transients import Event
from headrace.results import Columns, Floats

SEARCH_ROUNDS = 6


@dataclass(frozen=True)
class HandCheck:
    """For one device: Joukowsky's a V / g in its own pipe, and 2 L / a to the nearest free surface."""

    joukowsky_rise_m: float
    return_time_s: float


def hand_check(project: Project, name: str, flow: float) -> HandCheck:
    inlet = next(device.inlet for device in list_devices(project) if device.name == name)
    ends = pipe_ends(project)
    links = [
        Link(*pair, project.pipes[index].length_m / wave_speed(project, index))
        for index, pair in enumerate(ends)
    ]
    network = Network(links, [inlet])
    surfaces = [
        network.paths[node] for node in ("reservoir", "tailwater", *project.tanks) if node in network.paths
    ]
    own = [index for index, pair in enumerate(ends) if inlet in pair]
    admittance = sum(
        project.gravity_m_s2 * project.pipes[i].section_m2 * project.pipes[i].count / wave_speed(project, i)
        for i in own
    )
    return HandCheck(
        abs(flow) / admittance,
        2 * min((float(abs(path) @ network.resistances) for path in surfaces), default=math.nan),
    )


def closing_time(event: Event) -> float:
    """When the last node that closes has done so."""
    times = [law[-1][0] for law in event.openings.values() if law[-1][1] < law[0][1]]
    if not times:
        raise refuse("events", f'nothing closes in "{event.name}", so it has no closing law to study')
    return max(max(times), 1e-3)


def with_law(event: Event, time: float, knee: tuple[float, float] | None = None) -> Event:
    """The event with every closing node on one law. A knee is at shares of the time and of the stroke left."""

    def law(old: Pairs) -> Pairs:
        first, last = old[0][1], old[-1][1]
        middle = ((round(knee[0] * time, 3), round(last + knee[1] * (first - last), 3)),) if knee else ()
        return ((0.0, first), *middle, (round(time, 3), last)) if last < first else old

    duration = event.duration_s + max(time - closing_time(event), 0)
    return event.model_copy(
        update={"openings": {node: law(old) for node, old in event.openings.items()}, "duration_s": duration}
    )


def overspeed(result: EventResult) -> float | None:
    return max((machine.overspeed for machine in result.machines.values()), default=None)


def _trial(project: Project, event: Event, cavities: bool = True) -> EventResult | None:
    """A coarse run; None if a machine leaves its curves."""
    with contextlib.suppress(InputError):
        return simulate_event(project, event.model_copy(update={"full_grid": False}), 2, cavities)
    return None


def against_closing_time(project: Project, event: Event) -> Columns:
    """Pressure rise and overspeed under one slope, from a third of the event's closing time to three times it."""
    times = closing_time(event) * np.geomspace(1 / 3, 3, 9)
    results = [_trial(project, with_law(event, time)) for time in times.tolist()]
    return {
        "closing_time_s": times,
        "pressure_rise": np.array(
            [result.pressure_rise if result else None for result in results], dtype=float
        ),
        "overspeed": np.array([overspeed(result) if result else None for result in results], dtype=float),
    }


def search_round(project: Project, event: Event, before: dict[str, Any] | None) -> dict[str, Any]:
    """A few generations of differential evolution, going on from the round before.

    It makes least the larger of pressure rise and overspeed, each over its limit, or over its present
    value where it has none. Vapour is penalised. With no overspeed to fear, slower is always
    better, so the law may then take no longer than the present one.
    """
    from scipy.optimize import differential_evolution

    now, limits, present = simulate_event(project, event, most_samples=2), project.limits, closing_time(event)
    rise_limit = (limits and limits.pressure_rise) or max(now.pressure_rise, 1e-3)
    speed_limit = (limits and limits.overspeed) or max(overspeed(now) or 0.0, 1e-3)
    bounds: Any = [
        (0.3 * present, (4 if (overspeed(now) or 0) > 1e-3 else 1) * present),
        (0.05, 0.95),
        (0.02, 0.98),
    ]

    def score(result: EventResult | None) -> float:
        if result is None:
            return 1e9
        shares = (result.pressure_rise / rise_limit, (overspeed(result) or 0.0) / speed_limit)
        return (
            max(shares)
            + 0.01 * min(shares)
            + 10 * ((result.vapour.least_pressure_head_m or 0) <= VAPOUR_HEAD_M + BOILING_M)
        )

    def event_at(point: Any) -> Event:
        return with_law(event, float(point[0]), (float(point[1]), float(point[2])))

    def objective(point: Floats) -> float:
        return score(_trial(project, event_at(point), cavities=False))

    rounds = before["rounds"] + 1 if before else 1
    start: Any = {"init": before["population"]} if before else {"x0": [present, 0.5, 0.5]}
    found: Any = differential_evolution(
        objective,
        bounds,
        maxiter=4,
        popsize=5,
        tol=0,
        polish=False,
        rng=rounds,
        **start,
    )
    best = event_at(found.x)
    result = simulate_event(project, best, most_samples=2)
    return {
        "rounds": rounds,
        "population": found.population.tolist(),
        "openings": {node: [list(row) for row in law] for node, law in best.openings.items()},
        "duration_s": round(best.duration_s, 1),
        "pressure_rise": result.pressure_rise,
        "overspeed": overspeed(result),
        "vapour": result.vapour.reached,
        "better": score(result) < score(now),
    }
