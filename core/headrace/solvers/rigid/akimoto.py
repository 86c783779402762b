"""Akimoto's (1915) closed forms for a simple tank after a linear closure."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from headrace.plant.columns import tunnel_inertia
from headrace.plant.runs import Case
from headrace.plant.tanks import pack_tanks
from headrace.plant.waterway import Waterway
from headrace.results import Floats


@dataclass(frozen=True, kw_only=True)
class AkimotoClosure:
    """A flow shut off linearly. Any consistent units will do; rises are above the starting level.

    Friction is linearised as a loss of λ v, where λ is 2/3 of the true loss at the starting
    velocity over that velocity. That form starts from zero and also settles there, so it confuses
    the starting level with the reservoir's; the two differ by the tunnel's loss.

    >>> closure = AkimotoClosure(length=1710, tunnel_area=175, tank_area=7000, flow=1000, gravity=32.2)
    >>> round(closure.energy_bound, 3)
    6.584
    """

    length: float
    tunnel_area: float
    tank_area: float
    flow: float
    closure_time: float = 0.0
    gravity: float = 9.81
    tank_depth: float = 0.0
    tunnel_damping: float = 0.0
    tank_damping: float = 0.0

    @property
    def energy_bound(self) -> float:
        """The rise after an instant closure with no friction."""
        return self.flow * math.sqrt(self.length / (self.gravity * self.tunnel_area * self.tank_area))

    @property
    def _inertia(self) -> float:
        return (self.length + self.tank_depth * self.tunnel_area / self.tank_area) / self.gravity

    @property
    def decay_rate(self) -> float:
        """His m."""
        damping = self.tunnel_damping + self.tank_damping * self.tunnel_area / self.tank_area
        return damping / (2 * self._inertia)

    @property
    def frequency_squared(self) -> float:
        """His n²: positive if the level swings, zero if critically damped, negative if overdamped."""
        return self.tunnel_area / self.tank_area / self._inertia - self.decay_rate**2

    def _free(self, times: Floats, rise: float, speed: float) -> tuple[Floats, Floats]:
        """Rise and speed with nothing driving them, from these starting values: z'' + 2 m z' + (m² + n²) z = 0."""
        decay = self.decay_rate
        squared = self.frequency_squared
        rate = math.sqrt(abs(squared))
        if rate <= 1e-6 * decay:  # critically damped
            even, odd = np.exp(-decay * times), times * np.exp(-decay * times)
        elif squared > 0:  # swinging
            even, odd = np.exp(-decay * times) * [np.cos(rate * times), np.sin(rate * times) / rate]
        else:
            slow, fast = np.exp((rate - decay) * times), np.exp(-(rate + decay) * times)
            even, odd = (slow + fast) / 2, (slow - fast) / (2 * rate)
        push = speed + decay * rise
        return rise * even + push * odd, speed * even - (decay * push + squared * rise) * odd

    def _closing(self, times: Floats) -> tuple[Floats, Floats]:
        """Rise and speed during the closure: a straight line that the falling flow forces, plus a free swing."""
        stiffness = self.tunnel_area / self.tank_area
        loss = self.tunnel_damping * self.flow / self.tank_area
        braking = self.length * self.flow / (self.gravity * self.closure_time * self.tank_area)
        slope = loss / self.closure_time / stiffness
        offset = (braking - loss - 2 * self.decay_rate * self._inertia * slope) / stiffness
        rise, speed = self._free(times, -offset, -slope)
        return rise + offset + slope * times, speed + slope

    def rise(self, times: ArrayLike, *, short_closure: bool = False) -> Floats:
        """The rise at these times, in both stages and any regime of damping.

        `short_closure` starts the second stage from his estimates for a brief closure, as his example does.
        """
        at = np.array(times, dtype=float, ndmin=1)
        closure = self.closure_time
        speed = self.flow / self.tank_area
        rise = speed * closure / 2
        if closure > 0 and not short_closure:
            rise, speed = (float(value[0]) for value in self._closing(np.array([closure])))
        after, _ = self._free(np.maximum(at - closure, 0), rise, speed)
        if not closure:
            return after
        during, _ = self._closing(np.minimum(at, closure))
        return np.where(at < closure, during, after)

    def peak(self, *, short_closure: bool = False) -> tuple[float, float]:
        """The highest rise, and the time at which it is first reached."""
        period = 2 * math.pi * math.sqrt(self._inertia * self.tank_area / self.tunnel_area)
        times = np.union1d(np.linspace(0, period, 400), self.closure_time + np.linspace(0, period, 400))
        for _ in range(3):
            rises = self.rise(times, short_closure=short_closure)
            stops_rising = np.append(rises[:-1] >= rises[1:], True)
            near_the_highest = rises >= rises.max() - 1e-4 * abs(rises.max())
            best = int(np.flatnonzero(stops_rising & near_the_highest)[0])
            rise, time = float(rises[best]), float(times[best])
            times = np.linspace(times[max(best - 1, 0)], times[min(best + 1, len(times) - 1)], 400)
        return rise, time


def hand_check(waterway: Waterway, node: str, case: Case) -> tuple[AkimotoClosure, float] | None:
    """A full rejection as Akimoto would take it, with its starting level; None if the case is no such thing.

    The tank is taken as simple and uniform, with the free surface that all upstream shafts have at the start.
    """
    upstream = [tank for tank in waterway.tanks if tank.upstream]
    flow = case.initial_flow
    if not waterway.tank(node).upstream or any(tank.design.air_cushion for tank in upstream):
        return None
    if len(case.changes) != 1 or flow <= 0 or case.changes[0].to_flow != 0 or case.changes[0].at != 0:
        return None
    steady = waterway.circuit.steady_in(case.surroundings[0], np.array([flow, 0.0]))
    level, level_at_rest = steady.head(node).tolist()
    packed = pack_tanks(waterway)
    closure = AkimotoClosure(
        length=tunnel_inertia(waterway, node) * waterway.gravity,  # of an equivalent tunnel of unit area
        tunnel_area=1.0,
        tank_area=sum(
            float(packed.connected_area(tank.node, steady.head(tank.node))[0]) for tank in upstream
        ),
        flow=flow,
        closure_time=case.changes[0].over,
        gravity=waterway.gravity,
        tunnel_damping=2 / 3 * (level_at_rest - level) / flow,
    )
    return closure, level
