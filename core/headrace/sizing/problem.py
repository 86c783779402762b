"""What a tank must do, and how well a trial design does it."""

import math
from dataclasses import dataclass

import numpy as np

from headrace.conditions.cases import chosen_cases
from headrace.conditions.stability import band_margins, steady_band
from headrace.errors import Fault, InputError, missing
from headrace.hydraulics.tanks import PackedTanks, pack_tanks
from headrace.hydraulics.waterway import steady_level, tunnel_of
from headrace.project.faults import validated
from headrace.project.model import Project
from headrace.project.studies import Sizing
from headrace.project.tank import Tank
from headrace.results import Floats
from headrace.sizing.families import Site
from headrace.starters.tanks import Table
from headrace.surge.kernels.layout import FOOT_HEAD, HIGHEST, LOWEST
from headrace.surge.runner import Designs, Runner

LIMITS = (
    "highest level",
    "lowest level",
    "highest head at the throttle",
    "lowest head at the throttle",
    "stability margin",
    "largest area",
)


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
    """The first tank is sized; a neck, and any second tank, stay as they are."""

    def __init__(self, project: Project) -> None:
        limits, self.node = project.limits, next(iter(project.tanks), "tank")
        if limits is None:
            raise missing("limits", "add [limits] with highest_level_m, lowest_level_m and stability_margin")
        if limits.highest_level_m is None or limits.lowest_level_m is None:
            absent = (key for key in ("highest_level_m", "lowest_level_m") if getattr(limits, key) is None)
            raise InputError(
                Fault(f"limits.{key}", "is missing; the smallest tank is sought between two levels")
                for key in absent
            )
        settings, old = project.sizing or Sizing.model_validate({}), project.tanks.get(self.node)
        self.neck = {"neck": old.neck} if old and old.neck else {}
        self.project = project.model_copy(
            update={self.node: self.tank({"shape": {"kind": "uniform", "area_m2": 1}})}
        )
        self.cases = chosen_cases(project, settings.cases, "sizing.cases")
        self.runner, self.band = Runner(self.project, self.cases), steady_band(project, self.node)
        self.margin = 1.0 if limits.stability_margin is None else limits.stability_margin
        runs = self.runner.run().runs
        self.settles = not np.isnan(runs["final_flow"]).any()
        flows = np.column_stack([runs["initial_flow"], np.nan_to_num(runs["final_flow"])])
        steady = np.asarray(
            steady_level(project, self.node, runs["reservoir"][:, None], flows, runs["friction"][:, None])
        )
        bore = max(
            project.pipes[i].section_m2 * project.pipes[i].count for i in tunnel_of(project, self.node).pipes
        )
        self.site = Site(
            limits.highest_level_m,
            limits.lowest_level_m,
            float(steady.max()),
            float(steady.min()),
            bore,
            settings,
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
        if self.margin > 0 and np.isinf(self.band.thoma_areas).any():
            return "The stability margin cannot be held by any area: the tunnel has no friction, or too much."
        return None

    def tank(self, table: Table) -> Tank:
        return validated(Tank, table | self.neck)

    def trial(self, table: Table, retime: bool = True) -> Trial:
        """Run a design. Unless `retime`, worst-timed steps keep their last moments, which costs far less."""
        tank, site = self.tank(table), self.site
        packed = pack_tanks(self.project, self.project.tanks | {self.node: tank})
        runs, steps = self.runner.spread(1)
        steps, retime = (steps, True) if retime or self.timed is None else (self.timed, False)
        solved = self.runner.run(
            Designs.of(packed), detailed=bool(tank.throttle), spread=(runs, steps), retime=retime
        )
        self.timed, span = solved.steps, site.highest - site.lowest
        # A collapse counts as a deep fall, and the deeper the sooner it comes.
        fallen = (
            solved.runs["stopped"]
            * span
            * (1 + solved.runs["period"] / (solved.runs["period"] + solved.runs["time"]))
        )
        highs = np.minimum(solved.extremes[:, 0, HIGHEST], site.highest + 3 * span)
        lows = np.maximum(solved.extremes[:, 0, LOWEST], site.lowest - span) - fallen
        feet = solved.extremes[:, 2 * len(packed.basins) + FOOT_HEAD] if tank.throttle else np.empty((0, 4))
        feet = np.clip(feet, site.lowest - 3 * span, site.highest + 3 * span)
        areas, needed = band_margins(self.band, packed, self.node)
        room = (
            (site.highest - highs) / site.rise,
            (lows - site.lowest) / site.fall,
            (site.highest - feet[:, HIGHEST]) / site.rise,
            (feet[:, LOWEST] - site.lowest) / site.fall,
            np.log(areas / needed / self.margin) if self.margin else np.empty(0),
            np.log(site.largest_area * (1 + 1e-3) / packed.areas(0, [site.lowest, site.highest])),
        )
        return Trial(packed, highs, lows, room)


def dug_volume(packed: PackedTanks, low: float, high: float) -> float:
    """What must be dug between two levels of the first tank, chambers included."""
    return packed.total_volume(packed.nodes[0], low, high)


def lined_area(packed: PackedTanks, low: float, high: float) -> float:
    """Walls between those levels, and each chamber's floor and roof. Every part is taken as round."""
    total = 0.0
    for index, basin in enumerate(packed.basins[: packed.tanks["end"][0]]):
        bottom, top = np.clip([low, min(high, basin["cap"])], basin["floor"], basin["roof"])
        levels = np.linspace(bottom, top, 50)
        radii = np.sqrt(packed.areas(index, levels) / math.pi)
        total += math.pi * float((radii[1:] + radii[:-1]) @ np.hypot(np.diff(radii), np.diff(levels)))
        if index:
            total += (math.pi * radii[0] ** 2 - basin["surrounds"] * packed.areas(0, levels[0])[0]) * (
                1 + math.isfinite(basin["roof"])
            )
    return float(total)
