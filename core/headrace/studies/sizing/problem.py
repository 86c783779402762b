"""How well a trial design does what a tank must do."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from headrace.edits.tanks import Table, kept_parts
from headrace.messages import Message, Quantity
from headrace.plant.columns import tunnel_area, tunnel_inertia
from headrace.plant.runs import Case
from headrace.plant.tanks import PackedTanks, pack_tanks, shaft_stretch
from headrace.plant.waterway import Waterway
from headrace.project.faults import validated
from headrace.project.tank import Tank
from headrace.results import Floats
from headrace.solvers.elastic.design_events import events_as_load_cases
from headrace.solvers.linear.stability import Band, design_states
from headrace.solvers.rigid.kernels.layout import FOOT_HEAD, HIGHEST, LOWEST, PER_TANK
from headrace.solvers.rigid.runner import Runner, Solved
from headrace.solvers.rigid.solver import Designs
from headrace.solvers.rigid.steady import steady_runs
from headrace.studies.sizing.families import Site
from headrace.studies.sizing.task import SizingTask
from headrace.verdict.envelope.gather import steady_flow
from headrace.verdict.envelope.model import Envelope

LIMITS = (
    "highest level",
    "lowest level",
    "highest head at the throttle",
    "lowest head at the throttle",
    "stability margin",
    "levels of the other tanks",
    "largest area",
)


class Room(NamedTuple):
    """What a trial leaves to each of LIMITS, in their order: positive where the limit is kept."""

    highest_level: Floats  # in each run, as a share of the room above the steady levels
    lowest_level: Floats  # the same below them
    highest_foot_head: Floats  # empty with no throttle
    lowest_foot_head: Floats
    stability_margin: Floats
    other_tanks: Floats
    largest_area: Floats


@dataclass(frozen=True)
class Trial:
    """One design, run in every case."""

    packed: PackedTanks
    highs: Floats  # m, the shaft's highest level in each run
    lows: Floats
    room: Room

    @property
    def least_room(self) -> Floats:
        return np.array([np.min(values, initial=np.inf) for values in self.room])

    @property
    def keeps_every_limit(self) -> bool:
        return bool(self.least_room.min() >= 0)


class Excess(NamedTuple):
    """By how much [m] the events with waves pass the rigid runs of the search."""

    above: float = 0.0
    below: float = 0.0
    elsewhere: float = 0.0  # in the other tanks

    def plus(self, more: "Excess") -> "Excess":
        return Excess(*(own + added for own, added in zip(self, more, strict=True)))


def _governing_events(task: SizingTask) -> list[Case]:
    """As load cases, the events that take some tank further than the task's own cases do.

    They are picked on a simple tank whose swing about fills the room, since all of them would slow the search.
    """
    if not (task.events or task.generating):
        return []
    inertia = tunnel_inertia(task.waterway, task.node)
    # Without friction, the level swings by Q √(inertia / area) each way.
    area = max(inertia * (2 * task.peak_flow / (task.highest - task.lowest)) ** 2, 1e-3)
    waterway = task.waterway.with_tank(
        task.node, validated(Tank, {"shape": {"kind": "uniform", "area_m2": min(area, 1e7)}})
    )
    nearest = events_as_load_cases(replace(task.plant, waterway=waterway))
    runner = Runner(waterway, [*task.cases, *nearest])
    extremes = runner.run(strict=False).extremes[:, runner.packed.tanks["shaft"]]
    governing = [*extremes[:, :, HIGHEST].argmax(axis=0), *extremes[:, :, LOWEST].argmin(axis=0)]
    cases = dict.fromkeys(runner.variants[run].case for run in governing)
    return [case for case in cases if case not in task.cases]


class Problem:
    """One tank is sized. Its neck and slope, and the other tanks, stay as they are."""

    def __init__(self, task: SizingTask) -> None:
        waterway = task.waterway
        self.task = task
        self.node = task.node
        self.kept = kept_parts(waterway.tank(self.node).design)
        self.cases = (*task.cases, *_governing_events(task))
        self.runner = Runner(waterway, self.cases)
        self.excess = Excess()
        self.band = Band(waterway, design_states(waterway, task.peak_flow))
        final_flows = self.runner.run().runs["final_flow"]
        self.settles = not np.isnan(final_flows).any()
        steady_levels = self._steady_levels(np.nan_to_num(final_flows))
        self.site = Site(
            highest=task.highest,
            lowest=task.lowest,
            top_steady=float(steady_levels.max()),
            bottom_steady=float(steady_levels.min()),
            tunnel_area=tunnel_area(waterway, self.node),
            stretch=shaft_stretch(waterway.tank(self.node)),
            settings=task.settings,
        )
        self.timed: Floats | None = None  # the schedules at their worst moments, when those were last sought

    def _steady_levels(self, final_flows: Floats) -> Floats:
        """The tank's level before and after each run."""
        circuit = self.task.waterway.circuit
        levels = []
        for variant, final_flow in zip(self.runner.variants, final_flows, strict=True):
            flows = np.array([variant.case.initial_flow, final_flow])
            levels.append(circuit.steady_in(variant.surroundings, flows, variant.friction).head(self.node))
        return np.concatenate(levels)

    def obstacle(self) -> str | None:
        """Why no tank of any type can do, if that is plain."""
        site = self.site
        if not self.settles:
            return "In some load case no steady flow gives the power: the pipes lose too much."
        top, bottom = site.top_steady, site.bottom_steady
        if self.task.settings.cases is None:
            waterway = self.task.waterway
            steady = Envelope(waterway, steady_runs(waterway, steady_flow(self.task.plant)))
            top = max(top, steady.tank_level("highest", self.node).value)
            bottom = min(bottom, steady.tank_level("lowest", self.node).value)
        if site.highest <= top + 0.01:
            return Message(
                "The highest allowed level is not above the highest steady level, ",
                Quantity(top, "m", ".2f"),
                ".",
            )
        if site.lowest >= bottom - 0.01:
            return Message(
                "The lowest allowed level is not under the lowest steady level, ",
                Quantity(bottom, "m", ".2f"),
                ".",
            )
        vast_tanks = np.full_like(self.band.foot_heads, 1e3 * site.largest_area)
        if self.task.margin > 0 and not self.band.swings(self.runner.packed).margins(vast_tanks).all():
            return "The stability margin cannot be held by any area: the tunnel has no friction, or too much."
        return None

    def tank(self, table: Table) -> Tank:
        return validated(Tank, table | self.kept)

    def waterway_with(self, tank: Tank) -> Waterway:
        return self.task.waterway.with_tank(self.node, tank)

    def trial(self, table: Table, retime: bool = True) -> Trial:
        """Run a design. Unless `retime`, worst-timed steps keep their last moments, which costs far less."""
        site = self.site
        tank = self.tank(table)
        packed = pack_tanks(self.waterway_with(tank))
        batch = self.runner.batch(1, None if retime else self.timed)
        solved = self.runner.run(Designs.of(packed), batch, detailed=bool(tank.throttle), strict=False)
        self.timed = solved.schedules
        span = site.highest - site.lowest
        shaft = packed.shaft(self.node)
        runs = solved.runs
        # A collapse counts as a deep fall, and the deeper the sooner it comes.
        collapse_depth = span * (1 + runs["period"] / (runs["period"] + runs["time"]))
        fallen = np.where(runs["stopped"], collapse_depth, 0.0)
        highs = np.minimum(solved.extremes[:, shaft, HIGHEST] + self.excess.above, site.highest + 3 * span)
        lows = np.maximum(solved.extremes[:, shaft, LOWEST] - self.excess.below, site.lowest - span) - fallen
        foot = 2 * len(packed.basins) + PER_TANK * packed.nodes.index(self.node) + FOOT_HEAD
        foot_heads = solved.extremes[:, foot] if tank.throttle else np.empty((0, 4))
        foot_heads = np.clip(foot_heads, site.lowest - 3 * span, site.highest + 3 * span)
        end_areas = section_areas(packed, self.node, [site.lowest, site.highest])
        room = Room(
            highest_level=(site.highest - highs) / site.rise,
            lowest_level=(lows - site.lowest) / site.fall,
            highest_foot_head=(site.highest - foot_heads[:, HIGHEST]) / site.rise,
            lowest_foot_head=(foot_heads[:, LOWEST] - site.lowest) / site.fall,
            stability_margin=self.band.room(packed, self.task.margin) if self.task.margin else np.empty(0),
            other_tanks=np.clip(self._room_in_other_tanks(packed, solved) / span, -3, 3),
            largest_area=np.log(site.largest_area * (1 + 1e-3) / end_areas),
        )
        return Trial(packed, highs, lows, room)

    def _room_in_other_tanks(self, packed: PackedTanks, solved: Solved) -> Floats:
        """In m, to each level that they must keep. A smaller tank here makes them swing further."""
        room = []
        for node, highest, lowest in self.task.other_limits:
            extremes = solved.extremes[:, packed.shaft(node)]
            room += [highest - extremes[:, HIGHEST].max(), extremes[:, LOWEST].min() - lowest]
        return np.array([value - self.excess.elsewhere for value in room if math.isfinite(value)])

    def overshoot(self, envelope: Envelope) -> Excess:
        """How far the tanks pass their limits in an envelope."""
        moving = envelope.of_kind("load case", "event")

        def past(node: str, highest: float, lowest: float) -> tuple[float, float]:
            shaft = envelope.basins(node)[0]
            high = envelope.level("highest", shaft, moving)
            low = envelope.level("lowest", shaft, moving)
            if high is None or low is None:
                return 0.0, 0.0
            return max(high.value - highest, 0.0), max(lowest - low.value, 0.0)

        others = [max(past(*limits)) for limits in self.task.other_limits]
        above, below = past(self.node, self.task.highest, self.task.lowest)
        return Excess(above, below, elsewhere=max(others, default=0.0))


def section_areas(packed: PackedTanks, node: str, levels: list[float]) -> Floats:
    """A shaft's areas across its axis."""
    shaft = packed.shaft(node)
    return np.asarray(packed.areas(shaft, levels) / packed.basins["stretch"][shaft])
