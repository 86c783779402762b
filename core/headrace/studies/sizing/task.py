"""What a tank must do."""

from dataclasses import dataclass, replace

from headrace.errors import Fault, InputError, missing
from headrace.plant.criteria import SIDES
from headrace.plant.model import Plant
from headrace.project.studies import Sizing
from headrace.solvers.linear.thoma import PLAIN_TANK, with_tank_at

_USUAL_MARGIN = 1.02  # at 1, the swings under a governor never die out


@dataclass(frozen=True)
class SizingTask:
    """All that a search depends on. Of the tank's own design, only its neck and its slope are part of it."""

    plant: Plant
    node: str
    settings: Sizing

    @classmethod
    def of(cls, plant: Plant, node: str | None = None) -> "SizingTask":
        brief = plant.brief(node)
        section = ".".join(brief.limits_path)
        lacking = [side for side in SIDES if not plant.criteria.levels(brief.node, side)]
        if len(lacking) == len(SIDES):
            raise missing(brief.limits_path, f"add [{section}] with highest_level_m and lowest_level_m")
        if lacking:
            reason = "is missing; the smallest tank is sought between two levels"
            raise InputError(Fault(f"{section}.{side}_level_m", reason) for side in lacking)
        waterway = with_tank_at(plant.waterway, brief.node)
        plain = PLAIN_TANK.model_copy(update=waterway.tank(brief.node).design.parts_of_the_site)
        task = cls(
            replace(plant.hydraulic, waterway=waterway.with_tank(brief.node, plain)), brief.node, plant.sizing
        )
        task.sized_for.require_load_changes()
        return task

    @property
    def sized_for(self) -> Plant:
        """The plant with the load cases that count."""
        return self.plant.only(self.settings.cases, "sizing.cases")

    @property
    def margin(self) -> float:
        """The stability margin to keep."""
        given = self.plant.criteria.stability_margin
        return _USUAL_MARGIN if given is None else given
