"""The energy that the plant makes in a year, at any loss of head."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from headrace.results import Floats, Numbers

HOURS_A_YEAR = 8760
_CAPPED_CLASSES = 24  # of flow, between the least that could reach the rated power and the peak


class Losses(NamedTuple):
    """Head lost at the peak flow [m]. Each pipe counts by its share of the plant's flow."""

    constant: Numbers  # in free flow, where the slope is lost at any flow
    quadratic: Numbers  # under pressure


class Durations(NamedTuple):
    """Shares of the year, and in each the plant's flow over its peak flow."""

    shares: Floats
    flows: Floats


def beta_durations(load_factor: Numbers, cube_factor: Numbers, least_flow: float) -> Durations:
    """The hours above a flow, in the beta distribution that has this mean and this cube factor.

    With f the load factor, K the cube factor and n the sum of the distribution's two parameters,
    K f² (n + 1) (n + 2) = (f n + 1) (f n + 2), which is a quadratic in n.
    """
    from scipy.special import betainc

    mean = np.minimum(load_factor, 1 - 1e-9)[..., None]
    evenness = np.maximum(cube_factor, 1 + 1e-9)[..., None] * mean**2
    squared = evenness - mean**2
    linear = 3 * (evenness - mean)
    constant = 2 * (evenness - 1)
    root = np.sqrt(np.maximum(linear**2 - 4 * squared * constant, 0))
    total = np.clip((root - linear) / (2 * squared), 1e-6, 1e8)
    first, second = mean * total, (1 - mean) * total
    edges = np.linspace(least_flow, 1, _CAPPED_CLASSES + 1)
    shares = np.diff(betainc(first, second, edges))
    water = mean * np.diff(betainc(first + 1, second, edges))
    return Durations(shares, np.clip(water / np.maximum(shares, 1e-300), edges[:-1], edges[1:]))


def _in_classes(hours: Durations, least_flow: float) -> Durations:
    """The hours above a flow, gathered into classes that each keep their water."""
    span = (least_flow, 1 + 1e-9)
    shares, _ = np.histogram(hours.flows, _CAPPED_CLASSES, span, weights=hours.shares)
    water, _ = np.histogram(hours.flows, _CAPPED_CLASSES, span, weights=hours.shares * hours.flows)
    return Durations(shares, water / np.maximum(shares, 1e-300))


@dataclass(frozen=True, eq=False)
class Generation:
    """The load and cube factors may be columns, to take many loads at once."""

    power_per_metre: float  # kW for each metre of head, at the peak flow
    head: float  # m: the gross head, less what is lost at any flow outside the pipes
    load_factor: Numbers
    cube_factor: Numbers
    rated_power: float | None  # kW, if it caps the energy
    hours: Durations | None  # from a river record, if the factors are that river's

    def with_factors(self, load_factor: Numbers, cube_factor: Numbers) -> "Generation":
        return replace(self, load_factor=load_factor, cube_factor=cube_factor, hours=None)

    @property
    def energy_per_metre(self) -> Numbers:
        """kWh a year from each metre of mean head."""
        return self.power_per_metre * self.load_factor * HOURS_A_YEAR

    def mean_loss(self, losses: Losses) -> Numbers:
        """Weighted by flow [m]. Under pressure it is K f² times the loss at the peak (Enomoto 1933)."""
        return losses.constant + self.cube_factor * self.load_factor**2 * losses.quadratic

    @cached_property
    def _busy_hours(self) -> Durations | None:
        """Those that would pass the rated power if no head were lost."""
        if self.rated_power is None or self.rated_power >= self.power_per_metre * self.head:
            return None
        least_flow = self.rated_power / (self.power_per_metre * self.head)
        if self.hours is not None:
            return _in_classes(self.hours, least_flow)
        return beta_durations(self.load_factor, self.cube_factor, least_flow)

    def over_the_cap(self, losses: Losses) -> Numbers:
        """kWh a year that the water would give above the rated power."""
        if self.rated_power is None or self._busy_hours is None:
            return 0.0
        shares, flows = self._busy_hours
        constant, quadratic = (np.asarray(loss)[..., None] for loss in losses)
        powers = self.power_per_metre * flows * (self.head - constant - quadratic * flows**2)
        return np.asarray(HOURS_A_YEAR * (shares * np.maximum(powers - self.rated_power, 0)).sum(axis=-1))

    def energy(self, losses: Losses) -> Numbers:
        """kWh a year; negative where the losses take more than the whole head."""
        return self.energy_per_metre * (self.head - self.mean_loss(losses)) - self.over_the_cap(losses)
