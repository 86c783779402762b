"""Each type of tank as a family of buildable designs, over a cube of numbers from 0 to 1."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from headrace.project.studies import Sizing
from headrace.starters.tanks import Table, drain

SizedType: TypeAlias = Literal["simple", "tapered", "throttled", "chamber", "differential"]
_BEST_COEFFICIENT = 0.8  # of an opening, in its easier direction


@dataclass(frozen=True)
class Site:
    """The levels and sizes that a design must fit."""

    highest: float
    lowest: float
    top_steady: float
    bottom_steady: float
    tunnel_area: float
    stretch: float  # the shaft's free surface over its section
    settings: Sizing

    @property
    def rise(self) -> float:
        """The room above the steady levels."""
        return self.highest - self.top_steady

    @property
    def fall(self) -> float:
        return self.bottom_steady - self.lowest

    @property
    def least_area(self) -> float:
        return self.settings.least_shaft_area_m2 or self.tunnel_area / 2

    @property
    def largest_area(self) -> float:
        return max(self.settings.largest_area_m2 or 200 * self.tunnel_area, self.least_area)

    def area(self, share: float) -> float:
        return _geometric(self.least_area, self.largest_area, share)

    def opening(self, size: float, bias: float) -> Table:
        least = self.settings.least_opening_m2 or 0.05 * self.tunnel_area
        ratio = math.sqrt(self.settings.largest_loss_ratio) ** (2 * bias - 1)
        return {
            "area_m2": _geometric(least, max(2 * self.tunnel_area, least), size),
            "inflow_coefficient": _BEST_COEFFICIENT * min(ratio, 1),
            "outflow_coefficient": _BEST_COEFFICIENT / max(ratio, 1),
        }

    def above(self, share: float) -> float:
        return self.top_steady + (0.01 + 0.98 * share) * self.rise


def _geometric(low: float, high: float, share: float) -> float:
    return float(low * (high / low) ** share)


def _uniform(area: float) -> Table:
    return {"kind": "uniform", "area_m2": area}


def _simple(site: Site, x: Sequence[float]) -> Table:
    return {"shape": _uniform(site.area(x[0]))}


def _tapered(site: Site, x: Sequence[float]) -> Table:
    waist, slope = (
        site.bottom_steady + x[3] * (site.top_steady - site.bottom_steady),
        site.settings.largest_wall_slope,
    )
    shape = {
        "kind": "tapered",
        "waist_radius_m": math.sqrt(site.area(x[0]) / math.pi),
        "waist_level_m": waist,
    }
    flares = {
        "k1_per_m": x[1] * slope / (2 * (site.highest - waist)),
        "k2_per_m": x[2] * slope / (2 * (waist - site.lowest)),
    }
    return {"shape": shape | flares}


def _throttled(site: Site, x: Sequence[float]) -> Table:
    return _simple(site, x) | {"throttle": site.opening(x[1], x[2])}


def _chamber(site: Site, x: Sequence[float]) -> Table:
    shaft, crest, height = site.area(x[0]), site.above(x[2]), site.settings.least_chamber_height_m
    upper = {
        "name": "upper",
        "shape": _uniform(max(site.area(x[1]), 1.1 * site.stretch * shaft)),
        "surrounds_shaft": True,
    }
    upper |= {
        "floor_level_m": crest - (0.02 + 0.97 * x[3]) * (crest - site.top_steady),
        "weir": {"crest_level_m": crest},
        "port": drain(site.opening(0, 0)["area_m2"]),
    }
    roof = site.lowest + height + x[5] * max(site.bottom_steady - site.lowest - height, 0)
    lower: Table = {
        "name": "lower",
        "shape": _uniform(site.area(x[4])),
        "floor_level_m": site.lowest,
        "roof_level_m": roof,
    }
    return {"shape": _uniform(shaft), "chambers": [upper, lower | {"port": site.opening(x[6], 0.5)}]}


def _differential(site: Site, x: Sequence[float]) -> Table:
    riser = site.area(x[0])
    outer: Table = {
        "name": "outer",
        "shape": _uniform(max(site.area(x[1]), 1.1 * site.stretch * riser)),
        "floor_level_m": site.lowest - 1,
    }
    outer |= {
        "surrounds_shaft": True,
        "weir": {"crest_level_m": site.above(x[2])},
        "port": site.opening(x[3], x[4]),
    }
    return {"shape": _uniform(riser), "chambers": [outer]}


@dataclass(frozen=True)
class Family:
    """`first` is a likely point, given the share at which a simple tank just fits. `widths` are the areas among its numbers."""

    table: Callable[[Site, Sequence[float]], Table]
    first: Callable[[float], list[float]]
    widths: tuple[int, ...] = (0,)


FAMILIES: dict[SizedType, Family] = {
    "simple": Family(_simple, lambda simple: [simple]),
    "tapered": Family(_tapered, lambda simple: [0.85 * simple, 0.4, 0.4, 0.5]),
    "throttled": Family(_throttled, lambda simple: [0.9 * simple, 0.4, 0.5]),
    "chamber": Family(
        _chamber, lambda simple: [0.85 * simple, min(simple + 0.2, 1), 0.85, 0.2, simple, 0.1, 0.8], (0, 1, 4)
    ),
    "differential": Family(_differential, lambda simple: [0.0, 0.9 * simple, 0.9, 0.3, 0.4], (1,)),
}
