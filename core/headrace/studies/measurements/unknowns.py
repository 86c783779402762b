"""The inputs that a fit adjusts, each on a scale along which a step of 1 is large."""

import math
from dataclasses import dataclass

from headrace.errors import missing, refuse
from headrace.project.model import Project
from headrace.project.paths import place_of

_WIDEST_FACTOR = 100.0  # either way from its start
# For an input that may be zero or negative: by its unit, a change that is large.
_LARGE_CHANGES = {"m": 1.0, "s": 1.0, "1/s": 0.1, "1/m": 0.01, "m³/s": 1.0}


@dataclass(frozen=True)
class Unknown:
    """One that stays positive goes by its logarithm, and any other by steps of `scale`."""

    key: str
    start: float
    least: float
    most: float
    scale: float | None

    def value(self, position: float) -> float:
        value = self.start * math.exp(position) if self.scale is None else self.start + self.scale * position
        return min(max(value, self.least), self.most)

    def slope(self, position: float) -> float:
        """Of the value against the position."""
        return self.value(position) if self.scale is None else self.scale

    @property
    def bounds(self) -> tuple[float, float]:
        """Of the position."""
        if self.scale is None:
            least = max(self.least / self.start, 1 / _WIDEST_FACTOR)
            return math.log(least), math.log(min(self.most / self.start, _WIDEST_FACTOR))
        return (self.least - self.start) / self.scale, (self.most - self.start) / self.scale


def _unknown(project: Project, key: str) -> Unknown:
    try:
        _, spec, value = place_of(project, key)
    except ValueError as error:
        raise refuse("fit.keys", str(error)) from None
    if spec.kind != "number" or spec.whole:
        raise refuse("fit.keys", f'"{key}" is not a number that can vary smoothly')
    if not isinstance(value, int | float):
        raise refuse("fit.keys", f'"{key}" has no value to start from; give it one')
    least = -math.inf if spec.least is None else spec.least
    most = math.inf if spec.most is None else spec.most
    if least >= 0 and value > 0 and spec.unit not in ("s", "1/s"):
        return Unknown(key, float(value), least, most, scale=None)
    scale = _LARGE_CHANGES.get(spec.unit, min(0.1 * most, 1.0))
    return Unknown(key, float(value), least, most, scale)


def unknowns_of(project: Project) -> list[Unknown]:
    if project.fit is None or not project.fit.keys:
        raise missing("fit", 'add [fit] with keys, such as ["pipes.0.friction.manning_n"]')
    return [_unknown(project, key) for key in project.fit.keys]
