"""The yearly load factor and the cube factor that a river gives (Enomoto 1933)."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from headrace.conditions.water_load import held_loads
from headrace.errors import missing, refuse
from headrace.plant.model import Plant
from headrace.project.water import Arrangement, River
from headrace.results import Floats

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


@lru_cache(maxsize=8)
def _duration(river: River) -> tuple[Floats, Floats]:
    """Shares of the time, and the flow in each."""
    if river.flows is not None:
        shares, flows = np.array(river.flows).T
        return np.diff(shares, prepend=0), flows
    days = (np.arange(_SLICES) + 0.5) * _DAYS / _SLICES
    fitted = (river.dry_a_m3s or 0.0) + river.dry_b_m3s * days + river.dry_c_m3s * days**2
    # The fit is for the dry end; a duration curve cannot turn down again.
    return np.full(_SLICES, 1 / _SLICES), np.maximum.accumulate(np.maximum(fitted, 0))[::-1]


def _mean_cubes(means: Floats, caps: Floats, durations: Floats, loads: Floats) -> Floats:
    """Mean of Q³ over days whose flow follows the load's shape, scaled to each mean and cut off at each cap."""
    shape = np.maximum(loads / loads.max(), 1e-6)
    scales = np.append(0, np.unique(1 / shape))
    reached = np.minimum(scales[:, None] * shape, 1) @ durations
    fullness, day = np.unique(means / np.maximum(caps, 1e-12), return_inverse=True)
    return np.asarray(
        caps**3 * (np.minimum(np.interp(fullness, reached, scales)[:, None] * shape, 1) ** 3 @ durations)[day]
    )


def river_use(plant: Plant, peak_flow: float, arrangement: Arrangement | None = None) -> RiverUse:
    """Run the plant through the duration curve. With no load curve, each day's flow is steady."""
    river, wet_factor = river_of(plant), wet_load_factor(plant)
    arrangement, (weights, flows) = arrangement or river.arrangement, _duration(river)
    pond = arrangement != "no-pond"
    plenty = flows >= (wet_factor * peak_flow if pond else peak_flow)
    waste = river.waste_share if river.head_tank_overflows or not pond else 0.0
    used = np.where(plenty, wet_factor * peak_flow, flows * (1 - waste))
    mean, cubes = float(weights @ used), used**3
    if mean < 1e-6 * peak_flow:
        raise refuse("river.flows", "gives the plant next to no water; check the record's unit")
    if (daily := plant.water_load) is not None:
        # With no pond the plant can never take more than the river brings.
        caps = np.full_like(flows, peak_flow) if pond else np.minimum(flows, peak_flow)
        for days, curve in (
            (plenty, daily.wet_load or daily.dry_load),
            (~plenty, daily.dry_load or daily.wet_load),
        ):
            cubes[days] = _mean_cubes(used[days], caps[days], *held_loads(curve or ()))
    standard = wet_factor * peak_flow if arrangement == "all-year-pond" else peak_flow
    return RiverUse(
        standard, peak_flow, mean / peak_flow, float(weights @ cubes) / mean**3, weights, flows, used
    )


def arrangements(plant: Plant, standard_flow: float) -> dict[Arrangement, RiverUse]:
    """Each use of a pond, for the same standard flow."""
    peaks: dict[Arrangement, float] = {"no-pond": standard_flow, "dry-season-pond": standard_flow}
    peaks["all-year-pond"] = standard_flow / wet_load_factor(plant)
    return {name: river_use(plant, peak, name) for name, peak in peaks.items()}


def cube_against_load_factor(plant: Plant, peak_flow: float) -> tuple[Floats, Floats]:
    """The load and cube factors of smaller and larger plants on this river."""
    uses = [river_use(plant, peak_flow * scale) for scale in np.geomspace(0.1, 5, 18).tolist()]
    return np.array([use.load_factor for use in uses]), np.array([use.cube_factor for use in uses])
