"""Small swings about a steady state, under a governor that holds the power."""

import math
from dataclasses import dataclass

import numpy as np

from headrace.plant.circuit import SteadyFlow
from headrace.plant.columns import rigid_columns
from headrace.plant.waterway import Waterway
from headrace.results import Floats, Numbers

LEAST_MARGIN, MOST_MARGIN = 1e-3, 1e4  # the range in which a network's margin is sought
_TINY = 1e-300  # stands in for zero under a division
_STILL_ROOT = 1e-9  # of the largest root; a smaller one is taken as zero
_ROUNDING = 1e-10  # of a damping ratio, so that an undamped mode does not count as growing
_MOST_PASSES = 100
_LOG_MARGIN_TOLERANCE, _GROWTH_TOLERANCE = 1e-7, 1e-11
_LARGEST_EXPONENT = 50  # of a mode's growth in one period, so that it stays finite


@dataclass(frozen=True)
class Mode:
    """One way in which the water swings."""

    period_s: float
    decay: float  # each swing over the one before; over 1 if it grows
    tank: str  # the one that holds most of its energy


@dataclass(frozen=True)
class SmallSwings:
    """The linear equations at several steady states, for the tanks' heads z and then the momentum flows y:

    d/dt (A z, y) = matrix (z, y)
    """

    nodes: tuple[str, ...]
    matrices: Floats
    governable: np.ndarray  # False where more flow gives less power, so that no tank helps

    def holding(self, nodes: list[str]) -> "SmallSwings":
        """The same with these tanks and their tunnels held steady."""
        count = len(self.nodes)
        heads = [self.nodes.index(node) for node in nodes]
        held = heads + [count + index for index in heads]
        free = [state for state in range(self.matrices.shape[1]) if state not in held]
        kept = tuple(node for node in self.nodes if node not in nodes)
        return SmallSwings(kept, self.matrices[:, free][:, :, free], self.governable)

    def _rates(self, areas: Floats, states: np.ndarray | slice) -> Floats:
        """The matrices of d/dt (z, y), for these areas."""
        matrices = self.matrices[states].copy()
        matrices[:, : len(self.nodes)] /= areas[:, :, None]
        return matrices

    def growth(self, areas: Floats, states: np.ndarray | slice = slice(None)) -> Floats:
        """The least damping ratio, negated: positive where a mode grows. `areas` has a row for each state."""
        roots = np.linalg.eigvals(self._rates(areas, states))
        sizes = np.abs(roots)
        # Flow round a loop with no friction neither grows nor dies, and moves no level.
        moving = sizes > _STILL_ROOT * sizes.max(axis=1, keepdims=True)
        by_mode = np.where(moving, roots.real / np.maximum(sizes, _TINY), -1.0)
        growth = by_mode.max(axis=1) - _ROUNDING
        return np.where(self.governable[states], growth, 1.0)

    @property
    def is_thomas_case(self) -> bool:
        """Whether there is one tank on one column."""
        return bool(self.matrices.shape[1] == 2)

    def margins(self, areas: Floats) -> Floats:
        """At each state, the factor by which all free surfaces can be divided before a mode grows."""
        if self.is_thomas_case:
            # Swings die out while the trace is negative: Enomoto (1936), eq. 14.
            excitation = self.matrices[:, 0, 0]  # by the governor
            damping = -self.matrices[:, 1, 1]  # by friction
            margins = np.where(
                excitation > 0, areas[:, 0] * damping / np.maximum(excitation, _TINY), MOST_MARGIN
            )
            margins = np.maximum(margins, 0.0) + 0.0  # the sum turns -0.0 into 0.0
            return np.where(self.governable, margins, 0.0)
        return self._sought_margins(areas)

    def _sought_margins(self, areas: Floats) -> Floats:
        """Stride along the margin's logarithm until the growth changes sign, then close in by the Illinois method."""

        def growth_at(logs: Floats, states: np.ndarray) -> Floats:
            return self.growth(areas[states] / np.exp(logs)[:, None], states)

        # For each state, two logarithms of the margin: the latest tried, and the other end of its bracket.
        latest = np.zeros(len(areas))
        latest_growth = growth_at(latest, np.arange(len(areas)))
        other, other_growth = latest.copy(), latest_growth.copy()
        for _ in range(_MOST_PASSES):
            bracketed = latest_growth * other_growth < 0
            in_range = (latest > math.log(LEAST_MARGIN)) & (latest < math.log(MOST_MARGIN))
            narrow = np.abs(latest - other) < _LOG_MARGIN_TOLERANCE
            closed = narrow | (np.abs(latest_growth) < _GROWTH_TOLERANCE)
            unsolved = np.flatnonzero(np.where(bracketed, ~closed, in_range & (latest_growth != 0)))
            if not len(unsolved):
                break
            slopes = (latest_growth - other_growth) / np.where(bracketed, latest - other, 1.0)
            secant_steps = latest_growth / np.where(bracketed, slopes, 1.0)
            steps = np.where(bracketed, secant_steps, np.sign(latest_growth))
            trial = (latest - steps)[unsolved]
            growth = growth_at(trial, unsolved)
            crossed = growth * latest_growth[unsolved] < 0
            other[unsolved] = np.where(crossed, latest[unsolved], other[unsolved])
            other_growth[unsolved] = np.where(crossed, latest_growth[unsolved], other_growth[unsolved] / 2)
            latest[unsolved], latest_growth[unsolved] = trial, growth
        return np.where(latest > math.log(LEAST_MARGIN), np.minimum(np.exp(latest), MOST_MARGIN), 0.0)

    def modes(self, areas: Floats, state: int) -> tuple[Mode, ...]:
        """The swinging modes at one state, the slowest first."""
        roots, shapes = np.linalg.eig(self._rates(areas[[state]], np.array([state]))[0])
        modes = []
        for root, shape in zip(roots, shapes.T, strict=True):
            if root.imag > 1e-6 * abs(root):
                period = 2 * math.pi / float(root.imag)
                energies = areas[state] * np.abs(shape[: len(self.nodes)]) ** 2
                decay = math.exp(min(root.real * period, _LARGEST_EXPONENT))
                modes.append(Mode(period_s=period, decay=decay, tank=self.nodes[int(energies.argmax())]))
        return tuple(sorted(modes, key=lambda mode: -mode.period_s))


def small_swings(
    waterway: Waterway, steady: SteadyFlow, flows: Floats, frictions: Floats, foot_slopes: Numbers = 0.0
) -> SmallSwings:
    """Linearise the rigid columns. `foot_slopes` are those of the losses that brooks suffer in the throttles.

    With s each branch's slope of loss, w its head weight, Q the turbines' flow and H their net head:

        δ(branch flows) = routes y + draw_shares δQ
        δ(drops) = s δ(branch flows) + z
        δQ (H - 2 c_p Q²) = Q Σ w δ(drops)        constant power
    """
    columns = rigid_columns(waterway)
    count = columns.tank_count
    branches, loops = columns.routes.shape
    slopes = steady.laws.slopes(steady.flows) @ np.abs(columns.link_branches).T
    slopes[:, :count] = foot_slopes

    # Each "by_state" array holds the change in its quantity for a unit change in each of (z, y).
    surfaces_by_state = np.zeros((branches, count + loops))
    surfaces_by_state[:count, :count] = np.eye(count)
    flows_by_state = np.concatenate([np.zeros((branches, count)), columns.routes], axis=1)
    drops_by_state = slopes[:, :, None] * flows_by_state + surfaces_by_state

    # The governor's answer: the turbines' flow that keeps the power, and each branch's share of it.
    power_slopes = steady.net_head - 2 * frictions * columns.penstock_resistance * flows**2
    power_slopes -= flows * (slopes @ (columns.head_weights * columns.draw_shares))
    governable = power_slopes > 0
    draw_per_head = flows / np.where(governable, power_slopes, 1.0)
    draw_by_state = draw_per_head[:, None] * (columns.head_weights @ drops_by_state)
    drawn = columns.draw_shares[:, None] * draw_by_state[:, None, :]

    level_rates = (flows_by_state + drawn)[:, :count]
    momentum_rates = -columns.responses.T @ (drops_by_state + slopes[:, :, None] * drawn)
    matrices = np.concatenate([level_rates, momentum_rates], axis=1)
    return SmallSwings(tuple(waterway.tank_nodes), matrices, governable)
