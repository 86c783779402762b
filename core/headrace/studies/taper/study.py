"""A uniform tank, and tapered ones in its place."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from headrace.errors import missing, refuse
from headrace.plant.model import Plant
from headrace.plant.tanks import shaft_stretch, waist_level
from headrace.project.studies import Taper
from headrace.project.tank import Shape, Tank, TaperedShape, UniformShape
from headrace.solvers.linear.stability import stability
from headrace.solvers.linear.thoma import thoma_area, with_tank_at
from headrace.studies.taper.geometry import UsefulRange, useful_range
from headrace.verdict.tank_size import TankSize

_USUAL_WAIST = 0.8  # of the uniform tank's area
_SPARE_MARGIN = 1.02  # on the stability margin that a usual waist must keep


@dataclass(frozen=True)
class TaperStudy:
    """Only one shaft's shape differs between the tanks; throttle, chambers and other tanks stay as they are.

    Areas are across the shaft's axis, Thoma's too. The tank's own K1, K2, top and floor are no part of a study.
    """

    plant: Plant  # with the uniform tank, and the load cases that are to be matched
    node: str
    uniform_area: float  # m²
    waist_radius: float  # m
    waist_level: float
    thoma_low: float  # m², at low level and peak flow
    thoma_full: float  # m², at full level and rated flow

    @classmethod
    def of(cls, plant: Plant, node: str | None = None, settings: Taper | None = None) -> "TaperStudy":
        """By the tank's own settings, unless others are given."""
        brief = plant.brief(node)
        key = ".".join(brief.taper_path)
        settings = settings or brief.taper
        if settings is None:
            raise missing(brief.taper_path, f'add [{key}] with a rule, such as rule = "same-levels"')
        waterway = with_tank_at(plant.waterway, brief.node)
        tank = waterway.tank(brief.node)
        if tank.design.air_cushion:
            raise refuse(key, "is for an open tank; under an air cushion the level hardly moves")
        thoma_low = thoma_area(waterway, brief.node, "low", plant.peak_flow) / shaft_stretch(tank)
        thoma_full = thoma_area(waterway, brief.node, "usual", waterway.rated_flow) / shaft_stretch(tank)
        shape = tank.design.shape if brief.node in plant.waterway.tank_nodes else None
        area = _uniform_area(settings, key, shape, thoma_low)
        uniform = replace(plant.hydraulic, waterway=waterway).with_tank(
            brief.node, _uniform(tank.design, area)
        )
        radius = _given_waist_radius(settings, key, shape, thoma_full) or _usual_waist_radius(uniform, area)
        return cls(
            plant=uniform.only(settings.cases, f"{key}.cases"),
            node=brief.node,
            uniform_area=area,
            waist_radius=float(f"{radius:.8g}"),
            waist_level=round(waist_level(tank), 3),
            thoma_low=thoma_low,
            thoma_full=thoma_full,
        )

    def with_uniform_area(self, area: float) -> "TaperStudy":
        """The study against another uniform tank."""
        return replace(
            self, plant=self.plant.with_tank(self.node, _uniform(self.uniform_tank, area)), uniform_area=area
        )

    @property
    def uniform_radius(self) -> float:
        return math.sqrt(self.uniform_area / math.pi)

    @property
    def thoma_radius(self) -> float:
        """Of the narrowest waist that is stable at full level."""
        return math.sqrt(self.thoma_full / math.pi)

    def useful_ranges(self, reaches: tuple[float, float]) -> list[UsefulRange | None]:
        """Of K1 and of K2, for these heights above and below the waist."""
        return [useful_range(self.waist_radius, self.uniform_radius, reach) for reach in reaches]

    @property
    def uniform_tank(self) -> Tank:
        return self.plant.waterway.tank(self.node).design

    def tapered(self, k1: float, k2: float) -> Tank:
        """The tank with the study's waist and these flares."""
        shape = TaperedShape.model_construct(
            kind="tapered",
            k1_per_m=k1,
            k2_per_m=k2,
            waist_radius_m=self.waist_radius,
            waist_level_m=self.waist_level,
        )
        return self.uniform_tank.model_copy(update={"shape": shape})

    def size_of(self, tank: Tank) -> TankSize:
        """In the load cases that are to be matched."""
        self.plant.require_load_changes()
        size = TankSize.of(self.plant.with_tank(self.node, tank), self.node)
        size.envelope.raise_bad_input()
        return size

    @cached_property
    def uniform(self) -> TankSize:
        return self.size_of(self.uniform_tank)

    @property
    def design_reaches(self) -> tuple[float, float]:
        """How far the uniform shaft reaches above and below the waist; a riser ends at its crest."""
        crests = [chamber.weir.crest_level_m for chamber in self.uniform_tank.chambers if chamber.weir]
        above = min([self.uniform.highest_level, *crests]) - self.waist_level
        below = self.waist_level - self.uniform.lowest_level
        return above, below


def _uniform(tank: Tank, area: float) -> Tank:
    shape = UniformShape.model_construct(kind="uniform", area_m2=area)
    return tank.model_copy(update={"shape": shape, "top_level_m": None, "floor_level_m": None})


def _by_margin(key: str, margin: float, thoma: float) -> float:
    if math.isinf(thoma):
        raise refuse(
            key, "cannot be used: Thoma's area is infinite here (no friction, or too much); give the size"
        )
    return margin * thoma


def _uniform_area(settings: Taper, key: str, shape: Shape | None, thoma: float) -> float:
    if settings.uniform_area_m2:
        return settings.uniform_area_m2
    if settings.uniform_margin:
        return _by_margin(f"{key}.uniform_margin", settings.uniform_margin, thoma)
    if isinstance(shape, UniformShape):
        return shape.section_m2
    raise refuse(
        f"{key}.uniform_area_m2", "is missing; give it or uniform_margin, since the tank is not uniform"
    )


def _given_waist_radius(settings: Taper, key: str, shape: Shape | None, thoma: float) -> float | None:
    if settings.waist_radius_m:
        return settings.waist_radius_m
    if settings.waist_margin:
        return math.sqrt(_by_margin(f"{key}.waist_margin", settings.waist_margin, thoma) / math.pi)
    return shape.waist_radius_m if isinstance(shape, TaperedShape) else None


def _usual_waist_radius(uniform: Plant, area: float) -> float:
    """A fifth less area than the uniform tank's, as far as its stability margin has that to spare."""
    margin = stability(uniform.waterway, uniform.peak_flow).margin
    stable_share = _SPARE_MARGIN * uniform.criteria.needed_margin / margin if margin else 0.0
    radius = math.sqrt(min(max(_USUAL_WAIST, stable_share), 1.0) * area / math.pi)
    return float(f"{radius:.4g}")
