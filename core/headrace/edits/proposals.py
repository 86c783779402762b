"""Taking a study's tank into the design, whole."""

from collections.abc import Mapping

from headrace.edits.layouts import with_tank_design
from headrace.edits.tanks import TankType, starting_tank
from headrace.plant.resolve import resolve
from headrace.project.model import Project
from headrace.project.studies import TaperRule
from headrace.project.tank import Tank, TaperedShape, UniformShape


def _with_taper_settings(project: Project, node: str, settings: Mapping[str, object]) -> Project:
    key = ".".join(resolve(project).brief(node).taper_path)
    return project.with_values({f"{key}.{name}": value for name, value in settings.items()})


def with_proposal(project: Project, node: str, tank: Tank, rule: TaperRule | None = None) -> Project:
    """The project with this tank, its top and its floor, and with a taper study that suits it.

    A uniform tank is itself the one to compare with. A tapered tank holds the waist, and is compared with the
    uniform tank that it replaces, unless the study names another.
    """
    old = project.tanks.get(node)
    taper = resolve(project).brief(node).taper
    after = with_tank_design(project, node, tank)
    if not isinstance(tank.shape, TaperedShape):
        blank = dict.fromkeys(("uniform_area_m2", "uniform_margin", "waist_radius_m", "waist_margin"))
        return _with_taper_settings(after, node, blank) if taper else after
    settings: dict[str, object] = {"waist_radius_m": None, "waist_margin": None}
    if rule:
        settings["rule"] = rule
    if not (taper and (taper.uniform_area_m2 or taper.uniform_margin)):
        if not (old and isinstance(old.shape, UniformShape)):
            return after
        settings["uniform_area_m2"] = old.shape.section_m2
    return _with_taper_settings(after, node, settings)


def with_tank_type(project: Project, node: str, kind: TankType) -> Project:
    """The project with a starting design of another type."""
    tank = starting_tank(resolve(project), node, kind)
    after = with_proposal(project, node, tank)
    if resolve(after).brief(node).taper:
        # A riser's level is set by its crest, so only its volume can be matched.
        return _with_taper_settings(after, node, {"rule": "same-volume" if tank.chambers else None})
    return after
