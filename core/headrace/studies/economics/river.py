"""The yearly load factor and the cube factor that a river gives (Enomoto 1933)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from headrace.errors import missing, refuse
from headrace.memory import remembered
from headrace.plant.model import Plant
from headrace.project.water import Arrangement, River
from headrace.results import Floats
from headrace.studies.conditions.water_load import held_loads
from headrace.studies.economics.energy import Durations

_DAYS = 365
_SLICES = 3650  # of a year given by a, b and c


@dataclass(frozen=True)
class RiverUse:
    """A year's use of the river, wettest days first. `weights` are shares of the time."""

    standard_flow: float
    peak_flow: float
    load_factor: float
    cube_factor: float
    weights: Floats
    river: Floats
    used: Floats


def river_of(plant: Plant) -> River:
    if plant.river is None:
        raise missing("river", "add [river] with a record of flows")
    return plant.river


def wet_load_factor(plant: Plant) -> float:
    factor = river_of(plant).wet_load_factor or (plant.station.load_factor_wet if plant.station else None)
    if not factor:
        raise refuse("river.wet_load_factor", "is missing; give it, or load_factor_wet in [station]")
    return factor


@remembered
def _duration(river: River) -> tuple[Floats, Floats]:
    """Shares of the time, and the flow in each."""
    if river.flows is not None:
        shares, flows = np.array(river.flows).T
        return np.diff(shares, prepend=0), flows
    days = (np.arange(_SLICES) + 0.5) * _DAYS / _SLICES
    fitted = (river.dry_a_m3s or 0.0) + river.dry_b_m3s * days + river.dry_c_m3s * days**2
    # The fit is for the dry end; a duration curve cannot turn down again.
    return np.full(_SLICES, 1 / _SLICES), np.maximum.accumulate(np.maximum(fitted, 0))[::-1]


def _through_the_day(
    means: Floats, caps: Floats, durations: Floats, loads: Floats
) -> tuple[Floats, np.ndarray]:
    """Flows that follow the load's shape, scaled to each day's mean and cut off at its cap.

    Gives each distinct day as shares of its cap, and which of those each day is.
    """
    shape = np.maximum(loads / loads.max(), 1e-6)
    scales = np.append(0, np.unique(1 / shape))
    reached = np.minimum(scales[:, None] * shape, 1) @ durations
    fullness, day = np.unique(means / np.maximum(caps, 1e-12), return_inverse=True)
    return np.minimum(np.interp(fullness, reached, scales)[:, None] * shape, 1), day


class _Days(NamedTuple):
    """The plant's use of each day of the duration curve."""

    plenty: np.ndarray  # whether the river gives all that it can take
    used: Floats  # m³/s, the day's mean
    caps: Floats  # m³/s, the most that it can take in any hour


def _days(plant: Plant, peak_flow: float, arrangement: Arrangement) -> _Days:
    river = river_of(plant)
    wet_day_mean = wet_load_factor(plant) * peak_flow
    _, flows = _duration(river)
    if arrangement == "no-pond":
        plenty = flows >= peak_flow
        caps = np.minimum(flows, peak_flow)  # it can never take more than the river brings
        waste = river.waste_share
    else:
        plenty = flows >= wet_day_mean
        caps = np.full_like(flows, peak_flow)
        waste = river.waste_share if river.head_tank_overflows else 0.0
    return _Days(plenty, np.where(plenty, wet_day_mean, flows * (1 - waste)), caps)


def _seasons(plant: Plant, days: _Days) -> Iterator[tuple[np.ndarray, Floats, Floats, np.ndarray]]:
    """Which days have each load curve, that curve's shares of the day, and those days' flows through it."""
    daily = plant.water_load
    if daily is None:
        return
    for season, curve in ((days.plenty, daily.wet_load), (~days.plenty, daily.dry_load)):
        durations, loads = held_loads(curve or daily.wet_load or daily.dry_load or ())
        yield season, durations, *_through_the_day(days.used[season], days.caps[season], durations, loads)


def river_use(plant: Plant, peak_flow: float, arrangement: Arrangement | None = None) -> RiverUse:
    """Run the plant through the duration curve. With no load curve, each day's flow is steady.

    The load factor is the mean flow over the peak. The cube factor is the mean of Q³ over the mean flow cubed.
    """
    arrangement = arrangement or river_of(plant).arrangement
    weights, flows = _duration(river_of(plant))
    days = _days(plant, peak_flow, arrangement)
    mean = float(weights @ days.used)
    cubes = days.used**3
    if mean < 1e-6 * peak_flow:
        raise refuse("river.flows", "gives the plant next to no water; check the record's unit")
    for season, durations, shares, day in _seasons(plant, days):
        cubes[season] = days.caps[season] ** 3 * (shares**3 @ durations)[day]
    return RiverUse(
        standard_flow=wet_load_factor(plant) * peak_flow if arrangement == "all-year-pond" else peak_flow,
        peak_flow=peak_flow,
        load_factor=mean / peak_flow,
        cube_factor=float(weights @ cubes) / mean**3,
        weights=weights,
        river=flows,
        used=days.used,
    )


def hours_of_use(plant: Plant, peak_flow: float) -> Durations:
    """The same year, hour by hour."""
    river = river_of(plant)
    weights, _ = _duration(river)
    days = _days(plant, peak_flow, river.arrangement)
    if plant.water_load is None:
        return Durations(weights, days.used / peak_flow)
    all_shares, all_flows = [], []
    for season, durations, shares, day in _seasons(plant, days):
        all_shares.append(np.outer(weights[season], durations).ravel())
        all_flows.append((days.caps[season, None] * shares[day]).ravel() / peak_flow)
    return Durations(np.concatenate(all_shares), np.concatenate(all_flows))


def arrangements(plant: Plant, standard_flow: float) -> dict[Arrangement, RiverUse]:
    """Each use of a pond, for the same standard flow."""
    peaks: dict[Arrangement, float] = {"no-pond": standard_flow, "dry-season-pond": standard_flow}
    peaks["all-year-pond"] = standard_flow / wet_load_factor(plant)
    return {name: river_use(plant, peak, name) for name, peak in peaks.items()}


def cube_against_load_factor(plant: Plant, peak_flow: float) -> tuple[Floats, Floats]:
    """The load and cube factors of smaller and larger plants on this river."""
    uses = [river_use(plant, peak_flow * scale) for scale in np.geomspace(0.1, 5, 18).tolist()]
    return np.array([use.load_factor for use in uses]), np.array([use.cube_factor for use in uses])
