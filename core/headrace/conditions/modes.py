"""Small swings about a steady state, under a governor that holds the power."""

import math
from dataclasses import dataclass

import numpy as np

from headrace.plant.circuit import SteadyFlow
from headrace.plant.columns import rigid_columns
from headrace.plant.waterway import Waterway
from headrace.results import Floats, Numbers

LEAST_MARGIN, MOST_MARGIN = 1e-3, 1e4  # the range in which a network's margin is sought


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
        held = [index + offset for index in map(self.nodes.index, nodes) for offset in (0, count)]
        free = [state for state in range(self.matrices.shape[1]) if state not in held]
        kept = tuple(node for node in self.nodes if node not in nodes)
        return SmallSwings(kept, self.matrices[:, free][:, :, free], self.governable)

    def _rates(self, areas: Floats, states: np.ndarray | slice) -> Floats:
        matrices = self.matrices[states].copy()
        matrices[:, : len(self.nodes)] /= areas[:, :, None]
        return matrices

    def growth(self, areas: Floats, states: np.ndarray | slice = slice(None)) -> Floats:
        """The least damping ratio, negated: positive where a mode grows. `areas` has a row for each state."""
        roots = np.linalg.eigvals(self._rates(areas, states))
        sizes = np.abs(roots)
        # Flow round a loop with no friction neither grows nor dies, and moves no level.
        moving = sizes > 1e-9 * sizes.max(axis=1, keepdims=True)
        growth = np.where(moving, roots.real / np.maximum(sizes, 1e-300), -1.0).max(axis=1) - 1e-10
        return np.where(self.governable[states], growth, 1.0)

    @property
    def is_thomas_case(self) -> bool:
        """Whether there is one tank on one column."""
        return bool(self.matrices.shape[1] == 2)

    def margins(self, areas: Floats) -> Floats:
        """At each state, the factor by which all free surfaces can be divided before a mode grows."""
        if self.is_thomas_case:
            # Swings die out while the trace is negative: Enomoto (1936), eq. 14.
            excitation, damping = self.matrices[:, 0, 0], -self.matrices[:, 1, 1]
            margins = np.where(
                excitation > 0, areas[:, 0] * damping / np.maximum(excitation, 1e-300), MOST_MARGIN
            )
            return np.where(self.governable, np.maximum(margins, 0.0) + 0.0, 0.0)
        return self._sought_margins(areas)

    def _sought_margins(self, areas: Floats) -> Floats:
        """Stride along the margin's logarithm until the growth changes sign, then close in by the Illinois method."""

        def growth_at(logs: Floats, states: np.ndarray) -> Floats:
            return self.growth(areas[states] / np.exp(logs)[:, None], states)

        every = np.arange(len(areas))
        here = np.zeros(len(areas))
        growth_here = growth_at(here, every)
        there, growth_there = here.copy(), growth_here.copy()
        for _ in range(100):
            bracketed = growth_here * growth_there < 0
            in_range = (here > math.log(LEAST_MARGIN)) & (here < math.log(MOST_MARGIN))
            closed = (np.abs(here - there) < 1e-7) | (np.abs(growth_here) < 1e-11)
            open_ = np.flatnonzero(np.where(bracketed, ~closed, in_range & (growth_here != 0)))
            if not len(open_):
                break
            slopes = (growth_here - growth_there) / np.where(bracketed, here - there, 1.0)
            steps = np.where(bracketed, growth_here / np.where(bracketed, slopes, 1.0), np.sign(growth_here))
            trial = (here - steps)[open_]
            growth = growth_at(trial, open_)
            crossed = growth * growth_here[open_] < 0
            there[open_] = np.where(crossed, here[open_], there[open_])
            growth_there[open_] = np.where(crossed, growth_here[open_], growth_there[open_] / 2)
            here[open_], growth_here[open_] = trial, growth
        return np.where(here > math.log(LEAST_MARGIN), np.minimum(np.exp(here), MOST_MARGIN), 0.0)

    def modes(self, areas: Floats, state: int) -> tuple[Mode, ...]:
        """The swinging modes at one state, the slowest first."""
        roots, shapes = np.linalg.eig(self._rates(areas[[state]], np.array([state]))[0])
        modes = []
        for root, shape in zip(roots, shapes.T, strict=True):
            if root.imag > 1e-6 * abs(root):
                period = 2 * math.pi / float(root.imag)
                energies = areas[state] * np.abs(shape[: len(self.nodes)]) ** 2
                modes.append(
                    Mode(period, math.exp(min(root.real * period, 50)), self.nodes[int(energies.argmax())])
                )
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
    surfaces = np.eye(branches, count + loops) * (np.arange(count + loops) < count)
    flows_by_state = np.concatenate([np.zeros((branches, count)), columns.routes], axis=1)
    drops_by_state = slopes[:, :, None] * flows_by_state + surfaces
    power_slopes = steady.net_head - 2 * frictions * columns.penstock_resistance * flows**2
    power_slopes -= flows * (slopes @ (columns.head_weights * columns.draw_shares))
    governable = power_slopes > 0
    draw = (flows / np.where(governable, power_slopes, 1.0))[:, None] * (
        columns.head_weights @ drops_by_state
    )
    drawn = columns.draw_shares[:, None] * draw[:, None, :]
    level_rates = (flows_by_state + drawn)[:, :count]
    momentum_rates = -columns.responses.T @ (drops_by_state + slopes[:, :, None] * drawn)
    return SmallSwings(
        tuple(waterway.tank_nodes), np.concatenate([level_rates, momentum_rates], axis=1), governable
    )
