"""Many quick runs with rigid columns: of other tanks, or of the same plant with its inputs moved."""

from collections.abc import Sequence

import numpy as np

from headrace.plant.runs import Case
from headrace.plant.tanks import PackedTanks
from headrace.plant.variation import Variation
from headrace.plant.waterway import Waterway
from headrace.results import Floats
from headrace.solvers.rigid.kernels import layout
from headrace.solvers.rigid.kernels.layout import AT, HIGHEST, LOWEST, OVER, TO_FLOW
from headrace.solvers.rigid.runner import Runner, Solved
from headrace.solvers.rigid.solver import Batch, Designs
from headrace.solvers.runs import Swings

_TOLERANCE_AT_RANDOM = 1e-5
_SAMPLES_IN_TIME = 4096


class Trials:
    """Some load cases, ready to be run again and again. `runs` gives the case and the state of each run."""

    def __init__(self, waterway: Waterway, cases: Sequence[Case], timed_for: str | None = None) -> None:
        self._runner = Runner(waterway, cases, timed_for=timed_for)
        self._timing: Floats | None = None  # the schedules when their worst moments were last sought
        self.runs = self._runner.variants

    def _swings(self, solved: Solved, with_heads: bool) -> Swings:
        packed, runs = self._runner.packed, solved.runs
        extremes = solved.extremes.reshape(-1, len(self.runs), *solved.extremes.shape[1:])
        levels = extremes[:, :, : len(packed.basins)]
        feet = 2 * len(packed.basins) + layout.FOOT_HEAD + layout.PER_TANK * np.arange(len(packed.tanks))
        heads = extremes[:, :, feet if with_heads else packed.tanks["shaft"]]
        soonness = np.nan_to_num(runs["period"] / np.maximum(runs["period"] + runs["time"], 1e-9), nan=1.0)
        collapse = np.where(runs["stopped"] | (runs["fault"] != layout.NO_FAULT), 1 + soonness, 0.0)
        return Swings(
            highest=levels[..., HIGHEST],
            lowest=levels[..., LOWEST],
            highest_foot_head=heads[..., HIGHEST],
            lowest_foot_head=heads[..., LOWEST],
            collapse=collapse.reshape(-1, len(self.runs)),
        )

    def of_tanks(self, trials: Sequence[PackedTanks], retime: bool = True) -> Swings:
        """A trial for each set of tanks. They may differ in their sizes, but not in their parts.

        Unless `retime`, worst-timed changes keep the moments that were last found, which costs far less.
        """
        designs = Designs.of(trials[0], len(trials))
        for row, packed in enumerate(trials[1:], start=1):
            designs.tanks[row] = packed.tanks
            designs.basins[row] = packed.basins
        batch = self._runner.batch(len(trials), None if retime else self._timing)
        with_heads = _head_differs_from_level(trials[0])
        solved = self._runner.run(designs, batch, detailed=with_heads, strict=False)
        self._timing = solved.schedules[: len(self.runs)]
        return self._swings(solved, with_heads)

    def steady_levels(self, node: str) -> Floats | None:
        """A tank's levels before and after each run. None if in one of them no steady flow gives the power."""
        final_flows = self._runner.run(strict=False).runs["final_flow"]
        if np.isnan(final_flows).any():
            return None
        circuit = self._runner.waterway.circuit
        levels = []
        for run, final_flow in zip(self.runs, final_flows, strict=True):
            flows = np.array([run.case.initial_flow, final_flow])
            levels.append(circuit.steady_in(run.surroundings, flows, run.friction).head(node))
        return np.concatenate(levels)

    def _solve_varied(self, variations: Floats, from_the_mean: Sequence[bool], samples: int = 0) -> Solved:
        runner = self._runner
        count = len(variations)
        if self._timing is None:
            self.of_tanks([runner.packed])
        assert self._timing is not None
        # Each has a row for each trial.
        friction, flow, area, load, level = np.hsplit(variations, len(Variation._fields))
        designs = Designs.of(runner.packed, count)
        designs.basins["stretch"] *= 1 + area
        runs = runner.batch(count).runs.reshape(count, -1)
        schedules = np.tile(self._timing, (count, 1, 1, 1))
        runs["tolerance"] = _TOLERANCE_AT_RANDOM
        runs["friction"] *= 1 + friction
        means = np.minimum(runs["initial_flow"] * (1 + load), schedules[:, :, 0, TO_FLOW])
        runs["initial_flow"] = np.where(from_the_mean, means, runs["initial_flow"]) * (1 + flow)
        runs["full_gate"] *= 1 + flow
        schedules[..., TO_FLOW] *= 1 + flow[..., None]

        # A worst moment keeps its place in the swing, whose period goes with the root of the area.
        change_ends = schedules[..., AT] + schedules[..., OVER]
        last_ends = np.roll(change_ends, 1, axis=-1)  # for each change, the end of the one before
        scaled = last_ends + (schedules[..., AT] - last_ends) * np.sqrt(1 + area[..., None])
        schedules[..., AT] = np.where(np.isnan(runner.schedules[:, :, AT]), scaled, schedules[..., AT])

        upstream = np.array([water.upstream for water in runner.waterway.waters])
        levels = runner.solver.levels + level[..., None] * upstream
        inflows = runner.solver.inflows * (1 + flow[..., None])
        runs["boundary"] = np.arange(runs.size).reshape(runs.shape)
        boundaries = runner.solver.boundaries(np.concatenate(levels), np.concatenate(inflows))
        batch = Batch(runs.reshape(-1), np.concatenate(schedules), boundaries)
        detailed = samples > 0 or _head_differs_from_level(runner.packed)
        return runner.run(designs, batch, detailed=detailed, samples=samples, strict=False)

    def varied(self, variations: Floats, from_the_mean: Sequence[bool]) -> Swings:
        """A trial for each row, which is a `Variation`. The runs that start `from_the_mean` flow follow the load factor."""
        solved = self._solve_varied(variations, from_the_mean)
        return self._swings(solved, _head_differs_from_level(self._runner.packed))

    def varied_in_time(
        self, variation: Floats, from_the_mean: Sequence[bool], basin: int
    ) -> list[tuple[Floats, Floats]]:
        """For one such row, the times and a basin's levels in each run."""
        solved = self._solve_varied(variation[None], from_the_mean, _SAMPLES_IN_TIME)
        counts = np.maximum(solved.runs["samples"], 1)
        return [
            (own[0, :count], own[1 + basin, :count]) for own, count in zip(solved.series, counts, strict=True)
        ]


def _head_differs_from_level(packed: PackedTanks) -> bool:
    tanks = packed.tanks
    return bool(tanks["throttle_in"].any() or tanks["neck_inertia"].any() or tanks["air_index"].any())
