"""What a tank must do, and how well a trial design does it."""

import math
from dataclasses import dataclass

import numpy as np

from headrace.conditions.stability import Band
from headrace.conditions.thoma import PLAIN_TANK, with_tank_at
from headrace.errors import Fault, InputError, missing
from headrace.plant.columns import tunnel_area
from headrace.plant.model import Plant
from headrace.plant.runs import Case
from headrace.plant.tanks import PackedTanks, pack_tanks, shaft_stretch
from headrace.plant.waterway import Waterway
from headrace.project.faults import validated
from headrace.project.studies import Sizing
from headrace.project.tank import Tank
from headrace.results import Floats
from headrace.sizing.families import Site
from headrace.starters.tanks import Table, kept_parts
from headrace.surge.kernels.layout import FOOT_HEAD, HIGHEST, LOWEST, PER_TANK
from headrace.surge.runner import Runner, Solved
from headrace.surge.solver import Designs

LIMITS = (
    "highest level",
    "lowest level",
    "highest head at the throttle",
    "lowest head at the throttle",
    "stability margin",
    "levels of the other tanks",
    "largest area",
)


@dataclass(frozen=True)
class SizingTask:
    """All that a search depends on. Of the tank's own design, only its neck and its slope are part of it."""

    waterway: Waterway
    node: str
    cases: tuple[Case, ...]
    peak_flow: float
    highest: float
    lowest: float
    margin: float
    other_limits: tuple[tuple[str, float, float], ...]  # each other tank's node, highest level and lowest
    settings: Sizing

    @classmethod
    def of(cls, plant: Plant, node: str | None = None) -> "SizingTask":
        brief = plant.brief(node)
        if brief.highest_level is None and brief.lowest_level is None and not plant.limits.model_fields_set:
            raise missing(
                brief.limits_path,
                f"add [{'.'.join(brief.limits_path)}] with highest_level_m and lowest_level_m",
            )
        if brief.highest_level is None or brief.lowest_level is None:
            given = {"highest_level_m": brief.highest_level, "lowest_level_m": brief.lowest_level}
            raise InputError(
                Fault(
                    ".".join([*brief.limits_path, key]),
                    "is missing; the smallest tank is sought between two levels",
                )
                for key, level in given.items()
                if level is None
            )
        waterway = with_tank_at(plant.waterway, brief.node)
        plain = PLAIN_TANK.model_copy(update=kept_parts(waterway.tank(brief.node).design))
        return cls(
            waterway=waterway.with_tank(brief.node, plain),
            node=brief.node,
            cases=plant.cases(plant.sizing.cases, "sizing.cases"),
            peak_flow=plant.peak_flow,
            highest=brief.highest_level,
            lowest=brief.lowest_level,
            margin=plant.needed_margin,
            other_limits=tuple(_allowed(plant, other) for other in plant.briefs if other != brief.node),
            settings=plant.sizing,
        )


def _allowed(plant: Plant, node: str) -> tuple[str, float, float]:
    """A tank's node, and the levels that its limits, its top and its floor allow."""
    brief, design = plant.brief(node), plant.waterway.tank(node).design
    under_the_top = None if design.top_level_m is None else design.top_level_m - plant.limits.freeboard_m
    highest = min(
        (level for level in (brief.highest_level, under_the_top) if level is not None), default=math.inf
    )
    lowest = max(
        (level for level in (brief.lowest_level, design.floor_level_m) if level is not None),
        default=-math.inf,
    )
    return node, highest, lowest


@dataclass(frozen=True)
class Trial:
    """`room` has an array for each of LIMITS: positive where the limit is kept."""

    packed: PackedTanks
    highs: Floats
    lows: Floats
    room: tuple[Floats, ...]

    @property
    def least_room(self) -> Floats:
        return np.array([np.min(values, initial=np.inf) for values in self.room])


class Problem:
    """One tank is sized. Its neck and slope, and the other tanks, stay as they are."""

    def __init__(self, task: SizingTask) -> None:
        waterway = task.waterway
        self.task = task
        self.node = task.node
        self.kept = kept_parts(waterway.tank(self.node).design)
        self.runner = Runner(waterway, task.cases)
        self.band = Band(waterway, task.peak_flow)
        final_flows = self.runner.run().runs["final_flow"]
        self.settles = not np.isnan(final_flows).any()
        steady_levels = np.concatenate(
            [
                waterway.circuit.steady_in(surroundings, np.array([case.initial_flow, flow]), friction).head(
                    self.node
                )
                for (case, surroundings, friction, _), flow in zip(
                    self.runner.variants, np.nan_to_num(final_flows), strict=True
                )
            ]
        )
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

    def obstacle(self) -> str | None:
        """Why no tank of any type can do, if that is plain."""
        site = self.site
        if not self.settles:
            return "In some load case no steady flow gives the power: the pipes lose too much."
        if site.highest <= site.top_steady + 0.01:
            return (
                f"The highest allowed level is not above the highest steady level, {site.top_steady:.2f} m."
            )
        if site.lowest >= site.bottom_steady - 0.01:
            return (
                f"The lowest allowed level is not under the lowest steady level, {site.bottom_steady:.2f} m."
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
        tank, site = self.tank(table), self.site
        packed = pack_tanks(self.waterway_with(tank))
        batch = self.runner.batch(1, None if retime else self.timed)
        solved = self.runner.run(Designs.of(packed), batch, detailed=bool(tank.throttle), strict=False)
        self.timed = solved.schedules
        span, shaft, runs = site.highest - site.lowest, packed.shaft(self.node), solved.runs
        # A collapse counts as a deep fall, and the deeper the sooner it comes.
        fallen = runs["stopped"] * span * (1 + runs["period"] / (runs["period"] + runs["time"]))
        highs = np.minimum(solved.extremes[:, shaft, HIGHEST], site.highest + 3 * span)
        lows = np.maximum(solved.extremes[:, shaft, LOWEST], site.lowest - span) - fallen
        foot = 2 * len(packed.basins) + PER_TANK * packed.nodes.index(self.node) + FOOT_HEAD
        feet = solved.extremes[:, foot] if tank.throttle else np.empty((0, 4))
        feet = np.clip(feet, site.lowest - 3 * span, site.highest + 3 * span)
        room = (
            (site.highest - highs) / site.rise,
            (lows - site.lowest) / site.fall,
            (site.highest - feet[:, HIGHEST]) / site.rise,
            (feet[:, LOWEST] - site.lowest) / site.fall,
            self.band.room(packed, self.task.margin) if self.task.margin else np.empty(0),
            np.clip(self._room_in_other_tanks(packed, solved) / span, -3, 3),
            np.log(
                site.largest_area * (1 + 1e-3) / section_areas(packed, self.node, [site.lowest, site.highest])
            ),
        )
        return Trial(packed, highs, lows, room)

    def _room_in_other_tanks(self, packed: PackedTanks, solved: Solved) -> Floats:
        """In m, to each level that they must keep. A smaller tank here makes them swing further."""
        room = []
        for node, highest, lowest in self.task.other_limits:
            extremes = solved.extremes[:, packed.shaft(node)]
            room += [highest - extremes[:, HIGHEST].max(), extremes[:, LOWEST].min() - lowest]
        return np.array([value for value in room if math.isfinite(value)])


def section_areas(packed: PackedTanks, node: str, levels: list[float]) -> Floats:
    """A shaft's areas across its axis."""
    shaft = packed.shaft(node)
    return np.asarray(packed.areas(shaft, levels) / packed.basins["stretch"][shaft])


def lined_area(packed: PackedTanks, node: str, low: float, high: float) -> float:
    """A tank's walls between two levels, and each chamber's floor and roof. Every part is taken as round."""
    shaft, total = packed.shaft(node), 0.0
    for index in packed.parts(node):
        basin = packed.basins[index]
        bottom, top = np.clip([low, min(high, basin["cap"])], basin["floor"], basin["roof"])
        levels = np.linspace(bottom, top, 50)
        radii = np.sqrt(packed.areas(index, levels) / basin["stretch"] / math.pi)
        along_the_wall = np.hypot(np.diff(radii), basin["stretch"] * np.diff(levels))
        total += math.pi * float((radii[1:] + radii[:-1]) @ along_the_wall)
        if index != shaft:
            floor = math.pi * radii[0] ** 2 - (packed.areas(shaft, bottom)[0] if basin["surrounds"] else 0.0)
            total += 2 * floor if math.isfinite(basin["roof"]) else floor
    return float(total)
