"""A uniform tank and tapered ones in its place, on the same load cases."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from headrace.errors import missing, refuse
from headrace.plant.model import Plant
from headrace.plant.runs import Case, open_ended
from headrace.plant.tanks import PackedTanks, pack_tanks, shaft_stretch, waist_level
from headrace.plant.waterway import Waterway
from headrace.project.studies import Taper
from headrace.project.tank import Shape, TaperedShape, UniformShape
from headrace.results import Floats, Numbers
from headrace.solvers.linear.stability import Band, design_states
from headrace.solvers.linear.thoma import thoma_area, with_tank_at
from headrace.solvers.rigid.kernels.layout import HIGHEST, LOWEST
from headrace.solvers.rigid.result import TankSurge
from headrace.solvers.rigid.runner import Runner
from headrace.solvers.rigid.simulate import simulate_tank
from headrace.solvers.rigid.solver import Designs

Timing: TypeAlias = list[Floats]  # each runner's schedules, at their worst moments


@dataclass(frozen=True)
class Saving:
    """Volumes of the two tanks; `saving` is 1 less their ratio."""

    uniform_m3: float
    tapered_m3: float
    saving: float

    @classmethod
    def of(cls, uniform: float, tapered: float) -> "Saving":
        return cls(uniform, tapered, 1 - tapered / uniform if uniform > 0 else 0.0)


class Savings(NamedTuple):
    """Above the waist, below it and in all."""

    upper: Saving
    lower: Saving
    whole: Saving


class Levels(NamedTuple):
    """The extremes of one tapered shaft [m], and the schedules that gave them."""

    highest: float
    lowest: float  # minus infinity if the plant collapses
    timing: Timing


@dataclass(frozen=True)
class TaperTask:
    """All that a study depends on. The tank's own K1 and K2 are no part of it."""

    waterway: Waterway
    node: str
    designed: bool  # False if the plant has no tank there yet
    cases: tuple[Case, ...]
    peak_flow: float
    settings: Taper
    key: str  # of the settings in the project, for messages
    highest_level: float | None  # m, the tank's limits, if it has them
    lowest_level: float | None
    limits_key: str  # of those limits in the project
    needed_margin: float  # of stability

    @classmethod
    def of(cls, plant: Plant, node: str | None = None) -> "TaperTask":
        brief = plant.brief(node)
        if brief.taper is None:
            advice = f"add [{'.'.join(brief.taper_path)}] with uniform_area_m2 or uniform_margin, and a waist"
            raise missing(brief.taper_path, advice)
        key = ".".join(brief.taper_path)
        waterway = with_tank_at(plant.waterway, brief.node)
        design = waterway.tank(brief.node).design
        if design.air_cushion:
            raise refuse(key, "is for an open tank; under an air cushion the level hardly moves")
        if isinstance(design.shape, TaperedShape):
            unflared = design.shape.model_copy(update={"k1_per_m": 0.0, "k2_per_m": 0.0})
            waterway = waterway.with_tank(brief.node, design.model_copy(update={"shape": unflared}))
        return cls(
            waterway=waterway,
            node=brief.node,
            designed=brief.node in plant.waterway.tank_nodes,
            cases=open_ended(plant.cases(brief.taper.cases, f"{key}.cases")),
            peak_flow=plant.peak_flow,
            settings=brief.taper,
            key=key,
            highest_level=brief.highest_level,
            lowest_level=brief.lowest_level,
            limits_key=".".join(brief.limits_path),
            needed_margin=plant.needed_margin,
        )


class _Extremes(NamedTuple):
    """Levels have a row for each design, and a column for the shaft and each chamber."""

    highest: Floats
    lowest: Floats
    stopped: np.ndarray  # by design
    timing: Timing


class TaperStudy:
    """Only one shaft's shape differs between the tanks; throttle, chambers and other tanks stay as they are.

    Areas are across the shaft's axis, Thoma's too.
    """

    def __init__(self, task: TaperTask, uniform_area: float | None = None) -> None:
        waterway = task.waterway
        self.task = task
        self.node = task.node
        self.cases = task.cases
        self.settings = task.settings
        tank = waterway.tank(self.node)
        self.design = tank.design
        self.worst_timed = any(case.worst_timed for case in self.cases)
        self.waist_level = waist_level(tank)
        self.thoma_low = thoma_area(waterway, self.node, "low", task.peak_flow) / shaft_stretch(tank)
        self.thoma_full = thoma_area(waterway, self.node, "usual", waterway.rated_flow) / shaft_stretch(tank)
        shape = self.design.shape if task.designed else None
        self.uniform_area = uniform_area or _uniform_area(task, shape, self.thoma_low)
        self.uniform_radius = math.sqrt(self.uniform_area / math.pi)
        self.waist_radius = _waist_radius(task, shape, self.thoma_full)

    def with_shape(self, shape: Shape) -> Waterway:
        """The waterway with this shaft, and with no top or floor to pass."""
        changes = {"shape": shape, "top_level_m": None, "floor_level_m": None}
        return self.task.waterway.with_tank(self.node, self.design.model_copy(update=changes))

    def surge_in(self, waterway: Waterway) -> TankSurge:
        """The studied tank's surge in the study's cases."""
        return simulate_tank(waterway, self.cases, self.node)

    def tapered(self, k1: float, k2: float) -> Waterway:
        """The waterway with the study's waist and these flares."""
        shape = TaperedShape.model_construct(
            kind="tapered",
            k1_per_m=k1,
            k2_per_m=k2,
            waist_radius_m=self.waist_radius,
            waist_level_m=self.waist_level,
        )
        return self.with_shape(shape)

    @cached_property
    def uniform_waterway(self) -> Waterway:
        return self.with_shape(UniformShape.model_construct(kind="uniform", area_m2=self.uniform_area))

    @cached_property
    def uniform(self) -> TankSurge:
        return self.surge_in(self.uniform_waterway)

    @cached_property
    def _unflared(self) -> Waterway:
        return self.tapered(0.0, 0.0)

    @cached_property
    def _packed(self) -> PackedTanks:
        return pack_tanks(self._unflared)

    @cached_property
    def _runners(self) -> list[Runner]:
        """Cases that impose the flow need no tank from the other side of the turbines."""
        whole = self._unflared
        own_side = whole.one_side(whole.tank(self.node).upstream)
        groups: dict[Waterway, list[Case]] = {}
        for case in self.cases:
            waterway = own_side if case.control == "flow" else whole
            groups.setdefault(waterway, []).append(case)
        return [Runner(waterway, cases, timed_for=self.node) for waterway, cases in groups.items()]

    @cached_property
    def design_reaches(self) -> tuple[float, float]:
        """How far the uniform shaft reaches above and below the waist; a riser ends at its crest."""
        crest = float(self._packed.basins["cap"][self._packed.shaft(self.node)])
        above = min(self.uniform.highest_level_m, crest) - self.waist_level
        below = self.waist_level - self.uniform.lowest_level_m
        return above, below

    def _designs(self, packed: PackedTanks, k1: Numbers, k2: Numbers) -> Designs:
        designs = Designs.of(packed, max(np.size(k1), np.size(k2)))
        shaft = packed.shaft(self.node)
        designs.basins["flare_up"][:, shaft] = k1
        designs.basins["flare_down"][:, shaft] = k2
        return designs

    def _run(self, k1: Numbers, k2: Numbers, timing: Timing | None = None) -> _Extremes:
        """Run every case for each pair of flares."""
        count = max(np.size(k1), np.size(k2))
        extremes, stopped, schedules = [], [], []
        for place, runner in enumerate(self._runners):
            batch = runner.batch(count, timing[place] if timing else None)
            solved = runner.run(self._designs(runner.packed, k1, k2), batch)
            own = solved.extremes[:, runner.packed.parts(self.node)]
            extremes.append(own.reshape(count, len(runner.variants), -1, own.shape[-1]))
            stopped.append(solved.runs["stopped"].reshape(count, -1).any(axis=1))
            schedules.append(solved.schedules)
        joined = np.concatenate(extremes, axis=1)  # by design, run, basin and kind of extreme
        return _Extremes(
            highest=joined[..., HIGHEST].max(axis=1),
            lowest=joined[..., LOWEST].min(axis=1),
            stopped=np.any(stopped, axis=0),
            timing=schedules,
        )

    def levels(self, k1: float, k2: float, timing: Timing | None = None) -> Levels:
        """The shaft's extremes with these flares.

        Given the schedules of a tank much like this one, worst moments are not sought again.
        """
        found = self._run(k1, k2, timing)
        return Levels(
            highest=float(found.highest[0, 0]),
            lowest=-math.inf if found.stopped[0] else float(found.lowest[0, 0]),
            timing=found.timing,
        )

    def sweep(self, k1: Numbers, k2: Numbers, with_stability: bool = False) -> dict[str, Floats]:
        """Levels, and the saving of the whole tank, for each pair of flares; NaN where the plant collapses."""
        packed = self._packed
        designs = self._designs(packed, k1, k2)
        highest, lowest, stopped, _ = self._run(k1, k2)
        volumes = np.zeros(len(stopped))
        margins = np.full(len(stopped), np.nan)
        band = None
        if with_stability:
            band = Band(self._unflared, design_states(self._unflared, self.task.peak_flow))
        for index, basins in enumerate(designs.basins):
            own = PackedTanks(packed.nodes, packed.tanks, basins, packed.rows)
            spans = enumerate(zip(lowest[index], highest[index], strict=True))
            volumes[index] = sum(own.volume(self.node, part, low, high) for part, (low, high) in spans)
            if band:
                margins[index] = band.margins(own).min()
        saved = self.uniform.volume_m3 - volumes
        found = {
            "highest_level_m": highest[:, 0],
            "lowest_level_m": lowest[:, 0],
            "saved_m3": saved,
            "stability_margin": margins,
            "saving": saved / max(self.uniform.volume_m3, 1e-12),
        }
        return {name: np.where(stopped, np.nan, values) for name, values in found.items()}

    def savings(self, waterway: Waterway, surge: TankSurge) -> Savings:
        """What this tank saves on the uniform one, each taken between its own lowest and highest levels."""
        uniform_upper, uniform_lower = self._halves(self.uniform_waterway, self.uniform)
        upper, lower = self._halves(waterway, surge)
        return Savings(
            upper=Saving.of(uniform_upper, upper),
            lower=Saving.of(uniform_lower, lower),
            whole=Saving.of(uniform_upper + uniform_lower, upper + lower),
        )

    def _halves(self, waterway: Waterway, surge: TankSurge) -> tuple[float, float]:
        """The volume that the surge uses above the waist, and below it, chambers included."""
        spans = [(surge.lowest_level_m, surge.highest_level_m)]
        for name in surge.chamber_volumes_m3:
            by_case = [case.chambers[name] for case in surge.cases.values()]
            lowest = min(chamber.lowest_level_m for chamber in by_case)
            highest = max(chamber.highest_level_m for chamber in by_case)
            spans.append((lowest, highest))
        packed = pack_tanks(waterway)
        upper = 0.0
        for part, (lowest, highest) in enumerate(spans):
            waist = min(max(lowest, self.waist_level), highest)
            upper += packed.volume(self.node, part, waist, highest)
        return upper, surge.volume_m3 - upper


def _by_margin(key: str, margin: float, thoma: float) -> float:
    if math.isinf(thoma):
        raise refuse(
            key, "cannot be used: Thoma's area is infinite here (no friction, or too much); give the size"
        )
    return margin * thoma


def _uniform_area(task: TaperTask, shape: Shape | None, thoma: float) -> float:
    settings = task.settings
    if settings.uniform_area_m2:
        return settings.uniform_area_m2
    if settings.uniform_margin:
        return _by_margin(f"{task.key}.uniform_margin", settings.uniform_margin, thoma)
    if isinstance(shape, UniformShape):
        return shape.section_m2
    raise refuse(
        f"{task.key}.uniform_area_m2", "is missing; give it or uniform_margin, since the tank is not uniform"
    )


def _waist_radius(task: TaperTask, shape: Shape | None, thoma: float) -> float:
    settings = task.settings
    if settings.waist_radius_m:
        return settings.waist_radius_m
    if settings.waist_margin:
        return math.sqrt(_by_margin(f"{task.key}.waist_margin", settings.waist_margin, thoma) / math.pi)
    if isinstance(shape, TaperedShape):
        return shape.waist_radius_m
    raise refuse(
        f"{task.key}.waist_radius_m", "is missing; give it or waist_margin, since the tank is not tapered"
    )
