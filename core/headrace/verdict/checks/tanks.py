"""Checks of the tanks' levels."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from headrace.messages import Message
from headrace.plant.criteria import SIDES, Criteria, Limit, Side
from headrace.plant.model import Plant
from headrace.plant.parts import node_name
from headrace.verdict.checks.bounds import Bound, bounds, unless_still
from headrace.verdict.checks.check import Check, Rule, at_least, at_most, metres_down, metres_up, not_run
from headrace.verdict.envelope.model import Envelope, Extreme, Mask
from headrace.verdict.tank_size import crown_at

_FIELDS: dict[Side, str] = {"highest": "highest_level_m", "lowest": "lowest_level_m"}
_COVER = Rule("cover", "Cover over the tunnel's crown")
_EMPTY_M = 0.01
_FREEBOARD = Rule("freeboard", "Freeboard")
_LEVELS: dict[Side, Rule] = {side: Rule(f"{side}_level", f"{side.capitalize()} level") for side in SIDES}
# The checks that read nothing but the tanks' levels.
LEVEL_KINDS = {
    "highest_level",
    "lowest_level",
    "own_highest_level",
    "own_lowest_level",
    "freeboard",
    "floor",
    "cover",
    "chamber",
    "load_is_held",
}


def tank_checks(plant: Plant, envelope: Envelope) -> Iterator[Check]:
    """The main tank's checks go by their plain names, and the others' begin with the tank's title."""
    if not plant.waterway.tanks:
        yield from _with_no_tank(plant.criteria, envelope)
    for place, node in enumerate(plant.waterway.tank_nodes):
        for check in _TankChecks(plant, envelope, node).all():
            is_main = place == 0
            yield check if is_main else replace(check, name=f"{plant.brief(node).title}: {check.name}")


def _with_no_tank(criteria: Criteria, envelope: Envelope) -> Iterator[Check]:
    rules = (*_LEVELS.values(), _FREEBOARD, _COVER)
    given = (criteria.highest_level, criteria.lowest_level, criteria.freeboard, criteria.cover)
    mend = "Add a tank, or clear this limit."
    for rule, limits in zip(rules, given, strict=True):
        for bound in bounds(rule, limits, envelope):
            if bound.limit.asked:
                yield not_run(bound.rule, "There is no tank.", mend, bound.limit.key, asked=True)


class _TankChecks:
    def __init__(self, plant: Plant, envelope: Envelope, node: str) -> None:
        self.plant = plant
        self.criteria = plant.criteria
        self.envelope = envelope
        self.node = node
        self.tank = plant.waterway.tank(node)
        self.design = self.tank.design
        self.shaft, *self.chambers = envelope.basins(node)

    def all(self) -> Iterator[Check]:
        yield from self.level_limits("highest")
        yield from self.level_limits("lowest")
        rule = _FREEBOARD._replace(part=self.node)
        yield from self.freeboard(rule, self.shaft, self.design.top_level_m, self.tank.key)
        yield from self.floor()
        yield from self.cover()
        yield from self.over_the_tailwater()
        yield from self.chamber_capacities()

    def tested(self, bound: Bound, check: Check) -> Check:
        return unless_still(check, bound, self.envelope)

    def level(self, side: Side, basin: int, runs: Mask = True) -> Extreme:
        found = self.envelope.level(side, basin, runs)
        assert found is not None  # the steady state at full level is in every class
        return found

    def level_limits(self, side: Side) -> Iterator[Check]:
        limits = self.criteria.levels(self.node, side)
        compare = at_most if side == "highest" else at_least
        for limit in limits:
            rule = _LEVELS[side]._replace(part=self.node)
            if limit.is_its_own:
                name = f"{rule.name} (its own limit)" if len(limits) > 1 else rule.name
                rule = Rule(f"own_{rule.kind}", name, self.node)
            bound = Bound.of(rule, limit, self.envelope)
            found = self.level(side, self.shaft, bound.runs)
            check = compare(bound.rule, found.value, bound.limit.value, "m")
            if found.case.solver == "steady":
                mend = "No tank can keep this limit: the steady level is past it."
                key = bound.limit.key
            else:
                mend = "Widen the tank, throttle it or add a chamber."
                key = f"{self.tank.key}.shape"
            yield self.tested(bound, check.governed_by(found).mended_by(mend, key))

    def freeboard(
        self, rule: Rule, basin: int, top: float | None, key: str, note: str = ""
    ) -> Iterator[Check]:
        key = f"{key}.top_level_m"
        for bound in bounds(rule, self.criteria.freeboard, self.envelope):
            if top is not None:
                found = self.level("highest", basin, bound.runs)
                check = at_least(bound.rule, top - found.value, bound.limit.value, "m", note=note)
                needed_top = metres_up(found.value + bound.limit.value)
                mend = Message("Raise the top to ", needed_top, ", or make the tank larger.")
                yield self.tested(bound, check.governed_by(found).mended_by(mend, key))
            elif not (basin == self.shaft and self.design.air_cushion):
                yield not_run(
                    bound.rule, "It has no top level.", "Give its top level.", key, bound.limit.asked
                )
            elif bound.limit.asked:
                yield not_run(bound.rule, "An air cushion has no rim.", "", "", asked=False)

    def floor(self) -> Iterator[Check]:
        floor = self.design.floor_level_m
        if floor is None:
            return
        bound = Bound.of(
            Rule("floor", "Water over the floor", self.node),
            Limit(0.0, f"{self.tank.key}.floor_level_m"),
            self.envelope,
        )
        found = self.level("lowest", self.shaft, bound.runs)
        check = at_least(bound.rule, found.value - floor, 0.0, "m").governed_by(found)
        mend = Message("Lower the floor to ", metres_down(found.value), ", or make the tank larger.")
        yield self.tested(bound, check.mended_by(mend, bound.limit.key))

    def lowest_head(self, runs: np.ndarray) -> Extreme | None:
        return self.envelope.head("lowest", points=self.envelope.at_node(self.node), runs=runs)

    def cover(self) -> Iterator[Check]:
        key = f"elevations_m.{node_name(self.node)}"
        crown = crown_at(self.plant.waterway, self.node)
        for bound in bounds(_COVER._replace(part=self.node), self.criteria.cover, self.envelope):
            if crown is None:
                yield not_run(
                    bound.rule, "The tank's node has no elevation.", "Give it one.", key, bound.limit.asked
                )
                continue
            # A throttle can pull the head at the foot below the surface.
            found = self.level("lowest", self.shaft, bound.runs)
            at_the_foot = self.lowest_head(bound.runs)
            if at_the_foot and at_the_foot.value < found.value:
                found = at_the_foot
            check = at_least(bound.rule, found.value - crown, bound.limit.value, "m").governed_by(found)
            mend = Message(
                "Lower the tunnel there by ",
                metres_up(crown + bound.limit.value - found.value),
                ", or make the tank larger.",
            )
            yield self.tested(bound, check.mended_by(mend, key))

    def over_the_tailwater(self) -> Iterator[Check]:
        found = self.lowest_head(~self.envelope.with_waves)
        tailwater = self.plant.waterway.tailwater
        if self.tank.upstream and found and found.value < tailwater.level:
            check = at_least(
                Rule("head_over_tailwater", "Head over the tailwater", self.node),
                found.value,
                tailwater.level,
                "m",
            ).governed_by(found)
            yield check.mended_by("Make the tank larger, or its throttle wider.", f"{self.tank.key}.shape")

    def chamber_capacities(self) -> Iterator[Check]:
        for index, (basin, chamber) in enumerate(zip(self.chambers, self.design.chambers, strict=True)):
            rule = Rule("chamber", f"Capacity of chamber “{chamber.name}”", f"{self.node}:{chamber.name}")
            key = f"{self.tank.key}.chambers.{index}"
            if chamber.top_level_m is not None or chamber.roof_level_m is None:
                yield from self.freeboard(rule, basin, chamber.top_level_m, key, "Freeboard under its rim.")
                continue
            found = self.level("lowest", basin)
            left = found.value - chamber.floor_level_m
            check = at_least(rule, max(left, 0.0), 0.0, "m", note="Water left over its floor.")
            if left <= _EMPTY_M:
                check = replace(
                    check, verdict="caution", note="It runs empty; the shaft alone feeds the rest."
                )
            yield check.governed_by(found).mended_by("Make the chamber larger.", f"{key}.shape")
