"""A uniform tank and tapered ones in its place, on the same load cases."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from headrace.conditions.cases import chosen_cases
from headrace.conditions.drawdown import low_level
from headrace.conditions.stability import band_margins, largest_flow, steady_band
from headrace.conditions.thoma import thoma_area_at
from headrace.errors import missing, refuse
from headrace.hydraulics.tanks import PackedTanks, pack_tanks, waist_level
from headrace.hydraulics.waterway import rated_flow
from headrace.project.model import Project
from headrace.project.studies import Taper
from headrace.project.tank import Shape, Tank, TaperedShape, UniformShape
from headrace.results import Floats, Numbers
from headrace.surge.kernels.layout import HIGHEST, LOWEST
from headrace.surge.result import SurgeResult
from headrace.surge.runner import Designs, Runner
from headrace.surge.simulate import simulate_cases


@dataclass(frozen=True)
class Saving:
    """Volumes of the two tanks; `saving` is 1 less their ratio."""

    uniform_m3: float
    tapered_m3: float
    saving: float

    @classmethod
    def of(cls, uniform: float, tapered: float) -> "Saving":
        return cls(uniform, tapered, 1 - tapered / uniform if uniform > 0 else 0.0)


class TaperStudy:
    """Only the shaft's shape differs between the tanks; throttle and chambers stay as they are."""

    def __init__(self, project: Project, uniform_area: float | None = None) -> None:
        if project.taper is None:
            raise missing("taper", "add [taper] with uniform_area_m2 or uniform_margin, and a waist")
        self.project, self.settings = project, project.taper
        self.node = next(iter(project.tanks), "tank")
        self.tank = project.tanks.get(self.node)
        if self.tank and self.tank.air_cushion:
            raise refuse("taper", "is for an open tank; under an air cushion the level hardly moves")
        shape = self.tank.shape if self.tank else None
        self.cases = chosen_cases(project, self.settings.cases, "taper.cases")
        self.worst_timed = any(step.at_s == "worst" for case in self.cases for step in case.steps)
        self.waist_level = waist_level(project, self.node, shape)
        self.thoma_low = float(thoma_area_at(project, self.node, low_level(project), largest_flow(project)))
        self.thoma_full = float(
            thoma_area_at(project, self.node, project.reservoir.full_level_m, rated_flow(project))
        )
        self.uniform_area = uniform_area or _uniform_area(self.settings, shape, self.thoma_low)
        self.uniform_radius = math.sqrt(self.uniform_area / math.pi)
        self.waist_radius = _waist_radius(self.settings, shape, self.thoma_full)

    def with_shape(self, shape: Shape) -> Project:
        """The project with this shaft, and with no top or floor to pass."""
        changes = {"shape": shape, "top_level_m": None, "floor_level_m": None}
        tank = self.tank.model_copy(update=changes) if self.tank else Tank.model_validate(changes)
        return self.project.model_copy(update={self.node: tank})

    def tapered(self, k1: float, k2: float) -> Project:
        """The project with the study's waist and these flares."""
        shape = TaperedShape.model_construct(
            kind="tapered",
            k1_per_m=k1,
            k2_per_m=k2,
            waist_radius_m=self.waist_radius,
            waist_level_m=self.waist_level,
        )
        return self.with_shape(shape)

    @cached_property
    def uniform_project(self) -> Project:
        return self.with_shape(UniformShape.model_construct(kind="uniform", area_m2=self.uniform_area))

    @cached_property
    def uniform(self) -> SurgeResult:
        return simulate_cases(self.uniform_project, self.cases)

    @cached_property
    def _runner(self) -> Runner:
        return Runner(self.tapered(0.0, 0.0), self.cases)

    @cached_property
    def design_reaches(self) -> tuple[float, float]:
        """How far the uniform shaft reaches above and below the waist; a riser ends at its crest."""
        crest = float(self._runner.packed.basins["cap"][0])
        return min(
            self.uniform.highest_level_m, crest
        ) - self.waist_level, self.waist_level - self.uniform.lowest_level_m

    def _designs(self, k1: Numbers, k2: Numbers) -> Designs:
        designs = Designs.of(self._runner.packed, max(np.size(k1), np.size(k2)))
        designs.basins["flare_up"][:, 0], designs.basins["flare_down"][:, 0] = k1, k2
        return designs

    def reach(self, k1: float, k2: float, timing: Floats | None = None) -> tuple[float, float, Floats]:
        """The highest and lowest level, and the schedules. A collapse has no lowest level.

        Given the schedules of a tank much like this one, worst moments are not sought again.
        """
        spread = None if timing is None else (self._runner.spread(1)[0], timing)
        solved = self._runner.run(self._designs(k1, k2), spread=spread, retime=timing is None)
        lowest = -math.inf if solved.runs["stopped"].any() else float(solved.extremes[:, 0, LOWEST].min())
        return float(solved.extremes[:, 0, HIGHEST].max()), lowest, solved.steps

    def sweep(self, k1: Numbers, k2: Numbers, with_stability: bool = False) -> dict[str, Floats]:
        """Levels, and the saving of the whole tank, for each pair of flares; NaN where the plant collapses."""
        designs, packed = self._designs(k1, k2), self._runner.packed
        solved, parts = self._runner.run(designs), int(packed.tanks["end"][0])
        extremes = solved.extremes.reshape(len(designs.tanks), len(self._runner.cases), -1, 4)
        highest, lowest = extremes[:, :, :parts, HIGHEST].max(1), extremes[:, :, :parts, LOWEST].min(1)
        stopped = solved.runs["stopped"].reshape(len(designs.tanks), -1).any(1)
        volumes, margins = np.zeros((2, len(stopped)))
        band = steady_band(self.project, self.node) if with_stability else None
        for index, basins in enumerate(designs.basins):
            own = PackedTanks(packed.nodes, packed.tanks, basins, packed.rows)
            margins[index] = np.min(np.divide(*band_margins(band, own, self.node))) if band else np.nan
            volumes[index] = sum(
                own.volume(self.node, p, lowest[index, p], highest[index, p]) for p in range(parts)
            )
        found = {
            "highest_level_m": highest[:, 0],
            "lowest_level_m": lowest[:, 0],
            "saved_m3": self.uniform.volume_m3 - volumes,
        }
        found["stability_margin"] = margins
        found["saving"] = found["saved_m3"] / max(self.uniform.volume_m3, 1e-12)
        return {name: np.where(stopped, np.nan, values) for name, values in found.items()}

    def savings(self, project: Project, surge: SurgeResult) -> tuple[Saving, Saving, Saving]:
        """Above the waist, below it and in all, each tank between its own lowest and highest levels."""
        uniform, tapered = self._halves(self.uniform_project, self.uniform), self._halves(project, surge)
        return (
            Saving.of(uniform[0], tapered[0]),
            Saving.of(uniform[1], tapered[1]),
            Saving.of(sum(uniform), sum(tapered)),
        )

    def _halves(self, project: Project, surge: SurgeResult) -> tuple[float, float]:
        spans = [(surge.lowest_level_m, surge.highest_level_m)]
        for name in surge.chamber_volumes_m3:
            found = [case.chambers[name] for case in surge.cases.values()]
            spans.append((min(c.lowest_level_m for c in found), max(c.highest_level_m for c in found)))
        packed, waist = pack_tanks(project), self.waist_level
        upper = sum(
            packed.volume(self.node, part, min(max(low, waist), high), high)
            for part, (low, high) in enumerate(spans)
        )
        return upper, surge.volume_m3 - upper


def _by_margin(key: str, margin: float, thoma: float) -> float:
    if math.isinf(thoma):
        raise refuse(
            key, "cannot be used: Thoma's area is infinite here (no friction, or too much); give the size"
        )
    return margin * thoma


def _uniform_area(settings: Taper, shape: Shape | None, thoma: float) -> float:
    if settings.uniform_area_m2:
        return settings.uniform_area_m2
    if settings.uniform_margin:
        return _by_margin("taper.uniform_margin", settings.uniform_margin, thoma)
    if isinstance(shape, UniformShape):
        return shape.section_m2
    raise refuse(
        "taper.uniform_area_m2", "is missing; give it or uniform_margin, since the tank is not uniform"
    )


def _waist_radius(settings: Taper, shape: Shape | None, thoma: float) -> float:
    if settings.waist_radius_m:
        return settings.waist_radius_m
    if settings.waist_margin:
        return math.sqrt(_by_margin("taper.waist_margin", settings.waist_margin, thoma) / math.pi)
    if isinstance(shape, TaperedShape):
        return shape.waist_radius_m
    raise refuse("taper.waist_radius_m", "is missing; give it or waist_margin, since the tank is not tapered")
