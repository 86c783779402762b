"""Each type of tank as a family of buildable designs, over a cube of numbers from 0 to 1."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from headrace.project.studies import Sizing

Table: TypeAlias = dict[str, Any]
SizedType: TypeAlias = Literal["simple", "tapered", "throttled", "chamber", "differential"]
FLAP_COEFFICIENT = 0.001  # of a flap that lets the water out of a chamber, and next to none in
_BEST_COEFFICIENT = 0.8  # of an opening, in its easier direction
_LEAST_AROUND_SHAFT = 1.1  # the area of a chamber that surrounds a shaft, over the shaft's


@dataclass(frozen=True)
class Site:
    """The levels and sizes that a design must fit."""

    highest: float  # that any class may reach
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
        """An orifice. A bias under 0.5 hinders the inflow, and one over it the outflow."""
        least = self.settings.least_opening_m2 or 0.05 * self.tunnel_area
        ratio = math.sqrt(self.settings.largest_loss_ratio) ** (2 * bias - 1)
        return {
            "area_m2": _geometric(least, max(2 * self.tunnel_area, least), size),
            "inflow_coefficient": _BEST_COEFFICIENT * min(ratio, 1),
            "outflow_coefficient": _BEST_COEFFICIENT / max(ratio, 1),
        }

    def above(self, share: float) -> float:
        """A level in the room above the steady levels, just clear of both its ends."""
        return self.top_steady + (0.01 + 0.98 * share) * self.rise


def _geometric(low: float, high: float, share: float) -> float:
    return float(low * (high / low) ** share)


def _uniform(area: float) -> Table:
    return {"kind": "uniform", "area_m2": area}


def _around(site: Site, shaft_area: float, size: float) -> Table:
    """The shape of a chamber that surrounds the shaft."""
    return _uniform(max(site.area(size), _LEAST_AROUND_SHAFT * site.stretch * shaft_area))


def _simple(site: Site, point: Sequence[float]) -> Table:
    (shaft_size,) = point
    return {"shape": _uniform(site.area(shaft_size))}


def _tapered(site: Site, point: Sequence[float]) -> Table:
    waist_size, upper_flare, lower_flare, waist_height = point
    waist = site.bottom_steady + waist_height * (site.top_steady - site.bottom_steady)
    # At a height z from the waist, the wall's slope is 2 K z.
    slope = site.settings.largest_wall_slope
    shape = {
        "kind": "tapered",
        "waist_radius_m": math.sqrt(site.area(waist_size) / math.pi),
        "waist_level_m": waist,
        "k1_per_m": upper_flare * slope / (2 * (site.highest - waist)),
        "k2_per_m": lower_flare * slope / (2 * (waist - site.lowest)),
    }
    return {"shape": shape}


def _throttled(site: Site, point: Sequence[float]) -> Table:
    shaft_size, throttle_size, throttle_bias = point
    return {"shape": _uniform(site.area(shaft_size)), "throttle": site.opening(throttle_size, throttle_bias)}


def _chamber(site: Site, point: Sequence[float]) -> Table:
    shaft_size, upper_size, crest_height, upper_depth, lower_size, lower_height, port_size = point
    shaft = site.area(shaft_size)
    crest = site.above(crest_height)
    upper = {
        "name": "upper",
        "shape": _around(site, shaft, upper_size),
        "surrounds_shaft": True,
        "floor_level_m": crest - (0.02 + 0.97 * upper_depth) * (crest - site.top_steady),
        "weir": {"crest_level_m": crest},
        "port": site.opening(size=0, bias=0.5) | {"inflow_coefficient": FLAP_COEFFICIENT},
    }
    least_height = site.settings.least_chamber_height_m
    spare_height = max(site.fall - least_height, 0)
    lower = {
        "name": "lower",
        "shape": _uniform(site.area(lower_size)),
        "floor_level_m": site.lowest,
        "roof_level_m": site.lowest + least_height + lower_height * spare_height,
        "port": site.opening(port_size, bias=0.5),
    }
    return {"shape": _uniform(shaft), "chambers": [upper, lower]}


def _differential(site: Site, point: Sequence[float]) -> Table:
    riser_size, outer_size, crest_height, port_size, port_bias = point
    riser = site.area(riser_size)
    outer = {
        "name": "outer",
        "shape": _around(site, riser, outer_size),
        "floor_level_m": site.lowest - 1,
        "surrounds_shaft": True,
        "weir": {"crest_level_m": site.above(crest_height)},
        "port": site.opening(port_size, port_bias),
    }
    return {"shape": _uniform(riser), "chambers": [outer]}


@dataclass(frozen=True)
class Family:
    """The first line of each family's `table` names the numbers of its point."""

    table: Callable[[Site, Sequence[float]], Table]
    first: Callable[[float], list[float]]  # a likely point, from the size at which a simple tank just fits
    widths: tuple[int, ...] = (0,)  # which of the numbers are areas that can be widened to keep a limit
    openings: tuple[int, ...] = ()  # and which are the sizes of a throttle or a port


FAMILIES: dict[SizedType, Family] = {
    "simple": Family(_simple, first=lambda simple: [simple]),
    "tapered": Family(_tapered, first=lambda simple: [0.85 * simple, 0.4, 0.4, 0.5]),
    "throttled": Family(_throttled, first=lambda simple: [0.9 * simple, 0.4, 0.5], openings=(1,)),
    "chamber": Family(
        _chamber,
        first=lambda simple: [0.85 * simple, min(simple + 0.2, 1), 0.85, 0.2, simple, 0.1, 0.8],
        widths=(0, 1, 4),
        openings=(6,),
    ),
    "differential": Family(
        _differential, first=lambda simple: [0.0, 0.9 * simple, 0.9, 0.3, 0.4], widths=(1,), openings=(0, 3)
    ),
}
