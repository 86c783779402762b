"""What a tank must do."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from headrace.edits.tanks import kept_parts
from headrace.errors import Fault, InputError, missing
from headrace.plant.model import Plant
from headrace.plant.runs import Case, Transient, open_ended
from headrace.plant.waterway import Waterway
from headrace.project.station import Station
from headrace.project.studies import Sizing
from headrace.solvers.linear.thoma import PLAIN_TANK, with_tank_at
from headrace.verdict.envelope.gather import plant_envelope
from headrace.verdict.envelope.model import Envelope

_USUAL_MARGIN = 1.02  # at 1, the swings under a governor never die out


class AllowedLevels(NamedTuple):
    """Of one tank [m]; infinite where nothing limits it."""

    node: str
    highest: float
    lowest: float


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
    other_limits: tuple[AllowedLevels, ...]  # of each other tank
    settings: Sizing
    events: tuple[Transient, ...]  # none where the sizing names its own cases
    generating: Station | None  # the station, if its design events count
    plant: Plant = field(compare=False)

    def envelope(self, waterway: Waterway) -> Envelope:
        """Of the runs that count, with a trial tank in the waterway."""
        station = self.generating
        if station is None and self.plant.station:
            station = self.plant.station.changed(design_events=False)
        trial = replace(self.plant, waterway=waterway, station=station, events=self.events)
        return plant_envelope(replace(trial, generated_cases=(), listed_cases=self.cases))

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
        every_run = plant.sizing.cases is None
        events = plant.events if every_run else ()
        generating = plant.station if every_run and plant.station and plant.station.design_events else None
        only_events = not plant.has_cases and (events or generating)
        cases = () if only_events else plant.cases(plant.sizing.cases, "sizing.cases")
        return cls(
            waterway=waterway.with_tank(brief.node, plain),
            node=brief.node,
            cases=open_ended(cases),
            peak_flow=plant.peak_flow,
            highest=brief.highest_level,
            lowest=brief.lowest_level,
            margin=_USUAL_MARGIN if plant.limits.stability_margin is None else plant.needed_margin,
            other_limits=tuple(_allowed(plant, other) for other in plant.briefs if other != brief.node),
            settings=plant.sizing,
            events=events,
            generating=generating,
            plant=plant,
        )


def _allowed(plant: Plant, node: str) -> AllowedLevels:
    """The levels that a tank's limits, its top and its floor allow."""
    brief = plant.brief(node)
    design = plant.waterway.tank(node).design
    highest = math.inf if brief.highest_level is None else brief.highest_level
    if design.top_level_m is not None:
        highest = min(highest, design.top_level_m - plant.limits.freeboard_m)
    lowest = -math.inf if brief.lowest_level is None else brief.lowest_level
    if design.floor_level_m is not None:
        lowest = max(lowest, design.floor_level_m)
    return AllowedLevels(node, highest, lowest)
